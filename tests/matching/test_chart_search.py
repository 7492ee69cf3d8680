"""Finding the chart: small in a wide shot, late in a clip, beside another, or not there at all."""

import numpy as np
import pytest
import reference as ref
from charts import Shot, published
from clips import write_clip

import nlog_ocio

CHART = published()


def wall(width, height):
    y, x = np.indices((height, width), dtype=np.float32)
    return (0.15 + 0.08 * np.sin(x / 500) * np.cos(y / 400))[..., None] * np.float32([1.05, 1, 0.9])


def paste(picture, shot, left, top):
    """Put the shot's card into the picture, and return its corners there."""
    on_card = (np.abs(shot.u - 2.5) < 3.2) & (np.abs(shot.v - 1.5) < 2.2)
    height, width = on_card.shape
    picture[top : top + height, left : left + width][on_card] = shot.linear[on_card]
    return np.add(shot.corners, (left, top))


def write_still(path, picture):
    noise = 2 * np.random.default_rng(0).standard_normal(picture.shape, dtype=np.float32)
    return ref.write_image(path, (ref.to_code(picture) + noise) / 1023, "uint16")


def test_a_chart_130_pixels_wide_is_found_in_uhd(cli):
    picture = wall(3840, 2160)
    corners = paste(picture, Shot(CHART, degrees=20, step=130 / 6.4, size=(200, 200)), 2900, 400)
    outcome = cli("match", write_still("a.tif", picture), "a.clf", "--json")
    assert outcome.json["corners"] == pytest.approx(corners, abs=2)
    assert outcome.err == ""


def test_a_second_chart_is_mentioned_with_corners_that_select_it(cli):
    picture = wall(1280, 720)
    larger = paste(picture, Shot(CHART, size=(400, 300)), 50, 50)
    smaller = paste(picture, Shot(CHART / 2, degrees=-10, step=14, size=(140, 110)), 900, 500)
    outcome = cli("match", write_still("a.tif", picture), "a.clf", "--json")
    assert outcome.json["corners"] == pytest.approx(larger, abs=3)
    assert "another ColorChecker" in outcome.err

    corners = outcome.err.strip().removesuffix(".").split()[-4:]
    report = cli("match", "a.tif", "a.clf", "--corners", *corners, "--json").json
    assert report["corners"] == pytest.approx(smaller, abs=2)
    assert report["exposure"] == pytest.approx(1, abs=0.02)


def test_later_frames_are_searched_unless_a_frame_is_given(cli):
    empty = ref.to_code(wall(320, 240))
    with_chart = ref.to_code(Shot(CHART, step=30, size=(320, 240)).linear)
    write_clip("a.mov", [empty, empty, with_chart, empty])
    assert "measured in frame 3" in cli("match", "a.mov", "a.clf").out
    result = nlog_ocio.match(write_clip("b.mov", [with_chart]), "b.clf", reference="a.mov")
    assert (result.frame, result.reference_frame) == (1, 3)

    cli.refuses("match", "a.mov", "c.clf", "--frame", 1, saying="No ColorChecker was found.")
    write_clip("empty.mov", [empty, empty])
    cli.refuses("match", "empty.mov", "c.clf", saying=["empty.mov", "2 frames", "--frame"])


@pytest.mark.parametrize("name", ["Desk", "MtTamWest"])
def test_no_chart_is_found_in_a_photograph_without_one(cli, name):
    ref.write_image("a.tif", ref.photo(name, width=960) / 1023)
    cli.refuses("match", "a.tif", "a.clf", saying="No ColorChecker")
