"""What the readers report besides pixels: time zones, frame rates, NaNs and decoding warnings."""

import struct
import subprocess
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import OpenEXR
import pytest
from clips import as_nikon, ffmpeg, flat, write_clip
from reference import write_image

from nlog_ocio.footage.reading.inputs import find_inputs, open_input
from nlog_ocio.footage.source import ReadOptions

pytestmark = pytest.mark.usefixtures("cli")  # This runs each test in an empty folder.

SUMMER_EVENING = "2026:07:05 23:30:00"
GREY = np.full((4, 6, 3), 0.18)


def open_source(name):
    (item,) = find_inputs(name, errors=[])
    return open_input(item, ReadOptions())


def write_exr(name, attributes):
    """Write an EXR with OpenEXR's own library, which keeps the attributes' names as they are."""
    with OpenEXR.File(attributes, {"RGB": GREY.astype(np.float16)}) as file:
        file.write(name)
    return name


def write_nikon_photo(name, byte_order, zone_minutes, daylight_saving):
    """Write a JPEG whose Exif has a date and a Nikon maker note, but no time zone of its own."""

    def pack(layout, *values):
        return struct.pack(byte_order + layout, *values)

    def directory(*entries):
        return pack("H", len(entries)) + b"".join(entries) + pack("I", 0)

    text_type = 2
    long_type = 4
    bytes_type = 7
    tiff_header = (b"II" if byte_order == "<" else b"MM") + pack("HI", 42, 8)
    world_time = pack("HHIh?B", 0x24, bytes_type, 4, zone_minutes, daylight_saving, 0)
    maker_note = b"Nikon\0\x02\x10\0\0" + tiff_header + directory(world_time)
    date = SUMMER_EVENING.encode() + b"\0"

    exif_offset = 26
    date_offset = 56
    first_directory = directory(pack("HHII", 0x8769, long_type, 1, exif_offset))
    exif_directory = directory(
        pack("HHII", 0x9003, text_type, len(date), date_offset),
        pack("HHII", 0x927C, bytes_type, len(maker_note), date_offset + len(date)),
    )
    exif = b"Exif\0\0" + tiff_header + first_directory + exif_directory + date + maker_note
    jpeg = ffmpeg("-f", "lavfi", "-i", "color=s=16x16", "-frames:v", 1, "-f", "mjpeg", "-")
    segment = b"\xff\xe1" + (len(exif) + 2).to_bytes(2) + exif
    Path(name).write_bytes(jpeg[:2] + segment + jpeg[2:])
    return name


@pytest.mark.parametrize(
    ("daylight_saving", "offset"), [(True, "-06:00"), (False, "-07:00"), (None, "-07:00")]
)
def test_daylight_saving_moves_a_clips_time_zone_but_not_its_clock(daylight_saving, offset):
    path = as_nikon(flat("a.mov", frames=1), date=SUMMER_EVENING, daylight_saving=daylight_saving)
    assert open_source(path).date.isoformat() == "2026-07-05T23:30:00" + offset


@pytest.mark.parametrize("byte_order", ["<", ">"], ids=["little-endian", "big-endian"])
@pytest.mark.parametrize(
    ("minutes", "daylight_saving", "offset"),
    [(60, True, "+02:00"), (345, False, "+05:45"), (-210, True, "-02:30"), (9999, False, "")],
)
def test_a_photo_takes_its_time_zone_from_the_maker_note(
    byte_order, minutes, daylight_saving, offset
):
    path = write_nikon_photo("a.jpg", byte_order, minutes, daylight_saving)
    assert open_source(path).date.isoformat() == "2026-07-05T23:30:00" + offset


@pytest.mark.hosts
def test_exiftool_reads_the_same_time_zone_records():
    clip = as_nikon(flat("a.mov", frames=1), date=SUMMER_EVENING, daylight_saving=True)
    photo = write_nikon_photo("a.jpg", "<", -7 * 60, daylight_saving=True)
    for path in (clip, photo):
        command = ["exiftool", "-s3", "-Nikon:TimeZone", "-Nikon:DaylightSavings", path]
        assert subprocess.check_output(command, text=True).splitlines() == ["-07:00", "Yes"]


@pytest.mark.parametrize(
    ("company", "product", "camera"),
    [
        ("FFmpeg", "OP1a Muxer", None),
        ("Blackmagic Design", "DaVinci Resolve", None),
        ("CANON", "EOS C300", "EOS C300"),
    ],
)
def test_the_software_that_wrote_an_mxf_is_not_taken_for_its_camera(company, product, camera):
    names = ("-metadata", f"company_name={company}", "-metadata", f"product_name={product}")
    path = flat("a.mxf", frames=1, codec="prores", more=names)
    assert open_source(path).info.metadata.camera == camera


@pytest.mark.parametrize("attribute", ["framesPerSecond", "FramesPerSecond"])
def test_an_exr_rate_is_read_in_both_spellings(attribute):
    path = write_exr("a.exr", {attribute: Fraction(30000, 1001)})
    assert open_source(path).info.metadata.rate == Fraction(30000, 1001)


def test_the_standard_spelling_of_the_rate_wins():
    path = write_exr("a.exr", {"framesPerSecond": Fraction(25), "FramesPerSecond": Fraction(50)})
    assert open_source(path).info.metadata.rate == 25


def test_the_other_standard_exr_attributes_are_read():
    attributes = {
        "capDate": SUMMER_EVENING,
        "utcOffset": -7200.0,
        "cameraModel": "NIKON Z 8",
        "isoSpeed": 800.0,
        "reelName": "A001",
    }
    metadata = open_source(write_exr("a.exr", attributes)).info.metadata
    assert metadata.date.isoformat() == "2026-07-05T23:30:00+02:00"
    assert (metadata.camera, metadata.iso, metadata.reel) == ("NIKON Z 8", 800, "A001")


def test_nan_and_infinite_values_are_counted_and_replaced():
    pixels = np.full((4, 6, 4), 1.0)
    pixels[0, 0, :2] = np.nan
    pixels[1, 2, 0] = np.inf
    pixels[1, 2, 2] = -np.inf
    pixels[3, 5, 3] = np.nan
    (picture,) = open_source(write_image("a.exr", pixels)).samples(1)
    picture = picture.at_range("full")

    assert (picture.nan_count, picture.infinity_count) == (3, 2)
    assert np.array_equal(picture.non_finite, ~np.isfinite(pixels[..., :3]))
    assert picture.signal()[0, 0] == pytest.approx([0, 0, 1])
    assert picture.signal()[1, 2] == pytest.approx([65504, 1, 0])
    assert np.isfinite(picture.alpha.plane.values).all()


def test_the_mask_of_nans_is_turned_with_the_picture():
    pixels = GREY.copy()
    pixels[0, 1, 2] = np.nan
    quarter_turn_clockwise = ("Orientation", 6)
    path = write_image("a.tif", pixels, attributes=[quarter_turn_clockwise])
    (picture,) = open_source(path).samples(1)
    assert np.array_equal(picture.non_finite, np.isnan(np.rot90(pixels, -1)))


def test_a_nan_is_found_in_a_sequence_that_starts_with_integers():
    write_image("shot.0001.tif", GREY, "uint16")
    write_image("shot.0002.tif", GREY * [1, np.nan, 1])
    first, second = open_source("shot.####.tif").pictures([1, 2])
    assert not first.had_non_finite
    assert first.non_finite is None
    assert second.nan_count == 4 * 6
    assert np.isfinite(second.signal()).all()


FFMPEG_8_1 = (62, 28, 103)
FFMPEG_9_1 = (63, 24, 100)


@pytest.mark.parametrize(
    ("encoder", "our_version", "is_warned"),
    [
        ("Lavc59.37.100 dnxhd", FFMPEG_8_1, False),
        ("Lavc63.1.102 dnxhd", FFMPEG_8_1, False),
        ("Lavc63.24.100 dnxhd", FFMPEG_8_1, True),
        ("Lavc63.1.102 dnxhd", FFMPEG_9_1, True),
        ("Lavc63.24.100 dnxhd", FFMPEG_9_1, False),
        ("DNxHR HQX", FFMPEG_8_1, True),
        ("DNxHR HQX", FFMPEG_9_1, True),
    ],
)
def test_dnxhr_hqx_gets_a_warning_unless_its_encoder_matches_our_decoder(
    monkeypatch, encoder, our_version, is_warned
):
    monkeypatch.setitem(av.library_versions, "libavcodec", our_version)
    flat("a.mov", frames=1, codec="dnxhr")
    ffmpeg("-i", "a.mov", "-c", "copy", "-metadata:s:v", f"encoder={encoder}", "b.mov")
    warnings = open_source("b.mov").info.warnings
    assert any("DNxHR HQX" in warning for warning in warnings) == is_warned


def test_inspect_warns_exactly_when_hqx_decodes_differently_from_its_encoder(cli):
    detail = np.random.default_rng(25).integers(300, 500, (1, 128, 256, 1)).repeat(3, axis=-1)
    write_clip("a.mov", detail, "dnxhr")
    planes = np.frombuffer(ffmpeg("-i", "a.mov", "-f", "rawvideo", "-"), "<u2")
    luma_in_ffmpeg = planes[: 128 * 256].reshape(128, 256)

    (picture,) = open_source("a.mov").pictures([1])
    difference = np.abs(1023 * picture.signal()[..., 1] - luma_in_ffmpeg).max()
    assert ("DNxHR HQX" in cli("inspect", "a.mov").err) == (difference > 1)


def test_our_own_dnxhr_and_other_dnxhr_profiles_get_no_warning(cli):
    flat("a.mxf", frames=1, codec="dnxhr444")
    cli("convert", "a.mxf", "--out", "b.mov", "--codec", "dnxhr", "--to", "nlog")
    assert open_source("a.mxf").info.warnings == ()
    assert open_source("b.mov").info.warnings == ()
