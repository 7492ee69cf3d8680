"""`inspect` and `preview`."""

import shlex
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from clips import ffmpeg, write_clip
from reference import read_image, to_code, write_image

import nlog_ocio
from nlog_ocio.footage.measuring import exposure
from nlog_ocio.footage.picture import picture_from_rgb


def scene(low, high, ceiling=1023, noise=2):
    """Greys from `low` to `high` stops, with a camera's noise ahead of its ceiling."""
    codes = to_code(0.18 * 2 ** np.linspace(low, high, 256))[:, None]
    return np.minimum(codes + np.random.default_rng(24).normal(0, noise, (128, 256, 3)), ceiling)


@pytest.mark.parametrize("codec", ["h265", "h264", "prores"])
@pytest.mark.parametrize("legal", [False, True])
def test_levels_clipping_and_exposure(cli, codec, legal):
    path = write_clip("a.mov", [scene(-10, 6, 802)] * 2, codec, legal=legal)
    report = cli("inspect", path, "--json").json
    assert report["levels"] == report["read_as"] == ("legal" if legal else "full")
    assert report["black_code"] == pytest.approx(173 if legal else 127, abs=4)
    assert report["clip_code"] == pytest.approx(802, abs=4)
    assert report["clipped_share"] == pytest.approx((6 - 4.23) / 16, abs=0.01)
    assert report["noise_share"] == pytest.approx(4.5 / 16, abs=0.01)
    assert report["median_stops"] == pytest.approx(-2, abs=0.1)
    words = cli("inspect", path).out
    assert ("Data Levels: Video" in words) == legal and "--clip-code 80" in words


@pytest.mark.parametrize("legal", [False, True])
def test_a_bright_clip_cannot_show_its_levels(cli, legal):
    path = write_clip("a.mov", [scene(-2, 5)], legal=legal)
    report = cli("inspect", path, "--json").json
    assert (report["levels"], report["clip_code"], report["patch"]) == ("unknown", None, None)
    assert "cannot show its levels" in cli("inspect", path).out


@pytest.mark.parametrize("name", ["Carrots", "Desk", "MtTamWest"])
def test_no_exposure_of_a_photograph_gives_a_wrong_verdict(name):
    linear, verdicts = ref.to_linear(ref.photo(name, 768, -3)).clip(0) * 8, set()
    noise = np.random.default_rng(25).normal(0, 2, linear.shape)
    for stops in np.arange(-4, 4.1, 0.5):
        codes = np.minimum(to_code(linear * 2**stops) + noise, 1023)
        for truth, stored in (("full", codes), ("legal", 64 + 876 * codes / 1023)):
            samples = [exposure.sample_of(picture_from_rgb(1, stored / 1023))]
            verdict = exposure.levels_of(samples).verdict
            assert verdict in (truth, "unknown"), stops
            verdicts.add(verdict)
        found = exposure.clip_code([exposure.sample_of(picture_from_rgb(1, codes / 1023))])
        assert found in (None, 1023) if codes.max() == 1023 else found is None, stops
    assert {"full", "legal"} <= verdicts


def test_frames_are_sampled_from_end_to_end(cli):
    write_clip("a.mov", [scene(-2, 3)] * 11 + [scene(-10, 6, 900)], "h265")
    report = cli("inspect", "a.mov", "--json").json
    assert (report["levels"], report["frames"]) == ("full", 12)
    assert cli("inspect", "a.mov", "--frame", 3, "--json").json["levels"] == "unknown"
    ffmpeg("-stream_loop", 299, "-i", "a.mov", "-c", "copy", "long.mov")
    short, long = cli("inspect", "a.mov", "long.mov", "--json").json
    assert short == report and len(long["sampled"]) == 8 and long["sampled"][-1] > 3500


@pytest.mark.parametrize(
    ("light", "stops", "kelvin", "legal"),
    [("A", 1.3, 2856, False), ("FL2", -2, 4230, True), ("D65", 0, 6504, False)],
)
def test_a_grey_card_s_flags_make_it_neutral_18_percent(cli, light, stops, kelvin, legal):
    xy = ref.colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"][light]
    card = ref.colour.XYZ_to_RGB(0.18 * 2**stops * ref.colour.xy_to_XYZ(xy), "ITU-R BT.2020")
    codes = scene(-10, 3)
    codes[20:60, 180:220] = to_code(card)
    path = write_clip("a.mov", [codes], legal=legal)
    patch = cli("inspect", path, "--at", "200,40", "--json").json["patch"]
    assert patch["stops"] == pytest.approx(stops, abs=0.02)
    assert patch["kelvin"] == pytest.approx(kelvin, rel=0.03)
    flags = cli("inspect", path, "--at", "0.78,0.31").out.rpartition("18%:")[2]
    cli("convert", path, "--out", "a.exr", *shlex.split(flags))
    assert read_image("a.exr")[40, 200] == pytest.approx(0.18, rel=0.02)


def test_what_is_no_grey_card(cli):
    codes = scene(-12, 7, 900)
    codes[:40, 100:140], codes[60:, 100:140] = (200, 600, 200), 700
    write_image("a.tif", codes / 1023)
    assert cli("inspect", "a.tif", "--at", "120,20", "--json").json["patch"]["kelvin"] is None
    assert "clipped" in cli("inspect", "a.tif", "--at", "250,20").err
    assert "uneven" in cli("inspect", "a.tif", "--at", "120,60").err
    cli.refuses("inspect", "a.tif", "--at", "256,1", saying=["a.tif", "256 by 128"])
    cli.refuses("inspect", "a.tif", "--at", "1,1", saying="black")


def share_near(pixels, colour):
    return np.mean(np.abs(pixels - colour).max(axis=-1) < 1.1 / 255)


def test_preview_shows_each_panel(cli):
    codes = np.array([500, 430, 380])
    write_clip("a.mov", [np.full((72, 128, 3), 200), np.tile(codes, (72, 128, 1))], "lossless12")
    ref.write_cube("my é.cube", lambda rgb: rgb[:, ::-1])
    words = ("--frame", 2, "--lut", "my é.cube", "--view", "Un-tone-mapped", "--exposure", -1)
    cli("preview", "a.mov", "a.png", *words, "--clip-code", 480)
    sheet, pulled = read_image("a.png"), to_code(ref.to_linear(codes) / 2)
    plain = ref.view(ref.load(ref.CONFIG), "nlog", ref.REC1886, "Un-tone-mapped", pulled / 1023)
    views = (ref.video_view(pulled), ref.rec709_view(pulled), plain, pulled[::-1] / 1023)
    for colour in (codes / 1023, *views, [1, 0, 0]):
        assert share_near(sheet, colour) > 0.07


def test_preview_s_function_and_refusals(cli):
    path = write_image("a.tif", scene(-8, 6) / 1023)
    recipe = nlog_ocio.Recipe(config=ref.STUDIO_ACES1, source="slog3_sgamut3")
    assert nlog_ocio.preview(path, "a.jpg").panels[:3] == ("As recorded", "Video", "ACES 2.0")
    assert "ACES 1.0" in nlog_ocio.preview(path, "a.jpg", recipe).panels[1]
    Path("b.png").write_text("a holiday picture")
    cli.refuses("preview", path, "b.png", saying="--force")
    cli.refuses("preview", path, path, "--force", saying="never overwritten")
    cli.refuses("preview", path, "c.png", "--lut", "absent", saying="absent")
    cli.refuses("preview", path, "c.png", "--frame", 2, saying="frame 2")
    cli.refuses("preview", path, "c.mov", saying=".png")
