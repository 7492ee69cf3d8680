"""Fit one model of what lies between a shot's patches and their wanted colours.

    wanted = (matrix x shot - flare) / light, where the light varies over the chart

It is fitted for the least mean CIEDE2000, once on all patches and once without each. scipy would
take seconds over those hundreds of fits, so they are solved side by side, by Gauss-Newton steps.
"""

from dataclasses import dataclass

import numpy as np

from ..science import colorimetry, derivation, perceptual, tone, white_balance
from ..science.curve import Floats

_FOLDS = 24  # A larger chart leaves out several patches at a time.
_ROUNDS, _NUDGE, _LONGEST_STEP = 14, 1e-5, 0.5
_SMOOTH = 0.5  # CIEDE2000. Smaller errors count by their squares.
_STIFFNESS = 1.0  # Draws what the patches do not settle towards no change.
_ROWS, _COLUMNS = np.nonzero(~np.eye(3, dtype=bool))  # Of the six mixes.
_FLARE_UNIT = 0.1

# The named parts of the parameter vector.
GAINS = slice(0, 3)  # The logarithm of each channel's gain.
MIX = slice(3, 9)  # The matrix's six entries off the diagonal.
LIGHT = slice(9, 14)  # A polynomial for the logarithm of the light across the chart.
FLARE = slice(14, 15)  # Added light, in units of _FLARE_UNIT.
_PARAMETER_COUNT = 15
_LIGHT_TERMS_BY_ORDER = (0, 2, 5)


def _lab(linear: Floats) -> Floats:
    xyz = linear @ colorimetry.to_xyz(colorimetry.N_GAMUT).T
    return perceptual.lab(xyz.reshape(-1, 3).T).T.reshape(linear.shape)


def differences(first: Floats, second: Floats) -> Floats:
    """CIEDE2000 between scene colours, with a reflectance of 1 as white."""
    return derivation.colour_science().delta_E(_lab(first), _lab(second), method="CIE 2000")


@dataclass(frozen=True)
class Model:
    mixes: bool = False  # A whole matrix, or else only gains.
    in_cones: bool = False  # Gains on CAT02's cones, or else on N-Gamut's channels.
    slope: int = 0  # The order of the light's change over the chart.
    flare: bool = False


@dataclass(frozen=True)
class Problem:
    shot: Floats  # (count, 3), in linear N-Gamut.
    wanted: Floats
    positions: Floats  # (count, 2), from the chart's middle.
    used: np.ndarray
    greys: np.ndarray | None  # Which patches say what must come out neutral, if any.


@dataclass(frozen=True)
class Fitted:
    model: Model
    matrix: Floats
    light: Floats  # On each patch, relative to the chart's middle.
    flare: float  # As a reflectance.
    predicted: Floats  # Each patch by a fit that did not see it, with light and flare taken out.
    errors: Floats  # Of those.
    mean: float  # Over the patches in use.

    @property
    def uneven_stops(self) -> float:
        return float(np.ptp(np.log2(self.light)))


class _Solver:
    """The parameters are the logarithms of three gains, six mixes, five of light, and flare."""

    def __init__(self, problem: Problem, model: Model) -> None:
        self.shot, self.wanted, used = problem.shot, problem.wanted, problem.used
        count = int(used.sum())
        self.fold = np.where(used, (np.cumsum(used) - 1) % _FOLDS, min(count, _FOLDS))
        # The last fit leaves nothing out.
        self.seen = used & (self.fold != np.arange(min(count, _FOLDS) + 1)[:, None])
        self.seen[-1] = used
        cones = white_balance.cone_matrix("cat02") @ colorimetry.to_xyz(colorimetry.N_GAMUT)
        self.basis = cones if model.in_cones else np.eye(3)
        u, v = problem.positions.T
        self.terms = np.array([u, v, u * u, v * v, u * v])
        self.white = np.ones(3) if problem.greys is not None else self.wanted[used].mean(axis=0)
        self.white = self.white / (self.white @ tone.luminance_weights())

        anchors = self.seen
        if problem.greys is not None:
            has_greys = (self.seen & problem.greys).any(axis=1, keepdims=True)
            anchors = np.where(has_greys, self.seen & problem.greys, self.seen)
            anchors = anchors / (self.wanted @ tone.luminance_weights())  # Each has an equal say.
        sums = (
            np.maximum(anchors @ (each @ self.basis.T), 1e-12) for each in (self.wanted, self.shot)
        )
        self.start = np.log(np.divide(*sums))
        # Where greys are to stay grey, they set the balance, and only exposure is left to fit.
        parameters = np.eye(_PARAMETER_COUNT)
        gains = parameters[GAINS]
        if problem.greys is not None:
            gains = gains.sum(axis=0, keepdims=True)
        free = [gains]
        if model.mixes:
            free.append(parameters[MIX])
        free.append(parameters[LIGHT][: _LIGHT_TERMS_BY_ORDER[model.slope]])
        if model.flare:
            free.append(parameters[FLARE])
        self.free = np.vstack(free)
        self.stiffness = np.full(len(self.free), _STIFFNESS)
        self.stiffness[: len(gains)] *= 1e-6

    def parts(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """From (folds, tries, free) values: matrices, light on each patch, and flare."""
        full = values @ self.free
        gains = np.exp(full[..., GAINS] + self.start[:, None])
        mix = np.zeros((*full.shape[:2], 3, 3))
        mix[..., _ROWS, _COLUMNS] = full[..., MIX]
        mix += np.eye(3) * (1 - mix.sum(axis=-1, keepdims=True))  # Each row sums to 1.
        matrix = mix @ np.linalg.inv(self.basis) @ (gains[..., None] * self.basis)
        return matrix, np.exp(full[..., LIGHT] @ self.terms), _FLARE_UNIT * full[..., FLARE.start]

    def predict(self, values: Floats) -> Floats:
        matrix, light, flare = self.parts(values)
        return (self.shot @ matrix.swapaxes(-1, -2) - flare[..., None, None] * self.white) / light[
            ..., None
        ]

    def solve(self, outliers: bool) -> Floats:
        goal = _lab(self.wanted)
        axes = perceptual.ciede2000_axes(goal.T).transpose(2, 1, 0)
        values = np.zeros((len(self.seen), len(self.free)))
        tries = np.vstack([np.zeros(len(self.free)), _NUDGE * np.eye(len(self.free))])
        for done in range(_ROUNDS):
            misses = ((_lab(self.predict(values[:, None] + tries)) - goal)[..., None, :] @ axes)[
                ..., 0, :
            ]
            slopes = (misses[:, 1:] - misses[:, :1]) / _NUDGE
            sizes = np.sqrt((misses[:, 0] ** 2).sum(axis=-1) + _SMOOTH**2)
            weights = self.seen / sizes
            if outliers and done > _ROUNDS // 3:
                weights /= 1 + (sizes / (3 * np.median(sizes, axis=1, keepdims=True))) ** 2
            weighted = (slopes * weights[:, None, :, None]).reshape(*slopes.shape[:2], -1)
            normal = weighted @ slopes.reshape(weighted.shape).swapaxes(1, 2) + np.diag(
                self.stiffness
            )
            pull = (
                weighted @ misses[:, 0].reshape(len(values), -1, 1)
                + (self.stiffness * values)[..., None]
            )
            step = np.linalg.solve(normal, pull)[..., 0]
            values -= step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            if not outliers and np.abs(step).max() < 1e-4:
                break
        return values[:, None]


def fit(problem: Problem, model: Model, outliers: bool = False) -> Fitted:
    """With `outliers`, patches that are far out have next to no say."""
    solver = _Solver(problem, model)
    values = solver.solve(outliers)
    predicted = solver.predict(values)[solver.fold, 0, np.arange(len(problem.shot))]
    matrix, light, flare = (each[-1, 0] for each in solver.parts(values))
    errors = differences(predicted, problem.wanted)
    return Fitted(
        model, matrix, light, float(flare), predicted, errors, float(errors[problem.used].mean())
    )
