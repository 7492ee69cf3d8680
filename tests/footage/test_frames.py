"""A clip's frames are counted and numbered as ffmpeg decodes them."""

import os
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from clips import ffmpeg, flat, probe, write_clip
from reference import read_image

B_FRAMES = ("-c:v", "libx264", "-qp", 2, "-bf", 3, "-b_strategy", 0, "-g", 12, "-color_range", "pc")
# These options round each frame's time to a millisecond.
JITTER = (
    *("-vf", "settb=1/90000,setpts=floor(N*100/3)*90", "-fps_mode", "passthrough"),
    *("-enc_time_base", "1/90000", "-video_track_timescale", 90000),
)
TRANSPORT_PACKET_BYTES = 188


def encode(name, *options, frames=28):
    """Write an H.264 clip with B-frames, in which each frame is brighter than the last."""
    ffmpeg("-i", flat("even.mov", 200, frames, step=4, rate="30"), *B_FRAMES, *options, name)
    return name


def cut_by_stream_copy(frames, kept_frames):
    ffmpeg(
        "-i", encode("whole.mov", frames=frames), "-frames:v", kept_frames, "-c", "copy", "a.mov"
    )
    return "a.mov"


def two_recordings_joined():
    recording = Path(encode("one.ts", frames=10)).read_bytes()
    Path("a.ts").write_bytes(recording + recording)
    return "a.ts"


def first_fifth_removed():
    whole = encode("whole.ts", "-x264-params", "open-gop=1:repeat-headers=1", "-pat_period", 0.01)
    data = Path(whole).read_bytes()
    removed_packets = len(data) // TRANSPORT_PACKET_BYTES // 5
    Path("a.ts").write_bytes(data[removed_packets * TRANSPORT_PACKET_BYTES :])
    return "a.ts"


# The long clips have enough frames for the reader to try their index.
CLIP_MAKERS = {
    "jitter": lambda: encode("a.mp4", *JITTER),
    "long jitter": lambda: encode("a.mp4", *JITTER, frames=100),
    "long": lambda: encode("a.mov", frames=100),
    "end cut": lambda: cut_by_stream_copy(frames=28, kept_frames=10),
    "long, end cut": lambda: cut_by_stream_copy(frames=110, kept_frames=98),
    "fragments": lambda: encode("a.mp4", "-movflags", "frag_keyframe"),
    "mpeg-2": lambda: encode("a.ts", "-c:v", "mpeg2video", "-bf", 2, "-q:v", 1),
    "joined": two_recordings_joined,
    "start lost": first_fifth_removed,
}


def luma_in_ffmpeg(path):
    """Return the luma of one pixel of each frame that ffmpeg decodes, as a 10-bit code value."""
    four_pixels = ("-vf", "crop=2:2,extractplanes=y", "-fps_mode", "passthrough")
    data = ffmpeg("-v", "quiet", "-i", path, *four_pixels, "-f", "rawvideo", "-")
    if "10" in probe(path, "-v", "quiet")["streams"][0]["pix_fmt"]:
        return np.frombuffer(data, "<u2")[::4]
    return np.frombuffer(data, "u1")[::4] / 255 * 1023


def first_code_value(path):
    return 1023 * read_image(path)[0, 0, 1]


@pytest.mark.parametrize("kind", CLIP_MAKERS)
def test_frames_are_those_that_ffmpeg_decodes(cli, kind):
    name = CLIP_MAKERS[kind]()
    expected = luma_in_ffmpeg(name)

    inspection = cli("inspect", name, "--json")
    assert inspection.json["frames"] == len(expected)
    assert "damaged" not in inspection.err

    warnings = cli("convert", name, "--out", "out/###.tif", "--to", "nlog", "--width", 16).err
    every_frame = [first_code_value(path) for path in sorted(Path("out").iterdir())]
    assert every_frame == pytest.approx(expected, abs=1.5)
    assert "damaged" not in warnings
    assert ("first frames" in warnings) == (kind == "start lost")
    assert ("uneven" in warnings) == ("end cut" in kind)

    for number in (2, len(expected) // 2, len(expected)):
        cli("convert", name, "--out", "one.tif", "--to", "nlog", "--frames", f"{number}-{number}")
        assert first_code_value("one.tif") == pytest.approx(expected[number - 1], abs=1.5)

    cli("convert", name, "--out", "movie.mp4", "--width", 32)
    assert len(luma_in_ffmpeg("movie.mp4")) == len(expected)


def test_two_fields_of_an_interlaced_camera_clip_count_as_one_frame(cli):
    path = ref.samples("faults") / "interlaced.mts"
    report = cli("inspect", path, "--json").json
    assert report["frames"] == 13
    assert report["field_order"] == "top"
    cli("convert", path, "--out", "a.mp4", "--width", 320)
    assert len(luma_in_ffmpeg("a.mp4")) == 13


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [
        ("a.mov", "prores", ("-movflags", "faststart")),
        ("a.mkv", "prores", ()),
        ("a.mxf", "prores", ()),
        ("a.ts", "h264", ()),
    ],
)
def test_a_truncated_clip_is_refused_but_its_whole_frames_can_be_saved(cli, name, codec, options):
    noise = np.random.default_rng(31).integers(300, 500, (20, 128, 256, 3))
    write_clip(name, noise, codec, rate="25", more=options)
    assert not cli("inspect", name, "--json").json["cut_short"]

    # An odd size cannot be a whole number of transport stream packets.
    os.truncate(name, os.path.getsize(name) * 6 // 10 | 1)
    inspection = cli("inspect", name, "--json", status=2)
    frames_left = inspection.json["frames"]
    assert 8 < frames_left < 13
    assert "cut short" in inspection.err

    cli.refuses("convert", name, "--out", "b.mp4", saying=[name, f"--frames 1-{frames_left}"])
    cli("convert", name, "--out", "b.mp4", "--frames", f"1-{frames_left}")
    assert len(luma_in_ffmpeg("b.mp4")) == frames_left
