"""Decide which of a folder's numbered stills form image sequences, and which stand alone.

We use Fileseq to split names, but not to search. Its search takes `shot-0001` for a negative frame,
separates frames that differ in padding, and cannot tell a camera's photos from frames.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from ... import images
from ...errors import NLogError
from . import provenance, still_header
from .sequences import FramePattern, ImageSequence

# DCF, the cameras' standard, names a photo with four characters and four digits.
_DCF_PHOTO_NAME = re.compile(r"[A-Z0-9_]{4}[0-9]{4}")
_WELL_KNOWN_PHOTO_NAME = re.compile(
    r"(.*DSC[A-Z_]?[0-9]{4,5}|(IMG|_MG|DJI|PXL)_[0-9_]+|GOPR[0-9]{4})"
)
# A name such as DSC_0001_0042 is a frame that was exported from the clip DSC_0001.
_CLIP_AND_FRAME_NUMBER = re.compile(r"_[0-9]{4}_[0-9]{4}")
_NUMBER_INSIDE_NAME = re.compile(r"(?<=[._])[0-9]{3,}(?=[._])")
_ENDS_IN_VERSION_LETTER = re.compile(r"(?i)(\b|_)v$")
# Numbers that are further apart than this on average are dates or serial numbers.
_MAX_AVERAGE_SPACING = 1000
_MIN_PADDED_DIGITS = 3


class _NumberedName(NamedTuple):
    """One way to read a file's name as a pattern and a frame number."""

    path: Path
    pattern: FramePattern
    digits: str

    @property
    def number(self) -> int:
        """The frame number that the digits spell."""
        return int(self.digits)


class _HeaderSummary(NamedTuple):
    """A still's size, and whether it names a camera and was not written by us."""

    size: tuple[int, int]
    is_from_camera: bool


def _possible_frame_numbers(path: Path) -> Iterator[_NumberedName]:
    """Yield each number in the name that could be the frame number, the likeliest first."""
    from fileseq.constants import DISK_RE

    name = path.name
    unused_text = name
    match = DISK_RE.match(name)
    frame_group = 3
    if match and match[frame_group]:
        before = name[: match.start(frame_group)]
        digits = match[frame_group]
        if digits.startswith("-") and not before.endswith((".", "_")):
            # This is a hyphen, as in "shot-0001", and not a minus sign, as in "shot.-001".
            before += "-"
            digits = digits[1:]
        yield _NumberedName(path, FramePattern(before, name[match.end(frame_group) :]), digits)
        unused_text = before
    for inner in reversed(list(_NUMBER_INSIDE_NAME.finditer(unused_text))):
        pattern = FramePattern(name[: inner.start()], name[inner.end() :])
        yield _NumberedName(path, pattern, inner[0])


def _readable_headers(*paths: Path) -> list[_HeaderSummary]:
    """Summarise the header of each of these stills that can be opened."""
    summaries = []
    for path in paths:
        try:
            with images.open_image(path, still_header.UNREADABLE) as image:
                spec = image.spec()
                names_camera = still_header.camera_model(spec) is not None
                is_from_camera = names_camera and not provenance.is_ours(path)
                summaries.append(
                    _HeaderSummary((spec.full_width, spec.full_height), is_from_camera)
                )
        except NLogError:
            continue  # The file is reported when it is opened as an input.
    return summaries


def _is_jpeg(path: Path) -> bool:
    return path.suffix.lower() in images.JPEG


def _has_well_known_photo_name(path: Path) -> bool:
    if _CLIP_AND_FRAME_NUMBER.search(path.stem):
        return False
    return _WELL_KNOWN_PHOTO_NAME.fullmatch(path.stem) is not None


def _are_photos(first: _NumberedName, headers: list[_HeaderSummary]) -> bool:
    """Return whether two of three signs of photos are there: JPEG, a camera, and a DCF name."""
    is_jpeg = _is_jpeg(first.path)
    has_dcf_name = _DCF_PHOTO_NAME.fullmatch(first.path.stem) is not None
    is_from_camera = any(header.is_from_camera for header in headers)
    if first.pattern.before.endswith("."):
        is_from_camera = False  # No camera puts a dot before a photo's number.
    return [is_jpeg, is_from_camera, has_dcf_name].count(True) >= 2


def _unusual_numbers_are_frames(names: list[_NumberedName]) -> bool:
    """Judge short numbers, and those inside a name, which are as often takes or versions.

    They are frames if they do not follow a "v", and fill at least half of their range. If there are
    only two files, the number must also start the name or follow ".", "_" or "-".
    """
    before = names[0].pattern.before
    if _ENDS_IN_VERSION_LETTER.search(before):
        return False
    is_dense = names[-1].number - names[0].number < 2 * len(names)
    number_stands_apart = before == "" or before.endswith((".", "_", "-"))
    return is_dense and (number_stands_apart or len(names) > 2)


def _is_sequence(names: list[_NumberedName]) -> bool:
    """Return whether files that share a pattern, sorted by number, are the frames of one shot.

    There must be at least two, with distinct numbers that are not far apart. The form
    "name.1001.exr" is then enough, except for JPEG. Otherwise the first and last headers may be
    read, to rule out a camera's photos and pictures of different sizes.
    """
    first = names[0]
    last = names[-1]
    if len(names) < 2 or len({name.number for name in names}) < len(names):
        return False
    if last.number - first.number > _MAX_AVERAGE_SPACING * len(names):
        return False

    number_ends_name = first.pattern.after == first.path.suffix
    if number_ends_name and first.pattern.before.endswith(".") and not _is_jpeg(first.path):
        return True  # The form "name.1001.exr" is the convention for frames.
    if _has_well_known_photo_name(first.path):
        return False

    headers = _readable_headers(first.path, last.path)
    sizes = {header.size for header in headers}
    if _are_photos(first, headers) or len(sizes) > 1:
        return False
    if number_ends_name and any(len(name.digits) >= _MIN_PADDED_DIGITS for name in names):
        return True
    return _unusual_numbers_are_frames(names)


def _split_by_padding(names: list[_NumberedName]) -> list[list[_NumberedName]]:
    """Where two files have the same number, take each padding for a sequence of its own."""
    if len({name.number for name in names}) == len(names):
        return [names]
    by_padding = defaultdict(list)
    for name in names:
        by_padding[len(name.digits)].append(name)
    return [by_padding[padding] for padding in sorted(by_padding)]


def _sequences_among(names: Iterable[_NumberedName]) -> Iterator[ImageSequence]:
    """Group the names by their patterns, and yield each group that is a sequence."""
    by_pattern = defaultdict(list)
    for name in names:
        by_pattern[name.pattern.before, name.pattern.after.lower()].append(name)
    for same_pattern in by_pattern.values():
        for group in _split_by_padding(same_pattern):
            group.sort(key=lambda name: (name.number, name.path))
            if _is_sequence(group):
                yield ImageSequence(group[0].pattern, {name.number: name.path for name in group})


def group_stills(paths: list[Path]) -> tuple[list[ImageSequence], list[Path]]:
    """Divide one folder's stills into image sequences and single stills.

    Each file is first tried with its likeliest frame number. The files that are left over are
    then tried with their next likeliest, and so on.
    """
    sequences: list[ImageSequence] = []
    ungrouped = {path: _possible_frame_numbers(path) for path in paths}
    while True:
        next_readings = (next(readings, None) for readings in ungrouped.values())
        names = [name for name in next_readings if name is not None]
        if not names:
            return sequences, list(ungrouped)
        for sequence in _sequences_among(names):
            sequences.append(sequence)
            for path in sequence.frames.values():
                del ungrouped[path]
