"""Open a clip, find its picture's stream, and decode it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import av
from av.container import InputContainer

from ... import files, images, transforms
from ...errors import NLogError
from ..source import raw_format_error

# Only containers that hold their own pictures: a playlist could name other files, or the network.
_OPEN = {"format_whitelist": "mov,matroska,mxf,mpegts", "protocol_whitelist": "none"}
_LIMIT = {"max_pixels": str(round(images.MAX_PIXELS * 1.02))}  # Decoders count their padding too.
# Before 19, which needs Python 3.12, PyAV refuses metadata that is not UTF-8 unless told.
_ANY_TEXT: dict[str, Any] = (
    {"metadata_errors": "replace"} if av.__version__.startswith("18.") else {}
)
_MAX_THREADS = 8  # Each holds a frame.
_AHEAD = 1  # More threads than cores, so that decoding goes on while its frames are dealt with.
_RAW_TAGS = {"NRAW": "N-RAW", "aprn": "ProRes RAW", "aprh": "ProRes RAW"}


@contextmanager
def open_container(path: Path, **more: str) -> Iterator[InputContainer]:
    """FFmpeg gets the open file and never its name, which it might take for a URL or a pattern."""
    files.require_file(path)
    with files.os_errors_as_messages(path), path.open("rb") as file:
        try:
            container = av.open(
                file, "r", options=_LIMIT | more, container_options=_OPEN, **_ANY_TEXT
            )
        except (av.FFmpegError, OSError) as error:
            raise NLogError(f"{path}: not a clip that can be read, or cut short") from error
        with container:
            yield container


def pictures_in(container: InputContainer) -> list[av.VideoStream]:
    still = av.stream.Disposition.attached_pic
    return [stream for stream in container.streams.video if not stream.disposition & still]


def time_of(frame: av.VideoFrame | av.Packet) -> int:
    return frame.pts if frame.pts is not None else frame.dts or 0


class Video(NamedTuple):
    container: InputContainer
    stream: av.VideoStream

    def packets(self) -> Iterator[av.Packet]:
        return (packet for packet in self.container.demux(self.stream) if packet.size)

    def frames(self) -> Iterator[av.VideoFrame]:
        """A stream that was cut from a longer one may start with what cannot be decoded."""
        started = False
        for packet in self.container.demux(self.stream):
            try:
                for frame in self.stream.decode(packet):
                    started = True
                    yield frame
            except av.FFmpegError:
                if started:
                    raise


@contextmanager
def video_of(path: Path, threads: str = "SLICE") -> Iterator[Video]:
    with open_container(path) as container:
        if not (streams := pictures_in(container)):
            raise NLogError(f"{path}: it holds no video")
        decoder = streams[0].codec_context
        if decoder is None or decoder.codec_tag in _RAW_TAGS:
            raise raw_format_error(path, _RAW_TAGS[decoder.codec_tag] if decoder else "its codec")
        if not decoder.width:
            limit = images.MAX_PIXELS // 10**6
            raise NLogError(f"{path}: damaged, or larger than the limit of {limit} megapixels")
        images.check_pixel_limit(path, decoder.width * decoder.height)
        # A decoder would otherwise paint over damage, and say nothing.
        decoder.options = {"err_detect": "explode", **_LIMIT}
        decoder.thread_type = threads
        decoder.thread_count = min(transforms.usable_cores() + _AHEAD, _MAX_THREADS)
        try:
            yield Video(container, streams[0])
        except av.FFmpegError as error:
            raise NLogError(f"{path}: damaged: {error.strerror}") from error
