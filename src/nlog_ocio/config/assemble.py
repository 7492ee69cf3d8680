"""Put our three configs together: the main one, the compat one and Blender's edition."""

import re

import PyOpenColorIO as ocio

from .. import transforms
from ..files import MARKER
from . import blender as blender_edition
from . import curves, displays, names, spaces, studio_spaces, tables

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
    # Blender looks for these.
    "default_byte": names.SRGB_TEXTURE,
    "default_float": names.ACESCG,
    "default_sequencer": names.SRGB_TEXTURE,
    "rendering": names.ACESCG,
    # Substance 3D Painter looks for this one.
    "substance_3d_painter_standard_srgb": names.SRGB_TEXTURE,
}
_LONG_NUMBER = re.compile(r"\d+\.\d{10,}(e[-+]\d+)?")
_QUOTED_VIEW_NAME = re.compile(r'"(ACES [^"\n]*&[^"\n]*)"')


def _empty_config(compat: bool, blender: bool) -> ocio.Config:
    """Return a config that has only its profile version, name, description and search path."""
    name = "nlog-ocio"
    if compat:
        name += "-compat"
    if blender:
        name += "-blender"
    purpose = "for Blender, in linear Rec.709" if blender else "in ACES"
    views = "ACES 1 views" if compat else "ACES 2.0 and ACES 1 views"

    config = ocio.Config()
    config.setVersion(2, 0 if compat else 4)
    config.setName(name)
    config.setDescription(f"Nikon N-Log {purpose}, with {views}. {MARKER}.")
    config.setSearchPath(tables.FOLDER)
    return config


def _add_scene_spaces_and_curves(
    config: ocio.Config, cat: str, compat: bool, link: tables.Link, blender: bool
) -> None:
    nlog_lut = link(tables.CURVE)
    if compat:
        apple_log = curves.apple_log_around(link(tables.APPLE_LOG))
    else:
        apple_log = transforms.builtin("CURVE - APPLE_LOG_to_LINEAR")

    definitions = [
        *spaces.nikon_spaces(cat, nlog_lut, analytic=not compat),
        *studio_spaces.studio_spaces(apple_log),
        *blender_edition.add_on_spaces(),
    ]
    if blender:
        definitions = blender_edition.with_blender_spaces(definitions)
    for definition in definitions:
        config.addColorSpace(definition.to_ocio())

    config.addNamedTransform(spaces.nikon_curve(nlog_lut, analytic=not compat))
    for named_transform in studio_spaces.studio_curves(apple_log, compat):
        config.addNamedTransform(named_transform)


def _gamut_compression_look(compat: bool, link: tables.Link) -> ocio.Look:
    if not compat:
        link = tables.by_value  # Profile 2.4 can name the built-in transform, and needs no file.
    return ocio.Look(
        name=names.GAMUT_COMPRESSION,
        processSpace=names.ACES,
        transform=link(tables.GAMUT_COMPRESSION),
        description="Pulls very saturated light, such as blue LEDs, inside AP1.",
    )


@transforms.without_ocio_overrides()
def config_for_commands(
    cat: str = "cat02",
    compat: bool = False,
    link: tables.Link = tables.by_value,
    *,
    blender: bool = False,
) -> ocio.Config:
    """Return what `make_config` returns, without the file rules.

    The rules take longer to compile than the rest takes to build, and the commands have no use
    for them: they ask `file_names` directly.
    """
    config = _empty_config(compat, blender)
    _add_scene_spaces_and_curves(config, cat, compat, link, blender)
    displays.add_displays(config, cat, compat, link, blender)
    config.addLook(_gamut_compression_look(compat, link))

    roles = _ROLES | blender_edition.ROLES if blender else _ROLES
    for role, space in roles.items():
        config.setRole(role, space)
    hidden_spaces = displays.hidden_spaces(compat)
    if not blender:  # Blender's own config offers this one.
        hidden_spaces.append(names.XYZ_SCENE)
    config.setInactiveColorSpaces(", ".join(hidden_spaces))

    rules = ocio.FileRules()
    rules.setDefaultRuleColorSpace(roles["default_byte"])
    config.setFileRules(rules)
    return config


def make_config(
    cat: str = "cat02",
    compat: bool = False,
    link: tables.Link = tables.by_value,
    *,
    blender: bool = False,
) -> ocio.Config:
    """Build one of our OCIO configs in memory.

    Args:
        cat: The chromatic adaptation in N-Log's matrix to ACES: "cat02" or "bradford".
        compat: Build the profile 2.0 config, which has no ACES 2.0 views, and not the 2.4 one.
        link: How the config reaches its LUTs. With the default it holds their values, so it needs
            no files but cannot be saved. `nlog_ocio.build` writes configs that use files.
        blender: Build Blender's edition, which works in linear Rec.709 and has Blender's names.

    Returns:
        A new PyOpenColorIO.Config, which the caller may change.

    Raises:
        NLogError: `cat` is not one of the two choices.
    """
    from .rules import file_rules  # Only hosts need these, so a command need not load them.

    config = config_for_commands(cat, compat, link, blender=blender)
    config.setFileRules(file_rules(blender))
    return config


def _in_one_spelling(text: str) -> str:
    """Remove the differences in how OCIO versions write a config.

    They round the fifteenth digit of a number differently, so twelve digits are kept. That is far
    more than OCIO's float32 processing uses. Later versions also quote names with "&" in them.
    """
    text = _LONG_NUMBER.sub(lambda number: f"{float(number[0]):.12g}", text)
    return _QUOTED_VIEW_NAME.sub(r"\1", text)


def render_config(cat: str, compat: bool = False, blender: bool = False) -> bytes:
    """Return the content of a config file. The arguments are those of `make_config`."""
    from . import interop  # Only `build` needs this.

    config = make_config(cat, compat, tables.by_file, blender=blender)
    # The old libraries that the compat config is for would log a warning for every interop id.
    text = config.serialize() if compat else interop.with_ids(config)
    return _in_one_spelling(text).encode()
