"""Measurements that apply only to a LUT: its nodes, and what it does to a ramp of greys."""

from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..baking.measure import LANDMARKS
from ..science import curve
from ..science.curve import Floats

# An output that changes by less than a tenth of a code value is clipped.
_CLIPPED_TOLERANCE = 0.1 / curve.CODE_MAX
# A flat part is not reported if it ends within this many code values of either end of the range.
_IGNORED_CODES_AT_ENDS = 2
_USUAL_LUT_SIZE = 33
# On a smaller LUT, moving the patches to its nodes would merge too many of them.
_MIN_SIZE_FOR_SNAPPING = 9
_DISPLAY_RANGE_MARGIN = 0.15
# Proportionality to light is judged above this linear value, and below this share of the peak.
_MIN_JUDGED_LINEAR = 0.01
_MAX_JUDGED_SHARE = 0.95
_MAX_GAIN_SPREAD = 0.05


@dataclass(frozen=True)
class DisplayReport:
    """What a LUT from N-Log to a display does to greys.

    Attributes:
        landmarks: The output RGB, from 0 to 1, for "black", "grey" (18%) and "white" (90%).
        shadows_clip_at: The highest 10-bit code value that still gives the darkest output, or
            None if the shadows do not clip.
        highlights_clip_at: The lowest code value that already gives the brightest output, or None
            if the highlights do not clip.
        tint: The largest difference between the output channels of any grey, from 0 to 1.
        tint_at: The code value of that grey.
    """

    landmarks: dict[str, list[float]]
    shadows_clip_at: int | None
    highlights_clip_at: int | None
    tint: float
    tint_at: int


def _flat_run_length(levels: Floats) -> int:
    """Return how many values at the start equal the first one, or 0 if they all do.

    Values count as equal if they are within a tenth of a code value.
    """
    return int(np.argmax(np.abs(levels - levels[0]) > _CLIPPED_TOLERANCE))


def report_on_display_lut(lut: transforms.ColourFunction) -> DisplayReport:
    """Measure the landmarks, the clipping and the tint of a LUT from N-Log to a display."""
    ramp = lut(transforms.greys(np.linspace(0, 1, curve.CODE_MAX + 1)))
    levels = ramp.mean(axis=1)
    tints = np.ptp(ramp, axis=1)
    last_dark_code = _flat_run_length(levels) - 1
    first_bright_code = curve.CODE_MAX + 1 - _flat_run_length(levels[::-1])
    shadows_clip = last_dark_code > _IGNORED_CODES_AT_ENDS
    highlights_clip = first_bright_code < curve.CODE_MAX - _IGNORED_CODES_AT_ENDS
    landmarks = lut(transforms.greys(curve.encode(list(LANDMARKS.values()))))
    return DisplayReport(
        landmarks=dict(zip(LANDMARKS, landmarks.tolist(), strict=True)),
        shadows_clip_at=last_dark_code if shadows_clip else None,
        highlights_clip_at=first_bright_code if highlights_clip else None,
        tint=float(tints.max()),
        tint_at=int(tints.argmax()),
    )


def _is_proportional(levels: Floats, linear: Floats) -> bool:
    """Return whether the output levels are proportional to light, away from both ends.

    The result is False if fewer than three levels can be judged.
    """
    usable = (linear > _MIN_JUDGED_LINEAR) & (levels < _MAX_JUDGED_SHARE * levels.max())
    if usable.sum() <= 2:
        return False
    gains = levels[usable] / linear[usable]
    return bool(np.ptp(gains) < _MAX_GAIN_SPREAD * gains.mean())


def looks_like_display_lut(lut: transforms.ColourFunction) -> bool:
    """Return whether a LUT keeps greys in a display's range, and not proportional to light.

    Neither test depends on the LUT's exposure. The second is made for each range that the LUT
    might expect its input to have.
    """
    signal = np.linspace(0, 1, _USUAL_LUT_SIZE)
    outputs = lut(transforms.greys(signal))
    in_range = outputs.min() > -_DISPLAY_RANGE_MARGIN and outputs.max() < 1 + _DISPLAY_RANGE_MARGIN
    if not in_range or np.ptp(outputs) == 0:
        return False
    readings = (signal, curve.stretch(signal), curve.squeeze(signal))
    return not any(_is_proportional(outputs[:, 1], curve.decode(reading)) for reading in readings)


def _input_node_count(steps: ocio.GroupTransform) -> int:
    """Return how many evenly spaced nodes the first step has on each axis, or 0 for none."""
    if len(steps) == 0:
        return 0
    first = steps[0]
    if isinstance(first, ocio.Lut3DTransform):
        return first.getGridSize()
    if isinstance(first, ocio.Lut1DTransform) and not first.getInputHalfDomain():
        return first.getLength()
    return 0


def snap_to_nodes(signal: Floats, steps: ocio.GroupTransform) -> Floats:
    """Move signal to the LUT's nearest nodes, where interpolation cannot hide a small fault.

    The signal is unchanged unless the first step is an evenly spaced 1D or 3D LUT with at least
    `_MIN_SIZE_FOR_SNAPPING` nodes on each axis.
    """
    node_count = _input_node_count(steps)
    if node_count < _MIN_SIZE_FOR_SNAPPING:
        return signal
    return np.rint(signal * (node_count - 1)) / (node_count - 1)
