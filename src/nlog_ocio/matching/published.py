"""The ColorChecker's published colours, and the test of whether a grid lies on such a chart."""

from functools import cache

import numpy as np

from ..science import derivation, tone
from ..science.curve import Floats
from . import fit
from .grid import Grid
from .sample import Frame

# The white patch is yellowish and flare tints the black one, so neither counts as neutral.
NEUTRAL_PATCHES = slice(19, 23)
# The limit for `_mismatch`. Real charts score under half of this, and other things far over it.
_MAX_MISMATCH = 11.0


@cache
def editions() -> dict[str, Floats]:
    """Return each edition's colours in linear N-Gamut, shape (24, 3), with the newer first."""
    return {
        f"ColorChecker, {edition.lower()} November 2014": derivation.colour_checker(edition)
        for edition in ("After", "Before")
    }


def patch_names() -> list[str]:
    """Return the names of the 24 patches, in reading order."""
    chart = derivation.colour_science().CCS_COLOURCHECKERS["ColorChecker24 - After November 2014"]
    return [name.partition(" (")[0] for name in chart.data]


def _mismatch(frame: Frame, grid: Grid) -> float:
    """Return the median CIEDE2000 from a ColorChecker, whatever the exposure, cast and falloff."""
    wanted = next(iter(editions().values()))
    colours = frame.patch_colours(grid)
    floor = max(float(np.abs(colours).max()) * 1e-3, 1e-12)
    log_ratios = np.log(np.maximum(colours, floor) / wanted)
    log_brightness = log_ratios @ tone.luminance_weights()
    plane = np.column_stack([np.ones(len(wanted)), grid.positions])
    kept = np.ones(len(wanted), bool)
    for _ in range(2):  # The second pass leaves out the patches that fitted worst in the first.
        falloff = (plane @ np.linalg.lstsq(plane[kept], log_brightness[kept])[0])[:, None]
        cast = np.median(log_ratios - falloff, axis=0)
        residuals = np.abs(log_ratios - falloff - cast).sum(axis=1)
        kept = residuals <= np.percentile(residuals, 75)
    return float(np.median(fit.differences(colours / np.exp(falloff + cast), wanted)))


def orient(frame: Frame, grid: Grid) -> Grid | None:
    """Return the grid turned to start at dark skin, or None if it is not on a ColorChecker."""
    candidates = [turned for turned in grid.orientations() if turned.is_valid]
    mismatches = [_mismatch(frame, turned) for turned in candidates]
    if min(mismatches) < _MAX_MISMATCH:
        return candidates[int(np.argmin(mismatches))]
    return None
