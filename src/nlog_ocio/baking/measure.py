"""How far a written LUT, as OCIO reads it, is from the transform that it stands for."""

from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..config import false_colour
from ..lut.table import shaper_to_linear
from ..recipe import false_colour_stage
from ..recipe.pipeline import Pipeline, assemble
from ..science import colorimetry, curve, derivation
from ..science.curve import Floats
from . import sample_colours

METRICS = {"sdr": "CIEDE2000", "hdr": "Delta E ITP", "log": "10-bit codes", "linear": "percent"}
RIGHT_BAND = "percent in the right band"
LANDMARKS = {"black": 0.0, "grey": curve.GREY, "white": 0.9}


@dataclass(frozen=True)
class Error:
    metric: str
    mean: float
    p99: float
    max: float


@dataclass(frozen=True)
class Measurement:
    """`error` is on Rec.709 colours from -4 to +3 stops; `error_anywhere` on the whole input."""

    error: Error
    error_anywhere: Error
    landmarks: dict[str, list[float]]


def _differences(pipeline: Pipeline, got: Floats, wanted: Floats) -> Floats:
    if pipeline.plan.output.kind == "log":
        return np.abs(got - wanted).max(axis=-1) * curve.CODE_MAX
    if pipeline.plan.output.kind == "linear":
        return 100 * transforms.relative_error(got, wanted)
    colour = derivation.colour_science()
    pair = pipeline.perception.to_xyz(np.clip([got, wanted], 0, 1)).astype(np.float64)
    if pipeline.plan.output.kind == "sdr":
        return colour.delta_E(*colour.XYZ_to_Lab(pair), method="CIE 2000")
    nits = 100 * pair @ colorimetry.from_xyz(colorimetry.N_GAMUT).T
    return colour.delta_E(*colour.RGB_to_ICtCp(np.maximum(nits, 0)), method="ITP")


def _band_share(pipeline: Pipeline, got: Floats, wanted: Floats) -> Error:
    """A false colour is right if it is nearest to its own band's. A share has no spread."""
    shown = transforms.group(*false_colour_stage.on_display(pipeline.plan))
    palette = transforms.as_function(shown, pipeline.plan.config)(false_colour.PALETTE)
    first, second = (((each[:, None] - palette) ** 2).sum(2).argmin(1) for each in (got, wanted))
    share = 100 * float(np.mean(first == second))
    return Error(RIGHT_BAND, share, share, share)


def measure(pipeline: Pipeline, data: bytes, extension: str) -> Measurement:
    with files.scratch_file(extension, data) as path:
        source = ocio.FileTransform(str(path), interpolation=ocio.INTERP_BEST)
        lut = transforms.as_function(source)
    ocio.ClearAllCaches()

    def error_on(inputs: Floats) -> Error:
        got = lut(inputs)
        if pipeline.plan.recipe.out_levels == "legal":
            got = curve.stretch(got)
        if pipeline.plan.recipe.shows_false_colour:
            return _band_share(pipeline, got, assemble(pipeline.plan).evaluate(inputs))
        errors = _differences(pipeline, got, pipeline.evaluate(inputs))
        figures = (errors.mean(), np.percentile(errors, 99), errors.max())
        return Error(METRICS[pipeline.plan.output.kind], *map(float, figures))

    anywhere = sample_colours.validation_input_colours()
    scene = pipeline.from_scene(sample_colours.validation_scene_colours())
    if pipeline.has_linear_input:
        anywhere = transforms.as_function(shaper_to_linear())(anywhere)
    elif scene is not None:
        scene = sample_colours.inside_unit_cube(scene)
    greys = pipeline.from_scene(transforms.greys(list(LANDMARKS.values())))
    return Measurement(
        error_on(anywhere if scene is None or not len(scene) else scene),
        error_on(anywhere),
        {} if greys is None else dict(zip(LANDMARKS, lut(greys).tolist(), strict=True)),
    )
