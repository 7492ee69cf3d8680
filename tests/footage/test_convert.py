"""What `convert` writes, as ffprobe, ffmpeg and OpenImageIO read it."""

import shutil
from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import reference as ref
from clips import ffmpeg, probe, probe_picture, read_clip, write_clip
from hypothesis import given
from hypothesis import strategies as st
from reference import read_image, to_aces, tree, write_image

import nlog_ocio
from nlog_ocio.footage.timecode import Timecode

# A picture of 8 by 4 random colour patches, each 32 pixels a side, in N-Log code values.
PATCH_CODES = np.random.default_rng(22).integers(250, 650, (4, 8, 3))
PICTURE_CODES = PATCH_CODES.repeat(32, axis=0).repeat(32, axis=1)
PATCH_CENTRES = np.s_[16::32, 16::32]
# Each sample of this sound holds its own time in seconds.
CLOCK_SOUND = ("-f", "lavfi", "-i", "aevalsrc=t:s=48000:c=stereo:d=0.5005", "-c:a", "pcm_s24le")
FRAME_SECONDS = Fraction(1001, 24000)
AP0_CHROMATICITIES = [0.7347, 0.2653, 0, 1, 1e-4, -0.077, 0.32168, 0.33767]
PQ = ["--display", "Rec.2100-PQ - Display"]
HLG = ["--display", "Rec.2100-HLG - Display"]


def counting_clip(path, count=12, codec="h265", more=()):
    """Write a clip whose frame N is a flat grey of code value 200 + 20 N."""
    numbers = np.arange(1, count + 1).reshape(-1, 1, 1, 1)
    return write_clip(path, 200 + 20 * numbers * np.ones((128, 256, 3)), codec, more=more)


def frame_number_in(plate):
    """Return which frame of a counting clip a plate shows."""
    code = float(ref.to_code(read_image(plate).mean()))
    return round((code - 200) / 20)


def frame_times(movie):
    """Return when each frame of a movie is shown, in seconds."""
    frames = probe(movie, "-select_streams", "v", "-show_frames")["frames"]
    return [float(frame["pts_time"]) for frame in frames]


def even_frame_times(count):
    return [float(index * FRAME_SECONDS) for index in range(count)]


def test_a_plate_is_aces_in_half_float_with_rate_and_timecode(cli):
    counting_clip("shot.mov", 3, more=("-timecode", "01:02:03:23"))
    cli("convert", "shot.mov", "--out", "{name}/{name}.%04d.exr")
    assert sorted(tree("shot")) == ["shot.0001.exr", "shot.0002.exr", "shot.0003.exr"]
    spec = oiio.ImageBuf("shot/shot.0002.exr").nativespec()
    assert spec.format == oiio.HALF
    assert spec["compression"] == "zip"
    assert spec["colorInteropID"] == "lin_ap0_scene"
    assert spec["FramesPerSecond"] == (24000, 1001)
    assert spec.get_string_attribute("smpte:TimeCode") == "01:02:04:00"
    assert spec["chromaticities"] == pytest.approx(AP0_CHROMATICITIES)


def test_a_plate_in_another_space_should_have_it_in_its_name(cli):
    counting_clip("shot.mov", 3)
    assert '"acescg"' in cli("convert", "shot.mov", "--out", "a.##.exr", "--to", "ACEScg").err
    assert cli("convert", "shot.mov", "--out", "a_acescg.##.exr", "--to", "ACEScg").err == ""
    spec = oiio.ImageBuf("a_acescg.01.exr").nativespec()
    assert spec["colorInteropID"] == "lin_ap1_scene"
    assert spec.getattribute("chromaticities") is None


@pytest.mark.parametrize(
    ("name", "tolerance"), [("a.png", 1e-4), ("a.TIF", 1e-4), ("a.jpg", 0.012)]
)
def test_stills_show_the_view_of_the_recipe(cli, name, tolerance):
    write_image("in.tif", PICTURE_CODES / 1023)
    cli("convert", "in.tif", "--out", name, "--exposure", "-1")
    expected = ref.rec709_view(ref.to_code(ref.to_linear(PATCH_CODES) / 2))
    actual = read_image(name)[PATCH_CENTRES]
    assert actual**2.4 == pytest.approx(expected**2.4, abs=2.4 * tolerance)


@pytest.mark.parametrize(
    ("name", "options", "expected_format", "tolerance"),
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
def test_movies_have_the_view_and_its_tags(cli, name, options, expected_format, tolerance):
    write_image("in.tif", PICTURE_CODES / 1023)
    assert "mean error" in cli("convert", "in.tif", "--out", name, *options).out

    stream = probe_picture(name)
    keys = ("codec_name", "pix_fmt", "color_primaries", "color_transfer", "color_space")
    assert [stream[key] for key in keys] == expected_format.split()
    assert stream["color_range"] == "tv"

    display = ref.REC1886
    if "--display" in options:
        display = options[1].replace("srgb", "sRGB - Display")
    studio = ref.load(ref.STUDIO_ACES2)
    view = studio.getDefaultView(display)
    expected = ref.view(studio, "aces", display, view, to_aces(PATCH_CODES)).clip(0, 1)
    patches = read_clip(name, 256, 128, stream["color_space"])[0].reshape(4, 32, 8, 32, 3)
    patch_means = patches[:, 8:24, :, 8:24].mean(axis=(1, 3))
    assert np.percentile(np.abs(patch_means - expected), 90) < tolerance


@pytest.mark.parametrize("folder", ["20260314", "2026-03-14", "100"])
def test_a_folder_named_with_a_number_is_not_taken_for_a_second_exposure(cli, tmp_path, folder):
    (tmp_path / folder).mkdir()
    write_image(f"{folder}/grey.tif", np.full((8, 8, 3), ref.to_code(0.18) / 1023))
    cli("convert", "--exposure", 1, folder, "--out", "{name}.exr")
    assert read_image("grey.exr") == pytest.approx(0.36, abs=1e-3)


def test_false_colour_keeps_its_sharp_edges_in_a_movie(cli):
    just_inside_green = ref.to_code(0.18 * 2**0.45)
    write_image("in.tif", np.full((64, 64, 3), just_inside_green / 1023))
    assert "mean error" not in cli("convert", "in.tif", "--out", "a.mov", "--false-colour").out
    assert read_clip("a.mov", 64, 64)[0, 9, 9] == pytest.approx([0.15, 0.75, 0.15], abs=0.003)


def test_a_slow_ramp_does_not_band_at_8_bits(cli):
    ramp = np.linspace(372, 384, 1280)
    write_image("in.tif", np.broadcast_to(ramp[:, None] / 1023, (256, 1280, 3)))
    for number in range(8):
        shutil.copy("in.tif", f"in.{number}.tif")
    cli("convert", "in.%d.tif", "--out", "a.mp4")
    # Legal range has 219 steps at 8 bits.
    expected = 219 * ref.rec709_view(ref.grey(ramp))[:, 1]
    for frame in 219 * read_clip("a.mp4", 1280, 256):
        column_errors = frame[..., 1].mean(axis=0) - expected
        block_errors = column_errors.reshape(-1, 16).mean(axis=1)
        assert block_errors.std() < 0.1  # Plain rounding gives 0.29.


@pytest.mark.parametrize(("name", "sound_codec"), [("a.mov", "pcm_s24le"), ("a.mp4", "aac")])
@pytest.mark.parametrize(
    ("first", "last", "timecode"), [(1, 12, "10:00:00:20"), (8, 10, "10:00:01:03")]
)
def test_a_frame_range_keeps_picture_sound_and_timecode_in_sync(
    cli, name, sound_codec, first, last, timecode
):
    counting_clip("in.mov", more=(*CLOCK_SOUND, "-timecode", "10:00:00:20"))
    cli("convert", "in.mov", "--out", name, "--frames", f"{first}-{last}")
    count = last - first + 1
    video, audio, _ = probe(name)["streams"]

    assert frame_times(name) == pytest.approx(even_frame_times(count), abs=1e-5)
    assert video["avg_frame_rate"] == "24000/1001"
    assert video["tags"]["timecode"] == timecode
    expected = ref.rec709_view(ref.grey(200 + 20 * np.arange(first, last + 1)))
    assert read_clip(name, 256, 128).mean(axis=(1, 2)) == pytest.approx(expected, abs=0.006)

    assert audio["codec_name"] == sound_codec
    assert float(audio["duration"]) == pytest.approx(float(count * FRAME_SECONDS), abs=2e-3)
    left_channel = np.frombuffer(ffmpeg("-i", name, "-f", "f32le", "-"), "f4")[::2]
    sound_start = np.mean(left_channel[2000:4000]) - 3000 / 48000
    assert sound_start == pytest.approx(float((first - 1) * FRAME_SECONDS), abs=1e-3)


@pytest.mark.parametrize("source", ["in.mp4", "in.mkv"])
def test_uneven_timing_is_kept_and_frames_are_counted(cli, source):
    drop_three_frames = ("-vf", "select='not(between(n,3,5))'", "-fps_mode", "passthrough")
    ffmpeg("-i", counting_clip("even.mov"), *drop_three_frames, "-c:v", "libx264", "-qp", 4, source)
    cli("convert", source, "--out", "a.mov")
    assert frame_times("a.mov") == pytest.approx(frame_times(source), abs=1e-5)
    cli("convert", source, "--out", "a.exr", "--frames", 5)
    assert frame_number_in("a.exr") == 8


def test_a_trimmed_copy_starts_where_its_edit_does(cli):
    ffmpeg("-ss", 0.11, "-i", counting_clip("a.mov"), "-c", "copy", "b.mov")
    cli("convert", "b.mov", "--out", "out/##.exr")
    plates = sorted(Path("out").iterdir())
    assert [frame_number_in(plate) for plate in plates] == list(range(4, 13))


def test_a_render_farm_shares_a_clip_and_a_stopped_run_resumes(cli):
    command = ("convert", counting_clip("a.mov", 20), "--out", "out/####.exr")
    for share in ("18-25", "5-6", "11-12"):
        cli(*command, "--frames", share)
    assert "13 frames" in cli(*command, "--skip-existing").out
    for number in range(1, 21):
        assert frame_number_in(f"out/{number:04}.exr") == number
    assert "Skipped 20 frames" in cli(*command, "--skip-existing").out

    Path("out/0005.exr").write_text("someone's own", encoding="utf-8")
    cli.refuses(*command, saying=["0005.exr", "--force"])
    cli.refuses(*command, "--skip-existing", saying=["0005.exr", "--force"])
    cli.refuses(*command, "--frames", "21-30", saying="1 to 20")


def test_a_sequence_keeps_its_numbers_and_makes_a_movie(cli):
    Path("scans").mkdir()
    for number in (1001, 1002, 1004):
        write_image(f"scans/a b.{number}.tif", np.full((33, 65, 3), 372 / 1023))
    cli("convert", "scans", "--out", "out/{name}_####.exr")
    assert sorted(tree("out")) == ["a b_1001.exr", "a b_1002.exr", "a b_1004.exr"]

    warnings = cli("convert", "scans/a b.####.tif", "--out", "a.mp4", "--fps", "23.976").err
    assert "missing" in warnings
    assert ": 1003" in warnings
    assert "odd last column and row" in warnings
    assert frame_times("a.mp4") == pytest.approx(even_frame_times(4), abs=1e-5)


def test_the_python_function_returns_its_files_and_reports_progress(tmp_path):
    progress_calls = []
    (result,) = nlog_ocio.convert(
        counting_clip(tmp_path / "a.mov", 3),
        tmp_path / "a.%d.png",
        nlog_ocio.Recipe(view="Video"),
        width=64,
        progress=lambda done, total, name: progress_calls.append((done, total)),
    )
    assert [read_image(path).shape for path in result.files] == [(32, 64, 3)] * 3
    assert progress_calls[0] == (0, 3)
    assert progress_calls[-1] == (3, 3)


def test_the_python_function_raises_the_first_error_after_converting_the_rest(tmp_path):
    inputs = [tmp_path / "absent.mov", counting_clip(tmp_path / "a.mov", 3)]
    with pytest.raises(nlog_ocio.NLogError, match="absent"):
        nlog_ocio.convert(inputs, tmp_path / "{name}.mp4")
    assert (tmp_path / "a.mp4").exists()


def test_the_progress_bar_shows_the_time_left_on_a_terminal(cli, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert "0/3 [00:00<" in cli("convert", counting_clip("a.mov", 3), "--out", "#####.exr").err


@pytest.mark.parametrize(
    ("start", "rate", "following"),
    [
        ("00:00:59;29", 30, "00:01:00;02"),
        ("00:09:59;29", 30, "00:10:00;00"),
        ("00:00:59;59", 60, "00:01:00;04"),
        ("23:59:59:24", 25, "00:00:00:00"),
    ],
)
def test_timecode_counts_over_dropped_frames_and_midnight(start, rate, following):
    assert str(Timecode.parse(start, Fraction(rate)) + 1) == following


@given(st.integers(0, 2_500_000), st.sampled_from([30, 60]), st.booleans())
def test_timecode_survives_a_round_trip_through_text(frame, rate, drop_frame):
    text = str(Timecode(frame, rate, drop_frame))
    assert Timecode.parse(text, Fraction(rate)).frame == frame


def test_sound_with_a_channel_count_and_no_layout_is_kept(cli):
    sound = ("-f", "lavfi", "-i", "aevalsrc=t|t|t|t:s=96000:d=0.5", "-c:a", "pcm_s24le")
    cli("convert", counting_clip("in.mkv", more=sound), "--out", "a.mp4")
    assert probe("in.mkv")["streams"][1].get("channel_layout", "unknown") == "unknown"
    assert probe("a.mp4")["streams"][1]["channels"] == 4
