"""From what is typed to inputs: folders, wildcards and sequences."""

import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from clips import flat, probe, read_clip
from reference import to_code, write_image

GREY = np.full((16, 16, 3), 372 / 1023)


def counts(cli, *typed):
    found = cli("inspect", *typed, "--json").json
    return [each["frames"] for each in (found if isinstance(found, list) else [found])]


@pytest.mark.parametrize(
    ("form", "numbers", "pattern"),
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
def test_a_folder_and_a_pattern_find_the_same_frames(cli, form, numbers, pattern):
    for number in numbers:
        write_image("f/" + form.format(number), GREY, "uint16")
    assert counts(cli, "f") == counts(cli, f"f/{pattern}") == [len(numbers)]


def test_a_range_in_a_pattern_and_extensions_in_two_cases(cli):
    for name in ("s.0001.png", "s.0002.PNG", "s.0003.png"):
        write_image(f"f/{name}", GREY, "uint16")
    assert counts(cli, "f") == counts(cli, "f/s.####.png") == [3]
    assert counts(cli, "f/s.2-3#.png") == [2]


@pytest.mark.parametrize(
    "form", ["DSC_{:04}.TIF", "_DSC{:04}.JPG", "ABC_{:04}.JPG", "look_v{}.png"]
)
def test_photos_and_versions_stay_apart(cli, form):
    for number in (1, 2, 3):
        write_image("f/" + form.format(number), GREY, "uint16")
    assert counts(cli, "f") == [1, 1, 1]


def test_missing_frames_are_named_and_held(cli):
    for number, stops in ((1, 0), (2, 1), (5, 2)):
        write_image(f"f/a.{number:04}.tif", np.full((16, 16, 3), to_code(0.18 * 2**stops) / 1023))
    assert "missing: 3-4" in cli("inspect", "f").err
    assert "missing: 3-4" in cli("convert", "f", "--out", "a.mov").err
    steps = np.diff(read_clip("a.mov", 16, 16).mean(axis=(1, 2, 3))) > 0.05
    assert steps.tolist() == [True, False, False, True]
    assert probe("a.mov")["streams"][0]["avg_frame_rate"] == "24/1"


def test_what_a_folder_leaves_out_is_said_or_is_rubbish(cli):
    for name in ("a.mov", "$RECYCLE.BIN/S-1/$R1.MOV", ".Trashes/501/b.mov", "#recycle/c.mov"):
        flat(f"card/{name}")
    Path("card/DSC_0002.NEF").write_text("raw")
    write_image("card/DSC_0002.JPG", GREY, "uint8")
    said = cli("convert", "card", "--out", "card/plates/{name}.####.exr").out
    assert "DSC_0002.NEF" in said and "DSC_0002.JPG" in said and "1 written" in said
    for _ in range(2):
        assert "1 written" in cli("convert", "card/plates", "--out", "card/plates/{name}.mp4").out


def test_wildcards_where_no_file_has_that_name(cli):
    for name, frames in (("a[1].mov", 1), ("b[1].mov", 2), ("*.mov", 3)):
        flat(name, frames=frames)
    assert counts(cli, "?[1].mov") == [1, 2] and counts(cli, "*.mov") == [3]
    cli.refuses("inspect", "*.mp4", saying="*.mp4")


@pytest.mark.parametrize("side", [10_000, 40_000, 2_000_000])
def test_an_oversize_png_names_the_limit(cli, side):
    head = b"IHDR" + struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0)
    Path("a.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + head + zlib.crc32(head).to_bytes(4))
    cli.refuses("inspect", "a.png", saying=["a.png", "80 megapixels"])
