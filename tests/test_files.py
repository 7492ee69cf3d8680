import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from reference import tree

from nlog_ocio import NLogError, files
from nlog_ocio.lut.formats.rows import rows


def test_a_failed_write_changes_nothing(tmp_path):
    (tmp_path / "old").write_text(files.MARKER)
    (tmp_path / "blocker").write_text("a file where a folder is needed")
    before = tree(tmp_path)
    with pytest.raises(NLogError, match="blocker"):
        files.write_all({tmp_path / "old": b"new", tmp_path / "blocker/x": b"new"})
    assert tree(tmp_path) == before


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_a_link_is_written_through(tmp_path):
    (tmp_path / "real").write_text(files.MARKER)
    (tmp_path / "link").symlink_to("real")
    files.write_all({tmp_path / "link": b"new"})
    assert (tmp_path / "real").read_bytes() == b"new"


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(3 * files.MEGABYTE)
    with pytest.raises(NLogError, match="limit of 2 MB"):
        files.read_text(tmp_path / "big", 2 * files.MEGABYTE)


@given(arrays(float, (4, 3), elements=st.floats(-1e6, 1e6)), st.sampled_from([0, 6, 9]))
def test_rows_print_what_python_would_read_back(values, decimals):
    text = rows(values, decimals).decode()
    read = np.array([[float(word) for word in line.split(" ")] for line in text.splitlines()])
    assert np.abs(read - values).max() <= 0.5 * 10.0**-decimals + 1e-9
    assert text.split()[0] == f"{read[0, 0] + 0.0:.{decimals}f}"


def test_a_file_is_flushed_before_it_gets_its_name(tmp_path, monkeypatch):
    path, seen = tmp_path / "a", []
    monkeypatch.setattr(
        "os.fsync", lambda file: seen.append((os.fstat(file).st_size, path.exists()))
    )
    files.write_all({path: b"abc"})
    path.unlink()
    with files.atomic_output(path) as draft:
        draft.write_bytes(b"abcd")
    assert seen == [(3, False), (4, False)]
