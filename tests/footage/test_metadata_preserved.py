"""Everything in an input either reaches the output or is named in a warning.

ffprobe and OpenImageIO are the independent readers.
"""

import shutil
import struct
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import reference as ref
from clips import as_nikon, ffmpeg, flat, probe, read_clip, tones, write_clip
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import read_image, write_image

import nlog_ocio

# What the test inputs hold, under the names that the warning about dropped metadata uses.
METADATA = {
    "frame rate": 25,
    "timecode": "10:00:00:20",
    "pixel aspect": pytest.approx(4 / 3, abs=1e-5),
    "date": "2026-10-05",
    "reel": "A001",
    "camera": "NIKON Z 8",
    "alpha": True,
    "sound": True,
    "field order": "top",
}
STILL_ATTRIBUTES = [
    ("PixelAspectRatio", 4 / 3),
    ("DateTime", "2026:10:05 10:00:00"),
    ("Model", "NIKON Z 8"),
]
TIMECODE_OPTION = ["-timecode", "10:00:00:20"]
CAMERA_OPTION = ["-metadata", "model=NIKON Z 8"]
DATE_REEL_AND_ASPECT_OPTIONS = [
    *("-metadata", "creation_time=2026-10-05T10:00:00Z"),
    *("-metadata:s:v", "reel_name=A001"),
    *("-metadata", "reel_name=A001"),
    *("-aspect", "8:3"),
]
FIELD_ORDERS = {"tt": "top", "tb": "top", "bb": "bottom", "bt": "bottom"}
NIKON_RATES = ["24000/1001", "24", "25", "30000/1001", "50", "60000/1001", "100", "120000/1001"]
SECOND_OF_PAIR = 1 << 15  # SMPTE 12M's flag for the later frames that share one timecode.
GREY = np.full((128, 256, 3), 372 / 1023)


def grey_with_alpha(alpha):
    return np.dstack([GREY, np.full(GREY.shape[:2], alpha)])


def first_pixel(path):
    return oiio.ImageBuf(path).get_pixels()[0, 0]


def movie_metadata(path):
    """Return a movie's metadata as ffprobe reads it, with the keys of METADATA."""
    report = probe(path, "-show_format")
    video = report["streams"][0]
    tags = {}
    for section in (*report["streams"], report["format"]):
        for key, value in section.get("tags", {}).items():
            tags[key.lower()] = value
    return {
        "frame rate": Fraction(video["r_frame_rate"]),
        "timecode": tags.get("timecode"),
        "pixel aspect": float(Fraction(video.get("sample_aspect_ratio", "1:1").replace(":", "/"))),
        "date": tags.get("creation_time", "")[:10],
        "reel": tags.get("reel_name"),
        "camera": tags.get("model"),
        "alpha": "yuva" in video["pix_fmt"],
        "sound": any(stream["codec_type"] == "audio" for stream in report["streams"]),
        "field order": FIELD_ORDERS.get(video.get("field_order")),
    }


def still_metadata(path):
    """Return a still's metadata as OpenImageIO reads it, with the keys of METADATA."""
    image = oiio.ImageInput.open(str(path))
    spec = oiio.ImageSpec(image.spec())
    image.close()
    ratio = spec.getattribute("FramesPerSecond")
    rate = Fraction(*ratio) if ratio else round(spec.get_float_attribute("dpx:FrameRate"))
    return {
        "frame rate": rate,
        "timecode": spec.get_string_attribute("smpte:TimeCode"),
        "pixel aspect": spec.get_float_attribute("PixelAspectRatio"),
        "date": spec.get_string_attribute("DateTime")[:10].replace(":", "-"),
        "reel": spec.get_string_attribute("reelName"),
        "camera": spec.get_string_attribute("Model"),
        "alpha": spec.alpha_channel >= 0,
    }


def items_held_by(path):
    """Return the keys of METADATA whose values a movie, or a folder's first still, holds."""
    path = Path(path)
    metadata = still_metadata(min(path.iterdir())) if path.is_dir() else movie_metadata(path)
    return {item for item, value in METADATA.items() if metadata.get(item) == value}


def make_clip(name, codec, *extra_options):
    sound_codec = "aac" if name.endswith("mp4") else "pcm_s16le"
    sound = tones("0.1*sin(3000*t)", codec=sound_codec, seconds=0.08)
    options = (*sound, *TIMECODE_OPTION, *DATE_REEL_AND_ASPECT_OPTIONS, *extra_options)
    return flat(name, frames=2, codec=codec, rate="25", more=options)


def make_interlaced_clip_with_alpha():
    source = make_clip("plain.mov", "lossless")
    picture = ("-vf", "format=yuva444p10le,lutyuv=a=512,setfield=tff")
    encoders = ("-c:v", "prores_ks", "-profile:v", 4, "-flags", "+ildct", "-c:a", "copy")
    metadata = (*TIMECODE_OPTION, *DATE_REEL_AND_ASPECT_OPTIONS)
    ffmpeg("-i", source, *picture, *encoders, *metadata, "a.mov")
    return "a.mov"


def make_sequence(suffix, *extra_attributes):
    pixels = GREY if suffix == "jpg" else grey_with_alpha(0.5)
    for number in (0, 1):
        timecode = ("smpte:TimeCode", "timecode", (0x10000020 + number, 0))
        attributes = [*STILL_ATTRIBUTES, timecode, *extra_attributes]
        write_image(f"in/a.{number:04}.{suffix}", pixels, "uint16", None, attributes)
    return "in"


EXR_ATTRIBUTES = [("FramesPerSecond", "rational", (25, 1)), ("reelName", "A001")]
# How to make each kind of input, and how many items of METADATA it must hold for a fair test.
INPUT_FORMATS = {
    "mov": (lambda: make_clip("a.mov", "h265", *CAMERA_OPTION), 7),
    "mp4": (lambda: make_clip("a.mp4", "h264"), 5),
    "mkv": (lambda: make_clip("a.mkv", "h265", *CAMERA_OPTION), 7),
    "mxf": (lambda: make_clip("a.mxf", "dnxhr"), 4),
    "prores4444": (make_interlaced_clip_with_alpha, 8),
    "exr": (lambda: make_sequence("exr", *EXR_ATTRIBUTES), 7),
    "dpx": (lambda: make_sequence("dpx", ("dpx:FrameRate", 25.0)), 5),
    "tif": (lambda: make_sequence("tif"), 4),
    "png": (lambda: make_sequence("png"), 3),
    "jpg": (lambda: make_sequence("jpg"), 3),
}
IN_EVERY_FORMAT = {"pixel aspect", "date", "camera"}
IN_EVERY_MOVIE = IN_EVERY_FORMAT | {"frame rate", "timecode", "reel", "sound"}
# Each kind of output, as its name and options, and the items that it can hold.
OUTPUT_FORMATS = {
    "b.mp4": IN_EVERY_MOVIE | {"field order"},
    "b.mp4 --codec h265": IN_EVERY_MOVIE,
    "b.mov": set(METADATA),
    "b.mov --codec dnxhr": IN_EVERY_MOVIE,
    "b.#####.exr": IN_EVERY_FORMAT | {"frame rate", "timecode", "reel", "alpha"},
    "b.#####.tif": IN_EVERY_FORMAT | {"alpha"},
    "b.#####.png": IN_EVERY_FORMAT | {"alpha"},
    "b.#####.jpg": IN_EVERY_FORMAT,
}


@pytest.mark.parametrize("input_format", INPUT_FORMATS)
def test_every_input_format_to_every_output_format(cli, input_format):
    make_input, min_items = INPUT_FORMATS[input_format]
    source = make_input()
    in_source = items_held_by(source)
    assert len(in_source) >= min_items

    for output_format, supported in OUTPUT_FORMATS.items():
        shutil.rmtree("out", ignore_errors=True)
        name, *options = output_format.split()
        if not name.endswith(".exr"):
            options += ["--view", "Video"]
        warnings = cli("convert", source, "--from", "nlog", "--out", f"out/{name}", *options).err

        in_output = items_held_by("out" if "#" in name else f"out/{name}")
        assert in_source & supported <= in_output, output_format
        dropped = warnings.partition("leaves out")[2].partition("\n")[0]
        named_as_dropped = {item for item in in_source if item in dropped}
        assert named_as_dropped == in_source - supported, output_format


def start_frame_since_midnight(movie):
    """Return the one number in a movie's timecode track."""
    return int.from_bytes(ffmpeg("-i", movie, "-map", "0:d", "-c", "copy", "-f", "data", "-"))


def frames_per_day(nominal_rate, is_drop_frame):
    frames = nominal_rate * 24 * 60 * 60
    if is_drop_frame:
        # Nine minutes in ten drop 2 frame numbers at 30 frames a second, 4 at 60, and so on.
        frames -= nominal_rate // 15 * (24 * 60 * 9 // 10)
    return frames


@pytest.mark.parametrize("rate", NIKON_RATES)
@settings(max_examples=2)
@given(
    hour=st.integers(0, 23),
    minute=st.sampled_from([0, 8, 59]),
    frames_before_next_minute=st.integers(1, 5),
    wants_drop_frame=st.booleans(),
    first=st.integers(1, 3),
)
def test_a_movie_made_from_plates_matches_the_original_clip(
    rate, hour, minute, frames_before_next_minute, wants_drop_frame, first
):
    nominal_rate = round(Fraction(rate))
    is_drop_frame = wants_drop_frame and nominal_rate % 30 == 0
    separator = ";" if is_drop_frame else ":"
    timecode = f"{hour:02}:{minute:02}:59{separator}{nominal_rate - frames_before_next_minute:02}"
    with tempfile.TemporaryDirectory() as folder:
        plates = Path(folder, "plates")
        movie = Path(folder, "b.mov")
        options = ("-timecode", timecode, *DATE_REEL_AND_ASPECT_OPTIONS)
        clip = flat(Path(folder, "a.mov"), 300, 8, step=20, rate=rate, more=options)
        nlog_ocio.convert(clip, plates / "a.####.exr", first_frame=1001, frames=(first, 8))
        assert min(plates.iterdir()).name == f"a.{1000 + first}.exr"
        nlog_ocio.convert(plates, movie, nlog_ocio.Recipe(view="Video"))

        expected_start = start_frame_since_midnight(clip) + first - 1
        day = frames_per_day(nominal_rate, is_drop_frame)
        assert start_frame_since_midnight(movie) == expected_start % day
        assert separator in movie_metadata(movie)["timecode"]
        not_compared = {"timecode": None, "field order": None}
        assert movie_metadata(movie) | not_compared == movie_metadata(clip) | not_compared
        expected = ref.video_view(ref.grey(300 + 20 * np.arange(first - 1, 8)))
        assert read_clip(movie, 256, 128).mean(axis=(1, 2)) == pytest.approx(expected, abs=0.003)


@pytest.mark.parametrize(
    ("suffix", "rate", "frame_fields", "expected_frame"),
    [
        ("exr", 50, [0x23 | SECOND_OF_PAIR, 0x24, 0x24 | SECOND_OF_PAIR], "47"),
        ("exr", 50, [0x23, 0x23, 0x24], "46"),
        ("exr", 50, [0x23, 0x24, 0x25], "23"),
        (
            "exr",
            100,
            [0x11 | SECOND_OF_PAIR, 0x11 | SECOND_OF_PAIR, 0x12, 0x12 | SECOND_OF_PAIR],
            "46",
        ),
        ("dpx", 50, [0x47, 0x48, 0x49], "47"),
    ],
)
def test_timecode_from_other_programs_at_high_rates(
    cli, suffix, rate, frame_fields, expected_frame
):
    rates = [("FramesPerSecond", "rational", (rate, 1)), ("dpx:FrameRate", float(rate))]
    for number, frame_field in enumerate(frame_fields):
        timecode = ("smpte:TimeCode", "timecode", (0x10000000 | frame_field, 0))
        write_image(f"in/a.{number}.{suffix}", GREY[:4, :4], "uint16", None, [*rates, timecode])
    (report,) = cli("inspect", "in", "--from", "nlog", "--json").json
    assert report["timecode"] == f"10:00:00:{expected_frame}"


def test_nikon_metadata_survives_a_chain_of_conversions(cli):
    source = as_nikon(flat("a.mov", frames=1), "N-LOG", date="2026:10:05 23:30:00")
    for out in ("b.exr", "c.mp4", "d.tif", "e.jpg"):
        assert cli("convert", source, "--out", out).err == ""
        report = cli("inspect", out, "--json").json
        assert report["camera"] == "NIKON Z 8"
        assert report["iso"] == 800
        assert report["date"] == "2026-10-05T23:30:00-07:00"
        source = out
    assert movie_metadata("c.mp4")["date"] == "2026-10-06"  # QuickTime's date is in UTC.


@pytest.mark.parametrize("out", ["b.mp4", "b.mov"])
@pytest.mark.parametrize("order", ["top", "bottom"])
@pytest.mark.parametrize("width", [256, 128])
def test_interlaced_fields_stay_apart_and_in_order(cli, out, order, width):
    field_colours = np.array([[450, 372, 300], [300, 372, 450]])
    write_clip("a.mkv", [np.tile(field_colours[:, None], (64, 256, 1))] * 20)
    interlace = ("-vf", f"setfield={order[0]}ff,scale=interl=1,format=yuv420p10le")
    ffmpeg("-i", "a.mkv", *interlace, "-flags", "+ildct", "-c:v", "libx264", "-qp", 4, "a.mts")

    cli("convert", "a.mts", "--out", out, "--view", "Video", "--width", width)
    assert movie_metadata(out)["field order"] == order
    ffmpeg("-i", out, "-vf", "scale=interl=1,format=yuv444p10le", "-c:v", "ffv1", "c.mkv")
    frames = read_clip("c.mkv", width, width // 2)
    assert len(frames) == 20
    assert frames[0, 20:22, 40] == pytest.approx(ref.video_view(field_colours), abs=0.03)


def test_alpha_is_straight_or_premultiplied_as_each_format_requires(cli):
    write_image("a.png", grey_with_alpha(0.25), "uint16", None, [("oiio:UnassociatedAlpha", 1)])
    cli("convert", "a.png", "--out", "b.exr")
    assert first_pixel("b.exr") == pytest.approx([0.045, 0.045, 0.045, 0.25], abs=2e-4)

    cli("convert", "b.exr", "--out", "c.mov", "--to", "nlog")
    cli("convert", "c.mov", "--out", "d.png", "--to", "nlog")
    raw = ffmpeg("-i", "d.png", "-pix_fmt", "rgba64le", "-f", "rawvideo", "-")
    stored = np.frombuffer(raw, "<u2")[:4] / 65535
    assert stored == pytest.approx([372 / 1023] * 3 + [0.25], abs=2e-3)


def test_dropping_an_opaque_alpha_gets_no_warning(cli):
    write_image("a.png", grey_with_alpha(1.0), "uint16")
    assert cli("convert", "a.png", "--out", "a.jpg").err == ""


def add_clean_aperture(movie, atom):
    """Insert a `clap` atom into the format of an H.265 movie that ends with its index."""
    data = bytearray(Path(movie).read_bytes())
    position = data.rindex(b"moov")
    for name in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"hev1"):
        position = data.index(name, position)
        size_field = slice(position - 4, position)
        data[size_field] = (int.from_bytes(data[size_field]) + len(atom)).to_bytes(4)
    after_fixed_fields = position + 82
    Path(movie).write_bytes(data[:after_fixed_fields] + atom + data[after_fixed_fields:])


@pytest.mark.parametrize("name", ["a.mkv", "b.mov"])
def test_the_crop_in_a_container_is_obeyed(cli, name):
    ramp = np.arange(256)[:, None] + 2 * np.arange(128)[:, None, None] + 200 * np.ones(3)
    write_clip("b.mov", [ramp])
    # This shows 240 by 120 pixels, 2 to the right of the centre and 2 above it.
    add_clean_aperture("b.mov", struct.pack(">I4s8i", 40, b"clap", 240, 1, 120, 1, 2, 1, -2, 1))
    ffmpeg("-i", "b.mov", "-c", "copy", "a.mkv")
    cli("convert", name, "--out", "c.tif", "--to", "nlog")
    assert read_image("c.tif") * 1023 == pytest.approx(ramp[2:122, 10:250], abs=0.05)


def test_a_photograph_with_an_empty_alpha_stays_visible(cli):
    write_image("a_aces.exr", grey_with_alpha(0.0))
    assert "empty alpha" in cli("convert", "a_aces.exr", "--out", "b.png").err
    assert not still_metadata("b.png")["alpha"]
    assert cli("convert", "a_aces.exr", "--out", "b.exr").err == ""
    assert first_pixel("b.exr") == pytest.approx([372 / 1023] * 3 + [0], abs=1e-3)


@pytest.mark.parametrize("alpha", [0, 1.2e-7, 9e-6, 2e-4, 0.5])
def test_a_flame_keeps_its_light_however_little_alpha_it_has(cli, alpha):
    pixel = [40, 2, 0.25, alpha]
    write_image("a_acescg.exr", np.full((8, 8, 4), pixel), "half")
    cli("convert", "a_acescg.exr", "--out", "b_acescg.exr", "--to", "ACEScg")
    assert first_pixel("b_acescg.exr") == pytest.approx(pixel, rel=1e-3, abs=3e-8)
    warnings = cli("convert", "a_acescg.exr", "--out", "b.png").err
    assert ("alpha" in warnings) == (alpha < 1e-4)


@pytest.mark.filterwarnings("error")
def test_nan_and_infinity_in_a_later_frame_get_a_warning(cli):
    pixels = np.full((8, 8, 3), 0.18)
    write_image("a_acescg.1.exr", pixels)
    pixels[0, 0] = [np.nan, np.inf, -np.inf]
    write_image("a_acescg.2.exr", pixels)
    warnings = cli("convert", "a_acescg.#.exr", "--out", "b_acescg.##.exr", "--to", "ACEScg").err
    assert warnings.count("NaN") == 1
    assert read_image("b_acescg.02.exr")[0, 0].tolist() == [0, 65504, 0]
    cli("preview", "a_acescg.2.exr", "b.png")


def test_an_encrypted_clip_is_not_called_damaged(cli):
    keys = ("-encryption_key", "ab" * 16, "-encryption_kid", "cd" * 16)
    source = ("-f", "lavfi", "-i", "testsrc=d=0.2", "-pix_fmt", "yuv420p")
    ffmpeg(*source, "-encryption_scheme", "cenc-aes-ctr", *keys, "a.mp4")
    cli.refuses("convert", "a.mp4", "--out", "b.mp4", saying=["a.mp4: ", "is encrypted"])


def test_preview_shows_anamorphic_footage_in_its_true_shape(cli):
    cli("preview", flat("a.mov", 600, more=("-aspect", "4:1")), "a.png")
    first_panel = read_image("a.png")[:400, :740, 1]
    is_picture = np.abs(first_panel - 600 / 1023) < 0.003
    width = np.sum(is_picture.sum(axis=0) > 99)
    height = np.sum(is_picture.sum(axis=1) > 99)
    assert (width, height) == (720, 180)


def write_multipart_exr(path, parts):
    """Write an EXR from parts, each of which is a name, channel names and a pixel's values."""
    specs = []
    for name, channels, _ in parts:
        spec = oiio.ImageSpec(8, 8, len(channels.split()), "half")
        spec.channelnames = channels.split()
        spec["name"] = name
        specs.append(spec)
    output = oiio.ImageOutput.create(path)
    assert output.open(path, specs)
    for index, (_, _, values) in enumerate(parts):
        if index > 0:
            assert output.open(path, specs[index], "AppendSubimage")
        output.write_image(np.full((8, 8, specs[index].nchannels), values, "f4"))
    output.close()


@pytest.mark.parametrize(
    ("parts", "named_as_dropped"),
    [
        ([("", "AO.R AO.G AO.B rgba.R rgba.G rgba.B", [0.9] * 3 + [0.18] * 3)], "AO.R"),
        ([("", "AO.red AO.green AO.blue Y", [0.9] * 3 + [0.18])], "AO."),
        ([("depth", "Z", 9), ("AO", "R G B", 0.9), ("rgba", "R G B", 0.18)], "2 other parts"),
        ([("", "Y", 0.18)], ""),
    ],
)
def test_the_main_layer_and_part_of_an_exr_are_converted(cli, parts, named_as_dropped):
    write_multipart_exr("a.exr", parts)
    warnings = cli("convert", "a.exr", "--out", "b.exr", "--from", "aces").err
    assert read_image("b.exr") == pytest.approx(0.18, abs=1e-3)
    assert named_as_dropped in warnings
    assert bool(warnings) == bool(named_as_dropped)


def test_the_display_window_of_an_exr_is_the_picture(cli):
    column_numbers = np.arange(8)[:, None] * np.ones((8, 8, 3))
    image = oiio.ImageBuf(np.float32(column_numbers))
    image.set_origin(-2, -2, 0)
    image.set_full(0, 4, 0, 4, 0, 1)
    image.write("a.exr")
    assert "outside" in cli("convert", "a.exr", "--out", "b.exr", "--from", "aces").err
    assert read_image("b.exr")[0, :, 0].tolist() == [2, 3, 4, 5]


def test_other_tracks_are_named_as_dropped(cli):
    Path("a.srt").write_text("1\n00:00:00,000 --> 00:00:00,100\nHello\n", encoding="utf-8")
    video_twice_and_subtitles = ("-map", 0, "-map", 0, "-map", 1)
    ffmpeg("-i", flat("a.mov"), "-i", "a.srt", *video_twice_and_subtitles, "-c", "copy", "b.mkv")
    warnings = cli("convert", "b.mkv", "--out", "c.mp4").err
    assert "subtitle track" in warnings
    assert "other video track" in warnings
