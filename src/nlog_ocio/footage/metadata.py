"""What footage carries beside its pictures.

Every reader fills this one record. Every writer names the fields that it holds, and `lost` words
the rest, so a new field is reported as dropped until a writer learns it.
"""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime
from fractions import Fraction
from typing import Literal, NamedTuple

from .timecode import Timecode

_SQUARE = Fraction(1)
_WORDS = {
    "rate": "frame rate",
    "variable_rate": "uneven frame times",
    "iso": "ISO",
    "audio_tracks": "sound",
    "field_order": "interlaced field order",
    "mastering": "HDR mastering metadata",
}


class MasteringDisplay(NamedTuple):
    """The display that an HDR picture was graded on (SMPTE ST 2086)."""

    xy: tuple[float, ...]  # Of red, green, blue and white.
    brightest: float  # In cd/m2.
    darkest: float


@dataclass(frozen=True)
class Metadata:
    rate: Fraction | None = None
    variable_rate: bool = False
    timecode: Timecode | None = None  # Of the first frame.
    pixel_aspect: Fraction = _SQUARE
    date: datetime | None = None  # Of recording, by the camera's clock.
    reel: str | None = None
    camera: str | None = None
    iso: int | None = None
    field_order: Literal["top", "bottom"] | None = None
    alpha: bool = False
    mastering: MasteringDisplay | None = None
    audio_tracks: int = 0  # How many tracks.
    unsupported: tuple[str, ...] = ()  # In words, whatever else is in the file.

    def describe_dropped(self, held: Collection[str]) -> list[str]:
        """In words, all that there is and that is not among the fields `held`."""
        there = (each.name for each in fields(self) if getattr(self, each.name) != each.default)
        lost = (name for name in there if name not in (*held, "unsupported"))
        return [*(_WORDS.get(name, name.replace("_", " ")) for name in lost), *self.unsupported]
