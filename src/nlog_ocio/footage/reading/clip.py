"""A clip as a source of pictures, through PyAV."""

import bisect
import itertools
import math
from collections import ChainMap
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import av
from av.container import InputContainer

from ... import files, images, transforms
from ...errors import NLogError
from ...science import ycbcr
from ..picture import Picture, Site, Turn
from ..source import CONVERTED, Facts, Reading, refuse_raw
from ..timecode import Timecode
from . import av_frames, nikon_metadata
from .av_frames import fraction

# Only containers that hold their own pictures: a playlist could name other files, or the network.
_OPEN = {"format_whitelist": "mov,matroska,mxf,mpegts", "protocol_whitelist": "none"}
_LIMIT = {"max_pixels": str(round(images.MAX_PIXELS * 1.02))}  # Decoders count their padding too.
# Before 19, which needs Python 3.12, PyAV refuses metadata that is not UTF-8 unless told.
_ANY_TEXT: dict[str, Any] = (
    {"metadata_errors": "replace"} if av.__version__.startswith("18.") else {}
)
_MAX_THREADS = 8  # Each holds a frame.
_PIXELS_TO_DECODE = 250_000_000  # Thirty frames of UHD, and a few seconds.
_RAW_TAGS = {"NRAW": "N-RAW", "aprn": "ProRes RAW", "aprh": "ProRes RAW"}


@contextmanager
def opened(path: Path) -> Iterator[InputContainer]:
    """FFmpeg gets the open file and never its name, which it might take for a URL or a pattern."""
    files.require_file(path)
    with files.reporting(path), path.open("rb") as file:
        try:
            container = av.open(file, "r", options=_LIMIT, container_options=_OPEN, **_ANY_TEXT)
        except (av.FFmpegError, OSError) as error:
            raise NLogError(f"{path}: not a clip that can be read, or cut short") from error
        with container:
            yield container


def _video(container: InputContainer, path: Path) -> av.VideoStream:
    for stream in container.streams.video:
        if stream.disposition & av.stream.Disposition.attached_pic:
            continue
        decoder = stream.codec_context
        if decoder is None or decoder.codec_tag in _RAW_TAGS:
            raise refuse_raw(path, _RAW_TAGS[decoder.codec_tag] if decoder else "its codec")
        if not decoder.width:
            limit = images.MAX_PIXELS // 10**6
            raise NLogError(f"{path}: damaged, or larger than the limit of {limit} megapixels")
        images.refuse_oversize(path, decoder.width * decoder.height)
        # A decoder would otherwise paint over damage, and say nothing.
        decoder.options = {"err_detect": "explode", **_LIMIT}
        return stream
    raise NLogError(f"{path}: it holds no video")


def _time(frame: av.VideoFrame | av.Packet) -> int:
    return frame.pts if frame.pts is not None else frame.dts or 0


class _Layout(NamedTuple):
    """What only a decoded frame tells."""

    facts: Facts
    shape: tuple[int, int, str]
    sites: tuple[Site, Site]
    turn: Turn


class Clip:
    def __init__(self, path: Path, reading: Reading) -> None:
        self.path, self._reading = path, reading
        self._layout: _Layout | None = None
        with self._open() as (container, stream):
            self.time_base, self.start = fraction(stream.time_base), stream.start_time or 0
            self.sound_tracks = len(container.streams.audio)
            self._rate = fraction(stream.guessed_rate or stream.average_rate, 24)
            self._step = 1 / (self.time_base * self._rate)
            seconds = (container.duration or 0) / av.time_base
            self._length = stream.duration or round(seconds / self.time_base)
            self._count = stream.frames
            self._is_even = stream.average_rate == stream.base_rate and (
                abs(stream.frames * self._step - self._length) < self._step / 100
            )
            decoder = stream.codec_context
            self._pixels = max(decoder.width * decoder.height, 100_000)
            self._codec = decoder.codec.canonical_name
            self._aspect = fraction(stream.sample_aspect_ratio)
            others = (each.metadata for each in container.streams)
            self._metadata = dict(ChainMap(stream.metadata, container.metadata, *others))

    @property
    def facts(self) -> Facts:
        if self._layout is None:
            next(self.samples(1))
        assert self._layout
        return self._layout.facts

    @contextmanager
    def _open(self, threads: str = "SLICE") -> Iterator[tuple[InputContainer, av.VideoStream]]:
        with opened(self.path) as container:
            stream = _video(container, self.path)
            stream.codec_context.thread_type = threads
            stream.codec_context.thread_count = min(transforms.cores(), _MAX_THREADS)
            try:
                yield container, stream
            except av.FFmpegError as error:
                raise NLogError(f"{self.path}: damaged: {error.strerror}") from error

    def _layout_of(self, stored: av.VideoFrame) -> _Layout:
        frame, turn = av_frames.planar(stored), av_frames.turn_of(stored)
        tags, matrix = av_frames.tags_of(stored), None
        layout = "RGB" if frame.format.is_rgb else "grey"
        if frame.format.name.startswith("yuv"):
            layout = ":".join(frame.format.name.lstrip("yuvaj")[:3])
            matrix = self._reading.matrix or tags.get("matrix", "bt709")
            if matrix not in ycbcr.MATRICES:
                raise NLogError(f"{self.path}: its matrix is tagged {matrix}; give --matrix")
        if converted := self._metadata.get("comment", "").partition(CONVERTED)[2]:
            tags["converted"] = converted
        camera, iso = nikon_metadata.model_and_iso(self.path)
        size = (frame.width, frame.height)
        width, height = size[::-1] if turn.swap else size
        facts = Facts(
            self._codec,
            frame.format.components[0].bits,
            layout,
            width,
            height,
            tags,
            matrix,
            self._rate,
            Timecode.parse(self._metadata.get("timecode"), self._rate),
            1 / self._aspect if turn.swap else self._aspect,
            camera or self._metadata.get("model"),
            iso,
        )
        return _Layout(facts, (*size, stored.format.name), av_frames.chroma_sites(frame), turn)

    @cached_property
    def times(self) -> Sequence[int]:
        """When each frame starts and the last one ends, in `time_base`."""
        if self._is_even and self._count and self._step.denominator == 1:
            step = int(self._step)
            return range(self.start, self.start + (self._count + 1) * step, step)
        with self._open() as (container, stream):
            packets = (each for each in container.demux(stream) if each.size)
            spans = [(_time(each), each.duration, each.is_discard) for each in packets]
        kept = sorted({time: length for time, length, discard in spans if not discard}.items())
        kept = [(time, length) for time, length in kept if time >= self.start]
        end = kept[-1][0] + 2 * (kept[-1][1] or self._step) if kept else 0
        if not kept or (len(spans) < self._count and end < self.start + self._length):
            raise NLogError(f"{self.path}: cut short after {len(kept)} frames")
        return [*(time for time, _ in kept), kept[-1][0] + (kept[-1][1] or math.ceil(self._step))]

    @property
    def numbers(self) -> range:
        return range(1, len(self.times))

    @property
    def length(self) -> int:
        """In frames, from the header: `numbers` may have to read through the whole file."""
        return self._count if self._is_even and self._count else round(self._length / self._step)

    def _picture(self, number: int, frame: av.VideoFrame) -> Picture:
        facts, shape, sites, turn = self._layout = self._layout or self._layout_of(frame)
        if frame.is_corrupt or (frame.width, frame.height, frame.format.name) != shape:
            raise NLogError(f"{self.path}: frame {number} is damaged, or of another size or depth")
        # ProRes 4444 decodes to 12 bits whatever it was given, with 10-bit codes times four.
        top = 4092 if (facts.codec, facts.bits) == ("prores", 12) else None
        decoding = ycbcr.decoding(facts.matrix, facts.bits, self._reading.range == "legal", top)
        planes = av_frames.planes_of(av_frames.planar(frame), sites)
        return Picture(number, planes, *decoding).turned(turn)

    def _from(self, time: int) -> Iterator[av.VideoFrame]:
        """The frames from some point at or before `time`."""
        # An open group of pictures needs the one before it, which not every container's seek knows.
        for seconds in (0, 2, 20):
            if (target := time - round(seconds / self.time_base)) <= self.start:
                break
            with self._open("AUTO") as (container, stream):
                container.seek(target, stream=stream)
                frames = container.decode(stream)
                if (first := next(frames, None)) is not None and _time(first) <= time:
                    yield from itertools.chain([first], frames)
                    return
        with self._open("AUTO") as (container, stream):
            yield from container.decode(stream)

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]:
        times = self.times
        frames = self._from(times[numbers[0] - 1])
        numbered = ((bisect.bisect_right(times, _time(frame)), frame) for frame in frames)
        for number in numbers:
            found, frame = next((pair for pair in numbered if pair[0] >= number), (0, None))
            if frame is None or found != number:
                raise NLogError(f"{self.path}: damaged or cut short at frame {number}")
            yield self._picture(number, frame)

    def _key_frame(self, time: int) -> av.VideoFrame | None:
        with self._open() as (container, stream):
            if time > self.start:
                container.seek(time, stream=stream)
            return next(container.decode(stream), None)

    def _frames_at(self, times: list[int]) -> Iterator[av.VideoFrame | None]:
        """A short clip is decoded through. A longer one gives key frames, which need no others."""
        if len(times) > 1 and self.length * self._pixels <= _PIXELS_TO_DECODE:
            frames = self._from(self.start)
            for time in times:
                yield next((frame for frame in frames if _time(frame) >= time), None)
            return
        with ThreadPoolExecutor(min(transforms.cores(), 4)) as pool:
            yield from pool.map(self._key_frame, times)

    def samples(self, count: int) -> Iterator[Picture]:
        last, seen = max(self._length - math.ceil(self._step), 0), set()
        times = [self.start + last * place // max(count - 1, 1) for place in range(count)]
        for frame in self._frames_at(times):
            if frame is not None and _time(frame) not in seen:
                seen.add(_time(frame))
                yield self._picture(round((_time(frame) - self.start) / self._step) + 1, frame)
        if not seen:
            raise NLogError(f"{self.path}: it has no frames that can be read")
