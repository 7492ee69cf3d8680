"""Blender's edition of the config, in bpy 4.5 and 5.0, with no space set by hand."""

import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from clips import write_clip

pytestmark = pytest.mark.hosts
SCRIPT = Path(__file__).with_name("in_blender_files.py")
versions = pytest.mark.parametrize("host", ["bpy45", "bpy"])
COLOUR = np.array([0.4, 0.1, 0.05])


def blender(host, *words, config=ref.BLENDER):
    """Call a function of in_blender_files.py. A `config` of None is Blender's own."""
    env = os.environ | ({"OCIO": str(config)} if config else {})
    python = ref.ROOT / ".hosts" / host / "bin/python"
    result = subprocess.run([python, SCRIPT, *words], env=env, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return json.loads(Path("report.json").read_text(encoding="utf-8"))


def to_rec709(values, source):
    return ref.convert(ref.load(ref.STUDIO_ACES2), source, "lin_rec709", values, exact=True)


@versions
def test_a_saved_exr_comes_back(cli, host):
    assert blender(host, "round_trip")["pixel"] == pytest.approx(COLOUR, abs=5e-4)


@versions
def test_an_exr_is_in_the_working_space_unless_its_name_says_otherwise(cli, host):
    names = {"a.exr": "lin_rec709", "a_nlog.exr": "lin_rec709", "a_acescg.0001.exr": "ACEScg"}
    for name in names:
        ref.write_image(name, np.tile(COLOUR, (4, 4, 1)))
    for name, got in blender(host, "read", *names).items():
        assert got["pixel"] == pytest.approx(to_rec709(COLOUR, names[name]), abs=1e-4), name


@versions
def test_a_blend_from_the_stock_config_keeps_its_names_and_colours(cli, host):
    ref.write_image("texture.exr", np.tile([0.5, 0.4, 0.3], (4, 4, 1)))
    before = blender(host, "save_blend", config=None)
    rendered = ref.read_image("render.png")
    after = blender(host, "open_blend")
    assert ref.read_image("render.png") == pytest.approx(rendered, abs=1.1 / 255)
    kept = [name for name in before if not re.search(r"AgX|Filmic|Khronos|ACES \d", name)]
    assert len(kept) >= 13
    for name in kept:
        assert after[name]["space"] == before[name]["space"]
        assert after[name]["pixel"] == pytest.approx(before[name]["pixel"], abs=5e-4), name


@pytest.mark.parametrize("config", [None, ref.BLENDER], ids=["its own", "ours"])
@pytest.mark.parametrize(
    ("host", "space"), [("bpy", "ACES2065-1"), ("bpy", "ACEScg"), ("bpy45", "ACES2065-1")]
)
def test_a_plate_is_read_by_its_tags(cli, config, host, space):
    codes = np.array([500, 400, 300])
    ref.write_image("a.tif", np.tile(codes / 1023, (4, 4, 1)))
    cli("convert", "a.tif", "--out", "plate.exr", "--to", space)
    got = blender(host, "read", "plate.exr", config=config)["plate.exr"]
    assert got["space"] == space
    assert got["pixel"] == pytest.approx(to_rec709(ref.to_aces(codes), "aces"), abs=1e-3)


@versions
def test_file_rules_do_not_reach_movies(cli, host):
    write_clip("clip_nlog.mov", np.full((1, 64, 64, 3), 372), "h265")
    assert blender(host, "movie_space", "clip_nlog.mov") != "Nikon N-Log"
