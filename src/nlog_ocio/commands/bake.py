"""`nlog-ocio bake`: write a LUT, and measure its error."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import PyOpenColorIO as ocio

from .. import files, transforms
from ..baking.measure import Measurement, measure_lut
from ..baking.render import render
from ..errors import NLogError, prefix_errors
from ..lut.formats import format_for_path
from ..recipe.options import Recipe
from ..recipe.plan import open_recipe_config

MAX_SET_SIZE = 41


@dataclass(frozen=True)
class Baked:
    """The report on one LUT.

    Attributes:
        path: The LUT file.
        source: The name of the colour space that the LUT takes.
        output: The colour space, or the display and view, that it gives.
        exposure: Its change of exposure, in stops.
        kind: "1D", "3D", or "exact" for a .clf file of matrices and curves.
        size: The entries of a 1D LUT or the points a side of a 3D LUT. None if it is exact.
        fitted: Whether the nodes were fitted, and not only sampled.
        notes: Warnings, as sentences.
        measurement: The LUT's error, or None if it was not measured.
    """

    path: Path
    source: str
    output: str
    exposure: float
    kind: str
    size: int | None
    fitted: bool
    notes: tuple[str, ...]
    measurement: Measurement | None


def bake(
    out: files.StrPath, recipe: Recipe | None = None, *, force: bool = False, measure: bool = True
) -> Baked:
    """Write one LUT, and report its error.

    Args:
        out: The file to write. Its extension chooses the format: .cube, .spi1d, .spi3d, .3dl,
            .csp or .clf.
        recipe: How to convert colour. The default is N-Log to the ACES 2.0 view for Rec.709.
        force: Also overwrite a file that nlog-ocio did not generate.
        measure: Read the LUT back and compare it with the exact transform.

    Returns:
        A `Baked` with the file's `path`, the names of its `source` and `output`, its `exposure` in
        stops, its `kind` ("1D", "3D" or "exact") and `size`, whether it was `fitted`, the warnings
        in `notes`, and the `measurement`. That is None if `measure` is false. Otherwise it has
        `error` (on Rec.709 colours) and `error_anywhere`, each with `metric`, `mean`, `p99` and
        `max`, and `landmarks`, the RGB that the LUT gives for "black", "grey" and "white".

    Raises:
        NLogError: If a name or file in the recipe is wrong, the format cannot hold the result, or
            `out` cannot be written or may not be overwritten. Nothing is written then.
    """
    return _bake_all({Path(out): recipe or Recipe()}, force, measure)[0]


def bake_set(
    out: files.StrPath,
    exposures: Iterable[float],
    recipe: Recipe | None = None,
    *,
    force: bool = False,
    measure: bool = True,
) -> list[Baked]:
    """Write one LUT for each of several exposures.

    Args:
        out: The name to which each exposure is added: `a.cube` gives `a_-1ev.cube` and so on.
        exposures: From 1 to 41 exposures, in stops. They replace the recipe's own exposure.
        recipe: How to convert colour. The default is N-Log to the ACES 2.0 view for Rec.709.
        force: Also overwrite files that nlog-ocio did not generate.
        measure: Read each LUT back and compare it with the exact transform.

    Returns:
        One `Baked` for each file, in the order of the exposures. `bake` describes its fields.
        An exposure that is given twice makes only one file.

    Raises:
        NLogError: As `bake` does, or if there are too few or too many exposures. If one LUT
            fails, none is written.
    """
    # Refuse an unknown format under the name that the user gave.
    format_for_path(out)
    # Adding zero turns -0.0 into 0.0, so that no file is named "_-0ev".
    all_stops = [float(exposure) + 0.0 for exposure in exposures]
    if not 1 <= len(all_stops) <= MAX_SET_SIZE:
        raise NLogError(
            f"{out}: {len(all_stops)} exposures were given. Give from 1 to {MAX_SET_SIZE}."
        )

    base_path = Path(out)
    recipes = {}
    for stops in all_stops:
        path = base_path.with_stem(f"{base_path.stem}_{stops:+g}ev")
        recipes[path] = replace(recipe or Recipe(), exposure=stops)
    return _bake_all(recipes, force, measure)


def render_luts(
    recipes: Mapping[Path, Recipe], force: bool, measure: bool = True
) -> tuple[dict[Path, bytes], list[Baked]]:
    """Return each LUT's bytes and its report, without writing. The recipes share one config.

    The config is that of the first recipe. An unknown format, or a path that may not be
    overwritten, raises `NLogError` before any LUT is rendered.
    """
    for path, recipe in recipes.items():
        _check_output(path, recipe, force)
    first_recipe = next(iter(recipes.values()))
    config = open_recipe_config(first_recipe)

    contents = {}
    reports = []
    for path, recipe in recipes.items():
        contents[path], report = _render_lut(path, recipe, config, measure)
        reports.append(report)
    return contents, reports


def _bake_all(recipes: Mapping[Path, Recipe], force: bool, measure: bool) -> list[Baked]:
    """Render every LUT, then write them all, and return their reports."""
    contents, reports = render_luts(recipes, force, measure)
    files.write_all(contents, force)
    return reports


def _check_output(path: Path, recipe: Recipe, force: bool) -> None:
    """Refuse an unknown format, or a file that must not be replaced, before any work is done.

    Without `force`, a LUT may not replace one of the recipe's own look files either.
    """
    format_for_path(path)
    files.check_may_overwrite(path, force)
    for look in recipe.looks:
        files.check_not_the_input(path, look.name, force)


def _render_lut(
    path: Path, recipe: Recipe, config: ocio.Config, measure: bool
) -> tuple[bytes, Baked]:
    """Return one LUT's bytes and its report. `path` chooses the format, and is not written."""
    lut_format = format_for_path(path)
    measurement = None
    with transforms.ocio_errors_as_messages(recipe.config or path), prefix_errors(path):
        lut = render(recipe, config, lut_format)
        if measure:
            measurement = measure_lut(lut.pipeline, lut.data, lut_format.extension)
    report = Baked(
        path=path,
        source=lut.pipeline.plan.source.name,
        output=lut.pipeline.plan.output.label,
        exposure=recipe.exposure,
        kind=lut.kind,
        size=lut.size,
        fitted=lut.fitted,
        notes=lut.notes,
        measurement=measurement,
    )
    return lut.data, report
