"""Frames are counted and numbered as ffmpeg decodes them."""

import os
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from clips import ffmpeg, flat, probe, write_clip
from reference import read_image

B_FRAMES = ("-c:v", "libx264", "-qp", 2, "-bf", 3, "-b_strategy", 0, "-g", 12, "-color_range", "pc")
JITTER = ("-vf", "settb=1/90000,setpts=floor(N*100/3)*90", "-fps_mode", "passthrough")
JITTER += ("-enc_time_base", "1/90000", "-video_track_timescale", 90000)


def encoded(name, *words, frames=28):
    ffmpeg("-i", flat("even.mov", 200, frames, step=4, rate="30"), *B_FRAMES, *words, name)
    return name


def copied(source, name, *words):
    ffmpeg("-i", source, *words, "-c", "copy", name)
    return name


def joined():
    Path("a.ts").write_bytes(Path(encoded("b.ts", frames=10)).read_bytes() * 2)
    return "a.ts"


def without_its_start():
    data = Path(
        encoded("b.ts", "-x264-params", "open-gop=1:repeat-headers=1", "-pat_period", 0.01)
    ).read_bytes()
    Path("a.ts").write_bytes(data[len(data) // 188 // 5 * 188 :])
    return "a.ts"


CLIPS = {
    "jitter": lambda: encoded("a.mp4", *JITTER),
    "long jitter": lambda: encoded("a.mp4", *JITTER, frames=100),
    "long": lambda: encoded("a.mov", frames=100),
    "end cut": lambda: copied(encoded("b.mov"), "a.mov", "-frames:v", 10),
    "long, end cut": lambda: copied(encoded("b.mov", frames=110), "a.mov", "-frames:v", 98),
    "fragments": lambda: encoded("a.mp4", "-movflags", "frag_keyframe"),
    "mpeg-2": lambda: encoded("a.ts", "-c:v", "mpeg2video", "-bf", 2, "-q:v", 1),
    "joined": joined,
    "start lost": without_its_start,
}


def ffmpeg_s_luma(path):
    words = ("-vf", "crop=2:2,extractplanes=y", "-fps_mode", "passthrough", "-f", "rawvideo", "-")
    data = ffmpeg("-v", "quiet", "-i", path, *words)
    deep = "10" in probe(path, "-v", "quiet")["streams"][0]["pix_fmt"]
    return np.frombuffer(data, "<u2")[::4] if deep else np.frombuffer(data, "u1")[::4] / 255 * 1023


@pytest.mark.parametrize("kind", CLIPS)
def test_as_ffmpeg_decodes_them(cli, kind):
    name = CLIPS[kind]()
    wanted = ffmpeg_s_luma(name)
    report = cli("inspect", name, "--json")
    assert report.json["frames"] == len(wanted) and "damaged" not in report.err
    said = cli("convert", name, "--out", "out/###.tif", "--to", "nlog", "--width", 16).err
    got = [1023 * read_image(path)[0, 0, 1] for path in sorted(Path("out").iterdir())]
    assert got == pytest.approx(wanted, abs=1.5) and "damaged" not in said
    for number in (2, len(wanted) // 2, len(wanted)):
        cli("convert", name, "--out", "one.tif", "--to", "nlog", "--frames", f"{number}-{number}")
        assert 1023 * read_image("one.tif")[0, 0, 1] == pytest.approx(wanted[number - 1], abs=1.5)
    cli("convert", name, "--out", "c.mp4", "--width", 32)
    assert len(ffmpeg_s_luma("c.mp4")) == len(wanted)
    assert ("first frames" in said) == (kind == "start lost")
    assert ("uneven" in said) == ("end cut" in kind)


def test_a_camera_s_fields_count_as_frames(cli):
    path = ref.samples("faults") / "interlaced.mts"
    report = cli("inspect", path, "--json").json
    assert (report["frames"], report["field_order"]) == (13, "top")
    cli("convert", path, "--out", "a.mp4", "--width", 320)
    assert len(ffmpeg_s_luma("a.mp4")) == 13


@pytest.mark.parametrize("name", ["a.mov", "a.mkv", "a.mxf", "a.ts"])
def test_a_clip_that_is_cut_short(cli, name):
    noise = np.random.default_rng(31).integers(300, 500, (20, 128, 256, 3))
    codec = "h264" if name == "a.ts" else "prores"
    write_clip(name, noise, codec, rate="25", more=("-movflags", "faststart") * (name == "a.mov"))
    assert not cli("inspect", name, "--json").json["cut_short"]
    os.truncate(name, os.path.getsize(name) * 6 // 10 | 1)
    report = cli("inspect", name, "--json", status=2)
    count = report.json["frames"]
    assert 8 < count < 13 and "cut short" in report.err
    cli.refuses("convert", name, "--out", "b.mp4", saying=[name, f"--frames 1-{count}"])
    cli("convert", name, "--out", "b.mp4", "--frames", f"1-{count}")
    assert len(ffmpeg_s_luma("b.mp4")) == count
