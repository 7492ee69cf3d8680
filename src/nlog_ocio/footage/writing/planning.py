"""Plans a batch before anything is written: which frames of each input go to which files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ... import files, transforms
from ...errors import NLogError, prefix_errors
from ..measuring import input_warnings
from ..reading.inputs import Input, OnSkip, open_input
from ..source import Source, select_frames
from . import outputs
from .conversion import Conversion
from .existing_outputs import ExistingOutputs
from .options import ConvertOptions
from .outputs import OutputPattern


@dataclass(frozen=True)
class Task:
    """The plan for one input."""

    input: Input
    source: Source
    field_values: Mapping[str, str]  # What `{name}`, `{date}` and `{folder}` stand for.
    pattern: OutputPattern
    paths: Mapping[int, Path]  # The output file of each requested frame, by frame number.
    existing: ExistingOutputs
    warnings: tuple[str, ...]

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

    An input that cannot be opened is passed to `on_error` and left out. If an output would replace
    a file made from another source, that is passed to `on_error` and no task is returned at all.

    Raises:
        NLogError: If an output is also an input, or if two inputs have the same output. `--force`
            does not override this.
    """
    tasks = []
    for footage in inputs:
        try:
            with transforms.ocio_errors_as_messages(footage.path):
                tasks.append(_plan_task(footage, conversion))
        except NLogError as error:
            on_error(error)

    output_files = [path for task in tasks for path in task.output_files]
    outputs.check_no_input_is_overwritten(output_files, inputs)
    _check_outputs_are_distinct(tasks)

    conflicts = _conflicts_with_other_sources(tasks, conversion.options)
    if not conflicts:
        return tasks
    for conflict in conflicts:
        on_error(conflict)
    others = len(tasks) - len(conflicts)
    if on_skip and others:
        on_skip(f"The other {others} were not started, since the cure renames them too.")
    return []


def _plan_task(footage: Input, conversion: Conversion) -> Task:
    """Open one input's header, and work out its output files."""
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
            raise NLogError("--first-frame numbers stills, whose name has #### in it")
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
            "It has no date of recording, so {date} is the day of the file's last change."
        )
    if options.fps and not footage.frames:
        warnings.append("A clip keeps its own timing: --fps is for stills.")
    return warnings


def _check_outputs_are_distinct(tasks: Sequence[Task]) -> None:
    """Raise `NLogError` if two inputs would be written to one file or one image sequence."""
    owners: dict[object, Task] = {}
    for task in tasks:
        # The pattern itself is compared too. Otherwise, two inputs with different frame numbers
        # could make up one image sequence.
        for path in (*task.output_files, task.pattern.path):
            owner = owners.setdefault(outputs.file_identity(path), task)
            if owner is not task:
                raise _same_output_error(path, owner, task)


def _same_output_error(path: Path, first: Task, second: Task) -> NLogError:
    advice = "put {name} in --out"
    if first.input.name.casefold() == second.input.name.casefold():
        advice = "put {folder} or {date} in --out, or convert them apart"
    return NLogError(
        f"{path}: {first.input.path} and {second.input.path} would both land here; {advice}"
    )


def _conflicts_with_other_sources(
    tasks: Sequence[Task], options: ConvertOptions
) -> list[NLogError]:
    """Return an error for each task whose output name is in use by a file from another source.

    Cameras reuse their file names, so a name built from fields can collide by accident. A name
    that was typed in full was chosen on purpose, and may be replaced.
    """
    if options.force or not outputs.fields_in(options.out):
        return []
    conflicts = []
    for task in tasks:
        try:
            with prefix_errors(task.input.path):
                _check_not_from_another_source(task)
        except NLogError as error:
            conflicts.append(error)
    return conflicts


def _check_not_from_another_source(task: Task) -> None:
    path = task.existing.file_from_another_source()
    if path is not None:
        raise NLogError(
            f"{path} was made from another source; put {{date}} or {{folder}} in --out, "
            "choose another folder, or replace it with --force"
        )
