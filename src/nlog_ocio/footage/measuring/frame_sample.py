"""A small sample of one frame's pixels, on which levels, clipping and exposure are measured."""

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


def sample_pixels(picture: Picture, count: int = DEFAULT_PIXEL_COUNT) -> Floats:
    """Return about `count` pixels from all over the picture, as (count, 3) RGB code values."""
    width, height = picture.size
    step = max(1, round((height * width / count) ** 0.5))
    return np.nan_to_num(picture.subsample(step) * CODE_MAX)


def block_luma(picture: Picture) -> Floats:
    """Return the mean luma of each small block of the picture, as (blocks,) code values."""
    shorter_side = min(picture.size)
    if shorter_side >= _SMALL_PICTURE_SIDE:
        blocks = picture.block_means(_BLOCK_SIDE)
    elif shorter_side >= _SMALL_BLOCK_SIDE:
        blocks = picture.block_means(_SMALL_BLOCK_SIDE)
    else:
        blocks = picture.subsample(1)
    return np.nan_to_num(blocks @ ycbcr.luma_weights("bt709") * CODE_MAX)


def sample_frame(picture: Picture) -> FrameSample:
    """Sample a picture's pixels and its block luma."""
    return FrameSample(sample_pixels(picture), block_luma(picture))
