"""Which numbered stills belong together.

Fileseq splits names and reads the trade's patterns and ranges. Its own search is not used: it
takes `shot-0001` for a negative frame, parts what differs in padding, and cannot tell a camera's
photos from frames.
"""

import itertools
import os
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, cast

from ... import files, images
from ...errors import NLogError
from . import provenance, stills

FRAME_PLACEHOLDER = re.compile(r"%(?:0?(\d))?d|#{2,9}")
_PHOTO = re.compile(r"[A-Z0-9_]{4}[0-9]{4}")  # As DCF, the cameras' standard, names them.
_PHOTO_PREFIX = re.compile(r"(.*DSC[A-Z_]?[0-9]{4,5}|(IMG|_MG|DJI|PXL)_[0-9_]+|GOPR[0-9]{4})")
_SPARSEST = 1000  # Numbers further apart than this on average are dates or serial numbers.


class FramePattern(NamedTuple):
    """The name on each side of the frame's number."""

    before: str
    after: str

    def number_in(self, name: str) -> int | None:
        """The extension may be in any letter case."""
        middle, extension = os.path.splitext("x" + self.after)
        ends = map(re.escape, (self.before, middle[1:], extension))
        match = re.fullmatch("{}(-?[0-9]+){}(?i:{})".format(*ends), name)
        return int(match[1]) if match else None

    def frames_among(self, paths: Iterable[Path]) -> list[tuple[int, Path]]:
        numbered = ((self.number_in(path.name), path) for path in paths)
        return sorted((number, path) for number, path in numbered if number is not None)


class ImageSequence(NamedTuple):
    pattern: FramePattern
    frames: dict[int, Path]


def pattern_of(name: str) -> tuple[FramePattern, Container[int] | None] | None:
    """What was typed as a pattern, and the frames that it names if it does."""
    import fileseq

    try:
        parsed = fileseq.FileSequence(name)
    except ValueError:
        parsed = None
    found = list(FRAME_PLACEHOLDER.finditer(name))
    # Digits ahead of our own marks are part of the name, unless they are plainly a range.
    if found and not (parsed and re.search(r"[._]\d+-\d+$", name[: found[-1].start()])):
        return FramePattern(name[: found[-1].start()], name[found[-1].end() :]), None
    if parsed and parsed.padding() and parsed.padding() in name:
        return FramePattern(parsed.basename(), parsed.extension()), cast(
            range | None, parsed.frameSet()
        )
    return None


def find(path: Path, pattern: FramePattern, wanted: Container[int] | None) -> ImageSequence:
    with files.os_errors_as_messages(path):
        shown = (each for each in path.parent.iterdir() if not each.name.startswith("._"))
        numbered = [pair for pair in pattern.frames_among(shown) if not wanted or pair[0] in wanted]
    if not numbered or len(dict(numbered)) < len(numbered):
        cause = "two files have one frame's number" if numbered else "no such file or sequence"
        raise NLogError(f"{path}: {cause}")
    return ImageSequence(pattern, dict(numbered))


def describe_gaps(numbers: Sequence[int]) -> str:
    """The gaps, such as `3-4, 9`."""
    if numbers[-1] - numbers[0] < len(numbers):
        return ""
    pairs = itertools.pairwise(numbers)
    gaps = [(low + 1, high - 1) for low, high in pairs if high > low + 1]
    return ", ".join(f"{low}-{high}" if high > low else str(low) for low, high in gaps)


def _splits(name: str) -> Iterator[tuple[FramePattern, str]]:
    """Each number that could be the frame's, the likeliest first."""
    from fileseq.constants import DISK_RE

    match = DISK_RE.match(name)
    end = len(name)
    if match and match[3]:
        before, digits = name[: match.start(3)], match[3]
        if digits.startswith("-") and not before.endswith((".", "_")):  # A hyphen, not a minus.
            before, digits = before + "-", digits[1:]
        end = len(before)
        yield FramePattern(before, name[match.end(3) :]), digits
    for match in reversed(list(re.finditer(r"(?<=[._])[0-9]{3,}(?=[._])", name[:end]))):
        yield FramePattern(name[: match.start()], name[match.end() :]), match[0]


def _header(path: Path) -> tuple[tuple[int, int], bool] | None:
    """Its size, and whether a camera made it."""
    try:
        with images.open_image(path, stills.UNREADABLE) as image:
            spec = image.spec()
            is_photo = bool(stills.camera_of(spec)) and not provenance.is_ours(path)
            return (spec.full_width, spec.full_height), is_photo
    except NLogError:
        return None


def _is_sequence(pattern: FramePattern, numbered: list[tuple[int, Path]], digits: int) -> bool:
    (low, first), (high, last) = numbered[0], numbered[-1]
    is_jpeg = first.suffix.lower() in images.JPEG
    if len(numbered) < 2 or high - low > _SPARSEST * len(numbered):
        return False
    if pattern.before.endswith(".") and pattern.after == first.suffix and not is_jpeg:
        return True
    if _PHOTO_PREFIX.fullmatch(first.stem) and not re.search(r"_[0-9]{4}_[0-9]{4}", first.stem):
        return False
    ends = _header(first), _header(last)
    by_camera = any(end and end[1] for end in ends) and not pattern.before.endswith(".")
    if (is_jpeg and by_camera) or (_PHOTO.fullmatch(first.stem) and (is_jpeg or by_camera)):
        return False
    if ends[0] and ends[1] and ends[0][0] != ends[1][0]:
        return False
    if digits >= 3 and pattern.after == first.suffix:
        return True
    # Short numbers, and those in the middle of a name, are as often takes, versions or shots.
    is_dense = high - low < 2 * len(numbered)
    is_set_off = pattern.before[-1:] in "._-" or len(numbered) > 2
    return is_dense and is_set_off and not re.search(r"(?i)(\b|_)v$", pattern.before)


def gather(paths: list[Path]) -> tuple[list[ImageSequence], list[Path]]:
    """One folder's stills, as sequences and those that stand alone."""
    alone, found = {path: _splits(path.name) for path in paths}, list[ImageSequence]()
    while True:
        groups: dict[tuple[str, str], list[tuple[FramePattern, str, Path]]] = defaultdict(list)
        for path, splits in alone.items():
            if split := next(splits, None):
                groups[split[0].before, split[0].after.lower()].append((*split, path))
        if not groups:
            return found, list(alone)
        for group in groups.values():
            # Where two files have one number, their paddings are two sequences.
            repeats = len({int(digits) for _, digits, _ in group}) < len(group)
            for width in {len(digits) for _, digits, _ in group} if repeats else {0}:
                part = [each for each in group if width in (0, len(each[1]))]
                numbered = sorted((int(digits), path) for _, digits, path in part)
                pattern = next(each for each, _, path in part if path == numbered[0][1])
                longest = max(len(digits) for _, digits, _ in part)
                if len(dict(numbered)) == len(part) and _is_sequence(pattern, numbered, longest):
                    found.append(ImageSequence(pattern, dict(numbered)))
                    for _, path in numbered:
                        del alone[path]
