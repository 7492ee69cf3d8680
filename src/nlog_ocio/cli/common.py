"""Options and output that several commands share."""

import argparse
import json
import sys
from collections.abc import Callable
from typing import TypeAlias

from ..errors import printable

# The object that `ArgumentParser.add_subparsers` returns. argparse gives its class no public name,
# so it is only named here, for the type checker.
Subparsers: TypeAlias = "argparse._SubParsersAction"

_PROGRESS_LINE_WIDTH = 78
_LANDMARK_LABELS = {"black": "black", "grey": "18% grey", "white": "90% white"}
# Channels that differ by less than this are printed as one neutral value.
_NEUTRAL_TOLERANCE = 2e-4
# science.curve has this constant too, but importing it would load numpy for `--help`.
_MAX_CODE_VALUE = 1023


def add_command(
    commands: Subparsers, name: str, summary: str, run: Callable[[argparse.Namespace], int]
) -> argparse.ArgumentParser:
    """Add a command, and return its parser.

    `summary` is its line in `--help`, in lower case and without a full stop. `run` receives the
    parsed options and returns the exit status.
    """
    description = summary[0].upper() + summary[1:] + "."
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=description
    )
    parser.set_defaults(run=run)
    return parser


def add_force(parser: argparse.ArgumentParser) -> None:
    """Add the `--force` option to a command that writes files."""
    parser.add_argument(
        "--force", action="store_true", help="also overwrite files that nlog-ocio did not generate"
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    """Add the `--json` option to a command that prints a report."""
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_cat(parser: argparse.ArgumentParser) -> None:
    """Add the `--cat` option that chooses the matrix from N-Gamut to ACES.

    A recipe's `--cat` is a different option, which chooses the white balance method.
    """
    parser.add_argument(
        "--cat",
        type=str.lower,
        choices=("cat02", "bradford"),
        default="cat02",
        help=(
            "choose the N-Log to ACES matrix, by the chromatic adaptation method that it uses "
            "(default: cat02). This is not a white balance."
        ),
    )


def print_json(value: object) -> None:
    """Print a value as indented JSON. Paths, and other values that JSON lacks, become strings."""
    print(json.dumps(value, indent=2, default=str))


def warn(message: str) -> None:
    """Print a warning on standard error, on one line."""
    print(f"nlog-ocio: warning: {printable(message)}", file=sys.stderr)


def progress(done: int, total: int, name: str) -> None:
    """Show which file is being worked on, if standard error is a terminal.

    Each call overwrites the same line, and the call in which `done` reaches `total` erases it.
    """
    if not sys.stderr.isatty():
        return
    line = ""
    if done < total:
        line = f"[{done + 1}/{total}] {name}"
    padded_line = line[:_PROGRESS_LINE_WIDTH].ljust(_PROGRESS_LINE_WIDTH)
    print(f"\r{padded_line}\r", end="", file=sys.stderr, flush=True)


def print_landmarks(landmarks: dict[str, list[float]], codes: bool = True) -> None:
    """Print the RGB values that a LUT gives for black, 18% grey and 90% white.

    A neutral colour is printed as one number. With `codes`, 10-bit code values follow.

    `landmarks` has the keys "black", "grey" and "white". A code value is the value times 1023.
    """
    for name, rgb in landmarks.items():
        channels = rgb
        if max(rgb) - min(rgb) < _NEUTRAL_TOLERANCE:
            channels = [rgb[1]]
        # Adding zero turns -0.0 into 0.0, so that "-0.0000" is never printed.
        values = " ".join(f"{round(value, 4) + 0.0:.4f}" for value in channels)
        line = f"  {_LANDMARK_LABELS[name]:<10} -> {values}"
        if codes:
            code_values = " ".join(f"{_MAX_CODE_VALUE * value:.0f}" for value in channels)
            line += f"  (code value {code_values})"
        print(line)
