"""`nlog-ocio inspect`: what footage is, and what its pixels show."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from .. import transforms
from ..config import lookup
from ..errors import prefix_errors
from ..files import StrPath
from ..footage.measuring import exposure, grey_card, input_warnings, stated_space
from ..footage.measuring.detection import DetectedSpace, detect_space
from ..footage.measuring.grey_card import GreyCardReading
from ..footage.reading.inputs import Input, OnSkip, find_inputs, open_input
from ..footage.source import ReadOptions, read_frame, truncation_message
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
    patch: GreyCardReading | None
    notes: tuple[str, ...]
    space: str  # A name that `--from` takes.
    space_reason: str
    space_kind: str  # "log", "linear", "sdr" or "hdr".
    date: str | None
    reel: str | None
    pixel_aspect: float
    field_order: str | None
    alpha: bool
    sound_tracks: int
    cut_short: bool


def _levels(samples: list[exposure.Sample], space: DetectedSpace) -> exposure.Levels:
    """Only of Nikon's logs do we know where the pixels should lie."""
    log = exposure.log_of(space)
    found = exposure.levels_of(samples, space.range == "legal", log or exposure.NLOG)
    if log:
        return found
    if space.kind == "log":
        return exposure.Levels(
            "unknown", "only Nikon's logs are judged by their pixels", found.floor
        )
    reason = "as players take it" if space.is_display_referred else "linear values have no levels"
    return exposure.Levels("legal" if space.range == "legal" else "full", reason, found.floor)


def _inspect(
    found: Input,
    at: tuple[float, float] | None,
    frame: int | None,
    reading: ReadOptions,
    stated: str | None,
) -> Inspection:
    source = open_input(found, reading)
    space, samples, first = None, {}, None
    for picture in source.samples(SAMPLES) if frame is None else [read_frame(source, frame)]:
        space = space or detect_space(found, source.info, picture, stated, reading.range)
        first = first or picture
        samples[picture.number] = exposure.sample_of(picture.at_range(space.range))
    assert space and first
    taken = list(samples.values())
    levels, facts, carried = _levels(taken, space), source.info, source.info.metadata
    if levels.verdict == "legal" and space.range == "full" and reading.range is None:
        space = replace(space, range="legal")
        taken = [sample.as_legal(first.coding) for sample in taken]
    log = exposure.log_of(space) or exposure.NLOG
    ceiling = None if space.kind == "linear" else exposure.clip_code(taken, log)
    to_scene, top, patch = space.to_scene(), None, None
    clipped, noise, median = exposure.shares(taken, ceiling, to_scene)
    if ceiling is not None:
        top = round(
            float(curve.stops(to_scene(transforms.greys(ceiling / curve.CODE_MAX)))[0, 1]), 2
        )
    if at is not None:
        flags = f'--from "{space.name}" ' * (space.set_by_user or space.is_display_referred)
        flags += "--range legal " * (space.range == "legal")
        flags += f"--matrix {reading.matrix} " * bool(reading.matrix)
        with prefix_errors(found.path):
            patch = grey_card.read(first.at_range(space.range), at, space, ceiling, flags)
    notes = [
        *space.warnings,
        *input_warnings.range_warnings(levels, space.range),
        *input_warnings.missing_frame_warnings(source),
    ]
    notes += [f"It is {truncation_message(source)}."] * source.is_truncated
    return Inspection(
        path=found.path,
        codec=facts.codec,
        bits=facts.bits,
        layout=facts.layout,
        width=facts.width,
        height=facts.height,
        frames=len(source.numbers),
        rate=None if carried.rate is None else round(float(carried.rate), 3),
        timecode=None if carried.timecode is None else str(carried.timecode),
        tags=facts.tags.stated(),
        matrix=facts.matrix,
        camera=carried.camera,
        iso=carried.iso,
        sampled=tuple(samples),
        levels=levels.verdict,
        levels_reason=levels.reason,
        read_as=space.range,
        black_code=round(levels.floor, 1),
        clip_code=ceiling,
        clip_stops=top,
        clipped_share=round(clipped, 5),
        noise_share=round(noise, 5),
        median_stops=round(median, 2) + 0.0,
        patch=patch,
        notes=tuple(notes),
        space=space.name,
        space_reason=space.reason,
        space_kind=space.kind,
        date=None if carried.date is None else carried.date.isoformat(),
        reel=carried.reel,
        pixel_aspect=round(float(carried.pixel_aspect), 5),
        field_order=carried.field_order,
        alpha=carried.alpha,
        sound_tracks=carried.audio_tracks,
        cut_short=source.is_truncated,
    )


def inspect(
    inputs: StrPath | Iterable[StrPath],
    *,
    at: tuple[float, float] | None = None,
    frame: int | None = None,
    source: str | None = None,
    range: str | None = None,
    matrix: str | None = None,
    on_error: OnError | None = None,
    on_skip: OnSkip | None = None,
) -> list[Inspection]:
    """One report for each clip, still or sequence. With no `range`, a log's pixels decide."""
    reading, failures, results = ReadOptions(range, matrix), Failures(on_error), []
    if source is not None:
        source = lookup.find_space(stated_space.bundled_config(), source).getName()
    for found in find_inputs(inputs, failures, on_skip):
        with failures.caught(found.path):
            results.append(_inspect(found, at, frame, reading, source))
    failures.finish()
    return results
