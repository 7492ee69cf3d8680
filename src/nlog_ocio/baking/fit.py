"""Choose the node values of a 3D LUT for a display, so that its interpolation errs least.

The loss is the mean perceived difference over the training colours, read back with tetrahedral
and, at a lower weight, trilinear interpolation. It is minimised by reweighted least squares.
Interpolation weights are positive and sum to one, so each node can take its own bounded 3x3
Gauss-Newton step, and no global solver is needed. Nothing is random and the number of rounds is
fixed, so every run gives the same LUT.
"""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.sparse import csr_array, vstack

from ..science.curve import Floats
from ..science.perceptual import PerceptualMetric
from ..transforms import ColourFunction, usable_cores
from .interpolation import tetrahedral_matrix, trilinear_matrix

_ROUNDS = 16
_MOMENTUM = 0.6
# The slopes of the perceived difference are taken at the start, and again in this round.
_RELINEARISE_ROUND = 6
# The change in a display signal from which those slopes are estimated.
_SLOPE_STEP = 0.004
# How often a node's step is improved in each of its three channels.
_COORDINATE_SWEEPS = 4

# Every fourth training colour is also read back trilinearly, for hosts that interpolate that way.
_TRILINEAR_STRIDE = 4
_TRILINEAR_WEIGHT = 0.1

# A dark channel beside a bright one is nearly invisible, and would drift if only perception
# counted. This share of the plain signal error keeps it in place and keeps gradients smooth.
_SIGNAL_SHARE = 0.08
# The whole signal range in units of perceived difference: CIEDE2000 for SDR, Delta E ITP for HDR.
_SDR_SIGNAL_SCALE = 100
_HDR_SIGNAL_SCALE = 720

# The sampled value counts as this many training colours, so a thinly covered node stays put.
_ANCHOR = 0.15
# A node is fitted only if its interpolation weights, over all training colours, sum to more.
_MIN_SUPPORT = 0.5

# The extra weight on a colour that is about to come out worse than in the sampled LUT. It starts
# at a share of the colour's limit, and grows with the given slope up to a maximum.
_REGRESSION_PENALTY = 3.0
_PENALTY_START = 0.9
_PENALTY_SLOPE = 3
_MAX_PENALTY_STEPS = 2
# No colour's limit is less than this multiple of the typical error.
_MIN_LIMIT = 1.5
# Errors below this share of the typical error get no more weight, which avoids dividing by zero.
_ERROR_SOFTENING = 0.15

# A LUT whose mean error is less than this, such as a look resized to its own grid, is left alone.
_NEGLIGIBLE_ERROR = 1e-3
_BATCH_SIZE = 30_000
_MAX_THREADS = 4

# A curvature is a symmetric 3x3 matrix, so only the six elements of its upper triangle are summed.
# A row of derivatives holds the three elements of the gradient, and then those six.
_TRIANGLE_ROWS, _TRIANGLE_COLUMNS = np.triu_indices(3)
_DERIVATIVE_COUNT = 9
_GRADIENT = slice(0, 3)
_CURVATURE = np.array([[3, 4, 5], [4, 6, 7], [5, 7, 8]])


def fit_cube(
    sampled: Floats,
    exact: ColourFunction,
    signals: Floats,
    weights: Floats,
    perception: PerceptualMetric,
) -> Floats:
    """Return node values that interpolate `exact` better than the `sampled` ones do.

    The grey nodes keep their sampled values, so greys stay as neutral and as monotonic as the
    transform's own. If there is nothing to gain, `sampled` itself is returned.

    Args:
        sampled: The transform at the nodes: float32 in 0..1, shape (size, size, size, 3).
        exact: The transform, from a LUT's input to a display signal in 0..1.
        signals: The training colours, as inputs in 0..1, shape (count, 3).
        weights: The weight of each training colour, shape (count,).
        perception: The measure of colour differences on the display.
    """
    # Batches are slices along the red axis. Within a batch the colours keep their order, so that
    # every fourth one is a fair sample for the trilinear term.
    by_red = np.argsort(signals[:, 0], kind="stable")
    slices = np.array_split(by_red, math.ceil(len(signals) / _BATCH_SIZE))

    def make_batch(indices: np.ndarray) -> _Batch:
        in_order = np.sort(indices)
        return _Batch(signals[in_order], weights[in_order], exact, sampled, perception)

    with ThreadPoolExecutor(min(usable_cores(), _MAX_THREADS)) as pool:
        batches = list(pool.map(make_batch, slices))
        if np.mean([batch.mean_tetrahedral_error for batch in batches]) < _NEGLIGIBLE_ERROR:
            return sampled
        return _minimise(sampled, batches, pool)


class _Batch:
    """Training colours that lie together, few enough to stay in the processor's cache.

    A lookup is one colour read back with one kind of interpolation. Arrays of colours have the
    shape (3, lookups), which is faster here than the usual order.

    Attributes:
        nodes: The numbers of the LUT's nodes that the lookups touch.
        interpolation: The sparse matrix from those nodes to the lookups.
        weights: Each lookup's weight in the loss.
        sampled_errors: Each lookup's error in the sampled LUT.
        mean_tetrahedral_error: The sampled LUT's mean error under tetrahedral interpolation.
    """

    def __init__(
        self,
        signals: Floats,
        weights: Floats,
        exact: ColourFunction,
        sampled: Floats,
        perception: PerceptualMetric,
    ) -> None:
        trilinear = slice(None, None, _TRILINEAR_STRIDE)
        self.nodes, self.interpolation = _lookup_matrix(signals, signals[trilinear], len(sampled))
        self._to_nodes = self.interpolation.T
        trilinear_weights = weights[trilinear] * _TRILINEAR_WEIGHT * _TRILINEAR_STRIDE
        self.weights = np.concatenate([weights, trilinear_weights], dtype=np.float32)

        targets = exact(signals)
        self._targets = np.hstack([targets.T, targets[trilinear].T]).copy()
        self._perception = perception
        self._target_coordinates = perception.coordinates(self._targets)
        self._axes = perception.axes(self._target_coordinates)
        signal_scale = _HDR_SIGNAL_SCALE if perception.hdr else _SDR_SIGNAL_SCALE
        self._signal_weight = (_SIGNAL_SHARE * signal_scale) ** 2

        predicted = self._interpolate(sampled.reshape(-1, 3))
        self._linearise(predicted)
        self.sampled_errors, _ = self._errors_and_gradients(predicted)
        self.mean_tetrahedral_error = float(self.sampled_errors[: len(signals)].mean())

    def derivatives(self, node_values: Floats, typical_error: float, relinearise: bool) -> Floats:
        """Return a row of the loss's derivatives for each of `self.nodes`, shape (nodes, 9).

        `node_values` has the shape (size ** 3, 3).
        """
        predicted = self._interpolate(node_values)
        if relinearise:
            self._linearise(predicted)
        errors, gradients = self._errors_and_gradients(predicted)

        limits = np.maximum(self.sampled_errors, _MIN_LIMIT * typical_error)
        excess = _PENALTY_SLOPE * (errors / limits - _PENALTY_START)
        penalties = 1 + _REGRESSION_PENALTY * np.clip(excess, 0, _MAX_PENALTY_STEPS)
        # Dividing by the error turns least squares into least mean error.
        softened_errors = np.sqrt(errors**2 + (_ERROR_SOFTENING * typical_error) ** 2)
        weights = self.weights * penalties / softened_errors

        derivatives = np.concatenate([gradients, self._curvatures])
        derivatives *= weights
        return self._to_nodes @ derivatives.T

    def _interpolate(self, node_values: Floats) -> Floats:
        """Return what a LUT with these node values gives for each lookup."""
        # scipy multiplies three single vectors faster than one matrix of three columns.
        channels = node_values.take(self.nodes, axis=0).T
        return np.stack([self.interpolation @ channel for channel in channels])

    def _perceived(self, coordinate_steps: Floats) -> Floats:
        """Turn small steps in Lab or ITP into vectors whose length is the perceived difference."""
        return np.einsum("ijn,jn->in", self._axes, coordinate_steps)

    def _linearise(self, predicted: Floats) -> None:
        """Estimate how each lookup's perceived difference changes with its display signal."""
        # The slopes are taken halfway to the targets, because a display's slope vanishes at zero.
        middle = (predicted + self._targets) / 2
        start = self._perception.coordinates(middle)
        self._slopes = np.empty((3, *middle.shape), dtype=np.float32)
        for channel, step in enumerate(_SLOPE_STEP * np.eye(3, dtype=np.float32)):
            moved = self._perception.coordinates(middle + step[:, None])
            self._slopes[channel] = self._perceived(moved - start) / _SLOPE_STEP
        curvatures = np.einsum("ain,bin->abn", self._slopes, self._slopes)
        curvatures[np.diag_indices(3)] += self._signal_weight
        self._curvatures = curvatures[_TRIANGLE_ROWS, _TRIANGLE_COLUMNS]

    def _errors_and_gradients(self, predicted: Floats) -> tuple[Floats, Floats]:
        """Return each lookup's error, and the gradient of half its square."""
        coordinates = self._perception.coordinates(predicted)
        perceived = self._perceived(coordinates - self._target_coordinates)
        signal_errors = predicted - self._targets
        perceived_squares = (perceived * perceived).sum(axis=0)
        signal_squares = (signal_errors * signal_errors).sum(axis=0)
        errors = np.sqrt(perceived_squares + self._signal_weight * signal_squares)
        perceived_gradients = np.einsum("ain,in->an", self._slopes, perceived)
        return errors, perceived_gradients + self._signal_weight * signal_errors


def _lookup_matrix(
    tetrahedral_signals: Floats, trilinear_signals: Floats, size: int
) -> tuple[np.ndarray, csr_array]:
    """Return the nodes that the lookups touch, and the interpolation matrix for only those."""
    parts = [
        tetrahedral_matrix(tetrahedral_signals, size),
        trilinear_matrix(trilinear_signals, size),
    ]
    matrix = vstack(parts, "csr")
    # Marking the nodes is much faster than np.unique, which sorts.
    is_touched = np.zeros(size**3, dtype=bool)
    is_touched[matrix.indices] = True
    column_of_node = np.cumsum(is_touched, dtype=np.int32) - 1
    columns = column_of_node.take(matrix.indices)
    return np.flatnonzero(is_touched), csr_array((matrix.data, columns, matrix.indptr))


def _minimise(sampled: Floats, batches: list[_Batch], pool: ThreadPoolExecutor) -> Floats:
    """Run the rounds of the fit, with momentum, and return the LUT's new node values."""
    node_values = sampled.reshape(-1, 3).copy()
    typical_error = _typical_error(batches)
    free_nodes, support = _free_nodes(batches, len(sampled))
    anchors = (_ANCHOR * 4 / support**2 + _ANCHOR / support)[:, None, None]

    start = node_values[free_nodes]
    current = start
    previous = start
    for round_number in range(_ROUNDS):
        ahead = np.clip(current + _MOMENTUM * (current - previous), 0, 1)
        node_values[free_nodes] = ahead
        relinearise = round_number == _RELINEARISE_ROUND
        derivatives = _sum_derivatives(batches, node_values, typical_error, relinearise, pool)
        derivatives = derivatives.take(free_nodes, axis=0)
        gradient = derivatives[:, _GRADIENT]
        curvature = derivatives.take(_CURVATURE, axis=1)
        # The anchors pull each node back towards its sampled value.
        gradient += np.einsum("nab,nb->na", anchors * curvature, ahead - start)
        previous = current
        current = ahead + _bounded_step(ahead, gradient, (1 + anchors) * curvature)
    node_values[free_nodes] = np.clip(current, 0, 1)
    return node_values.reshape(sampled.shape)


def _typical_error(batches: list[_Batch]) -> float:
    """Return the weighted mean error of the sampled LUT."""
    total_error = sum(float((batch.sampled_errors * batch.weights).sum()) for batch in batches)
    total_weight = sum(float(batch.weights.sum()) for batch in batches)
    return total_error / total_weight


def _free_nodes(batches: list[_Batch], size: int) -> tuple[np.ndarray, Floats]:
    """Return the numbers of the nodes to fit, and how many training colours each one supports.

    That support is the sum of a node's interpolation weights. The grey nodes, and those with a
    support of `_MIN_SUPPORT` or less, are not fitted.
    """
    support = np.zeros(size**3, dtype=np.float32)
    for batch in batches:
        support[batch.nodes] += batch.interpolation.sum(axis=0)
    grey_stride = size * size + size + 1
    support[::grey_stride] = 0
    free_nodes = np.flatnonzero(support > _MIN_SUPPORT)
    return free_nodes, support[free_nodes]


def _sum_derivatives(
    batches: list[_Batch],
    node_values: Floats,
    typical_error: float,
    relinearise: bool,
    pool: ThreadPoolExecutor,
) -> Floats:
    """Return a row of the whole loss's derivatives for every node, shape (size ** 3, 9)."""
    total = np.zeros((len(node_values), _DERIVATIVE_COUNT), dtype=np.float32)
    results = pool.map(
        lambda batch: batch.derivatives(node_values, typical_error, relinearise), batches
    )
    for batch, derivatives in zip(batches, results, strict=True):
        total[batch.nodes] = total.take(batch.nodes, axis=0) + derivatives
    return total


def _bounded_step(values: Floats, gradient: Floats, curvature: Floats) -> Floats:
    """Return the step that minimises each node's quadratic inside 0..1, by coordinate descent.

    `values` and `gradient` have the shape (nodes, 3), and `curvature` (nodes, 3, 3).
    """
    # With the nodes on the last axis, every operation below runs over contiguous memory.
    values = values.T.copy()
    gradient = gradient.T.copy()
    curvature = curvature.transpose(1, 2, 0).copy()
    step = np.zeros_like(values)
    for _ in range(_COORDINATE_SWEEPS):
        for channel in range(3):
            slope = gradient[channel] + np.einsum("bn,bn->n", curvature[channel], step)
            unbounded = step[channel] - slope / curvature[channel, channel]
            step[channel] = np.clip(unbounded, -values[channel], 1 - values[channel])
    return step.T
