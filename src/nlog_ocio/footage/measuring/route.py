"""One recipe for a mixed card: each input's own way from its space to the recipe's output."""

from dataclasses import replace

import PyOpenColorIO as ocio

from ...config import extend, names
from ...errors import NLogError
from ...recipe.options import Recipe
from ...recipe.pipeline import Pipeline, make_pipeline
from ..picture import Picture
from ..reading.inputs import Input
from ..source import Facts
from .claims import our_config
from .space import Space, decide

# Editors hand a picture from one of these to the other as it is, and so do we.
_INTERCHANGEABLE = (names.SRGB_DISPLAY, names.REC1886_DISPLAY)
_SHORT = {names.REC1886_DISPLAY: "rec709", names.SRGB_DISPLAY: "srgb_display"}


class Router:
    def __init__(self, recipe: Recipe, config: ocio.Config) -> None:
        self.recipe, self.config = recipe, config
        self.usual = make_pipeline(recipe, self.config)  # As typed, so that its faults show first.
        self._made: dict[str, Pipeline] = {self.usual.plan.source.name: self.usual}
        self._passing: dict[str, Pipeline] = {}

    def name_of(self, space: str) -> str:
        """What the recipe's config calls it."""
        ours = our_config().getColorSpace(space)
        for name in (space, *(ours.getAliases() if ours else ())):
            if self.config.getColorSpace(name) or extend.is_nikon_name(name):
                return name
        raise NLogError(
            f'it is in "{space}", which the config lacks; give its name there with --from'
        )

    def space_of(self, found: Input, facts: Facts, picture: Picture, range: str | None) -> Space:
        stated = self.recipe.source if self.recipe.states_source else None
        return decide(found, facts, picture, stated, range, self.config)

    def recipe_for(self, space: Space) -> Recipe:
        # --in-levels speaks of a log that a host stretched.
        levels = "full" if space.kind == "linear" else self.recipe.in_levels
        return replace(self.recipe, source=self.name_of(space.name), in_levels=levels)

    def passes(self, space: Space) -> bool:
        """Whether it is a picture for the output's kind of display already."""
        output, recipe = self.usual.plan.output, self.recipe
        as_typed = recipe.shows_false_colour or (space.declared and recipe.ends_on_look)
        return (
            space.is_finished and space.kind == output.kind and bool(output.space) and not as_typed
        )

    def _without_view(self, space: Space) -> Pipeline:
        recipe, plan = self.recipe, self.usual.plan
        assert plan.output.space
        target = plan.output.space.name
        is_plain = not any(word in target.lower() for word in ("p3", "2020", "dci"))
        keeps_signal = space.name in _INTERCHANGEABLE and is_plain and recipe.target is None
        source = target if keeps_signal else self.name_of(space.name)
        if space.declared:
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
        pipeline = make_pipeline(ends, self.config)
        if recipe.changes_light or len(ends.looks) < len(plan.looks):
            note = "A finished picture passes without the light and the looks meant for a log."
            pipeline = replace(pipeline, stage_notes=(*pipeline.stage_notes, note))
        return pipeline

    def _refusal(self, space: Space) -> NLogError:
        cure = f'--display "{space.name}"' if space.kind == "hdr" else "an SDR display"
        return NLogError(
            f"a finished {space.kind.upper()} picture ({space.reason}), which is not for "
            f'"{self.usual.plan.output.label}"; write it as a movie or a still for {cure}, '
            f'or force it with --from "{_SHORT.get(space.name, space.name)}"'
        )

    def pipeline(self, space: Space) -> Pipeline:
        if self.passes(space):
            if space.name not in self._passing:
                self._passing[space.name] = self._without_view(space)
            return self._passing[space.name]
        if space.is_finished and not space.declared:
            raise self._refusal(space)
        if space.name not in self._made:
            self._made[space.name] = make_pipeline(self.recipe_for(space), self.config)
        return self._made[space.name]
