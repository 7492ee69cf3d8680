"""`nlog-ocio list`: the names that `bake` takes."""

from dataclasses import dataclass

from ..config.lookup import all_views, open_config
from ..files import StrPath
from ..lut.formats import FORMATS


@dataclass(frozen=True)
class Catalogue:
    spaces: dict[str, list[str]]  # With their aliases.
    displays: dict[str, list[str]]  # With their views.
    formats: dict[str, str]  # With what they hold.


def catalogue(config: StrPath | None = None) -> Catalogue:
    opened = open_config(config)
    return Catalogue(
        {space.getName(): list(space.getAliases()) for space in opened.getColorSpaces()},
        {display: all_views(opened, display) for display in opened.getDisplays()},
        {form.extension: form.holds for form in FORMATS},
    )
