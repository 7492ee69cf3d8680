"""SMPTE timecode. No library that we use can count in it, drop frames included."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

DEFAULT_RATE = Fraction(24)  # For stills that state none.
_DROPS, _SECOND_OF_PAIR = 1 << 6, 1 << 15


def _sharing(per_second: int) -> int:
    return max(-(-per_second // 30), 1)


@dataclass(frozen=True)
class Timecode:
    frame: int  # From midnight.
    per_second: int
    drops: bool

    @classmethod
    def parse(cls, text: str | None, rate: Fraction) -> "Timecode | None":
        match = re.fullmatch(r"(\d\d):(\d\d):(\d\d)([:;.])(\d{2,3})", text or "")
        if not match or round(rate) < 1:
            return None
        hours, minutes, seconds, frames = (int(match[group]) for group in (1, 2, 3, 5))
        per_second, minutes = round(rate), 60 * hours + minutes
        drops = match[4] != ":" and per_second % 30 == 0
        dropped = drops * per_second // 15 * (minutes - minutes // 10)
        return cls((60 * minutes + seconds) * per_second + frames - dropped, per_second, drops)

    @classmethod
    def unpack(cls, words: Sequence[int], rate: Fraction, wide: bool) -> "Timecode | None":
        """From the SMPTE 12M bits of a frame and of the few that follow it.

        Past 30 a second the standard has frames share a number, and some programs count straight
        on instead, so the following frames tell which. In a `wide` format they count past 39.
        """
        shared = _sharing(round(rate))
        numbers = [word & 0x3F7F7F7F for word in words[: shared + 1]]
        run = next((at for at, each in enumerate(numbers) if each != numbers[0]), None)
        flag, digits = words[0] & _SECOND_OF_PAIR != 0, f"{words[0] & 0x3F7F7F3F:08x}"
        if not digits.isdigit():
            return None
        frames, drops = int(digits[6:]), words[0] & _DROPS != 0
        if shared > 1 and wide and drops and rate.denominator == 1:
            frames, drops = frames + 40, False
        counts_on = run == 1 and not flag and len(set(numbers)) == len(numbers)
        if not counts_on and frames * shared < round(rate):
            frames = frames * shared + (flag * (shared > 1) if run is None else shared - run)
        pairs = (digits[at : at + 2] for at in (0, 2, 4))
        return cls.parse(f"{':'.join(pairs)}{';' if drops else ':'}{frames:02}", rate)

    def __add__(self, frames: int) -> "Timecode":
        return Timecode(self.frame + frames, self.per_second, self.drops)

    def at_rate(self, rate: Fraction) -> "Timecode | None":
        """The same time of day, counted at another rate."""
        frames = self.fields()[3] * round(rate) // self.per_second
        return Timecode.parse(f"{str(self)[:9]}{frames:02}", rate)

    def fields(self) -> tuple[int, int, int, int]:
        """Hours, minutes, seconds and frames."""
        count = self.frame
        if self.drops:  # Each minute but every tenth skips its first few numbers.
            skipped, minute = self.per_second // 15, 60 * self.per_second
            tens, rest = divmod(count, 10 * minute - 9 * skipped)
            count += skipped * (9 * tens + max(rest - skipped, 0) // (minute - skipped))
        seconds, frames = divmod(count, self.per_second)
        return seconds // 3600 % 24, seconds // 60 % 60, seconds % 60, frames

    def __str__(self) -> str:
        hours, minutes, seconds, frames = self.fields()
        return f"{hours:02}:{minutes:02}:{seconds:02}{';' if self.drops else ':'}{frames:02}"

    def packed(self) -> int:
        """As SMPTE 12M's bits, in an EXR. Past 30 a second, frames share a number and a flag."""
        hours, minutes, seconds, frames = self.fields()
        frames, later = divmod(frames, _sharing(self.per_second))
        digits = int(f"{hours:02}{minutes:02}{seconds:02}{frames:02}", 16)
        return digits | self.drops * _DROPS | bool(later) * _SECOND_OF_PAIR


def exact_rate(per_second: Fraction | float) -> Fraction:
    """Exact, where 23.976, 29.97 and their like are short for thousand-and-firsts."""
    ntsc = Fraction(1000 * round(per_second), 1001)
    return (
        ntsc
        if abs(float(per_second - ntsc)) < 0.005
        else Fraction(per_second).limit_denominator(1001)
    )
