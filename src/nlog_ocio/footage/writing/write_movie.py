"""Write pictures as a movie, with their timing, their sound and all else that they carry."""

import heapq
import itertools
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from datetime import UTC
from fractions import Fraction
from typing import NamedTuple

import av
import PyOpenColorIO as ocio
from av.container import OutputContainer

from ... import files, transforms
from ...errors import NLogError
from ...recipe.pipeline import Pipeline
from ...science import ycbcr
from ..metadata import MasteringDisplay
from ..picture import Picture
from ..reading import av_frames
from ..reading.clip import Clip
from ..timecode import DEFAULT_RATE
from . import audio, codecs, hdr10, movie_frames, process, tagging
from .job import Job

MAX_HELD_FRAMES = 100_000
_MAX_THREADS = 6  # Each holds frames.
_MAX_PICTURES = 3  # In work at once: as many as any encoder keeps up with.
_HELD = (
    "rate",
    "variable_rate",
    "timecode",
    "pixel_aspect",
    "date",
    "reel",
    "camera",
    "iso",
    "audio_tracks",
)
_PQ, _BT2020 = 16, 9
_DNX_MATRIX_AT, _DNX_BT2020 = 0x2C, 2  # A byte of each frame's header, and its bit.


class _Timeline(NamedTuple):
    unit: Fraction  # In seconds.
    times: list[int]  # When each of the movie's frames starts, and the last one ends.
    repeats: list[int]  # How many frames each picture fills.


def _timeline(job: Job) -> _Timeline:
    numbers, source = job.numbers, job.source
    if isinstance(source, Clip):
        times = list(source.timing.times[numbers[0] - 1 : numbers[-1] + 1])
        return _Timeline(source.time_base, times, [1] * len(numbers))
    end = numbers[-1] + 1
    if end - numbers[0] - len(numbers) > MAX_HELD_FRAMES:
        raise NLogError(
            f"{source.path}: more than the limit of {MAX_HELD_FRAMES} frames are missing"
        )
    repeats = [later - number for number, later in itertools.pairwise([*numbers, end])]
    if job.metadata.timecode and not job.metadata.rate:
        job.notes.append(f"It has a timecode but no rate, so {DEFAULT_RATE} is taken; see --fps.")
    if max(repeats) > 1:
        job.notes.append("In the movie, the frame before a gap is held over it.")
    return _Timeline(
        1 / (job.metadata.rate or DEFAULT_RATE), [*range(numbers[0], end + 1)], repeats
    )


def _is_legal(pipeline: Pipeline) -> bool:
    """Players expect a picture at legal range. A log's stored code is its code."""
    return pipeline.is_for_display or pipeline.plan.recipe.out_levels == "legal"


def _mastering(job: Job) -> MasteringDisplay | None:
    """A picture that passes keeps its own."""
    plan = job.pipeline.plan
    own = job.metadata.mastering if plan.output.kind == plan.source.kind == "hdr" else None
    return own or (hdr10.of_view(plan) if tagging.tags_of(job.pipeline).transfer == _PQ else None)


def _metadata(job: Job) -> dict[str, str]:
    carried, date = job.metadata, job.metadata.date
    said = {
        "comment": f"{job.mark(job.numbers[0])}. {tagging.description(job.pipeline)}",
        "reel_name": carried.reel,
        "model": carried.camera,
        "iso": carried.iso,
    }
    if date:  # The first is in UTC, which may be another day. The second keeps the camera's.
        utc = date.astimezone(UTC) if date.tzinfo else date
        said |= {"creation_time": f"{utc:%Y-%m-%dT%H:%M:%S}.000000Z", "date": date.isoformat()}
    return {key: str(value) for key, value in said.items() if value}


def _seconds(packet: av.Packet) -> Fraction:
    return (packet.dts or 0) * av_frames.to_fraction(packet.time_base)


class MovieWriter:
    def __init__(self, suffix: str, codec: str | None, usual: Pipeline) -> None:
        output = usual.plan.output
        if output.kind == "linear":
            raise NLogError(f'a movie would clip linear "{output.label}" at 1; use .exr')
        self._suffix, self._sdr = suffix, output.kind == "sdr"
        self._chosen = codecs.choose(codec, suffix, self._sdr)
        self._steps: dict[int, tuple[ocio.GroupTransform, str | None]] = {}
        self.settings: object = self._chosen

    def _codec(self, job: Job) -> codecs.Codec:
        return (job.metadata.alpha and self._chosen.with_alpha) or self._chosen

    def _format(self, job: Job) -> movie_frames.PixelFormat:
        codec = self._codec(job)
        rows = movie_frames.even(job.size)[1]
        woven = (
            codec.has_fields
            and job.metadata.field_order
            and (codec.layout != "420" or not rows % 4)
        )
        bits = 8 if codec.has_8_bits and self._sdr else 10
        return movie_frames.PixelFormat(codec.layout, bits, codec.has_alpha, bool(woven))

    def _way(self, pipeline: Pipeline) -> tuple[ocio.GroupTransform, str | None]:
        """From RGB signal to the RGB that the movie is to hold."""
        if id(pipeline) not in self._steps:
            self._steps[id(pipeline)] = process.stand_in(pipeline) or (
                process.exact(pipeline),
                None,
            )
        return self._steps[id(pipeline)]

    def stand_in(self, job: Job) -> str | None:
        return self._way(job.pipeline)[1]

    def lost(self, job: Job) -> list[str]:
        form, plan = self._format(job), job.pipeline.plan
        has = {
            "alpha": form.alpha,
            "field_order": form.woven,
            "mastering": plan.output.kind == "hdr",
        }
        odd = [name for name, side in zip(("column", "row"), job.size, strict=True) if side % 2]
        cut = [f"odd last {' and '.join(odd)}"] * bool(odd)
        return [*job.metadata.describe_dropped([*_HELD, *filter(has.get, has)]), *cut]

    def _to_codes(self, pipeline: Pipeline, bits: int) -> ocio.GroupTransform:
        steps = [self._way(pipeline)[0]]
        if pipeline.plan.recipe.out_levels == "legal":  # YCbCr has its own; once is enough.
            steps.append(transforms.inverse(transforms.squeeze()))
        matrix = ycbcr.MATRIX_TAGS[tagging.tags_of(pipeline).matrix]
        steps.append(transforms.matrix(*ycbcr.encoding(matrix, bits, _is_legal(pipeline))))
        if not pipeline.is_for_display:  # A display's 0..1 always fits.
            steps.append(ocio.RangeTransform(*[0, 2**bits - 1] * 2))
        return process.joined(transforms.group(*steps))

    def _frames(self, job: Job, pictures: Iterable[Picture]) -> Generator[av.VideoFrame]:
        form = self._format(job)
        cpu = transforms.cpu_processor(self._to_codes(job.pipeline, form.bits))

        def work(picture: Picture) -> av.VideoFrame:
            picture = picture.downscaled(job.size) if job.pipeline.is_for_display else picture
            return movie_frames.frame_of(picture, cpu, job.size, form)

        return process.in_order(work, pictures, job.size, _MAX_PICTURES)

    def _add_video(self, output: OutputContainer, job: Job, unit: Fraction) -> av.VideoStream:
        codec, form, carried = self._codec(job), self._format(job), job.metadata
        options = dict(codec.options)
        if display := _mastering(job):
            options = hdr10.with_options(options, display)
        if form.woven:
            order = {"top": "tb", "bottom": "bt"}[str(carried.field_order)]
            options |= {"flags": "+ildct+ilme", "field_order": order}
            if "x264-params" in options:
                options["x264-params"] += f":{order[0]}ff=1"
        stream = output.add_stream(codec.encoder, carried.rate or DEFAULT_RATE, options)
        assert isinstance(stream, av.VideoStream)
        encoder = stream.codec_context
        encoder.width, encoder.height = movie_frames.even(job.size)
        encoder.pix_fmt, encoder.sample_aspect_ratio = form.name, carried.pixel_aspect
        encoder.color_primaries, encoder.color_trc, encoder.colorspace = tagging.tags_of(
            job.pipeline
        )
        encoder.color_range = 1 if _is_legal(job.pipeline) else 2
        encoder.thread_type = av.codec.context.ThreadType[codec.threads]
        encoder.thread_count = min(transforms.usable_cores() * 3 // 2, _MAX_THREADS)
        if codec.tag:
            encoder.codec_tag = codec.tag
        stream.time_base = encoder.time_base = unit
        said = {"timecode": job.timecode(job.numbers[0]), "reel_name": carried.reel}
        stream.metadata.update({key: str(value) for key, value in said.items() if value})
        return stream

    def _packets(
        self, job: Job, frames: Iterator[av.VideoFrame], stream: av.VideoStream, line: _Timeline
    ) -> Iterator[av.Packet]:
        encoder, spans = stream.codec_context, itertools.pairwise(line.times)
        lengths: dict[int | None, int] = {}
        if job.metadata.field_order and self._format(job).woven:
            # PyAV can flag a frame as interlaced only by a filter.
            frames = av_frames.apply_filter(frames, "setfield", f"{job.metadata.field_order[0]}ff")

        def encoded(frame: av.VideoFrame | None) -> Iterator[av.Packet]:
            try:
                packets = stream.encode(frame)
            except av.FFmpegError as error:
                raise self._refusal(job, error) from error
            for packet in packets:
                packet.duration = lengths.pop(packet.pts)
                # FFmpeg's encoder leaves this at BT.709, and its decoder trusts it over the tag.
                if encoder.name == "dnxhd" and encoder.colorspace == _BT2020:
                    data = bytearray(bytes(packet))
                    data[_DNX_MATRIX_AT] |= _DNX_BT2020
                    packet.update(bytes(data))
                yield packet

        for frame, count in zip(frames, line.repeats, strict=True):
            frame.color_primaries, frame.color_trc = encoder.color_primaries, encoder.color_trc
            frame.colorspace, frame.color_range = encoder.colorspace, encoder.color_range
            for start, end in itertools.islice(spans, count):
                frame.pts, frame.time_base = start - line.times[0], line.unit
                lengths[frame.pts] = end - start
                yield from encoded(frame)
        yield from encoded(None)

    def _refusal(self, job: Job, error: av.FFmpegError) -> NLogError:
        cause = f"{self._codec(job).encoder} at {job.size[0]} by {job.size[1]}: {error.strerror}"
        return NLogError(f"{job.path}: could not be written with {cause}")

    def _mux(
        self, output: OutputContainer, job: Job, pictures: Iterable[Picture]
    ) -> Iterator[None]:
        line, source = _timeline(job), job.source
        stream = self._add_video(output, job, line.unit)
        output.metadata.update(_metadata(job))
        with ExitStack() as stack:
            frames = stack.enter_context(closing(self._frames(job, pictures)))
            start, end = (line.times[at] * line.unit for at in (0, -1))
            span = audio.Span(start, None if len(job.paths) == len(source.numbers) else end)
            sounds = [
                *audio.tracks(
                    source.path, job.metadata.audio_tracks, output, span, job.notes, stack
                )
            ]
            try:  # Alone, so that a fault of the sound's is never taken for its.
                stream.codec_context.open()
            except av.FFmpegError as error:
                raise self._refusal(job, error) from error
            video = self._packets(job, frames, stream, line)
            for packet in heapq.merge(video, *sounds, key=_seconds):
                is_picture = packet.stream is stream
                output.mux(packet)
                if is_picture:
                    yield

    def write(self, job: Job, pictures: Iterable[Picture]) -> Generator[None]:
        """Yields once for each frame. The file gets its name only after the last."""
        is_mp4, codec = self._suffix == ".mp4", self._codec(job)
        # Apple's keys hold any tag, in both containers. The index of an .mp4 goes first.
        options = {"movflags": "+use_metadata_tags" + "+faststart" * is_mp4}
        if not _is_legal(job.pipeline) and not codec.in_mp4:
            job.notes.append(
                "ffmpeg, Blender and most editors stretch a log in ProRes or DNxHR. Set the clip "
                "to full range there, or write it with --codec h265 or --out-levels legal."
            )
        with files.atomic_output(job.path) as draft:
            try:
                with av.open(
                    f"file:{draft}", "w", self._suffix[1:], container_options=options
                ) as output:
                    yield from self._mux(output, job, pictures)
            except av.FFmpegError as error:
                raise NLogError(f"{job.path}: could not be written: {error.strerror}") from error
            if (display := _mastering(job)) and not is_mp4:
                with files.os_errors_as_messages(job.path):
                    hdr10.add_atoms(draft, display)
