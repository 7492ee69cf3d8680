"""The false-colour stage. Clipping is judged on the source's own channels wherever possible."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import displays, false_colour, names, nlog_transforms
from ..errors import NLogError
from ..lut.table import shaper_to_linear
from ..science import curve, tone
from ..science.curve import Floats
from . import stages
from .plan import ResolvedRecipe
from .stages import Stage

# A node this many code values above the clip code counts as lying on it.
_NODE_TOLERANCE = 1e-3
# The clip code is not lowered below this share of itself, or a coarse LUT would redden midtones.
_MIN_LOWERED_SHARE = 0.75
# Lets users give the top of a source's range rounded to two decimals.
_STOPS_TOLERANCE = 0.005


@dataclass(frozen=True)
class _LuminanceModel:
    """A source's luminance, as one curve on each channel and then a weighted sum.

    Attributes:
        linear: The curve's linear value at every quarter of a code value, shape (count,).
        weights: Each channel's share of the luminance, shape (3,).
        is_exact: False if the model is right only on greys.
    """

    linear: Floats
    weights: Floats
    is_exact: bool


def reads_source(plan: ResolvedRecipe) -> bool:
    """Tell whether the bands come straight from the source's signal, and not by way of N-Log.

    They do if there are no looks, and the source is plain N-Log or the recipe has `clip_stops`.
    """
    knows_source_clip_level = plan.recipe.clip_stops is not None or stages.is_nlog(plan.signal.name)
    return knows_source_clip_level and not plan.looks


def apply_false_colour(
    plan: ResolvedRecipe,
    space: str,
    earlier_steps: Sequence[ocio.Transform],
    cube_size: int | None,
) -> Stage:
    """Return the stage from `space` to false colour on the output's display.

    `earlier_steps` lead from the recipe's input to `space`. `cube_size` is the size of the 3D LUT
    that the result will be baked into, if any.
    """
    if reads_source(plan):
        return _from_source(plan, cube_size)
    return _by_way_of_nlog(plan, space, earlier_steps)


def on_display(plan: ResolvedRecipe) -> list[ocio.Transform]:
    """Return the transforms from the bands' Rec.709 colours to the output's display.

    The list is empty for Rec.1886, for an unknown colour space, and for an SDR display that the
    config cannot reach from CIE XYZ. Such an HDR display is taken to be PQ or HLG by its name.
    """
    space = plan.output.space
    if space is None or space.name == names.REC1886_DISPLAY:
        return []
    to_xyz = displays.builtin_encoding(names.REC1886_DISPLAY, invert=True)
    if space.display_referred and plan.config.hasRole(ocio.ROLE_INTERCHANGE_DISPLAY):
        return [to_xyz, stages.conversion(ocio.ROLE_INTERCHANGE_DISPLAY, space.name)]
    # The colours are only labels, and any SDR display tells them apart without a conversion.
    if plan.output.kind == "sdr":
        return []
    hdr_display = displays.likely_display(plan.output.label + space.name, True)
    return [to_xyz, displays.builtin_encoding(hdr_display)]


def _by_way_of_nlog(
    plan: ResolvedRecipe, space: str, earlier_steps: Sequence[ocio.Transform]
) -> Stage:
    """Convert to N-Log, and judge the exposure and the clipping there."""
    recipe = plan.recipe
    clip_code = recipe.clip_code or false_colour.DEFAULT_CLIP_CODE
    to_nlog = stages.conversion(space, names.NLOG)
    steps = (
        to_nlog,
        false_colour.transform(clip_code, recipe.exposure, recipe.contrast),
        *on_display(plan),
    )
    header_line = f"Red marks any N-Log channel at code {clip_code:g} or above."
    warnings = _unmarked_clipping_warnings(plan, [*earlier_steps, to_nlog], clip_code)
    return Stage(plan.output.label, steps, (header_line,), tuple(warnings))


def _unmarked_clipping_warnings(
    plan: ResolvedRecipe, input_to_nlog: Sequence[ocio.Transform], clip_code: int
) -> list[str]:
    """Warn if a clipped white can arrive below the N-Log code value `clip_code`, and not be red.

    That happens if a look darkens it, or if the input's range ends below that level. It can also
    happen with any other camera's curve, because only the user knows where that camera clips.
    """
    to_nlog = transforms.as_function(transforms.group(*input_to_nlog), plan.config)
    white_signal = float(to_nlog(_clipped_white(plan, clip_code)).max())
    # A white that rounds to the clip code counts as reaching it.
    is_below_red = white_signal * curve.CODE_MAX < clip_code - 0.5

    red_stops = float(curve.stops(curve.decode(clip_code / curve.CODE_MAX)))
    red_level = f"Red starts at {red_stops:+.1f} stops (N-Log code value {clip_code})"
    source = f'"{plan.source.name}"'
    has_other_curve = stages.has_other_curve_than_nlog(plan)
    if not plan.looks:
        advice = "Give the camera's clip level with --clip-stops."
    elif has_other_curve:
        advice = "Leave out --look, and give the camera's clip level with --clip-stops."
    else:
        advice = "To check for clipping, leave out --look."

    if is_below_red:
        white = f"a clipped white in {source}"
        if plan.looks:
            white += ", after the look,"
        return [
            f"False colour will not show clipped whites in red. {red_level}, and {white} is below "
            f"that level. {advice}"
        ]
    if has_other_curve:
        return [
            f"False colour may not show clipped whites in red. {red_level}, and a camera that "
            f"records {source} can clip below that level. {advice}"
        ]
    return []


def _clipped_white(plan: ResolvedRecipe, clip_code: int) -> Floats:
    """Return a clipped white as the recipe's input holds it, shape (1, 3).

    N-Log clips at `clip_code`, which is stretched here if the input is legal range. For any other
    source, this is the brightest grey of `stages.input_greys`.
    """
    if not stages.is_nlog(plan.signal.name):
        return stages.input_greys(plan, [1.0])
    to_input_levels = transforms.inverse(transforms.group(*stages.levels(plan).steps))
    return transforms.as_function(to_input_levels)(transforms.greys([clip_code / curve.CODE_MAX]))


def _from_source(plan: ResolvedRecipe, cube_size: int | None) -> Stage:
    """Judge the exposure and the clipping on the source's own signal."""
    recipe = plan.recipe
    model = _luminance_model(plan)
    clip_code = _source_clip_code(plan, model)
    if cube_size:
        clip_code = _lower_to_node(plan, clip_code, cube_size)

    steps = []
    if plan.signal.kind == "linear":
        steps.append(transforms.inverse(shaper_to_linear()))
    bands = false_colour.transform(
        clip_code, recipe.exposure, recipe.contrast, model.linear, model.weights
    )
    steps += [bands, *on_display(plan)]

    if recipe.clip_stops is None:
        clip_line = f"Red marks any channel at code {clip_code:g} or above."
    else:
        clip_linear = model.linear[round(clip_code * nlog_transforms.NODES_PER_CODE)]
        clip_stops = np.log2(clip_linear / curve.GREY)
        clip_line = f"Red marks any channel at {clip_stops:+.2f} stops or above."
    header_lines = (*stages.light_header_lines(recipe), clip_line)

    warnings = []
    if not model.is_exact:
        warnings.append(
            f'In "{plan.signal.name}", false colour is exact only on greys. '
            "Judge the exposure on a grey card."
        )
    return Stage(plan.output.label, tuple(steps), header_lines, tuple(warnings))


def _luminance_model(plan: ResolvedRecipe) -> _LuminanceModel:
    """Model the luminance of the source, after the recipe's colour balance."""
    signal = np.linspace(0, 1, nlog_transforms.table_size())
    n_gamut_weights = tone.luminance_weights() @ plan.recipe.balance_matrix()
    if stages.is_nlog(plan.signal.name):
        return _LuminanceModel(curve.decode(signal), n_gamut_weights, is_exact=True)

    steps = [shaper_to_linear()] if plan.signal.kind == "linear" else []
    steps.append(stages.conversion(plan.signal.name, names.N_GAMUT))
    decode = transforms.as_function(transforms.group(*steps), plan.config)
    linear = decode(transforms.greys(signal)) @ tone.luminance_weights()

    # A red, a green and a blue give the weights. Their complements show whether the model holds.
    # Each of these probes is three indices into `signal` and `linear`.
    dark, bright = np.searchsorted(linear, [curve.GREY, 3 * curve.GREY]).clip(0, len(signal) - 1)
    probes = np.where(np.vstack([np.eye(3), 1 - np.eye(3)]), bright, dark)
    luminance = decode(signal[probes]) @ n_gamut_weights
    weights = np.linalg.lstsq(linear[probes[:3]], luminance[:3])[0]
    is_exact = np.allclose(linear[probes] @ weights, luminance, rtol=0.01)
    return _LuminanceModel(linear, weights, is_exact)


def _source_clip_code(plan: ResolvedRecipe, model: _LuminanceModel) -> float:
    """Return the recipe's clip level as one of the source's code values.

    The result may be fractional, and is `DEFAULT_CLIP_CODE` if the recipe has no clip level. For a
    linear source it is a code value of the shaper. A `clip_stops` above the source's range raises
    NLogError.
    """
    clip_stops = plan.recipe.clip_stops
    if clip_stops is None:
        return plan.recipe.clip_code or false_colour.DEFAULT_CLIP_CODE
    top_stops = np.log2(model.linear[-1] / curve.GREY)
    if clip_stops > top_stops + _STOPS_TOLERANCE:
        raise NLogError(
            f'--clip-stops {clip_stops:g} is too high, because "{plan.source.name}" ends at '
            f"{top_stops:.2f} stops above 18% grey. Give a lower value."
        )
    codes = np.linspace(0, curve.CODE_MAX, len(model.linear))
    return float(np.interp(curve.GREY * 2**clip_stops, model.linear, codes))


def _lower_to_node(plan: ResolvedRecipe, clip_code: float, cube_size: int) -> float:
    """Lower the clip code to a node, so that a 3D LUT is fully red at the code value asked for.

    The result is rounded down to a whole code value. If that would take off a quarter or more,
    `clip_code` is returned unchanged.
    """
    to_signal = transforms.as_function(transforms.group(*stages.levels(plan).steps))
    node_codes = to_signal(transforms.greys(np.linspace(0, 1, cube_size)))[:, 0] * curve.CODE_MAX
    node_below = node_codes[node_codes <= clip_code + _NODE_TOLERANCE].max(initial=0)
    lowered_code = float(np.floor(node_below + _NODE_TOLERANCE))
    if lowered_code > clip_code * _MIN_LOWERED_SHARE:
        return lowered_code
    return clip_code
