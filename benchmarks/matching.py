"""Score `match` on random shots of a colour chart with glare, shadows and other faults.

Usage: python benchmarks/matching.py [--seed N] [--shots N] [--list]

The shots and their truth come from tests/spoiled_charts.py. Each is written as a still, and then
read, sampled and fitted by the code that `match` runs. The corners are given, and no LUT is baked.
"""

import argparse
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent / "tests"))
from spoiled_charts import FAULTS, HARM, write_spoiled_shot

from nlog_ocio import NLogError, Recipe
from nlog_ocio.footage.source import ReadOptions
from nlog_ocio.matching import advice, published, shots, solve


@dataclass
class Score:
    """The outcome of one shot. Errors are in CIEDE2000."""

    number: int
    faults: list[str]
    error_before: float
    error_after: float
    warnings: list[str]
    was_refused: bool

    @property
    def is_harmed(self) -> bool:
        return self.error_after > self.error_before + HARM


def correct(path: Path, corners: shots.Corners) -> tuple[np.ndarray, list[str]]:
    """Return the correction that `match` would write, and its warnings about the shot."""
    request = shots.ShotRequest(shots.one_input(path), Recipe(), ReadOptions(), None, corners)
    shot = shots.read_shot(request, None)
    solution = solve.to_published(shot)
    return solution.choice.matrix, advice.all_warnings(shot, solution, published.patch_names())


def score(folder: Path, seed: int, number: int) -> Score:
    """Make one shot, correct it, and compare the correction with the truth."""
    spoiled = write_spoiled_shot(folder / "shot.tif", seed, number)
    before = spoiled.true_error(np.eye(3))
    try:
        matrix, warnings = correct(spoiled.path, spoiled.corners)
    except NLogError as error:
        return Score(number, spoiled.faults, before, before, [str(error)], was_refused=True)
    return Score(number, spoiled.faults, before, spoiled.true_error(matrix), warnings, False)


def print_row(label: str, scores: list[Score]) -> None:
    """Print the figures for one group of shots. A refused shot counts as not corrected."""
    if not scores:
        return
    warned = sum(bool(each.warnings) for each in scores)
    harmed = sum(each.is_harmed for each in scores)
    silently_harmed = sum(each.is_harmed and not each.warnings for each in scores)
    refused = sum(each.was_refused for each in scores)
    before = np.percentile([each.error_before for each in scores], [50, 95])
    after = np.percentile([each.error_after for each in scores], [50, 95])
    print(
        f"| {label} | {len(scores)} | {warned} ({warned / len(scores):.1%}) | {refused} | {harmed} "
        f"| {silently_harmed} | {before[0]:.2f}, {before[1]:.2f} | {after[0]:.2f}, {after[1]:.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Score match on random shots of a colour chart.")
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--shots", type=int, default=300)
    parser.add_argument("--list", action="store_true", help="also print each shot's outcome")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scores = [score(Path(folder), args.seed, number) for number in range(args.shots)]

    if args.list:
        print(*scores, sep="\n")
    print(
        "| Shots | Count | Warned | Refused | Made worse | Worse with no warning "
        "| Uncorrected: median, 95% | Corrected: median, 95% |"
    )
    print("|---" * 8 + "|")
    print_row("all", scores)
    print_row("clean", [each for each in scores if not each.faults])
    for fault in FAULTS:
        print_row(fault, [each for each in scores if fault in each.faults])


if __name__ == "__main__":
    main()
