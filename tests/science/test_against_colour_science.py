"""Our own colour formulas, which spare a bake the import of colour-science, must agree with it."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from reference import colour

from nlog_ocio.science import difference, lights, white_balance

OBSERVER = "CIE 1931 2 Degree Standard Observer"
LAB = st.tuples(st.floats(0, 110), st.floats(-150, 150), st.floats(-150, 150))


def triples(low, high):
    channel = st.floats(low, high)
    return st.tuples(channel, channel, channel)


@given(triples(-0.1, 2))
def test_lab(xyz):
    assert difference.xyz_to_lab(xyz) == pytest.approx(colour.XYZ_to_Lab(xyz), abs=1e-10)


@given(LAB, LAB)
@example((50, 0, 0), (50, -1, 2))
@example((50, 0, 0), (60, 0, 0))
@example((50, 2.49, -0.001), (50, -2.49, 0.0009))
@example((50, 2.49, -0.001), (50, -2.49, 0.0011))
def test_ciede2000(first, second):
    expected = colour.delta_E(first, second, method="CIE 2000")
    assert difference.ciede2000(first, second) == pytest.approx(expected, abs=1e-10)


def test_ciede2000_of_many_colours_with_broadcasting():
    random = np.random.default_rng(2000)
    first = random.uniform([0, -120, -120], [100, 120, 120], (200, 1, 3))
    second = random.uniform([0, -120, -120], [100, 120, 120], (100, 3))
    expected = colour.delta_E(*np.broadcast_arrays(first, second), method="CIE 2000")
    np.testing.assert_allclose(difference.ciede2000(first, second), expected, rtol=0, atol=1e-10)


@given(triples(0, 10_000), triples(0, 100))
def test_delta_e_itp(first, second):
    expected = colour.delta_E(*colour.RGB_to_ICtCp([first, second]), method="ITP")
    assert difference.delta_e_itp(first, second) == pytest.approx(expected, abs=1e-9)


@given(st.floats(1500, 30_000))
def test_black_bodies(kelvin):
    expected = colour.temperature.CCT_to_uv_Planck1900(kelvin)
    assert lights.black_body_uv(kelvin) == pytest.approx(expected, abs=1e-13)


@given(st.floats(4000, 25_000))
@example(7000)
def test_daylight(kelvin):
    expected = colour.temperature.CCT_to_xy_CIE_D(kelvin)
    assert lights.daylight_xy(kelvin) == pytest.approx(expected, abs=1e-13)


@given(st.floats(0.2, 0.55), st.floats(0.22, 0.45))
def test_chromaticity_conversions(x, y):
    xy = np.array([x, y])
    assert lights.xy_to_uv(xy) == pytest.approx(colour.xy_to_UCS_uv(xy), abs=1e-13)
    assert lights.uv_to_xy(colour.xy_to_UCS_uv(xy)) == pytest.approx(xy, abs=1e-13)
    assert lights.xy_to_xyz(xy) == pytest.approx(colour.xy_to_XYZ(xy), abs=1e-13)
    kelvin = colour.temperature.xy_to_CCT_McCamy1992(xy)
    assert lights.approximate_kelvin(xy) == pytest.approx(kelvin, rel=1e-12)


@pytest.mark.parametrize("name", ["A", "D65", "FL3.15", "LED-RGB1", "ISO 7589 Photoflood"])
def test_illuminants(name):
    expected = colour.CCS_ILLUMINANTS[OBSERVER][name]
    assert white_balance.chromaticity(name.lower()).tolist() == expected.tolist()


def test_white_balance_and_differences_import_neither_colour_science_nor_scipy():
    program = """
import sys
from nlog_ocio.science import difference, perceptual, white_balance
for cat in white_balance.CONE_SPACES:
    white_balance.correction(4500, tint=3, camera="FL2", cat=cat)
difference.ciede2000(*difference.xyz_to_lab([[0.2, 0.2, 0.2], [0.3, 0.2, 0.1]]))
print(*sys.modules)
"""
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "numpy" in modules
    assert not {"colour", "scipy"} & set(modules)
