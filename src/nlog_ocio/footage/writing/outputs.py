"""Turns `--out` into file paths, and checks that none of them is an input."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ... import files
from ...errors import NLogError
from ..reading.inputs import Input
from ..reading.provenance import MOVIES
from ..reading.sequences import FRAME_PLACEHOLDER, FramePattern

_FIELD = re.compile(r"\{(name|date|folder)\}")


def is_movie(out: files.StrPath) -> bool:
    """Whether the path has the extension of a movie that we can write."""
    return Path(out).suffix.lower() in MOVIES


def fields_in(out: files.StrPath) -> set[str]:
    """Return which of the fields `name`, `date` and `folder` occur in `--out`."""
    return set(_FIELD.findall(str(out)))


def field_values(footage: Input, day: date) -> dict[str, str]:
    """Return the text that replaces each field of `--out` for one input.

    `{folder}` is the name of the folder that holds the input, or "root" at the top of a disk.
    """
    folder = os.path.basename(os.path.dirname(os.path.abspath(footage.path)))
    return {"name": footage.name, "date": day.isoformat(), "folder": folder or "root"}


@dataclass(frozen=True)
class OutputPattern:
    """`--out` for one input, with its fields filled in."""

    folder: Path
    before_number: str  # The file name up to the frame number, or all of it if it has no number.
    after_number: str = ""
    digits: int = 0  # The padding of the frame number, or 0 if the name has no number.
    number_offset: int = 0  # Is added to a frame's number to give its file's number.

    @classmethod
    def parse(
        cls, out: files.StrPath, values: Mapping[str, str], number_offset: int = 0
    ) -> "OutputPattern":
        """Split `--out` at its last frame placeholder, and fill in its fields from `values`.

        The placeholder is found first, so that `#` or `%d` in an input's name stays plain text. A
        placeholder in a folder's name or in a movie's name is plain text too.
        """

        def fill(text: str) -> str:
            return _FIELD.sub(lambda match: values[match[1]], text)

        folder, name = os.path.split(out)
        placeholders = list(FRAME_PLACEHOLDER.finditer(name))
        if is_movie(out) or not placeholders:
            return cls(Path(fill(folder)), fill(name))
        placeholder = placeholders[-1]
        before_number = fill(name[: placeholder.start()])
        after_number = fill(name[placeholder.end() :])
        digits = _padding(placeholder)
        return cls(Path(fill(folder)), before_number, after_number, digits, number_offset)

    @property
    def is_sequence(self) -> bool:
        """Whether each frame gets a numbered file of its own."""
        return self.digits > 0

    @property
    def path(self) -> Path:
        """The output's path, with `####` in place of the frame number of an image sequence."""
        if self.is_sequence:
            return self.folder / f"{self.before_number}####{self.after_number}"
        return self.folder / self.before_number

    def paths(self, numbers: Collection[int]) -> dict[int, Path]:
        """Return the output file of each frame. In a movie, all the frames share one file.

        Raises `NLogError` if there are several frames and the output is a single still.
        """
        if self.is_sequence:
            return {number: self._numbered_path(number) for number in numbers}
        if len(numbers) > 1 and not is_movie(self.path):
            name = Path(self.before_number)
            example = name.with_suffix(".####" + name.suffix)
            raise NLogError(
                f"It has {len(numbers)} frames, but --out names a single still. Add a frame "
                f"number to the name, as in {example}, or choose one frame with --frames."
            )
        return dict.fromkeys(numbers, self.path)

    def _numbered_path(self, number: int) -> Path:
        padded = f"{number + self.number_offset:0{self.digits}}"
        return self.folder / f"{self.before_number}{padded}{self.after_number}"

    def existing_files(self) -> list[Path]:
        """Return the files that match this pattern now, whatever their frame numbers."""
        if not self.is_sequence:
            return [self.path] if os.path.isfile(self.path) else []
        if not os.path.isdir(self.folder):
            return []
        pattern = FramePattern(self.before_number, self.after_number)
        with files.os_errors_as_messages(self.folder):
            return [path for _, path in pattern.frames_among(self.folder.iterdir())]


def _padding(placeholder: re.Match[str]) -> int:
    """Return the number of digits that `####`, `%04d` or `%d` asks for."""
    if placeholder[0].startswith("#"):
        return len(placeholder[0])
    return max(int(placeholder[1] or 1), 1)


def file_identity(path: Path) -> object:
    """Return a value that is equal for any two names of one file, whether it exists or not."""
    try:
        status = path.stat()
    except OSError:
        # Most Mac and Windows disks ignore letter case and how an accent is encoded.
        return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
    if not status.st_ino:  # Some network drives give every file the inode 0.
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def check_no_input_is_overwritten(paths: Iterable[Path], inputs: Iterable[Input]) -> None:
    """Raise `NLogError` if any of the paths is a file of one of the inputs."""
    existing = [path for path in paths if os.path.exists(path)]
    if not existing:
        return
    input_files: set[object] = set()
    for footage in inputs:
        input_files.update(file_identity(path) for path in footage.files)
    for path in existing:
        if file_identity(path) in input_files:
            raise NLogError(
                f"{path}: This file is an input, and inputs are never overwritten. "
                "Choose another output name or folder."
            )


def check_not_an_input(path: Path, inputs: Iterable[Input]) -> None:
    """Raise `NLogError` if the path is a file of one of the inputs."""
    check_no_input_is_overwritten([path], inputs)
