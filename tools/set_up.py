"""Install nlog-ocio into .venv, the virtual environment in this checkout.

The Makefile runs this script, and Windows users run it themselves. With no arguments it installs
the command, and then each optional package that is available for this computer. With the names of
extras from pyproject.toml, such as `test` or `lint`, it adds their packages.

An old Python must get far enough to explain that it is too old. This file therefore uses only the
standard library and the syntax of Python 3.6, which is why some annotations are in quotes.
"""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# These match `requires-python` in pyproject.toml. OpenColorIO has no wheel for a later version.
MIN_PYTHON = (3, 11)
MAX_PYTHON = (3, 14)

# What a user loses when an optional extra cannot be installed.
WITHOUT_EXTRA = {
    "video": (
        "The commands inspect, preview, convert and match cannot read or write clips. "
        "They still work with stills and image sequences."
    ),
    "chart": (
        "The command match cannot find a colour chart by itself. "
        "It still works if you give the chart's corners with --corners."
    ),
}


class SetUpError(Exception):
    """A failure that stops the set-up. Its message is one line for the user."""


def check_python(version: "tuple[int, int]") -> None:
    """Raise SetUpError unless nlog-ocio can be installed on this (major, minor) Python version."""
    if MIN_PYTHON <= version <= MAX_PYTHON:
        return
    name = _version_name(version)
    if version < MIN_PYTHON:
        reason = f"Python {name} is too old for nlog-ocio."
    else:
        reason = f"Python {name} is too new for nlog-ocio, because OpenColorIO has no wheel for it."
    newest = _version_name(MAX_PYTHON)
    example = f"make PYTHON=python{newest}"
    if os.name == "nt":
        example = rf"py -{newest} tools\set_up.py"
    raise SetUpError(
        f"{reason} Install a version from {_version_name(MIN_PYTHON)} to {newest} and use that, "
        f"for example: {example}"
    )


def _version_name(version: "tuple[int, int]") -> str:
    major, minor = version
    return f"{major}.{minor}"


class Environment:
    """The virtual environment of one checkout, and the requirements in its pyproject.toml."""

    def __init__(self, root: Path) -> None:
        import tomllib  # It is new in Python 3.11, so it must wait for check_python.

        self.root = root
        self.folder = root / ".venv"
        if os.name == "nt":
            self.python = self.folder / "Scripts" / "python.exe"
        else:
            self.python = self.folder / "bin" / "python"
        project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        self.name = project["name"]
        self.dependencies = project["dependencies"]
        self.extras = project["optional-dependencies"]

    def has_package(self, name: str) -> bool:
        """Return whether the environment exists, runs, and has this package installed."""
        if not self.python.exists():
            return False
        code = f"import importlib.metadata; importlib.metadata.version({name!r})"
        command = [str(self.python), "-I", "-c", code]
        return subprocess.run(command, capture_output=True).returncode == 0

    def create(self) -> None:
        """Create the environment, unless there is already one that has pip."""
        if self.has_package("pip"):
            return
        if subprocess.run([sys.executable, "-m", "venv", str(self.folder)]).returncode != 0:
            raise SetUpError(
                f"Python could not create the virtual environment {self.folder}. "
                "On Debian or Ubuntu, install the package python3-venv and try again."
            )

    def install_command(self) -> None:
        """Install nlog-ocio and the packages that it cannot run without."""
        print(f"Installing {self.name} into {self.folder}", flush=True)
        result = self._pip_install(["--editable", str(self.root)])
        if result.returncode != 0:
            print(result.stdout, file=sys.stderr)
            raise SetUpError(
                f"pip could not install {self.name} for Python {platform.python_version()} on "
                f"{platform.system()} {platform.machine()}; its report is above. "
                "The files in ocio/ and luts/ work without it."
            )

    def install_optional_extra(self, extra: str) -> None:
        """Install an extra if that is possible. If not, say which commands are affected."""
        if self._install_extra(extra).returncode == 0:
            return
        requirements = " ".join(f'"{requirement}"' for requirement in self.extras[extra])
        python = self.python.relative_to(self.root)
        print(
            f"Warning: the optional extra '{extra}' could not be installed. It may have no wheel "
            f"for this computer. {WITHOUT_EXTRA[extra]} To see the reason or to try again, run: "
            f".{os.sep}{python} -m pip install --only-binary :all: {requirements}",
            file=sys.stderr,
            flush=True,
        )

    def install_required_extra(self, extra: str) -> None:
        """Install an extra that was asked for by name, or raise SetUpError."""
        result = self._install_extra(extra)
        if result.returncode != 0:
            print(result.stdout, file=sys.stderr)
            raise SetUpError(f"pip could not install the extra '{extra}'; its report is above.")

    def compile_modules(self) -> None:
        """Compile the installed modules to bytecode, leaving out the packages' own tests."""
        options = ["-qq", "-j", "0", "-x", r"site-packages.*[/\\]tests[/\\]"]
        folders = [str(self.folder), str(self.root / "src")]
        # A module that is not compiled still works, so the exit status does not matter.
        subprocess.run([str(self.python), "-m", "compileall", *options, *folders])

    def _install_extra(self, extra: str) -> "subprocess.CompletedProcess[str]":
        print(f"Installing the extra '{extra}'", flush=True)
        # Naming the packages is quicker than `.[extra]`, which builds nlog-ocio again. The required
        # packages are named too, so that pip cannot replace one with a version that is too old.
        arguments = [*self.dependencies, *self.extras[extra]]
        if extra in WITHOUT_EXTRA:
            # Where there is no wheel, pip would otherwise start to compile OpenCV or PyAV.
            arguments = ["--only-binary", ":all:", *arguments]
        return self._pip_install(arguments)

    def _pip_install(self, arguments: "list[str]") -> "subprocess.CompletedProcess[str]":
        # Most modules in these packages are never imported, so compiling them all wastes time.
        # Python compiles the others when it first imports them.
        options = ["--quiet", "--no-compile", "--prefer-binary", "--disable-pip-version-check"]
        return subprocess.run(
            [str(self.python), "-m", "pip", "install", *options, *arguments],
            cwd=self.root,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )


def set_up(root: Path, extras: "list[str]") -> None:
    """Install the command into the checkout's environment, or add the named extras to it."""
    environment = Environment(root)
    for extra in extras:
        if extra not in environment.extras:
            choices = ", ".join(environment.extras)
            raise SetUpError(f"pyproject.toml has no extra named '{extra}'. Choose from {choices}.")

    if not extras or not environment.has_package(environment.name):
        environment.create()
        environment.install_command()
        for extra in WITHOUT_EXTRA:
            environment.install_optional_extra(extra)
    for extra in extras:
        environment.install_required_extra(extra)

    # With PYTHONDONTWRITEBYTECODE set, every command would compile its imports again.
    if sys.dont_write_bytecode:
        environment.compile_modules()


def main(arguments: "list[str]") -> int:
    """Run the set-up, and return the exit status."""
    parser = argparse.ArgumentParser(description="Install nlog-ocio into .venv in this folder.")
    parser.add_argument("extras", nargs="*", help="extras to add, such as test or lint")
    extras = parser.parse_args(arguments).extras
    try:
        check_python(sys.version_info[:2])
        set_up(ROOT, extras)
    except SetUpError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
