"""`install` puts files where Resolve and Blender look, and removes exactly those again."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import reference as ref
from reference import ROOT, tree

from nlog_ocio.commands.install import install_blender, resolve_folders

INSTALL_RESOLVE = ("install", "resolve", "--dest", "a/b", "--from", ROOT)
IDT = Path("a/b/ACES Transforms/IDT/Nikon N-Log.dctl")


def lut_names(folder):
    return sorted(path.name for path in Path(folder).glob("*.cube"))


def test_installing_and_uninstalling_for_resolve_leaves_no_trace(cli, tmp_path):
    assert "Would install" in cli(*INSTALL_RESOLVE, "--dry-run").out
    assert tree(tmp_path) == {}

    assert "Restart Resolve" in cli(*INSTALL_RESOLVE).out
    cli(*INSTALL_RESOLVE)
    assert IDT.read_bytes() == (ref.LUTS / "dctl/IDT/Nikon N-Log.dctl").read_bytes()
    assert lut_names("a/b/LUT/nlog-ocio") == lut_names(ref.LUTS)

    cli(*INSTALL_RESOLVE, "--uninstall", "--dry-run")
    assert IDT.exists()
    cli(*INSTALL_RESOLVE, "--uninstall")
    assert tree(tmp_path) == {}
    assert "Nothing" in cli(*INSTALL_RESOLVE, "--uninstall").out


def test_the_users_own_and_edited_files_are_kept(cli, tmp_path):
    IDT.parent.mkdir(parents=True)
    IDT.write_bytes(b"somebody else's IDT")
    before = tree(tmp_path)
    cli.refuses(*INSTALL_RESOLVE, saying=["Nikon N-Log.dctl", "--force"])
    cli.refuses(*INSTALL_RESOLVE, "--dry-run", saying=["Nikon N-Log.dctl", "--force"])
    assert "Would install" in cli(*INSTALL_RESOLVE, "--dry-run", "--force").out
    assert tree(tmp_path) == before

    IDT.rename(IDT.with_name("Other.dctl"))
    cli(*INSTALL_RESOLVE)
    IDT.write_bytes(IDT.read_bytes() + b"// tuned\n")
    assert "edited" in cli(*INSTALL_RESOLVE, "--uninstall").err
    assert {path.name for path in tmp_path.rglob("*.*")} == {"Other.dctl", IDT.name}


def test_a_folder_without_luts_is_refused_with_advice(cli, tmp_path):
    install = ("install", "resolve", "--dest", "a", "--from", ref.LUTS)
    cli.refuses(*install, saying=["Nikon N-Log.dctl", "--from"])
    assert tree(tmp_path) == {}


def test_a_receipt_that_names_files_outside_its_folder_is_refused(cli):
    cli(*INSTALL_RESOLVE)
    record = {"files": {"../x": "0"}, "folders": [], "levels": 0}
    Path("a/b/ACES Transforms/.nlog-ocio.json").write_text(json.dumps(record), encoding="utf-8")
    cli.refuses(*INSTALL_RESOLVE, "--uninstall", saying="outside")


@pytest.mark.parametrize(
    ("platform", "user_folder", "shared_folder"),
    [
        (
            "darwin",
            "home/Library/Application Support/Blackmagic Design/DaVinci Resolve",
            "/Library/Application Support/Blackmagic Design/DaVinci Resolve",
        ),
        (
            "win32",
            "roaming/Blackmagic Design/DaVinci Resolve/Support",
            "shared/Blackmagic Design/DaVinci Resolve/Support",
        ),
        ("linux", "home/.local/share/DaVinciResolve", "/opt/resolve"),
    ],
)
def test_resolves_folders_on_each_system(monkeypatch, platform, user_folder, shared_folder):
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setattr(Path, "home", lambda: Path("home"))
    monkeypatch.setenv("APPDATA", "roaming")
    monkeypatch.setenv("PROGRAMDATA", "shared")
    aces_folder, lut_folder = resolve_folders()
    assert aces_folder == Path(user_folder, "ACES Transforms")
    assert lut_folder == Path(shared_folder, "LUT/nlog-ocio")


def fake_blender(folder, program_name="blender", versions=("4.5",)):
    """Make Blender's folders, with a program that prints $OCIO and its arguments, and return it."""
    for version in versions:
        config = Path(folder, version, "datafiles/colormanagement/config.ocio")
        config.parent.mkdir(parents=True)
        config.write_text(ref.load(ref.STUDIO_ACES1).serialize(), encoding="utf-8")
    program = Path(folder, program_name)
    program.write_bytes(b'#!/bin/sh\nprintf "%s\\n" "$OCIO" "$@"\n')
    program.chmod(0o755)
    return program.absolute()


def test_a_dry_run_for_blender_refuses_what_the_installation_would_refuse(cli, tmp_path):
    fake_blender("B", versions=("4.2",))
    install = ("install", "blender", "--blender", "B", "--dest", "copy")
    installed = install_blender("copy", blender="B")
    cli(*install, "--dry-run")
    for path in (installed.launcher, installed.path):
        path.write_bytes(b"edited by the user")
        before = tree(tmp_path)
        cli.refuses(*install, "--dry-run", saying=[path.name, "--force"])
        assert tree(tmp_path) == before


@pytest.mark.parametrize(
    ("location", "versions_folder"),
    [("B/blender", "B"), ("B", "B"), ("B.app", "B.app/Contents/Resources")],
)
def test_blenders_newest_config_is_extended(cli, tmp_path, location, versions_folder):
    fake_blender(versions_folder, versions=("4.2", "4.10"))
    install = ("install", "blender", "--blender", location, "--dest", "my copy")
    before = tree(tmp_path)
    cli(*install, "--dry-run")
    assert tree(tmp_path) == before

    report = cli(*install).out
    assert "4.10" in report
    assert "OCIO=" in report
    assert ref.load(tmp_path / "my copy/config.ocio").getColorSpace("Nikon N-Log")

    cli(*install, "--uninstall")
    assert tree(tmp_path) == before
    shutil.rmtree(versions_folder)
    cli.refuses(*install, saying="--blender")


@pytest.mark.skipif(sys.platform != "linux", reason="This runs the launcher for Linux")
def test_the_launcher_and_the_printed_command_start_blender_with_the_new_config(cli):
    program = fake_blender("l'été $HOME")
    report = cli("install", "blender", "--blender", program.parent, "--dest", "a b").out
    launcher, command = (line.strip() for line in report.splitlines() if line.startswith("  "))
    config = Path("a b/config.ocio").absolute()
    assert subprocess.check_output(command, shell=True, text=True) == f"{config}\n"

    moved = Path("a b").rename("c d").absolute()
    output = subprocess.check_output([moved / Path(launcher).name, "my scene.blend"], text=True)
    assert output.splitlines() == [str(moved / "config.ocio"), "my scene.blend"]


def test_windows_gets_a_powershell_command_and_a_cmd_launcher(cli, monkeypatch):
    program = fake_blender("100% d'été", "blender.exe")
    monkeypatch.setattr(sys, "platform", "win32")
    report = cli("install", "blender", "--blender", program.parent, "--dest", "copy").out
    escaped_for_powershell = str(program).replace("'", "''")
    assert "$env:OCIO = '" in report
    assert f"& '{escaped_for_powershell}'" in report

    script = Path("copy/Blender N-Log.cmd").read_bytes().decode()
    escaped_for_cmd = str(program).replace("%", "%%")
    assert f'"{escaped_for_cmd}" %*\r\n' in script
