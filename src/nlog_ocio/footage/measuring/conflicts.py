"""Warn when the colour space that a file states disagrees with its tags, its name or its pixels.

No camera's N-Log clip has been available to test with, so metadata may be less reliable than it
seems. It still decides the colour space, but it never overrides strong evidence in silence.
"""

from ...config import names
from ..picture import Picture
from ..source import MediaInfo
from . import frame_sample, levels, stated_space
from .stated_space import SpaceEvidence, from_option

_REC709_DISPLAYS = (names.REC1886_DISPLAY, names.SRGB_DISPLAY)
_HDR_DISPLAYS = (names.HLG_DISPLAY, names.PQ_DISPLAY)
_NLOG_SPACES = (names.NLOG, names.NLOG_PICTURE_CONTROL)


def _nlog_evidence(space: str, info: MediaInfo, picture: Picture) -> list[str]:
    """Return the signs that a file which states this colour space is really N-Log.

    Each is a clause for a warning. There are two: a BT.2020 tag on a colour space with Rec.709
    primaries, and shadows that rest on N-Log's black in an SDR picture.
    """
    evidence = []
    has_rec709_primaries = space in (*_REC709_DISPLAYS, names.NLOG_PICTURE_CONTROL)
    is_tagged_bt2020 = info.tags.primaries == "BT.2020" or info.tags.matrix == "bt2020"
    if has_rec709_primaries and is_tagged_bt2020:
        evidence.append("it is tagged BT.2020")
    if space in (*_REC709_DISPLAYS, names.P3_DISPLAY):
        stored_luma = frame_sample.block_luma(picture.at_range("full"))
        if levels.rests_on_black(stored_luma, levels.NLOG):
            evidence.append(f"its black is at code value {levels.NLOG.black:.0f}")
    return evidence


def _are_alike(space: str, other: str) -> bool:
    """Return whether people use one word for both of these colour spaces.

    That is so if they are the same, if they are Rec.1886 and sRGB, or if they are N-Log and our
    N-Log Picture Control.
    """
    groups = ((space,), _REC709_DISPLAYS, _NLOG_SPACES)
    return any(space in group and other in group for group in groups)


def _other_stated_space(space: str, info: MediaInfo, file_name: str) -> SpaceEvidence | None:
    """Return a different colour space that the file states somewhere with lower priority.

    A log curve in the camera's metadata comes first, and then the file's name. The result is None
    if both are absent or are alike to `space`.
    """
    candidates = [stated_space.space_from_name(file_name, info)]
    from_camera = stated_space.space_from_picture_control(info)
    # An HDR clip may well name an ordinary Picture Control, but it should not name a log curve.
    if from_camera and from_camera.space in stated_space.CAMERA_LOGS.values():
        candidates.insert(0, from_camera)
    for candidate in candidates:
        if candidate and not _are_alike(space, candidate.space):
            return candidate
    return None


def conflict_warning(
    stated: SpaceEvidence, info: MediaInfo, file_name: str, picture: Picture
) -> str | None:
    """Warn of the strongest evidence against the colour space that a file states, if any.

    The order is: signs of N-Log, another stated colour space, and an SDR tag on HDR footage. A file
    that we wrote never gets this warning.
    """
    if info.tags.converted_to is not None:
        # We wrote the file, and a converted file often keeps the name of its source.
        return None
    read_as = f'It was read as "{stated.space}", because {stated.reason}.'

    evidence = _nlog_evidence(stated.space, info, picture)
    if evidence:
        # A Nikon's JPEG can hold the N-Log curve only by way of our Picture Control.
        is_photo = info.codec == "jpeg" and info.metadata.camera
        likely = names.NLOG_PICTURE_CONTROL if is_photo else names.NLOG
        return (
            f"{read_as} But it looks like N-Log: {' and '.join(evidence)}. "
            f"If it is N-Log, add {from_option(likely)}."
        )

    other = _other_stated_space(stated.space, info, file_name)
    if other:
        return f"{read_as} But {other.reason}. If that is right, add {from_option(other.space)}."

    if stated.space in _HDR_DISPLAYS and info.tags.transfer in ("BT.709", "sRGB"):
        return (
            f"{read_as} But it is tagged {info.tags.transfer}. "
            f"If it is an SDR picture, add {from_option(names.REC1886_DISPLAY)}."
        )
    return None
