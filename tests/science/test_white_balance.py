"""White balance, judged by the LUTs that `bake` writes, and the SG68 cone model."""

import numpy as np
import pytest
import reference as ref
from reference import colour, through, to_code

from nlog_ocio.science import cone_model, white_balance

LIGHTS = colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"]
WAVELENGTHS = np.arange(400, 701.0)


def grey_card(xy):
    """Return a grey card with this chromaticity, in linear BT.2020."""
    return colour.XYZ_to_RGB(0.18 * colour.xy_to_XYZ(xy), "ITU-R BT.2020")


def balanced(cli, tmp_path, linear, *options):
    """Return linear colours after recording in N-Log and a LUT baked with these options."""
    cli("bake", "a.clf", "--to", "Linear N-Gamut", "--quiet", *options)
    return through(tmp_path / "a.clf", to_code(linear) / 1023)


@pytest.mark.parametrize("cat", ["cat02", "bradford", "tub-sg68"])
@pytest.mark.parametrize(
    ("light", "xy"),
    [
        ("D50", LIGHTS["D50"]),
        ("f2", LIGHTS["FL2"]),
        ("2856K", LIGHTS["A"]),
        ("6504", LIGHTS["D65"]),
    ],
)
def test_a_grey_card_under_the_named_light_becomes_neutral(cli, tmp_path, light, xy, cat):
    result = balanced(cli, tmp_path, grey_card(xy), "--white-balance", light, "--cat", cat)
    assert result == pytest.approx(0.18, rel=3e-3)


def test_the_default_3d_lut_makes_the_grey_card_neutral_too(cli, tmp_path):
    cli("bake", "a.cube", "--white-balance", "D50", "--quiet")
    assert np.ptp(through(tmp_path / "a.cube", to_code(grey_card(LIGHTS["D50"])) / 1023)) < 4e-4


def test_an_exact_file_makes_the_grey_card_as_neutral_as_the_manual_says(cli, tmp_path):
    result = balanced(cli, tmp_path, grey_card(LIGHTS["D50"]), "--white-balance", "D50")
    assert np.ptp(result) < 4e-7


@pytest.mark.parametrize(("cat", "name"), [("cat02", "CAT02"), ("bradford", "Bradford")])
def test_colours_follow_colour_science_when_the_camera_was_set_wrong(cli, tmp_path, cat, name):
    def adapt(xyz, source, target):
        whites = (colour.xy_to_XYZ(LIGHTS[light]) for light in (source, target))
        adapted = colour.adaptation.chromatic_adaptation_VonKries(xyz, *whites, transform=name)
        return colour.XYZ_to_RGB(adapted, "ITU-R BT.2020")

    scene = colour.RGB_to_XYZ(np.random.default_rng(10).uniform(0.5, 2, (200, 3)), "ITU-R BT.709")
    options = ("--white-balance", "A", "--camera-white-balance", "D55", "--cat", cat)
    result = balanced(cli, tmp_path, adapt(scene, "D55", "D65"), *options)
    assert ref.error(result, adapt(scene, "A", "D65")) < 1e-3


def test_a_config_without_n_gamut_balances_alike(cli, tmp_path):
    options = ("--from", "lin_rec2020", "--to", "lin_rec2020", "--white-balance", "D50")
    cli("bake", "a.clf", "--config", ref.STUDIO_ACES2, *options)
    assert through(tmp_path / "a.clf", grey_card(LIGHTS["D50"])) == pytest.approx(0.18, rel=3e-3)


def test_tint_is_duv_and_positive_removes_green(cli, tmp_path):
    uv = colour.xy_to_UCS_uv(white_balance.chromaticity(3200, tint=10))
    kelvin, duv = colour.temperature.uv_to_CCT_Ohno2013(uv)
    assert kelvin == pytest.approx(3200, abs=5)
    assert duv == pytest.approx(0.010, abs=1e-4)
    red, green, blue = balanced(cli, tmp_path, [0.18] * 3, "--tint", 10)
    assert green < min(red, blue)


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        (["--white-balance", "candle"], "kelvin"),
        (["--white-balance", "100"], "2000"),
        (["--tint", "400"], "--tint"),
        (["--white-balance", "2000", "--tint", "30"], "no real light"),
        (["--camera-white-balance", "5600"], "--white-balance"),
    ],
)
def test_an_impossible_white_balance_is_refused(cli, options, saying):
    cli.refuses("bake", "a.cube", *options, saying=saying)


def test_the_cone_sensitivities_and_means_are_those_of_the_chart():
    cones = cone_model.sensitivities(WAVELENGTHS)
    means = cone_model.adaptation_means(WAVELENGTHS)
    assert [WAVELENGTHS[log.argmax()] for log in cones.values()] == [570, 545, 445]
    assert cone_model.bell([400, 500, 600, 700], 555) == pytest.approx(
        -0.35 * np.array([-3.1, -1.1, 0.9, 2.9]) ** 2
    )
    assert means["Wa"] == pytest.approx(-0.35 * ((WAVELENGTHS - 525) / 50) ** 2 - 0.0875)


def test_the_cone_saturations_are_straight_lines_that_cross_where_the_chart_says():
    lines = cone_model.saturations(WAVELENGTHS)
    for first, second, crossing in (("L/U", "M/U", 557.5), ("M/N", "S/N", 495)):
        assert lines[first] == pytest.approx(-lines[second])
        assert np.diff(lines[first], 2) == pytest.approx(0, abs=1e-12)
        assert np.interp(0, lines[first], WAVELENGTHS) == pytest.approx(crossing)


def test_the_retinal_weights_and_excitabilities_are_those_of_the_chart():
    peaks = [log.max() for log in cone_model.retinal_sensitivities(WAVELENGTHS).values()]
    assert peaks == pytest.approx([0, -0.3, -1.2])
    at_525 = cone_model.excitabilities(525)
    assert [at_525[cone] for cone in "LMS"] == pytest.approx([-0.196, -0.2685, -2.0085])


def test_the_fit_to_the_cie_observer_has_the_known_residuals():
    _matrix, residuals = cone_model.fit_xyz_to_lms()
    assert residuals == pytest.approx([0.042, 0.036, 0.162], abs=5e-4)
