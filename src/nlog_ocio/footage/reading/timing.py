"""Find the frames that a clip really decodes to, and their times, whatever its header promises.

There are three methods, and we use the quickest one that is reliable for the clip:

1. Read the container's index, if it is evenly spaced and the packets at both ends agree with it.
2. Read every packet, if each packet is known to hold one frame.
3. Decode every frame.

All times are integers in the video stream's time base.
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
from .container import Video, open_video, timestamp
from .truncation import file_is_truncated

_PACKETS_TO_CHECK = 40  # At each end of the clip, to confirm its index.
_CODECS_WITH_ONE_FRAME_PER_PACKET = frozenset(
    {"hevc", "h264", "prores", "dnxhd", "mjpeg", "av1", "vp9", "ffv1", "cfhd"}
)
_INTERLACED_FIELD_ORDERS = range(2, 6)  # These are values of FFmpeg's AVFieldOrder.


class Timing(NamedTuple):
    """The times of a clip's frames, in its video stream's time base.

    Attributes:
        times: When each frame starts, followed by when the last frame ends.
        frame_duration: How long one frame lasts at the clip's nominal frame rate.
        is_truncated: Whether the file ends early. `times` covers the frames that are left.
        unsupported: Descriptions of anything in the clip that these times leave out.
        must_count_frames: Whether timestamps cannot be trusted to identify a frame, so that it
            can be reached only by decoding from the start and counting.
    """

    times: Sequence[int]
    frame_duration: Fraction
    is_truncated: bool = False
    unsupported: tuple[str, ...] = ()
    must_count_frames: bool = False

    def number_at(self, time: int) -> int:
        """Return the number, from 1, of the frame that starts nearest to `time`.

        A time that is nearest to the end of the clip gives one more than the last frame's number.
        """
        index = min(bisect.bisect_left(self.times, time), len(self.times) - 1)
        if index > 0 and time - self.times[index - 1] < self.times[index] - time:
            index -= 1
        return index + 1

    def is_uneven(self) -> bool:
        """Return whether any frame is more than half a frame from its time at the nominal rate."""
        if isinstance(self.times, range) and self.times.step == self.frame_duration:
            return False
        start = self.times[0]
        return any(
            abs(time - start - index * self.frame_duration) > self.frame_duration / 2
            for index, time in enumerate(self.times[:-1])
        )


class _PacketInfo(NamedTuple):
    """What we need to know of a packet. One that is not shown was cut by an edit list."""

    time: int | None
    duration: int
    is_shown: bool
    is_key_frame: bool


def _summarise(packets: Iterable[av.Packet]) -> list[_PacketInfo]:
    """Keep each packet's presentation time, duration and flags, without its data."""
    return [
        _PacketInfo(packet.pts, packet.duration or 0, not packet.is_discard, packet.is_keyframe)
        for packet in packets
    ]


def _has_one_frame_per_packet(video: Video) -> bool:
    decoder = video.stream.codec_context
    codec = decoder.codec.canonical_name
    if codec == "h264" and decoder.field_order in _INTERLACED_FIELD_ORDERS:
        return False  # Interlaced H.264 may give each field a packet of its own.
    return codec in _CODECS_WITH_ONE_FRAME_PER_PACKET


def _starts_cleanly(packets: list[_PacketInfo]) -> bool:
    """Return whether a key frame comes first, both in the file and in time.

    Frames before the first key frame may depend on frames that were cut off.
    """
    first = packets[0]
    if not first.is_key_frame:
        return False
    start = first.time or 0
    return all((packet.time or 0) >= start for packet in packets if packet.is_shown)


def _index_spacing(video: Video) -> int | None:
    """Return the one interval between all the index's entries, if it lists every frame evenly.

    A clip of 80 frames or fewer gives None, because all its packets would be read anyway.
    """
    entries = video.stream.index_entries
    if len(entries) <= 2 * _PACKETS_TO_CHECK or len(entries) != video.stream.frames:
        return None
    times = [entry.timestamp for entry in entries if not entry.is_discard]
    intervals = {later - earlier for earlier, later in itertools.pairwise(times)}
    if len(times) != len(entries) or len(intervals) != 1:
        return None
    interval = intervals.pop()
    return interval if interval > 0 else None


def _times_from_index(video: Video) -> range | None:
    """Return the frame times and the end time from the index, or None if it cannot be trusted."""
    interval = _index_spacing(video)
    if interval is None:
        return None
    first_packets = _summarise(itertools.islice(video.packets(), _PACKETS_TO_CHECK))
    start = first_packets[0].time or 0
    end = start + video.stream.frames * interval
    times = range(start, end + interval, interval)

    video.seek(times[-_PACKETS_TO_CHECK])
    last_packets = _summarise(video.packets())
    for packet in first_packets + last_packets:
        if not packet.is_shown or packet.time not in times[:-1]:
            return None
    return times if _starts_cleanly(first_packets) else None


def _shown_times(packets: list[_PacketInfo]) -> list[int]:
    """Return the distinct times of the packets that are shown, in rising order."""
    return sorted(
        {packet.time for packet in packets if packet.is_shown and packet.time is not None}
    )


def _times_identify_packets(packets: list[_PacketInfo]) -> bool:
    """Return whether each shown packet has a time of its own, and key frames never go back."""
    shown_count = sum(packet.is_shown for packet in packets)
    if shown_count == 0 or len(_shown_times(packets)) != shown_count:
        return False
    key_frame_times = [packet.time or 0 for packet in packets if packet.is_key_frame]
    return key_frame_times == sorted(key_frame_times)


def _describe_lost_start(packets: list[_PacketInfo], first_decoded_time: int) -> tuple[str, ...]:
    """Describe the frames before the first one that decodes, if there are any."""
    if any(time < first_decoded_time for time in _shown_times(packets)):
        return ("the first frames (they cannot be decoded without earlier ones)",)
    return ()


def no_frames_error(path: Path, is_truncated: bool) -> NLogError:
    """Return the error for a clip in which no frame can be decoded."""
    if is_truncated:
        return NLogError(
            f"{path}: The file is cut short before its first complete frame. Copy it from the "
            "card again."
        )
    return NLogError(
        f"{path}: None of this clip's frames can be decoded. Copy it from the card again."
    )


def _timing_from_packets(
    path: Path, packets: list[_PacketInfo], frame_duration: Fraction
) -> Timing:
    """Take each shown packet for a frame, apart from any at the start that do not decode."""
    times = _shown_times(packets)
    if not _starts_cleanly(packets):
        with open_video(path) as video:
            first_frame = next(video.frames(), None)
        if first_frame is None:
            raise no_frames_error(path, is_truncated=False)
        times = [time for time in times if time >= timestamp(first_frame)]
    if not times:
        raise no_frames_error(path, is_truncated=False)

    durations = {packet.time: packet.duration for packet in packets if packet.is_shown}
    end = times[-1] + (durations[times[-1]] or math.ceil(frame_duration))
    unsupported = _describe_lost_start(packets, times[0])
    return Timing([*times, end], frame_duration, unsupported=unsupported)


def _decode_timestamps(path: Path, is_truncated: bool) -> list[int]:
    """Decode the whole clip and return each frame's timestamp. A truncated one ends at damage."""
    timestamps = []
    with open_video(path, frame_threads=True) as video:
        try:
            for frame in video.frames():
                if is_truncated and frame.is_corrupt:
                    break
                timestamps.append(timestamp(frame))
        except av.FFmpegError:
            if not is_truncated:
                raise
    return timestamps


def _make_rising(timestamps: list[int], interval: int) -> list[int]:
    """Wherever time fails to rise, as at a join of two recordings, carry on from the last frame."""
    times: list[int] = []
    shift = 0
    for time in timestamps:
        if times and time + shift <= times[-1]:
            shift = times[-1] + interval - time
        times.append(time + shift)
    return times


def _timing_from_decoding(
    path: Path, packets: list[_PacketInfo], frame_duration: Fraction, is_truncated: bool
) -> Timing:
    """Decode every frame to find out which frames there are.

    Times that fail to rise are shifted until they do. The result always has `must_count_frames`.
    """
    timestamps = _decode_timestamps(path, is_truncated)
    if not timestamps:
        raise no_frames_error(path, is_truncated)
    interval = math.ceil(frame_duration)
    times = _make_rising(timestamps, interval)
    unsupported = _describe_lost_start(packets, times[0])
    if times != timestamps:
        unsupported += ("repeated or out-of-order frame times",)
    end = times[-1] + interval
    return Timing([*times, end], frame_duration, is_truncated, unsupported, must_count_frames=True)


def read_timing(path: Path, frame_duration: Fraction) -> Timing:
    """Return a clip's timing. `frame_duration` is the nominal one, in the stream's time base.

    This may decode the whole clip. Raises `NLogError` if it finds that no frame can be decoded.
    """
    with open_video(path) as video:
        is_truncated = file_is_truncated(video, path)
        is_mxf = video.container.format.name == "mxf"
        stated_duration = video.stream.duration or 0
        one_frame_per_packet = _has_one_frame_per_packet(video)
        if one_frame_per_packet and not is_truncated:
            times = _times_from_index(video)
            if times is not None:
                return Timing(times, frame_duration)

    with open_video(path) as video:
        packets = _summarise(
            packet for packet in video.packets() if not (is_truncated and packet.is_corrupt)
        )
    # An MXF's index is at its end, so a truncated one shows only by having too few packets.
    if is_mxf and (len(packets) + 1) * frame_duration < stated_duration:
        is_truncated = True

    if one_frame_per_packet and not is_truncated and _times_identify_packets(packets):
        return _timing_from_packets(path, packets, frame_duration)
    return _timing_from_decoding(path, packets, frame_duration, is_truncated)
