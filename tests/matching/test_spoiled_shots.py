"""`match` on spoiled charts: it keeps the fault out of the correction, and names its cause."""

from pathlib import Path

import numpy as np
import pytest
import reference as ref
from charts import Shot, a_camera, corrected, differences, left_out_patches, published
from spoiled_charts import write_spoiled_shot

import nlog_ocio

CHART = published()
CHART_AND_GREY = np.vstack([CHART, np.full(3, 0.18)])
CAMERA = np.diag([1.15, 1, 0.8]) @ [[0.9, 0.07, 0.03], [0.04, 0.92, 0.04], [0.02, 0.1, 0.88]]
SKIN = np.array([0.33, 0.2, 0.14])


def small_shot(colours=CHART):
    return Shot(colours, step=30, size=(240, 180))


def run_match(cli, shot, *options, **how_written):
    return cli("match", shot.write("a.tif", **how_written), "a.clf", *shot.by_hand(), *options)


def true_error(camera):
    """Return the mean CIEDE2000 that a.clf leaves on an evenly lit chart, or that on 18% grey."""
    errors = differences(corrected("a.clf", CHART_AND_GREY @ camera.T), CHART_AND_GREY)
    return max(errors[:-1].mean(), errors[-1])


def test_a_true_camera_needs_no_correction(cli):
    outcome = run_match(cli, small_shot())
    assert "No correction is needed" in outcome.out
    assert outcome.err == ""
    assert true_error(np.eye(3)) < 0.01


def test_a_tenth_of_a_stop_is_still_corrected(cli):
    camera = np.eye(3) * 2**0.1
    report = run_match(cli, small_shot(), "--json", camera=camera).json
    assert report["correction_needed"] and report["reliable"]
    assert report["exposure"] == pytest.approx(-0.1, abs=0.005)


@pytest.mark.parametrize(
    "reflection",
    [
        lambda u, v: 0.06 * (u + 1) / 7 * np.ones(3),
        lambda u, v: 0.05 * (4 - v) / 5 * np.array([0.8, 1, 1.3]),
        lambda u, v: 0.06 * np.exp(-((u - 4) ** 2 + (v - 2) ** 2) / 8) * np.ones(3),
    ],
    ids=["from the side", "blue from above", "round"],
)
def test_glare_is_named_and_kept_out(cli, reflection):
    shot = small_shot()
    shot.linear += reflection(shot.u[..., None], shot.v[..., None])
    outcome = run_match(cli, shot, "--json", camera=CAMERA)
    assert "glare" in outcome.err and outcome.err.count("\n") == 1
    assert true_error(CAMERA) < 0.5


@pytest.mark.parametrize("direction", [(0, 1), (1, 0), (-0.6, -0.6)])
def test_coloured_bounce_light_is_named_and_balanced_for_the_centre(cli, direction):
    shot = small_shot()
    nearness = 0.5 + direction[0] * (shot.u - 2.5) / 6 + direction[1] * (shot.v - 1.5) / 4
    green = np.array([0.03, 0.12, 0])
    shot.linear *= 1 + nearness[..., None] ** 2 * green
    outcome = run_match(cli, shot, camera=CAMERA)
    assert "uneven in colour" in outcome.err and outcome.err.count("\n") == 1
    assert true_error(CAMERA * (1 + green / 4)) < 0.4


def test_a_covered_grey_row_leaves_the_white_balance_to_the_other_patches(cli):
    shot = small_shot()
    shot.linear[shot.v > 2.55] = SKIN
    outcome = run_match(cli, shot, "--json", camera=CAMERA)
    assert list(left_out_patches(outcome.json).values()) == ["covered"] * 6
    assert "white balance was taken from the other patches" in outcome.err
    assert true_error(CAMERA) < 0.3


@pytest.mark.parametrize("light", [(0.9, 0.92, 0.96), (0.4, 0.45, 0.55)])
def test_a_shaded_grey_row_leaves_the_white_balance_to_the_other_patches(cli, light):
    shot = small_shot()
    shot.linear[shot.v > 2.5] *= light
    outcome = run_match(cli, shot, "--json", camera=CAMERA)
    assert "grey row is shaded" in outcome.err
    assert "covered" not in left_out_patches(outcome.json).values()
    assert true_error(CAMERA) < 0.3


@pytest.mark.parametrize(("patch", "change"), [(13, (2, 0.8, 1)), (18, (0.6, 0.6, 0.6))])
def test_a_wrong_patch_is_not_called_covered_or_clipped_without_evidence(cli, patch, change):
    colours = CHART.copy()
    colours[patch] *= change
    report = run_match(cli, small_shot(colours), "--json", camera=CAMERA).json
    assert report["patches"][patch]["left_out"] == "does not fit"
    assert len(left_out_patches(report)) == 1
    assert true_error(CAMERA) < 0.3


def test_a_chart_that_cannot_settle_the_correction_is_called_unreliable(cli):
    stains = np.exp(np.random.default_rng(5).normal(0, 0.16, CHART.shape))
    outcome = run_match(cli, small_shot(CHART * stains), "--json", camera=CAMERA)
    assert "unreliable" in outcome.err
    assert not outcome.json["reliable"]


@pytest.mark.parametrize("stops", [-1, 0, 2])
def test_a_legal_range_copy_is_told_from_flare(cli, stops):
    shot = small_shot()
    camera = CAMERA * 2.0**stops
    full_range = ref.read_image(shot.write("full.tif", camera))
    ref.write_image("legal.tif", (64 + 876 * full_range) / 1023, "uint16")
    outcome = cli("match", "legal.tif", "a.clf", *shot.by_hand(), "--json")
    assert "--range legal" in outcome.err and outcome.err.count("\n") == 1
    assert not outcome.json["reliable"]
    assert cli("match", "legal.tif", "a.clf", *shot.by_hand(), "--range", "legal").err == ""
    assert true_error(camera) < 0.2

    shot.linear += 0.012
    warnings = run_match(cli, shot, camera=camera).err
    assert "Flare" in warnings and "range" not in warnings


def test_other_mistakes_of_range_name_their_option(cli):
    shot = small_shot()
    full_range = ref.read_image(shot.write("full.tif"))
    ref.write_image("legal.tif", (64 + 876 * full_range) / 1023, "uint16")
    ref.write_image("stretched.tif", (1023 * full_range - 64) / 876, "uint16")
    corners = shot.by_hand()
    assert "--range full" in cli("match", "full.tif", "a.clf", *corners, "--range", "legal").err

    reference = ("--reference", "legal.tif", *shot.by_hand("--reference-corners"))
    warning = cli("match", "full.tif", "a.clf", *corners, *reference).err
    assert "legal.tif" in warning and "--reference-range legal" in warning

    stretched = cli("match", "stretched.tif", "a.clf", *corners).err.split('"')[1]
    outcome = cli("match", "stretched.tif", "a.clf", *corners, "--from", stretched)
    assert outcome.err == "" and "No correction is needed" in outcome.out


def test_a_clipped_lamp_is_warned_of_and_stays_neutral_with_the_option(cli):
    shot = small_shot()
    shot.linear[:15, 80:160] = 100
    tungsten = {"camera": np.diag([3.2, 2, 0.9]), "ceiling": 900}
    assert "--clip-code 900" in run_match(cli, shot, **tungsten).err
    assert np.ptp(ref.through("a.clf", [[900 / 1023] * 3])) > 0.1

    assert run_match(cli, shot, "--clip-code", 900, **tungsten).err == ""
    assert np.ptp(ref.through("a.clf", [[900 / 1023] * 3])) < 1e-3
    assert true_error(tungsten["camera"]) < 0.2


def test_an_exposure_correction_alone_does_not_warn_of_clipping(cli):
    shot = small_shot()
    shot.linear[:15, 80:160] = 100
    assert run_match(cli, shot, camera=2 * np.eye(3), ceiling=900).err == ""


def test_the_same_shot_always_gives_the_same_lut(cli):
    run_match(cli, small_shot(), camera=a_camera(7), noise=6)
    first = Path("a.clf").read_bytes()
    run_match(cli, small_shot(), camera=a_camera(7), noise=6)
    assert Path("a.clf").read_bytes() == first


@pytest.mark.parametrize("number", range(24))
def test_a_random_shot_is_never_made_worse_without_a_warning(tmp_path, number):
    """These are the first shots of benchmarks/matching.py."""
    shot = write_spoiled_shot(tmp_path / "shot.tif", 101, number)
    result = nlog_ocio.match(shot.path, tmp_path / "a.clf", corners=shot.corners)
    warnings = [note for note in result.notes if note not in result.lut.notes]
    assert warnings or not shot.is_harmed_by(result.matrix)
    if not shot.faults:
        assert warnings == []
        assert shot.true_error(result.matrix) < 1.5
