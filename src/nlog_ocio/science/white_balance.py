"""White balance as a von Kries adaptation: a gain on each cone, in linear light."""

import re

import numpy as np

from ..errors import NLogError
from . import colorimetry, cone_model, curve
from .curve import Floats
from .derivation import colour_science

Light = str | float

CONE_SPACES = (*colorimetry.ADAPTATIONS, "tub-sg68")
KELVIN_RANGE = (2000, 25000)
MAX_TINT = 30
# The film trade's two lamps, and the two presets of these names in Nikon's cameras.
NAMED_LIGHTS = {"tungsten": 3200, "daylight": 5600, "cloudy": 6000, "shade": 8000}


def cone_matrix(cat: str) -> Floats:
    """XYZ to the cone space."""
    if cat not in CONE_SPACES:
        raise NLogError(f"--cat {cat}: choose from {', '.join(CONE_SPACES)}")
    if cat in colorimetry.ADAPTATIONS:
        return colour_science().CHROMATIC_ADAPTATION_TRANSFORMS[colorimetry.ADAPTATIONS[cat]]
    return cone_model.fit_xyz_to_lms()[0]


def _black_body_uv(kelvin: float) -> Floats:
    return colour_science().temperature.CCT_to_uv_Planck1900(kelvin)


def _kelvin_xy(kelvin: float) -> Floats:
    """A black body up to 4000 K and CIE daylight from 5000 K, blended in between."""
    colour = colour_science()
    daylight = float(np.clip((kelvin - 4000) / 1000, 0, 1))
    sky = colour.temperature.CCT_to_xy_CIE_D(max(kelvin, 4000))
    return (1 - daylight) * colour.UCS_uv_to_xy(_black_body_uv(kelvin)) + daylight * sky


def chromaticity(light: Light, tint: float = 0.0) -> Floats:
    """The xy of a temperature or a CIE illuminant, made greener by `tint` thousandths of Duv."""
    colour = colour_science()
    illuminants = colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"]
    by_name = {name.upper(): xy for name, xy in illuminants.items()}
    name = str(light).strip()
    name = re.sub(r"^F(?=\d)", "FL", str(NAMED_LIGHTS.get(name.lower(), name)).upper())
    if number := re.fullmatch(r"(-?\d+(?:\.\d*)?) ?K?", name):
        low, high = KELVIN_RANGE
        if not low <= float(number[1]) <= high:
            raise NLogError(f"white balance {light}: outside {low}..{high} K")
        xy = _kelvin_xy(float(number[1]))
    elif name in by_name:
        xy = by_name[name]
    else:
        raise NLogError(
            f"white balance {light}: give kelvin, such as 3200, or {', '.join(NAMED_LIGHTS)}, "
            "or a CIE illuminant, such as A, D50, D65, FL2 or LED-B3"
        )
    if not abs(tint) <= MAX_TINT:
        raise NLogError(f"--tint {tint:g}: outside -{MAX_TINT}..{MAX_TINT}")
    if tint == 0:
        return xy
    kelvin = float(colour.temperature.xy_to_CCT_McCamy1992(xy))
    du, dv = _black_body_uv(kelvin + 10) - _black_body_uv(kelvin - 10)
    greener = np.array([dv, -du]) / np.hypot(du, dv)
    return colour.UCS_uv_to_xy(colour.xy_to_UCS_uv(xy) + greener * tint / 1000)


def kelvin_and_tint(xy: Floats) -> tuple[int, float] | None:
    """The kelvin and tint that `chromaticity` turns into `xy`, if any within range come close."""
    from scipy.optimize import least_squares

    def miss(guess: Floats) -> Floats:
        return 1000 * (chromaticity(f"{1e6 / guess[0]:.6f}", guess[1]) - xy)

    bounds = (1e6 / KELVIN_RANGE[1], -MAX_TINT), (1e6 / KELVIN_RANGE[0], MAX_TINT)
    best = least_squares(miss, [200.0, 1.0], bounds=bounds, diff_step=1e-4)
    return None if best.cost > 0.1 else (round(1e6 / best.x[0]), round(float(best.x[1]), 1) + 0.0)


def von_kries(source_xyz: Floats, target_xyz: Floats, cat: str = "cat02") -> Floats:
    """The XYZ matrix that turns one white into the other."""
    cones = cone_matrix(cat)
    return np.linalg.inv(cones) @ np.diag((cones @ target_xyz) / (cones @ source_xyz)) @ cones


def correction(
    light: Light | None, tint: float = 0.0, camera: Light | None = None, cat: str = "cat02"
) -> Floats:
    """The matrix in linear N-Gamut for a scene lit by `light` and a camera set to `camera`.

    The camera has already adapted its setting to D65. Undoing that and adapting the true light
    instead is one adaptation, from the light to the setting.
    """
    colour = colour_science()
    setting = np.array(curve.WHITE) if camera is None else chromaticity(camera)
    lit_by = next(choice for choice in (light, camera, "D65") if choice is not None)
    source, target = colour.xy_to_XYZ(chromaticity(lit_by, tint)), colour.xy_to_XYZ(setting)
    if (cone_matrix(cat) @ source).min() <= 0 or source.min() <= 0:
        raise NLogError(
            f"white balance {lit_by} with tint {tint:g} is no real light; use less tint"
        )
    gamut = colorimetry.N_GAMUT
    return colorimetry.from_xyz(gamut) @ von_kries(source, target, cat) @ colorimetry.to_xyz(gamut)
