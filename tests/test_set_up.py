"""Test tools/set_up.py, and that the README's commands can be pasted into any shell."""

import importlib.util
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.fixture
def script(tmp_path):
    """The script as a module, in a checkout that has nothing else but pyproject.toml."""
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    spec = importlib.util.spec_from_file_location("set_up", ROOT / "tools" / "set_up.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT = tmp_path
    return module


class FakePip:
    """Records what pip is asked to install, and fails for the packages named in `unavailable`."""

    def __init__(self):
        self.unavailable = []
        self.installed = []

    def run(self, command, **options):
        if "pip" not in command:
            return subprocess.CompletedProcess(command, 0)
        names = [re.split("[<>=]", argument)[0] for argument in command]
        for name in self.unavailable:
            if name in names:
                return subprocess.CompletedProcess(command, 1, f"No distribution found for {name}")
        self.installed += names
        return subprocess.CompletedProcess(command, 0, "")


@pytest.fixture
def pip(monkeypatch):
    fake = FakePip()
    monkeypatch.setattr(subprocess, "run", fake.run)
    return fake


@pytest.mark.parametrize(("version", "reason"), [("3.9", "too old"), ("3.15", "has no wheel")])
@pytest.mark.parametrize("path", ["tools/set_up.py", "build_config.py"])
def test_an_unsupported_python_gets_one_line(tmp_path, path, version, reason):
    (tmp_path / "tools").mkdir()
    shutil.copy(ROOT / "tools" / "set_up.py", tmp_path / "tools")
    shutil.copy(ROOT / "build_config.py", tmp_path)
    code = (
        f"import runpy, sys; sys.version_info = ({version.replace('.', ', ')}, 0); "
        f"runpy.run_path({path!r}, run_name='__main__')"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert result.returncode == 2
    assert result.stderr.count("\n") == 1
    assert f"Python {version} " in result.stderr
    assert reason in result.stderr
    assert not (tmp_path / ".venv").exists()


def test_the_script_accepts_the_same_versions_as_pip(script):
    allowed = SpecifierSet(PROJECT["requires-python"])
    for minor in range(6, 20):
        if f"3.{minor}" in allowed:
            script.check_python((3, minor))
        else:
            with pytest.raises(script.SetUpError):
                script.check_python((3, minor))


def test_users_get_the_optional_packages_and_no_development_tools(script, pip, capsys):
    assert script.main([]) == 0
    assert {"--editable", "av", "opencv-python-headless"} <= set(pip.installed)
    assert not {"pytest", "ruff", "playwright", "matplotlib"} & set(pip.installed)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("unavailable", "other", "consequence"),
    [
        ("av", "opencv-python-headless", "cannot read or write clips"),
        ("opencv-python-headless", "av", "match cannot find a colour chart"),
    ],
)
def test_set_up_carries_on_without_an_optional_package(
    script, pip, capsys, unavailable, other, consequence
):
    pip.unavailable = [unavailable]
    assert script.main(["test"]) == 0
    assert {other, "pytest"} <= set(pip.installed)
    warning = capsys.readouterr().err
    assert warning.count("\n") == 1
    assert consequence in warning
    assert unavailable in warning


def test_the_test_extra_has_no_browser_drivers_or_linters(script, pip):
    assert script.main(["test"]) == 0
    assert not {"playwright", "selenium", "ruff", "mypy"} & set(pip.installed)


@pytest.mark.parametrize("unavailable", ["--editable", "pytest"])
def test_set_up_fails_with_the_report_of_pip_without_a_required_package(
    script, pip, capsys, unavailable
):
    pip.unavailable = [unavailable]
    assert script.main(["test"]) == 2
    assert f"No distribution found for {unavailable}" in capsys.readouterr().err


def test_an_unknown_extra_is_refused_before_anything_is_installed(script, pip, capsys):
    assert script.main(["tests"]) == 2
    assert "no extra named 'tests'" in capsys.readouterr().err
    assert pip.installed == []


def test_the_readme_commands_have_nothing_that_zsh_or_powershell_refuses():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    blocks = re.findall(r"^```(?:sh|bat)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert blocks
    for line in "".join(blocks).splitlines():
        assert not re.search(r"(^|\s)#", line), "zsh passes a pasted comment to the command"
        assert "&&" not in line, "Windows PowerShell 5.1 has no &&"
