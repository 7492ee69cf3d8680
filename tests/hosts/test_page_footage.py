"""How lut-maker.html reads stills and clips: their pixels, their range and their metadata."""

import struct
import time
import zlib
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from browser import in_all_browsers, wait_until
from clips import as_nikon, ffmpeg, write_clip
from page_helpers import (
    BAR_CENTRES,
    BAR_CODES,
    BARS,
    FULL_RANGE_TAGS,
    GREY_ON_SCREEN,
    RANDOM_BYTES,
    write_still,
    write_still_from_bytes,
)
from playwright.sync_api import expect

pytestmark = pytest.mark.hosts
LEGAL_BARS = 64 + 876 * BARS / 1023
PNG_GREY = 0
PNG_RGB = 2


def png_chunk(name, data):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def png_file(width, height, bit_depth, colour_type, rows, *extra_chunks):
    """Return the bytes of a PNG. Each row in `rows` starts with a filter byte."""
    header = struct.pack(">IIBBBBB", width, height, bit_depth, colour_type, 0, 0, 0)
    chunks = [
        png_chunk(b"IHDR", header),
        *extra_chunks,
        png_chunk(b"IDAT", zlib.compress(rows)),
        png_chunk(b"IEND", b""),
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)


def linear_icc_profile():
    """Return an ICC profile with sRGB's primaries and a linear curve."""
    d50_white = struct.pack(">3i", 63190, 65536, 54061)
    primaries = {b"r": (28578, 14581, 912), b"g": (25241, 46981, 6362), b"b": (9376, 3972, 46799)}
    tag_size = 20
    tags = {b"wtpt": b"XYZ \0\0\0\0" + d50_white}
    for channel, xyz in primaries.items():
        tags[channel + b"XYZ"] = b"XYZ \0\0\0\0" + struct.pack(">3i", *xyz)
        tags[channel + b"TRC"] = b"curv".ljust(tag_size, b"\0")

    data_start = 132 + 12 * len(tags)
    tag_table = len(tags).to_bytes(4)
    for index, name in enumerate(tags):
        tag_table += name + struct.pack(">II", data_start + tag_size * index, tag_size)

    header = struct.pack(">I4xI", data_start + tag_size * len(tags), 0x02100000)
    header += b"mntrRGB XYZ " + bytes(12) + b"acsp"
    header = (header.ljust(68, b"\0") + d50_white).ljust(128, b"\0")
    return header + tag_table + b"".join(tags.values())


def bar_codes_before_the_lut(maker):
    """Return the code values that the page takes the four bars to have."""
    maker.set("wipe", 1)
    return 1023 * maker.preview()[72, BAR_CENTRES]


@in_all_browsers
def test_the_page_opens_on_the_sample_through_the_video_view(maker):
    sample = ref.read_image(ref.ROOT / "src/nlog_ocio/page/web/sample.jpg")
    assert ref.ciede2000(maker.open().preview(), ref.video_view(sample * 1023)).mean() < 0.5
    bright_waveform_values = maker.run("""() => {
        const waveform = document.getElementById("waveform").getContext("2d");
        return waveform.getImageData(70, 0, 600, 340).data.filter(value => value > 200).length;
    }""")
    assert bright_waveform_values > 10_000


def test_the_sample_is_the_same_scene_in_either_log(maker):
    as_nlog = maker.open().preview()
    as_log3g10 = maker.open("from=log3g10").preview()
    assert np.abs(as_nlog - as_log3g10).mean() < 0.005


@in_all_browsers
def test_the_wipe_shows_a_still_without_colour_management(maker):
    rows = b"".join(b"\0" + np.uint8(row).tobytes() for row in RANDOM_BYTES)
    linear_rec2020 = png_chunk(b"cICP", bytes([9, 8, 0, 1]))
    linear_gamma = png_chunk(b"gAMA", struct.pack(">I", 100_000))
    Path("a.png").write_bytes(png_file(64, 36, 8, PNG_RGB, rows, linear_rec2020, linear_gamma))
    after_lut = maker.open().load("a.png").preview()
    maker.set("wipe", 0.5)
    expected = np.hstack([RANDOM_BYTES[:, :32] / 255, after_lut[:, 32:]])
    assert maker.preview() == pytest.approx(expected, abs=1e-6)


@in_all_browsers
def test_an_icc_profile_is_never_applied(maker):
    profile = linear_icc_profile()
    rows = (b"\0" + bytes([93]) * 48) * 16
    profile_chunk = png_chunk(b"iCCP", b"a\0\0" + zlib.compress(profile))
    Path("a.png").write_bytes(png_file(16, 16, 8, PNG_RGB, rows, profile_chunk))

    jpeg = Path(write_still_from_bytes(np.full((16, 16, 3), 93), "a.jpg")).read_bytes()
    segment_data = b"ICC_PROFILE\0\1\1" + profile
    profile_segment = b"\xff\xe2" + (len(segment_data) + 2).to_bytes(2) + segment_data
    Path("a.jpg").write_bytes(jpeg[:2] + profile_segment + jpeg[2:])

    for name in ("a.png", "a.jpg"):
        maker.open().load(name).set("wipe", 1)
        assert maker.preview() == pytest.approx(93 / 255, abs=1e-6)


def test_a_file_that_is_too_large_or_not_a_picture_is_refused(chromium):
    Path("huge.png").write_bytes(png_file(10_000, 9000, 1, PNG_GREY, bytes(1251 * 9000)))
    expect(chromium.open().load("huge.png").message).to_contain_text("80 megapixels")

    Path("notes.txt").write_text("hello", encoding="utf-8")
    expect(chromium.open().load("notes.txt").message).to_contain_text("PNG or a JPEG")

    with open("huge.cube", "wb") as file:
        file.truncate(257 * 2**20)
    chromium.page.set_input_files("#look-file", "huge.cube")
    expect(chromium.message).to_contain_text("256 MB")


def test_the_last_of_two_quick_drops_wins(maker):
    slow_files = [write_clip("slow.mp4", [BARS] * 9, "h264"), ref.write_cube("slow.cube", abs, 40)]
    last_files = [write_still([[[372] * 3] * 8], "last.png"), ref.write_cube("last.cube", abs, 2)]
    maker.open().drop(*slow_files, *last_files)
    wait_until(lambda: maker.text("picture-name") == "last.png")
    # Give the slow files time to finish loading.
    time.sleep(1.5)
    assert maker.text("picture-name") == "last.png"
    assert maker.text("look-name") == "last.cube"


@pytest.mark.parametrize(
    ("stored_codes", "phrase"),
    [
        pytest.param(BARS, "its pixels confirm", id="full"),
        pytest.param((BARS - 64) / 876 * 1023, "940", id="stretched"),
    ],
)
def test_the_range_of_a_still_is_detected(maker, stored_codes, phrase):
    maker.open().load(write_still(stored_codes))
    assert phrase in maker.text("levels-note")
    assert bar_codes_before_the_lut(maker) == pytest.approx(BAR_CODES, abs=5)
    maker.set("picture-levels", "recorded")
    assert bar_codes_before_the_lut(maker) == pytest.approx(stored_codes[0, ::64], abs=2.1)


def test_legal_range_is_suggested_for_a_still_but_not_applied(maker):
    maker.open().load(write_still(LEGAL_BARS))
    assert 'choose "Legal range"' in maker.text("levels-note")
    assert bar_codes_before_the_lut(maker) == pytest.approx(LEGAL_BARS[0, ::64], abs=2.1)
    maker.set("picture-levels", "squeezed")
    assert bar_codes_before_the_lut(maker) == pytest.approx(BAR_CODES, abs=5)


def test_flare_does_not_change_the_exposure_that_a_grey_card_gives(chromium):
    # This much flare, about 1%, lifts black to where a legal-range copy has it.
    flare = ref.to_linear(173)
    scene = np.maximum(ref.to_linear(BARS), 0) + flare
    chromium.open().load(write_still(ref.to_code(scene)))
    assert "may be a legal-range copy" in chromium.text("levels-note")
    chromium.click("#is-card")
    chromium.click("#pick")
    chromium.point_at(0.375, 0.5, click=True)
    expected_stops = np.log2(0.18 / (0.18 + flare))
    assert float(chromium.value("exposure")) == pytest.approx(expected_stops, abs=0.03)


def test_a_dim_still_is_described_by_its_darkest_part(chromium):
    chromium.open().load(write_still(np.full((16, 16, 3), 221)))
    assert "code value 221, which fits both" in chromium.text("levels-note")


@in_all_browsers
def test_a_clip_is_read_with_its_own_range_and_matrix(maker):
    clips = {
        "tagged": {"tags": FULL_RANGE_TAGS},
        "partly_tagged": {},
        "no_range_tag": {"tags": {"colorspace": "bt709"}},
        "legal": {"legal": True},
        "bt2020_primaries": {"tags": FULL_RANGE_TAGS | {"color_primaries": "bt2020"}},
    }
    maker.open()
    for name, options in clips.items():
        maker.load(write_clip(f"{name}.mp4", [BARS] * 3, "h264", **options))
        assert ("Read as legal range" in maker.text("levels-note")) == (name == "legal"), name
        assert bar_codes_before_the_lut(maker) == pytest.approx(BAR_CODES, abs=9), name


def test_a_matrix_tag_is_followed_without_a_transfer_tag(maker):
    # Firefox is left out because it converts clips to RGB itself, which the page warns about.
    # The wrong matrix moves this colour by more than 20 code values.
    green = np.array([250, 650, 300])
    bars = BARS.copy()
    bars[:, 128:192] = green
    maker.open()
    for matrix in ("bt2020nc", "smpte170m"):
        maker.load(write_clip(f"{matrix}.mp4", [bars] * 3, "h264", matrix=matrix))
        assert bar_codes_before_the_lut(maker)[2] == pytest.approx(green, abs=9), matrix


@in_all_browsers
def test_a_dim_clip_is_not_taken_for_a_legal_range_copy(maker):
    dim_bars = np.maximum(BARS, 173)
    clips = {
        "fully_tagged": (FULL_RANGE_TAGS, "as it is tagged"),
        "partly_tagged": ({"range": "pc", "colorspace": "bt709"}, "as it is tagged"),
        "untagged": ({}, "may be a legal-range copy"),
    }
    maker.open()
    for name, (tags, phrase) in clips.items():
        maker.load(write_clip(f"{name}.mp4", [dim_bars] * 3, "h264", tags=tags))
        assert phrase in maker.text("levels-note"), name
        greys = bar_codes_before_the_lut(maker)[:2]
        assert greys == pytest.approx(dim_bars[0, :128:64], abs=5), name


@pytest.mark.parametrize("maker", ["webkit", "firefox"], indirect=True)
def test_a_dim_10_bit_clip_that_the_browser_stretches_without_saying_so(maker):
    dim_bars = np.maximum(BARS, 173)
    maker.open().load(write_clip("a.mp4", [dim_bars] * 3, "h265"))
    assert "assumes that this browser stretched" in maker.text("levels-note")
    assert bar_codes_before_the_lut(maker)[:2] == pytest.approx(dim_bars[0, :128:64], abs=5)


def test_a_legal_range_copy_with_a_full_range_tag_can_be_corrected(maker):
    maker.open().load(write_clip("a.mp4", [BARS] * 3, "h264", legal=True, tags=FULL_RANGE_TAGS))
    assert "as it is tagged" in maker.text("levels-note")
    maker.set("picture-levels", "squeezed")
    assert bar_codes_before_the_lut(maker) == pytest.approx(BAR_CODES, abs=9)


@pytest.mark.parametrize("legal", [False, True])
@pytest.mark.parametrize("missing_api", ["VideoFrame.prototype.copyTo", "window.VideoFrame"])
def test_a_clip_in_a_browser_that_gives_only_rgb(chromium, legal, missing_api):
    tags = FULL_RANGE_TAGS | {"range": "tv"}
    chromium.open().run(f"() => {{ delete {missing_api} }}")
    chromium.load(write_clip("a.mp4", [BARS] * 3, "h264", legal=legal, tags=tags))
    assert ("above 940" in chromium.text("levels-note")) != legal
    assert bar_codes_before_the_lut(chromium) == pytest.approx(BAR_CODES, abs=9)


@in_all_browsers
def test_a_clip_can_be_scrubbed_and_shows_its_time(maker):
    orange = [600, 450, 300]
    frames = [np.full((72, 128, 3), 372)] * 12 + [np.full((72, 128, 3), orange)] * 12
    maker.open().load(write_clip("a.mp4", frames, "h264"))
    assert maker.preview()[9, 9] == pytest.approx(GREY_ON_SCREEN, abs=0.015)
    maker.set("scrub", 0.9)
    wait_until(lambda: maker.text("time") == "0:00.90")
    assert maker.preview()[9, 9] == pytest.approx(ref.video_view(orange), abs=0.03)


@in_all_browsers
def test_nikon_metadata_sets_the_log(maker):
    log3g10_grey = np.full((72, 128, 3), 341)
    clip = write_clip("a.mp4", [log3g10_grey] * 2, "h264", tags=FULL_RANGE_TAGS)
    # The page must not read a whole clip into memory.
    maker.open().run("() => { File.prototype.arrayBuffer = null }")
    maker.load(as_nikon(clip, "RWGLOG3G10"))
    wait_until(lambda: "from=rl3g10_rwg" in maker.fragment())
    assert maker.preview()[9, 9] == pytest.approx(GREY_ON_SCREEN, abs=0.015)

    maker.load(as_nikon(write_clip("b.mov", [np.maximum(BARS, 300)] * 2, "h264"), "STANDARD"))
    wait_until(lambda: "finished picture" in maker.text("message"))


def test_a_picture_control_is_weighed_against_the_tags_and_the_pixels(chromium):
    plain = np.full((72, 128, 3), 470)
    rec2020 = FULL_RANGE_TAGS | {"color_primaries": "bt2020"}
    hlg = rec2020 | {"color_trc": "arib-std-b67"}
    cases = [
        # The Picture Control, its base, the frame, the colour tags, and what the page must say.
        ("STANDARD", "STANDARD", plain, rec2020, "looks like N-Log, because it is tagged BT.2020"),
        ("STANDARD", "STANDARD", BARS, None, "looks like N-Log, because its shadows"),
        ("Analog400", "STANDARD", plain, None, "It is a finished picture"),
        ("MyLog", "FLAT", plain, None, "which this page does not know"),
        ("N-Log", "NEUTRAL", plain, None, "primaries differ"),
        ("N-Log", "NEUTRAL", plain, rec2020, "tagged BT.2020, as real N-Log is"),
        ("RWGLOG3G10", "RWGLOG3G10", plain, hlg, "tagged HLG"),
    ]
    chromium.open()
    for number, (name, base, frame, tags, phrase) in enumerate(cases):
        clip = write_clip(f"{number}.mov", [frame] * 2, "h264", tags=tags)
        chromium.load(as_nikon(clip, name, base))
        expect(chromium.message).to_contain_text(phrase)
        assert chromium.value("from") == "nlog"


def test_a_blank_frame_is_reported_and_the_previous_picture_stays(maker):
    before = maker.open().preview()
    maker.run("""() => {
        const original = createImageBitmap;
        createImageBitmap = () => original(new ImageData(8, 8));
    }""")
    maker.load(write_clip("a.mp4", [BARS] * 2, "h264"))
    assert "blank" in maker.text("message")
    assert np.array_equal(maker.preview(), before)


def test_h265_that_the_browser_cannot_play_gets_advice(chromium):
    silent_clip = write_clip("a.mov", [BARS] * 2)
    ffmpeg("-i", silent_clip, "-f", "lavfi", "-i", "sine=d=1", "-c:v", "copy", "b.mov")
    assert "proxy" in chromium.open().load("b.mov").text("message")
