"""The metadata of footage: everything that it holds besides its pixels and its colour tags.

Every reader fills this one record. Every writer names the fields that it can store, and
`describe_dropped` lists the rest. So a new field is reported as dropped until a writer stores it.
"""

from collections.abc import Collection
from dataclasses import dataclass, fields
from datetime import datetime
from fractions import Fraction
from typing import Literal, NamedTuple

from .timecode import Timecode

_SQUARE_PIXELS = Fraction(1)
# What messages call a field, where that is not simply the field's name.
_FIELD_DESCRIPTIONS = {
    "rate": "frame rate",
    "variable_rate": "uneven frame times",
    "iso": "ISO",
    "audio_tracks": "sound",
    "field_order": "interlaced field order",
    "mastering": "HDR mastering metadata",
}


class MasteringDisplay(NamedTuple):
    """The display that an HDR picture was graded on (SMPTE ST 2086).

    Attributes:
        xy: The CIE x and y of red, green, blue and white, as eight numbers.
        brightest: The highest luminance, in cd/m2.
        darkest: The lowest luminance, in cd/m2.
    """

    xy: tuple[float, ...]
    brightest: float
    darkest: float


@dataclass(frozen=True)
class Metadata:
    """The metadata of one input. A field has its default where the file does not state it.

    Attributes:
        rate: Frames per second.
        variable_rate: Whether the frames are unevenly spaced in time.
        timecode: The timecode of the first frame.
        pixel_aspect: A pixel's width divided by its height, in the upright picture.
        date: The date and time of recording, by the camera's clock, with a time zone if known.
        reel: The reel name.
        camera: The camera's model.
        iso: The camera's ISO sensitivity.
        field_order: Which field of an interlaced clip is the earlier one.
        alpha: Whether there is an alpha channel.
        mastering: The mastering display of an HDR clip.
        audio_tracks: The number of sound tracks.
        unsupported: Descriptions of whatever else is in the file, which no writer can store.
    """

    rate: Fraction | None = None
    variable_rate: bool = False
    timecode: Timecode | None = None
    pixel_aspect: Fraction = _SQUARE_PIXELS
    date: datetime | None = None
    reel: str | None = None
    camera: str | None = None
    iso: int | None = None
    field_order: Literal["top", "bottom"] | None = None
    alpha: bool = False
    mastering: MasteringDisplay | None = None
    audio_tracks: int = 0
    unsupported: tuple[str, ...] = ()

    def describe_dropped(self, stored_fields: Collection[str]) -> list[str]:
        """Describe all that would be lost in an output that stores only the named fields."""
        dropped = []
        for field in fields(self):
            if field.name == "unsupported" or field.name in stored_fields:
                continue
            if getattr(self, field.name) != field.default:
                dropped.append(_FIELD_DESCRIPTIONS.get(field.name, field.name.replace("_", " ")))
        return [*dropped, *self.unsupported]
