"""`convert` and `inspect` on noisy UHD H.265, beside ffmpeg and oiiotool. Prints Markdown.

Name some of plates, movies, dailies, compressions, inspect and match to run only those.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import imageio_ffmpeg
import numpy as np
import OpenImageIO as oiio
from speed import ROOT, process

from nlog_ocio.footage.writing.codecs import CODECS

FRAMES = 24
FFMPEGS = {
    "Debian's ffmpeg": shutil.which("ffmpeg"),
    "current ffmpeg": imageio_ffmpeg.get_ffmpeg_exe(),
}
PIXELS = {"h264": "yuv420p", "h265": "yuv420p10le", "prores": "yuv422p10le", "dnxhr": "yuv422p10le"}
OIIOTOOL = "/usr/bin/oiiotool"  # From Debian's openimageio-tools: PyPI's reads no movies.
COMPARED = (f"{FRAMES} frames to", "Seconds", "Fastest peer", "Ratio", "Peak MB", "At ten times")
QUIET = ("-v", "error", "-y")


def make_clips():
    """The sample scene, panning, with about three codes of noise, at a Z 8's 190 Mbit/s."""
    picture = "scale=4000:2160,crop=3840:2160:4*n:0,format=gbrp,noise=alls=2:allf=t"
    picture += ",scale=out_range=pc:out_color_matrix=bt709,format=yuv420p10le"
    source = ("-loop", "1", "-r", "24", "-i", ROOT / "src/nlog_ocio/page/web/sample.jpg")
    encoder = ("-c:v", "libx265", "-preset", "ultrafast", "-b:v", "190M", "-g", "12")
    ffmpeg, log = (FFMPEGS["current ffmpeg"], *QUIET), ("-x265-params", "log-level=none")
    frames = ("-frames:v", str(FRAMES), "-vf", picture)
    subprocess.run([*ffmpeg, *source, *frames, *encoder, *log, "clip.mov"], check=True)
    for name, loops in (
        ("two.mov", "1"),
        ("five.mov", "4"),
        ("long.mov", "9"),
        ("minutes.mov", "119"),
    ):
        again = ("-stream_loop", loops, "-i", "clip.mov", "-c", "copy", name)
        subprocess.run([*ffmpeg, *again], check=True)


def manual_s_lines():
    """The filters of the two ffmpeg lines in docs/hosts.md."""
    lines = (ROOT / "docs/hosts.md").read_text("utf-8").splitlines()
    return [line.split('"')[1] for line in lines if line.startswith("ffmpeg -i")]


def timed(*words):
    shutil.rmtree("out", ignore_errors=True)
    os.mkdir("out")
    return process(*words)


def best_of(rounds, runs):
    """Each in turn, so that all meet the same load."""
    taken = [{key: timed(*words) for key, words in runs.items()} for _ in range(rounds)]
    return {key: min(each[key] for each in taken) for key in runs}


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def ffmpegs(clip, *words):
    return {name: (path, *QUIET, "-i", clip, *words) for name, path in FFMPEGS.items()}


def encoder(name):
    codec = CODECS[name]
    options = [word for key, value in codec.options.items() for word in (f"-{key}:v", value)]
    return ["-c:v", codec.encoder, *options]


def compare(name, out, peers, *flags):
    ours = ("nlog-ocio", "convert", "clip.mov", "--out", out, *flags)
    best = best_of(2, {**peers, "ours": ours})
    (seconds, megabytes), peer = best.pop("ours"), min(best, key=best.get)
    long = timed("nlog-ocio", "convert", "long.mov", "--out", out, *flags)[1]
    ratio = f"{seconds / best[peer][0]:.2f}"
    row(
        name, f"{seconds:.1f}", f"{peer}, {best[peer][0]:.1f}", ratio, round(megabytes), round(long)
    )


def plates():
    heading(*COMPARED)
    words = ("-vf", manual_s_lines()[1], "-compression", "zip16", "-format", "half")
    peers = ffmpegs("clip.mov", *words, "out/%04d.exr")
    if os.path.exists(OIIOTOOL):
        peers["oiiotool"] = (
            *(OIIOTOOL, "--colorconfig", ROOT / "ocio/config-compat.ocio", "-a", "clip.mov"),
            *("--colorconvert", "Nikon N-Log", "ACES2065-1"),
            *("-d", "half", "--compression", "zip:1", "-sisplit", "-o:all=1", "out/%04d.exr"),
        )
    compare("EXR plates", "out/####.exr", peers)


def movies():
    heading(*COMPARED)
    for name in CODECS:
        picture = manual_s_lines()[0].replace("yuv420p", PIXELS[name])
        peers = ffmpegs("clip.mov", "-vf", picture, *encoder(name), "out/a.mov")
        compare(f"`{name}`", "out/a.mov", peers, "--codec", name, "--view", "Video")


def dailies():
    """Beside ffmpeg with our cube, and with no LUT at all, which is the limit."""
    heading("Frames", "Width", "Seconds", "Ratio to ffmpeg", "Ratio to the limit", "Peak MB")
    for clip, frames, rounds in (("clip.mov", FRAMES, 4), ("five.mov", 5 * FRAMES, 2)):
        for width in ("1920", "1280"):
            ours = ("convert", clip, "--out", "out/a.mp4", "--view", "Video", "--width", width)
            runs = {("ours", ""): ("nlog-ocio", *ours)}
            for kind, picture in (
                ("cube", manual_s_lines()[0].replace("scale=", f"scale={width}:-2:", 1)),
                ("limit", f"scale={width}:-2,format=yuv420p"),
            ):
                peers = ffmpegs(clip, "-vf", picture, *encoder("h264"), "out/a.mp4")
                runs |= {(kind, name): words for name, words in peers.items()}
            best = best_of(rounds, runs)
            seconds, megabytes = best["ours", ""]
            peers = (min(best[kind, name][0] for name in FFMPEGS) for kind in ("cube", "limit"))
            ratios = (f"{seconds / peer:.2f}" for peer in peers)
            row(frames, width, f"{seconds:.1f}", *ratios, round(megabytes))


def compressions():
    """The error is relative to a pixel's largest channel or 0.01."""
    heading("`--compression`", "MB a frame", "Time, to `zip`'s", "Mean error", "Largest")
    first = None
    for name in ("zip", "piz", "dwaa", "none"):
        words = ("nlog-ocio", "convert", "clip.mov", "--out", "out/##.exr", "--compression", name)
        seconds = best_of(2, {name: words})[name][0]
        pixels = oiio.ImageInput.open("out/01.exr").read_image("float")
        exact, usual = first = first or (pixels, seconds)
        errors = np.abs(pixels - exact).max(axis=2) / np.maximum(exact.max(axis=2), 0.01)
        size = np.mean([path.stat().st_size for path in Path("out").iterdir()]) / 1e6
        row(
            name,
            f"{size:.1f}",
            f"{seconds / usual:.2f}",
            f"{errors.mean():.2%}",
            f"{errors.max():.1%}",
        )


def inspect():
    runs = {name: ("nlog-ocio", "inspect", name) for name in ("two.mov", "minutes.mov")}
    best = best_of(3, runs | ffmpegs("two.mov", "-f", "null", "-"))
    decoding = min(best[name][0] for name in FFMPEGS)
    heading("`inspect` on", "Seconds", "Ratio to decoding two seconds")
    for name in runs:
        row(name, f"{best[name][0]:.1f}", f"{best[name][0] / decoding:.2f}")


def match():
    """The sample scene has a ColorChecker in it."""
    runs = {
        "match": ("nlog-ocio", "match", "clip.mov", "out/a.cube", "--sheet", "out/a.png"),
        "preview": ("nlog-ocio", "preview", "clip.mov", "out/a.png"),
        "bake": ("nlog-ocio", "bake", "out/a.cube"),
    }
    seconds = {name: best[0] for name, best in best_of(3, runs).items()}
    heading("`match`, seconds", "Ratio to `preview` and `bake` together")
    row(
        f"{seconds['match']:.1f}",
        f"{seconds['match'] / (seconds['preview'] + seconds['bake']):.2f}",
    )


if __name__ == "__main__":
    parts = {
        each.__name__: each for each in (plates, movies, dailies, compressions, inspect, match)
    }
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["OCIO_LOGGING_LEVEL"] = "none"
        make_clips()
        os.symlink(ROOT / "luts", "luts")
        for name in sys.argv[1:] or parts:
            parts[name]()
