"""`nlog-ocio match`: correct a shot, or match it to another, from a filmed colour chart."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .. import files, transforms
from ..baking.render import DEFAULT_SIZE_3D
from ..errors import NLogError, prefix_errors
from ..footage.measuring import sheet as sheets
from ..footage.source import ReadOptions
from ..footage.writing import tagging
from ..footage.writing.outputs import check_not_an_input
from ..lut.formats import format_for_path
from ..lut.table import lattice
from ..matching import draw, published, shots
from ..matching.choose import Choice
from ..matching.fit import differences
from ..matching.grid import CLASSIC, require_shape
from ..matching.shots import Corners, Request, Shot
from ..matching.solve import Solution, notes_on, to_published, to_reference
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science import tone
from ..science.curve import Floats
from .bake import Baked, render_luts

_MOST_CUBE_ERROR, _LARGER_SIZE = 0.25, 65  # Mean CIEDE2000, and the points a side past that.
Rgb = tuple[float, ...]


@dataclass(frozen=True)
class Difference:
    """In CIEDE2000, over the patches in use."""

    mean: float
    max: float


@dataclass(frozen=True)
class MatchedPatch:
    """Colours are in linear N-Gamut."""

    name: str
    shot: Rgb
    corrected: Rgb
    wanted: Rgb
    error: float  # As in `after`.
    left_out: str | None  # "clipped", "noisy" or "covered".


@dataclass(frozen=True)
class Matched:
    path: Path
    space: str
    space_reason: str
    target: str  # The chart's edition, or the reference and its space.
    correction: str  # "matrix", or "balance" for exposure and white balance alone.
    matrix: tuple[Rgb, ...]  # All of it, in linear N-Gamut.
    exposure: float  # What it does to a grey, in stops.
    before: Difference
    balanced: Difference  # These two are on patches left out, without uneven light and flare.
    after: Difference
    uneven_stops: float
    flare: float
    corners: tuple[Rgb, ...]
    reference_corners: tuple[Rgb, ...] | None
    patches: tuple[MatchedPatch, ...]
    lut: Baked
    sheet: Path | None
    notes: tuple[str, ...]


def _rows(values: Floats, decimals: int = 6) -> tuple[Rgb, ...]:
    return tuple(map(tuple, (np.round(values, decimals) + 0.0).tolist()))


def _difference(errors: Floats, choice: Choice) -> Difference:
    return Difference(*(round(float(f(errors[choice.used])), 3) for f in (np.mean, np.max)))


def _report(
    shot: Shot, reference: Shot | None, solution: Solution, labels: list[str], lut: Baked
) -> Matched:
    choice, fitted, colours = solution.choice, solution.choice.delivered, shot.patches.colours
    columns = map(_rows, (colours, colours @ fitted.matrix.T, solution.wanted))
    rows = zip(labels, *columns, fitted.errors.round(3).tolist(), choice.faults, strict=True)
    grey = float(tone.luminance_weights() @ np.linalg.solve(fitted.matrix, np.ones(3)))
    return Matched(
        path=lut.path,
        space=shot.space.name,
        space_reason=shot.space.reason,
        target=solution.target,
        correction="matrix" if fitted.model.mixes else "balance",
        matrix=_rows(fitted.matrix, 9),
        exposure=round(-float(np.log2(max(grey, 1e-12))), 3) + 0.0,
        before=_difference(
            differences(solution.scale * colours, solution.scale * solution.wanted), choice
        ),
        balanced=_difference(choice.balanced.errors, choice),
        after=_difference(fitted.errors, choice),
        uneven_stops=round(fitted.uneven_stops, 3),
        flare=round(fitted.flare, 5) + 0.0,
        corners=_rows(shot.grid.corners, 1),
        reference_corners=_rows(reference.grid.corners, 1) if reference else None,
        patches=tuple(MatchedPatch(*row) for row in rows),
        lut=lut,
        sheet=None,
        notes=(*shot.notes, *(reference.notes if reference else ()), *lut.notes),
    )


def _cube_error(recipe: Recipe, shot: Shot, size: int) -> float:
    """On the shot's own colours. A large gain bends N-Log's shadows more than a small cube can."""
    exact, frame = make_pipeline(recipe).evaluate, shot.frame
    some = frame.signal[:: max(1, frame.size[1] // 60), :: max(1, frame.size[0] // 60)].clip(0, 1)
    cube = transforms.as_function(transforms.lut(exact(lattice(size))))
    return float(differences(frame.to_scene(cube(some)), frame.to_scene(exact(some))).mean())


def _render(path: Path, recipe: Recipe, shot: Shot, force: bool) -> tuple[dict[Path, bytes], Baked]:
    if not recipe.names_output:
        # Always a cube, even for gains alone, since some editors take no curve.
        is_cube = recipe.always_3d or path.suffix.lower() in (".cube", ".spi3d", ".3dl")
        recipe = replace(recipe, target=shot.source, always_3d=is_cube)
        can_grow = is_cube and recipe.size is None and not shot.frame.is_linear
        if can_grow and _cube_error(recipe, shot, DEFAULT_SIZE_3D) > _MOST_CUBE_ERROR:
            recipe = replace(recipe, size=_LARGER_SIZE)
    contents, (lut,) = render_luts({path: recipe}, force)
    return contents, lut


def match(
    source: files.StrPath,
    out: files.StrPath,
    recipe: Recipe | None = None,
    *,
    reference: files.StrPath | None = None,
    reference_from: str | None = None,
    corners: Corners | None = None,
    reference_corners: Corners | None = None,
    grid: tuple[int, int] | None = None,
    frame: int | None = None,
    reference_frame: int | None = None,
    range: str | None = None,
    reference_range: str | None = None,
    matrix: str | None = None,
    sheet: files.StrPath | None = None,
    force: bool = False,
) -> Matched:
    """Write a LUT from the source's space back to it, or on to an output that the recipe names."""
    path, recipe = Path(out), recipe or Recipe()
    by_hand = corners is not None and reference_corners is not None
    format_for_path(path)
    of_reference = (reference_from, reference_corners, reference_frame, reference_range)
    if reference is None and any(each is not None for each in of_reference):
        raise NLogError("the flags that start with --reference- need --reference")
    shape = (grid[0], grid[1]) if grid else CLASSIC
    require_shape(*shape)
    if shape != CLASSIC and not by_hand:
        raise NLogError(
            "--grid is for two shots: give --reference, --corners and --reference-corners"
        )
    requests = [
        Request(shots.one_input(source), recipe, ReadOptions(range, matrix), frame, corners)
    ]
    if reference is not None:
        theirs = Recipe(config=recipe.config, via=recipe.via)
        theirs = replace(theirs, source=reference_from) if reference_from else theirs
        words = ReadOptions(reference_range), reference_frame, reference_corners
        requests.append(Request(shots.one_input(reference), theirs, *words, is_reference=True))
    if sheet is not None:
        sheets.require_format(Path(sheet))
    for each in map(Path, filter(None, (out, sheet))):
        check_not_an_input(each, [request.found for request in requests])
        files.check_may_overwrite(each, force)

    with transforms.ocio_errors_as_messages(recipe.config or source):
        shot, *others = (shots.take(request, shape if by_hand else None) for request in requests)
        other = others[0] if others else None
        labels = (
            published.names()
            if not by_hand
            else [f"row {row + 1}, column {column + 1}" for row, column in np.ndindex(shape)]
        )
        with prefix_errors(requests[0].found.path):
            solution = (
                to_reference(shot, other, requests[1].found.path) if other else to_published(shot)
            )
            notes = notes_on(solution, labels, bool(other))
        recipe = replace(
            recipe, source=shot.source, correction=_rows(solution.choice.delivered.matrix, 9)
        )
        contents, lut = _render(path, recipe, shot, force)
        result = _report(shot, other, solution, labels, lut)
        result = replace(
            result, notes=(*result.notes, *notes), sheet=Path(sheet) if sheet else None
        )
        if result.sheet:
            change = f"from {result.before.mean:.1f} to {result.after.mean:.1f}"
            change += ", without flare and uneven light" * bool(result.flare or result.uneven_stops)
            title = f"To {result.target}: mean CIEDE2000 {change}."
            pixels = draw.check_sheet(shot, other, solution, title, result.notes)
            contents[result.sheet] = tagging.encode_sheet(result.sheet, pixels)
    files.write_all(contents, force)
    return result
