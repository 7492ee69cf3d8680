"""`nlog-ocio preview`: draw one frame through the views and LUTs, or many on a contact sheet."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .. import files, transforms
from ..config import names
from ..errors import NLogError
from ..footage.measuring import panels, sheet
from ..footage.measuring.panels import PreviewFrame
from ..footage.measuring.pipeline_selector import PipelineSelector
from ..footage.picture import Size
from ..footage.reading import provenance
from ..footage.reading.inputs import Input, OnSkip, find_inputs
from ..footage.source import ReadOptions
from ..footage.writing import tagging
from ..footage.writing.outputs import check_not_an_input
from ..recipe.options import Recipe
from ..recipe.plan import open_recipe_config
from .batch import Failures, OnError

MAX_LUTS = 24
_THUMBNAIL_BOX = (400, 225)  # Width and height in pixels.
_THUMBNAILS_PER_PAGE = 24
_THUMBNAIL_COLUMNS = 4


@dataclass(frozen=True)
class Previewed:
    """What `preview` wrote.

    Attributes:
        path: The sheet, or the first page of a contact sheet.
        frame: The number of the frame shown. For a contact sheet, that of its first picture.
        panels: The label of each picture, in order.
        notes: Warnings, each of which starts with the path of the file that it is about.
        pages: Every file that was written, starting with `path`.
        space: The colour space that the input was read as. None for a contact sheet.
        space_reason: Why that colour space was chosen. None for a contact sheet.
    """

    path: Path
    frame: int
    panels: tuple[str, ...]
    notes: tuple[str, ...]
    pages: tuple[Path, ...] = ()
    space: str | None = None
    space_reason: str | None = None


@dataclass(frozen=True)
class _Plan:
    """Everything that is settled before a picture is read.

    `pages` are the files to write, and `frame_number` is None for each input's first frame.
    """

    inputs: list[Input]
    pages: list[Path]
    selector: PipelineSelector
    reading: ReadOptions
    frame_number: int | None
    luts: list[files.StrPath]

    def read_frame(self, input: Input, box: Size) -> PreviewFrame:
        """Read the chosen frame of one input, scaled to fit a box of (width, height) pixels."""
        return panels.read_preview_frame(input, self.selector, self.reading, self.frame_number, box)


def _check_options(out: Path, luts: Sequence[files.StrPath]) -> None:
    """Raise `NLogError` if `out` is not in a format for sheets, or if there are too many LUTs."""
    sheet.require_format(out)
    if len(luts) > MAX_LUTS:
        raise NLogError(
            f"{out}: A sheet can show up to {MAX_LUTS} LUTs, but {len(luts)} were given. "
            "Split them over several sheets."
        )


def _check_inputs(
    inputs: list[Input], input_errors: list[NLogError], out: Path, luts: Sequence[files.StrPath]
) -> None:
    """Check that there is footage to show, and that the LUTs exist and can be shown with it.

    LUTs are allowed only with a single input. If no input was found, the first of `input_errors` is
    raised, if there is one.
    """
    if not inputs and input_errors:
        raise input_errors[0]
    if not inputs:
        raise NLogError(f"{out}: There is nothing to show. Give a clip, a still or a folder.")
    if len(inputs) > 1 and luts:
        raise NLogError(
            f"{out}: The option --lut works with one input only. To see several inputs through "
            "a LUT, use --look FILE --display-look."
        )
    for lut in luts:
        files.require_file(lut)


def _page_path(out: Path, number: int) -> Path:
    """Return the path of a page: `out` for page 1, then `out` with `_2` added, and so on."""
    if number == 1:
        return out
    return out.with_stem(f"{out.stem}_{number}")


def _plan_pages(out: Path, inputs: list[Input], force: bool) -> list[Path]:
    """Return the path of each page, after checking that it may be written."""
    page_count = math.ceil(len(inputs) / _THUMBNAILS_PER_PAGE)
    pages = [_page_path(out, number) for number in range(1, page_count + 1)]
    for page in pages:
        check_not_an_input(page, inputs)
        files.check_may_overwrite(page, force)
    return pages


def _recipe_for_sheet(recipe: Recipe, is_contact_sheet: bool) -> Recipe:
    """Adapt the user's recipe. A sheet is full range, and thumbnails default to the Video view.

    The Video view is chosen only if the recipe names neither a config nor an output.
    """
    recipe = replace(recipe, out_levels="full")
    if is_contact_sheet and not recipe.config and not recipe.names_output:
        return replace(recipe, view=names.VIDEO_VIEW)
    return recipe


def _draw_single_input(plan: _Plan) -> tuple[dict[Path, bytes], Previewed]:
    """Draw the sheet for one input. Return the file's contents by path, and the report."""
    (path,) = plan.pages
    frame = plan.read_frame(plan.inputs[0], (sheet.PANEL_SIDE, sheet.PANEL_SIDE))
    title, pictures = panels.render_single_input(frame, plan.selector, plan.luts)
    warnings = tuple(dict.fromkeys(frame.warnings))
    contents = {path: tagging.encode_sheet(path, sheet.compose(title, pictures, warnings))}
    return contents, Previewed(
        path=path,
        frame=frame.number,
        panels=tuple(picture.label for picture in pictures),
        notes=tuple(f"{frame.path}: {warning}" for warning in warnings),
        pages=(path,),
        space=frame.space.name,
        space_reason=frame.space.reason,
    )


def _draw_thumbnail(
    input: Input, plan: _Plan, failures: Failures
) -> tuple[sheet.Panel, PreviewFrame | None]:
    """Return an input's panel and its frame. A refused input has a black panel and no frame.

    The error of a refused input is added to `failures`, and is not raised.
    """
    label = f"{input.path.absolute().parent.name}/{input.path.name}"
    with failures.caught(input.path):
        frame = plan.read_frame(input, _THUMBNAIL_BOX)
        pixels = panels.render_thumbnail(frame, plan.selector)
        caption = frame.space.name
        if frame.warnings:
            caption += " (has a warning)"
        return sheet.Panel(label, pixels, caption=caption), frame
    width, height = _THUMBNAIL_BOX
    return sheet.Panel(
        label, np.zeros((height, width, 3)), caption="Not shown because of an error"
    ), None


def _draw_contact_sheet(plan: _Plan, failures: Failures) -> tuple[dict[Path, bytes], Previewed]:
    """Draw the pages of a contact sheet. Return their contents by path, and the report.

    An input that fails is added to `failures`. Raises `NLogError` if every input fails.
    """
    output_label = plan.selector.default_pipeline.plan.output.label
    contents = {}
    labels = []
    frame_numbers = []
    warnings = []
    for index, path in enumerate(plan.pages):
        start = index * _THUMBNAILS_PER_PAGE
        thumbnails = []
        for input in plan.inputs[start : start + _THUMBNAILS_PER_PAGE]:
            thumbnail, frame = _draw_thumbnail(input, plan, failures)
            thumbnails.append(thumbnail)
            labels.append(thumbnail.label)
            if frame:
                frame_numbers.append(frame.number)
                warnings += [f"{input.path}: {warning}" for warning in frame.warnings]
        title = f"{output_label}. Page {index + 1} of {len(plan.pages)}."
        pixels = sheet.compose(title, thumbnails, (), _THUMBNAIL_COLUMNS)
        contents[path] = tagging.encode_sheet(path, pixels)

    first_page = plan.pages[0]
    if not frame_numbers:
        raise NLogError(
            f"{first_page}: It was not written, because none of the inputs could be shown."
        )
    return contents, Previewed(
        path=first_page,
        frame=frame_numbers[0],
        panels=tuple(labels),
        notes=(*warnings, *_stale_page_warnings(plan.pages)),
        pages=tuple(plan.pages),
    )


def _stale_page_warnings(pages: list[Path]) -> list[str]:
    """Warn if an earlier contact sheet left a page that seems to follow these."""
    next_page = _page_path(pages[0], len(pages) + 1)
    if not provenance.is_converted_file(next_page, provenance.SHEET):
        return []
    return [f"{next_page}: This page is from an earlier, longer sheet. You can delete it."]


def preview(
    source: files.StrPath | Iterable[files.StrPath],
    out: files.StrPath,
    recipe: Recipe | None = None,
    *,
    frame: int | None = None,
    luts: Iterable[files.StrPath] = (),
    clip_code: int | None = None,
    clip_stops: float | None = None,
    range: str | None = None,
    matrix: str | None = None,
    force: bool = False,
    on_error: OnError | None = None,
    on_skip: OnSkip | None = None,
) -> Previewed:
    """Write a sheet that shows one frame through the views, in false colour and as a waveform.

    Several inputs give a contact sheet instead, with 24 pictures on each page.

    Args:
        source: One or more clips, stills, image sequences, wildcards or folders.
        out: The sheet to write: a .png, .jpg or .tif file. The second page of a contact sheet has
            `_2` added to its name, and so on.
        recipe: How to convert the colour. Its adjustments, such as exposure, act on every panel.
            A look or another output adds a panel. By default, nothing is adjusted.
        frame: The frame to show; by default the first. A clip's frames count from 1, and an image
            sequence keeps its own numbers.
        luts: Up to 24 LUT files, each of which adds a panel. A LUT must end on a display, and
            start from N-Log or from the recipe's `source`. Only for a single input.
        clip_code: The N-Log code value at which the camera clips, in place of the recipe's.
            False colour turns red there, and clipped whites stay neutral in every panel.
        clip_stops: The same in stops above 18% grey, for any colour space.
        range: "full" or "legal". By default, log footage is read as full range, and a finished
            clip follows its tag.
        matrix: The YCbCr matrix: "bt709", "bt2020" or "bt601". By default, the file's tag.
        force: Whether to overwrite a file that nlog-ocio did not generate.
        on_error: Called with the NLogError of each input that is left off the sheet. Without it,
            the first such error is raised after the sheet has been written.
        on_skip: Called with a sentence about the files in a folder that are not footage.

    Returns:
        A `Previewed`, with the fields `path` and `pages` (the files written), `frame` (the frame
        shown), `panels` (their labels), `notes` (warnings), and for a single input `space` and
        `space_reason` (its colour space, and why it was chosen).

    Raises:
        NLogError: An option is wrong, no input can be shown, or `out` cannot be written.
    """
    # Validate.
    out = Path(out)
    recipe = recipe or Recipe()
    if clip_code is not None or clip_stops is not None:
        recipe = replace(recipe, clip_code=clip_code, clip_stops=clip_stops)
    luts = list(luts)
    _check_options(out, luts)
    reading = ReadOptions(range, matrix)
    input_errors: list[NLogError] = []
    inputs = find_inputs(source, input_errors, on_skip)
    _check_inputs(inputs, input_errors, out, luts)

    # Plan.
    pages = _plan_pages(out, inputs, force)
    is_contact_sheet = len(inputs) > 1
    recipe = _recipe_for_sheet(recipe, is_contact_sheet)
    with transforms.ocio_errors_as_messages(recipe.config or out):
        selector = PipelineSelector(recipe, open_recipe_config(recipe))
    plan = _Plan(inputs, pages, selector, reading, frame, luts)

    # Run.
    failures = Failures(on_error)
    for error in input_errors:
        failures.append(error)
    with transforms.ocio_errors_as_messages(recipe.config or out):
        if is_contact_sheet:
            contents, result = _draw_contact_sheet(plan, failures)
        else:
            contents, result = _draw_single_input(plan)
    files.write_all(contents, force)

    # Report.
    failures.finish()
    return result
