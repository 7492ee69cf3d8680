"""Where each frame goes, and that it lands on no input and on no other output."""

import os
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ... import files
from ...errors import NLogError
from ..reading.inputs import Input
from ..reading.provenance import MOVIES
from ..reading.sequences import FRAME_PLACEHOLDER, FramePattern

_IS_INPUT = "this is an input, and is never overwritten"
_FIELD = re.compile(r"\{(name|date|folder)\}")


def is_movie(out: files.StrPath) -> bool:
    return Path(out).suffix.lower() in MOVIES


def fields_in(out: files.StrPath) -> set[str]:
    return set(_FIELD.findall(str(out)))


class OutputPattern(NamedTuple):
    """`--out` for one input."""

    folder: Path
    pattern: FramePattern
    digits: int  # Of the frame's number; 0 where the name has none.

    @classmethod
    def of(cls, out: files.StrPath, found: Input, day: date) -> "OutputPattern":
        """Marks are looked for before the fields are filled in, so an input's name is text."""
        home = os.path.basename(os.path.dirname(os.path.abspath(found.path)))
        values = {"name": found.name, "date": day.isoformat(), "folder": home or "root"}

        def filled(text: str) -> str:
            return _FIELD.sub(lambda match: values[match[1]], text)

        folder, name = os.path.split(out)
        marks = [] if is_movie(out) else list(FRAME_PLACEHOLDER.finditer(name))
        if not marks:
            return cls(Path(filled(folder)), FramePattern(filled(name), ""), 0)
        mark = marks[-1]
        digits = len(mark[0]) if mark[0].startswith("#") else max(int(mark[1] or 1), 1)
        pattern = FramePattern(filled(name[: mark.start()]), filled(name[mark.end() :]))
        return cls(Path(filled(folder)), pattern, digits)

    def paths(self, numbers: Sequence[int], shift: int) -> dict[int, Path]:
        """Each frame's file, whose number is the frame's plus `shift`."""
        before, after = self.pattern
        if self.digits:
            return {n: self.folder / f"{before}{n + shift:0{self.digits}}{after}" for n in numbers}
        if len(numbers) > 1 and not is_movie(before):
            example = Path(before).with_suffix(".####" + Path(before).suffix)
            raise NLogError(
                f"{len(numbers)} frames would land on one file; "
                f"number them as in {example}, or pick one with --frames"
            )
        return dict.fromkeys(numbers, self.folder / before)

    def occupants(self) -> list[Path]:
        """The files that are there already, with any frame's number."""
        if not self.digits:
            return [path for path in [self.folder / self.pattern.before] if os.path.isfile(path)]
        with files.os_errors_as_messages(self.folder):
            there = self.folder.iterdir() if os.path.isdir(self.folder) else ()
            return [path for _, path in self.pattern.frames_among(there)]


def _identity(path: Path) -> object:
    """The same for two names of one file. Most Mac and Windows disks ignore letter case."""
    try:
        status = path.stat()
    except OSError:
        return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def check_not_an_input(path: Path, inputs: Iterable[Input]) -> None:
    if os.path.exists(path) and _identity(path) in _identities(inputs):
        raise NLogError(f"{path}: {_IS_INPUT}")


def _identities(inputs: Iterable[Input]) -> set[object]:
    return {_identity(path) for each in inputs for path in each.files if os.path.exists(path)}


def refuse_collisions(
    inputs: Iterable[Input], outputs: Iterable[tuple[Input, OutputPattern, Mapping[int, Path]]]
) -> None:
    """Before anything is written, and whatever `--force` says."""
    taken = _identities(inputs)
    owners: dict[object, Input] = {}
    for found, place, paths in outputs:
        # Two inputs with different frames would otherwise make up one sequence.
        whole = [place.folder / "####".join(place.pattern)] * bool(place.digits)
        for path in (*dict.fromkeys(paths.values()), *whole):
            if (key := _identity(path)) in taken:
                raise NLogError(f"{path}: {_IS_INPUT}")
            if (owner := owners.setdefault(key, found)) is not found:
                cure = "put {name} in --out"
                if owner.name.casefold() == found.name.casefold():
                    cure = "put {folder} or {date} in --out, or convert them apart"
                raise NLogError(
                    f"{path}: {owner.path} and {found.path} would both land here; {cure}"
                )
