"""The marks in the files that we convert, which say what each holds and what it was made from.

Users keep files from every release, so the wording of these marks must never change.
"""

import re
from pathlib import Path
from typing import NamedTuple

from ... import files
from . import atoms

# This is followed by the name of a colour space, by a display and a view, or by `SHEET`.
CONVERTED = "Converted by nlog-ocio to "
SHEET = "a preview sheet"
# The extensions of the movies that we write.
MOVIES = (".mp4", ".mov")

_PROVENANCE_MARK = re.compile(
    files.MARKER.encode()
    + rb" \(source (?P<source>\w+), job (?P<job>\w+)(?P<legal>, legal levels)?\)"
)


class Provenance(NamedTuple):
    """Where a converted file came from. `str()` gives the mark that is stored in the file.

    Files from before release 0.3.0 have no such mark, and read back with every field empty.

    Attributes:
        source: The digest that identifies the input.
        job: The digest that identifies the recipe and the frames that the file holds.
        legal: Whether the file was written at legal range on request.
    """

    source: str = ""
    job: str = ""
    legal: bool = False

    def __str__(self) -> str:
        levels = ", legal levels" if self.legal else ""
        return f"{files.MARKER} (source {self.source}, job {self.job}{levels})"


def _read_comment_areas(path: Path) -> bytes:
    """Return the parts of a file that may hold our marks, or no bytes if it cannot be read."""
    try:
        if not path.is_file():
            return b""
        user_data = b""
        if path.suffix.lower() in MOVIES:
            # In a long movie that starts with its index, the comments are far from both ends.
            user_data = atoms.contents(path, b"moov", b"udta")
        return user_data + files.read_start_and_end(path)
    except OSError:
        return b""  # Whoever opens the file next will report the cause.


def read_provenance(path: Path) -> Provenance | None:
    """Return a file's provenance, or None if nlog-ocio did not generate the file.

    A file that is missing or unreadable also gives None. One of ours that has no digests gives a
    `Provenance` with empty fields.
    """
    comments = _read_comment_areas(path)
    mark = _PROVENANCE_MARK.search(comments)
    if mark is not None:
        return Provenance(mark["source"].decode(), mark["job"].decode(), bool(mark["legal"]))
    if files.MARKER.encode() in comments:
        return Provenance()
    return None


def is_ours(path: Path) -> bool:
    """Return whether nlog-ocio generated the file."""
    return read_provenance(path) is not None


def is_converted_file(path: Path, converted_to: str = "") -> bool:
    """Return whether nlog-ocio converted the file, to anything or to what `converted_to` names."""
    return (CONVERTED + converted_to).encode() in _read_comment_areas(path)


def converted_space_in(comment: str) -> str | None:
    """Return what a comment says that its file was converted to, if the comment is ours."""
    _, _, converted_to = comment.partition(CONVERTED)
    return converted_to or None
