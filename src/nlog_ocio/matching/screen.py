"""Decide which patches to leave out of the fit, and why."""

from dataclasses import replace

import numpy as np

from ..errors import NLogError
from ..science.curve import Floats
from .evidence import richest_model
from .fit import Problem, Solver
from .model import NONE, Model, Variation
from .sample import CLIPPED, COVERED, DOES_NOT_FIT, Patches

_MIN_PATCHES = 5
_MIN_SHARE_OF_PATCHES = 1 / 3
_MIN_PATCHES_FOR_LIGHTING = 14
# A patch does not fit if its CIEDE2000 is above this, and also this many times the median.
_OUTLIER_ERROR = 5.0
_OUTLIER_TIMES_MEDIAN = 5
# A channel that looks clipped is taken as clipped if it has under this share of its wanted light.
_CLIPPED_SHARE = 0.96
_CLIPPED_TIMES_MEDIAN = 2
_MIN_TYPICAL_ERROR = 0.8  # Keeps a flexible model from closing in on a few of the patches.
_MIN_LIGHT = 1e-6
_ROUNDS = 8


def without_faults(problem: Problem, faults: list[str | None]) -> Problem:
    """Return the problem without the faulty patches. Raise NLogError if too few remain.

    The arrays keep their length, and only `used` and `neutrals` change. If fewer than half of the
    neutrals remain, no patch counts as neutral.
    """
    used = np.array([fault is None for fault in faults])
    if used.sum() < max(_MIN_PATCHES, len(used) * _MIN_SHARE_OF_PATCHES):
        counts = ", ".join(
            f"{fault}: {faults.count(fault)}" for fault in sorted(set(filter(None, faults)))
        )
        raise NLogError(
            f"Only {used.sum()} of the chart's {len(used)} patches can be used ({counts}). "
            "Choose a frame in which the whole chart is visible and well exposed."
        )
    neutrals = problem.neutrals & used
    # When most of the greys are spoiled, the rest are too doubtful to set the white balance.
    if 2 * neutrals.sum() < problem.neutrals.sum():
        neutrals = np.zeros_like(neutrals)
    return replace(problem, used=used, neutrals=neutrals)


def _predict_ignoring_outliers(problem: Problem) -> Floats:
    """Return the patches as corrected by a fit in which those far out have almost no weight."""

    def weighting(residuals: Floats) -> Floats:
        errors = np.linalg.norm(residuals, axis=-1, keepdims=True)
        typical = max(float(np.median(errors[problem.used])), _MIN_TYPICAL_ERROR)
        weights = (1 + (errors / (2.5 * typical)) ** 2) ** -2 * 3 / typical**2
        return np.broadcast_to(weights, residuals.shape)

    models = [Model()]
    if problem.used.sum() >= _MIN_PATCHES_FOR_LIGHTING:
        # A stiff model goes first, because the richest one could bend to fit the outliers.
        richest = richest_model(problem)
        plane = Variation(1, richest.brightness.size)
        stiff = replace(
            richest,
            metamerism=0.0,
            brightness=plane,
            tint=NONE,
            flare=richest.flare._replace(degree=1),
        )
        models = [stiff, richest]
    parameters = None
    for model in models:
        solver = Solver(problem, model)
        parameters = solver.solve(weighting, parameters, _ROUNDS)
    assert parameters is not None
    return solver.predict(parameters)


def find_faults(problem: Problem, shot: Patches, reference: Patches | None) -> list[str | None]:
    """Return the reason for leaving out each patch, or None for a patch that can be used.

    A patch is called clipped or covered only if its own pixels show that. Otherwise a patch that
    disagrees with the others is only said not to fit.

    A fault in either shot counts. It raises NLogError if the faults that `read_patches` found
    already leave too few patches.
    """
    faults = list(shot.faults)
    looks_covered = shot.has_no_border
    clipped_in_reference = np.zeros_like(shot.looks_clipped)
    if reference is not None:
        faults = [own or other for own, other in zip(faults, reference.faults, strict=True)]
        looks_covered = looks_covered | reference.has_no_border
        clipped_in_reference = reference.looks_clipped
    problem = without_faults(problem, faults)

    suspects = looks_covered | (shot.looks_clipped | clipped_in_reference).any(axis=1)
    trusted = problem.used & ~suspects
    if trusted.sum() < max(_MIN_PATCHES, problem.used.sum() / 2):
        trusted = problem.used
    predicted = _predict_ignoring_outliers(replace(problem, used=trusted))
    errors = problem.errors(predicted)
    median = float(np.median(errors[trusted]))

    shares = np.maximum(predicted, _MIN_LIGHT) / np.maximum(problem.wanted, _MIN_LIGHT)
    lost_light = shot.looks_clipped & (shares < _CLIPPED_SHARE)
    lost_light |= clipped_in_reference & (1 / shares < _CLIPPED_SHARE)
    is_clipped = lost_light.any(axis=1) & (errors > _CLIPPED_TIMES_MEDIAN * median)
    is_outlier = errors > max(_OUTLIER_ERROR, _OUTLIER_TIMES_MEDIAN * median)
    for index in np.flatnonzero(problem.used):
        if is_clipped[index]:
            faults[index] = CLIPPED
        elif is_outlier[index]:
            faults[index] = COVERED if looks_covered[index] else DOES_NOT_FIT
    return faults
