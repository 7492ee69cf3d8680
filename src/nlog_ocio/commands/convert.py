"""`nlog-ocio convert`: footage through a recipe, to plates, stills or movies."""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain
from pathlib import Path

import PyOpenColorIO as ocio

from .. import files, images, transforms
from ..config import names
from ..errors import NLogError, about
from ..footage.measuring import checks
from ..footage.picture import Picture, scaled
from ..footage.reading.inputs import Input, expand_all, open_input, require_video
from ..footage.source import Facts, Reading, Source, select
from ..footage.timecode import rate_of
from ..footage.writing import codecs, outputs, process, write_stills
from ..recipe.options import Recipe
from ..recipe.pipeline import Pipeline, make_pipeline
from ..recipe.plan import open_for
from .batch import Failures, OnError, Progress

LEAST_WIDTH = 16


@dataclass(frozen=True)
class ConvertedFootage:
    source: Path
    output: str  # The colour space, or the display and view.
    files: tuple[Path, ...]  # Those written now.
    frames: int  # How many they hold.
    skipped: int  # Frames whose files were there already.
    stand_in: str | None  # The error of a cube that stood in for the view.
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Job:
    found: Input
    source: Source
    width: int | None
    paths: dict[int, Path]

    @property
    def size(self) -> tuple[int, int]:
        width, height = scaled((self.source.facts.width, self.source.facts.height), self.width)
        images.refuse_oversize(f"{self.found.path} at --width {width}", width * height)
        return width, height


# Writes a job's pictures, given their way to signal and their numbers, and yields once for each.
_Writer = Callable[[_Job, Iterable[Picture], ocio.Transform, Sequence[int]], Generator[int]]


def _pipeline(recipe: Recipe, suffix: str) -> Pipeline:
    """A plate is ACES2065-1 unless the recipe names an output."""
    config = open_for(recipe)
    names_output = recipe.target or recipe.display or recipe.view
    if suffix == ".exr" and not (names_output or recipe.false_colour or recipe.display_look):
        role = config.hasRole(ocio.ROLE_INTERCHANGE_SCENE)
        recipe = replace(recipe, target=ocio.ROLE_INTERCHANGE_SCENE if role else names.ACES)
    with transforms.reporting(recipe.config):
        return make_pipeline(recipe, config)


def _still_writer(pipeline: Pipeline, suffix: str, codec: str | None) -> _Writer:
    if suffix not in write_stills.EXTENSIONS:
        known = ", ".join(write_stills.EXTENSIONS + codecs.EXTENSIONS)
        raise NLogError(f"end the name in one of {known}")
    if codec is not None:
        raise NLogError("--codec is for .mp4 and .mov")
    write_stills.pixel_type(suffix, pipeline)
    return lambda job, pictures, to_signal, _: write_stills.write(
        pictures, to_signal, job.paths, pipeline, job.source.facts, job.size, job.source.numbers[0]
    )


def _movie_writer(
    pipeline: Pipeline, out: Path, codec: str | None, fps: Fraction | None
) -> tuple[_Writer, str | None]:
    require_video(out)
    from ..footage.writing import write_movie

    output = pipeline.plan.output
    if output.kind == "linear":
        raise NLogError(f'a movie would clip linear "{output.label}" at 1; use .exr')
    chosen = codecs.choose(codec, out.suffix.lower(), output.kind == "sdr")
    steps, error = process.stand_in(pipeline) or (process.exact(pipeline), None)
    movie = write_movie.Movie(chosen, pipeline, steps, fps)

    def write(
        job: _Job, pictures: Iterable[Picture], to_signal: ocio.Transform, numbers: Sequence[int]
    ) -> Generator[int]:
        path = job.paths[numbers[0]]
        return write_movie.write(pictures, to_signal, numbers, path, job.source, movie, job.size)

    return write, error


def _job(
    found: Input, out: Path, reading: Reading, frames: tuple[int, int] | None, width: int | None
) -> _Job:
    source = open_input(found, reading)
    numbers = source.numbers if frames is None else select(source, *frames)
    return _Job(found, source, width, outputs.paths_for(out, found, numbers))


def _run(
    job: _Job,
    numbers: list[int],
    writer: _Writer,
    check: Callable[[Facts, Picture], list[str]],
    progress: Progress | None,
) -> list[str]:
    """Write these frames, and return the warnings about them."""
    report = progress or (lambda *_: None)
    report(0, len(numbers), str(job.found.path))
    try:
        pictures = job.source.pictures(numbers)
        first = next(pictures)
        notes = check(job.source.facts, first)
        # Closed here, not when collected, so that a stop removes its draft before we exit.
        with closing(writer(job, chain([first], pictures), first.to_signal(), numbers)) as steps:
            for done, _ in enumerate(steps):
                report(done, len(numbers), str(job.found.path))
    finally:
        report(len(numbers), len(numbers), "")
    return notes


def convert(
    inputs: files.StrPath | Iterable[files.StrPath],
    out: files.StrPath,
    recipe: Recipe | None = None,
    *,
    frames: tuple[int, int] | None = None,
    codec: str | None = None,
    width: int | None = None,
    fps: Fraction | float | None = None,
    range: str = "full",
    matrix: str | None = None,
    skip_existing: bool = False,
    force: bool = False,
    progress: Progress | None = None,
    on_error: OnError | None = None,
) -> list[ConvertedFootage]:
    """Write each input to `out`, whose extension chooses the format.

    In it, `{name}` stands for the input's stem, and `%04d` or `####` for the frame.
    """
    out, reading, stand_in = Path(out), Reading(range, matrix), None
    if width is not None and width < LEAST_WIDTH:
        raise NLogError(f"--width {width}: the least is {LEAST_WIDTH}")
    if fps is not None and not 1 <= fps <= 1000:
        raise NLogError(f"--fps {fps}: outside 1..1000")
    pipeline = _pipeline(recipe or Recipe(), out.suffix.lower())
    with about(out), transforms.reporting(out):
        if outputs.is_movie(out):
            writer, stand_in = _movie_writer(pipeline, out, codec, rate_of(fps) if fps else None)
        else:
            writer = _still_writer(pipeline, out.suffix.lower(), codec)

    failures, jobs, results = Failures(on_error), [], []
    everything = expand_all(inputs, failures)
    for found in everything:
        with failures.caught(found.path):
            jobs.append(_job(found, out, reading, frames, width))
    outputs.refuse_collisions(everything, [(job.found, job.paths) for job in jobs])

    for job in jobs:
        with failures.caught(job.found.path):
            todo = {n: p for n, p in job.paths.items() if not (skip_existing and p.is_file())}
            paths, notes = tuple(dict.fromkeys(todo.values())), []
            for path in paths:
                files.guard(path, force)
            if todo:
                check = partial(checks.notes, plan=pipeline.plan, reading=reading)
                notes = _run(job, list(todo), writer, check, progress)
                notes = [f"{job.found.path}: {note}" for note in notes]
                notes += [*pipeline.notes, *write_stills.naming_notes(paths[0], pipeline)]
            counts = len(todo), len(job.paths) - len(todo)
            label = pipeline.plan.output.label
            results.append(
                ConvertedFootage(job.found.path, label, paths, *counts, stand_in, (*notes,))
            )
    failures.finish()
    return results
