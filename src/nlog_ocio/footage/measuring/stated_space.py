"""Find the colour space that a file states, in its metadata or in its name."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import PyOpenColorIO as ocio

from ...config import displays, file_names, lookup, names, signal_kinds
from ...errors import NLogError
from ...science import colorimetry
from ..reading import provenance
from ..source import MediaInfo
from .weak_evidence import display_tag_warning

# The next two tables have names in capitals, with nothing between the words.
# A Nikon that records log footage writes one of these in place of a Picture Control's name.
CAMERA_LOGS = {"NLOG": names.NLOG, "RWGLOG3G10": names.LOG3G10, "LOG3G10": names.LOG3G10}
# These are Nikon's own Picture Controls, which give finished pictures.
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
# This finds a log curve in a Picture Control's name, as in MyLog, but not in Analog or Biology.
LOG_IN_NAME = re.compile(r"(?<!ana)(?<!dia)(?<!cata)(?<![bv])logc?(?![a-z])", re.IGNORECASE)

_HDR_DISPLAY_BY_TRANSFER = {"PQ": names.PQ_DISPLAY, "HLG": names.HLG_DISPLAY}
_LINEAR_SPACE_BY_PRIMARIES = {
    "BT.709": names.LINEAR_REC709,
    "BT.2020": names.LINEAR_REC2020,
    "P3-D65": names.LINEAR_P3,
}
_GAMUT_OF_LINEAR_SPACE = {
    names.ACES: colorimetry.AP0,
    names.ACESCG: colorimetry.AP1,
    names.LINEAR_REC709: colorimetry.REC709,
    names.LINEAR_REC2020: colorimetry.N_GAMUT,
    names.LINEAR_P3: colorimetry.P3,
}
_CHROMATICITY_TOLERANCE = 2e-3
# Messages suggest these aliases, because they are quicker to type than the names.
_SHORT_NAMES = {
    names.NLOG: "nlog",
    names.REC1886_DISPLAY: "rec709",
    names.SRGB_DISPLAY: "srgb_display",
}


class SpaceEvidence(NamedTuple):
    """A colour space's name, the reason for choosing it, and a warning if it may be wrong.

    The reason is a clause that must make sense alone. It is also shown when `--from` chooses
    another colour space, so it cannot say "that colour space".
    """

    space: str
    reason: str
    warning: str | None = None


@cache
def bundled_config() -> ocio.Config:
    """Return our own config. It is built once and shared, so do not change it."""
    return lookup.open_config(None)


def from_option(space: str) -> str:
    """Return the `--from` option that selects a colour space, ready to paste."""
    if space in _SHORT_NAMES:
        return f"--from {_SHORT_NAMES[space]}"
    return f'--from "{space}"'


def unknown_primaries_error(evidence: str) -> NLogError:
    """Return the error for a file that `evidence` shows to be linear, with unknown primaries."""
    return NLogError(
        f"It holds linear light ({evidence}), but it does not state its primaries. Give its "
        "colour space with --from, for example --from ACEScg or --from lin_rec709."
    )


def _normalised(text: str) -> str:
    """Return the text's letters and digits, in capitals."""
    return re.sub("[^A-Z0-9]", "", text.upper())


def _canonical_name(name: str, config: ocio.Config) -> str | None:
    """Return the full name of a colour space in this config, or else in ours.

    The result is None if neither has it, or if it is a data space.
    """
    space = config.getColorSpace(name) or bundled_config().getColorSpace(name)
    if not space or space.isData():
        return None
    return space.getName()


def _is_log(name: str) -> bool:
    """Return whether this is a log colour space of the bundled config. Any other name is not."""
    space = bundled_config().getColorSpace(name)
    return bool(space) and space.getEncoding() == "log"


def _closest_bundled_display(display: str, transfer: str | None) -> str:
    """Return our display that is most like one of another config, going by its name and tag.

    If neither gives a clue, that is Rec.1886. HDR is taken for PQ unless one of them says HLG.
    """
    if display in lookup.all_displays(bundled_config()):
        return display
    has_hdr_name = bool(signal_kinds.HDR_NAME_PATTERN.search(display))
    is_hdr = has_hdr_name or transfer in _HDR_DISPLAY_BY_TRANSFER
    if not is_hdr and "p3" in display.lower():
        return names.P3_DISPLAY
    return displays.likely_display(f"{display} {transfer}", is_hdr)


def _space_of_our_export(info: MediaInfo, config: ocio.Config) -> SpaceEvidence | None:
    """Return the colour space that we recorded in a file when we wrote it.

    The result is None if we did not write the file. A recorded display and view, or a preview
    sheet, gives our closest display. A colour space that neither config has raises `NLogError`.
    """
    converted_to = info.tags.converted_to
    if converted_to is None:
        return None
    reason = f'nlog-ocio wrote it as "{converted_to}"'
    space = _canonical_name(converted_to, config)
    if space and _is_log(space):
        # Other programs copy our comment into the finished pictures that they make from the file.
        return SpaceEvidence(space, reason, display_tag_warning(info, space))
    if space:
        return SpaceEvidence(space, reason)
    display, _, view = converted_to.partition(", ")
    if not view and converted_to != provenance.SHEET:
        raise NLogError(
            f'It was converted to "{display}", which is a colour space of another config. '
            "Give that config with --config, or give a colour space with --from."
        )
    return SpaceEvidence(_closest_bundled_display(display, info.tags.transfer), reason)


def space_from_name(file_name: str, info: MediaInfo) -> SpaceEvidence | None:
    """Return the colour space that a file's name states, as it does to a host with our config.

    The result is None if the name states none. It has a warning if a log name has a display's tag,
    or if a linear name is on a file of integers.
    """
    stated = file_names.stated_space(file_name)
    if stated is None:
        return None
    reason = f'its name has "{stated.word}"'
    encoding = bundled_config().getColorSpace(stated.space).getEncoding()
    warning = None
    if encoding == "log":
        # A graded copy often keeps its source's name, so even a weak tag counts against it.
        warning = display_tag_warning(info, stated.space)
    elif encoding.endswith("linear") and not info.is_float:
        warning = (
            f'It was read as "{stated.space}", because {reason}. But it holds integers, which is '
            "unusual for linear light. If the name is wrong, give its colour space with --from."
        )
    return SpaceEvidence(stated.space, reason, warning)


def _space_from_chromaticities(chromaticities: tuple[float, ...]) -> SpaceEvidence:
    """Return the linear colour space with these eight xy values: red, green, blue and white.

    Raises `NLogError` unless they are those of AP0, AP1, Rec.709, Rec.2020 or P3.
    """
    for space, gamut in _GAMUT_OF_LINEAR_SPACE.items():
        expected = colorimetry.chromaticities(gamut)
        if np.allclose(chromaticities, expected, atol=_CHROMATICITY_TOLERANCE):
            return SpaceEvidence(space, f'its chromaticities are those of "{space}"')
    raise NLogError(
        "It holds linear light, but its chromaticities were not recognised. "
        "Give its colour space with --from."
    )


def _space_from_exr_header(info: MediaInfo, config: ocio.Config) -> SpaceEvidence | None:
    """Return the colour space from an EXR's interop id, our own comment or its chromaticities.

    They are tried in that order, and the result is None if it has none of them. An unknown interop
    id raises `NLogError`, unless our comment is there. So do unknown chromaticities.
    """
    tags = info.tags
    interop_id = None if tags.interop_id == "unknown" else tags.interop_id
    space = _canonical_name(interop_id, config) if interop_id else None
    if space:
        return SpaceEvidence(space, f"its colorInteropID is {interop_id}")
    if tags.converted_to is not None:
        return _space_of_our_export(info, config)
    if interop_id:
        raise NLogError(
            f'Its colorInteropID, "{interop_id}", is not a colour space of the config. '
            "Give its colour space with --from."
        )
    if tags.chromaticities:
        return _space_from_chromaticities(tags.chromaticities)
    return None


def _space_of_exr(info: MediaInfo, file_name: str, config: ocio.Config) -> SpaceEvidence:
    """Return the colour space from an EXR's header, or else from its name.

    Raises `NLogError` if neither states one. An EXR is never assumed to be N-Log.
    """
    evidence = _space_from_exr_header(info, config) or space_from_name(file_name, info)
    if evidence is None:
        raise unknown_primaries_error("it is an EXR file")
    return evidence


def _display_of_finished_picture(info: MediaInfo, reason: str) -> SpaceEvidence:
    """Return the display that a camera's finished SDR picture was made for.

    A clip is Rec.1886. A still is P3 if its ICC profile's name says so, and otherwise sRGB, with a
    warning if it has some other profile.
    """
    if info.is_clip:
        return SpaceEvidence(names.REC1886_DISPLAY, reason)
    profile = info.tags.profile or "sRGB"
    if "p3" in profile.lower():
        return SpaceEvidence(names.P3_DISPLAY, reason)
    if "srgb" in profile.lower():
        return SpaceEvidence(names.SRGB_DISPLAY, reason)
    warning = (
        f'It has the colour profile "{profile}", but it was read as sRGB, so its colours may be '
        "wrong. Export it as sRGB, or give its colour space with --from."
    )
    return SpaceEvidence(names.SRGB_DISPLAY, reason, warning)


def space_from_picture_control(info: MediaInfo) -> SpaceEvidence | None:
    """Return the colour space that follows from the Picture Control in a Nikon's metadata.

    That is a log curve, our N-Log Picture Control, or a display for an ordinary Picture Control.
    The result is None if there is none, if it is unknown, or if its name hints at another log
    curve.
    """
    control = info.tags.picture_control
    if control is None:
        return None
    name = _normalised(control.name)
    base = _normalised(control.base)
    label = control.name or control.base
    reason = f'its metadata names the Picture Control "{label}"'
    has_standard_base = base in STANDARD_PICTURE_CONTROLS

    # Our own Picture Control is called N-Log, but it is built on one of Nikon's.
    if has_standard_base and name == "NLOG":
        return SpaceEvidence(names.NLOG_PICTURE_CONTROL, reason)
    log_space = CAMERA_LOGS.get(name) or CAMERA_LOGS.get(base)
    if log_space:
        return SpaceEvidence(log_space, f'its metadata names "{label}"')
    may_be_log = LOG_IN_NAME.search(control.name)
    if name in STANDARD_PICTURE_CONTROLS or (has_standard_base and not may_be_log):
        return _display_of_finished_picture(info, reason)
    return None


def _space_from_hdr_tag(transfer: str, primaries: str | None) -> SpaceEvidence:
    """Return the HDR display for the transfer tag "PQ" or "HLG".

    PQ may have P3 primaries. Otherwise BT.2020 is used, with a warning if the tag differs.
    """
    reason = f"it is tagged {transfer}"
    if transfer == "PQ" and primaries == "P3-D65":
        return SpaceEvidence(names.PQ_P3_DISPLAY, f"{reason}, with P3 primaries")
    space = _HDR_DISPLAY_BY_TRANSFER[transfer]
    if primaries in (None, "BT.2020"):
        return SpaceEvidence(space, reason)
    warning = (
        f"Its primaries are tagged {primaries}, but it was read with BT.2020 primaries. If its "
        "colours look wrong, give its colour space with --from."
    )
    return SpaceEvidence(space, reason, warning)


def _space_from_linear_tag(primaries: str | None) -> SpaceEvidence:
    """Return the linear colour space with these primaries. Unknown ones raise `NLogError`."""
    if primaries not in _LINEAR_SPACE_BY_PRIMARIES:
        raise unknown_primaries_error("it is tagged as linear")
    space = _LINEAR_SPACE_BY_PRIMARIES[primaries]
    return SpaceEvidence(space, f"it is tagged as linear {primaries}")


def space_from_metadata(
    info: MediaInfo, file_name: str, config: ocio.Config
) -> SpaceEvidence | None:
    """Return the colour space that a file's metadata or name states, or None if neither does.

    `file_name` includes the extension.

    An EXR goes by its header and then its name. For other files, the first of these wins: a PQ or
    HLG tag, our own mark, the Picture Control, being a camera's JPEG, a linear tag, and the name.

    Raises:
        NLogError: The file is linear with unknown primaries, or its colour space is in neither
            this config nor ours.
    """
    tags = info.tags
    if info.codec == "openexr":
        return _space_of_exr(info, file_name, config)
    if tags.transfer in _HDR_DISPLAY_BY_TRANSFER:
        return _space_from_hdr_tag(tags.transfer, tags.primaries)
    evidence = _space_of_our_export(info, config) or space_from_picture_control(info)
    if evidence:
        return evidence
    if info.codec == "jpeg" and info.metadata.camera:
        return _display_of_finished_picture(info, "it is a JPEG from a camera")
    if tags.transfer == "linear":
        return _space_from_linear_tag(tags.primaries)
    return space_from_name(file_name, info)
