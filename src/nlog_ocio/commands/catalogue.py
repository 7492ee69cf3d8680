"""`nlog-ocio list`: the colour spaces, displays, views, looks and LUT formats that can be named."""

from dataclasses import dataclass, field

import PyOpenColorIO as ocio

from .. import transforms
from ..config import lookup
from ..config.spaces import NIKON_FAMILY
from ..errors import NLogError, prefix_errors
from ..files import StrPath
from ..lut.formats import FORMATS


@dataclass(frozen=True)
class Catalogue:
    """The result of `catalogue`.

    Attributes:
        spaces: The aliases of each active colour space.
        displays: The views of each active display.
        formats: What each LUT format that `bake` writes can hold, by file extension.
        looks: The colour space that each look works in.
        notes: Warnings for the user, as full sentences.
        families: The colour spaces in each of the config's menu groups, with Nikon's first.
    """

    spaces: dict[str, list[str]]
    displays: dict[str, list[str]]
    formats: dict[str, str]
    looks: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    families: dict[str, list[str]] = field(default_factory=dict)


def _spaces_by_family(config: ocio.Config) -> dict[str, list[str]]:
    """Return the active colour spaces of each family, Nikon's first. "" stands for no family."""
    families: dict[str, list[str]] = {NIKON_FAMILY: []}
    for space in config.getColorSpaces():
        families.setdefault(space.getFamily(), []).append(space.getName())
    return {family: spaces for family, spaces in families.items() if spaces}


def _add_nikon_spaces(config: ocio.Config, source: StrPath | None, via: str | None) -> list[str]:
    """Add the Nikon colour spaces in memory, and return a warning if that is not possible.

    `source` is where `config` came from. None means our own config, which needs nothing added. If
    `via` was given, a failure is raised as an `NLogError` instead.
    """
    if source is None:
        return []
    from ..config import extend  # Our own config has them all, so a plain `list` never loads this.

    try:
        with transforms.ocio_errors_as_messages(source), prefix_errors(source):
            extend.add_missing_nikon_spaces(config, via)
    except NLogError as error:
        if via is not None:
            raise
        return [f"{error} Until then, the Nikon colour spaces are not listed."]
    return []


def catalogue(config: StrPath | None = None, via: str | None = None) -> Catalogue:
    """List the names that a recipe can use.

    Args:
        config: An .ocio file, an .ocioz archive or an ocio:// name. The default is our own config.
            The list includes the Nikon colour spaces that a recipe would add to the config.
        via: For a config without the role aces_interchange, "SPACE=KNOWN" says that its colour
            space SPACE equals KNOWN: ACES2065-1, ACEScg, Linear Rec.709 or Linear Rec.2020.

    Returns:
        A `Catalogue` of the colour `spaces` with their aliases, the `displays` with their views,
        the LUT `formats`, the `looks` with their colour spaces, any warnings (`notes`), and
        the colour spaces grouped into `families`.

    Raises:
        NLogError: The config cannot be read, or `via` does not fit it.
    """
    opened = lookup.open_config(config)
    notes = _add_nikon_spaces(opened, config, via)
    return Catalogue(
        spaces={space.getName(): list(space.getAliases()) for space in opened.getColorSpaces()},
        displays={display: lookup.all_views(opened, display) for display in opened.getDisplays()},
        formats={lut_format.extension: lut_format.holds for lut_format in FORMATS},
        looks={look.getName(): look.getProcessSpace() for look in opened.getLooks()},
        notes=tuple(notes),
        families=_spaces_by_family(opened),
    )
