"""What each patch of a chart holds, and whether that can be trusted."""

from dataclasses import dataclass

import numpy as np

from .. import transforms
from ..config.false_colour import NOISE_FLOOR_STOPS
from ..science import curve, tone
from ..science.curve import Floats
from .grid import Grid

CLIPPED, NOISY, COVERED = "clipped", "noisy", "covered"
_BLOCKS, _MOST_SAMPLES = 3, 48  # Each way, in one patch.
_FULL_SCALE = 0.997
_AT_TOP = 0.985  # Of the frame's brightest light.
_MOST_NOISE, _MOST_DOUBT = 0.5, 0.03  # Of a patch's luminance: in a pixel, and in its mean.
_MOST_UNEVEN = 0.07  # Between its blocks, of its largest channel.


@dataclass(frozen=True)
class Frame:
    signal: Floats  # (height, width, 3)
    to_linear: transforms.ColourFunction  # To linear N-Gamut.
    is_linear: bool
    pixel_aspect: float = 1.0

    @property
    def size(self) -> tuple[int, int]:
        return self.signal.shape[1], self.signal.shape[0]

    def signal_at(self, points: Floats) -> Floats:
        x, y = (
            points[..., axis].astype(int).clip(0, side - 1) for axis, side in enumerate(self.size)
        )
        return self.signal[y, x]

    def patch_colours(self, grid: Grid) -> Floats:
        """Each patch's light, roughly and quickly."""
        return self.to_linear(np.median(self.signal_at(grid.sample_points(5)), axis=(1, 2))).astype(
            np.float64
        )


@dataclass(frozen=True)
class Patches:
    colours: Floats  # (count, 3), in linear N-Gamut.
    faults: list[str | None]
    # The channels as bright as any in the frame. Only other patches can tell if they are clipped.
    at_top: np.ndarray


def read(frame: Frame, grid: Grid) -> Patches:
    per_block = int(np.clip(np.ceil(0.48 * grid.pitch / _BLOCKS), 1, _MOST_SAMPLES // _BLOCKS))
    signal = frame.signal_at(grid.sample_points(_BLOCKS * per_block))
    linear = frame.to_linear(signal).astype(np.float64)
    colours, count = linear.mean(axis=(1, 2)), len(linear)
    blocks = linear.reshape(count, _BLOCKS, per_block, _BLOCKS, per_block, 3).mean(axis=(2, 4))
    # From neighbours, so that an edge across the patch does not pass for noise.
    noise = np.median(np.abs(np.diff(linear, axis=2)), axis=(1, 2)) * 1.05
    weights = tone.luminance_weights()
    luminance = np.maximum(colours @ weights, 1e-9)
    grain = noise @ weights / luminance
    # A linear picture may be in any unit, so it has no known floor.
    too_dark = luminance < (1e-8 if frame.is_linear else curve.GREY * 2**NOISE_FLOOR_STOPS)
    noisy = too_dark | (grain > _MOST_NOISE) | (grain / (_BLOCKS * per_block) > _MOST_DOUBT)
    spread = np.maximum(blocks.std(axis=(1, 2)) - 2 * noise / per_block, 0).max(axis=1)
    uneven = spread / np.maximum(colours.max(axis=1), 1e-9)
    covered = uneven > max(_MOST_UNEVEN, 3 * float(np.median(uneven)))

    middle = np.median(signal, axis=(1, 2))
    step = max(1, min(frame.size) // 400)
    top = np.percentile(frame.signal[::step, ::step], 99.99, axis=(0, 1))
    ceiling = top * _AT_TOP if frame.is_linear else top - (1 - _AT_TOP) / 4
    clipped = np.zeros(count, bool) if frame.is_linear else middle.max(axis=1) >= _FULL_SCALE
    named = {CLIPPED: clipped, NOISY: noisy, COVERED: covered}
    faults = [next((name for name, has in named.items() if has[at]), None) for at in range(count)]
    return Patches(colours, faults, middle >= ceiling)
