"""Reading, converting and making Nikon Picture Controls."""

import re
import struct
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import colour, grey, through, tree

from nlog_ocio import NLogError, PictureControl, read_picture_control
from nlog_ocio.picture_control.base_curve import read_base_curve
from nlog_ocio.picture_control.tone_curve import spline_table

COMMAND = "picture-control"
CARD = ref.LUTS / "picture-controls/NIKON/CUSTOMPC"
INPUTS = np.arange(257) / 256
TABLE = np.rint(32767 * INPUTS**0.7).astype(int)
# For each preset: the name of Horshack's file, and how far ours is from it without the CSV.
HORSHACK = {
    "linear": ("Linear", 141),
    "raw-linear": ("RawLinear", 303),
    "isoless": ("ISOless_5EV", 947),
    "invert": ("Invert", 0),
    "clipping": ("Shadow_Highlights", 0),
}


def container(*chunks):
    """Return the bytes of a Picture Control file that holds these (id, payload) chunks."""
    data = b"NCP\0"
    for chunk_id, payload in chunks:
        data += struct.pack(">II", chunk_id, len(payload)) + payload
    return data + bytes(4)


# These are positions in an NCP file.
NAME_AND_BASE = slice(0x10, 0x26)
CONTRAST_AND_BRIGHTNESS = slice(0x29, 0x2B)
COLOUR_SETTINGS = slice(0x2B, 0x30)
POINT_COUNT_OFFSET = 0x40
POINTS_OFFSET = 0x41
TABLE_OFFSET = 0x78

CURVE = b"I0\0\xff\0\xff\x01\x1e\x02\0\0\xff\xff".ljust(64, b"\0") + struct.pack(">257H", *TABLE)
HEADER = b"0100" + b"Mine".ljust(20, b"\0") + bytes.fromhex("00c3 00ff 83 0101 7e81 ffffff")
NCP = container((1, HEADER), (2, CURVE))


def np3(version):
    """Return a file with one setting, an unknown chunk, a comment and a curve."""
    settings = [(0x600, b"\x89\x04"), (0x7700, b"unknown"), (0x10100, "é\0\0".encode())]
    name = b"Theirs".ljust(20, b"\0")
    return container((0x100, version), (0x200, name), (0x300, b"\0\x20"), *settings, (2, CURVE))


def table_of(path):
    """Return an NCP's 257 entries, read at their fixed offset without using the package."""
    return np.frombuffer(Path(path).read_bytes(), ">u2", 257, TABLE_OFFSET).astype(int)


def neutral(x):
    """Return the fitted Neutral tone curve, from raw linear light to rendered linear light."""

    def rational(x):
        top = x * (1 + 48.4293 * x + 4883.85 * x**2 - 790.387 * x**3)
        return top / (1 + 114.549 * x + 1144.03 * x**2 + 2812.62 * x**3)

    return rational(x) / rational(1)


def test_show_ncp(cli):
    Path("a.bin").write_bytes(NCP)
    shown = cli(COMMAND, "show", "a.bin", "--json").json
    assert (shown["name"], shown["version"], shown["base"]) == ("Mine", "0100", "Vivid")
    assert shown["settings"] == {
        "sharpening": 3,
        "contrast": "curve",
        "brightness": "curve",
        "saturation": -2,
        "hue": 1,
    }
    assert shown["curve"]["table"] == TABLE.tolist()
    assert shown["curve"]["gamma"] == 1.3


@pytest.mark.parametrize("version", [b"0310", b"0300", b"0210"])
def test_show_np3_and_np2(cli, version):
    Path("a.NP3").write_bytes(np3(version))
    shown = cli(COMMAND, "show", "a.NP3", "--json").json
    assert shown["base"] == "Flexible Color"
    assert shown["comment"] == "é"
    assert shown["settings"] == {"sharpening": 2.25}
    assert ("unverified" in cli(COMMAND, "show", "a.NP3").out) == (version == b"0210")
    assert read_picture_control("a.NP3").to_bytes() == np3(version)


@pytest.mark.parametrize("name", ["a.cube", "a.spi1d", "a.clf"])
def test_export_is_exact_and_imports_again(cli, tmp_path, name):
    Path("a.NCP").write_bytes(NCP)
    assert "leaves out" in cli(COMMAND, "export", "a.NCP", name).out
    assert through(tmp_path / name, grey(INPUTS)) * 32767 == pytest.approx(grey(TABLE), abs=0.01)
    report = cli(COMMAND, "import", name, "b.ncp", "--name", "Back & forth", "--base", "Standard")
    assert report.err == ""
    assert table_of("b.ncp").tolist() == TABLE.tolist()
    data = Path("b.ncp").read_bytes()
    assert len(data) == 638
    assert data[NAME_AND_BASE] == b"Back & forth".ljust(20, b"\0") + b"\0\x01"
    assert data[CONTRAST_AND_BRIGHTNESS] == b"\x01\x01"
    points = np.frombuffer(data, np.uint8, 2 * data[POINT_COUNT_OFFSET], POINTS_OFFSET)
    points = points.reshape(-1, 2).astype(int)
    assert 2 <= len(points) <= 20
    assert (np.diff(points[:, 0]) >= 2).all()
    gap = np.abs(spline_table(tuple(map(tuple, points))) - TABLE).max()
    assert gap < 200
    assert f"up to {gap} of" in report.out


def test_importing_a_cube_warns(cli):
    report = cli(
        COMMAND, "import", ref.LUTS / "nlog_to_rec709_33.cube", "a.NCP", "--base", "monochrome"
    )
    assert "grey axis" in report.err
    expected = through(ref.LUTS / "nlog_to_rec709_33.cube", grey(INPUTS))[:, 1] * 32767
    assert table_of("a.NCP") == pytest.approx(expected, abs=1)
    assert Path("a.NCP").read_bytes()[COLOUR_SETTINGS] == bytes.fromhex("ffff8080ff")
    assert "clipped" in cli(COMMAND, "import", ref.LUTS / "nlog_to_linear.cube", "a.NCP").err


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"JFIF" * 20, "not a Nikon"),
        (NCP[:300], "past the end"),
        (NCP[:-4], "truncated"),
        (NCP + b"more", "after its end"),
        (NCP[:8] + b"\xff" * 4 + NCP[12:], "past the end"),
        (container((1, HEADER[:35])), "header"),
        (container((1, HEADER), (2, CURVE[:-2])), "576 bytes"),
        (container((1, b"0900" + HEADER[4:])), "version"),
        (container((1, HEADER)), "no custom curve"),
    ],
)
def test_a_bad_file_is_refused_and_nothing_is_written(cli, tmp_path, data, cause):
    Path("a.NCP").write_bytes(data)
    cli.refuses(COMMAND, "export", "a.NCP", "a.cube", saying=["a.NCP", cause])
    assert list(tree(tmp_path)) == ["a.NCP"]


@pytest.mark.parametrize(
    ("arguments", "saying"),
    [
        (["make", "linear", "a.NCP", "--name", "Forêt"], "cannot show"),
        (["make", "linear", "a.NCP", "--name", "x" * 20], "19"),
        (["make", "linear", "a.NCP", "--name", ""], "cannot show"),
        (["make", "linear", "a.NP3"], ".NCP"),
        (["make", "log", "a.NCP"], "n-log"),
        (["make", "invert", "a.NCP", "--stops", "2"], "isoless"),
        (["import", ref.LUTS / "nlog_to_linear.cube", "a.NCP", "--base", "flat"], "neutral"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(cli, tmp_path, arguments, saying):
    cli.refuses(COMMAND, *arguments, saying=saying)
    assert tree(tmp_path) == {}


def test_only_our_own_controls_are_overwritten(cli):
    Path("a.NCP").write_bytes(NCP)
    cli.refuses(COMMAND, "make", "linear", "a.NCP", saying="--force")
    cli(COMMAND, "make", "linear", "a.NCP", "--force")
    cli(COMMAND, "make", "invert", "a.NCP")
    assert table_of("a.NCP")[[0, 256]].tolist() == [32767, 0]


@settings(max_examples=500)
@given(st.sampled_from([NCP, np3(b"0310")]), st.data())
def test_a_mutated_file_parses_or_raises_our_error(original, data):
    mutated = bytearray(original)
    for _ in range(data.draw(st.integers(1, 3))):
        position = data.draw(st.one_of(st.integers(0, 130), st.integers(0, len(original))))
        patch = data.draw(st.binary(max_size=4))
        length = data.draw(st.sampled_from([len(patch), len(patch), 1, 999]))
        mutated[position : position + length] = patch
    try:
        control = PictureControl.from_bytes(bytes(mutated))
    except NLogError as error:
        assert "\n" not in str(error)
    else:
        assert control.to_bytes() == mutated
        assert (control.name + control.base + control.comment + str(control.settings)).isprintable()


@pytest.mark.parametrize("stops", [-2, 0, 2.5, 1e6])
def test_isoless_previews_the_pushed_exposure(cli, stops):
    cli(COMMAND, "make", "isoless", "a.NCP", "--stops", stops)
    raw = np.geomspace(0.004, 0.15, 20)
    shown = np.interp(colour.cctf_encoding(neutral(raw)), INPUTS, table_of("a.NCP")) / 32767
    pushed = np.minimum(raw * 2.0 ** min(stops, 30), 1)
    assert shown == pytest.approx(colour.cctf_encoding(neutral(pushed)), abs=2e-3)


def chain_error(base, stops):
    """Return the largest error, in stops, of scene colours that are shot with the n-log preset.

    They pass through the `base` curve, sRGB, the preset, 8 bits and then our colour space.
    """
    scene = 0.18 * 2.0**stops
    encoded = colour.cctf_encoding(base(np.minimum(scene * 0.088 / 0.18, 1)))
    signal = np.interp(encoded, INPUTS, table_of(CARD / "PICCON06.NCP")) / 32767
    stored = np.rint(signal * 255) / 255
    back = ref.convert(ref.load(ref.CONFIG), "Nikon N-Log (Picture Control)", "lin_rec709", stored)
    return np.abs(np.log2(back / scene)).max()


def test_n_log_goes_from_scene_to_scene():
    metered = np.interp(
        colour.cctf_encoding(neutral(0.088)), INPUTS, table_of(CARD / "PICCON06.NCP")
    )
    assert metered / 32767 * 1023 == pytest.approx(372, abs=0.1)
    random = np.random.default_rng(14)
    # Half an 8-bit step is 0.08 stop at -4, and 0.04 at -2.
    assert chain_error(neutral, random.uniform(-4, 3.5, (20_000, 3))) < 0.09
    assert chain_error(neutral, random.uniform(-2, 3.5, (20_000, 3))) < 0.05


def test_n_log_on_a_camera_with_the_sample_curve():
    from scipy.interpolate import CubicSpline

    table = np.loadtxt(
        ref.samples("picture-controls") / "neutral_trc.csv", delimiter=",", skiprows=1
    )
    # At -4 stops: 0.08 from 8 bits, and up to 0.04 from the 57 counts between the two curves.
    assert chain_error(CubicSpline(*table.T), grey(np.linspace(-4, 3.5, 9999))) < 0.12


RAW = np.linspace(0, 1, 12)
CSV = "linear_in,linear_out\n" + "".join(f"{x:.6f},{neutral(x):.6f}\n" for x in RAW)
QUOTED_WITH_DECIMAL_COMMAS = re.sub(r"[^,\n]+", r'"\g<0>"', CSV).replace(".", ",")
COLUMNS_SWAPPED = re.sub(r"(.+),(.+)", r"\2,\1", CSV)


@pytest.mark.parametrize(
    "data",
    [
        CSV.encode(),
        CSV.replace("\n", ",a note\n").encode(),
        CSV.partition("\n")[2].encode("utf-8-sig"),
        CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode(),
        CSV.replace(",", "\t").encode("utf-16"),
        ("sep=,\nCourbe à moi,\n\n" + CSV.replace("\n", ",,\n") + ",,\n").encode("cp1252"),
        QUOTED_WITH_DECIMAL_COMMAS.encode(),
        COLUMNS_SWAPPED.encode(),
    ],
)
def test_the_csv_as_spreadsheets_save_it(tmp_path, data):
    (tmp_path / "a.csv").write_bytes(data)
    assert read_base_curve(tmp_path / "a.csv").apply(RAW) == pytest.approx(neutral(RAW), abs=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n", "two columns"),
        (CSV + "#DIV/0!,1\n", "line 14"),
        (CSV + "0.5,0.1\n", "rising"),
        (CSV[:-18], "1, 1"),
    ],
)
def test_a_bad_csv_is_refused(cli, text, cause):
    Path("a.csv").write_text(text, encoding="utf-8")
    cli.refuses(
        COMMAND, "make", "linear", "a.NCP", "--base-curve", "a.csv", saying=["a.csv", cause]
    )


def test_the_samples_come_back_byte_for_byte(cli):
    paths = list(ref.samples("picture-controls").glob("*.N[CP][P3]"))
    assert len(paths) == 20
    for path in paths:
        assert read_picture_control(path).to_bytes() == path.read_bytes()
        assert cli(COMMAND, "show", path, "--json").json["verified"]


def test_our_spline_gives_the_table_of_nikons_software():
    curve = read_picture_control(ref.samples("picture-controls") / "tonecurve-max-point.NP3").curve
    assert spline_table(curve.points).tolist() == list(curve.table)


@pytest.mark.parametrize("preset", HORSHACK)
def test_presets_match_horshacks_files(cli, preset):
    folder = ref.samples("picture-controls")
    name, without_table = HORSHACK[preset]
    published = table_of(folder / f"Horshack_{name}.NCP")
    cli(COMMAND, "make", preset, "a.NCP", "--base-curve", folder / "neutral_trc.csv")
    assert np.abs(table_of("a.NCP") - published).max() <= 1
    cli(COMMAND, "make", preset, "a.NCP")
    assert np.abs(table_of("a.NCP") - published).max() <= without_table + 1
