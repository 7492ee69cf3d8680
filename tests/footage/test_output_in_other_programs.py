"""The tags and levels of converted files, as other programs read them."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import reference as ref
from clips import ffmpeg, flat, probe, probe_picture, read_clip, write_clip
from reference import read_image, write_image

from nlog_ocio.footage.reading.clip import Clip
from nlog_ocio.footage.source import ReadOptions

PQ = ("--display", "Rec.2100-PQ - Display")
# A picture of four vertical bars, each 64 pixels wide, in N-Log code values.
BAR_CODES = np.array([[500, 372, 300], [300, 480, 350], [330, 350, 520], [372, 372, 372]])
BARS = np.repeat(BAR_CODES, 64, axis=0) * np.ones((128, 1, 1))
BAR_CENTRES = np.s_[64, 32::64]
BT709_LUMA_WEIGHTS = [0.2126, 0.7152, 0.0722]


def png_header(path):
    """Return the chunks of a PNG that come before its pixels."""
    return Path(path).read_bytes().partition(b"IDAT")[0]


def mastering_display(path):
    """Return the red x, green y, white x and peak nits of a movie's HDR10 metadata."""
    report = probe(path, "-show_frames", "-read_intervals", "%+#1")
    keys = ("red_x", "green_y", "white_point_x", "max_luminance")
    for section in report["streams"] + report["frames"]:
        for side_data in section.get("side_data_list", []):
            if "max_luminance" in side_data:
                return [float(Fraction(side_data[key])) for key in keys]
    return None


def test_ffmpeg_reads_our_pq_dnxhr_with_the_right_matrix(cli):
    write_image("a.tif", BARS / 1023)
    cli("convert", "a.tif", "--out", "b.png", *PQ)
    cli("convert", "a.tif", "--out", "b.mov", *PQ, "--codec", "dnxhr")
    ffmpeg("-i", "b.mov", "-vf", "zscale,format=gbrp16le", "c.png")
    code_errors = 1023 * np.abs(read_image("c.png") - read_image("b.png"))
    assert code_errors[BAR_CENTRES].max() < 2


@pytest.mark.parametrize("name", ["a.mov", "a.mxf", "a.mkv"])
def test_we_read_bt2020_dnxhr_from_ffmpeg_with_the_right_matrix(cli, name):
    tags = {"colorspace": "bt2020nc", "color_primaries": "bt2020", "color_trc": "bt2020-10"}
    write_clip(name, [BARS], "dnxhr", matrix="bt2020nc", tags=tags)
    cli("convert", name, "--out", "b.tif", "--to", "nlog")
    assert 1023 * read_image("b.tif")[BAR_CENTRES] == pytest.approx(BAR_CODES, abs=2)


@pytest.mark.parametrize(
    ("options", "primaries_and_transfer", "has_srgb_chunk", "is_wide_gamut"),
    [
        ([], (1, 1), False, False),
        (["--to", "nlog"], (), False, False),
        (["--display", "srgb"], (1, 13), True, False),
        (["--display", "Display P3 - Display"], (12, 13), False, True),
        (PQ, (9, 16), False, True),
    ],
)
def test_a_png_is_tagged_and_formats_without_tags_get_a_warning(
    cli, options, primaries_and_transfer, has_srgb_chunk, is_wide_gamut
):
    write_image("a.tif", BARS / 1023)
    assert cli("convert", "a.tif", "--out", "b.png", *options).err == ""
    header = png_header("b.png")
    assert tuple(header.partition(b"cICP")[2][:2]) == primaries_and_transfer
    assert (b"\x01sRGB" in header) == has_srgb_chunk
    for out in ("b.jpg", "b.tif"):
        warnings = cli("convert", "a.tif", "--out", out, *options).err
        assert (".png" in warnings) == is_wide_gamut


def test_gamma_2_6_is_not_tagged_as_another_curve(cli):
    write_image("a.tif", BARS / 1023)
    for out in ("b.mov", "b.png", "b.tif"):
        cinema = ("--display", "Gamma 2.6 P3-D65 - Display")
        assert "No standard tag" in cli("convert", "a.tif", "--out", out, *cinema).err
    stream = probe_picture("b.mov")
    assert stream["color_primaries"] == "smpte432"
    assert stream.get("color_transfer", "unknown") == "unknown"


def test_the_reel_is_in_the_timecode_track_of_a_mov_but_only_a_plain_tag_in_an_mp4(cli):
    """The manual states this limit, which comes from FFmpeg."""
    flat("a.mov", more=("-timecode", "10:00:00:00", "-metadata:s:v", "reel_name=A001"))
    for out, reel_in_track in (("b.mov", "A001"), ("b.mp4", None)):
        cli("convert", "a.mov", "--out", out)
        report = probe(out, "-show_format")
        _, timecode_track = report["streams"]
        assert timecode_track["tags"].get("reel_name") == reel_in_track
        assert report["format"]["tags"]["reel_name"] == "A001"


def test_the_shipped_test_chart_is_not_tagged_as_srgb():
    assert b"sRGB" not in png_header(ref.LUTS / "nlog_chart.png")


@pytest.mark.parametrize(
    ("out", "codec"), [("b.mp4", None), ("b.mp4", "h264"), ("b.mov", None), ("b.mov", "dnxhr")]
)
def test_pq_gets_a_mastering_display_and_finished_pq_keeps_its_own(cli, out, codec):
    def converted_mastering_display(source):
        codec_option = ("--codec", codec) if codec else ()
        cli("convert", source, *PQ, "--out", out, *codec_option)
        if codec != "h264":
            return mastering_display(out)
        # An older ffprobe does not read it from H.264, so ffmpeg moves it into a container.
        ffmpeg("-i", out, "-c:v", "ffv1", "c.mkv")
        return mastering_display("c.mkv")

    assert converted_mastering_display(flat("a.mov")) == pytest.approx([0.68, 0.69, 0.3127, 1000])

    rec2020_view = ("--view", "ACES 2.0 - HDR 1000 nits (Rec.2020)")
    cli("convert", "a.mov", *PQ, *rec2020_view, "--out", "wide.mp4")
    assert converted_mastering_display("wide.mp4") == pytest.approx([0.708, 0.797, 0.3127, 1000])


def test_full_range_log_in_prores_gets_a_warning_that_hosts_stretch_it(cli):
    command = ("convert", flat("a.mov"), "--out", "b.mov", "--to", "nlog")
    assert "stretch" in cli(*command).err
    assert cli(*command, "--codec", "h265").err == ""
    assert cli(*command, "--out-levels", "legal").err == ""


@pytest.mark.parametrize(
    ("name", "tolerance"), [("zip", 0), ("piz", 0), ("none", 0), ("DWAA", 0.01)]
)
def test_exr_compression(cli, name, tolerance):
    noise = np.random.default_rng(32).normal(0, 3, BARS.shape)
    write_image("a.tif", (BARS + noise) / 1023)
    cli("convert", "a.tif", "--out", "default.exr")
    cli("convert", "a.tif", "--out", "b.exr", "--compression", name)
    assert oiio.ImageBuf("b.exr").nativespec()["compression"].startswith(name.lower())
    assert np.abs(read_image("b.exr") / read_image("default.exr") - 1).mean() <= tolerance
    cli.refuses("convert", "a.tif", "--out", "b.png", "--compression", name, saying=".exr")


def test_first_frame_is_refused_for_a_movie(cli):
    write_image("a.tif", BARS / 1023)
    cli.refuses("convert", "a.tif", "--out", "b.mp4", "--first-frame", 1001, saying="####")


@pytest.mark.parametrize("codec", ["lossless420", "h264", "prores"])
@pytest.mark.parametrize("range_tag", ["pc", "tv"])
def test_the_scaler_of_ffmpeg_neither_clamps_nor_shifts(tmp_path, codec, range_tag):
    codes = np.random.default_rng(33).integers(0, 1024, (8, 16, 3))
    codes[0] = ref.grey([0, 4, 32, 63, 64, 65, 127, 372, 512, 800, 939, 940, 941, 1000, 1019, 1023])
    patches = codes.repeat(32, axis=0).repeat(32, axis=1)
    tags = {"range": range_tag, "colorspace": "bt709"}
    path = write_clip(tmp_path / "a.mov", [patches], codec, tags=tags)

    picture = next(Clip(path, ReadOptions()).pictures([1]))
    scaled_by_ffmpeg = picture.downscaled((256, 128))
    assert scaled_by_ffmpeg.size == (256, 128)
    code_errors = 1023 * np.abs(scaled_by_ffmpeg.signal() - picture.signal((256, 128)))
    assert code_errors[8::16, 8::16].max() < 0.1


@pytest.mark.parametrize("degrees", [0, 90])
def test_a_downscaled_movie_matches_a_downscaled_still(cli, degrees):
    rows, columns = np.indices((128, 256))
    waves = [400 + 80 * np.sin(columns / period + rows / 17) for period in (11, 14, 19)]
    write_clip("unrotated.mov", [np.dstack(waves)], "lossless420")
    ffmpeg("-display_rotation", degrees, "-i", "unrotated.mov", "-c", "copy", "a.mov")
    for out in ("b.mov", "b.png"):
        cli("convert", "a.mov", "--out", out, "--view", "Video", "--width", 96)

    still = read_image("b.png")
    movie_frame = read_clip("b.mov", 96, len(still))[0]
    assert np.abs((movie_frame - still) @ BT709_LUMA_WEIGHTS).mean() < 0.002
