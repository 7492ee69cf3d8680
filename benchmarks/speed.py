"""Measure the speed of commands and of transforms, as ratios to a peer in the same run.

Prints Markdown tables. It needs Linux or macOS. To compare `bake` and `list` with an earlier
release as well, give the path of that release's `nlog-ocio` command with `--baseline`.
"""

import argparse
import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
CONFIG = str(ROOT / "ocio/config.ocio")
DISPLAY = "Rec.1886 Rec.709 - Display"
ACES_VIEW = "ACES 2.0 - SDR 100 nits (Rec.709)"
SCRIPTS = Path(sysconfig.get_path("scripts"))
NLOG_OCIO = SCRIPTS / "nlog-ocio"
UHD_SHAPE = (2160, 3840, 3)


class Case(NamedTuple):
    """A command to time, and the size of the LUT that `ociobakelut` bakes beside it."""

    label: str
    arguments: str
    peer_size: int
    repeats: int


class Usage(NamedTuple):
    """What one whole process took."""

    seconds: float
    cpu_seconds: float
    peak_megabytes: float


SAMPLED_BAKE = Case("`bake --no-fit --quiet`", "bake a.cube --no-fit --quiet", 33, 15)
FITTED_BAKE = Case("`bake`, fitted and measured", "bake a.cube", 33, 5)
LIST = Case("`list`", "list", 33, 15)
CASES = (
    SAMPLED_BAKE,
    Case("`bake --no-fit --quiet --size 65`", "bake a.cube --no-fit --quiet --size 65", 65, 15),
    Case("`bake --no-fit --quiet --size 129`", "bake a.cube --no-fit --quiet --size 129", 129, 3),
    LIST,
    Case("`--help`", "--help", 33, 7),
    FITTED_BAKE,
    Case("`bake --size 65`", "bake a.cube --size 65", 65, 1),
    Case("`bake --size 129`", "bake a.cube --size 129", 129, 1),
    Case("`build`", "build", 33, 1),
)


def print_row(*cells):
    print("| " + " | ".join(str(cell) for cell in cells) + " |")


def print_table_head(*headings):
    print()
    print_row(*headings)
    print("|---" * len(headings) + "|")


def run_process(command):
    """Run a command to its end, and return its `Usage`."""
    start = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"This command failed: {command}")
    # macOS reports memory in bytes, and Linux in kilobytes.
    units_per_megabyte = 1e6 if sys.platform == "darwin" else 1e3
    return Usage(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / units_per_megabyte)


def process(program, *arguments):
    """Run one of this environment's commands, and return its seconds and its peak megabytes."""
    usage = run_process([SCRIPTS / program, *arguments])
    return usage.seconds, usage.peak_megabytes


def fastest_in_turn(first_command, second_command, repeats):
    """Run two commands in turn, so that both meet the same load, and return the best of each."""
    first_runs = []
    second_runs = []
    for _ in range(repeats):
        first_runs.append(run_process(first_command))
        second_runs.append(run_process(second_command))
    return min(first_runs), min(second_runs)


def ociobakelut_command(size):
    """Return the command with which OCIO's own tool samples the LUT that `bake` makes."""
    return [
        SCRIPTS / "ociobakelut",
        *("--iconfig", CONFIG),
        *("--inputspace", "Nikon N-Log"),
        *("--displayview", DISPLAY, ACES_VIEW),
        *("--format", "resolve_cube"),
        *("--cubesize", str(size)),
        "peer.cube",
    ]


def compare_commands_with_ociobakelut():
    """Time each command as a user types it, beside `ociobakelut`."""
    print_table_head("Whole process", "Seconds", "Ratio to `ociobakelut`", "At points", "Peak MB")
    for case in CASES:
        command = [NLOG_OCIO, *case.arguments.split()]
        ours, peer = fastest_in_turn(command, ociobakelut_command(case.peer_size), case.repeats)
        ratio = ours.seconds / peer.seconds
        megabytes = f"{ours.peak_megabytes:.0f}"
        print_row(case.label, f"{ours.seconds:.2f}", f"{ratio:.2f}", case.peer_size, megabytes)


def compare_commands_with_release(baseline):
    """Time the most common commands beside the `nlog-ocio` command of another release."""
    print_table_head("Whole process", "Ratio to the baseline", "Ratio of CPU time")
    for case in (FITTED_BAKE, SAMPLED_BAKE, LIST):
        arguments = case.arguments.split()
        ours, theirs = fastest_in_turn(
            [NLOG_OCIO, *arguments], [baseline, *arguments], case.repeats
        )
        ratio = ours.seconds / theirs.seconds
        cpu_ratio = ours.cpu_seconds / theirs.cpu_seconds
        print_row(case.label, f"{ratio:.2f}", f"{cpu_ratio:.2f}")


def best_times(functions, frame, repeats):
    """Apply each named function to copies of a frame in turn, and return its best seconds."""
    best = dict.fromkeys(functions, float("inf"))
    for _ in range(repeats):
        for name, function in functions.items():
            pixels = frame.copy()
            start = time.perf_counter()
            function(pixels)
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def print_frame_times(times):
    """Print a row for each time, with its ratio to the first."""
    peer_seconds = next(iter(times.values()))
    for name, seconds in times.items():
        print_row(name, f"{1000 * seconds:.0f}", f"{seconds / peer_seconds:.2f}")


def compare_transforms():
    """Time our colour spaces and our view on a UHD frame, beside OCIO's built-in ones."""
    # These are imported after the commands have run, because a child process's peak memory
    # starts from its parent's.
    import colour
    import numpy as np
    import PyOpenColorIO as ocio

    frame = np.random.default_rng(0).random(UHD_SHAPE, dtype=np.float32)
    config = ocio.Config.CreateFromFile(CONFIG)

    def ocio_function(transform):
        return config.getProcessor(transform).getDefaultCPUProcessor().applyRGB

    def decode_with_colour_science(pixels):
        colour.RGB_to_RGB(colour.models.log_decoding_NLog(pixels), "N-Gamut", "ACES2065-1")

    decoders = {}
    for space in ("S-Log3 S-Gamut3", "Nikon N-Log (LUT)", "Nikon N-Log"):
        decoders[space] = ocio_function(ocio.ColorSpaceTransform(space, "ACES2065-1"))
    times = best_times(decoders, frame, repeats=9)
    times |= best_times({"colour-science": decode_with_colour_science}, frame, repeats=3)
    print_table_head("4K frame to ACES2065-1", "Milliseconds", "Ratio to S-Log3")
    print_frame_times(times)

    views = {}
    for view in (ACES_VIEW, "Video"):
        views[view] = ocio_function(ocio.DisplayViewTransform("nlog", DISPLAY, view))
    print_table_head("4K frame to Rec.709", "Milliseconds", "Ratio to ACES 2.0")
    print_frame_times(best_times(views, frame, repeats=3))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=os.path.abspath, help="another release's nlog-ocio")
    baseline = parser.parse_args().baseline
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if baseline is not None:
            compare_commands_with_release(baseline)
        compare_commands_with_ociobakelut()
        os.chdir(ROOT)
    compare_transforms()


if __name__ == "__main__":
    main()
