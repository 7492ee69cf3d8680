"""`convert` on a whole card: proxies, clips of different sizes, and clipped highlights."""

from pathlib import Path

import numpy as np
import pytest
from clips import ffmpeg, flat, probe, read_clip, write_clip
from reference import read_image, tree, write_image

import nlog_ocio

ORIGINAL = Path("card", "DSC_0001.MOV")
TIMECODE = ("-timecode", "10:00:00:00")
DATE = ("-metadata", "creation_time=2026-10-05T10:00:00Z")
HALF_SIZE = ("-s", "128x64")


@pytest.fixture
def original(cli):
    return flat(ORIGINAL, frames=4, more=(*TIMECODE, *DATE))


def make_proxy(path, frames=4, codec="h264", more=(*HALF_SIZE, *TIMECODE, *DATE)):
    """Write a proxy. It is brighter than the original, so that an output shows its source."""
    return flat(path, 500, frames, codec, more=more)


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("DSC_0001.MP4", "h264", (*HALF_SIZE, *TIMECODE, *DATE)),
        ("DSC_0001.MP4", "h264", ()),  # It has the same size, but fewer bits.
        ("DSC_0001.MKV", "h265", HALF_SIZE),  # It is listed before the original.
        ("Proxy/DSC_0001.mov", "h264", HALF_SIZE),
    ],
)
def test_the_original_is_converted_and_its_proxy_is_reported(cli, original, name, codec, options):
    proxy = make_proxy(Path("card", name), codec=codec, more=options)
    outcome = cli("convert", "card", "--out", "out/{name}.##.exr")
    assert f"Skipped {proxy}, because it is a proxy of {original}" in outcome.out
    assert read_image("out/DSC_0001.01.exr") == pytest.approx(0.18, abs=1e-3)


def test_dailies_come_from_the_original_and_can_be_resumed(cli, original):
    make_proxy("card/DSC_0001.MP4")
    command = ("convert", "card", "--out", "out/{name}.mp4", "--skip-existing")
    assert "1 written" in cli(*command).out
    assert probe("out/DSC_0001.mp4")["streams"][0]["width"] == 256
    assert "1 skipped" in cli(*command).out


def test_without_on_skip_the_proxy_is_reported_in_the_notes(cli, original):
    make_proxy("card/DSC_0001.MP4")
    (result,) = nlog_ocio.convert("card", "out/{name}.mp4")
    assert result.source == original
    assert any("DSC_0001.MP4, because it is a proxy" in note for note in result.notes)


@pytest.mark.parametrize("name", ["DSC_0001.NEV", "DSC_0001.MOV"], ids=["raw", "damaged"])
def test_a_proxy_whose_original_is_refused_gets_a_warning(cli, name):
    make_proxy("card/DSC_0001.MP4")
    make_proxy("card/DSC_0002.MP4")
    Path("card", name).write_bytes(b"This is no clip.")
    outcome = cli("convert", "card", "--out", "out/{name}.mp4", status=2)
    (warning,) = [line for line in outcome.err.splitlines() if "may be a proxy" in line]
    assert "DSC_0001.MP4" in warning
    assert name in warning
    assert sorted(tree("out")) == ["DSC_0001.mp4", "DSC_0002.mp4"]


def test_a_proxy_with_an_output_of_its_own_is_converted(cli, original):
    make_proxy("card/Proxy/DSC_0001.mov")
    cli("convert", "card", "--out", "out/{folder}_{name}.mp4")
    assert sorted(tree("out")) == ["Proxy_DSC_0001.mp4", "card_DSC_0001.mp4"]


def test_a_skipped_proxy_is_never_overwritten(cli, original):
    proxy = make_proxy("card/DSC_0001.MP4")
    cli.refuses("convert", "card", "--out", proxy, "--force", saying="never overwritten")


@pytest.mark.parametrize(
    ("differences", "advice"),
    [
        ({"frames": 12}, "Rename one"),
        ({"more": (*HALF_SIZE, "-timecode", "11:00:00:00", *DATE)}, "Rename one"),
        ({"more": ("-metadata", "creation_time=2026-10-06T10:00:00Z")}, "Add {date}"),
        ({"codec": "h265", "more": DATE}, "Rename one"),
    ],
    ids=["length", "timecode", "date", "same quality"],
)
def test_another_take_with_the_same_name_is_not_skipped(cli, original, differences, advice):
    make_proxy("card/DSC_0001.MP4", **differences)
    cli.refuses("convert", "card", "--out", "out/{name}.mp4", saying=["DSC_0001.MP4", advice])
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("other", "out", "field"),
    [("card/DSC_0002.MOV", "a.mp4", "{name}"), ("card/2/DSC_0001.MOV", "{name}.mp4", "{folder}")],
)
def test_the_field_that_is_suggested_for_two_inputs_does_help(cli, original, other, out, field):
    make_proxy(other)
    cli.refuses("convert", "card", "--out", f"out/{out}", saying=f"Add {field}")
    assert "2 written" in cli("convert", "card", "--out", f"out/{field}{out}").out


def test_two_stills_with_the_same_name_get_advice_that_can_help(cli):
    write_image("card/a.tif", np.full((8, 8, 3), 0.4))
    write_image("card/a.png", np.full((4, 4, 3), 0.4), "uint8")
    cli.refuses("convert", "card", "--out", "{name}.exr", saying="Rename one")


@pytest.mark.parametrize("out", ["{name}.mp4", "{name}.##.png"])
def test_only_a_clip_that_is_enlarged_gets_a_warning(cli, out):
    flat("card/landscape.mov")
    ffmpeg("-display_rotation", 90, "-i", "card/landscape.mov", "-c", "copy", "card/portrait.mov")
    warnings = cli("convert", "card", "--out", f"out/{out}", "--width", 256).err.splitlines()
    (warning,) = [line for line in warnings if "--width" in line]
    assert "portrait.mov" in warning
    assert "landscape.mov" not in warning
    assert "enlarged the picture from 128 by 256 to 256 by 512" in warning


def clip_with_a_lamp(lit_frames):
    """Write a.mov: 20 frames of a noisy scene, some of which have a lamp clipped at 900."""
    codes = np.random.default_rng(40).normal(372, 30, (20, 128, 256, 1)) * np.ones(3)
    codes[lit_frames, 32:96, 64:192] = 900
    return write_clip("a.mov", codes)


@pytest.mark.parametrize("lit_frames", [np.s_[:], np.s_[15:]], ids=["throughout", "late"])
def test_balancing_clipped_footage_gets_one_warning_with_the_clip_code(cli, lit_frames):
    command = ("convert", clip_with_a_lamp(lit_frames), "--out", "b.##.exr")
    (warning,) = cli(*command, "--white-balance", 3200).err.splitlines()
    assert "a.mov" in warning
    assert "--clip-code 900" in warning
    assert cli(*command, "--exposure", 1).err == ""


def test_balancing_footage_without_clipping_gets_no_warning(cli):
    clip = clip_with_a_lamp(np.s_[:0])
    assert cli("convert", clip, "--out", "b.##.exr", "--white-balance", 3200).err == ""


def test_the_clip_code_keeps_a_lamp_neutral_in_plates_and_movies(cli):
    command = ("convert", clip_with_a_lamp(np.s_[:]), "--frames", 1, "--white-balance", 3200)
    cli(*command, "--out", "tinted.exr")
    tinted = read_image("tinted.exr")[64, 128]
    assert tinted.max() / tinted.min() > 1.5

    assert cli(*command, "--clip-code", 900, "--out", "b.exr").err == ""
    lamp = read_image("b.exr")[64, 128]
    assert lamp == pytest.approx(lamp.mean(), rel=2e-3)

    # Four stops down, the view does not hide a tint by rolling it off to white.
    cli(*command, "--clip-code", 900, "--exposure", -4, "--view", "Video", "--out", "b.mov")
    assert np.ptp(read_clip("b.mov", 256, 128)[0, 64, 128]) < 0.003


def test_a_clip_code_that_does_nothing_gets_a_warning(cli):
    assert "no effect" in cli("convert", flat("a.mov"), "--out", "b.mp4", "--clip-code", 900).err
