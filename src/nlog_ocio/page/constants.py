"""The numbers and names that the page's script works with, taken from the commands' own code.

`web/constants.js` describes every key and gives its type. Change the two files together.
"""

from typing import NamedTuple

import numpy as np
import PyOpenColorIO as ocio

from .. import files, images, transforms
from ..config import false_colour, names
from ..footage.measuring import levels, stated_space
from ..lut import read, table
from ..recipe import options, stages
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science import colorimetry, curve, tone, white_balance, ycbcr
from ..science.curve import Floats
from ..science.derivation import colour_science


class _LogSpace(NamedTuple):
    """A log colour space that the page offers."""

    name: str  # In the config.
    short_name: str  # In the page's messages.
    option_value: str  # In links and commands.


_LOG_SPACES = {
    "nlog": _LogSpace(names.NLOG, "N-Log", "nlog"),
    "stretched": _LogSpace(names.NLOG_STRETCHED, "stretched N-Log", "nlog_stretched"),
    "log3g10": _LogSpace(names.LOG3G10, "Log3G10", "rl3g10_rwg"),
}
_VIEWS = {
    "video": names.VIDEO_VIEW,
    "aces": names.REC709_VIEW,
    "falseColour": names.FALSE_COLOUR_VIEW,
}
# This range runs from below the lowest clipping level of a Nikon camera to the end of Log3G10.
_CLIP_STOPS_RANGE = (3, 10)
_CIE_ILLUMINANTS = ("A", "D50", "D55", "D65", "D75", "FL2", "FL7", "FL11")
_WHITE_REFLECTANCE = 0.9
_MIRED_SCALE = 1_000_000  # A temperature in kelvin, multiplied by its value in mireds.

# The page puts these RGB signals through each pair of a log and a view, to test the graphics card.
_SELF_TEST_INPUTS = (
    (0.125, 0.125, 0.125),
    (0.375, 0.375, 0.375),
    (0.75, 0.5, 0.25),
    (0.375, 0.5, 0.875),
)
_SELF_TEST_CASES = (("nlog", "video"), ("nlog", "aces"), ("log3g10", "video"))


def page_constants(config: ocio.Config) -> dict[str, object]:
    """Return the data that the page's script reads as `CONSTANTS`, ready to be written as JSON."""
    return {
        "marker": files.MARKER,
        "spaces": {key: _describe_log_space(space, config) for key, space in _LOG_SPACES.items()},
        "pictureControls": _picture_control_names(),
        "levels": {
            "marginCodes": levels.NOISE_MARGIN_CODES,
            "outlierPercent": levels.OUTLIER_PERCENT,
            "minShareAtBlack": levels.MIN_BLACK_SHARE,
        },
        "lumaWeights": {name: _rounded(ycbcr.luma_weights(name)) for name in ycbcr.MATRICES},
        "legalChromaToLuma": round(ycbcr.LEGAL_CHROMA / ycbcr.LEGAL_LUMA, 9),
        "display": names.REC1886_DISPLAY,
        "views": _VIEWS,
        "codeMax": curve.CODE_MAX,
        "legalBlack": curve.LEGAL_BLACK,
        "legalWhite": curve.LEGAL_WHITE,
        "grey": curve.GREY,
        "luminanceWeights": _rounded(tone.luminance_weights()),
        "greyAboveBlack": tone.GREY_ABOVE_BLACK,
        "ranges": _setting_ranges(),
        "limits": {
            "fileBytes": read.MAX_FILE_BYTES,
            "pixels": images.MAX_PIXELS,
            "curveSize": table.MAX_SIZE_1D,
            "cubeSize": table.MAX_SIZE_3D,
        },
        "whiteBalance": _white_balance_data(),
        "falseColour": _false_colour_data(config),
        "selfTest": _self_test_data(config),
    }


def _rounded(values: Floats, decimals: int = 9) -> list[object]:
    """Return an array as nested lists of rounded numbers."""
    rounded = np.round(np.asarray(values, dtype=np.float64), decimals)
    # Adding zero turns -0.0 into 0.0, so that every machine writes the same text.
    return (rounded + 0.0).tolist()


def _describe_log_space(space: _LogSpace, config: ocio.Config) -> dict[str, object]:
    """Return a log space's names, and its signals (0..1) for black, 18% grey and white.

    White is a reflectance of 90%. `spellings` holds its names and aliases in lower case.
    """
    encode = transforms.as_function(stages.conversion(names.N_GAMUT, space.name), config)
    encoded_greys = encode(transforms.greys([0, curve.GREY, _WHITE_REFLECTANCE]))
    black, grey, white = _rounded(encoded_greys[:, 1], decimals=6)
    aliases = config.getColorSpace(space.name).getAliases()
    return {
        "name": space.name,
        "shortName": space.short_name,
        "optionValue": space.option_value,
        "spellings": [name.lower() for name in (space.name, space.short_name, *aliases)],
        "blackSignal": black,
        "greySignal": grey,
        "whiteSignal": white,
    }


def _picture_control_names() -> dict[str, object]:
    """Return the names in a Nikon clip's metadata that mean log footage or a finished picture."""
    key_by_space_name = {space.name: key for key, space in _LOG_SPACES.items()}
    logs = {
        control_name: key_by_space_name[space_name]
        for control_name, space_name in stated_space.CAMERA_LOGS.items()
    }
    return {
        "logs": logs,
        "displayReferred": stated_space.STANDARD_PICTURE_CONTROLS,
        "logInNamePattern": stated_space.LOG_IN_NAME.pattern,
    }


def _setting_ranges() -> dict[str, object]:
    """Return the minimum and maximum of each numeric setting."""
    return {
        "exposure": (-options.MAX_STOPS, options.MAX_STOPS),
        "white-balance": white_balance.KELVIN_RANGE,
        "tint": (-white_balance.MAX_TINT, white_balance.MAX_TINT),
        "contrast": tone.CONTRAST_RANGE,
        "saturation": tone.SATURATION_RANGE,
        "clip-code": (curve.BREAK_CODE, curve.CODE_MAX),
        "clip-stops": _CLIP_STOPS_RANGE,
    }


def _light_chromaticity(light: white_balance.Light) -> list[object]:
    """Return [u, v, du, dv]: a light's CIE 1960 chromaticity, and how far a tint of 1 moves it."""
    xy_to_uv = colour_science().xy_to_UCS_uv
    untinted = xy_to_uv(white_balance.chromaticity(light, 0))
    tinted = xy_to_uv(white_balance.chromaticity(light, 1))
    return _rounded(np.concatenate([untinted, tinted - untinted]))


def _uv_to_xyz_matrix() -> Floats:
    """Return the 3x3 matrix from (u / v, 1, 1 / v) to the XYZ of a light whose Y is 1.

    It is solved from three arbitrary chromaticities, so that colour-science supplies the formula.
    """
    colour = colour_science()
    uv = np.array([[0.2, 0.3], [0.3, 0.3], [0.2, 0.35]])
    xyz_times_v = colour.xy_to_XYZ(colour.UCS_uv_to_xy(uv)) * uv[:, 1:]
    uv_and_one = np.column_stack([uv, np.ones(3)])
    return np.linalg.solve(uv_and_one, xyz_times_v).T


def _white_balance_data() -> dict[str, object]:
    """Return the chromaticity of every light, and the matrices to and from CAT02 cone responses.

    `locus` has one entry for each whole mired, from `firstMired` (the bluest light) upwards. Each
    entry of `locus` and `namedLights` comes from `_light_chromaticity`. RGB is linear N-Gamut.
    """
    xyz_to_cones = white_balance.cone_matrix("cat02")
    uv_to_cones = xyz_to_cones @ _uv_to_xyz_matrix()
    rgb_to_cones = xyz_to_cones @ colorimetry.to_xyz(colorimetry.N_GAMUT)
    min_kelvin, max_kelvin = white_balance.KELVIN_RANGE
    mireds = range(_MIRED_SCALE // max_kelvin, _MIRED_SCALE // min_kelvin + 1)
    light_names = (*white_balance.NAMED_LIGHTS, *_CIE_ILLUMINANTS)
    return {
        "firstMired": mireds[0],
        "locus": [_light_chromaticity(f"{_MIRED_SCALE / mired:.6f}") for mired in mireds],
        "namedLights": {name: _light_chromaticity(name) for name in light_names},
        "uvToCones": _rounded(uv_to_cones),
        "conesToUv": _rounded(np.linalg.inv(uv_to_cones)),
        "conesToXyz": _rounded(np.linalg.inv(xyz_to_cones)),
        "rgbToCones": _rounded(rgb_to_cones),
        "conesToRgb": _rounded(np.linalg.inv(rgb_to_cones)),
    }


def _false_colour_data(config: ocio.Config) -> dict[str, object]:
    """Return the False Colour view's bands, and the linear value of each Log3G10 code value.

    It also holds the view's colours, labels and default levels. `bandEdges` is in stops from 18%
    grey.
    """
    decode = transforms.as_function(stages.conversion(names.LOG3G10, names.N_GAMUT), config)
    signals = np.linspace(0, 1, curve.CODE_MAX + 1)
    linear_values = decode(transforms.greys(signals))[:, 1]
    return {
        "log3g10ToLinear": [float(f"{value:.6g}") for value in linear_values],
        "defaultClipStops": false_colour.LOG3G10_CLIP_STOPS,
        "bandEdges": [band.from_stops for band in false_colour.BANDS[1:]],
        "palette": false_colour.PALETTE,
        "labels": false_colour.LABELS,
        "noiseFloorStops": false_colour.NOISE_FLOOR_STOPS,
        "defaultClipCode": false_colour.DEFAULT_CLIP_CODE,
        "lowestStops": false_colour.LOWEST_STOPS,
        "stepsPerStop": false_colour.STEPS_PER_STOP,
    }


def _self_test_data(config: ocio.Config) -> dict[str, object]:
    """Return OCIO's results for a few colours, which the graphics card must reproduce."""
    cases = []
    for space_key, view_key in _SELF_TEST_CASES:
        recipe = Recipe(source=_LOG_SPACES[space_key].name, view=_VIEWS[view_key])
        outputs = make_pipeline(recipe, config).evaluate(_SELF_TEST_INPUTS)
        cases.append({"from": space_key, "view": view_key, "outputs": _rounded(outputs, 6)})
    return {"inputs": _SELF_TEST_INPUTS, "cases": cases}
