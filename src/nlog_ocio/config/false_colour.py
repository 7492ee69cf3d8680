"""False colour: N-Log signal to bands of exposure, as Rec.709 video."""

import math
from typing import NamedTuple

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..science import curve, tone
from ..science.curve import Floats
from . import nlog_transforms

DEFAULT_CLIP_CODE = 1000
LOG3G10_CLIP_STOPS = 5.6  # Where R3D NE warns at ISO 800.
NOISE_FLOOR_STOPS = -5.5


class Band(NamedTuple):
    from_stops: float
    name: str
    rgb: tuple[float, float, float]


# A 33-point cube has one node between -5.5 and -3.5 stops, so that stretch is one band.
BANDS = (
    Band(-math.inf, "dark blue", (0.05, 0.1, 0.6)),
    Band(-3.5, "blue", (0.1, 0.4, 0.95)),
    Band(-2.5, "teal", (0.0, 0.55, 0.6)),
    Band(-1.5, "dark grey", (0.3, 0.3, 0.3)),
    Band(-0.5, "green", (0.15, 0.75, 0.15)),
    Band(0.5, "pink", (1.0, 0.6, 0.7)),
    Band(1.5, "light grey", (0.75, 0.75, 0.75)),
    Band(2.5, "cream", (1.0, 0.95, 0.7)),
    Band(3.5, "yellow", (1.0, 0.9, 0.0)),
    Band(4.5, "orange", (1.0, 0.55, 0.0)),
)
NOISE = (0.45, 0.0, 0.6)
CLIPPED = (1.0, 0.0, 0.0)
PALETTE = (NOISE, *(band.rgb for band in BANDS), CLIPPED)
# Each of those in a legend: the stop that a band is around.
LABELS = (
    "noise",
    "-4",
    *(f"{band.from_stops + 0.5:+.0f}".replace("+0", "grey") for band in BANDS[1:]),
    "clip",
)

LOWEST_STOPS, STEPS_PER_STOP = -8, 64
_LEAST_FLAG, _LEAST_FLAG_STOPS = 1e4, 9


def transform(
    clip_code: float = DEFAULT_CLIP_CODE,
    exposure: float = 0.0,
    contrast: float = 1.0,
    linear: Floats | None = None,
    weights: Floats | None = None,
) -> ocio.GroupTransform:
    """Bands follow luminance, moved by exposure and contrast. Noise and clipping stay put.

    The signal is N-Log, unless `linear` gives another curve on every quarter code and `weights`
    its channels' shares of luminance.
    """
    signal = np.linspace(0, 1, nlog_transforms.table_size())
    linear = curve.decode(signal) if linear is None else linear
    luminance = tone.luminance_weights() if weights is None else weights
    # Any one clipped channel lifts the luminance far above what unclipped ones can reach, which
    # marks it using only the steps that a CLF and a profile 2.0 config have. A wide gamut's blue
    # has a negative weight, so its flag is negative too.
    clipped = signal * curve.CODE_MAX > clip_code - 0.4
    reach = linear[~clipped].max() * np.abs(luminance).sum()
    flag_stops = max(_LEAST_FLAG_STOPS, math.ceil(math.log2(reach / curve.GREY)) + 1)
    flags = np.maximum(_LEAST_FLAG, 4 * curve.GREY * 2**flag_stops / np.abs(luminance))
    flagged = np.where(clipped[:, None], np.copysign(flags, luminance), linear[:, None])

    span = flag_stops + 1 - LOWEST_STOPS
    stops = np.linspace(LOWEST_STOPS, flag_stops + 1, span * STEPS_PER_STOP + 1)
    edges = [band.from_stops for band in BANDS]
    index = np.searchsorted(edges, (stops + exposure) * contrast, "right") - 1
    colours = np.array([band.rgb for band in BANDS])[index]
    colours[stops < NOISE_FLOOR_STOPS] = NOISE
    colours[stops > flag_stops] = CLIPPED
    to_stops = ocio.LogAffineTransform(
        logSideSlope=[1 / span] * 3,
        logSideOffset=[-LOWEST_STOPS / span] * 3,
        linSideSlope=[1 / curve.GREY] * 3,
    )
    return transforms.group(
        transforms.lut(flagged),
        transforms.matrix([luminance] * 3),
        to_stops,
        transforms.lut(colours),
    )
