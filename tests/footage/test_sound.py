"""Every channel stays audible, and what cannot be kept is named."""

from pathlib import Path

import numpy as np
import pytest
from clips import ffmpeg, flat, probe, read_sound, tones


def with_sound(*words, name="a.mov"):
    """As cameras write it: a count of channels, and no layout."""
    head, moov, tail = flat(name, frames=12, more=words).read_bytes().rpartition(b"moov")
    Path(name).write_bytes(head + moov + tail.replace(b"chan", b"free"))
    return name


def pitches(path):
    """Each channel's loudest tone, in hundreds of hertz, or 0 where it is nearly silent."""
    found = []
    for track in range(len(probe(path, "-select_streams", "a")["streams"])):
        samples, rate = read_sound(path, track)
        peaks = np.abs(np.fft.rfft(samples, axis=0)).argmax(axis=0) * rate / len(samples)
        found += (np.rint(peaks / 100) * (samples.std(axis=0) > 0.25)).tolist()
    return found


@pytest.mark.parametrize("out", ["b.mov", "b.mp4"])
@pytest.mark.parametrize("frames", ["1-12", "2-10"])
def test_float_stays_float_and_its_overs_are_named(cli, out, frames):
    words = ("convert", with_sound(*tones("4*sin(6000*t)")), "--out", out, "--frames", frames)
    assert "12.0 dB over" in cli(*words).err
    assert read_sound(out)[0].max() == pytest.approx(4, rel=0.1 if out == "b.mp4" else 1e-4)
    assert cli("convert", with_sound(*tones("sin(6000*t)")), *words[2:]).err == ""


@pytest.mark.parametrize("out", ["b.mov", "b.mp4"])
@pytest.mark.parametrize(
    ("count", "rate"),
    [(1, 8000), (2, 192000), (3, 44056), (4, 96000), *((n, 48000) for n in (5, 6, 7, 8, 9, 16))],
)
def test_any_count_and_rate(cli, out, count, rate):
    wanted = [10 + n for n in range(count)]
    with_sound(*tones(*(f"0.5*sin(2*PI*{100 * n}*t)" for n in wanted), rate=rate))
    said = cli("convert", "a.mov", "--out", out, "--frames", "2-12").err
    assert pitches(out) == wanted
    assert bool(said) == (out == "b.mp4" and (count > 8 or rate > 96000))


def test_a_labelled_lfe_channel_is_still_heard(cli):
    flat("a.mov", frames=12, more=tones(*(f"0.5*sin(2*PI*{n}00*t)" for n in range(10, 16))))
    assert "LFE" in cli("convert", "a.mov", "--out", "b.mp4").err
    assert pitches("b.mp4") == list(range(10, 16))


def test_a_track_that_cannot_be_decoded_is_named_and_the_others_stay(cli):
    flat("one.mov", frames=12, more=tones("0.5*sin(2*PI*1000*t)", codec="pcm_s16le"))
    ffmpeg("-i", "one.mov", "-map", 0, "-map", "0:a", "-c", "copy", "a.mov")
    Path("a.mov").write_bytes(Path("a.mov").read_bytes().replace(b"sowt", b"zzzz", 1))
    assert "track 1 cannot be decoded" in cli("convert", "a.mov", "--out", "b.mp4").err
    assert pitches("b.mp4") == [10]


@pytest.mark.parametrize("frames", ["1-12", "2-12"])
def test_damaged_sound_is_named_as_sound(cli, frames):
    flat("a.mov", frames=12, more=tones("0.5*sin(6000*t)", codec="aac"))
    packet = probe("a.mov", "-select_streams", "a", "-show_packets")["packets"][9]
    data, at = bytearray(Path("a.mov").read_bytes()), int(packet["pos"])
    data[at : at + 40] = b"\x7f" * 40
    Path("a.mov").write_bytes(data)
    said = cli("convert", "a.mov", "--out", "b.mov", "--frames", frames).err
    assert "Sound track 1 is damaged" in said and "prores" not in said


def test_sound_that_outlasts_the_picture_is_kept(cli):
    cli("convert", with_sound(*tones("0.5*sin(6000*t)", seconds=2)), "--out", "b.mp4")
    assert len(read_sound("b.mp4")[0]) == pytest.approx(96000, abs=1024)
