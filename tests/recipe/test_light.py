"""Exposure, contrast and saturation, and their numbers as people type them."""

import subprocess
import sys

import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st
from reference import grey, through, to_code, to_linear, tree

from nlog_ocio import Recipe, make_config
from nlog_ocio.recipe.pipeline import make_pipeline

CONFIG = make_config()
COLOURS = np.random.default_rng(16).uniform(0.01, 4, (200, 3))


def apply_options(cli, tmp_path, linear, *options):
    """Bake the options into a LUT, and return what it does to linear N-Gamut colours."""
    assert cli("bake", "a.clf", "--to", "Linear N-Gamut", "--quiet", *options).err == ""
    return through(tmp_path / "a.clf", to_code(linear) / 1023)


@pytest.mark.parametrize(
    ("typed", "stops"), [("+1/3", 1 / 3), ("-2/3", -2 / 3), ("\u22121.5", -1.5), ("+2", 2)]
)
def test_exposure_may_be_a_fraction_or_have_a_sign(cli, tmp_path, typed, stops):
    actual = apply_options(cli, tmp_path, [0.18] * 3, "--exposure", typed)
    assert actual == pytest.approx(0.18 * 2**stops, rel=1e-5)


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        (["--tint", "-2,5"], ["--tint=-2.5"]),
        (["--contrast", "1,2"], ["--contrast", "1.2"]),
        (["--white-balance", "Tungsten"], ["--white-balance", "3200"]),
        (["--white-balance", "daylight"], ["--white-balance", "5600"]),
        (["--white-balance", "cloudy"], ["--white-balance", "6000"]),
        (["--white-balance", "shade"], ["--white-balance", "8000"]),
    ],
)
def test_decimal_commas_and_named_lights_equal_plain_numbers(cli, tmp_path, typed, plain):
    result = apply_options(cli, tmp_path, COLOURS, *typed)
    assert np.array_equal(result, apply_options(cli, tmp_path, COLOURS, *plain))
    assert ref.error(result, COLOURS) > 0.01


def test_a_comma_in_an_exposure_makes_a_set_and_a_warning(cli, tmp_path):
    options = ("bake", "a.clf", "--to", "nlog", "--quiet", "--exposure")
    assert "decimal comma, write 0.5" in cli(*options, "0,5").err
    assert set(tree(tmp_path)) == {"a_+0ev.clf", "a_+5ev.clf"}
    assert cli(*options, "0", "5").err == ""
    assert cli(*options, "-1,0,1").err == ""


@pytest.mark.parametrize("contrast", [0.7, 1.3, 2])
def test_contrast_multiplies_stops_from_grey(cli, tmp_path, contrast):
    actual = apply_options(cli, tmp_path, COLOURS, "--contrast", contrast)
    assert actual == pytest.approx(0.18 * (COLOURS / 0.18) ** contrast, rel=2e-3)


@pytest.mark.parametrize("saturation", [0, 0.5, 1.4])
def test_saturation_keeps_luminance(cli, tmp_path, saturation):
    luminance = ref.colour.RGB_to_XYZ(COLOURS, "ITU-R BT.2020")[:, 1:2]
    actual = apply_options(cli, tmp_path, COLOURS, "--saturation", saturation)
    assert ref.error(actual, luminance + saturation * (COLOURS - luminance)) < 1e-3


@given(st.floats(0.2, 4), st.floats(0, 4))
def test_black_and_grey_stay_and_greys_stay_in_order(contrast, saturation):
    recipe = Recipe(target="ACES2065-1", contrast=contrast, saturation=saturation)
    exact = make_pipeline(recipe, CONFIG).evaluate
    assert exact(grey(to_code([0.18])) / 1023) == pytest.approx(0.18, rel=1e-4)
    assert exact(grey(to_code([0])) / 1023) == pytest.approx(0, abs=1e-6)
    ramp = exact(grey(np.arange(8, 1024, 4)) / 1023)
    assert np.isfinite(ramp).all()
    assert (np.diff(ramp, axis=0) > 0).all()


def test_a_factor_of_1_changes_nothing_and_contrast_precedes_the_view(cli, tmp_path):
    options = ("bake", "a.cube", "--size", 9, "--no-fit", "--quiet")
    cli(*options)
    plain = tree(tmp_path)
    cli(*options, "--contrast", 1, "--saturation", 1)
    assert tree(tmp_path) == plain
    cli(*options, "--contrast", 1.2)
    nodes = grey(np.arange(2, 9) / 8)
    expected = ref.rec709_view(to_code(0.18 * (to_linear(nodes * 1023) / 0.18) ** 1.2))
    assert through(tmp_path / "a.cube", nodes) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "options", [["--contrast", "0"], ["--saturation", "-1"], ["--contrast", "nan"]]
)
def test_values_out_of_range_are_refused(cli, options):
    cli.refuses("bake", "a.cube", *options, saying=[options[0], "outside"])


@pytest.mark.parametrize(
    ("arguments", "slow_modules"),
    [
        (["list"], {"colour", "scipy", "OpenImageIO"}),
        (["bake", "a.cube", "--no-fit"], {"colour", "scipy", "OpenImageIO"}),
        (["bake", "a.cube", "--size", "5", "--white-balance", "3200"], {"colour", "OpenImageIO"}),
    ],
)
def test_bake_and_list_load_no_slow_module_that_they_do_not_need(tmp_path, arguments, slow_modules):
    program = f"import sys; from nlog_ocio.cli import main; main({arguments}); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", program], text=True, cwd=tmp_path)
    loaded = set(output.splitlines()[-1].split())
    assert "numpy" in loaded
    assert loaded & slow_modules == set()
