"""`build` writes the shipped files, and `build --check` finds those that are out of date."""

import shutil
import subprocess
import sys

import pytest
import reference as ref
from reference import ROOT, code_triples, error, tree

from nlog_ocio.science import colorimetry

CODES = code_triples(500)
pytestmark = pytest.mark.usefixtures("rendered_once")


@pytest.fixture
def checkout(tmp_path):
    """A copy of the committed ocio/ and luts/, in the test's own folder."""
    for folder in ("ocio", "luts"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return tmp_path


def replace_in_file(path, old, new, count=-1):
    data = path.read_bytes()
    assert old in data
    path.write_bytes(data.replace(old, new, count))


def test_the_committed_files_are_what_the_build_writes(cli, tmp_path):
    cli("build", "--check", "--out", ROOT)
    cli("build", "--out", "né w")
    for folder in ("ocio", "luts"):
        assert set(tree(tmp_path / "né w" / folder)) == set(tree(ROOT / folder))


def test_check_reports_outdated_files_and_build_replaces_them(cli, checkout):
    (checkout / "luts/nlog_to_pq_33.cube").unlink()
    replace_in_file(checkout / "ocio/config.ocio", b"0.678891", b"0.678991")
    replace_in_file(checkout / "luts/nlog_to_rec709_33.cube", b"\n0.000000 ", b"\n0.010000 ", 1)
    controls = checkout / "luts/picture-controls/NIKON/CUSTOMPC"
    shutil.copy(controls / "PICCON01.NCP", controls / "PICCON02.NCP")
    before = tree(checkout)
    report = cli("build", "--check", status=1).out
    assert report.count("missing: ") == 1
    assert report.count("stale: ") == 3
    assert tree(checkout) == before
    assert "Wrote 4 " in cli("build").out
    cli("build", "--check")


def test_rounding_and_line_ends_are_not_stale(cli, checkout):
    config = checkout / "ocio/config.ocio"
    replace_in_file(config, b"0.67889115", b"0.67889116")
    replace_in_file(config, b"\n", b"\r\n")
    before = tree(checkout)
    cli("build", "--check")
    cli("build")
    assert tree(checkout) == before


@pytest.mark.parametrize(
    "name", ["ocio/config.ocio", "luts/picture-controls/NIKON/CUSTOMPC/PICCON01.NCP"]
)
def test_a_foreign_file_stops_the_whole_build(cli, tmp_path, name):
    path = tmp_path / name
    path.parent.mkdir(parents=True)
    path.write_bytes(b"the studio's own")
    before = tree(tmp_path)
    cli.refuses("build", saying=[path.name, "--force"])
    assert tree(tmp_path) == before
    cli("build", "--force")
    cli("build", "--check")


def test_bradford_reaches_every_file(cli, tmp_path):
    cli("build", "--cat", "bradford")
    expected = ref.to_linear(CODES) @ ref.BRADFORD.T
    config = ref.load("ocio/config-compat.ocio")
    assert error(ref.convert(config, "Nikon N-Log", "aces", CODES / 1023), expected) < 2e-6
    assert (
        error(ref.through(tmp_path / "luts/nlog_to_aces2065-1.clf", CODES / 1023), expected) < 2e-6
    )
    assert b"0.679085635f" in (tmp_path / "luts/dctl/IDT/Nikon N-Log.dctl").read_bytes()
    assert "nlog_to_rec709_33.cube" in cli("build", "--check", status=1).out


def test_the_archive_works_without_the_ocio_folder(cli, tmp_path):
    cli("build", "--ocioz", "--out", "all")
    cli("build", "--ocioz", "--out", "all", "--check")
    config = ref.load(shutil.move("all/nlog.ocioz", tmp_path / "alone.ocioz"))
    shutil.rmtree("all")
    assert error(ref.convert(config, "nlog_lut", "aces", CODES / 1023), ref.to_aces(CODES)) < 2e-6


def test_out_must_be_a_folder(cli, tmp_path):
    (tmp_path / "file").write_bytes(b"x")
    cli.refuses("build", "--out", "file", saying="not a folder")


def test_progress_shows_only_on_a_terminal(cli, monkeypatch):
    assert cli("build").err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "[1/" in cli("build").err


def test_build_config_py_is_the_same_command():
    script = [sys.executable, ROOT / "build_config.py", "--help"]
    module = [sys.executable, "-m", "nlog_ocio", "build", "--help"]
    assert subprocess.check_output(script) == subprocess.check_output(module)


def test_help_loads_no_heavy_library():
    program = "import sys; from nlog_ocio import cli; cli.make_parser(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"numpy", "PyOpenColorIO", "colour"} & set(loaded)


def test_check_notices_a_change_in_the_stored_matrices(cli, checkout, monkeypatch):
    store = checkout / "matrices.json"
    shutil.copy(colorimetry.STORE, store)
    replace_in_file(store, b"0.678891150", b"0.678891151")
    monkeypatch.setattr(colorimetry, "STORE", store)
    assert "stale: " + str(store) in cli("build", "--check", status=1).out
    assert "Wrote 1 " in cli("build").out
    cli("build", "--check")
