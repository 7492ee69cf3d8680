"""The stages of a recipe. Each takes the plan and the space that the pixels arrive in."""

from dataclasses import dataclass

import PyOpenColorIO as ocio

from .. import transforms
from ..config import lookup, names, signal_kinds
from ..errors import NLogError
from ..science import curve, tone
from .plan import ResolvedLook, ResolvedRecipe


@dataclass(frozen=True)
class Stage:
    space: str  # What the pixels are in afterwards.
    steps: tuple[ocio.Transform, ...] = ()
    words: tuple[str, ...] = ()  # For a file's header.
    notes: tuple[str, ...] = ()  # Warnings.


def conversion(source: str, target: str) -> ocio.Transform:
    return ocio.ColorSpaceTransform(source, target)


def levels(plan: ResolvedRecipe) -> Stage:
    squeezes = (plan.recipe.in_levels == "legal") + (plan.source != plan.signal)
    return Stage(plan.signal.name, (transforms.squeeze(),) * squeezes)


def light_words(plan: ResolvedRecipe) -> tuple[str, ...]:
    recipe = plan.recipe
    camera = recipe.camera_white_balance or "D65"
    rows = "; ".join(" ".join(f"{value:.6f}" for value in row) for row in recipe.correction or ())
    words = {
        f"Correction for one light, in linear N-Gamut: {rows}.": rows,
        f"Exposure: {recipe.exposure:+g} stops.": recipe.exposure,
        f"White balance: light {recipe.white_balance or camera}, tint {recipe.tint:g}, "
        f"camera set to {camera}, in {recipe.cat}.": recipe.balances,
        f"Contrast: {recipe.contrast:g}.": recipe.contrast != 1,
        f"Saturation: {recipe.saturation:g}.": recipe.saturation != 1,
    }
    return tuple(text for text, applies in words.items() if applies)


def stops_above_black(grey: float = curve.GREY) -> ocio.Transform:
    """A logarithm with a straight toe, which is 0 at black."""
    return ocio.LogCameraTransform(
        [grey * 2**tone.TOE_STOPS] * 3,
        logSideOffset=[tone.GREY_ABOVE_BLACK] * 3,
        linSideSlope=[1 / grey] * 3,
    )


def contrast_steps(contrast: float) -> list[ocio.Transform]:
    return [
        stops_above_black(),
        transforms.rescale(0, contrast),
        # The gain is not a matrix, since OCIO takes a coefficient under 1e-7 for zero.
        transforms.inverse(stops_above_black(curve.GREY * tone.contrast_gain(contrast))),
    ]


def light(plan: ResolvedRecipe, space: str) -> Stage:
    """White balance, exposure, contrast and saturation, in scene light."""
    recipe = plan.recipe
    # False colour moves its bands instead, so that clipping stays where the camera's is.
    gain = 1.0 if recipe.shows_false_colour else 2.0**recipe.exposure
    if gain == 1 and not recipe.needs_gamut:
        return Stage(space, words=light_words(plan))
    scene = signal_kinds.scene_space(plan.config)
    if scene is None:
        raise NLogError(f"{recipe.config}: no linear space is known for exposure; use --via")
    steps = [conversion(space, scene), transforms.matrix(gain * recipe.balance_matrix())]
    if recipe.contrast != 1 and not recipe.shows_false_colour:
        steps += contrast_steps(recipe.contrast)
    if recipe.saturation != 1:
        steps.append(transforms.matrix(tone.saturation_matrix(recipe.saturation)))
    return Stage(scene, tuple(steps), light_words(plan))


def view(plan: ResolvedRecipe, space: str) -> Stage:
    """On to the output: a colour space, a view, or nothing after a look that renders."""
    output = plan.output
    arrives = output.space.name if output.space else output.label
    if plan.recipe.ends_on_look:
        return Stage(arrives)
    if output.display is None:
        return Stage(arrives, (conversion(space, arrives),))
    return Stage(arrives, (ocio.DisplayViewTransform(space, output.display, output.view),))


def to_look(plan: ResolvedRecipe, look: ResolvedLook, space: str) -> Stage:
    """Into the space that the look expects."""
    output, wanted = plan.output, look.space
    both_on_displays = wanted.display_referred and output.space and output.space.display_referred
    if not look.after_view or both_on_displays or space == wanted.name:
        return Stage(wanted.name, (conversion(space, wanted.name),))
    # An older config's view spaces hold a tone curve, which a conversion would undo. But all
    # views of one display give the same kind of signal.
    shown = lookup.display_spaces(plan.config, output.display or "")
    if wanted.name not in shown or wanted.kind != output.kind:
        raise NLogError(
            f'the config cannot turn "{output.label}" into the look\'s "{wanted.name}"; '
            "choose a --display and --view that end in it"
        )
    return Stage(space, notes=(f'The look is given "{space}" as if it were "{wanted.name}".',))


def from_look(plan: ResolvedRecipe, space: str) -> Stage:
    """Back to the view's own display, after a look that was made for another."""
    shown = plan.output.space.name if plan.output.space else space
    return Stage(shown, (conversion(space, shown),) if shown != space else ())


def is_nlog(space: str) -> bool:
    return space.endswith((names.NLOG, names.NLOG_LUT))
