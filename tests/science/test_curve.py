"""The N-Log curve and the matrix to ACES, against Nikon's formula and colour-science."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import BRADFORD, CAT02, colour, to_code, to_linear

from nlog_ocio import decode, encode
from nlog_ocio.science import colorimetry

CODES = np.arange(1024)


def test_black_grey_and_white_have_their_published_code_values():
    codes = encode([0, 0.18, 0.9, 13, 14.780863]) * 1023
    assert codes == pytest.approx([127.233, 372.032, 603.196, 1003.742, 1023], abs=1e-3)


@pytest.mark.parametrize("float_type", [np.float64, np.float32])
def test_every_code_follows_nikon_and_452_is_on_the_log_segment(float_type):
    assert decode((CODES / 1023).astype(float_type)) == pytest.approx(to_linear(CODES), 1e-6, 1e-8)


def test_colour_science_agrees():
    assert decode(CODES / 1023) == pytest.approx(colour.models.log_decoding_NLog(CODES / 1023))
    linear = np.geomspace(1e-4, 14, 999)
    assert encode(linear) == pytest.approx(colour.models.log_encoding_NLog(linear))


def test_the_step_between_the_two_segments_is_kept():
    assert decode(451.998 / 1023) - decode(452 / 1023) == pytest.approx(3.0e-4, abs=1e-5)


def test_shapes_and_nan_pass_through():
    assert decode(np.zeros((2, 4, 3))).shape == (2, 4, 3)
    assert np.isnan(decode(np.nan))
    assert np.isnan(encode(np.nan))


@given(st.floats(-10, 1e4))
def test_encoding_follows_nikon_and_decoding_undoes_it(linear):
    assert encode(linear) * 1023 == pytest.approx(to_code(linear))
    # Values just above the break are encoded below code value 452, and decoded by the toe.
    slack = 8e-4 if 0.328 <= linear < 0.3285 else 1e-9
    assert decode(encode(linear)) == pytest.approx(linear, rel=1e-9, abs=slack)


@pytest.mark.parametrize(("cat", "published"), [("cat02", CAT02), ("bradford", BRADFORD)])
def test_the_derived_matrix_is_the_published_one(cat, published):
    assert colorimetry.to_aces(cat) == pytest.approx(published, abs=1e-9)
