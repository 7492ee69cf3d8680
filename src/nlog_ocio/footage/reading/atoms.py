"""The atoms of a QuickTime or MP4 file, for the few that FFmpeg does not read or PyAV not show."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

TRACK_FORMATS = (b"moov", b"trak", b"mdia", b"minf", b"stbl", b"stsd")
VIDEO_FIELDS = 78  # The bytes of a video format that come ahead of its own atoms.
_MAX_ATOMS, _MAX_BYTES = 10_000, 1 << 20


class Atom(NamedTuple):
    name: bytes
    start: int
    body: int
    end: int

    def read(self, file: BinaryIO) -> bytes:
        file.seek(self.body)
        return file.read(min(self.end - self.body, _MAX_BYTES))


def between(file: BinaryIO, start: int = 0, end: int | None = None) -> Iterator[Atom]:
    """Each whole atom in turn."""
    end = file.seek(0, 2) if end is None else end
    for _ in range(_MAX_ATOMS):
        file.seek(start)
        head = file.read(8)
        size = int.from_bytes(head[:4]) or end - start
        size = int.from_bytes(file.read(8)) if size == 1 else size
        if len(head) < 8 or not file.tell() <= start + size <= end:
            return
        yield Atom(head[4:], start, file.tell(), start + size)
        start += size


def find(
    file: BinaryIO, *names: bytes, inside: tuple[Atom, ...] = ()
) -> Iterator[tuple[Atom, ...]]:
    """Every chain of atoms with these names, each inside the one before."""
    if not names:
        yield inside
        return
    for atom in between(file, *inside[-1][2:]) if inside else between(file):
        if atom.name == names[0]:
            yield from find(file, *names[1:], inside=(*inside, atom))


def contents(path: Path, *names: bytes) -> bytes:
    """Of the first such atom, or nothing."""
    with path.open("rb") as file:
        return next((chain[-1].read(file) for chain in find(file, *names)), b"")


def formats(file: BinaryIO) -> Iterator[tuple[Atom, ...]]:
    """The chain down to each track's format."""
    for chain in find(file, *TRACK_FORMATS):
        yield from ((*chain, atom) for atom in between(file, chain[-1].body + 8, chain[-1].end))


def is_whole(path: Path) -> bool:
    with path.open("rb") as file:
        found = list(between(file))
        return {b"moov", b"mdat"} <= {a.name for a in found} and found[-1].end == file.seek(0, 2)
