"""The ColorChecker's published colours, and the test of whether a grid lies on such a chart."""

from functools import cache

import numpy as np

from ..science import derivation, tone
from ..science.curve import Floats
from . import fit
from .grid import Grid
from .model import PIGMENT_PATTERNS
from .sample import Frame

GREY_ROW = slice(18, 24)
# The white patch is yellowish and flare tints the black one, so neither counts as neutral.
NEUTRAL_PATCHES = slice(19, 23)
# The limit for `_mismatch`. Real charts score under half of this, and other things far over it.
_MAX_MISMATCH = 11.0
_CERTAIN_MISMATCH = 4.0  # A chart that is the wrong way round never scores under this.

_WAVELENGTHS = np.arange(400, 701, 10)  # In nanometres.
# A sensor differs from the eye by smooth curves, mostly away from the ends of the spectrum.
_SENSOR_SMOOTHING = 15
_SENSOR_CENTRE = 545
_SENSOR_HALF_WIDTH = 120
_SHARED_PATTERN_SIZE = 0.3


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


@cache
def pigment_patterns() -> Floats:
    """Return the main ways in which the patches' spectra differ that their colours do not show.

    These are the principal components of what is left of Ohta's reflectance spectra once the best
    matrix from the patches' colours is taken out. The last pattern is one that all the coloured
    patches share. The shape is (24, PIGMENT_PATTERNS), and each row scales with its patch's level.
    """
    measured = derivation.colour_science().SDS_COLOURCHECKERS["ColorChecker N Ohta"]
    spectra = np.array([spectrum[_WAVELENGTHS] for spectrum in measured.values()])
    bands = np.exp(-0.5 * ((_WAVELENGTHS[:, None] - _WAVELENGTHS) / _SENSOR_SMOOTHING) ** 2)
    importance = np.exp(-(((_WAVELENGTHS - _SENSOR_CENTRE) / _SENSOR_HALF_WIDTH) ** 4))
    colours = derivation.colour_checker("Before")  # The edition that Ohta measured.
    levels = colours.mean(axis=1, keepdims=True)
    # Each patch's level is taken out, so that a flat spectrum leaves nothing.
    shapes = (spectra @ (bands / bands.sum(axis=0)) / levels - 1) * importance
    tints = colours / levels - 1
    unexplained = shapes - tints @ np.linalg.lstsq(tints, shapes)[0]
    patterns, sizes, _ = np.linalg.svd(unexplained, full_matrices=False)
    scaled = patterns * np.sqrt(sizes / sizes[0]) * np.sqrt(len(colours))
    shared = np.full((len(colours), 1), _SHARED_PATTERN_SIZE)
    shared[GREY_ROW] = 0
    return np.hstack([scaled[:, : PIGMENT_PATTERNS - 1], shared]) * levels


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
    """Return the grid turned to start at dark skin, or None if it is not on a ColorChecker.

    It tries mirror images too. `grid` must be valid.
    """
    if _mismatch(frame, grid) < _CERTAIN_MISMATCH:
        return grid
    candidates = [turned for turned in grid.orientations() if turned.is_valid]
    mismatches = [_mismatch(frame, turned) for turned in candidates]
    if min(mismatches) < _MAX_MISMATCH:
        return candidates[int(np.argmin(mismatches))]
    return None
