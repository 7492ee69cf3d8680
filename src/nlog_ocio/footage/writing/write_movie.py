"""Write pictures as a movie, with their timing, their sound and their timecode."""

import heapq
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import PyOpenColorIO as ocio
from av.container import OutputContainer

from ... import files, transforms
from ...errors import NLogError
from ...recipe.pipeline import Pipeline
from ...science import ycbcr
from ..picture import Picture
from ..reading import av_frames, clip
from ..source import Source
from . import process, sound, tagging
from .codecs import Codec

DEFAULT_RATE = 24
_MAX_THREADS = 6  # Each holds frames.
_MAX_PICTURES = 3  # In work at once: as many as any encoder keeps up with.


@dataclass(frozen=True)
class Movie:
    """How to write one. `steps` lead from RGB signal to the RGB that it is to hold."""

    codec: Codec
    pipeline: Pipeline
    steps: ocio.GroupTransform
    rate: Fraction | None  # For stills. A clip has its own timing.

    @property
    def bits(self) -> int:
        return 8 if self.codec.has_8_bits and self.pipeline.plan.output.kind == "sdr" else 10

    @property
    def pixels(self) -> str:
        return f"yuv{self.codec.layout}p" + "10le" * (self.bits > 8)


def _frame(
    picture: Picture, cpu: ocio.CPUProcessor, size: tuple[int, int], movie: Movie
) -> av.VideoFrame:
    """`cpu` gives YCbCr codes. Chroma is sited left, and an odd last row or column is cut."""
    width, height = (side // 2 * 2 for side in size)
    frame = av.VideoFrame(width, height, movie.pixels)
    luma, *chroma = av_frames.arrays(frame)
    down = av_frames.steps_of(frame)[0]
    for rows, strip in picture.strips(size):
        cpu.applyRGB(strip)
        rows = slice(rows.start, min(rows.stop, height))
        strip = strip[: rows.stop - rows.start, :width]
        noise = process.rounding(rows, width, movie.bits)
        np.add(strip[..., 0], noise, out=luma[rows], casting="unsafe")
        rows = slice(rows.start // down, rows.stop // down)
        for channel, plane in enumerate(chroma, 1):
            values = strip[..., channel]
            values = values[::2] + values[1::2] if down == 2 else values
            total = 2 * values[:, ::2] + values[:, 1::2]
            total[:, 1:] += values[:, 1:-1:2]
            total[:, 0] += values[:, 0]
            total *= np.float32(0.25 / down)
            shifted = slice(rows.start + 99 * channel, rows.stop + 99 * channel)
            noise = process.rounding(shifted, width // 2, movie.bits)
            np.add(total, noise, out=plane[rows], casting="unsafe")
    return frame


def _add_video(
    output: OutputContainer, movie: Movie, source: Source, size: tuple[int, int], rate: Fraction
) -> av.VideoStream:
    stream = output.add_stream(movie.codec.encoder, rate, dict(movie.codec.options))
    assert isinstance(stream, av.VideoStream)
    encoder = stream.codec_context
    encoder.width, encoder.height = (side // 2 * 2 for side in size)
    encoder.pix_fmt, encoder.sample_aspect_ratio = movie.pixels, source.facts.pixel_aspect
    tags = tagging.tags_of(movie.pipeline.plan)
    encoder.color_primaries, encoder.color_trc, encoder.colorspace = tags
    encoder.color_range = 1 if _is_legal(movie) else 2
    encoder.thread_type = av.codec.context.ThreadType[movie.codec.threads]
    encoder.thread_count = min(transforms.cores() * 3 // 2, _MAX_THREADS)
    if movie.codec.tag:
        encoder.codec_tag = movie.codec.tag
    return stream


def _is_legal(movie: Movie) -> bool:
    """Players expect a picture at legal range. A log's stored code is its code."""
    return movie.pipeline.for_display or movie.pipeline.plan.recipe.out_levels == "legal"


def _to_codes(movie: Movie) -> ocio.GroupTransform:
    plan, steps = movie.pipeline.plan, [movie.steps]
    if plan.recipe.out_levels == "legal":  # YCbCr has its own legal range; once is enough.
        steps.append(transforms.inverse(transforms.squeeze()))
    matrix = tagging.MATRIX_NAMES[tagging.tags_of(plan).matrix]
    steps.append(transforms.matrix(*ycbcr.encoding(matrix, movie.bits, _is_legal(movie))))
    return transforms.group(*steps, ocio.RangeTransform(*[0, 2**movie.bits - 1] * 2))


def _timing(source: Source, numbers: Sequence[int], rate: Fraction) -> tuple[Fraction, list[int]]:
    """The unit of time, and when each frame starts and the last one ends."""
    if isinstance(source, clip.Clip):
        return source.time_base, list(source.times[numbers[0] - 1 : numbers[-1] + 1])
    # A sequence holds a frame over a gap in its numbers.
    return 1 / rate, [*numbers, numbers[-1] + 1]


def _seconds(packet: av.Packet) -> Fraction:
    return (packet.dts or 0) * av_frames.fraction(packet.time_base)


def _mux(
    output: OutputContainer,
    pictures: Iterable[Picture],
    to_signal: ocio.Transform,
    numbers: Sequence[int],
    source: Source,
    movie: Movie,
    size: tuple[int, int],
) -> Iterator[int]:
    asked = None if isinstance(source, clip.Clip) else movie.rate
    rate = asked or source.facts.rate or Fraction(DEFAULT_RATE)
    unit, times = _timing(source, numbers, rate)
    stream = _add_video(output, movie, source, size, rate)
    stream.time_base = stream.codec_context.time_base = unit
    if source.facts.timecode:
        stream.metadata["timecode"] = str(source.facts.timecode + (numbers[0] - source.numbers[0]))
    output.metadata["comment"] = f"{files.MARKER}. {tagging.description(movie.pipeline.plan)}"
    cpu = transforms.cpu_processor(transforms.group(to_signal, _to_codes(movie)))
    frames = process.in_order(
        lambda picture: _frame(picture, cpu, size, movie),
        pictures,
        size,
        _MAX_PICTURES,
    )
    lengths: dict[int | None, int] = {}

    def video() -> Iterator[av.Packet]:
        encoder = stream.codec_context
        for index, frame in enumerate(frames):
            frame.pts, frame.time_base = times[index] - times[0], unit
            frame.color_primaries, frame.color_trc = encoder.color_primaries, encoder.color_trc
            frame.colorspace, frame.color_range = encoder.colorspace, encoder.color_range
            lengths[frame.pts] = times[index + 1] - times[index]
            yield from stream.encode(frame)
        yield from stream.encode(None)

    with ExitStack() as stack:
        tracks = [video()]
        if isinstance(source, clip.Clip):
            span, whole = (times[0] * unit, times[-1] * unit), len(numbers) == len(source.numbers)
            for number in range(source.sound_tracks):
                container = stack.enter_context(clip.opened(source.path))
                tracks.append(sound.track(container, number, output, span, whole))
        done = iter(numbers)
        for packet in heapq.merge(*tracks, key=_seconds):
            if is_picture := packet.stream is stream:
                packet.duration = lengths.pop(packet.pts)
            output.mux(packet)
            if is_picture:
                yield next(done)


def write(
    pictures: Iterable[Picture],
    to_signal: ocio.Transform,
    numbers: Sequence[int],
    path: Path,
    source: Source,
    movie: Movie,
    size: tuple[int, int],
) -> Generator[int]:
    """Yields a number for each frame. The file gets its name only after the last."""
    with files.drafting(path) as draft:
        try:
            with av.open(f"file:{draft}", "w", path.suffix[1:].lower()) as output:
                yield from _mux(output, pictures, to_signal, numbers, source, movie, size)
        except av.FFmpegError as error:
            cause = f"{movie.codec.encoder} at {size[0]} by {size[1]}: {error.strerror}"
            raise NLogError(f"{path}: could not be written with {cause}") from error
