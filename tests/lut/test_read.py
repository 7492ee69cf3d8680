"""Reading users' LUTs."""

import re

import numpy as np
import pytest
import reference as ref
from hypothesis import given
from hypothesis import strategies as st
from looks import CDL, COLLECTION, CORNERS, PROBES, look
from reference import grey, through, tree

from nlog_ocio import NLogError, transforms
from nlog_ocio.lut.read import read_lut
from nlog_ocio.lut.read_cube import parse_cube


def lines(values):
    """Return rows of numbers as lines of text."""
    return "".join(" ".join(f"{value:.4f}" for value in row) + "\n" for row in values)


def indexed_lines(corners):
    """Return the rows of a .spi3d file, each of which starts with its three indices."""
    return "".join("{} {} {} ".format(*corner) + lines([look(corner)]) for corner in corners)


ROWS = lines(look(CORNERS))
DOUBLED = lines(look(2 * CORNERS))
PLAIN = 'TITLE "Forêt, v1.2"\nLUT_3D_SIZE 2\nDOMAIN_MAX 1.0 1.0 1.0\n' + ROWS
ENDS = lines(look(grey([0, 1])))
WITHOUT_LAST_ROW = PLAIN.removesuffix(lines(look(CORNERS[-1:])))
# Each of these files holds the same look.
FILES = {
    "plain.cube": PLAIN,
    "domain-first.cube": "DOMAIN_MIN 0 0 0\nDOMAIN_MAX 2 2 2\nLUT_3D_SIZE 2\n" + DOUBLED,
    "range.cube": 'TITLE "x"\nLUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE 0 2.0\n' + DOUBLED,
    "shaper.cube": "LUT_1D_SIZE 2\nLUT_1D_INPUT_RANGE 0 2\nLUT_3D_SIZE 2\n0 0 0\n1 1 1\n" + DOUBLED,
    "curve.CUBE": "# a note\nLUT_1D_SIZE 2 # entries\n" + ENDS,
    "a.spi1d": "Version 1\nFrom 0.0 1.0\nLength 2\nComponents 3\n{\n" + ENDS + "}\n",
    "a.spi3d": "SPILUT 1.0\n3 3\n2 2 2\n" + indexed_lines(CORNERS),
    "a.csp": "CSPLUTV100\n3D\n\n" + "2\n0.0 1.0\n0.0 1.0\n" * 3 + "\n2 2 2\n" + ROWS,
    "a.cc": CDL,
    "vendor.cube": 'BMD_TITLE "my look"\n' + PLAIN,
    "a.spimtx": "0.5 0 0 0\n0 1.0 0 0\n0 0 0.5 16383.75\n",
    "a.vf": "#Inventor V2.1 ascii\ngrid_size 2 2 2\ndata\n" + lines(look(CORNERS[:, ::-1])),
    "a.lut": "Version 2\nFormat any\nType 3D\nFrom 0 1\nTo 0 1\nBlack 0\nWhite 1\nLength 2\n"
    + "LUT:\n {\n"
    + ROWS
    + " }\n",
}
# These are ways in which editors and other systems save the same text.
SPELLINGS = {
    "as it is": lambda text: text.encode(),
    "bom crlf": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 bare": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: text.encode("latin-1"),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "padded": lambda text: ("\n" + text.replace("\n", "  \n\n ")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "lower case": lambda text: (text if "<" in text else text.lower()).encode(),
    "decimal commas": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text).encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("name", FILES)
def test_every_spelling_gives_the_same_look(tmp_path, name, spelling):
    (tmp_path / name).write_bytes(SPELLINGS[spelling](FILES[name]))
    result = transforms.as_function(read_lut(tmp_path / name))(PROBES)
    assert result == pytest.approx(look(PROBES), abs=1e-6)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.cube", "", "empty"),
        ("a.cube", "LUT_3D_SIZE 130\n" + ROWS, "129"),
        ("a.cube", "LUT_1D_SIZE 65537\n" + ROWS, "65536"),
        ("a.cube", WITHOUT_LAST_ROW, "found 7"),
        ("a.cube", PLAIN + "0 0 0\n", "found 9"),
        ("a.cube", WITHOUT_LAST_ROW + "nan 1 1\n", "NaN"),
        ("a.cube", WITHOUT_LAST_ROW + "1 one 1\n", "one"),
        ("a.cube", "LUT_IN_VIDEO_RANGE\n" + PLAIN, "LUT_IN_VIDEO_RANGE"),
        ("a.cube", "DOMAIN_MIN 1 1 1\n" + PLAIN, "empty"),
        ("a.cube", "LUT_1D_INPUT_RANGE 0 2\n" + PLAIN, "no such LUT"),
        ("a.cube", ROWS, "LUT_3D_SIZE"),
        ("a.spi1d", FILES["a.spi1d"].replace("Length 2", "Length 2000000000"), "65536"),
        ("a.spi1d", FILES["a.spi1d"].replace("0.7500", "nan"), "a.spi1d"),
        ("a.spi3d", FILES["a.spi3d"].replace("2 2 2", "999 999 999"), "129"),
        ("a.clf", '<ProcessList><LUT3D><Array dim="200 200 200 3">', "129"),
        ("a.clf", "<ProcessList", "not a readable"),
        ("a.ccc", COLLECTION, '"shot1", "shot2"'),
        ("a.cube", WITHOUT_LAST_ROW + "1e39 1 1\n", "too large"),
        ("a.cube", "DOMAIN_MAXIMUM 2 2 2\n" + PLAIN, "hosts read differently"),
        ("a.vf", "#Inventor V2.1 ascii\ngrid_size 2 900 2\ndata\n", "129"),
        ("a.lut", "LUT: 3 99999999\n0\n", "65536"),
        ("a.lut", "Version 2\nFormat any\nType 3D\nFrom 0 1\nLength 900\nLUT:\n", "129"),
        ("a.icc", "no profile", "not a readable"),
        ("a.txt", PLAIN, ".cube"),
    ],
)
def test_a_bad_look_is_refused_in_one_line_and_nothing_is_written(cli, tmp_path, name, text, cause):
    (tmp_path / name).write_text(text, encoding="utf-8")
    cli.refuses("bake", "out.cube", "--look", name, saying=[f"nlog-ocio: {name}: ", cause])
    assert list(tree(tmp_path)) == [name]


@given(st.sampled_from([text for name, text in FILES.items() if "cube" in name]), st.data())
def test_a_mutated_cube_parses_or_raises_our_error(text, data):
    start = data.draw(st.integers(0, len(text)))
    insert = data.draw(st.text("0123456789.,-e \n#LUT_nai", max_size=6))
    end = start + data.draw(st.integers(0, 9))
    try:
        steps = parse_cube(text[:start] + insert + text[end:])
    except NLogError as error:
        assert "\n" not in str(error)
    else:
        assert transforms.as_function(steps)(PROBES).shape == PROBES.shape


def test_the_sample_dialects_give_the_same_look_or_are_refused(cli, tmp_path):
    paths = list(ref.samples("cube-dialects").glob("*.cube"))
    assert len(paths) > 10
    for path in paths:
        command = ("bake", "o.cube", "--look", path, "--to", "nlog", "--quiet")
        if path.name.startswith(("bad-", "video-range")):
            cli.refuses(*command, saying=path.name)
        else:
            cli(*command)
            assert through(tmp_path / "o.cube", PROBES) == pytest.approx(look(PROBES), abs=1e-6)


def clf(node):
    return f'<ProcessList id="a" compCLFversion="3">{node}</ProcessList>'


@pytest.mark.parametrize(
    ("stated", "interpolation"),
    [
        ('interpolation="trilinear"', ref.ocio.INTERP_LINEAR),
        ('interpolation="tetrahedral"', ref.ocio.INTERP_TETRAHEDRAL),
        ("", ref.ocio.INTERP_TETRAHEDRAL),
    ],
)
def test_a_stated_interpolation_is_obeyed(tmp_path, stated, interpolation):
    def product(rgb):
        return grey(rgb.prod(axis=1))

    table = f'<Array dim="2 2 2 3">{lines(product(CORNERS))}</Array>'
    node = f'<LUT3D inBitDepth="32f" outBitDepth="32f" {stated}>{table}</LUT3D>'
    (tmp_path / "a.clf").write_text(clf(node), encoding="utf-8")
    expected = through(ref.write_cube(tmp_path / "a.cube", product, 2), PROBES, interpolation)
    result = transforms.as_function(read_lut(tmp_path / "a.clf"))(PROBES)
    assert result == pytest.approx(expected, abs=1e-6)


def test_a_clf_may_separate_numbers_with_commas_and_a_ctf_may_refer_to_it(tmp_path):
    depths = 'inBitDepth="32f" outBitDepth="32f"'
    matrix = '<Array dim="3 4">0.5,0,0,0,0,1,0,0,0,0,0.5,0.25</Array>'
    (tmp_path / "a.clf").write_text(clf(f"<Matrix {depths}>{matrix}</Matrix>"), encoding="utf-8")
    (tmp_path / "b.ctf").write_text(
        f'<ProcessList id="b" version="2"><Reference {depths} path="a.clf"/></ProcessList>',
        encoding="utf-8",
    )
    for name in ("a.clf", "b.ctf"):
        assert transforms.as_function(read_lut(tmp_path / name))(PROBES) == pytest.approx(
            look(PROBES)
        )


def test_a_huge_value_is_read_and_written(cli, tmp_path):
    (tmp_path / "a.cube").write_text(
        "LUT_3D_SIZE 2\n" + lines(CORNERS[:-1]) + "1 1 5e31\n", encoding="utf-8"
    )
    cli("bake", "o.cube", "--look", "a.cube", "--to", "nlog", "--size", 2, "--quiet")
    assert through(tmp_path / "o.cube", [1, 1, 1]) == pytest.approx([1, 1, 5e31])
    assert "5e+31" in cli("bake", "o.cube", "--look", "a.cube", "--size", 9, "--quiet").err


def look_ids(path):
    """Return the values of --look-id that together choose everything in a file."""
    if path.suffix in (".ccc", ".cdl"):
        count = len(ref.ocio.CDLTransform.CreateGroupFromFile(str(path)))
        if count > 1:
            return [str(number) for number in range(count)]
    return [None]


def test_the_valid_files_of_ocios_own_tests_give_what_ocio_gives():
    paths = [path for path in ref.samples("ocio-test-files").iterdir() if path.suffix]
    assert len(paths) > 100
    probes = np.vstack([PROBES, 1.4 * PROBES - 0.2])
    for path in paths:
        for look_id in look_ids(path):
            file_transform = ref.ocio.FileTransform(str(path), look_id or "", ref.ocio.INTERP_BEST)
            raw = ref.ocio.Config.CreateRaw()
            expected = ref.run(raw.getProcessor(file_transform), probes, exact=True)
            result = transforms.as_function(read_lut(path, look_id))(probes)
            assert result == pytest.approx(expected, rel=1e-6, abs=1e-6, nan_ok=True), path.name


@pytest.mark.parametrize("name", ["vendor-title.cube", "huge-value.cube", "identity.cube"])
def test_unusual_sample_files_give_what_ocio_gives(cli, name):
    path = ref.samples("faults") / name
    assert transforms.as_function(read_lut(path))(PROBES) == pytest.approx(
        through(path, PROBES), rel=1e-5
    )
    cli("bake", "o.cube", "--look", path, "--size", 5, "--no-fit", "--quiet")


@pytest.mark.parametrize("comment", ["#note", " # note", "\n# note"])
def test_a_comment_never_joins_two_rows(tmp_path, comment):
    path = tmp_path / "a.spi1d"
    header = "Version 1\nFrom 0 1\nLength 3\nComponents 1\n"
    path.write_text(f"{header}{{\n0.1{comment}\n0.5\n0.9\n}}\n", encoding="utf-8")
    values = transforms.as_function(read_lut(path))(grey([0, 0.5, 1]))
    assert values == pytest.approx(grey([0.1, 0.5, 0.9]), abs=1e-6)
