"""Where the chart's patches are, and which codes they hold.

Users keep charts, and `diagnose` reads them by position: a patch must never move or change.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..science import curve, derivation
from ..science.curve import Floats

# Positions are on a grid of 16 by 9, from the top left.
WIDTH, HEIGHT = 16, 9
SIDE = 1.05
_PITCH = 1.15
BACKGROUND_CODE = 270
TEXT_CODE = 560


@dataclass(frozen=True)
class ChartPatch:
    x: float
    y: float
    codes: tuple[int, ...]
    label: str = ""


HEADINGS = (
    (0.55, 0.55, "Nikon N-Log test chart (nlog-ocio), full range"),
    (0.55, 1.2, "ColorChecker"),
    (8.6, 1.2, "BT.2020 primaries, at +1 and +4 stops"),
    (8.6, 4.55, "Codes: below black, black, legal white, top"),
    (0.55, 6.75, "Stops from 18% grey (code 372)"),
)


def _codes(linear: ArrayLike) -> tuple[int, ...]:
    codes = np.rint(curve.encode(np.broadcast_to(linear, 3)) * curve.CODE_MAX)
    return tuple(codes.astype(int).tolist())


@cache
def patches() -> tuple[ChartPatch, ...]:
    found = [
        ChartPatch(0.55 + _PITCH * (index % 6), 1.35 + _PITCH * (index // 6), _codes(linear))
        for index, linear in enumerate(derivation.colour_checker())
    ]
    hues = {"R": (1, 0, 0), "G": (0, 1, 0), "B": (0, 0, 1)}
    hues |= {"C": (0, 1, 1), "M": (1, 0, 1), "Y": (1, 1, 0)}
    for row, stops in enumerate((1, 4)):
        for column, (name, hue) in enumerate(hues.items()):
            codes = _codes(np.multiply(hue, curve.GREY * 2**stops))
            found.append(ChartPatch(8.6 + _PITCH * column, 1.35 + _PITCH * row, codes, name * row))
    levels = (0, curve.LEGAL_BLACK, _codes(0)[0], curve.LEGAL_WHITE, 1000, curve.CODE_MAX)
    for column, code in enumerate(levels):
        found.append(ChartPatch(8.6 + _PITCH * column, 4.8, (code,) * 3, str(code)))
    for column, stops in enumerate(range(-6, 7)):
        label = f"{stops:+d}" if stops else "0"
        found.append(
            ChartPatch(0.55 + _PITCH * column, 6.95, _codes(curve.GREY * 2.0**stops), label)
        )
    return tuple(found)


def signals() -> Floats:
    """(patches, 3) N-Log signals."""
    return np.array([patch.codes for patch in patches()]) / curve.CODE_MAX
