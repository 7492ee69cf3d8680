"""Name image sequences by a pattern, such as `shot.####.exr`, and find the frames of one.

Fileseq parses the patterns and frame ranges that other programs use.
"""

import itertools
import os
import re
from collections.abc import Container, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, cast

from ... import files
from ...errors import NLogError

# What stands for the frame number in a name: `%d`, `%04d` or `####`.
FRAME_PLACEHOLDER = re.compile(r"%(?:0?(\d))?d|#{2,9}")

_ENDS_IN_FRAME_RANGE = re.compile(r"[._]\d+-\d+$")
# On some disks, macOS keeps each file's attributes in a companion file with this prefix.
_MACOS_COMPANION_PREFIX = "._"


class FramePattern(NamedTuple):
    """The parts of a sequence's file names that come before and after the frame number."""

    before: str
    after: str

    def split_after(self) -> tuple[str, str]:
        """Return the text between the frame number and the extension, and then the extension."""
        # The digit stands for the frame number. Without it, ".exr" would count as a hidden name.
        stem, extension = os.path.splitext("0" + self.after)
        return stem[1:], extension

    def number_in(self, name: str) -> int | None:
        """Return the frame number in a name that fits. Its extension may be in any letter case."""
        middle, extension = self.split_after()
        expression = (
            f"{re.escape(self.before)}(-?[0-9]+){re.escape(middle)}(?i:{re.escape(extension)})"
        )
        match = re.fullmatch(expression, name)
        return int(match[1]) if match else None

    def frames_among(self, paths: Iterable[Path]) -> list[tuple[int, Path]]:
        """Return the frame number and the path of each file that fits, in order of number."""
        frames = []
        for path in paths:
            number = self.number_in(path.name)
            if number is not None:
                frames.append((number, path))
        return sorted(frames)


class ImageSequence(NamedTuple):
    """A sequence's pattern, and its files by frame number."""

    pattern: FramePattern
    frames: dict[int, Path]


class SequenceRequest(NamedTuple):
    """A pattern as the user typed it, with its frame range if it has one."""

    pattern: FramePattern
    frame_range: Container[int] | None = None


def parse_pattern(name: str) -> SequenceRequest | None:
    """Parse a name such as `a.####.exr`, `a.%04d.exr` or `a.1-9#.exr`. Others give None."""
    import fileseq

    try:
        parsed = fileseq.FileSequence(name)
    except ValueError:
        parsed = None

    placeholders = list(FRAME_PLACEHOLDER.finditer(name))
    if placeholders:
        before = name[: placeholders[-1].start()]
        after = name[placeholders[-1].end() :]
        # Fileseq takes any digits before a placeholder for frame numbers. We take them as part of
        # the name, unless they are plainly a range.
        if not parsed or not _ENDS_IN_FRAME_RANGE.search(before):
            return SequenceRequest(FramePattern(before, after))
    if parsed and parsed.padding() and parsed.padding() in name:
        pattern = FramePattern(parsed.basename(), parsed.extension())
        return SequenceRequest(pattern, cast(Container[int] | None, parsed.frameSet()))
    return None


def find_sequence(path: Path, request: SequenceRequest) -> ImageSequence:
    """Return the frames on disk for `path`, whose name was parsed as `request`.

    Frames outside the request's range are left out, and the padding need not match. Raises
    `NLogError` if there are no frames, or if two files have the same number.
    """
    with files.os_errors_as_messages(path):
        entries = list(path.parent.iterdir())
    visible = [entry for entry in entries if not entry.name.startswith(_MACOS_COMPANION_PREFIX)]
    numbered = request.pattern.frames_among(visible)
    if request.frame_range:
        numbered = [(number, file) for number, file in numbered if number in request.frame_range]

    if not numbered:
        raise NLogError(
            f"{path}: No file or image sequence has this name. Check the folder and the spelling."
        )
    frames = dict(numbered)
    if len(frames) < len(numbered):
        repeated = next(number for number, file in numbered if frames[number] != file)
        raise NLogError(
            f"{path}: Two files of this sequence have the frame number {repeated}. Move or rename "
            "one of them."
        )
    return ImageSequence(request.pattern, frames)


def describe_gaps(numbers: Sequence[int]) -> str:
    """List the frames that are missing among these rising numbers, as in "3-4, 9", or give ""."""
    if numbers[-1] - numbers[0] < len(numbers):
        return ""
    gaps = []
    for previous, following in itertools.pairwise(numbers):
        first_missing = previous + 1
        last_missing = following - 1
        if first_missing == last_missing:
            gaps.append(str(first_missing))
        elif first_missing < last_missing:
            gaps.append(f"{first_missing}-{last_missing}")
    return ", ".join(gaps)
