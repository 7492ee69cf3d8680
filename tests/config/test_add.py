"""`nlog-ocio add`: copying a config with its LUTs, and adding the Nikon colour spaces."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from reference import convert, error, load, to_aces, tree

CODES = ref.code_triples(300)
PROBES = np.random.default_rng(11).random((50, 3))
STUDIOS = [name for name in ocio.BuiltinConfigRegistry() if name.startswith("studio")]
AP0_TO_709 = ref.colour.matrix_RGB_to_RGB("ACES2065-1", "ITU-R BT.709", "Bradford")


def gain_lut(path, gain):
    """Write a 1D LUT that multiplies by `gain`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"Version 1\nFrom 0 1\nLength 2\nComponents 1\n{{\n0\n{gain}\n}}\n", encoding="utf-8"
    )


def make_base(folder, version="2", head="search_path: luts", source="a.spi1d", aces="ACES2065-1"):
    """Write a small config whose colour space "film" and look "dim" both use the LUT `source`."""
    gain_lut(folder / "luts/a.spi1d", 0.5)
    from_reference = "from_reference" if version == "1" else "from_scene_reference"
    (folder / "base.ocio").write_text(
        f"""# Our licence.
ocio_profile_version: {version}
{head}
roles: {{default: "{aces}", scene_linear: "{aces}"}}
displays:
  Monitor: [!<View> {{name: Film, colorspace: film, looks: dim}}]
looks:
  - !<Look>
    name: dim
    process_space: film
    transform: !<FileTransform> {{src: "{source}", interpolation: linear}}
colorspaces:
  - !<ColorSpace> {{name: "{aces}"}}
  - !<ColorSpace>
    name: film
    {from_reference}: !<GroupTransform>
      children: [!<FileTransform> {{src: "{source}", interpolation: linear}}]
""",
        encoding="utf-8",
    )
    return folder / "base.ocio"


def move_and_load(folder="out"):
    """Move the copy elsewhere, so that no path into its old place works, and open it."""
    new_folder = Path(shutil.move(folder, "moved é")).absolute()
    ocio.ClearAllCaches()
    config = ocio.Config.CreateFromStream((new_folder / "config.ocio").read_text(encoding="utf-8"))
    config.setWorkingDir(str(new_folder))
    return config


def film_gain(config):
    return convert(config, "scene_linear", "film", [[1, 1, 1]])[0, 0]


@pytest.mark.parametrize("name", STUDIOS)
def test_every_studio_config(cli, name):
    cli("add", f"ocio://{name}", "--out", "out")
    base = load(f"ocio://{name}")
    config = move_and_load()
    config.validate()
    assert config.getMinorVersion() == base.getMinorVersion()
    assert error(convert(config, "Nikon N-Log", "lin_ap0", CODES / 1023), to_aces(CODES)) < 2e-6
    first = config.getColorSpace("Nikon N-Log").getTransform(ocio.COLORSPACE_DIR_TO_REFERENCE)[0]
    assert isinstance(first, ocio.FixedFunctionTransform) == (base.getMinorVersion() >= 4)
    for space in base.getColorSpaceNames():
        expected = convert(base, space, "lin_ap0", PROBES)
        assert np.array_equal(convert(config, space, "lin_ap0", PROBES), expected)
    # Roles, rules, views, looks and lists: every line of the base is still there, in order.
    lines = iter(config.serialize().splitlines())
    assert all(line in lines for line in base.serialize().splitlines() if line != 'search_path: ""')


def test_again_on_its_own_output_changes_nothing(cli, tmp_path):
    cli("add", make_base(tmp_path / "base", head="search_path: ../base/luts"), "--out", "one")
    first = tree("one")
    assert "nothing to add" in cli("add", "one/config.ocio", "--out", "one").out
    cli("add", "one/config.ocio", "--out", "two")
    assert tree("one") == tree("two") == first
    assert b"# Our licence." in first["config.ocio"]


def test_the_original_is_never_touched(cli, tmp_path):
    base = make_base(tmp_path / "base").rename(tmp_path / "base/config.ocio")
    before = tree("base")
    cli.refuses("add", base, "--out", "base", "--force", saying="base itself")
    cli("add", base, "--out", "out")
    assert tree("base") == before


def test_a_version_1_config(cli, tmp_path):
    cli("add", make_base(tmp_path / "base", "1", aces="ACES - ACES2065-1"), "--out", "out")
    text = Path("out/config.ocio").read_text(encoding="utf-8")
    assert not any(key in text for key in ("aliases", "encoding", "categories", "named_transforms"))
    shutil.rmtree("base")
    config = move_and_load()
    assert config.getMajorVersion() == 1 and film_gain(config) == 0.5
    got = convert(config, "Nikon N-Log", "ACES - ACES2065-1", CODES / 1023)
    assert error(got, to_aces(CODES)) < 2e-6


def test_an_unknown_reference_is_asked_for_and_never_guessed(cli, tmp_path):
    base = make_base(tmp_path / "base", aces="Linear")
    cli.refuses("add", base, "--out", "out", saying=["base.ocio", "--via"])
    cli.refuses("add", base, "--out", "out", "--via", "Linear", saying="SPACE=KNOWN")
    assert not Path("out").exists()
    cli("add", base, "--out", "out", "--via", "Linear=Linear Rec.709")
    got = convert(move_and_load(), "Nikon N-Log", "Linear", CODES / 1023)
    assert error(got, to_aces(CODES) @ AP0_TO_709.T) < 3e-4  # colour-science rounds its matrices


def test_the_role_leads_to_another_reference_as_in_an_ocio_merge(cli, tmp_path):
    base = load(make_base(tmp_path / "base", aces="Linear"))
    matrix = np.eye(4)
    matrix[:3, :3] = np.linalg.inv(AP0_TO_709)
    base.addColorSpace(
        ocio.ColorSpace(name="AP0", fromReference=ocio.MatrixTransform(matrix.ravel()))
    )
    base.setRole("aces_interchange", "AP0")
    Path("base/base.ocio").write_text(base.serialize(), encoding="utf-8")
    cli("add", "base/base.ocio", "--out", "out")
    got = convert(move_and_load(), "Nikon N-Log", "Linear", CODES / 1023)
    assert error(got, to_aces(CODES) @ AP0_TO_709.T) < 2e-6
    parameters = ocio.ConfigMergingParameters.Create()
    merged = ocio.ConfigMergingHelpers.MergeConfigs(parameters, base, load(ref.CONFIG))
    assert error(got, convert(merged, "Nikon N-Log", "Linear", CODES / 1023)) < 2e-6


@pytest.mark.parametrize(
    ("head", "source"),
    [
        ("search_path: luts", "a.spi1d"),
        ("", "luts/a.spi1d"),
        ('search_path: "nowhere:./luts/"', "a.spi1d"),
        ("search_path: ../far", "b.spi1d"),
        ("search_path: {far}", "b.spi1d"),
        ("search_path: luts", "../../far/b.spi1d"),
        ("search_path: luts", "{far}/b.spi1d"),
    ],
)
def test_the_luts_of_the_base_are_copied(cli, tmp_path, head, source):
    gain_lut(tmp_path / "far/b.spi1d", 0.5)
    far = (tmp_path / "far").as_posix()
    base = make_base(tmp_path / "base", head=head.format(far=far), source=source.format(far=far))
    assert cli("add", base, "--out", "out").err == ""
    shutil.rmtree("base")
    shutil.rmtree("far")
    config = move_and_load()
    assert ref.view(config, "scene_linear", "Monitor", "Film", [[1, 1, 1]])[0, 0] == 0.25
    decoded = convert(config, "Nikon N-Log", "scene_linear", CODES / 1023)
    assert error(decoded, to_aces(CODES)) < 2e-6


@pytest.mark.parametrize("declared", ["", "environment: {SHOT: s1}\n"])
@pytest.mark.parametrize(
    ("path", "source"),
    [("shots/$SHOT", "g.spi1d"), ("${SHOT}", "h.spi1d"), ("shots", "$SHOT/g.spi1d")],
)
def test_context_variables_keep_working(cli, tmp_path, monkeypatch, declared, path, source):
    for shot, gain in (("s1", 0.25), ("s2", 0.75)):
        gain_lut(tmp_path / f"base/shots/{shot}/g.spi1d", gain)
        gain_lut(tmp_path / f"base/{shot}/h.spi1d", gain)
    base = make_base(tmp_path / "base", head=f'{declared}search_path: "{path}"', source=source)
    cli("add", base, "--out", "out")
    shutil.rmtree("base")
    for shot, gain in (("s1", 0.25), ("s2", 0.75)):
        monkeypatch.setenv("SHOT", shot)
        assert film_gain(load(tmp_path / "out/config.ocio")) == gain


def test_lists_and_path_rules_keep_their_results(cli, tmp_path):
    head = """search_path: luts
inactive_colorspaces: [film]
active_displays: [Monitor]
active_views: [Film]
file_rules:
  - !<Rule> {name: ColorSpaceNamePathSearch}
  - !<Rule> {name: Default, colorspace: default}"""
    cli("add", make_base(tmp_path / "base", head=head), "--out", "out")
    config = move_and_load()
    assert "film" not in list(config.getColorSpaceNames())
    assert "Nikon N-Log" in list(config.getColorSpaceNames())
    assert list(config.getViews("Monitor")) == ["Film"]
    assert config.getColorSpaceFromFilepath("/film/nlog/a.tif")[0] == "film"


def test_an_archive(cli, tmp_path):
    base = make_base(tmp_path / "base")
    with zipfile.ZipFile("base.ocioz", "w") as archive:
        archive.write(base, "config.ocio")
        archive.write("base/luts/a.spi1d", "luts/a.spi1d")
    cli("add", "base.ocioz", "--out", "out")
    assert film_gain(move_and_load()) == 0.5


def test_configs_and_archives_work_under_a_name_that_is_not_ascii(cli, tmp_path, monkeypatch):
    home = tmp_path / "Zoë 日本"
    shutil.copytree(ref.ROOT / "ocio", home / "ocio")
    shutil.copy(ref.COMPAT, home / "ocio/config.ocio")  # It reads its curve from a LUT file.
    Path(shutil.make_archive(str(home / "a"), "zip", home / "ocio")).rename(home / "a.ocioz")
    monkeypatch.setattr("tempfile.tempdir", str(home))
    for config in (home / "ocio/config.ocio", home / "a.ocioz"):
        cli("bake", home / "a.spi1d", "--config", config, "--to", "Linear N-Gamut")
        linear = ref.through(home / "a.spi1d", [372 / 1023] * 3)
        assert linear == pytest.approx(ref.to_linear([372] * 3), rel=1e-4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_ordinary_encodings(cli, tmp_path, encoding):
    base = make_base(tmp_path / "bäse 1", head="search_path: luts\ndescription: Étalonnage")
    base.write_bytes(base.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    cli("add", base, "--out", "out")
    assert move_and_load().getDescription() == "Étalonnage"


def test_a_clash_is_reported(cli, tmp_path):
    base = make_base(tmp_path / "base")
    text = base.read_text(encoding="utf-8")
    base.write_text(text.replace("film", "Nikon N-Log"), encoding="utf-8")
    cli.refuses("add", base, "--out", "out", saying=["clash", "Nikon N-Log", "--prefix"])
    assert "another N-Log" in cli("add", base, "--out", "out", "--prefix", "New ").err
    config = move_and_load()
    assert convert(config, "scene_linear", "Nikon N-Log", [[1, 1, 1]])[0, 0] == 0.5
    assert error(convert(config, "New Nikon N-Log", "default", CODES / 1023), to_aces(CODES)) < 2e-6
    base.write_text(text.replace("film", "N-Log"), encoding="utf-8")
    assert '"N-Log", which differs' in cli("add", base, "--out", "other").err


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.ocio", "hello"),
        ("a.ocio", "ocio_profile_version: 9\n"),
        ("a.ocioz", "no zip"),
        ("a.ocio", "ocio_profile_version: 2\nroles: ["),
    ],
)
def test_a_bad_base(cli, name, content):
    Path(name).write_text(content, encoding="utf-8")
    cli.refuses("add", name, "--out", "out", saying=name)
    assert not Path("out").exists()


def test_a_file_edited_in_the_output_folder_is_safe(cli, tmp_path):
    base = make_base(tmp_path / "base")
    cli("add", base, "--out", "out")
    gain_lut(tmp_path / "base/luts/a.spi1d", 0.75)
    cli("add", base, "--out", "out")
    assert film_gain(load(tmp_path / "out/config.ocio")) == 0.75
    with open("out/config.ocio", "a", encoding="utf-8") as file:
        file.write("# edited by hand\n")
    cli.refuses("add", base, "--out", "out", saying=["config.ocio", "--force"])


def test_missing_files_are_summed_up(cli, tmp_path):
    base = make_base(tmp_path / "base")
    space = (
        "  - !<ColorSpace> {{name: s{0}, to_scene_reference: !<FileTransform> {{src: {0}.cube}}}}\n"
    )
    base.write_text(
        base.read_text(encoding="utf-8") + "".join(map(space.format, range(87))), encoding="utf-8"
    )
    (warning,) = cli("add", base, "--out", "out").err.splitlines()
    assert "87 files" in warning and '"0.cube"' in warning and "84 more" in warning
