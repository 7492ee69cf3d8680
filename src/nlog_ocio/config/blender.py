"""The colour spaces and roles that let a .blend made with Blender's own config open in ours."""

from dataclasses import replace

import PyOpenColorIO as ocio

from ..science import colorimetry
from ..transforms import group, matrix, rescale
from . import curves, names
from .displays import builtin_encoding
from .spaces import FOR_TEXTURES, ColourSpaceDefinition
from .studio_spaces import xyz_to_aces

WORKING_SPACE = "Linear Rec.709"
ROLES = {
    "scene_linear": WORKING_SPACE,
    "rendering": WORKING_SPACE,
    "default_float": WORKING_SPACE,
    "default_byte": names.BLENDER_SRGB,
    "default_sequencer": names.BLENDER_SRGB,
    "color_picking": names.BLENDER_SRGB,
    "data": names.BLENDER_DATA,
}
_FAMILY = "Utility/Blender"
# Blender shows and stores a colour space's name and never an alias, so these take its names.
_BLENDER_NAMES = {
    names.LINEAR_REC709: WORKING_SPACE,
    names.LINEAR_P3: "Linear DCI-P3 D65",
    names.XYZ_SCENE: "Linear CIE-XYZ D65",
    names.P3_TEXTURE: "Display P3",
    names.GAMMA24_TEXTURE: "Rec.1886",
}
# In HDR, 1.0 is 203 nits to Blender and 100 nits to OCIO.
_HDR_GAIN = 100 / 203


def _to_aces(gamut: str) -> ocio.Transform:
    return matrix(colorimetry.to_aces("bradford", gamut))


def add_on_spaces() -> list[ColourSpaceDefinition]:
    """Return the two colour spaces that add-ons assign by name. All of our configs have them.

    They cannot be aliases, because Blender's Python API does not accept an alias.
    """
    return [
        ColourSpaceDefinition(
            name=names.BLENDER_SRGB,
            family=_FAMILY,
            encoding="sdr-video",
            to_aces=group(curves.srgb(), _to_aces(colorimetry.REC709)),
            aliases=(),
            description=f"The same as {names.SRGB_TEXTURE}.",
            categories=FOR_TEXTURES,
        ),
        ColourSpaceDefinition(
            name=names.BLENDER_DATA,
            family=_FAMILY,
            encoding="data",
            to_aces=None,
            aliases=(),
            description=f"The same as {names.RAW}.",
            categories=FOR_TEXTURES,
        ),
    ]


def _with_blender_name(space: ColourSpaceDefinition) -> ColourSpaceDefinition:
    """Return the colour space under Blender's name for it, with ours as an alias."""
    if space.name not in _BLENDER_NAMES:
        return space
    name = _BLENDER_NAMES[space.name]
    aliases = [space.name, *(alias for alias in space.aliases if alias != name)]
    if name == WORKING_SPACE:
        aliases.append("Linear")  # This was its name before Blender 4.0.
    return replace(space, name=name, aliases=tuple(aliases))


def _blender_space(name: str, encoding: str, to_aces: ocio.Transform) -> ColourSpaceDefinition:
    description = "This matches the colour space of the same name in Blender's own config."
    return ColourSpaceDefinition(name, _FAMILY, encoding, to_aces, (), description)


def _hdr_to_aces(display: str) -> ocio.Transform:
    return group(builtin_encoding(display, invert=True), rescale(0, _HDR_GAIN), xyz_to_aces())


def with_blender_spaces(ours: list[ColourSpaceDefinition]) -> list[ColourSpaceDefinition]:
    """Return our colour spaces and Blender's, apart from those that need its LUTs, such as AgX."""
    rec2020 = group(curves.gamma(2.4, ocio.NEGATIVE_MIRROR), _to_aces(colorimetry.REC2020))
    return [
        *map(_with_blender_name, ours),
        _blender_space("Linear CIE-XYZ E", "scene-linear", _to_aces(colorimetry.XYZ_E)),
        _blender_space("Linear FilmLight E-Gamut", "scene-linear", _to_aces(colorimetry.E_GAMUT)),
        _blender_space("Rec.2020", "sdr-video", rec2020),
        _blender_space("Rec.2100-PQ", "hdr-video", _hdr_to_aces(names.PQ_DISPLAY)),
        _blender_space("Rec.2100-HLG", "hdr-video", _hdr_to_aces(names.HLG_DISPLAY)),
    ]
