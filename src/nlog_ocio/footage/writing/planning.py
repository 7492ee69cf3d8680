"""Plans a batch before anything is written: which frames of each input go to which files."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from ... import files, transforms
from ...errors import NLogError, prefix_errors
from ..measuring import input_warnings
from ..reading.inputs import Input, OnSkip, open_input
from ..source import Source, select_frames
from . import outputs, proxies
from .conversion import Conversion
from .existing_outputs import ExistingOutputs
from .options import ConvertOptions
from .outputs import OutputPattern


@dataclass(frozen=True)
class Task:
    """The plan for one input."""

    input: Input  # The files as they were found on disk, and the name that stands for them.
    source: Source  # The same input once opened, which gives its metadata and its pictures.
    field_values: Mapping[str, str]  # What `{name}`, `{date}` and `{folder}` stand for.
    pattern: OutputPattern
    paths: Mapping[int, Path]  # The output file of each requested frame, by frame number.
    existing: ExistingOutputs
    warnings: tuple[str, ...]  # Those that are known before any picture is read.

    @property
    def output_files(self) -> list[Path]:
        """Each of the task's output files, once."""
        return list(dict.fromkeys(self.paths.values()))


def plan_batch(
    inputs: Sequence[Input],
    conversion: Conversion,
    on_error: Callable[[NLogError], None],
    on_skip: OnSkip | None,
) -> list[Task]:
    """Return a task for each input that can be converted.

    An input that cannot be opened is passed to `on_error` and left out. A proxy that has the same
    output as its original is left out too, and `on_skip` is told. If an output would replace a
    file made from another source, that is passed to `on_error` and no task is returned at all.

    Raises:
        NLogError: If an output is also an input, or if two inputs have the same output. `--force`
            does not override this.
    """
    tasks = []
    refused = []
    for footage in inputs:
        try:
            with transforms.ocio_errors_as_messages(footage.path):
                tasks.append(_plan_task(footage, conversion))
        except NLogError as error:
            on_error(error)
            refused.append(footage)
    tasks = [_warn_if_original_was_refused(task, refused) for task in tasks]

    output_files = [path for task in tasks for path in task.output_files]
    outputs.check_no_input_is_overwritten(output_files, inputs)
    tasks = _without_proxies(tasks, on_skip)
    _check_outputs_are_distinct(tasks, conversion.options)

    conflicts = _conflicts_with_other_sources(tasks, conversion.options)
    if not conflicts:
        return tasks
    for conflict in conflicts:
        on_error(conflict)
    if on_skip and len(conflicts) < len(tasks):
        on_skip(
            "Nothing was written, not even for the other inputs, because changing --out would "
            "also change the names of their outputs."
        )
    return []


def _plan_task(footage: Input, conversion: Conversion) -> Task:
    """Open one input's header, and work out its output files.

    Raises `NLogError` if the input cannot be opened, lacks the requested frames, or does not suit
    the form of `--out`.
    """
    options = conversion.options
    source = open_input(footage, options.read_options)
    numbers = select_frames(source, options.frames)
    values = outputs.field_values(footage, _day_of_recording(footage, source))

    number_offset = 0
    if options.first_frame is not None:
        number_offset = options.first_frame - source.numbers[0]
    pattern = OutputPattern.parse(options.out, values, number_offset)
    with prefix_errors(footage.path):
        if options.first_frame is not None and not pattern.is_sequence:
            raise NLogError(
                "--first-frame applies only to an image sequence. Leave it out, or give --out a "
                "numbered name such as shot.####.exr."
            )
        paths = pattern.paths(numbers)

    legal_range = conversion.selector.recipe.out_levels == "legal"
    existing = ExistingOutputs(footage, pattern, paths, conversion.settings_digest, legal_range)
    warnings = _planning_warnings(footage, source, options)
    return Task(footage, source, values, pattern, paths, existing, tuple(warnings))


def _day_of_recording(footage: Input, source: Source) -> date:
    """Return the date in the input's metadata, or else the day on which its file last changed."""
    if source.date:
        return source.date.date()
    with files.os_errors_as_messages(footage.path):
        return date.fromtimestamp(footage.files[0].stat().st_mtime)


def _planning_warnings(footage: Input, source: Source, options: ConvertOptions) -> list[str]:
    """Return the warnings that are known before any picture is read."""
    warnings = list(input_warnings.missing_frame_warnings(source))
    if not source.date and "date" in outputs.fields_in(options.out):
        warnings.append(
            "It has no date of recording, so {date} is the day on which the file was last changed. "
            "Check the date in the output's name."
        )
    # `frames` lists the files of a still or an image sequence, so it is empty only for a clip.
    if options.fps and not footage.frames:
        warnings.append(
            "--fps was ignored, because a clip keeps its own frame rate. "
            "It applies only to image sequences."
        )
    return warnings


def _warn_if_original_was_refused(task: Task, refused: Sequence[Input]) -> Task:
    """Return the task, with a warning if its clip is named like the proxy of a refused input.

    The camera records an MP4 proxy beside each raw clip. Only the proxy can be read, and its output
    has the very name that the user expects for the raw clip.
    """
    if not task.source.info.is_clip:
        return task
    for original in refused:
        if proxies.is_named_like_a_proxy(task.input.path, original.path):
            warning = (
                f"It may be a proxy of {original.path}, which could not be converted. If so, the "
                "output has only the proxy's quality. Do not use it for final work."
            )
            return replace(task, warnings=(*task.warnings, warning))
    return task


def _without_proxies(tasks: Sequence[Task], on_skip: OnSkip | None) -> list[Task]:
    """Leave out each proxy that would be written to the same output as its original.

    Each is reported to `on_skip`. If that is None, the message joins the original's warnings.
    """
    tasks_by_output: dict[object, list[Task]] = defaultdict(list)
    for task in tasks:
        tasks_by_output[outputs.file_identity(task.pattern.path)].append(task)

    kept = []
    for group in tasks_by_output.values():
        original = _original_among(group)
        if original is None:
            kept += group
            continue
        warnings = list(original.warnings)
        for proxy in group:
            if proxy is original:
                continue
            message = (
                f"Skipped {proxy.input.path}, because it is a proxy of {original.input.path} and "
                "would have the same output. To convert the proxy, give it as the only input."
            )
            if on_skip:
                on_skip(message)
            else:
                warnings.append(message)  # A file is never left out silently.
        kept.append(replace(original, warnings=tuple(warnings)))
    return kept


def _original_among(tasks: Sequence[Task]) -> Task | None:
    """Return the task of which all the others are proxies, or None if there is no such task.

    A lone task has no others, so it is its own original.
    """
    for candidate in tasks:
        others = [task for task in tasks if task is not candidate]
        if all(proxies.is_proxy_of(task.source, candidate.source) for task in others):
            return candidate
    return None


def _check_outputs_are_distinct(tasks: Sequence[Task], options: ConvertOptions) -> None:
    """Raise `NLogError` if two inputs would be written to one file or one image sequence."""
    owners: dict[object, Task] = {}
    for task in tasks:
        # The pattern itself is compared too. Otherwise, two inputs with different frame numbers
        # could make up one image sequence.
        for path in (*task.output_files, task.pattern.path):
            owner = owners.setdefault(outputs.file_identity(path), task)
            if owner is not task:
                raise _same_output_error(path, owner, task, options)


def _same_output_error(path: Path, first: Task, second: Task, options: ConvertOptions) -> NLogError:
    """Describe two inputs with one output, and suggest only a field that would tell them apart."""
    advice = "Rename one of them, or convert them separately with different --out paths."
    for field in ("name", "folder", "date"):
        is_unused = field not in outputs.fields_in(options.out)
        differs = first.field_values[field].casefold() != second.field_values[field].casefold()
        if is_unused and differs:
            advice = f"Add {{{field}}} to --out to give each its own output."
            break
    return NLogError(
        f"{path}: Both {first.input.path} and {second.input.path} would be written here. {advice}"
    )


def _conflicts_with_other_sources(
    tasks: Sequence[Task], options: ConvertOptions
) -> list[NLogError]:
    """Return an error for each task whose output name is in use by a file from another source.

    Cameras reuse their file names, so a name built from fields can collide by accident. A name that
    was typed in full was chosen on purpose, and may be replaced. So the list is empty if `--out`
    has no fields, as it is with `--force`. Files that are not ours are protected separately, by
    `running._check_may_overwrite`.
    """
    if options.force or not outputs.fields_in(options.out):
        return []
    conflicts = []
    for task in tasks:
        try:
            with prefix_errors(task.input.path):
                _check_not_from_another_source(task, options)
        except NLogError as error:
            conflicts.append(error)
    return conflicts


def _check_not_from_another_source(task: Task, options: ConvertOptions) -> None:
    """Raise `NLogError`, with advice, if an existing output was made from a different input."""
    path = task.existing.file_from_another_source()
    if path is None:
        return
    used_fields = outputs.fields_in(options.out)
    unused_fields = [f"{{{field}}}" for field in ("date", "folder") if field not in used_fields]
    advice = "Choose another output folder"
    if unused_fields:
        advice = f"Add {' or '.join(unused_fields)} to --out, or choose another output folder"
    raise NLogError(
        f"Its output {path} already exists, and was made from another source. {advice}. "
        "To overwrite it, use --force."
    )
