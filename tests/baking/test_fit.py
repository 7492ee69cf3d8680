"""Fitted 3D LUTs against sampled ones, on colours that the fit has not seen."""

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st
from reference import ciede2000, colour, grey, through, to_code

from nlog_ocio import Recipe, bake
from nlog_ocio.baking.interpolation import tetrahedral_matrix, trilinear_matrix
from nlog_ocio.science.perceptual import PerceptualMetric


def colour_sets():
    """Return four named sets of test colours, each as (count, 3) N-Log code values."""
    random = np.random.default_rng(7)
    rgb = random.random((30_000, 3))
    stops = random.uniform(-4, 3, (30_000, 3))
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
    """Return the paths of a fitted LUT and a sampled one, of the same size."""
    folder = tmp_path_factory.mktemp("fit")
    fitted = bake(folder / "fitted.cube", Recipe(size=request.param), measure=False)
    sampled = bake(folder / "sampled.cube", Recipe(size=request.param, fit=False), measure=False)
    return fitted.path, sampled.path


@pytest.mark.parametrize("name", colour_sets())
def test_the_fit_beats_sampling(cubes, name):
    fitted, sampled = cubes
    codes = colour_sets()[name]
    expected = ref.rec709_view(codes)

    def errors(path, interpolation=ocio.INTERP_BEST):
        return ciede2000(through(path, codes / 1023, interpolation), expected)

    fitted_errors = errors(fitted)
    sampled_errors = errors(sampled)
    assert fitted_errors.mean() <= 0.75 * sampled_errors.mean()
    assert fitted_errors.max() <= 1.1 * sampled_errors.max()
    assert errors(fitted, ocio.INTERP_LINEAR).mean() <= errors(sampled, ocio.INTERP_LINEAR).mean()


def test_fitted_greys_are_neutral_and_rise_and_all_values_stay_in_range(cubes):
    fitted, _ = cubes
    shipped_for_displays = ref.LUTS.glob("nlog*_to_[rph]*_33.cube")
    for path in (fitted, *shipped_for_displays):
        ramp = through(path, grey(np.linspace(0, 1, 4093)))
        assert np.ptp(ramp, axis=1).max() <= 2e-4
        # The margin allows for float32's rounding in OCIO's reader.
        assert np.diff(ramp, axis=0).min() >= -1e-7
        nodes = colour.read_LUT(str(path)).table
        assert nodes.min() >= 0
        assert nodes.max() <= 1


def test_gradients_are_about_as_smooth_as_sampled_ones(cubes):
    fitted, sampled = (colour.read_LUT(str(path)).table for path in cubes)
    for axis in range(3):
        fitted_bend = np.abs(np.diff(fitted, 2, axis)).mean()
        sampled_bend = np.abs(np.diff(sampled, 2, axis)).mean()
        assert fitted_bend < 1.25 * sampled_bend


def test_every_run_gives_the_same_lut(tmp_path):
    first = bake(tmp_path / "a.cube", Recipe(size=9), measure=False)
    second = bake(tmp_path / "b.cube", Recipe(size=9), measure=False)
    assert first.fitted
    assert first.path.read_bytes() == second.path.read_bytes()


@pytest.mark.parametrize("display", ["Rec.2100-PQ - Display", "Rec.2100-HLG - Display"])
def test_the_fit_also_improves_hdr_luts(tmp_path, display):
    def measured_error(fit):
        recipe = Recipe(display=display, size=17, fit=fit)
        return bake(tmp_path / "a.cube", recipe).measurement.error

    fitted = measured_error(fit=True)
    sampled = measured_error(fit=False)
    assert fitted.mean < 0.8 * sampled.mean
    assert fitted.max < 1.1 * sampled.max


@pytest.mark.parametrize("hdr", [False, True])
def test_the_distance_in_the_fit_agrees_with_colour_science(hdr):
    random = np.random.default_rng(8)
    rgb = random.uniform(0.02, 1, (2000, 3))
    pair = [
        colour.RGB_to_XYZ(rgb * gain, "ITU-R BT.709")
        for gain in (1, random.uniform(0.995, 1.005, rgb.shape))
    ]
    perception = PerceptualMetric(lambda xyz: xyz, hdr)
    first, second = (perception.coordinates(np.float32(xyz.T)) for xyz in pair)
    actual = np.linalg.norm(np.einsum("ijn,jn->in", perception.axes(first), second - first), axis=0)
    if hdr:
        nits = colour.XYZ_to_RGB(np.array(pair) * 100, "ITU-R BT.2020")
        expected = colour.delta_E(*colour.RGB_to_ICtCp(nits), method="ITP")
    else:
        expected = colour.delta_E(*colour.XYZ_to_Lab(np.array(pair)), method="CIE 2000")
    assert actual == pytest.approx(expected, rel=0.03, abs=3e-3)


@given(size=st.integers(2, 9), seed=st.integers(0, 1000))
def test_the_interpolation_matrices_agree_with_colour_science(size, seed):
    random = np.random.default_rng(seed)
    nodes = random.random((size, size, size, 3))
    # Rounding puts many colours on nodes and on the borders between tetrahedra.
    signals = np.vstack([random.random((50, 3)), random.random((50, 3)).round(1)])
    for make_matrix, interpolate in (
        (tetrahedral_matrix, colour.algebra.table_interpolation_tetrahedral),
        (trilinear_matrix, colour.algebra.table_interpolation_trilinear),
    ):
        actual = make_matrix(signals, size) @ nodes.reshape(-1, 3)
        assert actual == pytest.approx(interpolate(signals, nodes), abs=1e-5)
