"""Speed, as ratios to a peer in the same run. Prints Markdown. Needs Linux or macOS."""

import os
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CONFIG = str(ROOT / "ocio/config.ocio")
SCRIPTS = Path(sysconfig.get_path("scripts"))


def process(program, *words):
    """Seconds and peak megabytes of one whole process."""
    start = time.perf_counter()
    child = subprocess.Popen([SCRIPTS / program, *words], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{program} {words} failed")
    megabyte = 1e6 if sys.platform == "darwin" else 1e3
    return time.perf_counter() - start, usage.ru_maxrss / megabyte


def commands():
    bake = ("nlog-ocio", "bake", "a.cube", "--quiet")
    sampled = (*bake, "--config", CONFIG, "--no-fit", "--size")
    peer = (
        *("ociobakelut", "--iconfig", CONFIG, "--inputspace", "Nikon N-Log", "--displayview"),
        *("Rec.1886 Rec.709 - Display", "ACES 2.0 - SDR 100 nits (Rec.709)"),
        *("--format", "resolve_cube", "--cubesize", "65", "peer.cube"),
    )
    runs = {
        "`ociobakelut`, 65 points": (peer, 7),
        "`bake --no-fit`, 65 points": ((*sampled, "65"), 7),
        "`bake --no-fit`, 33 points": ((*sampled, "33"), 3),
        "`bake --no-fit`, 129 points": ((*sampled, "129"), 3),
        "`bake`, fitted and measured, 33 points": (bake[:3], 3),
        "`bake`, fitted and measured, 65 points": ((*bake[:3], "--size", "65"), 1),
        "`bake`, fitted and measured, 129 points": ((*bake[:3], "--size", "129"), 1),
        "`build`": (("nlog-ocio", "build"), 1),
        "`--help`": (("nlog-ocio", "--help"), 7),
    }
    results = {name: min(process(*words) for _ in range(n)) for name, (words, n) in runs.items()}
    peer_time = next(iter(results.values()))[0]
    print("| Whole process | Seconds | Ratio to `ociobakelut` | Peak MB |\n|---|---|---|---|")
    for name, (seconds, megabytes) in results.items():
        print(f"| {name} | {seconds:.2f} | {seconds / peer_time:.2f} | {megabytes:.0f} |")


def frames():
    # Imported late: a child's peak memory starts from its parent's.
    import colour
    import numpy as np
    import PyOpenColorIO as ocio

    frame = np.random.default_rng(0).random((2160, 3840, 3), dtype=np.float32)
    config = ocio.Config.CreateFromFile(CONFIG)

    def timed(apply):
        pixels = frame.copy()
        start = time.perf_counter()
        apply(pixels)
        return time.perf_counter() - start

    def with_colour(pixels):
        colour.RGB_to_RGB(colour.models.log_decoding_NLog(pixels), "N-Gamut", "ACES2065-1")

    spaces = ("S-Log3 S-Gamut3", "Nikon N-Log (LUT)", "Nikon N-Log")
    cpus = [config.getProcessor(space, "ACES2065-1").getDefaultCPUProcessor() for space in spaces]
    rounds = [[timed(cpu.applyRGB) for cpu in cpus] for _ in range(9)]
    times = dict(zip(spaces, np.min(rounds, axis=0), strict=True))
    times["colour-science"] = min(timed(with_colour) for _ in range(3))
    print("\n| 4K frame to ACES2065-1 | Milliseconds | Ratio to S-Log3 |\n|---|---|---|")
    for name, seconds in times.items():
        print(f"| {name} | {1000 * seconds:.0f} | {seconds / times[spaces[0]]:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        commands()
    frames()
