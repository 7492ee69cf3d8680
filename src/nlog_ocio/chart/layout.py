"""The positions of the test chart's patches, and the code values that they hold.

Users keep their charts, and `diagnose` reads a chart by position. So a patch must never move or
change its colour.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..science import curve, derivation
from ..science.curve import Floats

# Positions and lengths are in the units of a 16 by 9 grid, measured from the top left.
WIDTH = 16
HEIGHT = 9
PATCH_SIDE = 1.05
BACKGROUND_CODE = 270
TEXT_CODE = 560

_PATCH_PITCH = 1.15
_LEFT_BLOCK_X = 0.55
_RIGHT_BLOCK_X = 8.6
_TOP_ROW_Y = 1.35
_LEVELS_ROW_Y = 4.8
_GREY_SCALE_Y = 6.95
_COLOUR_CHECKER_COLUMNS = 6
_HUES = {
    "R": (1, 0, 0),
    "G": (0, 1, 0),
    "B": (0, 0, 1),
    "C": (0, 1, 1),
    "M": (1, 0, 1),
    "Y": (1, 1, 0),
}
_HUE_STOPS = (1, 4)
_GREY_SCALE_STOPS = range(-6, 7)


@dataclass(frozen=True)
class ChartPatch:
    """One square: its top left corner, its N-Log RGB code values, and the label below it."""

    x: float
    y: float
    codes: tuple[int, ...]
    label: str = ""


class Heading(NamedTuple):
    """A line of text on the chart, and the left end of its baseline."""

    x: float
    y: float
    text: str


HEADINGS = (
    Heading(_LEFT_BLOCK_X, 0.55, "Nikon N-Log test chart (nlog-ocio), full range"),
    Heading(_LEFT_BLOCK_X, 1.2, "ColorChecker"),
    Heading(_RIGHT_BLOCK_X, 1.2, "BT.2020 primaries, at +1 and +4 stops"),
    Heading(_RIGHT_BLOCK_X, 4.55, "Codes: below black, black, legal white, top"),
    Heading(_LEFT_BLOCK_X, 6.75, "Stops from 18% grey (code 372)"),
)


def _to_codes(linear: ArrayLike) -> tuple[int, ...]:
    """Return the three N-Log code values for a linear grey, or for linear BT.2020 RGB."""
    codes = np.rint(curve.encode(np.broadcast_to(linear, 3)) * curve.CODE_MAX)
    return tuple(codes.astype(int).tolist())


def _colour_checker_patches() -> list[ChartPatch]:
    """Return the 24 ColorChecker patches, row by row in rows of six."""
    block = []
    for index, linear in enumerate(derivation.colour_checker()):
        row, column = divmod(index, _COLOUR_CHECKER_COLUMNS)
        x = _LEFT_BLOCK_X + _PATCH_PITCH * column
        y = _TOP_ROW_Y + _PATCH_PITCH * row
        block.append(ChartPatch(x, y, _to_codes(linear)))
    return block


def _hue_patches() -> list[ChartPatch]:
    """Return BT.2020's R, G, B, C, M and Y, in a row at +1 and a row at +4 stops from 18% grey.

    The stops are those of the lit channels. The other channels are linear 0.
    """
    block = []
    for row, stops in enumerate(_HUE_STOPS):
        is_last_row = stops == _HUE_STOPS[-1]
        for column, (letter, hue) in enumerate(_HUES.items()):
            x = _RIGHT_BLOCK_X + _PATCH_PITCH * column
            y = _TOP_ROW_Y + _PATCH_PITCH * row
            codes = _to_codes(np.multiply(hue, curve.GREY * 2**stops))
            block.append(ChartPatch(x, y, codes, label=letter if is_last_row else ""))
    return block


def _level_patches() -> list[ChartPatch]:
    """Return the greys at both ends of the range, which reveal clamps and changes of range.

    From left to right, their code values are 0, 64 (legal black), 127 (N-Log's black, linear 0),
    940 (legal white), 1000 and 1023.
    """
    nlog_black = _to_codes(0)[0]
    levels = (0, curve.LEGAL_BLACK, nlog_black, curve.LEGAL_WHITE, 1000, curve.CODE_MAX)
    block = []
    for column, code in enumerate(levels):
        x = _RIGHT_BLOCK_X + _PATCH_PITCH * column
        block.append(ChartPatch(x, _LEVELS_ROW_Y, (code, code, code), label=str(code)))
    return block


def _grey_scale_patches() -> list[ChartPatch]:
    """Return 13 greys, one for each whole stop from -6 to +6 around 18% grey."""
    block = []
    for column, stops in enumerate(_GREY_SCALE_STOPS):
        x = _LEFT_BLOCK_X + _PATCH_PITCH * column
        label = f"{stops:+d}" if stops else "0"
        block.append(ChartPatch(x, _GREY_SCALE_Y, _to_codes(curve.GREY * 2.0**stops), label))
    return block


@cache
def patches() -> tuple[ChartPatch, ...]:
    """Return all the chart's patches. Every array of patch values is in this order."""
    return (*_colour_checker_patches(), *_hue_patches(), *_level_patches(), *_grey_scale_patches())


def signals() -> Floats:
    """Return the patches' N-Log signal, of shape (patches, 3)."""
    return np.array([patch.codes for patch in patches()]) / curve.CODE_MAX


def is_neutral(signal: Floats) -> np.ndarray:
    """Return which of the patches in `signal`, of shape (patches, 3), are grey."""
    return np.ptp(signal, axis=1) == 0
