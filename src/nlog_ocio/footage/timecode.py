"""SMPTE timecode, as text and as the bits of SMPTE 12M.

None of the libraries that we use can count in timecode with drop frames, so it is done here.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

DEFAULT_RATE = Fraction(24)  # Frames per second, for stills that state no rate.

_TIMECODE_TEXT = re.compile(
    r"(?P<hours>\d\d):(?P<minutes>\d\d):(?P<seconds>\d\d)(?P<separator>[:;.])(?P<frames>\d{2,3})"
)
_NTSC_RATE_TOLERANCE = 0.005

# SMPTE 12M packs hours, minutes, seconds and frames into one byte each, as two decimal digits.
# The bits that the digits do not need are flags.
_DIGIT_BITS = 0x3F7F7F3F
_DROP_FRAME_BIT = 1 << 6
_SECOND_OF_PAIR_BIT = 1 << 15
_MAX_LABELS_PER_SECOND = 30
# A program that writes a frame number of 40 or more spills it into the drop-frame bit.
_FRAMES_IN_DROP_FRAME_BIT = 40


def _frames_per_label(per_second: int) -> int:
    """Return how many frames share one SMPTE 12M label, which happens above 30 a second."""
    return max(math.ceil(per_second / _MAX_LABELS_PER_SECOND), 1)


def _dropped_per_minute(per_second: int) -> int:
    """Return how many numbers drop-frame timecode skips at the start of nine minutes in ten."""
    return per_second // 15


def _frame_within_second(label: int, words: Sequence[int], per_second: int) -> int:
    """Return the true frame number for the frames field `label` of the first of `words`.

    Above 30 frames a second, the standard lets consecutive frames share a label, but some
    programs simply count on. The labels of the following frames show which was done.
    """
    frames_per_label = _frames_per_label(per_second)
    labels = [word & (_DIGIT_BITS | _DROP_FRAME_BIT) for word in words[: frames_per_label + 1]]
    changes = [index for index, other in enumerate(labels) if other != labels[0]]
    is_second_of_pair = bool(words[0] & _SECOND_OF_PAIR_BIT)

    every_label_differs = len(labels) > 1 and len(set(labels)) == len(labels)
    if every_label_differs and not is_second_of_pair:
        return label
    first_with_label = label * frames_per_label
    if first_with_label >= per_second:
        # No shared label is this high, so the program counted on.
        return label
    if changes:
        frames_until_next_label = changes[0]
        return first_with_label + frames_per_label - frames_until_next_label
    if is_second_of_pair and frames_per_label > 1:
        return first_with_label + 1
    return first_with_label


@dataclass(frozen=True)
class Timecode:
    """The timecode of one frame. Add an integer to get the timecode of a later frame.

    Attributes:
        frame: The number of frames since midnight.
        per_second: The frame rate rounded to a whole number, such as 30 for 29.97.
        drop_frame: Whether this is drop-frame timecode.
    """

    frame: int
    per_second: int
    drop_frame: bool

    @classmethod
    def parse(cls, text: str | None, rate: Fraction) -> "Timecode | None":
        """Read "HH:MM:SS:FF", or return None. A ";" or "." before FF means drop-frame.

        The separator is ignored unless the rate rounds to a multiple of 30. The fields are not
        checked against their limits, so one that is too large carries into the next.
        """
        match = _TIMECODE_TEXT.fullmatch(text or "")
        per_second = round(rate)
        if match is None or per_second < 1:
            return None
        minutes = 60 * int(match["hours"]) + int(match["minutes"])
        seconds = 60 * minutes + int(match["seconds"])
        frame = seconds * per_second + int(match["frames"])
        drop_frame = match["separator"] != ":" and per_second % 30 == 0
        if drop_frame:
            frame -= _dropped_per_minute(per_second) * (minutes - minutes // 10)
        return cls(frame, per_second, drop_frame)

    @classmethod
    def unpack(cls, words: Sequence[int], rate: Fraction, may_overflow: bool) -> "Timecode | None":
        """Read a frame's SMPTE 12M bits, or return None if they are not decimal digits.

        Args:
            words: The 32 bits of that frame, followed by those of the next few frames, if any.
            rate: Frames per second.
            may_overflow: Whether programs write frame numbers above 39 in this file format, as
                they do in DPX.
        """
        digits = f"{words[0] & _DIGIT_BITS:08x}"
        if not digits.isdigit():
            return None
        per_second = round(rate)
        label = int(digits[6:])
        drop_frame = bool(words[0] & _DROP_FRAME_BIT)
        # A whole-number rate never drops frames, so there the bit must be part of the number.
        is_high_whole_rate = per_second > _MAX_LABELS_PER_SECOND and rate.denominator == 1
        if may_overflow and drop_frame and is_high_whole_rate:
            label += _FRAMES_IN_DROP_FRAME_BIT
            drop_frame = False

        frames = _frame_within_second(label, words, per_second)
        separator = ";" if drop_frame else ":"
        return cls.parse(f"{digits[:2]}:{digits[2:4]}:{digits[4:6]}{separator}{frames:02}", rate)

    def __add__(self, frames: int) -> "Timecode":
        return Timecode(self.frame + frames, self.per_second, self.drop_frame)

    def __str__(self) -> str:
        *_, frames = self.fields()
        return self._text_with_frames(frames)

    def _text_with_frames(self, frames: int) -> str:
        """Return this timecode's text with another number in its frames field."""
        hours, minutes, seconds, _ = self.fields()
        separator = ";" if self.drop_frame else ":"
        return f"{hours:02}:{minutes:02}:{seconds:02}{separator}{frames:02}"

    def at_rate(self, rate: Fraction) -> "Timecode | None":
        """Return the same time of day, counted at another frame rate.

        The frames field is rounded down. The result is None if `rate` rounds to 0.
        """
        *_, frames = self.fields()
        frames_at_rate = frames * round(rate) // self.per_second
        return Timecode.parse(self._text_with_frames(frames_at_rate), rate)

    def fields(self) -> tuple[int, int, int, int]:
        """Return the hours, minutes, seconds and frames. The hours wrap round at 24."""
        seconds, frames = divmod(self.frame + self._numbers_dropped(), self.per_second)
        return seconds // 3600 % 24, seconds // 60 % 60, seconds % 60, frames

    def _numbers_dropped(self) -> int:
        """Return how many frame numbers have been skipped between midnight and this frame."""
        if not self.drop_frame:
            return 0
        dropped = _dropped_per_minute(self.per_second)
        full_minute = 60 * self.per_second
        short_minute = full_minute - dropped
        ten_minute_blocks, frames_left = divmod(self.frame, full_minute + 9 * short_minute)
        short_minutes = 9 * ten_minute_blocks + max(frames_left - dropped, 0) // short_minute
        return dropped * short_minutes

    def packed(self) -> int:
        """Return the 32 bits of SMPTE 12M, as an EXR stores them.

        Above 30 frames a second, frames share a label, and a flag marks all but the first.
        """
        hours, minutes, seconds, frames = self.fields()
        label, place_in_label = divmod(frames, _frames_per_label(self.per_second))
        word = int(f"{hours:02}{minutes:02}{seconds:02}{label:02}", 16)
        if self.drop_frame:
            word |= _DROP_FRAME_BIT
        if place_in_label:
            word |= _SECOND_OF_PAIR_BIT
        return word


def exact_rate(per_second: Fraction | float) -> Fraction:
    """Return a frame rate as a fraction, taking 23.976 for 24000/1001, and so on.

    A rate within 0.005 of an NTSC rate becomes that rate. Any other becomes the nearest fraction
    whose denominator is at most 1001.
    """
    ntsc_rate = Fraction(1000 * round(per_second), 1001)
    if abs(float(per_second - ntsc_rate)) < _NTSC_RATE_TOLERANCE:
        return ntsc_rate
    return Fraction(per_second).limit_denominator(1001)
