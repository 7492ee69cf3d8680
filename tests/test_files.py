"""Reading within limits, and writing atomically."""

import errno
import os
from contextlib import contextmanager
from pathlib import Path

import pytest
from reference import LUTS, tree

from nlog_ocio import NLogError, files

OLD = files.MARKER.encode()


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that the code under test asked for. It does not really wait."""
    requested = []
    monkeypatch.setattr("time.sleep", requested.append)
    return requested


@contextmanager
def open_in_another_program(*paths):
    """Hold files open. Only Windows then refuses to replace them, so elsewhere that is imitated."""
    handles = [Path(path).open("rb") for path in paths]  # noqa: SIM115
    real_replace = os.replace

    def replace(source, target):
        for handle in handles:
            if not handle.closed and Path(handle.name).resolve() == Path(target):
                raise PermissionError(errno.EACCES, "Access is denied")
        real_replace(source, target)

    with pytest.MonkeyPatch.context() as patch:
        if os.name != "nt":
            patch.setattr(os, "replace", replace)
        try:
            yield handles
        finally:
            for handle in handles:
                handle.close()


def test_a_failed_write_changes_nothing(tmp_path):
    (tmp_path / "old").write_bytes(OLD)
    (tmp_path / "blocker").write_bytes(b"a file where a folder is needed")
    before = tree(tmp_path)
    with pytest.raises(NLogError, match="blocker"):
        files.write_all({tmp_path / "old": b"new", tmp_path / "blocker/x": b"new"})
    assert tree(tmp_path) == before


@pytest.mark.skipif(os.name == "nt", reason="needs symbolic links")
def test_a_link_is_written_through(tmp_path):
    (tmp_path / "real").write_bytes(OLD)
    (tmp_path / "link").symlink_to("real")
    files.write_all({tmp_path / "link": b"new"})
    assert (tmp_path / "real").read_bytes() == b"new"


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(3 * files.MEGABYTE)
    with pytest.raises(NLogError, match="limit of 2 MB"):
        files.read_text(tmp_path / "big", 2 * files.MEGABYTE)


def test_a_file_is_flushed_before_it_gets_its_name(tmp_path, monkeypatch):
    path = tmp_path / "a"
    flushes = []

    def record_flush(descriptor):
        flushes.append((os.fstat(descriptor).st_size, path.exists()))

    monkeypatch.setattr("os.fsync", record_flush)
    files.write_all({path: b"abc"})
    path.unlink()
    with files.atomic_output(path) as draft:
        draft.write_bytes(b"abcd")
    assert flushes == [(3, False), (4, False)]


def test_an_interrupted_output_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), files.atomic_output(tmp_path / "a.mov") as draft:
        draft.write_bytes(b"half")
        raise KeyboardInterrupt
    assert tree(tmp_path) == {}


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path, monkeypatch):
    path = tmp_path / "a.cube"
    path.write_bytes(OLD)
    with open_in_another_program(path) as handles:
        monkeypatch.setattr("time.sleep", lambda _seconds: handles[0].close())
        files.write_all({path: b"new"})
        assert handles[0].closed
    assert tree(tmp_path) == {"a.cube": b"new"}


def test_a_finished_file_is_kept_when_its_name_stays_in_use(tmp_path, pauses):
    path = tmp_path / "a.mov"
    path.write_bytes(OLD)
    (tmp_path / "a.new.mov").write_bytes(b"the user's own")
    with (
        open_in_another_program(path),
        pytest.raises(NLogError, match=r"open in another program.*saved as .*a\.new2\.mov"),
        files.atomic_output(path) as draft,
    ):
        draft.write_bytes(b"new")
    assert tree(tmp_path) == {"a.mov": OLD, "a.new.mov": b"the user's own", "a.new2.mov": b"new"}
    assert 1 < sum(pauses) < 3


def test_open_files_do_not_stop_the_rest_of_a_set(tmp_path, pauses):
    paths = [tmp_path / name for name in ("a.cube", "b.cube", "c.cube")]
    for path in paths:
        path.write_bytes(OLD)
    with (
        open_in_another_program(paths[0], paths[2]),
        pytest.raises(NLogError, match=r"a\.new\.cube.*c\.new\.cube"),
    ):
        files.write_all(dict.fromkeys(paths, b"new"))
    assert tree(tmp_path) == {
        "a.cube": OLD,
        "a.new.cube": b"new",
        "b.cube": b"new",
        "c.cube": OLD,
        "c.new.cube": b"new",
    }
    assert sum(pauses) < 3


def test_a_finished_file_is_kept_even_if_it_cannot_be_renamed_at_all(tmp_path, monkeypatch):
    def refuse(*_paths):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(os, "replace", refuse)
    monkeypatch.setattr(Path, "rename", refuse)
    with pytest.raises(NLogError, match="Input/output error") as raised:
        files.write_all({tmp_path / "a.cube": b"new"})
    (kept,) = tmp_path.iterdir()
    assert kept.read_bytes() == b"new"
    assert kept.name in str(raised.value)


@pytest.mark.parametrize(
    ("command", "out", "kept"),
    [
        (["bake", "--no-fit", "--quiet", "--size", 5], "a.cube", "a.new.cube"),
        (["picture-control", "make", "invert"], "a.NCP", "a.new.NCP"),
        (["convert", LUTS / "nlog_chart.png", "--width", 64, "--out"], "a.tif", "a.new.tif"),
        (["convert", LUTS / "nlog_chart.png", "--width", 64, "--out"], "a.mp4", "a.new.mp4"),
    ],
)
def test_commands_keep_their_result_when_the_output_is_open(cli, pauses, command, out, kept):
    if out.endswith(".mp4"):
        pytest.importorskip("av")
    Path(out).write_bytes(OLD)
    with open_in_another_program(out):
        outcome = cli(*command, out, "--force", status=2)
    assert "open in another program" in outcome.err
    assert kept in outcome.err
    assert sorted(tree(".")) == sorted([out, kept])
    assert Path(out).read_bytes() == OLD
    assert Path(kept).stat().st_size > len(OLD)
