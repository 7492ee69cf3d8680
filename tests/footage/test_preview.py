"""The sheet that `preview` draws for one input. Contact sheets are tested in test_spaces.py."""

from pathlib import Path

import numpy as np
import reference as ref
from clips import write_clip
from reference import read_image, to_code, write_image

import nlog_ocio


def share_of_colour(sheet, colour):
    """Return the share of the sheet that is within one 8-bit step of this colour."""
    return np.mean(np.abs(sheet - colour).max(axis=-1) < 1.1 / 255)


def write_ramp(path):
    codes = to_code(0.18 * 2 ** np.linspace(-8, 6, 256))
    return write_image(path, np.broadcast_to(codes[:, None], (128, 256, 3)) / 1023)


def test_each_panel_shows_the_right_colour(cli):
    codes = np.array([500, 430, 380])
    write_clip("a.mov", [np.full((72, 128, 3), 200), np.tile(codes, (72, 128, 1))], "lossless12")
    ref.write_cube("my é.cube", lambda rgb: rgb[:, ::-1])
    options = ("--frame", 2, "--lut", "my é.cube", "--view", "Un-tone-mapped", "--exposure", -1)
    cli("preview", "a.mov", "a.png", *options, "--clip-code", 480)

    darker = to_code(ref.to_linear(codes) / 2)
    config = ref.load(ref.CONFIG)
    expected_colours = {
        "as recorded": codes / 1023,
        "Video": ref.video_view(darker),
        "ACES 2.0": ref.rec709_view(darker),
        "the recipe": ref.view(config, "nlog", ref.REC1886, "Un-tone-mapped", darker / 1023),
        "the LUT": darker[::-1] / 1023,
        "false colour": [1, 0, 0],
    }
    sheet = read_image("a.png")
    for panel, colour in expected_colours.items():
        assert share_of_colour(sheet, colour) > 0.07, panel


def test_the_function_reports_its_panels(cli):
    path = write_ramp("a.tif")
    *pictures, waveform = nlog_ocio.preview(path, "a.jpg").panels
    assert pictures == ["As recorded", "Video", "ACES 2.0", "False colour"]
    assert waveform.startswith("Waveform")
    recipe = nlog_ocio.Recipe(config=ref.STUDIO_ACES1, source="slog3_sgamut3")
    assert "ACES 1.0" in nlog_ocio.preview(path, "a.jpg", recipe).panels[1]


def test_bad_requests_are_refused(cli):
    path = write_ramp("a.tif")
    Path("b.png").write_text("a holiday picture", encoding="utf-8")
    cli.refuses("preview", path, "b.png", saying="--force")
    cli.refuses("preview", path, path, "--force", saying="never overwritten")
    cli.refuses("preview", path, "c.png", "--lut", "absent", saying="absent")
    cli.refuses("preview", path, "c.png", "--frame", 2, saying="frame 2")
    cli.refuses("preview", path, "c.mov", saying=".png")
