"""Measure each patch of a chart, and look in its pixels for signs that it cannot be trusted."""

from dataclasses import dataclass

import numpy as np

from .. import transforms
from ..config.false_colour import NOISE_FLOOR_STOPS
from ..science import curve, tone
from ..science.curve import Floats
from .grid import SAMPLE_RADIUS, Grid

# The reasons for leaving a patch out, as `match --json` gives them.
CLIPPED = "clipped"
NOISY = "noisy"
COVERED = "covered"
DOES_NOT_FIT = "does not fit"

_BLOCKS = 3  # Each patch is split into this many blocks each way, to see whether it is even.
_MAX_SAMPLES = 48  # Each way, in one patch.
_QUICK_SAMPLES = 5
_MEDIAN_STEP_TO_DEVIATION = 1.05  # For Gaussian noise, from the differences between neighbours.
_TINY = 1e-9

_MAX_PIXEL_NOISE = 0.5  # As a share of the patch's luminance.
_MAX_MEAN_NOISE = 0.03
_MIN_LINEAR_LUMINANCE = 1e-8

_MAX_UNEVENNESS = 0.04  # Between a patch's blocks, as a share of its largest channel.
_UNEVEN_TIMES_MEDIAN = 3
_BORDER_MIDDLES = np.array([[-0.5, 0], [0.5, 0], [0, -0.5], [0, 0.5]])  # In cells.
# A border is hidden if it is this much brighter than the others, and nearly as bright as its patch.
_BORDER_TIMES_MEDIAN = 2.5
_BORDER_SHARE_OF_PATCH = 0.6

_FULL_SCALE = 0.997
_CEILING_MARGIN_LINEAR = 0.015  # A channel this close to the frame's brightest may be clipped.
_CEILING_MARGIN_SIGNAL = 0.004
_CEILING_TEST_SIDE = 400
_CLIPPED_NOISE_SHARE = 0.3  # Clipping leaves a channel less than this share of the usual noise.


@dataclass(frozen=True)
class Frame:
    """One picture. `signal` has shape (height, width, 3), and `to_linear` gives linear N-Gamut.

    `signal` is RGB in the file's own colour space, and `is_linear` says whether that is linear.
    `pixel_aspect` is a pixel's width over its height.
    """

    signal: Floats
    to_linear: transforms.ColourFunction
    is_linear: bool
    pixel_aspect: float = 1.0

    @property
    def size(self) -> tuple[int, int]:
        """The width and height in pixels."""
        return self.signal.shape[1], self.signal.shape[0]

    def signal_at(self, points: Floats) -> Floats:
        """Return the signal of the pixels under (x, y) points, or of the nearest edge."""
        width, height = self.size
        x = points[..., 0].astype(int).clip(0, width - 1)
        y = points[..., 1].astype(int).clip(0, height - 1)
        return self.signal[y, x]

    def patch_colours(self, grid: Grid) -> Floats:
        """Return a quick estimate of each patch's linear colour, shape (patches, 3)."""
        signal = np.median(self.signal_at(grid.sample_points(_QUICK_SAMPLES)), axis=(1, 2))
        return self.to_linear(signal).astype(np.float64)


@dataclass(frozen=True)
class Patches:
    """What was measured on each patch.

    Attributes:
        colours: The mean in linear N-Gamut, shape (patches, 3).
        noise: The standard error of that mean, as a share of it.
        faults: The reason why a patch certainly cannot be used, or None.
        looks_clipped: Which channels are flat and as bright as anything in the frame. Only a
            comparison with the other patches can show whether they really lost light.
        has_no_border: Which patches lack the dark border that the others have. If such a patch
            also has the wrong colour, something covers it.
    """

    colours: Floats
    noise: Floats
    faults: list[str | None]
    looks_clipped: np.ndarray
    has_no_border: np.ndarray


def read_patches(frame: Frame, grid: Grid) -> Patches:
    """Measure a square in the middle of each patch.

    A patch gets the first fault that applies: clipped at full scale (never in a linear picture),
    noisy, or covered. `screen.find_faults` finds the rest by comparing the patches.
    """
    block_side = int(np.ceil(2 * SAMPLE_RADIUS * grid.pitch / _BLOCKS))
    side = min(_BLOCKS * block_side, _MAX_SAMPLES)
    signal = frame.signal_at(grid.sample_points(side))
    linear = frame.to_linear(signal).astype(np.float64)
    colours = linear.mean(axis=(1, 2))
    # Noise is measured between neighbours, so that an edge across the patch does not count.
    steps = np.abs(np.diff(linear, axis=2))
    pixel_noise = np.median(steps, axis=(1, 2)) * _MEDIAN_STEP_TO_DEVIATION

    is_noisy = _is_noisy(colours, pixel_noise, side, frame.is_linear)
    is_uneven = _is_uneven(linear, pixel_noise)
    median_signal = np.median(signal, axis=(1, 2))
    faults: list[str | None] = []
    for index in range(len(colours)):
        if not frame.is_linear and median_signal[index].max() >= _FULL_SCALE:
            faults.append(CLIPPED)
        elif is_noisy[index]:
            faults.append(NOISY)
        elif is_uneven[index]:
            faults.append(COVERED)
        else:
            faults.append(None)

    # A channel of a saturated patch may be near zero, and is then compared with the largest.
    levels = np.maximum(colours, 0.05 * np.abs(colours).max(axis=1, keepdims=True) + _TINY)
    noise = pixel_noise / side / levels
    return Patches(
        colours, noise, faults, _looks_clipped(frame, signal), _has_no_border(frame, grid, colours)
    )


def _is_noisy(colours: Floats, pixel_noise: Floats, side: int, is_linear: bool) -> np.ndarray:
    """Return which patches are too dark or too noisy to measure.

    `pixel_noise` is one pixel's standard deviation in linear N-Gamut, shape (patches, 3). `side` is
    the number of samples each way in a patch.
    """
    weights = tone.luminance_weights()
    luminance = np.maximum(colours @ weights, _TINY)
    noise = pixel_noise @ weights / luminance
    # A linear picture may be in any unit, so its noise floor is unknown.
    floor = _MIN_LINEAR_LUMINANCE if is_linear else curve.GREY * 2**NOISE_FLOOR_STOPS
    return (luminance < floor) | (noise > _MAX_PIXEL_NOISE) | (noise / side > _MAX_MEAN_NOISE)


def _is_uneven(linear: Floats, pixel_noise: Floats) -> np.ndarray:
    """Return which patches have an edge across them. A smooth slope, as from glare, is no edge."""
    count, side = linear.shape[:2]
    block_side = side // _BLOCKS
    blocks = linear.reshape(count, _BLOCKS, block_side, _BLOCKS, block_side, 3).mean(axis=(2, 4))
    blocks = blocks.reshape(count, _BLOCKS**2, 3)
    rows, columns = np.indices((_BLOCKS, _BLOCKS)).reshape(2, -1)
    plane = np.column_stack([np.ones(_BLOCKS**2), rows, columns])
    off_plane = blocks - plane @ np.linalg.pinv(plane) @ blocks
    beyond_noise = np.maximum(off_plane.std(axis=1) - 2 * pixel_noise / block_side, 0)
    unevenness = beyond_noise.max(axis=1) / np.maximum(blocks.mean(axis=1).max(axis=1), _TINY)
    return unevenness > max(_MAX_UNEVENNESS, _UNEVEN_TIMES_MEDIAN * float(np.median(unevenness)))


def _looks_clipped(frame: Frame, signal: Floats) -> np.ndarray:
    """Return which channels of each patch lie at the frame's ceiling and have no noise."""
    step = max(1, min(frame.size) // _CEILING_TEST_SIDE)
    ceiling = np.percentile(frame.signal[::step, ::step], 99.99, axis=(0, 1))
    margin = ceiling * _CEILING_MARGIN_LINEAR if frame.is_linear else _CEILING_MARGIN_SIGNAL
    is_at_ceiling = np.median(signal, axis=(1, 2)) >= ceiling - margin
    noise = np.abs(np.diff(signal, axis=2)).mean(axis=(1, 2))
    return is_at_ceiling & (noise <= _CLIPPED_NOISE_SHARE * np.median(noise))


def _has_no_border(frame: Frame, grid: Grid, colours: Floats) -> np.ndarray:
    """Return which patches run on over their dark border, on at least two sides."""
    # The grid may be a little off, so the darkest point of a short line across the border counts.
    crossings = _BORDER_MIDDLES[:, None] * np.linspace(0.8, 1.2, 9)[:, None]
    points = grid.to_pixels(grid.cells[:, None, None] + crossings)
    luminance = frame.to_linear(frame.signal_at(points)) @ tone.luminance_weights()
    borders = luminance.min(axis=2)
    is_hidden = borders > _BORDER_TIMES_MEDIAN * max(float(np.median(borders)), _TINY)
    is_hidden &= borders > _BORDER_SHARE_OF_PATCH * (colours @ tone.luminance_weights())[:, None]
    return is_hidden.sum(axis=1) >= 2
