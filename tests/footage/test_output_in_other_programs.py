"""Our files' tags and levels, in other programs."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import reference as ref
from clips import ffmpeg, flat, probe, read_clip, write_clip
from reference import read_image, write_image

PQ = ("--display", "Rec.2100-PQ - Display")
COLOURS = np.array([[500, 372, 300], [300, 480, 350], [330, 350, 520], [372, 372, 372]])
BARS = np.repeat(COLOURS, 64, axis=0) * np.ones((128, 1, 1))


def test_pq_in_dnxhr_reads_right_in_ffmpeg(cli):
    write_image("a.tif", BARS / 1023)
    for out, more in (("b.png", []), ("b.mov", ["--codec", "dnxhr"])):
        cli("convert", "a.tif", "--out", out, *PQ, *more)
    ffmpeg("-i", "b.mov", "-vf", "zscale,format=gbrp16le", "c.png")
    assert 1023 * np.abs(read_image("c.png") - read_image("b.png"))[64, 32::64].max() < 2


@pytest.mark.parametrize("name", ["a.mov", "a.mxf", "a.mkv"])
def test_we_read_ffmpeg_s_bt2020_dnxhr_right(cli, name):
    tags = {"colorspace": "bt2020nc", "color_primaries": "bt2020", "color_trc": "bt2020-10"}
    write_clip(name, [BARS], "dnxhr", matrix="bt2020nc", tags=tags)
    cli("convert", name, "--out", "b.tif", "--to", "nlog")
    assert 1023 * read_image("b.tif")[64, 32::64] == pytest.approx(COLOURS, abs=2)


@pytest.mark.parametrize(
    ("words", "numbers", "says_srgb"),
    [
        ([], (1, 1), False),
        (["--to", "nlog"], None, False),
        (["--display", "srgb"], (1, 13), True),
        (["--display", "Display P3 - Display"], (12, 13), False),
        (PQ, (9, 16), False),
    ],
)
def test_a_png_says_what_it_holds_and_the_others_warn(cli, words, numbers, says_srgb):
    write_image("a.tif", BARS / 1023)
    assert cli("convert", "a.tif", "--out", "b.png", *words).err == ""
    data = Path("b.png").read_bytes().partition(b"IDAT")[0]
    assert (tuple(data.partition(b"cICP")[2][:2]) or None) == numbers
    assert (b"\x01sRGB" in data) == says_srgb
    for out in ("b.jpg", "b.tif"):
        is_wide = bool(numbers) and numbers[0] != 1
        assert (".png" in cli("convert", "a.tif", "--out", out, *words).err) == is_wide


def test_the_shipped_chart_does_not_say_srgb():
    assert b"sRGB" not in (ref.LUTS / "nlog_chart.png").read_bytes().partition(b"IDAT")[0]


@pytest.mark.parametrize("out", ["b.mp4", "b.mp4 --codec h264", "b.mov", "b.mov --codec dnxhr"])
def test_pq_has_hdr10_s_mastering_display_and_keeps_its_own(cli, out):
    def display(path):
        if "h264" in out:  # An older ffprobe does not read it from there.
            ffmpeg("-i", path, "-c:v", "ffv1", path := "c.mkv")
        found = probe(path, "-show_frames", "-read_intervals", "%+#1")
        sides = [
            side
            for each in found["streams"] + found["frames"]
            for side in each.get("side_data_list", [])
        ]
        side = next(side for side in sides if "max_luminance" in side)
        return [
            float(Fraction(side[key]))
            for key in ("red_x", "green_y", "white_point_x", "max_luminance")
        ]

    cli("convert", flat("a.mov"), *PQ, "--out", *out.split())
    assert display(out.split()[0]) == pytest.approx([0.68, 0.69, 0.3127, 1000])
    wide = ("--view", "ACES 2.0 - HDR 1000 nits (Rec.2020)")
    cli("convert", "a.mov", *PQ, *wide, "--out", "wide.mp4")
    cli("convert", "wide.mp4", *PQ, "--out", *out.split())
    assert display(out.split()[0]) == pytest.approx([0.708, 0.797, 0.3127, 1000])


def test_a_log_in_prores_is_said_to_be_stretched_by_hosts(cli):
    words = ("convert", flat("a.mov"), "--out", "b.mov", "--to", "nlog")
    assert "stretch" in cli(*words).err
    assert cli(*words, "--codec", "h265").err == cli(*words, "--out-levels", "legal").err == ""


@pytest.mark.parametrize(("name", "slack"), [("zip", 0), ("piz", 0), ("none", 0), ("DWAA", 0.01)])
def test_compression(cli, name, slack):
    write_image("a.tif", (BARS + np.random.default_rng(32).normal(0, 3, BARS.shape)) / 1023)
    cli("convert", "a.tif", "--out", "plain.exr")
    cli("convert", "a.tif", "--out", "b.exr", "--compression", name)
    assert oiio.ImageBuf("b.exr").nativespec()["compression"].startswith(name.lower())
    assert np.abs(read_image("b.exr") / read_image("plain.exr") - 1).mean() <= slack
    cli.refuses("convert", "a.tif", "--out", "b.png", "--compression", name, saying=".exr")
    cli.refuses("convert", "a.tif", "--out", "b.mp4", "--first-frame", 1001, saying="####")


@pytest.mark.parametrize("codec", ["lossless420", "h264", "prores"])
@pytest.mark.parametrize("tag", ["pc", "tv"])
def test_ffmpeg_s_scaler_neither_clamps_nor_shifts(tmp_path, codec, tag):
    from nlog_ocio.footage.reading.clip import Clip
    from nlog_ocio.footage.source import ReadOptions

    codes = np.random.default_rng(33).integers(0, 1024, (8, 16, 3))
    codes[0] = ref.grey([0, 4, 32, 63, 64, 65, 127, 372, 512, 800, 939, 940, 941, 1000, 1019, 1023])
    blocks = [codes.repeat(32, 0).repeat(32, 1)]
    path = write_clip(tmp_path / "a.mov", blocks, codec, tags={"range": tag, "colorspace": "bt709"})
    picture = next(Clip(path, ReadOptions()).pictures([1]))
    small = picture.downscaled((256, 128))
    assert small.size == (256, 128)
    errors = 1023 * np.abs(small.signal() - picture.signal((256, 128)))[8::16, 8::16]
    assert errors.max() < 0.1


@pytest.mark.parametrize("degrees", [0, 90])
def test_a_smaller_movie_is_the_smaller_still(cli, degrees):
    rows, columns = np.indices((128, 256))
    waves = [400 + 80 * np.sin(columns / period + rows / 17) for period in (11, 14, 19)]
    write_clip("flat.mov", [np.dstack(waves)], "lossless420")
    ffmpeg("-display_rotation", degrees, "-i", "flat.mov", "-c", "copy", "a.mov")
    for out in ("b.mov", "b.png"):
        cli("convert", "a.mov", "--out", out, "--view", "Video", "--width", 96)
    still = read_image("b.png")
    weights = [0.2126, 0.7152, 0.0722]
    assert np.abs((read_clip("b.mov", 96, len(still))[0] - still) @ weights).mean() < 0.002
