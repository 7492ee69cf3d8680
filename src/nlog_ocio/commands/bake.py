"""`nlog-ocio bake`: write a LUT, and measure it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from .. import files, transforms
from ..baking.measure import Measurement
from ..baking.measure import measure as measure_lut
from ..baking.render import render
from ..errors import NLogError, prefix_errors
from ..lut.formats import format_for_path
from ..recipe.options import Recipe
from ..recipe.plan import open_recipe_config

MAX_SET = 41


@dataclass(frozen=True)
class Baked:
    path: Path
    source: str
    output: str
    exposure: float
    kind: str
    size: int | None
    fitted: bool
    notes: tuple[str, ...]
    measurement: Measurement | None


def render_luts(
    recipes: Mapping[Path, Recipe], force: bool, measure: bool = True
) -> tuple[dict[Path, bytes], list[Baked]]:
    """Each file's bytes and its report, with nothing written."""
    for path, recipe in recipes.items():
        format_for_path(path)
        files.check_may_overwrite(path, force)
        for look in recipe.looks:
            files.check_not_the_input(path, look.name, force)
    config = open_recipe_config(next(iter(recipes.values())))
    contents, results = {}, []
    for path, recipe in recipes.items():
        form = format_for_path(path)
        with transforms.ocio_errors_as_messages(recipe.config or path), prefix_errors(path):
            lut = render(recipe, config, form)
            pipeline = lut.pipeline
            figures = measure_lut(pipeline, lut.data, form.extension) if measure else None
        contents[path] = lut.data
        ends = pipeline.plan.source.name, pipeline.plan.output.label
        results.append(
            Baked(path, *ends, recipe.exposure, lut.kind, lut.size, lut.fitted, lut.notes, figures)
        )
    return contents, results


def _bake_all(recipes: Mapping[Path, Recipe], force: bool, measure: bool) -> list[Baked]:
    contents, results = render_luts(recipes, force, measure)
    files.write_all(contents, force)
    return results


def bake(
    out: files.StrPath, recipe: Recipe | None = None, *, force: bool = False, measure: bool = True
) -> Baked:
    """Write one LUT, in the format that `out`'s extension names."""
    return _bake_all({Path(out): recipe or Recipe()}, force, measure)[0]


def bake_set(
    out: files.StrPath,
    exposures: Iterable[float],
    recipe: Recipe | None = None,
    *,
    force: bool = False,
    measure: bool = True,
) -> list[Baked]:
    """Write a LUT for each exposure, or none: `a.cube` becomes `a_-1ev.cube` and so on."""
    format_for_path(out)
    path, stops = Path(out), [float(value) + 0.0 for value in exposures]
    if not 1 <= len(stops) <= MAX_SET:
        raise NLogError(f"{out}: a set takes 1 to {MAX_SET} exposures")
    recipes = {
        path.with_stem(f"{path.stem}_{value:+g}ev"): replace(recipe or Recipe(), exposure=value)
        for value in stops
    }
    return _bake_all(recipes, force, measure)
