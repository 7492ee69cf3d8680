"""Folders, wildcards and sequence patterns lead to the right inputs."""

import struct
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from clips import flat, probe, read_clip
from reference import to_code, write_image

GREY = np.full((16, 16, 3), 372 / 1023)


def frame_counts(cli, *names):
    """Return the number of frames in each input that `inspect` finds for these names."""
    reports = cli("inspect", *names, "--json").json
    if isinstance(reports, dict):
        reports = [reports]
    return [report["frames"] for report in reports]


@pytest.mark.parametrize(
    ("name_format", "numbers", "pattern"),
    [
        ("s.{}.png", range(998, 1003), "s.%d.png"),
        ("s.{:04}.png", range(9998, 10002), "s.####.png"),
        ("s_{}.tif", range(1, 13), "s_@.tif"),
        ("s{}.png", range(8, 12), "s%d.png"),
        ("{}.png", range(0, 3), "##.png"),
        ("shot-{:04}.png", range(0, 3), "shot-####.png"),
        ("s.{:03}.png", range(-2, 3), "s.#.png"),
        ("s.{:04}.jpg", range(1, 4), "s.$F4.jpg"),
        ("s.{:04}.left.png", range(1, 4), "s.####.left.png"),
        ("s_{:04}_v2.png", range(1, 4), "s_%04d_v2.png"),
        ("DSC_0001.{:08}.dpx", range(86401, 86404), "DSC_0001.########.dpx"),
        ("DSC_0001_{:04}.tif", range(1, 4), "DSC_0001_####.tif"),
        ("DSC_0001{:08}.tif", range(1, 4), "DSC_0001########.tif"),
        ("é [a] #2.{:04}.png", range(1, 4), "é [a] #2.####.png"),
    ],
)
def test_a_folder_and_a_pattern_find_the_same_frames(cli, name_format, numbers, pattern):
    for number in numbers:
        write_image("shot/" + name_format.format(number), GREY, "uint16")
    assert frame_counts(cli, "shot") == [len(numbers)]
    assert frame_counts(cli, f"shot/{pattern}") == [len(numbers)]


def test_a_pattern_may_have_a_range_and_ignores_the_case_of_extensions(cli):
    for name in ("s.0001.png", "s.0002.PNG", "s.0003.png"):
        write_image(f"shot/{name}", GREY, "uint16")
    assert frame_counts(cli, "shot") == [3]
    assert frame_counts(cli, "shot/s.####.png") == [3]
    assert frame_counts(cli, "shot/s.2-3#.png") == [2]


@pytest.mark.parametrize(
    "name_format", ["DSC_{:04}.TIF", "_DSC{:04}.JPG", "ABC_{:04}.JPG", "look_v{}.png"]
)
def test_photos_and_versions_are_not_a_sequence(cli, name_format):
    for number in (1, 2, 3):
        write_image("stills/" + name_format.format(number), GREY, "uint16")
    assert frame_counts(cli, "stills") == [1, 1, 1]


def test_missing_frames_are_reported_and_filled_with_the_frame_before(cli):
    stops_by_frame = {1: 0, 2: 1, 5: 2}
    for number, stops in stops_by_frame.items():
        signal = to_code(0.18 * 2**stops) / 1023
        write_image(f"shot/a.{number:04}.tif", np.full((16, 16, 3), signal))
    assert "missing: 3-4" in cli("inspect", "shot").err
    assert "missing: 3-4" in cli("convert", "shot", "--out", "a.mov").err

    brightness = read_clip("a.mov", 16, 16).mean(axis=(1, 2, 3))
    gets_brighter = np.diff(brightness) > 0.05
    assert gets_brighter.tolist() == [True, False, False, True]
    assert probe("a.mov")["streams"][0]["avg_frame_rate"] == "24/1"


def test_a_folder_skips_recycle_bins_silently_and_reports_other_skipped_files(cli):
    for name in ("a.mov", "$RECYCLE.BIN/S-1/$R1.MOV", ".Trashes/501/b.mov", "#recycle/c.mov"):
        flat(f"card/{name}")
    Path("card/DSC_0002.NEF").write_bytes(b"raw")
    write_image("card/DSC_0002.JPG", GREY, "uint8")

    report = cli("convert", "card", "--out", "card/plates/{name}.####.exr").out
    assert "DSC_0002.NEF" in report
    assert "DSC_0002.JPG" in report
    assert "1 written" in report
    # On the second run, the movie from the first must not be taken for an input.
    for _ in range(2):
        assert "1 written" in cli("convert", "card/plates", "--out", "card/plates/{name}.mp4").out


def test_wildcards_are_expanded_but_square_brackets_are_not(cli):
    flat("a[1].mov", frames=1)
    flat("b[1].mov", frames=2)
    assert frame_counts(cli, "?[1].mov") == [1, 2]
    cli.refuses("inspect", "*.mp4", saying="*.mp4")


def test_a_wildcard_that_matches_only_hidden_files_is_refused(cli):
    flat("._a.mov", frames=1)
    cli.refuses("inspect", "._*.mov", saying="No file matches")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows forbids * in a file name")
def test_a_file_whose_name_has_a_wildcard_stands_only_for_itself(cli):
    flat("a.mov", frames=1)
    flat("*.mov", frames=3)
    assert frame_counts(cli, "*.mov") == [3]


@pytest.mark.parametrize("side", [10_000, 40_000, 2_000_000])
def test_an_oversize_png_is_refused_with_the_limit(cli, side):
    signature = b"\x89PNG\r\n\x1a\n"
    fields = struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    checksum = zlib.crc32(b"IHDR" + fields).to_bytes(4)
    Path("a.png").write_bytes(signature + len(fields).to_bytes(4) + b"IHDR" + fields + checksum)
    cli.refuses("inspect", "a.png", saying=["a.png", "80 megapixels"])
