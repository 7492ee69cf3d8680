"""Install the project as a new user would, into a clean environment outside the checkout."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from clips import write_clip
from manual import commands
from reference import ROOT

pytestmark = pytest.mark.packaging

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
GREY_CODE_VALUE = 372


def oldest_allowed(requirements):
    """Pin each requirement to the oldest version that it allows."""
    return [requirement.replace(">=", "==") for requirement in requirements]


class CleanEnvironment:
    """A new virtual environment, and a folder in which to run its nlog-ocio command."""

    def __init__(self, python, folder):
        subprocess.run([python, "-m", "venv", folder / "env"], check=True)
        self.folder = folder
        self.scripts = Path(folder, "env", "Scripts" if os.name == "nt" else "bin")
        # It is quicker to compile the modules that are imported than to let pip compile them all.
        self.variables = dict(os.environ)
        self.variables.pop("PYTHONDONTWRITEBYTECODE", None)

    def install(self, *requirements):
        pip = [self.scripts / "python", "-m", "pip"]
        subprocess.run([*pip, "install", "--quiet", "--no-compile", *requirements], check=True)

    def run(self, *arguments):
        """Run nlog-ocio, and return its exit status and standard error."""
        command = [self.scripts / "nlog-ocio", *arguments]
        result = subprocess.run(
            command, cwd=self.folder, env=self.variables, capture_output=True, text=True
        )
        return result.returncode, result.stderr


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def find_python(version):
    if version == "current":
        return sys.executable
    python = os.environ.get("NLOG_OCIO_PYTHON313") or shutil.which("python3.13")
    if not python:
        pytest.skip("Python 3.13 was not found. Give its path in NLOG_OCIO_PYTHON313.")
    return python


@pytest.mark.parametrize(
    ("python", "source", "dependencies"),
    [
        ("current", "wheel", "oldest"),
        ("current", "git", "newest"),
        ("3.13", "wheel", "newest"),
        ("3.13", "git", "newest"),
    ],
)
def test_the_readme_commands_work_after_a_clean_install(
    tmp_path, wheel, python, source, dependencies
):
    package = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    if dependencies == "oldest":
        pins = oldest_allowed(PROJECT["dependencies"])
        video = oldest_allowed(PROJECT["optional-dependencies"]["video"])
    else:
        pins = []
        video = [f"{wheel}[video]"]
    environment = CleanEnvironment(find_python(python), tmp_path)
    write_clip(tmp_path / "DSC_0001.MOV", np.full((2, 64, 64, 3), GREY_CODE_VALUE))

    environment.install(package, *pins)
    assert environment.run("build", "--check", "--out", ROOT) == (0, "")
    assert environment.run("build") == (0, "")
    assert environment.run("convert", "luts/nlog_chart.png", "--out", "chart.exr") == (0, "")
    assert environment.run("diagnose", "chart.exr") == (0, "")
    status, message = environment.run("inspect", "DSC_0001.MOV")
    assert status == 2
    assert "pip install av" in message

    environment.install(*video)
    for _, *arguments in commands(ROOT / "README.md", "nlog-ocio"):
        assert environment.run(*arguments) == (0, "")
    assert environment.run("diagnose", "luts/nlog_to_aces2065-1.clf") == (0, "")
    status, message = environment.run("plot", "curve", "a.png")
    assert status == 2
    assert "pip install matplotlib" in message


def test_the_released_extras_still_install_their_packages(wheel):
    command = [sys.executable, "-m", "pip", "install", "--dry-run", "--ignore-installed"]
    result = subprocess.run(
        [*command, f"{wheel}[dev,video,chart,plot]"], capture_output=True, text=True, check=True
    )
    would_install = result.stdout.partition("Would install")[2]
    for package in ("av", "opencv", "matplotlib", "pytest", "ruff", "playwright", "build"):
        assert f" {package}" in would_install
