"""Find the code value at which a camera's highlights clip.

Clipped pixels form a plateau: a narrow peak at the top of the histogram, with almost nothing above.
"""

import math

import numpy as np

from ... import transforms
from ...config import names
from ...recipe.options import Recipe
from ...recipe.pipeline import make_pipeline
from ...science import curve, ycbcr
from ...science.curve import CODE_MAX, Floats
from ..picture import Picture
from . import frame_sample, levels, stated_space
from .detection import DetectedSpace
from .levels import NikonLog

# The parts of the histogram that are compared, as offsets in code values from a possible plateau.
_EXACT_CENTRE = (0, 0)
_CENTRE = (-1, 1)
_PEAK = (-2, 2)
_PLATEAU = (-8, 8)
_SHOULDER = (-40, -9)
_ABOVE = (12, CODE_MAX)

# A plateau has at least this share of the picture, and at least this many pixels.
_MIN_PLATEAU_SHARE = 2e-4
_MIN_PLATEAU_PIXELS = 4
# Its peak is at least this many times as high as its shoulder.
_MIN_PEAK_OVER_SHOULDER = 3
# The next four limits are shares of the pixels in the plateau.
_MAX_ABOVE = 0.4
_MIN_CENTRE = 0.65
_MIN_WHITE = 0.25
_MIN_SHOULDER = 0.15
# Three clipped channels lie within this many code values, which a white surface's seldom do.
_MAX_WHITE_SPREAD = 12
# This many pixels are enough to see the smallest plateau that counts.
_QUICK_PIXEL_COUNT = 100_000


def _histogram(codes: Floats) -> np.ndarray:
    """Return the (1024,) number of values at each code value."""
    return np.bincount(np.rint(codes).clip(0, CODE_MAX).astype(int), minlength=CODE_MAX + 1)


def _count_around(histogram: np.ndarray, codes: np.ndarray, window: tuple[int, int]) -> np.ndarray:
    """For each of `codes`, count the values that lie within the window's offsets from it."""
    low, high = window
    totals = np.concatenate([[0], np.cumsum(histogram)])
    starts = np.minimum(codes + low, CODE_MAX + 1)
    ends = np.minimum(codes + high, CODE_MAX) + 1
    return totals[ends] - totals[starts]


def _width(window: tuple[int, int]) -> int:
    low, high = window
    return high - low + 1


def _lower_edge_of_peak(histogram: np.ndarray, near: int) -> int:
    """Return the lowest code value that belongs to the peak near this one.

    The peak's top is the fullest bin within 2 code values of `near`. A bin up to 2 below the top
    belongs to the peak if it is at least a quarter as full.
    """
    low, high = _PEAK
    top = near + low + int(np.argmax(histogram[near + low : near + high + 1]))
    for code in range(top + low, top):
        if histogram[code] >= histogram[top] / 4:
            return code
    return top


def _find_plateau(
    values: Floats, min_code: int, centre: tuple[int, int], is_white: np.ndarray | None = None
) -> int | None:
    """Return the code value of a plateau at or above `min_code`, or None if there is none.

    A plateau is either flat, with most of it in the window `centre`, or smeared by compression. A
    smeared one is accepted only among the values that the mask `is_white` marks.

    `values` is (count,) code values. Of several plateaus, the one with the fullest peak is chosen,
    and the result is that peak's lower edge.
    """
    histogram = _histogram(values)
    codes = np.arange(min_code, CODE_MAX + 1)
    plateau = _count_around(histogram, codes, _PLATEAU)
    peak = _count_around(histogram, codes, _PEAK)
    shoulder = _count_around(histogram, codes, _SHOULDER)

    is_large = plateau >= max(_MIN_PLATEAU_SHARE * len(values), _MIN_PLATEAU_PIXELS)
    stands_out = peak / _width(_PEAK) >= _MIN_PEAK_OVER_SHOULDER * shoulder / _width(_SHOULDER)
    is_at_top = _count_around(histogram, codes, _ABOVE) <= _MAX_ABOVE * plateau
    # A real surface has noise, so it is never this flat.
    looks_clipped = _count_around(histogram, codes, centre) >= _MIN_CENTRE * plateau
    if is_white is not None:
        # Unlike a white card, a smeared plateau has light beside it that brightens towards it.
        white = _count_around(_histogram(values[is_white]), codes, _PLATEAU)
        looks_clipped |= (white >= _MIN_WHITE * plateau) & (shoulder >= _MIN_SHOULDER * plateau)

    is_plateau = is_large & stands_out & is_at_top & looks_clipped
    if not is_plateau.any():
        return None
    return _lower_edge_of_peak(histogram, int(codes[np.argmax(peak * is_plateau)]))


def find_clip_code(pixels: Floats, log: NikonLog = levels.NLOG, strict: bool = False) -> int | None:
    """Return the code value at which one channel or all three clip, or None if none does.

    `pixels` is (count, 3) RGB in code values. With `strict`, a flat plateau must be a single code
    value wide. That misses some clipping of one channel in a compressed clip, but it does not
    mistake a bright, even surface with little noise for clipping.

    It looks in each pixel's highest channel first, and then in luma, from `log.min_clip_code` up.
    """
    centre = _EXACT_CENTRE if strict else _CENTRE
    highest = transforms.max_channel(pixels)
    code = _find_plateau(highest, log.min_clip_code, centre)
    if code is not None:
        return code
    lowest = -transforms.max_channel(-pixels)
    is_white = highest - lowest < _MAX_WHITE_SPREAD
    return _find_plateau(pixels @ ycbcr.luma_weights("bt709"), log.min_clip_code, centre, is_white)


def clip_code_in_picture(
    picture: Picture, space: DetectedSpace, in_levels: str = "full"
) -> int | None:
    """Return the code value at which one frame clips, or None if it does not.

    `picture` is at `space.range`, and the result is a code value of `space`, after `--in-levels`.
    Linear footage has no code values, so it gives None.

    This is the strict search of `find_clip_code`, on a small sample. A colour space that is not one
    of Nikon's logs is searched from N-Log's lowest clip code up.
    """
    if space.kind == "linear":
        return None
    pixels = frame_sample.sample_pixels(picture, _QUICK_PIXEL_COUNT)
    if in_levels == "legal":
        pixels = curve.squeeze(pixels / CODE_MAX) * CODE_MAX
    return find_clip_code(pixels, space.nikon_log or levels.NLOG, strict=True)


def round_clip_stops(stops: float) -> float:
    """Round a clip level down to two decimals, for the user to give to `--clip-stops`.

    If it were rounded up, it would lie above the clipped pixels, and they would not count.
    """
    return math.floor(stops * 100) / 100


def _stops_of_code(code: int, space: DetectedSpace, recipe: Recipe) -> float:
    """Return the stops above 18% grey of a code value in our config or in the recipe's."""
    if stated_space.bundled_config().getColorSpace(space.name):
        to_scene = space.to_scene()
    else:
        to_linear = Recipe(
            source=space.name, target=names.N_GAMUT, config=recipe.config, via=recipe.via
        )
        to_scene = make_pipeline(to_linear).evaluate
    linear = to_scene(transforms.greys(code / CODE_MAX))
    return float(curve.stops(linear)[0, 1])


def clipped_highlights_warnings(
    picture: Picture, space: DetectedSpace, recipe: Recipe
) -> list[str]:
    """Warn if the frame clips and the recipe would tint its clipped whites.

    `picture` is at `space.range`. No pixel is read unless the recipe changes the colour balance
    and has no clip level.

    A finished picture gets no warning, unless `--from` named its colour space.
    """
    # The recipe's balance does not reach a finished picture unless `--from` named its space.
    is_passed_through = space.is_display_referred and not space.set_by_user
    if is_passed_through or not recipe.tints_clipped_whites:
        return []
    clip_code = clip_code_in_picture(picture, space, recipe.in_levels)
    if clip_code is None:
        return []
    if space.is_nlog:
        option = f"--clip-code {clip_code}"
    else:
        # `--clip-code` is always an N-Log code value, so other colour spaces need `--clip-stops`.
        clip_stops = round_clip_stops(_stops_of_code(clip_code, space, recipe))
        option = f"--clip-stops {clip_stops:g}"
    return [
        f"Its highlights clip at code value {clip_code}, and changing the colour balance tints "
        f"clipped whites. To keep them neutral, add {option}."
    ]
