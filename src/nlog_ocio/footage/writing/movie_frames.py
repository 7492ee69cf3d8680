"""From a picture to the YCbCr frame that an encoder takes."""

from typing import NamedTuple

import av
import av.filter
import numpy as np
import PyOpenColorIO as ocio

from ...science.curve import Floats
from ..picture import Picture, Size
from ..reading import av_frames
from . import process


class PixelFormat(NamedTuple):
    layout: str  # "420", "422" or "444".
    bits: int
    alpha: bool
    woven: bool

    @property
    def name(self) -> str:
        return f"yuv{'a' * self.alpha}{self.layout}p" + "10le" * (self.bits > 8)


def even(size: Size) -> Size:
    return size[0] // 2 * 2, size[1] // 2 * 2


def _subsampled(values: Floats, form: PixelFormat) -> Floats:
    """Sited left, and midway down."""
    if form.layout == "444":
        return values
    if form.layout == "420" and form.woven:  # Each field's chroma is made from its own rows.
        fours = values.reshape(-1, 2, 2, values.shape[1])
        shares = np.array([[[1.5], [0.5]], [[0.5], [1.5]]], dtype=np.float32)
        values = (fours * shares).sum(axis=1).reshape(-1, values.shape[1])
    elif form.layout == "420":
        values = values[::2] + values[1::2]
    between = np.ascontiguousarray(values[:, 1::2])
    total = 2 * values[:, ::2]
    total += between
    total[:, 1:] += between[:, :-1]
    total[:, 0] += values[:, 0]
    total *= np.float32(0.125 if form.layout == "420" else 0.25)
    return total


def frame_of(
    picture: Picture, cpu: ocio.CPUProcessor, size: Size, form: PixelFormat
) -> av.VideoFrame:
    """`cpu` gives YCbCr codes. An odd last row or column is cut."""
    width, height = even(size)
    frame = av.VideoFrame(width, height, form.name)
    planes, down = av_frames.plane_arrays(frame), av_frames.chroma_steps(frame)[0]
    for rows, strip in picture.strips(size, form.alpha):
        cpu.applyRGBA(strip)
        strip = strip[: height - rows.start, :width]
        for channel, plane in enumerate(planes):
            values, start = strip[..., channel], rows.start
            if channel == 3:
                values = values * (2**form.bits - 1)
            elif channel:
                values, start = _subsampled(values, form), start // down
            noise = process.rounding(start + 99 * channel, values.shape, form.bits)
            np.add(values, noise, out=plane[start : start + len(values)], casting="unsafe")
    return frame
