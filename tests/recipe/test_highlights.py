"""Clipped whites stay neutral under a colour balance, and ordinary colours do not change."""

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st
from reference import grey, through, to_code, to_linear

from nlog_ocio import NLogError, Recipe, bake, make_config
from nlog_ocio.recipe.pipeline import make_pipeline

CONFIG = make_config()
TUNGSTEN = ("--white-balance", 3200)
CHART_CORRECTION = ((1.25, -0.1, 0.02), (-0.05, 1.0, 0.03), (0.01, -0.12, 0.8))
# Surfaces from black to pure white, in linear N-Gamut.
SURFACES = np.random.default_rng(40).random((500, 3)) @ ref.REC709_TO_2020.T


def to_scene(**options):
    """Return the recipe as a function from its input to linear N-Gamut."""
    return make_pipeline(Recipe(target="Linear N-Gamut", **options), CONFIG).evaluate


def colour_cast(colours):
    """Return the largest spread between a colour's channels, relative to its brightest one."""
    return (np.ptp(colours, axis=-1) / colours.max(axis=-1)).max()


def as_recorded(linear, **balance):
    """Return the linear colours that the balance turns into `linear`."""
    primaries = to_scene(**balance)(to_code(np.eye(3)) / 1023)
    return linear @ np.linalg.inv(primaries)


@given(st.integers(2500, 12000), st.integers(-10, 10), st.integers(760, 1023))
def test_a_lamp_is_neutral_from_its_rim_to_its_centre(kelvin, tint, clip_code):
    balance = {"white_balance": kelvin, "tint": tint, "correction": CHART_CORRECTION}
    lamp = as_recorded(grey(np.geomspace(0.18, 5000, 200)), **balance)
    signal = np.minimum(to_code(lamp), clip_code) / 1023
    result = to_scene(clip_code=clip_code, **balance)(signal)
    assert colour_cast(result) < 0.006
    assert np.diff(result[:, 1]).min() >= 0


@pytest.mark.parametrize(
    "balance",
    [{"white_balance": 2800}, {"white_balance": 10000}, {"correction": CHART_CORRECTION}],
)
def test_ordinary_colours_do_not_change(balance):
    signal = to_code(as_recorded(2 * SURFACES, **balance)) / 1023
    protected = to_scene(clip_code=900, **balance)
    unprotected = to_scene(**balance)
    assert ref.error(protected(signal), unprotected(signal)) < 1e-5
    assert colour_cast(unprotected(grey([900 / 1023]))) > 0.2
    assert colour_cast(protected(grey([900 / 1023]))) < 1e-4


def test_a_clipped_red_light_stays_red():
    signal = np.array([900, 400, 300]) / 1023
    red, green, blue = to_scene(white_balance=3200, clip_code=900)(signal)
    assert red > 5 * max(green, blue)


@pytest.mark.parametrize("clip_code", [802, 911, 1023])
@pytest.mark.parametrize("output", [("--to", "nlog"), ("--view", "Video", "--exposure", -3)])
def test_a_33_point_lut_keeps_clipped_white_neutral(cli, clip_code, output):
    options = ("--clip-code", clip_code, "--no-fit", "--quiet")
    assert cli("bake", "a.cube", *TUNGSTEN, *output, *options).err == ""
    for interpolation in (ocio.INTERP_TETRAHEDRAL, ocio.INTERP_LINEAR):
        assert np.ptp(through("a.cube", grey([clip_code / 1023]), interpolation)) < 1e-4


def test_a_fitted_lut_keeps_clipped_white_neutral(tmp_path):
    recipe = Recipe(view="Video", white_balance=3200, exposure=-2, clip_code=911)
    path = bake(tmp_path / "a.cube", recipe, measure=False).path
    assert np.ptp(through(path, grey([911 / 1023]))) < 1e-4
    assert np.ptp(through(path, grey([911 / 1023]), ocio.INTERP_LINEAR)) < 1 / 255


@pytest.mark.parametrize("name", ["a.cube", "a.clf"])
@pytest.mark.parametrize("levels", [("--in-levels", "legal"), ("--from", "nlog_stretched")])
def test_legal_range_input(cli, name, levels):
    cli("bake", name, *TUNGSTEN, *levels, "--clip-code", 900, "--to", "nlog", "--quiet")
    white = through(name, grey([(900 - 64) / 876])) * 1023
    assert np.ptp(white) < 0.1
    assert 820 < white.mean() < 900


@pytest.mark.parametrize(
    "source", ["Log3G10 REDWideGamutRGB", "S-Log3 S-Gamut3.Cine", "ACEScg", "ACES2065-1"]
)
def test_other_colour_spaces(cli, source):
    def encode(linear):
        return ref.convert(ref.load(ref.STUDIO_ACES2), "aces", source, linear @ ref.CAT02.T)

    white = encode(grey([0.18 * 2**5]))
    options = ("--from", source, *TUNGSTEN, "--clip-stops", 5, "--quiet")
    assert cli("bake", "a.clf", *options, "--to", "lin_ngamut").err == ""
    assert colour_cast(through("a.clf", white)) < 1e-3
    surfaces = encode(as_recorded(SURFACES, white_balance=3200))
    assert ref.error(through("a.clf", surfaces), SURFACES) < 3e-3

    cli("bake", "a.csp", *options, "--to", "nlog")
    assert np.ptp(through("a.csp", white)) * 1023 < 0.5


def test_a_clip_code_is_an_n_log_code_value_in_every_colour_space(cli):
    options = (*TUNGSTEN, "--clip-code", 900, "--to", "lin_ngamut", "--quiet")
    assert "--clip-stops" in cli("bake", "a.clf", "--from", "slog3_sgamut3", *options).err
    assert cli("bake", "a.clf", "--from", "ACEScg", *options).err == ""
    assert colour_cast(through("a.clf", grey(to_linear([900])))) < 1e-3


def test_false_colour_still_marks_clipping_under_a_white_balance(cli):
    cli("bake", "a.clf", *TUNGSTEN, "--false-colour", "--clip-code", 900, "--quiet")
    assert through("a.clf", np.array([400, 400, 900]) / 1023) == pytest.approx([1, 0, 0])


def test_a_clip_level_without_a_balance_changes_nothing_and_warns(cli, tmp_path):
    cli("bake", "a.clf", "--to", "ACEScg", "--quiet")
    assert "no effect" in cli("bake", "b.clf", "--to", "ACEScg", "--clip-code", 900, "--quiet").err
    assert (tmp_path / "a.clf").read_bytes() == (tmp_path / "b.clf").read_bytes()


def test_a_clip_level_that_reaches_ordinary_colours_warns(cli):
    outcome = cli("bake", "a.clf", *TUNGSTEN, "--clip-code", 600, "--to", "nlog", "--quiet")
    assert "bright surfaces" in outcome.err


def test_a_balance_that_makes_no_real_colour_neutral_is_refused():
    with pytest.raises(NLogError, match="too strong"):
        to_scene(correction=((1, 0, 0), (0, 1, 0), (2, 0, 1)), clip_code=900)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, False),
        ({"exposure": 2, "contrast": 1.2, "saturation": 1.5}, False),
        ({"white_balance": "D65"}, False),
        ({"white_balance": 3200, "camera_white_balance": 3200}, False),
        ({"correction": ((2.2, -0.2, 0), (0, 2, 0), (0, 0, 2))}, False),
        ({"white_balance": 5600}, True),
        ({"tint": 3}, True),
        ({"correction": CHART_CORRECTION}, True),
    ],
)
def test_whether_a_recipe_changes_the_balance(options, expected):
    assert Recipe(**options).changes_balance is expected
    assert Recipe(**options).tints_clipped_whites is expected
    assert not Recipe(**options, clip_code=900).tints_clipped_whites
    assert not Recipe(**options, false_colour=True).tints_clipped_whites
