"""Weak signs that a file is not the log footage that it was read as. They warn and never refuse."""

import re

import numpy as np

from ...config import file_names, names
from ...science import curve
from ...science.curve import Floats
from ..source import MediaInfo

_NLOG_CAMERAS_AND_RECORDERS = re.compile("(?i)nikon|atomos|ninja|shogun|video assist")
_LOG_CODECS = ("hevc", "h264", "prores", "dnxhd", "ffv1", "cfhd", "v210", "rawvideo")
# In N-Log, no more than this share of pixels has a channel far below black.
_MAX_SHARE_BELOW_BLACK = 0.02


def _finished_picture_warning(evidence: str, info: MediaInfo, space: str) -> str:
    """Word a warning that a file which was read as `space` may be a finished picture."""
    display = "rec709" if info.is_clip else "srgb_display"
    return (
        f'It was read as "{space}", but {evidence}. '
        f"If it is a finished picture, add --from {display}."
    )


def display_tag_warning(info: MediaInfo, space: str = names.NLOG) -> str | None:
    """Warn if a file that was read as the log colour space `space` is tagged for a display.

    Any transfer tag counts, unless the primaries are tagged BT.2020.
    """
    tags = info.tags
    if not tags.transfer or tags.primaries == "BT.2020":
        return None
    evidence = f"it is tagged {tags.transfer}"
    if info.is_clip and tags.transfer == "BT.709":
        evidence += " (some recorders give log footage this tag too)"
    return _finished_picture_warning(evidence, info, space)


def _evidence_of_another_space(info: MediaInfo, file_name: str) -> str | None:
    """Return a sign in the metadata or the name that the file is in some other colour space."""
    if info.tags.picture_control:
        return f'its metadata names the unknown Picture Control "{info.tags.picture_control.name}"'
    word = file_names.doubtful_word(file_name)
    if word:
        return f'its name has "{word}"'
    camera = info.metadata.camera
    if camera and not _NLOG_CAMERAS_AND_RECORDERS.search(camera):
        return f"its camera, {camera}, is not a Nikon"
    return None


def _has_colours_below_black(pixels: Floats) -> bool:
    """Return whether over 2% of (count, 3) signal pixels have a channel under code value 64."""
    is_below_black = pixels.min(axis=1) < curve.LEGAL_BLACK / curve.CODE_MAX
    return bool(np.count_nonzero(is_below_black) > _MAX_SHARE_BELOW_BLACK * len(pixels))


def _evidence_of_finished_picture(info: MediaInfo, pixels: Floats) -> str | None:
    """Return the strongest sign in the format or the pixels that the file is a finished picture."""
    tags = info.tags
    is_8_bit = info.bits <= 8
    if not info.is_clip and is_8_bit:
        return "it is an 8-bit still"
    if tags.profile:
        return f'it has the colour profile "{tags.profile}"'
    if not info.is_clip and _has_colours_below_black(pixels):
        return "some of its colours are far below N-Log's black"
    if info.layout == "grey":
        return "it is a greyscale file"
    if info.is_clip and info.codec not in _LOG_CODECS:
        return f"no camera or recorder writes N-Log in {info.codec}"
    if is_8_bit and not (tags.range == "full" and tags.matrix):
        return "it has only 8 bits and is not tagged like a camera's proxy"
    if is_8_bit and tags.matrix == "bt601":
        return "it has only 8 bits and uses the old BT.601 matrix"
    return None


def weak_evidence_warning(info: MediaInfo, file_name: str, pixels: Floats) -> str | None:
    """Warn of the strongest sign that a file which states no colour space is not N-Log.

    `file_name` includes the extension, and `pixels` is (count, 3) RGB signal.
    """
    evidence = _evidence_of_another_space(info, file_name)
    if evidence:
        return (
            f'It was read as "{names.NLOG}", but {evidence}. '
            "If it is not N-Log, give its colour space with --from."
        )
    tag_warning = display_tag_warning(info)
    if tag_warning:
        return tag_warning
    evidence = _evidence_of_finished_picture(info, pixels)
    if evidence:
        return _finished_picture_warning(evidence, info, names.NLOG)
    return None
