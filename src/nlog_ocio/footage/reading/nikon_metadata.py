"""Read Nikon's own metadata from a clip or a photo, by the tag numbers that ExifTool documents.

A clip has it in the QuickTime atom moov/udta/NCDT/NCTG, which FFmpeg does not read. A photo has it
in the Exif maker note, which OpenImageIO does not read for Nikon.
"""

import struct
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import NamedTuple

from ..source import NamedPictureControl
from . import atoms, dates

# The tags in a clip's NCTG atom.
_MODEL_TAG = 0x2
_DATE_TAG = 0x12
_TIME_ZONE_TAG = 0x19
_EXACT_ISO_TAG = 0x1108832
_PICTURE_CONTROL_TAG = 0x2000023
_WORLD_TIME_TAG = 0x2000024
_ISO_INFO_TAG = 0x2000025
_CLIP_TAG_HEADER = struct.Struct(">IHH")  # The tag, the type and the number of values.
# The size of one value, for each of TIFF's type numbers.
_BYTES_PER_VALUE = dict(enumerate((1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4), start=1))

# The tags in a photo's maker note.
_PHOTO_PICTURE_CONTROL_TAG = 0x23
_PHOTO_WORLD_TIME_TAG = 0x24
_MAKER_NOTE_SIGNATURE = b"Nikon\0\x02"
_MAKER_NOTE_VERSION_BYTES = 3  # These lie between the signature and the note's TIFF header.
_MAKER_NOTE_SEARCH_BYTES = 1 << 18
_TIFF_ENTRY_BYTES = 12
_TIFF_INLINE_BYTES = 4  # A value of up to this size is stored at the end of its entry.

_PICTURE_CONTROL_NAME_BYTES = 20
# Every time zone in use is a whole number of quarter hours, and within 14 hours of UTC.
_TIME_ZONE_MINUTES = range(-14 * 60, 14 * 60 + 1, 15)
_DAYLIGHT_SAVING = timedelta(hours=1)


class NikonMetadata(NamedTuple):
    """What a Nikon camera recorded about a clip. Every field is None in another maker's clip."""

    model: str | None
    iso: int | None
    date: datetime | None
    picture_control: NamedPictureControl | None


class MakerNote(NamedTuple):
    """What a Nikon camera recorded about a photo, beyond the standard Exif tags."""

    picture_control: NamedPictureControl | None = None
    time_zone: timezone | None = None


def _decode_text(data: bytes) -> str:
    """Decode a text field, which ends at its first zero byte."""
    text, _, _ = data.partition(b"\0")
    return text.decode("latin-1").strip()


def _parse_picture_control(data: bytes) -> NamedPictureControl | None:
    """Read the name and the base from a Picture Control record."""
    # The record starts with its version in four digits. From version 3 on, four more bytes follow.
    name_start = 4 if data[:2] in (b"01", b"02") else 8
    base_start = name_start + _PICTURE_CONTROL_NAME_BYTES
    name = _decode_text(data[name_start:base_start])
    base = _decode_text(data[base_start : base_start + _PICTURE_CONTROL_NAME_BYTES])
    if not name and not base:
        return None
    return NamedPictureControl(name, base)


def _parse_world_time(data: bytes, byte_order: str) -> timezone | None:
    """Read the time zone from a World Time record, and add an hour for daylight saving time.

    The record holds the zone's standard offset in minutes, and then the daylight saving flag.
    `byte_order` is "<" or ">", as for `struct`. The result is None if the record is too short, or
    if its offset is not a real time zone.
    """
    try:
        minutes, is_daylight_saving = struct.unpack_from(byte_order + "h?", data)
    except struct.error:
        return None
    if minutes not in _TIME_ZONE_MINUTES:
        return None
    offset = timedelta(minutes=minutes)
    if is_daylight_saving:
        offset += _DAYLIGHT_SAVING
    return timezone(offset)


def _parse_clip_tags(data: bytes) -> dict[int, bytes]:
    """Split the body of an NCTG atom into each tag's bytes, as far as it makes sense."""
    tags = {}
    offset = 0
    while offset + _CLIP_TAG_HEADER.size <= len(data):
        tag, value_type, count = _CLIP_TAG_HEADER.unpack_from(data, offset)
        if value_type not in _BYTES_PER_VALUE:
            break
        start = offset + _CLIP_TAG_HEADER.size
        offset = start + count * _BYTES_PER_VALUE[value_type]
        tags[tag] = data[start:offset]
    return tags


def _iso(tags: dict[int, bytes]) -> int | None:
    """Return the exact ISO where the camera records it, or else the ISO to a twelfth of a stop."""
    exact_iso = int.from_bytes(tags.get(_EXACT_ISO_TAG, b"")[:4])
    if exact_iso:
        return exact_iso
    # The first byte counts twelfths of a stop, starting five stops below ISO 100.
    twelfths = int.from_bytes(tags.get(_ISO_INFO_TAG, b"")[:1])
    if twelfths:
        return round(100 * 2 ** (twelfths / 12 - 5))
    return None


def _recording_date(tags: dict[int, bytes]) -> datetime | None:
    """Return the time on the camera's clock, with its time zone if the camera recorded one."""
    clock = _decode_text(tags.get(_DATE_TAG, b""))
    standard_zone = _decode_text(tags.get(_TIME_ZONE_TAG, b""))
    date = dates.parse_date(clock + standard_zone)
    # The clock includes daylight saving time, but only the World Time record says whether it is on.
    actual_zone = _parse_world_time(tags.get(_WORLD_TIME_TAG, b""), byte_order=">")
    if date is None or actual_zone is None:
        return date
    return date.replace(tzinfo=actual_zone)


def read_from_clip(path: Path) -> NikonMetadata:
    """Return the Nikon metadata of a clip."""
    tags = _parse_clip_tags(atoms.contents(path, b"moov", b"udta", b"NCDT", b"NCTG"))
    return NikonMetadata(
        model=_decode_text(tags.get(_MODEL_TAG, b"")) or None,
        iso=_iso(tags),
        date=_recording_date(tags),
        picture_control=_parse_picture_control(tags.get(_PICTURE_CONTROL_TAG, b"")),
    )


def _maker_note_value(note: bytes, byte_order: str, wanted_tag: int) -> bytes:
    """Return the bytes of one tag in a maker note, which is a small TIFF file of its own.

    A missing tag gives no bytes. The tag's count is taken as its size, so its values must be single
    bytes.
    """
    try:
        (directory,) = struct.unpack_from(byte_order + "I", note, 4)
        (entry_count,) = struct.unpack_from(byte_order + "H", note, directory)
        for index in range(entry_count):
            entry = directory + 2 + _TIFF_ENTRY_BYTES * index
            tag, _, size, offset = struct.unpack_from(byte_order + "HHII", note, entry)
            if tag != wanted_tag:
                continue
            if size <= _TIFF_INLINE_BYTES:
                offset = entry + _TIFF_ENTRY_BYTES - _TIFF_INLINE_BYTES
            return note[offset : offset + size]
    except struct.error:
        pass  # The file has no Nikon maker note, or only part of one.
    return b""


def read_from_photo(path: Path) -> MakerNote:
    """Return the maker note of a Nikon JPEG or TIFF. For any other file, its fields are None."""
    with path.open("rb") as file:
        start_of_file = file.read(_MAKER_NOTE_SEARCH_BYTES)
    _, _, after_signature = start_of_file.partition(_MAKER_NOTE_SIGNATURE)
    note = after_signature[_MAKER_NOTE_VERSION_BYTES:]
    byte_order = "<" if note.startswith(b"II") else ">"
    picture_control = _maker_note_value(note, byte_order, _PHOTO_PICTURE_CONTROL_TAG)
    world_time = _maker_note_value(note, byte_order, _PHOTO_WORLD_TIME_TAG)
    return MakerNote(
        _parse_picture_control(picture_control), _parse_world_time(world_time, byte_order)
    )
