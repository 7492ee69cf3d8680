"""Options and output that several commands share."""

import argparse
import copy
import json
import sys
from collections.abc import Callable
from typing import TypeAlias

from ..errors import printable

Subparsers: TypeAlias = "argparse._SubParsersAction"


def add_command(
    commands: Subparsers, name: str, summary: str, run: Callable[[argparse.Namespace], int]
) -> argparse.ArgumentParser:
    description = summary[0].upper() + summary[1:] + "."
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=description
    )
    parser.set_defaults(run=run)
    return parser


def keep_abbreviations(parser: argparse.ArgumentParser, flag: str, *spellings: str) -> None:
    """Released scripts may shorten a flag as far as they could then, whatever flags came since."""
    twin = copy.copy(parser._option_string_actions[flag])
    twin.option_strings, twin.help = spellings, argparse.SUPPRESS
    parser._add_action(twin)


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--force", action="store_true", help="overwrite files that nlog-ocio did not generate"
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_cat(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--cat",
        type=str.lower,
        choices=("cat02", "bradford"),
        default="cat02",
        help="how N-Log's D65 white is adapted to the ACES white (default: cat02)",
    )


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, default=str))


def warn(message: str) -> None:
    print(f"nlog-ocio: warning: {printable(message)}", file=sys.stderr)


def progress(done: int, total: int, name: str) -> None:
    """Count files on a terminal, on one line that is gone at the end."""
    if sys.stderr.isatty():
        line = f"[{done + 1}/{total}] {name}" if done < total else ""
        print(f"\r{line[:78]:<78}\r", end="", file=sys.stderr, flush=True)


def print_landmarks(landmarks: dict[str, list[float]], codes: bool = True) -> None:
    """Where black, grey and white land: one number if neutral, else three."""
    labels = {"black": "black", "grey": "18% grey", "white": "90% white"}
    for name, rgb in landmarks.items():
        channels = rgb[1:2] if max(rgb) - min(rgb) < 2e-4 else rgb
        values = " ".join(f"{round(value, 4) + 0.0:.4f}" for value in channels)
        code = " ".join(f"{1023 * value:.0f}" for value in channels)
        print(f"  {labels[name]:<10} -> {values}" + f"  (code {code})" * codes)
