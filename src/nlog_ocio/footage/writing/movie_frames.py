"""Turns a picture into the YCbCr frame that a video encoder takes."""

from typing import NamedTuple

import av
import numpy as np
import PyOpenColorIO as ocio

from ...science.curve import Floats
from ..picture import Picture, Size
from ..reading import av_frames
from . import dither

_LUMA_PLANE = 0
_ALPHA_PLANE = 3
# Each plane takes its dither from different rows, so that the planes' noise is independent.
_DITHER_ROWS_BETWEEN_PLANES = 99
# In interlaced 4:2:0, a chroma row is made from two rows of its own field. It lies nearer to the
# upper one in the top field, and to the lower one in the bottom field. The axes are the row within
# the field, the field, and the column. Each field's weights add up to 2, as two plain rows do.
_FIELD_ROW_WEIGHTS = np.array([[[1.5], [0.5]], [[0.5], [1.5]]], dtype=np.float32)


class PixelFormat(NamedTuple):
    """How a movie's frames store their pixels."""

    subsampling: str  # "420", "422" or "444".
    bits: int  # 8 or 10.
    has_alpha: bool
    is_interlaced: bool

    @property
    def name(self) -> str:
        """FFmpeg's name for the format, such as `yuv422p10le`."""
        planes = "yuva" if self.has_alpha else "yuv"
        depth = "10le" if self.bits > 8 else ""
        return f"{planes}{self.subsampling}p{depth}"


def even_size(size: Size) -> Size:
    """Return the size without an odd last column or row, which subsampled chroma cannot hold."""
    width, height = size
    return width - width % 2, height - height % 2


def _sum_row_pairs(chroma: Floats, is_interlaced: bool) -> Floats:
    """Halve the height of (rows, width) chroma. The result is twice the mean of each pair."""
    if not is_interlaced:
        return chroma[::2] + chroma[1::2]
    width = chroma.shape[1]
    groups_of_four_rows = chroma.reshape(-1, 2, 2, width)
    return (groups_of_four_rows * _FIELD_ROW_WEIGHTS).sum(axis=1).reshape(-1, width)


def _subsample_chroma(chroma: Floats, pixel_format: PixelFormat) -> Floats:
    """Subsample (rows, width) chroma. Samples are sited on the left, and midway between rows."""
    if pixel_format.subsampling == "444":
        return chroma
    total_weight = 4
    if pixel_format.subsampling == "420":
        chroma = _sum_row_pairs(chroma, pixel_format.is_interlaced)
        total_weight = 8
    # Each even column is filtered with its neighbours, with the weights 1, 2, 1. The first column
    # has no left neighbour, and counts once more instead.
    odd_columns = np.ascontiguousarray(chroma[:, 1::2])
    total = 2 * chroma[:, ::2]
    total += odd_columns
    total[:, 1:] += odd_columns[:, :-1]
    total[:, 0] += chroma[:, 0]
    total *= np.float32(1 / total_weight)
    return total


def make_frame(
    picture: Picture, processor: ocio.CPUProcessor, size: Size, pixel_format: PixelFormat
) -> av.VideoFrame:
    """Resize and convert a picture. `processor` turns its RGB signal into YCbCr code values.

    An odd last column or row of `size` is dropped. The values are dithered at 8 bits and rounded at
    10. They are not clamped, so `processor` must keep them in range.
    """
    width, height = even_size(size)
    frame = av.VideoFrame(width, height, pixel_format.name)
    planes = av_frames.plane_arrays(frame)
    rows_per_chroma_row = av_frames.chroma_steps(frame)[0]
    for rows, strip in picture.strips(size, pixel_format.has_alpha):
        processor.applyRGBA(strip)
        strip = strip[: height - rows.start, :width]
        for index, plane in enumerate(planes):
            values = strip[..., index]
            first_row = rows.start
            if index == _ALPHA_PLANE:
                values = values * (2**pixel_format.bits - 1)
            elif index != _LUMA_PLANE:
                values = _subsample_chroma(values, pixel_format)
                first_row //= rows_per_chroma_row
            dither_row = first_row + _DITHER_ROWS_BETWEEN_PLANES * index
            offset = dither.rounding_offset(dither_row, values.shape, pixel_format.bits)
            np.add(values, offset, out=plane[first_row : first_row + len(values)], casting="unsafe")
    return frame
