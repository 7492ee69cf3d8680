"""Read a clip's frames by number, with PyAV."""

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from pathlib import Path

import av

from ... import transforms
from ...errors import NLogError
from ..picture import Picture
from ..source import MediaInfo, ReadOptions
from . import av_frames
from .clip_format import ClipFormat, detect_format
from .clip_header import read_header
from .container import Video, open_video, timestamp
from .timing import Timing, no_frames_error, read_timing

# A clip with no more pixels than this in all is sampled by decoding the whole of it. That is six
# frames of UHD, or one second of HD.
_MAX_PIXELS_TO_DECODE_THROUGH = 50_000_000
# However small a frame is, decoding it costs about as much as this many pixels.
_MIN_FRAME_COST_PIXELS = 100_000
_MAX_SAMPLING_THREADS = 4
# A frame in an open group of pictures needs the group before it, and not every container allows
# for that when it seeks. So we try to seek this many seconds early, each in turn.
_SEEK_MARGINS_SECONDS = (0, 2, 20)

_NumberedFrame = tuple[int, av.VideoFrame]


class Clip:
    """A clip as a `Source` of pictures. The file is open only while it is being read.

    Attributes:
        path: The clip's file.
        date: The date of recording, if the file states one.
        time_base: The unit of the times in `timing`, in seconds.
    """

    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path = path
        self._options = options
        self._format: ClipFormat | None = None
        with open_video(path) as video:
            self._header = read_header(video, path)
            self.time_base = av_frames.to_fraction(video.stream.time_base)
            decoder = video.stream.codec_context
            self._frame_cost_pixels = max(decoder.width * decoder.height, _MIN_FRAME_COST_PIXELS)
            first_packet = next(video.packets(), None)
            if first_packet is not None and first_packet.has_sidedata("encryption_info"):
                raise NLogError(
                    f"{path}: This clip is encrypted, so it cannot be read. Use a copy without "
                    "encryption."
                )
        self.date = self._header.metadata.date

    @cached_property
    def timing(self) -> Timing:
        """When each frame starts. Finding that out may mean reading the whole file."""
        rate = self._header.metadata.rate
        assert rate is not None
        return read_timing(self.path, frame_duration=1 / (self.time_base * rate))

    @property
    def numbers(self) -> range:
        """Every frame's number, from 1."""
        return range(1, len(self.timing.times))

    @property
    def is_truncated(self) -> bool:
        """Whether the file is shorter than its header says."""
        return self.timing.is_truncated

    @property
    def info(self) -> MediaInfo:
        """The format and metadata. If no frame has been decoded yet, this decodes the first."""
        if self._format is None:
            next(self.samples(1))
        assert self._format is not None
        return self._format.info

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]:
        """Yield the frames with these numbers, which must be in rising order.

        Raises `NLogError` at a frame that is damaged, or whose size or pixel format differs from
        that of the first frame decoded.
        """
        frames = self._decode_from(numbers[0])
        for number in numbers:
            yield self._to_picture(number, self._advance_to(number, frames))

    def samples(self, count: int) -> Iterator[Picture]:
        """Yield up to `count` frames, spread from the start to the end.

        A short clip is decoded right through. A longer one gives the key frames at or before the
        chosen places, because a key frame can be decoded without any other. A clip whose timestamps
        cannot be trusted is also decoded through, however long it is.
        """
        frame_count = len(self.numbers)
        intervals = max(count - 1, 1)
        numbers = sorted({1 + (frame_count - 1) * index // intervals for index in range(count)})
        is_short = frame_count * self._frame_cost_pixels <= _MAX_PIXELS_TO_DECODE_THROUGH
        if self.timing.must_count_frames or (count > 1 and is_short):
            yield from self.pictures(numbers)
        else:
            yield from self._key_frame_pictures(numbers)

    def _to_picture(self, number: int, frame: av.VideoFrame) -> Picture:
        """Check a decoded frame and wrap it as a picture. The first frame fixes the format."""
        if self._format is None:
            self._format = detect_format(
                self.path, self._header, self.timing, frame, self._options.matrix
            )
        if frame.is_corrupt:
            raise self._damaged_frame_error(number)
        if not self._format.matches(frame):
            raise NLogError(
                f"{self.path}: The picture size or the bit depth changes at frame {number}. "
                "Convert each part separately with --frames."
            )
        return self._format.to_picture(number, frame)

    def _damaged_frame_error(self, number: int) -> NLogError:
        return NLogError(
            f"{self.path}: Frame {number} is damaged. Copy the clip from the card again, or leave "
            "that frame out with --frames."
        )

    def _with_numbers(self, frames: Iterable[av.VideoFrame]) -> Iterator[_NumberedFrame]:
        """Pair each decoded frame with its number."""
        if self.timing.must_count_frames:
            return zip(self.numbers, frames, strict=False)
        return ((self.timing.number_at(timestamp(frame)), frame) for frame in frames)

    def _advance_to(self, number: int, frames: Iterator[_NumberedFrame]) -> av.VideoFrame:
        """Consume frames up to the one with that number, and return it.

        If the decoder skips that frame or ends before it, the frame is reported as damaged.
        """
        for decoded_number, frame in frames:
            if decoded_number == number:
                return frame
            if decoded_number > number:
                break
        raise self._damaged_frame_error(number)

    def _seek_times(self, number: int) -> list[int]:
        """Return the times worth seeking to in order to reach that frame, the latest first.

        The list is empty if the frame can be reached only by decoding from the start.
        """
        if self.timing.must_count_frames:
            return []
        frame_time = self.timing.times[number - 1]
        times = [frame_time - round(margin / self.time_base) for margin in _SEEK_MARGINS_SECONDS]
        return [time for time in times if time > self.timing.times[0]]

    def _decode_from(self, number: int) -> Iterator[_NumberedFrame]:
        """Yield the frames to the end of the clip, starting at or before that number."""
        for time in self._seek_times(number):
            with open_video(self.path, frame_threads=True) as video:
                video.seek(time)
                frames = self._with_numbers(video.frames())
                first = next(frames, None)
                if first is not None and first[0] <= number:
                    yield first
                    yield from frames
                    return
        with open_video(self.path, frame_threads=True) as video:
            yield from self._with_numbers(video.frames())

    def _key_frame_pictures(self, numbers: Sequence[int]) -> Iterator[Picture]:
        """Yield the key frame at or before each of these frames, without repeating any."""
        times = self._one_time_per_key_frame([self.timing.times[number - 1] for number in numbers])
        yielded_numbers = set()
        with ThreadPoolExecutor(min(transforms.usable_cores(), _MAX_SAMPLING_THREADS)) as pool:
            results = pool.map(self._decode_key_frame, times)
            frames = (frame for frame in results if frame is not None)
            for number, frame in self._with_numbers(frames):
                if number not in yielded_numbers:
                    yielded_numbers.add(number)
                    yield self._to_picture(number, frame)
        if not yielded_numbers:
            raise no_frames_error(self.path, self.is_truncated)

    def _seek_unless_at_start(self, video: Video, time: int) -> None:
        if time > self.timing.times[0]:
            video.seek(time)

    def _one_time_per_key_frame(self, times: list[int]) -> list[int]:
        """Leave out each time that seeks to the same key frame as an earlier one."""
        time_by_file_offset: dict[int | None, int] = {}
        with open_video(self.path) as video:
            for time in times:
                self._seek_unless_at_start(video, time)
                packet = next(video.packets(), None)
                if packet is not None:
                    time_by_file_offset.setdefault(packet.pos, time)
        return list(time_by_file_offset.values())

    def _decode_key_frame(self, time: int) -> av.VideoFrame | None:
        """Decode the key frame at or before `time`.

        Where possible the decoder gets that one packet and is then flushed. Otherwise it would
        decode several more frames before it returned the first. The result is None if nothing from
        there on can be decoded.
        """
        with open_video(self.path) as video:
            self._seek_unless_at_start(video, time)
            packet = next(video.packets(), None)
            if packet is not None and packet.is_keyframe and not packet.is_discard:
                frames = video.stream.decode(packet) or video.stream.decode(None)
                if frames:
                    return frames[0]
        with open_video(self.path) as video:
            self._seek_unless_at_start(video, time)
            return next(video.frames(), None)
