"""One recipe for a mixed card: each input's own way from its space to the recipe's output."""

import os
from dataclasses import replace

import PyOpenColorIO as ocio

from ...config import extend, names, signal_kinds
from ...errors import NLogError, quoted_names
from ...lut.table import LutHeader
from ...recipe.options import Recipe
from ...recipe.pipeline import Pipeline, make_pipeline
from ..picture import Picture
from ..reading.inputs import Input
from ..source import MediaInfo
from .detection import DetectedSpace, detect_space
from .stated_space import bundled_config

# Editors hand a picture from one of these to the other as it is, and so do we.
_INTERCHANGEABLE = (names.SRGB_DISPLAY, names.REC1886_DISPLAY)
_SHORT = {names.REC1886_DISPLAY: "rec709", names.SRGB_DISPLAY: "srgb_display"}


def with_look_spaces(recipe: Recipe, config: ocio.Config) -> tuple[Recipe, list[str]]:
    """A look is made for one space, however mixed the card: the one in our header, or else N-Log.

    Also the names of the looks for which N-Log had to be assumed.
    """
    looks, assumed = [], []
    for look in recipe.looks:
        if not (recipe.states_source or look.space) and os.path.isfile(look.name):
            said = config.getColorSpace(LutHeader.input_of(look.name) or "")
            is_scene = said and signal_kinds.kind_of(config, said) in ("log", "linear")
            assumed += [os.path.basename(look.name)] * (not is_scene)
            look = replace(look, space=said.getName() if is_scene else names.NLOG)
        looks.append(look)
    return replace(
        recipe, look=tuple(looks), look_space=None, look_id=None, display_look=False
    ), assumed


class PipelineSelector:
    def __init__(self, recipe: Recipe, config: ocio.Config) -> None:
        recipe, self._assumed = with_look_spaces(recipe, config)
        self.recipe, self.config = recipe, config
        self.default_pipeline = make_pipeline(
            recipe, self.config
        )  # As typed, so that its faults show first.
        self._made: dict[str, Pipeline] = {
            self.default_pipeline.plan.source.name: self.default_pipeline
        }
        self._passing: dict[str, Pipeline] = {}

    def name_in_config(self, space: str) -> str:
        """What the recipe's config calls it."""
        ours = bundled_config().getColorSpace(space)
        for name in (space, *(ours.getAliases() if ours else ())):
            if self.config.getColorSpace(name) or extend.is_nikon_name(name):
                return name
        raise NLogError(
            f'it is in "{space}", which the config lacks; give its name there with --from'
        )

    def detect_space(
        self, found: Input, facts: MediaInfo, picture: Picture, range: str | None
    ) -> DetectedSpace:
        stated = self.recipe.source if self.recipe.states_source else None
        return detect_space(found, facts, picture, stated, range, self.config)

    def recipe_for(self, space: DetectedSpace) -> Recipe:
        # --in-levels speaks of a log that a host stretched.
        levels = "full" if space.kind == "linear" else self.recipe.in_levels
        return replace(self.recipe, source=self.name_in_config(space.name), in_levels=levels)

    def warnings_for(self, space: DetectedSpace) -> list[str]:
        """Of what the recipe does to this input and not to N-Log."""
        if space.is_display_referred and not space.set_by_user:
            for_logs = self.recipe.changes_light or any(
                not look.after_view for look in self.default_pipeline.plan.looks
            )
            return [
                "A finished picture passes without the light and the looks meant for a log."
            ] * for_logs
        assumed = (
            f"It was turned into N-Log for {quoted_names(self._assumed)}. "
            "For a look that is made for "
            f'"{space.name}", give that as --look-space.'
        )
        return [assumed] * bool(self._assumed and not space.is_nlog)

    def passes_through(self, space: DetectedSpace) -> bool:
        """Whether it is a picture for the output's kind of display already."""
        output, recipe = self.default_pipeline.plan.output, self.recipe
        as_typed = recipe.shows_false_colour or (space.set_by_user and recipe.ends_on_look)
        return (
            space.is_display_referred
            and space.kind == output.kind
            and bool(output.space)
            and not as_typed
        )

    def _without_view(self, space: DetectedSpace) -> Pipeline:
        recipe, plan = self.recipe, self.default_pipeline.plan
        assert plan.output.space
        target = plan.output.space.name
        is_plain = not any(word in target.lower() for word in ("p3", "2020", "dci"))
        keeps_signal = space.name in _INTERCHANGEABLE and is_plain and recipe.target is None
        source = target if keeps_signal else self.name_in_config(space.name)
        if space.set_by_user:
            return make_pipeline(
                replace(recipe, source=source, target=target, display=None, view=None), self.config
            )
        ends = Recipe(
            source=source,
            target=target,
            config=recipe.config,
            via=recipe.via,
            out_levels=recipe.out_levels,
        )
        pairs = zip(recipe.looks, plan.looks, strict=True)
        ends = replace(ends, look=[typed for typed, look in pairs if look.after_view])
        return make_pipeline(ends, self.config)

    def _labelled(self, pipeline: Pipeline) -> Pipeline:
        """By its display, since a config may also have a texture space of its target's name."""
        if (display := self.default_pipeline.plan.output.display) is None:
            return pipeline
        output = replace(pipeline.plan.output, label=f"{display}, with no view")
        return replace(pipeline, plan=replace(pipeline.plan, output=output))

    def _refusal(self, space: DetectedSpace) -> NLogError:
        cure = f'--display "{space.name}"' if space.kind == "hdr" else "an SDR display"
        return NLogError(
            f"a finished {space.kind.upper()} picture ({space.reason}), which is not for "
            f'"{self.default_pipeline.plan.output.label}"; '
            f"write it as a movie or a still for {cure}, "
            f'or force it with --from "{_SHORT.get(space.name, space.name)}"'
        )

    def pipeline(self, space: DetectedSpace) -> Pipeline:
        if self.passes_through(space):
            if space.name not in self._passing:
                self._passing[space.name] = self._labelled(self._without_view(space))
            return self._passing[space.name]
        if space.is_display_referred and not space.set_by_user:
            raise self._refusal(space)
        if space.name not in self._made:
            self._made[space.name] = make_pipeline(self.recipe_for(space), self.config)
        return self._made[space.name]
