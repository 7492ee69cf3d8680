"""The interpolation of a 3D LUT, as a sparse matrix from its nodes to the colours looked up.

Nodes are numbered with blue changing fastest. `signals` are (count, 3) inputs in 0..1, and `size`
is the LUT's points a side. Each matrix has the shape (count, size ** 3), and its rows sum to one.
"""

import numpy as np
from scipy.sparse import csr_array

from ..science.curve import Floats


def tetrahedral_matrix(signals: Floats, size: int) -> csr_array:
    """Return the matrix of tetrahedral interpolation, which blends four nodes for each colour."""
    first_nodes, fractions = _locate(signals, size)
    # The four nodes lie on a path across the cell. It steps first along the axis with the largest
    # fraction, and last along the one with the smallest. Equal fractions go in the order R, G, B.
    red, green, blue = fractions.T
    largest = np.maximum(np.maximum(red, green), blue)
    smallest = np.minimum(np.minimum(red, green), blue)
    middle = np.clip(blue, np.minimum(red, green), np.maximum(red, green))
    weights = np.stack([1 - largest, largest - middle, middle - smallest, smallest], axis=1)

    red_stride, green_stride, blue_stride = _strides(size)
    first_step = np.select(
        [red == largest, green == largest], [red_stride, green_stride], blue_stride
    )
    last_step = np.select(
        [blue == smallest, green == smallest], [blue_stride, green_stride], red_stride
    )
    last_nodes = first_nodes + red_stride + green_stride + blue_stride
    path = [first_nodes, first_nodes + first_step, last_nodes - last_step, last_nodes]
    return _sparse_rows(np.stack(path, axis=1), weights, size)


def trilinear_matrix(signals: Floats, size: int) -> csr_array:
    """Return the matrix of trilinear interpolation, which blends eight nodes for each colour."""
    first_nodes, fractions = _locate(signals, size)
    corners = np.indices((2, 2, 2), dtype=np.int32).reshape(3, -1).T
    weights = np.where(corners, fractions[:, None], 1 - fractions[:, None]).prod(axis=2)
    offsets = corners @ _strides(size)
    return _sparse_rows(first_nodes[:, None] + offsets, weights, size)


def _strides(size: int) -> np.ndarray:
    """Return how much a node's number grows with one step in red, green and blue."""
    return np.array([size * size, size, 1], dtype=np.int32)


def _locate(signals: Floats, size: int) -> tuple[np.ndarray, Floats]:
    """Return the lowest node of each colour's cell, and the colour's position in it from 0 to 1."""
    positions = np.clip(signals, 0, 1).astype(np.float32) * (size - 1)
    cells = np.minimum(np.floor(positions), size - 2)
    return cells.astype(np.int32) @ _strides(size), positions - cells


def _sparse_rows(nodes: np.ndarray, weights: Floats, size: int) -> csr_array:
    """Make the matrix from each colour's node numbers and weights, both (count, nodes blended)."""
    row_starts = np.arange(0, weights.size + 1, weights.shape[1], dtype=np.int32)
    return csr_array((weights.ravel(), nodes.ravel(), row_starts), shape=(len(nodes), size**3))
