"""Measure how far a written LUT, as OCIO reads it, is from the transform that it stands for."""

from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..config import false_colour
from ..lut.table import shaper_to_linear
from ..recipe import false_colour_stage
from ..recipe.pipeline import Pipeline, assemble
from ..science import colorimetry, curve, difference
from ..science.curve import Floats
from . import sample_colours

# The unit of the error for each kind of output. Programs test these values in the JSON report.
METRICS = {"sdr": "CIEDE2000", "hdr": "Delta E ITP", "log": "10-bit codes", "linear": "percent"}
RIGHT_BAND = "percent in the right band"
# The linear greys whose output values are reported.
LANDMARKS = {"black": 0.0, "grey": curve.GREY, "white": 0.9}
# OCIO's display XYZ is 1.0 at this luminance, in cd/m2.
_NITS_AT_ONE = 100


@dataclass(frozen=True)
class Error:
    """A LUT's error over one set of colours.

    Attributes:
        metric: The unit: "CIEDE2000" for SDR, "Delta E ITP" for HDR, "10-bit codes" for log,
            "percent" for linear, or "percent in the right band" for false colour.
        mean: The mean error. For false colour it is a share, which `p99` and `max` repeat.
        p99: The 99th percentile.
        max: The largest error.
    """

    metric: str
    mean: float
    p99: float
    max: float


@dataclass(frozen=True)
class Measurement:
    """How well a written LUT matches the exact transform.

    Attributes:
        error: The error on Rec.709 colours from -4 to +3 stops.
        error_anywhere: The error on colours from the LUT's whole input.
        landmarks: The RGB that the LUT gives for "black", "grey" (18%) and "white" (90%). It is
            empty if the config has no way from scene light to the source.
    """

    error: Error
    error_anywhere: Error
    landmarks: dict[str, list[float]]


def measure_lut(pipeline: Pipeline, data: bytes, extension: str) -> Measurement:
    """Read a LUT file's bytes through OCIO, and compare the LUT with `pipeline`.

    If no Rec.709 test colours can be encoded as the LUT's input, `error` repeats `error_anywhere`.
    Reading the LUT clears all of OCIO's caches.
    """
    lut = _read_back(data, extension)
    whole_input = sample_colours.validation_input_colours()
    if pipeline.has_linear_input:
        whole_input = transforms.as_function(shaper_to_linear())(whole_input)
    error_anywhere = _error_on(pipeline, lut, whole_input)

    scene_inputs = _scene_inputs(pipeline)
    error = error_anywhere if scene_inputs is None else _error_on(pipeline, lut, scene_inputs)
    return Measurement(error, error_anywhere, _landmarks(pipeline, lut))


def _read_back(data: bytes, extension: str) -> transforms.ColourFunction:
    """Return the LUT as OCIO applies it, with the best interpolation that its format allows.

    This also clears all of OCIO's caches.
    """
    with files.scratch_file(extension, data) as path:
        transform = ocio.FileTransform(str(path), interpolation=ocio.INTERP_BEST)
        lut = transforms.as_function(transform)
    # OCIO would otherwise keep the content of the scratch file under its path.
    ocio.ClearAllCaches()
    return lut


def _scene_inputs(pipeline: Pipeline) -> Floats | None:
    """Return the Rec.709 test colours that the LUT's input can hold, or None if there are none."""
    inputs = pipeline.from_scene(sample_colours.validation_scene_colours())
    if inputs is None or pipeline.has_linear_input:
        return inputs
    inputs = sample_colours.inside_unit_cube(inputs)
    return inputs if len(inputs) > 0 else None


def _landmarks(pipeline: Pipeline, lut: transforms.ColourFunction) -> dict[str, list[float]]:
    """Return the LUT's RGB for each of `LANDMARKS`, or nothing if they cannot be encoded."""
    greys = pipeline.from_scene(transforms.greys(list(LANDMARKS.values())))
    if greys is None:
        return {}
    return dict(zip(LANDMARKS, lut(greys).tolist(), strict=True))


def _error_on(pipeline: Pipeline, lut: transforms.ColourFunction, inputs: Floats) -> Error:
    """Compare the LUT with the exact transform on (count, 3) inputs.

    Legal-range output is stretched to full range first. For false colour, the result is the
    percentage of colours in the right band, so higher is better.
    """
    actual = lut(inputs)
    if pipeline.plan.recipe.out_levels == "legal":
        actual = curve.stretch(actual)
    if pipeline.plan.recipe.shows_false_colour:
        # The comparison is with the clip level that was asked for, not one lowered to a node.
        expected = assemble(pipeline.plan).evaluate(inputs)
        return _share_in_right_band(pipeline, actual, expected)
    errors = _differences(pipeline, actual, pipeline.evaluate(inputs))
    return Error(
        metric=METRICS[pipeline.plan.output.kind],
        mean=float(errors.mean()),
        p99=float(np.percentile(errors, 99)),
        max=float(errors.max()),
    )


def _differences(pipeline: Pipeline, actual: Floats, expected: Floats) -> Floats:
    """Return each colour's error, in the unit that `METRICS` gives for the output."""
    kind = pipeline.plan.output.kind
    if kind == "log":
        return transforms.max_channel(np.abs(actual - expected)) * curve.CODE_MAX
    if kind == "linear":
        return 100 * transforms.relative_error(actual, expected)
    xyz_pair = pipeline.perception.to_xyz(np.clip([actual, expected], 0, 1)).astype(np.float64)
    if kind == "sdr":
        return difference.ciede2000(*difference.xyz_to_lab(xyz_pair))
    # Delta E ITP takes linear Rec.2020, whose primaries are N-Gamut's.
    nits_pair = _NITS_AT_ONE * xyz_pair @ colorimetry.from_xyz(colorimetry.N_GAMUT).T
    return difference.delta_e_itp(*np.maximum(nits_pair, 0))


def _share_in_right_band(pipeline: Pipeline, actual: Floats, expected: Floats) -> Error:
    """Return the percentage of false colours that are nearest to the colour of their own band."""
    to_display = transforms.group(*false_colour_stage.on_display(pipeline.plan))
    palette = transforms.as_function(to_display, pipeline.plan.config)(false_colour.PALETTE)

    def nearest_band(colours: Floats) -> np.ndarray:
        return ((colours[:, None] - palette) ** 2).sum(axis=2).argmin(axis=1)

    share = 100 * float(np.mean(nearest_band(actual) == nearest_band(expected)))
    return Error(RIGHT_BAND, mean=share, p99=share, max=share)
