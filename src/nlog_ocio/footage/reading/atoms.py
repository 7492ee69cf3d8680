"""Read the atoms of a QuickTime or MP4 file, for the few that FFmpeg or PyAV does not expose."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

# The number of bytes of fixed fields that come before the child atoms of a video format.
VIDEO_FIELDS = 78

_PATH_TO_TRACK_FORMATS = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd")
_FORMAT_LIST_FIELDS = 8  # An `stsd` atom has a version and a count before its formats.
_HEADER_BYTES = 8
# Two values of an atom's size have special meanings.
_SIZE_RUNS_TO_END = 0
_SIZE_FOLLOWS_IN_64_BITS = 1
_MAX_SIBLING_ATOMS = 10_000
_MAX_BYTES_TO_READ = 1 << 20


class Atom(NamedTuple):
    """An atom's four-letter name, and the file offsets of its header, its body and its end."""

    name: bytes
    start: int
    body: int
    end: int

    def read(self, file: BinaryIO) -> bytes:
        """Return the atom's body, or the first megabyte of a longer one."""
        file.seek(self.body)
        return file.read(min(self.end - self.body, _MAX_BYTES_TO_READ))


# An atom with all the atoms that contain it, from the outermost to the atom itself.
AtomChain = tuple[Atom, ...]


def between(file: BinaryIO, start: int = 0, end: int | None = None) -> Iterator[Atom]:
    """Yield the atoms between two file offsets, stopping at the first that is incomplete.

    None for `end` means the end of the file. At most 10,000 atoms are yielded.
    """
    if end is None:
        end = file.seek(0, os.SEEK_END)
    for _ in range(_MAX_SIBLING_ATOMS):
        file.seek(start)
        header = file.read(_HEADER_BYTES)
        if len(header) < _HEADER_BYTES:
            return
        size = int.from_bytes(header[:4])
        if size == _SIZE_RUNS_TO_END:
            size = end - start
        elif size == _SIZE_FOLLOWS_IN_64_BITS:
            size = int.from_bytes(file.read(8))
        body = file.tell()
        if not body <= start + size <= end:
            return
        yield Atom(header[4:], start, body, start + size)
        start += size


def find(file: BinaryIO, *names: bytes, inside: AtomChain = ()) -> Iterator[AtomChain]:
    """Yield every chain of atoms with these names, in which each atom is inside the one before.

    The search starts in the last atom of `inside`, or at the top level of the file. Each chain
    starts with the atoms of `inside`.
    """
    if not names:
        yield inside
        return
    children = between(file, inside[-1].body, inside[-1].end) if inside else between(file)
    for atom in children:
        if atom.name == names[0]:
            yield from find(file, *names[1:], inside=(*inside, atom))


def contents(path: Path, *names: bytes) -> bytes:
    """Return the body of the first atom at that path of names, or no bytes if there is none.

    A body that is longer than a megabyte is cut to that length.
    """
    with path.open("rb") as file:
        chain = next(find(file, *names), None)
        if chain is None:
            return b""
        return chain[-1].read(file)


def formats(file: BinaryIO) -> Iterator[AtomChain]:
    """Yield the chain that leads to each track's format, which QuickTime calls a sample entry."""
    for chain in find(file, *_PATH_TO_TRACK_FORMATS):
        format_list = chain[-1]
        for atom in between(file, format_list.body + _FORMAT_LIST_FIELDS, format_list.end):
            yield (*chain, atom)


def is_whole(path: Path) -> bool:
    """Return whether a movie has both its index and its data, and ends where its last atom does."""
    with path.open("rb") as file:
        top_level = list(between(file))
        names = {atom.name for atom in top_level}
        if b"moov" not in names or b"mdat" not in names:
            return False
        return top_level[-1].end == file.seek(0, os.SEEK_END)
