"""`nlog-ocio list`, and how the names in it are looked up."""

import pytest
import reference as ref

from nlog_ocio.config import lookup, signal_kinds

OUR_CONFIG = lookup.open_config(None)


@pytest.mark.parametrize("options", [[], ["--config", ref.STUDIO_ACES1]], ids=["ours", "studio"])
def test_nikon_comes_first_and_nothing_is_left_out(cli, options):
    lines = [line.strip() for line in cli("list", *options).out.splitlines()]
    assert lines[1] == "Input/Nikon"
    assert lines[2].split() == ["Nikon", "N-Log", "nlog"]

    listing = cli("list", *options, "--json").json
    grouped = [name for family in listing["families"].values() for name in family]
    assert sorted(grouped) == sorted(listing["spaces"])
    for name in listing["spaces"]:
        assert any(line.startswith(name) for line in lines), name
    for display, views in listing["displays"].items():
        assert {display, *views} <= set(lines)
    assert lines.count("Un-tone-mapped") == 1


@pytest.mark.parametrize(
    ("display", "view", "expected"),
    [
        (None, None, (ref.REC1886, ref.REC709_VIEW)),
        (None, "video", (ref.REC1886, "Video")),
        (None, "Video (colorimetric)", (ref.REC1886, "Video (colorimetric)")),
        ("srgb", None, ("sRGB - Display", ref.REC709_VIEW)),
        ("P3-D65 - Display", "Video", ("Gamma 2.6 P3-D65 - Display", "Video")),
    ],
)
def test_which_view_is_meant(display, view, expected):
    assert signal_kinds.find_view(OUR_CONFIG, display, view) == expected


@pytest.mark.parametrize(
    ("view", "display"),
    [
        ("ACES 2.0 - SDR 100 nits (P3 D65)", "Display P3 - Display"),
        ("ACES 2.0 - HDR 1000 nits (P3 D65)", "Rec.2100-PQ - Display"),
        ("ACES 2.0 - HDR 1000 nits (Rec.2020)", "Rec.2100-PQ - Display"),
        ("ACES 1.1 - HDR Video (1000 nits & Rec.2020 lim)", "Rec.2100-PQ - Display"),
    ],
)
def test_a_released_view_without_a_display_keeps_its_display(view, display):
    assert signal_kinds.find_view(OUR_CONFIG, None, view) == (display, view)


def test_the_studio_style_name_of_n_log():
    assert lookup.find_space(OUR_CONFIG, "N-Log N-Gamut").getName() == "Nikon N-Log"
