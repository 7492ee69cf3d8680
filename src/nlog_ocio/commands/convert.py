"""`nlog-ocio convert`: footage through a recipe, to plates, stills or movies."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Protocol

import PyOpenColorIO as ocio

from .. import files, images, transforms
from ..config import names
from ..errors import NLogError, join_with_and, prefix_errors
from ..footage.measuring import input_warnings
from ..footage.measuring.detection import DetectedSpace
from ..footage.measuring.pipeline_selector import PipelineSelector
from ..footage.metadata import Metadata
from ..footage.picture import Picture, size_at_width
from ..footage.reading import provenance
from ..footage.reading.inputs import Input, OnSkip, find_inputs, open_input, require_pyav
from ..footage.source import ReadOptions, Source, select_frames
from ..footage.timecode import exact_rate
from ..footage.writing import existing_outputs, outputs, write_stills
from ..footage.writing.existing_outputs import ExistingOutputs
from ..footage.writing.job import Job
from ..recipe.options import Recipe
from ..recipe.plan import open_recipe_config
from .batch import Failures, OnError, Progress

LEAST_WIDTH = 16
MAX_FIRST_FRAME = 999_999_999
_NOT_NUMBERS = "NaN and infinite values (read as 0, or 65504 for plus infinity)"


@dataclass(frozen=True)
class ConvertedFootage:
    source: Path
    output: str  # The colour space, or the display and view.
    files: tuple[Path, ...]  # Those written now.
    frames: int  # How many of the source's they hold.
    skipped: int  # Frames whose files were there already.
    stand_in: str | None  # The error of a cube that stood in for the view.
    notes: tuple[str, ...]
    space: str | None = None  # What the source was taken for, and why. None if it was all skipped.
    space_reason: str | None = None


class _Writer(Protocol):
    settings: object

    def stand_in(self, job: Job) -> str | None: ...

    def lost(self, job: Job) -> list[str]:
        """What the source carries that the output cannot."""

    def write(self, job: Job, pictures: Iterable[Picture]) -> Generator[None]: ...


def _router(recipe: Recipe, suffix: str) -> PipelineSelector:
    """A plate is ACES2065-1 unless the recipe names an output."""
    config = open_recipe_config(recipe)
    if suffix == ".exr" and not recipe.names_output:
        role = config.hasRole(ocio.ROLE_INTERCHANGE_SCENE)
        recipe = replace(recipe, target=ocio.ROLE_INTERCHANGE_SCENE if role else names.ACES)
    with transforms.ocio_errors_as_messages(recipe.config):
        return PipelineSelector(recipe, config)


def _writer(
    out: Path, router: PipelineSelector, codec: str | None, compression: str | None
) -> _Writer:
    suffix, known = out.suffix.lower(), write_stills.EXTENSIONS + provenance.MOVIES
    if suffix not in known:
        raise NLogError(f"end the name in one of {', '.join(known)}")
    if compression is not None and suffix != ".exr":
        raise NLogError("--compression is for .exr")
    if outputs.is_movie(out):
        require_pyav(out)
        from ..footage.writing.write_movie import MovieWriter

        return MovieWriter(suffix, codec, router.default_pipeline)
    if codec is not None:
        raise NLogError("--codec is for .mp4 and .mov")
    return write_stills.StillWriter(suffix, compression, router.default_pipeline)


@dataclass(frozen=True)
class _Task:
    """One input, before any of its pictures is read."""

    source: Source
    history: ExistingOutputs
    notes: list[str]


@dataclass(frozen=True)
class _Batch:
    out: Path
    router: PipelineSelector
    writer: _Writer
    reading: ReadOptions
    frames: tuple[int, int] | None
    width: int | None
    first_frame: int | None
    skip_existing: bool
    force: bool
    progress: Progress

    def plan(self, found: Input, recipe: str) -> _Task:
        source = open_input(found, self.reading)
        numbers, notes = (
            select_frames(source, self.frames),
            input_warnings.missing_frame_warnings(source),
        )
        with files.os_errors_as_messages(found.path):
            day = (
                source.date.date()
                if source.date
                else date.fromtimestamp(found.files[0].stat().st_mtime)
            )
        if not source.date and "date" in outputs.fields_in(self.out):
            notes.append(
                "It has no date of recording, so {date} is the day of the file's last change."
            )
        if self.reading.rate and not found.frames:
            notes.append("A clip keeps its own timing: --fps is for stills.")
        place = outputs.OutputPattern.of(self.out, found, day)
        shift = 0 if self.first_frame is None else self.first_frame - source.numbers[0]
        with prefix_errors(found.path):
            if self.first_frame is not None and not place.digits:
                raise NLogError("--first-frame numbers stills, whose name has #### in it")
            paths = place.paths(numbers, shift)
        legal = self.router.recipe.out_levels == "legal"
        return _Task(source, ExistingOutputs(found, place, paths, recipe, shift, legal), notes)

    def _carried(self, source: Source, first: Picture) -> Metadata:
        """Only an EXR can show light where alpha is 0, as it is all over some photographs."""
        carried = source.info.metadata
        if self.out.suffix.lower() == ".exr" or not (first.alpha and first.has_light_without_alpha):
            return carried
        if first.alpha.plane.values.any():
            return replace(carried, unsupported=(*carried.unsupported, "light where alpha is 0"))
        return replace(carried, alpha=False, unsupported=(*carried.unsupported, "empty alpha"))

    def _write(self, task: _Task, todo: dict[int, Path]) -> tuple[Job, DetectedSpace]:
        found, source, recipe = task.history.found, task.source, self.router.recipe
        pictures = source.pictures(list(todo))
        first = next(pictures)
        space = self.router.detect_space(found, source.info, first, self.reading.range)
        size = size_at_width(first.size, self.width)
        images.check_pixel_limit(f"{found.path} at --width {size[0]}", size[0] * size[1])
        with prefix_errors(found.path):
            pipeline, carried = self.router.pipeline(space), self._carried(source, first)
        job = Job(source, carried, todo, task.history.mark, pipeline, size, task.notes)
        job.notes.extend(self.router.warnings_for(space))
        job.notes.extend(
            input_warnings.picture_warnings(first.at_range(space.range), space, recipe.in_levels)
        )
        lost, opaque = self.writer.lost(job), True

        def at_range(rest: Iterator[Picture]) -> Iterator[Picture]:
            nonlocal opaque
            for picture in rest:
                opaque = opaque and ("alpha" not in lost or picture.is_opaque)
                if picture.had_non_finite and _NOT_NUMBERS not in lost:
                    lost.append(_NOT_NUMBERS)
                yield picture.at_range(space.range)

        # Closed here, not when collected, so that a stop removes its draft before we exit.
        with closing(self.writer.write(job, at_range(chain([first], pictures)))) as steps:
            for done, _ in enumerate(steps):
                self.progress(min(done, len(todo) - 1), len(todo), str(found.path))
        if lost := [each for each in lost if not (each == "alpha" and opaque)]:
            job.notes.append(f"The {self.out.suffix.lower()} leaves out its {join_with_and(lost)}.")
        return job, space

    def run(self, task: _Task) -> ConvertedFootage:
        past, name = task.history, task.history.found.path
        todo = past.to_do() if self.skip_existing else dict(past.paths)
        paths, skipped = tuple(dict.fromkeys(todo.values())), len(past.paths) - len(todo)
        for path in paths:
            files.check_may_overwrite(
                path, self.force or (self.skip_existing and past.is_empty(path)), provenance.is_ours
            )
        mixed, label = (
            past.strangers(task.source.numbers),
            self.router.default_pipeline.plan.output.label,
        )
        if not todo:
            return ConvertedFootage(name, label, (), 0, skipped, None, (*mixed,))
        self.progress(0, len(todo), str(name))
        try:
            job, space = self._write(task, todo)
        except NLogError as error:
            if past.is_half_replaced():
                raise NLogError(f"{error}. The sequence in {past.place.folder} is mixed") from error
            raise
        finally:
            self.progress(len(todo), len(todo), "")
        notes = (*(f"{name}: {note}" for note in job.notes), *job.pipeline.notes, *mixed)
        label, stand_in = job.pipeline.plan.output.label, self.writer.stand_in(job)
        return ConvertedFootage(
            name, label, paths, len(todo), skipped, stand_in, notes, space.name, space.reason
        )


def convert(
    inputs: files.StrPath | Iterable[files.StrPath],
    out: files.StrPath,
    recipe: Recipe | None = None,
    *,
    frames: tuple[int, int] | None = None,
    codec: str | None = None,
    width: int | None = None,
    fps: Fraction | float | None = None,
    first_frame: int | None = None,
    compression: str | None = None,
    range: str | None = None,
    matrix: str | None = None,
    skip_existing: bool = False,
    force: bool = False,
    progress: Progress | None = None,
    on_error: OnError | None = None,
    on_skip: OnSkip | None = None,
) -> list[ConvertedFootage]:
    """Write each input to `out`, whose extension chooses the format.

    In it, `{name}`, `{date}` and `{folder}` are the input's, and `%04d` or `####` is the frame.
    """
    out = Path(out)
    if width is not None and width < LEAST_WIDTH:
        raise NLogError(f"--width {width}: the least is {LEAST_WIDTH}")
    if fps is not None and not 1 <= fps <= 1000:
        raise NLogError(f"--fps {fps}: outside 1..1000")
    if first_frame is not None and not 0 <= first_frame <= MAX_FIRST_FRAME:
        raise NLogError(f"--first-frame {first_frame}: outside 0..{MAX_FIRST_FRAME}")
    reading = ReadOptions(range, matrix, exact_rate(fps) if fps else None)
    router = _router(recipe or Recipe(), out.suffix.lower())
    with prefix_errors(out), transforms.ocio_errors_as_messages(out):
        writer = _writer(out, router, codec, compression)
    report = progress or (lambda *_: None)
    batch = _Batch(
        out, router, writer, reading, frames, width, first_frame, skip_existing, force, report
    )
    digest = existing_outputs.recipe_of(
        router.default_pipeline, writer.settings, reading, width, first_frame
    )

    failures, tasks, results = Failures(on_error), [], []
    everything = find_inputs(inputs, failures, on_skip)
    for found in everything:
        with failures.caught(found.path):
            tasks.append(batch.plan(found, digest))
    pasts = [task.history for task in tasks]
    outputs.refuse_collisions(everything, [(each.found, each.place, each.paths) for each in pasts])

    refused = len(failures)
    for past in pasts if outputs.fields_in(out) and not force else ():
        with failures.caught(past.found.path), prefix_errors(past.found.path):
            past.refuse_takeover()
    taken = len(failures) - refused
    if on_skip and 0 < taken < len(tasks):
        on_skip(
            f"The other {len(tasks) - taken} were not started, since the cure renames them too."
        )
    for task in () if taken else tasks:
        with failures.caught(task.history.found.path):
            results.append(batch.run(task))
    failures.finish()
    return results
