"""One channel of a picture as it is stored, and its resampling to full or to another size."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..science.curve import Floats

_ROWS = 0
_COLUMNS = 1


class Siting(NamedTuple):
    """Where a plane's samples lie among the picture's pixels, along one axis.

    Attributes:
        step: The distance between samples, in pixels. It is 2 for subsampled chroma.
        offset: The position of the first sample, in pixels from the centre of the first pixel.
        interlaced: Whether odd and even samples belong to two fields, which must not be mixed.
    """

    step: int = 1
    offset: float = 0.0
    interlaced: bool = False


# Chroma at half width, sited on the left pixel of each pair, is what cameras record.
_HALF_WIDTH_SITED_LEFT = Siting(step=2, offset=0)


class Plane(NamedTuple):
    """One channel's stored values, of shape (rows, columns), with their siting on each axis."""

    values: np.ndarray
    vertical: Siting = Siting()
    horizontal: Siting = Siting()


def _catmull_rom(distance: Floats) -> Floats:
    """Return the Catmull-Rom cubic's weight at each distance from 0 to 2."""
    inner = (1.5 * distance - 2.5) * distance * distance + 1
    outer = ((2.5 - 0.5 * distance) * distance - 4) * distance + 2
    return np.where(distance < 1, inner, outer)


@lru_cache(32)
def _filter_taps(
    siting: Siting, sample_count: int, input_length: int, output_length: int
) -> tuple[np.ndarray, Floats]:
    """Return the sample indices and the weights for one axis, each (taps, output_length).

    The lengths are the picture's, in pixels. When they are equal, chroma is interpolated
    linearly. A change of size uses a cubic, which is widened when the picture is made smaller.
    """
    scale = input_length / output_length
    is_resized = scale != 1
    outputs = np.arange(output_length)
    # Where each output pixel's centre lies, counted in samples.
    positions = ((outputs + 0.5) * scale - 0.5 - siting.offset) / siting.step
    field = outputs % 2
    if siting.interlaced:
        positions = (positions - field) / 2

    widening = max(1.0, scale / siting.step)
    kernel_radius = 2 if is_resized else 1
    reach = int(np.ceil(widening * kernel_radius))
    indices = np.floor(positions).astype(np.intp) + np.arange(1 - reach, reach + 1)[:, None]
    distance = np.minimum(np.abs(indices - positions) / widening, 2)
    weights = _catmull_rom(distance) if is_resized else 1 - distance
    weights = (weights / weights.sum(axis=0)).astype(np.float32)

    if siting.interlaced:
        last_in_field = (sample_count - 1 - field) // 2
        indices = 2 * indices.clip(0, last_in_field) + field
    return indices.clip(0, sample_count - 1), weights


@np.errstate(invalid="ignore", over="ignore")  # A floating-point still may hold 1e38.
def _apply_taps(values: np.ndarray, indices: np.ndarray, weights: Floats, axis: int) -> Floats:
    """Return the weighted sums of a 2D array's rows or columns."""
    shape = (-1, 1) if axis == _ROWS else (-1,)
    total = values.take(indices[0], axis) * weights[0].reshape(shape)
    for index, weight in zip(indices[1:], weights[1:], strict=True):
        total += values.take(index, axis) * weight.reshape(shape)
    return total


def _resample_vertically(plane: Plane, height: int, output_height: int, rows: slice) -> np.ndarray:
    """Return those rows of the output, still at the plane's own width."""
    siting = plane.vertical
    if siting.step == 1 and siting.offset == 0 and height == output_height:
        return plane.values[rows]

    indices, weights = _filter_taps(siting, len(plane.values), height, output_height)
    indices = indices[:, rows]
    first_row = indices.min()
    last_row = indices.max()
    needed_rows = np.ascontiguousarray(plane.values[first_row : last_row + 1], dtype=np.float32)
    return _apply_taps(needed_rows, indices - first_row, weights[:, rows], _ROWS)


def _double_width(values: np.ndarray, out: Floats) -> None:
    """Interpolate left-sited chroma to full width, in a third of the general filter's time."""
    values = values.astype(np.float32, copy=False)
    out[:, ::2] = values
    out[:, -1] = values[:, -1]
    out[:, 1:-1:2] = (values[:, :-1] + values[:, 1:]) * np.float32(0.5)


def resample(
    plane: Plane, size: tuple[int, int], output_size: tuple[int, int], rows: slice, out: Floats
) -> None:
    """Fill `out` with some rows of the plane, resampled to one value for each output pixel.

    Args:
        plane: The channel to resample.
        size: The width and height of the picture that the plane belongs to.
        output_size: The width and height of the whole output.
        rows: Which rows of the output to compute.
        out: The array to fill, of shape (rows, output width).
    """
    width, height = size
    output_width, output_height = output_size
    values = _resample_vertically(plane, height, output_height, rows)

    siting = plane.horizontal
    sample_count = values.shape[1]
    if siting == Siting() and width == output_width:
        out[:] = values
    elif siting == _HALF_WIDTH_SITED_LEFT and width == output_width == 2 * sample_count:
        _double_width(values, out)
    else:
        indices, weights = _filter_taps(siting, sample_count, width, output_width)
        out[:] = _apply_taps(values, indices, weights, _COLUMNS)
