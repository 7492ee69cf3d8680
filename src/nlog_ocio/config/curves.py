"""Other vendors' curves as OCIO transforms. Each one decodes: it takes signal and gives linear.

The constants are the ones that each vendor publishes. Everything here fits profile 2.0.
"""

import math

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..science import colorimetry
from ..science.curve import Floats

# Apple Log is a parabola below the signal where it reaches linear 0.01, and a logarithm above.
_APPLE_BLACK = -0.05641088
_APPLE_BREAK = 0.01
_APPLE_TOE_SCALE = 47.28711236
_APPLE_LINEAR_OFFSET = 0.00964052
_APPLE_LOG_SLOPE = 0.08550479
_APPLE_LOG_OFFSET = 0.69336945
# The LUT ends at signal 1.5 squared, which decodes to more than the largest half float.
_APPLE_MAX_ROOT = 1.5
_APPLE_LUT_SIZE = 4096


def gamma(exponent: float, negatives: ocio.NegativeStyle) -> ocio.Transform:
    """Return a pure power. `negatives` says what happens to values below zero."""
    return ocio.ExponentTransform([exponent, exponent, exponent, 1], negatives)


def texture_gamma(exponent: float) -> ocio.Transform:
    """Return a pure power that leaves negative values as they are."""
    return gamma(exponent, ocio.NEGATIVE_PASS_THRU)


def _power_with_linear_toe(
    exponent: float, offset: float, negatives: ocio.NegativeStyle
) -> ocio.Transform:
    return ocio.ExponentWithLinearTransform(
        [exponent, exponent, exponent, 1], [offset, offset, offset, 0], negatives
    )


def srgb(negatives: ocio.NegativeStyle = ocio.NEGATIVE_LINEAR) -> ocio.Transform:
    """Return the sRGB curve. By default its straight toe carries on below zero."""
    return _power_with_linear_toe(2.4, 0.055, negatives)


def camera_rec709() -> ocio.Transform:
    """Return the camera curve of ITU-R BT.709."""
    return _power_with_linear_toe(1 / 0.45, 0.099, ocio.NEGATIVE_LINEAR)


def _camera_log(base: float, **parameters: float) -> ocio.Transform:
    """Return a logarithm with a straight toe. The parameters are OCIO's, and describe encoding."""
    per_channel = {name: [value] * 3 for name, value in parameters.items()}
    return ocio.LogCameraTransform(base=base, direction=ocio.TRANSFORM_DIR_INVERSE, **per_channel)


def arri_logc3() -> ocio.Transform:
    """Return ARRI LogC3 at exposure index 800."""
    linear_offset = 0.0522722750251688
    return _camera_log(
        base=10,
        linSideBreak=(1 / 9 - linear_offset) * 0.18,
        logSideSlope=0.247189638318671,
        logSideOffset=0.385536998692443,
        linSideSlope=1 / 0.18,
        linSideOffset=linear_offset,
    )


def arri_logc4() -> ocio.Transform:
    """Return ARRI LogC4."""
    gain = (2**18 - 16) / 117.45
    black = 95 / 1023
    slope = (1 - black) / 14
    return _camera_log(
        base=2,
        linSideBreak=(math.exp2(6 - black / slope) - 64) / gain,
        logSideSlope=slope,
        logSideOffset=black - 6 * slope,
        linSideSlope=gain,
        linSideOffset=64,
    )


def blackmagic_film() -> ocio.Transform:
    """Return Blackmagic Film Generation 5."""
    return _camera_log(
        base=math.e,
        linSideBreak=0.005,
        logSideSlope=0.08692876065491224,
        logSideOffset=0.5300133392291939,
        linSideOffset=0.005494072432257808,
    )


def davinci_intermediate() -> ocio.Transform:
    """Return DaVinci Intermediate."""
    slope = 0.07329248
    return _camera_log(
        base=2,
        linSideBreak=0.00262409,
        logSideSlope=slope,
        logSideOffset=7 * slope,
        linSideOffset=0.0075,
        linearSlope=10.44426855,
    )


def dji_dlog() -> ocio.Transform:
    """Return DJI D-Log, with the Studio config's digits, which make its two segments meet."""
    return _camera_log(
        base=10,
        linSideBreak=0.00758078675,
        logSideSlope=0.256662970719888,
        logSideOffset=0.58455504907396,
        linSideSlope=0.9892,
        linSideOffset=0.0108,
    )


def panasonic_vlog() -> ocio.Transform:
    """Return Panasonic V-Log."""
    return _camera_log(
        base=10,
        linSideBreak=0.01,
        logSideSlope=0.241514,
        logSideOffset=0.598206,
        linSideOffset=0.00873,
    )


def red_log3g10() -> ocio.Transform:
    """Return RED Log3G10."""
    gain = 155.975327
    black = -0.01
    return _camera_log(
        base=10,
        linSideBreak=black,
        logSideSlope=0.224282,
        linSideSlope=gain,
        linSideOffset=1 - black * gain,
    )


def sony_slog3() -> ocio.Transform:
    """Return Sony S-Log3."""
    toe_end = 0.01125
    return _camera_log(
        base=10,
        linSideBreak=toe_end,
        logSideSlope=261.5 / 1023,
        logSideOffset=420 / 1023,
        linSideSlope=1 / 0.19,
        linSideOffset=0.01 / 0.19,
        linearSlope=(171.2102946929 - 95) / toe_end / 1023,
    )


def canon_log(generation: int, compat: bool) -> ocio.Transform:
    """Return Canon Log 2 or 3.

    The bare curves are built into OCIO only from profile 2.2. For the compat config, the built-in
    transform to ACES is followed by the inverse of its own matrix.
    """
    if not compat:
        return transforms.builtin(f"CURVE - CANON_CLOG{generation}_to_LINEAR")
    return transforms.group(
        transforms.builtin(f"CANON_CLOG{generation}-CGAMUT_to_ACES2065-1"),
        transforms.matrix(np.linalg.inv(colorimetry.to_aces("cat02", "Cinema Gamut"))),
    )


def apple_log_table() -> Floats:
    """Return the linear values, shape (count,), of the LUT that `apple_log_around` takes."""
    roots = np.linspace(0, _APPLE_MAX_ROOT, _APPLE_LUT_SIZE)
    toe = roots / math.sqrt(_APPLE_TOE_SCALE) + _APPLE_BLACK
    highlights = np.exp2((roots**2 - _APPLE_LOG_OFFSET) / _APPLE_LOG_SLOPE) - _APPLE_LINEAR_OFFSET
    return np.where(toe < _APPLE_BREAK, toe, highlights)


def apple_log_around(lut: ocio.Transform) -> ocio.Transform:
    """Return Apple Log for profile 2.0, given a transform that applies `apple_log_table`.

    The LUT is indexed by the square root of the signal. That makes the toe a straight line, which
    a LUT holds exactly. The range keeps a GPU from reading past the end of the LUT.
    """
    return transforms.group(
        gamma(0.5, ocio.NEGATIVE_CLAMP), ocio.RangeTransform(0, _APPLE_MAX_ROOT, 0, 1), lut
    )
