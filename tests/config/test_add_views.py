"""`add --with-views`, and the interop ids that `add` writes."""

from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref

STUDIO_CONFIGS = [name for name in ocio.BuiltinConfigRegistry() if name.startswith("studio")]
OUR_CONFIG = ref.load(ref.CONFIG)
# These are whole code values, on which the curve's LUT and its formula agree.
SIGNALS = np.random.default_rng(31).integers(150, 1024, (500, 3)) / 1023
GREEN = [0.15, 0.75, 0.15]

# Both reference spaces are linear Rec.709, so neither is what our views start from or end in.
REC709_BASE = """\
ocio_profile_version: 2
roles: {default: lin_rec709, cie_xyz_d65_interchange: XYZ}
shared_views:
  - !<View> {name: Plain, view_transform: Plain, display_colorspace: Gamma 2.4}
displays:
  Monitor:
    - !<View> {name: Own, view_transform: Plain, display_colorspace: Gamma 2.4}
view_transforms:
  - !<ViewTransform> {name: Plain, from_scene_reference: !<MatrixTransform> {}}
display_colorspaces:
  - !<ColorSpace>
    name: XYZ
    from_display_reference: !<MatrixTransform>
      matrix: [0.4123908, 0.35758434, 0.18048079, 0, 0.21263901, 0.71516868, 0.07219232, 0,
               0.01933082, 0.11919478, 0.95053215, 0, 0, 0, 0, 1]
  - !<ColorSpace>
    name: Gamma 2.4
    to_display_reference: !<ExponentTransform> {value: [2.4, 2.4, 2.4, 1]}
colorspaces:
  - !<ColorSpace> {name: lin_rec709}
"""


def load_copy(folder="out"):
    config = ref.load(Path(folder, "config.ocio").absolute())
    config.validate()
    return config


def assert_views_match_ours(config, display, prefix=""):
    nlog = prefix + "Nikon N-Log"
    shown = ref.view(config, nlog, display, prefix + "Video", SIGNALS).clip(0)
    expected = ref.view(OUR_CONFIG, "Nikon N-Log", ref.REC1886, "Video", SIGNALS).clip(0)
    assert shown**2.4 == pytest.approx(expected**2.4, abs=1e-4)
    grey_and_clipped = ref.grey([372 / 1023, 1])
    bands = ref.view(config, nlog, display, prefix + "False Colour", grey_and_clipped).clip(0)
    assert bands**2.4 == pytest.approx(np.array([GREEN, [1, 0, 0]]) ** 2.4, abs=1e-4)


@pytest.mark.parametrize("name", STUDIO_CONFIGS)
def test_a_studio_config_gains_the_views_and_keeps_its_defaults(cli, name):
    assert "False Colour" in cli("add", f"ocio://{name}", "--out", "out", "--with-views").out
    base = ref.load(f"ocio://{name}")
    config = load_copy()
    assert_views_match_ours(config, ref.REC1886)
    assert config.getDefaultDisplay() == base.getDefaultDisplay()
    for display in base.getDisplays():
        is_sdr = base.getColorSpace(display).getEncoding() in ("sdr-video", "sdr-cinema")
        new_views = ["Video", "False Colour"] if is_sdr else []
        assert list(config.getViews(display)) == [*base.getViews(display), *new_views]
        for space in base.getColorSpaceNames():
            assert config.getDefaultView(display, space) == base.getDefaultView(display, space)


def test_a_base_with_other_reference_spaces(cli):
    Path("base.ocio").write_text(REC709_BASE, encoding="utf-8")
    cli("add", "base.ocio", "--out", "out", "--with-views")
    config = load_copy()
    assert list(config.getViews("Monitor")) == ["Own", "Video", "False Colour"]
    assert_views_match_ours(config, "Monitor")


def test_the_views_can_be_added_later_and_only_once(cli):
    cli("add", ref.STUDIO_ACES1, "--out", "one")
    cli.refuses("add", "one/config.ocio", "--out", "one", "--with-views", saying="another --out")
    cli("add", "one/config.ocio", "--out", "two", "--with-views")
    assert_views_match_ours(load_copy("two"), ref.REC1886)
    assert "nothing to add" in cli("add", "two/config.ocio", "--out", "three", "--with-views").out
    assert ref.tree("three") == ref.tree("two")


def test_a_view_of_the_same_name_is_kept(cli):
    Path("base.ocio").write_text(REC709_BASE.replace("Own", "video"), encoding="utf-8")
    words = ("add", "base.ocio", "--out", "out", "--with-views")
    cli.refuses(*words, saying=["base.ocio", '"Video"', "--prefix"])
    cli(*words, "--prefix", "New ")
    assert_views_match_ours(load_copy(), "Monitor", "New ")


OWN_VIEW = "!<View> {name: Own, view_transform: Plain, display_colorspace: Gamma 2.4}"
VERSION_1_BASE = """\
ocio_profile_version: 1
roles: {default: lin_rec709}
displays: {Monitor: [!<View> {name: Own, colorspace: lin_rec709}]}
colorspaces: [!<ColorSpace> {name: lin_rec709}]
"""


@pytest.mark.parametrize(
    ("base", "reason"),
    [
        (VERSION_1_BASE, "OCIO 1"),
        (REC709_BASE.replace(", cie_xyz_d65_interchange: XYZ", ""), "cie_xyz_d65_interchange"),
        (REC709_BASE.replace("Gamma 2.4", "PQ"), "no SDR display"),
        (REC709_BASE.replace(OWN_VIEW, "!<Views> [Plain]"), "default view"),
    ],
    ids=["version 1", "no role", "only HDR", "default would change"],
)
def test_a_base_that_cannot_take_the_views_is_told_why(cli, base, reason):
    Path("base.ocio").write_text(base, encoding="utf-8")
    words = ("add", "base.ocio", "--out", "out")
    cli.refuses(*words, "--with-views", saying=["base.ocio", reason, "--with-views"])
    assert not Path("out").exists()
    cli(*words)


@pytest.mark.parametrize("prefix", ["", "New "])
def test_interop_ids_are_written_from_profile_2_5(cli, prefix):
    cli("add", ref.STUDIO_ACES2, "--out", "out", "--prefix", prefix)
    config = load_copy()
    nikon = [space for space in OUR_CONFIG.getColorSpaces() if space.getFamily() == "Input/Nikon"]
    assert len(nikon) == 5
    for space in nikon:
        assert config.getColorSpace(prefix + space.getName()).getInteropID() == space.getInteropID()


def test_an_older_profile_gets_no_interop_ids_of_ours(cli):
    cli("add", ref.STUDIO_ACES1, "--out", "out")
    assert "interop_id: nlog-ocio" not in Path("out/config.ocio").read_text(encoding="utf-8")
