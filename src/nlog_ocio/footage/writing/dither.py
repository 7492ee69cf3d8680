"""Rounds to whole code values, with dither at 8 bits so that slow gradients do not show bands."""

from functools import lru_cache

import numpy as np

from ...science.curve import Floats
from ..picture import STRIP_PIXELS

_TILE_SIDE = 256
_SEED = 1023  # It is fixed, so that the same input always gives the same output.


@lru_cache(8)
def _noise(width: int) -> Floats:
    """Return (rows, width) tiled noise, tall enough for a strip that starts on any row."""
    tile = np.random.default_rng(_SEED).random((_TILE_SIDE, _TILE_SIDE), dtype=np.float32)
    # The noise stays clear of 0 and 1, so that a whole code value is never changed.
    tile = tile * 0.998 + 0.001
    rows = np.arange(2 * _TILE_SIDE + STRIP_PIXELS // width)
    columns = np.arange(width)
    return tile.take(columns, axis=1, mode="wrap").take(rows, axis=0, mode="wrap")


def rounding_offset(first_row: int, shape: tuple[int, ...], bits: int) -> Floats | float:
    """Return what to add to a strip of code values before truncating them to whole numbers.

    Above 8 bits this is 0.5. At 8 bits it is noise between 0 and 1, in the strip's `shape` of
    (rows, width). `first_row` is the strip's position in the picture.
    """
    if bits > 8:
        return 0.5
    rows, width = shape
    start = first_row % _TILE_SIDE
    return _noise(width)[start : start + rows]
