"""Look a recipe's names up in its config, once: the source, the looks and the output."""

import itertools
import os
from dataclasses import dataclass
from pathlib import Path

import PyOpenColorIO as ocio

from .. import transforms
from ..config import extend, lookup, names, signal_kinds
from ..config.signal_kinds import DISPLAY_KINDS, SignalKind
from ..errors import NLogError, prefix_errors
from ..lut.read import read_lut, warnings_about
from .options import Look, Recipe

_NLOG_VARIANTS = (names.NLOG, names.NLOG_LUT, names.NLOG_STRETCHED, names.NLOG_PICTURE_CONTROL)


@dataclass(frozen=True)
class ResolvedSpace:
    """A colour space, under the config's own spelling of its name."""

    name: str
    kind: SignalKind
    display_referred: bool = False


@dataclass(frozen=True)
class ResolvedLook:
    """A look that has been read from its file or from the config.

    Attributes:
        name: What headers and messages call the look.
        steps: The look's transforms.
        space: The colour space that the look expects.
        after_view: Whether the look is applied to the finished picture, after the view.
        replaces_view: Whether the look itself turns the scene into a finished picture.
        file_warnings: Warnings about parts of the look's file that are not applied.
    """

    name: str
    steps: ocio.GroupTransform
    space: ResolvedSpace
    after_view: bool
    replaces_view: bool
    file_warnings: tuple[str, ...]


@dataclass(frozen=True)
class ResolvedOutput:
    """What a recipe converts to: a colour space, or a display and a view.

    Attributes:
        label: What headers and messages call the output.
        kind: The kind of signal that comes out.
        space: The colour space that comes out, or None if the config does not say.
        display: The display, or None if the output is a colour space.
        view: The view, or None if the output is a colour space.
    """

    label: str
    kind: SignalKind
    space: ResolvedSpace | None
    display: str | None = None
    view: str | None = None

    @property
    def is_raw(self) -> bool:
        """Whether the output is a data space, such as the Raw view, which converts nothing."""
        return self.space is not None and self.space.kind == "data"


@dataclass(frozen=True)
class ResolvedRecipe:
    """A recipe with all its names looked up. The stages call it the plan.

    Attributes:
        recipe: The options as they were given.
        config: The config in which the names were found.
        source: The input's colour space, as the user named it.
        signal: The input's colour space once its levels are corrected. It differs from `source`
            only for stretched N-Log, which becomes plain N-Log.
        looks: The looks, in the order in which they are applied.
        output: What the recipe converts to.
    """

    recipe: Recipe
    config: ocio.Config
    source: ResolvedSpace
    signal: ResolvedSpace
    looks: tuple[ResolvedLook, ...]
    output: ResolvedOutput


def open_recipe_config(recipe: Recipe) -> ocio.Config:
    """Open the recipe's config, and add the Nikon colour spaces in memory if it needs them.

    Those that it lacks are also added whenever the recipe has `via`.
    """
    config = lookup.open_config(recipe.config)
    missing = [name for name in _spaces_needed(recipe) if not config.getColorSpace(name)]
    if recipe.via is not None or any(extend.is_nikon_name(name) for name in missing):
        with transforms.ocio_errors_as_messages(recipe.config), prefix_errors(recipe.config):
            extend.add_missing_nikon_spaces(config, recipe.via)
    return config


def resolve_recipe(recipe: Recipe, config: ocio.Config) -> ResolvedRecipe:
    """Look the recipe's names up and read its looks. Raises NLogError if they cannot work."""
    source = _find_space(config, recipe.source)
    signal = _plain_nlog(config, source, (names.NLOG_STRETCHED,))
    looks = tuple(_resolve_look(look, recipe, config, signal) for look in recipe.looks)
    output = _resolve_output(recipe, config, source)
    plan = ResolvedRecipe(recipe, config, source, signal, looks, output)
    _check_order_of_looks(plan)
    _check_levels(plan)
    _check_looks_after_view(plan)
    return plan


def _spaces_needed(recipe: Recipe) -> list[str]:
    """List the colour spaces that the recipe names, and those that its stages work in."""
    named = [recipe.source, recipe.target, *(look.space for look in recipe.looks)]
    needed = [name for name in named if name]
    if recipe.shows_false_colour:
        needed.append(names.NLOG if recipe.clip_stops is None else names.N_GAMUT)
    if recipe.needs_gamut:
        needed.append(names.N_GAMUT)
    return needed


def _describe_space(config: ocio.Config, space: ocio.ColorSpace) -> ResolvedSpace:
    return ResolvedSpace(
        space.getName(),
        signal_kinds.kind_of(config, space),
        signal_kinds.is_display_referred(space),
    )


def _find_space(config: ocio.Config, name: str) -> ResolvedSpace:
    return _describe_space(config, lookup.find_space(config, name))


def _find_view_space(config: ocio.Config, display: str, view: str) -> ResolvedSpace | None:
    """Return the colour space that a view ends in, or None if the view is a named transform."""
    space = lookup.view_space(config, display, view)
    if space is None:
        return None
    return _describe_space(config, space)


def _plain_nlog(
    config: ocio.Config, space: ResolvedSpace, variants: tuple[str, ...]
) -> ResolvedSpace:
    """Return plain N-Log if `space` is one of N-Log's `variants`, and otherwise `space` itself.

    Names are compared by their endings, because `add` may have given them a prefix.
    """
    for variant in variants:
        plain_name = space.name.removesuffix(variant) + names.NLOG
        if space.name.endswith(variant) and config.getColorSpace(plain_name):
            return _find_space(config, plain_name)
    return space


def _resolve_look(
    look: Look, recipe: Recipe, config: ocio.Config, signal: ResolvedSpace
) -> ResolvedLook:
    """Read one look, and decide whether it comes before or after the view.

    It comes after the view if it expects an SDR or HDR picture, the recipe has no `target`, and it
    does not replace the view itself. The exception is a source that is display-referred or already
    in the look's space: the look then takes it directly, unless another look replaces the view. A
    look in a data space raises NLogError, unless the source is data too.
    """
    config_look = _find_config_look(config, str(look.name))
    if config_look is not None:
        name = config_look.getName()
        space = _config_look_space(config, config_look, look)
        steps = _config_look_steps(config, config_look)
        file_warnings = []
    else:
        name = Path(look.name).name
        if look.id:
            name += f" ({look.id})"
        steps = read_lut(look.name, look.id)
        space = _file_look_space(config, look, signal)
        file_warnings = warnings_about(look.name)
    if space.kind == "data" and signal.kind != "data":
        raise NLogError(
            f'The look "{name}" cannot work in "{space.name}", which holds data and not colour. '
            "Give the colour space that the look expects with --look-space."
        )

    has_view = recipe.target is None and not look.display
    source_is_finished = space.name == signal.name or signal.display_referred
    takes_source_directly = source_is_finished and not recipe.ends_on_look
    after_view = space.kind in DISPLAY_KINDS and has_view and not takes_source_directly
    return ResolvedLook(name, steps, space, after_view, look.display, tuple(file_warnings))


def _find_config_look(config: ocio.Config, name: str) -> ocio.Look | None:
    """Return the config's look of that name, or None if the name stands for a file.

    An existing file wins over a look of the same name. An unknown name stands for a file if it has
    an extension or a folder, and otherwise raises NLogError with suggestions.
    """
    if os.path.isfile(name):
        return None
    look = config.getLook(name)
    if look is not None:
        return look
    has_extension = Path(name).suffix[1:].isalnum()
    has_folder = Path(name).name != name
    if has_extension or has_folder:
        return None
    return config.getLook(lookup.match_name(name, config.getLookNames(), "file or look"))


def _config_look_space(config: ocio.Config, config_look: ocio.Look, look: Look) -> ResolvedSpace:
    """Return the process space of a config's look, and refuse options that contradict it."""
    space = _find_space(config, config_look.getProcessSpace())
    if look.id or (look.space and _find_space(config, look.space).name != space.name):
        raise NLogError(
            f'The look "{config_look.getName()}" belongs to the config and always works in '
            f'"{space.name}". Leave out --look-space and --look-id.'
        )
    return space


def _config_look_steps(config: ocio.Config, config_look: ocio.Look) -> ocio.GroupTransform:
    """Return the transforms of a config's look, in a form that no longer needs the config."""
    forward = config_look.getTransform()
    if not forward:
        forward = transforms.inverse(config_look.getInverseTransform() or transforms.group())
    return transforms.processor(forward, config).createGroupTransform()


def _file_look_space(config: ocio.Config, look: Look, signal: ResolvedSpace) -> ResolvedSpace:
    """Return the colour space that a look file expects. The default is the source's.

    For any variant of N-Log, that default is plain N-Log.
    """
    if not look.space:
        return _plain_nlog(config, signal, _NLOG_VARIANTS)
    # For a look, "srgb" means the display, although configs also have a texture space of that name.
    config_space = config.getColorSpace(look.space)
    display_space = lookup.short_name(config, look.space)
    is_ambiguous = config_space is not None and display_space is not None and not look.display
    if is_ambiguous and signal_kinds.kind_of(config, config_space) not in DISPLAY_KINDS:
        return _describe_space(config, display_space)
    return _find_space(config, look.space)


def _resolve_output(recipe: Recipe, config: ocio.Config, source: ResolvedSpace) -> ResolvedOutput:
    """Find the colour space, or the display and view, that the recipe converts to."""
    if recipe.shows_false_colour:
        return _false_colour_output(recipe, config)
    if recipe.target is not None:
        target = _find_space(config, recipe.target)
        return ResolvedOutput(target.name, _output_kind(target, source), target)

    display, view = signal_kinds.find_view(config, recipe.display, recipe.view)
    space = _find_view_space(config, display, view)
    rendering = "as the look renders it" if recipe.ends_on_look else view
    kind = _output_kind(space, source)
    return ResolvedOutput(f"{display}, {rendering}", kind, space, display, view)


def _output_kind(space: ResolvedSpace | None, source: ResolvedSpace) -> SignalKind:
    """Return the kind of signal that comes out. A data space passes the source's values on.

    Those count as "linear" if the source is linear, and otherwise as "log". If `space` is None, as
    for a view that ends in a named transform, the result is "sdr".
    """
    if space is None:
        return "sdr"
    if space.kind != "data":
        return space.kind
    return "linear" if source.kind == "linear" else "log"


def _false_colour_output(recipe: Recipe, config: ocio.Config) -> ResolvedOutput:
    """Describe false colour on the recipe's display. The config need not have such a view.

    Without a display, it is Rec.1886 and the output's `space` is None.
    """
    display = names.REC1886_DISPLAY
    space = None
    if recipe.display is not None:
        display, default_view = signal_kinds.find_view(config, recipe.display, None)
        space = _find_view_space(config, display, default_view)
    kind: SignalKind = "hdr" if space and space.kind == "hdr" else "sdr"
    view = names.FALSE_COLOUR_VIEW
    return ResolvedOutput(f"{display}, {view}", kind, space, display, view)


def _check_order_of_looks(plan: ResolvedRecipe) -> None:
    """Refuse a look for the scene after a finished picture, from which there is no way back."""
    for earlier, later in itertools.pairwise(plan.looks):
        if (earlier.after_view or earlier.replaces_view) and not later.after_view:
            raise NLogError(
                f'The look "{later.name}" expects "{later.space.name}", but it follows '
                f'"{earlier.name}", which gives a finished picture. Put "{later.name}" first or, '
                "if it is made for a finished picture, add --look-space rec709 after it."
            )


def _check_levels(plan: ResolvedRecipe) -> None:
    """Refuse legal range for linear values."""
    if plan.source.kind == "linear" and plan.recipe.in_levels == "legal":
        raise NLogError(
            f'"{plan.source.name}" is linear, so it has no legal range. Leave out --in-levels.'
        )
    if plan.output.kind == "linear" and plan.recipe.out_levels == "legal":
        raise NLogError(
            f'"{plan.output.label}" is linear, so it has no legal range. Leave out --out-levels.'
        )


def _check_looks_after_view(plan: ResolvedRecipe) -> None:
    """Refuse a look for a finished picture if the view does not give one."""
    if plan.output.kind in DISPLAY_KINDS and not plan.recipe.shows_false_colour:
        return
    for look in plan.looks:
        if look.after_view:
            raise NLogError(
                f'The look "{look.name}" expects "{look.space.name}", so it must come after a view '
                f'that gives a finished picture, and "{plan.output.view}" does not. Choose another '
                "view, or leave out the look."
            )
