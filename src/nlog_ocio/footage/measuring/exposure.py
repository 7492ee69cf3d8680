"""Measure how footage is exposed: its median, and how much is clipped or lost in noise."""

from dataclasses import dataclass

import numpy as np

from ... import transforms
from ...config.false_colour import NOISE_FLOOR_STOPS
from ...science import curve, tone
from ...science.curve import CODE_MAX, Floats
from . import clipping, levels
from .detection import DetectedSpace

# A pixel this many code values under the clip code still counts as clipped.
_CLIP_TOLERANCE_CODES = 2.5


@dataclass(frozen=True)
class Exposure:
    """How footage is exposed. Stops count from 18% grey, and shares run from 0 to 1.

    Attributes:
        clip_code: The code value at which highlights clip, or None if nothing clips.
        clip_stops: The same in stops, rounded down to two decimals.
        clipped_share: The share of pixels with a clipped channel.
        noise_share: The share of pixels whose luminance is under the noise floor.
        median_stops: The median luminance, or None if there are no pixels to measure.
    """

    clip_code: int | None
    clip_stops: float | None
    clipped_share: float
    noise_share: float
    median_stops: float | None


def measure_exposure(pixels: Floats, space: DetectedSpace) -> Exposure:
    """Measure the exposure of (count, 3) RGB code values that are in this colour space.

    Linear footage is never reported as clipped. For a finished picture, the stops are those of the
    display's light. Anything darker than -12 stops counts as -12.
    """
    if not len(pixels):
        return Exposure(None, None, clipped_share=0.0, noise_share=0.0, median_stops=None)
    to_scene = space.to_scene()
    clip_code = None
    clip_stops = None
    clipped_share = 0.0
    if space.kind != "linear":
        clip_code = clipping.find_clip_code(pixels, space.nikon_log or levels.NLOG)
    if clip_code is not None:
        clipped_grey = to_scene(transforms.greys(clip_code / CODE_MAX))
        clip_stops = clipping.round_clip_stops(float(curve.stops(clipped_grey)[0, 1]))
        is_clipped = transforms.max_channel(pixels) > clip_code - _CLIP_TOLERANCE_CODES
        clipped_share = float(np.mean(is_clipped))

    stops = curve.stops(to_scene(pixels / CODE_MAX) @ tone.luminance_weights())
    return Exposure(
        clip_code=clip_code,
        clip_stops=clip_stops,
        clipped_share=clipped_share,
        noise_share=float(np.mean(stops < NOISE_FLOOR_STOPS)),
        median_stops=float(np.median(stops)),
    )
