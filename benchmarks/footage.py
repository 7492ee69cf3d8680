"""`convert` and `inspect` on noisy UHD H.265, beside ffmpeg and oiiotool. Prints Markdown."""

import os
import shutil
import subprocess
import tempfile

import imageio_ffmpeg
from speed import ROOT, process

from nlog_ocio.footage.writing.codecs import CODECS

FRAMES = 24
FFMPEGS = {
    "Debian's ffmpeg": shutil.which("ffmpeg"),
    "current ffmpeg": imageio_ffmpeg.get_ffmpeg_exe(),
}
PIXELS = {"h264": "yuv420p", "h265": "yuv420p10le", "prores": "yuv422p10le", "dnxhr": "yuv422p10le"}
OIIOTOOL = "/usr/bin/oiiotool"  # From Debian's openimageio-tools: PyPI's reads no movies.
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
    for name, loops in (("long.mov", "9"), ("minutes.mov", "119")):
        again = ("-stream_loop", loops, "-i", "clip.mov", "-c", "copy", name)
        subprocess.run([*ffmpeg, *again], check=True)


def manual_s_lines():
    """The filters of the two ffmpeg lines in docs/hosts.md."""
    lines = (ROOT / "docs/hosts.md").read_text("utf-8").splitlines()
    return [line.split('"')[1] for line in lines if line.startswith("ffmpeg -i")]


def compare(name, out, peers, *flags):
    def timed(*words):
        shutil.rmtree("out", ignore_errors=True)
        os.mkdir("out")
        return process(*words)

    runs = {**peers, "ours": ("nlog-ocio", "convert", "clip.mov", "--out", out, *flags)}
    rounds = [{key: timed(*words) for key, words in runs.items()} for _ in range(2)]
    best = {key: min(each[key] for each in rounds) for key in runs}
    (seconds, megabytes), peer = best.pop("ours"), min(best, key=best.get)
    long = timed("nlog-ocio", "convert", "long.mov", "--out", out, *flags)[1]
    cells = (
        name,
        f"{seconds:.1f}",
        f"{peer}, {best[peer][0]:.1f}",
        f"{seconds / best[peer][0]:.2f}",
    )
    print("|", " | ".join(cells), f"| {megabytes:.0f} | {long:.0f} |", flush=True)


def main():
    os.environ["OCIO_LOGGING_LEVEL"] = "none"
    make_clips()
    os.symlink(ROOT / "luts", "luts")
    to_rec709, to_linear = manual_s_lines()
    print(
        f"| {FRAMES} frames to | Seconds | Fastest peer, seconds | Ratio | Peak MB | At ten times |"
    )
    print("|---" * 6 + "|")
    exr = ("-vf", to_linear, "-compression", "zip16", "-format", "half", "out/%04d.exr")
    peers = {name: (path, *QUIET, "-i", "clip.mov", *exr) for name, path in FFMPEGS.items()}
    peers["oiiotool"] = (
        *(OIIOTOOL, "--colorconfig", ROOT / "ocio/config-compat.ocio", "-a", "clip.mov"),
        *("--colorconvert", "Nikon N-Log", "ACES2065-1"),
        *("-d", "half", "--compression", "zip:1", "-sisplit", "-o:all=1", "out/%04d.exr"),
    )
    compare("EXR plates", "out/####.exr", peers)
    for name, codec in CODECS.items():
        words = ["-vf", to_rec709.replace("yuv420p", PIXELS[name]), "-c:v", codec.encoder]
        words += [word for key, value in codec.options.items() for word in (f"-{key}:v", value)]
        peers = {
            key: (path, *QUIET, "-i", "clip.mov", *words, "out/a.mov")
            for key, path in FFMPEGS.items()
        }
        compare(f"`{name}`", "out/a.mov", peers, "--codec", name, "--view", "Video")
    for name in ("clip.mov", "minutes.mov"):
        print(f"\n`inspect {name}`: {process('nlog-ocio', 'inspect', name)[0]:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
