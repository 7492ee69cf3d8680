"""Builds the OpenImageIO attributes that store colour tags and metadata in a plate or a still.

An attribute is a plain value, or a pair of an OpenImageIO type name and a value.
"""

from datetime import datetime
from fractions import Fraction

from ... import images
from ...config import names
from ...recipe.pipeline import Pipeline
from ...science import colorimetry
from ..metadata import Metadata
from ..reading import stills
from . import tagging
from .job import Job

Attributes = dict[str, object]

_MAX_EXIF_SENSITIVITY = 65535  # The tag has 16 bits.
_MAX_SMPTE_RATE = 30  # Above this rate, several frames share one SMPTE 12M timecode.


def shared_attributes(job: Job, suffix: str) -> Attributes:
    """Return the attributes that are the same in every file of a job."""
    attributes = _colour_attributes(job.pipeline, suffix)
    attributes |= _camera_attributes(job.metadata)
    attributes |= _pixel_aspect_attributes(job.metadata.pixel_aspect, suffix)
    if job.metadata.date:
        attributes |= _date_attributes(job.metadata.date)
    if suffix == ".exr":
        attributes |= _exr_attributes(job.metadata)
    elif job.metadata.alpha:
        # This tells OpenImageIO that the colour is not multiplied by alpha, and must stay so.
        attributes["oiio:UnassociatedAlpha"] = 1
    return attributes


def frame_attributes(job: Job, number: int, suffix: str) -> Attributes:
    """Return the attributes that differ from frame to frame: our mark and the timecode.

    Only an EXR gets a timecode.
    """
    attributes: Attributes = {"Software": str(job.provenance(number))}
    timecode = job.timecode(number)
    if timecode and suffix == ".exr":
        attributes["smpte:TimeCode"] = ("timecode", (timecode.packed(), 0))
        if timecode.per_second > _MAX_SMPTE_RATE:
            attributes[stills.EXACT_TIMECODE] = str(timecode)
    return attributes


def _colour_attributes(pipeline: Pipeline, suffix: str) -> Attributes:
    """Return our description of the output, and the colour tags of an EXR or a display's PNG.

    An EXR whose colour space has no interop id is tagged as "unknown".
    """
    attributes: Attributes = {"ImageDescription": tagging.description(pipeline)}
    if suffix == ".exr":
        interop_id = tagging.output_interop_id(pipeline) or "unknown"
        attributes["colorInteropID"] = interop_id
        # The ASWF's recommendation allows chromaticities only for ACES2065-1.
        if interop_id == "lin_ap0_scene" or tagging.output_space_name(pipeline) == names.ACES:
            attributes["chromaticities"] = ("float[8]", colorimetry.chromaticities(colorimetry.AP0))
    elif suffix == ".png" and pipeline.is_for_display:
        full_range = pipeline.plan.recipe.out_levels == "full"
        attributes |= tagging.png_attributes(tagging.cicp_tags(pipeline), full_range)
    return attributes


def _camera_attributes(metadata: Metadata) -> Attributes:
    attributes: Attributes = {}
    if metadata.camera is not None:
        attributes["Model"] = metadata.camera
    if metadata.iso is not None:
        attributes["Exif:ISOSpeed"] = metadata.iso
        attributes["Exif:PhotographicSensitivity"] = min(metadata.iso, _MAX_EXIF_SENSITIVITY)
    return attributes


def _pixel_aspect_attributes(aspect: Fraction, suffix: str) -> Attributes:
    attributes: Attributes = {"PixelAspectRatio": float(aspect)}
    if aspect == 1 or suffix == ".exr":
        return attributes
    # The other formats store the ratio as two whole resolutions. JPEG has them the other way up.
    if suffix in images.JPEG:
        attributes["XResolution"] = float(aspect.numerator)
        attributes["YResolution"] = float(aspect.denominator)
    else:
        attributes["XResolution"] = float(aspect.denominator)
        attributes["YResolution"] = float(aspect.numerator)
    return attributes


def _date_attributes(date: datetime) -> Attributes:
    text = f"{date:%Y:%m:%d %H:%M:%S}"
    attributes: Attributes = {"DateTime": text, "Exif:DateTimeOriginal": text}
    if date.utcoffset() is not None:
        attributes["Exif:OffsetTimeOriginal"] = date.isoformat()[-len("+00:00") :]
    return attributes


def _exr_attributes(metadata: Metadata) -> Attributes:
    """Return the metadata under the names of OpenEXR's standard attributes."""
    attributes: Attributes = {}
    ahead_of_utc = metadata.date.utcoffset() if metadata.date else None
    if ahead_of_utc is not None:
        # OpenEXR counts the other way: UTC is the local time plus this many seconds.
        attributes["utcOffset"] = -ahead_of_utc.total_seconds()
    if metadata.reel is not None:
        attributes["reelName"] = metadata.reel
    if metadata.camera is not None:
        attributes["cameraModel"] = metadata.camera
    if metadata.iso is not None:
        attributes["isoSpeed"] = float(metadata.iso)
    if metadata.rate is not None:
        # OpenImageIO's own spelling, "FramesPerSecond", is unknown to other readers.
        attributes["framesPerSecond"] = ("rational", metadata.rate.as_integer_ratio())
    return attributes
