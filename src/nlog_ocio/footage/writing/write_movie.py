"""Writes pictures as a movie, together with their timing, sound and metadata."""

import heapq
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from datetime import UTC
from fractions import Fraction
from pathlib import Path

import av
from av.container import OutputContainer

from ... import files
from ...errors import NLogError
from ...recipe.pipeline import Pipeline
from ..picture import Picture
from ..reading import av_frames
from . import audio, codecs, hdr10, pixel_transform, tagging
from .job import Job
from .pixel_transform import PixelTransform
from .sound_track import Span
from .timeline import Timeline, make_timeline
from .video import VideoTrack

# The fields of `Metadata` that every movie holds, whatever its codec.
_COMMON_METADATA = (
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


class MovieWriter:
    """The `Writer` for .mp4 and .mov files."""

    def __init__(self, suffix: str, codec: str | None, default_pipeline: Pipeline) -> None:
        output = default_pipeline.plan.output
        if output.kind == "linear":
            raise NLogError(
                f'"{output.label}" is linear, and a movie would clip its values at 1. '
                "Write an .exr instead."
            )
        self._suffix = suffix
        self._is_sdr = output.kind == "sdr"
        self._codec = codecs.choose_codec(codec, suffix, self._is_sdr)
        self._transforms_by_pipeline: dict[int, PixelTransform] = {}

    @property
    def settings(self) -> dict[str, object]:
        """The writer's settings that affect the output, for the job digest."""
        return {
            "encoder": self._codec.encoder,
            "subsampling": self._codec.subsampling,
            "options": self._codec.options,
        }

    def _pixel_transform(self, pipeline: Pipeline) -> PixelTransform:
        """Return the pipeline's transform. It is made once, for all the inputs that share it."""
        key = id(pipeline)
        if key not in self._transforms_by_pipeline:
            self._transforms_by_pipeline[key] = pixel_transform.fast_transform(pipeline)
        return self._transforms_by_pipeline[key]

    def describe_approximation(self, job: Job) -> str | None:
        """Return a sentence on the error of the 3D LUT that replaces the recipe, if one does."""
        return self._pixel_transform(job.pipeline).approximation

    def describe_dropped(self, job: Job) -> list[str]:
        """Return the names of the things in the source that this movie cannot hold."""
        pixel_format = VideoTrack(job, self._codec, self._is_sdr).pixel_format
        kept = list(_COMMON_METADATA)
        if pixel_format.has_alpha:
            kept.append("alpha")
        if pixel_format.is_interlaced:
            kept.append("field_order")
        if job.pipeline.plan.output.kind == "hdr":
            kept.append("mastering")
        dropped = job.metadata.describe_dropped(kept)

        width, height = job.size
        odd_edges = []
        if width % 2:
            odd_edges.append("column")
        if height % 2:
            odd_edges.append("row")
        if odd_edges:
            dropped.append(f"odd last {' and '.join(odd_edges)}")
        return dropped

    def write(self, job: Job, pictures: Iterable[Picture]) -> Generator[None]:
        """Write the movie, and yield once for each frame. It gets its name only when complete.

        Warnings about levels, colour tags, timing and sound are added to `job.warnings`.
        """
        path = job.first_path
        video = VideoTrack(job, self._codec, self._is_sdr)
        is_prores_or_dnxhr = not video.codec.fits_in_mp4
        if is_prores_or_dnxhr and not video.is_legal_range:
            job.warnings.append(
                "The output is full-range log footage. ffmpeg, Blender and most editors read "
                "ProRes and DNxHR as legal range, and will stretch its levels. Set the clip to "
                "full range in your host, or convert it with --codec h265 or --out-levels legal."
            )
        job.warnings.extend(tagging.untagged_display_warnings(job.pipeline))
        with files.atomic_output(path) as draft:
            try:
                with self._open_movie(draft) as movie:
                    yield from self._write_tracks(movie, job, video, pictures)
            except av.FFmpegError as error:
                raise NLogError(
                    f"{path}: The movie could not be written ({error.strerror}). "
                    "Check that the disk is connected and has free space."
                ) from error
            if video.mastering_display and self._suffix == ".mov":
                with files.os_errors_as_messages(path):
                    hdr10.add_atoms(draft, video.mastering_display)

    def _open_movie(self, path: Path) -> OutputContainer:
        # With this flag, both containers store metadata under Apple's keys, which hold any tag.
        flags = "+use_metadata_tags"
        if self._suffix == ".mp4":
            flags += "+faststart"  # The index goes first, so that it plays while it downloads.
        container_format = self._suffix.removeprefix(".")
        return av.open(f"file:{path}", "w", container_format, container_options={"movflags": flags})

    def _write_tracks(
        self, movie: OutputContainer, job: Job, video: VideoTrack, pictures: Iterable[Picture]
    ) -> Iterator[None]:
        """Encode the picture and the sound, interleave them, and yield once for each frame."""
        timeline = make_timeline(job)
        stream = video.add_stream(movie, timeline.time_base)
        movie.metadata.update(_container_metadata(job))
        transform = self._pixel_transform(job.pipeline).transform
        with ExitStack() as stack:
            frames = stack.enter_context(closing(video.frames(pictures, transform)))
            sound_tracks = audio.add_sound_tracks(movie, job, _sound_span(job, timeline), stack)
            # The video encoder is opened by itself, so that it is never blamed for a sound error.
            video.open_encoder(stream)
            video_packets = video.packets(frames, stream, timeline)
            for packet in heapq.merge(video_packets, *sound_tracks, key=_decoding_time):
                is_video = packet.stream is stream
                movie.mux(packet)
                if is_video:
                    yield


def _sound_span(job: Job, timeline: Timeline) -> Span:
    """Return the part of the sound to keep. With the whole clip, its end is not cut."""
    if len(job.paths) == len(job.source.numbers):
        return Span(timeline.start_seconds, None)
    return Span(timeline.start_seconds, timeline.end_seconds)


def _container_metadata(job: Job) -> dict[str, str]:
    """Return the movie's own tags: our mark, the reel, the camera, the ISO and the date.

    A date without a time zone is written as if it were UTC.
    """
    metadata = job.metadata
    tags = {"comment": f"{job.provenance(job.numbers[0])}. {tagging.description(job.pipeline)}"}
    if metadata.reel:
        tags["reel_name"] = metadata.reel
    if metadata.camera:
        tags["model"] = metadata.camera
    if metadata.iso:
        tags["iso"] = str(metadata.iso)
    if metadata.date:
        # The creation time is in UTC, which may be another day. `date` keeps the camera's clock.
        utc = metadata.date.astimezone(UTC) if metadata.date.tzinfo else metadata.date
        tags["creation_time"] = f"{utc:%Y-%m-%dT%H:%M:%S}.000000Z"
        tags["date"] = metadata.date.isoformat()
    return tags


def _decoding_time(packet: av.Packet) -> Fraction:
    """Return when a packet is decoded, in seconds."""
    return (packet.dts or 0) * av_frames.to_fraction(packet.time_base)
