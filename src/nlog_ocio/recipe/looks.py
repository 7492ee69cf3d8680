"""The look's stage, with warnings about a look that does not fit what it is given."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import signal_kinds
from ..lut.table import lattice, shaper_to_linear
from ..science import curve
from ..science.curve import Floats
from .plan import ResolvedLook, ResolvedRecipe
from .stages import Stage, conversion, levels

_SLACK = 2e-4  # Of a domain: rounding, and Nikon's seam.
_LEAST_STOPS = 0.01
_DARKEST_STOPS = -10
# A log signal past this is 30 stops over grey, and not much more would overflow when decoded.
_WILD_SIGNAL = 4.0


def _outside(look: ResolvedLook, fed: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Which of the colours lie below, and which above, the look's first table or clamp."""
    for step in look.steps:
        low, high = 0.0, 1.0
        if isinstance(step, ocio.RangeTransform) and step.getStyle() == ocio.RANGE_CLAMP:
            low = step.getMinInValue() if step.hasMinInValue() else -np.inf
            high = step.getMaxInValue() if step.hasMaxInValue() else np.inf
        elif isinstance(step, ocio.CDLTransform) and step.getStyle() == ocio.CDL_ASC:
            fed = fed * step.getSlope() + step.getOffset()
        elif not isinstance(step, ocio.Lut3DTransform) and (
            not isinstance(step, ocio.Lut1DTransform) or step.getInputHalfDomain()
        ):
            fed = transforms.as_function(step)(fed)
            continue
        elif transforms.is_inverse(step):  # It takes what the table gives.
            low, high = step.getData().min(), step.getData().max()
        below, above = fed.min(axis=1) < low - _SLACK, fed.max(axis=1) > high + _SLACK
        if below.any() or above.any() or not isinstance(step, ocio.RangeTransform):
            return below, above
        fed = transforms.as_function(step)(fed)
    return np.zeros(len(fed), bool), np.zeros(len(fed), bool)


def _clipping(
    plan: ResolvedRecipe, look: ResolvedLook, before: Sequence[ocio.Transform]
) -> list[str]:
    """What the look's domain cuts from the source's greys, in stops of the scene."""
    inputs = transforms.greys(np.linspace(0, 1, 4097))
    if plan.source.kind == "linear":
        inputs = transforms.as_function(shaper_to_linear())(inputs)
    fed = transforms.as_function(transforms.group(*before), plan.config)(inputs)
    below, above = _outside(look, fed)
    if (scene := signal_kinds.scene_space(plan.config)) is None:
        return [f'The look\'s domain clips highlights in "{look.space.name}".'] * bool(above.any())
    to_scene = transforms.group(*levels(plan).steps, conversion(plan.signal.name, scene))
    linear = transforms.as_function(to_scene, plan.config)(inputs)[:, 1]
    stops = np.log2(np.maximum(linear / curve.GREY, 2.0**_DARKEST_STOPS))
    clips = f'The look\'s domain in "{look.space.name}" clips'
    notes = []
    if above.any() and (lost := stops.max() - stops[above].min()) >= _LEAST_STOPS:
        notes.append(
            f"{clips} the top {lost:.1f} stops: all above {stops[above].min():+.1f} from grey."
        )
    if below.any() and stops[below].max() > _DARKEST_STOPS:
        notes.append(f"{clips} the shadows: all below {stops[below].max():+.1f} stops from grey.")
    return notes


def _seems_to_render(plan: ResolvedRecipe, look: ResolvedLook) -> bool:
    """A log signal's black is well above 0, and a display's is not."""
    scene = signal_kinds.scene_space(plan.config)
    if look.space.kind != "log" or look.renders or scene is None:
        return False
    black = transforms.as_function(conversion(scene, look.space.name), plan.config)(np.zeros(3))
    before, after = float(black.min()), float(transforms.as_function(look.steps)(black).max())
    return before > 0.05 and after < before / 2


def apply(
    plan: ResolvedRecipe, look: ResolvedLook, space: str, before: Sequence[ocio.Transform]
) -> Stage:
    """`before` leads from the recipe's input to the look."""
    steps, notes = [look.steps], []
    with suppress(*transforms.OCIO_ERRORS):  # A source need not lead to the scene.
        notes += _clipping(plan, look, before)
        if _seems_to_render(plan, look):
            notes.append(
                "The look puts black near 0, as one that ends on a display does. "
                "If it is such a look, add --display-look."
            )
    is_output = plan.output.is_raw or plan.output.space == look.space
    is_last = look.renders or (is_output and look is plan.looks[-1])
    peak = np.abs(transforms.as_function(look.steps)(lattice(9))).max()
    if look.space.kind == "log" and peak > _WILD_SIGNAL and not is_last:
        steps.append(ocio.RangeTransform(-_WILD_SIGNAL, _WILD_SIGNAL, -_WILD_SIGNAL, _WILD_SIGNAL))
        notes.append(
            f'The look gives values up to {peak:.3g}, which mean nothing in "{look.space.name}"; '
            f"they are cut at {_WILD_SIGNAL:g}. Check --look-space."
        )
    where = ", after the view" if look.after_view else ""
    words = f"Look: {look.name}, applied to {look.space.name}{where}."
    return Stage(space, tuple(steps), (words,), tuple(notes))
