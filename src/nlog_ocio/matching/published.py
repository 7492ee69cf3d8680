"""The ColorChecker's published colours, and whether some patches are its."""

from functools import cache

import numpy as np

from ..science import derivation, tone
from ..science.curve import Floats
from . import fit
from .grid import Grid
from .sample import Frame

GREYS = slice(19, 23)  # Without the white, which is yellowish, and the black, which flare tints.
# The median CIEDE2000 after balance alone: real charts are under half of this, and others far over.
MOST_MISS = 11.0


@cache
def editions() -> dict[str, Floats]:
    """The newer first."""
    return {
        f"ColorChecker, {when.lower()} November 2014": derivation.colour_checker(when)
        for when in ("After", "Before")
    }


def names() -> list[str]:
    chart = derivation.colour_science().CCS_COLOURCHECKERS["ColorChecker24 - After November 2014"]
    return [name.partition(" (")[0] for name in chart.data]


def miss(frame: Frame, grid: Grid) -> float:
    """How far these patches are from the chart's, under any exposure, cast and slope of light."""
    wanted, colours = next(iter(editions().values())), frame.colours(grid)
    floor = max(float(np.abs(colours).max()) * 1e-3, 1e-12)
    ratios = np.log(np.maximum(colours, floor) / wanted)
    plane, kept = np.c_[np.ones(len(wanted)), grid.places], np.ones(len(wanted), bool)
    for _ in range(2):  # The second time, without the patches that are furthest out.
        slope = np.linalg.lstsq(plane[kept], (ratios @ tone.luminance_weights())[kept])[0]
        left = ratios - (plane @ slope)[:, None]
        cast = np.median(left, axis=0)
        off = np.abs(left - cast).sum(axis=1)
        kept = off <= np.percentile(off, 75)
    balanced = colours / np.exp((plane @ slope)[:, None] + cast)
    return float(np.median(fit.differences(balanced, wanted)))


def best_turn(frame: Frame, grid: Grid) -> Grid | None:
    """The way round in which the grid is the chart, if there is one."""
    least, best = min(
        ((miss(frame, turn), at), turn) for at, turn in enumerate(grid.turns()) if turn.is_sound
    )
    return best if least[0] < MOST_MISS else None
