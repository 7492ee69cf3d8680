"""The stages around a look, and warnings about a look that does not suit its input."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import lookup, signal_kinds
from ..errors import NLogError
from ..lut.table import lattice
from ..science import curve
from ..science.curve import Floats
from .plan import ResolvedLook, ResolvedRecipe
from .stages import Stage, conversion, input_greys, levels

_RAMP_SIZE = 4097
# A value may lie this far outside a look's domain, through rounding or through the small step
# between the two segments of the N-Log curve.
_DOMAIN_TOLERANCE = 2e-4
# Clipping is not reported if it takes fewer stops than this, or only shadows darker than this.
_MIN_CLIPPED_STOPS = 0.01
_DARKEST_STOPS = -10
# Log curves put black above this signal.
_MIN_LOG_BLACK = 0.05
# A log signal of this size is 30 stops over grey, and not much more would overflow when decoded.
_MAX_LOG_SIGNAL = 4.0


def to_look_space(plan: ResolvedRecipe, look: ResolvedLook, space: str) -> Stage:
    """Return the stage that converts from `space` to the colour space that the look expects.

    After a view, it converts only between display-referred spaces. Otherwise, if the look expects
    the same kind of signal from another view of this display, the pixels pass unchanged with a
    warning. Any other mismatch after a view raises NLogError.
    """
    output = plan.output
    expected = look.space
    both_on_displays = expected.display_referred and output.space and output.space.display_referred
    if not look.after_view or both_on_displays or space == expected.name:
        return Stage(expected.name, (conversion(space, expected.name),))

    # In an older config, a view's colour space includes a tone curve, which a conversion would
    # undo. All views of one display give the same kind of signal, so it is passed on unchanged.
    display_spaces = lookup.display_spaces(plan.config, output.display or "")
    if expected.name not in display_spaces or expected.kind != output.kind:
        raise NLogError(
            f'The look "{look.name}" expects "{expected.name}", and the config cannot convert '
            f'"{output.label}" to that. Choose a --display and --view that give "{expected.name}".'
        )
    warning = (
        f'The look "{look.name}" expects "{expected.name}", but gets "{space}" without a '
        f'conversion. If the picture is wrong, choose the --view that gives "{expected.name}".'
    )
    return Stage(space, warnings=(warning,))


def apply_look(
    plan: ResolvedRecipe, look: ResolvedLook, space: str, earlier_steps: Sequence[ocio.Transform]
) -> Stage:
    """Return the look's own stage. `earlier_steps` lead from the recipe's input to the look.

    The stage warns about ignored parts of the look's file, about input that the look clips, and
    about a look that seems to give a finished picture. If a look in a log space gives values beyond
    `_MAX_LOG_SIGNAL` that will be decoded again, it also clamps them, with a warning.
    """
    steps = [look.steps]
    warnings = list(look.file_warnings)
    # These checks need scene light, and a config may have no way from the source to it.
    with suppress(*transforms.OCIO_ERRORS):
        warnings += _clipping_warnings(plan, look, earlier_steps)
        if _seems_to_replace_view(plan, look):
            warnings.append(
                f'The look "{look.name}" puts black near 0, as a finished picture does. '
                "If it gives one, add --display-look, so that no view is applied after it."
            )

    peak = np.abs(transforms.as_function(look.steps)(lattice(9))).max()
    if look.space.kind == "log" and peak > _MAX_LOG_SIGNAL and not _gives_output(plan, look):
        limit = _MAX_LOG_SIGNAL
        steps.append(ocio.RangeTransform(-limit, limit, -limit, limit))
        warnings.append(
            f'The look "{look.name}" gives values of up to {peak:.3g}, which are far too high for '
            f'"{look.space.name}", so they were clipped at {limit:g}. Check that --look-space '
            "names the colour space that the look expects."
        )

    position = ", after the view" if look.after_view else ""
    header_line = f"Look: {look.name}, applied to {look.space.name}{position}."
    return Stage(space, tuple(steps), (header_line,), tuple(warnings))


def back_to_display(plan: ResolvedRecipe, space: str) -> Stage:
    """Return the stage that converts to the view's display, after a look made for another one."""
    output_space = plan.output.space
    if output_space is None or output_space.name == space:
        return Stage(space)
    return Stage(output_space.name, (conversion(space, output_space.name),))


def _gives_output(plan: ResolvedRecipe, look: ResolvedLook) -> bool:
    """Tell whether the look's values go to the output without being decoded again."""
    if look.replaces_view:
        return True
    needs_no_conversion = plan.output.is_raw or plan.output.space == look.space
    return needs_no_conversion and look is plan.looks[-1]


def _seems_to_replace_view(plan: ResolvedRecipe, look: ResolvedLook) -> bool:
    """Tell whether a look for log footage pulls black down to a display's black."""
    scene_space = signal_kinds.scene_space(plan.config)
    if look.space.kind != "log" or look.replaces_view or scene_space is None:
        return False
    encode = transforms.as_function(conversion(scene_space, look.space.name), plan.config)
    black = encode(np.zeros(3))
    black_before = float(black.min())
    black_after = float(transforms.as_function(look.steps)(black).max())
    return black_before > _MIN_LOG_BLACK and black_after < black_before / 2


def _clipping_warnings(
    plan: ResolvedRecipe, look: ResolvedLook, earlier_steps: Sequence[ocio.Transform]
) -> list[str]:
    """Warn about the source's greys that lie outside the look's domain, in stops of the scene.

    If the config has no scene-linear space, only clipped highlights are reported, without stops.
    """
    ramp = input_greys(plan, np.linspace(0, 1, _RAMP_SIZE))
    look_input = transforms.as_function(transforms.group(*earlier_steps), plan.config)(ramp)
    below, above = _outside_domain(look, look_input)

    subject = f'The look "{look.name}" has a limited input range in "{look.space.name}"'
    advice = "Check --look-space and --exposure."
    stops = _scene_stops(plan, ramp)
    if stops is None:
        if above.any():
            return [f"{subject}, so it clips highlights. {advice}"]
        return []

    warnings = []
    if above.any():
        first_clipped = stops[above].min()
        lost_stops = stops.max() - first_clipped
        if lost_stops >= _MIN_CLIPPED_STOPS:
            warnings.append(
                f"{subject}, so it clips the top {lost_stops:.1f} stops: everything above "
                f"{first_clipped:+.1f} stops from 18% grey. {advice}"
            )
    if below.any() and stops[below].max() > _DARKEST_STOPS:
        warnings.append(
            f"{subject}, so it clips the shadows: everything below "
            f"{stops[below].max():+.1f} stops from 18% grey. {advice}"
        )
    return warnings


def _scene_stops(plan: ResolvedRecipe, greys: Floats) -> Floats | None:
    """Convert (count, 3) input greys to stops from 18% grey. None if the config cannot tell.

    The result has the shape (count,), and is never below `_DARKEST_STOPS`.
    """
    scene_space = signal_kinds.scene_space(plan.config)
    if scene_space is None:
        return None
    to_scene = transforms.group(*levels(plan).steps, conversion(plan.signal.name, scene_space))
    linear = transforms.as_function(to_scene, plan.config)(greys)[:, 1]
    return np.log2(np.maximum(linear / curve.GREY, 2.0**_DARKEST_STOPS))


def _outside_domain(look: ResolvedLook, colours: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return masks of the (count, 3) colours below and above the look's first LUT or clamp."""
    for step in look.steps:
        domain = _domain(step)
        if domain is not None:
            low, high = domain
            # An ASC CDL clamps after its slope and offset.
            if isinstance(step, ocio.CDLTransform):
                colours = colours * step.getSlope() + step.getOffset()
            below = colours.min(axis=1) < low - _DOMAIN_TOLERANCE
            above = colours.max(axis=1) > high + _DOMAIN_TOLERANCE
            # A range that clips nothing may only be scaling the input for a LUT that follows it.
            if below.any() or above.any() or not isinstance(step, ocio.RangeTransform):
                return below, above
        colours = transforms.as_function(step)(colours)
    nothing = np.zeros(len(colours), bool)
    return nothing, nothing


def _domain(step: ocio.Transform) -> tuple[float, float] | None:
    """Return the lowest and highest value that a transform takes, or None if it has no limits."""
    if isinstance(step, ocio.RangeTransform) and step.getStyle() == ocio.RANGE_CLAMP:
        low = step.getMinInValue() if step.hasMinInValue() else -np.inf
        high = step.getMaxInValue() if step.hasMaxInValue() else np.inf
        return low, high
    if isinstance(step, ocio.CDLTransform) and step.getStyle() == ocio.CDL_ASC:
        return 0.0, 1.0
    is_bounded_1d = isinstance(step, ocio.Lut1DTransform) and not step.getInputHalfDomain()
    if not (is_bounded_1d or isinstance(step, ocio.Lut3DTransform)):
        return None
    # An inverted LUT takes the values that the LUT gives.
    if transforms.is_inverse(step):
        return step.getData().min(), step.getData().max()
    return 0.0, 1.0
