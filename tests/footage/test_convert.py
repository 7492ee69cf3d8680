"""What `convert` writes, as ffprobe, ffmpeg and OpenImageIO read it."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import reference as ref
from clips import ffmpeg, probe, read_clip, write_clip
from hypothesis import given
from hypothesis import strategies as st
from reference import read_image, to_aces, tree, write_image

import nlog_ocio
from nlog_ocio.footage.timecode import Timecode

PATCHES = np.random.default_rng(22).integers(250, 650, (4, 8, 3))
CODES = PATCHES.repeat(32, 0).repeat(32, 1)
MIDDLES = np.s_[16::32, 16::32]
SOUND = ("-f", "lavfi", "-i", "aevalsrc=t:s=48000:c=stereo:d=0.5005", "-c:a", "pcm_s24le")
NTSC = Fraction(1001, 24000)


def counting(path, count=12, codec="h265", more=()):
    """A clip whose frame N is a flat grey of code 200 + 20 N."""
    codes = 200 + 20 * np.arange(1, count + 1).reshape(-1, 1, 1, 1) * np.ones((128, 256, 3))
    return write_clip(path, codes, codec, more=more)


def number_in(path):
    return round((float(ref.to_code(read_image(path).mean())) - 200) / 20)


def times_of(path):
    shown = probe(path, "-select_streams", "v", "-show_frames")["frames"]
    return [float(frame["pts_time"]) for frame in shown]


def test_plates(cli):
    counting("shot.mov", 3, more=("-timecode", "01:02:03:23"))
    cli("convert", "shot.mov", "--out", "{name}/{name}.%04d.exr")
    assert sorted(tree("shot")) == ["shot.0001.exr", "shot.0002.exr", "shot.0003.exr"]
    spec = oiio.ImageBuf("shot/shot.0002.exr").nativespec()
    assert (spec.format, spec["compression"]) == (oiio.HALF, "zip")
    assert (spec["colorInteropID"], spec["FramesPerSecond"]) == ("lin_ap0_scene", (24000, 1001))
    assert spec.get_string_attribute("smpte:TimeCode") == "01:02:04:00"
    assert spec["chromaticities"] == pytest.approx(
        [0.7347, 0.2653, 0, 1, 1e-4, -0.077, 0.32168, 0.33767]
    )
    assert '"acescg"' in cli("convert", "shot.mov", "--out", "a.##.exr", "--to", "ACEScg").err
    assert cli("convert", "shot.mov", "--out", "a_acescg.##.exr", "--to", "ACEScg").err == ""
    spec = oiio.ImageBuf("a_acescg.01.exr").nativespec()
    assert (spec["colorInteropID"], spec.getattribute("chromaticities")) == ("lin_ap1_scene", None)


@pytest.mark.parametrize(("name", "slack"), [("a.png", 1e-4), ("a.TIF", 1e-4), ("a.jpg", 0.012)])
def test_stills_are_the_recipe_s_view(cli, name, slack):
    cli("convert", write_image("in.tif", CODES / 1023), "--out", name, "--exposure", "-1")
    wanted = ref.rec709_view(ref.to_code(ref.to_linear(PATCHES) / 2))
    assert read_image(name)[MIDDLES] ** 2.4 == pytest.approx(wanted**2.4, abs=2.4 * slack)


PQ, HLG = (["--display", f"Rec.2100-{name} - Display"] for name in ("PQ", "HLG"))


@pytest.mark.parametrize(
    ("name", "words", "said", "slack"),
    [
        ("a.mp4", [], "h264 yuv420p bt709 bt709 bt709", 0.012),
        ("a.MP4", ["--codec", "H.265"], "hevc yuv420p10le bt709 bt709 bt709", 0.008),
        ("a.mov", [], "prores yuv422p10le bt709 bt709 bt709", 0.004),
        ("a.mov", ["--out-levels", "legal"], "prores yuv422p10le bt709 bt709 bt709", 0.004),
        ("a.mov", ["--codec", "dnxhr"], "dnxhd yuv422p10le bt709 bt709 bt709", 0.004),
        ("a.mov", ["--display", "srgb"], "prores yuv422p10le bt709 iec61966-2-1 bt709", 0.004),
        ("a.mp4", PQ, "hevc yuv420p10le bt2020 smpte2084 bt2020nc", 0.008),
        ("a.mov", HLG, "prores yuv422p10le bt2020 arib-std-b67 bt2020nc", 0.004),
    ],
)
def test_movies_have_the_view_and_its_tags(cli, name, words, said, slack):
    report = cli("convert", write_image("in.tif", CODES / 1023), "--out", name, *words).out
    assert "mean error" in report
    (stream,) = probe(name)["streams"]
    keys = ("codec_name", "pix_fmt", "color_primaries", "color_transfer", "color_space")
    assert [stream[key] for key in keys] == said.split() and stream["color_range"] == "tv"
    studio = ref.load(ref.STUDIO_ACES2)
    display = words[1].replace("srgb", "sRGB - Display") if "--display" in words else ref.REC1886
    wanted = ref.view(studio, "aces", display, studio.getDefaultView(display), to_aces(PATCHES))
    got = read_clip(name, 256, 128, said.split()[-1])[0].reshape(4, 32, 8, 32, 3)
    errors = np.abs(got[:, 8:24, :, 8:24].mean(axis=(1, 3)) - wanted.clip(0, 1))
    assert np.percentile(errors, 90) < slack


def test_false_colour_keeps_its_sharp_edges_in_a_movie(cli):
    write_image("in.tif", np.full((64, 64, 3), ref.to_code(0.18 * 2**0.45) / 1023))
    assert "cube" not in cli("convert", "in.tif", "--out", "a.mov", "--false-colour").out
    assert read_clip("a.mov", 64, 64)[0, 9, 9] == pytest.approx([0.15, 0.75, 0.15], abs=0.003)


def test_a_slow_ramp_does_not_band_at_8_bits(cli):
    ramp = np.linspace(372, 384, 1280)
    write_image("in.tif", np.broadcast_to(ramp[:, None] / 1023, (256, 1280, 3)))
    for number in range(8):
        Path(f"in.{number}.tif").symlink_to("in.tif")
    cli("convert", "in.%d.tif", "--out", "a.mp4")
    wanted = 219 * ref.rec709_view(ref.grey(ramp))[:, 1]
    for frame in 219 * read_clip("a.mp4", 1280, 256):
        errors = (frame[..., 1].mean(axis=0) - wanted).reshape(-1, 16).mean(axis=1)
        assert errors.std() < 0.1  # Plain rounding gives 0.29.


@pytest.mark.parametrize(("name", "sound"), [("a.mov", "pcm_s24le"), ("a.mp4", "aac")])
@pytest.mark.parametrize(("first", "last"), [(1, 12), (8, 10)])
def test_frames_timing_sound_and_timecode(cli, name, sound, first, last):
    counting("in.mov", more=(*SOUND, "-timecode", "10:00:00:20"))
    cli("convert", "in.mov", "--out", name, "--frames", f"{first}-{last}")
    count = last - first + 1
    video, audio, _ = probe(name)["streams"]
    assert times_of(name) == pytest.approx([float(n * NTSC) for n in range(count)], abs=1e-5)
    assert (video["avg_frame_rate"], audio["codec_name"]) == ("24000/1001", sound)
    assert video["tags"]["timecode"] == {1: "10:00:00:20", 8: "10:00:01:03"}[first]
    wanted = ref.rec709_view(ref.grey(200 + 20 * np.arange(first, last + 1)))
    assert read_clip(name, 256, 128).mean(axis=(1, 2)) == pytest.approx(wanted, abs=0.006)
    # Each sample of the sound holds its own time.
    samples = np.frombuffer(ffmpeg("-i", name, "-f", "f32le", "-"), "f4")[::2]
    assert float(audio["duration"]) == pytest.approx(float(count * NTSC), abs=2e-3)
    start = float((first - 1) * NTSC)
    assert np.mean(samples[2000:4000]) - 3000 / 48000 == pytest.approx(start, abs=1e-3)


@pytest.mark.parametrize("container", ["mp4", "mkv"])
def test_uneven_timing_is_kept_and_frames_are_counted(cli, container):
    uneven = ("-vf", "select='not(between(n,3,5))'", "-fps_mode", "passthrough")
    ffmpeg("-i", counting("even.mov"), *uneven, "-c:v", "libx264", "-qp", 4, f"in.{container}")
    cli("convert", f"in.{container}", "--out", "a.mov")
    assert times_of("a.mov") == pytest.approx(times_of(f"in.{container}"), abs=1e-5)
    cli("convert", f"in.{container}", "--out", "a.exr", "--frames", 5)
    assert number_in("a.exr") == 8


def test_a_trimmed_copy_starts_where_its_edit_does(cli):
    ffmpeg("-ss", 0.11, "-i", counting("a.mov"), "-c", "copy", "b.mov")
    cli("convert", "b.mov", "--out", "out/##.exr")
    assert [number_in(path) for path in sorted(Path("out").iterdir())] == list(range(4, 13))


def test_a_farm_shares_a_clip_and_a_stopped_run_resumes(cli):
    words = ("convert", counting("a.mov", 20), "--out", "out/####.exr")
    for share in ("18-25", "5-6", "11-12"):
        cli(*words, "--frames", share)
    assert "13 frame(s)" in cli(*words, "--skip-existing").out
    assert all(number_in(f"out/{n:04}.exr") == n for n in range(1, 21))
    assert "20 frame(s) were there" in cli(*words, "--skip-existing").out
    Path("out/0005.exr").write_text("someone's own")
    for more in ([], ["--skip-existing"]):
        cli.refuses(*words, *more, saying=["0005.exr", "--force"])
    cli.refuses(*words, "--frames", "21-30", saying="1 to 20")


def test_a_sequence_keeps_its_numbers_and_makes_a_movie(cli):
    Path("scans").mkdir()
    for number in (1001, 1002, 1004):
        write_image(f"scans/a b.{number}.tif", np.full((33, 65, 3), 372 / 1023))
    cli("convert", "scans", "--out", "out/{name}_####.exr")
    assert sorted(tree("out")) == ["a b_1001.exr", "a b_1002.exr", "a b_1004.exr"]
    said = cli("convert", "scans/a b.####.tif", "--out", "a.mp4", "--fps", "23.976").err
    assert "missing: 1003" in said and "odd last column and row" in said
    assert times_of("a.mp4") == pytest.approx([float(n * NTSC) for n in range(4)], abs=1e-5)


def test_the_python_function_and_progress(tmp_path):
    calls, clip = [], counting(tmp_path / "a.mov", 3)
    out, recipe = tmp_path / "a.%d.png", nlog_ocio.Recipe(view="Video")
    (result,) = nlog_ocio.convert(clip, out, recipe, width=64, progress=lambda *a: calls.append(a))
    assert [read_image(path).shape for path in result.files] == [(32, 64, 3)] * 3
    assert calls[0][:2] == (0, 3) and calls[-1][:2] == (3, 3)
    with pytest.raises(nlog_ocio.NLogError, match="absent"):
        nlog_ocio.convert([tmp_path / "absent.mov", clip], tmp_path / "{name}.mp4")
    assert (tmp_path / "a.mp4").exists()


def test_the_bar_shows_the_time_left_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "0/3 [00:00<" in cli("convert", counting("a.mov", 3), "--out", "#####.exr").err


@pytest.mark.parametrize(
    ("start", "rate", "after"),
    [
        ("00:00:59;29", 30, "00:01:00;02"),
        ("00:09:59;29", 30, "00:10:00;00"),
        ("00:00:59;59", 60, "00:01:00;04"),
        ("23:59:59:24", 25, "00:00:00:00"),
    ],
)
def test_timecode_counts(start, rate, after):
    assert str(Timecode.parse(start, Fraction(rate)) + 1) == after


@given(st.integers(0, 2_500_000), st.sampled_from([30, 60]), st.booleans())
def test_timecode_returns(frame, rate, drops):
    assert Timecode.parse(str(Timecode(frame, rate, drops)), Fraction(rate)).frame == frame


def test_sound_with_a_channel_count_and_no_layout(cli):
    sound = ("-f", "lavfi", "-i", "aevalsrc=t|t|t|t:s=96000:d=0.5", "-c:a", "pcm_s24le")
    cli("convert", counting("in.mkv", more=sound), "--out", "a.mp4")
    assert probe("in.mkv")["streams"][1].get("channel_layout", "unknown") == "unknown"
    assert probe("a.mp4")["streams"][1]["channels"] == 4
