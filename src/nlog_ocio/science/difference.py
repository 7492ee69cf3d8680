"""Colour differences: CIEDE2000 for SDR pictures, and Delta E ITP for HDR ones.

This is our own code because importing colour-science takes as long as the rest of a bake. The
tests compare every function with colour-science's. All arrays have the shape (..., 3), and all
arithmetic is in float64.
"""

import numpy as np
from numpy.typing import ArrayLike

from .curve import WHITE, Floats

D65_XYZ = np.array([WHITE[0], WHITE[1], 1 - WHITE[0] - WHITE[1]]) / WHITE[1]

# CIE 15: below this share of white, a straight line takes the place of Lab's cube root.
LAB_KNEE = (6 / 29) ** 3
LAB_TOE_SLOPE = 841 / 108

# SMPTE ST 2084, the PQ curve.
PQ_PEAK_NITS = 10_000
PQ_M1 = 2610 / 16384
PQ_M2 = 2523 / 32
PQ_C1 = 3424 / 4096
PQ_C2 = 2413 / 128
PQ_C3 = 2392 / 128

# ITU-R BT.2100 defines ICtCp. ITU-R BT.2124 halves Ct to get ITP, and scales the distance so that
# 1 is a just noticeable difference.
_REC2020_TO_LMS = np.array([[1688, 2146, 262], [683, 2951, 462], [99, 309, 3688]]) / 4096
LMS_TO_ITP = np.array([[2048, 2048, 0], [3305, -6806.5, 3501.5], [17933, -17390, -543]]) / 4096
ITP_SCALE = 720


def xyz_to_lab(xyz: ArrayLike) -> Floats:
    """Convert CIE XYZ, where white has Y = 1, to CIE Lab with a D65 white and L from 0 to 100."""
    relative = np.asarray(xyz, dtype=np.float64) / D65_XYZ
    toe = LAB_TOE_SLOPE * relative + 16 / 116
    compressed = np.where(relative > LAB_KNEE, np.cbrt(relative), toe)
    x, y, z = np.moveaxis(compressed, -1, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)


def vividness(chroma: Floats) -> Floats:
    """Return CIEDE2000's weight of a Lab chroma: 0 for a grey, and nearly 1 for a vivid colour."""
    return np.sqrt(chroma**7 / (chroma**7 + 25.0**7))


def hue_weight(hue: Floats) -> Floats:
    """Return CIEDE2000's term T, which says how tolerant the eye is at a hue, given in radians."""
    degree = float(np.pi / 180)
    return (
        1
        - 0.17 * np.cos(hue - 30 * degree)
        + 0.24 * np.cos(2 * hue)
        + 0.32 * np.cos(3 * hue + 6 * degree)
        - 0.20 * np.cos(4 * hue - 63 * degree)
    )


def lightness_tolerance(lightness: Floats) -> Floats:
    """Return CIEDE2000's term S_L, by which a difference in Lab lightness is divided."""
    square = (lightness - 50) ** 2
    return 1 + 0.015 * square / np.sqrt(20 + square)


def _chroma_and_hue(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Return the polar form of Lab's a and b, with the hue in degrees from 0 to 360."""
    return np.hypot(a, b), np.degrees(np.arctan2(b, a)) % 360


def _hue_step_and_mean(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Return the step between two hues and their mean, in degrees, the short way round."""
    step = second - first
    mean = (first + second) / 2
    crosses_zero = np.abs(step) > 180
    return (
        np.where(crosses_zero, step - np.copysign(360, step), step),
        np.where(crosses_zero, (mean + 180) % 360, mean),
    )


def ciede2000(first_lab: ArrayLike, second_lab: ArrayLike) -> Floats:
    """Return the CIEDE2000 difference between Lab colours, as defined in CIE 142-2001.

    The two arrays are broadcast together, and the result has their shape without the last axis.
    """
    lightness_1, a_1, b_1 = np.moveaxis(np.asarray(first_lab, dtype=np.float64), -1, 0)
    lightness_2, a_2, b_2 = np.moveaxis(np.asarray(second_lab, dtype=np.float64), -1, 0)

    a_gain = 1.5 - 0.5 * vividness((np.hypot(a_1, b_1) + np.hypot(a_2, b_2)) / 2)
    chroma_1, hue_1 = _chroma_and_hue(a_gain * a_1, b_1)
    chroma_2, hue_2 = _chroma_and_hue(a_gain * a_2, b_2)
    mean_chroma = (chroma_1 + chroma_2) / 2
    # A grey has no hue. It needs no special case, because its chroma makes the hue term zero.
    hue_step, mean_hue = _hue_step_and_mean(hue_1, hue_2)

    mean_lightness = (lightness_1 + lightness_2) / 2
    lightness_term = (lightness_2 - lightness_1) / lightness_tolerance(mean_lightness)
    chroma_term = (chroma_2 - chroma_1) / (1 + 0.045 * mean_chroma)
    hue_distance = 2 * np.sqrt(chroma_1 * chroma_2) * np.sin(np.radians(hue_step) / 2)
    hue_term = hue_distance / (1 + 0.015 * mean_chroma * hue_weight(np.radians(mean_hue)))

    # Among the blues, differences in chroma and in hue are not independent.
    blueness = np.exp(-(((mean_hue - 275) / 25) ** 2))
    rotation = -2 * vividness(mean_chroma) * np.sin(np.radians(60 * blueness))
    return np.sqrt(
        lightness_term**2 + chroma_term**2 + hue_term**2 + rotation * chroma_term * hue_term
    )


def _rec2020_to_itp(nits: ArrayLike) -> Floats:
    """Convert linear BT.2020 in cd/m2 to ITP, which is not yet multiplied by `ITP_SCALE`."""
    lms = np.asarray(nits, dtype=np.float64) @ _REC2020_TO_LMS.T
    power = (lms / PQ_PEAK_NITS) ** PQ_M1
    encoded = ((PQ_C1 + PQ_C2 * power) / (1 + PQ_C3 * power)) ** PQ_M2
    return encoded @ LMS_TO_ITP.T


def delta_e_itp(first_nits: ArrayLike, second_nits: ArrayLike) -> Floats:
    """Return Delta E ITP between linear BT.2020 colours, given in cd/m2 and not negative."""
    step = _rec2020_to_itp(second_nits) - _rec2020_to_itp(first_nits)
    return ITP_SCALE * np.linalg.norm(step, axis=-1)
