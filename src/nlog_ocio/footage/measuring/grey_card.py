"""The flags that make a grey card in the picture neutral and 18%."""

from dataclasses import dataclass

import numpy as np

from ...errors import NLogError
from ...science import colorimetry, curve, tone, white_balance
from ...science.curve import Floats
from ..picture import Picture
from .detection import DetectedSpace

_UNEVEN_STOPS = 0.15
_DARKEST_STOPS = -7


@dataclass(frozen=True)
class GreyCardReading:
    x: int
    y: int
    codes: tuple[float, ...]
    stops: float  # Above grey.
    kelvin: int | None  # None, with the tint, for a colour that no light would give a grey.
    tint: float | None
    flags: str
    notes: tuple[str, ...]


def point_in_pixels(
    at: tuple[float, float], width: int, height: int, flag: str = "--at"
) -> tuple[float, float]:
    """In pixels, from pixels or from fractions of the picture."""
    x, y = at
    if 0 < x < 1 and 0 < y < 1:
        x, y = x * width, y * height
    if not (0 <= x < width and 0 <= y < height):
        raise NLogError(f"{flag} {x:g},{y:g} is outside the picture, which is {width} by {height}")
    return x, y


def _light(linear: Floats) -> tuple[int, float] | None:
    xyz = colorimetry.to_xyz(colorimetry.N_GAMUT) @ linear
    return white_balance.kelvin_and_tint(xyz[:2] / xyz.sum()) if linear.min() > 0 else None


def read(
    picture: Picture, at: tuple[float, float], space: DetectedSpace, ceiling: int | None, flags: str
) -> GreyCardReading:
    """A square a hundredth of the picture wide, around `at`: in pixels, or in fractions."""
    width, height = picture.size
    (x, y), reach = map(int, point_in_pixels(at, width, height)), max(2, width // 200)
    signal = picture.signal()[max(y - reach, 0) : y + reach + 1, max(x - reach, 0) : x + reach + 1]
    linear = space.to_scene()(signal).astype(np.float64)
    mean = linear.mean(axis=(0, 1))
    luminance = float(mean @ tone.luminance_weights())
    if not luminance > curve.GREY * 2**_DARKEST_STOPS:
        raise NLogError(f"--at {x},{y} is black; point at a grey card")
    stops, notes = round(float(np.log2(luminance / curve.GREY)), 3) + 0.0, []
    halves = [
        half.mean() for axis in (0, 1) for half in np.array_split(linear, 2, axis) if half.size
    ]
    if max(halves) > min(halves) * 2**_UNEVEN_STOPS:
        notes.append("The patch is uneven. Is it on the card's edge?")
    top = np.median(signal, axis=(0, 1)).max() * curve.CODE_MAX
    if space.kind != "linear" and top > (ceiling or curve.CODE_MAX) - 3:
        notes.append("The patch is clipped, so it tells neither exposure nor colour.")
    flags += f"--exposure {round(-stops, 2) + 0.0:g}"
    kelvin, tint = _light(mean) or (None, None)
    if kelvin is None:
        notes.append("No white balance makes this colour neutral. Is it a grey card?")
    else:
        flags += f" --white-balance {kelvin} --tint {tint:g}"
    codes = tuple((signal.mean(axis=(0, 1), dtype=np.float64) * curve.CODE_MAX).round(1).tolist())
    return GreyCardReading(x, y, codes, stops, kelvin, tint, flags, tuple(notes))
