"""The colours on which a 3D LUT is fitted, and the different ones on which it is measured.

Every array of colours has the shape (count, 3), and is the same in every run.
"""

from collections.abc import Callable

import numpy as np

from .. import transforms
from ..science import curve
from ..science.curve import Floats

# Turns linear AP1 into a LUT's input, or returns None if the config cannot do that.
ToInput = Callable[[Floats], Floats | None]

_VALIDATION_COUNT = 50_000
_VALIDATION_STOPS = (-4, 3)
_REC709_LUMINANCE = (0.2126, 0.7152, 0.0722)

# A 33-point LUT is trained on 30 units of colours. The unit follows the number of nodes, within
# limits, so that a small LUT has enough colours and a large one does not take too long.
_TRAINING_UNIT = 10_000
_TRAINING_UNIT_SCALES = (0.5, 3)
_TRAINING_STOPS = 5.5
# Real surfaces are less saturated than lights: their darkest channel is at least this share.
_SURFACE_DARKEST = 0.12
_WIDE_GAMUT_WEIGHT = 0.2
_WHOLE_INPUT_WEIGHT = 0.15


def training_colours(size: int, to_input: ToInput) -> tuple[Floats, Floats]:
    """Return the inputs on which to fit a LUT of `size` points a side, and a weight for each.

    Most are Rec.709 colours and real surfaces, but some lie in every part of the input.

    Colours that fall outside 0..1 are dropped. If `to_input` gives None, only the points that are
    spread over the whole input remain.
    """
    unit = int(_TRAINING_UNIT * np.clip((size / 33) ** 3, *_TRAINING_UNIT_SCALES))
    rec709 = _rec709_to_ap1(_scene_colours(10 * unit))
    surfaces = _rec709_to_ap1(_scene_colours(3 * unit, darkest=_SURFACE_DARKEST))
    wide_gamut = _scene_colours(6 * unit)
    pools = [
        (to_input(rec709), 1.0),
        (to_input(surfaces), 1.0),
        (to_input(wide_gamut), _WIDE_GAMUT_WEIGHT),
        (_even_points(11 * unit, 3), _WHOLE_INPUT_WEIGHT),
    ]

    inputs = []
    weights = []
    for colours, weight in pools:
        if colours is not None:
            usable = inside_unit_cube(colours)
            inputs.append(usable)
            weights.append(np.full(len(usable), weight))
    return np.concatenate(inputs, dtype=np.float32), np.concatenate(weights)


def validation_scene_colours() -> Floats:
    """Return random Rec.709 colours with a luminance from -4 to +3 stops, in linear AP1."""
    random = np.random.default_rng(2018)
    rgb = random.random((_VALIDATION_COUNT, 3))
    luminance = curve.GREY * 2 ** random.uniform(*_VALIDATION_STOPS, _VALIDATION_COUNT)
    gains = luminance / (rgb @ _REC709_LUMINANCE)
    return _rec709_to_ap1(rgb * gains[:, None])


def validation_input_colours() -> Floats:
    """Return random points from the whole 0..1 input of a LUT."""
    return np.random.default_rng(1023).random((_VALIDATION_COUNT, 3))


def inside_unit_cube(colours: Floats) -> Floats:
    """Return those colours whose three channels all lie in 0..1."""
    red_is_inside, green_is_inside, blue_is_inside = ((colours >= 0) & (colours <= 1)).T
    return colours.compress(red_is_inside & green_is_inside & blue_is_inside, axis=0)


def _even_points(count: int, dimensions: int) -> Floats:
    """Return (count, dimensions) points that fill 0..1 evenly, by Roberts' additive sequence."""
    # The iteration converges on the generalised golden ratio for this many dimensions.
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    increments = ratio ** -np.arange(1.0, dimensions + 1)
    points = 0.5 + np.arange(1, count + 1)[:, None] * increments
    return points - np.floor(points)


def _scene_colours(count: int, darkest: float = 0.0) -> Floats:
    """Return linear colours of all hues, with the largest channel within 5.5 stops of 18% grey.

    No channel is less than `darkest` times the largest one.
    """
    points = _even_points(count, 4)
    # The power leans the colours a little towards saturated ones.
    rgb = darkest + (1 - darkest) * points[:, :3] ** 1.2
    stops = 2 * _TRAINING_STOPS * points[:, 3:] - _TRAINING_STOPS
    return rgb / transforms.max_channel(rgb)[:, None] * curve.GREY * 2**stops


def _rec709_to_ap1(rgb: Floats) -> Floats:
    style = "UTILITY - ACES-AP1_to_LINEAR-REC709_BFD"
    return transforms.as_function(transforms.builtin(style, invert=True))(rgb)
