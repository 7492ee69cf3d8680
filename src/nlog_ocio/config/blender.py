"""What Blender's edition of the config has instead, so that a .blend from Blender's own opens."""

from dataclasses import replace

import PyOpenColorIO as ocio

from ..science import colorimetry
from ..transforms import builtin, group, matrix, rescale
from . import names
from .displays import builtin_encoding
from .spaces import ColourSpaceDefinition, srgb_curve

WORKING_SPACE = "Linear Rec.709"
BYTE_SPACE = "sRGB"
ROLES = {
    **dict.fromkeys(("scene_linear", "rendering", "default_float"), WORKING_SPACE),
    **dict.fromkeys(("default_byte", "default_sequencer", "color_picking"), BYTE_SPACE),
    "data": "Non-Color",
}
_FAMILY = "Utility/Blender"


def _renamed(space: ColourSpaceDefinition) -> ColourSpaceDefinition:
    """Blender shows and stores a space's name, never its alias."""
    if space.name != names.LINEAR_REC709:
        return space
    aliases = (space.name, "Linear", *(each for each in space.aliases if each != WORKING_SPACE))
    return replace(space, name=WORKING_SPACE, aliases=aliases)


def with_its_spaces(ours: list[ColourSpaceDefinition]) -> list[ColourSpaceDefinition]:
    """Ours, and all of Blender's own but those of AgX, Filmic and the like, which are its LUTs."""

    def to_aces(gamut: str) -> ocio.Transform:
        return matrix(colorimetry.to_aces("bradford", gamut))

    def space(
        name: str, encoding: str, *steps: ocio.Transform, interop: str = ""
    ) -> ColourSpaceDefinition:
        return ColourSpaceDefinition(
            name, _FAMILY, encoding, group(*steps), (interop,) if interop else ()
        )

    from_xyz = builtin("UTILITY - ACES-AP0_to_CIE-XYZ-D65_BFD", invert=True)
    gamma = ocio.ExponentTransform([2.4, 2.4, 2.4, 1], ocio.NEGATIVE_MIRROR)
    srgb, linear = srgb_curve(ocio.TRANSFORM_DIR_FORWARD), "scene-linear"
    xyz_e = matrix(colorimetry.to_aces("bradford", colorimetry.XYZ_E))
    dimmed = rescale(0, 100 / 203)  # Blender's 1.0 is 203 nits, and OCIO's is 100.
    return [
        *map(_renamed, ours),
        space("Linear CIE-XYZ D65", linear, from_xyz, interop="lin_ciexyzd65_scene"),
        space("Linear CIE-XYZ E", linear, xyz_e),
        space("Linear DCI-P3 D65", linear, to_aces(colorimetry.P3), interop="lin_p3d65_scene"),
        space("Linear FilmLight E-Gamut", linear, to_aces(colorimetry.E_GAMUT)),
        space("ACEScc", "log", builtin("ACEScc_to_ACES2065-1"), interop="ocio:acescc_ap1_scene"),
        space("Display P3", "sdr-video", srgb, to_aces(colorimetry.P3), interop="srgb_p3d65_scene"),
        space(
            "Rec.1886",
            "sdr-video",
            gamma,
            to_aces(colorimetry.REC709),
            interop="ocio:g24_rec709_scene",
        ),
        space("Rec.2020", "sdr-video", gamma, to_aces(colorimetry.REC2020)),
        *(
            space(name, "hdr-video", builtin_encoding(display, invert=True), dimmed, from_xyz)
            for name, display in (
                ("Rec.2100-PQ", names.PQ_DISPLAY),
                ("Rec.2100-HLG", names.HLG_DISPLAY),
            )
        ),
    ]
