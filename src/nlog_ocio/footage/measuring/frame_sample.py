"""A small sample of one frame's pixels, on which levels, clipping and exposure are measured.

A reader replaces NaN and infinite values with ordinary numbers. Those are left out of the samples.
"""

from dataclasses import dataclass

import numpy as np

from ...science import curve, ycbcr
from ...science.curve import CODE_MAX, Floats
from ..picture import Picture, PixelEncoding

DEFAULT_PIXEL_COUNT = 300_000

# Sizes in pixels. A small picture gets smaller blocks, so that it still has enough of them.
_BLOCK_SIDE = 8
_SMALL_BLOCK_SIDE = 4
_SMALL_PICTURE_SIDE = 256


@dataclass(frozen=True)
class FrameSample:
    """Part of one frame, in 10-bit code values.

    Attributes:
        pixels: (count, 3) RGB of pixels spread evenly over the frame.
        block_luma: (blocks,) luma, averaged over blocks so that noise is not mistaken for shadow.
    """

    pixels: Floats
    block_luma: Floats

    def as_legal_range(self, encoding: PixelEncoding) -> "FrameSample":
        """Return this full-range sample as it would be if the frame were read as legal range."""
        full_matrix, full_offset = encoding._replace(legal=False).decoding()
        legal_matrix, legal_offset = encoding._replace(legal=True).decoding()
        stored = (self.pixels / CODE_MAX - full_offset) @ np.linalg.inv(full_matrix).T
        return FrameSample(
            pixels=(stored @ legal_matrix.T + legal_offset) * CODE_MAX,
            block_luma=curve.stretch(self.block_luma / CODE_MAX) * CODE_MAX,
        )


def _without_non_finite(pixels: Floats, non_finite: np.ndarray) -> Floats:
    """Leave out the (count, 3) pixels that have a channel marked in the (count, 3) mask.

    If that is all of them, as when one whole channel is NaN, each pixel's other channels stand in
    for the marked ones. The result is empty only if every value is marked.
    """
    is_whole = ~non_finite.any(axis=1)
    if is_whole.any():
        return pixels[is_whole]
    is_usable = ~non_finite.all(axis=1)
    pixels = pixels[is_usable]
    is_finite = ~non_finite[is_usable]
    means = pixels.mean(axis=1, keepdims=True, where=is_finite)
    return np.where(is_finite, pixels, means)


def sample_pixels(picture: Picture, count: int = DEFAULT_PIXEL_COUNT) -> Floats:
    """Return about `count` pixels from all over the picture, as (count, 3) RGB code values."""
    width, height = picture.size
    step = max(1, round((height * width / count) ** 0.5))
    pixels = picture.subsample(step)
    if picture.non_finite is not None:
        pixels = _without_non_finite(pixels, picture.non_finite[::step, ::step].reshape(-1, 3))
    return np.nan_to_num(pixels * CODE_MAX)


def _block_side(picture: Picture) -> int:
    """Return a block's side in pixels: 8, or 4 for a small picture, or 1 for a tiny one."""
    shorter_side = min(picture.size)
    if shorter_side >= _SMALL_PICTURE_SIDE:
        return _BLOCK_SIDE
    if shorter_side >= _SMALL_BLOCK_SIDE:
        return _SMALL_BLOCK_SIDE
    return 1


def _any_in_block(mask: np.ndarray, side: int) -> np.ndarray:
    """Reduce a (height, width, 3) mask to (blocks, 3), in the order of `Picture.block_means`."""
    rows = mask.shape[0] // side
    columns = mask.shape[1] // side
    blocks = mask[: rows * side, : columns * side].reshape(rows, side, columns, side, 3)
    return blocks.any(axis=(1, 3)).reshape(-1, 3)


def block_luma(picture: Picture) -> Floats:
    """Return the mean luma of each small block of the picture, as (blocks,) code values.

    Luma has BT.709's weights, whatever the colour space. Blocks with NaN or infinite values are
    left out, unless that would leave none.
    """
    side = _block_side(picture)
    blocks = picture.block_means(side) if side > 1 else picture.subsample(1)
    if picture.non_finite is not None:
        finite_blocks = _without_non_finite(blocks, _any_in_block(picture.non_finite, side))
        if len(finite_blocks):
            blocks = finite_blocks
    return np.nan_to_num(blocks @ ycbcr.luma_weights("bt709") * CODE_MAX)


def sample_frame(picture: Picture) -> FrameSample:
    """Sample a picture's pixels and its block luma."""
    return FrameSample(sample_pixels(picture), block_luma(picture))
