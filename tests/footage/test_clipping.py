"""The warning that a change of colour balance will tint clipped highlights."""

import re

import numpy as np
import pytest
import reference as ref
from clips import write_clip
from reference import read_image, to_code, write_image

import nlog_ocio

TUNGSTEN = ("--white-balance", 3200)


def room(lamp=100.0):
    """Return linear light: a warm, shaded wall, with a lamp in its top left corner."""
    shading = np.linspace(0.02, 0.5, 128)[:, None]
    linear = np.tile(shading * [1.6, 1, 0.45], (72, 1, 1))
    linear[:24, :32] = lamp
    return linear


def recorded(codes, clip_code):
    noise = np.random.default_rng(7).normal(0, 1, codes.shape)
    return np.minimum(codes + noise, clip_code)


def write_lamp(path="lamp.tif", clip_code=900):
    return write_image(path, recorded(to_code(room()), clip_code) / 1023)


def is_neutral(rgb):
    return np.ptp(rgb) < 2 / 255


def lamp_in_video_panel(path):
    """Return the lamp's colour in the second panel of a sheet that has no warnings."""
    return read_image(path)[130, 800]


@pytest.mark.parametrize("clip_code", [802, 900, 1023])
def test_preview_names_the_clip_code_when_the_balance_changes(cli, clip_code):
    warnings = cli("preview", write_lamp(clip_code=clip_code), "a.png", *TUNGSTEN).err
    assert f"--clip-code {clip_code}" in warnings


def test_the_clip_code_keeps_the_lamp_neutral_in_preview(cli):
    assert cli("preview", write_lamp(), "a.png", *TUNGSTEN, "--clip-code", 900).err == ""
    assert is_neutral(lamp_in_video_panel("a.png"))
    assert lamp_in_video_panel("a.png").min() > 0.8
    recipe = nlog_ocio.Recipe(white_balance=3200)
    assert nlog_ocio.preview("lamp.tif", "b.png", recipe, clip_code=900).notes == ()
    assert np.array_equal(read_image("a.png"), read_image("b.png"))


def test_there_is_no_warning_without_clipping_or_without_a_change_of_balance(cli):
    assert cli("preview", write_lamp(), "a.png", "--exposure", -1).err == ""
    write_image("bright.tif", recorded(to_code(room(lamp=5)), 1023) / 1023)
    assert cli("preview", "bright.tif", "a.png", *TUNGSTEN).err == ""


@pytest.mark.parametrize("option", ["--range", "--in-levels"])
def test_the_clip_code_is_the_camera_s_own_in_a_rescaled_copy(cli, option):
    codes = recorded(to_code(room()), 900)
    if option == "--range":
        path = write_clip("a.mov", [codes], "lossless12", legal=True)
    else:
        path = write_image("a.tif", (codes - 64) / 876)
    warnings = cli("preview", path, "a.png", *TUNGSTEN, option, "legal").err
    assert "--clip-code 900" in warnings


@pytest.mark.parametrize("clip_code", [862, 903, 965, 1023])
def test_the_clip_stops_that_inspect_suggests_turn_the_lamp_red(cli, clip_code):
    codes = 1023 * ref.colour.models.log_encoding_AppleLogProfile(room())
    path = write_image("a_applelog.tif", recorded(codes, clip_code) / 1023)
    suggested = re.search(r"--clip-stops (\d+(\.\d+)?)", cli("inspect", path).out)[1]
    cli("convert", path, "--out", "a.png", "--false-colour", "--clip-stops", suggested)
    assert read_image("a.png")[10, 10] == pytest.approx([1, 0, 0], abs=0.01)


def test_another_log_curve_is_given_its_clip_level_in_stops(cli):
    models = ref.colour.models
    codes = recorded(1023 * models.log_encoding_Log3G10(room()), 700)
    path = write_image("a_log3g10.tif", codes / 1023)
    warnings = cli("preview", path, "a.png", *TUNGSTEN).err
    suggested = float(re.search(r"--clip-stops (\d+\.?\d*)", warnings)[1])
    true_stops = np.log2(models.log_decoding_Log3G10(700 / 1023) / 0.18)
    assert 0 <= true_stops - suggested < 0.011
    assert cli("preview", path, "a.png", *TUNGSTEN, "--clip-stops", suggested).err == ""
    assert is_neutral(lamp_in_video_panel("a.png"))


@pytest.mark.parametrize("codec", ["h265", "h264", "prores"])
def test_clipping_is_seen_through_compression(cli, codec):
    path = write_clip("a.mov", [recorded(to_code(room()), 900)], codec)
    warnings = cli("preview", path, "a.png", *TUNGSTEN).err
    assert int(re.search(r"--clip-code (\d+)", warnings)[1]) == pytest.approx(900, abs=3)
