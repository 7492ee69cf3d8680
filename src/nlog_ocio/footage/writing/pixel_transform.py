"""Turns a recipe into the OCIO transform that a writer applies to every pixel."""

from typing import NamedTuple

import numpy as np
import PyOpenColorIO as ocio

from ... import transforms
from ...baking import sample_colours
from ...baking.exact import tabulated
from ...lut.table import lattice
from ...recipe.pipeline import Pipeline

_LUT_SIZE = 65
_TEST_COLOUR_COUNT = 10_000
# A 3D LUT may replace the recipe if this percentile of its error is below the limit.
_ERROR_PERCENTILE = 99
_MAX_SDR_ERROR = 0.5  # In CIEDE2000.
_MAX_HDR_ERROR = 1.5  # In Delta E ITP.
# This is wider than the RGB signal that any YCbCr values can decode to.
_SIGNAL_RANGE = (-2.0, 6.0)


class PixelTransform(NamedTuple):
    """A transform from the input's RGB signal to the RGB that the output is to hold."""

    transform: ocio.GroupTransform
    approximation: str | None = None  # A sentence on its error, if it is not exact.


def exact_transform(pipeline: Pipeline) -> ocio.GroupTransform:
    """Return the recipe as a transform that needs no config.

    N-Log's curve is replaced by a 1D LUT, which takes a third of the time. The transform includes
    the clip to a display's range, and the scaling to legal levels, where those apply.
    """
    processor = transforms.processor(pipeline.delivery_transform(), pipeline.plan.config)
    steps = [tabulated(step, _SIGNAL_RANGE) for step in processor.createGroupTransform()]
    return transforms.group(*steps)


def fast_transform(pipeline: Pipeline) -> PixelTransform:
    """Return a 3D LUT of the recipe if that is accurate enough, or else the exact transform.

    Only a recipe from log footage to a display, without false colour, can become a LUT.
    """
    return _lut_approximation(pipeline) or PixelTransform(exact_transform(pipeline))


def _lut_approximation(pipeline: Pipeline) -> PixelTransform | None:
    """Return a 3D LUT of a recipe from log footage to a display, if it is accurate enough.

    That means that 99% of the test colours are within 0.5 CIEDE2000, or 1.5 Delta E ITP for HDR.
    The result is None for any other recipe, for false colour, and if there are no test colours.
    """
    recipe = pipeline.plan.recipe
    is_log_to_display = pipeline.plan.source.kind == "log" and pipeline.is_for_display
    if not is_log_to_display or recipe.shows_false_colour:
        return None
    colours = pipeline.from_scene(sample_colours.validation_scene_colours()[:_TEST_COLOUR_COUNT])
    if colours is None:
        return None
    colours = sample_colours.inside_unit_cube(colours)
    if len(colours) == 0:
        return None

    lut = transforms.lut(pipeline.for_cube(_LUT_SIZE).evaluate(lattice(_LUT_SIZE)))
    approximate = transforms.as_function(lut)(colours)
    errors = pipeline.perception.distance(approximate, pipeline.evaluate(colours))
    limit = _MAX_HDR_ERROR if pipeline.perception.hdr else _MAX_SDR_ERROR
    if not np.percentile(errors, _ERROR_PERCENTILE) < limit:  # This also rejects NaN.
        return None

    steps = [lut]
    if recipe.out_levels == "legal":
        steps.append(transforms.squeeze())
    unit = "Delta E ITP" if pipeline.perception.hdr else "CIEDE2000"
    description = (
        f"For speed, the recipe was applied as a {_LUT_SIZE}-point 3D LUT. Its mean error is "
        f"{errors.mean():.2f} {unit}, and its largest error is {errors.max():.2f}."
    )
    return PixelTransform(transforms.group(*steps), description)


def merge_matrices_into_lut(steps: ocio.GroupTransform) -> ocio.GroupTransform:
    """Merge a 3D LUT and the matrices after it into one LUT, which interpolates to the same values.

    Any other series of steps is returned unchanged.
    """
    lut, *later_steps = steps
    if not isinstance(lut, ocio.Lut3DTransform):
        return steps
    rest = transforms.group(*later_steps)
    operations = transforms.processor(rest).createGroupTransform()
    if not all(isinstance(operation, ocio.MatrixTransform) for operation in operations):
        return steps
    size = lut.getGridSize()
    nodes = lut.getData().reshape(size, size, size, 3)
    return transforms.group(transforms.lut(transforms.as_function(rest)(nodes)))
