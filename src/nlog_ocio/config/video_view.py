"""The Video view, written with the transforms that both profile 2.0 and CLF can hold."""

import numpy as np
import PyOpenColorIO as ocio

from ..science import colorimetry, video
from ..science.video import VIDEO
from ..transforms import group, matrix


def _log2(**parameters: float) -> ocio.LogAffineTransform:
    """Return a logarithm that has the same parameters in all three channels."""
    per_channel = {name: [value] * 3 for name, value in parameters.items()}
    return ocio.LogAffineTransform(**per_channel)


def _tone_curve() -> ocio.GroupTransform:
    """Return (1 + (x / knee) ** -power) ** -skew.

    OCIO's exponents cannot be negative, so each power is a scaled logarithm and an antilogarithm.
    """
    antilog = ocio.LogTransform(2, ocio.TRANSFORM_DIR_INVERSE)
    return group(
        _log2(logSideSlope=-VIDEO.power, linSideSlope=1 / VIDEO.knee),
        antilog,
        _log2(logSideSlope=-VIDEO.skew, linSideOffset=1),
        antilog,
    )


def transform(cat: str) -> ocio.GroupTransform:
    """Return the view from ACES2065-1 to display CIE XYZ. `cat` chooses N-Log's ACES matrix."""
    aces_to_n_gamut = np.linalg.inv(colorimetry.to_aces(cat))
    display_gamma = [video.GAMMA, video.GAMMA, video.GAMMA, 1]
    return group(
        matrix(video.matrix(VIDEO.gamut) @ aces_to_n_gamut),
        ocio.RangeTransform(minInValue=0, minOutValue=0),
        matrix(video.matrix(VIDEO.inset), VIDEO.flare),
        _tone_curve(),
        matrix(VIDEO.white * video.matrix(VIDEO.outset)),
        ocio.RangeTransform(0, 1, 0, 1),
        ocio.ExponentTransform(display_gamma, ocio.NEGATIVE_MIRROR),
        matrix(colorimetry.to_xyz(colorimetry.REC709)),
    )
