"""Read what a clip's container states, without decoding a frame."""

import re
import struct
import threading
from collections import ChainMap, Counter
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
import av.logging
from av.container import InputContainer

from ...science.ycbcr import UNSPECIFIED
from ..metadata import Metadata
from ..picture import Crop
from ..source import ColourTags
from ..timecode import DEFAULT_RATE, Timecode, exact_rate
from . import atoms, dates, dnxhr, nikon_metadata, provenance
from .av_frames import to_fraction
from .container import Video, open_container, video_streams

# When frame times are uneven, FFmpeg may report their smallest unit as the frame rate. We suspect
# that of any rate above this one.
_MAX_PLAUSIBLE_RATE = Fraction(121)
# The metadata keys that may hold the date of recording, with the most reliable first.
_DATE_KEYS = ("creationdate", "date", "creation_time", "modification_date")
_EDITING_SOFTWARE = re.compile(r"\b(FFmpeg|DaVinci Resolve|Adobe|Avid)\b", re.IGNORECASE)
_UNSUPPORTED_STREAMS = {
    "subtitle": "subtitle track",
    "data": "data track",
    "attachment": "attachment",
}
# A timecode track's format has its time scale and its frame duration at this offset.
_TIMECODE_RATE = struct.Struct(">II")
_TIMECODE_RATE_OFFSET = 16
# FFmpeg's log level is shared by the whole process.
_LOG_LEVEL_LOCK = threading.Lock()


class ColourNumbers(NamedTuple):
    """Colour tags as the numbers of ITU-T H.273."""

    primaries: int = UNSPECIFIED
    transfer: int = UNSPECIFIED
    matrix: int = UNSPECIFIED


class ClipHeader(NamedTuple):
    """What a clip's container states.

    Attributes:
        codec: FFmpeg's name for the video codec.
        tags: The colour tags that only a container has, such as the Picture Control.
        colour_numbers: The container's own colour tags, which each frame may override.
        crop: The stored pixels that are not to be shown.
        metadata: The metadata, apart from what only a decoded frame can tell.
        warnings: Reasons why the clip may not be decoded correctly.
    """

    codec: str
    tags: ColourTags
    colour_numbers: ColourNumbers
    crop: Crop
    metadata: Metadata
    warnings: tuple[str, ...]


def _ffmpeg_description(container: InputContainer) -> str:
    """Return the description of the file that the ffmpeg program would print."""
    with _LOG_LEVEL_LOCK:
        previous_level = av.logging.get_level()
        av.logging.set_level(av.logging.INFO)
        try:
            return container.dumps_format()  # type: ignore[attr-defined]
        finally:
            av.logging.set_level(previous_level)


def _read_crop(video: Video) -> Crop:
    """Return the container's crop. PyAV exposes it only in FFmpeg's description of the file."""
    description = _ffmpeg_description(video.container)
    _, _, from_our_stream = description.partition(f"Stream #0:{video.stream.index}")
    our_stream, _, _ = from_our_stream.partition("Stream #")
    match = re.search(r"(?i)cropping: (\d+)/(\d+)/(\d+)/(\d+)", our_stream)
    if match is None:
        return Crop()
    return Crop(*map(int, match.groups()))


def _read_colour_numbers(path: Path, codec: str) -> ColourNumbers:
    """Return the container's colour tags, for the codecs whose decoders would hide them.

    The DNxHR and ProRes decoders replace the container's tags with those of each frame, so the file
    is opened again with no decoder allowed. For any other codec, all three tags are returned as
    unspecified.
    """
    if codec not in ("dnxhd", "prores"):
        return ColourNumbers()
    with open_container(path, codec_whitelist="none") as container:
        context = video_streams(container)[0].codec_context
        return ColourNumbers(context.color_primaries, context.color_trc, context.colorspace)


def _timecode_track_rate(path: Path) -> Fraction | None:
    """Return the rate at which the timecode track counts. It may differ from the video's.

    The result is None if there is no QuickTime timecode track, or if it states no rate.
    """
    with path.open("rb") as file:
        for *_, track_format in atoms.formats(file):
            if track_format.name != b"tmcd":
                continue
            data = track_format.read(file)
            if len(data) < _TIMECODE_RATE_OFFSET + _TIMECODE_RATE.size:
                continue
            time_scale, frame_duration = _TIMECODE_RATE.unpack_from(data, _TIMECODE_RATE_OFFSET)
            if not time_scale or not frame_duration:
                return None
            return Fraction(time_scale, frame_duration)
    return None


def _read_timecode(path: Path, text: str | None, rate: Fraction) -> Timecode | None:
    """Return the first frame's timecode, counted at the video's frame rate.

    `text` counts at the timecode track's rate, or at `rate` if there is no such track. The result
    is None if `text` is not a timecode.
    """
    timecode = Timecode.parse(text, _timecode_track_rate(path) or rate)
    if timecode is None:
        return None
    return timecode.at_rate(rate)


def _describe_unsupported(container: InputContainer) -> tuple[str, ...]:
    """Describe the tracks and chapters that no writer stores, such as "2 subtitle tracks"."""
    counts: Counter[str] = Counter()
    for stream in container.streams:
        if stream.type in _UNSUPPORTED_STREAMS and "timecode" not in stream.metadata:
            counts[_UNSUPPORTED_STREAMS[stream.type]] += 1
    counts["other video track"] = len(video_streams(container)) - 1
    counts["chapter"] = len(container.chapters())

    descriptions = []
    for kind, count in counts.items():
        if count == 1:
            descriptions.append(f"1 {kind}")
        elif count > 1:
            descriptions.append(f"{count} {kind}s")
    return tuple(descriptions)


def _frame_rate(stream: av.VideoStream) -> Fraction:
    """Return FFmpeg's guess at the frame rate, or the average rate if the guess is implausible.

    If FFmpeg has neither, the rate is 24 frames per second.
    """
    guessed = to_fraction(stream.guessed_rate, default=0)
    average = to_fraction(stream.average_rate, default=0)
    if average >= 1 and guessed > max(_MAX_PLAUSIBLE_RATE, 2 * average):
        return exact_rate(average)
    return guessed or average or DEFAULT_RATE


def _text_metadata(video: Video) -> dict[str, str]:
    """Return the text metadata of the container and all its streams, under lower-case keys.

    Keys lose the prefix "com.apple.quicktime.". Where a key is repeated, the container's value
    wins, and then the video stream's.
    """
    of_every_stream = [stream.metadata for stream in video.container.streams]
    merged = ChainMap(video.container.metadata, video.stream.metadata, *of_every_stream)
    return {key.lower().removeprefix("com.apple.quicktime."): text for key, text in merged.items()}


def _camera_model(text: dict[str, str]) -> str | None:
    """Return the camera's model. An MXF names only what wrote it, which may not be a camera.

    That product's name is used if there is no model, unless it is known editing software.
    """
    if text.get("model"):
        return text["model"]
    product = text.get("product_name", "")
    if _EDITING_SOFTWARE.search(f"{text.get('company_name', '')} {product}"):
        return None
    return product or None


def _parse_iso(text: str) -> int | None:
    if re.fullmatch("[0-9]{1,8}", text):
        return int(text)
    return None


def read_header(video: Video, path: Path) -> ClipHeader:
    """Read the header of the clip at `path`, which is open as `video`.

    Nikon's own date, camera and ISO are preferred to those in the container's text metadata.
    """
    text = _text_metadata(video)
    nikon = nikon_metadata.read_from_clip(path)
    rate = _frame_rate(video.stream)
    metadata = Metadata(
        rate=rate,
        timecode=_read_timecode(path, text.get("timecode"), rate),
        pixel_aspect=to_fraction(video.stream.sample_aspect_ratio),
        date=nikon.date or dates.first_valid_date(*map(text.get, _DATE_KEYS)),
        reel=text.get("reel_name") or None,
        camera=nikon.model or _camera_model(text),
        iso=nikon.iso or _parse_iso(text.get("iso", "")),
        audio_tracks=len(video.container.streams.audio),
        unsupported=_describe_unsupported(video.container),
    )
    tags = ColourTags(
        converted_to=provenance.converted_space_in(text.get("comment", "")),
        picture_control=nikon.picture_control,
    )
    codec = video.stream.codec_context.codec.canonical_name
    return ClipHeader(
        codec=codec,
        tags=tags,
        colour_numbers=_read_colour_numbers(path, codec),
        crop=_read_crop(video),
        metadata=metadata,
        warnings=dnxhr.decoding_warnings(video, is_converted=tags.converted_to is not None),
    )
