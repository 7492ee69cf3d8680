"""Times `convert`, `inspect` and `match` on noisy UHD H.265, beside ffmpeg and oiiotool.

It prints Markdown tables. To run only some of them, name them on the command line: plates, movies,
dailies, compressions, inspect or match.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import imageio_ffmpeg
import numpy as np
import OpenImageIO as oiio
from speed import ROOT, process

from nlog_ocio.footage.writing.codecs import CODECS

FRAMES = 24
# Longer clips, and how many times each repeats the one-second clip.
LONGER_CLIPS = {"two.mov": 2, "five.mov": 5, "long.mov": 10, "minutes.mov": 120}
FFMPEGS = {
    "Debian's ffmpeg": shutil.which("ffmpeg"),
    "current ffmpeg": imageio_ffmpeg.get_ffmpeg_exe(),
}
QUIET = ("-v", "error", "-y")
PIXEL_FORMATS = {
    "h264": "yuv420p",
    "h265": "yuv420p10le",
    "prores": "yuv422p10le",
    "dnxhr": "yuv422p10le",
}
# This one is from Debian's openimageio-tools. The one in the Python package reads no movies.
OIIOTOOL = "/usr/bin/oiiotool"
COMPARISON_COLUMNS = (
    f"{FRAMES} frames to",
    "Seconds",
    "Fastest peer",
    "Ratio",
    "Peak MB",
    "At ten times",
)


class Measurement(NamedTuple):
    """The wall time and the peak memory of one process."""

    seconds: float
    megabytes: float


def make_clips():
    """Write the sample scene, panning, with about three code values of noise, at 190 Mbit/s.

    That is the bit rate of a Z 8.
    """
    ffmpeg = (FFMPEGS["current ffmpeg"], *QUIET)
    source = ("-loop", "1", "-r", "24", "-i", ROOT / "src/nlog_ocio/page/web/sample.jpg")
    filters = (
        "scale=4000:2160,crop=3840:2160:4*n:0,format=gbrp,noise=alls=2:allf=t,"
        "scale=out_range=pc:out_color_matrix=bt709,format=yuv420p10le"
    )
    picture = ("-frames:v", str(FRAMES), "-vf", filters)
    encoder = ("-c:v", "libx265", "-preset", "ultrafast", "-b:v", "190M", "-g", "12")
    no_log = ("-x265-params", "log-level=none")
    subprocess.run([*ffmpeg, *source, *picture, *encoder, *no_log, "clip.mov"], check=True)
    for name, repeats in LONGER_CLIPS.items():
        looped = ("-stream_loop", str(repeats - 1), "-i", "clip.mov")
        subprocess.run([*ffmpeg, *looped, "-c", "copy", name], check=True)


def filters_in_manual():
    """Return the filters of the ffmpeg commands in docs/hosts.md: for a movie, and for plates."""
    lines = (ROOT / "docs/hosts.md").read_text("utf-8").splitlines()
    filters = [line.split('"')[1] for line in lines if line.startswith("ffmpeg -i")]
    return filters[0], filters[1]


def measure(command):
    """Run a command once, with an empty folder named `out`."""
    shutil.rmtree("out", ignore_errors=True)
    os.mkdir("out")
    return Measurement(*process(*command))


def best_of(rounds, commands):
    """Return each command's fastest run. They take turns, so that all meet the same load."""
    measurements = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            measurements[name].append(measure(command))
    return {name: min(runs) for name, runs in measurements.items()}


def print_row(*cells):
    """Print one row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_heading(*cells):
    """Start a Markdown table."""
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")


def ffmpeg_commands(clip, *options):
    """Return the same command for each version of ffmpeg, by the version's name."""
    return {name: (program, *QUIET, "-i", clip, *options) for name, program in FFMPEGS.items()}


def encoder_options(codec_name):
    """Return the ffmpeg options that select the encoder and settings that we use."""
    codec = CODECS[codec_name]
    options = ["-c:v", codec.encoder]
    for key, value in codec.options.items():
        options += [f"-{key}:v", value]
    return options


def compare_with_peers(label, out, peers, *options):
    """Print a row that compares `convert` with the fastest of the peer commands."""
    command = ("nlog-ocio", "convert", "clip.mov", "--out", out, *options)
    best = best_of(2, {**peers, "ours": command})
    ours = best.pop("ours")
    peer_name = min(best, key=best.get)
    peer = best[peer_name]
    ten_times_as_long = measure(("nlog-ocio", "convert", "long.mov", "--out", out, *options))
    print_row(
        label,
        f"{ours.seconds:.1f}",
        f"{peer_name}, {peer.seconds:.1f}",
        f"{ours.seconds / peer.seconds:.2f}",
        round(ours.megabytes),
        round(ten_times_as_long.megabytes),
    )


def plates():
    """Compare EXR plates with those from ffmpeg and oiiotool."""
    print_heading(*COMPARISON_COLUMNS)
    _, plate_filters = filters_in_manual()
    options = ("-vf", plate_filters, "-compression", "zip16", "-format", "half")
    peers = ffmpeg_commands("clip.mov", *options, "out/%04d.exr")
    if os.path.exists(OIIOTOOL):
        peers["oiiotool"] = (
            *(OIIOTOOL, "--colorconfig", ROOT / "ocio/config-compat.ocio", "-a", "clip.mov"),
            *("--colorconvert", "Nikon N-Log", "ACES2065-1"),
            *("-d", "half", "--compression", "zip:1", "-sisplit", "-o:all=1", "out/%04d.exr"),
        )
    compare_with_peers("EXR plates", "out/####.exr", peers)


def movies():
    """Compare each codec with ffmpeg, which uses our LUT and the same encoder settings."""
    print_heading(*COMPARISON_COLUMNS)
    movie_filters, _ = filters_in_manual()
    for codec in CODECS:
        filters = movie_filters.replace("yuv420p", PIXEL_FORMATS[codec])
        peers = ffmpeg_commands("clip.mov", "-vf", filters, *encoder_options(codec), "out/a.mov")
        compare_with_peers(f"`{codec}`", "out/a.mov", peers, "--codec", codec, "--view", "Video")


def dailies():
    """Compare small dailies with ffmpeg using our LUT, and using no LUT, which is the limit."""
    print_heading("Frames", "Width", "Seconds", "Ratio to ffmpeg", "Ratio to the limit", "Peak MB")
    for clip, frames, rounds in (("clip.mov", FRAMES, 4), ("five.mov", 5 * FRAMES, 2)):
        for width in ("1920", "1280"):
            print_row(frames, width, *time_dailies(clip, width, rounds))


def time_dailies(clip, width, rounds):
    """Return the measured cells of one row of the dailies table."""
    movie_filters, _ = filters_in_manual()
    peer_filters = {
        "with LUT": movie_filters.replace("scale=", f"scale={width}:-2:", 1),
        "without LUT": f"scale={width}:-2,format=yuv420p",
    }
    options = ("--out", "out/a.mp4", "--view", "Video", "--width", width)
    commands = {"ours": ("nlog-ocio", "convert", clip, *options)}
    for kind, filters in peer_filters.items():
        peers = ffmpeg_commands(clip, "-vf", filters, *encoder_options("h264"), "out/a.mp4")
        for name, command in peers.items():
            commands[kind, name] = command

    best = best_of(rounds, commands)
    ours = best["ours"]
    cells = [f"{ours.seconds:.1f}"]
    for kind in peer_filters:
        peer_seconds = min(best[kind, name].seconds for name in FFMPEGS)
        cells.append(f"{ours.seconds / peer_seconds:.2f}")
    return [*cells, round(ours.megabytes)]


def compressions():
    """Compare the EXR compressions. An error is relative to the pixel's largest channel or 0.01."""
    print_heading("`--compression`", "MB a frame", "Time, to `zip`'s", "Mean error", "Largest")
    for name in ("zip", "piz", "dwaa", "none"):
        command = ("nlog-ocio", "convert", "clip.mov", "--out", "out/##.exr", "--compression", name)
        seconds = best_of(2, {name: command})[name].seconds
        pixels = oiio.ImageInput.open("out/01.exr").read_image("float")
        if name == "zip":
            zip_pixels = pixels
            zip_seconds = seconds
        errors = np.abs(pixels - zip_pixels).max(axis=2) / np.maximum(zip_pixels.max(axis=2), 0.01)
        megabytes = np.mean([path.stat().st_size for path in Path("out").iterdir()]) / 1e6
        print_row(
            name,
            f"{megabytes:.1f}",
            f"{seconds / zip_seconds:.2f}",
            f"{errors.mean():.2%}",
            f"{errors.max():.1%}",
        )


def inspect():
    """Compare `inspect` on a short and a long clip with ffmpeg decoding the short one."""
    commands = {clip: ("nlog-ocio", "inspect", clip) for clip in ("two.mov", "minutes.mov")}
    best = best_of(3, commands | ffmpeg_commands("two.mov", "-f", "null", "-"))
    decoding_seconds = min(best[name].seconds for name in FFMPEGS)
    print_heading("`inspect` on", "Seconds", "Ratio to decoding two seconds")
    for clip in commands:
        seconds = best[clip].seconds
        print_row(clip, f"{seconds:.1f}", f"{seconds / decoding_seconds:.2f}")


def match():
    """Compare `match` with `preview` and `bake` together. The sample scene has a colour chart."""
    commands = {
        "match": ("nlog-ocio", "match", "clip.mov", "out/a.cube", "--sheet", "out/a.png"),
        "preview": ("nlog-ocio", "preview", "clip.mov", "out/a.png"),
        "bake": ("nlog-ocio", "bake", "out/a.cube"),
    }
    best = best_of(3, commands)
    seconds = best["match"].seconds
    peer_seconds = best["preview"].seconds + best["bake"].seconds
    print_heading("`match`, seconds", "Ratio to `preview` and `bake` together")
    print_row(f"{seconds:.1f}", f"{seconds / peer_seconds:.2f}")


BENCHMARKS = {
    "plates": plates,
    "movies": movies,
    "dailies": dailies,
    "compressions": compressions,
    "inspect": inspect,
    "match": match,
}


def main():
    """Run the benchmarks that the command line names, or all of them, in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["OCIO_LOGGING_LEVEL"] = "none"
        make_clips()
        os.symlink(ROOT / "luts", "luts")  # The manual's ffmpeg commands name our LUTs there.
        for name in sys.argv[1:] or BENCHMARKS:
            BENCHMARKS[name]()


if __name__ == "__main__":
    main()
