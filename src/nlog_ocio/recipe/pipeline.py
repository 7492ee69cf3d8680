"""Join a recipe's stages into one OCIO transform, with its header and its warnings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import PyOpenColorIO as ocio
from numpy.typing import ArrayLike

from .. import transforms
from ..config import displays, lookup, names, signal_kinds
from ..lut.table import LutHeader
from ..science import colorimetry, curve
from ..science.curve import Floats
from ..science.perceptual import PerceptualMetric
from . import false_colour_stage, highlights, looks, stages
from .options import Recipe
from .plan import ResolvedRecipe, open_recipe_config, resolve_recipe
from .stages import Stage

# A view may overshoot a display's white by this much without a warning.
_MAX_DISPLAY_PEAK = 1.01


@dataclass(frozen=True)
class Pipeline:
    """A recipe that is ready to run.

    Attributes:
        plan: The recipe, with its names looked up.
        transform: From the recipe's input to its output, at full range and not clipped.
        header_lines: What the header of a LUT says about the stages.
        stage_warnings: The stages' warnings. `notes` has all warnings.
        raw_space: The pixels' colour space ahead of the view, which is what the Raw view gives.
    """

    plan: ResolvedRecipe
    transform: ocio.GroupTransform
    header_lines: tuple[str, ...]
    stage_warnings: tuple[str, ...]
    raw_space: str

    @property
    def has_linear_input(self) -> bool:
        """Whether the source holds linear values, for which a LUT needs a shaper."""
        return self.plan.source.kind == "linear"

    @property
    def is_for_display(self) -> bool:
        """Whether the output is a finished picture, SDR or HDR."""
        return self.plan.output.kind in signal_kinds.DISPLAY_KINDS

    @cached_property
    def unclipped(self) -> transforms.ColourFunction:
        """`transform` as a function on (..., 3) arrays."""
        return transforms.as_function(self.transform, self.plan.config)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """All warnings about the recipe."""
        return (*self.stage_warnings, *self._display_clipping_warnings())

    def _display_clipping_warnings(self) -> list[str]:
        """Warn if the input's brightest grey comes out brighter than the display can show."""
        if not self.is_for_display:
            return []
        brightest = stages.input_greys(self.plan, [1.0])
        peak = float(self.unclipped(brightest).max())
        if peak > _MAX_DISPLAY_PEAK:
            return [
                f"Highlights reach {peak:.3g} and are clipped at the display's white, 1.0. "
                + _advice_on_clipping(self.plan)
            ]
        return []

    def evaluate(self, inputs: ArrayLike) -> Floats:
        """Convert (..., 3) colours. The result is full range, and clipped to 0..1 for a display."""
        outputs = self.unclipped(inputs)
        if self.is_for_display:
            np.clip(outputs, 0, 1, out=outputs)
        return outputs

    def for_cube(self, size: int) -> "Pipeline":
        """Return the pipeline to sample for a 3D LUT of `size` points a side.

        A clip level is lowered to one of the LUT's nodes, so that interpolation does not blur it.
        """
        recipe = self.plan.recipe
        if recipe.shows_false_colour or recipe.protects_clipped_whites:
            return assemble(self.plan, size)
        return self

    def delivery_transform(self) -> ocio.GroupTransform:
        """Return `transform`, clipped to what a display shows and placed on the output's levels."""
        steps = [self.transform]
        if self.is_for_display:
            steps.append(ocio.RangeTransform(0, 1, 0, 1))
        if self.plan.recipe.out_levels == "legal":
            steps.append(transforms.squeeze())
        return transforms.group(*steps)

    def from_scene(self, ap1: Floats) -> Floats | None:
        """Encode (count, 3) linear AP1 colours as the recipe's input, at its input levels.

        The colours enter the config through its aces_interchange role, or else through Linear
        N-Gamut. Without either, they enter through the scene_linear role with no matrix, as if its
        primaries were AP1, so only greys are sure to be right.

        The result is not clipped to 0..1. It is None if the config has none of the three, or if
        OCIO cannot convert to the source's colour space.
        """
        config = self.plan.config
        scene_space = signal_kinds.scene_space(config)
        to_aces = transforms.builtin("ACEScg_to_ACES2065-1")
        if config.hasRole(ocio.ROLE_INTERCHANGE_SCENE):
            scene_space = ocio.ROLE_INTERCHANGE_SCENE
            steps = [to_aces]
        elif scene_space == names.N_GAMUT:
            steps = [to_aces, transforms.matrix(np.linalg.inv(colorimetry.to_aces()))]
        elif scene_space is not None:
            # The primaries of this linear space are unknown, so they are taken to be AP1.
            steps = []
        else:
            return None
        steps.append(stages.conversion(scene_space, self.plan.source.name))
        try:
            signal = transforms.as_function(transforms.group(*steps), config)(ap1)
        except ocio.Exception:
            # The source's colour space need not have an inverse.
            return None
        if self.plan.recipe.in_levels == "legal":
            return curve.stretch(signal)
        return signal

    @cached_property
    def perception(self) -> PerceptualMetric:
        """The measure of colour differences on the output's display."""
        is_hdr = self.plan.output.kind == "hdr"
        # OCIO decodes PQ and HLG by inverting a 1D LUT, and its fast inverse is within 4e-6.
        cpu = transforms.cpu_processor(self._display_to_xyz(), self.plan.config, exact=not is_hdr)

        # Unlike `transforms.as_function`, this starts no threads. The fit calls it hundreds of
        # times from threads of its own.
        def to_xyz(signal: Floats) -> Floats:
            xyz = np.array(signal, dtype=np.float32, order="C")
            cpu.applyRGB(xyz)
            return xyz

        return PerceptualMetric(to_xyz, is_hdr)

    def _display_to_xyz(self) -> ocio.Transform:
        """Return the display's decoding: the config's own, or else one guessed from its name."""
        output = self.plan.output
        xyz_space = self.plan.config.getColorSpace(ocio.ROLE_INTERCHANGE_DISPLAY)
        has_display_xyz = xyz_space is not None and signal_kinds.is_display_referred(xyz_space)
        if has_display_xyz and output.space and output.space.display_referred:
            return stages.conversion(output.space.name, xyz_space.getName())
        likely_display = displays.likely_display(output.label, output.kind == "hdr")
        return displays.builtin_encoding(likely_display, invert=True)

    def header(self, *details: str) -> LutHeader:
        """Return the header for a LUT of this recipe, with `details` as its last lines."""
        source = self.plan.source.name
        output = self.plan.output.label
        return LutHeader(
            f"{source} to {output}",
            f"{source}, {_describe_input_levels(self.plan)}",
            f"{output}, {_describe_output_levels(self.plan)}",
            (*self.header_lines, *details),
        )


def make_pipeline(recipe: Recipe, config: ocio.Config | None = None) -> Pipeline:
    """Make a recipe ready to run. Pass `config` if the recipe's config is open already."""
    return assemble(resolve_recipe(recipe, config or open_recipe_config(recipe)))


def assemble(plan: ResolvedRecipe, cube_size: int | None = None) -> Pipeline:
    """Join the stages of a resolved recipe. `Pipeline.for_cube` explains `cube_size`."""
    chain = _make_stages(plan, cube_size)
    header_lines: list[str] = []
    warnings: list[str] = []
    for stage in chain:
        header_lines += stage.header_lines
        warnings += stage.warnings
    return Pipeline(
        plan=plan,
        transform=transforms.group(*_all_steps(chain)),
        header_lines=tuple(header_lines),
        stage_warnings=tuple(warnings),
        raw_space=chain[-2].space,
    )


def _make_stages(plan: ResolvedRecipe, cube_size: int | None) -> list[Stage]:
    """Return the stages in order. Each starts in the colour space that the one before ends in.

    The order is levels, clipped whites, light, looks, and then the view or false colour. If a look
    belongs after the view, the view goes ahead of it, and the last stage returns to the display.
    """
    shows_false_colour = plan.recipe.shows_false_colour
    chain = [stages.levels(plan), highlights.protect_clipped_whites(plan, cube_size)]
    # False colour that reads the source's own channels takes the light into account itself.
    if not (shows_false_colour and false_colour_stage.reads_source(plan)):
        chain.append(stages.light(plan, chain[-1].space))

    view_is_applied = False
    for look in plan.looks:
        if look.after_view and not view_is_applied:
            chain.append(stages.view(plan, chain[-1].space))
            view_is_applied = True
        chain.append(looks.to_look_space(plan, look, chain[-1].space))
        chain.append(looks.apply_look(plan, look, chain[-1].space, _all_steps(chain)))

    if shows_false_colour:
        chain.append(
            false_colour_stage.apply_false_colour(
                plan, chain[-1].space, _all_steps(chain), cube_size
            )
        )
    elif view_is_applied:
        chain.append(looks.back_to_display(plan, chain[-1].space))
    else:
        chain.append(stages.view(plan, chain[-1].space))
    return chain


def _all_steps(chain: list[Stage]) -> list[ocio.Transform]:
    return [step for stage in chain for step in stage.steps]


def _advice_on_clipping(plan: ResolvedRecipe) -> str:
    """Say how to keep the highlights that the output's display clips."""
    if any(look.after_view or look.replaces_view for look in plan.looks):
        return "Check that the look is meant for this display."
    if plan.output.view == names.VIDEO_VIEW:
        return "To keep them, lower --exposure."

    options = f"--view {names.VIDEO_VIEW}"
    display = _display_with_video_view(plan)
    if display is None or plan.source.display_referred:
        return "To roll them off, choose a --view with a tone curve. nlog-ocio list shows them."
    if display != names.REC1886_DISPLAY:
        options = f'--display "{display}" {options}'
    if plan.recipe.target is not None:
        options += " in place of --to"
    return f"To roll them off smoothly, use {options}."


def _display_with_video_view(plan: ResolvedRecipe) -> str | None:
    """Return a display whose Video view ends in the output's colour space, if there is one."""
    if plan.output.space is None:
        return None
    for display in lookup.all_displays(plan.config):
        if names.VIDEO_VIEW in lookup.all_views(plan.config, display):
            space = lookup.view_space(plan.config, display, names.VIDEO_VIEW)
            if space is not None and space.getName() == plan.output.space.name:
                return display
    return None


def _describe_input_levels(plan: ResolvedRecipe) -> str:
    """Describe the input's levels for a header. These words are read back, so they must stay."""
    if plan.source.kind == "linear":
        return "linear values"
    if plan.recipe.in_levels == "legal":
        return "legal levels (0..1 is codes 64..940)"
    return "full range (0..1 is codes 0..1023)"


def _describe_output_levels(plan: ResolvedRecipe) -> str:
    if plan.output.kind == "linear":
        return "linear values"
    if plan.recipe.out_levels == "legal":
        return "legal levels (0..1 is placed on codes 64..940)"
    return "full range"
