"""`diagnose` names the faults that these tests put into the chart without using the package."""

from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import pytest
import reference as ref
from reference import CAT02, LUTS, read_image, to_aces, to_linear, write_cube, write_image

# The shipped chart at a quarter of its size, as code values and as a correct export.
CODES = np.rint(read_image(LUTS / "nlog_chart.png")[::4, ::4] * 1023)
ACES = to_aces(CODES)
STUDIO = ref.load(ref.STUDIO_ACES2)
# This is the matrix in the manual of "Misi N-log" 1.0.0.
PUBLISHED_WRONG_MATRIX = np.array(
    [[0.62875, 0.32988, 0.04124], [0.06883, 0.91981, 0.01136], [0.01636, 0.0881, 0.89554]]
)


def exported_in(space):
    """Return the correctly decoded chart in another colour space."""
    return ref.convert(STUDIO, "aces", space, ACES)


def misread_as(space):
    """Return the export from a host that took the chart for another colour space."""
    return ref.convert(STUDIO, space, "aces", CODES / 1023)


def diagnose(cli, path, *options):
    """Return the JSON of `diagnose`, after checking that its exit status agrees with it."""
    outcome = cli("diagnose", path, "--json", *options, status=None)
    assert outcome.status == (1 if outcome.json["findings"] else 0)
    return outcome.json


def finding_codes(diagnosis):
    return [finding["code"] for finding in diagnosis["findings"]]


def assert_reported_correct(cli, path, *options):
    assert "right" in cli("diagnose", path, *options).out


@pytest.mark.parametrize(("name", "bits"), [("a.tif", 16), ("a.PNG", 16), ("a.dpx", 10)])
def test_the_chart_holds_exact_code_values(cli, name, bits):
    cli("chart", name, "--width", 320)
    cli("chart", name, "--width", 640)  # Our own chart may be overwritten without --force.
    assert oiio.ImageBuf(name).nativespec().get_int_attribute("oiio:BitsPerSample", 16) == bits
    codes = read_image(name) * 1023
    assert np.abs(codes - np.rint(codes)).max() < 0.02

    colours = {tuple(pixel) for pixel in np.rint(codes).reshape(-1, 3)[::7]}
    grey_scale = np.rint(ref.to_code(0.18 * 2.0 ** np.arange(-6, 7)))
    for code in [*grey_scale, 0, 64, 127, 1023]:
        assert (code, code, code) in colours
    red_one_stop_up = (466, 127, 127)
    assert red_one_stop_up in colours
    assert finding_codes(diagnose(cli, name)) == ["not-decoded"]


STRETCHED_CODES = (CODES - 64) / 876 * 1023
SQUEEZED_CODES = 64 + CODES * 876 / 1023
# Each export, with the codes of the findings that it should get.
EXPORTS = {
    "correct": (ACES, []),
    "not decoded": (CODES / 1023, ["not-decoded"]),
    "read as sRGB": (misread_as("srgb_tx"), ["not-decoded"]),
    "read as S-Log3": (misread_as("slog3_sgamut3"), ["not-decoded"]),
    "decoded twice": (to_aces(np.minimum(ACES, 5) * 1023), ["decoded-twice"]),
    "curve applied twice": (to_linear(to_linear(CODES) * 1023), ["decoded-twice"]),
    "stretched": (to_aces(STRETCHED_CODES), ["levels-stretched"]),
    "stretched and clipped": (to_aces(np.clip(STRETCHED_CODES, 0, 1023)), ["levels-stretched"]),
    "squeezed": (to_aces(SQUEEZED_CODES), ["levels-squeezed"]),
    "clamped": (np.clip(ACES, 0, 1), ["clamped"]),
    "no negatives": (np.maximum(ACES, 0), ["clamped"]),
    "no highlights": (np.minimum(ACES, 4), ["clamped"]),
    "legalised": (to_aces(np.clip(CODES, 64, 940)), ["clamped"]),
    "published matrix": (to_linear(CODES) @ PUBLISHED_WRONG_MATRIX.T, ["wrong-gamut"]),
    "transposed matrix": (to_linear(CODES) @ CAT02, ["wrong-gamut"]),
    "brighter": (ACES * 2, ["exposure"]),
    "a little darker": (ACES * 2**-0.2, ["exposure"]),
    "far brighter": (ACES * 64, ["exposure"]),
    "ACEScg and darker": (exported_in("ACEScg") / 4, ["wrong-gamut", "exposure"]),
    "squeezed and clamped": (
        np.minimum(to_aces(SQUEEZED_CODES), 1),
        ["levels-squeezed", "clamped"],
    ),
    "contrast": (np.sign(ACES) * np.abs(ACES) ** 1.1, ["unexplained"]),
    "white balance": (ACES * [1.1, 1, 0.85], ["unexplained"]),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_each_fault_gives_exactly_one_finding(cli, export):
    pixels, expected_codes = EXPORTS[export]
    diagnosis = diagnose(cli, write_image("a.exr", pixels, "half"))
    assert finding_codes(diagnosis) == expected_codes
    assert diagnosis["remarks"] == []


@pytest.mark.parametrize(
    "space",
    ["ACEScg", "Linear Rec.709 (sRGB)", "Linear P3-D65", "ACEScct", "CIE XYZ-D65 - Scene-referred"],
)
def test_the_real_colour_space_is_named(cli, space):
    path = write_image("a.exr", exported_in(space))
    (finding,) = diagnose(cli, path)["findings"]
    assert finding["code"] == "wrong-gamut"
    assert finding["space"] == space
    assert diagnose(cli, path, "--space", space)["findings"] == []


def test_a_missing_matrix_is_reported_as_rec2020(cli):
    assert "Rec.2020" in cli("diagnose", write_image("a.exr", to_linear(CODES)), status=1).out


def test_a_baked_view_is_reported(cli):
    assert "baked" in cli("diagnose", write_image("a.exr", ref.rec709_view(CODES)), status=1).out


def test_findings_give_their_figures(cli):
    (finding,) = diagnose(cli, write_image("a.exr", ACES * 2**1.5))["findings"]
    assert finding["figures"]["stops"] == pytest.approx(1.5, abs=0.01)
    (finding,) = diagnose(cli, write_image("a.exr", ACES * [1.2, 1, 1]))["findings"]
    assert finding["figures"]["size"] == pytest.approx(0.2, abs=0.01)


def test_bradford_is_only_a_remark(cli):
    diagnosis = diagnose(cli, write_image("a.exr", to_linear(CODES) @ ref.BRADFORD.T, "half"))
    assert diagnosis["findings"] == []
    assert "Bradford" in diagnosis["remarks"][0]


def test_division_by_1024_in_an_image_is_only_a_remark(cli):
    diagnosis = diagnose(cli, write_image("a.exr", to_aces(CODES * 1023 / 1024), "half"))
    assert diagnosis["findings"] == []
    assert "1024" in diagnosis["remarks"][0]


def test_size_bars_alpha_layers_and_noise_do_not_matter(cli):
    ones = np.ones((*ACES.shape[:2], 1))
    layers = ["Depth.Z", *(f"ViewLayer.Combined.{letter}" for letter in "RGBA")]
    noise = np.random.default_rng(12).normal(0, 2, CODES.shape)
    exports = [
        write_image("small.exr", ACES[::3, ::3]),
        write_image("stretched.exr", ACES.repeat(3, axis=0)),
        write_image("bars.exr", np.pad(ACES, ((70, 70), (0, 0), (0, 0)))),
        write_image("alpha é.EXR", np.dstack([ACES, ones]), "half"),
        write_image("layers.exr", np.dstack([ones, ACES, ones]), channels=layers),
        write_image("noise.exr", to_aces(CODES + noise)),
    ]
    for path in exports:
        assert_reported_correct(cli, path)


def test_overscan_outside_the_display_window_is_ignored(cli):
    height, width, _ = ACES.shape
    image = oiio.ImageBuf(np.float32(np.pad(ACES, ((20, 20), (30, 30), (0, 0)))))
    image.set_origin(-30, -20, 0)
    image.set_full(0, width, 0, height, 0, 1)
    assert image.write("a.exr")
    assert_reported_correct(cli, "a.exr")


OTHER_IMAGES = {
    "noise": np.random.default_rng(13).random(ACES.shape),
    "flat": np.full(ACES.shape, 0.18),
    "NaN": np.full(ACES.shape, np.nan),
    "ramp": np.broadcast_to(np.linspace(0, 1, ACES.shape[1])[:, None], ACES.shape),
    "upside down": ACES[::-1],
    "mirrored": ACES[:, ::-1],
    "tiny": ACES[:8, :8],
}


@pytest.mark.parametrize("image", OTHER_IMAGES)
def test_other_images_are_refused(cli, image):
    path = write_image("a.exr", OTHER_IMAGES[image])
    cli.refuses("diagnose", path, saying=["a.exr", "not the test chart"])


def test_unreadable_images_are_refused_by_name(cli):
    whole = Path(write_image("whole.exr", ACES)).read_bytes()
    Path("truncated.exr").write_bytes(whole[: len(whole) // 2])
    Path("text.exr").write_bytes(b"hello")
    write_image("grey.exr", ACES[..., :1])
    huge = oiio.ImageBuf(np.zeros((4, 4, 3), np.float32))
    huge.set_full(0, 40_000, 0, 40_000, 0, 1)
    huge.write("huge.exr")
    for name in ("truncated.exr", "text.exr", "grey.exr", "huge.exr", "absent.exr"):
        cli.refuses("diagnose", name, saying=name)


def test_bad_options_are_refused_with_what_is_allowed(cli):
    cli.refuses("diagnose", write_image("a.exr", ACES), "--space", "ACEScgg", saying="ACEScg")
    cli.refuses("chart", "a.jpg", saying=".tif")
    cli.refuses("chart", "a.tif", "--width", 10**6, saying="8192")


@pytest.mark.parametrize(
    ("function", "expected_codes"),
    [
        (lambda signal: to_aces(signal * 1023), []),
        (lambda signal: to_aces(signal * 1024), ["divided-by-1024"]),
        (lambda signal: to_linear(signal * 1023) @ PUBLISHED_WRONG_MATRIX.T, ["wrong-gamut"]),
        (lambda signal: np.clip(to_aces(signal * 1023), 0, 1), ["clamped"]),
        (lambda signal: to_aces(64 + signal * 876), ["levels-squeezed"]),
        (lambda signal: signal, ["not-decoded"]),
    ],
)
def test_faults_are_found_in_a_lut(cli, function, expected_codes):
    path = write_cube("a.cube", function, 33)
    assert finding_codes(diagnose(cli, path)) == expected_codes


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("nlog_to_aces2065-1.clf", []),
        ("nlog_to_linear.cube", []),
        ("nlog_to_acescct_33.cube", ["--space", "ACEScct"]),
    ],
)
def test_our_own_luts_are_correct(cli, name, options):
    assert_reported_correct(cli, LUTS / name, *options)


def test_a_display_luts_clipping_and_tint_are_measured(cli):
    def clipped_with_blue_mid_grey(signal):
        is_middle_node = np.abs(signal - 0.5) < 0.01
        tint = np.where(is_middle_node, [0, 0, 0.02], 0)
        return np.clip((signal - 0.125) / 0.625 + tint, 0, 1)

    report = diagnose(cli, write_cube("a.cube", clipped_with_blue_mid_grey))["display"]
    expected_grey = (372.03 / 1023 - 0.125) / 0.625
    assert report["landmarks"]["grey"][1] == pytest.approx(expected_grey, abs=1e-4)
    assert report["shadows_clip_at"] == 127
    assert report["highlights_clip_at"] == 768
    assert report["tint"] == pytest.approx(0.02, abs=1e-3)
    assert report["tint_at"] == pytest.approx(511.5, abs=1)


def test_our_display_lut_has_no_tint(cli):
    assert "no tint" in cli("diagnose", LUTS / "nlog_to_rec709_33.cube").out


def test_a_published_looks_grey_is_measured(cli):
    (path,) = ref.samples("looks").glob("*.cube")
    report = diagnose(cli, path)["display"]
    assert report["landmarks"]["grey"] == pytest.approx([0.4932, 0.4894, 0.4951], abs=2e-4)


@pytest.mark.parametrize(
    "options",
    [
        ["--exposure", "-2"],
        ["--exposure", "-7"],
        ["--exposure", "6"],
        ["--exposure", "-3", "--in-levels", "legal", "--out-levels", "legal"],
        ["--exposure", "-3", "--display", "Rec.2100-PQ - Display"],
        ["--exposure", "-2", "--view", "Un-tone-mapped"],
    ],
    ids=" ".join,
)
def test_a_display_lut_is_recognised_at_any_exposure_or_range(cli, options):
    cli("bake", "a.cube", *options, "--no-fit", "--quiet")
    assert diagnose(cli, "a.cube")["kind"] == "display-lut"


def test_a_clamped_linear_lut_with_a_cast_is_not_taken_for_a_display_lut(cli):
    def warm_and_clamped(signal):
        return np.clip(to_aces(signal * 1023) * [2, 1.6, 1], 0, 1)

    path = write_cube("a.cube", warm_and_clamped, 33)
    assert finding_codes(diagnose(cli, path)) == ["unexplained"]
