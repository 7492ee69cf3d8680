"""`nlog-ocio match`: correct a shot, or match it to another, from a filmed colour chart."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .. import files, transforms
from ..baking.render import DEFAULT_SIZE_3D
from ..errors import NLogError, join_with_and, prefix_errors
from ..footage.measuring import clipping
from ..footage.measuring import sheet as sheets
from ..footage.source import ReadOptions
from ..footage.writing import tagging
from ..footage.writing.outputs import check_not_an_input
from ..lut.formats import format_for_path
from ..lut.table import lattice
from ..matching import advice, draw, published, shots
from ..matching.fit import differences
from ..matching.grid import CLASSIC_SHAPE, check_shape
from ..matching.shots import Corners, Shot, ShotRequest
from ..matching.solve import Solution, to_published, to_reference
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science import tone
from ..science.curve import Floats
from .bake import Baked, render_luts

_MAX_LUT_ERROR = 0.25  # The mean CIEDE2000 above which a 3D LUT is given more points.
_LARGER_LUT_SIZE = 65
_3D_EXTENSIONS = (".cube", ".spi3d", ".3dl")
_LUT_TEST_SIDE = 60  # The LUT is tested on about this many pixels of the shot each way.
_MATRIX_DECIMALS = 9

Row = tuple[float, ...]


@dataclass(frozen=True)
class Difference:
    """The mean and the largest CIEDE2000 over the patches that were used."""

    mean: float
    max: float


@dataclass(frozen=True)
class MatchedPatch:
    """One patch of the chart. Its colours are RGB in linear N-Gamut.

    Attributes:
        name: Its name on a ColorChecker, or its row and column.
        shot: Its colour as filmed.
        corrected: Its colour after the correction.
        wanted: Its published colour, or its colour in the reference.
        error: Its CIEDE2000, measured as for `Matched.after`.
        left_out: None if it was used, or else "clipped", "noisy", "covered" or "does not fit".
    """

    name: str
    shot: Row
    corrected: Row
    wanted: Row
    error: float
    left_out: str | None


@dataclass(frozen=True)
class Matched:
    """The result of `match`.

    Attributes:
        path: The LUT that was written.
        space: The colour space in which the shot was read.
        space_reason: Why it was read in that colour space.
        target: The chart's edition, or the reference's name and colour space.
        correction: "matrix", or "balance" for exposure and white balance alone.
        matrix: The whole correction, as three rows in linear N-Gamut.
        exposure: How far the correction moves a grey, in stops.
        before: The error of the shot as filmed.
        balanced: The error after exposure and white balance alone, measured as for `after`.
        after: The error after the correction. Each patch is predicted by a fit that did not see
            it, and the effects in `kept_out` are taken out.
        uneven_stops: How much the light varies across the chart, in stops.
        flare: The stray light on the chart on average, as a share of white.
        corners: The centres of the four corner patches, as (x, y) in pixels.
        reference_corners: The same for the reference, or None.
        patches: Each patch, in reading order.
        lut: The LUT's own report, as `bake` returns it.
        sheet: The check sheet that was written, or None.
        notes: The warnings.
        correction_needed: False if the change was within noise. `matrix` is then the identity.
        reliable: False if a warning says that the result is unreliable or the range is wrong.
        uncertainty: How far the fit is expected to be from the truth, in CIEDE2000.
        uneven_colour: How far the light's colour strays from that at the centre, in CIEDE2000.
        glare: How much the stray light varies across the chart, as a share of white.
        kept_out: The effects that were kept out of the correction, and out of `after`.
        view: The view through which a finished reference was compared, or None. All the errors
            are then measured through it.
        frame: The number of the frame that was measured.
        reference_frame: The same for the reference, or None.
    """

    path: Path
    space: str
    space_reason: str
    target: str
    correction: str
    matrix: tuple[Row, ...]
    exposure: float
    before: Difference
    balanced: Difference
    after: Difference
    uneven_stops: float
    flare: float
    corners: tuple[Row, ...]
    reference_corners: tuple[Row, ...] | None
    patches: tuple[MatchedPatch, ...]
    lut: Baked
    sheet: Path | None
    notes: tuple[str, ...]
    correction_needed: bool
    reliable: bool
    uncertainty: float
    uneven_colour: float
    glare: float
    kept_out: tuple[str, ...]
    view: str | None
    frame: int
    reference_frame: int | None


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
    """Measure the colour chart in a shot, and write a LUT that corrects the shot.

    The LUT goes from the shot's colour space back to the same space, unless the recipe names an
    output such as a view.

    Args:
        source: The clip, still or image sequence that shows the chart.
        out: The LUT to write. Its extension chooses the format.
        recipe: The shot's colour space, if it is not to be detected, and whatever the LUT should
            do after the correction. Its view is also used to compare with a finished reference.
        reference: Another shot of the same chart. Without it, the target is the ColorChecker's
            published colours.
        reference_from: The reference's colour space, if it is not to be detected.
        corners: The centres of the four corner patches, clockwise from dark skin, as (x, y) in
            pixels or in fractions of the picture. Without them, the chart is searched for.
        reference_corners: The same for the reference.
        grid: The rows and columns of a chart that is not a ColorChecker. It needs both sets of
            corners.
        frame: The number of the frame to measure. The default is the first, or if that has no
            chart, the first of several across the clip that has one.
        reference_frame: The same for the reference.
        range: "full" or "legal", if the shot's range is not to be detected.
        reference_range: The same for the reference.
        matrix: The shot's YCbCr matrix, "bt709", "bt2020" or "bt601", in place of its tag.
        sheet: A .png, .jpg or .tif file on which to draw the sampled squares and the patches.
        force: Whether to overwrite files that nlog-ocio did not generate.

    Returns:
        A `Matched`, which holds the correction, its errors and the warnings.

    Raises:
        NLogError: An option or a file is unusable, no chart is found, or too few of its patches
            can be used. Nothing is written.
    """
    lut_path = Path(out)
    sheet_path = None if sheet is None else Path(sheet)
    recipe = recipe or Recipe()

    # Validate the options.
    format_for_path(lut_path)
    reference_options = (reference_from, reference_corners, reference_frame, reference_range)
    if reference is None and any(option is not None for option in reference_options):
        raise NLogError(
            "The options that start with --reference- need --reference, which names the other shot."
        )
    shape = _free_chart_shape(grid, corners, reference_corners)

    # Plan what to read and what to write.
    reading = ReadOptions(range, matrix)
    requests = [ShotRequest(shots.one_input(source), recipe, reading, frame, corners)]
    if reference is not None:
        reference_request = ShotRequest(
            shots.one_input(reference),
            _reference_recipe(recipe, reference_from),
            ReadOptions(reference_range),
            reference_frame,
            reference_corners,
            is_reference=True,
        )
        requests.append(reference_request)
    _check_outputs(lut_path, sheet_path, requests, force)

    with transforms.ocio_errors_as_messages(recipe.config or source):
        # Run: measure the chart, fit the correction and render the LUT.
        shot = shots.read_shot(requests[0], shape)
        reference_shot = None if reference is None else shots.read_shot(requests[1], shape)
        with prefix_errors(shot.path):
            if reference_shot:
                solution = to_reference(shot, reference_shot, recipe, is_colorchecker=shape is None)
            else:
                solution = to_published(shot)
        lut_recipe = _lut_recipe(recipe, shot, solution, lut_path)
        contents, (lut,) = render_luts({lut_path: lut_recipe}, force)

        # Report.
        patch_names = _patch_names(shape)
        warnings = (
            *advice.all_warnings(shot, solution, patch_names, recipe.contrast),
            *_clipping_warnings(shot, lut_recipe),
            *lut.notes,
        )
        result = _result(shot, solution, patch_names, lut, sheet_path, warnings)
        if sheet_path:
            pixels = draw.check_sheet(shot, solution, _sheet_title(result), warnings)
            contents[sheet_path] = tagging.encode_sheet(sheet_path, pixels)
    files.write_all(contents, force)
    return result


def _free_chart_shape(
    grid: tuple[int, int] | None, corners: Corners | None, reference_corners: Corners | None
) -> tuple[int, int] | None:
    """Return the rows and columns if any chart will do, or None if it must be a ColorChecker.

    Any chart will do whenever both sets of corners are given, and the shape is then 4x6 by default.
    It raises NLogError for an impossible grid, or for one other than 4x6 without both sets.
    """
    shape = (grid[0], grid[1]) if grid else CLASSIC_SHAPE
    check_shape(*shape)
    if corners is not None and reference_corners is not None:
        return shape
    if shape != CLASSIC_SHAPE:
        raise NLogError(
            "--grid is for matching two shots of any chart. Also give --reference, --corners and "
            "--reference-corners."
        )
    return None


def _reference_recipe(recipe: Recipe, reference_from: str | None) -> Recipe:
    """Return the recipe for reading the reference, which shares only the shot's config.

    It also shares `via`. Without `reference_from`, the colour space is left to be detected.
    """
    if reference_from:
        return Recipe(source=reference_from, config=recipe.config, via=recipe.via)
    return Recipe(config=recipe.config, via=recipe.via)


def _check_outputs(
    lut_path: Path, sheet_path: Path | None, requests: list[ShotRequest], force: bool
) -> None:
    """Raise NLogError if the LUT or the sheet may not be written."""
    paths = [lut_path]
    if sheet_path is not None:
        sheets.require_format(sheet_path)
        paths.append(sheet_path)
    for path in paths:
        check_not_an_input(path, [request.input for request in requests])
        files.check_may_overwrite(path, force)


def _patch_names(shape: tuple[int, int] | None) -> list[str]:
    """Return the ColorChecker's names, or the rows and columns of any other chart."""
    if shape is None:
        return published.patch_names()
    return [f"row {row + 1}, column {column + 1}" for row, column in np.ndindex(shape)]


def _lut_recipe(recipe: Recipe, shot: Shot, solution: Solution, path: Path) -> Recipe:
    """Return the user's recipe with the correction in it, and with an output if it had none.

    That output is the shot's own colour space. In that case only, a format in `_3D_EXTENSIONS` gets
    a 3D LUT. It has 65 points if no size was given, the shot is not linear, and the default size is
    too coarse.
    """
    correction = _rounded_rows(solution.choice.matrix, _MATRIX_DECIMALS)
    recipe = replace(recipe, source=shot.source, correction=correction)
    if recipe.names_output:
        return recipe
    # Gains alone would fit in a 1D LUT, but some editors load only 3D LUTs.
    is_3d = recipe.always_3d or path.suffix.lower() in _3D_EXTENSIONS
    recipe = replace(recipe, target=shot.source, always_3d=is_3d)
    may_grow = is_3d and recipe.size is None and not shot.frame.is_linear
    if may_grow and _lut_error(recipe, shot, DEFAULT_SIZE_3D) > _MAX_LUT_ERROR:
        return replace(recipe, size=_LARGER_LUT_SIZE)
    return recipe


def _lut_error(recipe: Recipe, shot: Shot, size: int) -> float:
    """Return the mean CIEDE2000 that a 3D LUT of this size would add to the shot's own colours.

    A large gain bends N-Log's shadows more sharply than a small LUT can follow.
    """
    frame = shot.frame
    width, height = frame.size
    row_step = max(1, height // _LUT_TEST_SIDE)
    column_step = max(1, width // _LUT_TEST_SIDE)
    pixels = frame.signal[::row_step, ::column_step].clip(0, 1)
    exact = make_pipeline(recipe).evaluate
    baked = transforms.as_function(transforms.lut(exact(lattice(size))))
    return float(differences(frame.to_linear(baked(pixels)), frame.to_linear(exact(pixels))).mean())


def _rounded_rows(values: Floats, decimals: int = 6) -> tuple[Row, ...]:
    """Return a 2D array as rounded tuples. Adding zero turns -0.0 into 0.0."""
    return tuple(tuple(row) for row in (np.round(values, decimals) + 0.0).tolist())


def _difference(errors: Floats, used: np.ndarray) -> Difference:
    """Return the mean and the largest of the used patches' errors, to three decimals."""
    return Difference(round(float(errors[used].mean()), 3), round(float(errors[used].max()), 3))


def _exposure_stops(matrix: Floats) -> float:
    """Return the stops by which the matrix brightens the colour that it turns into neutral grey."""
    luminance = float(tone.luminance_weights() @ np.linalg.solve(matrix, np.ones(3)))
    return round(-float(np.log2(max(luminance, 1e-12))), 3) + 0.0


def _clipping_warnings(shot: Shot, recipe: Recipe) -> list[str]:
    """Warn if the shot has clipped highlights that the LUT would tint."""
    warnings = clipping.clipped_highlights_warnings(shot.picture, shot.space, recipe)
    return [f"{shot.path}: {warning}" for warning in warnings]


def _result(
    shot: Shot,
    solution: Solution,
    patch_names: list[str],
    lut: Baked,
    sheet_path: Path | None,
    warnings: tuple[str, ...],
) -> Matched:
    """Gather what `match` returns."""
    choice = solution.choice
    problem = solution.problem
    reference = solution.reference
    lighting = advice.measure_lighting(choice.best)
    colours = shot.patches.colours
    patch_rows = zip(
        patch_names,
        _rounded_rows(colours),
        _rounded_rows(colours @ choice.matrix.T),
        _rounded_rows(solution.wanted),
        choice.errors.round(3).tolist(),
        solution.faults,
        strict=True,
    )
    return Matched(
        path=lut.path,
        space=shot.space.name,
        space_reason=shot.space.reason,
        target=solution.target,
        correction="matrix" if choice.mixes_channels else "balance",
        matrix=_rounded_rows(choice.matrix, _MATRIX_DECIMALS),
        exposure=_exposure_stops(choice.matrix),
        before=_difference(problem.errors(problem.filmed), problem.used),
        balanced=_difference(choice.balanced.errors, problem.used),
        after=_difference(choice.errors, problem.used),
        uneven_stops=round(lighting.uneven_stops, 3),
        flare=round(lighting.flare, 5) + 0.0,
        corners=_rounded_rows(shot.grid.corners, 1),
        reference_corners=_rounded_rows(reference.grid.corners, 1) if reference else None,
        patches=tuple(MatchedPatch(*row) for row in patch_rows),
        lut=lut,
        sheet=sheet_path,
        notes=warnings,
        correction_needed=choice.is_needed,
        reliable=solution.is_reliable,
        uncertainty=round(choice.uncertainty, 3),
        uneven_colour=round(lighting.uneven_colour, 3),
        glare=round(lighting.glare, 5),
        kept_out=tuple(advice.kept_out(choice.best.model)),
        view=solution.view.name if solution.view else None,
        frame=shot.picture.number,
        reference_frame=reference.picture.number if reference else None,
    )


def _sheet_title(result: Matched) -> str:
    """Return the target, followed by the errors or by why they are not shown."""
    if not result.reliable:
        return f"Target: {result.target}. The result is unreliable."
    if not result.correction_needed:
        return f"Target: {result.target}. No correction is needed."
    errors = f"{result.before.mean:.1f} before, {result.after.mean:.1f} after"
    if result.kept_out:
        errors += f" (not counting {join_with_and(result.kept_out)})"
    return f"Target: {result.target}. Mean CIEDE2000: {errors}."
