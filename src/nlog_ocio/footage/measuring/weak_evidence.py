"""The weaker signs that a file is not the log that it was read as. They warn, and never refuse."""

import re

import numpy as np

from ...config import names
from ...science import curve
from ...science.curve import Floats
from ..source import MediaInfo

_STRAY_SHARE = 0.02
UNSURE_WORD = re.compile(
    r"(?i)(?<![a-z])([scfd]-?log\d?|v-log|log-?c\d?|pq|graded|709(?=$))(?![a-z])"
)
_CAMERAS_CODECS = ("hevc", "h264", "prores", "dnxhd", "ffv1", "cfhd", "v210", "rawvideo")


def _unless_finished(sign: str, facts: MediaInfo, space: str = names.NLOG) -> str:
    cure = "rec709" if facts.is_clip else "srgb_display"
    return f'{sign}. It was read as "{space}"; if it is a converted picture, add --from {cure}.'


def tagged_for_display(facts: MediaInfo, space: str = names.NLOG) -> str:
    tags = facts.tags
    if tags.transfer and tags.primaries != "BT.2020":
        hedge = ", though some recorders tag a log so" * (
            facts.is_clip and tags.transfer == "BT.709"
        )
        return _unless_finished(f"It is tagged as {tags.transfer}{hedge}", facts, space)
    return ""


def weak_evidence_warning(facts: MediaInfo, stem: str, pixels: Floats) -> str:
    """The strongest sign that a file which says nothing sure is not N-Log, if there is one."""
    tags, camera = facts.tags, facts.metadata.camera
    other = 'It was read as "Nikon N-Log"; if it is not, name its space with --from.'
    if tags.picture_control:
        return f'The camera names "{tags.picture_control.name}", which is not known here. {other}'
    if word := UNSURE_WORD.search(stem):
        return f'Its name has "{word[0]}". {other}'
    if camera and not re.search("(?i)nikon|atomos|ninja|shogun|video assist", camera):
        return f"It is from a {camera}, which is no Nikon. {other}"
    signs = {
        "It is an 8-bit still, as finished pictures are": not facts.is_clip and facts.bits <= 8,
        f'It has the colour profile "{tags.profile}"': tags.profile,
        "Some of its colours reach far below N-Log's black": not facts.is_clip
        and np.mean(pixels.min(axis=1) < curve.LEGAL_BLACK / curve.CODE_MAX) > _STRAY_SHARE,
        "It is grey, and N-Log has colour": facts.layout == "grey",
        f"No camera or recorder writes N-Log in {facts.codec}": (
            facts.is_clip and facts.codec not in _CAMERAS_CODECS
        ),
        "It has 8 bits, and lacks the tags of a camera's proxy": (
            facts.is_clip and facts.bits <= 8 and not (tags.range == "full" and tags.matrix)
        ),
        "It has the BT.601 matrix, as old and finished clips do": (
            facts.bits <= 8 and tags.matrix == "bt601"
        ),
    }
    found = (_unless_finished(sign, facts) for sign, shows in signs.items() if shows)
    return tagged_for_display(facts) or next(found, "")
