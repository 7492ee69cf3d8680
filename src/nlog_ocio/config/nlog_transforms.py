"""The N-Log curve as OCIO transforms, both as a formula and as a 1D LUT."""

import math

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..science import curve
from ..science.curve import Floats

# Our 1D LUTs have an entry on every quarter of a code value. Every code value is then exact, and
# the LUT still rises across the seam between Nikon's two segments, which a finer LUT does not.
NODES_PER_CODE = 4
# Signal -0.25..1.75 is linear -0.068..2460. A width of two scales exactly in float32.
TABLE_DOMAIN = (-0.25, 1.75)


def table_size(codes: float = curve.CODE_MAX) -> int:
    """Return the number of LUT entries that span `codes` code values in quarter steps."""
    return round(codes * NODES_PER_CODE) + 1


def fixed_function() -> ocio.FixedFunctionTransform:
    """Return the transform from N-Log signal to linear plus `TOE_OFFSET`. It needs profile 2.4.

    The offset is left to a matrix because OCIO decodes a negative signal by negating its result,
    which is right only for a curve through zero. With the offset inside, code value -1 would give
    +0.0075 where code value 0 gives -0.0075.
    """
    mirror_point = 0
    break_point = curve.BREAK_LINEAR + curve.TOE_OFFSET
    toe_power = 1 / 3
    toe_slope = curve.TOE_SCALE / curve.CODE_MAX
    toe_offset = 0
    log_base = math.e
    log_side_slope = curve.LOG_SCALE / curve.CODE_MAX
    log_side_offset = curve.LOG_OFFSET / curve.CODE_MAX
    linear_side_slope = 1
    linear_side_offset = -curve.TOE_OFFSET
    parameters = [
        mirror_point,
        break_point,
        toe_power,
        toe_slope,
        toe_offset,
        log_base,
        log_side_slope,
        log_side_offset,
        linear_side_slope,
        linear_side_offset,
    ]
    return ocio.FixedFunctionTransform(
        ocio.FIXED_FUNCTION_LIN_TO_GAMMA_LOG, parameters, ocio.TRANSFORM_DIR_INVERSE
    )


def analytic_decode(gamut: Floats | None = None) -> ocio.GroupTransform:
    """Return the formula from N-Log signal to linear, followed by the 3x3 matrix `gamut`."""
    if gamut is None:
        gamut = np.eye(3)
    offset = -curve.TOE_OFFSET * gamut.sum(axis=1)
    return transforms.group(fixed_function(), transforms.matrix(gamut, offset))


def decode_table(domain: tuple[float, float] = TABLE_DOMAIN) -> Floats:
    """Return the linear values, shape (count,), of evenly spaced signals across `domain`."""
    low, high = domain
    size = table_size((high - low) * curve.CODE_MAX)
    return curve.decode(np.linspace(low, high, size))


def baked_decode(domain: tuple[float, float] = TABLE_DOMAIN) -> ocio.GroupTransform:
    """Return the transform from N-Log signal to linear as a 1D LUT that covers `domain`."""
    return transforms.group(transforms.normalise(*domain), transforms.lut(decode_table(domain)))
