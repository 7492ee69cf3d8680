"""False colour: the view, and the LUTs that are baked from it."""

import numpy as np
import pytest
import reference as ref
from reference import grey, through, to_code

from nlog_ocio.config.false_colour import PALETTE

RED = [1, 0, 0]
PURPLE = [0.45, 0, 0.6]
GREEN = [0.15, 0.75, 0.15]
PINK = [1, 0.6, 0.7]
ORANGE = [1, 0.55, 0]


def stops(*values):
    """Return the N-Log signal of greys that are so many stops above 18% grey."""
    return grey(to_code(0.18 * 2.0 ** np.array(values))) / 1023


@pytest.mark.parametrize("path", [ref.CONFIG, ref.COMPAT])
def test_the_view(path):
    signal = np.vstack([stops(-6, -0.45, 0.45, 0.55), np.array([[999] * 3, [0, 0, 1000]]) / 1023])
    got = ref.view(ref.load(path), "Nikon N-Log", ref.REC1886, "False Colour", signal)
    assert got == pytest.approx(np.array([PURPLE, GREEN, GREEN, PINK, ORANGE, RED]), abs=3e-3)


@pytest.mark.parametrize("path", [ref.CONFIG, ref.COMPAT])
def test_no_lut_of_the_view_gets_an_input_outside_0_to_1(path):
    """A host's GPU may not clamp such an input. The optimiser must not remove our clamps either."""
    view = ref.ocio.DisplayViewTransform("Nikon N-Log", ref.REC1886, "False Colour")
    processor = ref.load(path).getProcessor(view)
    steps = processor.getOptimizedProcessor(ref.ocio.OPTIMIZATION_DEFAULT).createGroupTransform()
    values = np.random.default_rng(21).uniform(-0.2, 1.7, (500, 3))
    lut_count = 0
    for step in steps:
        if isinstance(step, ref.ocio.Lut1DTransform) and not step.getInputHalfDomain():
            assert values.min() >= 0 and values.max() <= 1
            lut_count += 1
        values = ref.run(ref.ocio.Config.CreateRaw().getProcessor(step), values)
    assert lut_count >= 2


def test_the_shipped_cube_tells_stops_apart():
    path = ref.LUTS / "nlog_false_colour_33.cube"
    signal = np.vstack([grey([127 / 1023, 1000 / 1023]), stops(0, 1)])
    assert through(path, signal) == pytest.approx(np.array([PURPLE, RED, GREEN, PINK]), abs=1e-5)
    assert np.abs(np.diff(through(path, stops(*range(-4, 6))), axis=0)).max(axis=1).min() > 0.15


@pytest.mark.parametrize("name", ["a.cube", "a.clf"])
def test_exposure_moves_the_bands_but_not_the_clip_code(cli, tmp_path, name):
    cli("bake", name, "--false-colour", "--clip-code", 900, "--exposure", -2, "--quiet")
    got = through(tmp_path / name, np.vstack([stops(2), grey([900 / 1023, 860 / 1023])]))
    assert got[:2] == pytest.approx(np.array([GREEN, RED]), abs=1e-5)
    assert got[2, 1] > 0.9


def test_on_another_display(cli, tmp_path):
    cli("bake", "a.cube", "--view", "False Colour", "--display", "sRGB - Display", "--quiet")
    wanted = ref.colour.models.eotf_inverse_sRGB(np.array([GREEN]) ** 2.4)
    assert through(tmp_path / "a.cube", stops(0)) == pytest.approx(wanted, abs=1e-3)


def log3g10(stops):
    """Return the signal of a grey, by RED's formula."""
    return 0.224282 * np.log10((0.18 * 2.0 ** np.array(stops) + 0.01) * 155.975327 + 1)


SOURCES = {
    "Nikon N-Log": lambda stops: to_code(0.18 * 2.0 ** np.array(stops)) / 1023,
    "nlog_stretched": lambda stops: (to_code(0.18 * 2.0 ** np.array(stops)) - 64) / 876,
    "Log3G10 REDWideGamutRGB": log3g10,
    "ACES2065-1": lambda stops: 0.18 * 2.0 ** np.array(stops),
}


@pytest.mark.parametrize(
    ("source", "ceiling"),
    [*((source, 4.2) for source in SOURCES), ("Log3G10 REDWideGamutRGB", 9.7)],
)
@pytest.mark.parametrize("adjustments", [[], ["--white-balance", "3200", "--exposure", "-1"]])
def test_clip_stops_is_exact_on_the_source_channels(cli, tmp_path, source, ceiling, adjustments):
    words = ("--from", source, "--false-colour", "--clip-stops", ceiling, "--quiet", *adjustments)
    assert cli("bake", "a.clf", *words).err == ""
    bright_channels = np.indices((2, 2, 2)).reshape(3, -1).T[1:]  # Every mix but "none".
    over = through(tmp_path / "a.clf", SOURCES[source](bright_channels * ceiling))
    under = through(tmp_path / "a.clf", SOURCES[source](bright_channels * (ceiling - 0.02)))
    assert over == pytest.approx(np.tile(RED, (7, 1)), abs=1e-5)
    assert np.abs(under - RED).max(axis=1).min() > 0.3
    if not adjustments:
        greys = through(tmp_path / "a.clf", grey(SOURCES[source]([-0.45, 0.45, 0.55])))
        assert greys == pytest.approx(np.array([GREEN, GREEN, PINK]), abs=1e-4)


def test_bands_from_another_source_follow_luminance(cli, tmp_path):
    words = ("--from", "rl3g10_rwg", "--false-colour", "--clip-stops", 7.6, "--quiet")
    cli("bake", "a.clf", *words)
    rgb = np.random.default_rng(19).uniform(0.05, 1, (200, 3))
    rgb *= 0.36 / (rgb @ [0.2126, 0.7152, 0.0722])[:, None]
    signal = ref.convert(ref.load(ref.STUDIO_ACES2), "lin_rec709", "rl3g10_rwg", rgb)
    assert through(tmp_path / "a.clf", signal) == pytest.approx(np.tile(PINK, (200, 1)), abs=1e-4)
    cli("bake", "a.cube", *words)
    got = through(tmp_path / "a.cube", log3g10([[7.6, 0, 0], [0, 0, 7.6], [6.5, 6.5, 6.5]]))
    assert got == pytest.approx(np.array([RED, RED, ORANGE]), abs=1e-5)


@pytest.mark.parametrize("source", ["Apple Log", "rec709"])
def test_an_input_that_can_never_turn_red_gets_a_warning(cli, source):
    command = ("bake", "a.clf", "--false-colour", "--from", source, "--quiet")
    warning = cli(*command).err
    assert "will not show clipped whites" in warning
    assert "--clip-stops" in warning
    assert through("a.clf", grey([1.0]))[0] != pytest.approx(RED, abs=0.1)

    assert cli("bake", "b.clf", *command[2:], "--clip-stops", 2.4).err == ""
    assert through("b.clf", grey([1.0]))[0] == pytest.approx(RED, abs=1e-5)


@pytest.mark.parametrize("levels", ["full", "legal"])
@pytest.mark.parametrize(("gain", "is_red"), [(0.97, False), (1, True), (1.03, True)])
def test_a_look_gets_a_warning_only_if_it_hides_clipping(cli, tmp_path, levels, gain, is_red):
    look = ref.write_cube(tmp_path / "look.cube", lambda rgb: gain * rgb, 2)
    options = ("--false-colour", "--clip-code", 900, "--look", look, "--in-levels", levels)
    warning = cli("bake", "a.clf", *options, "--quiet").err
    white = 900 / 1023 if levels == "full" else (900 - 64) / 876
    assert np.allclose(through("a.clf", grey([white])), RED, atol=1e-5) == is_red
    assert ("will not show clipped whites" in warning) != is_red


def test_another_cameras_log_without_its_clip_level_gets_a_warning(cli):
    command = ("bake", "a.clf", "--false-colour", "--quiet", "--from")
    assert "may not show clipped whites" in cli(*command, "rl3g10_rwg").err
    for source in ("Nikon N-Log", "nlog_stretched", "ACES2065-1"):
        assert cli(*command, source).err == ""


def nearest_band(colours):
    return np.linalg.norm(colours[:, None] - PALETTE, axis=2).argmin(axis=1)


def test_the_report_is_the_share_in_the_right_band(cli, tmp_path):
    words = ("bake", "a.cube", "--false-colour", "--size", 17)
    assert "right band" in cli(*words).out
    report = cli(*words, "--json").json["error_anywhere"]
    assert set(report) == {"metric", "mean", "p99", "max"}
    signal = np.random.default_rng(20).random((20_000, 3))
    exact = ref.view(ref.load(ref.CONFIG), "nlog", ref.REC1886, "False Colour", signal)
    is_right = nearest_band(through(tmp_path / "a.cube", signal)) == nearest_band(exact)
    assert report["mean"] == pytest.approx(100 * np.mean(is_right), abs=1.5)


@pytest.mark.parametrize(
    ("words", "saying"),
    [
        (["--false-colour", "--clip-stops", 7], "ends at 6.36"),
        (["--false-colour", "--clip-stops", 4, "--clip-code", 800], "--clip-code"),
        (["--false-colour", "--clip-stops", -1], "outside"),
    ],
)
def test_refusals(cli, words, saying):
    cli.refuses("bake", "a.cube", *words, saying=saying)
