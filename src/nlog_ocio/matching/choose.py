"""Which patches to trust, and how much of a correction they bear out."""

from dataclasses import dataclass, replace

import numpy as np

from ..errors import NLogError
from .fit import Fitted, Model, Problem, fit
from .sample import CLIPPED, COVERED

_LEAST_USED, _LEAST_FOR_MORE = 5, 10  # Patches: for a balance, and for anything more.
_FAR_OUT, _TIMES_THE_MEDIAN = 5.0, 5  # An error past both is something in front of the patch.
_DIMMED = 0.96  # Of its wanted light, under which the frame's brightest patch is clipped.
# What share of the left-out error must remain, at most, for each addition to be kept.
_FOR_LIGHT, _FOR_MATRIX = 0.8, 0.97
_LEAST_GAIN = 0.03  # CIEDE2000.


@dataclass(frozen=True)
class Choice:
    balanced: Fitted  # Exposure and white balance alone.
    delivered: Fitted
    faults: list[str | None]
    used: np.ndarray


def _helps(more: Fitted, less: Fitted, share: float) -> bool:
    return more.mean < min(less.mean * share, less.mean - _LEAST_GAIN)


def _with_faults(problem: Problem, faults: list[str | None]) -> Problem:
    used = np.array([fault is None for fault in faults])
    if used.sum() < max(_LEAST_USED, len(used) / 3):
        why = " or ".join(sorted({fault for fault in faults if fault}))
        raise NLogError(
            f"only {used.sum()} of the chart's {len(used)} patches can be used; the rest are {why}"
        )
    return replace(problem, used=used)


def _screened(
    problem: Problem, faults: list[str | None], tops: tuple[np.ndarray, np.ndarray]
) -> list[str | None]:
    """With the faults that only the other patches show. `tops` are the shot's and the wanted."""
    problem = _with_faults(problem, faults)
    sure = problem.used & ~(tops[0] | tops[1]).any(axis=1)
    sure = sure if sure.sum() >= _LEAST_USED else problem.used
    is_rich = sure.sum() >= _LEAST_FOR_MORE + 4
    model = Model(mixes=True, slope=1, flare=True) if is_rich else Model()
    rough = fit(replace(problem, used=sure, greys=None), model, outliers=True)
    usual = float(np.median(rough.errors[sure]))
    far = rough.errors > max(_FAR_OUT, _TIMES_THE_MEDIAN * usual)
    ratios = np.maximum(rough.predicted, 1e-6) / np.maximum(problem.wanted, 1e-6)
    dimmed = (tops[0] & (ratios < _DIMMED)) | (tops[1] & (ratios > 1 / _DIMMED))
    clipped = dimmed.any(axis=1) & (rough.errors > 2 * usual)
    found = zip(faults, clipped, far, strict=True)
    return [fault or (CLIPPED if cut else COVERED if out else None) for fault, cut, out in found]


def _with_light(problem: Problem, model: Model) -> Fitted:
    """The model, with as much of uneven light and flare as clearly helps."""
    best = fit(problem, model)
    for more in ({"slope": 1}, {"flare": True}, {"slope": 1}, {"slope": 2}):
        if (wider := replace(best.model, **more)) != best.model and _helps(
            tried := fit(problem, wider), best, _FOR_LIGHT
        ):
            best = tried
    return best


def choose(
    problem: Problem, faults: list[str | None], tops: tuple[np.ndarray, np.ndarray]
) -> Choice:
    faults = _screened(problem, faults, tops)
    problem = _with_faults(problem, faults)
    is_rich = problem.used.sum() >= _LEAST_FOR_MORE
    # Light and flare are judged beside a matrix, so that they do not stand in for one.
    mixed = _with_light(problem, Model(mixes=True)) if is_rich else None
    plain = replace(mixed.model, mixes=False) if mixed else Model()
    balances = (fit(problem, replace(plain, in_cones=each)) for each in (False, True))
    balanced = min(balances, key=lambda each: each.mean)
    delivered = mixed if mixed and _helps(mixed, balanced, _FOR_MATRIX) else balanced
    return Choice(balanced, delivered, faults, problem.used)
