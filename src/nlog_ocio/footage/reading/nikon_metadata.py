"""The camera's model and settings from a Nikon movie, with the tag numbers that ExifTool documents.

They are in the QuickTime atom moov/udta/NCDT/NCTG, which FFmpeg does not read.
"""

import struct
from pathlib import Path
from typing import BinaryIO

_PATH = (b"moov", b"udta", b"NCDT", b"NCTG")
_MODEL, _ISO_INFO = 0x2, 0x2000025
_BYTES_PER_VALUE = (0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4)  # By TIFF's numbers for types.
_MAX_ATOMS, _MAX_BYTES = 10_000, 1 << 20


def _enter(file: BinaryIO, name: bytes, end: int) -> int | None:
    """Move to the contents of the next atom of that name, and return where they end."""
    for _ in range(_MAX_ATOMS):
        start, head = file.tell(), file.read(8)
        if len(head) < 8 or start + 8 > end:
            break
        size = int.from_bytes(head[:4]) or end - start
        size = int.from_bytes(file.read(8)) if size == 1 else size
        if size < 8 or start + size > end:
            break
        if head[4:] == name:
            return start + size
        file.seek(start + size)
    return None


def _tags(path: Path) -> dict[int, bytes]:
    end: int | None = path.stat().st_size
    with path.open("rb") as file:
        for name in _PATH:
            end = end and _enter(file, name, end)
        data = file.read(min(max(end - file.tell(), 0), _MAX_BYTES)) if end else b""
    tags, at = {}, 0
    while at + 8 <= len(data):
        tag, kind, count = struct.unpack_from(">IHH", data, at)
        if not 0 < kind < len(_BYTES_PER_VALUE):
            break
        start, at = at + 8, at + 8 + count * _BYTES_PER_VALUE[kind]
        tags[tag] = data[start:at]
    return tags


def model_and_iso(path: Path) -> tuple[str | None, int | None]:
    tags = _tags(path)
    model = tags.get(_MODEL, b"").partition(b"\0")[0].decode("latin-1").strip()
    twelfths = tags.get(_ISO_INFO, b"")[:1].strip(b"\0")  # Of a stop, from ISO 3.125.
    return model or None, round(100 * 2 ** (twelfths[0] / 12 - 5)) if twelfths else None
