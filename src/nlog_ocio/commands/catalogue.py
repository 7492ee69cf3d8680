"""`nlog-ocio list`: the names that `bake` takes."""

from dataclasses import dataclass, field

from .. import transforms
from ..config.extend import add_missing_nikon_spaces
from ..config.lookup import all_views, open_config
from ..errors import NLogError, prefix_errors
from ..files import StrPath
from ..lut.formats import FORMATS


@dataclass(frozen=True)
class Catalogue:
    spaces: dict[str, list[str]]  # With their aliases.
    displays: dict[str, list[str]]  # With their views.
    formats: dict[str, str]  # With what they hold.
    looks: dict[str, str] = field(default_factory=dict)  # With the spaces they work in.
    notes: tuple[str, ...] = ()


def catalogue(config: StrPath | None = None, via: str | None = None) -> Catalogue:
    """The config's names, and the Nikon spaces that a recipe would add to it."""
    opened, notes = open_config(config), []
    try:
        with transforms.ocio_errors_as_messages(config), prefix_errors(config):
            add_missing_nikon_spaces(opened, via)
    except NLogError as error:
        if via is not None:
            raise
        notes.append(f"N-Log cannot be added to {error}")
    return Catalogue(
        {space.getName(): list(space.getAliases()) for space in opened.getColorSpaces()},
        {display: all_views(opened, display) for display in opened.getDisplays()},
        {form.extension: form.holds for form in FORMATS},
        {look.getName(): look.getProcessSpace() for look in opened.getLooks()},
        tuple(notes),
    )
