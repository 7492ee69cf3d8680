"""The sheet by which a user checks a match."""

from collections.abc import Sequence

import numpy as np

from ..config import names
from ..footage.measuring import sheet
from ..footage.picture import fit_in_box, picture_from_rgb
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science.curve import Floats
from ..transforms import ColourFunction
from .grid import Grid
from .sample import Frame
from .shots import Shot
from .solve import Solution

_USED, _LEFT_OUT, _GROUND = (1, 1, 1), (1, 0.1, 0.1), 0.11
_OUTLINE_POINTS, _GAP = 64, 5


def scene_of(frame: Frame) -> Floats:
    size = fit_in_box(frame.size, frame.pixel_aspect, (sheet.PANEL, sheet.PANEL))
    return frame.to_scene(picture_from_rgb(0, frame.signal).signal(size))


def outlined(shown: Floats, frame: Frame, grid: Grid, used: np.ndarray) -> Floats:
    """With each sampled square on it."""
    size, result = np.array(shown.shape[1::-1]), shown.copy()
    for square, is_used in zip(grid.squares(_OUTLINE_POINTS), used, strict=True):
        edge = np.concatenate([square[0], square[-1], square[:, 0], square[:, -1]])
        x, y = (edge / frame.size * size).astype(int).clip(0, size - 1).T
        result[y, x] = _USED if is_used else _LEFT_OUT
    return result


def swatches(
    shape: tuple[int, int],
    stripes: tuple[Floats, ...],
    used: np.ndarray,
    view: ColourFunction,
    height: int,
) -> Floats:
    """Each patch as stripes, side by side. One that was left out has a red bar under it."""
    (rows, columns), shown = shape, view(np.stack(stripes, axis=1))
    wide, high = sheet.PANEL // columns, max(height // rows, 3 * _GAP)
    canvas = np.full((rows * high, columns * wide, 3), _GROUND, dtype=np.float32)
    across = np.arange(wide - _GAP) * len(stripes) // (wide - _GAP)
    for at, colours in enumerate(shown):
        top, left = at // columns * high, at % columns * wide
        cell = canvas[top : top + high - _GAP, left : left + wide - _GAP]
        cell[:] = colours[across]
        if not used[at]:
            cell[-_GAP:] = _LEFT_OUT
    return canvas


def check_sheet(
    shot: Shot, reference: Shot | None, solution: Solution, title: str, notes: Sequence[str]
) -> np.ndarray:
    view = make_pipeline(Recipe(source=names.N_GAMUT, view=names.VIDEO_VIEW)).evaluate
    matrix, used, scene = (
        solution.choice.delivered.matrix,
        solution.choice.used,
        scene_of(shot.frame),
    )
    stripes = (shot.patches.colours, shot.patches.colours @ matrix.T, solution.wanted)
    panels = [
        sheet.Panel(
            "As shot, with the sampled squares",
            outlined(view(scene), shot.frame, shot.grid, used),
        ),
        sheet.Panel("Corrected", view(scene @ matrix.T)),
    ]
    if reference:
        shown = outlined(view(scene_of(reference.frame)), reference.frame, reference.grid, used)
        panels.append(sheet.Panel("The reference", shown))
    patches = swatches(shot.grid.shape, stripes, used, view, len(scene))
    panels.append(sheet.Panel("Each patch: before, after and wanted. Red: left out", patches))
    return sheet.compose(title, panels, notes, columns=2)
