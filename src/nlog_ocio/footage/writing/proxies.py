"""Recognises a camera's proxy: a smaller copy of a clip, recorded under the same name."""

import os
from datetime import timedelta
from pathlib import Path

from ..metadata import Metadata
from ..source import MediaInfo, Source

_PROXY_FOLDERS = ("proxy", "proxies")
# The two recordings may start and stop a moment apart.
_MAX_EXTRA_FRAMES = 2
_MAX_DATE_DIFFERENCE = timedelta(seconds=5)


def is_proxy_of(candidate: Source, original: Source) -> bool:
    """Whether `candidate` is a lower-quality recording of the same take as `original`.

    A wrong answer would leave a take out, so the name must be a proxy's, the lengths must be
    within two frames, and the metadata must not conflict.
    This may decode the first frame of each clip.
    """
    if not is_named_like_a_proxy(candidate.path, original.path):
        return False
    if not candidate.info.is_clip or not original.info.is_clip:
        return False
    if abs(len(candidate.numbers) - len(original.numbers)) > _MAX_EXTRA_FRAMES:
        return False
    if _metadata_disagrees(candidate.info.metadata, original.info.metadata):
        return False
    return _has_lower_quality(candidate.info, original.info)


def is_named_like_a_proxy(candidate: Path, original: Path) -> bool:
    """Whether it has the original's name, and lies beside it or in a "Proxy" folder beside it."""
    if candidate.stem.casefold() != original.stem.casefold():
        return False
    folder = Path(os.path.abspath(candidate)).parent
    original_folder = Path(os.path.abspath(original)).parent
    if folder.name.lower() in _PROXY_FOLDERS and folder.parent == original_folder:
        return True
    return folder == original_folder


def _metadata_disagrees(first: Metadata, second: Metadata) -> bool:
    """Whether the timecodes or the dates show that these are two different takes.

    Timecodes must be equal, and dates within five seconds. A value that either lacks is ignored.
    """
    if first.timecode and second.timecode and first.timecode != second.timecode:
        return True
    if first.date is None or second.date is None:
        return False
    if first.date.tzinfo and second.date.tzinfo:
        difference = first.date - second.date
    else:
        difference = first.date.replace(tzinfo=None) - second.date.replace(tzinfo=None)
    return abs(difference) > _MAX_DATE_DIFFERENCE


def _has_lower_quality(candidate: MediaInfo, original: MediaInfo) -> bool:
    """Whether it has fewer pixels or fewer bits than the original, and is better in neither."""
    candidate_pixels = candidate.width * candidate.height
    original_pixels = original.width * original.height
    if candidate_pixels > original_pixels or candidate.bits > original.bits:
        return False
    return candidate_pixels < original_pixels or candidate.bits < original.bits
