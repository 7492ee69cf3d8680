"""The Video view, against Nikon's LUT and on saturated light."""

import csv
import subprocess
import sys

import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st
from reference import ciede2000, grey, through, to_aces, to_code

from nlog_ocio.science import video

NIKON_GREYS = [0.052, 0.075, 0.123, 0.194, 0.301, 0.451, 0.622, 0.756, 0.846, 0.905, 0.940, 0.960]
PROCESSOR = ref.load(ref.CONFIG).getProcessor(
    ref.ocio.DisplayViewTransform("Linear N-Gamut", ref.REC1886, "Video")
)
LUMINANCE = [0.2126, 0.7152, 0.0722]
CUBE = ref.LUTS / "nlog_to_rec709_video_33.cube"


def shown(linear):
    """Return the Rec.1886 signal that the config's view gives for linear N-Gamut."""
    return np.clip(ref.run(PROCESSOR, linear, exact=True), 0, 1)


def by_cube(linear):
    """Return the same through the shipped 3D LUT."""
    return through(CUBE, to_code(linear) / 1023)


@pytest.mark.parametrize("route", [shown, by_cube])
def test_greys(route):
    greys = route(grey(0.18 * 2.0 ** np.arange(-5, 7)))
    assert greys == pytest.approx(grey(NIKON_GREYS), abs=0.015)
    ramp = route(grey([0, *ref.to_linear(np.arange(128, 1024))]))
    assert ramp[0].max() <= 0.02 and np.ptp(ramp, axis=1).max() < 1e-4
    assert (np.diff(ramp, axis=0) > 0).all()


@pytest.mark.parametrize("route", [shown, by_cube])
def test_the_colorchecker_is_close_to_the_nikon_lut(route):
    with ref.samples("video-targets.csv").open(encoding="utf-8") as file:
        numbers = np.array([row[2:] for row in list(csv.reader(file))[1:]], dtype=float)
    assert ciede2000(route(numbers[:, :3]), numbers[:, 3:]).mean() <= 1.0


def test_the_view_is_the_formula():
    linear = ref.to_linear(ref.code_triples(2000))
    wanted = video.unclipped(linear).clip(0, 1)
    assert shown(linear) ** 2.4 == pytest.approx(wanted**2.4, abs=2e-5)


def rises(hues):
    """Return whether each colour only gets brighter over 24 stops of exposure."""
    ramps = np.asarray(hues)[..., None, :] * 0.18 * 2 ** np.arange(-10, 14, 0.125)[:, None]
    return np.diff(shown(ramps) ** 2.4 @ LUMINANCE).min() > -1e-6  # This allows for float32.


@given(st.tuples(*[st.floats(0, 1)] * 3))
def test_more_exposure_never_gives_less_luminance(colour):
    assert rises(colour)


def test_the_whole_edge_of_the_gamut_rises_and_goes_to_white():
    shares = np.linspace(0, 1, 41) ** 2
    reds = np.array([[1, green, blue] for green in shares for blue in shares[:3]])
    edge = np.vstack([np.roll(reds, shift, axis=1) for shift in range(3)])
    edge = np.vstack([edge, edge[:, ::-1]])
    assert rises(edge)
    assert shown(edge * 0.18 * 2**14).min() > 0.97
    ramps = shown(edge[:, None] * 0.18 * 2 ** np.arange(-4, 14, 0.125)[:, None])
    assert np.abs(np.diff(ramps, 2, axis=1)).max() < 0.012  # No edge around a lamp.


@pytest.mark.parametrize("route", [shown, by_cube])
def test_a_blue_led_stays_blue_and_keeps_its_shape(route):
    codes = np.array([[127, 127, code] for code in range(600, 1001, 50)])
    got = route(ref.to_linear(codes))
    red, green, blue = got.T
    assert (red < green).all() and (green < blue).all()
    assert ciede2000(got[1:], got[:-1]).min() > 2


@pytest.mark.parametrize("path", [ref.CONFIG, ref.COMPAT, ref.BLENDER], ids=lambda p: p.name)
def test_every_sdr_display_of_every_config_shows_the_same_light(path):
    config = ref.load(path)
    codes = ref.code_triples(300)
    displays = [display for display in config.getDisplays() if "Video" in config.getViews(display)]
    assert displays == [
        "sRGB - Display",
        ref.REC1886,
        "Display P3 - Display",
        "Gamma 2.2 Rec.709 - Display",
        "Gamma 2.6 P3-D65 - Display",
    ]
    wanted = ref.colour.RGB_to_XYZ(shown(ref.to_linear(codes)) ** 2.4, "ITU-R BT.709")
    for display in displays:
        assert config.getDefaultView(display).startswith("ACES")
        signal = ref.view(config, "aces", display, "Video", to_aces(codes))
        light = ref.convert(config, display, "cie_xyz_d65_interchange", signal, exact=True)
        assert light == pytest.approx(wanted, abs=3e-4)


def test_it_bakes_to_a_clf_with_no_cube(cli, tmp_path):
    assert cli("bake", "a.clf", "--view", "Video", "--json").json["kind"] == "exact"
    codes = ref.code_triples(2000)
    got = through(tmp_path / "a.clf", codes / 1023)
    assert ciede2000(got, shown(ref.to_linear(codes))).max() < 0.1


def test_the_stretched_cube():
    codes = np.random.default_rng(4).uniform(200, 700, (5000, 3))
    got = through(ref.LUTS / "nlog_stretched_to_rec709_video_33.cube", (codes - 64) / 876)
    assert ciede2000(got, shown(ref.to_linear(codes))).mean() < 0.1


@pytest.mark.hosts
def test_the_script_gives_these_constants_and_holds_on_patches_left_out():
    command = [sys.executable, ref.ROOT / "tools/fit_video.py", ref.samples("video-targets.csv")]
    fitted, _, unseen, _ = subprocess.check_output(command, text=True).splitlines()
    linear = ref.to_linear(ref.code_triples(300))
    again = video.unclipped(linear, eval(fitted, {"Rendering": video.Rendering}))
    assert ciede2000(again, shown(linear)).mean() < 0.2
    assert float(unseen.split()[3].rstrip(",")) <= 1.5
