"""The N-Log curve and gamut, from Nikon's "N-Log Specification Document" 1.0.0 (2018).

A code value runs from 0 to 1023, a signal is the code value divided by 1023, and a linear value is
scene reflectance, with grey at 0.18. Every function works on each number of an array of any shape.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating]

CODE_MAX = 1023
# The curve is a cube root in the shadows (the toe), and a logarithm above the break.
TOE_SCALE = 650.0
TOE_OFFSET = 0.0075
LOG_SCALE = 150.0
LOG_OFFSET = 619.0
BREAK_CODE = 452
BREAK_LINEAR = 0.328

# These are the CIE xy of red, green, blue and white, and are the same as BT.2020's.
PRIMARIES = ((0.708, 0.292), (0.170, 0.797), (0.131, 0.046))
WHITE = (0.3127, 0.3290)

GREY = 0.18
LEGAL_BLACK = 64
LEGAL_WHITE = 940
_MIN_STOPS = -12

# 452 / 1023 * 1023 can round to just under 452, in float32 above all. Comparing a hair lower
# keeps code 452 on the log segment.
DECODE_THRESHOLD = BREAK_CODE - 0.001


def decode(signal: ArrayLike) -> Floats:
    """Convert N-Log signal to linear scene reflectance, with Nikon's formula.

    Only the curve is undone. The primaries stay those of N-Gamut (BT.2020).

    Args:
        signal: A number or an array of any shape. A signal is the full-range 10-bit code value
            divided by 1023. Values outside 0 to 1 are allowed, and the curve continues there.

    Returns:
        A float64 array of the same shape, in which 18% grey (code value 372) is 0.18. Signals
        below black (code value 127) give negative values, and NaN stays NaN.
    """
    code = np.asarray(signal, dtype=np.float64) * CODE_MAX
    with np.errstate(over="ignore"):
        log = np.exp((code - LOG_OFFSET) / LOG_SCALE)
        toe = (code / TOE_SCALE) ** 3 - TOE_OFFSET
    return np.where(code < DECODE_THRESHOLD, toe, log)


def encode(linear: ArrayLike) -> Floats:
    """Convert linear scene reflectance to N-Log signal, with Nikon's formula.

    Only the curve is applied, so the input should already be in N-Gamut (BT.2020).

    Args:
        linear: A number or an array of any shape, in which 18% grey is 0.18.

    Returns:
        A float64 array of the same shape. Multiply it by 1023 for full-range 10-bit code values.
        It is not clamped, so light above 14.78 gives more than 1. NaN stays NaN.
    """
    linear = np.asarray(linear, dtype=np.float64)
    toe = TOE_SCALE * np.cbrt(linear + TOE_OFFSET)
    log = LOG_SCALE * np.log(np.maximum(linear, BREAK_LINEAR)) + LOG_OFFSET
    return np.where(linear < BREAK_LINEAR, toe, log) / CODE_MAX


def stops(linear: ArrayLike) -> Floats:
    """Return the stops above 18% grey. Anything darker than -12, such as black, counts as -12."""
    return np.log2(np.maximum(np.divide(linear, GREY), 2.0**_MIN_STOPS))


def stretch(signal: ArrayLike) -> Floats:
    """Spread code values 64 to 940 over 0 to 1, as a host does when it reads legal range."""
    return (np.asarray(signal) * CODE_MAX - LEGAL_BLACK) / (LEGAL_WHITE - LEGAL_BLACK)


def squeeze(signal: ArrayLike) -> Floats:
    """Place 0 to 1 on code values 64 to 940. This is the inverse of `stretch`."""
    return (LEGAL_BLACK + np.asarray(signal) * (LEGAL_WHITE - LEGAL_BLACK)) / CODE_MAX
