"""The numbers and names that the page's script works with. web/constants.js has their types."""

import numpy as np
import PyOpenColorIO as ocio

from .. import files, images, transforms
from ..config import false_colour, names
from ..footage.measuring import exposure, stated_space
from ..lut import read, table
from ..recipe import options, stages
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science import colorimetry, curve, tone, white_balance, ycbcr
from ..science.curve import Floats
from ..science.derivation import colour_science

_CLIP_STOPS = (3, 10)  # From under Nikon's lowest ceiling to the end of Log3G10.
_ILLUMINANTS = ("A", "D50", "D55", "D65", "D75", "FL2", "FL7", "FL11")
# By the page's key: the space, its name on the page, and how a link spells it.
_SPACES = {
    "nlog": (names.NLOG, "N-Log", "nlog"),
    "stretched": (names.NLOG_STRETCHED, "stretched N-Log", "nlog_stretched"),
    "log3g10": (names.LOG3G10, "Log3G10", "rl3g10_rwg"),
}
_PROBES = ((0.125, 0.125, 0.125), (0.375, 0.375, 0.375), (0.75, 0.5, 0.25), (0.375, 0.5, 0.875))


def _rounded(values: Floats, decimals: int = 9) -> list[object]:
    return (np.round(np.asarray(values, dtype=np.float64), decimals) + 0.0).tolist()


def _light(light: white_balance.Light) -> list[object]:
    """Its u and v, and how far one unit of tint moves each."""
    plain, tinted = (
        colour_science().xy_to_UCS_uv(white_balance.chromaticity(light, tint)) for tint in (0, 1)
    )
    return _rounded(np.concatenate([plain, tinted - plain]))


def _balance() -> dict[str, object]:
    """A light's cones are `uvToCones` times (u, v, 1), over v."""
    cones, colour = white_balance.cone_matrix("cat02"), colour_science()
    uv = np.array([[0.2, 0.3], [0.3, 0.3], [0.2, 0.35]])
    xyz = colour.xy_to_XYZ(colour.UCS_uv_to_xy(uv)) * uv[:, 1:]
    uv_to_xyz = np.linalg.solve(np.c_[uv, np.ones(3)], xyz).T
    to_cones = cones @ colorimetry.to_xyz(colorimetry.N_GAMUT)
    low, high = white_balance.KELVIN_RANGE
    mireds = range(10**6 // high, 10**6 // low + 1)
    return {
        "firstMired": mireds[0],
        "locus": [_light(f"{1e6 / mired:.6f}") for mired in mireds],
        "lights": {name: _light(name) for name in (*white_balance.NAMED_LIGHTS, *_ILLUMINANTS)},
        "uvToCones": _rounded(cones @ uv_to_xyz),
        "conesToUv": _rounded(np.linalg.inv(cones @ uv_to_xyz)),
        "conesToXyz": _rounded(np.linalg.inv(cones)),
        "rgbToCones": _rounded(to_cones),
        "conesToRgb": _rounded(np.linalg.inv(to_cones)),
    }


def _space(config: ocio.Config, name: str, short: str, flag: str) -> dict[str, object]:
    encode = transforms.as_function(stages.conversion(names.N_GAMUT, name), config)
    spellings = (name, short, *config.getColorSpace(name).getAliases())
    return {
        "name": name,
        "short": short,
        "flag": flag,
        "spellings": [each.lower() for each in spellings],
        "landmarks": _rounded(encode(transforms.greys([0, curve.GREY, 0.9]))[:, 1], 6),
    }


def _false_colour(config: ocio.Config) -> dict[str, object]:
    decode = transforms.as_function(stages.conversion(names.LOG3G10, names.N_GAMUT), config)
    linear = decode(transforms.greys(np.linspace(0, 1, curve.CODE_MAX + 1)))[:, 1]
    return {
        "log3g10": [float(f"{value:.6g}") for value in linear],
        "clipStops": false_colour.LOG3G10_CLIP_STOPS,
        "edges": [band.from_stops for band in false_colour.BANDS[1:]],
        "palette": false_colour.PALETTE,
        "labels": false_colour.LABELS,
        "noiseFloor": false_colour.NOISE_FLOOR_STOPS,
        "clipCode": false_colour.DEFAULT_CLIP_CODE,
        "lowest": false_colour.LOWEST_STOPS,
        "perStop": false_colour.STEPS_PER_STOP,
    }


def gather(config: ocio.Config) -> dict[str, object]:
    views = {"video": names.VIDEO_VIEW, "aces": names.REC709_VIEW}
    keys = {row[0]: key for key, row in _SPACES.items()}

    def probed(space: str, view: str) -> list[object]:
        return _rounded(make_pipeline(Recipe(source=space, view=view), config).evaluate(_PROBES), 6)

    return {
        "marker": files.MARKER,
        "spaces": {key: _space(config, *row) for key, row in _SPACES.items()},
        "controls": {
            "logs": {word: keys[space] for word, space in stated_space.CAMERA_LOGS.items()},
            "ordinary": stated_space.STANDARD_PICTURE_CONTROLS,
        },
        "levels": {
            "margin": exposure.NOISE_MARGIN_CODES,
            "tail": exposure.OUTLIER_PERCENT,
            "bunch": exposure.MIN_BLACK_SHARE,
        },
        "luma": _rounded(ycbcr.luma_weights("bt709")),
        "wideLuma": _rounded(ycbcr.luma_weights("bt2020")),
        "chromaToLuma": round(ycbcr.LEGAL_CHROMA / ycbcr.LEGAL_LUMA, 9),
        "display": names.REC1886_DISPLAY,
        "views": views | {"bands": names.FALSE_COLOUR_VIEW},
        "codeMax": curve.CODE_MAX,
        "legal": (curve.LEGAL_BLACK, curve.LEGAL_WHITE),
        "grey": curve.GREY,
        "luminance": _rounded(tone.luminance_weights()),
        "greyAboveBlack": tone.GREY_ABOVE_BLACK,
        "ranges": {
            "exposure": (-options.MAX_STOPS, options.MAX_STOPS),
            "white-balance": white_balance.KELVIN_RANGE,
            "tint": (-white_balance.MAX_TINT, white_balance.MAX_TINT),
            "contrast": tone.CONTRAST_RANGE,
            "saturation": tone.SATURATION_RANGE,
            "clip-code": (curve.BREAK_CODE, curve.CODE_MAX),
            "clip-stops": _CLIP_STOPS,
        },
        "limits": {
            "bytes": read.MAX_FILE_BYTES,
            "pixels": images.MAX_PIXELS,
            "curve": table.MAX_SIZE_1D,
            "cube": table.MAX_SIZE_3D,
        },
        "balance": _balance(),
        "falseColour": _false_colour(config),
        # What each view must give, so that the page can test the graphics card it runs on.
        "probes": _PROBES,
        "expected": [
            {"from": keys[space], "view": view, "outputs": probed(space, views[view])}
            for space, view in (
                (names.NLOG, "video"),
                (names.NLOG, "aces"),
                (names.LOG3G10, "video"),
            )
        ],
    }
