"""One frame as its file stores it, and its conversion to floating-point RGB.

We do not use FFmpeg's conversion to RGB, because it rounds, clamps and obeys the range tag.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..science import ycbcr
from ..science.curve import Floats
from .plane import Plane, Siting, resample

# A strip of this many pixels is small enough to stay in the processor's cache.
STRIP_PIXELS = 1 << 16
LARGEST_HALF = float(np.finfo(np.float16).max)
# Light with less alpha than this is a glow, such as a flame, and is never divided by its alpha.
MIN_ALPHA = 1e-4

_MIN_OPAQUE_ALPHA = 0.998
_MIN_VISIBLE_GLOW = 0.004
# Interlaced 4:2:0 repeats its pattern of chroma every four rows.
_STRIP_ROW_MULTIPLE = 4
_SCALER_BITS = 16

Size = tuple[int, int]  # The width and the height, in pixels.
# Gives a frame's three planes at a smaller size, as 4:4:4 shifted up to 16 bits.
Scaler = Callable[[Size], tuple[Plane, ...]]


class Crop(NamedTuple):
    """How many stored pixels on each side are not shown."""

    left: int = 0
    right: int = 0
    top: int = 0
    bottom: int = 0


class Orientation(NamedTuple):
    """How to stand a stored picture upright: first transpose it, and then flip it."""

    transpose: bool = False
    flip_vertical: bool = False
    flip_horizontal: bool = False

    @property
    def is_upright(self) -> bool:
        """Whether the stored picture needs no change."""
        return not (self.transpose or self.flip_vertical or self.flip_horizontal)

    def apply_to_size(self, size: Size) -> Size:
        """Return the size with its width and height exchanged, if the picture is transposed."""
        width, height = size
        return (height, width) if self.transpose else (width, height)


class PixelEncoding(NamedTuple):
    """How a picture's stored values stand for RGB signal.

    Attributes:
        matrix: The YCbCr matrix, as a key of `ycbcr.MATRICES`, or None for RGB.
        bits: The bit depth of the code values.
        unit: The stored value that stands for code value 1.
        top: The code value of white at full range, where that is not the highest one.
        legal: Whether the code values are at legal range.
    """

    matrix: str | None
    bits: int
    unit: float = 1.0
    top: int | None = None
    legal: bool = False

    def decoding(self) -> tuple[Floats, Floats]:
        """Return the 3 by 3 matrix and the offset that turn stored values into RGB signal."""
        matrix, offset = ycbcr.decoding(self.matrix, self.bits, self.legal, self.top)
        return matrix / self.unit, offset


class Alpha(NamedTuple):
    """A picture's alpha channel. `opaque` is the stored value that stands for full coverage."""

    plane: Plane
    opaque: float = 1.0
    premultiplied: bool = False


@dataclass(frozen=True)
class Picture:
    """One frame's channels as they were stored, with all that is needed to decode them.

    Attributes:
        number: The frame's number.
        planes: Y, Cb and Cr, or R, G and B. The first plane is never subsampled.
        coding: How the planes' values stand for RGB signal.
        alpha: The alpha channel, if there is one.
        scaler: A function that gives the planes at a smaller size more quickly than `strips`
            can. It shifts the code values up to 16 bits.
        nan_count: How many channel values were NaN, before `with_finite_values` replaced them.
        infinity_count: How many were infinite. Both counts include the alpha channel.
        non_finite: Which RGB values were replaced, as a mask of shape (height, width, 3), or None
            if no value was.
    """

    number: int
    planes: tuple[Plane, ...]
    coding: PixelEncoding
    alpha: Alpha | None = None
    scaler: Scaler | None = None
    nan_count: int = 0
    infinity_count: int = 0
    non_finite: np.ndarray | None = None

    @property
    def had_non_finite(self) -> bool:
        """Whether the file had NaN or infinite values, which the reader has replaced."""
        return self.nan_count > 0 or self.infinity_count > 0

    @property
    def size(self) -> Size:
        """The width and the height, in pixels."""
        height, width = self.planes[0].values.shape
        return width, height

    @property
    def is_opaque(self) -> bool:
        """Whether there is no alpha channel, or one that is at least 0.998 in every pixel."""
        if self.alpha is None:
            return True
        return bool(self.alpha.plane.values.min() >= _MIN_OPAQUE_ALPHA * self.alpha.opaque)

    @property
    def has_light_without_alpha(self) -> bool:
        """Whether a premultiplied picture has light in pixels that are fully transparent."""
        if self.alpha is None or not self.alpha.premultiplied:
            return False
        transparent = self.alpha.plane.values < MIN_ALPHA * self.alpha.opaque
        return any((plane.values[transparent] > _MIN_VISIBLE_GLOW).any() for plane in self.planes)

    def at_range(self, range: str) -> "Picture":
        """Return the same stored values, to be decoded as "full" or as "legal" range."""
        return replace(self, coding=self.coding._replace(legal=range == "legal"))

    def downscaled(self, size: Size) -> "Picture":
        """Return the picture at a smaller size if its `scaler` can do that, or else unchanged.

        This only saves time: `strips` resizes any picture that is not at the size it is asked for.
        A picture with alpha, or one that is no wider than `size`, is also returned unchanged.
        """
        if self.scaler is None or self.alpha is not None or size[0] >= self.size[0]:
            return self
        coding = self.coding._replace(unit=2 ** (_SCALER_BITS - self.coding.bits))
        return Picture(self.number, self.scaler(size), coding)

    def cropped(self, crop: Crop) -> "Picture":
        """Return the picture without the pixels that `crop` hides."""
        if crop == Crop():
            return self
        return self._map_planes(partial(_crop_plane, size=self.size, crop=crop))

    def oriented(self, orientation: Orientation) -> "Picture":
        """Return the picture transposed and flipped so that it stands upright."""
        if orientation.is_upright:
            return self
        upright_size = orientation.apply_to_size(self.size)
        upright = self._map_planes(
            partial(_orient_plane, upright_size=upright_size, orientation=orientation)
        )
        if self.scaler is None:
            return upright
        return replace(upright, scaler=partial(_scale_and_orient, self.scaler, orientation))

    def with_finite_values(self) -> "Picture":
        """Return an RGB picture with its NaN and infinite values replaced, and a record of them.

        NaN and negative infinity become 0, and positive infinity becomes the largest half float.
        Crop and orient the picture first, because those steps do not move the mask.
        """
        rgb = [plane.values for plane in self.planes]
        channels = rgb if self.alpha is None else [*rgb, self.alpha.plane.values]

        def make_finite(plane: Plane) -> Plane:
            return plane._replace(values=np.nan_to_num(plane.values, posinf=LARGEST_HALF, neginf=0))

        return replace(
            self._map_planes(make_finite),
            nan_count=sum(int(np.isnan(values).sum()) for values in channels),
            infinity_count=sum(int(np.isinf(values).sum()) for values in channels),
            non_finite=np.stack([~np.isfinite(values) for values in rgb], axis=-1),
        )

    def as_interlaced(self) -> "Picture":
        """Return the picture marked so that resampling keeps its two fields apart.

        The result has no `scaler`, which would mix the fields.
        """

        def mark(plane: Plane) -> Plane:
            return plane._replace(vertical=plane.vertical._replace(interlaced=True))

        return self._map_planes(mark)

    def strips(self, size: Size, alpha: bool = False) -> Iterator[tuple[slice, Floats]]:
        """Yield the picture at `size` in horizontal strips, each with the rows that it covers.

        A strip is RGBA signal of shape (rows, width, 4), and starts on a multiple of four rows.
        All strips share one buffer, so each must be used before the next is asked for.

        The fourth channel is always there, because OCIO is three times as fast on RGBA as on RGB.
        With `alpha` it holds the picture's alpha, if there is one, and RGB is not premultiplied.
        """
        width, height = size
        strip_height = _STRIP_ROW_MULTIPLE * max(1, STRIP_PIXELS // width // _STRIP_ROW_MULTIPLE)
        # The fourth row of `planar` stays at 1, so that the matrix's last column adds the offset.
        planar = np.ones((4, strip_height * width), np.float32)
        interleaved = np.ones((strip_height * width, 4), np.float32)
        matrix, offset = self.coding.decoding()
        to_rgba = np.eye(4, dtype=np.float32)
        to_rgba[:3, :3] = matrix
        to_rgba[:3, 3] = offset

        for first_row in range(0, height, strip_height):
            rows = slice(first_row, min(first_row + strip_height, height))
            pixel_count = (rows.stop - first_row) * width
            for plane, channel in zip(self.planes, planar[:, :pixel_count], strict=False):
                resample(plane, self.size, size, rows, channel.reshape(-1, width))
            # One product both interleaves and decodes, in half the time of two separate steps.
            np.matmul(planar[:, :pixel_count].T, to_rgba.T, out=interleaved[:pixel_count])
            strip = interleaved[:pixel_count].reshape(-1, width, 4)
            if alpha:
                self._fill_alpha(strip, size, rows)
            yield rows, strip

    def signal(self, size: Size | None = None) -> Floats:
        """Return RGB signal of shape (height, width, 3), at `size` or at the picture's own."""
        width, height = size or self.size
        rgb = np.empty((height, width, 3), dtype=np.float32)
        for rows, strip in self.strips((width, height)):
            rgb[rows] = strip[..., :3]
        return rgb

    def subsample(self, step: int) -> Floats:
        """Return the RGB signal, of shape (count, 3), of one pixel in `step` along each axis.

        Each pixel takes its nearest chroma sample, without interpolation.
        """
        width, height = self.size
        rows = np.arange(0, height, step)
        columns = np.arange(0, width, step)
        channels = []
        for plane in self.planes:
            sampled_rows = plane.values[rows // plane.vertical.step]
            channels.append(sampled_rows[:, columns // plane.horizontal.step])
        return self._decode(channels)

    def block_means(self, side: int) -> Floats:
        """Return the mean RGB signal, of shape (count, 3), of each square of `side` pixels.

        `side` must be a multiple of every plane's step. Incomplete squares are left out.
        """
        width, height = self.size
        blocks_across = width // side
        blocks_down = height // side
        channels = []
        for plane in self.planes:
            block_rows = side // plane.vertical.step
            block_columns = side // plane.horizontal.step
            covered = plane.values[: blocks_down * block_rows, : blocks_across * block_columns]
            column_sums = covered.reshape(blocks_down, block_rows, -1).sum(axis=1, dtype=np.float32)
            weights = np.full(block_columns, 1 / (block_rows * block_columns), dtype=np.float32)
            channels.append(column_sums.reshape(-1, block_columns) @ weights)
        return self._decode(channels)

    def _decode(self, channels: list[np.ndarray]) -> Floats:
        """Turn three arrays of stored values into RGB signal of shape (count, 3)."""
        matrix, offset = self.coding.decoding()
        return np.stack(channels, axis=-1).reshape(-1, 3) @ matrix.T + offset

    def _fill_alpha(self, strip: Floats, size: Size, rows: slice) -> None:
        """Put any alpha in a strip's fourth channel, from 0 to 1, and undo premultiplication."""
        if self.alpha is None:
            return
        resample(self.alpha.plane, self.size, size, rows, strip[..., 3])
        coverage = strip[..., 3:]
        np.clip(coverage / self.alpha.opaque, 0, 1, out=coverage)
        if self.alpha.premultiplied:
            rgb = strip[..., :3]
            np.divide(rgb, coverage, out=rgb, where=coverage >= MIN_ALPHA)

    def _map_planes(self, change: Callable[[Plane], Plane]) -> "Picture":
        """Apply `change` to every plane and to alpha. The scaler no longer fits, so it goes."""
        planes = tuple(change(plane) for plane in self.planes)
        alpha = self.alpha
        if alpha is not None:
            alpha = alpha._replace(plane=change(alpha.plane))
        return replace(self, planes=planes, alpha=alpha, scaler=None)


def _crop_axis(siting: Siting, start: int, end: int) -> tuple[slice, Siting]:
    """Return the samples that cover the pixels from `start` up to `end`, and their new siting."""
    samples = slice(start // siting.step, math.ceil(end / siting.step))
    return samples, siting._replace(offset=siting.offset - start % siting.step)


def _crop_plane(plane: Plane, size: Size, crop: Crop) -> Plane:
    """Crop one plane of a picture of that size."""
    width, height = size
    rows, vertical = _crop_axis(plane.vertical, crop.top, height - crop.bottom)
    columns, horizontal = _crop_axis(plane.horizontal, crop.left, width - crop.right)
    return Plane(plane.values[rows, columns], vertical, horizontal)


def _flip_siting(siting: Siting, sample_count: int, pixel_count: int) -> Siting:
    """Return the siting of an axis that has been reversed, so that its last sample is first."""
    return siting._replace(
        offset=pixel_count - 1 - siting.offset - siting.step * (sample_count - 1)
    )


def _orient_plane(plane: Plane, upright_size: Size, orientation: Orientation) -> Plane:
    """Transpose and flip one plane, keeping each sample at its place in the picture."""
    width, height = upright_size
    if orientation.transpose:
        plane = Plane(plane.values.T, vertical=plane.horizontal, horizontal=plane.vertical)
    values, vertical, horizontal = plane
    if orientation.flip_vertical:
        values = values[::-1]
        vertical = _flip_siting(vertical, values.shape[0], height)
    if orientation.flip_horizontal:
        values = values[:, ::-1]
        horizontal = _flip_siting(horizontal, values.shape[1], width)
    return Plane(np.ascontiguousarray(values), vertical, horizontal)


def _scale_and_orient(scaler: Scaler, orientation: Orientation, size: Size) -> tuple[Plane, ...]:
    """Scale a stored frame and then stand it upright, so that it ends at `size`."""
    planes = scaler(orientation.apply_to_size(size))
    return tuple(_orient_plane(plane, size, orientation) for plane in planes)


def picture_from_rgb(number: int, pixels: Floats, bits: int = 10) -> Picture:
    """Make a picture from RGB signal of shape (height, width, 3 or more).

    `bits` only decides where legal range lies. The values are not rounded.
    """
    planes = tuple(Plane(pixels[..., channel]) for channel in range(3))
    return Picture(number, planes, PixelEncoding(None, bits, unit=1 / (2**bits - 1)))


def fit_in_box(size: Size, pixel_aspect: float, box: Size) -> Size:
    """Return the largest size within `box` that shows the picture's true shape in square pixels.

    A small picture is enlarged. Neither side is less than 2 pixels.
    """
    width, height = size
    box_width, box_height = box
    displayed_width = width * pixel_aspect
    scale = min(box_width / displayed_width, box_height / height)
    return max(2, round(displayed_width * scale)), max(2, round(height * scale))


def size_at_width(size: Size, width: int | None) -> Size:
    """Return the size scaled to `width`, with an even height. None keeps the size.

    The picture's own width also keeps the size, even if its height is odd.
    """
    own_width, own_height = size
    if width is None or width == own_width:
        return size
    even_height = 2 * round(own_height * width / own_width / 2)
    return width, max(2, even_height)
