"""Our configs in Debian's Blender (OCIO 2.1) and in the bpy module (OCIO 2.4)."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from clips import write_clip
from manual import commands
from reference import error, read_image, to_aces, write_image

pytestmark = pytest.mark.hosts
SCRIPT = Path(__file__).with_name("in_blender.py")
BPY = ref.ROOT / ".hosts/bpy"
PROGRAMS = {
    "debian": ["blender", "-b", "--factory-startup", "--python-exit-code", "1", "-P", SCRIPT],
    "bpy": [BPY / "bin/python", SCRIPT],
    "bpy45": [BPY.with_name("bpy45") / "bin/python", SCRIPT],
}
CODES = ref.code_triples(2048).reshape(-1, 128, 3)
CHART = str(ref.LUTS / "nlog_chart.png")
SRGB = "sRGB - Display"
NLOG = "Nikon N-Log"
hosts_and_configs = pytest.mark.parametrize(
    ("host", "config"),
    [
        ("debian", ref.COMPAT),
        ("bpy", ref.COMPAT),
        ("bpy", ref.CONFIG),
        ("bpy", ref.BLENDER),
        ("bpy45", ref.BLENDER),
    ],
)


def blender(host, config, *jobs):
    """Run jobs for in_blender.py, and return the picture that each one wrote."""
    for job in jobs:
        job |= {key: os.path.abspath(job[key]) for key in ("in", "out")}
    Path("jobs.json").write_text(json.dumps(jobs), encoding="utf-8")
    env = os.environ | {"NLOG_OCIO_JOBS": "jobs.json", "OCIO": os.path.abspath(config)}
    result = subprocess.run(PROGRAMS[host], env=env, capture_output=True, text=True)
    log = result.stdout + result.stderr
    assert result.returncode == 0, log
    assert "fallback" not in log.lower() and "error" not in log.lower(), log
    return [read_image(job["out"]) for job in jobs]


@hosts_and_configs
def test_blender_decodes_n_log(cli, host, config):
    write_image("codes.exr", CODES / 1023)
    spaces = (NLOG, "Nikon N-Log (LUT)", "Non-Color", "sRGB")
    jobs = [{"in": "codes.exr", "space": s, "out": f"{n}.exr"} for n, s in enumerate(spaces)]
    working = "lin_rec709" if config == ref.BLENDER else "ACEScg"
    wanted = ref.convert(ref.load(ref.STUDIO_ACES2), "aces", working, to_aces(CODES))
    for got in blender(host, config, *jobs)[:2]:
        assert error(got, wanted) < 1e-4


@hosts_and_configs
def test_blender_decodes_the_newest_studio_spaces(cli, host, config):
    write_image("codes.exr", CODES / 1023)
    spaces = ("Apple Log 2", "D-Log D-Gamut")
    jobs = [{"in": "codes.exr", "space": space, "out": f"{space}.exr"} for space in spaces]
    working = "lin_rec709" if config == ref.BLENDER else "ACEScg"
    studio = ref.load("ocio://studio-config-latest")
    for space, decoded in zip(spaces, blender(host, config, *jobs), strict=True):
        assert error(decoded, ref.convert(studio, space, working, CODES / 1023)) < 1e-3


@hosts_and_configs
def test_blender_shows_the_views_and_the_look(cli, host, config):
    write_image("codes.exr", CODES / 1023)
    ours = ref.load(config)
    look = "ACES 1.3 Reference Gamut Compression"
    job = {"in": "codes.exr", "space": NLOG, "display": SRGB, "view": ours.getDefaultView(SRGB)}
    if host == "bpy45":  # Its library has an early ACES 2.0.
        job["view"] = "ACES 1.0 - SDR Video"
    plain, compressed, bands, video = blender(
        host,
        config,
        job | {"out": "a.png"},
        job | {"out": "b.png", "look": look},
        job | {"out": "c.png", "view": "False Colour"},
        job | {"out": "d.png", "view": "Video"},
    )
    aces = to_aces(CODES)
    looked = ref.run(ours.getProcessor(ref.ocio.LookTransform("aces", "aces", look)), aces)
    for got, scene, view in (
        (plain, aces, job["view"]),
        (compressed, looked, job["view"]),
        (bands, aces, "False Colour"),
        (video, aces, "Video"),
    ):
        wanted = np.clip(ref.view(ours, "aces", SRGB, view, scene), 0, 1)
        assert np.percentile(np.abs(got - wanted), 99) < 1e-3


@pytest.mark.parametrize(("host", "view"), [("debian", "Filmic"), ("bpy", "AgX")])
def test_install_keeps_the_views_of_blender(cli, host, view):
    where = [] if host == "debian" else ["--blender", next(BPY.glob("lib/*/site-packages/bpy"))]
    result = cli("install", "blender", "--dest", "copy", *where)
    base = result.out.splitlines()[0].partition(": ")[2]
    assert result.err == ""
    config = Path(shutil.move("copy", "moved é"), "config.ocio")
    before = ref.load(base)
    after = ref.load(config.absolute())
    probes = np.random.default_rng(15).random((99, 3))
    for space in before.getColorSpaceNames():
        expected = ref.convert(before, "scene_linear", space, probes)
        assert np.array_equal(ref.convert(after, "scene_linear", space, probes), expected)

    write_image("codes.exr", CODES / 1023)
    shown = {"in": "codes.exr", "space": "sRGB", "display": "sRGB", "view": view, "out": "a.png"}
    (original,) = blender(host, base, shown)
    kept, decoded = blender(host, config, shown, {"in": "codes.exr", "space": NLOG, "out": "a.exr"})
    assert np.array_equal(kept, original)
    wanted = ref.convert(before, "aces_interchange", "scene_linear", to_aces(CODES))
    assert error(decoded, wanted) < 1e-4
    blender(host, config, {"in": CHART, "space": NLOG, "out": "chart.exr"})
    assert "right" in cli("diagnose", "chart.exr", "--space", "lin_rec709").out


@pytest.mark.parametrize(("host", "config"), [("debian", ref.COMPAT), ("bpy", ref.CONFIG)])
def test_diagnose_on_blender_set_right_and_wrong(cli, host, config):
    settings = {
        NLOG: [],
        "sRGB": ["not-decoded"],
        "Non-Color": ["not-decoded"],
        "Nikon N-Log (Stretched)": ["levels-squeezed"],
        "Nikon N-Log (Picture Control)": ["wrong-gamut"],
    }
    jobs = [{"in": CHART, "space": space, "out": f"{space}.exr"} for space in settings]
    blender(host, config, *jobs, {"in": f"{NLOG}.exr", "space": NLOG, "out": "twice.exr"})
    for name, codes in (settings | {"twice": ["decoded-twice"]}).items():
        result = cli("diagnose", f"{name}.exr", "--space", "ACEScg", "--json", status=None).json
        assert [finding["code"] for finding in result["findings"]] == codes, name
    assert (
        cli("diagnose", f"{NLOG}.exr", "--json", status=1).json["findings"][0]["space"] == "ACEScg"
    )


def test_a_ten_bit_clip_through_the_sequencer(cli):
    cli("chart", "chart.dpx")
    subprocess.run(commands(ref.ROOT / "docs/diagnose.md", "ffmpeg")[0], check=True)
    job = {"in": "chart.mov", "space": NLOG, "working": "ACEScg", "out": "clip.exr"}
    blender("bpy", ref.CONFIG, job)
    assert "right" in cli("diagnose", "clip.exr", "--space", "ACEScg").out


@pytest.mark.parametrize("host", ["bpy45", "bpy"])
def test_prores_is_stretched_and_the_stretched_space_corrects_it(cli, host):
    write_clip("a.mov", np.full((1, 64, 64, 3), 372), "prores")
    job = {"in": "a.mov", "working": "Linear Rec.709"}
    wrong, corrected = blender(
        host,
        ref.BLENDER,
        job | {"space": NLOG, "out": "a.exr"},
        job | {"space": "Nikon N-Log (Stretched)", "out": "b.exr"},
    )
    assert wrong[540, 960] == pytest.approx(0.161, abs=0.002)
    assert corrected[540, 960] == pytest.approx(0.18, abs=0.002)


def test_n_log_to_agx_is_one_line(cli):
    base = next(BPY.glob("lib/*/site-packages/bpy/*/datafiles/colormanagement/config.ocio"))
    cli("bake", "a.cube", "--config", base, "--view", "AgX", "--size", 9, "--no-fit", "--quiet")
    nodes = np.rint(CODES / 1023 * 8) / 8
    write_image("aces.exr", to_aces(nodes * 1023))
    job = {
        "in": "aces.exr",
        "space": "ACES2065-1",
        "display": "sRGB",
        "view": "AgX",
        "out": "a.png",
    }
    (shown,) = blender("bpy", base, job)
    assert np.percentile(np.abs(ref.through(Path("a.cube").absolute(), nodes) - shown), 99) < 1e-3


def test_the_launcher_starts_blender_with_n_log(cli):
    assert shutil.which("blender") in cli("install", "blender", "--dest", "copy").out
    code = "import bpy; bpy.data.images.new('a', 1, 1).colorspace_settings.name = 'Nikon N-Log'"
    words = ("-b", "--factory-startup", "--python-exit-code", "1", "--python-expr", code)
    assert subprocess.run(["copy/blender-nlog.sh", *words]).returncode == 0
