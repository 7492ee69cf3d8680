"""Detect a clip whose file ends early, as after an interrupted copy."""

from pathlib import Path

from .container import Video

_MATROSKA_SEGMENT_ID = b"\x18\x53\x80\x67"  # The segment is the element that holds all the data.
_MATROSKA_HEADER_BYTES = 512
_TRANSPORT_STREAM_PACKET_SIZES = (188, 192, 204)


def _stated_matroska_size(path: Path) -> int | None:
    """Return the size in bytes that a Matroska file should have, or None if it does not say."""
    with path.open("rb") as file:
        header = file.read(_MATROSKA_HEADER_BYTES)
    before_segment, _, size_field = header.partition(_MATROSKA_SEGMENT_ID)
    if not size_field or size_field[0] == 0:
        return None
    # The field has one byte, and one more for each leading zero bit. Each byte adds seven bits to
    # the value, and a value of all ones means that the size is unknown.
    field_length = 9 - size_field[0].bit_length()
    all_ones = (1 << 7 * field_length) - 1
    segment_size = int.from_bytes(size_field[:field_length]) & all_ones
    if segment_size == all_ones:
        return None
    return len(before_segment) + len(_MATROSKA_SEGMENT_ID) + field_length + segment_size


def file_is_truncated(video: Video, path: Path) -> bool:
    """Return whether the file is too short for what its container states, without decoding it.

    Matroska is judged by its stated size, MPEG-TS by whether it ends on a whole packet, and the
    others by their index. A cut MXF has lost its index, so `timing.read_timing` detects that.
    """
    file_size = path.stat().st_size
    container_format = video.container.format.name
    if "matroska" in container_format:
        stated_size = _stated_matroska_size(path)
        return stated_size is not None and stated_size > file_size
    if container_format == "mpegts":
        return all(file_size % size != 0 for size in _TRANSPORT_STREAM_PACKET_SIZES)
    return any(entry.pos + entry.size > file_size for entry in video.stream.index_entries)
