"""Warn about DNxHR HQX clips that our version of FFmpeg may not decode as they were encoded.

FFmpeg 9.1 changed the tables that it uses for DNxHR HQX, in both its encoder and its decoder. A
clip that is decoded with other tables than it was encoded with has errors in its fine detail, and
nothing in its frames says which tables those were. We know that they match only when the clip's
metadata names a version of FFmpeg on the same side of the change as ours.
"""

import re

import av

from .container import Video

# FFmpeg 9.0 is the last release with the old tables. Its libavcodec and its libavformat both have
# this major and minor version.
_LAST_VERSION_WITH_OLD_TABLES = (63, 1)
_LIBRARY_AND_VERSION = re.compile(r"Lav[cf](?P<major>\d{1,3})\.(?P<minor>\d{1,3})\.")

_HQX_WARNING = (
    "This clip is DNxHR HQX, which different versions of FFmpeg decode differently. Sharp edges "
    "and fine detail may be wrong by tens of code values. For exact work, record or export the "
    "clip as ProRes."
)


def _encoder_version(video: Video, is_converted: bool) -> tuple[int, int] | None:
    """Return the version of the FFmpeg library that encoded the pictures, if the clip names it."""
    encoder = video.stream.metadata.get("encoder", "")
    if is_converted and not encoder:
        # Our own movies name only the library that wrote the container. In any other clip, that
        # library may merely have copied the pictures from somewhere else.
        encoder = video.container.metadata.get("encoder", "")
    match = _LIBRARY_AND_VERSION.match(encoder)
    if match is None:
        return None
    return int(match["major"]), int(match["minor"])


def _has_old_tables(version: tuple[int, ...]) -> bool:
    return version[:2] <= _LAST_VERSION_WITH_OLD_TABLES


def decoding_warnings(video: Video, is_converted: bool) -> tuple[str, ...]:
    """Return a warning if the clip is DNxHR HQX, unless it was encoded with our decoder's tables.

    `is_converted` says whether nlog-ocio wrote the clip.
    """
    if video.stream.profile != "DNXHR HQX":
        return ()
    encoder_version = _encoder_version(video, is_converted)
    if encoder_version is None:
        return (_HQX_WARNING,)
    if _has_old_tables(encoder_version) != _has_old_tables(av.library_versions["libavcodec"]):
        return (_HQX_WARNING,)
    return ()
