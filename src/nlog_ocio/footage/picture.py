"""A frame as its file stores it, and the way from there to float RGB, a strip at a time.

FFmpeg's own way to RGB is not used: it rounds, clamps, and goes by the range tag.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..science import ycbcr
from ..science.curve import Floats
from .plane import Plane, Siting, resample

STRIP_PIXELS = 1 << 16  # Few enough to stay in the processor's cache.
LARGEST_HALF = float(np.finfo(np.float16).max)
_DARK = 0.004
MIN_ALPHA = (
    1e-4  # Light under less alpha than this is a glow, such as a flame, and is never divided.
)
Size = tuple[int, int]  # Width and height.


class Crop(NamedTuple):
    """How many stored pixels on each side are not shown."""

    left: int = 0
    right: int = 0
    top: int = 0
    bottom: int = 0


class Orientation(NamedTuple):
    """How to stand a stored picture upright: first swap its axes, then reverse each."""

    swap: bool = False
    flip_down: bool = False
    flip_across: bool = False


class PixelEncoding(NamedTuple):
    """How the stored values stand for RGB signal."""

    matrix: str | None  # YCbCr's; None for RGB.
    bits: int
    unit: float = 1.0  # The stored value of code 1.
    top: int | None = None  # Full range's white, where that is not the highest code.
    legal: bool = False

    def decoding(self) -> tuple[Floats, Floats]:
        matrix, offset = ycbcr.decoding(self.matrix, self.bits, self.legal, self.top)
        return matrix / self.unit, offset


class Alpha(NamedTuple):
    plane: Plane
    opaque: float = 1.0  # The stored value.
    premultiplied: bool = False


@dataclass(frozen=True)
class Picture:
    """The first plane has every pixel."""

    number: int
    planes: tuple[Plane, ...]
    coding: PixelEncoding
    alpha: Alpha | None = None
    # A quicker way than `strips` to a smaller size. It moves each code up to 16 bits.
    scaler: Callable[[Size], tuple[Plane, ...]] | None = None
    had_non_finite: bool = False  # Whether it had values that were NaN or infinite. None is left.

    @property
    def size(self) -> Size:
        height, width = self.planes[0].values.shape
        return width, height

    @property
    def is_opaque(self) -> bool:
        return not self.alpha or bool(self.alpha.plane.values.min() >= 0.998 * self.alpha.opaque)

    @property
    def has_light_without_alpha(self) -> bool:
        """Whether it has light that its alpha says is not there."""
        if not (self.alpha and self.alpha.premultiplied):
            return False
        clear = self.alpha.plane.values < MIN_ALPHA * self.alpha.opaque
        return any((plane.values[clear] > _DARK).any() for plane in self.planes)

    def at_range(self, range: str) -> "Picture":
        return replace(self, coding=self.coding._replace(legal=range == "legal"))

    def downscaled(self, size: Size) -> "Picture":
        """At that smaller size by the `scaler`, if it has one. Else `strips` will see to it."""
        if self.scaler is None or self.alpha or not size[0] < self.size[0]:
            return self
        coding = self.coding._replace(unit=2 ** (16 - self.coding.bits))
        return Picture(self.number, self.scaler(size), coding)

    def _changed(self, change: Callable[[Plane], Plane]) -> "Picture":
        alpha = self.alpha and self.alpha._replace(plane=change(self.alpha.plane))
        return replace(self, planes=tuple(map(change, self.planes)), alpha=alpha, scaler=None)

    def cropped(self, crop: Crop) -> "Picture":
        width, height = self.size

        def along(site: Siting, start: int, end: int) -> tuple[slice, Siting]:
            kept = slice(start // site.step, -(-end // site.step))
            return kept, site._replace(offset=site.offset - start % site.step)

        def change(plane: Plane) -> Plane:
            rows, down = along(plane.down, crop.top, height - crop.bottom)
            columns, across = along(plane.across, crop.left, width - crop.right)
            return Plane(plane.values[rows, columns], down, across)

        return self._changed(change) if any(crop) else self

    def oriented(self, turn: Orientation) -> "Picture":
        width, height = self.size[::-1] if turn.swap else self.size

        def reverse(site: Siting, samples: int, pixels: int) -> Siting:
            return site._replace(offset=pixels - 1 - site.offset - site.step * (samples - 1))

        def change(plane: Plane) -> Plane:
            values, down, across = plane
            if turn.swap:
                values, down, across = values.T, across, down
            if turn.flip_down:
                values, down = values[::-1], reverse(down, len(values), height)
            if turn.flip_across:
                values, across = values[:, ::-1], reverse(across, values.shape[1], width)
            return Plane(np.ascontiguousarray(values), down, across)

        if not any(turn):
            return self
        turned, scaler = self._changed(change), self.scaler

        def turned_small(size: Size) -> tuple[Plane, ...]:
            assert scaler
            small = Picture(self.number, scaler(size[::-1] if turn.swap else size), self.coding)
            return small.oriented(turn).planes

        return replace(turned, scaler=turned_small) if scaler else turned

    def as_interlaced(self) -> "Picture":
        return self._changed(
            lambda plane: plane._replace(down=plane.down._replace(interlaced=True))
        )

    def strips(self, size: Size, alpha: bool = False) -> Iterator[tuple[slice, Floats]]:
        """RGB signal at `size`, as (rows, width, 4). Each overwrites the last.

        The fourth channel is there because OCIO takes a third of the time with it. With `alpha` it
        is the picture's, and the others are not multiplied by it. Each starts on a fourth row.
        """
        width, height = size
        count = 4 * max(1, STRIP_PIXELS // width // 4)
        stored, buffer = (
            np.ones(shape, np.float32) for shape in ((4, count * width), (count * width, 4))
        )
        matrix, offset = self.coding.decoding()
        mix = np.eye(4, dtype=np.float32)
        mix[:3] = np.c_[matrix, offset]
        for start in range(0, height, count):
            rows = slice(start, min(start + count, height))
            pixels = (rows.stop - start) * width
            for plane, values in zip(self.planes, stored[:, :pixels], strict=False):
                resample(plane, self.size, size, rows, values.reshape(-1, width))
            # One product both interleaves and decodes, in half the time.
            np.matmul(stored[:, :pixels].T, mix.T, out=buffer[:pixels])
            strip = buffer[:pixels].reshape(-1, width, 4)
            if alpha and self.alpha:
                cover = strip[..., 3:]
                resample(self.alpha.plane, self.size, size, rows, strip[..., 3])
                np.clip(cover / self.alpha.opaque, 0, 1, out=cover)
                if self.alpha.premultiplied:
                    np.divide(strip[..., :3], cover, out=strip[..., :3], where=cover >= MIN_ALPHA)
            yield rows, strip

    def signal(self, size: Size | None = None) -> Floats:
        """(height, width, 3) RGB."""
        width, height = size or self.size
        result = np.empty((height, width, 3), dtype=np.float32)
        for rows, strip in self.strips((width, height)):
            result[rows] = strip[..., :3]
        return result

    def _as_signal(self, stored: list[np.ndarray]) -> Floats:
        matrix, offset = self.coding.decoding()
        return np.stack(stored, axis=-1).reshape(-1, 3) @ matrix.T + offset

    def subsample(self, step: int) -> Floats:
        """(count, 3) RGB of every so-manyth pixel each way, with the nearest chroma."""
        down, across = (np.arange(0, side, step) for side in self.size[::-1])
        stored = [values[down // d.step][:, across // a.step] for values, d, a in self.planes]
        return self._as_signal(stored)

    def block_means(self, side: int) -> Floats:
        """(count, 3) RGB of square blocks. `side` is a multiple of every plane's step."""
        width, height = (length // side for length in self.size)
        means = []
        for values, (down, *_), (across, *_) in self.planes:
            rows, columns = side // down, side // across
            blocks = values[: height * rows, : width * columns].reshape(height, rows, -1)
            sums = blocks.sum(axis=1, dtype=np.float32).reshape(-1, columns)
            means.append(sums @ np.full(columns, 1 / (rows * columns), dtype=np.float32))
        return self._as_signal(means)


def picture_from_rgb(number: int, pixels: Floats, bits: int = 10) -> Picture:
    """From signal. `bits` says only where legal range lies."""
    planes = tuple(Plane(pixels[..., channel]) for channel in range(3))
    return Picture(number, planes, PixelEncoding(None, bits, unit=1 / (2**bits - 1)))


def fit_in_box(size: Size, pixel_aspect: float, box: Size) -> Size:
    """The largest size in the box that shows the picture's true shape."""
    scale = min(box[0] / (size[0] * pixel_aspect), box[1] / size[1])
    return max(2, round(size[0] * pixel_aspect * scale)), max(2, round(size[1] * scale))


def size_at_width(size: tuple[int, int], width: int | None) -> tuple[int, int]:
    """The size at another width, with an even height."""
    if width is None or width == size[0]:
        return size
    return width, max(2, 2 * round(size[1] * width / size[0] / 2))
