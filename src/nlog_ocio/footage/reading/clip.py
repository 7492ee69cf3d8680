"""A clip as a source of pictures, through PyAV."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

import av

from ... import transforms
from ...errors import NLogError
from ...science import ycbcr
from ..picture import Crop, Orientation, Picture, PixelEncoding
from ..plane import Siting
from ..source import ColourTags, MediaInfo, ReadOptions
from . import av_frames, clip_header, timing
from .container import Video, time_of, video_of

_PIXELS_TO_DECODE = 50_000_000  # Six frames of UHD, or a second of HD.
_BT2020 = 9


class _Layout(NamedTuple):
    """What only a decoded frame tells."""

    facts: MediaInfo
    shape: tuple[int, int, str]
    sites: tuple[Siting, Siting]
    crop: Crop
    turn: Orientation


class Clip:
    def __init__(self, path: Path, reading: ReadOptions) -> None:
        self.path, self._reading = path, reading
        self._layout: _Layout | None = None
        with video_of(path) as video:
            self._header = clip_header.read(video, path)
            self.time_base = av_frames.to_fraction(video.stream.time_base)
            decoder = video.stream.codec_context
            self._pixels = max(decoder.width * decoder.height, 100_000)
            if (first := next(video.packets(), None)) and first.has_sidedata("encryption_info"):
                raise NLogError(f"{path}: it is encrypted")
        self.date, rate = self._header.metadata.date, self._header.metadata.rate
        assert rate
        self._step = 1 / (self.time_base * rate)

    @cached_property
    def timing(self) -> timing.Timing:
        return timing.of_clip(self.path, self._step)

    @property
    def numbers(self) -> range:
        return range(1, len(self.timing.times))

    @property
    def is_truncated(self) -> bool:
        return self.timing.cut_short

    @property
    def info(self) -> MediaInfo:
        if self._layout is None:
            next(self.samples(1))
        assert self._layout
        return self._layout.facts

    def _tags(self, frame: av.VideoFrame) -> ColourTags:
        """The frame's own, or else the container's."""
        own, outer = (frame.color_primaries, frame.color_trc, frame.colorspace), self._header.colour
        primaries, transfer, matrix = (
            other if number == ycbcr.UNSPECIFIED else number
            for number, other in zip(own, outer, strict=True)
        )
        if self._header.codec == "dnxhd" and outer[2] == _BT2020:
            matrix = _BT2020  # FFmpeg's encoder says BT.709 in every frame, whatever it holds.
        return replace(
            self._header.tags,
            range=av_frames.RANGES.get(frame.color_range),
            matrix=ycbcr.tag_name(ycbcr.MATRIX_TAGS, matrix),
            primaries=ycbcr.tag_name(ycbcr.PRIMARIES, primaries),
            transfer=ycbcr.tag_name(ycbcr.TRANSFERS, transfer),
        )

    def _layout_of(self, stored: av.VideoFrame) -> _Layout:
        frame, turn, said = av_frames.planar(stored), av_frames.turn_of(stored), self._header
        tags, matrix = self._tags(stored), None
        layout = "RGB" if frame.format.is_rgb else "grey"
        if frame.format.name.startswith("yuv"):
            layout = ":".join(frame.format.name.lstrip("yuvaj")[:3])
            matrix = self._reading.matrix or tags.matrix or "bt709"
            if matrix not in ycbcr.MATRICES:
                raise NLogError(f"{self.path}: its matrix is tagged {matrix}; give --matrix")
        crop = said.crop
        size = frame.width - crop.left - crop.right, frame.height - crop.top - crop.bottom
        if min(size) < 1:
            crop, size = Crop(), (frame.width, frame.height)
        unread = [*said.metadata.unsupported, *av_frames.unread_in(stored), *self.timing.unread]
        has_fields = bool(stored.interlaced_frame) and frame.height % 2 == 0
        unread += ["interlaced field order"] * (has_fields and any(turn))
        carried = replace(
            said.metadata,
            variable_rate=self.timing.is_uneven(self._step),
            pixel_aspect=said.metadata.pixel_aspect ** (-1 if turn.swap else 1),
            alpha=av_frames.alpha_of(frame) is not None,
            mastering=av_frames.mastering_of(stored),
            unsupported=tuple(unread),
        )
        if has_fields and not any(turn):
            is_top = av_frames.top_field_first(frame) != bool(crop.top % 2)
            carried = replace(carried, field_order="top" if is_top else "bottom")
        bits, upright = frame.format.components[0].bits, size[::-1] if turn.swap else size
        facts = MediaInfo(said.codec, bits, layout, *upright, tags, carried, matrix, is_clip=True)
        shape = frame.width, frame.height, stored.format.name
        return _Layout(facts, shape, av_frames.chroma_sites(frame), crop, turn)

    def _picture(self, number: int, stored: av.VideoFrame) -> Picture:
        facts, shape, sites, crop, turn = self._layout = self._layout or self._layout_of(stored)
        if stored.is_corrupt:
            raise NLogError(f"{self.path}: frame {number} is damaged")
        if (stored.width, stored.height, stored.format.name) != shape:
            raise NLogError(
                f"{self.path}: its size or depth changes at frame {number}; take each part "
                "apart with --frames"
            )
        frame = av_frames.planar(stored)
        # ProRes 4444 decodes to 12 bits whatever it was given, with 10-bit codes times four.
        top = 4092 if (facts.codec, facts.bits) == ("prores", 12) else None
        planes, coding = (
            av_frames.planes_of(frame, sites),
            PixelEncoding(facts.matrix, facts.bits, top=top),
        )
        scaler = partial(av_frames.shrunk, frame) if facts.matrix else None
        picture = Picture(number, planes, coding, av_frames.alpha_of(frame), scaler)
        picture = picture.as_interlaced() if facts.metadata.field_order else picture
        return picture.cropped(crop).oriented(turn)

    def _numbered(self, frames: Iterable[av.VideoFrame]) -> Iterator[tuple[int, av.VideoFrame]]:
        if self.timing.by_order:
            return zip(self.numbers, frames, strict=False)
        return ((self.timing.number_at(time_of(frame)), frame) for frame in frames)

    def _from(self, number: int) -> Iterator[tuple[int, av.VideoFrame]]:
        """The frames from some point at or before that one."""
        times = self.timing.times
        # An open group of pictures needs the one before it, which not every container's seek knows.
        for seconds in () if self.timing.by_order else (0, 2, 20):
            if (target := times[number - 1] - round(seconds / self.time_base)) <= times[0]:
                break
            with video_of(self.path, "AUTO") as video:
                video.container.seek(target, stream=video.stream)
                frames = self._numbered(video.frames())
                if (first := next(frames, None)) is not None and first[0] <= number:
                    yield from itertools.chain([first], frames)
                    return
        with video_of(self.path, "AUTO") as video:
            yield from self._numbered(video.frames())

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]:
        frames = self._from(numbers[0])
        for number in numbers:
            found, frame = next((pair for pair in frames if pair[0] >= number), (0, None))
            if frame is None or found != number:
                raise NLogError(f"{self.path}: frame {number} is damaged")
            yield self._picture(number, frame)

    def _go_to(self, video: Video, time: int) -> None:
        if time > self.timing.times[0]:
            video.container.seek(time, stream=video.stream)

    def _key_frame(self, time: int) -> av.VideoFrame | None:
        """Alone: a decoder would otherwise go through several more frames before it let go."""
        with video_of(self.path) as video:
            self._go_to(video, time)
            packet = next(video.packets(), None)
            if packet and packet.is_keyframe and not (packet.is_discard or self.timing.by_order):
                frames = video.stream.decode(packet) or video.stream.decode(None)
                if frames:
                    return frames[0]
        with video_of(self.path) as video:
            self._go_to(video, time)
            return next(video.frames(), None)

    def _one_to_a_key_frame(self, times: list[int]) -> list[int]:
        """Of the times that lead to one key frame, the first."""
        found: dict[int | None, int] = {}
        with video_of(self.path) as video:
            for time in times:
                self._go_to(video, time)
                if packet := next(video.packets(), None):
                    found.setdefault(packet.pos, time)
        return list(found.values())

    def samples(self, count: int) -> Iterator[Picture]:
        """A short clip is decoded through. A longer one gives key frames, which need no others."""
        total = len(self.numbers)
        wanted = sorted({1 + (total - 1) * place // max(count - 1, 1) for place in range(count)})
        if self.timing.by_order or (count > 1 and total * self._pixels <= _PIXELS_TO_DECODE):
            yield from self.pictures(wanted)
            return
        times, seen = [self.timing.times[number - 1] for number in wanted], set()
        with ThreadPoolExecutor(min(transforms.usable_cores(), 4)) as pool:
            frames = pool.map(self._key_frame, self._one_to_a_key_frame(times))
            for number, frame in self._numbered(filter(None, frames)):
                if number not in seen:
                    seen.add(number)
                    yield self._picture(number, frame)
        if not seen:
            raise NLogError(f"{self.path}: it has no frames that can be read")
