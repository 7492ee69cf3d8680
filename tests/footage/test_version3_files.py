"""Files that release 0.3.0 wrote are still recognised. See tests/version3/README.md."""

import shutil
from pathlib import Path

import pytest
import reference as ref
from reference import read_image, tree

from nlog_ocio.lut.table import LutHeader

FIXTURES = Path(__file__).parent.parent / "version3"
# The options with which 0.3.0 wrote each kind of output.
MOVIE = ("--out", "converted/{name}.mp4", "--view", "Video")
PLATES = ("--out", "converted/{name}.####.exr")
STILL = ("--out", "converted/{name}.png", "--frames", 1, "--to", "nlog", "--out-levels", "legal")
each_output = pytest.mark.parametrize(
    "options", [MOVIE, PLATES, STILL], ids=["movie", "plates", "still"]
)


@pytest.fixture(autouse=True)
def copy_of_fixtures(cli):
    shutil.copytree(FIXTURES, ".", dirs_exist_ok=True)


@each_output
def test_the_same_clip_may_be_converted_over_them(cli, options):
    before = tree("converted")
    assert cli("convert", "monday", *options).err == ""
    assert tree("converted") != before
    assert tree("converted").keys() == before.keys()


@each_output
@pytest.mark.parametrize("resume", [[], ["--skip-existing"]])
def test_a_different_clip_may_not_be_converted_over_them(cli, options, resume):
    before = tree("converted")
    cli.refuses("convert", "tuesday", *options, *resume, saying=["another source", "--force"])
    assert tree("converted") == before


@each_output
def test_skip_existing_writes_them_again_once_and_says_so(cli, options):
    first_run = cli("convert", "monday", *options, "--skip-existing")
    assert "1 written" in first_run.out
    assert "0.3.0 were written again" in first_run.err

    second_run = cli("convert", "monday", *options, "--skip-existing")
    assert "1 skipped" in second_run.out
    assert second_run.err == ""


@pytest.mark.parametrize("resume", [[], ["--skip-existing"]])
def test_their_frames_are_not_mixed_with_new_ones_silently(cli, resume):
    warnings = cli("convert", "monday", *PLATES, "--frames", 1, *resume).err
    assert "mixed" in warnings
    assert "DSC_0001.0002.exr" in warnings


@pytest.mark.parametrize(
    ("name", "space"),
    [
        ("DSC_0001.mp4", ref.REC1886),
        ("DSC_0001.####.exr", "ACES2065-1"),
        ("DSC_0001.png", "Nikon N-Log"),
    ],
)
def test_their_colour_space_is_read_back(cli, name, space):
    assert cli("inspect", f"converted/{name}", "--json").json["space"] == space


def test_the_legal_range_of_the_still_is_read_back(cli):
    cli("convert", "converted/DSC_0001.png", "--out", "a.exr")
    assert read_image("a.exr") == pytest.approx(0.18, abs=1e-3)


def test_the_frame_rate_of_the_plates_is_read_back(cli):
    cli("convert", "converted/DSC_0001.####.exr", "--out", "a.mov")
    for name in ("converted/DSC_0001.####.exr", "a.mov"):
        assert float(cli("inspect", name, "--json").json["rate"]) == 25


def test_the_input_space_in_the_header_of_the_lut_is_read_back(cli):
    assert LutHeader.input_of("look.cube") == "ACEScct"

    def plate_with_look(*options):
        # The look leaves greys alone, so the white balance first gives the clip a colour.
        recipe = ("--white-balance", 3200, "--look", "look.cube", *options)
        cli("convert", "monday", "--frames", 1, "--out", "a.exr", *recipe)
        return read_image("a.exr")

    from_header = plate_with_look()
    assert from_header == pytest.approx(plate_with_look("--look-space", "ACEScct"))
    assert from_header != pytest.approx(plate_with_look("--look-space", "nlog"), rel=0.01)
