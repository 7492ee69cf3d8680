"""Read the frames of a still or an image sequence, with OpenImageIO."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenImageIO as oiio

from ... import images
from ...errors import NLogError
from ..picture import Alpha, Picture, picture_from_rgb
from ..plane import Plane
from ..source import ReadOptions
from ..timecode import DEFAULT_RATE, Timecode
from . import still_header
from .still_header import UNREADABLE

# The frames field of an EXR's timecode stops at 39. So above 30 frames a second, our plates also
# have the timecode as text, in this attribute.
EXACT_TIMECODE = "nlog-ocio:timecode"

# How many of the following frames are read to see how a timecode counts.
_FOLLOWING_TIMECODES = 5


def _retime(timecode: Timecode, rate: Fraction) -> Timecode | None:
    """Keep a timecode's digits at a new frame rate if they are valid there, or else its time."""
    *_, frames = timecode.fields()
    if frames < rate:
        return Timecode.parse(str(timecode), rate)
    return timecode.at_rate(rate)


def _is_premultiplied(spec: oiio.ImageSpec, file_format: str) -> bool:
    """Return whether the stored colours are already multiplied by alpha.

    An EXR always is, and a TIFF is unless it says otherwise. No other format is.
    """
    if file_format == "tiff":
        return not spec.get_int_attribute("oiio:UnassociatedAlpha")
    return file_format == "openexr"


class Stills:
    """A still or an image sequence as a `Source` of pictures.

    Attributes:
        path: The still's file, or the sequence's pattern.
        numbers: Every frame's number, in rising order.
        info: The format and metadata of the first frame.
        date: The date of recording, if the first frame states one.
    """

    is_truncated = False

    def __init__(self, path: Path, frames: Mapping[int, Path], options: ReadOptions) -> None:
        self.path = path
        self.numbers = sorted(frames)
        self._frames = frames
        first_path = frames[self.numbers[0]]
        with images.open_image(first_path, UNREADABLE) as image:
            info = still_header.read_info(image, first_path)
            spec = oiio.ImageSpec(image.spec())

        stated_rate = info.metadata.rate
        timecode_rate = stated_rate or options.rate or DEFAULT_RATE
        timecode = self._read_timecode(spec, timecode_rate, info.codec)
        if timecode is not None and options.rate:
            timecode = _retime(timecode, options.rate)
        metadata = replace(info.metadata, rate=options.rate or stated_rate, timecode=timecode)
        self.info = replace(info, metadata=metadata)
        self.date = metadata.date

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]:
        """Yield the frames with these numbers.

        Raises `NLogError` at a frame that cannot be read, or whose size is not the first frame's.
        """
        for number in numbers:
            picture = self._read_picture(number)
            if picture.size != (self.info.width, self.info.height):
                width, height = picture.size
                raise NLogError(
                    f"{self._frames[number]}: This frame is {width} by {height}, but the first "
                    f"frame of the sequence is {self.info.width} by {self.info.height}. Replace "
                    "it or move it away."
                )
            yield picture

    def samples(self, count: int) -> Iterator[Picture]:
        """Yield up to `count` frames, evenly spread from the first to the last."""
        indices = np.unique(np.linspace(0, len(self.numbers) - 1, count).round().astype(int))
        return self.pictures([self.numbers[index] for index in indices])

    def _read_picture(self, number: int) -> Picture:
        """Read one frame, stand it upright, and replace any NaN and infinite values.

        Legal range is placed as for 8 bits in an 8-bit sequence, and as for 10 bits in any other.
        """
        path = self._frames[number]
        with images.open_image(path, UNREADABLE) as image:
            pixels = images.read_pixels(image, path, alpha=True)
            orientation = still_header.orientation(image.spec())
            is_premultiplied = _is_premultiplied(image.spec(), self.info.codec)
            # This is asked of each file, because a sequence's frames need not share one type.
            has_float_channel = still_header.has_float_channel(image.spec())

        alpha = None
        if pixels.shape[2] > 3:
            alpha = Alpha(Plane(pixels[..., 3]), premultiplied=is_premultiplied)
        picture = picture_from_rgb(number, pixels, bits=8 if self.info.bits == 8 else 10)
        picture = replace(picture, alpha=alpha).oriented(orientation)
        if has_float_channel and not np.isfinite(pixels).all():
            return picture.with_finite_values()
        return picture

    def _read_timecode(
        self, first_spec: oiio.ImageSpec, rate: Fraction, file_format: str
    ) -> Timecode | None:
        """Return the first frame's timecode, counted at `rate`.

        Our own text attribute is preferred to the SMPTE bits. The result is None if there is
        neither, or if a DPX's timecode stays at zero.
        """
        exact_timecode = Timecode.parse(still_header.first_text(first_spec, EXACT_TIMECODE), rate)
        if exact_timecode is not None:
            return exact_timecode
        first_word = still_header.timecode_bits(first_spec)
        if first_word is None:
            return None
        words = [first_word, *self._following_timecode_bits()]
        is_dpx = file_format == "dpx"
        if is_dpx and not any(words):
            return None  # Many programs leave a DPX's timecode field at zero.
        return Timecode.unpack(words, rate, may_overflow=is_dpx)

    def _following_timecode_bits(self) -> Iterator[int]:
        """Yield the timecode bits of the few frames after the first, as far as any gap.

        A frame that has no timecode gives 0.
        """
        second_number = self.numbers[0] + 1
        for number in range(second_number, second_number + _FOLLOWING_TIMECODES):
            if number not in self._frames:
                return
            with images.open_image(self._frames[number], UNREADABLE) as image:
                word = still_header.timecode_bits(image.spec())
            yield word or 0
