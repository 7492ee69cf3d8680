"""Fitted cubes against sampled ones, on colours that the fit has not seen."""

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from reference import ciede2000, colour, grey, through, to_code

from nlog_ocio import Recipe, bake
from nlog_ocio.science.perceptual import PerceptualMetric


def colour_sets():
    random = np.random.default_rng(7)
    rgb, stops = random.random((30_000, 3)), random.uniform(-4, 3, (30_000, 3))
    chart = colour.CCS_COLOURCHECKERS["ColorChecker24 - After November 2014"]
    xyz = colour.xyY_to_XYZ(np.array(list(chart.data.values())))
    checker = colour.XYZ_to_RGB(xyz, "ITU-R BT.2020", chart.illuminant, "Bradford")
    return {
        "Rec.709": to_code(0.18 * 2 ** stops[:, :1] * rgb @ ref.REC709_TO_2020.T),
        "Rec.709 by channel": to_code(0.18 * 2**stops @ ref.REC709_TO_2020.T),
        "ColorChecker": to_code(np.vstack([checker * 2.0**stop for stop in range(-3, 4)])),
        "whole cube": rgb * 1023,
    }


@pytest.fixture(scope="module", params=[17, 33])
def cubes(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("fit")
    return [
        bake(folder / f"{fit}.cube", Recipe(size=request.param, fit=fit), measure=False).path
        for fit in (True, False)
    ]


@pytest.mark.parametrize("name", colour_sets())
def test_the_fit_beats_sampling(cubes, name):
    codes = colour_sets()[name]
    wanted = ref.rec709_view(codes)
    fitted, sampled = (ciede2000(through(cube, codes / 1023), wanted) for cube in cubes)
    assert fitted.mean() <= 0.75 * sampled.mean()
    assert fitted.max() <= 1.1 * sampled.max()
    fitted, sampled = (
        ciede2000(through(cube, codes / 1023, ocio.INTERP_LINEAR), wanted) for cube in cubes
    )
    assert fitted.mean() <= sampled.mean()


def test_greys_and_bounds(cubes):
    for cube in (cubes[0], *ref.LUTS.glob("nlog*_to_[rph]*_33.cube")):
        ramp = through(cube, grey(np.linspace(0, 1, 4093)))
        assert np.ptp(ramp, axis=1).max() <= 2e-4
        assert np.diff(ramp, axis=0).min() >= -1e-7  # float32's rounding in the reader
        table = colour.read_LUT(str(cube)).table
        assert table.min() >= 0 and table.max() <= 1


def test_gradients_are_about_as_smooth_as_sampled_ones(cubes):
    fitted, sampled = (colour.read_LUT(str(cube)).table for cube in cubes)
    for axis in range(3):
        bends = [np.abs(np.diff(table, 2, axis)).mean() for table in (fitted, sampled)]
        assert bends[0] < 1.25 * bends[1]


def test_every_run_gives_the_same_cube(tmp_path):
    first, second = (bake(tmp_path / f"{n}.cube", Recipe(size=9), measure=False) for n in "ab")
    assert first.fitted and first.path.read_bytes() == second.path.read_bytes()


@pytest.mark.parametrize("display", ["Rec.2100-PQ - Display", "Rec.2100-HLG - Display"])
def test_hdr_cubes_gain_too(tmp_path, display):
    fitted, sampled = (
        bake(tmp_path / "a.cube", Recipe(display=display, size=17, fit=fit)).measurement.error
        for fit in (True, False)
    )
    assert fitted.mean < 0.8 * sampled.mean and fitted.max < 1.1 * sampled.max


@pytest.mark.parametrize("hdr", [False, True])
def test_the_fit_s_distance_is_colour_science_s(hdr):
    random = np.random.default_rng(8)
    rgb = random.uniform(0.02, 1, (2000, 3))
    pair = [
        colour.RGB_to_XYZ(rgb * gain, "ITU-R BT.709")
        for gain in (1, random.uniform(0.995, 1.005, rgb.shape))
    ]
    perception = PerceptualMetric(lambda xyz: xyz, hdr)
    first, second = (perception.coordinates(np.float32(xyz.T)) for xyz in pair)
    got = np.linalg.norm(np.einsum("ijn,jn->in", perception.axes(first), second - first), axis=0)
    if hdr:
        nits = colour.XYZ_to_RGB(np.array(pair) * 100, "ITU-R BT.2020")
        wanted = colour.delta_E(*colour.RGB_to_ICtCp(nits), method="ITP")
    else:
        wanted = colour.delta_E(*colour.XYZ_to_Lab(np.array(pair)), method="CIE 2000")
    assert got == pytest.approx(wanted, rel=0.03, abs=3e-3)
