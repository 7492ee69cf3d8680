"""The stage that keeps clipped whites neutral when the colour balance changes.

A camera clips its three channels at the same level, so a lamp is recorded as white whatever its
colour was. A white balance would tint that white. This stage first limits each source channel to
its value in the brightest neutral that the camera could still record. Everything brighter then
comes out as that neutral, including the rim of a lamp where only one channel has clipped. Raw
developers clip highlights in the same way. Colours below the three limits are not changed.
"""

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import names
from ..errors import NLogError
from ..lut.table import shaper_to_linear
from ..science import curve
from ..science.curve import Floats
from . import stages
from .plan import ResolvedRecipe
from .stages import Stage

# The brightest neutral is searched for among these levels, in stops from 18% grey.
_SEARCHED_STOPS = np.arange(-8, 24, 1 / 256)
# A perfectly white surface has this linear value, so no ordinary colour is brighter.
_DIFFUSE_WHITE = 1.0
# A node this little above the clip level counts as lying on it. It allows for float32's rounding.
_NODE_TOLERANCE = 1e-6


def protect_clipped_whites(plan: ResolvedRecipe, cube_size: int | None) -> Stage:
    """Return the stage that limits the source's channels ahead of the colour balance.

    The stage does nothing unless the recipe has a clip level and changes the balance.
    `cube_size` is the size of the 3D LUT that the result will be baked into, if any.
    """
    space = plan.signal.name
    if not plan.recipe.protects_clipped_whites:
        return Stage(space)

    encode = transforms.as_function(stages.conversion(names.N_GAMUT, space), plan.config)
    clip_signal = _clip_signal(plan, encode)
    if cube_size is not None:
        clip_signal = _lower_to_node(plan, clip_signal, cube_size)
    stops, limits = _brightest_neutral(plan, encode, clip_signal)

    steps = (
        transforms.normalise(0, limits),
        ocio.RangeTransform(maxInValue=1, maxOutValue=1),
        transforms.rescale(0, limits),
    )
    header_line = f"Clipped whites stay neutral: highlights are limited to {stops:+.2f} stops."
    return Stage(space, steps, (header_line,), _warnings(plan, stops))


def _clip_linear(plan: ResolvedRecipe) -> float:
    """Return the linear value at which the source clips."""
    recipe = plan.recipe
    if recipe.clip_stops is not None:
        return curve.GREY * 2**recipe.clip_stops
    assert recipe.clip_code is not None
    return float(curve.decode(recipe.clip_code / curve.CODE_MAX))


def _clip_signal(plan: ResolvedRecipe, encode: transforms.ColourFunction) -> float:
    """Return the clip level as a value of the source's signal.

    `encode` leads from linear N-Gamut to that signal. The result is at most 1 unless the source is
    linear.
    """
    signal = float(encode(transforms.greys([_clip_linear(plan)])).min())
    if plan.signal.kind == "linear":
        return signal
    return min(signal, 1.0)


def _lower_to_node(plan: ResolvedRecipe, clip_signal: float, cube_size: int) -> float:
    """Lower the clip level to a node, so that a 3D LUT blends clipped white from neutrals only.

    The level is a value of the source's signal. It is unchanged if the only node below it is the
    first.
    """
    steps = list(stages.levels(plan).steps)
    if plan.source.kind == "linear":
        steps.append(shaper_to_linear())
    # The first node is left out, because a limit at black would remove the whole picture.
    inputs = transforms.greys(np.linspace(0, 1, cube_size)[1:])
    nodes = transforms.as_function(transforms.group(*steps))(inputs)[:, 0]
    nodes_below = nodes[nodes <= clip_signal + _NODE_TOLERANCE]
    if len(nodes_below) == 0:
        return clip_signal
    return float(nodes_below.max())


def _brightest_neutral(
    plan: ResolvedRecipe, encode: transforms.ColourFunction, clip_signal: float
) -> tuple[float, Floats]:
    """Find the brightest source colour that is not clipped and that the balance makes neutral.

    Returns its level after the balance, in stops from 18% grey, and its source signal, shape (3,).

    Raises NLogError if there is none, or if it has a channel at or below black.
    """
    light_colour = np.linalg.lstsq(plan.recipe.balance_matrix(), np.ones(3))[0]
    neutrals = encode(curve.GREY * 2 ** _SEARCHED_STOPS[:, None] * light_colour)
    is_clipped = transforms.max_channel(neutrals) >= clip_signal
    index = int(is_clipped.argmax()) - 1 if is_clipped.any() else len(neutrals) - 1

    black = encode(np.zeros(3))
    if index < 0 or (neutrals[index] <= np.maximum(black, 0)).any():
        raise NLogError(
            f"The colour balance is too strong to keep clipped whites neutral in "
            f'"{plan.source.name}". Use a milder balance, or leave out {_option(plan)}.'
        )
    return float(_SEARCHED_STOPS[index]), neutrals[index].astype(np.float64)


def _option(plan: ResolvedRecipe) -> str:
    """Return the option that set the clip level, with its value."""
    if plan.recipe.clip_stops is not None:
        return f"--clip-stops {plan.recipe.clip_stops:g}"
    return f"--clip-code {plan.recipe.clip_code}"


def _warnings(plan: ResolvedRecipe, limit_stops: float) -> tuple[str, ...]:
    """Warn about a clip level that is probably not what the user meant.

    That is a limit below diffuse white, or a --clip-code for a non-linear source whose curve is not
    N-Log. `limit_stops` is in stops from 18% grey.
    """
    warnings = []
    if curve.GREY * 2**limit_stops < _DIFFUSE_WHITE:
        warnings.append(
            f"{_option(plan)} limits the picture to {limit_stops:+.1f} stops from 18% grey, so it "
            "also changes bright surfaces. Check the clip level with nlog-ocio inspect."
        )
    if plan.recipe.clip_code is not None and stages.has_other_curve_than_nlog(plan):
        clip_stops = float(curve.stops(_clip_linear(plan)))
        warnings.append(
            f"{_option(plan)} was read as an N-Log code value, which is {clip_stops:+.1f} stops "
            f'from 18% grey. For "{plan.signal.name}", give the clip level with --clip-stops.'
        )
    return tuple(warnings)
