"""The colours that a cube is fitted on, and the different ones that it is measured on."""

from collections.abc import Callable

import numpy as np

from .. import transforms
from ..science import curve
from ..science.curve import Floats

ToInput = Callable[[Floats], Floats | None]

_TEST_COUNT = 50_000
_REC709_LUMINANCE = (0.2126, 0.7152, 0.0722)


def _spread(count: int, dimensions: int) -> Floats:
    """Points that fill the unit cube evenly: Roberts' additive sequence."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    return (0.5 + np.arange(1, count + 1)[:, None] * ratio ** -np.arange(1.0, dimensions + 1)) % 1


def _rec709_to_ap1(rgb: Floats) -> Floats:
    style = "UTILITY - ACES-AP1_to_LINEAR-REC709_BFD"
    return transforms.as_function(transforms.builtin(style, invert=True))(rgb)


def _scene(count: int, darkest: float = 0.0) -> Floats:
    """All hues and saturations, with the largest channel within 5.5 stops of grey."""
    points = _spread(count, 4)
    rgb = darkest + (1 - darkest) * points[:, :3] ** 1.2
    return rgb / rgb.max(axis=1, keepdims=True) * curve.GREY * 2 ** (11 * points[:, 3:] - 5.5)


def inside_unit_cube(inputs: Floats) -> Floats:
    return inputs[((inputs >= 0) & (inputs <= 1)).all(axis=1)]


def training_colours(size: int, to_input: ToInput) -> tuple[Floats, Floats]:
    """Inputs and weights: most on real surfaces and Rec.709, but some in every part of the cube."""
    unit = int(10_000 * np.clip((size / 33) ** 3, 0.5, 3))
    pools = [
        (to_input(_rec709_to_ap1(_scene(10 * unit))), 1.0),
        (to_input(_rec709_to_ap1(_scene(3 * unit, darkest=0.12))), 1.0),
        (to_input(_scene(6 * unit)), 0.2),
        (_spread(11 * unit, 3), 0.15),
    ]
    kept = [(inside_unit_cube(inputs), weight) for inputs, weight in pools if inputs is not None]
    return (
        np.concatenate([inputs for inputs, _ in kept], dtype=np.float32),
        np.concatenate([np.full(len(inputs), weight) for inputs, weight in kept]),
    )


def validation_scene_colours() -> Floats:
    """Random Rec.709 colours with a luminance from -4 to +3 stops, in linear AP1."""
    random = np.random.default_rng(2018)
    rgb = random.random((_TEST_COUNT, 3))
    luminance = curve.GREY * 2 ** random.uniform(-4, 3, _TEST_COUNT)
    return _rec709_to_ap1(rgb * (luminance / (rgb @ _REC709_LUMINANCE))[:, None])


def validation_input_colours() -> Floats:
    """Random points of the whole 0..1 input."""
    return np.random.default_rng(1023).random((_TEST_COUNT, 3))
