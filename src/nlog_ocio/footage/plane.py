"""One channel as it is stored, and its resampling to every pixel or to a new size."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..science.curve import Floats


class Siting(NamedTuple):
    """Along one axis, a plane's samples are `step` pixels apart, with the first at `offset`."""

    step: int = 1
    offset: float = 0.0
    interlaced: bool = False  # Odd and even samples are two fields, which are never mixed.


class Plane(NamedTuple):
    values: np.ndarray
    down: Siting = Siting()
    across: Siting = Siting()


@lru_cache(32)
def _taps(site: Siting, samples: int, pixels: int, wanted: int) -> tuple[np.ndarray, Floats]:
    """(taps, wanted) indices and weights: linear between chroma samples, cubic for a new size."""
    scale = pixels / wanted
    at = ((np.arange(wanted) + 0.5) * scale - 0.5 - site.offset) / site.step
    field = np.arange(wanted) % 2 if site.interlaced else 0
    at = (at - field) / 2 if site.interlaced else at
    spread = max(1.0, scale / site.step)
    reach = int(np.ceil(spread * (1 if scale == 1 else 2)))
    indices = np.floor(at).astype(np.intp) + np.arange(1 - reach, reach + 1)[:, None]
    x = np.minimum(np.abs(indices - at) / spread, 2)
    catmull_rom = np.where(x < 1, (1.5 * x - 2.5) * x * x + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2)
    weights = 1 - x if scale == 1 else catmull_rom
    if site.interlaced:
        indices = 2 * indices.clip(0, (samples - 1 - field) // 2) + field
    return indices.clip(0, samples - 1), (weights / weights.sum(axis=0)).astype(np.float32)


@np.errstate(invalid="ignore", over="ignore")  # A float still may hold 1e38.
def _weighted(values: np.ndarray, indices: np.ndarray, weights: Floats, axis: int) -> Floats:
    shape = (-1, 1) if axis == 0 else (-1,)
    total = values.take(indices[0], axis) * weights[0].reshape(shape)
    for index, weight in zip(indices[1:], weights[1:], strict=True):
        total += values.take(index, axis) * weight.reshape(shape)
    return total


def resample(
    plane: Plane, size: tuple[int, int], wanted: tuple[int, int], rows: slice, out: Floats
) -> None:
    values, down, across = plane
    if down[:2] == (1, 0) and size[1] == wanted[1]:
        values = values[rows]
    else:
        indices, weights = _taps(down, len(values), size[1], wanted[1])
        first, last = indices[:, rows].min(), indices[:, rows].max()
        near = np.ascontiguousarray(values[first : last + 1], dtype=np.float32)
        values = _weighted(near, indices[:, rows] - first, weights[:, rows], 0)
    if across == Siting() and size[0] == wanted[0]:
        out[:] = values
    elif across == Siting(2, 0) and size[0] == wanted[0] == 2 * values.shape[1]:
        values = values.astype(np.float32, copy=False)  # Cameras' own layout, in a third the time.
        out[:, ::2], out[:, -1] = values, values[:, -1]
        out[:, 1:-1:2] = (values[:, :-1] + values[:, 1:]) * np.float32(0.5)
    else:
        out[:] = _weighted(values, *_taps(across, values.shape[1], size[0], wanted[0]), 1)
