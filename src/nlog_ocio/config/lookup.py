"""Open a config, and find what a user named in it."""

import difflib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import PyOpenColorIO as ocio

from .. import files, transforms
from ..errors import NLogError
from . import names
from .assemble import make_config

MAX_CONFIG_BYTES = 16 * files.MEGABYTE
MAX_ARCHIVE_BYTES = 2048 * files.MEGABYTE
_SHORT_NAMES = {
    "rec709": (names.REC1886_DISPLAY, "g24_rec709_display", "Rec.1886", "Output - Rec.709"),
    "srgb": (names.SRGB_DISPLAY, "srgb_rec709_display", "Output - sRGB"),
}


def is_builtin(source: files.StrPath) -> bool:
    return str(source).startswith("ocio://")


def is_archive(source: files.StrPath) -> bool:
    return Path(source).suffix.lower() == ".ocioz"


@transforms.without_ocio_overrides()
def parse_config(text: str, folder: Path, source: files.StrPath) -> ocio.Config:
    if "ocio_profile_version" not in text:
        raise NLogError(f"{source}: not an OCIO config (it has no ocio_profile_version)")
    with transforms.ocio_errors_as_messages(source):
        config = ocio.Config.CreateFromStream(text)
    config.setWorkingDir(os.path.abspath(folder))
    return config


@transforms.without_ocio_overrides()
def open_config(source: files.StrPath | None) -> ocio.Config:
    """A .ocio file, an .ocioz archive or an ocio:// name; ours for None."""
    if source is None:
        return make_config()
    if is_archive(source):
        files.require_file(source, MAX_ARCHIVE_BYTES)
    elif not is_builtin(source):
        text = files.read_text(source, MAX_CONFIG_BYTES)
        return parse_config(text, Path(source).parent, source)
    with transforms.ocio_errors_as_messages(source):
        return ocio.Config.CreateFromFile(str(source))


def all_spaces(config: ocio.Config) -> list[ocio.ColorSpace]:
    return list(config.getColorSpaces(ocio.SEARCH_REFERENCE_SPACE_ALL, ocio.COLORSPACE_ALL))


def all_views(config: ocio.Config, display: str) -> list[str]:
    """A display's views, the active ones first."""
    kinds = (ocio.VIEW_DISPLAY_DEFINED, ocio.VIEW_SHARED)
    every = [view for kind in kinds for view in config.getViews(kind, display)]
    return list(dict.fromkeys([*config.getViews(display), *every]))


def transforms_of(config: ocio.Config, kind: type) -> Iterator[ocio.Transform]:
    """Every transform of one kind. They are the config's own: changing one changes the config."""
    pending: list[ocio.Transform | None] = []
    for space in all_spaces(config):
        directions = (ocio.COLORSPACE_DIR_TO_REFERENCE, ocio.COLORSPACE_DIR_FROM_REFERENCE)
        pending += map(space.getTransform, directions)
    for view in config.getViewTransforms():
        directions = (ocio.VIEWTRANSFORM_DIR_TO_REFERENCE, ocio.VIEWTRANSFORM_DIR_FROM_REFERENCE)
        pending += map(view.getTransform, directions)
    for named in config.getNamedTransforms(ocio.NAMEDTRANSFORM_ALL):
        pending += map(named.getTransform, (ocio.TRANSFORM_DIR_FORWARD, ocio.TRANSFORM_DIR_INVERSE))
    for look in config.getLooks():
        pending += (look.getTransform(), look.getInverseTransform())
    while pending:
        transform = pending.pop(0)
        if isinstance(transform, ocio.GroupTransform):
            pending += transform
        elif isinstance(transform, kind):
            yield transform


def match_name(name: str, known: Iterable[str], what: str) -> str:
    """`name` in the spelling of `known`, or an error with the nearest matches."""
    spellings = {candidate.casefold(): candidate for candidate in known}
    typed = name.casefold().strip()
    if typed in spellings:
        return spellings[typed]

    def bare(text: str) -> str:
        return "".join(filter(str.isalnum, text))

    containing = [key for key in spellings if bare(typed) and bare(typed) in bare(key)]
    close = difflib.get_close_matches(typed, spellings, cutoff=0.5)
    nearest = [f'"{spellings[key]}"' for key in dict.fromkeys(containing + close)][:3]
    hint = f"did you mean {' or '.join(nearest)}?" if nearest else "see nlog-ocio list"
    raise NLogError(f'no {what} "{name}"; {hint}')


def short_name(config: ocio.Config, name: str) -> ocio.ColorSpace | None:
    """The display's space that `rec709` or `srgb` stands for."""
    spellings = _SHORT_NAMES.get(name.strip().casefold().replace(".", ""), ())
    return next(filter(None, map(config.getColorSpace, spellings)), None)


def find_space(config: ocio.Config, name: str) -> ocio.ColorSpace:
    """By name, alias, role or short name."""
    if space := config.getColorSpace(name) or short_name(config, name):
        return space
    known = (space.getName() for space in all_spaces(config))
    return config.getColorSpace(match_name(name, known, "colour space"))


def all_displays(config: ocio.Config) -> list[str]:
    """The active ones first."""
    return list(dict.fromkeys([*config.getDisplays(), *config.getDisplaysAll()]))


def view_space(config: ocio.Config, display: str, view: str) -> ocio.ColorSpace | None:
    """The colour space that a view ends in; None for a named transform."""
    name = config.getDisplayViewColorSpaceName(display, view)
    return config.getColorSpace(display if name == ocio.OCIO_VIEW_USE_DISPLAY_NAME else name)


def display_spaces(config: ocio.Config, display: str) -> set[str]:
    """The names of the spaces that a display's views end in."""
    spaces = (view_space(config, display, view) for view in all_views(config, display))
    return {space.getName() for space in spaces if space}


def find_display(config: ocio.Config, name: str) -> str:
    displays = all_displays(config)
    if name.casefold() not in map(str.casefold, displays) and (space := short_name(config, name)):
        showing = (each for each in displays if space.getName() in display_spaces(config, each))
        name = next(showing, name)
    return match_name(name, displays, "display")
