"""Encodes pictures as the video track of a movie."""

import itertools
from collections.abc import Generator, Iterable, Iterator
from fractions import Fraction

import av
import PyOpenColorIO as ocio
from av.container import OutputContainer

from ... import transforms
from ...errors import NLogError
from ...science import ycbcr
from ..metadata import MasteringDisplay
from ..picture import Picture
from ..reading import av_frames
from ..timecode import DEFAULT_RATE
from . import hdr10, movie_frames, parallel, pixel_transform, tagging
from .codecs import Codec
from .job import Job
from .movie_frames import PixelFormat
from .timeline import Timeline

_MAX_ENCODER_THREADS = 6  # Each thread holds frames in memory.
_MAX_PICTURES_IN_PROGRESS = 3  # No encoder keeps up with more.
# FFmpeg's numbers for the two ranges.
_LEGAL_RANGE = 1
_FULL_RANGE = 2
# FFmpeg's names for each field order, in a container and in an encoder or filter.
_CONTAINER_FIELD_ORDERS = {"top": "tb", "bottom": "bt"}
_FRAME_FIELD_ORDERS = {"top": "tff", "bottom": "bff"}
# The byte of a DNxHR frame's header that states the YCbCr matrix, and its bit for BT.2020.
_DNXHR_MATRIX_BYTE = 0x2C
_DNXHR_BT2020_BIT = 2


class VideoTrack:
    """The format of one job's video track, and the steps that encode it."""

    def __init__(self, job: Job, codec: Codec, is_sdr: bool) -> None:
        if job.metadata.alpha and codec.alpha_variant:
            codec = codec.alpha_variant
        self._job = job
        self._tags = tagging.cicp_tags(job.pipeline)
        self.codec = codec
        self.pixel_format = PixelFormat(
            subsampling=codec.subsampling,
            bits=codec.sdr_bits if is_sdr else 10,
            has_alpha=codec.supports_alpha,
            is_interlaced=_can_stay_interlaced(job, codec),
        )

    @property
    def is_legal_range(self) -> bool:
        """Whether the track is legal range.

        Players expect that of a finished picture. Log footage keeps its code values by default.
        """
        pipeline = self._job.pipeline
        return pipeline.is_for_display or pipeline.plan.recipe.out_levels == "legal"

    @property
    def mastering_display(self) -> MasteringDisplay | None:
        """The HDR10 mastering display to store. A finished HDR picture keeps its own.

        Any other PQ output gets the display that its view's name describes. The rest get None.
        """
        plan = self._job.pipeline.plan
        is_hdr_to_hdr = plan.source.kind == "hdr" and plan.output.kind == "hdr"
        if is_hdr_to_hdr and self._job.metadata.mastering:
            return self._job.metadata.mastering
        if self._tags.transfer == tagging.PQ:
            return hdr10.mastering_display_of_view(plan)
        return None

    def add_stream(self, movie: OutputContainer, time_base: Fraction) -> av.VideoStream:
        """Add the track to the movie, with its encoder's settings, its tags and its timecode.

        The frame rate is 24 frames per second if the source states none.
        """
        job = self._job
        rate = job.metadata.rate or DEFAULT_RATE
        stream = movie.add_stream(self.codec.encoder, rate, self._encoder_options())
        assert isinstance(stream, av.VideoStream)
        stream.time_base = time_base

        encoder = stream.codec_context
        encoder.time_base = time_base
        encoder.width, encoder.height = movie_frames.even_size(job.size)
        encoder.pix_fmt = self.pixel_format.name
        encoder.sample_aspect_ratio = job.metadata.pixel_aspect
        self._set_colour_tags(encoder)
        encoder.thread_type = av.codec.context.ThreadType[self.codec.thread_type]
        encoder.thread_count = min(transforms.usable_cores() * 3 // 2, _MAX_ENCODER_THREADS)
        if self.codec.fourcc:
            encoder.codec_tag = self.codec.fourcc

        # FFmpeg makes the timecode track from these two keys.
        timecode = job.timecode(job.numbers[0])
        if timecode:
            stream.metadata["timecode"] = str(timecode)
        if job.metadata.reel:
            stream.metadata["reel_name"] = job.metadata.reel
        return stream

    def _encoder_options(self) -> dict[str, str]:
        options = dict(self.codec.options)
        if self.mastering_display:
            hdr10.add_encoder_options(options, self.mastering_display)
        if self.pixel_format.is_interlaced:
            first_field = str(self._job.metadata.field_order)
            options["flags"] = "+ildct+ilme"
            options["field_order"] = _CONTAINER_FIELD_ORDERS[first_field]
            if "x264-params" in options:
                options["x264-params"] += f":{_FRAME_FIELD_ORDERS[first_field]}=1"
        return options

    def _set_colour_tags(self, target: av.VideoCodecContext | av.VideoFrame) -> None:
        target.color_primaries = self._tags.primaries
        target.color_trc = self._tags.transfer
        target.colorspace = self._tags.matrix
        target.color_range = _LEGAL_RANGE if self.is_legal_range else _FULL_RANGE

    def open_encoder(self, stream: av.VideoStream) -> None:
        """Start the encoder, or raise `NLogError` if it refuses the picture's size or format."""
        try:
            stream.codec_context.open()
        except av.FFmpegError as error:
            raise self._encoder_error(error) from error

    def frames(
        self, pictures: Iterable[Picture], transform: ocio.GroupTransform
    ) -> Generator[av.VideoFrame]:
        """Yield each picture as a YCbCr frame. `transform` is the recipe, from RGB to RGB."""
        job = self._job
        processor = transforms.cpu_processor(self._with_ycbcr_encoding(transform))

        def make_frame(picture: Picture) -> av.VideoFrame:
            if job.pipeline.is_for_display:
                picture = picture.downscaled(job.size)
            return movie_frames.make_frame(picture, processor, job.size, self.pixel_format)

        return parallel.map_pictures(make_frame, pictures, job.size, _MAX_PICTURES_IN_PROGRESS)

    def _with_ycbcr_encoding(self, transform: ocio.GroupTransform) -> ocio.GroupTransform:
        """Extend the recipe's transform so that it gives YCbCr code values."""
        pipeline = self._job.pipeline
        bits = self.pixel_format.bits
        steps = [transform]
        if pipeline.plan.recipe.out_levels == "legal":
            # The YCbCr encoding scales to legal range itself, and that must not happen twice.
            steps.append(transforms.inverse(transforms.squeeze()))
        matrix = ycbcr.MATRIX_TAGS[self._tags.matrix]
        steps.append(transforms.matrix(*ycbcr.encoding(matrix, bits, self.is_legal_range)))
        if not pipeline.is_for_display:  # A display's 0..1 always fits, but log values may not.
            highest_code = 2**bits - 1
            steps.append(ocio.RangeTransform(0, highest_code, 0, highest_code))
        return pixel_transform.merge_matrices_into_lut(transforms.group(*steps))

    def packets(
        self, frames: Iterator[av.VideoFrame], stream: av.VideoStream, timeline: Timeline
    ) -> Iterator[av.Packet]:
        """Encode the frames at the timeline's times, and yield one packet for each time."""
        if self.pixel_format.is_interlaced:
            # PyAV can mark a frame as interlaced only through a filter.
            field_order = _FRAME_FIELD_ORDERS[str(self._job.metadata.field_order)]
            frames = av_frames.apply_filter(frames, "setfield", field_order)
        intervals = itertools.pairwise(timeline.times)
        durations: dict[int | None, int] = {}
        for frame, repeats in zip(frames, timeline.repeats, strict=True):
            self._set_colour_tags(frame)
            frame.time_base = timeline.time_base
            for start, end in itertools.islice(intervals, repeats):
                frame.pts = start - timeline.times[0]
                durations[frame.pts] = end - start
                yield from self._encode(stream, frame, durations)
        yield from self._encode(stream, None, durations)

    def _encode(
        self, stream: av.VideoStream, frame: av.VideoFrame | None, durations: dict[int | None, int]
    ) -> Iterator[av.Packet]:
        """Encode a frame, or flush the encoder if it is None.

        Encoders delay and reorder frames, so each packet's duration is looked up by its time.
        """
        try:
            packets = stream.encode(frame)
        except av.FFmpegError as error:
            raise self._encoder_error(error) from error
        for packet in packets:
            packet.duration = durations.pop(packet.pts)
            if self.codec.encoder == "dnxhd" and self._tags.matrix == tagging.BT2020:
                _mark_dnxhr_as_bt2020(packet)
            yield packet

    def _encoder_error(self, error: av.FFmpegError) -> NLogError:
        width, height = self._job.size
        return NLogError(
            f"{self._job.first_path}: The {self.codec.encoder} encoder could not write a picture "
            f"of {width} by {height} pixels ({error.strerror}). Try another --codec or --width."
        )


def _can_stay_interlaced(job: Job, codec: Codec) -> bool:
    """Whether the source is interlaced, and the codec can keep its fields at the job's size."""
    if not job.metadata.field_order or not codec.supports_interlacing:
        return False
    # In 4:2:0, each of the two fields needs an even number of rows.
    height = movie_frames.even_size(job.size)[1]
    return codec.subsampling != "420" or height % 4 == 0


def _mark_dnxhr_as_bt2020(packet: av.Packet) -> None:
    """Set the matrix in a DNxHR frame's header.

    FFmpeg's encoder leaves it at BT.709, and its decoder trusts it over the container's tag.
    """
    data = bytearray(bytes(packet))
    data[_DNXHR_MATRIX_BYTE] |= _DNXHR_BT2020_BIT
    packet.update(bytes(data))
