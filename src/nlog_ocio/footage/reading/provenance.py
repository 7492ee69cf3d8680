"""The words by which we know our own exports: what they hold, and what they were made from."""

import re
from pathlib import Path
from typing import NamedTuple

from ... import files
from . import atoms

CONVERTED = "Converted by nlog-ocio to "  # Then the name of a colour space, or a display and view.
SHEET = "a preview sheet"  # In place of that name.
MOVIES = (".mp4", ".mov")
_STAMP = re.compile(files.MARKER.encode() + rb" \(source (\w+), job (\w+)(, legal levels)?\)")


class Provenance(NamedTuple):
    """Version 2 wrote none of these."""

    source: str = ""
    job: str = ""
    legal: bool = False

    def __str__(self) -> str:
        return (
            f"{files.MARKER} (source {self.source}, job {self.job}{', legal levels' * self.legal})"
        )


def _comments(path: Path) -> bytes:
    """A long movie that starts with its index has them far from both ends."""
    try:
        if not path.is_file():
            return b""
        is_movie = path.suffix.lower() in MOVIES
        return (
            atoms.contents(path, b"moov", b"udta") if is_movie else b""
        ) + files.read_start_and_end(path)
    except OSError:  # Opening it will say why.
        return b""


def read_provenance(path: Path) -> Provenance | None:
    """None for a file that is not ours."""
    comments = _comments(path)
    if stamp := _STAMP.search(comments):
        return Provenance(stamp[1].decode(), stamp[2].decode(), bool(stamp[3]))
    return Provenance() if files.MARKER.encode() in comments else None


def is_ours(path: Path) -> bool:
    return read_provenance(path) is not None


def is_converted_file(path: Path, holding: str = "") -> bool:
    """Whether it is an export, and of that."""
    return (CONVERTED + holding).encode() in _comments(path)


def converted_space_in(comment: str) -> str | None:
    return comment.partition(CONVERTED)[2] or None
