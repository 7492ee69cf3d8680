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


def lit(cli, tmp_path, linear, *words):
    assert cli("bake", "a.clf", "--to", "Linear N-Gamut", "--quiet", *words).err == ""
    return through(tmp_path / "a.clf", to_code(linear) / 1023)


@pytest.mark.parametrize(
    ("typed", "stops"), [("+1/3", 1 / 3), ("-2/3", -2 / 3), ("\u22121.5", -1.5), ("+2", 2)]
)
def test_exposure_in_thirds(cli, tmp_path, typed, stops):
    got = lit(cli, tmp_path, [0.18] * 3, "--exposure", typed)
    assert got == pytest.approx(0.18 * 2**stops, rel=1e-5)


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
def test_other_spellings(cli, tmp_path, typed, plain):
    first, second = (lit(cli, tmp_path, COLOURS, *words) for words in (typed, plain))
    assert np.array_equal(first, second) and ref.error(first, COLOURS) > 0.01


def test_a_comma_in_an_exposure_makes_a_set_and_a_warning(cli, tmp_path):
    words = ("bake", "a.clf", "--to", "nlog", "--quiet", "--exposure")
    assert "decimal comma, write 0.5" in cli(*words, "0,5").err
    assert set(tree(tmp_path)) == {"a_+0ev.clf", "a_+5ev.clf"}
    assert cli(*words, "0", "5").err == cli(*words, "-1,0,1").err == ""


@pytest.mark.parametrize("contrast", [0.7, 1.3, 2])
def test_contrast_multiplies_stops_from_grey(cli, tmp_path, contrast):
    got = lit(cli, tmp_path, COLOURS, "--contrast", contrast)
    assert got == pytest.approx(0.18 * (COLOURS / 0.18) ** contrast, rel=2e-3)


@pytest.mark.parametrize("saturation", [0, 0.5, 1.4])
def test_saturation_keeps_luminance(cli, tmp_path, saturation):
    luminance = ref.colour.RGB_to_XYZ(COLOURS, "ITU-R BT.2020")[:, 1:2]
    got = lit(cli, tmp_path, COLOURS, "--saturation", saturation)
    assert ref.error(got, luminance + saturation * (COLOURS - luminance)) < 1e-3


@given(st.floats(0.2, 4), st.floats(0, 4))
def test_black_and_grey_stay_and_greys_stay_in_order(contrast, saturation):
    recipe = Recipe(target="ACES2065-1", contrast=contrast, saturation=saturation)
    exact = make_pipeline(recipe, CONFIG).evaluate
    assert exact(grey(to_code([0.18])) / 1023) == pytest.approx(0.18, rel=1e-4)
    assert exact(grey(to_code([0])) / 1023) == pytest.approx(0, abs=1e-6)
    ramp = exact(grey(np.arange(8, 1024, 4)) / 1023)
    assert np.isfinite(ramp).all() and (np.diff(ramp, axis=0) > 0).all()


def test_one_changes_nothing_and_both_come_before_any_view(cli, tmp_path):
    words = ("bake", "a.cube", "--size", 9, "--no-fit", "--quiet")
    cli(*words)
    plain = tree(tmp_path)
    cli(*words, "--contrast", 1, "--saturation", 1)
    assert tree(tmp_path) == plain
    cli(*words, "--contrast", 1.2)
    nodes = grey(np.arange(2, 9) / 8)
    wanted = ref.rec709_view(to_code(0.18 * (to_linear(nodes * 1023) / 0.18) ** 1.2))
    assert through(tmp_path / "a.cube", nodes) == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize(
    "words", [["--contrast", "0"], ["--saturation", "-1"], ["--contrast", "nan"]]
)
def test_refusals(cli, words):
    cli.refuses("bake", "a.cube", *words, saying=[words[0], "outside"])


def test_a_plain_bake_and_list_do_not_load_colour_science(tmp_path):
    code = (
        "import sys; from nlog_ocio.cli import main; main(['list']);"
        "main(['bake', 'a.cube', '--no-fit', '--quiet']); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=tmp_path).split()
    assert "numpy" in loaded and not {"colour", "scipy", "OpenImageIO"} & set(loaded)
