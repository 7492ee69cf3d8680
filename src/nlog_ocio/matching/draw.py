"""Draw the sheet on which a user checks a match."""

from collections.abc import Callable, Sequence

import numpy as np

from ..config import names
from ..footage.measuring import sheet
from ..footage.picture import fit_in_box, picture_from_rgb
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science.curve import Floats
from .sample import Frame
from .shots import Shot
from .solve import Solution
from .view import light_to_sheet

_USED_COLOUR = (1, 1, 1)
_LEFT_OUT_COLOUR = (1, 0.1, 0.1)
_BACKGROUND = 0.11
_OUTLINE_POINTS = 64  # Along each side of a sampled square.
_GAP_PIXELS = 5


def _thumbnail(frame: Frame) -> Floats:
    """Return the frame at the size of a panel, in linear N-Gamut."""
    size = fit_in_box(frame.size, frame.pixel_aspect, (sheet.PANEL_SIDE, sheet.PANEL_SIDE))
    return frame.to_linear(picture_from_rgb(0, frame.signal).signal(size))


def _with_outlines(picture: Floats, shot: Shot, used: np.ndarray) -> Floats:
    """Return a copy of the shot's thumbnail with each sampled square outlined.

    The outline is white where `used` is true, and red elsewhere.
    """
    size = np.array(picture.shape[1::-1])
    result = picture.copy()
    for square, is_used in zip(shot.grid.sample_points(_OUTLINE_POINTS), used, strict=True):
        outline = np.concatenate([square[0], square[-1], square[:, 0], square[:, -1]])
        x, y = (outline / shot.frame.size * size).astype(int).clip(0, size - 1).T
        result[y, x] = _USED_COLOUR if is_used else _LEFT_OUT_COLOUR
    return result


def _swatches(stripes: Floats, shape: tuple[int, int], used: np.ndarray, height: int) -> Floats:
    """Draw each patch as upright stripes, with a red bar under a patch that was left out.

    `stripes` holds display colours, shape (patches, stripes, 3).
    """
    rows, columns = shape
    cell_width = sheet.PANEL_SIDE // columns
    cell_height = max(height // rows, 3 * _GAP_PIXELS)
    swatch_width = cell_width - _GAP_PIXELS
    canvas = np.full((rows * cell_height, columns * cell_width, 3), _BACKGROUND, dtype=np.float32)
    stripe_of_pixel = np.arange(swatch_width) * stripes.shape[1] // swatch_width
    for index, colours in enumerate(stripes):
        top = index // columns * cell_height
        left = index % columns * cell_width
        swatch = canvas[top : top + cell_height - _GAP_PIXELS, left : left + swatch_width]
        swatch[:] = colours[stripe_of_pixel]
        if not used[index]:
            swatch[-_GAP_PIXELS:] = _LEFT_OUT_COLOUR
    return canvas


def check_sheet(shot: Shot, solution: Solution, title: str, warnings: Sequence[str]) -> np.ndarray:
    """Return the sheet as 8-bit RGB: the shot before and after, the reference, and the patches.

    Pictures go through the comparison's view if it has one, or else through Video. The recipe's
    other options, such as exposure and looks, are not shown.
    """
    view: Callable[[Floats], Floats]
    view = make_pipeline(Recipe(source=names.N_GAMUT, view=names.VIDEO_VIEW)).evaluate
    if solution.view:
        view = solution.view.to_sheet
    matrix = solution.choice.matrix
    used = solution.problem.used
    scene = _thumbnail(shot.frame)
    panels = [
        sheet.Panel("As shot, with the sampled squares", _with_outlines(view(scene), shot, used)),
        sheet.Panel("Corrected", view(scene @ matrix.T)),
    ]
    reference = solution.reference
    if reference:
        thumbnail = _thumbnail(reference.frame)
        picture = light_to_sheet(thumbnail) if solution.view else view(thumbnail)
        panels.append(sheet.Panel("The reference", _with_outlines(picture, reference, used)))
    colours = shot.patches.colours
    stripes = view(np.stack([colours, colours @ matrix.T, solution.wanted], axis=1))
    swatches = _swatches(stripes, shot.grid.shape, used, len(scene))
    panels.append(sheet.Panel("Each patch: before, after and wanted. Red: left out", swatches))
    return sheet.compose(title, panels, warnings, columns=2)
