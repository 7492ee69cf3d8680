"""The N-Log curve as OCIO transforms: analytic, and as a table."""

import math

import numpy as np
import PyOpenColorIO as ocio

from . import curve, transforms
from .curve import Floats

# Tables put a node on every quarter code. Every code is then exact, and the table still rises
# across Nikon's seam, which finer ones do not.
NODES_PER_CODE = 4
# Signal -0.25..1.75 is linear -0.068..2460. A width of two scales exactly in float32.
TABLE_DOMAIN = (-0.25, 1.75)


def table_size(codes: float = curve.CODE_MAX) -> int:
    """How many entries put a node on every quarter of so many codes."""
    return round(codes * NODES_PER_CODE) + 1


def analytic_decode() -> ocio.FixedFunctionTransform:
    """Signal to linear. Needs profile 2.4."""
    return ocio.FixedFunctionTransform(
        ocio.FIXED_FUNCTION_LIN_TO_GAMMA_LOG,
        [
            *(-curve.TOE_OFFSET, curve.BREAK_LINEAR),  # The mirror point, and the break.
            *(1 / 3, curve.TOE_SCALE / curve.CODE_MAX, curve.TOE_OFFSET),
            *(math.e, curve.LOG_SCALE / curve.CODE_MAX, curve.LOG_OFFSET / curve.CODE_MAX, 1, 0),
        ],
        ocio.TRANSFORM_DIR_INVERSE,
    )


def decode_table() -> Floats:
    """Linear values over `TABLE_DOMAIN`."""
    low, high = TABLE_DOMAIN
    return curve.decode(np.linspace(low, high, table_size((high - low) * curve.CODE_MAX)))


def baked_decode() -> ocio.GroupTransform:
    """Signal to linear through `decode_table`."""
    return transforms.group(transforms.normalise(*TABLE_DOMAIN), transforms.lut(decode_table()))
