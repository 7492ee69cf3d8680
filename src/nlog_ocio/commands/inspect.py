"""`nlog-ocio inspect`: what N-Log footage is, and what its pixels show."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from ..config import names
from ..errors import about
from ..files import StrPath
from ..footage.measuring import checks, exposure, grey_card
from ..footage.measuring.grey_card import Patch
from ..footage.reading.inputs import Input, expand_all, open_input
from ..footage.source import Reading, Source, one_picture
from ..science import curve
from .batch import Failures, OnError

SAMPLES = 8


@dataclass(frozen=True)
class Inspection:
    """Codes are those of 10 bits. All but `black_code` are read at the range `read_as`."""

    path: Path
    codec: str
    bits: int
    layout: str
    width: int
    height: int
    frames: int
    rate: float | None
    timecode: str | None
    tags: dict[str, str]
    matrix: str | None
    camera: str | None
    iso: int | None
    sampled: tuple[int, ...]
    levels: str  # "full", "legal" or "unknown".
    levels_reason: str
    read_as: str
    black_code: float  # The darkest part, as stored.
    clip_code: int | None
    clip_stops: float | None
    clipped_share: float
    noise_share: float
    median_stops: float
    patch: Patch | None
    notes: tuple[str, ...]


def _samples(source: Source, frame: int | None) -> dict[int, exposure.Sample]:
    pictures = source.samples(SAMPLES) if frame is None else [one_picture(source, frame)]
    return {picture.number: exposure.sample_of(picture) for picture in pictures}


def _inspect(
    found: Input,
    at: tuple[float, float] | None,
    frame: int | None,
    reading: Reading,
    declared: bool,
) -> Inspection:
    source = open_input(found, reading)
    samples = _samples(source, frame)
    levels = exposure.levels_of(list(samples.values()), reading.range == "legal")
    if levels.verdict == "legal" and not declared:
        reading = replace(reading, range="legal")
        source = open_input(found, reading)
        samples = _samples(source, frame)
    facts, ceiling = source.facts, exposure.clip_code(list(samples.values()))
    clipped, noise, median = exposure.shares(list(samples.values()), ceiling)
    patch = None
    if at is not None:
        flags = "--range legal " * (reading.range == "legal")
        flags += f"--matrix {reading.matrix} " * bool(reading.matrix)
        with about(found.path):
            patch = grey_card.read(one_picture(source, frame), at, ceiling, flags)
    top = None if ceiling is None else curve.stops(curve.decode(ceiling / curve.CODE_MAX))
    return Inspection(
        path=found.path,
        codec=facts.codec,
        bits=facts.bits,
        layout=facts.layout,
        width=facts.width,
        height=facts.height,
        frames=source.length,
        rate=None if facts.rate is None else round(float(facts.rate), 3),
        timecode=None if facts.timecode is None else str(facts.timecode),
        tags=facts.tags,
        matrix=facts.matrix,
        camera=facts.camera,
        iso=facts.iso,
        sampled=tuple(samples),
        levels=levels.verdict,
        levels_reason=levels.reason,
        read_as=reading.range,
        black_code=round(levels.floor, 1),
        clip_code=ceiling,
        clip_stops=None if top is None else round(float(top), 2),
        clipped_share=round(clipped, 5),
        noise_share=round(noise, 5),
        median_stops=round(median, 2),
        patch=patch,
        notes=(*checks.of_tags(facts, names.NLOG), *checks.of_levels(levels, reading)),
    )


def inspect(
    inputs: StrPath | Iterable[StrPath],
    *,
    at: tuple[float, float] | None = None,
    frame: int | None = None,
    range: str | None = None,
    matrix: str | None = None,
    on_error: OnError | None = None,
) -> list[Inspection]:
    """One report for each clip, still or sequence. With no `range`, the pixels decide."""
    reading, failures, results = Reading(range or "full", matrix), Failures(on_error), []
    for found in expand_all(inputs, failures):
        with failures.caught(found.path):
            results.append(_inspect(found, at, frame, reading, declared=range is not None))
    failures.finish()
    return results
