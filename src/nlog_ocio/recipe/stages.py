"""The basic stages of a recipe: levels, light and the view.

A stage is a function of the plan and of the colour space that the pixels arrive in. Looks, false
colour and clipped highlights have modules of their own.
"""

from dataclasses import dataclass

import PyOpenColorIO as ocio
from numpy.typing import ArrayLike

from .. import transforms
from ..config import names, signal_kinds
from ..errors import NLogError
from ..lut.table import shaper_to_linear
from ..science import curve, tone
from ..science.curve import Floats
from .options import Recipe
from .plan import ResolvedRecipe


@dataclass(frozen=True)
class Stage:
    """One part of a recipe's transform.

    Attributes:
        space: The colour space that the pixels are in after this stage.
        steps: The transforms, in order.
        header_lines: What the header of a LUT says about this stage.
        warnings: What the user should be told about it.
    """

    space: str
    steps: tuple[ocio.Transform, ...] = ()
    header_lines: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def conversion(source: str, target: str) -> ocio.Transform:
    """Return the transform from one of the config's colour spaces to another."""
    return ocio.ColorSpaceTransform(source, target)


def is_nlog(space: str) -> bool:
    """Tell whether a colour space is plain N-Log, under any prefix that `add` gave its name.

    "Nikon N-Log (LUT)" counts. The Stretched and Picture Control variants do not.
    """
    return space.endswith((names.NLOG, names.NLOG_LUT))


def has_nlog_curve(space: str) -> bool:
    """Tell whether a colour space's code values follow the N-Log curve, with any primaries."""
    return is_nlog(space) or space.endswith(names.NLOG_PICTURE_CONTROL)


def has_other_curve_than_nlog(plan: ResolvedRecipe) -> bool:
    """Tell whether the source is encoded with a curve, and that curve is not N-Log's.

    An N-Log code value says nothing about where such a source clips.
    """
    return plan.signal.kind != "linear" and not has_nlog_curve(plan.signal.name)


def input_greys(plan: ResolvedRecipe, positions: ArrayLike) -> Floats:
    """Return (count, 3) greys at these positions, from 0 to 1, in the range of the recipe's input.

    A linear input has no range of its own, so it gets the range of the shaper in our LUTs.
    """
    greys = transforms.greys(positions)
    if plan.source.kind == "linear":
        return transforms.as_function(shaper_to_linear())(greys)
    return greys


def levels(plan: ResolvedRecipe) -> Stage:
    """Return the stage that puts legal-range or stretched input back on its true code values.

    A stretched source with legal input levels is squeezed twice.
    """
    steps = []
    if plan.recipe.in_levels == "legal":
        steps.append(transforms.squeeze())
    source_is_stretched = plan.source != plan.signal
    if source_is_stretched:
        steps.append(transforms.squeeze())
    return Stage(plan.signal.name, tuple(steps))


def light(plan: ResolvedRecipe, space: str) -> Stage:
    """Return the stage for colour balance, exposure, contrast and saturation, in linear light.

    It ends in the config's `scene_space`, and raises NLogError if there is none. With nothing to
    change, it has no steps and stays in `space`. For false colour, exposure and contrast are left
    to that stage.
    """
    recipe = plan.recipe
    header_lines = light_header_lines(recipe)
    # False colour moves its bands instead, so that red stays where the camera clips.
    gain = 1.0 if recipe.shows_false_colour else 2.0**recipe.exposure
    if gain == 1 and not recipe.needs_gamut:
        return Stage(space, header_lines=header_lines)

    scene_space = signal_kinds.scene_space(plan.config)
    if scene_space is None:
        raise NLogError(
            f"{recipe.config}: Exposure needs a linear colour space, and this config does not say "
            "which one is linear. Name one with --via."
        )
    steps = [conversion(space, scene_space), transforms.matrix(gain * recipe.balance_matrix())]
    if recipe.contrast != 1 and not recipe.shows_false_colour:
        steps += _contrast_steps(recipe.contrast)
    if recipe.saturation != 1:
        steps.append(transforms.matrix(tone.saturation_matrix(recipe.saturation)))
    return Stage(scene_space, tuple(steps), header_lines)


def light_header_lines(recipe: Recipe) -> tuple[str, ...]:
    """Describe each change that the recipe makes to the light, for the header of a LUT."""
    lines = []
    if recipe.correction:
        rows = [" ".join(f"{value:.6f}" for value in row) for row in recipe.correction]
        lines.append(f"Correction for one light, in linear N-Gamut: {'; '.join(rows)}.")
    if recipe.exposure:
        lines.append(f"Exposure: {recipe.exposure:+g} stops.")
    if recipe.balances:
        camera = recipe.camera_white_balance or "D65"
        lines.append(
            f"White balance: light {recipe.white_balance or camera}, tint {recipe.tint:g}, "
            f"camera set to {camera}, in {recipe.cat}."
        )
    if recipe.contrast != 1:
        lines.append(f"Contrast: {recipe.contrast:g}.")
    if recipe.saturation != 1:
        lines.append(f"Saturation: {recipe.saturation:g}.")
    return tuple(lines)


def stops_above_black(grey: float = curve.GREY) -> ocio.Transform:
    """Return the transform from linear values to stops, with a straight toe that is 0 at black.

    The linear value `grey` gives `tone.GREY_ABOVE_BLACK`.
    """
    return ocio.LogCameraTransform(
        [grey * 2**tone.TOE_STOPS] * 3,
        logSideOffset=[tone.GREY_ABOVE_BLACK] * 3,
        linSideSlope=[1 / grey] * 3,
    )


def _contrast_steps(contrast: float) -> list[ocio.Transform]:
    """Return the transforms that multiply each linear channel's stops from 18% grey."""
    # The gain that restores grey is part of the last curve. It cannot be a matrix, because OCIO
    # treats a coefficient under 1e-7 as zero.
    scaled_grey = curve.GREY * tone.contrast_gain(contrast)
    return [
        stops_above_black(),
        transforms.rescale(0, contrast),
        transforms.inverse(stops_above_black(scaled_grey)),
    ]


def view(plan: ResolvedRecipe, space: str) -> Stage:
    """Return the stage that converts to the output. It is empty if a look replaces the view."""
    output = plan.output
    output_space = output.space.name if output.space else output.label
    if plan.recipe.ends_on_look:
        return Stage(output_space)
    if output.display is None:
        return Stage(output_space, (conversion(space, output_space),))
    return Stage(output_space, (ocio.DisplayViewTransform(space, output.display, output.view),))
