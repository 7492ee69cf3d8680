"""The command line of `nlog-ocio inspect`."""

import argparse
import os
from typing import TYPE_CHECKING

from ..errors import printable
from . import inspect_report
from .common import Subparsers, add_command, add_json, print_json, warn
from .footage_flags import INPUT_HELP, ErrorReporter, add_reading_flags, parse_point, warn_once

if TYPE_CHECKING:
    from ..commands.inspect import Inspection


def register(commands: Subparsers) -> None:
    """Add the `inspect` command and its options."""
    summary = "report the colour space, range and exposure of footage"
    parser = add_command(commands, "inspect", summary, run)
    parser.add_argument("inputs", nargs="+", metavar="INPUT", help=INPUT_HELP)
    parser.add_argument(
        "--at",
        type=parse_point,
        metavar="X,Y",
        help="read a grey card at this point, in pixels from the top left or in fractions of the "
        "picture, such as 0.5,0.5",
    )
    parser.add_argument(
        "--frame",
        type=int,
        metavar="N",
        help="measure only this frame. A clip's frames count from 1 (default: up to 8 frames)",
    )
    parser.add_argument(
        "--from",
        dest="source",
        metavar="SPACE",
        help="the footage's colour space (default: the one that the file states, or N-Log)",
    )
    add_json(parser)
    add_reading_flags(parser)


def _print_as_json(inspections: list["Inspection"], typed_inputs: list[str]) -> None:
    """Print a list if what was typed could name several inputs, and otherwise one object.

    If a single input was refused, nothing is printed.
    """
    from dataclasses import asdict

    from ..footage.reading.inputs import has_wildcards

    first = typed_inputs[0]
    if len(typed_inputs) > 1 or os.path.isdir(first) or has_wildcards(first):
        print_json([asdict(inspection) for inspection in inspections])
    elif inspections:
        print_json(asdict(inspections[0]))


def _print_warnings(inspections: list["Inspection"]) -> None:
    """Print each warning once, including the grey card's, after the inputs that it is about."""
    warnings = []
    for inspection in inspections:
        notes = list(inspection.notes)
        if inspection.patch:
            notes += inspection.patch.notes
        warnings += [(inspection.path, note) for note in notes]
    warn_once(warnings)


def run(args: argparse.Namespace) -> int:
    """Inspect the inputs, print the report and return the exit status.

    One input gets the details, and several get a table. The status is 2 if any input was refused or
    is cut short, and otherwise 0.
    """
    from ..commands.inspect import inspect

    errors = ErrorReporter()
    skipped: list[str] = []
    inspections = inspect(
        args.inputs,
        at=args.at,
        frame=args.frame,
        source=args.source,
        range=args.range,
        matrix=args.matrix,
        on_error=errors,
        on_skip=skipped.append,
    )

    if args.json:
        _print_as_json(inspections, args.inputs)
    elif len(inspections) > 1:
        inspect_report.print_table(inspections)
    elif inspections:
        inspect_report.print_details(inspections[0])
    for message in skipped:
        if args.json:
            # Standard output must hold nothing but the JSON.
            warn(message)
        else:
            print(printable(message))
    _print_warnings(inspections)

    if any(inspection.cut_short for inspection in inspections):
        return 2
    return errors.status
