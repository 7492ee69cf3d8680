"""`match --reference` with a finished picture, and with another maker's log footage."""

import re

import numpy as np
import pytest
import reference as ref
from charts import Shot, a_camera, corrected, differences, published

CHART = published()
SHOT = Shot(CHART, step=30, size=(240, 180))
CORNERS = (*SHOT.by_hand(), *SHOT.by_hand("--reference-corners"))


def match_to(cli, reference, *options, camera=None, corners=CORNERS):
    SHOT.write("a.tif", camera)
    return cli("match", "a.tif", "a.clf", "--reference", reference, *corners, *options)


def test_a_finished_picture_can_only_be_the_reference(cli):
    ref.write_image("b_rec709.tif", ref.video_view(ref.to_code(SHOT.linear)))
    cli.refuses("match", "b_rec709.tif", "a.cube", saying=["finished", "--reference"])


def test_a_shot_needs_no_correction_to_match_its_own_video_picture(cli):
    ref.write_image("b_rec709.tif", ref.video_view(ref.to_code(SHOT.linear)))
    outcome = match_to(cli, "b_rec709.tif", corners=())
    assert 'through the view "Video"' in outcome.out and "No correction is needed" in outcome.out
    assert outcome.err == ""


@pytest.mark.parametrize("name", ["b_rec709.tif", "b_srgb.tif"])
def test_a_known_camera_is_undone_through_the_video_view(cli, name):
    camera = a_camera(3, mixing=0.02)
    ref.write_image(name, ref.video_view(ref.to_code(SHOT.linear)))
    outcome = match_to(cli, name, "--json", camera=camera)
    assert (outcome.json["view"], outcome.err) == ("Video", "")
    assert differences(corrected("a.clf", CHART @ camera.T), CHART).mean() < 0.2


def test_the_view_that_is_given_is_the_one_compared_through(cli):
    camera = a_camera(4)
    ref.write_image("b_rec709.tif", ref.rec709_view(ref.to_code(SHOT.linear)))
    report = match_to(cli, "b_rec709.tif", "--view", ref.REC709_VIEW, "--json", camera=camera).json
    assert report["view"] == ref.REC709_VIEW
    assert report["matrix"] @ camera == pytest.approx(np.eye(3), abs=0.01)


def test_an_hdr_reference_is_compared_through_an_hdr_view(cli):
    camera = a_camera(5)
    display = "Rec.2100-HLG - Display"
    config = ref.load(ref.CONFIG)
    aces = ref.to_aces(ref.to_code(SHOT.linear))
    ref.write_image(
        "b.tif", ref.view(config, "aces", display, config.getDefaultView(display), aces)
    )
    report = match_to(cli, "b.tif", "--reference-from", display, "--json", camera=camera).json
    assert "HDR" in report["view"]
    assert report["matrix"] @ camera == pytest.approx(np.eye(3), abs=0.01)


def test_another_tone_curve_is_not_blamed_on_the_light_and_the_advice_helps(cli):
    steeper = 0.18 * (SHOT.linear / 0.18) ** 1.25
    ref.write_image("b_rec709.tif", ref.video_view(ref.to_code(steeper)))
    warning = match_to(cli, "b_rec709.tif", camera=a_camera(6)).err
    assert "tone curve" in warning and warning.count("\n") == 1
    contrast = float(re.search(r"--contrast (\d\.\d+)", warning)[1])
    assert contrast == pytest.approx(1.25, abs=0.02)

    assert match_to(cli, "b_rec709.tif", "--contrast", contrast, camera=a_camera(6)).err == ""
    matched = corrected("a.clf", CHART @ a_camera(6).T)
    assert differences(matched, 0.18 * (CHART / 0.18) ** 1.25).mean() < 0.4


def test_an_apple_log_reference(cli):
    camera = a_camera(8)
    warmer = np.array([1.2, 1, 0.8])
    ref.write_image("b.tif", ref.colour.models.log_encoding_AppleLogProfile(SHOT.linear * warmer))
    assert match_to(cli, "b.tif", "--reference-from", "Apple Log", camera=camera).err == ""
    assert differences(corrected("a.clf", CHART @ camera.T), CHART * warmer).mean() < 0.2


@pytest.mark.parametrize("shape", [(2, 3), (3, 4), (16, 20)])
def test_charts_of_few_and_of_many_patches(cli, shape):
    colours = np.random.default_rng(9).uniform(0.05, 0.7, (shape[0] * shape[1], 3))
    shot = Shot(colours, shape, step=12, size=(280, 240))
    camera = np.diag([1.3, 1, 0.7])
    shot.write("b.tif", seed=1)
    options = ("--reference", "b.tif", "--grid", f"{shape[0]}x{shape[1]}", *shot.by_hand())
    options += (*shot.by_hand("--reference-corners"),)
    assert cli("match", shot.write("a.tif", camera), "a.clf", *options).err == ""
    assert differences(corrected("a.clf", colours @ camera), colours).mean() < 0.3


@pytest.mark.parametrize("name", ["b.tif", "b_rec709.tif"])
@pytest.mark.parametrize("seed", range(3))
def test_a_reference_with_other_colours_is_refused_or_called_unreliable(cli, name, seed):
    signals = np.random.default_rng(seed).uniform(0.2, 0.95, (24, 3))
    ref.write_image(name, Shot(signals, step=30, size=(240, 180)).linear.clip(0.15))
    SHOT.write("a.tif")
    outcome = cli("match", "a.tif", "a.clf", "--reference", name, *CORNERS, status=None)
    assert outcome.status == 2 or "unreliable" in outcome.err


def test_a_reference_that_was_only_assumed_to_be_nlog_is_suspected_first(cli):
    ref.write_image("b.tif", ref.colour.models.log_encoding_AppleLogProfile(SHOT.linear))
    first_warning = match_to(cli, "b.tif").err.splitlines()[0]
    assert "b.tif" in first_warning
    assert "--reference-from" in first_warning


def test_a_patch_that_is_covered_in_the_reference_names_the_reference(cli):
    covered = Shot(CHART, step=30, size=(240, 180))
    covered.linear[(covered.u > 5) & (covered.v > 2.6)] = [0.33, 0.2, 0.14]
    warning = match_to(cli, covered.write("b.tif")).err
    assert "b.tif: The patch" in warning
    assert "a.tif" not in warning
