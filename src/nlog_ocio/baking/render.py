"""Turn a recipe into the bytes of a LUT file."""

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
# The N-Log curve steps down by less than this share where its two segments meet.
_SEGMENT_STEP = 4e-3
# The coarse grid settles most cases quickly. The fine one finds a look that changes one colour.
_CROSSTALK_GRID_SIZES = (9, 65)
# Clipping a log signal from this value to 1.0 loses about a tenth of a stop at its very top.
_MAX_UNREPORTED_PEAK = 1.01


@dataclass(frozen=True)
class RenderedLut:
    """A LUT file that has not been written yet.

    Attributes:
        data: The file's content.
        pipeline: The transform that the LUT stands for.
        kind: "1D", "3D", or "exact" for a CLF file of matrices and curves.
        notes: Warnings for the user.
        size: The entries of a 1D LUT or the points a side of a 3D LUT. None if it is exact.
        fitted: Whether the nodes were fitted, and not only sampled.
    """

    data: bytes
    pipeline: Pipeline
    kind: str
    notes: tuple[str, ...]
    size: int | None = None
    fitted: bool = False


def render(recipe: Recipe, config: ocio.Config, lut_format: LutFormat) -> RenderedLut:
    """Bake the recipe in the simplest form that holds it: exact, 1D or 3D.

    Raises NLogError if the format cannot hold the recipe.
    """
    pipeline = make_pipeline(recipe, config)
    if lut_format.extension == ".clf" and not recipe.always_3d:
        exact_lut = _render_exact_clf(pipeline)
        if exact_lut is not None:
            return exact_lut

    if pipeline.has_linear_input and not lut_format.shaper:
        raise NLogError(
            f"A {lut_format.extension} file has no shaper, so it would clip the linear values of "
            f'"{pipeline.plan.source.name}" to 0..1. Write a .clf or .csp file instead.'
        )
    needs_3d = recipe.always_3d or not lut_format.curves or mixes_channels(_lut_function(pipeline))
    if not needs_3d:
        return _encode(pipeline, lut_format, _sample_1d(pipeline))
    if not lut_format.cubes:
        raise NLogError(
            f"A {lut_format.extension} file holds only a 1D LUT, but this conversion mixes the "
            "channels and needs a 3D LUT. Write a .cube, .spi3d or .clf file instead."
        )
    return _render_3d(pipeline, lut_format)


def mixes_channels(function: transforms.ColourFunction) -> bool:
    """Tell whether any output channel of a function on 0..1 depends on another input channel.

    The function is tried on a grid, because OCIO's own answer is yes for every 3D LUT, and for
    matrices that cancel each other.
    """
    for size in _CROSSTALK_GRID_SIZES:
        outputs = function(lattice(size))
        grey_outputs = outputs[np.diag_indices(size, 3)]
        without_mixing = np.stack(np.meshgrid(*grey_outputs.T, indexing="ij"), axis=-1)
        if not np.allclose(outputs, without_mixing, rtol=1e-5, atol=2e-6):
            return True
    return False


def _render_exact_clf(pipeline: Pipeline) -> RenderedLut | None:
    """Write the recipe as CLF's matrices and curves. Returns None if it needs a 3D LUT."""
    processor = transforms.processor(pipeline.delivery_transform(), pipeline.plan.config)
    steps = exact_steps(processor)
    if steps is None:
        return None
    return RenderedLut(clf.from_steps(steps, pipeline.header()), pipeline, "exact", pipeline.notes)


def _sample_1d(pipeline: Pipeline) -> Floats:
    """Return the entries of a 1D LUT, shape (size, 3).

    The default size has an entry on every quarter of an input code value. Unless the recipe has a
    look, tiny dips are levelled out. A bad size or a value that is not finite raises NLogError.
    """
    recipe = pipeline.plan.recipe
    if recipe.in_levels == "legal":
        code_span = curve.LEGAL_WHITE - curve.LEGAL_BLACK
    else:
        code_span = curve.CODE_MAX
    size = _choose_size(recipe, nlog_transforms.table_size(code_span), MAX_SIZE_1D, "1D")
    values = _lut_function(pipeline)(transforms.greys(np.linspace(0, 1, size)))
    _check_finite(values)
    # A look's curve may fall on purpose.
    if recipe.looks:
        return values
    # Level out the N-Log curve's small step down, which would leave the LUT without an inverse.
    rising = np.maximum.accumulate(values)
    if np.allclose(values, rising, rtol=_SEGMENT_STEP, atol=1e-6):
        return rising
    return values


def _render_3d(pipeline: Pipeline, lut_format: LutFormat) -> RenderedLut:
    """Sample a 3D LUT, and fit it if it gives a finished picture.

    False colour is never fitted, and neither is a recipe with `fit` turned off.
    """
    recipe = pipeline.plan.recipe
    size = _choose_size(recipe, DEFAULT_SIZE_3D, MAX_SIZE_3D, "3D")
    pipeline = pipeline.for_cube(size)
    sampled = _lut_function(pipeline)(lattice(size))
    _check_finite(sampled)
    values = sampled
    if recipe.fit and pipeline.is_for_display and not recipe.shows_false_colour:
        values = _fit(pipeline, sampled)
    return _encode(pipeline, lut_format, values, fitted=values is not sampled)


def _fit(pipeline: Pipeline, sampled: Floats) -> Floats:
    """Return the fitted node values, or `sampled` itself if fitting would gain nothing."""
    # This import loads scipy, for which a sampled bake should not wait.
    from .fit import fit_cube

    def to_lut_input(ap1: Floats) -> Floats | None:
        inputs = pipeline.from_scene(ap1)
        if inputs is None or not pipeline.has_linear_input:
            return inputs
        return transforms.as_function(transforms.inverse(shaper_to_linear()))(inputs)

    signals, weights = sample_colours.training_colours(len(sampled), to_lut_input)
    return fit_cube(sampled, _lut_function(pipeline), signals, weights, pipeline.perception)


def _encode(
    pipeline: Pipeline, lut_format: LutFormat, values: Floats, fitted: bool = False
) -> RenderedLut:
    """Place full-range 1D or 3D values on the output's levels, and write them with a header.

    `values` has the shape (size, 3) or (size, size, size, 3). For a .3dl file they are also
    clamped. Linear input gets a shaper, and a warning about its range.
    """
    if pipeline.plan.recipe.out_levels == "legal":
        values = curve.squeeze(values)
    notes = list(pipeline.notes)
    if lut_format.extension == ".3dl":
        values, clamp_warnings = _clamp_for_3dl(pipeline, values)
        notes += clamp_warnings
    table = LutTable(values, shaped=pipeline.has_linear_input)

    header_lines = []
    if table.is_cube:
        method = "fitted" if fitted else "sampled"
        header_lines.append(f"Nodes: {method}; best read tetrahedrally.")
    if table.shaped:
        shaper_line = _describe_shaper()
        header_lines.append(shaper_line)
        notes.append(f"{shaper_line} If your pictures are brighter, apply the config, not a LUT.")

    data = lut_format.write(table, pipeline.header(*header_lines))
    kind = "3D" if table.is_cube else "1D"
    return RenderedLut(data, pipeline, kind, tuple(notes), table.size, fitted)


def _clamp_for_3dl(pipeline: Pipeline, values: Floats) -> tuple[Floats, list[str]]:
    """Clamp node values to the 0..1 that a .3dl file holds, and warn if that cuts highlights.

    Values below 0 are darker than black, so they need no warning. The measurement compares the
    file with the transform that was not clamped, so it includes what was lost at both ends.

    Linear output is clamped only at 0.
    """
    # Linear values above 1 are most of the picture's range. They stay, and the writer refuses them.
    if pipeline.plan.output.kind == "linear":
        return np.maximum(values, 0), []
    warnings = []
    peak = float(values.max())
    if peak > _MAX_UNREPORTED_PEAK:
        warnings.append(
            f"A .3dl file holds values only up to 1.0, so highlights of up to {peak:.3g} were "
            "clipped. To keep them, write a .cube file."
        )
    return np.clip(values, 0, 1), warnings


def _lut_function(pipeline: Pipeline) -> transforms.ColourFunction:
    """Return the recipe as a function of a LUT's 0..1. For linear input, that is the shaper's."""
    if not pipeline.has_linear_input:
        return pipeline.evaluate
    to_linear = transforms.as_function(shaper_to_linear())
    return lambda signal: pipeline.evaluate(to_linear(signal))


def _choose_size(recipe: Recipe, default: int, limit: int, kind: str) -> int:
    """Return the recipe's size, or the default. Refuses a size that the kind of LUT cannot have."""
    if recipe.size is None:
        return default
    if not 2 <= recipe.size <= limit:
        raise NLogError(
            f"--size {recipe.size} is not possible for a {kind} LUT. Give a size from 2 to {limit}."
        )
    return recipe.size


def _check_finite(values: Floats) -> None:
    if not np.isfinite(values).all():
        raise NLogError(
            "The conversion gives NaN or infinite values, which no LUT can hold. "
            "Check the look and its --look-space, and the config."
        )


def _describe_shaper() -> str:
    low, high = transforms.as_function(shaper_to_linear())(transforms.greys([0, 1]))[:, 0]
    return f"The ACEScct shaper covers linear {low:.2g}..{high:.0f} and clips the rest."
