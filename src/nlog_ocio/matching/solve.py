"""A shot's correction, to the published chart or to another shot, and what to warn of."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import NLogError
from ..science import tone
from ..science.curve import Floats
from . import published
from .choose import Choice, choose
from .fit import Problem
from .shots import Shot

_MUCH_UNEVEN, _MUCH_FLARE = 0.3, 0.01  # Stops across the chart, and a reflectance.
_POOR, _NO_MATCH = 4.0, 10.0  # Mean CIEDE2000.
_OLDER_EDITION = 0.95  # Is taken where it leaves less than this share of the newer one's error.
_BRIGHTEST = 0.9  # A reference is judged as if its lightest patch were the ColorChecker's white.


@dataclass(frozen=True)
class Solution:
    target: str
    choice: Choice
    wanted: Floats
    scale: float = 1.0  # Of both shot and wanted, at which errors were judged.


def to_published(shot: Shot) -> Solution:
    patches, greys = shot.patches, np.zeros(len(shot.patches.colours), bool)
    greys[published.NEUTRAL_PATCHES] = True
    tops, solutions = (patches.at_top, np.zeros_like(patches.at_top)), []
    for edition, wanted in published.editions().items():
        problem = Problem(patches.colours, wanted, shot.grid.positions, np.ones_like(greys), greys)
        solutions.append(Solution(edition, choose(problem, patches.faults, tops), wanted))
    newer, older = solutions
    both = newer.choice.used & older.choice.used
    errors = [each.choice.delivered.errors[both].mean() for each in solutions]
    return older if errors[1] < _OLDER_EDITION * errors[0] else newer


def to_reference(shot: Shot, reference: Shot, name: Path) -> Solution:
    ours, theirs = shot.patches, reference.patches
    faults = [own or other for own, other in zip(ours.faults, theirs.faults, strict=True)]
    scale = _BRIGHTEST / max(float((theirs.colours @ tone.luminance_weights()).max()), 1e-9)
    every = np.ones(len(faults), bool)
    problem = Problem(
        scale * ours.colours, scale * theirs.colours, shot.grid.positions, every, None
    )
    choice = choose(problem, faults, (ours.at_top, theirs.at_top))
    return Solution(f"{name.name}, in {reference.space.name}", choice, theirs.colours, scale)


def solution_warnings(solution: Solution, labels: list[str], between: bool) -> list[str]:
    choice, fitted = solution.choice, solution.choice.delivered
    if fitted.mean > _NO_MATCH:
        raise NLogError(
            f"its patches stay {fitted.mean:.0f} CIEDE2000 from the wanted ones, so it is "
            "not the same chart; check --corners, --grid and --from"
        )
    left = [f"{name} ({fault})" for name, fault in zip(labels, choice.faults, strict=True) if fault]
    uneven = fitted.uneven_stops
    other = ", beside the reference's" * between
    notes = {
        f"These patches were left out: {', '.join(left)}.": left,
        f"The light on the chart is uneven, by {uneven:.1f} stops{other}. That was kept out of "
        "the correction, whose exposure is for the chart's middle.": (uneven > _MUCH_UNEVEN),
        f"Flare moves the chart's black by {fitted.flare:+.1%} of white{other}. That was kept "
        "out of the correction; shade the lens, or tilt the chart.": abs(fitted.flare)
        > _MUCH_FLARE,
        f"A mean of {fitted.mean:.1f} CIEDE2000 remains, which is poor. Check the sheet, "
        "--from and --range.": fitted.mean > _POOR,
    }
    return [text for text, applies in notes.items() if applies]
