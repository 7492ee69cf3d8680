"""Read a grey card in a picture, and work out the options that make it a neutral 18% grey."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import NLogError
from ...science import colorimetry, curve, tone, white_balance
from ...science.curve import Floats
from ..picture import Picture
from .detection import DetectedSpace

# A patch is uneven if its halves differ by more than this.
_MAX_UNEVEN_STOPS = 0.15
# A patch darker than this is too close to black to measure.
_MIN_STOPS = -7
# A patch this many code values under the clip code still counts as clipped.
_CLIP_TOLERANCE_CODES = 3


@dataclass(frozen=True)
class GreyCardReading:
    """The exposure and colour of a grey card.

    Attributes:
        x: The centre of the patch that was read, in pixels from the left.
        y: The same, in pixels from the top.
        codes: The patch's mean red, green and blue, in 10-bit code values.
        stops: Its luminance in stops above 18% grey.
        kelvin: The colour temperature of the light on it. None if no light would give a grey card
            this colour.
        tint: That light's tint, in the units of `--tint`. None whenever `kelvin` is.
        flags: The command-line options that make the card a neutral 18% grey.
        notes: Warnings about the patch.
    """

    x: int
    y: int
    codes: tuple[float, ...]
    stops: float
    kelvin: int | None
    tint: float | None
    flags: str
    notes: tuple[str, ...]


def point_in_pixels(
    point: tuple[float, float], width: int, height: int, option: str = "--at"
) -> tuple[float, float]:
    """Return a point in pixels, given in pixels or in fractions of the picture.

    The point is in fractions only if both x and y are above 0 and below 1. So (0.5, 1) is in
    pixels. The origin is at the top left.

    Raises:
        NLogError: The point is outside the picture. The message names `option`.
    """
    x, y = point
    if 0 < x < 1 and 0 < y < 1:
        x *= width
        y *= height
    if not (0 <= x < width and 0 <= y < height):
        raise NLogError(
            f"The point {x:g},{y:g} is outside the picture, which is {width} by {height} pixels. "
            f"Give {option} in pixels from the top left, or in fractions such as 0.5,0.5."
        )
    return x, y


def _patch_around(x: int, y: int, picture_width: int) -> tuple[slice, slice]:
    """Return the rows and columns of a square that is 1% of the picture's width.

    It is centred on the pixel (x, y), is at least 5 pixels wide, and is cut off at the edges.
    """
    radius = max(2, picture_width // 200)
    return slice(max(y - radius, 0), y + radius + 1), slice(max(x - radius, 0), x + radius + 1)


def _is_uneven(linear: Floats) -> bool:
    """Return whether a patch's top, bottom, left and right halves differ in brightness."""
    halves = [*np.array_split(linear, 2, axis=0), *np.array_split(linear, 2, axis=1)]
    means = [half.mean() for half in halves if half.size]
    return bool(max(means) > min(means) * 2**_MAX_UNEVEN_STOPS)


def _is_clipped(signal: Floats, clip_code: int | None) -> bool:
    """Return whether any channel of a patch is at the clip code, or at the end of the scale.

    `signal` is (height, width, 3), and each channel is judged by its median. If `clip_code` is
    None, 1023 is used.
    """
    highest_code = np.median(signal, axis=(0, 1)).max() * curve.CODE_MAX
    return bool(highest_code > (clip_code or curve.CODE_MAX) - _CLIP_TOLERANCE_CODES)


def _kelvin_and_tint(linear: Floats) -> tuple[int, float] | None:
    """Return the light that gives a grey card this linear N-Gamut colour, if there is one."""
    if not linear.min() > 0:
        return None
    xyz = colorimetry.to_xyz(colorimetry.N_GAMUT) @ linear
    return white_balance.kelvin_and_tint(xyz[:2] / xyz.sum())


def read_grey_card(
    picture: Picture,
    point: tuple[float, float],
    space: DetectedSpace,
    clip_code: int | None,
    reading_options: Sequence[str],
) -> GreyCardReading:
    """Read the grey card at a point, which is in pixels or in fractions of the picture.

    `reading_options` are the options that make another command read the footage in the same way.
    They start the result's `flags`.

    `picture` is at `space.range`, and `clip_code` is None if nothing is known to clip. A patch that
    is uneven, clipped or not a plausible grey is still read, with a warning in `notes`.

    Raises:
        NLogError: The point is outside the picture, or the patch is black or not finite.
    """
    x, y = map(int, point_in_pixels(point, *picture.size))
    patch = _patch_around(x, y, picture.size[0])
    if picture.non_finite is not None and picture.non_finite[patch].any():
        raise NLogError(f"There are NaN or infinite values at {x},{y}. Give --at another point.")
    signal = picture.signal()[patch]
    linear = space.to_scene()(signal).astype(np.float64)
    mean_linear = linear.mean(axis=(0, 1))
    luminance = float(mean_linear @ tone.luminance_weights())
    if not luminance > curve.GREY * 2**_MIN_STOPS:
        raise NLogError(f"The picture is black at {x},{y}. Give --at the centre of a grey card.")
    # Adding 0.0 turns a negative zero into a plain one.
    stops = round(float(np.log2(luminance / curve.GREY)), 3) + 0.0
    kelvin, tint = _kelvin_and_tint(mean_linear) or (None, None)

    notes = []
    if _is_uneven(linear):
        notes.append(
            f"The area at {x},{y} is uneven. Check that --at is in the centre of the card."
        )
    if space.kind != "linear" and _is_clipped(signal, clip_code):
        notes.append(
            f"The area at {x},{y} is clipped, so its exposure and colour are wrong. "
            "Use a darker shot of the card."
        )
    if kelvin is None:
        notes.append(
            f"No white balance makes the colour at {x},{y} neutral. "
            "Check that --at points at a grey card."
        )

    options = [*reading_options, f"--exposure {round(-stops, 2) + 0.0:g}"]
    if kelvin is not None:
        options.append(f"--white-balance {kelvin} --tint {tint:g}")

    mean_codes = signal.mean(axis=(0, 1), dtype=np.float64) * curve.CODE_MAX
    return GreyCardReading(
        x=x,
        y=y,
        codes=tuple(mean_codes.round(1).tolist()),
        stops=stops,
        kelvin=kelvin,
        tint=tint,
        flags=" ".join(options),
        notes=tuple(notes),
    )
