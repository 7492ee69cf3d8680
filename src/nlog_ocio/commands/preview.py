"""`nlog-ocio preview`: one frame through the views and the user's LUTs, or a card on one sheet."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import files, transforms
from ..config import extend, names
from ..errors import NLogError, prefix_errors
from ..footage.measuring import input_warnings, sheet, stated_space
from ..footage.measuring.detection import DetectedSpace
from ..footage.measuring.pipeline_selector import PipelineSelector, with_look_spaces
from ..footage.picture import Size, fit_in_box
from ..footage.reading import provenance
from ..footage.reading.inputs import Input, OnSkip, find_inputs, open_input
from ..footage.source import ReadOptions, read_frame
from ..footage.writing import tagging
from ..footage.writing.outputs import check_not_an_input
from ..recipe.options import Look, Recipe
from ..recipe.pipeline import Pipeline, make_pipeline
from ..recipe.plan import open_recipe_config
from ..science import tone
from ..science.curve import Floats
from .batch import Failures, OnError

MAX_LUTS = 24
_RECIPE = "Your recipe"
_HDR_STOPS = -0.53  # HDR has grey at 26 cd/m2 (ITU-R BT.2408), where SDR's white is 100.


@dataclass(frozen=True)
class Previewed:
    path: Path
    frame: int  # Of a contact sheet, its first picture's.
    panels: tuple[str, ...]
    notes: tuple[str, ...]
    pages: tuple[Path, ...] = ()  # All that were written, of which `path` is the first.
    space: str | None = None  # Of a single input.
    space_reason: str | None = None


class _Shot(NamedTuple):
    number: int
    signal: Floats
    space: DetectedSpace
    notes: list[str]


def _shot(
    found: Input, router: PipelineSelector, reading: ReadOptions, frame: int | None, box: Size
) -> _Shot:
    source, recipe = open_input(found, reading), router.recipe
    picture = read_frame(source, frame)
    space = router.detect_space(found, source.info, picture, reading.range)
    picture = picture.at_range(space.range)
    size = fit_in_box(picture.size, float(source.info.metadata.pixel_aspect), box)
    notes = [
        *input_warnings.picture_warnings(picture, space, recipe.in_levels),
        *router.warnings_for(space),
    ]
    return _Shot(picture.number, picture.signal(size), space, notes)


def _light_only(recipe: Recipe) -> Recipe:
    """The recipe's source and light, with no look and no output."""
    kept = ["source", "config", "via", "in_levels", "exposure", "contrast", "saturation", "cat"]
    kept += ["correction", "white_balance", "camera_white_balance", "tint"]
    return Recipe(**{name: getattr(recipe, name) for name in kept})


def _is_own(recipe: Recipe) -> bool:
    """Whether the recipe says more than its light."""
    names_output = recipe.config or recipe.target or recipe.display or recipe.view
    return bool(recipe.looks or (names_output and not recipe.shows_false_colour))


def _recipes(
    recipe: Recipe, luts: list[Look], clip_code: int | None, clip_stops: float | None
) -> list[tuple[str, Recipe]]:
    """Each panel's label and recipe. The light's flags act on all of them."""
    light = _light_only(recipe)
    ours = replace(light, config=None, via=None)
    panels = []
    if recipe.config is None or extend.is_nikon_name(recipe.source):
        panels += [("Video", replace(ours, view=names.VIDEO_VIEW)), ("ACES 2.0", ours)]
    if _is_own(recipe):
        panels.append((_RECIPE, replace(recipe, out_levels="full")))
    panels += [(Path(lut.name).name, replace(light, look=lut)) for lut in luts]
    code, stops = clip_code or recipe.clip_code, clip_stops or recipe.clip_stops
    bands = replace(light, false_colour=True, clip_code=code, clip_stops=stops)
    return [*panels, ("False colour", bands)]


@cache
def _on_sdr(space: str, kind: str) -> Pipeline:
    """A finished picture as the sheet can show it."""
    if kind == "hdr":
        return make_pipeline(Recipe(source=space, exposure=_HDR_STOPS, view=names.VIDEO_VIEW))
    return make_pipeline(
        Recipe(source=space, target=space if space != names.P3_DISPLAY else names.SRGB_DISPLAY)
    )


def _finished(shot: _Shot, router: PipelineSelector) -> Floats:
    if router.passes_through(shot.space) and shot.space.kind == "sdr":
        pipeline = router.pipeline(shot.space)
        shot.notes.extend(pipeline.notes)
        return pipeline.evaluate(shot.signal)
    if not stated_space.bundled_config().getColorSpace(shot.space.name):
        return shot.signal
    return _on_sdr(shot.space.name, shot.space.kind).evaluate(shot.signal)


def _panels(shot: _Shot, recipes: list[tuple[str, Recipe]]) -> Iterable[sheet.Panel]:
    for label, recipe in recipes:
        pipeline = make_pipeline(recipe)
        if label == _RECIPE:
            label += ": " + ", ".join(
                [*(look.name for look in pipeline.plan.looks), pipeline.plan.output.label]
            )
        shot.notes.extend(pipeline.notes)
        yield sheet.Panel(label, pipeline.evaluate(shot.signal), recipe.shows_false_colour)


def _contact(shot: _Shot, router: PipelineSelector) -> Floats:
    if shot.space.is_display_referred:
        return _finished(shot, router)
    pipeline = router.pipeline(shot.space)
    shot.notes.extend(pipeline.notes)
    return pipeline.evaluate(shot.signal)


@dataclass(frozen=True)
class _Request:
    pages: list[Path]
    router: PipelineSelector
    reading: ReadOptions
    frame: int | None
    force: bool

    def single(
        self, found: Input, luts: list[files.StrPath], code: int | None, stops: float | None
    ) -> Previewed:
        shot = _shot(found, self.router, self.reading, self.frame, (sheet.PANEL, sheet.PANEL))
        space, signal, (path,) = shot.space, shot.signal, self.pages
        panels = [sheet.Panel("As recorded", signal)]
        with prefix_errors(found.path):
            recipe = self.router.recipe_for(space)
        if space.is_display_referred:
            label = "HDR, as an SDR display can show it" if space.kind == "hdr" else "As it passes"
            panels.append(sheet.Panel(label, _finished(shot, self.router)))
            shot.notes.extend(["--lut is for a log, so it is left out."] * bool(luts))
            recipe = Recipe(source=recipe.source, config=recipe.config, via=recipe.via)
        else:
            light, config = _light_only(self.router.recipe), self.router.config
            typed = (replace(light, look=Look(lut, display=True)) for lut in luts)
            looks = [with_look_spaces(each, config)[0].looks[0] for each in typed]
            panels += _panels(shot, _recipes(recipe, looks, code, stops))
        linear = make_pipeline(replace(_light_only(recipe), target=names.N_GAMUT))
        trace = sheet.waveform(
            linear.evaluate(signal) @ tone.luminance_weights(), signal.shape[1::-1]
        )
        panels.append(sheet.Panel("Waveform: luminance, in stops from 18% grey", trace))
        title = " ".join(
            [f"{found.path.name}, frame {shot.number}, {space.name}.", *linear.header_lines]
        )
        notes = tuple(dict.fromkeys(shot.notes))
        files.write_all(
            {path: tagging.encode_sheet(path, sheet.compose(title, panels, notes))}, self.force
        )
        labels = tuple(panel.label for panel in panels)
        return Previewed(path, shot.number, labels, notes, (path,), space.name, space.reason)

    def contacts(self, inputs: list[Input], failures: Failures) -> Previewed:
        contents, labels, numbers, notes = {}, [], [], []
        for page, path in enumerate(self.pages):
            panels = []
            for found in inputs[page * sheet.CONTACTS :][: sheet.CONTACTS]:
                label = f"{found.path.absolute().parent.name}/{found.path.name}"
                panel = sheet.Panel(label, np.zeros((*sheet.CONTACT[::-1], 3)), caption="Refused")
                with failures.caught(found.path):
                    shot = _shot(found, self.router, self.reading, self.frame, sheet.CONTACT)
                    with prefix_errors(found.path):
                        pixels = _contact(shot, self.router)
                    caption = shot.space.name + ". See the warning" * bool(shot.notes)
                    panel = sheet.Panel(label, pixels, caption=caption)
                    notes += [f"{found.path}: {note}" for note in shot.notes]
                    numbers.append(shot.number)
                panels.append(panel)
            labels += [panel.label for panel in panels]
            label = self.router.default_pipeline.plan.output.label
            title = f"{label}. Page {page + 1} of {len(self.pages)}."
            contents[path] = tagging.encode_sheet(
                path, sheet.compose(title, panels, (), sheet.CONTACT_COLUMNS)
            )
        if not numbers:
            raise NLogError(f"{self.pages[0]}: no input could be shown")
        files.write_all(contents, self.force)
        return Previewed(self.pages[0], numbers[0], (*labels,), (*notes,), (*self.pages,))


def _page_path(path: Path, number: int) -> Path:
    return path if number == 1 else path.with_stem(f"{path.stem}_{number}")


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
    """Write the sheet. Several inputs give a contact sheet, whose second page ends in `_2`.

    Each of `luts` is taken to go to a display, from N-Log or from the recipe's stated source.
    """
    path, recipe, luts = Path(out), recipe or Recipe(), list(luts)
    sheet.require_format(path)
    if len(luts) > MAX_LUTS:
        raise NLogError(f"{out}: a sheet takes up to {MAX_LUTS} LUTs")
    unfound: list[NLogError] = []
    if not (inputs := find_inputs(source, unfound, on_skip)):
        raise unfound[0] if unfound else NLogError(f"{out}: there is nothing to show")
    if len(inputs) > 1 and luts:
        raise NLogError(
            "--lut adds a panel for one input; for several, give --look FILE --display-look"
        )
    starts = enumerate(inputs[:: sheet.CONTACTS], 1)
    pages = [_page_path(path, number) for number, _ in starts]
    for page in pages:
        check_not_an_input(page, inputs)
        files.check_may_overwrite(page, force)
    for lut in luts:
        files.require_file(lut)
    failures = Failures(on_error)
    for error in unfound:
        failures.append(error)
    shown = replace(recipe, out_levels="full")
    if len(inputs) > 1:
        if shown.shows_false_colour:
            shown = replace(
                shown,
                clip_code=clip_code or shown.clip_code,
                clip_stops=clip_stops or shown.clip_stops,
            )
        elif not (recipe.config or recipe.names_output):
            shown = replace(shown, view=names.VIDEO_VIEW)
    with transforms.ocio_errors_as_messages(recipe.config or out):
        request = _Request(
            pages,
            PipelineSelector(shown, open_recipe_config(shown)),
            ReadOptions(range, matrix),
            frame,
            force,
        )
        if len(inputs) == 1:
            result = request.single(inputs[0], luts, clip_code, clip_stops)
        else:
            result = request.contacts(inputs, failures)
    if (
        provenance.is_converted_file(stale := _page_path(path, len(pages) + 1), provenance.SHEET)
        and len(inputs) > 1
    ):
        result = replace(
            result, notes=(*result.notes, f"{stale} is left from an earlier, longer sheet.")
        )
    failures.finish()
    return result
