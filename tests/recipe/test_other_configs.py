"""Recipes in configs that know nothing of N-Log, and under a studio's environment."""

import os
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from reference import grey, through, to_aces, to_code

import nlog_ocio
from nlog_ocio.config import lookup, signal_kinds
from nlog_ocio.shipping.manifest import SHIPPED_FILES
from nlog_ocio.shipping.staleness import is_current

FAST = ("--size", 9, "--no-fit", "--quiet")
NODES = np.random.default_rng(5).integers(0, 9, (300, 3)) / 8
OLD_CONFIG = """ocio_profile_version: 1
roles: {default: lin_rec709, scene_linear: lin_rec709}
displays:
  Monitor: [!<View> {name: Raw, colorspace: raw}, !<View> {name: Picture, colorspace: video}]
colorspaces:
  - !<ColorSpace> {name: lin_rec709}
  - !<ColorSpace> {name: raw, isdata: true}
  - !<ColorSpace>
    name: video
    from_reference: !<ExponentTransform> {value: [2.4, 2.4, 2.4, 1], direction: inverse}
"""


@pytest.fixture(params=["made here", "sample"])
def old_config(request, tmp_path):
    """Return the path of an OCIO 1 config whose first view is Raw."""
    if request.param == "sample":
        return ref.samples("faults") / "raw-first-v1.ocio"
    (tmp_path / "old.ocio").write_text(OLD_CONFIG, encoding="utf-8")
    return tmp_path / "old.ocio"


@pytest.mark.parametrize(
    "options", [[], ["--to", "video"], ["--from", "nlog", "--display", "monitor"]]
)
def test_the_default_view_is_never_raw(cli, tmp_path, old_config, options):
    report = cli(
        "bake", "a.cube", "--config", old_config, *options, "--size", 9, "--no-fit", "--json"
    ).json
    assert report["error"]["metric"] == "CIEDE2000"
    expected = ref.colour.RGB_to_RGB(
        to_aces(NODES * 1023), "ACES2065-1", "ITU-R BT.709", "Bradford"
    )
    actual = through(tmp_path / "a.cube", NODES)
    assert actual**2.4 == pytest.approx(np.clip(expected, 0, 1), abs=1e-3)


def test_false_colour_and_a_look_for_a_display_work_in_an_old_config(cli, tmp_path, old_config):
    cli("bake", "a.cube", "--config", old_config, "--false-colour", "--display", "Monitor")
    assert through(tmp_path / "a.cube", grey([372 / 1023]))[0] == pytest.approx([0.15, 0.75, 0.15])
    look = ref.write_cube(tmp_path / "look.cube", lambda rgb: rgb / 2, 2)
    cli("bake", "a.clf", "--config", old_config, "--look", look, "--look-space", "video", "--quiet")
    actual = through(tmp_path / "a.clf", grey(to_code([0.18])) / 1023)
    assert actual == pytest.approx(0.18 ** (1 / 2.4) / 2, abs=1e-4)


def test_via_connects_a_config_whose_linear_space_is_unknown(cli, tmp_path):
    Path("a.ocio").write_text(OLD_CONFIG.replace("lin_rec709", "Linear"), encoding="utf-8")
    config = ("--config", "a.ocio")
    via = ("--via", "Linear=Linear Rec.709")
    cli.refuses("bake", "a.cube", *config, saying=["a.ocio", "--via"])
    cli("bake", "a.clf", *config, "--from", "video", "--to", "Linear", "--exposure", 1)
    listed = cli("list", *config)
    assert "--via" in listed.err
    assert "N-Log" not in listed.out
    assert "Nikon N-Log" in cli("list", *config, *via, "--json").json["spaces"]
    cli("bake", "a.clf", *config, *via, "--to", "Linear", "--saturation", 0)
    assert through(tmp_path / "a.clf", grey(to_code([0.18])) / 1023) == pytest.approx(0.18, 1e-4)


def test_n_log_through_a_view_of_the_studio_config(cli, tmp_path):
    cli("bake", "a.cube", "--config", ref.STUDIO_ACES2, *FAST)
    actual = through(tmp_path / "a.cube", NODES)
    expected = ref.rec709_view(NODES * 1023)
    assert actual**2.4 == pytest.approx(expected**2.4, abs=2.4e-4)


@pytest.mark.parametrize("studio", [ref.STUDIO_ACES1, ref.STUDIO_ACES2])
def test_kinds_of_signal_are_detected_without_encodings_or_names(studio):
    """Strip the Studio config's spaces and views of names and encodings, and detect their kinds."""
    source = ref.load(studio)
    kind_of_encoding = {"sdr-video": "sdr", "sdr-cinema": "sdr", "hdr-video": "hdr", "log": "log"}
    cases = [
        (ocio.ColorSpaceTransform("aces", space.getName()), "log")
        for space in source.getColorSpaces()
        if space.getEncoding() == "log"
        and "DaVinci" not in space.getName()  # Only its name tells it from PQ.
    ]
    for display in source.getDisplays():
        space = source.getColorSpace(display)
        kind = kind_of_encoding.get(space.getEncoding())
        if kind is None or "P3 HDR" in display:
            continue
        views = [view for view in source.getViews(display) if view.startswith("ACES")]
        cases += [(ocio.DisplayViewTransform("aces", display, view), kind) for view in views]
        encode = space.getTransform(ocio.COLORSPACE_DIR_FROM_REFERENCE)
        bare = ocio.ColorSpace(ocio.REFERENCE_SPACE_DISPLAY, name="x", fromReference=encode)
        source.addColorSpace(bare)
        assert signal_kinds.kind_of(source, bare) == kind, display
    assert len(cases) > 30
    for transform, kind in cases:
        config = lookup.parse_config(OLD_CONFIG, Path(), "old")
        config.upgradeToLatestVersion()
        steps = source.getProcessor(transform).createGroupTransform()
        config.addColorSpace(ocio.ColorSpace(name="video", fromReference=steps))
        assert signal_kinds.view_kind(config, "Monitor", "Picture") == kind, transform


STUDIO_VARIABLES = {
    "OCIO": "/nowhere/config.ocio",
    "OCIO_ACTIVE_VIEWS": "Film,Log,Raw",
    "OCIO_ACTIVE_DISPLAYS": "Rec.2100-PQ - Display",
    "OCIO_INACTIVE_COLORSPACES": "Nikon N-Log,ACEScg",
    "OCIO_OPTIMIZATION_FLAGS": "0xFFFFFFFF",
}


def test_no_ocio_variable_changes_a_result(cli, tmp_path, monkeypatch):
    def results():
        outputs = [nlog_ocio.make_config().getDefaultView(ref.REC1886), cli("list").out]
        for name, *options in (
            ("a.cube", *FAST),
            ("a.cube", *FAST, "--config", ref.CONFIG),
            ("a.cube", *FAST, "--to", "ACEScct"),
            ("a.clf", "--to", "ACEScct", "--quiet"),
        ):
            cli("bake", name, *options)
            outputs.append((tmp_path / name).read_bytes())
        return outputs

    without_variables = results()
    for name, value in STUDIO_VARIABLES.items():
        monkeypatch.setenv(name, value)
    assert results() == without_variables
    assert ocio.GetEnvVariable("OCIO_ACTIVE_VIEWS") == os.environ["OCIO_ACTIVE_VIEWS"]
    for item in SHIPPED_FILES:
        if item.path.startswith("ocio/") or item.path.endswith(("/nlog_to_rec709_33.cube", ".clf")):
            assert is_current(ref.ROOT / item.path, item.render("cat02"), item.tolerance), item.path


def test_context_variables_work_in_another_config(cli, tmp_path, monkeypatch):
    ref.write_cube(tmp_path / "half.cube", lambda rgb: rgb / 2, 2)
    graded = (
        "  - !<ColorSpace> {name: shot, from_reference: !<FileTransform> {src: $OCIO_SHOT.cube}}"
    )
    Path("a.ocio").write_text(OLD_CONFIG + graded + "\nsearch_path: .\n", encoding="utf-8")
    monkeypatch.setenv("OCIO_SHOT", "half")
    cli("bake", "a.clf", "--config", "a.ocio", "--to", "shot", "--quiet")
    assert through(tmp_path / "a.clf", grey(to_code([0.18])) / 1023) == pytest.approx(0.09, 1e-4)
