"""Carry a clip's sound into a movie: copied where it can be, else cut to the sample and encoded."""

from collections.abc import Iterator
from fractions import Fraction

import av
import av.filter
from av.container import InputContainer, OutputContainer

from ...errors import NLogError
from ..reading.av_frames import fraction

_IN_ANY_MOVIE = ("aac", "alac", "ac3")
_BITS_PER_CHANNEL = 128_000


def _copied(
    container: InputContainer, stream: av.AudioStream, target: av.AudioStream, start: Fraction
) -> Iterator[av.Packet]:
    for packet in container.demux(stream):
        if packet.size and packet.pts is not None and packet.dts is not None:
            shift = round(start / fraction(packet.time_base))
            packet.pts, packet.dts, packet.stream = packet.pts - shift, packet.dts - shift, target
            yield packet


def _decoded(container: InputContainer, stream: av.AudioStream) -> Iterator[av.AudioFrame]:
    try:
        yield from container.decode(stream)
    except av.FFmpegError as error:
        raise NLogError(f"{container.name}: its sound is damaged: {error.strerror}") from error


def _filtered(graph: av.filter.Graph, frame: av.AudioFrame | None) -> Iterator[av.AudioFrame]:
    try:
        graph.push(frame)
        while isinstance(result := graph.pull(), av.AudioFrame):
            yield result
    except (av.BlockingIOError, av.EOFError):
        return


def _encoded(
    container: InputContainer,
    stream: av.AudioStream,
    target: av.AudioStream,
    start: Fraction,
    end: Fraction,
) -> Iterator[av.Packet]:
    graph = av.filter.Graph()
    graph.link_nodes(
        graph.add_abuffer(template=stream),
        graph.add("atrim", f"start={max(float(start), 0):.6f}:end={float(end):.6f}"),
        graph.add("asetpts", f"PTS-{float(start):.9f}/TB"),
        graph.add("aformat", f"channel_layouts={target.codec_context.layout.name}"),
        graph.add("abuffersink"),
    ).configure()
    if start > 2:
        container.seek(round((start - 1) * av.time_base))
    for frame in _decoded(container, stream):
        for part in _filtered(graph, frame):
            yield from target.encode(part)
        if (frame.time or 0) > end:
            break
    for part in _filtered(graph, None):
        yield from target.encode(part)
    yield from target.encode(None)


def track(
    container: InputContainer,
    number: int,
    movie: OutputContainer,
    span: tuple[Fraction, Fraction],
    whole: bool,
) -> Iterator[av.Packet]:
    """Add one of the container's sound tracks to the movie, and return its packets.

    `span` is the pictures' time in seconds, and `whole` says that they are all of the clip.
    """
    stream, is_mov = container.streams.audio[number], movie.format.name == "mov"
    decoder = stream.codec_context
    name = decoder.codec.canonical_name
    if whole and (name in _IN_ANY_MOVIE or (is_mov and name.startswith(("pcm_s", "pcm_f")))):
        return _copied(container, stream, movie.add_stream_from_template(stream), span[0])
    layout = av.AudioLayout(f"{decoder.channels}c").name  # Cameras give a count and no layout.
    target = movie.add_stream("pcm_s24le" if is_mov else "aac", decoder.sample_rate, layout=layout)
    assert isinstance(target, av.AudioStream)
    target.codec_context.bit_rate = _BITS_PER_CHANNEL * decoder.channels
    return _encoded(container, stream, target, *span)
