"""Contrast and saturation in scene light, in linear N-Gamut.

Contrast multiplies each channel's stops from grey. Below a toe the curve runs straight through
black, since a pure power would turn the noise there into sparkle, or flatten it.
"""

import math

import numpy as np

from . import colorimetry
from .curve import Floats

TOE_STOPS = -7.0
# This is the distance in stops from grey down to the toe, and then along its tangent to black.
GREY_ABOVE_BLACK = 1 / math.log(2) - TOE_STOPS
# With a lower contrast than this, the toe would reach grey.
CONTRAST_RANGE = (0.2, 4.0)
SATURATION_RANGE = (0.0, 4.0)


def contrast_gain(contrast: float) -> float:
    """Return the gain that restores grey after the stops above black are scaled by `contrast`.

    The gain is a linear factor, and is 1 for a contrast of 1.
    """
    return 2 ** ((1 - contrast) * GREY_ABOVE_BLACK)


def luminance_weights() -> Floats:
    """Return the shares of N-Gamut's red, green and blue in luminance, as (3,)."""
    return colorimetry.to_xyz(colorimetry.N_GAMUT)[1]


def saturation_matrix(saturation: float) -> Floats:
    """Return the (3, 3) matrix that scales a colour's distance from the grey of its luminance."""
    return saturation * np.eye(3) + (1 - saturation) * luminance_weights()
