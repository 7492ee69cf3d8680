"""False colour: the transform from log signal to coloured bands of exposure, as Rec.709 video."""

import math
from typing import NamedTuple

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..science import curve, tone
from ..science.curve import Floats
from . import nlog_transforms

DEFAULT_CLIP_CODE = 1000
LOG3G10_CLIP_STOPS = 5.6  # R3D NE footage shows its clipping warning here at ISO 800.
NOISE_FLOOR_STOPS = -5.5


class Band(NamedTuple):
    """One band of exposure. It starts at `from_stops` above 18% grey and ends at the next band."""

    from_stops: float
    name: str
    rgb: tuple[float, float, float]


# A 33-point 3D LUT has only one node between -5.5 and -3.5 stops, so that stretch is one band.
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


def _legend_label(band: Band) -> str:
    """Return the whole stop that a band lies around, as a legend shows it.

    The band around 0 is "grey". The lowest band has no lower end, and is labelled "-4".
    """
    if band is BANDS[0]:
        return "-4"
    centre = band.from_stops + 0.5
    if centre == 0:
        return "grey"
    return f"{centre:+.0f}"


# There is one label for each colour of PALETTE.
LABELS = ("noise", *map(_legend_label, BANDS), "clip")

# The LUT of band colours starts at LOWEST_STOPS and has STEPS_PER_STOP entries in each stop.
LOWEST_STOPS = -8
STEPS_PER_STOP = 64
_MIN_CLIP_MARKER = 1e4
_MIN_MARKER_STOPS = 9
# The clip code itself counts as clipped, even when rounding leaves the signal a little below it.
_CLIP_MARGIN_CODES = 0.4
_MAX_LUT_INPUT = 0.9999


def _clamped_lut(values: Floats) -> ocio.GroupTransform:
    """Return a 1D LUT over 0..1 that gives its first and last entries for inputs beyond them.

    OCIO's shaders leave this clamp to the host's texture settings, and Krita's do not clamp. The
    range ends just below 1 because OCIO's optimiser would remove a range of exactly 0..1.
    """
    clamp = ocio.RangeTransform(0, _MAX_LUT_INPUT, 0, _MAX_LUT_INPUT)
    return transforms.group(clamp, transforms.lut(values))


def _mark_clipping(linear: Floats, clip_code: float, weights: Floats) -> tuple[Floats, int]:
    """Return the curve, shape (count, 3), with a huge marker value in place of clipped entries.

    One clipped channel then lifts the luminance far above anything that unclipped channels can
    reach. This detects clipping with only the transforms that CLF and profile 2.0 have. The second
    result is the luminance, in stops above 18% grey, beyond which a pixel must hold a marker.
    """
    code_values = np.linspace(0, 1, len(linear)) * curve.CODE_MAX
    is_clipped = code_values > clip_code - _CLIP_MARGIN_CODES
    brightest_unclipped = linear[~is_clipped].max() * np.abs(weights).sum()
    brightest_stops = math.ceil(math.log2(brightest_unclipped / curve.GREY))
    marker_stops = max(_MIN_MARKER_STOPS, brightest_stops + 1)

    markers = np.maximum(_MIN_CLIP_MARKER, 4 * curve.GREY * 2**marker_stops / np.abs(weights))
    # A wide gamut's blue has a negative weight, so its marker must be negative too.
    markers = np.copysign(markers, weights)
    return np.where(is_clipped[:, None], markers, linear[:, None]), marker_stops


def _colour_by_luminance(
    marker_stops: int, exposure: float, contrast: float
) -> ocio.GroupTransform:
    """Return the transform from linear luminance, in all three channels, to a band's colour.

    A band is chosen by (stops + exposure) * contrast. The colours for noise and clipping go by the
    unchanged stops: below `NOISE_FLOOR_STOPS`, and above `marker_stops`.
    """
    highest_stops = marker_stops + 1
    span = highest_stops - LOWEST_STOPS
    to_position = ocio.LogAffineTransform(
        logSideSlope=[1 / span] * 3,
        logSideOffset=[-LOWEST_STOPS / span] * 3,
        linSideSlope=[1 / curve.GREY] * 3,
    )

    stops = np.linspace(LOWEST_STOPS, highest_stops, span * STEPS_PER_STOP + 1)
    band_starts = [band.from_stops for band in BANDS]
    band_indices = np.searchsorted(band_starts, (stops + exposure) * contrast, "right") - 1
    colours = np.array([band.rgb for band in BANDS])[band_indices]
    colours[stops < NOISE_FLOOR_STOPS] = NOISE
    colours[stops > marker_stops] = CLIPPED
    return transforms.group(to_position, _clamped_lut(colours))


def transform(
    clip_code: float = DEFAULT_CLIP_CODE,
    exposure: float = 0.0,
    contrast: float = 1.0,
    linear: Floats | None = None,
    weights: Floats | None = None,
) -> ocio.GroupTransform:
    """Return the transform from log signal (0..1) to false colour.

    The bands follow luminance, and `exposure` (in stops) and `contrast` move them. The colours for
    noise and clipping do not move. A pixel is clipped if any channel is at `clip_code` or above.

    The signal is N-Log by default. For another encoding, `linear` gives its linear value on every
    quarter of a code value, shape (4093,), and `weights` gives its luminance weights, shape (3,).
    """
    if linear is None:
        linear = curve.decode(np.linspace(0, 1, nlog_transforms.table_size()))
    if weights is None:
        weights = tone.luminance_weights()
    marked_curve, marker_stops = _mark_clipping(linear, clip_code, weights)
    return transforms.group(
        _clamped_lut(marked_curve),
        transforms.matrix([weights] * 3),
        _colour_by_luminance(marker_stops, exposure, contrast),
    )
