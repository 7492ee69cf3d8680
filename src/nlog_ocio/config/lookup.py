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


def is_builtin(source: files.StrPath) -> bool:
    return str(source).startswith("ocio://")


def is_archive(source: files.StrPath) -> bool:
    return Path(source).suffix.lower() == ".ocioz"


def parse_config(text: str, folder: Path, source: files.StrPath) -> ocio.Config:
    if "ocio_profile_version" not in text:
        raise NLogError(f"{source}: not an OCIO config (it has no ocio_profile_version)")
    with transforms.reporting(source):
        config = ocio.Config.CreateFromStream(text)
    config.setWorkingDir(os.path.abspath(folder))
    return config


def open_config(source: files.StrPath | None) -> ocio.Config:
    """A .ocio file, an .ocioz archive or an ocio:// name; ours for None."""
    if source is None:
        return make_config()
    if is_archive(source):
        files.require_file(source, MAX_ARCHIVE_BYTES)
    elif not is_builtin(source):
        text = files.read_text(source, MAX_CONFIG_BYTES)
        return parse_config(text, Path(source).parent, source)
    with transforms.reporting(source):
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


def choose(name: str, known: Iterable[str], what: str) -> str:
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


def find_space(config: ocio.Config, name: str) -> ocio.ColorSpace:
    """By name, alias or role."""
    if space := config.getColorSpace(name):
        return space
    if name == names.NLOG:
        raise NLogError(
            f'the config has no "{name}"; give it one with nlog-ocio add, or use --from'
        )
    known = (space.getName() for space in all_spaces(config))
    return config.getColorSpace(choose(name, known, "colour space"))


def find_view(config: ocio.Config, display: str | None, view: str | None) -> tuple[str, str]:
    """A display and view. Rec.1886 and a display's first view stand in for what is not named."""
    displays = list(dict.fromkeys([*config.getDisplays(), *config.getDisplaysAll()]))
    displays.sort(key=lambda name: name != names.REC1886_DISPLAY)
    if display is not None:
        displays = [choose(display, displays, "display")]
    pairs = [(each, name) for each in displays for name in all_views(config, each)]
    if not pairs:
        raise NLogError("the config has no views; name a colour space with --to")
    if view is None:
        return pairs[0]
    what = "view" if display is None else f'view of "{displays[0]}" named'
    view = choose(view, (name for _, name in pairs), what)
    return next(pair for pair in pairs if pair[1] == view)


def is_linear(config: ocio.Config, space: ocio.ColorSpace) -> bool:
    if space.getEncoding():
        return space.getEncoding() in ("scene-linear", "display-linear")
    return config.isColorSpaceLinear(space.getName(), space.getReferenceSpaceType())
