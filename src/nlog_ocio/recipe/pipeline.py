"""A recipe as one OCIO transform: levels, light, looks where their spaces are, and the output."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import PyOpenColorIO as ocio
from numpy.typing import ArrayLike

from .. import transforms
from ..config import displays, names, signal_kinds
from ..lut.table import LutHeader, shaper_to_linear
from ..science import colorimetry, curve
from ..science.curve import Floats
from ..science.perceptual import PerceptualMetric
from . import false_colour_stage, highlights, looks, stages
from .options import Levels, Recipe
from .plan import ResolvedRecipe, open_recipe_config, resolve_recipe
from .stages import Stage


def _steps(done: list[Stage]) -> list[ocio.Transform]:
    return [step for stage in done for step in stage.steps]


def _stages(plan: ResolvedRecipe, cube_size: int | None) -> list[Stage]:
    false_colour, viewed = plan.recipe.shows_false_colour, False
    done = [stages.levels(plan), highlights.protect_clipped_whites(plan, cube_size)]
    if not (false_colour and false_colour_stage.reads_source(plan)):
        done.append(stages.light(plan, done[-1].space))
    for look in plan.looks:
        if look.after_view and not viewed:
            done.append(stages.view(plan, done[-1].space))
            viewed = True
        done.append(stages.to_look(plan, look, done[-1].space))
        done.append(looks.apply(plan, look, done[-1].space, _steps(done)))
    space = done[-1].space
    if false_colour:
        return [*done, false_colour_stage.apply(plan, space, cube_size)]
    return [*done, (stages.from_look if viewed else stages.view)(plan, space)]


def _levels_text(levels: Levels, linear: bool) -> str:
    if levels == "legal":
        return "legal levels"
    return "linear values" if linear else "full range"


@dataclass(frozen=True)
class Pipeline:
    """`transform` runs from the recipe's input to its output at full range."""

    plan: ResolvedRecipe
    transform: ocio.GroupTransform
    header_lines: tuple[str, ...]
    stage_notes: tuple[str, ...]
    raw_space: str  # What the pixels are in ahead of the view, and so what the Raw view gives.

    @property
    def has_linear_input(self) -> bool:
        return self.plan.source.kind == "linear"

    @property
    def is_for_display(self) -> bool:
        return self.plan.output.kind in signal_kinds.DISPLAY_KINDS

    @cached_property
    def unclipped(self) -> transforms.ColourFunction:
        return transforms.as_function(self.transform, self.plan.config)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        top = transforms.greys([1.0])
        top = transforms.as_function(shaper_to_linear())(top) if self.has_linear_input else top
        if not self.is_for_display or not (peak := float(self.unclipped(top).max())) > 1.01:
            return self.stage_notes
        clipped = f"Highlights reach {peak:.3g} and are clipped at the display's 1.0."
        return (*self.stage_notes, clipped)

    def evaluate(self, inputs: ArrayLike) -> Floats:
        """What the recipe gives, at full range. A display shows only 0..1."""
        outputs = self.unclipped(inputs)
        return np.clip(outputs, 0, 1, out=outputs) if self.is_for_display else outputs

    def for_cube(self, size: int) -> "Pipeline":
        """Return the pipeline to sample for a 3D LUT of `size` points a side.

        A clip level is lowered to one of the LUT's nodes, so that interpolation does not blur it.
        """
        recipe = self.plan.recipe
        if recipe.shows_false_colour or recipe.protects_clipped_whites:
            return assemble(self.plan, size)
        return self

    def delivery_transform(self) -> ocio.GroupTransform:
        """`transform`, cut to what a display shows and placed on the output's levels."""
        steps = [self.transform]
        if self.is_for_display:
            steps.append(ocio.RangeTransform(0, 1, 0, 1))
        if self.plan.recipe.out_levels == "legal":
            steps.append(transforms.squeeze())
        return transforms.group(*steps)

    def from_scene(self, ap1: Floats) -> Floats | None:
        """The recipe's inputs for scene colours in linear AP1; None if the config cannot tell."""
        config, to_aces = self.plan.config, transforms.builtin("ACEScg_to_ACES2065-1")
        space, steps = signal_kinds.scene_space(config), []
        if config.hasRole(ocio.ROLE_INTERCHANGE_SCENE):
            space, steps = ocio.ROLE_INTERCHANGE_SCENE, [to_aces]
        elif space == names.N_GAMUT:
            steps = [to_aces, transforms.matrix(np.linalg.inv(colorimetry.to_aces()))]
        elif space is None:
            return None
        steps.append(stages.conversion(space, self.plan.source.name))
        try:
            signal = transforms.as_function(transforms.group(*steps), config)(ap1)
        except ocio.Exception:  # A source space need not be invertible.
            return None
        return curve.stretch(signal) if self.plan.recipe.in_levels == "legal" else signal

    @cached_property
    def perception(self) -> PerceptualMetric:
        """The output's display, or the one that its name suggests where the config does not say."""
        config, output = self.plan.config, self.plan.output
        xyz, hdr = config.getColorSpace(ocio.ROLE_INTERCHANGE_DISPLAY), output.kind == "hdr"
        if (
            output.space
            and output.space.display_referred
            and xyz
            and signal_kinds.is_display_referred(xyz)
        ):
            decode = stages.conversion(output.space.name, xyz.getName())
        else:
            likely = displays.likely_display(output.label, hdr)
            decode = displays.builtin_encoding(likely, invert=True)
        # OCIO decodes PQ and HLG by inverting a table; its fast inverse is within 4e-6.
        return PerceptualMetric(transforms.as_function(decode, config, exact=not hdr), hdr)

    def header(self, *details: str) -> LutHeader:
        recipe, source, output = self.plan.recipe, self.plan.source.name, self.plan.output
        takes = _levels_text(recipe.in_levels, self.has_linear_input)
        if not self.has_linear_input:
            takes += f" (0..1 is codes {'64..940' if recipe.in_levels == 'legal' else '0..1023'})"
        gives = _levels_text(recipe.out_levels, output.kind == "linear")
        if recipe.out_levels == "legal":
            gives += " (0..1 is placed on codes 64..940)"
        ends = f"{source}, {takes}", f"{output.label}, {gives}"
        return LutHeader(f"{source} to {output.label}", *ends, (*self.header_lines, *details))


def assemble(plan: ResolvedRecipe, cube_size: int | None = None) -> Pipeline:
    """`cube_size` lets false colour put its ceiling on one of that cube's nodes."""
    done = _stages(plan, cube_size)
    words = tuple(text for stage in done for text in stage.words)
    notes = tuple(text for stage in done for text in stage.notes)
    return Pipeline(plan, transforms.group(*_steps(done)), words, notes, done[-2].space)


def make_pipeline(recipe: Recipe, config: ocio.Config | None = None) -> Pipeline:
    return assemble(resolve_recipe(recipe, config or open_recipe_config(recipe)))
