"""How lut-maker.html reads, recognises and applies a .cube file that the user opens."""

from pathlib import Path

import numpy as np
import pytest
import reference as ref
from browser import in_all_browsers
from looks import CORNERS, PROBES, look
from page_helpers import ACES_VIEW, assert_matches_bake

pytestmark = pytest.mark.hosts


def mix_channels(rgb):
    return (rgb**2 + 0.3 * rgb[:, ::-1] * rgb[:, [1]]) / 1.3


def video_view(signal):
    return ref.video_view(1023 * signal)


def s_curve(signal):
    return signal**2 * (3 - 2 * signal)


def dark_aces_rendering(signal):
    one_stop_under = ref.to_code(ref.to_linear(1023 * signal) / 2)
    return 0.1 + 0.9 * ref.rec709_view(one_stop_under)


def faded_warm_look(signal):
    return 0.1 + 0.8 * (signal + s_curve(signal)) / 2 * [1.05, 1, 0.9]


def warm_log_grade(signal):
    return ref.to_code(ref.to_linear(1023 * signal) * [1.4, 1.2, 1]) / 1023


def assert_file_holds_the_test_look(maker, path):
    maker.open("size=17").load(path)
    maker.click("[name=look-kind][value=display]")
    assert ref.through(maker.download(), PROBES) == pytest.approx(look(PROBES), abs=2e-6), path


@pytest.mark.parametrize(
    ("fragment", "look_space"),
    [
        ("", ""),
        (f"{ACES_VIEW}&exposure=1&white-balance=5000&in-levels=legal", ""),
        ("from=log3g10&size=17", "stretched"),
    ],
)
@pytest.mark.parametrize("kind", ["display", "log", "rec709"])
def test_a_look_is_applied_as_bake_applies_it(maker, cli, kind, fragment, look_space):
    name = "My film é.cube"
    ref.write_cube(name, mix_channels, 12)
    maker.open(fragment).load(name)
    if not look_space:
        assert maker.look_kind() == "display"
    maker.set("lookSpace", look_space)
    maker.click(f"[name=look-kind][value={kind}]")
    assert_matches_bake(maker, cli)
    should_clip = fragment != "" and kind != "rec709"
    assert ("clips the top" in maker.text("look-note")) == should_clip

    # The link asks for the file again, and then restores the same settings.
    command = maker.command()
    maker.open(maker.fragment())
    assert name in maker.text("look-note")
    assert maker.load(name).command() == command


def test_the_sample_dialects_are_read_or_refused(maker):
    expected_errors = {
        "bad-huge-size": "129",
        "bad-nan": "NaN",
        "bad-truncated": "rows",
        "video-range-flags": "LUT_IN_VIDEO_RANGE",
    }
    for path in ref.samples("cube-dialects").glob("*.cube"):
        if path.stem in expected_errors:
            maker.open().load(path)
            assert expected_errors.pop(path.stem) in maker.text("message")
            assert "--look" not in maker.command()
        else:
            assert_file_holds_the_test_look(maker, path)
    assert expected_errors == {}


def test_other_encodings_and_spellings_are_read(maker):
    rows = "".join(f"{red} {green} {blue}\n" for red, green, blue in look(CORNERS))
    text = 'BMD_TITLE "Forêt, <b>1.2"\nLUT_3D_SIZE 2\n' + rows
    for contents in (
        text.encode("utf-16"),
        text.replace("\n", "\r").lower().encode("latin-1"),
        text.replace(".", ",").replace(" ", "\t").encode("utf-16-be"),
        b"LUT_1D_SIZE 2 # entries\nDOMAIN_MAX 2 2 2\n0 0 0.25\n1 2 1.25",
    ):
        Path("a.cube").write_bytes(contents)
        assert_file_holds_the_test_look(maker, "a.cube")


@pytest.mark.parametrize(
    ("function", "kind"),
    [
        pytest.param(lambda x: video_view((64 + 876 * x) / 1023), "display", id="stretched"),
        pytest.param(lambda x: (64 + 876 * video_view(x)) / 1023, "display", id="legal"),
        pytest.param(lambda x: 0.13 + 0.8 * video_view(x), "display", id="faded"),
        pytest.param(dark_aces_rendering, "display", id="dark"),
        pytest.param(s_curve, "rec709", id="contrast"),
        pytest.param(faded_warm_look, "rec709", id="faded look"),
        pytest.param(warm_log_grade, "log", id="grade"),
    ],
)
def test_the_kind_of_a_look_is_guessed_from_its_values(chromium, function, kind):
    chromium.open().load(ref.write_cube("a.cube", function, 33))
    assert chromium.look_kind() == kind
    assert "guess" in chromium.text("look-why")


@in_all_browsers
def test_our_own_luts_are_recognised_by_their_headers(maker, cli):
    codes = np.array([[372] * 3, [500, 400, 350]])
    maker.open().load(ref.LUTS / "nlog_stretched_to_rec709_video_33.cube")
    output = ref.through(maker.download(), codes / 1023)
    assert output == pytest.approx(ref.video_view(codes), abs=0.01)
    assert "header" in maker.text("look-why")

    for options, kind in (
        ("--to nlog --saturation 1.2", "log"),
        ("--from rec709 --to rec709", "rec709"),
    ):
        cli("bake", "a.cube", *options.split(), "--size", 9, "--no-fit")
        assert maker.load("a.cube").look_kind() == kind

    maker.load(ref.LUTS / "nlog_to_pq_33.cube")
    assert "cannot use this LUT" in maker.text("look-why")


def test_a_look_in_a_link_blocks_the_download_until_it_is_opened_or_removed(maker):
    maker.open("view=Video&look=a.cube&look-space=rec709").type("exposure", "1")
    maker.click("#download")
    assert "look=a.cube&look-space=rec709" in maker.fragment()
    assert "No LUT" in maker.text("message")

    maker.click("#remove-look")
    assert "look" not in maker.fragment()
    assert maker.download().exists()
