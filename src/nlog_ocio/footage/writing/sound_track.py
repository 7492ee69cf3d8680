"""Reads one sound track of a clip, and copies or encodes it for a movie."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import av
import av.filter
import numpy as np
from av.container import InputContainer

from ..reading.av_frames import to_fraction

# A lossy codec overshoots a loud mix a little by itself, so only a higher peak gets a warning.
_MAX_LOSSY_PEAK = 1.25
# Sound that starts less than this before the picture is only an encoder's or a muxer's delay.
_MIN_AUDIBLE_LEAD_SECONDS = 0.25
# Decoding starts this long before the first sample that is needed, so that the decoder settles.
_PREROLL_SECONDS = 1
_MIN_SEEK_SECONDS = 2
_FLOAT_SAMPLE_TYPES = {"flt": np.float32, "fltp": np.float32, "dbl": np.float64, "dblp": np.float64}


class Span(NamedTuple):
    """The part of a clip's sound to keep, in seconds on the clip's clock."""

    start: Fraction
    end: Fraction | None  # None keeps everything up to the end of the sound.


class SoundTrack:
    """One sound track of a clip, which can be read once, by either of the `*_packets` methods."""

    def __init__(
        self, container: InputContainer, index: int, span: Span, warnings: list[str]
    ) -> None:
        self._container = container
        self._number = index + 1
        self._span = span
        self._warnings = warnings
        self._peak = 0.0
        self.stream = container.streams.audio[index]
        self.codec = self.stream.codec_context.codec.canonical_name

    def warn(self, text: str) -> None:
        """Add a warning, once. `text` continues a sentence that starts with the track's name."""
        warning = f"Sound track {self._number} {text}"
        if warning not in self._warnings:
            self._warnings.append(warning)

    def copied_packets(self, target: av.AudioStream) -> Iterator[av.Packet]:
        """Yield the track's own packets, shifted so that the span starts at time 0.

        Packets without timestamps are dropped, and so are those whose time does not rise. Only the
        latter get a warning, as do damage, high peaks and sound that starts before the picture.
        """
        previous_time = -math.inf
        for packet in self._container.demux(self.stream):
            if not packet.size or packet.pts is None or packet.dts is None:
                continue
            # The packet is decoded only to find peaks and damage.
            for frame in self._decode(packet):
                self._peak = max(self._peak, _peak_of(frame))
            if packet.dts <= previous_time:
                self.warn(
                    "has timestamps that jump backwards, so the overlapping sound was left out. "
                    "Check that it is in sync."
                )
                continue
            previous_time = packet.dts
            shift = round(self._span.start / to_fraction(packet.time_base))
            packet.pts -= shift
            packet.dts -= shift
            packet.stream = target
            yield packet
        self._warn_about_peak()
        self._warn_about_early_start()

    def encoded_packets(self, target: av.AudioStream, channels: range) -> Iterator[av.Packet]:
        """Yield some of the track's channels, cut to the sample and encoded for `target`.

        `channels` holds their positions, from 0. An FFmpeg error ends the track with a warning, and
        is not raised.
        """
        try:
            for frame in self._converted_frames(target, channels):
                self._peak = max(self._peak, _peak_of(frame))
                yield from target.encode(frame)
            yield from target.encode(None)
        except av.FFmpegError as error:
            self.warn(
                f"stops early, because it could not be encoded ({error.strerror}). "
                "Take that sound from the original clip."
            )
        self._warn_about_peak()
        self._warn_about_early_start()

    def _decode(self, packet: av.Packet) -> list[av.AudioFrame]:
        """Return a packet's frames. A damaged packet gives a warning and no frames."""
        try:
            return self.stream.decode(packet)
        except av.FFmpegError:
            self.warn(
                "is damaged in places. Listen to the output, or copy the clip from the card again."
            )
            return []

    def _decoded_frames(self) -> Iterator[av.AudioFrame]:
        """Yield the frames that cover the span, and a few on either side of it."""
        start, end = self._span
        if end and start > _MIN_SEEK_SECONDS:
            self._container.seek(round((start - _PREROLL_SECONDS) * av.time_base))
        for packet in self._container.demux(self.stream):
            for frame in self._decode(packet):
                yield frame
                if end and (frame.time or 0) > end:
                    return

    def _converted_frames(self, target: av.AudioStream, channels: range) -> Iterator[av.AudioFrame]:
        """Yield the span's samples in the format that the target's encoder takes."""
        graph = None
        graph_format = None
        for frame in self._decoded_frames():
            frame_format = _SampleFormat(frame.sample_rate, frame.format.name, frame.layout.name)
            # A broadcast may change its format part of the way through, which needs a new graph.
            if graph is None or frame_format != graph_format:
                if graph is not None:
                    yield from _run_graph(graph, None)
                if graph_format and graph_format.layout != frame_format.layout:
                    self.warn(
                        "changes its number of channels part of the way through. The output keeps "
                        "the first number, so check the later sound."
                    )
                graph = self._make_graph(frame, target, channels)
                graph_format = frame_format
            yield from _run_graph(graph, frame)
        if graph is not None:
            yield from _run_graph(graph, None)

    def _make_graph(
        self, example: av.AudioFrame, target: av.AudioStream, channels: range
    ) -> av.filter.Graph:
        """Build the filters that cut, select and resample frames in the format of `example`."""
        start, end = self._span
        trim = f"start={float(start):.6f}"
        if end:
            trim += f":end={float(end):.6f}"
        # Channels are picked by position. Converting between layouts would mix some of them and
        # drop others.
        positions = "|".join(str(channel % len(example.layout.channels)) for channel in channels)
        encoder = target.codec_context
        encoder_format = f"sample_fmts={encoder.format.name}:sample_rates={encoder.sample_rate}"

        graph = av.filter.Graph()
        graph.link_nodes(
            graph.add_abuffer(
                sample_rate=example.sample_rate,
                format=example.format.name,
                layout=example.layout.name,
                time_base=to_fraction(self.stream.time_base),
            ),
            # This fills a gap with silence, so that the sound after it stays in sync.
            graph.add("aresample", "async=1"),
            graph.add("atrim", trim),
            graph.add("asetpts", f"PTS-({float(start):.9f})/TB"),
            graph.add("channelmap", f"map={positions}:channel_layout={encoder.layout.name}"),
            graph.add("aformat", encoder_format),
            graph.add("abuffersink"),
        ).configure()
        return graph

    def _warn_about_peak(self) -> None:
        """Warn if the sound read so far passes full scale, by a margin unless it is PCM."""
        limit = 1 if self.codec.startswith("pcm") else _MAX_LOSSY_PEAK
        if self._peak > limit:
            decibels = 20 * math.log10(self._peak)
            self.warn(
                f"peaks {decibels:.1f} dB over full scale, so players will clip it. "
                "Lower its level in an editor."
            )

    def _warn_about_early_start(self) -> None:
        """Warn if sound before the first picture is cut although the whole clip was asked for."""
        if self._span.end is not None or self.stream.start_time is None:
            return
        lead = self._span.start - self.stream.start_time * to_fraction(self.stream.time_base)
        if lead > _MIN_AUDIBLE_LEAD_SECONDS:
            self.warn(
                f"starts {float(lead):.1f} seconds before the picture, and that part was left out. "
                "Take it from the original clip if you need it."
            )


class _SampleFormat(NamedTuple):
    rate: int
    sample_type: str
    layout: str


def _run_graph(graph: av.filter.Graph, frame: av.AudioFrame | None) -> Iterator[av.AudioFrame]:
    """Push a frame into the graph, or None to flush it, and yield the frames that come out."""
    try:
        graph.push(frame)
        while True:
            result = graph.pull()
            if not isinstance(result, av.AudioFrame):
                return
            yield result
    except (av.BlockingIOError, av.EOFError):  # The graph has nothing more to give for now.
        return


def _peak_of(frame: av.AudioFrame) -> float:
    """Return the peak, where full scale is 1, or 0 for integer samples, which cannot pass it."""
    sample_type = _FLOAT_SAMPLE_TYPES.get(frame.format.name)
    if sample_type is None or not frame.samples:
        return 0.0
    samples_per_plane = frame.samples
    if not frame.format.is_planar:
        samples_per_plane *= len(frame.layout.channels)
    peak = 0.0
    for plane in frame.planes:
        samples = np.frombuffer(memoryview(plane), sample_type, samples_per_plane)
        peak = max(peak, float(np.abs(np.nan_to_num(samples)).max()))
    return peak
