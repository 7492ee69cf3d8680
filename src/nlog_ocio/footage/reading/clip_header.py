"""What a clip's container says, before any frame is decoded."""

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
from . import atoms, dates, nikon_metadata, provenance
from .av_frames import to_fraction
from .container import Video, open_container, pictures_in

_FASTEST = Fraction(121)  # A higher rate, far above the average, is only the unit of uneven times.
_LOG = threading.Lock()


class ClipHeader(NamedTuple):
    codec: str
    tags: ColourTags  # Those that no frame has.
    colour: tuple[int, ...]  # The container's own primaries, transfer and matrix.
    crop: Crop
    metadata: Metadata


def _crop(container: InputContainer) -> Crop:
    """PyAV shows a stream's side data only in FFmpeg's own description, which goes to its log."""
    with _LOG:
        before = av.logging.get_level()
        av.logging.set_level(av.logging.INFO)
        try:
            text = container.dumps_format()  # type: ignore[attr-defined]
        finally:
            av.logging.set_level(before)
    section = text.partition(f"Stream #0:{pictures_in(container)[0].index}")[2]
    found = re.search(r"(?i)cropping: (\d+)/(\d+)/(\d+)/(\d+)", section.partition("Stream #")[0])
    return Crop(*map(int, found.groups())) if found else Crop()


def _colour(path: Path, codec: str) -> tuple[int, ...]:
    """These codecs' decoders replace the container's numbers with each frame's, so none is run."""
    if codec not in ("dnxhd", "prores"):
        return (UNSPECIFIED,) * 3
    with open_container(path, codec_whitelist="none") as container:
        said = pictures_in(container)[0].codec_context
        return said.color_primaries, said.color_trc, said.colorspace


def _timecode_rate(path: Path) -> Fraction | None:
    """A timecode track may count at a rate of its own."""
    with path.open("rb") as file:
        for *_, entry in atoms.formats(file):
            if entry.name == b"tmcd" and len(data := entry.read(file)) >= 24:
                scale, length = struct.unpack_from(">II", data, 16)
                return Fraction(scale, length) if scale and length else None
    return None


def _unread(container: InputContainer) -> tuple[str, ...]:
    kinds = {"subtitle": "subtitle track", "data": "data track", "attachment": "attachment"}
    others = (s for s in container.streams if s.type in kinds and "timecode" not in s.metadata)
    counts = Counter(kinds[stream.type] for stream in others)
    counts["other video track"] = len(pictures_in(container)) - 1
    counts["chapter"] = len(container.chapters())
    return tuple(f"{count} {kind}{'s' * (count > 1)}" for kind, count in counts.items() if count)


def _rate(stream: av.VideoStream) -> Fraction:
    guessed, average = (to_fraction(each, 0) for each in (stream.guessed_rate, stream.average_rate))
    is_unit = guessed > max(_FASTEST, 2 * average)
    return exact_rate(average) if average >= 1 and is_unit else guessed or average or DEFAULT_RATE


def read(video: Video, path: Path) -> ClipHeader:
    container, stream = video
    others = (each.metadata for each in container.streams)
    found = ChainMap(container.metadata, stream.metadata, *others)
    said = {key.lower().removeprefix("com.apple.quicktime."): text for key, text in found.items()}
    nikon = nikon_metadata.of_movie(path)
    rate, iso = _rate(stream), said.get("iso", "")
    timecode = Timecode.parse(said.get("timecode"), _timecode_rate(path) or rate)
    stamps = ("creationdate", "date", "creation_time", "modification_date")
    carried = Metadata(
        rate=rate,
        timecode=timecode and timecode.at_rate(rate),
        pixel_aspect=to_fraction(stream.sample_aspect_ratio),
        date=dates.first_of(nikon.date, *map(said.get, stamps)),
        reel=said.get("reel_name") or None,
        camera=nikon.model or said.get("model") or said.get("product_name") or None,
        iso=nikon.iso or (int(iso) if re.fullmatch("[0-9]{1,8}", iso) else None),
        audio_tracks=len(container.streams.audio),
        unsupported=_unread(container),
    )
    tags = ColourTags(
        converted_to=provenance.converted_space_in(said.get("comment", "")),
        picture_control=nikon.control,
    )
    codec = stream.codec_context.codec.canonical_name
    return ClipHeader(codec, tags, _colour(path, codec), _crop(container), carried)
