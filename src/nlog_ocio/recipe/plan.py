"""A recipe's names, looked up once: the input, the look and the output, and what kind each is."""

import itertools
import os
from dataclasses import dataclass
from pathlib import Path

import PyOpenColorIO as ocio

from .. import transforms
from ..config import extend, lookup, names, signal_kinds
from ..config.signal_kinds import DISPLAY_KINDS, SignalKind
from ..errors import NLogError, prefix_errors
from ..lut.read import read_lut
from .options import Look, Recipe

_NLOG_SPACES = (names.NLOG, names.NLOG_LUT, names.NLOG_STRETCHED, names.NLOG_PICTURE_CONTROL)


@dataclass(frozen=True)
class ResolvedSpace:
    name: str
    kind: SignalKind
    display_referred: bool = False


@dataclass(frozen=True)
class ResolvedLook:
    name: str
    steps: ocio.GroupTransform
    space: ResolvedSpace
    after_view: bool
    renders: bool


@dataclass(frozen=True)
class ResolvedOutput:
    """A colour space, or with `display` a view. `space` is None where the config does not say."""

    label: str
    kind: SignalKind
    space: ResolvedSpace | None
    display: str | None = None
    view: str | None = None

    @property
    def is_raw(self) -> bool:
        """Whether the pixels come out as they arrive."""
        return self.space is not None and self.space.kind == "data"


@dataclass(frozen=True)
class ResolvedRecipe:
    recipe: Recipe
    config: ocio.Config
    source: ResolvedSpace  # As the user named it.
    signal: ResolvedSpace  # What the input is once its levels are right.
    looks: tuple[ResolvedLook, ...]
    output: ResolvedOutput


def open_recipe_config(recipe: Recipe) -> ocio.Config:
    """The recipe's config, with the Nikon spaces in it if the recipe needs them."""
    config = lookup.open_config(recipe.config)
    needed = [*filter(None, (recipe.source, recipe.target, *(look.space for look in recipe.looks)))]
    if recipe.shows_false_colour:
        needed.append(names.NLOG if recipe.clip_stops is None else names.N_GAMUT)
    if recipe.needs_gamut:
        needed.append(names.N_GAMUT)
    lacking = (name for name in needed if not config.getColorSpace(name))
    if recipe.via is not None or any(map(extend.is_nikon_name, lacking)):
        with transforms.ocio_errors_as_messages(recipe.config), prefix_errors(recipe.config):
            extend.add_missing_nikon_spaces(config, recipe.via)
    return config


def _described(config: ocio.Config, space: ocio.ColorSpace) -> ResolvedSpace:
    return ResolvedSpace(
        space.getName(),
        signal_kinds.kind_of(config, space),
        signal_kinds.is_display_referred(space),
    )


def _space(config: ocio.Config, name: str) -> ResolvedSpace:
    return _described(config, lookup.find_space(config, name))


def _view_space(config: ocio.Config, display: str, view: str) -> ResolvedSpace | None:
    found = lookup.view_space(config, display, view)
    return found and _described(config, found)


def _true_nlog(
    config: ocio.Config, space: ResolvedSpace, variants: tuple[str, ...]
) -> ResolvedSpace:
    """Plain N-Log in place of one of its `variants`, under whatever prefix `add` gave them."""
    for variant in variants:
        plain = space.name.removesuffix(variant) + names.NLOG
        if space.name.endswith(variant) and config.getColorSpace(plain):
            return _space(config, plain)
    return space


def _look_space(config: ocio.Config, name: str, display_look: bool) -> ResolvedSpace:
    """Here `srgb` means the display, although configs also have a texture space of that name."""
    own, short = config.getColorSpace(name), lookup.short_name(config, name)
    if (
        own
        and short
        and not display_look
        and signal_kinds.kind_of(config, own) not in DISPLAY_KINDS
    ):
        return _described(config, short)
    return _space(config, name)


def _config_look(name: str, config: ocio.Config) -> ocio.Look | None:
    """The config's look of that name, unless there is such a file."""
    if os.path.isfile(name):
        return None
    if look := config.getLook(name):
        return look
    if Path(name).suffix[1:].isalnum() or Path(name).name != name:
        return None
    return config.getLook(lookup.match_name(name, config.getLookNames(), "file or look"))


def _look(typed: Look, recipe: Recipe, config: ocio.Config, signal: ResolvedSpace) -> ResolvedLook:
    if own := _config_look(str(typed.name), config):
        name, space = own.getName(), _space(config, own.getProcessSpace())
        if typed.id or (typed.space and _space(config, typed.space).name != space.name):
            raise NLogError(
                f'the look "{name}" works in "{space.name}"; leave out --look-space and --look-id'
            )
        backward = own.getInverseTransform()
        forward = own.getTransform() or transforms.inverse(backward or transforms.group())
        steps = transforms.processor(forward, config).createGroupTransform()
    else:
        name, steps = Path(typed.name).name, read_lut(typed.name, typed.id)
        name += f" ({typed.id})" if typed.id else ""
        space = _true_nlog(config, signal, _NLOG_SPACES)
        if typed.space:
            space = _look_space(config, typed.space, typed.display)
    if space.kind == "data" and signal.kind != "data":
        raise NLogError(f'--look-space "{space.name}" holds no colour; name what the look expects')
    has_view = recipe.target is None and not typed.display
    is_rendered = (space.name == signal.name or signal.display_referred) and not recipe.ends_on_look
    after_view = space.kind in DISPLAY_KINDS and has_view and not is_rendered
    return ResolvedLook(name, steps, space, after_view, typed.display)


def _refuse_disorder(looks: tuple[ResolvedLook, ...]) -> None:
    """There is no way back from a display's picture to the scene."""
    for earlier, later in itertools.pairwise(looks):
        if (earlier.after_view or earlier.renders) and not later.after_view:
            raise NLogError(
                f'the look "{later.name}" takes "{later.space.name}", but follows '
                f'"{earlier.name}", which ends on a display; put it first, or if it is made for '
                "a display give it --look-space rec709"
            )


def _false_colour_output(recipe: Recipe, config: ocio.Config) -> ResolvedOutput:
    if recipe.display is None:
        display, space = names.REC1886_DISPLAY, None
    else:
        display, view = signal_kinds.find_view(config, recipe.display, None)
        space = _view_space(config, display, view)
    kind: SignalKind = "hdr" if space and space.kind == "hdr" else "sdr"
    view = names.FALSE_COLOUR_VIEW
    return ResolvedOutput(f"{display}, {view}", kind, space, display, view)


def _output(recipe: Recipe, config: ocio.Config, source: ResolvedSpace) -> ResolvedOutput:
    if recipe.shows_false_colour:
        return _false_colour_output(recipe, config)
    space: ResolvedSpace | None
    display = view = None
    if recipe.target is not None:
        space = _space(config, recipe.target)
        label = space.name
    else:
        display, view = signal_kinds.find_view(config, recipe.display, recipe.view)
        space = _view_space(config, display, view)
        label = f"{display}, {'as the look renders it' if recipe.ends_on_look else view}"
    kind = space.kind if space else "sdr"
    if kind == "data":
        kind = "linear" if source.kind == "linear" else "log"
    return ResolvedOutput(label, kind, space, display, view)


def resolve_recipe(recipe: Recipe, config: ocio.Config) -> ResolvedRecipe:
    source = _space(config, recipe.source)
    signal = _true_nlog(config, source, (names.NLOG_STRETCHED,))
    looks = tuple(_look(typed, recipe, config, signal) for typed in recipe.looks)
    output = _output(recipe, config, source)
    _refuse_disorder(looks)
    if source.kind == "linear" and recipe.in_levels == "legal":
        raise NLogError(f'--in-levels legal: "{source.name}" is linear and has no codes')
    if output.kind == "linear" and recipe.out_levels == "legal":
        raise NLogError(f'--out-levels legal: "{output.label}" is linear and has no codes')
    look = next((each for each in looks if each.after_view), None)
    if look and (recipe.shows_false_colour or output.kind not in DISPLAY_KINDS):
        raise NLogError(
            f'a look in "{look.space.name}" comes after a view that shows a picture, which '
            f'"{output.view}" does not; leave out one of them'
        )
    return ResolvedRecipe(recipe, config, source, signal, looks, output)
