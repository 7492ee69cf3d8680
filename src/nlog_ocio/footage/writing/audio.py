"""Carry a clip's sound into a movie: copied where it can be, else cut to the sample and encoded."""

import itertools
import math
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
import av.filter
import numpy as np
from av.container import InputContainer, OutputContainer

from ..reading.av_frames import to_fraction
from ..reading.container import open_container

_IN_ANY_MOVIE = ("aac", "alac", "ac3")
_BITS_PER_CHANNEL = 128_000
_AAC_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000)
# By the count of channels. None has an LFE channel, from which AAC keeps only the deepest bass.
# In "6.0", FFmpeg 9.1 writes the channels in another order than earlier versions read.
_LAYOUTS = ("mono", "stereo", "3.0", "4.0", "5.0", "hexagonal", "7.0", "octagonal")
_PCM = {"pcm_f32": "pcm_f32le", "pcm_f64": "pcm_f64le", "pcm_s32": "pcm_s32le"}
_LOSSY_OVER = 1.25  # A lossy codec overshoots a loud mix a little by itself.
_PACKETS_TO_TRY = 50
_AUDIBLE_LEAD = 0.25  # Seconds. Less is an encoder's or a muxer's own.


class Span(NamedTuple):
    """In seconds. With no end, the pictures are all of the clip's."""

    start: Fraction
    end: Fraction | None


def _filtered(graph: av.filter.Graph, frame: av.AudioFrame | None) -> Iterator[av.AudioFrame]:
    try:
        graph.push(frame)
        while isinstance(result := graph.pull(), av.AudioFrame):
            yield result
    except (av.BlockingIOError, av.EOFError):
        return


def _peak(frame: av.AudioFrame) -> float:
    """Whole numbers cannot pass full scale, so only floats are looked at."""
    kind = {"flt": np.float32, "dbl": np.float64}.get(frame.format.name[:3])
    if kind is None or not frame.samples:
        return 0.0
    count = frame.samples * (1 if frame.format.is_planar else len(frame.layout.channels))
    planes = (np.frombuffer(memoryview(plane), kind, count) for plane in frame.planes)
    return max(float(np.abs(np.nan_to_num(plane)).max()) for plane in planes)


class _Track:
    """One of the clip's, or some of its channels."""

    def __init__(self, container: InputContainer, index: int, span: Span, notes: list[str]) -> None:
        self.container, self.stream = container, container.streams.audio[index]
        self.span, self._notes, self._name = span, notes, f"Sound track {index + 1}"
        self.codec = self.stream.codec_context.codec.canonical_name
        self._loudest = 0.0

    def warn(self, text: str) -> None:
        if (note := f"{self._name} {text}.") not in self._notes:
            self._notes.append(note)

    def _decoded(self, packet: av.Packet) -> list[av.AudioFrame]:
        try:
            return self.stream.decode(packet)
        except av.FFmpegError:
            self.warn("is damaged in places")
            return []

    def _check(self) -> None:
        if self._loudest > (1 if self.codec.startswith("pcm") else _LOSSY_OVER):
            over = 20 * math.log10(self._loudest)
            self.warn(
                f"peaks {over:.1f} dB over full scale, which players clip; lower it in an editor"
            )
        first = (self.stream.start_time or 0) * to_fraction(self.stream.time_base)
        if (
            self.span.end is None
            and self.stream.start_time is not None
            and self.span.start - first > _AUDIBLE_LEAD
        ):
            self.warn(
                f"starts {float(self.span.start - first):.1f} s before the picture, and that is cut"
            )

    def copied(self, target: av.AudioStream) -> Iterator[av.Packet]:
        last = -math.inf
        for packet in self.container.demux(self.stream):
            if not packet.size or packet.pts is None or packet.dts is None:
                continue
            self._loudest = max([self._loudest, *map(_peak, self._decoded(packet))])
            if packet.dts <= last:
                self.warn("has times that go back, and what overlaps is left out")
                continue
            last, shift = packet.dts, round(self.span.start / to_fraction(packet.time_base))
            packet.pts, packet.dts, packet.stream = packet.pts - shift, packet.dts - shift, target
            yield packet
        self._check()

    def _graph(
        self, first: av.AudioFrame, target: av.AudioStream, channels: range
    ) -> av.filter.Graph:
        (start, end), encoder, graph = self.span, target.codec_context, av.filter.Graph()
        # By their places: to convert between layouts would mix some channels, and drop others.
        places = "|".join(str(each % len(first.layout.channels)) for each in channels)
        graph.link_nodes(
            graph.add_abuffer(
                sample_rate=first.sample_rate,
                format=first.format.name,
                layout=first.layout.name,
                time_base=to_fraction(self.stream.time_base),
            ),
            graph.add("aresample", "async=1"),  # Silence for a gap, so that the rest stays in step.
            graph.add(
                "atrim", f"start={float(start):.6f}" + f":end={float(end or 0):.6f}" * bool(end)
            ),
            graph.add("asetpts", f"PTS-({float(start):.9f})/TB"),
            graph.add("channelmap", f"map={places}:channel_layout={encoder.layout.name}"),
            graph.add(
                "aformat", f"sample_fmts={encoder.format.name}:sample_rates={encoder.sample_rate}"
            ),
            graph.add("abuffersink"),
        ).configure()
        return graph

    def _frames(self, target: av.AudioStream, channels: range) -> Iterator[av.AudioFrame]:
        (start, end), graph, kind = self.span, None, None
        if end and start > 2:
            self.container.seek(round((start - 1) * av.time_base))
        for frame in (
            f for packet in self.container.demux(self.stream) for f in self._decoded(packet)
        ):
            shape = frame.sample_rate, frame.format.name, frame.layout.name
            if graph is None or shape != kind:  # A broadcast may change its format as it goes.
                yield from _filtered(graph, None) if graph else ()
                if kind and kind[2] != shape[2]:
                    self.warn("changes its channels part way, and keeps the first count")
                graph, kind = (
                    self._graph(frame, target, channels),
                    shape,
                )
            yield from _filtered(graph, frame)
            if end and (frame.time or 0) > end:
                break
        yield from _filtered(graph, None) if graph else ()

    def encoded(self, target: av.AudioStream, channels: range) -> Iterator[av.Packet]:
        try:
            for frame in self._frames(target, channels):
                self._loudest = max(self._loudest, _peak(frame))
                yield from target.encode(frame)
            yield from target.encode(None)
        except av.FFmpegError as error:
            self.warn(f"stops early, since it could not be encoded ({error.strerror})")
        self._check()


def _first_frame(path: Path, index: int) -> av.AudioFrame | None:
    """None for a track that cannot be decoded."""
    with open_container(path) as container:
        stream = container.streams.audio[index]
        packets = container.demux(stream) if stream.codec_context else iter(())
        for packet in itertools.islice(packets, _PACKETS_TO_TRY):
            with suppress(av.FFmpegError):
                if frames := stream.decode(packet):
                    return frames[0]
    return None


def _aac(movie: OutputContainer, track: _Track, first: av.AudioFrame, count: int) -> av.AudioStream:
    rate = min((each for each in _AAC_RATES if each >= first.sample_rate), default=_AAC_RATES[-1])
    if rate < first.sample_rate:
        track.warn(
            f"goes from {first.sample_rate} Hz to {rate}, which is AAC's most; .mov keeps it"
        )
    if "LFE" in (channel.name for channel in first.layout.channels):
        track.warn("keeps its LFE channel as an ordinary one; .mov keeps the layout")
    target = movie.add_stream("aac", rate, layout=_LAYOUTS[count - 1])
    target.codec_context.bit_rate = min(_BITS_PER_CHANNEL, 4 * rate) * count
    return target


def _pcm(movie: OutputContainer, track: _Track, first: av.AudioFrame) -> av.AudioStream:
    layout, count = first.layout.name, len(first.layout.channels)
    if layout.endswith("channels") and count <= len(_LAYOUTS):  # Cameras give only a count.
        layout = _LAYOUTS[count - 1]
    target = movie.add_stream(
        _PCM.get(track.codec[:7], "pcm_s24le"), first.sample_rate, layout=layout
    )
    assert isinstance(target, av.AudioStream)
    return target


def tracks(
    path: Path, count: int, movie: OutputContainer, span: Span, notes: list[str], stack: ExitStack
) -> Iterator[Iterator[av.Packet]]:
    """Add the clip's sound tracks to the movie, and give each one's packets."""
    is_mov = movie.format.name == "mov"
    for index in range(count):
        if (first := _first_frame(path, index)) is None:
            notes.append(f"Sound track {index + 1} cannot be decoded, and is left out.")
            continue
        channels = range(len(first.layout.channels))
        most = len(channels) if is_mov else len(_LAYOUTS)
        for start in channels[::most]:
            track = _Track(stack.enter_context(open_container(path)), index, span, notes)
            part = channels[start : start + most]
            fits = track.codec in _IN_ANY_MOVIE or (
                is_mov and track.codec.startswith(("pcm_s", "pcm_f"))
            )
            if copies := fits and span.end is None:
                target = movie.add_stream_from_template(track.stream)
            else:
                target = (
                    _pcm(movie, track, first) if is_mov else _aac(movie, track, first, len(part))
                )
            target.metadata["language"] = track.stream.language or "und"
            if copies:
                yield track.copied(target)
                break
            if part != channels:
                track.warn(
                    f"has {len(channels)} channels, which go on tracks of {most}; .mov keeps one"
                )
            yield track.encoded(target, part)
