"""Put the two configs together."""

import PyOpenColorIO as ocio

from .. import transforms
from ..files import MARKER
from . import blender as for_blender
from . import interop, names, spaces, tables
from .displays import add_displays
from .rules import file_rules

_ROLES = {
    "aces_interchange": names.ACES,
    "cie_xyz_d65_interchange": names.XYZ_DISPLAY,
    "color_picking": names.SRGB_TEXTURE,
    "color_timing": names.ACESCCT,
    "compositing_log": names.ACESCCT,
    "data": names.RAW,
    "matte_paint": names.ACESCCT,
    "scene_linear": names.ACESCG,
    "texture_paint": names.SRGB_TEXTURE,
    # Blender.
    "default_byte": names.SRGB_TEXTURE,
    "default_float": names.ACESCG,
    "default_sequencer": names.SRGB_TEXTURE,
    "rendering": names.ACESCG,
    # Substance 3D Painter.
    "substance_3d_painter_standard_srgb": names.SRGB_TEXTURE,
}


@transforms.without_ocio_overrides()
def make_config(
    cat: str = "cat02",
    compat: bool = False,
    link: tables.Link = tables.by_value,
    *,
    blender: bool = False,
) -> ocio.Config:
    """The profile 2.4 config, the 2.0 one, or Blender's edition. By default it needs no files."""
    config = ocio.Config()
    config.setVersion(2, 0 if compat else 4)
    config.setName("nlog-ocio" + "-compat" * compat + "-blender" * blender)
    views = "ACES 1 views" if compat else "ACES 2.0 and ACES 1 views"
    where = "for Blender, in linear Rec.709" if blender else "in ACES"
    config.setDescription(f"Nikon N-Log {where}, with {views}. {MARKER}.")
    config.setSearchPath(tables.FOLDER)

    baked = link(tables.CURVE)
    nikon = spaces.nikon_spaces(cat, baked, analytic=not compat)
    scene = [*nikon, *spaces.working_spaces(), *spaces.camera_spaces()]
    for space in for_blender.with_its_spaces(scene) if blender else scene:
        config.addColorSpace(space.to_ocio())
    config.addNamedTransform(spaces.curve_transform(baked, analytic=not compat))
    add_displays(config, cat, compat, link, blender)
    config.addLook(
        ocio.Look(
            name=names.GAMUT_COMPRESSION,
            processSpace=names.ACES,
            transform=(link if compat else tables.by_value)(tables.GAMUT_COMPRESSION),
            description="Pulls very saturated light, such as blue LEDs, inside AP1.",
        )
    )
    roles = _ROLES | for_blender.ROLES if blender else _ROLES
    for role, name in roles.items():
        config.setRole(role, name)
    # Blender writes an EXR in its working space, and before 5.0 does not say so in the file.
    plain_exr = ocio.ROLE_SCENE_LINEAR if blender else names.ACES
    config.setFileRules(file_rules(plain_exr, roles["default_byte"]))
    return config


def render_config(cat: str, compat: bool = False, blender: bool = False) -> bytes:
    return interop.with_ids(make_config(cat, compat, tables.by_file, blender=blender)).encode()
