"""Whatever goes in comes out, or is named. ffprobe and OpenImageIO are the judges."""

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

FACTS = {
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
GREY = np.full((128, 256, 3), 372 / 1023)
STILL_FACTS = [
    ("PixelAspectRatio", 4 / 3),
    ("DateTime", "2026:10:05 10:00:00"),
    ("Model", "NIKON Z 8"),
]
CLIP_FACTS = ["-timecode", "10:00:00:20", "-metadata", "creation_time=2026-10-05T10:00:00Z"]
CLIP_FACTS += ["-metadata:s:v", "reel_name=A001", "-metadata", "reel_name=A001", "-aspect", "8:3"]
NIKON_RATES = ["24000/1001", "24", "25", "30000/1001", "50", "60000/1001", "100", "120000/1001"]


def said_by_movie(path):
    found = probe(path, "-show_format")
    video = found["streams"][0]
    tags = {
        k.lower(): v
        for each in (*found["streams"], found["format"])
        for k, v in each.get("tags", {}).items()
    }
    return {
        "frame rate": Fraction(video["r_frame_rate"]),
        "timecode": tags.get("timecode"),
        "pixel aspect": float(Fraction(video.get("sample_aspect_ratio", "1:1").replace(":", "/"))),
        "date": tags.get("creation_time", "")[:10],
        "reel": tags.get("reel_name"),
        "camera": tags.get("model"),
        "alpha": "yuva" in video["pix_fmt"],
        "sound": any(each["codec_type"] == "audio" for each in found["streams"]),
        "field order": {"tt": "top", "tb": "top", "bb": "bottom", "bt": "bottom"}.get(
            video.get("field_order")
        ),
    }


def said_by_still(path):
    spec = oiio.ImageInput.open(str(path)).spec()
    rate = spec.getattribute("FramesPerSecond") or (
        round(spec.get_float_attribute("dpx:FrameRate")),
        1,
    )
    return {
        "frame rate": Fraction(*rate),
        "timecode": spec.get_string_attribute("smpte:TimeCode"),
        "pixel aspect": spec.get_float_attribute("PixelAspectRatio"),
        "date": spec.get_string_attribute("DateTime")[:10].replace(":", "-"),
        "reel": spec.get_string_attribute("reelName"),
        "camera": spec.get_string_attribute("Model"),
        "alpha": spec.alpha_channel >= 0,
    }


def held(said):
    return {fact for fact, value in FACTS.items() if said.get(fact) == value}


def a_clip(name, codec, *more):
    sound = tones(
        "0.1*sin(3000*t)", codec="aac" if name.endswith("mp4") else "pcm_s16le", seconds=0.08
    )
    flat(name, frames=2, codec=codec, rate="25", more=(*sound, *CLIP_FACTS, *more))
    return name, held(said_by_movie(name))


def with_alpha_and_fields():
    words = (
        "-vf",
        "format=yuva444p10le,lutyuv=a=512,setfield=tff",
        "-c:v",
        "prores_ks",
        "-profile:v",
        4,
    )
    source, _ = a_clip("plain.mov", "lossless")
    ffmpeg("-i", source, *words, "-flags", "+ildct", "-c:a", "copy", *CLIP_FACTS, "a.mov")
    return "a.mov", held(said_by_movie("a.mov"))


def stills(suffix, *more):
    for number in (0, 1):
        time = ("smpte:TimeCode", "timecode", (0x10000020 + number, 0))
        pixels = GREY if suffix == "jpg" else np.dstack([GREY, np.full((128, 256), 0.5)])
        write_image(
            f"in/a.{number:04}.{suffix}", pixels, "uint16", None, [*STILL_FACTS, time, *more]
        )
    return "in", held(said_by_still(f"in/a.0000.{suffix}"))


READERS = {
    "mov": (lambda: a_clip("a.mov", "h265", "-metadata", "model=NIKON Z 8"), 7),
    "mp4": (lambda: a_clip("a.mp4", "h264"), 5),
    "mkv": (lambda: a_clip("a.mkv", "h265", "-metadata", "model=NIKON Z 8"), 7),
    "mxf": (lambda: a_clip("a.mxf", "dnxhr"), 4),
    "prores4444": (with_alpha_and_fields, 8),
    "exr": (
        lambda: stills("exr", ("FramesPerSecond", "rational", (25, 1)), ("reelName", "A001")),
        7,
    ),
    "dpx": (lambda: stills("dpx", ("dpx:FrameRate", 25.0)), 5),
    "tif": (lambda: stills("tif"), 4),
    "png": (lambda: stills("png"), 3),
    "jpg": (lambda: stills("jpg"), 3),
}
IN_ALL = {"pixel aspect", "date", "camera"}
IN_MOVIES = IN_ALL | {"frame rate", "timecode", "reel", "sound"}
WRITERS = {
    "b.mp4": IN_MOVIES | {"field order"},
    "b.mp4 --codec h265": IN_MOVIES,
    "b.mov": set(FACTS),
    "b.mov --codec dnxhr": IN_MOVIES,
    "b.#####.exr": IN_ALL | {"frame rate", "timecode", "reel", "alpha"},
    "b.#####.tif": IN_ALL | {"alpha"},
    "b.#####.png": IN_ALL | {"alpha"},
    "b.#####.jpg": IN_ALL,
}


@pytest.mark.parametrize("reader", READERS)
def test_every_reader_by_every_writer(cli, reader):
    make, at_least = READERS[reader]
    name, given = make()
    assert len(given) >= at_least
    for writer, holds in WRITERS.items():
        shutil.rmtree("out", ignore_errors=True)
        words = ("--from", "nlog", "--view", "Video") if "exr" not in writer else ("--from", "nlog")
        said = cli("convert", name, *words, "--out", *f"out/{writer}".split()).err
        first = min(Path("out").iterdir())
        kept = held(said_by_still(first) if "#" in writer else said_by_movie(first))
        assert given & holds <= kept, writer
        named = said.partition("leaves out")[2].partition("\n")[0]
        assert {fact for fact in given if fact in named} == given - holds, writer


@pytest.mark.parametrize("rate", NIKON_RATES)
@settings(max_examples=2)
@given(
    st.integers(0, 23),
    st.sampled_from([0, 8, 59]),
    st.integers(1, 5),
    st.booleans(),
    st.integers(1, 3),
)
def test_a_clip_s_plates_make_the_same_movie(rate, hour, minute, back, drops, start):
    mark = ";" if drops and rate.startswith(("30", "60", "120")) else ":"
    typed = f"{hour:02}:{minute:02}:59{mark}{round(Fraction(rate)) - back:02}"
    with tempfile.TemporaryDirectory() as folder:
        words = ("-timecode", typed, *CLIP_FACTS[2:])
        clip = flat(f"{folder}/a.mov", 300, 8, step=20, rate=rate, more=words)
        nlog_ocio.convert(clip, f"{folder}/p/a.####.exr", first_frame=1001, frames=(start, 8))
        assert min(Path(folder, "p").iterdir()).name == f"a.{1000 + start}.exr"
        nlog_ocio.convert(f"{folder}/p", f"{folder}/b.mov", nlog_ocio.Recipe(view="Video"))
        before, after = said_by_movie(clip), said_by_movie(f"{folder}/b.mov")
        # ffmpeg counts the frames on, by reading our start as a start of its own.
        text = ffmpeg("-i", clip, "-map", "0:d", "-c", "copy", "-f", "data", "-")
        ours = ffmpeg("-i", f"{folder}/b.mov", "-map", "0:d", "-c", "copy", "-f", "data", "-")
        a_day = round(Fraction(rate)) * 86400 - (mark == ";") * round(Fraction(rate)) // 15 * 1296
        assert int.from_bytes(ours) == (int.from_bytes(text) + start - 1) % a_day
        assert (mark in after["timecode"]) and before | {
            "timecode": 0,
            "field order": 0,
        } == after | {"timecode": 0, "field order": 0}
        wanted = ref.video_view(ref.grey(300 + 20 * np.arange(start - 1, 8)))
        assert read_clip(f"{folder}/b.mov", 256, 128).mean(axis=(1, 2)) == pytest.approx(
            wanted, abs=0.003
        )


@pytest.mark.parametrize(
    ("suffix", "rate", "words", "wanted"),
    [
        ("exr", 50, [0x23 | 1 << 15, 0x24, 0x24 | 1 << 15], "47"),
        ("exr", 50, [0x23, 0x23, 0x24], "46"),
        ("exr", 50, [0x23, 0x24, 0x25], "23"),
        ("exr", 100, [0x11 | 1 << 15, 0x11 | 1 << 15, 0x12, 0x12 | 1 << 15], "46"),
        ("dpx", 50, [0x47, 0x48, 0x49], "47"),
    ],
)
def test_other_programs_timecode_at_high_rates(cli, suffix, rate, words, wanted):
    facts = [("FramesPerSecond", "rational", (rate, 1)), ("dpx:FrameRate", float(rate))]
    for number, word in enumerate(words):
        time = ("smpte:TimeCode", "timecode", (0x10000000 | word, 0))
        write_image(f"f/a.{number}.{suffix}", GREY[:4, :4], "uint16", None, [*facts, time])
    assert (
        cli("inspect", "f", "--from", "nlog", "--json").json[0]["timecode"] == f"10:00:00:{wanted}"
    )


def test_nikon_s_atom_goes_on_into_plates_and_movies(cli):
    as_nikon(flat("a.mov", frames=1), "N-LOG", date="2026:10:05 23:30:00")
    for source, out in (
        ("a.mov", "b.exr"),
        ("b.exr", "c.mp4"),
        ("c.mp4", "d.tif"),
        ("d.tif", "e.jpg"),
    ):
        assert cli("convert", source, "--out", out).err == ""
        report = cli("inspect", out, "--json").json
        assert [report[key] for key in ("camera", "iso", "date")] == [
            "NIKON Z 8",
            800,
            "2026-10-05T23:30:00-07:00",
        ]
    assert said_by_movie("c.mp4")["date"] == "2026-10-06"  # In UTC, as QuickTime has it.


@pytest.mark.parametrize("out", ["b.mp4", "b.mov"])
@pytest.mark.parametrize("order", ["top", "bottom"])
@pytest.mark.parametrize("width", [256, 128])
def test_fields_stay_apart_and_in_order(cli, out, order, width):
    colours = np.array([[450, 372, 300], [300, 372, 450]])
    write_clip("a.mkv", [np.tile(colours[:, None], (64, 256, 1))] * 20)
    woven = f"setfield={order[0]}ff,scale=interl=1,format=yuv420p10le"
    ffmpeg("-i", "a.mkv", "-vf", woven, "-flags", "+ildct", "-c:v", "libx264", "-qp", 4, "a.mts")
    cli("convert", "a.mts", "--out", out, "--view", "Video", "--width", width)
    assert said_by_movie(out)["field order"] == order
    ffmpeg("-i", out, "-vf", "scale=interl=1,format=yuv444p10le", "-c:v", "ffv1", "c.mkv")
    frames = read_clip("c.mkv", width, width // 2)
    assert len(frames) == 20 and frames[0, 20:22, 40] == pytest.approx(
        ref.video_view(colours), abs=0.03
    )


def test_alpha_is_straight_or_multiplied_as_each_format_has_it(cli):
    straight = [("oiio:UnassociatedAlpha", 1)]
    write_image("a.png", np.dstack([GREY, np.full((128, 256), 0.25)]), "uint16", None, straight)
    cli("convert", "a.png", "--out", "b.exr")
    assert oiio.ImageBuf("b.exr").get_pixels()[0, 0] == pytest.approx(
        [0.045] * 3 + [0.25], abs=2e-4
    )
    cli("convert", "b.exr", "--out", "c.mov", "--to", "nlog")
    cli("convert", "c.mov", "--out", "d.png", "--to", "nlog")
    stored = np.frombuffer(
        ffmpeg("-i", "d.png", "-pix_fmt", "rgba64le", "-f", "rawvideo", "-"), "<u2"
    )
    assert stored[:4] / 65535 == pytest.approx([372 / 1023] * 3 + [0.25], abs=2e-3)
    write_image("e.png", np.dstack([GREY, np.ones((128, 256))]), "uint16")
    assert cli("convert", "e.png", "--out", "e.jpg").err == ""


@pytest.mark.parametrize("name", ["a.mkv", "b.mov"])
def test_a_container_s_crop_is_obeyed(cli, name):
    ramp = np.arange(256)[:, None] + 2 * np.arange(128)[:, None, None] + 200 * np.ones(3)
    write_clip("whole.mov", [ramp])
    data = bytearray(Path("whole.mov").read_bytes())
    clap = struct.pack(">I4s8i", 40, b"clap", 240, 1, 120, 1, 2, 1, -2, 1)
    moov = data.rindex(b"moov")
    for kind in (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd", b"hev1"):
        moov = data.index(kind, moov)
        data[moov - 4 : moov] = (int.from_bytes(data[moov - 4 : moov]) + 40).to_bytes(4)
    Path("b.mov").write_bytes(data[: moov + 82] + clap + data[moov + 82 :])
    ffmpeg("-i", "b.mov", "-c", "copy", "a.mkv")
    cli("convert", name, "--out", "c.tif", "--to", "nlog")
    assert read_image("c.tif") * 1023 == pytest.approx(ramp[2:122, 10:250], abs=0.05)


def test_a_photograph_with_an_empty_alpha_stays_visible(cli):
    write_image("a_aces.exr", np.dstack([GREY, np.zeros((128, 256))]))
    assert "empty alpha" in cli("convert", "a_aces.exr", "--out", "b.png").err
    assert not said_by_still("b.png")["alpha"]
    assert cli("convert", "a_aces.exr", "--out", "b.exr").err == ""
    assert oiio.ImageBuf("b.exr").get_pixels()[0, 0] == pytest.approx(
        [372 / 1023] * 3 + [0], abs=1e-3
    )


@pytest.mark.parametrize("alpha", [0, 1.2e-7, 9e-6, 2e-4, 0.5])
def test_a_flame_keeps_its_light_however_little_alpha_it_has(cli, alpha):
    pixel = [40, 2, 0.25, alpha]
    write_image("a_acescg.exr", np.full((8, 8, 4), pixel), "half")
    cli("convert", "a_acescg.exr", "--out", "b_acescg.exr", "--to", "ACEScg")
    got = oiio.ImageBuf("b_acescg.exr").get_pixels()[0, 0]
    assert got == pytest.approx(pixel, rel=1e-3, abs=3e-8)
    assert ("alpha" in cli("convert", "a_acescg.exr", "--out", "b.png").err) == (alpha < 1e-4)


@pytest.mark.filterwarnings("error")
def test_values_that_are_not_numbers_are_named_in_any_frame(cli):
    pixels = np.full((8, 8, 3), 0.18)
    write_image("a_acescg.1.exr", pixels)
    pixels[0, 0] = np.nan, np.inf, -np.inf
    write_image("a_acescg.2.exr", pixels)
    said = cli("convert", "a_acescg.#.exr", "--out", "b_acescg.##.exr", "--to", "ACEScg").err
    assert said.count("NaN") == 1
    assert read_image("b_acescg.02.exr")[0, 0].tolist() == [0, 65504, 0]
    cli("preview", "a_acescg.2.exr", "b.png")


def test_an_encrypted_clip_is_not_called_damaged(cli):
    keys = ("-encryption_key", "ab" * 16, "-encryption_kid", "cd" * 16)
    source = ("-f", "lavfi", "-i", "testsrc=d=0.2", "-pix_fmt", "yuv420p")
    ffmpeg(*source, "-encryption_scheme", "cenc-aes-ctr", *keys, "a.mp4")
    cli.refuses("convert", "a.mp4", "--out", "b.mp4", saying="a.mp4: it is encrypted")


def test_preview_shows_the_true_shape(cli):
    cli("preview", flat("a.mov", 600, more=("-aspect", "4:1")), "a.png")
    rows, columns = np.nonzero(np.abs(read_image("a.png")[:400, :740, 1] - 600 / 1023) < 0.003)
    assert (np.sum(np.bincount(columns) > 99), np.sum(np.bincount(rows) > 99)) == (720, 180)


def exr_parts(path, parts):
    specs = [oiio.ImageSpec(8, 8, len(channels), "half") for _, channels, _ in parts]
    for spec, (name, channels, _) in zip(specs, parts, strict=True):
        spec.channelnames, spec["name"] = channels, name
    output = oiio.ImageOutput.create(path)
    for index, (spec, (*_, values)) in enumerate(zip(specs, parts, strict=True)):
        assert output.open(path, spec, "AppendSubimage") if index else output.open(path, specs)
        output.write_image(np.full((8, 8, spec.nchannels), values, "f4"))
    output.close()


@pytest.mark.parametrize(
    ("parts", "named"),
    [
        ([("", "AO.R AO.G AO.B rgba.R rgba.G rgba.B", [0.9] * 3 + [0.18] * 3)], "AO.R"),
        ([("", "AO.red AO.green AO.blue Y", [0.9] * 3 + [0.18])], "AO."),
        ([("depth", "Z", 9), ("AO", "R G B", 0.9), ("rgba", "R G B", 0.18)], "2 other parts"),
        ([("", "Y", 0.18)], ""),
    ],
)
def test_the_right_layer_and_part(cli, parts, named):
    exr_parts("a.exr", [(name, channels.split(), values) for name, channels, values in parts])
    said = cli("convert", "a.exr", "--out", "b.exr", "--from", "aces").err
    assert read_image("b.exr") == pytest.approx(0.18, abs=1e-3)
    assert named in said and bool(said) == bool(named)


def test_the_display_window_is_the_picture(cli):
    image = oiio.ImageBuf(np.float32(np.arange(8)[:, None] * np.ones((8, 8, 3))))
    image.set_origin(-2, -2, 0)
    image.set_full(0, 4, 0, 4, 0, 1)
    image.write("a.exr")
    assert "outside" in cli("convert", "a.exr", "--out", "b.exr", "--from", "aces").err
    assert read_image("b.exr")[0, :, 0].tolist() == [2, 3, 4, 5]


def test_other_tracks_are_named(cli):
    Path("a.srt").write_text("1\n00:00:00,000 --> 00:00:00,100\nHello\n")
    ffmpeg(
        "-i", flat("a.mov"), "-i", "a.srt", "-map", 0, "-map", 0, "-map", 1, "-c", "copy", "b.mkv"
    )
    said = cli("convert", "b.mkv", "--out", "c.mp4").err
    assert "subtitle track" in said and "other video track" in said
