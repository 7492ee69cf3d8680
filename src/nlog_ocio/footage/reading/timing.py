"""A clip's frames and their times, as decoding gives them, whatever its header promises.

There are three ways to know, and the quickest that is sure is taken: the index, if it is even and
the packets at both ends agree with it; else every packet; and where a packet need not be a frame,
decoding them all.
"""

import bisect
import itertools
import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av

from ...errors import NLogError
from .container import Video, time_of, video_of

_PACKETS_TO_CHECK = 40
_FRAME_TO_A_PACKET = ("hevc", "h264", "prores", "dnxhd", "mjpeg", "av1", "vp9", "ffv1", "cfhd")
_INTERLACED = range(2, 6)  # FFmpeg's field orders.
_SEGMENT = b"\x18\x53\x80\x67"  # Matroska's outermost element.


class Timing(NamedTuple):
    times: Sequence[int]  # When each frame starts and the last one ends, in the stream's unit.
    cut_short: bool = False
    unread: tuple[str, ...] = ()  # In words, what these times leave out.
    by_order: bool = False  # Whether frames are known only by counting from the first.

    def number_at(self, time: int) -> int:
        """Of the frame that starts nearest to that time."""
        after = min(bisect.bisect_left(self.times, time), len(self.times) - 1)
        nearer = after > 0 and time - self.times[after - 1] < self.times[after] - time
        return after - nearer + 1

    def is_uneven(self, step: Fraction) -> bool:
        """Whether an even rate would put some frame nearer to another's time."""
        even = isinstance(self.times, range) and self.times.step == step
        starts = enumerate(() if even else self.times[:-1])
        return any(abs(time - self.times[0] - at * step) > step / 2 for at, time in starts)


class _Packet(NamedTuple):
    time: int | None
    length: int
    shown: bool
    is_key: bool


def _packets(packets: Iterable[av.Packet]) -> list[_Packet]:
    return [_Packet(p.pts, p.duration or 0, not p.is_discard, p.is_keyframe) for p in packets]


def _starts_cleanly(packets: list[_Packet]) -> bool:
    """Frames ahead of the first key frame, in the file or in time, may need lost ones."""
    first = packets[0]
    early = (each for each in packets if each.shown and (each.time or 0) < (first.time or 0))
    return first.is_key and not any(early)


def _from_index(video: Video) -> range | None:
    entries = video.stream.index_entries
    if len(entries) <= 2 * _PACKETS_TO_CHECK or len(entries) != video.stream.frames:
        return None
    stamps = [entry.timestamp for entry in entries if not entry.is_discard]
    steps = {later - earlier for earlier, later in itertools.pairwise(stamps)}
    if len(steps) != 1 or len(stamps) != len(entries) or (step := steps.pop()) <= 0:
        return None
    head = _packets(itertools.islice(video.packets(), _PACKETS_TO_CHECK))
    start = head[0].time or 0
    times = range(start, start + (len(stamps) + 1) * step, step)
    video.container.seek(times[-_PACKETS_TO_CHECK], stream=video.stream)
    tail = _packets(video.packets())
    fits = all(each.shown and each.time in times[:-1] for each in head + tail)
    return times if fits and _starts_cleanly(head) else None


def _is_cut_short(video: Video, path: Path) -> bool:
    size = path.stat().st_size
    if "matroska" in video.container.format.name:
        with path.open("rb") as file:
            before, _, after = file.read(512).partition(_SEGMENT)
        width = 9 - after[0].bit_length() if after else 9
        unknown = (1 << 7 * width) - 1
        stated = int.from_bytes(after[:width]) & unknown
        return width < 9 and stated != unknown and len(before) + 4 + width + stated > size
    if video.container.format.name == "mpegts":
        return all(size % packet for packet in (188, 192, 204))
    return any(entry.pos + entry.size > size for entry in video.stream.index_entries)


def _by_decoding(path: Path, step: int, cut_short: bool) -> tuple[list[int], bool]:
    """The times, and whether any was moved.

    One that does not rise, as where two recordings were joined, goes on from the last.
    """
    times: list[int] = []
    shift = 0
    with video_of(path, "AUTO") as video:
        try:
            for frame in video.frames():
                if cut_short and frame.is_corrupt:
                    break
                if times and time_of(frame) + shift <= times[-1]:
                    shift = times[-1] + step - time_of(frame)
                times.append(time_of(frame) + shift)
        except av.FFmpegError:
            if not cut_short:
                raise
    return times, shift != 0


def of_clip(path: Path, step: Fraction) -> Timing:
    """`step` is a frame's usual length."""
    with video_of(path) as video:
        decoder, cut_short = video.stream.codec_context, _is_cut_short(video, path)
        codec, is_mxf = decoder.codec.canonical_name, video.container.format.name == "mxf"
        promised = video.stream.duration or 0
        # H.264 may give each field a packet.
        is_plain = codec in _FRAME_TO_A_PACKET and not (
            codec == "h264" and decoder.field_order in _INTERLACED
        )
        if is_plain and not cut_short and (even := _from_index(video)):
            return Timing(even)
    with video_of(path) as video:
        packets = _packets(p for p in video.packets() if not (cut_short and p.is_corrupt))
    cut_short = cut_short or (is_mxf and (len(packets) + 1) * step < promised)
    lengths = {each.time: each.length for each in packets if each.shown}
    times = sorted(time for time in lengths if time is not None)
    is_plain = is_plain and 0 < len(times) == sum(each.shown for each in packets)
    keys = [each.time or 0 for each in packets if each.is_key]
    is_plain = is_plain and keys == sorted(keys) and not cut_short
    moved = False
    if not is_plain:
        times, moved = _by_decoding(path, math.ceil(step), cut_short)
    elif not _starts_cleanly(packets):
        with video_of(path) as video:
            first = next(video.frames(), None)
        times = [time for time in times if first and time >= time_of(first)]
    if not times:
        raise NLogError(f"{path}: {'cut short; ' * cut_short}it has no frames that can be read")
    last = lengths[times[-1]] if is_plain else 0
    early = any(time is not None and time < times[0] for time in lengths)
    unread = ("first frames, which need earlier ones to decode",) * early
    unread += ("frame times that stand still or go back",) * moved
    return Timing([*times, times[-1] + (last or math.ceil(step))], cut_short, unread, not is_plain)
