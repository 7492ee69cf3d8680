"""Looks, each where its space is."""

from pathlib import Path

import numpy as np
import pytest
import reference as ref
from looks import CDL, COLLECTION, CORNERS, PROBES, look
from reference import grey, through, to_code, to_linear, write_cube

import nlog_ocio


def test_a_look_acts_on_the_source_before_the_view(cli, tmp_path):
    (tmp_path / "a.cc").write_text(CDL)
    cli("bake", "out.cube", "--look", "a.cc", "--size", 2, "--no-fit", "--quiet")
    wanted = ref.rec709_view(look(CORNERS) * 1023)
    assert through(tmp_path / "out.cube", CORNERS) ** 2.4 == pytest.approx(wanted**2.4, abs=1e-4)


def test_a_look_in_another_space(cli, tmp_path):
    (tmp_path / "a.cc").write_text(CDL)
    cli("bake", "o.clf", "--look", "a.cc", "--look-space", "ACES2065-1", "--to", "aces", "--quiet")
    codes = np.rint(PROBES * 1023)
    assert ref.error(through(tmp_path / "o.clf", codes / 1023), look(ref.to_aces(codes))) < 1e-5


def test_a_display_look_takes_exposure_and_levels_ahead_of_it(cli, tmp_path):
    path = write_cube(tmp_path / "film.cube", lambda rgb: ref.rec709_view(rgb[:, ::-1] * 1023))
    assert "--display-look" in cli("bake", "o.cube", "--look", path, "--no-fit", "--quiet").err
    options = ("--exposure", -1, "--in-levels", "legal", "--size", 5, "--no-fit", "--quiet")
    cli("bake", "o.cube", "--look", path, "--display-look", *options)
    nodes = np.rint(PROBES * 4) / 4
    wanted = through(path, to_code(to_linear(64 + 876 * nodes) / 2) / 1023)
    assert through(tmp_path / "o.cube", nodes) == pytest.approx(wanted, abs=1e-5)


def test_a_look_that_changes_one_colour_stays_a_cube(cli, tmp_path):
    skin = np.array([[15, 13, 11]]) / 32

    def tweak(rgb):
        return rgb + [0.02, 0, 0] * (rgb == skin).all(axis=1, keepdims=True)

    cli("bake", "o.cube", "--look", write_cube(tmp_path / "a.cube", tweak, 33), "--to", "nlog")
    assert through(tmp_path / "o.cube", skin) == pytest.approx(tweak(skin), abs=1e-6)


def test_a_look_is_not_replaced_by_its_own_bake(cli):
    cli("bake", "a.cube", "--to", "nlog", "--quiet")
    cli.refuses("bake", "a.cube", "--look", "a.cube", saying="also the input")


@pytest.mark.parametrize("size", [33, 65])
def test_the_sample_look_resized(cli, tmp_path, size):
    (path,) = ref.samples("looks").glob("*.cube")
    cli("bake", "o.cube", "--look", path, "--display-look", "--size", size, "--quiet")
    wanted = [[0.0155, 0.0153, 0.0156], [0.4932, 0.4894, 0.4951]]
    assert through(tmp_path / "o.cube", grey([127, 372]) / 1023) == pytest.approx(
        np.array(wanted), abs=1e-4
    )


FAST = ("--size", 9, "--no-fit", "--quiet")
NODES = np.rint(PROBES * 8) / 8


@pytest.fixture
def identity(tmp_path):
    return write_cube(tmp_path / "identity.cube", np.asarray, 2)


def baked(cli, *words):
    outcome = cli("bake", "o.cube", *words, *FAST)
    return through(Path("o.cube").absolute(), NODES), outcome.err


@pytest.mark.parametrize(
    "space", [ref.REC1886, "rec709", "Rec.709", "srgb", "Display P3 - Display"]
)
def test_an_identity_in_a_display_s_space_changes_nothing(cli, identity, space):
    got, warnings = baked(cli, "--look", identity, "--look-space", space)
    assert got**2.4 == pytest.approx(ref.rec709_view(NODES * 1023) ** 2.4, abs=1e-4)
    assert warnings == ""


def test_a_display_s_look_comes_after_the_view(cli, tmp_path):
    path, shown = write_cube(tmp_path / "a.cube", look, 2), ref.rec709_view(NODES * 1023)
    got, _ = baked(cli, "--look", path, "--look-space", "rec709")
    assert got**2.4 == pytest.approx(look(shown) ** 2.4, abs=1e-3)
    models = ref.colour.models
    got, _ = baked(cli, "--look", path, "--look-space", "srgb")
    wanted = models.eotf_sRGB(look(models.eotf_inverse_sRGB(shown**2.4)))
    assert got**2.4 == pytest.approx(wanted, abs=3e-4)


def test_with_display_look_a_display_s_space_is_reached_without_a_view(cli, identity):
    got, warnings = baked(cli, "--look", identity, "--look-space", ref.REC1886, "--display-look")
    wanted = ref.convert(ref.load(ref.STUDIO_ACES2), "aces", ref.REC1886, ref.to_aces(NODES * 1023))
    assert got == pytest.approx(np.clip(wanted, 0, 1), abs=2e-3)
    assert "3.9 stops" in warnings  # From 1.0 to 14.78.


@pytest.mark.parametrize(
    ("words", "saying"),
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
def test_a_domain_that_clips_is_announced(cli, identity, words, saying):
    warnings = baked(cli, "--look", identity, *words)[1]
    assert saying in warnings if saying else warnings == ""


def test_a_narrow_domain_clips_at_both_ends_and_a_cdl_at_neither(cli, tmp_path):
    low, high = to_code([0.18 / 4, 0.18 * 8]) / 1023
    text = f"LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE {low} {high}\n0.2 0.2 0.2\n1 1 1\n"
    (tmp_path / "a.cube").write_text(text)
    warnings = baked(cli, "--look", "a.cube")[1]
    assert "below -2.0 stops" in warnings and "top 3.4 stops" in warnings
    (tmp_path / "a.cc").write_text(CDL)
    assert baked(cli, "--look", "a.cc", "--look-space", "ACEScg")[1] == ""


def test_an_n_log_look_gets_true_n_log(cli, tmp_path):
    words = ("--look", write_cube(tmp_path / "a.cube", look, 2), "--display-look", "--3d")
    got, _ = baked(cli, *words, "--from", "nlog_stretched")
    assert got == pytest.approx(look((64 + 876 * NODES) / 1023), abs=1e-6)
    got, _ = baked(cli, *words, "--from", "Nikon N-Log (Picture Control)")
    codes = to_code(to_linear(NODES * 1023) @ ref.REC709_TO_2020.T)
    assert np.median(np.abs(got - look(codes / 1023))) < 1e-3


def test_the_sample_look_on_stretched_footage(cli):
    (path,) = ref.samples("looks").glob("*.cube")
    words = ("--look", path, "--display-look")
    stretched, legal = (
        baked(cli, *words, *how)[0]
        for how in (("--from", "nlog_stretched"), ("--in-levels", "legal"))
    )
    assert np.array_equal(stretched, legal)


@pytest.mark.parametrize("flag", ["--from", "--look-space"])
@pytest.mark.parametrize("space", ["nlog_lut", "nlog_stretched", "nlog_rec709", "vlog_vgamut"])
def test_the_hint_holds_for_every_log_space(cli, tmp_path, flag, space):
    path = write_cube(tmp_path / "film.cube", lambda rgb: rgb**2)
    assert "--display-look" in baked(cli, "--look", path, flag, space)[1]


@pytest.mark.parametrize("config", [[], ["--config", ref.COMPAT], ["--config", ref.STUDIO_ACES2]])
def test_a_config_s_own_look(cli, config):
    name = "ACES 1.3 Reference Gamut Compression"
    assert name in cli("list", *config).out
    got, _ = baked(cli, "--look", name.lower(), "--to", "ACES2065-1", *config)
    studio = ref.load(ref.STUDIO_ACES1).getProcessor(ref.ocio.LookTransform("aces", "aces", name))
    assert ref.error(got, ref.run(studio, ref.to_aces(NODES * 1023), exact=True)) < 1e-4
    cli.refuses("bake", "o.cube", "--look", "gamut compression", *config, saying=name)
    cli.refuses("bake", "o.cube", "--look", name, "--look-space", "ACEScct", saying="Leave out")


def test_look_id(cli, tmp_path, identity):
    (tmp_path / "two.ccc").write_text(COLLECTION)
    words = ("--look", "two.ccc", "--to", "nlog", "--3d")
    for name, slope in (("shot1", [1.1, 1, 1]), ("SHOT2", [1, 1, 1.1]), ("1", [1, 1, 1.1])):
        assert baked(cli, *words, "--look-id", name)[0] == pytest.approx(NODES * slope, abs=1e-5)
    cli.refuses("bake", "o.cube", *words, "--look-id", "x", saying=["two.ccc", "shot1", "shot2"])
    cli.refuses("bake", "o.cube", "--look", identity, "--look-id", "x", saying=".ccc")


@pytest.mark.parametrize("words", [["--view", "Raw"], ["--false-colour"]])
def test_a_display_s_look_needs_a_picture(cli, identity, words):
    cli.refuses(
        "bake",
        "o.cube",
        "--look",
        identity,
        "--look-space",
        "rec709",
        *words,
        saying="after a view",
    )


def test_the_raw_view_passes_on_a_look_s_large_values(cli):
    got, _ = baked(cli, "--look", ref.LUTS / "nlog_to_linear.cube", "--view", "Raw", "--3d")
    assert ref.error(got, to_linear(NODES * 1023)) < 1e-5


def test_looks_act_in_order_each_with_its_own_flags(cli):
    lift, gain = (
        write_cube("lift.cube", lambda x: x + 0.05, 2),
        write_cube("gain.cube", lambda x: x * 0.8, 2),
    )
    words = ("--look", lift, "--look", gain, "--look", gain, "--look-space", "rec709")
    cli("bake", "a.cube", *words, "--view", "Video", "--size", 9, "--no-fit")
    nodes = np.random.default_rng(34).integers(2, 7, (50, 3)) / 8
    wanted = 0.8 * ref.video_view(1023 * 0.8 * (nodes + 0.05))
    assert ref.through("a.cube", nodes) == pytest.approx(wanted, abs=1e-4)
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


def test_an_order_of_looks_that_cannot_work(cli):
    first, second = (("--look", write_cube(name, lambda x: x, 2)) for name in ("a.cube", "b.cube"))
    for flags in (["--display-look"], ["--look-space", "rec709"]):
        cli.refuses("bake", "o.cube", *first, *flags, *second, saying=["a.cube", "b.cube"])
        cli.refuses("bake", "o.cube", *flags, *first, *second, saying=flags[0])
        cli("bake", "o.cube", *flags, *first, "--size", 3, "--no-fit")
