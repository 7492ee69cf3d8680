"""The Video rendering: linear N-Gamut to the Rec.1886 signal of a Rec.709 display.

It is our own, and tools/fit_video.py fits it to come close to Nikon's N-Log to Rec.709 LUT. The
targets were measured on a third party's copy of that LUT, re-baked for V-Log input. The steps are:

    gamut matrix -> cut negatives -> inset matrix -> tone curve -> outset matrix -> cut to 0..1

Up to the tone curve, every channel is proportional to exposure. The inset gives each channel a
share of the others, so that in the end all three rise, and any colour goes to white. The outset
works on signal, not light: in light, a channel that leaves 0 draws an edge around every lamp.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .curve import Floats

# The six entries of a 3 by 3 matrix that are off its diagonal, row by row.
Mix = tuple[float, ...]
GAMMA = 2.4


class Rendering(NamedTuple):
    """The constants of a rendering: five for its tone curve, and three matrices.

    The curve is white / (1 + (knee / (linear + flare)) ** power) ** skew.
    """

    knee: float  # The scene light around which the shoulder sets in.
    power: float  # How quickly the shoulder closes in on white.
    skew: float  # The contrast of the shadows is this multiplied by `power`.
    flare: float  # Added light, which lifts black a little and keeps the deepest shadows apart.
    white: float  # The signal that highlights tend to. The rest is room for their colour.
    gamut: Mix  # From N-Gamut to the limiting primaries, a little wider than Rec.709's.
    inset: Mix  # From the limiting primaries to the wider ones that the curve works in.
    outset: Mix  # From the curve's primaries to Rec.709.


VIDEO = Rendering(
    knee=0.2358,
    power=0.9849,
    skew=0.9414,
    flare=0.003411,
    white=0.985,
    gamut=(-0.548, -0.0528, -0.1131, -0.0507, -0.0688, -0.0618),
    inset=(0.1656, 0.0157, 0.053, 0.0744, 0.0696, 0.146),
    outset=(-0.1151, -0.0491, -0.075, -0.0529, -0.0485, -0.0734),
)


def matrix(mix: Mix) -> Floats:
    """Return the (3, 3) matrix of a mix. Its rows sum to 1, so greys stay grey."""
    result = np.zeros((3, 3))
    result[~np.eye(3, dtype=bool)] = mix
    return result + np.diag(1 - result.sum(axis=1))


def unclipped(linear: ArrayLike, model: Rendering = VIDEO) -> Floats:
    """Render linear N-Gamut, (..., 3), to the display's signal, without cutting it to 0 to 1."""
    in_gamut = np.maximum(np.asarray(linear) @ matrix(model.gamut).T, 0)
    light = in_gamut @ matrix(model.inset).T + model.flare
    toned = model.white / (1 + (model.knee / light) ** model.power) ** model.skew
    return toned @ matrix(model.outset).T
