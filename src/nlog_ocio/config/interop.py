"""Interop ids, by which files and other configs name a colour space.

They follow Recommendation 03 of the ASWF Color Interop Forum. An id must also be an alias of its
colour space, and OCIO 2.4 has no other place for it, so the aliases are where ours are defined.
"""

import re

import PyOpenColorIO as ocio

from . import names

# Each of these colour spaces gives the same result as another one, and so shares its id.
_SAME_AS = {names.NLOG_LUT: names.NLOG, names.BLENDER_SRGB: names.SRGB_TEXTURE}
# An id has a namespace, or ends in "_scene", or is a curve and a gamut followed by "_display".
_ID_PATTERN = re.compile(
    r"[\w-]+:[a-z0-9_]+|[a-z0-9_]+_scene|(srgbe?|g\d\d|pq|hlg)_(rec\d+|p3d65)_display"
)
_START_OF_COLOUR_SPACE = re.compile(r"!<ColorSpace>\n    name: (.+)\n(?:    aliases: .*\n)?")


def is_id(alias: str) -> bool:
    """Return whether an alias has the form of an interop id."""
    return bool(_ID_PATTERN.fullmatch(alias))


def interop_id(config: ocio.Config, name: str) -> str:
    """Return the interop id of a colour space, or an empty string if it has none.

    The id that the config declares comes first. Otherwise a data space gives "data", and any other
    gives its first alias that has the form of an id. A display's ACES 1 copy and the spaces in
    `_SAME_AS` use the aliases of their originals. The config must have the colour space.
    """
    space = config.getColorSpace(name)
    if hasattr(space, "getInteropID") and space.getInteropID():  # It came with OCIO 2.5.
        return space.getInteropID()
    if space.isData():
        return "data"
    name = space.getName().removesuffix(names.ACES1_SUFFIX)
    original = config.getColorSpace(_SAME_AS.get(name, name)) or space
    return next(filter(is_id, original.getAliases()), "")


def with_ids(config: ocio.Config) -> str:
    """Return the config's text with the ids in it. OCIO itself writes them only from 2.5."""

    def append_id(start: re.Match[str]) -> str:
        space_id = interop_id(config, start[1].strip('"'))
        if not space_id:
            return start[0]
        return f"{start[0]}    interop_id: {space_id}\n"

    return _START_OF_COLOUR_SPACE.sub(append_id, config.serialize())
