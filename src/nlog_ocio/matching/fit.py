"""Fit one model to a chart's patches by Gauss-Newton steps.

One match needs hundreds of small fits, because each patch is also predicted by a fit that did not
see it. scipy would take seconds over those, so they are solved side by side here.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..science import colorimetry, difference, perceptual, tone
from ..science.curve import Floats
from .model import PARAMETER_COUNT, ChartEquation, Layout, Model, gain_basis

_MAX_FOLDS = 24  # On a larger chart, each fit leaves out several patches.
_MAX_ROUNDS = 14
_FOLD_ROUNDS = 8
_DERIVATIVE_STEP = 2e-4  # Large enough for a view, which OCIO evaluates in float32.
_MAX_STEP = 0.5
_CONVERGED_STEP = 2e-4
_QUADRATIC_BELOW = 0.5  # In CIEDE2000. Smaller errors count by their squares.
# A tint on a neutral patch counts this many times over, so that greys come out grey.
_NEUTRAL_EMPHASIS = 3.0
_COLOUR_AXES = slice(1, 3)  # Of a residual, whose first axis is lightness.

# Turns residuals of shape (..., patches, 3) into their weights, which are inverse variances.
Weighting = Callable[[Floats], Floats]


def scene_lab(linear: Floats) -> Floats:
    """Return CIELAB of linear N-Gamut colours, shape (..., 3), with reflectance 1 as white."""
    return difference.xyz_to_lab(linear @ colorimetry.to_xyz(colorimetry.N_GAMUT).T)


def differences(first: Floats, second: Floats) -> Floats:
    """Return CIEDE2000 between linear N-Gamut colours, with reflectance 1 as white."""
    return difference.ciede2000(scene_lab(first), scene_lab(second))


@dataclass(frozen=True)
class Problem:
    """A chart's filmed and wanted colours. Colours are linear N-Gamut, shape (patches, 3).

    Attributes:
        filmed: The colours in the shot.
        wanted: The colours that they should become.
        wanted_lab: How the wanted colours look, as CIELAB.
        noise: The standard error of each filmed channel, as a share of its value.
        layout: Where the patches are, and what else is known about them.
        used: Which patches are fitted.
        neutrals: Which patches must come out as the wanted grey.
        to_lab: How a scene colour looks, as CIELAB.
        is_through_view: Whether `to_lab` goes through a view, to meet a finished picture.
    """

    filmed: Floats
    wanted: Floats
    wanted_lab: Floats
    noise: Floats
    layout: Layout
    used: np.ndarray
    neutrals: np.ndarray
    to_lab: Callable[[Floats], Floats] = scene_lab
    is_through_view: bool = False

    @cached_property
    def white(self) -> Floats:
        """The colour of the wanted light, with a luminance of 1.

        It is the median colour of the grey row, or on an unknown chart of all the patches in use.
        """
        patches = self.layout.grey_row if self.layout.is_colorchecker else self.used
        colours = np.maximum(self.wanted[patches], 1e-12)
        colour = np.median(colours / colours.sum(axis=1, keepdims=True), axis=0)
        return colour / (colour @ tone.luminance_weights())

    @cached_property
    def _axes(self) -> Floats:
        """For each patch, the matrix from a CIELAB difference to its three CIEDE2000 components."""
        return perceptual.ciede2000_axes(self.wanted_lab.T).transpose(2, 1, 0)

    def residuals(self, colours: Floats) -> Floats:
        """Return each colour's error in lightness, chroma and hue. Its length is CIEDE2000.

        The length is a linear approximation around the wanted colour. `errors` is exact.
        """
        return ((self.to_lab(colours) - self.wanted_lab)[..., None, :] @ self._axes)[..., 0, :]

    def errors(self, colours: Floats) -> Floats:
        """Return each colour's exact CIEDE2000 from its wanted colour."""
        return difference.ciede2000(self.to_lab(colours), self.wanted_lab)

    def axis_scales(self, neutral_scale: float) -> Floats:
        """Return ones of shape (patches, 3), with `neutral_scale` for the neutrals' colour."""
        scales = np.ones(self.wanted.shape)
        scales[self.neutrals, _COLOUR_AXES] = neutral_scale
        return scales


class Solver:
    """Finds the parameters of one model for one problem.

    `free` holds the indices of the parameters that the model fits. The others stay at zero.
    """

    def __init__(self, problem: Problem, model: Model) -> None:
        self.problem = problem
        spreads = model.spreads()
        self.free = np.flatnonzero(spreads)
        self.prior_precision = spreads[self.free] ** -2.0
        basis = gain_basis(model)
        wanted = np.maximum(problem.wanted[problem.used] @ basis.T, 1e-12)
        filmed = np.maximum(problem.filmed[problem.used] @ basis.T, 1e-12)
        first_gains = np.median(wanted / filmed, axis=0)
        self.equation = ChartEquation(problem.layout, problem.white, first_gains, basis)

    def predict(self, parameters: Floats) -> Floats:
        """Return the patches corrected and as if evenly lit, shape (..., patches, 3)."""
        return self.equation.predict(parameters, self.problem.filmed)

    def linearise(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Return the residuals, (patches, 3), and their derivatives, (free, patches * 3)."""
        nudges = np.zeros((len(self.free) + 1, PARAMETER_COUNT))
        nudges[1:, self.free] = _DERIVATIVE_STEP * np.eye(len(self.free))
        residuals = self.problem.residuals(self.predict(parameters + nudges))
        derivatives = (residuals[1:] - residuals[0]) / _DERIVATIVE_STEP
        return residuals[0], derivatives.reshape(len(self.free), -1)

    def step(
        self, parameters: Floats, residuals: Floats, derivatives: Floats, weights: Floats
    ) -> Floats:
        """Return the parameters after one Gauss-Newton step. Leading axes are separate fits."""
        fits = parameters.shape[:-1]
        weighted = derivatives * weights.reshape(*fits, 1, -1)
        curvature = weighted @ derivatives.T + np.diag(self.prior_precision)
        gradient = weighted @ residuals.reshape(*fits, -1, 1)
        gradient += (self.prior_precision * parameters[..., self.free])[..., None]
        step = np.linalg.solve(curvature, gradient)[..., 0]
        step /= np.maximum(np.abs(step).max(axis=-1, keepdims=True) / _MAX_STEP, 1)
        stepped = parameters.copy()
        stepped[..., self.free] -= step
        return stepped

    def solve(
        self, weighting: Weighting, start: Floats | None = None, rounds: int = _MAX_ROUNDS
    ) -> Floats:
        """Return the parameters that best fit the patches in use.

        The search begins at `start`, or at zero. After `rounds` steps it returns what it has, even
        if it has not converged.
        """
        parameters: Floats = np.zeros(PARAMETER_COUNT)
        if start is not None:
            parameters[self.free] = start[self.free]
        for _ in range(rounds):
            residuals, derivatives = self.linearise(parameters)
            weights = weighting(residuals) * self.problem.used[:, None]
            previous = parameters
            parameters = self.step(parameters, residuals, derivatives, weights)
            if np.abs(parameters - previous).max() < _CONVERGED_STEP:
                break
        return parameters

    def predict_left_out(self, parameters: Floats, weighting: Weighting) -> Floats:
        """Predict each patch from a fit that leaves it out, starting from the full fit.

        The result is linear N-Gamut, shape (patches, 3). A patch that is not in use is predicted by
        the full fit. With more than `_MAX_FOLDS` patches, each fit leaves out several.
        """
        used = self.problem.used
        fold_count = min(int(used.sum()), _MAX_FOLDS)
        fold_of_patch = (np.cumsum(used) - 1) % fold_count
        seen = used & (fold_of_patch != np.arange(fold_count)[:, None])
        # The folds end close to the full fit, so they can all use its derivatives.
        _, derivatives = self.linearise(parameters)
        folds = np.tile(parameters, (fold_count, 1))
        for _ in range(_FOLD_ROUNDS):
            residuals = self.problem.residuals(self.predict(folds))
            folds = self.step(folds, residuals, derivatives, weighting(residuals) * seen[..., None])
        predicted = self.predict(folds)[fold_of_patch, np.arange(len(used))]
        return np.where(used[:, None], predicted, self.predict(parameters))


@dataclass(frozen=True)
class Fitted:
    """A model with its fitted parameters.

    `errors` holds each patch's CIEDE2000 as predicted by a fit that did not see it, with uneven
    light and flare taken out. `mean_error` is their mean over the patches in use.
    """

    model: Model
    equation: ChartEquation
    parameters: Floats
    errors: Floats
    mean_error: float

    @property
    def matrix(self) -> Floats:
        """The correction, in linear N-Gamut."""
        return self.equation.matrix(self.parameters)


def fit(problem: Problem, model: Model, scatter: float) -> Fitted:
    """Fit the model for the least mean CIEDE2000.

    `scatter` is the standard deviation of a residual on one axis. It sets how far the patches
    outweigh what the model expects of its parameters.
    """
    emphasis = problem.axis_scales(_NEUTRAL_EMPHASIS)
    typical_error = np.hypot(np.sqrt(3) * scatter, _QUADRATIC_BELOW)

    def weighting(residuals: Floats) -> Floats:
        errors = np.linalg.norm(emphasis * residuals, axis=-1, keepdims=True)
        return (emphasis / scatter) ** 2 * typical_error / np.hypot(errors, _QUADRATIC_BELOW)

    solver = Solver(problem, model)
    parameters = solver.solve(weighting)
    errors = problem.errors(solver.predict_left_out(parameters, weighting))
    return Fitted(model, solver.equation, parameters, errors, float(errors[problem.used].mean()))
