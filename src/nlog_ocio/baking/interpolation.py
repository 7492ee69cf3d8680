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
    # The four nodes lie on a path across the cell, which takes the largest fraction's axis first.
    axis_order = np.argsort(-fractions, axis=1, kind="stable")
    falling = np.take_along_axis(fractions, axis_order, axis=1)
    weights = -np.diff(falling, axis=1, prepend=np.float32(1), append=np.float32(0))
    path = np.cumsum(_strides(size)[axis_order], axis=1, dtype=np.int32)
    offsets = np.pad(path, ((0, 0), (1, 0)))
    return _sparse_rows(first_nodes[:, None] + offsets, weights, size)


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
