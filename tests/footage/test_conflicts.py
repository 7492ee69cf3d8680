"""What happens when a file's metadata, tags, name and pixels disagree."""

import numpy as np
import pytest
import reference as ref
from clips import as_nikon, flat, write_clip
from hypothesis import given
from hypothesis import strategies as st
from reference import to_code, write_image

import nlog_ocio
from nlog_ocio.footage.measuring import frame_sample, levels
from nlog_ocio.footage.picture import picture_from_rgb

FULL_RANGE = {"range": "pc", "colorspace": "bt709"}
BT2020_PRIMARIES = FULL_RANGE | {"color_primaries": "bt2020"}
BT2020_MATRIX = {"range": "pc", "colorspace": "bt2020nc"}
HLG_TAGS = BT2020_MATRIX | {"color_primaries": "bt2020", "color_trc": "arib-std-b67"}
FLARE = 0.011  # This much flare lifts N-Log's black to code value 173.


def scene_with_black(flare=0.0):
    """Return full-range N-Log code values: a third black, a third 18% grey, and a third white."""
    linear = np.repeat([0, 0.18, 0.9], 48) + flare
    return np.broadcast_to(to_code(linear)[:, None], (72, 144, 3))


@pytest.mark.parametrize(
    ("code", "tags", "evidence"),
    [
        (127, BT2020_PRIMARIES, "tagged BT.2020 and its black is at code value 127"),
        (470, BT2020_PRIMARIES, "tagged BT.2020."),
        (470, BT2020_MATRIX, "tagged BT.2020."),
        (127, FULL_RANGE, ": its black is at code value 127"),
    ],
)
def test_an_ordinary_picture_control_does_not_hide_signs_of_nlog(cli, code, tags, evidence):
    as_nikon(flat("a.mov", code, frames=1, tags=tags), "STANDARD")
    result = cli("inspect", "a.mov", "--json")
    assert result.json["space"] == ref.REC1886
    assert evidence in result.err
    assert "--from nlog" in result.err
    assert cli("inspect", "a.mov", "--from", "nlog").err == ""


def test_every_command_says_that_a_finished_picture_looks_like_nlog(cli):
    as_nikon(flat("a.mov", 127, frames=1, tags=BT2020_PRIMARIES), "STANDARD")
    assert "--from nlog" in cli("preview", "a.mov", "a.png").err
    assert "--from nlog" in cli("convert", "a.mov", "--out", "b.png").err
    cli.refuses("convert", "a.mov", "--out", "a.exr", saying=["a.mov", "--from nlog"])
    cli.refuses("match", "a.mov", "a.cube", saying=["a.mov", "--from nlog"])


def test_a_name_does_not_hide_signs_of_nlog(cli):
    write_image("a_rec709.tif", scene_with_black() / 1023)
    assert "--from nlog" in cli("inspect", "a_rec709.tif").err


@pytest.mark.parametrize("name", ["Carrots", "Desk", "MtTamWest"])
def test_a_finished_photograph_does_not_look_like_nlog(name):
    for stops in (-3, -1, 0, 1):
        finished = ref.video_view(ref.photo(name, 256, stops))
        for stored in (finished, (64 + 876 * finished) / 1023):
            luma = frame_sample.block_luma(picture_from_rgb(1, stored))
            assert not levels.rests_on_black(luma, levels.NLOG), stops


@pytest.mark.parametrize(
    ("name", "control", "tags", "space", "option"),
    [
        ("a.mov", ("N-LOG",), HLG_TAGS, "Rec.2100-HLG - Display", "--from nlog"),
        ("a.mov", ("N-Log", "NEUTRAL"), BT2020_PRIMARIES, "(Picture Control)", "--from nlog"),
        ("a_rec709.mov", ("N-LOG",), FULL_RANGE, "Nikon N-Log", "--from rec709"),
        ("a_nlog.mov", ("STANDARD",), FULL_RANGE, ref.REC1886, "--from nlog"),
        ("a_hlg.mov", (), FULL_RANGE | {"color_trc": "bt709"}, "HLG - Display", "--from rec709"),
    ],
)
def test_a_second_stated_space_is_named(cli, name, control, tags, space, option):
    result = cli("inspect", as_nikon(flat(name, frames=1, tags=tags), *control), "--json")
    assert result.json["space"].endswith(space)
    assert option in result.err


@pytest.mark.parametrize(
    ("name", "control", "tags"),
    [
        ("a_nlog.mov", ("N-LOG",), BT2020_PRIMARIES),
        ("a_nlog.mov", ("N-Log", "NEUTRAL"), FULL_RANGE),
        ("a_srgb.mov", ("STANDARD",), FULL_RANGE),
        ("a_hlg.mov", ("STANDARD",), HLG_TAGS),
    ],
)
def test_there_is_no_warning_when_the_evidence_agrees(cli, name, control, tags):
    assert cli("inspect", as_nikon(flat(name, frames=1, tags=tags), *control)).err == ""


def test_a_full_range_tag_wins_over_flare(cli):
    write_clip("a.mov", [scene_with_black(FLARE)])
    (report,) = nlog_ocio.inspect("a.mov", at=(72, 36))
    assert (report.levels, report.read_as, report.notes) == ("full", "full", ())
    assert "legal-range copy" in report.levels_reason
    assert report.patch.stops == pytest.approx(np.log2((0.18 + FLARE) / 0.18), abs=0.02)
    assert cli("convert", "a.mov", "--out", "a.exr").err == ""


@pytest.mark.parametrize("kind", ["still", "prores", "dnxhr", "lossless", "h264"])
def test_without_a_reliable_tag_legal_range_is_suggested_and_not_applied(cli, kind):
    codes = np.tile(scene_with_black(FLARE), (2, 2, 1))
    if kind == "still":
        path = write_image("a.tif", codes / 1023)
    else:
        tags = {"colorspace": "bt709"} if kind in ("prores", "dnxhr") else {}
        path = write_clip("a.mov", [codes], kind, tags=tags)

    (report,) = nlog_ocio.inspect(path)
    assert (report.levels, report.read_as) == ("unknown", "full")
    assert report.median_stops == pytest.approx(np.log2((0.18 + FLARE) / 0.18), abs=0.03)
    assert "add --range legal" in report.notes[-1]

    (declared,) = nlog_ocio.inspect(path, range="legal")
    assert (declared.levels, declared.read_as) == ("legal", "legal")
    (confirmed,) = nlog_ocio.inspect(path, range="full")
    assert not any("--range" in note for note in confirmed.notes)


def test_pixels_that_fill_legal_range_exactly_are_reported_despite_a_full_range_tag(cli):
    codes = np.broadcast_to(np.repeat([64, 940], 32)[:, None], (64, 64, 3))
    result = cli("inspect", write_clip("a.mov", [codes]), "--json")
    assert result.json["read_as"] == "full"
    assert "add --range legal" in result.err


@given(st.lists(st.floats(0, 1023), min_size=1, max_size=8), st.sampled_from([None, "full"]))
def test_pixels_alone_never_give_the_verdict_legal(codes, stated_range):
    for black in ([], [64, 940], [173]):
        luma = np.repeat([*black, *codes], 100)
        assert levels.judge_levels(luma, stated_range=stated_range).verdict != "legal"
