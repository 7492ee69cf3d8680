"""Open a clip with PyAV, find its video stream and decode it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import av
from av.container import InputContainer

from ... import files, images, transforms
from ...errors import NLogError
from ..source import raw_format_error

# We allow only containers that hold their own pictures. A playlist could make FFmpeg open other
# files, or the network.
_CONTAINER_OPTIONS = {"format_whitelist": "mov,matroska,mxf,mpegts", "protocol_whitelist": "none"}
# Decoders count their padding as pixels, so their limit is a little above ours.
_PIXEL_LIMIT_OPTION = {"max_pixels": str(round(images.MAX_PIXELS * 1.02))}
_MAX_THREADS = 8  # Each thread holds a frame in memory.
_SPARE_THREADS = 1  # With more threads than cores, decoding goes on while we process its frames.
_RAW_CODEC_TAGS = {"NRAW": "N-RAW", "aprn": "ProRes RAW", "aprh": "ProRes RAW"}


def _version_dependent_arguments() -> dict[str, Any]:
    """Return the arguments that make `av.open` accept metadata that is not UTF-8.

    PyAV 19 accepts it without being told, but needs Python 3.12.
    """
    if av.__version__.startswith("18."):
        return {"metadata_errors": "replace"}
    return {}


@contextmanager
def open_container(path: Path, **options: str) -> Iterator[InputContainer]:
    """Open a clip's container, with any further options for FFmpeg.

    FFmpeg is given the open file and never its name, which it might take for a URL or a pattern.
    Raises `NLogError` unless the file is a readable QuickTime, MP4, Matroska, MXF or MPEG-TS file.
    """
    files.require_file(path)
    with files.os_errors_as_messages(path), path.open("rb") as file:
        try:
            container = av.open(
                file,
                "r",
                options=_PIXEL_LIMIT_OPTION | options,
                container_options=_CONTAINER_OPTIONS,
                **_version_dependent_arguments(),
            )
        except (av.FFmpegError, OSError) as error:
            raise NLogError(
                f"{path}: This file is not a clip that can be read. It may be damaged or cut "
                "short, so copy it from the card again."
            ) from error
        with container:
            yield container


def video_streams(container: InputContainer) -> list[av.VideoStream]:
    """Return the container's video streams, without cover pictures and thumbnails."""
    cover_picture = av.stream.Disposition.attached_pic
    return [stream for stream in container.streams.video if not stream.disposition & cover_picture]


def timestamp(frame: av.VideoFrame) -> int:
    """Return when a frame is shown, in its stream's time base, or failing that when it decodes.

    A frame that has neither time gives 0.
    """
    if frame.pts is not None:
        return frame.pts
    return frame.dts or 0


class Video(NamedTuple):
    """An open container, and the video stream that we read from it."""

    container: InputContainer
    stream: av.VideoStream

    def seek(self, time: int) -> None:
        """Go to the key frame at or before `time`, which is in the stream's time base."""
        self.container.seek(time, stream=self.stream)

    def packets(self) -> Iterator[av.Packet]:
        """Yield the stream's packets from the current position, without the empty ones."""
        return (packet for packet in self.container.demux(self.stream) if packet.size)

    def frames(self) -> Iterator[av.VideoFrame]:
        """Yield the decoded frames from the current position.

        Errors before the first frame are ignored, because a stream that was cut from a longer one
        may start with packets that cannot be decoded.
        """
        has_started = False
        for packet in self.container.demux(self.stream):
            try:
                for frame in self.stream.decode(packet):
                    has_started = True
                    yield frame
            except av.FFmpegError:
                if has_started:
                    raise


def _decodable_stream(container: InputContainer, path: Path) -> av.VideoStream:
    """Return the first video stream, after checking its codec and its size."""
    streams = video_streams(container)
    if not streams:
        raise NLogError(f"{path}: This file has no video track. Choose a file that has pictures.")
    decoder = streams[0].codec_context
    if decoder is None:
        raise raw_format_error(path, "in an unknown codec")
    if decoder.codec_tag in _RAW_CODEC_TAGS:
        raise raw_format_error(path, _RAW_CODEC_TAGS[decoder.codec_tag])
    if not decoder.width:
        megapixels = images.MAX_PIXELS // 10**6
        raise NLogError(
            f"{path}: The picture size cannot be read. Either the clip is damaged, or it is "
            f"larger than the limit of {megapixels} megapixels. Copy it again, or export it "
            "smaller."
        )
    images.check_pixel_limit(path, decoder.width * decoder.height)
    return streams[0]


@contextmanager
def open_video(path: Path, frame_threads: bool = False) -> Iterator[Video]:
    """Open a clip's first video stream. FFmpeg's errors inside the block become NLogError.

    `frame_threads` decodes several frames at once. That is faster for a run of frames, and slower
    for a single one.
    """
    with open_container(path) as container:
        stream = _decodable_stream(container, path)
        decoder = stream.codec_context
        # Without "explode", a decoder conceals damage and does not report it.
        decoder.options = {"err_detect": "explode", **_PIXEL_LIMIT_OPTION}
        decoder.thread_type = "AUTO" if frame_threads else "SLICE"
        decoder.thread_count = min(transforms.usable_cores() + _SPARE_THREADS, _MAX_THREADS)
        try:
            yield Video(container, stream)
        except av.FFmpegError as error:
            raise NLogError(
                f"{path}: The clip is damaged ({error.strerror}). Copy it from the card again."
            ) from error
