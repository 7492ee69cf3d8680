"""Test the project with Windows Python under Wine. This is `make test-windows`.

With no arguments, it copies the checkout to a new folder and follows the README there: the Windows
install commands, which end with the test suite, and then the example commands. Each line is run by
Wine's cmd. PowerShell and the `py` launcher are not available, so they are not tested.

With arguments, it only runs pytest with those arguments, on this checkout's own source and tests:

    python tests/windows/run.py tests/test_files.py -x
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import imageio_ffmpeg
import wine
from wine import ROOT, windows_path

# The environment for runs with arguments is installed once, from a copy of the checkout kept here.
KEPT_CHECKOUT = wine.HOME / "checkout"


def copy_checkout(destination):
    """Copy the files that a user would download, including changes that are not yet committed."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    listing = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    for name in listing.split("\0"):
        if (ROOT / name).is_file():
            (destination / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, destination / name)


def readme_lines(language):
    """Return the lines of the README's code blocks in one language."""
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    blocks = re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return "".join(blocks).splitlines()


def run_line(line, folder, *, activate=False):
    """Run one line with cmd, print how long it took, and return whether it succeeded.

    With `activate`, the folder's virtual environment is activated first, as the README describes.
    """
    print(f"\n> {line}", flush=True)
    started = time.monotonic()
    # A batch file gives cmd the line exactly as it is written. Wine would quote an argument again.
    script = folder.parent / "line.bat"
    text = f"@{line}\n@exit %errorlevel%\n"
    if activate:
        text = "@call .venv\\Scripts\\activate.bat\n" + text
    script.write_text(text, encoding="utf-8", newline="\r\n")
    status = wine.run(["cmd", "/c", windows_path(script)], folder)
    print(f"Exit status {status} after {time.monotonic() - started:.0f} seconds.", flush=True)
    return status == 0


def write_example_clip(folder):
    """Write the clip that the README's examples name: three frames of the N-Log test chart."""
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-loglevel", "error"]
    command += ["-loop", "1", "-i", "luts/nlog_chart.png", "-frames:v", "3"]
    command += ["-vf", "scale=out_range=full:out_color_matrix=bt709", "-color_range", "pc"]
    command += ["-c:v", "libx265", "-x265-params", "log-level=error", "-pix_fmt", "yuv420p10le"]
    subprocess.run([*command, "DSC_0001.MOV"], cwd=folder, check=True)


def follow_readme(folder):
    """Run the README's commands in a copy of the checkout, and return the lines that failed."""
    install_lines = readme_lines("bat")
    example_lines = [line for line in readme_lines("sh") if line.startswith("nlog-ocio ")]
    if not example_lines or not any("pytest" in line for line in install_lines):
        sys.exit("README.md must have example commands, and a `bat` block that runs pytest.")

    failed = []
    for line in install_lines:
        if not run_line(line, folder):
            failed.append(line)
            if "pytest" not in line:
                return failed

    write_example_clip(folder)
    checks = [
        # The set-up carries on without these, and their tests would then be skipped.
        'python -c "import av, cv2"',
        # The build on Windows must agree with the committed files.
        f'nlog-ocio build --check --out "{windows_path(ROOT)}"',
    ]
    for line in checks + example_lines:
        if not run_line(line, folder, activate=True):
            failed.append(line)
    return failed


def run_everything():
    """Follow the README in a new folder, and return the exit status."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        # Many Windows users have a space in the name of their home folder.
        folder = Path(name) / "nlog ocio"
        copy_checkout(folder)
        failed = follow_readme(folder)
    for line in failed:
        print(f"FAILED under Wine: {line}")
    if failed:
        return 1
    print("The README's commands and the test suite passed under Wine.")
    return 0


def install_kept_environment():
    """Install the test environment in KEPT_CHECKOUT, or add new requirements to it."""
    copy_checkout(KEPT_CHECKOUT)
    for line in (r"py tools\set_up.py", r"py tools\set_up.py video chart test"):
        if not run_line(line, KEPT_CHECKOUT):
            sys.exit("The test environment could not be installed under Wine.")
    # The source always comes from the checkout under test, so an old copy must not be importable.
    shutil.rmtree(KEPT_CHECKOUT / "src")


def run_pytest(arguments):
    """Run pytest on this checkout, and return its exit status."""
    wine.prepare("checkout", " ".join(wine.requirements()), install_kept_environment)
    python = KEPT_CHECKOUT / ".venv" / "Scripts" / "python.exe"
    command = [windows_path(python), "-m", "pytest", *arguments]
    return wine.run(command, ROOT, PYTHONPATH=windows_path(ROOT / "src"))


def main(arguments):
    """Run everything, or only pytest if there are arguments, and return the exit status."""
    with wine.session():
        if arguments:
            return run_pytest(arguments)
        return run_everything()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
