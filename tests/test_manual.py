"""The manual's commands run as written. Those of ffmpeg run in hosts/."""

import argparse
import math
import re
import shlex
import shutil
from pathlib import Path

import pytest
import reference as ref
from clips import write_clip
from looks import COLLECTION
from manual import PAGES, blocks, commands

import nlog_ocio
from nlog_ocio.cli import make_parser
from nlog_ocio.config import false_colour

pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def desk(cli, rendered_once, tmp_path, monkeypatch):
    """The files that the manual supposes its reader has, and a home to install into."""
    for folder in ("ocio", "luts"):
        shutil.copytree(ref.ROOT / folder, folder)
    shutil.copy("luts/nlog_to_rec709_33.cube", "film.cube")
    shutil.copy("luts/picture-controls/NIKON/CUSTOMPC/PICCON01.NCP", "Mine.NCP")
    Path("grade.cc").write_text(
        '<ColorCorrection id="a"><SatNode><Saturation>0.9</Saturation></SatNode></ColorCorrection>'
    )
    Path("neutral.csv").write_text("0,0\n0.2,0.4\n0.6,0.85\n1,1\n")
    codes = ref.read_image("luts/nlog_chart.png") * 1023
    ref.write_image("export.exr", ref.to_aces(codes))
    ref.write_image("chart_lin_ngamut.exr", ref.to_linear(codes))
    ref.write_image(
        "working.exr", ref.convert(ref.load(ref.CONFIG), "nlog", "ACEScg", codes / 1023)
    )
    for folder in ("studio", "bin/4.5/datafiles/colormanagement"):
        Path(folder).mkdir(parents=True)
        Path(folder, "config.ocio").write_text(ref.load(ref.STUDIO_ACES1).serialize())
    Path("old.ocio").write_text(
        "ocio_profile_version: 1\nroles: {default: linear}\n"
        "displays: {A: [!<View> {name: B, colorspace: linear}]}\n"
        "colorspaces: [!<ColorSpace> {name: linear}]\n"
    )
    sample = ref.read_image(ref.ROOT / "src/nlog_ocio/page/web/sample.jpg")[::2, ::2] * 1023
    Path("card").mkdir()
    shutil.copy(write_clip("DSC_0001.MOV", [sample] * 3, "h265"), "card")
    sony = ref.colour.RGB_to_RGB(ref.to_linear(sample), "ITU-R BT.2020", "S-Gamut3.Cine")
    write_clip("A001.MXF", [1023 * ref.colour.models.log_encoding_SLog3(sony)], "dnxhr")
    Path("shots.ccc").write_text(COLLECTION)
    for name in ("teal.cube", "vlog_film.cube"):
        shutil.copy("film.cube", name)
    Path("bin/blender").touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if commands(p, "nlog-ocio")], ids=lambda p: p.name
)
def test_commands(cli, desk, page):
    for _, *words in commands(page, "nlog-ocio"):
        if words[0] == "install":
            words += ["--dest", "installed"]
        assert cli(*words).out or "--quiet" in words


def test_the_flags_in_tables(cli, desk):
    for page, start in (("bake.md", "--look "), ("false-colour.md", "--false-colour ")):
        lines = re.findall(rf"`({start}.*)` \|", (ref.ROOT / "docs" / page).read_text("utf-8"))
        assert len(lines) > 4
        for line in lines:
            cli("bake", "a.cube", *shlex.split(line), "--size", 5, "--no-fit", "--quiet")


def test_the_ceilings_follow_from_the_published_outputs():
    text = (ref.ROOT / "docs/false-colour.md").read_text("utf-8")
    rows = re.findall(r"\| (\d+) \| `(.*--clip-stops ([\d.]+))`", text)
    assert len(rows) == 5
    for output, line, typed in rows:
        signal = int(output) / 255
        red = (10 ** (signal / 0.224282) - 1) / 155.975327 - 0.01
        linear = red if "rl3g10" in line else ref.to_linear(signal * 1023)
        assert 0 <= math.log2(linear / 0.18) - float(typed) < 0.1


def test_the_python_page(desk):
    page = ref.ROOT / "docs/python.md"
    exec("\n".join(blocks(page, "python")), {})
    for name in nlog_ocio.__all__:
        assert getattr(nlog_ocio, name) and re.search(rf"`{name}\b", page.read_text("utf-8"))


@pages
def test_links_and_shipped_paths_exist(page):
    text = page.read_text("utf-8")
    for link in re.findall(r"\]\(([^)#:]+)[)#]", text):
        assert (page.parent / link).exists()
    for path in re.findall(r"`((?:luts|ocio|tests|benchmarks)/[^`*]*)`", text):
        assert (ref.ROOT / path).exists()


def test_every_flag_is_documented():
    def flags(parser):
        for action in parser._actions:
            yield from action.option_strings[: action.help != argparse.SUPPRESS]
            if isinstance(action.choices, dict):
                for inner in action.choices.values():
                    yield from flags(inner)

    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert {flag for flag in flags(make_parser()) if flag not in text} <= {"-h", "--version"}


def test_the_legend_names_every_band():
    text = (ref.ROOT / "docs/false-colour.md").read_text("utf-8")
    assert all(f"| {band.name} |" in text for band in false_colour.BANDS)
