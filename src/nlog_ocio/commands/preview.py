"""`nlog-ocio preview`: one frame through the views, a recipe and the user's LUTs, on one sheet."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from .. import files, images, transforms
from ..config import extend, names
from ..errors import NLogError
from ..footage.measuring import checks, sheet
from ..footage.picture import scaled
from ..footage.reading.inputs import expand, open_input
from ..footage.source import CONVERTED, Reading, one_picture
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science import tone

EXTENSIONS = (".png", ".jpg", ".jpeg", ".tif", ".tiff")
MAX_LUTS = 24
_RECIPE = "Your recipe"


@dataclass(frozen=True)
class Previewed:
    path: Path
    frame: int
    panels: tuple[str, ...]
    notes: tuple[str, ...]


def _light_only(recipe: Recipe) -> Recipe:
    """The recipe's source and light, with no look and no output."""
    kept = ["source", "config", "via", "in_levels", "exposure", "contrast", "saturation", "cat"]
    kept += ["white_balance", "camera_white_balance", "tint"]
    return Recipe(**{name: getattr(recipe, name) for name in kept})


def _recipes(
    recipe: Recipe, luts: list[files.StrPath], clip_code: int | None, clip_stops: float | None
) -> list[tuple[str, Recipe]]:
    """Each panel's label and recipe. The light's flags act on all of them."""
    light = _light_only(recipe)
    ours = replace(light, config=None, via=None)
    panels = []
    if recipe.config is None or extend.is_nikon_name(recipe.source):
        panels += [("Video", replace(ours, view=names.VIDEO_VIEW)), ("ACES 2.0", ours)]
    names_output = recipe.config or recipe.target or recipe.display or recipe.view
    if recipe.look or (names_output and not recipe.shows_false_colour):
        panels.append((_RECIPE, replace(recipe, out_levels="full")))
    panels += [(Path(lut).name, replace(light, look=lut, display_look=True)) for lut in luts]
    code, stops = clip_code or recipe.clip_code, clip_stops or recipe.clip_stops
    bands = replace(light, false_colour=True, clip_code=code, clip_stops=stops)
    return [*panels, ("False colour", bands)]


def preview(
    source: files.StrPath,
    out: files.StrPath,
    recipe: Recipe | None = None,
    *,
    frame: int | None = None,
    luts: Iterable[files.StrPath] = (),
    clip_code: int | None = None,
    clip_stops: float | None = None,
    range: str = "full",
    matrix: str | None = None,
    force: bool = False,
) -> Previewed:
    """Write the sheet. Each of `luts` is taken to go from the source's signal to a display."""
    path, recipe, luts, reading = Path(out), recipe or Recipe(), list(luts), Reading(range, matrix)
    if path.suffix.lower() not in EXTENSIONS:
        raise NLogError(f"{out}: end the name in one of {', '.join(EXTENSIONS)}")
    if len(luts) > MAX_LUTS:
        raise NLogError(f"{out}: a sheet takes up to {MAX_LUTS} LUTs")
    found, *others = expand(source)
    if others:
        raise NLogError(
            f"{source}: it holds {len(others) + 1} inputs; name one, such as {found.path}"
        )
    if any(files.same_file(path, each) for each in found.files):
        raise NLogError(f"{out}: this is the input, and is never overwritten")
    files.guard(path, force)
    for lut in luts:
        files.require_file(lut)
    footage = open_input(found, reading)
    picture = one_picture(footage, frame)
    size = scaled(picture.size, max(2, sheet.PANEL * picture.size[0] // max(picture.size)))
    signal = picture.signal(size)

    with transforms.reporting(recipe.config or out):
        linear = make_pipeline(replace(_light_only(recipe), target=names.N_GAMUT))
        notes = checks.notes(footage.facts, picture, linear.plan, reading)
        panels = [sheet.Panel("As recorded", signal)]
        for label, each in _recipes(recipe, luts, clip_code, clip_stops):
            pipeline = make_pipeline(each)
            if label == _RECIPE:
                label += ": " + "".join(f"{look.name}, " for look in pipeline.plan.looks)
                label += pipeline.plan.output.label
            notes += pipeline.notes
            panels.append(sheet.Panel(label, pipeline.exact(signal), each.shows_false_colour))
        trace = sheet.waveform(linear.exact(signal) @ tone.luminance_weights(), size)
    panels.append(sheet.Panel("Waveform: luminance, in stops from 18% grey", trace))

    title = " ".join([f"{found.path.name}, frame {picture.number}.", *linear.words])
    notes = list(dict.fromkeys(notes))
    pixels = sheet.compose(title, panels, notes)
    said = {"ImageDescription": CONVERTED + "a preview sheet"}
    files.write_all({path: images.render(path.suffix.lower(), pixels, said)}, force)
    return Previewed(path, picture.number, tuple(panel.label for panel in panels), tuple(notes))
