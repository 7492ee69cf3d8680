"""A still, or a numbered sequence of them, as a source of pictures."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenImageIO as oiio

from ... import images
from ...errors import NLogError, quoted_names
from ...science import ycbcr
from ..metadata import Metadata
from ..picture import LARGEST_HALF, Alpha, Orientation, Picture, picture_from_rgb
from ..plane import Plane
from ..source import ColourTags, MediaInfo, ReadOptions
from ..timecode import DEFAULT_RATE, Timecode, exact_rate
from . import dates, nikon_metadata, provenance

# An EXR's timecode counts only to 39, so past 30 frames a second ours have it in words too.
EXACT_TIMECODE = "nlog-ocio:timecode"
# By Exif's numbers for the orientation.
_TURNS = {
    2: Orientation(flip_across=True),
    3: Orientation(flip_down=True, flip_across=True),
    4: Orientation(flip_down=True),
    5: Orientation(swap=True),
    6: Orientation(swap=True, flip_across=True),
    7: Orientation(swap=True, flip_down=True, flip_across=True),
    8: Orientation(swap=True, flip_down=True),
}
UNREADABLE = "not an image that can be read"
_NOT_SRGB = 0xFFFF  # Exif's colour space, from a camera set to Adobe RGB.
_UNSET_TIMECODE = 0xFFFFFFFF
_FRAMES_FOR_TIMECODE = 5


def _turn(spec: oiio.ImageSpec) -> Orientation:
    return _TURNS.get(spec.get_int_attribute("Orientation", 1), Orientation())


def _text(spec: oiio.ImageSpec, *names: str) -> str | None:
    return next(filter(None, (spec.get_string_attribute(name).strip() for name in names)), None)


def camera_of(spec: oiio.ImageSpec) -> str | None:
    return _text(spec, "cameraModel", "Model", "dpx:InputDevice", "Make")


def _rate(spec: oiio.ImageSpec) -> Fraction | None:
    ratio = spec.getattribute("FramesPerSecond")
    if isinstance(ratio, tuple) and len(ratio) == 2 and min(ratio) > 0:
        return Fraction(*ratio)
    others = ("FramesPerSecond", "dpx:FrameRate", "dpx:TemporalFrameRate", "nuke/input/frame_rate")
    return next(
        (exact_rate(r) for r in map(spec.get_float_attribute, others) if 1 <= r <= 1000), None
    )


def _date(spec: oiio.ImageSpec, is_ours: bool) -> datetime | None:
    """OpenImageIO gives a file with no date the time of writing, so in ours that is ignored."""
    original = (_text(spec, "Exif:DateTimeOriginal") or "") + (
        _text(spec, "Exif:OffsetTimeOriginal") or ""
    )
    date = dates.first_of(original, None if is_ours else _text(spec, "DateTime"))
    behind = spec.get_float_attribute("utcOffset", math.inf)
    if date and not date.tzinfo and abs(behind) < 86_400:
        return date.replace(tzinfo=timezone(timedelta(minutes=round(-behind / 60))))
    return date


def _timecode_bits(spec: oiio.ImageSpec) -> int | None:
    stored = spec.getattribute("smpte:TimeCode")
    return stored[0] if isinstance(stored, tuple) and stored[0] != _UNSET_TIMECODE else None


def _unread(image: oiio.ImageInput, layer: images.Layer) -> tuple[str, ...]:
    spec, found = image.spec(), []
    shown = (*layer.colour, layer.alpha)
    if others := [name for at, name in enumerate(spec.channelnames) if at not in shown]:
        found.append(f"other channels ({quoted_names(others)})")
    if (count := sum(not images.is_thumbnail(each) for each in images.part_specs(image)) - 1) > 0:
        found.append(f"{count} other part{'s' * (count > 1)} or page{'s' * (count > 1)}")
    if image.format_name() == "openexr" and not spec.roi_full.contains(spec.roi):
        found.append("pixels outside the display window")
    return tuple(found)


def _tags(spec: oiio.ImageSpec, path: Path, codec: str) -> ColourTags:
    numbers = spec.getattribute("CICP")
    primaries, transfer = numbers[:2] if isinstance(numbers, tuple) else (0, 0)
    profile = _text(spec, "ICCProfile:profile_description")
    if not profile and spec.getattribute("ICCProfile") is not None:
        profile = "unnamed"
    elif not profile and spec.get_int_attribute("Exif:ColorSpace") == _NOT_SRGB and codec == "jpeg":
        profile = "Adobe RGB or uncalibrated"
    space, xy = _text(spec, "colorInteropID"), spec.getattribute("chromaticities")
    if not space and spec.get_int_attribute("acesImageContainerFlag"):
        space = "lin_ap0_scene"
    return ColourTags(
        primaries=ycbcr.tag_name(ycbcr.PRIMARIES, primaries),
        transfer=ycbcr.tag_name(ycbcr.TRANSFERS, transfer),
        interop_id=space if codec == "openexr" else None,
        converted_to=provenance.converted_space_in(spec.get_string_attribute("ImageDescription")),
        profile=profile,
        chromaticities=xy
        if codec == "openexr" and isinstance(xy, tuple) and len(xy) == 8
        else None,
        picture_control=nikon_metadata.control_of_photo(path)
        if codec in ("jpeg", "tiff")
        else None,
    )


def _facts(image: oiio.ImageInput, path: Path) -> MediaInfo:
    spec, codec = image.spec(), image.format_name()
    layer, tags, swaps = images.main_layer(spec), _tags(spec, path, codec), _turn(spec).swap
    assert layer
    size = (spec.full_width, spec.full_height) if codec == "openexr" else (spec.width, spec.height)
    stated = spec.get_float_attribute("PixelAspectRatio", 1)
    aspect = Fraction(stated if 0.01 < stated < 100 else 1).limit_denominator(1000)
    speeds = ("Exif:PhotographicSensitivity", "Exif:ISOSpeedRatings", "Exif:ISOSpeed", "isoSpeed")
    carried = Metadata(
        rate=_rate(spec),
        pixel_aspect=1 / aspect if swaps else aspect,
        date=_date(spec, tags.converted_to is not None),
        reel=_text(spec, "reelName", "reel_name"),
        camera=camera_of(spec),
        iso=next(
            (round(iso) for iso in map(spec.get_float_attribute, speeds) if 0 < iso < 1e8), None
        ),
        alpha=layer.alpha is not None,
        unsupported=_unread(image, layer),
    )
    kind = spec.channelformat(layer.colour[0])
    bits = min(spec.get_int_attribute("oiio:BitsPerSample", 64), 8 * kind.size())
    layout = "RGB" if len(set(layer.colour)) > 1 else "grey"
    is_float = kind.basetype in (oiio.HALF, oiio.FLOAT, oiio.DOUBLE)
    upright = size[::-1] if swaps else size
    return MediaInfo(codec, bits, layout, *upright, tags, carried, is_float=is_float)


class Stills:
    is_truncated = False

    def __init__(self, path: Path, frames: Mapping[int, Path], reading: ReadOptions) -> None:
        self.path, self._frames, self.numbers = path, frames, sorted(frames)
        first = frames[self.numbers[0]]
        with images.open_image(first, UNREADABLE) as image:
            facts, spec = _facts(image, first), oiio.ImageSpec(image.spec())
        own = facts.metadata.rate
        timecode = self._timecode(spec, own or reading.rate, facts.codec)
        if timecode and reading.rate:
            timecode = (
                Timecode.parse(str(timecode), reading.rate)
                if (timecode.fields()[3] < reading.rate)
                else timecode.at_rate(reading.rate)
            )
        carried = replace(facts.metadata, rate=reading.rate or own, timecode=timecode)
        self.info, self.date = replace(facts, metadata=carried), carried.date

    def _timecode(self, spec: oiio.ImageSpec, rate: Fraction | None, codec: str) -> Timecode | None:
        rate, words = rate or DEFAULT_RATE, [_timecode_bits(spec)]
        if exact := Timecode.parse(_text(spec, EXACT_TIMECODE), rate):
            return exact
        if words[0] is None:
            return None
        following = itertools.takewhile(
            self._frames.__contains__, itertools.count(self.numbers[0] + 1)
        )
        for number in itertools.islice(following, _FRAMES_FOR_TIMECODE):
            with images.open_image(self._frames[number], UNREADABLE) as image:
                words.append(_timecode_bits(image.spec()))
        if codec == "dpx" and not any(words):  # Many programs leave the field at zero.
            return None
        return Timecode.unpack([word or 0 for word in words], rate, wide=codec == "dpx")

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]:
        facts = self.info
        for number in numbers:
            path = self._frames[number]
            with images.open_image(path, UNREADABLE) as image:
                pixels, spec = images.read_pixels(image, path, alpha=True), image.spec()
                if mended := facts.is_float and not np.isfinite(pixels).all():
                    pixels = np.nan_to_num(pixels, posinf=LARGEST_HALF, neginf=0)
                picture = picture_from_rgb(number, pixels, 8 if facts.bits == 8 else 10)
                if pixels.shape[2] > 3:
                    straight = spec.get_int_attribute("oiio:UnassociatedAlpha")
                    multiplied = facts.codec == "openexr" or (
                        facts.codec == "tiff" and not straight
                    )
                    picture = replace(picture, alpha=Alpha(Plane(pixels[..., 3]), 1, multiplied))
                picture = replace(picture, had_non_finite=mended).oriented(_turn(spec))
            if picture.size != (facts.width, facts.height):
                raise NLogError(f"{path}: not the size of the sequence's first frame")
            yield picture

    def samples(self, count: int) -> Iterator[Picture]:
        places = np.unique(np.linspace(0, len(self.numbers) - 1, count).round().astype(int))
        return self.pictures([self.numbers[place] for place in places])
