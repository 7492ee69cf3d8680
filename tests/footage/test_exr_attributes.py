"""A plate's header follows OpenEXR's specification, as OpenEXR's own library reads it."""

from fractions import Fraction
from pathlib import Path

import OpenEXR
import pytest
from clips import as_nikon, flat

# The name and type of each attribute in OpenEXR's ImfHeader.h and ImfStandardAttributes.h that a
# plate may hold. An attribute with a standard meaning has to be listed here before we write it.
STANDARD_TYPES = {
    "capDate": "string",
    "cameraModel": "string",
    "channels": "chlist",
    "chromaticities": "chromaticities",
    "colorInteropID": "string",
    "comments": "string",
    "compression": "compression",
    "dataWindow": "box2i",
    "displayWindow": "box2i",
    "dwaCompressionLevel": "float",
    "framesPerSecond": "rational",
    "isoSpeed": "float",
    "lineOrder": "lineOrder",
    "pixelAspectRatio": "float",
    "reelName": "string",
    "screenWindowCenter": "v2f",
    "screenWindowWidth": "float",
    "timeCode": "timecode",
    "type": "string",
    "utcOffset": "float",
}
# These hold our own marks, or repeat a standard attribute under the name that OpenImageIO uses.
CUSTOM_TYPES = {
    "Software": "string",
    "nlog-ocio:timecode": "string",
    "Model": "string",
    "Exif:DateTimeOriginal": "string",
    "Exif:OffsetTimeOriginal": "string",
    "Exif:ISOSpeed": "int",
    "Exif:PhotographicSensitivity": "int",
}


def write_plate(cli, *options):
    """Write a.exr from a clip that has every kind of metadata, and return its header."""
    metadata = ("-timecode", "10:00:00:47", "-metadata:s:v", "reel_name=A001", "-aspect", "4:1")
    clip = flat("a.mov", frames=1, rate="60000/1001", more=metadata)
    as_nikon(clip, "N-LOG", date="2026:10:05 23:30:00")
    cli("convert", clip, "--out", "a.exr", *options)
    return dict(OpenEXR.File("a.exr", header_only=True).header())


def stored_types(path):
    """Return the type of each attribute as the file names it, which the library does not show."""
    types = {}
    data = Path(path).read_bytes()[8:]  # The header follows a magic number and a version.
    while not data.startswith(b"\0"):
        name, type_name, data = data.split(b"\0", 2)
        types[name.decode()] = type_name.decode()
        value_size = int.from_bytes(data[:4], "little")
        data = data[4 + value_size :]
    return types


@pytest.mark.parametrize("compression", ["zip", "dwaa"])
def test_every_attribute_has_its_standard_name_and_type(cli, compression):
    header = write_plate(cli, "--compression", compression)
    known_types = STANDARD_TYPES | CUSTOM_TYPES
    assert set(header) <= set(known_types)
    assert set(STANDARD_TYPES) - set(header) <= {"dwaCompressionLevel", "type"}
    assert stored_types("a.exr").items() <= known_types.items()


def test_the_standard_attributes_have_the_values_that_the_specification_asks_for(cli):
    header = write_plate(cli)
    assert header["framesPerSecond"] == Fraction(60000, 1001)
    assert header["capDate"] == "2026:10:05 23:30:00"
    assert header["utcOffset"] == 7 * 3600  # UTC is the local time plus this many seconds.
    assert header["cameraModel"] == "NIKON Z 8"
    assert header["isoSpeed"] == 800
    assert header["reelName"] == "A001"
    assert header["pixelAspectRatio"] == 2
    assert header["colorInteropID"] == "lin_ap0_scene"
    timecode = header["timeCode"]
    assert (timecode.hours, timecode.minutes, timecode.seconds, timecode.frame) == (10, 0, 0, 23)
