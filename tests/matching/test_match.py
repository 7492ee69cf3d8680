"""`match`, judged by putting known colours through the LUT that it writes."""

import sys
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from charts import Shot, a_camera, corrected, differences, left_out_patches, published
from clips import write_clip
from reference import read_image, through, to_code, to_linear, write_image

import nlog_ocio

CHART = published()
SURFACES = np.random.default_rng(40).uniform(0.03, 0.7, (300, 3)) @ ref.REC709_TO_2020.T


def remaining_error(path, camera, stops=0):
    """Return the mean CIEDE2000 that the LUT leaves on surfaces that are not on the chart."""
    return differences(corrected(path, 2**stops * SURFACES @ camera.T) / 2**stops, SURFACES).mean()


@pytest.mark.parametrize("seed", range(3))
def test_a_known_camera_is_undone_at_any_exposure(cli, seed):
    camera = a_camera(seed)
    shot = Shot(CHART)
    outcome = cli("match", shot.write("a.tif", camera), "a.cube", *shot.by_hand(), "--json")
    report = outcome.json
    assert (report["correction"], outcome.err, left_out_patches(report)) == ("matrix", "", {})
    assert report["before"]["mean"] == pytest.approx(
        differences(CHART @ camera.T, CHART).mean(), abs=0.05
    )
    assert report["after"]["mean"] < 0.2 < report["balanced"]["mean"]
    assert report["matrix"] @ camera == pytest.approx(np.eye(3), abs=0.01)
    assert all(remaining_error("a.cube", camera, stops) < 0.4 for stops in (-1, 0, 2))
    assert np.ptp(corrected("a.cube", [0.18 * camera.sum(axis=1)])) < 1e-3


@pytest.mark.parametrize(
    ("degrees", "tilt", "stops", "cast", "step"),
    [
        (0, 0, 0, 1, 50),
        (45, 0, -2, 1, 50),
        (90, 0.25, 2, 1, 50),
        (160, -0.25, 0, [2, 1, 0.35], 50),
        (250, 0.1, -2, [0.5, 1, 2], 50),
        (320, 0, 0, 1, 18),
        (0, 0, 0, 1, 105),
    ],
)
def test_the_chart_is_found_at_any_angle_size_exposure_and_cast(
    cli, degrees, tilt, stops, cast, step
):
    shot = Shot(CHART, degrees=degrees, tilt=tilt, step=step)
    camera = np.eye(3) * cast * 2.0**stops
    report = cli("match", shot.write("a.tif", camera), "a.clf", "--json").json
    assert report["corners"] == pytest.approx(np.array(shot.corners), abs=0.15 * step)
    assert remaining_error("a.clf", camera) < 0.2
    assert report["correction"] == "balance"


def test_a_picture_without_a_colorchecker_is_refused(cli):
    shuffled = Shot(np.random.default_rng(41).permutation(CHART))
    shuffled.write("a.tif")
    write_image("b.tif", np.full((90, 160, 3), 0.4))
    for arguments in (["a.tif"], ["b.tif"], ["a.tif", *shuffled.by_hand()]):
        cli.refuses("match", *arguments, "a.cube", saying=[arguments[0], "--corners"])
    assert not Path("a.cube").exists()


def test_given_corners_need_no_opencv_and_may_be_fractions_in_any_order(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "cv2", None)
    shot = Shot(CHART)
    cli.refuses("match", shot.write("a.tif"), "a.cube", saying=["opencv", "--corners"])
    points = [f"{x / 640},{y / 480}" for x, y in shot.corners]
    outcome = cli("match", "a.tif", "a.clf", "--corners", *points[1:], points[0], "--json")
    assert "put in order" in outcome.err
    assert outcome.json["corners"] == pytest.approx(np.array(shot.corners))


@pytest.mark.parametrize("edition", ["Before", "After"])
def test_either_edition_of_the_chart_is_recognised(cli, edition):
    shot = Shot(published(edition))
    printed = cli("match", shot.write("a.tif", a_camera(4)), "a.clf", *shot.by_hand()).out
    assert f"{edition.lower()} November 2014" in printed
    assert "only under the lighting" in printed
    assert remaining_error("a.clf", a_camera(4)) < 0.2


def lit_from_one_side(shot):
    shot.linear *= (1 + 0.14 * (shot.u - 2.5) + 0.05 * (shot.v - 1.5)).clip(0.1)[..., None]


def flared(shot):
    shot.linear += 0.025


def with_a_thumb(shot):
    shot.linear[np.hypot(shot.u - 5.3, shot.v - 1.25) < 0.85] = [0.36, 0.24, 0.18]


def all_at_once(shot):
    for spoil in (with_a_thumb, lit_from_one_side, flared):
        spoil(shot)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    ("spoil", "options", "warnings", "left_out"),
    [
        (lit_from_one_side, {}, ["uneven"], {}),
        (flared, {}, ["Flare"], {}),
        (with_a_thumb, {}, [], {"orange yellow": "covered", "cyan": "covered"}),
        (all_at_once, {}, ["uneven", "Flare"], {"orange yellow": "covered", "cyan": "covered"}),
        (None, {"noise": 14}, [], {}),
        (None, {"ceiling": 585}, [], {"white 9.5": "clipped"}),
    ],
    ids=["gradient", "flare", "thumb", "all", "noise", "clipped"],
)
def test_faults_of_the_shot_stay_out_of_the_correction(
    cli, seed, spoil, options, warnings, left_out
):
    shot = Shot(CHART)
    camera = a_camera(10 + seed)
    camera /= camera.sum(axis=1).max()
    if spoil:
        spoil(shot)
    outcome = cli("match", shot.write("a.tif", camera, seed=seed, **options), "a.clf", "--json")
    assert left_out_patches(outcome.json) == left_out
    assert all(word in outcome.err for word in (*warnings, *left_out))
    assert outcome.err.count("\n") == len(warnings) + bool(left_out)
    assert remaining_error("a.clf", camera) < 0.6


def test_patches_in_the_noise_are_left_out(cli):
    shot = Shot(CHART / 16)
    report = cli("match", shot.write("a.tif"), "a.clf", *shot.by_hand(), "--json").json
    assert left_out_patches(report)["black 2"] == "noisy"
    assert report["exposure"] == pytest.approx(4, abs=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_no_matrix_is_kept_that_does_not_help(cli, seed):
    """Each colour is off in its own way, as on a faded chart, and the camera is true."""
    fading = np.random.default_rng(seed).normal(1, 0.035, CHART.shape)
    shot = Shot(np.vstack([(CHART * fading)[:18], CHART[18:]]))
    report = cli("match", shot.write("a.tif"), "a.clf", *shot.by_hand(), "--json").json
    assert report["after"]["mean"] <= report["balanced"]["mean"]
    assert report["correction"] == "balance"
    assert remaining_error("a.clf", np.eye(3)) < 0.5


def test_any_chart_matches_another_camera_s_exposure_and_cast(cli):
    colours = SURFACES[:35]
    camera = a_camera(20)
    ours = Shot(colours, (5, 7))
    theirs = Shot(colours * [0.7, 0.6, 0.45], (5, 7), degrees=100, step=40)
    sony = ref.colour.RGB_to_RGB(theirs.linear, "ITU-R BT.2020", "S-Gamut3.Cine")
    write_image("b.tif", ref.colour.models.log_encoding_SLog3(sony))
    blank = np.full((480, 640, 3), 300)
    write_clip("a.mov", [blank, 1023 * read_image(ours.write("a.tif", camera))])
    arguments = ("--reference", "b.tif", "--reference-from", "slog3_sgamutcine", "--grid", "5x7")
    arguments += (*ours.by_hand(), *theirs.by_hand("--reference-corners"))
    cli("match", "a.mov", "a.clf", *arguments, "--frame", 2, "--sheet", "s.png")
    got = corrected("a.clf", SURFACES @ camera.T)
    assert differences(got, SURFACES * [0.7, 0.6, 0.45]).mean() < 0.2
    assert read_image("s.png").shape[1] > 1400
    cli.refuses("match", "a.mov", "b.clf", *arguments, saying="a.mov")
    cli.refuses("match", "a.mov", "b.clf", *arguments[:6], saying="--reference-corners")


def test_corners_may_be_arrays_and_need_their_reference(cli):
    shot = Shot(CHART)
    camera = a_camera(21)
    both = {"corners": np.array(shot.corners), "reference_corners": np.array(shot.corners)}
    nlog_ocio.match(shot.write("a.tif", camera), "a.clf", reference=shot.write("b.tif"), **both)
    assert differences(corrected("a.clf", SURFACES @ camera.T), SURFACES).mean() < 0.2
    cli.refuses("match", "a.tif", "b.clf", "--reference-frame", 0, saying="need --reference")


def test_the_lut_works_as_a_look_or_includes_the_view(cli):
    camera = a_camera(30)
    shot = Shot(CHART)
    shot.write("a.tif", camera)
    result = nlog_ocio.match("a.tif", "a.cube", corners=shot.corners)
    assert result.lut.measurement.error.metric == "10-bit codes"
    assert result.after.max < 0.5
    cli("convert", "a.tif", "--out", "b.png", "--look", "a.cube", "--view", "Video")
    x, y = shot.corners[2]
    wanted = ref.video_view(to_code(CHART))
    assert read_image("b.png")[y - 5 : y + 5, x - 5 : x + 5].mean((0, 1)) == pytest.approx(
        wanted[23], abs=0.005
    )
    cli("match", "a.tif", "b.spi3d", *shot.by_hand(), "--view", "Video", "--no-fit")
    assert ref.ciede2000(through("b.spi3d", to_code(CHART @ camera.T) / 1023), wanted).mean() < 0.4


def test_the_lut_gets_more_points_for_a_large_gain(cli):
    shot = Shot(CHART)
    for gains, size in (([1.1, 1, 0.9], 33), ([0.5, 0.25, 0.1], 65)):
        shot.write("a.tif", np.diag(gains))
        lut = cli("match", "a.tif", "a.cube", *shot.by_hand(), "--json").json["lut"]
        assert (lut["kind"], lut["size"]) == ("3D", size)


def test_a_3dl_lut_can_be_written(cli):
    camera = a_camera(31)
    shot = Shot(CHART)
    cli("match", shot.write("a.tif", camera), "a.3dl", *shot.by_hand())
    assert remaining_error("a.3dl", camera) < 0.4


def test_bad_options_are_refused_and_nothing_is_overwritten(cli):
    shot = Shot(CHART)
    arguments = ("match", shot.write("a.tif"), "a.cube", *shot.by_hand())
    Path("mine.png").write_text("mine", encoding="utf-8")
    cli.refuses(*arguments, "--sheet", "mine.png", saying="--force")
    cli.refuses(*arguments, "--sheet", "a.tif", "--force", saying="never overwritten")
    cli.refuses(*arguments, "--reference-frame", 2, saying="need --reference")
    cli.refuses(*arguments, "--grid", "1x900", saying="32")
    cli.refuses(*arguments[:4], "1,1", "90,90", "90,1", "1,90", saying="go round")
    cli.refuses(*arguments[:-1], "9999,1", saying="outside")
    assert not Path("a.cube").exists()


@pytest.mark.parametrize("seed", range(3))
def test_a_known_camera_is_undone_on_a_photograph(cli, seed):
    photo = ref.samples("photos") / "Carrots.exr"
    true = read_image(photo) @ np.linalg.inv(ref.CAT02).T
    camera = a_camera(seed)
    write_image("a.tif", to_code(true @ camera.T) / 1023)
    cli("match", "a.tif", "a.cube", "--reference", photo)
    assert differences(corrected("a.cube", true @ camera.T), true).mean() < 0.4


def test_a_photograph_against_the_published_chart(cli):
    report = cli("match", ref.samples("photos") / "Carrots.exr", "a.clf", "--json").json
    assert report["after"]["mean"] <= report["balanced"]["mean"] < 1.6
    assert report["flare"] > 0.01


def test_a_z_8_against_its_own_raw(cli):
    rows = np.loadtxt(ref.samples("z8-patches.csv"), delimiter=",")
    codes = ref.colour.YCbCr_to_RGB((rows[:, :3] - [0, 512, 512]) / 1023, in_legal=False) * 1023
    raw = ref.colour.RGB_to_RGB(rows[:, 3:], "REDWideGamutRGB", "ITU-R BT.2020")
    ours = Shot(to_linear(codes), (6, 8))
    theirs = Shot(raw, (6, 8))
    arguments = ("--reference", theirs.write("b.tif", noise=0), "--grid", "6x8", *ours.by_hand())
    arguments += (*theirs.by_hand("--reference-corners"), "--json")
    report = cli("match", ours.write("a.tif", noise=0), "a.clf", *arguments).json
    assert (
        report["after"]["mean"] <= 1.5 < report["balanced"]["mean"]
        and left_out_patches(report) == {}
    )
    assert differences(corrected("a.clf", to_linear(codes)), raw).mean() <= 1.5
