"""What a file surely says that its colour space is."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import PyOpenColorIO as ocio

from ...config import displays, lookup, names, signal_kinds
from ...config.assemble import make_config
from ...errors import NLogError
from ...science import colorimetry
from ..reading import provenance
from ..source import MediaInfo
from .weak_evidence import UNSURE_WORD, tagged_for_display

CAMERA_LOGS = {"NLOG": names.NLOG, "RWGLOG3G10": names.LOG3G10, "LOG3G10": names.LOG3G10}
# Nikon's own Picture Controls, in capitals with nothing between the words.
STANDARD_PICTURE_CONTROLS = [
    "AUTO",
    "STANDARD",
    "NEUTRAL",
    "VIVID",
    "MONOCHROME",
    "PORTRAIT",
    "LANDSCAPE",
    "FLAT",
    "FLATMONOCHROME",
    "DEEPTONEMONOCHROME",
    "RICHTONEPORTRAIT",
    "FLEXIBLECOLOR",
    "DREAM",
    "MORNING",
    "POP",
    "SUNDAY",
    "SOMBER",
    "DRAMATIC",
    "SILENCE",
    "BLEACHED",
    "MELANCHOLIC",
    "PURE",
    "DENIM",
    "TOY",
    "SEPIA",
    "BLUE",
    "RED",
    "PINK",
    "CHARCOAL",
    "GRAPHITE",
    "BINARY",
    "CARBON",
]
_HDR = {"PQ": names.PQ_DISPLAY, "HLG": names.HLG_DISPLAY}
_LINEAR = {"BT.709": names.LINEAR_REC709, "BT.2020": names.LINEAR_REC2020}
_LINEAR_SPACES = (names.ACES, names.ACESCG, *_LINEAR.values())
_XY_SLACK = 2e-3
# Words of file names, besides the config's own names and aliases.
_WORDS = {
    "log3g10": names.LOG3G10,
    "rec709": names.REC1886_DISPLAY,
    "rec1886": names.REC1886_DISPLAY,
    "srgb": names.SRGB_DISPLAY,
    "hlg": names.HLG_DISPLAY,
}


class SpaceEvidence(NamedTuple):
    space: str
    reason: str
    doubt: str = ""


@cache
def bundled_config() -> ocio.Config:
    return make_config()


def _bare(text: str) -> str:
    return re.sub("[^A-Z0-9]", "", text.upper())


def _known(name: str, config: ocio.Config) -> str | None:
    space = config.getColorSpace(name) or bundled_config().getColorSpace(name)
    return space.getName() if space and not space.isData() else None


def _is_log(name: str) -> bool:
    space = bundled_config().getColorSpace(name)
    return bool(space) and space.getEncoding() == "log"


def _export(facts: MediaInfo, config: ocio.Config) -> SpaceEvidence | None:
    tags, reason = facts.tags, "nlog-ocio converted it already"
    if tags.converted_to is None:
        return None
    if space := _known(tags.converted_to, config):
        # Other programs copy our comment into what they make of the file.
        return SpaceEvidence(
            space, reason, tagged_for_display(facts, space) if _is_log(space) else ""
        )
    display, has_view, _ = tags.converted_to.partition(", ")
    if not has_view and tags.converted_to != provenance.SHEET:
        raise NLogError(
            f'it was converted to "{display}" of another config; give --config or --from'
        )
    if display not in lookup.all_displays(bundled_config()):
        hdr = tags.transfer in _HDR or bool(signal_kinds.HDR_NAME_PATTERN.search(display))
        likely = displays.likely_display(f"{display} {tags.transfer}", hdr)
        display = names.P3_DISPLAY if not hdr and "p3" in display.lower() else likely
    return SpaceEvidence(display, reason)


@cache
def _words() -> dict[str, str]:
    spaces = (each for each in lookup.all_spaces(bundled_config()) if not each.isData())
    named = {_bare(word): s.getName() for s in spaces for word in (s.getName(), *s.getAliases())}
    return named | {_bare(word): space for word, space in _WORDS.items()}


def _in_name(stem: str, facts: MediaInfo) -> SpaceEvidence | None:
    """The last word counts, as in `a_nlog_to_rec709`, and the longest that ends there."""
    parts = list(re.finditer("[A-Za-z]+|[0-9]+", stem))
    for last in reversed(range(len(parts))):
        for first in range(max(last - 9, 0), last + 1):
            word = stem[parts[first].start() : parts[last].end()]
            if not (space := _words().get(_bare(word))):
                continue
            encoding = bundled_config().getColorSpace(space).getEncoding()
            # An EXR often keeps the name of the clip that it came from. Only floats are linear.
            if facts.codec == "openexr" and encoding != "scene-linear" and space != names.ACESCCT:
                continue
            if encoding.endswith("linear") and not facts.is_float:
                return None
            if UNSURE_WORD.search(stem[parts[last].end() :]):
                return None
            return SpaceEvidence(space, f'its name has "{word}"')
    return None


def _by_chromaticities(xy: tuple[float, ...]) -> str | None:
    gamuts = (colorimetry.AP0, colorimetry.AP1, colorimetry.REC709, colorimetry.N_GAMUT)
    known = map(colorimetry.chromaticities, gamuts)
    pairs = zip(_LINEAR_SPACES, known, strict=True)
    return next((space for space, own in pairs if np.allclose(xy, own, atol=_XY_SLACK)), None)


def _exr(facts: MediaInfo, stem: str, config: ocio.Config) -> SpaceEvidence:
    tags, by_name = facts.tags, _in_name(stem, facts)
    if tags.interop_id not in (None, "unknown") and (space := _known(str(tags.interop_id), config)):
        claim = SpaceEvidence(space, f"its id is {tags.interop_id}")
    elif export := _export(facts, config):
        claim = export
    elif tags.interop_id not in (None, "unknown"):
        raise NLogError(f'its id "{tags.interop_id}" is no colour space of the config; give --from')
    elif tags.chromaticities:
        if not (space := _by_chromaticities(tags.chromaticities)):
            raise NLogError("it is linear, with primaries that the config lacks; give --from")
        claim = SpaceEvidence(space, "its chromaticities say so")
    elif by_name:
        return by_name
    else:
        raise refuse_linear("an EXR")
    if by_name and by_name.space != claim.space and not tags.converted_to:
        doubt = f'It was read as "{claim.space}", as {claim.reason}, though {by_name.reason}.'
        return claim._replace(doubt=f"{doubt} If the name is right, give --from.")
    return claim


def refuse_linear(sign: str) -> NLogError:
    return NLogError(
        f"it is linear ({sign}), and does not say in which primaries; give --from, such as "
        "ACEScg or lin_rec709"
    )


def _finished(facts: MediaInfo, reason: str) -> SpaceEvidence:
    profile = facts.tags.profile or "sRGB"
    if facts.is_clip:
        return SpaceEvidence(names.REC1886_DISPLAY, reason)
    if "p3" in profile.lower():
        return SpaceEvidence(names.P3_DISPLAY, reason)
    doubt = f'Its profile is "{profile}", which the config lacks. As sRGB, its colours may be off.'
    return SpaceEvidence(names.SRGB_DISPLAY, reason, "" if "srgb" in profile.lower() else doubt)


def _by_control(facts: MediaInfo) -> SpaceEvidence | None:
    if (control := facts.tags.picture_control) is None:
        return None
    name, base = map(_bare, control)
    reason = f'the camera names the Picture Control "{control.name or control.base}"'
    if base in STANDARD_PICTURE_CONTROLS and name == "NLOG":
        return SpaceEvidence(names.NLOG_PICTURE_CONTROL, reason)
    if space := CAMERA_LOGS.get(name) or CAMERA_LOGS.get(base):
        return SpaceEvidence(space, f'the camera names "{control.name or control.base}"')
    is_ordinary = name in STANDARD_PICTURE_CONTROLS or (
        base in STANDARD_PICTURE_CONTROLS and "LOG" not in name
    )
    return _finished(facts, reason) if is_ordinary else None


def space_from_metadata(facts: MediaInfo, stem: str, config: ocio.Config) -> SpaceEvidence | None:
    """Refuses what is plainly linear and says no more."""
    tags = facts.tags
    if facts.codec == "openexr":
        return _exr(facts, stem, config)
    if tags.transfer in _HDR:
        doubt = f"Its primaries are tagged {tags.primaries}, and were taken for BT.2020."
        is_usual = tags.primaries in (None, "BT.2020")
        return SpaceEvidence(
            _HDR[tags.transfer], f"it is tagged {tags.transfer}", "" if is_usual else doubt
        )
    if claim := _export(facts, config) or _by_control(facts):
        return claim
    if facts.codec == "jpeg" and facts.metadata.camera:
        return _finished(facts, "it is a camera's JPEG")
    if tags.transfer == "linear":
        if tags.primaries not in _LINEAR:
            raise refuse_linear("by its tag")
        return SpaceEvidence(_LINEAR[tags.primaries], f"it is tagged as linear {tags.primaries}")
    claim = _in_name(stem, facts)
    # A graded copy often keeps its source's name, so a weak sign still counts against a log.
    if claim and _is_log(claim.space):
        return claim._replace(doubt=tagged_for_display(facts, claim.space))
    return claim
