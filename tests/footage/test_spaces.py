"""How each input's colour space is detected, and how one recipe treats a mixed card."""

import struct
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from clips import as_nikon, ffmpeg, flat, picture_control, read_clip, write_clip
from reference import read_image, tree, write_image

import nlog_ocio

NLOG = "Nikon N-Log"
LOG3G10 = "Log3G10 REDWideGamutRGB"
SRGB = "sRGB - Display"
HLG = "Rec.2100-HLG - Display"
PQ = "Rec.2100-PQ - Display"
AS_709 = {"range": "pc", "colorspace": "bt709", "color_trc": "bt709", "color_primaries": "bt709"}
VIDEO_GREY = ref.video_view([372] * 3)[1]
CAMERA = [("Make", "NIKON CORPORATION"), ("Model", "NIKON Z 8")]


def grey(value):
    return np.full((36, 64, 3), value)


def chromaticities(gamut):
    space = ref.colour.RGB_COLOURSPACES[gamut]
    return "chromaticities", "float[8]", (*space.primaries.ravel(), *space.whitepoint)


def write_hdr_clip(path, transfer, code=400):
    tags = {"range": "tv", "colorspace": "bt2020nc", "color_primaries": "bt2020"}
    return flat(path, code, legal=True, matrix="bt2020nc", tags=tags | {"color_trc": transfer})


@pytest.fixture
def mixed_card(cli):
    """Write 18% grey as N-Log, as its proxy and as Log3G10, and then a finished picture."""
    as_nikon(flat("mixed/DSC_0001.MOV"), "N-LOG")
    as_nikon(flat("mixed/DSC_0002.MP4", tags=AS_709), "N-LOG")
    as_nikon(flat("mixed/DSC_0003.MOV", 341), "RWGLOG3G10")
    as_nikon(flat("mixed/DSC_0004.MOV", 470), "STANDARD")


def test_every_clip_of_a_mixed_card_gives_correct_dailies(cli, mixed_card):
    result = cli("convert", "mixed", "--out", "dailies/{name}.mp4", "--view", "Video")
    greys = [read_clip(path, 256, 128).mean() for path in sorted(Path("dailies").iterdir())]
    assert greys == pytest.approx([VIDEO_GREY] * 3 + [470 / 1023], abs=0.002)
    assert result.err == ""
    assert LOG3G10 in result.out
    assert "STANDARD" in result.out
    assert result.out.endswith("4 written, 0 skipped, 0 refused.\n")


def test_a_finished_picture_is_refused_as_a_plate_and_the_rest_are_converted(cli, mixed_card):
    result = cli("convert", "mixed", "--out", "p/{name}.exr", "--frames", 1, status=2)
    assert sorted(tree("p")) == ["DSC_0001.exr", "DSC_0002.exr", "DSC_0003.exr"]
    for plate in Path("p").iterdir():
        assert read_image(plate) == pytest.approx(0.18, abs=1e-3)
    (line,) = result.err.splitlines()
    assert "DSC_0004" in line
    assert "--from rec709" in line
    assert "3 written" in result.out
    cli("convert", "mixed/DSC_0004.MOV", "--out", "a.exr", "--frames", 1, "--from", "rec709")
    assert read_image("a.exr") == pytest.approx((470 / 1023) ** 2.4, abs=1e-3)


@pytest.mark.parametrize("maker", ["nlog", "log3g10", "someone else"])
def test_one_look_is_right_for_the_whole_card(cli, mixed_card, maker):
    look = ref.LUTS / f"{maker}_to_rec709_video_33.cube"
    if maker == "someone else":
        look = ref.write_cube("a.cube", lambda signal: ref.video_view(1023 * signal), 33)
    options = ("--out", "{name}.png", "--frames", 1, "--look", look, "--display-look")
    warnings = cli("convert", "mixed", *options).err
    greys = [read_image(f"DSC_000{number}.png").mean() for number in (1, 3)]
    assert greys == pytest.approx([VIDEO_GREY] * 2, abs=0.003)
    assert "DSC_0004" in warnings
    assert ("a look is assumed to expect N-Log" in warnings) == (maker == "someone else")
    cli("preview", "mixed/DSC_0003.MOV", "a.png", "--lut", look)
    assert np.sum(np.abs(read_image("a.png")[..., 1] - VIDEO_GREY) < 0.005) >= 2 * 720 * 360


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be", "utf-8-sig"])
def test_our_lut_header_is_read_in_any_text_encoding(cli, mixed_card, encoding):
    text = (ref.LUTS / "log3g10_to_rec709_video_33.cube").read_text("utf-8")
    Path("a.cube").write_text(text, encoding, newline="\r\n")
    options = ("--out", "a.png", "--frames", 1, "--look", "a.cube", "--display-look")
    assert cli("convert", "mixed/DSC_0003.MOV", *options).err == ""
    assert read_image("a.png").mean() == pytest.approx(VIDEO_GREY, abs=0.003)


def test_an_override_names_the_colour_space_that_the_file_states(cli):
    write_image("a.tif", np.full((8, 8, 3), 0.4))
    cli("convert", "a.tif", "--out", "ours.tif", "--to", "ACEScct")
    report = cli("convert", "ours.tif", "--out", "b.exr", "--from", "nlog").out
    assert 'although nlog-ocio wrote it as "ACEScct"' in report

    write_image("plate.exr", np.full((8, 8, 3), 0.18), attributes=[chromaticities("ACES2065-1")])
    report = cli("convert", "plate.exr", "--out", "c.exr", "--from", "ACEScg").out
    assert 'although its chromaticities are those of "ACES2065-1"' in report


def test_the_from_option_overrides_metadata(cli, mixed_card):
    result = cli("convert", "mixed/DSC_0003.MOV", "--out", "a.exr", "--frames", 1, "--from", "nlog")
    assert "although its metadata" in result.out
    recipe = nlog_ocio.Recipe(source=NLOG)
    assert recipe == nlog_ocio.Recipe()
    nlog_ocio.convert("mixed/DSC_0003.MOV", "b.exr", recipe, frames=(1, 1))
    for name in ("a.exr", "b.exr"):
        assert read_image(name) == pytest.approx(float(ref.to_linear(341)), abs=1e-3)
    report = cli("inspect", "mixed/DSC_0001.MOV", "--from", "rl3g10_rwg", "--json").json
    expected = np.log2(ref.colour.models.log_decoding_Log3G10(372 / 1023) / 0.18)
    assert (report["space"], report["median_stops"]) == (LOG3G10, pytest.approx(expected, abs=0.01))


def test_inspect_gives_a_table_and_each_piece_of_advice_once(cli, mixed_card):
    reports = cli("inspect", "mixed", "--json").json
    assert [report["space"] for report in reports] == [NLOG, NLOG, LOG3G10, ref.REC1886]
    assert [report["median_stops"] for report in reports[:3]] == pytest.approx([0] * 3, abs=0.01)
    text = cli("inspect", "mixed").out
    assert text.count("DSC_000") == 4
    assert text.count("Data Levels") == 1
    for name in ("DSC_0003.MOV", "DSC_0004.MOV"):
        assert "N-Log" not in cli("inspect", f"mixed/{name}").out
    patch = cli("inspect", "mixed/DSC_0003.MOV", "--at", "9,9", "--json").json["patch"]
    assert patch["stops"] == pytest.approx(0, abs=0.01)


def test_a_contact_sheet_shows_each_input_from_its_own_space(cli, mixed_card):
    write_hdr_clip("mixed/DSC_0005.MOV", "arib-std-b67", 0.38 * 1023)
    Path("mixed/DSC_0006.MOV").write_text("junk", encoding="utf-8")
    assert "DSC_0006" in cli("preview", "mixed", "sheet.png", status=2).err
    values, counts = np.unique(read_image("sheet.png")[..., 1], return_counts=True)
    # All five readable clips show 18% grey, each in a tile of 400 by 200 pixels.
    tiles = counts[np.abs(values - VIDEO_GREY) < 0.012].sum() / (400 * 200)
    assert tiles == pytest.approx(5, abs=0.05)


def test_a_contact_sheet_has_24_inputs_on_a_page(cli):
    for number in range(25):
        write_image(f"photos/DSC_{number:04}.tif", grey(372 / 1023))
    pages = nlog_ocio.preview("photos", "sheet.png").pages
    assert pages == (Path("sheet.png"), Path("sheet_2.png"))
    assert all(map(Path.exists, pages))


def test_a_single_preview_follows_the_space(cli, mixed_card):
    assert "Video" in nlog_ocio.preview("mixed/DSC_0003.MOV", "a.png").panels
    assert np.mean(np.abs(read_image("a.png") - VIDEO_GREY) < 0.004) > 0.1
    assert "Video" not in nlog_ocio.preview("mixed/DSC_0004.MOV", "a.png").panels


@pytest.mark.parametrize(
    ("name", "base", "space", "warns"),
    [
        ("N-Log", "NEUTRAL", "Nikon N-Log (Picture Control)", False),
        ("My own", "FLAT", ref.REC1886, False),
        ("RICH TONE PORTRAIT", None, ref.REC1886, False),
        ("N-LOG2", None, NLOG, True),
        ("MyLog", "NEUTRAL", NLOG, True),
        ("FLATLOG", "FLAT", NLOG, True),
        ("S-Log3", "NEUTRAL", NLOG, True),
        ("Analog400", "STANDARD", ref.REC1886, False),
        ("ANALOG", "STANDARD", ref.REC1886, False),
        ("Travel Vlog", "VIVID", ref.REC1886, False),
        ("Biology", "NEUTRAL", ref.REC1886, False),
        ("Logan", "PORTRAIT", ref.REC1886, False),
    ],
)
def test_the_picture_control_name_selects_the_space(cli, name, base, space, warns):
    report = cli("inspect", as_nikon(flat("a.mov"), name, base), "--json")
    assert report.json["space"] == space
    assert (name in report.err) == warns


def test_the_picture_control_of_a_photo_is_read(cli):
    data = Path(write_image("a.jpg", grey(372 / 1023), "uint8", attributes=CAMERA)).read_bytes()
    assert cli("inspect", "a.jpg", "--json").json["space"] == SRGB

    # Insert a Nikon maker note, which is a small TIFF whose one tag is the Picture Control.
    note = b"Nikon\0\x02\x10\0\0II*\0" + struct.pack("<IHHHIII", 8, 1, 0x23, 7, 48, 26, 0)
    note += picture_control("N-Log", "NEUTRAL")
    Path("a.jpg").write_bytes(
        data[:2] + b"\xff\xe9" + (len(note) + 2).to_bytes(2) + note + data[2:]
    )
    assert cli("inspect", "a.jpg", "--json").json["space"] == "Nikon N-Log (Picture Control)"


@pytest.mark.parametrize(
    ("name", "attributes", "space"),
    [
        ("a.exr", [chromaticities("ACES2065-1")], "ACES2065-1"),
        ("a.exr", [chromaticities("ACEScg")], "ACEScg"),
        ("a.exr", [chromaticities("P3-D65")], "Linear P3-D65"),
        ("clip_nlog_rec709.tif", [], ref.REC1886),
        ("IMG_0001_applelog.tif", [], "Apple Log"),
        ("a.exr", [("colorInteropID", "lin_rec709_scene")], "Linear Rec.709 (sRGB)"),
        ("DSC_0001_nlog_acescg.0001.exr", [], "ACEScg"),
        ("a_acescg_to_lin_rec2020.exr", [], "Linear Rec.2020"),
        ("A001 S-Log3 S-Gamut3.Cine.tif", [], "S-Log3 S-Gamut3.Cine"),
        ("a_Log3G10.tif", [], LOG3G10),
        ("a_nlog_to_rec709.tif", [], ref.REC1886),
        ("my vlog of faces.tif", [], NLOG),
    ],
)
def test_a_still_names_its_space(cli, name, attributes, space):
    write_image(name, grey(0.36), attributes=attributes)
    report = cli("inspect", name, "--json")
    assert (report.json["space"], report.err) == (space, "")
    assert report.json["space_reason"]
    cli("convert", name, "--out", "own.png")
    cli("convert", name, "--out", "told.png", "--from", space)
    assert np.array_equal(read_image("own.png"), read_image("told.png"))


@pytest.mark.parametrize(
    ("name", "value", "attributes"),
    [
        ("a.exr", 0.18, []),
        ("a_nlog.exr", 0.18, []),
        ("a.exr", 0.18, [chromaticities("DCI-P3")]),
        ("a_acescg.exr", 0.18, [("colorInteropID", "vendor:lin_unheard_of_scene")]),
        ("a.tif", 4, []),
    ],
)
def test_linear_with_unknown_primaries_is_refused(cli, name, value, attributes):
    write_image(name, grey(value), attributes=attributes)
    for options in (["inspect"], ["convert", "--out", "b.png"]):
        cli.refuses(*options, name, saying=[name, "--from"])
    cli.refuses("preview", name, "b.png", saying=[name, "--from"])
    cli("convert", name, "--out", "b.exr", "--from", "ACEScg")
    assert read_image("b.exr") == pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize(("transfer", "display"), [("arib-std-b67", HLG), ("smpte2084", PQ)])
def test_hdr_passes_only_to_hdr(cli, transfer, display):
    as_nikon(write_hdr_clip("a.mov", transfer), "STANDARD")
    cli.refuses("convert", "a.mov", "--out", "b.mp4", saying=["a.mov", display])
    cli("convert", "a.mov", "--out", "b.mov", "--display", display)
    assert read_clip("b.mov", 256, 128, "bt2020nc").mean() == pytest.approx(400 / 1023, abs=0.002)


def test_hlg_becomes_pq_by_the_standard(cli):
    cli("convert", write_hdr_clip("a.mov", "arib-std-b67", 767), "--out", "b.mov", "--display", PQ)
    assert read_clip("b.mov", 256, 128, "bt2020nc").mean() == pytest.approx(0.58, abs=0.004)


def test_a_finished_picture_follows_its_range_tag_and_takes_only_display_looks(cli):
    as_nikon(flat("a.mov", 470, legal=True), "VIVID")
    half = ref.write_cube("half.cube", lambda rgb: rgb / 2)
    options = ("--exposure", 1, "--look", half, "--look", half, "--look-space", "rec709")
    assert "were not applied" in cli("convert", "a.mov", "--out", "b.mov", *options).err
    assert read_clip("b.mov", 256, 128).mean() == pytest.approx(235 / 1023, abs=0.002)


@pytest.mark.parametrize("config", [[], ["--config", ref.STUDIO_ACES1]])
def test_camera_jpegs_and_log3g10_convert_in_any_config(cli, mixed_card, config):
    write_image("a.jpg", grey(0.4), "uint8", attributes=CAMERA)
    assert cli("convert", "a.jpg", "--out", "b.png", *config).err == ""
    assert read_image("b.png") == pytest.approx(0.4, abs=1e-4)
    cli("convert", "mixed/DSC_0003.MOV", "--out", "b.exr", "--frames", 1, *config)
    assert read_image("b.exr") == pytest.approx(0.18, abs=1e-3)


def test_an_adobe_rgb_photo_gets_a_warning(cli):
    write_image("a.jpg", grey(0.4), "uint8", attributes=[*CAMERA, ("Exif:ColorSpace", 65535)])
    assert "Adobe RGB" in cli("convert", "a.jpg", "--out", "b.png").err


@pytest.mark.parametrize(
    ("out", "options"),
    [
        ("b.mp4", ["--view", "Video"]),
        ("b.png", ["--view", "Video"]),
        ("b.jpg", ["--view", "Video"]),
        ("b.exr", []),
        ("b_acescg.exr", ["--to", "ACEScg"]),
        ("b.tif", ["--to", "lin_rec709"]),
        ("b.mov", ["--to", "slog3_sgamut3"]),
        ("b.mov", ["--to", "nlog", "--out-levels", "legal"]),
        ("b.png", ["--view", "Video", "--out-levels", "legal"]),
        ("b.exr", ["--view", "Raw", "--saturation", "0.5"]),
    ],
)
def test_our_own_exports_are_never_decoded_twice(cli, out, options):
    cli("convert", flat("a.mov", frames=1), "--out", out, *options)
    assert cli("convert", out, "--out", "c.png", "--view", "Video").err == ""
    assert read_image("c.png").mean() == pytest.approx(VIDEO_GREY, abs=0.003)


def test_each_weak_sign_gets_its_own_warning(cli):
    write_image("a.png", grey(0.4), "uint8")
    write_image("a_slog3.tif", grey(0.4))
    write_image("red.png", grey([0.9, 0.3, 0.02]), "uint16")
    flat("a.mov", tags=AS_709)
    write_clip("b.mov", [grey(400)], "h264", tags={})
    ffmpeg("-i", flat("c.mkv"), "-c", "copy", "-metadata", "model=ILCE-7M3", "c.mov")
    evidence_by_name = {
        "a.png": "8-bit still",
        "a_slog3.tif": "slog3",
        "red.png": "below",
        "a.mov": "BT.709",
        "b.mov": "8 bits",
        "c.mov": "ILCE",
    }
    for name, evidence in evidence_by_name.items():
        report = cli("inspect", name, "--json")
        assert report.json["space"] == NLOG
        assert evidence in report.err
        assert "--from" in report.err
        assert cli("inspect", name, "--from", "nlog").err == ""


def test_a_linear_name_on_an_integer_still_is_obeyed_with_a_warning(cli):
    report = cli("inspect", write_image("a_acescg.tif", grey(0.18), "uint16"), "--json")
    assert report.json["space"] == "ACEScg"
    assert "integers" in report.err


def test_pq_with_p3_primaries_is_detected(cli):
    tags = {"range": "tv", "colorspace": "bt709", "color_primaries": "smpte432"}
    flat("a.mov", frames=1, legal=True, tags=tags | {"color_trc": "smpte2084"})
    report = cli("inspect", "a.mov", "--json")
    assert (report.json["space"], report.err) == ("ST2084-P3-D65 - Display", "")


def test_every_space_of_the_shipped_config_works_as_an_exr_id_and_in_from(cli):
    config = ref.load(ref.CONFIG)
    spaces = config.getColorSpaces(ocio.SEARCH_REFERENCE_SPACE_ALL, ocio.COLORSPACE_ALL)
    write_image("plain.tif", grey(0.4))
    checked = 0
    for space in spaces:
        ids = [alias for alias in space.getAliases() if alias.endswith(("_scene", "_display"))]
        if space.isData() or not ids:
            continue
        write_image("a.exr", grey(0.4), attributes=[("colorInteropID", ids[-1])])
        (by_id,) = nlog_ocio.inspect("a.exr")
        (by_option,) = nlog_ocio.inspect("plain.tif", source=space.getName())
        assert by_id.space == by_option.space == space.getName()
        assert by_id.median_stops == pytest.approx(by_option.median_stops, abs=0.02)
        checked += 1
    assert checked > 50
