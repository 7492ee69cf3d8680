"""Reading CDLs, CLFs and CTFs, including those with decimal commas or faults."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from looks import PROBES, look
from reference import through

from nlog_ocio import NLogError, transforms
from nlog_ocio.lut import read
from nlog_ocio.lut.read_cdl import parse_cdl

DEPTHS = 'inBitDepth="32f" outBitDepth="32f"'


def correction(slope="0.5 1 0.5", offset="0 0 0.25", power="1 1 1", saturation="1", name="a"):
    return (
        f'<ColorCorrection id="{name}"><SOPNode><Slope>{slope}</Slope><Offset>{offset}</Offset>'
        f"<Power>{power}</Power></SOPNode><SatNode><Saturation>{saturation}</Saturation></SatNode>"
        "</ColorCorrection>"
    )


def collection(*corrections):
    return f"<ColorCorrectionCollection>{''.join(corrections)}</ColorCorrectionCollection>"


def process_list(operator):
    return f'<ProcessList id="a" compCLFversion="3">{operator}</ProcessList>'


def matrix(numbers, dim="3 4"):
    return process_list(f'<Matrix {DEPTHS}><Array dim="{dim}">{numbers}</Array></Matrix>')


def read_text_as(path, text):
    path.write_text(text, encoding="utf-8")
    return transforms.as_function(read.read_lut(path))


@pytest.fixture
def given_to_ocio(monkeypatch):
    """The contents of the files that OCIO was asked to read."""
    contents = []
    read_with_ocio = read._read_with_ocio

    def record(data, original):
        contents.append(data.decode())
        return read_with_ocio(data, original)

    monkeypatch.setattr(read, "_read_with_ocio", record)
    return contents


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.cc", correction("0,5 1 0,5", "0 0 0,25")),
        ("a.cc", correction("0.5,1,0.5", "0, 0, 0.25")),
        ("a.cc", correction().lower()),
        ("a.ccc", collection(correction("0,5 1,0 0,5", "0,0 0,0 0,25", saturation="1,0"))),
        (
            "a.cdl",
            f"<ColorDecisionList><ColorDecision>{correction('0,5 1 0,5', '0 0 2,5e-1')}"
            "</ColorDecision></ColorDecisionList>",
        ),
        ("a.clf", matrix("0,5 0 0 0 0 1 0 0 0 0 0,5 0,25")),
        ("a.ctf", matrix("0.5,0,0,0 0,1,0,0 0,0,0.5,0.25")),
    ],
)
def test_commas_are_understood_without_a_failed_attempt(tmp_path, given_to_ocio, name, text):
    assert read_text_as(tmp_path / name, text)(PROBES) == pytest.approx(look(PROBES), abs=1e-6)
    assert len(given_to_ocio) <= 1


def test_a_node_in_unusual_letter_case_is_not_dropped(tmp_path):
    apply = read_text_as(tmp_path / "a.cc", correction().replace("SOPNode", "SopNode"))
    assert apply(PROBES) == pytest.approx(look(PROBES), abs=1e-6)


def test_a_decimal_comma_in_an_attribute(tmp_path, given_to_ocio):
    operator = f'<Exponent {DEPTHS} style="basicFwd"><ExponentParams exponent="2,2"/></Exponent>'
    apply = read_text_as(tmp_path / "a.clf", process_list(operator))
    assert apply(PROBES) == pytest.approx(PROBES**2.2, abs=1e-6)
    assert len(given_to_ocio) == 1


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.cc", correction(slope="1 one 1"), '"one"'),
        ("a.cc", correction(slope="1 1"), "2 instead of 3"),
        ("a.cc", correction(saturation=""), "0 instead of 1"),
        ("a.cc", correction(slope="1 nan 1"), "NaN"),
        ("a.cc", correction(slope="1 -1 1"), "negative slope"),
        ("a.cc", correction("1,0 -1,0 1,0", "0 0 0"), "negative slope"),
        ("a.cc", correction(power="1 0 1"), "power"),
        ("a.cc", correction().replace("Offset", "Lift"), "no <Offset>"),
        ("a.cc", correction()[:-9], "cut short"),
        ("a.ccc", collection(), "no correction"),
        ("a.clf", matrix("1 0 0 0 one 0 0 0 1", "3 3"), '"one"'),
        ("a.clf", matrix("1 0 0 0 1 0 0 0", "3 3"), "8 instead of 9"),
        ("a.clf", matrix("1 0 0 0 1 0 0 0 1", "three"), "dim"),
        ("a.ctf", process_list(f"<Range {DEPTHS}><minInValue>x</minInValue></Range>"), '"x"'),
    ],
)
def test_a_bad_file_is_refused_before_ocio_sees_it(tmp_path, given_to_ocio, name, text, cause):
    with pytest.raises(NLogError, match=cause):
        read_text_as(tmp_path / name, text)
    assert given_to_ocio == []


def test_a_fault_that_only_ocio_finds_is_reported(tmp_path, given_to_ocio):
    text = matrix("1 0 0 0 1 0 0 0 1", "3 3").replace('inBitDepth="32f"', 'inBitDepth="77"')
    with pytest.raises(NLogError, match=r"not a readable \.clf file"):
        read_text_as(tmp_path / "a.clf", text)
    assert len(given_to_ocio) == 1


def test_an_id_keeps_its_comma_and_must_be_unambiguous():
    text = collection(correction(name="x"), correction("2,0 2,0 2,0", "0 0 0", name="1,2"))
    assert transforms.as_function(parse_cdl(text, "1,2"))(PROBES) == pytest.approx(2 * PROBES)
    with pytest.raises(NLogError, match="Several corrections"):
        parse_cdl(collection(correction(), correction()), "a")


def three_numbers(low, high):
    return st.tuples(*[st.floats(low, high).map("{:.6f}".format)] * 3).map(" ".join)


@given(three_numbers(0, 4), three_numbers(-1, 1), three_numbers(0.2, 3), st.floats(0, 3))
def test_a_cdl_gives_what_ocio_reads_from_it(tmp_path_factory, slope, offset, power, saturation):
    text = correction(slope, offset, power, f"{saturation:.6f}")
    path = tmp_path_factory.getbasetemp() / "random.cc"
    path.write_text(text, encoding="utf-8")
    probes = 1.4 * PROBES - 0.2
    expected = through(path, probes)
    for spelling in (text, text.replace(".", ",")):
        result = transforms.as_function(parse_cdl(spelling, None), exact=False)(probes)
        np.testing.assert_allclose(result, expected, rtol=1e-6, atol=1e-6)


def test_a_grade_that_ocio_would_ignore_gets_a_warning(tmp_path):
    path = tmp_path / "a.cc"
    apply = read_text_as(path, correction(saturation="0.4").replace("SatNode", "ASC_SAT"))
    assert apply(PROBES) == pytest.approx(through(path, PROBES), abs=1e-6)
    (warning,) = read.warnings_about(path)
    assert "<ASC_SAT> is not applied" in warning
    path.write_text(correction(), encoding="utf-8")
    assert read.warnings_about(path) == []
