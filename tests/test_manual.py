"""The manual's commands run as written, and its tables and links are right.

The commands for ffmpeg, mpv and melt run in tests/hosts.
"""

import inspect
import math
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
import reference as ref
from clips import write_clip
from interface import all_parsers, flags_of
from looks import COLLECTION
from manual import PAGES, blocks, commands

import nlog_ocio
from nlog_ocio.cli import make_parser
from nlog_ocio.config import false_colour

PAGES_WITH_COMMANDS = [page for page in PAGES if commands(page, "nlog-ocio")]
for_every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

SATURATION_CDL = (
    '<ColorCorrection id="a"><SatNode><Saturation>0.9</Saturation></SatNode></ColorCorrection>'
)
OCIO_1_CONFIG = (
    "ocio_profile_version: 1\n"
    "roles: {default: linear}\n"
    "displays: {A: [!<View> {name: B, colorspace: linear}]}\n"
    "colorspaces: [!<ColorSpace> {name: linear}]\n"
)


def read_page(name):
    return (ref.ROOT / "docs" / name).read_text(encoding="utf-8")


def write_example_looks():
    for name in ("film.cube", "teal.cube", "vlog_film.cube"):
        shutil.copy("luts/nlog_to_rec709_33.cube", name)
    shutil.copy("luts/picture-controls/NIKON/CUSTOMPC/PICCON01.NCP", "Mine.NCP")
    Path("grade.cc").write_text(SATURATION_CDL, encoding="utf-8")
    Path("shots.ccc").write_text(COLLECTION, encoding="utf-8")
    Path("neutral.csv").write_text("0,0\n0.2,0.4\n0.6,0.85\n1,1\n", encoding="utf-8")


def write_example_exports():
    """Write the test chart as a host would export it in three colour spaces."""
    codes = ref.read_image("luts/nlog_chart.png") * 1023
    acescg = ref.convert(ref.load(ref.CONFIG), "nlog", "ACEScg", codes / 1023)
    ref.write_image("export.exr", ref.to_aces(codes))
    ref.write_image("chart_lin_ngamut.exr", ref.to_linear(codes))
    ref.write_image("working.exr", acescg)


def write_example_configs():
    """Write a studio's config, an OCIO 1 config, and a stand-in for Blender with its config."""
    studio_config = ref.load(ref.STUDIO_ACES1).serialize()
    for folder in ("studio", "bin/4.5/datafiles/colormanagement"):
        Path(folder).mkdir(parents=True)
        Path(folder, "config.ocio").write_text(studio_config, encoding="utf-8")
    Path("old.ocio").write_text(OCIO_1_CONFIG, encoding="utf-8")
    Path("bin", "blender.exe" if os.name == "nt" else "blender").touch(0o755)


def write_example_clips():
    """Write the page's sample picture, which shows a colour chart, as three cameras record it."""
    codes = ref.read_image(ref.ROOT / "src/nlog_ocio/page/web/sample.jpg")[::2, ::2] * 1023
    write_clip("DSC_0001.MOV", [codes] * 3, "h265")
    Path("card").mkdir()
    shutil.copy("DSC_0001.MOV", "card")

    linear = ref.to_linear(codes)
    sony_linear = ref.colour.RGB_to_RGB(linear, "ITU-R BT.2020", "S-Gamut3.Cine")
    write_clip("A001.MXF", [1023 * ref.colour.models.log_encoding_SLog3(sony_linear)], "dnxhr")
    apple_log = ref.colour.models.log_encoding_AppleLogProfile(linear)
    write_clip("IMG_0001.MOV", [1023 * apple_log], "h265")


@pytest.fixture
def example_files(cli, rendered_once, tmp_path, monkeypatch):
    """Put the files that the manual's examples name into the current folder."""
    for folder in ("ocio", "luts"):
        shutil.copytree(ref.ROOT / folder, folder)
    write_example_looks()
    write_example_exports()
    write_example_configs()
    write_example_clips()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))


@pytest.mark.parametrize("page", PAGES_WITH_COMMANDS, ids=lambda page: page.name)
def test_commands(cli, example_files, page):
    for _, *arguments in commands(page, "nlog-ocio"):
        if arguments[0] == "install":
            arguments += ["--dest", "installed"]
        outcome = cli(*arguments)
        assert outcome.out or "--quiet" in arguments


@for_every_page
def test_commands_can_be_pasted_into_zsh_and_powershell(page):
    for language in ("sh", "bat", "powershell"):
        for line in "".join(blocks(page, language)).splitlines():
            assert "&&" not in line
            assert not re.search(r"(^|\s)#(\s|$)", line)


@pytest.mark.parametrize(
    ("page", "first_flag"), [("bake.md", "--look"), ("false-colour.md", "--false-colour")]
)
def test_the_flags_in_tables(cli, example_files, page, first_flag):
    examples = re.findall(rf"`({first_flag} [^`]*)` \|", read_page(page))
    assert len(examples) > 4
    for example in examples:
        cli("bake", "a.cube", *shlex.split(example), "--size", 5, "--no-fit", "--quiet")


def test_the_clipping_levels_follow_from_the_cameras_published_maximums():
    rows = re.findall(r"\| (\d+) \| `(.*--clip-stops ([\d.]+))`", read_page("false-colour.md"))
    assert len(rows) == 5
    for maximum_8_bit, flags, clip_stops in rows:
        signal = int(maximum_8_bit) / 255
        if "rl3g10" in flags:
            linear = (10 ** (signal / 0.224282) - 1) / 155.975327 - 0.01
        else:
            linear = ref.to_linear(signal * 1023)
        assert 0 <= math.log2(linear / 0.18) - float(clip_stops) < 0.1


def test_the_python_page_runs_and_names_every_export(example_files):
    exec("\n".join(blocks(ref.ROOT / "docs/python.md", "python")), {})
    for name in nlog_ocio.__all__:
        assert re.search(rf"`{name}\b", read_page("python.md"))


def test_every_export_has_a_docstring_that_names_its_arguments():
    for name in nlog_ocio.__all__:
        exported = getattr(nlog_ocio, name)
        assert name in dir(nlog_ocio)
        assert exported.__doc__, name
        if name != "NLogError":
            for argument in inspect.signature(exported).parameters:
                assert re.search(rf"\b{argument}\b", exported.__doc__), (name, argument)


def heading_anchors(page):
    """Return the link anchors that GitHub makes from a page's headings."""
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@for_every_page
def test_links_and_shipped_paths_exist(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            assert anchor in heading_anchors(target), file
    for path in re.findall(r"`((?:luts|ocio|tests|benchmarks)/[^`*]*)`", text):
        assert (ref.ROOT / path).exists()


def test_every_flag_is_documented():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    # Match whole flags, so that `--look-space` does not count as a mention of `--look`.
    documented = set(re.findall(r"(?<![\w-])--?\w[\w-]*", manual))
    for parser in all_parsers(make_parser()):
        flags = set(flags_of(parser, include_hidden=False)) - {"-h"}
        assert flags - documented == set(), parser.prog


def test_the_legend_names_every_band():
    for band in false_colour.BANDS:
        assert f"| {band.name} |" in read_page("false-colour.md")
