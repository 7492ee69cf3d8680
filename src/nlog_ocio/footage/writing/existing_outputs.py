"""What an output remembers of its source and its recipe, and so what may be replaced or skipped."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ... import files, images
from ...errors import NLogError, quoted_names
from ...recipe.pipeline import Pipeline
from ..reading import atoms, provenance
from ..reading.inputs import Input
from ..reading.provenance import Provenance
from .outputs import OutputPattern, is_movie

_PIECES, _PIECE = 32, 1 << 16


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


def _content(path: Path, whole: bool = False) -> str:
    """Of a large clip, its size and pieces from end to end, in which no two recordings agree."""
    with files.os_errors_as_messages(path), path.open("rb") as file:
        size = path.stat().st_size
        if whole or size <= _PIECES * _PIECE:
            return hashlib.file_digest(file, "sha256").hexdigest()
        digest = hashlib.sha256(str(size).encode())
        for place in range(_PIECES):
            file.seek((size - _PIECE) * place // (_PIECES - 1))
            digest.update(file.read(_PIECE))
    return digest.hexdigest()


def source_of(found: Input) -> str:
    """A clip is known by its content. Stills are rendered again in place, so go by their path."""
    if not found.frames:
        return _digest(_content(found.path))
    return _digest(
        os.path.normcase(os.path.realpath(found.path.parent)), found.name, found.path.suffix.lower()
    )


def recipe_of(pipeline: Pipeline, *options: object) -> str:
    """The same however its names were spelt, and wherever its files lie."""
    recipe, header = pipeline.plan.recipe, pipeline.header()
    named = (
        name for name in (recipe.config, *(look.name for look in recipe.looks)) if name is not None
    )
    contents = [_content(Path(n), whole=True) if os.path.isfile(n) else str(n) for n in named]
    return _digest(header.plain_lines(), contents, recipe.via, recipe.states_source, *options)


@dataclass(frozen=True)
class ExistingOutputs:
    """Of one input's outputs."""

    found: Input
    place: OutputPattern
    paths: Mapping[int, Path]
    recipe: str
    shift: int  # From a frame's number to its file's.
    legal: bool

    @cached_property
    def source(self) -> str:
        return source_of(self.found)

    def _state(self, numbers: Iterable[int]) -> list[tuple[int, int]]:
        """Of stills, so that one that was rendered again is not skipped."""
        with files.os_errors_as_messages(self.found.path):
            statuses = (self.found.frames[n].stat() for n in numbers if n in self.found.frames)
            return [(status.st_size, status.st_mtime_ns) for status in statuses]

    @cached_property
    def _of_the_file(self) -> str:
        numbers = list(self.paths)
        return _digest(numbers[0], numbers[-1], self._state(numbers))

    def mark(self, number: int) -> Provenance:
        """Its job is the recipe's digest, and then that of what the file holds."""
        holds = _digest(number, self._state([number])) if self.place.digits else self._of_the_file
        return Provenance(self.source, self.recipe + holds[:8], self.legal)

    @cached_property
    def _there(self) -> dict[Path, Provenance | None]:
        return {path: provenance.read_provenance(path) for path in self.place.occupants()}

    def refuse_takeover(self) -> None:
        """For a name that was made for this input, and that another has had."""
        for path, mark in self._there.items():
            if mark and mark.source not in ("", self.source):
                raise NLogError(
                    f"{path} was made from another source; put {{date}} or {{folder}} in --out, "
                    "choose another folder, or replace it with --force"
                )

    def _is_done(self, number: int) -> bool:
        path = self.paths[number]
        if self._there.get(path) not in (Provenance(), self.mark(number)):
            return False
        return (
            atoms.is_whole(path)
            if is_movie(path)
            else images.is_complete(path, path.suffix.lower())
        )

    def to_do(self) -> dict[int, Path]:
        """Without the files that are whole, and are this job's or have version 2's mark."""
        if not self.place.digits:
            return {} if self._is_done(next(iter(self.paths))) else dict(self.paths)
        return {number: path for number, path in self.paths.items() if not self._is_done(number)}

    def is_empty(self, path: Path) -> bool:
        return path in self._there and not path.stat().st_size

    def _is_alike(self, mark: Provenance | None) -> bool:
        return bool(mark and mark.source == self.source and mark.job.startswith(self.recipe))

    def strangers(self, numbers: Sequence[int]) -> list[str]:
        """A warning, if the sequence will hold more than the source's `numbers` by this recipe."""
        if not self.place.digits:
            return []
        own, asked = set(self.place.paths(numbers, self.shift).values()), set(self.paths.values())
        left = ((path, mark) for path, mark in self._there.items() if path not in asked)
        others = [path.name for path, mark in left if not (path in own and self._is_alike(mark))]
        warning = (
            f"The sequence in {self.place.folder} is mixed: {len(others)} frame(s) are left from "
            f"another source, recipe or version ({quoted_names(others)}). "
            "Remove them, or write them again."
        )
        return [warning] * bool(others)

    def is_half_replaced(self) -> bool:
        """After a run that failed part way."""
        return (
            len(
                {
                    self._is_alike(provenance.read_provenance(path))
                    for path in self.place.occupants()
                }
            )
            > 1
        )
