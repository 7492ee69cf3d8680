"""Converts one planned input: reads its pictures, hands them to the writer, and sums up."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from ... import files, images
from ...errors import NLogError, join_with_and, prefix_errors, quoted_names
from ...recipe.options import Recipe
from ..measuring import clipping
from ..measuring.detection import DetectedSpace
from ..metadata import Metadata
from ..picture import Picture, Size, size_at_width
from ..reading import provenance
from .conversion import Conversion
from .job import Job
from .options import ConvertOptions
from .planning import Task

_FRAMES_CHECKED_FOR_CLIPPING = 8
_NON_FINITE_WARNING = (
    "It has NaN or infinite pixel values. Plus infinity was read as 65504, and the others as 0. "
    "Check those pixels in the program that made the input."
)


@dataclass(frozen=True)
class ConvertedFootage:
    """What `convert` did with one input.

    Attributes:
        source: The input's path.
        output: The output's colour space, or its display and view.
        files: The files written by this call.
        frames: How many of the input's frames those files hold.
        skipped: How many frames were kept because their files already existed.
        stand_in: A sentence with the error of the 3D LUT that was used in place of the exact view,
            or None if the exact transform was used.
        notes: The warnings, as sentences.
        space: The colour space in which the input was read, or None if every frame was skipped.
        space_reason: Why it was read in that colour space.
    """

    source: Path
    output: str
    files: tuple[Path, ...]
    frames: int
    skipped: int
    stand_in: str | None
    notes: tuple[str, ...]
    space: str | None = None
    space_reason: str | None = None


def run_task(
    task: Task, conversion: Conversion, progress: Callable[[int, int, str], None] | None
) -> ConvertedFootage:
    """Write the frames of one input that are still to be written.

    `progress` is called with the number of frames done, their total, and the input's name. It is
    not called if every frame is skipped. Otherwise its last call has the total and an empty name,
    even after an error.
    """
    options = conversion.options
    paths = task.existing.unfinished_paths() if options.skip_existing else dict(task.paths)
    output_files = tuple(dict.fromkeys(paths.values()))
    _check_may_overwrite(output_files, task, options)

    notes = _mixed_sequence_warnings(task)
    if options.skip_existing:
        notes += _earlier_release_warnings(task, output_files)
    result = ConvertedFootage(
        source=task.input.path,
        output=conversion.selector.default_pipeline.plan.output.label,
        files=output_files,
        frames=len(paths),
        skipped=len(task.paths) - len(paths),
        stand_in=None,
        notes=tuple(notes),
    )
    if not paths:
        return result

    job, space = _convert_frames(task, paths, conversion, progress or _ignore_progress)
    input_notes = [f"{task.input.path}: {warning}" for warning in job.warnings]
    return replace(
        result,
        output=job.pipeline.plan.output.label,
        stand_in=conversion.writer.describe_approximation(job),
        notes=(*input_notes, *job.pipeline.notes, *result.notes),
        space=space.name,
        space_reason=space.reason,
    )


def count_frames(count: int) -> str:
    """Return "1 frame", "2 frames" and so on."""
    return "1 frame" if count == 1 else f"{count} frames"


def _ignore_progress(done: int, total: int, name: str) -> None:
    pass


def _check_may_overwrite(paths: Iterable[Path], task: Task, options: ConvertOptions) -> None:
    """Raise `NLogError` if one of the files exists and is not ours to replace.

    Any file that nlog-ocio wrote may be replaced, whatever its source. So may any file with
    `--force`, and an empty one with `--skip-existing`.
    """
    for path in paths:
        # An empty file has no mark, but it is what a crashed run leaves, and nothing is lost.
        is_left_by_a_crash = options.skip_existing and task.existing.is_empty_file(path)
        files.check_may_overwrite(path, options.force or is_left_by_a_crash, provenance.is_ours)


def _mixed_sequence_warnings(task: Task) -> list[str]:
    """Warn if the image sequence will also hold frames that this job would not have written."""
    stale = [path.name for path in task.existing.stale_frames(task.source.numbers)]
    if not stale:
        return []
    return [
        f"{task.pattern.path}: This image sequence is mixed. It still has "
        f"{count_frames(len(stale))} from another source, recipe or release of nlog-ocio: "
        f"{quoted_names(stale)}. Delete the old files, or convert those frames again."
    ]


def _earlier_release_warnings(task: Task, files_to_write: Collection[Path]) -> list[str]:
    """Say what `--skip-existing` does with files whose settings it cannot check."""
    warnings = []
    if task.existing.files_from_release_0_3(files_to_write):
        warnings.append(
            f"{task.input.path}: Outputs from nlog-ocio 0.3.0 were written again and not skipped, "
            "because this release cannot check their settings. The next run will skip them."
        )
    skipped_files = set(task.output_files).difference(files_to_write)
    if task.existing.files_from_release_0_1(skipped_files):
        warnings.append(
            f"{task.input.path}: Outputs from nlog-ocio 0.1.0 were skipped, but they do not record "
            "their source or settings, so they may not match. To write them again, leave out "
            "--skip-existing."
        )
    return warnings


def _convert_frames(
    task: Task,
    paths: Mapping[int, Path],
    conversion: Conversion,
    progress: Callable[[int, int, str], None],
) -> tuple[Job, DetectedSpace]:
    """Read and write the frames in `paths`. Return the finished job and the input's space."""
    total = len(paths)
    name = str(task.input.path)
    progress(0, total, name)
    try:
        pictures = task.source.pictures(list(paths))
        first = next(pictures)
        space = conversion.selector.detect_space(
            task.input, task.source.info, first, conversion.options.range
        )
        job = _make_job(task, paths, first, space, conversion)
        losses = _Losses(conversion.writer.describe_dropped(job))
        at_range = (picture.at_range(space.range) for picture in chain([first], pictures))
        watched = _watch_for_clipping(
            losses.watch(at_range), job, space, conversion.selector.recipe
        )
        # The writer is closed here, and not by the garbage collector, so that an interrupted run
        # removes its temporary file before the process exits.
        with closing(conversion.writer.write(job, watched)) as steps:
            for done, _ in enumerate(steps):
                # The total is reported only once, at the end, because it closes a progress bar.
                progress(min(done, total - 1), total, name)
    except NLogError as error:
        if task.existing.is_partly_replaced():
            raise NLogError(
                f"{str(error).removesuffix('.')}. The image sequence {task.pattern.path} is now "
                "mixed, with new and old frames. Convert it again before you use it."
            ) from error
        raise
    finally:
        progress(total, total, "")
    job.warnings.extend(losses.warnings(conversion.options.suffix))
    return job, space


def _make_job(
    task: Task,
    paths: Mapping[int, Path],
    first: Picture,
    space: DetectedSpace,
    conversion: Conversion,
) -> Job:
    """Complete the task with what its first picture shows: the size, the pipeline and warnings."""
    selector = conversion.selector
    width, height = size_at_width(first.size, conversion.options.width)
    images.check_pixel_limit(f"{task.input.path} at --width {width}", width * height)
    with prefix_errors(task.input.path):
        pipeline = selector.pipeline(space)

    warnings = list(task.warnings)
    warnings += selector.input_warnings(first.at_range(space.range), space)
    warnings += _enlargement_warnings(first.size, (width, height))
    return Job(
        source=task.source,
        metadata=_output_metadata(task.source.info.metadata, first, conversion.options.suffix),
        paths=paths,
        provenance=task.existing.provenance_for,
        pipeline=pipeline,
        size=(width, height),
        warnings=warnings,
    )


def _enlargement_warnings(input_size: Size, output_size: Size) -> list[str]:
    """Warn if `--width` makes the picture larger, as it easily does on a card of mixed sizes."""
    if output_size[0] <= input_size[0]:
        return []
    return [
        f"--width {output_size[0]} enlarged the picture from {input_size[0]} by {input_size[1]} to "
        f"{output_size[0]} by {output_size[1]} pixels, which adds no detail. To keep its size, "
        "convert it without --width."
    ]


def _output_metadata(metadata: Metadata, first: Picture, suffix: str) -> Metadata:
    """Adjust the metadata for a picture that has light where its alpha is 0.

    Only an EXR can show such light. Some photographs have an alpha of 0 everywhere, and would be
    invisible in any other format, so their alpha is dropped. If only some pixels have an alpha of
    0, the alpha is kept and their light is listed as lost.
    """
    if suffix == ".exr" or first.alpha is None or not first.has_light_without_alpha:
        return metadata
    if first.alpha.plane.values.any():
        return replace(metadata, unsupported=(*metadata.unsupported, "light where alpha is 0"))
    return replace(metadata, alpha=False, unsupported=(*metadata.unsupported, "empty alpha"))


def _watch_for_clipping(
    pictures: Iterable[Picture], job: Job, space: DetectedSpace, recipe: Recipe
) -> Iterator[Picture]:
    """Yield the pictures unchanged, and warn once if the recipe tints clipped highlights.

    A lamp may come into the shot late, so frames are checked from the start to the end. Up to eight
    evenly spaced frames are checked, and the warning goes into `job.warnings`.
    """
    last = len(job.paths) - 1
    steps = _FRAMES_CHECKED_FOR_CLIPPING - 1
    indices_to_check = {last * step // steps for step in range(steps + 1)}
    warnings: list[str] = []
    for index, picture in enumerate(pictures):
        if index in indices_to_check and not warnings:
            warnings = clipping.clipped_highlights_warnings(picture, space, recipe)
            # The job already has the warning if the first frame is clipped.
            job.warnings.extend(warning for warning in warnings if warning not in job.warnings)
        yield picture


class _Losses:
    """Collects what the output leaves out. Some of that is known only after every picture."""

    def __init__(self, dropped: list[str]) -> None:
        self._dropped = dropped
        self._lost_transparency = False
        self._had_non_finite = False

    def watch(self, pictures: Iterable[Picture]) -> Iterator[Picture]:
        """Yield the pictures unchanged, and note what each of them loses."""
        for picture in pictures:
            if "alpha" in self._dropped and not self._lost_transparency:
                self._lost_transparency = not picture.is_opaque
            if picture.had_non_finite:
                self._had_non_finite = True
            yield picture

    def warnings(self, suffix: str) -> list[str]:
        """Return the warnings about what was lost, once every picture has been watched.

        Dropped alpha is mentioned only if some picture was not opaque.
        """
        lost = list(self._dropped)
        if "alpha" in lost and not self._lost_transparency:
            lost.remove("alpha")
        warnings = []
        if lost:
            warnings.append(
                f"The {suffix} output leaves out the input's {join_with_and(lost)}. "
                "Keep the original file if you need that."
            )
        if self._had_non_finite:
            warnings.append(_NON_FINITE_WARNING)
        return warnings
