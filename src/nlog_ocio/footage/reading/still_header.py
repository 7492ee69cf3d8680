"""Read a still's format, colour tags and metadata from the attributes that OpenImageIO gives."""

import math
from datetime import datetime, timedelta, timezone
from fractions import Fraction
from pathlib import Path

import OpenImageIO as oiio

from ... import images
from ...errors import quoted_names
from ...science import ycbcr
from ..metadata import Metadata
from ..picture import Orientation
from ..source import ColourTags, MediaInfo, NamedPictureControl
from ..timecode import exact_rate
from . import dates, nikon_metadata, provenance

UNREADABLE = (
    "This file is not an image that can be read. It may be damaged, so copy or export it again."
)

# This is OpenEXR's standard name. OpenImageIO ignores the letter case of names, so it also finds
# "FramesPerSecond", which is in the plates from release 0.3.0 and earlier.
_FRAMES_PER_SECOND = "framesPerSecond"
# The attributes that may hold each value, with the most reliable first.
_RATE_ATTRIBUTES = (
    _FRAMES_PER_SECOND,
    "dpx:FrameRate",
    "dpx:TemporalFrameRate",
    "nuke/input/frame_rate",
)
_CAMERA_ATTRIBUTES = ("cameraModel", "Model", "dpx:InputDevice", "Make")
_REEL_ATTRIBUTES = ("reelName", "reel_name")
_ISO_ATTRIBUTES = (
    "Exif:PhotographicSensitivity",
    "Exif:ISOSpeedRatings",
    "Exif:ISOSpeed",
    "isoSpeed",
)

# Values outside these limits come from fields that were never filled in.
_MIN_RATE = 1
_MAX_RATE = 1000
_MAX_ISO = 1e8
_MAX_PIXEL_ASPECT = 100
_SECONDS_PER_DAY = 86_400
_UNSET_TIMECODE = 0xFFFFFFFF

_EXIF_ORIENTATIONS = {
    2: Orientation(flip_horizontal=True),
    3: Orientation(flip_vertical=True, flip_horizontal=True),
    4: Orientation(flip_vertical=True),
    5: Orientation(transpose=True),
    6: Orientation(transpose=True, flip_horizontal=True),
    7: Orientation(transpose=True, flip_vertical=True, flip_horizontal=True),
    8: Orientation(transpose=True, flip_vertical=True),
}
_EXIF_UNCALIBRATED = 0xFFFF  # A camera that is set to Adobe RGB writes this colour space.
_FLOAT_TYPES = (oiio.HALF, oiio.FLOAT, oiio.DOUBLE)


def first_text(spec: oiio.ImageSpec, *names: str) -> str | None:
    """Return the text of the first of these attributes that is not blank."""
    for name in names:
        text = spec.get_string_attribute(name).strip()
        if text:
            return text
    return None


def orientation(spec: oiio.ImageSpec) -> Orientation:
    """Return how to stand the still upright, from its Exif orientation."""
    return _EXIF_ORIENTATIONS.get(spec.get_int_attribute("Orientation", 1), Orientation())


def camera_model(spec: oiio.ImageSpec) -> str | None:
    """Return the camera's model, or failing that its maker."""
    return first_text(spec, *_CAMERA_ATTRIBUTES)


def has_float_channel(spec: oiio.ImageSpec) -> bool:
    """Return whether any channel holds floating-point numbers, which may be NaN or infinite."""
    channel_types = (spec.channelformat(index) for index in range(spec.nchannels))
    return any(channel_type.basetype in _FLOAT_TYPES for channel_type in channel_types)


def timecode_bits(spec: oiio.ImageSpec) -> int | None:
    """Return the still's timecode as the 32 bits of SMPTE 12M, if it has one."""
    time_and_user_bits = spec.getattribute("smpte:TimeCode")
    if not isinstance(time_and_user_bits, tuple) or time_and_user_bits[0] == _UNSET_TIMECODE:
        return None
    return time_and_user_bits[0]


def _frame_rate(spec: oiio.ImageSpec) -> Fraction | None:
    """Return the stated frames per second, or None if no attribute holds a plausible rate."""
    ratio = spec.getattribute(_FRAMES_PER_SECOND)
    if isinstance(ratio, tuple) and len(ratio) == 2 and min(ratio) > 0:
        return Fraction(*ratio)
    for name in _RATE_ATTRIBUTES:
        rate = spec.get_float_attribute(name)
        if _MIN_RATE <= rate <= _MAX_RATE:
            return exact_rate(rate)
    return None


def _iso(spec: oiio.ImageSpec) -> int | None:
    for name in _ISO_ATTRIBUTES:
        iso = spec.get_float_attribute(name)
        if 0 < iso < _MAX_ISO:
            return round(iso)
    return None


def _pixel_aspect(spec: oiio.ImageSpec) -> Fraction:
    """Return the pixel aspect ratio of the upright picture.

    A missing or implausible ratio gives 1.
    """
    stated = spec.get_float_attribute("PixelAspectRatio", 1)
    if not 1 / _MAX_PIXEL_ASPECT < stated < _MAX_PIXEL_ASPECT:
        return Fraction(1)
    aspect = Fraction(stated).limit_denominator(1000)
    return 1 / aspect if orientation(spec).transpose else aspect


def _exr_time_zone(spec: oiio.ImageSpec) -> timezone | None:
    """Return the time zone from an EXR's `utcOffset`, or None if that is missing or implausible."""
    seconds_behind_utc = spec.get_float_attribute("utcOffset", math.inf)
    if abs(seconds_behind_utc) < _SECONDS_PER_DAY:
        return timezone(timedelta(minutes=round(-seconds_behind_utc / 60)))
    return None


def _recording_date(
    spec: oiio.ImageSpec, is_converted: bool, camera_zone: timezone | None
) -> datetime | None:
    """Return Exif's date of recording, or else "DateTime" in a file that we did not convert.

    The time zone is the one stated with the date, or else an EXR's, or else `camera_zone`, which is
    from Nikon's maker note.
    """
    clock = first_text(spec, "Exif:DateTimeOriginal") or ""
    time_zone = first_text(spec, "Exif:OffsetTimeOriginal") or ""
    date = dates.parse_date(clock + time_zone)
    # When we convert footage that has no date, OpenImageIO puts the time of writing in "DateTime".
    if date is None and not is_converted:
        date = dates.parse_date(first_text(spec, "DateTime"))
    if date is None or date.tzinfo is not None:
        return date
    return date.replace(tzinfo=_exr_time_zone(spec) or camera_zone)


def _describe_unsupported(image: oiio.ImageInput, layer: images.Layer) -> tuple[str, ...]:
    """Describe the channels, parts and pixels of the file that we do not read."""
    spec = image.spec()
    descriptions = []
    used_channels = (*layer.colour, layer.alpha)
    other_channels = [
        name for index, name in enumerate(spec.channelnames) if index not in used_channels
    ]
    if other_channels:
        descriptions.append(f"other channels ({quoted_names(other_channels)})")

    parts = [part for part in images.part_specs(image) if not images.is_thumbnail(part)]
    other_part_count = len(parts) - 1
    if other_part_count == 1:
        descriptions.append("1 other part or page")
    elif other_part_count > 1:
        descriptions.append(f"{other_part_count} other parts or pages")

    if image.format_name() == "openexr" and not spec.roi_full.contains(spec.roi):
        descriptions.append("pixels outside the display window")
    return tuple(descriptions)


def _profile_name(spec: oiio.ImageSpec, file_format: str) -> str | None:
    """Return the name of the ICC profile, or of the colour space that Exif implies instead.

    A profile without a name gives "unnamed". Exif is used only for a JPEG that it marks as
    uncalibrated, and any other file without a profile gives None.
    """
    name = first_text(spec, "ICCProfile:profile_description")
    if name:
        return name
    if spec.getattribute("ICCProfile") is not None:
        return "unnamed"
    if file_format == "jpeg" and spec.get_int_attribute("Exif:ColorSpace") == _EXIF_UNCALIBRATED:
        return "Adobe RGB or uncalibrated"
    return None


def _exr_interop_id(spec: oiio.ImageSpec) -> str | None:
    """Return an EXR's `colorInteropID`. An ACES container without one gives "lin_ap0_scene"."""
    interop_id = first_text(spec, "colorInteropID")
    if not interop_id and spec.get_int_attribute("acesImageContainerFlag"):
        return "lin_ap0_scene"
    return interop_id


def _exr_chromaticities(spec: oiio.ImageSpec) -> tuple[float, ...] | None:
    chromaticities = spec.getattribute("chromaticities")
    if isinstance(chromaticities, tuple) and len(chromaticities) == 8:
        return chromaticities
    return None


def _colour_tags(
    spec: oiio.ImageSpec, file_format: str, picture_control: NamedPictureControl | None
) -> ColourTags:
    """Return a still's colour tags. Primaries and transfer come only from a CICP attribute."""
    primaries = None
    transfer = None
    cicp = spec.getattribute("CICP")
    if isinstance(cicp, tuple):
        primaries = ycbcr.tag_name(ycbcr.PRIMARIES, cicp[0])
        transfer = ycbcr.tag_name(ycbcr.TRANSFERS, cicp[1])
    is_exr = file_format == "openexr"
    return ColourTags(
        primaries=primaries,
        transfer=transfer,
        interop_id=_exr_interop_id(spec) if is_exr else None,
        converted_to=provenance.converted_space_in(spec.get_string_attribute("ImageDescription")),
        profile=_profile_name(spec, file_format),
        chromaticities=_exr_chromaticities(spec) if is_exr else None,
        picture_control=picture_control,
    )


def _upright_size(spec: oiio.ImageSpec, file_format: str) -> tuple[int, int]:
    """Return the picture's width and height. An EXR's picture is its display window."""
    if file_format == "openexr":
        return orientation(spec).apply_to_size((spec.full_width, spec.full_height))
    return orientation(spec).apply_to_size((spec.width, spec.height))


def read_info(image: oiio.ImageInput, path: Path) -> MediaInfo:
    """Return the format and metadata of an open still, apart from its timecode.

    Reading the timecode may take the following frames too, so `stills.Stills` does that.
    """
    spec = image.spec()
    file_format = image.format_name()
    layer = images.main_layer(spec)
    assert layer is not None
    maker_note = nikon_metadata.MakerNote()
    if file_format in ("jpeg", "tiff"):
        maker_note = nikon_metadata.read_from_photo(path)
    tags = _colour_tags(spec, file_format, maker_note.picture_control)
    is_converted = tags.converted_to is not None
    metadata = Metadata(
        rate=_frame_rate(spec),
        pixel_aspect=_pixel_aspect(spec),
        date=_recording_date(spec, is_converted, maker_note.time_zone),
        reel=first_text(spec, *_REEL_ATTRIBUTES),
        camera=camera_model(spec),
        iso=_iso(spec),
        alpha=layer.alpha is not None,
        unsupported=_describe_unsupported(image, layer),
    )
    channel_type = spec.channelformat(layer.colour[0])
    type_bits = 8 * channel_type.size()
    width, height = _upright_size(spec, file_format)
    return MediaInfo(
        codec=file_format,
        bits=min(spec.get_int_attribute("oiio:BitsPerSample", type_bits), type_bits),
        layout="RGB" if len(set(layer.colour)) > 1 else "grey",
        width=width,
        height=height,
        tags=tags,
        metadata=metadata,
        is_float=channel_type.basetype in _FLOAT_TYPES,
    )
