"""Every channel of the sound stays audible, and what cannot be kept gets a warning."""

from pathlib import Path

import numpy as np
import pytest
from clips import ffmpeg, flat, probe, read_sound, tones


def camera_clip(sound):
    """Write a.mov with this sound as a camera would: with a channel count, but no layout."""
    path = flat("a.mov", frames=12, more=sound)
    before_index, index_name, index = path.read_bytes().rpartition(b"moov")
    path.write_bytes(before_index + index_name + index.replace(b"chan", b"free"))
    return path


def sine_waves(frequencies):
    """Return ffmpeg's formula for a tone at each frequency, in hertz."""
    return [f"0.5*sin(2*PI*{frequency}*t)" for frequency in frequencies]


def channel_frequencies(path):
    """Return each channel's loudest tone to the nearest 100 Hz, or 0 if it is nearly silent."""
    frequencies = []
    for track in range(len(probe(path, "-select_streams", "a")["streams"])):
        samples, rate = read_sound(path, track)
        loudest = np.abs(np.fft.rfft(samples, axis=0)).argmax(axis=0) * rate / len(samples)
        is_audible = samples.std(axis=0) > 0.25
        frequencies += np.where(is_audible, np.round(loudest, -2), 0).tolist()
    return frequencies


@pytest.mark.parametrize(("out", "tolerance"), [("b.mov", 1e-4), ("b.mp4", 0.1)])
@pytest.mark.parametrize("frames", ["1-12", "2-10"])
def test_float_sound_keeps_peaks_over_full_scale_with_a_warning(cli, out, tolerance, frames):
    options = ("--out", out, "--frames", frames)
    assert "12.0 dB over" in cli("convert", camera_clip(tones("4*sin(6000*t)")), *options).err
    assert read_sound(out)[0].max() == pytest.approx(4, rel=tolerance)
    assert cli("convert", camera_clip(tones("sin(6000*t)")), *options).err == ""


@pytest.mark.parametrize("out", ["b.mov", "b.mp4"])
@pytest.mark.parametrize(
    ("channels", "rate"),
    [
        (1, 8000),
        (2, 192000),
        (3, 44056),
        (4, 96000),
        (5, 48000),
        (6, 48000),
        (7, 48000),
        (8, 48000),
        (9, 48000),
        (16, 48000),
    ],
)
def test_any_channel_count_and_sample_rate(cli, out, channels, rate):
    frequencies = [1000 + 100 * channel for channel in range(channels)]
    clip = camera_clip(tones(*sine_waves(frequencies), rate=rate))
    warnings = cli("convert", clip, "--out", out, "--frames", "2-12").err
    assert channel_frequencies(out) == frequencies
    is_beyond_aac = out == "b.mp4" and (channels > 8 or rate > 96000)
    assert bool(warnings) == is_beyond_aac


def test_a_labelled_lfe_channel_is_still_heard(cli):
    frequencies = [1000, 1100, 1200, 1300, 1400, 1500]
    flat("a.mov", frames=12, more=tones(*sine_waves(frequencies)))
    assert "LFE" in cli("convert", "a.mov", "--out", "b.mp4").err
    assert channel_frequencies("b.mp4") == frequencies


def test_a_track_that_cannot_be_decoded_gets_a_warning_and_the_others_stay(cli):
    flat("one.mov", frames=12, more=tones(*sine_waves([1000]), codec="pcm_s16le"))
    ffmpeg("-i", "one.mov", "-map", 0, "-map", "0:a", "-c", "copy", "a.mov")
    # The first of the two tracks gets a codec that does not exist.
    Path("a.mov").write_bytes(Path("a.mov").read_bytes().replace(b"sowt", b"zzzz", 1))
    assert "track 1 cannot be decoded" in cli("convert", "a.mov", "--out", "b.mp4").err
    assert channel_frequencies("b.mp4") == [1000]


@pytest.mark.parametrize("frames", ["1-12", "2-12"])
def test_damaged_sound_is_not_blamed_on_the_video_codec(cli, frames):
    flat("a.mov", frames=12, more=tones("0.5*sin(6000*t)", codec="aac"))
    packet = probe("a.mov", "-select_streams", "a", "-show_packets")["packets"][9]
    position = int(packet["pos"])
    data = bytearray(Path("a.mov").read_bytes())
    data[position : position + 40] = b"\x7f" * 40
    Path("a.mov").write_bytes(data)

    warnings = cli("convert", "a.mov", "--out", "b.mov", "--frames", frames).err
    assert "Sound track 1 is damaged" in warnings
    assert "prores" not in warnings


def test_sound_that_outlasts_the_picture_is_kept(cli):
    cli("convert", camera_clip(tones("0.5*sin(6000*t)", seconds=2)), "--out", "b.mp4")
    samples, _ = read_sound("b.mp4")
    assert len(samples) == pytest.approx(96000, abs=1024)
