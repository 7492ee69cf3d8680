"""What a Nikon says of a movie or a photo, by the tag numbers that ExifTool documents.

A movie has them in the QuickTime atom moov/udta/NCDT/NCTG, which FFmpeg does not read.
"""

import struct
from pathlib import Path
from typing import NamedTuple

from ..source import NamedPictureControl
from . import atoms

_MODEL, _DATE, _ZONE, _ISO, _ISO_INFO = 0x2, 0x12, 0x19, 0x1108832, 0x2000025
_CONTROL_IN_PHOTO, _CONTROL = 0x23, 0x2000023
_BYTES_PER_VALUE = (0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4)  # By TIFF's numbers for types.
_MAKER_NOTE, _MAKER_NOTE_REACH = b"Nikon\0\x02", 1 << 18


class Nikon(NamedTuple):
    model: str | None
    iso: int | None
    date: str
    control: NamedPictureControl | None


def _text(data: bytes) -> str:
    return data.partition(b"\0")[0].decode("latin-1").strip()


def _control(data: bytes) -> NamedPictureControl | None:
    start = 4 if data[:2] in (b"01", b"02") else 8
    name, base = (_text(data[at : at + 20]) for at in (start, start + 20))
    return NamedPictureControl(name, base) if name or base else None


def of_movie(path: Path) -> Nikon:
    data, tags, at = atoms.contents(path, b"moov", b"udta", b"NCDT", b"NCTG"), {}, 0
    while at + 8 <= len(data):
        tag, kind, count = struct.unpack_from(">IHH", data, at)
        if not 0 < kind < len(_BYTES_PER_VALUE):
            break
        start, at = at + 8, at + 8 + count * _BYTES_PER_VALUE[kind]
        tags[tag] = data[start:at]
    twelfths = tags.get(_ISO_INFO, b"")[:1].strip(b"\0")  # Of a stop, from ISO 3.125.
    rough = round(100 * 2 ** (twelfths[0] / 12 - 5)) if twelfths else None
    return Nikon(
        _text(tags.get(_MODEL, b"")) or None,
        int.from_bytes(tags.get(_ISO, b"")[:4]) or rough,
        _text(tags.get(_DATE, b"")) + _text(tags.get(_ZONE, b"")),
        _control(tags.get(_CONTROL, b"")),
    )


def control_of_photo(path: Path) -> NamedPictureControl | None:
    """From the maker note, which is a small TIFF of its own. OpenImageIO does not read Nikon's."""
    with path.open("rb") as file:
        note = file.read(_MAKER_NOTE_REACH).partition(_MAKER_NOTE)[2][3:]
    order = "<" if note.startswith(b"II") else ">"
    try:
        (start,) = struct.unpack_from(order + "I", note, 4)
        for entry in range(struct.unpack_from(order + "H", note, start)[0]):
            tag, _, size, at = struct.unpack_from(order + "HHII", note, start + 2 + 12 * entry)
            if tag == _CONTROL_IN_PHOTO:
                return _control(note[at : at + size])
    except struct.error:
        pass
    return None
