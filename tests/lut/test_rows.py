"""The fast formatter of rows of numbers."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from nlog_ocio.lut.formats.rows import rows


@given(arrays(float, (4, 3), elements=st.floats(-1e6, 1e6)), st.sampled_from([0, 6, 9]))
def test_rows_print_what_python_would_read_back(values, decimals):
    text = rows(values, decimals).decode()
    read_back = np.array([line.split(" ") for line in text.splitlines()], dtype=float)
    assert np.abs(read_back - values).max() <= 0.5 * 10.0**-decimals + 1e-9
    assert text.split()[0] == f"{read_back[0, 0] + 0.0:.{decimals}f}"
