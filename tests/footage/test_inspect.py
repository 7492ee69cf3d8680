"""What `inspect` measures: levels, clipping, exposure and a grey card."""

import shlex

import numpy as np
import pytest
import reference as ref
from clips import ffmpeg, write_clip
from reference import read_image, to_code, write_image

from nlog_ocio.footage.measuring import clipping, frame_sample, levels
from nlog_ocio.footage.picture import picture_from_rgb


def grey_ramp(low_stops, high_stops, clip_code=1023):
    """Return N-Log code values of greys from left to right, with noise added before clipping."""
    codes = to_code(0.18 * 2 ** np.linspace(low_stops, high_stops, 256))[:, None]
    noise = np.random.default_rng(24).normal(0, 2, (128, 256, 3))
    return np.minimum(codes + noise, clip_code)


def squeezed(codes):
    return 64 + 876 * codes / 1023


@pytest.mark.parametrize("codec", ["h265", "h264", "prores"])
@pytest.mark.parametrize("legal", [False, True])
def test_levels_clipping_and_exposure(cli, codec, legal):
    path = write_clip("a.mov", [grey_ramp(-10, 6, clip_code=802)] * 2, codec, legal=legal)
    # ProRes has no reliable range tag, so a legal-range copy has to be declared.
    options = ["--range", "legal"] if legal and codec == "prores" else []

    report = cli("inspect", path, "--json", *options).json
    assert report["levels"] == report["read_as"] == ("legal" if legal else "full")
    assert report["black_code"] == pytest.approx(173 if legal else 127, abs=4)
    assert report["clip_code"] == pytest.approx(802, abs=4)
    # The ramp spans 16 stops. Code value 802 is 4.23 stops over grey, and noise is 5.5 under it.
    assert report["clipped_share"] == pytest.approx((6 - 4.23) / 16, abs=0.01)
    assert report["noise_share"] == pytest.approx((10 - 5.5) / 16, abs=0.01)
    assert report["median_stops"] == pytest.approx(-2, abs=0.1)

    text = cli("inspect", path, *options).out
    assert ("Data Levels: Video" in text) == legal
    assert "--clip-code 80" in text


@pytest.mark.parametrize("legal", [False, True])
def test_the_range_of_a_bright_clip_is_unknown(cli, legal):
    path = write_clip("a.mov", [grey_ramp(-2, 5)], legal=legal)
    report = cli("inspect", path, "--json").json
    assert report["levels"] == "unknown"
    assert report["clip_code"] is None
    assert report["patch"] is None
    assert "fits both ranges" in cli("inspect", path).out


@pytest.mark.parametrize("name", ["Carrots", "Desk", "MtTamWest"])
def test_a_photograph_is_never_misjudged_at_any_exposure(name):
    # It is loaded three stops down so that its highlights are not clipped already.
    linear = ref.to_linear(ref.photo(name, 768, -3)).clip(0) * 8
    noise = np.random.default_rng(25).normal(0, 2, linear.shape)
    verdicts = set()
    for stops in np.arange(-4, 4.1, 0.5):
        codes = np.minimum(to_code(linear * 2**stops) + noise, 1023)
        for true_range, stored in (("full", codes), ("legal", squeezed(codes))):
            luma = frame_sample.block_luma(picture_from_rgb(1, stored / 1023))
            # A legal-range tag is the hardest case, since it lets the pixels decide either way.
            verdict = levels.judge_levels(luma, stated_range="legal").verdict
            assert verdict in (true_range, "unknown"), stops
            verdicts.add(verdict)

        pixels = frame_sample.sample_pixels(picture_from_rgb(1, codes / 1023))
        clip_code = clipping.find_clip_code(pixels)
        if codes.max() == 1023:
            assert clip_code in (None, 1023), stops
        else:
            assert clip_code is None, stops
    assert {"full", "legal"} <= verdicts


def test_frames_are_sampled_from_start_to_end(cli):
    bright = grey_ramp(-2, 3)
    with_black = grey_ramp(-10, 6, clip_code=900)
    write_clip("a.mov", [bright] * 11 + [with_black], "h265")
    report = cli("inspect", "a.mov", "--json").json
    assert report["levels"] == "full"
    assert report["frames"] == 12
    assert cli("inspect", "a.mov", "--frame", 3, "--json").json["levels"] == "unknown"

    ffmpeg("-stream_loop", 299, "-i", "a.mov", "-c", "copy", "long.mov")
    short, long = cli("inspect", "a.mov", "long.mov", "--json").json
    assert short == report
    assert len(long["sampled"]) == 8
    assert long["sampled"][-1] > 3500


@pytest.mark.parametrize(
    ("light", "stops", "kelvin", "legal"),
    [("A", 1.3, 2856, False), ("FL2", -2, 4230, True), ("D65", 0, 6504, False)],
)
def test_the_suggested_options_make_a_grey_card_neutral(cli, light, stops, kelvin, legal):
    xy = ref.colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"][light]
    card = ref.colour.XYZ_to_RGB(0.18 * 2**stops * ref.colour.xy_to_XYZ(xy), "ITU-R BT.2020")
    codes = grey_ramp(-10, 3)
    codes[20:60, 180:220] = to_code(card)
    path = write_clip("a.mov", [codes], legal=legal)

    patch = cli("inspect", path, "--at", "200,40", "--json").json["patch"]
    assert patch["stops"] == pytest.approx(stops, abs=0.02)
    assert patch["kelvin"] == pytest.approx(kelvin, rel=0.03)

    last_line = cli("inspect", path, "--at", "0.78,0.31").out.splitlines()[-1]
    options = shlex.split(last_line[last_line.index("--") :])
    cli("convert", path, "--out", "a.exr", *options)
    assert read_image("a.exr")[40, 200] == pytest.approx(0.18, rel=0.02)


def test_a_patch_that_is_not_a_usable_grey_card_is_reported(cli):
    codes = grey_ramp(-12, 7, clip_code=900)
    codes[:40, 100:140] = (200, 600, 200)
    codes[60:, 100:140] = 700
    write_image("a.tif", codes / 1023)
    assert cli("inspect", "a.tif", "--at", "120,20", "--json").json["patch"]["kelvin"] is None
    assert "clipped" in cli("inspect", "a.tif", "--at", "250,20").err
    assert "uneven" in cli("inspect", "a.tif", "--at", "120,60").err
    cli.refuses("inspect", "a.tif", "--at", "256,1", saying=["a.tif", "256 by 128"])
    cli.refuses("inspect", "a.tif", "--at", "1,1", saying="black")


@pytest.mark.filterwarnings("error")
def test_values_that_are_not_finite_are_counted_and_do_not_change_the_exposure(cli):
    pixels = np.full((40, 40, 3), 0.36)
    pixels[:25, :, 1] = np.nan
    pixels[25:27] = np.inf
    pixels[27:28] = -np.inf
    write_image("a_acescg.exr", pixels)

    result = cli("inspect", "a_acescg.exr", "--json")
    assert (result.json["nan_count"], result.json["infinity_count"]) == (25 * 40, 3 * 40 * 3)
    assert result.json["median_stops"] == pytest.approx(1, abs=0.01)
    assert result.json["noise_share"] == 0
    assert "1000 NaN and 360 infinite" in result.err
    assert "NaN" in cli("inspect", "a_acescg.exr").out
    assert "NaN" in cli("preview", "a_acescg.exr", "a.png").err
    cli.refuses("inspect", "a_acescg.exr", "--at", "5,5", saying=["a_acescg.exr", "NaN"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["a_acescg.exr", "a.tif"])
def test_a_picture_with_no_whole_pixel(cli, name):
    grey = 0.18 if name.endswith(".exr") else 372 / 1023
    write_image(name, np.full((16, 16, 3), [grey, np.nan, grey]))
    assert cli("inspect", name, "--json").json["median_stops"] == pytest.approx(0, abs=0.01)

    write_image(name, np.full((16, 16, 3), np.nan))
    assert cli("inspect", name, "--json").json["median_stops"] is None
    assert "768 NaN" in cli("inspect", name).out


def test_values_that_are_not_finite_do_not_change_the_space_or_levels_of_log_footage(cli):
    signal = grey_ramp(-2, 3) / 1023
    signal[:30] = np.nan
    signal[30:40] = np.inf
    result = cli("inspect", write_image("a.tif", signal), "--json")
    assert result.json["space"] == "Nikon N-Log"
    assert result.json["black_code"] == pytest.approx(to_code(0.18 / 4), abs=4)
    assert result.json["clip_code"] is None
    assert len(result.json["notes"]) == 1
