"""Looks: where in a recipe each one is applied, and the warnings about one that does not fit."""

from pathlib import Path

import numpy as np
import pytest
import reference as ref
from looks import CDL, COLLECTION, CORNERS, PROBES, look
from reference import grey, through, to_code, to_linear, write_cube

import nlog_ocio

FAST = ("--size", 9, "--no-fit", "--quiet")
# Inputs that lie on the nodes of a 9-point LUT, where it is exact.
NODES = np.rint(PROBES * 8) / 8


@pytest.fixture
def identity(tmp_path):
    """Return the path of a look that changes nothing."""
    return write_cube(tmp_path / "identity.cube", np.asarray, 2)


def bake_values(cli, *options):
    """Bake a small LUT with these options, and return its output for `NODES`."""
    cli("bake", "o.cube", *options, *FAST)
    return through(Path("o.cube").absolute(), NODES)


def bake_warnings(cli, *options):
    """Bake a small LUT with these options, and return the text of the warnings."""
    return cli("bake", "o.cube", *options, *FAST).err


def test_a_look_acts_on_the_source_before_the_view(cli, tmp_path):
    (tmp_path / "a.cc").write_text(CDL, encoding="utf-8")
    cli("bake", "out.cube", "--look", "a.cc", "--size", 2, "--no-fit", "--quiet")
    expected = ref.rec709_view(look(CORNERS) * 1023)
    assert through(tmp_path / "out.cube", CORNERS) ** 2.4 == pytest.approx(expected**2.4, abs=1e-4)


def test_a_look_in_another_space(cli, tmp_path):
    (tmp_path / "a.cc").write_text(CDL, encoding="utf-8")
    cli("bake", "o.clf", "--look", "a.cc", "--look-space", "ACES2065-1", "--to", "aces", "--quiet")
    codes = np.rint(PROBES * 1023)
    assert ref.error(through(tmp_path / "o.clf", codes / 1023), look(ref.to_aces(codes))) < 1e-5


def test_a_display_look_takes_exposure_and_levels_ahead_of_it(cli, tmp_path):
    path = write_cube(tmp_path / "film.cube", lambda rgb: ref.rec709_view(rgb[:, ::-1] * 1023))
    assert "--display-look" in cli("bake", "o.cube", "--look", path, "--no-fit", "--quiet").err
    options = ("--exposure", -1, "--in-levels", "legal", "--size", 5, "--no-fit", "--quiet")
    cli("bake", "o.cube", "--look", path, "--display-look", *options)
    nodes = np.rint(PROBES * 4) / 4
    expected = through(path, to_code(to_linear(64 + 876 * nodes) / 2) / 1023)
    assert through(tmp_path / "o.cube", nodes) == pytest.approx(expected, abs=1e-5)


def test_a_look_that_changes_one_colour_stays_a_3d_lut(cli, tmp_path):
    skin = np.array([[15, 13, 11]]) / 32

    def tweak(rgb):
        is_skin = (rgb == skin).all(axis=1, keepdims=True)
        return np.where(is_skin, rgb + np.array([0.02, 0, 0]), rgb)

    cli("bake", "o.cube", "--look", write_cube(tmp_path / "a.cube", tweak, 33), "--to", "nlog")
    assert through(tmp_path / "o.cube", skin) == pytest.approx(tweak(skin), abs=1e-6)


def test_a_look_is_not_replaced_by_its_own_bake(cli):
    cli("bake", "a.cube", "--to", "nlog", "--quiet")
    cli.refuses("bake", "a.cube", "--look", "a.cube", saying="also the input")


@pytest.mark.parametrize("size", [33, 65])
def test_the_sample_look_resized(cli, tmp_path, size):
    (path,) = ref.samples("looks").glob("*.cube")
    cli("bake", "o.cube", "--look", path, "--display-look", "--size", size, "--quiet")
    expected = [[0.0155, 0.0153, 0.0156], [0.4932, 0.4894, 0.4951]]
    assert through(tmp_path / "o.cube", grey([127, 372]) / 1023) == pytest.approx(
        np.array(expected), abs=1e-4
    )


@pytest.mark.parametrize(
    "space", [ref.REC1886, "rec709", "Rec.709", "srgb", "Display P3 - Display"]
)
def test_an_identity_look_for_a_display_changes_nothing(cli, identity, space):
    options = ("--look", identity, "--look-space", space)
    actual = bake_values(cli, *options)
    assert actual**2.4 == pytest.approx(ref.rec709_view(NODES * 1023) ** 2.4, abs=1e-4)
    assert bake_warnings(cli, *options) == ""


def test_a_look_for_a_display_comes_after_the_view(cli, tmp_path):
    path = write_cube(tmp_path / "a.cube", look, 2)
    shown = ref.rec709_view(NODES * 1023)
    actual = bake_values(cli, "--look", path, "--look-space", "rec709")
    assert actual**2.4 == pytest.approx(look(shown) ** 2.4, abs=1e-3)
    models = ref.colour.models
    actual = bake_values(cli, "--look", path, "--look-space", "srgb")
    expected = models.eotf_sRGB(look(models.eotf_inverse_sRGB(shown**2.4)))
    assert actual**2.4 == pytest.approx(expected, abs=3e-4)


def test_display_look_converts_to_a_display_space_without_a_view(cli, identity):
    options = ("--look", identity, "--look-space", ref.REC1886, "--display-look")
    actual = bake_values(cli, *options)
    expected = ref.convert(
        ref.load(ref.STUDIO_ACES2), "aces", ref.REC1886, ref.to_aces(NODES * 1023)
    )
    assert actual == pytest.approx(np.clip(expected, 0, 1), abs=2e-3)
    # The look ends at 1.0, and N-Log at 14.78.
    assert "3.9 stops" in bake_warnings(cli, *options)


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        (["--exposure", 2], "top 2.0 stops"),
        (["--look-space", "ACEScg"], "top 3.9 stops"),
        (["--look-space", "srgb_texture"], "top 3.9 stops"),
        (["--look-space", "rec709", "--display", "Rec.2100-PQ - Display"], "everything above +2."),
        (["--look-space", "ACEScct", "--exposure", 5], "top 1.1 stops"),
        (["--look-space", "ACEScct"], None),
        (["--exposure", -2], None),
        (["--in-levels", "legal"], None),
    ],
)
def test_a_look_whose_input_range_clips_gets_a_warning(cli, identity, options, saying):
    warnings = bake_warnings(cli, "--look", identity, *options)
    if saying is None:
        assert warnings == ""
    else:
        assert saying in warnings


def test_a_narrow_domain_clips_at_both_ends_and_a_cdl_at_neither(cli, tmp_path):
    low, high = to_code([0.18 / 4, 0.18 * 8]) / 1023
    text = f"LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE {low} {high}\n0.2 0.2 0.2\n1 1 1\n"
    (tmp_path / "a.cube").write_text(text, encoding="utf-8")
    warnings = bake_warnings(cli, "--look", "a.cube")
    assert "below -2.0 stops" in warnings
    assert "top 3.4 stops" in warnings
    (tmp_path / "a.cc").write_text(CDL, encoding="utf-8")
    assert bake_warnings(cli, "--look", "a.cc", "--look-space", "ACEScg") == ""


def test_a_grade_that_ocio_skips_gets_a_warning(cli, tmp_path):
    (tmp_path / "a.cc").write_text(CDL.replace("SOPNode", "ASC_SOP"), encoding="utf-8")
    assert "<ASC_SOP> is not applied" in bake_warnings(cli, "--look", "a.cc")


def test_an_n_log_look_gets_true_n_log(cli, tmp_path):
    options = ("--look", write_cube(tmp_path / "a.cube", look, 2), "--display-look", "--3d")
    actual = bake_values(cli, *options, "--from", "nlog_stretched")
    assert actual == pytest.approx(look((64 + 876 * NODES) / 1023), abs=1e-6)
    actual = bake_values(cli, *options, "--from", "Nikon N-Log (Picture Control)")
    codes = to_code(to_linear(NODES * 1023) @ ref.REC709_TO_2020.T)
    assert np.median(np.abs(actual - look(codes / 1023))) < 1e-3


def test_the_sample_look_on_stretched_footage(cli):
    (path,) = ref.samples("looks").glob("*.cube")
    options = ("--look", path, "--display-look")
    stretched = bake_values(cli, *options, "--from", "nlog_stretched")
    legal = bake_values(cli, *options, "--in-levels", "legal")
    assert np.array_equal(stretched, legal)


@pytest.mark.parametrize("option", ["--from", "--look-space"])
@pytest.mark.parametrize("space", ["nlog_lut", "nlog_stretched", "nlog_rec709", "vlog_vgamut"])
def test_display_look_is_suggested_in_every_log_space(cli, tmp_path, option, space):
    path = write_cube(tmp_path / "film.cube", lambda rgb: rgb**2)
    assert "--display-look" in bake_warnings(cli, "--look", path, option, space)


@pytest.mark.parametrize("config", [[], ["--config", ref.COMPAT], ["--config", ref.STUDIO_ACES2]])
def test_a_look_from_the_config(cli, config):
    name = "ACES 1.3 Reference Gamut Compression"
    assert name in cli("list", *config).out
    actual = bake_values(cli, "--look", name.lower(), "--to", "ACES2065-1", *config)
    studio = ref.load(ref.STUDIO_ACES1).getProcessor(ref.ocio.LookTransform("aces", "aces", name))
    assert ref.error(actual, ref.run(studio, ref.to_aces(NODES * 1023), exact=True)) < 1e-4
    cli.refuses("bake", "o.cube", "--look", "gamut compression", *config, saying=name)
    cli.refuses("bake", "o.cube", "--look", name, "--look-space", "ACEScct", saying="Leave out")


def test_look_id_picks_a_correction_by_name_or_number(cli, tmp_path, identity):
    (tmp_path / "two.ccc").write_text(COLLECTION, encoding="utf-8")
    options = ("--look", "two.ccc", "--to", "nlog", "--3d")
    for name, slope in (("shot1", [1.1, 1, 1]), ("SHOT2", [1, 1, 1.1]), ("1", [1, 1, 1.1])):
        assert bake_values(cli, *options, "--look-id", name) == pytest.approx(
            NODES * slope, abs=1e-5
        )
    cli.refuses("bake", "o.cube", *options, "--look-id", "x", saying=["two.ccc", "shot1", "shot2"])
    cli.refuses("bake", "o.cube", "--look", identity, "--look-id", "x", saying=".ccc")


@pytest.mark.parametrize("options", [["--view", "Raw"], ["--false-colour"]])
def test_a_look_for_a_display_needs_a_finished_picture(cli, identity, options):
    display_look = ("--look", identity, "--look-space", "rec709")
    cli.refuses("bake", "o.cube", *display_look, *options, saying="after a view")


def test_the_raw_view_keeps_large_values_from_a_look(cli):
    actual = bake_values(cli, "--look", ref.LUTS / "nlog_to_linear.cube", "--view", "Raw", "--3d")
    assert ref.error(actual, to_linear(NODES * 1023)) < 1e-5


def test_looks_act_in_order_each_with_its_own_options(cli):
    lift = write_cube("lift.cube", lambda rgb: rgb + 0.05, 2)
    gain = write_cube("gain.cube", lambda rgb: rgb * 0.8, 2)
    options = ("--look", lift, "--look", gain, "--look", gain, "--look-space", "rec709")
    cli("bake", "a.cube", *options, "--view", "Video", "--size", 9, "--no-fit")
    nodes = np.random.default_rng(34).integers(2, 7, (50, 3)) / 8
    expected = 0.8 * ref.video_view(1023 * 0.8 * (nodes + 0.05))
    assert ref.through("a.cube", nodes) == pytest.approx(expected, abs=1e-4)
    looks = [lift, gain, nlog_ocio.Look(gain, space="rec709")]
    nlog_ocio.bake("b.cube", nlog_ocio.Recipe(look=looks, view="Video", size=9, fit=False))
    assert Path("b.cube").read_bytes() == Path("a.cube").read_bytes()

    rendering = ("--look", gain, "--display-look")
    cli("bake", "a.cube", "--look", lift, *rendering, "--look", lift, "--look-space", "rec709")
    assert ref.through("a.cube", nodes) == pytest.approx(0.8 * (nodes + 0.05) + 0.05, abs=1e-4)
    ref.write_image("a.tif", nodes[None])
    cli("convert", "a.tif", "--out", "a.png", "--look", lift, *rendering)
    assert ref.read_image("a.png")[0] == pytest.approx(0.8 * (nodes + 0.05), abs=1e-4)
    panels = nlog_ocio.preview("a.tif", "b.png", nlog_ocio.Recipe(look=[lift, gain])).panels
    assert "lift.cube, gain.cube" in panels[3]


def test_an_impossible_order_of_looks_is_refused(cli):
    first = ("--look", write_cube("a.cube", np.asarray, 2))
    second = ("--look", write_cube("b.cube", np.asarray, 2))
    for look_options in (["--display-look"], ["--look-space", "rec709"]):
        cli.refuses("bake", "o.cube", *first, *look_options, *second, saying=["a.cube", "b.cube"])
        cli.refuses("bake", "o.cube", *look_options, *first, *second, saying=look_options[0])
        cli("bake", "o.cube", *look_options, *first, "--size", 3, "--no-fit")
