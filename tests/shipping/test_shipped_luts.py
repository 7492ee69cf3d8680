"""The committed files in luts/, against Nikon's formula, colour-science and the Studio config."""

import re
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import reference as ref
from reference import LUTS, ROOT, code_triples, error, grey, through, to_aces, to_linear

CODES = code_triples()
CUBES = sorted(LUTS.glob("*.cube"))


@pytest.mark.parametrize("name", ["nlog_to_linear.cube", "nlog_to_linear.spi1d"])
def test_the_decoding_curve_follows_the_published_formula(name):
    assert error(through(LUTS / name, CODES / 1023), to_linear(CODES)) < 2e-6
    table = ref.colour.read_LUT(str(LUTS / name))
    assert error(table.apply(CODES / 1023), to_linear(CODES)) < 2e-6


def test_the_clf_keeps_values_outside_0_to_1023():
    codes = np.vstack([CODES, grey([-200, 1400])])
    assert error(through(LUTS / "nlog_to_aces2065-1.clf", codes / 1023), to_aces(codes)) < 2e-6


@pytest.mark.parametrize(
    ("name", "decode"),
    [
        ("linear_to_nlog.spi1d", to_linear),
        ("linear_to_nlog.clf", to_linear),
        ("aces2065-1_to_nlog.clf", to_aces),
    ],
)
def test_encoding_undoes_decoding_from_code_value_64_up(name, decode):
    codes = CODES[CODES.min(axis=1) >= 64]
    if name.endswith(".clf"):
        codes = np.vstack([codes, grey([-300, 1800])])
    assert np.abs(through(LUTS / name, decode(codes)) * 1023 - codes).max() < 0.25


@pytest.mark.parametrize(
    "path", [*LUTS.glob("*.spi1d"), *ROOT.glob("ocio/luts/*.spi1d"), LUTS / "nlog_to_linear.cube"]
)
def test_baked_curves_never_decrease(path):
    assert (np.diff(ref.colour.read_LUT(str(path)).table, axis=0) >= 0).all()


@pytest.mark.parametrize("name", ["linear_to_nlog.clf", "nlog_to_aces2065-1.clf"])
def test_clf_curves_never_decrease(name):
    ramp = through(LUTS / name, grey(np.linspace(-0.2, 1.7, 99_999)))
    assert (np.diff(ramp, axis=0) >= 0).all()


@pytest.mark.parametrize("path", CUBES, ids=lambda path: path.name)
def test_cubes_use_the_plainest_dialect(path):
    comment = r"# [ -~]{1,200}\n"
    row = r"-?\d+\.\d+ -?\d+\.\d+ -?\d+\.\d+\n"
    assert re.fullmatch(
        rf'({comment})+TITLE "[^"]+"\nLUT_[13]D_SIZE \d+\n(?:{row})+',
        path.read_text(encoding="utf-8"),
    )


@pytest.mark.parametrize("path", [*CUBES, *LUTS.glob("*.spi1d"), *LUTS.glob("*.clf")])
def test_headers_say_what_goes_in_and_out(path):
    head = path.read_text(encoding="utf-8")[:1500]
    assert re.search(r"In: .*(full range|legal levels|linear values)", head)
    assert "Out: " in head


@pytest.mark.parametrize(
    ("name", "display"),
    [("pq", "Rec.2100-PQ - Display"), ("hlg", "Rec.2100-HLG - Display"), ("acescct", None)],
)
def test_the_other_cubes_follow_the_studio_config(name, display):
    codes = ref.to_code(np.random.default_rng(3).uniform(0.02, 2, (5000, 3)) @ ref.REC709_TO_2020.T)
    studio = ref.load(ref.STUDIO_ACES2)
    view = "ACES 2.0 - HDR 1000 nits (P3 D65)"
    if display:
        expected = ref.view(studio, "aces", display, view, to_aces(codes))
    else:
        expected = ref.convert(studio, "aces", "ACEScct", to_aces(codes))
    assert np.abs(through(LUTS / f"nlog_to_{name}_33.cube", codes / 1023) - expected).mean() < 1e-3


def test_the_stretched_cube_takes_stretched_codes():
    codes = np.random.default_rng(4).uniform(200, 700, (5000, 3))
    actual = through(LUTS / "nlog_stretched_to_rec709_33.cube", (codes - 64) / 876)
    assert np.median(np.abs(actual - ref.rec709_view(codes))) < 1e-3


def test_the_product_stays_small():
    paths = [*LUTS.rglob("*"), *(ROOT / "ocio").rglob("*")]
    assert sum(path.stat().st_size for path in paths) < 15e6


@pytest.mark.parametrize("path", [*LUTS.glob("*.clf"), *ROOT.glob("ocio/luts/*.clf")])
def test_clfs_have_the_smpte_namespace_and_descriptors(path):
    root = ET.parse(path).getroot()
    namespace = "{http://www.smpte-ra.org/ns/2136-1/2024}"
    for name in ("InputDescriptor", "OutputDescriptor"):
        assert root.find(namespace + name).text


def test_the_log3g10_luts_show_the_video_view_and_false_colour():
    def to_log3g10(rec2020):
        wide = ref.colour.matrix_RGB_to_RGB("ITU-R BT.2020", "REDWideGamutRGB")
        return ref.colour.models.log_encoding_Log3G10(rec2020 @ wide.T)

    codes = np.random.default_rng(30).integers(300, 480, (500, 3))
    actual = through(LUTS / "log3g10_to_rec709_video_33.cube", to_log3g10(ref.to_linear(codes)))
    assert ref.ciede2000(actual, ref.video_view(codes)).mean() < 0.3
    greys = to_log3g10(ref.grey(0.18 * 2 ** np.array([0, 5.6])))
    at_grey, at_clip_level = through(LUTS / "log3g10_false_colour_iso800_33.cube", greys)
    red, green, _ = at_grey
    assert green > 2 * red
    assert at_clip_level == pytest.approx([1, 0, 0])
