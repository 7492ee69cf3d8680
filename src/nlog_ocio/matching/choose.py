"""Choose how much of a correction the patches bear out, and judge how far to trust it."""

from dataclasses import dataclass, replace

import numpy as np

from ..science import curve, difference
from ..science.curve import Floats
from .evidence import Evidence, richest_model
from .fit import Fitted, Problem, fit

# A matrix must leave at most this share of the error on left-out patches, and gain this much.
_MATRIX_ERROR_SHARE = 0.97
_MIN_MATRIX_GAIN = 0.03

# The rest are in CIEDE2000, on an evenly lit chart or on 18% grey, whichever is larger.
_CHART_TOLERANCE = 0.5  # A printed chart cannot show a smaller error than this.
_NOISE_TIMES_UNCERTAINTY = 2.5  # A change smaller than this many uncertainties is noise.
_MAX_CHANGE_AS_NOISE = 1.5
_MAX_UNCERTAINTY = 1.5
_HARM = 0.5  # A correction does harm if it leaves the picture this much worse than it was.
_MAX_RISK_OF_HARM = 0.02
_MAX_TEST_COLOURS = 48
_POOR_MEAN_ERROR = 4.0


@dataclass(frozen=True)
class Choice:
    """The correction that was chosen.

    Attributes:
        balanced: The best fit of exposure and white balance alone.
        best: The same, or a fit with a matrix if that is clearly better.
        is_needed: Whether the best fit changes the picture by more than noise.
        uncertainty: How far the best fit is expected to be from the truth, in CIEDE2000.
        errors: Each patch's CIEDE2000 after the correction, without the faults of the lighting.
        is_ambiguous: Whether the patches fail to separate the camera's error from the lighting.
    """

    balanced: Fitted
    best: Fitted
    is_needed: bool
    uncertainty: float
    errors: Floats
    is_ambiguous: bool

    @property
    def matrix(self) -> Floats:
        """The correction to write, in linear N-Gamut. It is the identity if none is needed."""
        return self.best.matrix if self.is_needed else np.eye(3)

    @property
    def is_poor(self) -> bool:
        """Whether even the best fit stays far from the wanted colours."""
        return self.best.mean_error > _POOR_MEAN_ERROR

    @property
    def mixes_channels(self) -> bool:
        """Whether the correction is more than exposure and white balance."""
        return self.is_needed and self.best.model.mix > 0


def _errors_if_true(problem: Problem, applied: Floats, true_matrices: Floats) -> Floats:
    """Return the error that `applied` would leave if each of `true_matrices` were the right one.

    The error is the mean CIEDE2000 on an evenly lit chart, or that on 18% grey if it is larger.

    `true_matrices` has shape (..., 3, 3), and the result has shape (...). A chart of more than
    `_MAX_TEST_COLOURS` patches is thinned out.
    """
    step = -(-len(problem.wanted) // _MAX_TEST_COLOURS)
    colours = np.vstack([problem.wanted[::step], curve.GREY * problem.white])
    results = colours @ (applied @ np.linalg.pinv(true_matrices)).swapaxes(-1, -2)
    errors = difference.ciede2000(problem.to_lab(results), problem.to_lab(colours))
    return np.maximum(errors[..., :-1].mean(axis=-1), errors[..., -1])


def _fit_both(problem: Problem, evidence: Evidence) -> tuple[Fitted, Fitted]:
    """Return the best fit without a matrix, and the best fit of all.

    The first is the better of gains in N-Gamut and gains in cone responses. The second is that same
    fit, unless there are enough patches for a matrix and it is clearly better.
    """
    # Metamerism is a real error that the LUT leaves in the picture, so it counts here.
    plain = replace(evidence.model, mix=0.0, metamerism=0.0)
    balanced = min(
        fit(problem, plain, evidence.scatter),
        fit(problem, replace(plain, in_cones=True), evidence.scatter),
        key=lambda fitted: fitted.mean_error,
    )
    mix = evidence.model.mix or richest_model(problem).mix
    if not mix:
        return balanced, balanced
    mixed = fit(problem, replace(plain, mix=mix), evidence.scatter)
    to_beat = min(balanced.mean_error * _MATRIX_ERROR_SHARE, balanced.mean_error - _MIN_MATRIX_GAIN)
    return balanced, mixed if mixed.mean_error < to_beat else balanced


def choose(problem: Problem, evidence: Evidence) -> Choice:
    """Fit the correction under the most probable lighting, and decide whether it is needed."""
    balanced, best = _fit_both(problem, evidence)
    errors_after = _errors_if_true(problem, best.matrix, evidence.plausible_matrices)
    errors_before = _errors_if_true(problem, np.eye(3), evidence.plausible_matrices)
    uncertainty = float(errors_after.mean())

    change = float(_errors_if_true(problem, np.eye(3), best.matrix))
    may_harm = np.mean(errors_after > errors_before + _HARM) > _MAX_RISK_OF_HARM
    is_doubtful = may_harm or change < _NOISE_TIMES_UNCERTAINTY * uncertainty
    # A small and doubtful change is noise. A large one is made, but the user is warned.
    is_needed = change > (_MAX_CHANGE_AS_NOISE if is_doubtful else _CHART_TOLERANCE)
    is_ambiguous = bool((is_needed and may_harm) or uncertainty > _MAX_UNCERTAINTY)

    errors = best.errors
    if not is_needed:
        uncorrected = problem.filmed @ np.linalg.inv(best.matrix).T
        errors = problem.errors(best.equation.predict(best.parameters, uncorrected))
    return Choice(balanced, best, is_needed, uncertainty, errors, is_ambiguous)
