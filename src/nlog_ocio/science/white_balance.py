"""White balance as a von Kries adaptation: a gain on each cone, in linear light."""

import re

import numpy as np

from ..errors import NLogError
from . import colorimetry, cone_model, curve, lights
from .curve import Floats

# A temperature in kelvin, one of `NAMED_LIGHTS`, or the name of a CIE illuminant.
Light = str | float

CONE_SPACES = (*colorimetry.ADAPTATIONS, "tub-sg68")
KELVIN_RANGE = (2000, 25000)
MAX_TINT = 30
# Tungsten and daylight are the film trade's two lamps. The others are presets in Nikon's cameras.
NAMED_LIGHTS = {"tungsten": 3200, "daylight": 5600, "cloudy": 6000, "shade": 8000}

_TINT_UNITS_PER_DUV = 1000
_BLACK_BODY_UP_TO_KELVIN = 4000
_DAYLIGHT_FROM_KELVIN = 5000
_KELVIN_PATTERN = re.compile(r"(-?\d+(?:\.\d*)?) ?K?")


def cone_matrix(cat: str) -> Floats:
    """Return the (3, 3) matrix from CIE XYZ to one of the `CONE_SPACES`.

    "tub-sg68" is fitted to `cone_model` on each call. An unknown name raises `NLogError`.
    """
    if cat not in CONE_SPACES:
        raise NLogError(
            f"--cat {cat}: This is not a known white balance method. "
            f"Choose from {', '.join(CONE_SPACES)}."
        )
    if cat in colorimetry.ADAPTATIONS:
        return colorimetry.xyz_to_cones(cat)
    matrix, _residuals = cone_model.fit_xyz_to_lms()
    return matrix


def _kelvin_to_xy(kelvin: float) -> Floats:
    """Return the xy of a black body up to 4000 K, of daylight from 5000 K, or of a blend."""
    blend_width = _DAYLIGHT_FROM_KELVIN - _BLACK_BODY_UP_TO_KELVIN
    daylight_share = float(np.clip((kelvin - _BLACK_BODY_UP_TO_KELVIN) / blend_width, 0, 1))
    daylight = lights.daylight_xy(max(kelvin, _BLACK_BODY_UP_TO_KELVIN))
    black_body = lights.uv_to_xy(lights.black_body_uv(kelvin))
    return (1 - daylight_share) * black_body + daylight_share * daylight


def _untinted_xy(light: Light) -> Floats:
    """Return the xy of a preset, a temperature such as 3200 or "3200K", or an illuminant.

    Letter case does not matter. An unknown name or a temperature outside `KELVIN_RANGE` raises
    `NLogError`.
    """
    name = str(light).strip().upper()
    if name.lower() in NAMED_LIGHTS:
        return _kelvin_to_xy(NAMED_LIGHTS[name.lower()])

    number = _KELVIN_PATTERN.fullmatch(name)
    if number:
        kelvin = float(number[1])
        low, high = KELVIN_RANGE
        if not low <= kelvin <= high:
            raise NLogError(
                f"The white balance {light} is outside the supported range. "
                f"Give a temperature from {low} to {high} kelvin."
            )
        return _kelvin_to_xy(kelvin)

    # The fluorescent illuminants are written both as F2 and as FL2.
    xy = lights.illuminant_xy(re.sub(r"^F(?=\d)", "FL", name))
    if xy is None:
        raise NLogError(
            f'The white balance "{light}" is not known. Give a temperature in kelvin, such as '
            "3200, "
            f"a preset ({', '.join(NAMED_LIGHTS)}), "
            "or a CIE illuminant, such as A, D50, D65, FL2 or LED-B3."
        )
    return xy


def chromaticity(light: Light, tint: float = 0.0) -> Floats:
    """Return the CIE xy of a light, made greener by `tint` thousandths of Duv.

    A negative tint is towards magenta. Temperatures follow a black body up to 4000 K and CIE
    daylight from 5000 K, with a blend in between. An unknown light, or a temperature or tint
    outside its range, raises `NLogError`.
    """
    xy = _untinted_xy(light)
    if not abs(tint) <= MAX_TINT:
        raise NLogError(
            f"--tint {tint:g} is outside the supported range. "
            f"Give a number from -{MAX_TINT} to {MAX_TINT}."
        )
    if tint == 0:
        return xy
    # Tint moves the light at right angles to the black-body locus, in CIE 1960 uv.
    kelvin = lights.approximate_kelvin(xy)
    along_u, along_v = lights.black_body_uv(kelvin + 10) - lights.black_body_uv(kelvin - 10)
    towards_green = np.array([along_v, -along_u]) / np.hypot(along_u, along_v)
    return lights.uv_to_xy(lights.xy_to_uv(xy) + towards_green * tint / _TINT_UNITS_PER_DUV)


def kelvin_and_tint(xy: Floats) -> tuple[int, float] | None:
    """Return the kelvin and tint that `chromaticity` turns into `xy`, with the tint rounded to 0.1.

    The result is None if no temperature and tint within their ranges come within about 0.00045 of
    `xy`.
    """
    from scipy.optimize import least_squares

    # The search is in mireds (a million over kelvin), in which equal steps look about equal.
    def error_in_thousandths(guess: Floats) -> Floats:
        mired, tint = guess
        return 1000 * (chromaticity(f"{1e6 / mired:.6f}", tint) - xy)

    min_kelvin, max_kelvin = KELVIN_RANGE
    lower_bounds = (1e6 / max_kelvin, -MAX_TINT)
    upper_bounds = (1e6 / min_kelvin, MAX_TINT)
    best = least_squares(
        error_in_thousandths, [200.0, 1.0], bounds=(lower_bounds, upper_bounds), diff_step=1e-4
    )
    if best.cost > 0.1:
        return None
    mired, tint = best.x
    # Adding zero turns -0.0 into 0.0.
    return round(1e6 / mired), round(float(tint), 1) + 0.0


def von_kries(source_xyz: Floats, target_xyz: Floats, cat: str = "cat02") -> Floats:
    """Return the (3, 3) matrix in CIE XYZ that turns the source white into the target white."""
    cones = cone_matrix(cat)
    gains = (cones @ target_xyz) / (cones @ source_xyz)
    return np.linalg.inv(cones) @ np.diag(gains) @ cones


def correction(
    light: Light | None, tint: float = 0.0, camera: Light | None = None, cat: str = "cat02"
) -> Floats:
    """Return the matrix in linear N-Gamut for a scene lit by `light` and a camera set to `camera`.

    The camera has already adapted its setting to D65. Undoing that and adapting the true light
    instead is one adaptation, from the light to the setting. `camera` defaults to D65, and
    `light` to the camera's setting.

    `tint` describes the light, in thousandths of Duv towards green, so a positive tint makes the
    picture more magenta. The matrix is (3, 3). A tint that gives an impossible light raises
    `NLogError`.
    """
    setting_xy = np.array(curve.WHITE) if camera is None else chromaticity(camera)
    if light is None:
        light = "D65" if camera is None else camera
    source = lights.xy_to_xyz(chromaticity(light, tint))
    target = lights.xy_to_xyz(setting_xy)
    if (cone_matrix(cat) @ source).min() <= 0 or source.min() <= 0:
        raise NLogError(
            f"There is no real light with a white balance of {light} and a tint of {tint:g}. "
            "Use a tint that is closer to 0."
        )
    gamut = colorimetry.N_GAMUT
    return colorimetry.from_xyz(gamut) @ von_kries(source, target, cat) @ colorimetry.to_xyz(gamut)
