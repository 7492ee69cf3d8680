"""Open a config, and find the colour spaces, displays and views that a user names."""

import difflib
import os
from collections import deque
from collections.abc import Iterable, Iterator
from pathlib import Path

import PyOpenColorIO as ocio

from .. import archives, files, transforms
from ..errors import NLogError
from . import names
from .assemble import config_for_commands

MAX_CONFIG_BYTES = 16 * files.MEGABYTE
MAX_ARCHIVE_BYTES = 2048 * files.MEGABYTE
_MAX_SUGGESTIONS = 3
# Each short name stands for the first of these colour spaces that the config has.
_SHORT_NAMES = {
    "rec709": (names.REC1886_DISPLAY, "g24_rec709_display", "Rec.1886", "Output - Rec.709"),
    "srgb": (names.SRGB_DISPLAY, "srgb_rec709_display", "Output - sRGB"),
}


def is_builtin(source: files.StrPath) -> bool:
    """Return whether `source` names one of the configs that are built into OCIO."""
    return str(source).startswith("ocio://")


def is_archive(source: files.StrPath) -> bool:
    """Return whether `source` names an .ocioz archive."""
    return Path(source).suffix.lower() == ".ocioz"


@transforms.without_ocio_overrides()
def parse_config(text: str, folder: Path, source: files.StrPath) -> ocio.Config:
    """Parse a config's text. Its LUTs are found from `folder`, and errors name `source`."""
    if "ocio_profile_version" not in text:
        raise NLogError(
            f"{source}: This is not an OCIO config, because it has no ocio_profile_version line. "
            "Give an .ocio file, an .ocioz archive or an ocio:// name."
        )
    with transforms.ocio_errors_as_messages(source):
        config = ocio.Config.CreateFromStream(text)
    config.setWorkingDir(os.path.abspath(folder))
    return config


@transforms.without_ocio_overrides()
def open_config(source: files.StrPath | None) -> ocio.Config:
    """Open an .ocio file, an .ocioz archive or an ocio:// name.

    None gives our own config, without its file rules.
    """
    if source is None:
        return config_for_commands()
    if is_archive(source):
        files.require_file(source, MAX_ARCHIVE_BYTES)
        if not archives.ocio_can_open(source):
            path = archives.unpack_until_exit(source)
            return parse_config(files.read_text(path, MAX_CONFIG_BYTES), path.parent, source)
    elif not is_builtin(source):
        text = files.read_text(source, MAX_CONFIG_BYTES)
        return parse_config(text, Path(source).parent, source)
    with transforms.ocio_errors_as_messages(source):
        return ocio.Config.CreateFromFile(str(source))


def all_spaces(config: ocio.Config) -> list[ocio.ColorSpace]:
    """Return every colour space, including the inactive ones."""
    return list(config.getColorSpaces(ocio.SEARCH_REFERENCE_SPACE_ALL, ocio.COLORSPACE_ALL))


def _without_repeats(items: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(items))


def all_displays(config: ocio.Config) -> list[str]:
    """Return every display, with the active ones first."""
    return _without_repeats([*config.getDisplays(), *config.getDisplaysAll()])


def all_views(config: ocio.Config, display: str) -> list[str]:
    """Return every view of a display, with the active ones first."""
    active = config.getViews(display)
    own = config.getViews(ocio.VIEW_DISPLAY_DEFINED, display)
    shared = config.getViews(ocio.VIEW_SHARED, display)
    return _without_repeats([*active, *own, *shared])


def _top_level_transforms(config: ocio.Config) -> Iterator[ocio.Transform | None]:
    """Yield both directions of everything that can hold a transform."""
    for space in all_spaces(config):
        yield space.getTransform(ocio.COLORSPACE_DIR_TO_REFERENCE)
        yield space.getTransform(ocio.COLORSPACE_DIR_FROM_REFERENCE)
    for view in config.getViewTransforms():
        yield view.getTransform(ocio.VIEWTRANSFORM_DIR_TO_REFERENCE)
        yield view.getTransform(ocio.VIEWTRANSFORM_DIR_FROM_REFERENCE)
    for named in config.getNamedTransforms(ocio.NAMEDTRANSFORM_ALL):
        yield named.getTransform(ocio.TRANSFORM_DIR_FORWARD)
        yield named.getTransform(ocio.TRANSFORM_DIR_INVERSE)
    for look in config.getLooks():
        yield look.getTransform()
        yield look.getInverseTransform()


def transforms_of(config: ocio.Config, kind: type) -> Iterator[ocio.Transform]:
    """Yield every transform of one class. They are not copies: changing one changes the config."""
    pending = deque(_top_level_transforms(config))
    while pending:
        transform = pending.popleft()
        if isinstance(transform, ocio.GroupTransform):
            pending.extend(transform)
        elif isinstance(transform, kind):
            yield transform


def to_reference(space: ocio.ColorSpace) -> ocio.GroupTransform:
    """Return the transform from a colour space to its reference space, however it is defined.

    The group is empty if the colour space has no transform in either direction.
    """
    forward = space.getTransform(ocio.COLORSPACE_DIR_TO_REFERENCE)
    if forward is not None:
        return transforms.group(forward)
    backward = space.getTransform(ocio.COLORSPACE_DIR_FROM_REFERENCE)
    if backward is not None:
        return transforms.group(transforms.inverse(backward))
    return transforms.group()


def _letters_and_digits(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _similar_names(typed: str, candidates: list[str]) -> list[str]:
    """Return the candidates that contain what was typed, and then those that resemble it.

    There are at most `_MAX_SUGGESTIONS`. The caller must have folded the case of both arguments.
    """
    fragment = _letters_and_digits(typed)
    containing = []
    if fragment:
        containing = [name for name in candidates if fragment in _letters_and_digits(name)]
    resembling = difflib.get_close_matches(typed, candidates, cutoff=0.5)
    return _without_repeats(containing + resembling)[:_MAX_SUGGESTIONS]


def match_name(name: str, known: Iterable[str], what: str) -> str:
    """Return the entry of `known` that equals `name` apart from letter case.

    If there is none, raise an error that suggests similar names. `what` is the kind of thing that
    was looked for, such as "colour space".
    """
    spellings = {candidate.casefold(): candidate for candidate in known}
    typed = name.casefold().strip()
    if typed in spellings:
        return spellings[typed]

    suggestions = [f'"{spellings[key]}"' for key in _similar_names(typed, list(spellings))]
    sentences = [f'There is no {what} named "{name}".']
    if suggestions:
        sentences.append(f"Did you mean {' or '.join(suggestions)}?")
    sentences.append('Run "nlog-ocio list" to see the names.')
    raise NLogError(" ".join(sentences))


def first_space(config: ocio.Config, candidates: Iterable[str]) -> ocio.ColorSpace | None:
    """Return the first of the named colour spaces that the config has."""
    for name in candidates:
        space = config.getColorSpace(name)
        if space is not None:
            return space
    return None


def short_name(config: ocio.Config, name: str) -> ocio.ColorSpace | None:
    """Return the display colour space that `rec709` or `srgb` stands for. Other names give None."""
    key = name.strip().casefold().replace(".", "")
    return first_space(config, _SHORT_NAMES.get(key, ()))


def find_space(config: ocio.Config, name: str) -> ocio.ColorSpace:
    """Find a colour space by its name, an alias, a role or a short name, or raise an error."""
    space = config.getColorSpace(name) or short_name(config, name)
    if space is not None:
        return space
    known = [candidate.getName() for candidate in all_spaces(config)]
    return config.getColorSpace(match_name(name, known, "colour space"))


def view_space(config: ocio.Config, display: str, view: str) -> ocio.ColorSpace | None:
    """Return the colour space that a view ends in.

    The result is None if the view ends in a named transform, or if the config has no such view.
    """
    name = config.getDisplayViewColorSpaceName(display, view)
    if name == ocio.OCIO_VIEW_USE_DISPLAY_NAME:
        name = display
    return config.getColorSpace(name)


def display_spaces(config: ocio.Config, display: str) -> set[str]:
    """Return the names of the colour spaces that a display's views end in."""
    spaces = [view_space(config, display, view) for view in all_views(config, display)]
    return {space.getName() for space in spaces if space is not None}


def find_display(config: ocio.Config, name: str) -> str:
    """Find a display by its name, a short name or its colour space's alias, or raise an error.

    The name of a colour space, or a role, works too. Each gives the first display that has a view
    ending in that colour space, unless it is a data space.
    """
    displays = all_displays(config)
    for display in displays:
        if display.casefold() == name.casefold():
            return display
    space = short_name(config, name) or config.getColorSpace(name)
    if space is not None and not space.isData():
        for display in displays:
            if space.getName() in display_spaces(config, display):
                return display
    return match_name(name, displays, "display")
