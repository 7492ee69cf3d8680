"""Unpacking .ocioz archives."""

import zipfile

import pytest
from reference import tree

from nlog_ocio import NLogError, archives


def write_archive(path, contents):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in contents.items():
            archive.writestr(name, data)
    return path


def test_an_archive_is_unpacked_with_either_kind_of_slash(tmp_path):
    contents = {"config.ocio": b"config", "luts/a.cube": b"a", "luts\\Forêt.cube": b"b"}
    config = archives.unpack_until_exit(write_archive(tmp_path / "日本.ocioz", contents))
    assert config.read_bytes() == b"config"
    assert tree(config.parent / "luts") == {"a.cube": b"a", "Forêt.cube": b"b"}


def test_a_relative_path_is_judged_with_its_folder(tmp_path, monkeypatch):
    (tmp_path / "Zoë").mkdir()
    monkeypatch.chdir(tmp_path / "Zoë")
    assert not archives.ocio_can_open("a.ocioz")
    assert archives.ocio_can_open("/studio/a.ocioz")


def test_bad_archives_are_refused_before_anything_is_unpacked(tmp_path, monkeypatch):
    (tmp_path / "text.ocioz").write_bytes(b"not a zip file")
    write_archive(tmp_path / "empty.ocioz", {"a.cube": b"a"})
    write_archive(tmp_path / "large.ocioz", {"config.ocio": bytes(101)})
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 100)
    causes = {"text": "not a readable archive", "empty": "no config.ocio", "large": "limit"}
    for name, cause in causes.items():
        with pytest.raises(NLogError, match=rf"{name}\.ocioz: .*{cause}"):
            archives.unpack(tmp_path / f"{name}.ocioz", tmp_path / "out")
    assert not (tmp_path / "out").exists()
