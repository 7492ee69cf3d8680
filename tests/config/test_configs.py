"""The committed configs. test_studio.py compares them with Studio config 5.0.0."""

import shutil
import subprocess
import sysconfig

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from reference import BLENDER, COMPAT, CONFIG, code_triples, convert, error, grey, load, to_aces

from nlog_ocio.config import tables

main_and_compat = pytest.mark.parametrize("path", [CONFIG, COMPAT], ids=["main", "compat"])
every_config = pytest.mark.parametrize("path", [CONFIG, COMPAT, BLENDER], ids=lambda p: p.name)
nlog_spaces = pytest.mark.parametrize("space", ["Nikon N-Log", "Nikon N-Log (LUT)"])
CODES = code_triples()


def transform_classes(config, space):
    steps = config.getColorSpace(space).getTransform(ocio.COLORSPACE_DIR_TO_REFERENCE)
    return [type(step).__name__ for step in steps]


@every_config
def test_ociocheck_passes(path):
    program = shutil.which("ociocheck", path=sysconfig.get_path("scripts"))
    result = subprocess.run([program, "--iconfig", path], capture_output=True, text=True)
    assert result.returncode == 0
    assert "warning" not in (result.stdout + result.stderr).lower()


def test_profiles_and_transforms():
    main = load(CONFIG)
    compat = load(COMPAT)
    assert (main.getMinorVersion(), compat.getMinorVersion()) == (4, 0)
    assert transform_classes(main, "Nikon N-Log") == ["FixedFunctionTransform", "MatrixTransform"]
    assert transform_classes(main, "Nikon N-Log (LUT)") == ["FileTransform", "MatrixTransform"]
    assert transform_classes(compat, "Nikon N-Log") == ["FileTransform", "MatrixTransform"]
    assert list(main.getColorSpaceNames()) == list(compat.getColorSpaceNames())
    assert main.getDefaultView(ref.REC1886) == ref.REC709_VIEW
    for display in compat.getDisplays():
        assert not any("ACES 2" in view for view in compat.getViews(display))


@main_and_compat
@nlog_spaces
def test_decoding_follows_nikon(path, space):
    assert error(convert(load(path), space, "ACES2065-1", CODES / 1023), to_aces(CODES)) < 2e-6


@main_and_compat
def test_colour_science_agrees(path):
    linear = ref.colour.models.log_decoding_NLog(CODES / 1023)
    expected = ref.colour.RGB_to_RGB(linear, "N-Gamut", "ACES2065-1", "CAT02")
    assert error(convert(load(path), "Nikon N-Log", "ACES2065-1", CODES / 1023), expected) < 2e-6


@main_and_compat
@nlog_spaces
def test_encoding_gives_back_every_code_value_from_64(path, space):
    codes = CODES[CODES.min(axis=1) >= 64]
    encoded = convert(load(path), "ACES2065-1", space, to_aces(codes)) * 1023
    assert np.abs(encoded - codes).max() < 0.25


@main_and_compat
@nlog_spaces
def test_values_outside_0_to_1023_survive(path, space):
    codes = grey([-200, -50, 1100, 1500])
    config = load(path)
    assert error(convert(config, space, "aces", codes / 1023), to_aces(codes)) < 2e-6
    assert convert(config, "aces", space, to_aces(codes)) * 1023 == pytest.approx(codes, abs=0.25)


@main_and_compat
def test_the_other_nikon_spaces(path):
    config = load(path)
    linear = ref.to_linear(CODES)
    curve = config.getProcessor("Nikon N-Log - Curve", ocio.TRANSFORM_DIR_FORWARD)
    assert error(ref.run(curve, CODES / 1023), linear) < 2e-6
    assert error(convert(config, "Nikon N-Log", "Linear N-Gamut", CODES / 1023), linear) < 2e-6
    stretched = convert(config, "Nikon N-Log (Stretched)", "aces", (CODES - 64) / 876)
    assert error(stretched, to_aces(CODES)) < 2e-6
    control = convert(config, "Nikon N-Log (Picture Control)", "lin_rec709", CODES / 1023)
    assert error(control, linear) < 2e-6


@main_and_compat
def test_shared_spaces_agree_with_studio_config_4(path):
    ours = load(path)
    studio = load(ref.STUDIO_ACES2)
    signal = np.random.default_rng(2).uniform(-0.05, 1, (5000, 3))
    for theirs in studio.getColorSpaces():
        name = theirs.getName()
        space = ours.getColorSpace(name)
        assert set(theirs.getAliases()) <= {space.getName(), *space.getAliases()}, name
        assert space.getAllocation() == theirs.getAllocation(), name
        assert space.isData() == theirs.isData(), name
        if path == COMPAT and name == "Apple Log":
            continue  # It is a LUT here, which test_studio.py judges.
        expected = convert(studio, name, "aces", signal, exact=True)
        assert error(convert(ours, name, "aces", signal, exact=True), expected) < 1e-5, name


@main_and_compat
def test_views_agree_with_the_studio_config_of_their_aces_version(path):
    ours = load(path)
    studio_aces1 = load(ref.STUDIO_ACES1)
    studio_aces2 = load(ref.STUDIO_ACES2)
    aces = to_aces(code_triples(2000))
    compared = 0
    for display in ours.getDisplays():
        for view in ours.getViews(display):
            studio = studio_aces1 if view.startswith("ACES 1") else studio_aces2
            if view not in studio.getViews(display):
                continue
            expected = ref.view(studio, "aces", display, view, aces)
            actual = ref.view(ours, "aces", display, view, aces)
            if path == COMPAT and view.startswith("ACES 1"):
                # Its displays treat negative light as Studio config 5 does, and not as ACES 1 did.
                actual = actual.clip(0)
                expected = expected.clip(0)
            assert error(actual, expected) < 1e-5, view
            compared += 1
    assert compared >= (50 if path == CONFIG else 30)


@every_config
def test_a_finished_picture_is_shown_unchanged_and_log_gets_an_aces_view(path):
    config = load(path)
    signal = np.random.default_rng(3).uniform(0.1, 1, (200, 3))
    for display in config.getDisplays():
        view = config.getDefaultView(display, display)
        assert view == "Video (colorimetric)"
        assert ref.view(config, display, display, view, signal) == pytest.approx(signal, abs=1e-5)
        assert config.getDefaultView(display).startswith("ACES")
        for space in ("Nikon N-Log", "Apple Log", "ACEScg"):
            assert config.getDefaultView(display, space) == config.getDefaultView(display)


def test_no_view_of_the_compat_config_ends_in_a_hidden_space():
    """Blender 3.4 would encode such a view's result a second time when it saves a picture."""
    config = load(COMPAT)
    visible = list(config.getColorSpaceNames())
    for display in config.getDisplays():
        for view in config.getViews(display):
            assert config.getDisplayViewColorSpaceName(display, view) in visible


@main_and_compat
def test_gamut_compression_agrees_with_the_studio_config(path):
    look = ocio.LookTransform("aces", "aces", "ACES 1.3 Reference Gamut Compression")
    aces = to_aces(CODES)
    compressed = ref.run(load(path).getProcessor(look), aces)
    expected = ref.run(load(ref.STUDIO_ACES1).getProcessor(look), aces)
    assert error(compressed, expected) < 2e-6
    assert error(compressed, aces) > 0.01


@main_and_compat
def test_the_roles_and_names_that_hosts_look_for(path):
    config = load(path)
    blender_roles = ["data", "scene_linear", "color_picking", "default_byte", "default_float"]
    nuke_roles = ["texture_paint", "matte_paint", "compositing_log"]
    for role in [*blender_roles, *nuke_roles, "substance_3d_painter_standard_srgb"]:
        assert config.hasRole(role)
    assert config.getColorSpace("Non-Color").isData()
    assert convert(config, "sRGB", "lin_rec709", [[0.5] * 3]) == pytest.approx(0.21404, abs=1e-4)


@pytest.mark.parametrize("path", [CONFIG, BLENDER], ids=lambda path: path.name)
def test_interop_ids_mean_what_they_mean_in_the_studio_config(path):
    config = load(path)
    studio = load("ocio://studio-config-latest")
    probes = np.random.default_rng(17).uniform(0.3, 0.7, (50, 3))
    for name in load(CONFIG).getColorSpaceNames():
        assert config.getColorSpace(name).getInteropID(), name
    for space in config.getColorSpaces():
        interop_id = space.getInteropID()
        is_ours = interop_id.startswith("nlog-ocio:")
        assert is_ours == (space.getFamily() == "Input/Nikon")
        if interop_id and not is_ours:
            expected = convert(studio, interop_id, "aces", probes, exact=True)
            actual = convert(config, space.getName(), "aces", probes, exact=True)
            assert error(actual, expected) < 1e-4


def test_the_compat_config_has_interop_ids_only_as_aliases():
    assert "interop_id" not in COMPAT.read_text(encoding="utf-8")
    compat = load(COMPAT)
    for space in load(CONFIG).getColorSpaces():
        assert compat.getColorSpace(space.getInteropID()), space.getName()


def test_the_blender_edition_differs_only_in_its_working_space():
    ours = load(CONFIG)
    blender = load(BLENDER)
    assert (blender.getMajorVersion(), blender.getMinorVersion()) == (2, 4)
    assert blender.getCanonicalName("scene_linear") == "Linear Rec.709"
    probes = np.random.default_rng(18).random((50, 3))
    for space in ours.getColorSpaceNames():
        expected = convert(ours, space, "aces", probes)
        assert np.array_equal(convert(blender, space, "aces", probes), expected)
    for display in ours.getDisplays():
        assert set(ours.getViews(display)) < set(blender.getViews(display))


def test_the_compat_config_names_every_lut_that_is_shipped():
    text = COMPAT.read_text(encoding="utf-8")
    shipped = {path.name for path in (CONFIG.parent / "luts").iterdir()}
    assert shipped == {table.name for table in tables.TABLES}
    assert all(f"src: {name}" in text for name in shipped)


def test_the_folder_works_when_moved(tmp_path):
    folder = shutil.copytree(CONFIG.parent, tmp_path / "étalonnage 1")
    config = ocio.Config.CreateFromStream((folder / COMPAT.name).read_text(encoding="utf-8"))
    config.setWorkingDir(str(folder))
    assert error(convert(config, "Nikon N-Log", "aces", CODES / 1023), to_aces(CODES)) < 2e-6
