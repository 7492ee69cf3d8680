"""Render the pictures that `preview` puts on its sheets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ...config import extend, names
from ...errors import prefix_errors
from ...files import StrPath
from ...recipe.options import Look, Recipe
from ...recipe.pipeline import Pipeline, make_pipeline
from ...science import tone
from ...science.curve import Floats
from ..picture import Size, fit_in_box
from ..reading.inputs import Input, open_input
from ..source import ReadOptions, read_frame
from . import input_warnings, stated_space
from .detection import DetectedSpace
from .pipeline_selector import PipelineSelector, with_look_spaces
from .sheet import Panel
from .waveform import draw_waveform

# HDR has 18% grey at 26 cd/m2 (ITU-R BT.2408). This brings it to 18% of SDR's 100 cd/m2.
_HDR_TO_SDR_STOPS = -0.53


@dataclass(frozen=True)
class PreviewFrame:
    """One frame of an input, at the size of a panel.

    Attributes:
        path: The input's path.
        number: The frame's number.
        signal: Its (height, width, 3) RGB signal, as recorded.
        space: The input's colour space.
        warnings: The warnings about the input. Rendering a panel may add to them.
    """

    path: Path
    number: int
    signal: Floats
    space: DetectedSpace
    warnings: list[str]

    def render(self, pipeline: Pipeline) -> Floats:
        """Return the frame through a pipeline, and keep that pipeline's warnings."""
        self.warnings.extend(pipeline.notes)
        return pipeline.evaluate(self.signal)


def read_preview_frame(
    input: Input, selector: PipelineSelector, reading: ReadOptions, number: int | None, box: Size
) -> PreviewFrame:
    """Read one frame, by default the first, and resize it to fit in a box of pixels.

    This also detects the colour space and range, reads the frame at that range, and collects the
    input's warnings. `box` is (width, height), and the pixel aspect is corrected.
    """
    source = open_input(input, reading)
    picture = read_frame(source, number)
    space = selector.detect_space(input, source.info, picture, reading.range)
    picture = picture.at_range(space.range)
    size = fit_in_box(picture.size, float(source.info.metadata.pixel_aspect), box)
    warnings = selector.input_warnings(picture, space)
    warnings += input_warnings.non_finite_warnings(
        picture.nan_count, picture.infinity_count, "They are drawn as zero or as very bright."
    )
    return PreviewFrame(input.path, picture.number, picture.signal(size), space, warnings)


def _pipeline(recipe: Recipe) -> Pipeline:
    """Return a recipe's pipeline, without building the bundled config again for each panel."""
    if recipe.config is None:
        return make_pipeline(recipe, stated_space.bundled_config())
    return make_pipeline(recipe)


def _without_looks_or_output(recipe: Recipe) -> Recipe:
    """Return only the recipe's source and its adjustments in scene light.

    Its config, input levels and clip level are kept too.
    """
    return Recipe(
        source=recipe.source,
        config=recipe.config,
        via=recipe.via,
        in_levels=recipe.in_levels,
        correction=recipe.correction,
        exposure=recipe.exposure,
        white_balance=recipe.white_balance,
        camera_white_balance=recipe.camera_white_balance,
        tint=recipe.tint,
        cat=recipe.cat,
        contrast=recipe.contrast,
        saturation=recipe.saturation,
        clip_code=recipe.clip_code,
        clip_stops=recipe.clip_stops,
    )


def _needs_own_panel(recipe: Recipe) -> bool:
    """Return whether the recipe has a look or an output that the standard panels do not show.

    Another config counts as such an output. False colour with no look does not.
    """
    if recipe.looks:
        return True
    names_output = recipe.config or recipe.target or recipe.display or recipe.view
    return bool(names_output) and not recipe.shows_false_colour


@cache
def _pipeline_to_sdr(space: str, kind: str) -> Pipeline:
    """Return the pipeline that shows a finished picture on the sheet, which is SDR.

    HDR goes through the Video view. sRGB and Rec.1886 are unchanged, and any other SDR colour space
    is converted to sRGB. `space` must be in the bundled config.
    """
    if kind == "hdr":
        recipe = Recipe(source=space, exposure=_HDR_TO_SDR_STOPS, view=names.VIDEO_VIEW)
    elif space in (names.SRGB_DISPLAY, names.REC1886_DISPLAY):
        recipe = Recipe(source=space, target=space)
    else:
        recipe = Recipe(source=space, target=names.SRGB_DISPLAY)
    return _pipeline(recipe)


def _render_finished_picture(frame: PreviewFrame, selector: PipelineSelector) -> Floats:
    """Return a finished picture as (height, width, 3) signal for the SDR sheet.

    An SDR picture that passes through to the recipe's output gets the recipe's pipeline. Any other
    ignores the recipe, and is returned as recorded if the bundled config lacks its colour space.
    """
    space = frame.space
    if space.kind == "sdr" and selector.passes_through(space):
        return frame.render(selector.pipeline(space))
    if not stated_space.bundled_config().getColorSpace(space.name):
        return frame.signal
    return _pipeline_to_sdr(space.name, space.kind).evaluate(frame.signal)


def render_thumbnail(frame: PreviewFrame, selector: PipelineSelector) -> Floats:
    """Return the (height, width, 3) display signal of one input on a contact sheet."""
    with prefix_errors(frame.path):
        if frame.space.is_display_referred:
            return _render_finished_picture(frame, selector)
        return frame.render(selector.pipeline(frame.space))


def _panel(frame: PreviewFrame, label: str, recipe: Recipe) -> Panel:
    """Render the frame through a recipe, with the legend if it is false colour."""
    return Panel(label, frame.render(_pipeline(recipe)), legend=recipe.shows_false_colour)


def _user_recipe_panel(frame: PreviewFrame, recipe: Recipe) -> Panel:
    """Render the frame through the whole recipe, labelled with its looks and its output."""
    pipeline = _pipeline(recipe)
    steps = [look.name for look in pipeline.plan.looks]
    steps.append(pipeline.plan.output.label)
    label = f"Your recipe: {', '.join(steps)}"
    return Panel(label, frame.render(pipeline), legend=recipe.shows_false_colour)


def _lut_as_look(lut: StrPath, selector: PipelineSelector) -> Look:
    """Return a `--lut` file as a look that ends on a display, with the colour space it expects."""
    recipe = replace(_without_looks_or_output(selector.recipe), look=Look(lut, display=True))
    recipe, _ = with_look_spaces(recipe, selector.config)
    return recipe.looks[0]


def _scene_panels(frame: PreviewFrame, recipe: Recipe, looks: Sequence[Look]) -> list[Panel]:
    """Render log or linear footage through the views, the recipe, each look and false colour.

    The recipe's adjustments, such as exposure and white balance, act on every panel.

    The Video and ACES 2.0 panels always use the bundled config, so they are left out if the recipe
    has another config and a source that is not Nikon's. The recipe has a panel only if
    `_needs_own_panel` says so.
    """
    adjusted = _without_looks_or_output(recipe)
    panels = []
    if recipe.config is None or extend.is_nikon_name(recipe.source):
        in_our_config = replace(adjusted, config=None, via=None)
        panels.append(_panel(frame, "Video", replace(in_our_config, view=names.VIDEO_VIEW)))
        panels.append(_panel(frame, "ACES 2.0", in_our_config))
    if _needs_own_panel(recipe):
        panels.append(_user_recipe_panel(frame, recipe))
    for look in looks:
        panels.append(_panel(frame, Path(look.name).name, replace(adjusted, look=look)))
    panels.append(_panel(frame, "False colour", replace(adjusted, false_colour=True)))
    return panels


def _finished_picture_panel(frame: PreviewFrame, selector: PipelineSelector) -> Panel:
    label = "Finished picture, with no view"
    if frame.space.kind == "hdr":
        label = "HDR picture, tone-mapped for this SDR sheet"
    return Panel(label, _render_finished_picture(frame, selector))


def render_single_input(
    frame: PreviewFrame, selector: PipelineSelector, luts: Sequence[StrPath]
) -> tuple[str, list[Panel]]:
    """Return the title and the panels of the sheet for one input.

    The first panel is the frame as recorded, and the last is the waveform. Between them are the
    panels of `_scene_panels`, or a single panel for a finished picture, which ignores `luts`. Any
    new warnings are added to `frame.warnings`.
    """
    with prefix_errors(frame.path):
        recipe = selector.recipe_for(frame.space)

    panels = [Panel("As recorded", frame.signal)]
    if frame.space.is_display_referred:
        panels.append(_finished_picture_panel(frame, selector))
        if luts:
            frame.warnings.append(
                "It is a finished picture, so --lut was not applied. "
                "If it is log footage, give its colour space with --from."
            )
        adjusted = Recipe(source=recipe.source, config=recipe.config, via=recipe.via)
    else:
        looks = [_lut_as_look(lut, selector) for lut in luts]
        panels += _scene_panels(frame, recipe, looks)
        adjusted = _without_looks_or_output(recipe)

    to_linear = _pipeline(replace(adjusted, target=names.N_GAMUT))
    luminance = to_linear.evaluate(frame.signal) @ tone.luminance_weights()
    panels.append(Panel("Waveform: luminance, in stops from 18% grey", draw_waveform(luminance)))

    subject = f"{frame.path.name}, frame {frame.number}, {frame.space.name}."
    return " ".join([subject, *to_linear.header_lines]), panels
