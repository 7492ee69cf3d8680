"""The `bake` command: its formats, its report, and what it refuses."""

import os
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import reference as ref
from reference import CONFIG, error, grey, through, to_aces, to_code, to_linear, tree

import nlog_ocio

FAST = ("--no-fit", "--quiet")
# Inputs that lie on the nodes of a 9-point LUT, where it is exact.
NODES = np.random.default_rng(5).integers(0, 9, (300, 3)) / 8
CODES = ref.code_triples(500)


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("a.cube", 1e-4), ("a.spi3d", 1e-4), ("a.3dl", 2.3e-4), ("a.csp", 1e-4), ("Ä b.CLF", 1e-4)],
)
def test_every_3d_format_holds_the_view_at_its_nodes(cli, tmp_path, name, tolerance):
    cli("bake", name, "--size", 9, *FAST)
    # OCIO gets a plain name, because on Windows it may not open a path that is not ASCII.
    path = (tmp_path / name).rename(tmp_path / name.replace("Ä", "A"))
    actual = through(path, NODES)
    expected = ref.rec709_view(NODES * 1023)
    # The values are compared as light, because a gamma magnifies float32's rounding near zero.
    assert np.abs(actual**2.4 - expected**2.4).max() < 2.4 * tolerance


@pytest.mark.parametrize("name", ["a.cube", "a.spi1d", "a.csp", "a.clf"])
def test_a_curve_is_not_written_as_a_3d_lut(cli, tmp_path, name):
    result = cli("bake", name, "--to", "Linear N-Gamut", "--json").json
    assert result["kind"] == ("exact" if name == "a.clf" else "1D")
    assert error(through(tmp_path / name, CODES / 1023), to_linear(CODES)) < 2e-6


@pytest.mark.parametrize("size", [16384, 65536])
def test_fine_curves_never_decrease(cli, size):
    cli("bake", "a.spi1d", "--to", "lin_ngamut", "--size", size, "--quiet")
    assert (np.diff(ref.colour.read_LUT("a.spi1d").table) >= 0).all()


def test_a_curve_can_be_forced_into_a_3d_lut(cli):
    report = cli("bake", "a.cube", "--to", "nlog", "--exposure", 1, "--3d", "--json").json
    assert report["size"] == 33


@pytest.mark.parametrize(
    "camera",
    ["S-Log3 S-Gamut3.Cine", "ARRI LogC3 (EI800)", "Log3G10 REDWideGamutRGB", "V-Log V-Gamut"],
)
def test_a_clf_to_another_camera_needs_no_3d_lut(cli, tmp_path, camera):
    cli("bake", "a.clf", "--to", camera, "--quiet")
    assert "LUT3D" not in (tmp_path / "a.clf").read_text(encoding="utf-8")
    expected = ref.convert(ref.load(ref.STUDIO_ACES2), "aces", camera, to_aces(CODES), exact=True)
    assert error(through(tmp_path / "a.clf", CODES / 1023), expected) < 5e-4


@pytest.mark.parametrize("name", ["a.clf", "a.csp"])
def test_linear_input_gets_a_shaper(cli, tmp_path, name):
    assert "223" in cli("bake", name, "--from", "ACES2065-1", *FAST).err
    codes = grey([250, 372, 600, 900, 1023])
    assert through(tmp_path / name, to_aces(codes)) == pytest.approx(
        ref.rec709_view(codes), abs=5e-3
    )


def test_legal_range_input_and_output(cli, tmp_path):
    codes = grey(np.arange(64, 941))
    cli("bake", "in.cube", "--to", "lin_ngamut", "--in-levels", "legal", "--quiet")
    assert error(through(tmp_path / "in.cube", (codes - 64) / 876), to_linear(codes)) < 2e-6
    for name in ("out.cube", "out.clf"):
        cli("bake", name, "--to", "nlog", "--out-levels", "legal", "--quiet")
        assert through(tmp_path / name, grey([0, 0.5, 1])) * 1023 == pytest.approx(
            grey([64, 502, 940])
        )


@pytest.mark.parametrize(
    "options", [["-2,-0.5,0"], ["-2", "-0.5", "0"], ["-2", "--exposure=-.5,0"]]
)
def test_one_call_writes_an_exposure_set(cli, tmp_path, options):
    cli("bake", "--exposure", *options, "a.cube", "--to", "nlog", "--quiet")
    assert len(tree(tmp_path)) == 3
    for name, stops in (("a_-2ev.cube", -2), ("a_-0.5ev.cube", -0.5), ("a_+0ev.cube", 0)):
        actual = through(tmp_path / name, grey([372, 800]) / 1023) * 1023
        assert actual == pytest.approx(to_code(to_linear(grey([372, 800])) * 2**stops), abs=0.01)


def test_a_set_is_written_whole_or_not_at_all(cli, tmp_path):
    (tmp_path / "a_+1ev.cube").write_text("mine", encoding="utf-8")
    cli.refuses("bake", "a.cube", "--exposure", "0,1", *FAST, saying=["a_+1ev.cube", "--force"])
    assert tree(tmp_path) == {"a_+1ev.cube": b"mine"}


def test_the_report_matches_an_independent_measurement(cli, tmp_path):
    report = cli("bake", "a.cube", "--size", 17, "--no-fit", "--out-levels", "legal", "--json").json
    random = np.random.default_rng(6)
    rgb = random.random((40_000, 3))
    luminance = 0.18 * 2 ** random.uniform(-4, 3, len(rgb))
    rgb *= (luminance / (rgb @ [0.2126, 0.7152, 0.0722]))[:, None]
    codes = to_code(rgb @ ref.REC709_TO_2020.T)
    codes = codes[codes.max(axis=1) <= 1023]
    actual = (through(tmp_path / "a.cube", codes / 1023) * 1023 - 64) / 876
    errors = ref.ciede2000(actual, ref.rec709_view(codes))
    assert report["error"]["metric"] == "CIEDE2000"
    assert report["error"]["mean"] == pytest.approx(errors.mean(), rel=0.03)
    assert report["error"]["p99"] == pytest.approx(np.percentile(errors, 99), rel=0.05)
    landmarks = through(tmp_path / "a.cube", grey(to_code([0, 0.18, 0.9])) / 1023)
    assert np.array(list(report["landmarks"].values())) == pytest.approx(landmarks, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "metric"),
    [
        (["--display", "rec.2100-pq - display"], "Delta E ITP"),
        (["--to", "ACEScct"], "10-bit codes"),
        (["--to", "ACEScg"], "percent"),
    ],
)
def test_the_metric_suits_the_output(cli, options, metric):
    report = cli("bake", "a.cube", "--no-fit", *options).out
    assert metric in report
    assert "18% grey" in report

    def mean_error(size):
        outcome = cli("bake", "a.cube", "--no-fit", "--json", "--size", size, *options)
        return outcome.json["error"]["mean"]

    # Twice the points give a quarter of the error where the transform is smooth, half at a kink.
    assert 2 < mean_error(17) / mean_error(33) < 5


def test_the_default_lut_has_the_errors_that_release_0_3_0_reported(cli):
    report = cli("bake", "a.cube", "--json").json
    released = {"error": (0.121, 0.605, 1.153), "error_anywhere": (0.055, 0.506, 1.590)}
    for name, figures in released.items():
        reported = [report[name][figure] for figure in ("mean", "p99", "max")]
        assert reported == pytest.approx(figures, rel=0.01)


def test_a_warning_names_the_luts_of_a_set_that_it_concerns(cli):
    warnings = cli("bake", "a.3dl", "--to", "nlog", "--exposure", "-1,1", "--quiet").err
    assert "a_+1ev.3dl: " in warnings
    assert "a_-1ev.3dl" not in warnings


def test_a_3dl_is_clamped_below_black_and_the_report_includes_that(cli):
    options = ("--to", "nlog", "--saturation", 1.01, "--size", 9, "--json")
    cube = cli("bake", "a.cube", *options)
    flame = cli("bake", "a.3dl", *options)
    unclamped = through("a.cube", NODES)
    assert unclamped.min() < -0.01
    assert through("a.3dl", NODES) == pytest.approx(np.clip(unclamped, 0, 1), abs=2.3e-4)
    assert flame.err == ""
    assert flame.json["error_anywhere"]["mean"] > cube.json["error_anywhere"]["mean"] + 1


def test_a_3dl_that_clips_log_highlights_warns(cli):
    warning = cli("bake", "a.3dl", "--to", "nlog", "--exposure", 1, "--quiet").err
    assert "1.1 were clipped" in warning
    assert ".cube" in warning


def test_quiet_prints_nothing(cli):
    assert cli("bake", "a.cube", *FAST).out == ""


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (["--view", "Un-tone-mapped"], "use --view Video."),
        (["--to", "rec709"], "use --view Video in place of --to."),
        (["--to", "srgb_display"], 'use --display "sRGB - Display" --view Video in place of --to.'),
        (["--to", "rec709", "--config", ref.STUDIO_ACES2], "a --view with a tone curve"),
    ],
)
def test_clipping_to_a_display_warns_and_suggests_a_view(cli, options, advice):
    warning = cli("bake", "a.cube", *options, *FAST).err
    assert "clipped" in warning
    assert advice in warning


def test_our_config_file_gives_the_same_lut_as_the_built_in_config(cli):
    cli("bake", "built_in.cube", *FAST)
    cli("bake", "from_file.cube", "--config", CONFIG, *FAST)
    from_file = through("from_file.cube", NODES)
    assert through("built_in.cube", NODES) == pytest.approx(from_file, abs=1e-4)


def test_another_config_gives_its_own_view(cli):
    source = "slog3_sgamut3"
    cli("bake", "a.cube", "--config", ref.STUDIO_ACES1, "--from", source, "--size", 9, *FAST)
    studio = ref.load(ref.STUDIO_ACES1)
    expected = ref.view(studio, source, ref.REC1886, "ACES 1.0 - SDR Video", NODES)
    assert through("a.cube", NODES) == pytest.approx(np.clip(expected, 0, 1), abs=1e-5)


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        (["a.spi1d"], ["a.spi1d", "mix", ".cube"]),
        (["a.cube", "--from", "ACEScg"], ["shaper", ".clf"]),
        (["a.spi1d", "--from", "lin_ngamut", "--to", "nlog"], ["shaper", ".clf"]),
        (["a.3dl", "--to", "ACEScg"], ["from 0 to 1", ".cube"]),
        (["a.3dl", "--exposure", "-9"], ["bit depth"]),
        (["a.lut"], ["a.lut", ".cube"]),
        (["a.cube", "--size", "130"], ["129"]),
        (["a.cube", "--size", "1"], ["--size 1"]),
        (["a.cube", "--size", "65537", "--to", "nlog"], ["65536"]),
        (["a.cube", "--to", "ACEScgg"], ['"ACEScg"']),
        (["a.cube", "--display", "srgb disp"], ['"sRGB - Display"']),
        (["a.cube", "--view", "untonemapped"], ['"Un-tone-mapped"']),
        (["a.cube", "--to", "ACEScg", "--view", "Raw"], ["--to", "--view"]),
        (["a.cube", "--exposure", "nan"], ["--exposure"]),
        (["a.cube", "--exposure", "much"], ["--exposure"]),
        (["a.cube", "--to", "ACEScg", "--out-levels", "legal"], ["linear"]),
        (["a.cube", "--config", "none.ocio"], ["none.ocio"]),
        (["a.cube", "--config", "ocio://nothing"], ["ocio://nothing"]),
        (["a.cube", "--via", "a=ACEScg"], ["--config"]),
        (["a.cube", "--exposure", "1/0"], ["--exposure"]),
        (["a.cube", "--look-space", "ACEScct"], ["--look"]),
        (["a.cube", "--clip-code", "1024"], ["--clip-code 1024", "1023"]),
        (["a.cube", "--nonsense"], ["--nonsense"]),
    ],
)
def test_refusals_write_nothing(cli, tmp_path, options, saying):
    cli.refuses("bake", *options, "--no-fit", saying=saying)
    assert tree(tmp_path) == {}


@pytest.mark.parametrize("name", ["a.cube", "a.spi3d", "a.3dl", "a.csp", "a.clf"])
def test_only_our_own_files_are_overwritten(cli, tmp_path, name):
    (tmp_path / name).write_text("a day's grading", encoding="utf-8")
    cli.refuses("bake", name, *FAST, saying=[name, "--force"])
    cli("bake", name, "--force", *FAST)
    cli("bake", name, "--size", 5, *FAST)
    assert (tmp_path / name).stat().st_size < 10_000


@pytest.mark.parametrize("name", ["a.cube", "a.spi3d", "a.csp", "a.clf"])
def test_the_file_name_of_a_look_cannot_become_lut_syntax(cli, tmp_path, name):
    if os.name == "nt":
        # Windows allows no quotes, line ends or angle brackets in a name.
        markup = "&amp;"
        look_name = f"x LUT_3D_SIZE 2 END METADATA {markup}$HOME é.cube"
    else:
        markup = "<b>&"
        look_name = f'x"\nLUT_3D_SIZE 2\nEND METADATA\n{markup}$HOME é.cube'
    ref.write_cube(tmp_path / look_name, lambda rgb: rgb[:, ::-1])
    cli("bake", name, "--look", look_name, "--to", "nlog", "--size", 9, *FAST)
    assert through(tmp_path / name, NODES) == pytest.approx(NODES[:, ::-1], abs=2e-5)
    if name == "a.clf":
        assert any(markup in (node.text or "") for node in ET.parse(name).getroot())


def test_bake_from_python_reports_and_raises(tmp_path):
    baked = nlog_ocio.bake(tmp_path / "a.clf", nlog_ocio.Recipe(target="ACEScg", exposure=1))
    assert baked.measurement.landmarks["grey"] == pytest.approx([0.36] * 3, abs=1e-5)
    with pytest.raises(nlog_ocio.NLogError, match="ACEScg"):
        nlog_ocio.bake(tmp_path / "b.clf", nlog_ocio.Recipe(target="acesgc"))


def test_list_shows_the_names_that_bake_takes(cli):
    assert all(name in cli("list").out for name in ("Nikon N-Log", ref.REC709_VIEW, ".spi3d"))
    assert "Apple Log" in cli("list", "--json", "--config", ref.STUDIO_ACES2).json["spaces"]
