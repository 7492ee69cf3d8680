"""The chromaticities of black bodies, daylight and the CIE's illuminants.

This is our own code because importing colour-science takes as long as the rest of a bake. The
tables come from colour-science through `colorimetry`, and the tests compare the formulas with it.
A chromaticity is an array of shape (2,): either CIE 1931 xy, or CIE 1960 uv.
"""

from functools import cache

import numpy as np

from . import colorimetry
from .curve import Floats

# Planck's second radiation constant in nanometre kelvins, with the value that CIE 15 uses.
_SECOND_RADIATION_CONSTANT = 1.4388e7
# CIE 15 gives the daylight locus as two cubics in 1000 / kelvin, which meet at this temperature.
_DAYLIGHT_JOIN_KELVIN = 7000
_WARM_DAYLIGHT_X = (-4.6070, 2.9678, 0.09911, 0.244063)
_COOL_DAYLIGHT_X = (-2.0064, 1.9018, 0.24748, 0.237040)


def xy_to_uv(xy: Floats) -> Floats:
    """Convert a CIE 1931 xy chromaticity to CIE 1960 uv."""
    x, y = xy
    return np.array([4 * x, 6 * y]) / (12 * y - 2 * x + 3)


def uv_to_xy(uv: Floats) -> Floats:
    """Convert a CIE 1960 uv chromaticity to CIE 1931 xy."""
    u, v = uv
    return np.array([3 * u, 2 * v]) / (2 * u - 8 * v + 4)


def xy_to_xyz(xy: Floats) -> Floats:
    """Return the CIE XYZ, with Y = 1, of an xy chromaticity."""
    x, y = xy
    return np.array([x, y, 1 - x - y]) / y


@cache
def _observer() -> tuple[Floats, Floats]:
    """Return the wavelengths in nanometres, (count,), and the observer's XYZ, (count, 3)."""
    table = np.array(colorimetry.stored()[colorimetry.OBSERVER_KEY])
    return table[:, 0], table[:, 1:]


def observer_xyz(wavelengths: np.ndarray) -> Floats:
    """Return the CIE 1931 observer, (count, 3), at whole nanometres from 360 to 780.

    Nothing is interpolated or checked: a wavelength between two rows gets the higher row.
    """
    known_wavelengths, xyz = _observer()
    return xyz[np.searchsorted(known_wavelengths, wavelengths)]


def black_body_uv(kelvin: float) -> Floats:
    """Return the uv chromaticity of a black body, from Planck's law."""
    wavelengths, observer = _observer()
    spectrum = wavelengths**-5 / np.expm1(_SECOND_RADIATION_CONSTANT / (wavelengths * kelvin))
    x, y, z = spectrum @ observer
    return np.array([4 * x, 6 * y]) / (x + 15 * y + 3 * z)


def daylight_xy(kelvin: float) -> Floats:
    """Return the xy chromaticity of CIE daylight, which is defined from 4000 K to 25000 K."""
    cubic = _WARM_DAYLIGHT_X if kelvin <= _DAYLIGHT_JOIN_KELVIN else _COOL_DAYLIGHT_X
    x = np.polyval(cubic, 1000 / kelvin)
    return np.array([x, -3 * x**2 + 2.87 * x - 0.275])


def approximate_kelvin(xy: Floats) -> float:
    """Return the correlated colour temperature of a chromaticity, by McCamy's cubic of 1992."""
    x, y = xy
    slope = (x - 0.3320) / (y - 0.1858)
    return float(-449 * slope**3 + 3525 * slope**2 - 6823.3 * slope + 5520.33)


def illuminant_xy(name: str) -> Floats | None:
    """Return the xy of a standard illuminant, named in any letter case, or None if unknown."""
    rows = colorimetry.stored().get(colorimetry.illuminant_key(name))
    if rows is None:
        return None
    return np.array(rows[0])
