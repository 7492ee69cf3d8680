"""Turn a recipe into a LUT file's bytes."""

from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import nlog_transforms
from ..errors import NLogError
from ..lut.formats import LutFormat, clf
from ..lut.table import MAX_SIZE_1D, MAX_SIZE_3D, LutTable, lattice, shaper_to_linear
from ..recipe.options import Recipe
from ..recipe.pipeline import Pipeline, make_pipeline
from ..science import curve
from ..science.curve import Floats
from . import sample_colours
from .exact import exact_steps

DEFAULT_SIZE_3D = 33
_SEAM = 4e-3


@dataclass(frozen=True)
class Rendered:
    data: bytes
    pipeline: Pipeline
    kind: str  # "1D", "3D", or "exact" for a CLF of matrices and curves.
    notes: tuple[str, ...]
    size: int | None = None
    fitted: bool = False


def _on_table(pipeline: Pipeline) -> transforms.ColourFunction:
    """The recipe as a function of a table's 0..1, which for linear input is the shaper's."""
    if not pipeline.has_linear_input:
        return pipeline.evaluate
    to_linear = transforms.as_function(shaper_to_linear())
    return lambda signal: pipeline.evaluate(to_linear(signal))


def mixes_channels(function: transforms.ColourFunction) -> bool:
    """Found by trying: OCIO counts matrices that cancel, and every cube, as mixing."""
    for size in (9, 65):  # The coarse grid settles most cases; the fine one finds a local tweak.
        outputs = function(lattice(size))
        diagonal = outputs[np.diag_indices(size, 3)]
        apart = np.stack(np.meshgrid(*diagonal.T, indexing="ij"), axis=-1)
        if not np.allclose(outputs, apart, rtol=1e-5, atol=2e-6):
            return True
    return False


def _size(asked: int | None, default: int, limit: int, kind: str) -> int:
    if asked is not None and not 2 <= asked <= limit:
        raise NLogError(f"--size {asked}: a {kind} LUT takes 2..{limit}")
    return asked or default


def _curve_values(recipe: Recipe, exact: transforms.ColourFunction) -> Floats:
    codes = curve.LEGAL_WHITE - curve.LEGAL_BLACK if recipe.in_levels == "legal" else curve.CODE_MAX
    size = _size(recipe.size, nlog_transforms.table_size(codes), MAX_SIZE_1D, "1D")
    values = exact(transforms.greys(np.linspace(0, 1, size)))
    if recipe.looks:  # Their dips may be meant.
        return values
    # Level the small step down at Nikon's seam, which would leave a rising curve no inverse.
    rising = np.maximum.accumulate(values)
    return rising if np.allclose(values, rising, rtol=_SEAM, atol=1e-6) else values


def _fit(pipeline: Pipeline, exact: transforms.ColourFunction, values: Floats) -> Floats:
    from .fit import fit_cube  # Loads scipy, which a sampled bake should not wait for.

    def to_input(ap1: Floats) -> Floats | None:
        inputs = pipeline.from_scene(ap1)
        if inputs is None or not pipeline.has_linear_input:
            return inputs
        return transforms.as_function(transforms.inverse(shaper_to_linear()))(inputs)

    signals, weights = sample_colours.training_colours(len(values), to_input)
    return fit_cube(values, exact, signals, weights, pipeline.perception)


def _exact_clf(pipeline: Pipeline) -> Rendered | None:
    nodes = exact_steps(transforms.processor(pipeline.delivery_transform(), pipeline.plan.config))
    if nodes is None:
        return None
    return Rendered(clf.from_steps(nodes, pipeline.header()), pipeline, "exact", pipeline.notes)


def _cube_or_curve(pipeline: Pipeline, form: LutFormat) -> bool:
    """Whether the table is to be a cube. Refuses a format that cannot hold it."""
    if pipeline.has_linear_input and not form.shaper:
        raise NLogError(
            f"{form.extension} has no shaper and would clip scene-linear "
            f'"{pipeline.plan.source.name}" to 0..1; use .clf or .csp'
        )
    wanted = pipeline.plan.recipe.always_3d or not form.curves
    is_cube = wanted or mixes_channels(_on_table(pipeline))
    if is_cube and not form.cubes:
        raise NLogError(
            f"{form.extension} is 1D and cannot mix channels; use .cube, .spi3d or .clf"
        )
    return is_cube


def _finite(values: Floats) -> Floats:
    if not np.isfinite(values).all():
        raise NLogError("the transform gives NaN or infinite values, which no LUT can hold")
    return values


def _cube_values(pipeline: Pipeline, size: int) -> tuple[Floats, bool]:
    """The nodes, and whether they were fitted."""
    recipe, exact = pipeline.plan.recipe, _on_table(pipeline)
    sampled = _finite(exact(lattice(size)))
    if not recipe.fit or not pipeline.is_for_display or recipe.shows_false_colour:
        return sampled, False
    values = _fit(pipeline, exact, sampled)
    return values, values is not sampled


def _shaper_note() -> str:
    low, high = transforms.as_function(shaper_to_linear())(transforms.greys([0, 1]))[:, 0]
    return f"The ACEScct shaper covers linear {low:.2g}..{high:.0f} and clips the rest."


def render(recipe: Recipe, config: ocio.Config, form: LutFormat) -> Rendered:
    pipeline = make_pipeline(recipe, config)
    if form.extension == ".clf" and not recipe.always_3d and (whole := _exact_clf(pipeline)):
        return whole
    if is_cube := _cube_or_curve(pipeline, form):
        size = _size(recipe.size, DEFAULT_SIZE_3D, MAX_SIZE_3D, "3D")
        pipeline = pipeline.for_cube(size)
        values, fitted = _cube_values(pipeline, size)
        details = [f"Nodes: {'fitted' if fitted else 'sampled'}; best read tetrahedrally."]
    else:
        values, fitted, details = _finite(_curve_values(recipe, _on_table(pipeline))), False, []
    if recipe.out_levels == "legal":
        values = curve.squeeze(values)
    shaper = [_shaper_note()] if pipeline.has_linear_input else []
    table = LutTable(values, shaped=pipeline.has_linear_input)
    data = form.write(table, pipeline.header(*details, *shaper))
    kind = "3D" if is_cube else "1D"
    return Rendered(data, pipeline, kind, (*pipeline.notes, *shaper), len(values), fitted)
