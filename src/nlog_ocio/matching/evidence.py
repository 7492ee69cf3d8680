"""Weigh the possible explanations of a chart: the camera, uneven light, glare, or a mix of them.

Each explanation is a `Model`. Near the best fit the residuals are almost linear in the parameters,
so every model's marginal likelihood has a closed form, and hundreds can be compared quickly. A
model with more parts wins only if the patches call for them. The same comparison gives a sample
of the corrections that the chart cannot rule out, and so shows how far a result can be trusted.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..science.curve import Floats
from .fit import Problem, Solver
from .model import NONE, PARAMETER_COUNT, Model, Variation

MIN_PATCHES_FOR_MATRIX = 10  # With fewer, only exposure and white balance are fitted.

# The choices for each part of a model, each with the logarithm of its prior odds against "off".
_MIXES = {0.0: 0.0, 0.02: 0.0, 0.08: 0.0}
_BRIGHTNESSES = {
    NONE: 0.0,
    Variation(1, 0.02): -1.5,
    Variation(1, 0.15): -2.0,
    Variation(2, 0.03): -2.0,
    Variation(3, 0.04): -3.0,
    Variation(3, 0.15): -3.0,
}
_TINTS = {NONE: 0.0, Variation(1, 0.012): -3.0, Variation(2, 0.012): -3.0, Variation(2, 0.05): -3.0}
_FLARES = {
    NONE: 0.0,
    Variation(0, 0.003): -1.5,
    Variation(0, 0.02): -2.0,
    Variation(1, 0.003): -3.0,
    Variation(1, 0.02): -3.0,
    Variation(4, 0.003): -3.5,
    Variation(4, 0.015): -3.5,
}
_GREY_ROWS = {0.0: 0.0, 0.15: -3.0}
_CONTRASTS = {0.0: 0.0, 0.2: 0.0}
_METAMERISMS = {0.0: 0.0, 0.025: 0.0}
_OFF = {0.0: 0.0}

# The search goes on from every model whose log probability is within this of the best so far.
_SEARCH_MARGIN = 5.0
_MAX_SEARCH_STEPS = 14
# Chance errors in the patches easily look like a little coloured light, shade or glare. So that
# the user is not warned in vain, a model with such a part has to lead by this much to be chosen.
_TINT_MARGIN = 6.0
_GREY_ROW_MARGIN = 4.0
_GLARE_MARGIN = 1.5

# Scatter is the standard deviation of a residual on one axis, in CIEDE2000. It comes from the
# chart's tolerances, and from a sensor that sees some pigments differently from the eye.
_MIN_SCATTER = 0.12
_FIRST_SCATTER = 0.7
_STEPS_BY_SCATTER_ROUND = (6, 2, 2)
_NEUTRAL_SCATTER_SHARE = 0.6  # Greys have flat spectra, so their colour scatters less.
_LIGHTNESS_SCATTER_SHARE = 0.75
_STUDENT_DEGREES = 10  # The tails of Student's t let a few patches lie further out.
_SAMPLE_COUNT = 200


@dataclass(frozen=True)
class Evidence:
    """What the patches say about the camera and the lighting.

    Attributes:
        model: The explanation to use.
        scatter: The standard deviation of a residual on one axis, in CIEDE2000.
        log_likelihood: How well all the models together explain the patches. It can be compared
            between two problems that use the same patches.
        plausible_matrices: Corrections drawn in proportion to their probability, (count, 3, 3).
    """

    model: Model
    scatter: float
    log_likelihood: float
    plausible_matrices: Floats


def richest_model(problem: Problem) -> Model:
    """Return the model with every part that this chart can support.

    With fewer than `MIN_PATCHES_FOR_MATRIX` patches in use, it has only the three gains.
    """
    if problem.used.sum() < MIN_PATCHES_FOR_MATRIX:
        return Model()
    return Model(
        mix=max(_MIXES),
        brightness=max(_BRIGHTNESSES),
        tint=max(_TINTS),
        flare=max(_FLARES),
        grey_row=max(_GREY_ROWS) if problem.layout.is_colorchecker else 0.0,
        metamerism=max(_METAMERISMS) if problem.layout.is_colorchecker else 0.0,
        contrast=max(_CONTRASTS) if problem.is_through_view else 0.0,
    )


# A model is addressed by the index of its choice for each part.
_Address = tuple[int, ...]


@cache
def _choices(richest: Model) -> list[dict[Any, float]]:
    """Return the choices for each part that the richest model has, in the order of its fields."""
    if richest == Model():
        return [_OFF]
    return [
        _MIXES,
        _BRIGHTNESSES,
        _TINTS,
        _FLARES,
        _GREY_ROWS if richest.grey_row else _OFF,
        _CONTRASTS if richest.contrast else _OFF,
        _METAMERISMS if richest.metamerism else _OFF,
    ]


@cache
def _candidate(richest: Model, address: _Address) -> tuple[Model, Floats, float]:
    """Return the model at an address, its parameters' spreads, and its log prior odds."""
    picked = [
        list(part.items())[index] for part, index in zip(_choices(richest), address, strict=True)
    ]
    model = Model(*(value for value, _ in picked))
    return model, model.spreads(), sum(log_odds for _, log_odds in picked)


class _Weighting:
    """Weights each residual by the chart's scatter and the picture's noise."""

    def __init__(self, problem: Problem) -> None:
        self.scatter = _FIRST_SCATTER
        self._scales = problem.axis_scales(_NEUTRAL_SCATTER_SHARE)
        self._scales[:, 0] = _LIGHTNESS_SCATTER_SHARE
        noisy = problem.wanted * (1 + np.eye(3)[:, None] * problem.noise)
        shifts = problem.residuals(noisy) - problem.residuals(problem.wanted)
        self._noise_variances = (shifts**2).sum(axis=0)

    def __call__(self, residuals: Floats) -> Floats:
        variances = (self.scatter * self._scales) ** 2 + self._noise_variances
        distances = (residuals**2 / variances).sum(axis=-1, keepdims=True)
        # A patch is never given more than its ordinary weight.
        return np.minimum((_STUDENT_DEGREES + 3) / (_STUDENT_DEGREES + distances), 1) / variances


def _fit_with_scatter(solver: Solver, weighting: _Weighting) -> Floats:
    """Fit the parameters and `weighting.scatter` in turn, and return the parameters.

    `weighting.scatter` is changed in place.
    """
    used = solver.problem.used
    parameters = None
    for steps in _STEPS_BY_SCATTER_ROUND:
        parameters = solver.solve(weighting, parameters, steps)
        residuals, derivatives = solver.linearise(parameters)
        weights = weighting(residuals) * used[:, None]
        curvature = derivatives * weights.ravel() @ derivatives.T
        with_prior = curvature + np.diag(solver.prior_precision)
        effective_parameters = np.trace(np.linalg.solve(with_prior, curvature))
        freedom = 3 * used.sum() - effective_parameters
        misfit = np.sqrt((weights * residuals**2).sum() / freedom)
        weighting.scatter = max(float(weighting.scatter * misfit), _MIN_SCATTER)
    assert parameters is not None
    return parameters


@dataclass(frozen=True)
class _ScoredModel:
    """One model, solved on the linearised problem.

    `factor` is the Cholesky factor of its normal equations with the data appended, for parameters
    in units of their `spreads`. `noise_scale` is its own scatter over that of the richest model.
    """

    model: Model
    spreads: Floats
    factor: Floats
    noise_scale: float
    log_probability: float

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        """Return parameter vectors drawn from this model's posterior."""
        free = np.flatnonzero(self.spreads)
        noise = self.noise_scale * random.standard_normal((count, len(free)))
        in_spreads = np.linalg.solve(self.factor[:-1, :-1].T, (noise - self.factor[-1, :-1]).T).T
        parameters = np.zeros((count, PARAMETER_COUNT))
        parameters[:, free] = in_spreads * self.spreads[free]
        return parameters


class _LinearProblem:
    """The problem as weighted linear least squares, around the richest model's best fit."""

    def __init__(self, problem: Problem) -> None:
        self.richest = richest_model(problem)
        solver = Solver(problem, self.richest)
        weighting = _Weighting(problem)
        parameters = _fit_with_scatter(solver, weighting)
        residuals, derivatives = solver.linearise(parameters)
        weights = weighting(residuals) * problem.used[:, None]

        # There is a row for each parameter, and a last one for the residuals when all are zero.
        rows = np.zeros((PARAMETER_COUNT + 1, residuals.size))
        rows[solver.free] = derivatives
        rows[-1] = residuals.ravel() - parameters[solver.free] @ derivatives
        self._products = rows * weights.ravel() @ rows.T
        self._count = 3 * int(problem.used.sum())
        self._log_weights = float(np.log(weights[problem.used]).sum())
        self.scatter = weighting.scatter
        self.equation = solver.equation

    def score(self, address: _Address) -> _ScoredModel:
        """Solve one model, and work out how probable it is."""
        model, spreads, log_prior_odds = _candidate(self.richest, address)
        scales = np.append(spreads, 1)
        kept = np.flatnonzero(scales)
        system = self._products[kept][:, kept] * np.outer(scales[kept], scales[kept])
        # The 1 that this adds to the squared error keeps a perfect fit from dividing by zero.
        factor = np.linalg.cholesky(system + np.eye(len(kept)))
        # The diagonal gives the determinant, and its last entry is the root of the squared error.
        log_determinant = 2 * np.log(factor.diagonal()[:-1]).sum()
        squared_error = factor[-1, -1] ** 2
        noise_scale = max(np.sqrt(squared_error / self._count), _MIN_SCATTER / self.scatter)
        misfit = 2 * self._count * np.log(noise_scale) + squared_error / noise_scale**2
        log_likelihood = (self._log_weights - log_determinant - misfit) / 2
        return _ScoredModel(model, spreads, factor, noise_scale, log_prior_odds + log_likelihood)


def _neighbours(address: _Address, choice_counts: list[int]) -> list[_Address]:
    """Return the addresses of the models that differ from this one in at most one part.

    The address itself is among them, once for each part.
    """
    return [
        (*address[:part], index, *address[part + 1 :])
        for part, count in enumerate(choice_counts)
        for index in range(count)
    ]


def _search(linear: _LinearProblem) -> list[_ScoredModel]:
    """Score the probable models, by changing one part at a time from the simplest and richest."""
    choice_counts = [len(part) for part in _choices(linear.richest)]
    scored: dict[_Address, _ScoredModel] = {}
    visited = [(0,) * len(choice_counts), tuple(count - 1 for count in choice_counts)]
    for step in range(_MAX_SEARCH_STEPS):
        if step == len(visited):
            ranked = sorted(scored, key=lambda address: -scored[address].log_probability)
            threshold = scored[ranked[0]].log_probability - _SEARCH_MARGIN
            following = next((address for address in ranked if address not in visited), None)
            if following is None or scored[following].log_probability < threshold:
                break
            visited.append(following)
        for address in _neighbours(visited[step], choice_counts):
            if address not in scored:
                scored[address] = linear.score(address)
    return list(scored.values())


def _margin(model: Model) -> float:
    """Return the lead in log probability that a model needs in order to be chosen."""
    margin = 0.0
    if model.tint != NONE:
        margin += _TINT_MARGIN
    if model.grey_row:
        margin += _GREY_ROW_MARGIN
    if model.flare.degree:
        margin += _GLARE_MARGIN
    return margin


def weigh(problem: Problem) -> Evidence:
    """Compare the explanations of the patches that are in use.

    The chosen model is the most probable one after `_margin` is subtracted. The plausible matrices
    come from all the scored models, with a fixed seed.
    """
    linear = _LinearProblem(problem)
    models = _search(linear)
    log_probabilities = np.array([scored.log_probability for scored in models])
    total = np.logaddexp.reduce(log_probabilities)
    best = max(models, key=lambda scored: scored.log_probability - _margin(scored.model))

    random = np.random.default_rng(0)  # The same shot always gives the same result.
    counts = random.multinomial(_SAMPLE_COUNT, np.exp(log_probabilities - total) * (1 - 1e-9))
    drawn = [
        scored.draw(count, random) for scored, count in zip(models, counts, strict=True) if count
    ]
    return Evidence(
        model=best.model,
        scatter=float(linear.scatter * best.noise_scale),
        log_likelihood=float(total),
        plausible_matrices=linear.equation.matrix(np.vstack(drawn)),
    )
