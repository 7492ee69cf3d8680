"""Choose a display cube's node values so that its interpolation errs least.

The loss is the mean perceived difference over training colours, read back with tetrahedral
and, at a lower weight, trilinear interpolation. It is minimised by reweighted least squares.
Interpolation weights are positive and sum to one, so each node can take its own bounded 3x3
Gauss-Newton step and no global solver is needed. Nothing is random and the number of rounds is
fixed: every run gives the same cube.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy.sparse import csr_array, vstack

from ..science.curve import Floats
from ..science.perceptual import PerceptualMetric
from ..transforms import usable_cores

ROUNDS = 16
MOMENTUM = 0.6
TRILINEAR_WEIGHT = 0.1
TRILINEAR_STRIDE = 4
# A dark channel beside a bright one is nearly invisible, and would drift if only perception
# counted. This share of the plain signal error keeps it in place and the gradients smooth.
SIGNAL_SHARE = 0.08
# The sampled value counts as this many training colours, so a thinly covered node stays put.
ANCHOR = 0.15
# Extra weight on a colour that is about to come out worse than in the sampled cube.
REGRESSION_PENALTY = 3.0
# A cube this close already, such as a look resized to its own grid, is left alone.
NEGLIGIBLE = 1e-3
_BATCH = 30_000


def _interpolation(signals: Floats, size: int, trilinear: bool) -> csr_array:
    """The matrix that interpolates a cube's nodes (blue fastest) at `signals`."""
    position = np.clip(signals, 0, 1).astype(np.float32) * (size - 1)
    cell = np.minimum(np.floor(position), size - 2)
    fraction = position - cell
    strides = np.array([size * size, size, 1], dtype=np.int32)
    if trilinear:
        corners = np.indices((2, 2, 2), dtype=np.int32).reshape(3, -1).T
        weights = np.where(corners, fraction[:, None], 1 - fraction[:, None]).prod(axis=2)
        offsets = corners @ strides
    else:
        order = np.argsort(-fraction, axis=1, kind="stable")
        falling = np.take_along_axis(fraction, order, axis=1)
        weights = -np.diff(falling, axis=1, prepend=np.float32(1), append=np.float32(0))
        offsets = np.pad(np.cumsum(strides[order], axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    nodes = (cell.astype(np.int32) @ strides)[:, None] + offsets
    rows = np.arange(0, weights.size + 1, weights.shape[1], dtype=np.int32)
    return csr_array((weights.ravel(), nodes.ravel(), rows), shape=(len(signals), size**3))


class _Batch:
    """Training colours that lie together, few enough to stay in the processor's cache.

    Arrays over colours are (3, count). `nodes` lists the cube's nodes that they touch.
    """

    def __init__(
        self,
        signals: Floats,
        weights: Floats,
        exact: Callable[[Floats], Floats],
        cube: Floats,
        perception: PerceptualMetric,
    ) -> None:
        size, some = len(cube), slice(None, None, TRILINEAR_STRIDE)
        parts = [_interpolation(signals, size, False), _interpolation(signals[some], size, True)]
        whole = vstack(parts, "csr")
        self.nodes, local = np.unique(whole.indices, return_inverse=True)
        self.reader = csr_array((whole.data, local.astype(np.int32), whole.indptr))
        trilinear = weights[some] * TRILINEAR_WEIGHT * TRILINEAR_STRIDE
        self.weights = np.concatenate([weights, trilinear], dtype=np.float32)

        targets = exact(signals)
        self.targets = np.hstack([targets.T, targets[some].T]).copy()
        self.perception = perception
        self.coordinates = perception.coordinates(self.targets)
        self.axes = perception.axes(self.coordinates)
        self.floor = (SIGNAL_SHARE * (720 if perception.hdr else 100)) ** 2

        predicted = self._predict(cube.reshape(-1, 3))
        self._linearise(predicted)
        self.sampled_error = self._errors(predicted)[0]
        self.tetrahedral_error = float(self.sampled_error[: len(signals)].mean())

    def _predict(self, values: Floats) -> Floats:
        return np.ascontiguousarray((self.reader @ values[self.nodes]).T)

    def _seen(self, step: Floats) -> Floats:
        return np.einsum("ijn,jn->in", self.axes, step)

    def _linearise(self, predicted: Floats) -> None:
        """Take the slopes halfway to the targets: at zero a display's own slope vanishes."""
        middle = (predicted + self.targets) / 2
        start, nudge = self.perception.coordinates(middle), 0.004
        self.slopes = np.empty((3, *middle.shape), dtype=np.float32)
        for channel, step in enumerate(nudge * np.eye(3, dtype=np.float32)):
            moved = self.perception.coordinates(middle + step[:, None])
            self.slopes[channel] = self._seen(moved - start) / nudge
        curvature = np.einsum("ain,bin->abn", self.slopes, self.slopes).reshape(9, -1)
        self.curvature = np.ascontiguousarray(curvature.T)
        self.curvature[:, ::4] += self.floor

    def _errors(self, predicted: Floats) -> tuple[Floats, Floats]:
        """Each colour's error, and the gradient of half its square."""
        seen = self._seen(self.perception.coordinates(predicted) - self.coordinates)
        plain = predicted - self.targets
        size = np.sqrt((seen * seen).sum(axis=0) + self.floor * (plain * plain).sum(axis=0))
        return size, np.einsum("ain,in->an", self.slopes, seen) + self.floor * plain

    def pull(self, values: Floats, typical: float, refresh: bool) -> tuple[Floats, Floats]:
        """The loss's gradient and curvature at each of `nodes`."""
        predicted = self._predict(values)
        if refresh:
            self._linearise(predicted)
        error, gradient = self._errors(predicted)
        limit = np.maximum(self.sampled_error, 1.5 * typical)
        penalty = 1 + REGRESSION_PENALTY * np.clip(3 * (error / limit - 0.9), 0, 2)
        # Dividing by the error turns least squares into least mean error.
        weight = self.weights * penalty / np.sqrt(error**2 + (0.15 * typical) ** 2)
        spread = self.reader.T
        return spread @ (gradient * weight).T, spread @ (self.curvature * weight[:, None])


def _bounded_step(values: Floats, gradient: Floats, curvature: Floats) -> Floats:
    """Minimise each node's quadratic inside 0..1, by coordinate descent."""
    step = np.zeros_like(values)
    for channel in (0, 1, 2) * 4:
        slope = gradient[:, channel] + np.einsum("nb,nb->n", curvature[:, channel], step)
        free = step[:, channel] - slope / curvature[:, channel, channel]
        step[:, channel] = np.clip(free, -values[:, channel], 1 - values[:, channel])
    return step


def _descend(sampled: Floats, batches: list[_Batch], pool: ThreadPoolExecutor) -> Floats:
    size, nodes = len(sampled), sampled.reshape(-1, 3).copy()
    total = sum(float((batch.sampled_error * batch.weights).sum()) for batch in batches)
    typical = total / sum(float(batch.weights.sum()) for batch in batches)
    support = np.zeros(size**3, dtype=np.float32)
    for batch in batches:
        support[batch.nodes] += batch.reader.sum(axis=0)
    support[:: size * size + size + 1] = 0
    free = np.flatnonzero(support > 0.5)
    anchor = (ANCHOR * 4 / support[free] ** 2 + ANCHOR / support[free])[:, None, None]
    # Each node's row among the free ones; the fixed ones share a spare last row.
    rows = np.full(size**3, len(free), dtype=np.int32)
    rows[free] = np.arange(len(free))

    start = values = previous = nodes[free]
    for round_ in range(ROUNDS):
        nodes[free] = ahead = np.clip(values + MOMENTUM * (values - previous), 0, 1)
        sums = [np.zeros((len(free) + 1, width), dtype=np.float32) for width in (3, 9)]
        pull = partial(_Batch.pull, values=nodes, typical=typical, refresh=round_ == 6)
        for batch, parts in zip(batches, pool.map(pull, batches), strict=True):
            for summed, part in zip(sums, parts, strict=True):
                summed[rows[batch.nodes]] += part
        gradient, curvature = sums[0][:-1], sums[1][:-1].reshape(-1, 3, 3)
        gradient += np.einsum("nab,nb->na", anchor * curvature, ahead - start)
        previous = values
        values = ahead + _bounded_step(ahead, gradient, (1 + anchor) * curvature)
    nodes[free] = np.clip(values, 0, 1)
    return nodes.reshape(sampled.shape)


def fit_cube(
    sampled: Floats,
    exact: Callable[[Floats], Floats],
    signals: Floats,
    weights: Floats,
    perception: PerceptualMetric,
) -> Floats:
    """Improve `sampled`, a float32 (size, size, size, 3) cube in 0..1, on training `signals`.

    The grey nodes keep their sampled values, so greys stay as neutral and as monotonic as the
    transform's own.
    """
    # Batches follow the red axis. Within one the order stays, so every fourth colour is a fair
    # sample for the trilinear term.
    slabs = np.array_split(np.argsort(signals[:, 0], kind="stable"), -(-len(signals) // _BATCH))

    def prepare(slab: np.ndarray) -> _Batch:
        chosen = np.sort(slab)
        return _Batch(signals[chosen], weights[chosen], exact, sampled, perception)

    with ThreadPoolExecutor(min(usable_cores(), 4)) as pool:
        batches = list(pool.map(prepare, slabs))
        if np.mean([batch.tetrahedral_error for batch in batches]) < NEGLIGIBLE:
            return sampled
        return _descend(sampled, batches, pool)
