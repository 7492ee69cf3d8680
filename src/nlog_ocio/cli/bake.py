"""The options and the report of `nlog-ocio bake`."""

import argparse
from typing import TYPE_CHECKING, Any

from .common import Subparsers, add_command, add_force, add_json, print_json, print_landmarks, warn
from .recipe_flags import (
    add_recipe_flags,
    exposures_from_args,
    recipe_from_args,
    warn_about_recipe_flags,
    warn_about_unused_clip_level,
)

if TYPE_CHECKING:
    from ..baking.measure import Measurement
    from ..commands.bake import Baked

OUT_HELP = "the LUT file to write: .cube, .spi1d, .spi3d, .3dl, .csp or .clf"


def register(commands: Subparsers) -> None:
    """Add the `bake` command and its options."""
    parser = add_command(commands, "bake", "write a LUT and report its error", run)
    parser.epilog = (
        "With no options, the LUT converts N-Log to Rec.709 through the ACES 2.0 view. "
        'Run "nlog-ocio list" to see all colour spaces, displays and views.'
    )
    parser.add_argument("out", metavar="OUT", help=OUT_HELP)
    add_recipe_flags(parser)
    add_table_flags(parser)
    parser.add_argument(
        "--quiet",
        action="store_true",
        help="do not measure the LUT's error, and print only warnings",
    )
    add_json(parser)
    add_force(parser)


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    """Add the options for a LUT's size and form, which `match` shares."""
    group = parser.add_argument_group("size and form of the LUT")
    group.add_argument(
        "--size",
        type=int,
        metavar="N",
        help="the size of the LUT: N x N x N points for a 3D LUT (default: 33, at most 129), or N "
        "entries for a 1D LUT (default: four for each code value, at most 65536)",
    )
    group.add_argument(
        "--3d",
        dest="always_3d",
        action="store_true",
        help="write a 3D LUT even if a 1D LUT is enough",
    )
    group.add_argument(
        "--no-fit",
        dest="fit",
        action="store_false",
        help="do not fit the 3D LUT (fitting adjusts its points to reduce the error between them). "
        "This is faster, but less accurate",
    )


def run(args: argparse.Namespace) -> int:
    """Bake one LUT, or one for each exposure, and print the warnings and the report.

    `--quiet` skips the measurement and the text report, but not the JSON. The JSON is a list for
    several exposures, and otherwise one object. The exit status is 0.
    """
    from ..commands.bake import bake, bake_set

    recipe = recipe_from_args(args, allow_set=True)
    exposures = exposures_from_args(args)
    is_set = len(exposures) > 1

    if is_set:
        results = bake_set(args.out, exposures, recipe, force=args.force, measure=not args.quiet)
    else:
        results = [bake(args.out, recipe, force=args.force, measure=not args.quiet)]

    warn_about_recipe_flags(args)
    warn_about_unused_clip_level(recipe)
    _print_warnings(results)
    if args.json:
        reports = [as_json(baked) for baked in results]
        print_json(reports if is_set else reports[0])
    elif not args.quiet:
        for baked in results:
            print_report(baked)
    return 0


def as_json(baked: "Baked") -> dict[str, Any]:
    """Return the report on a LUT as one JSON object, with the measurement's fields at the top.

    Those fields are absent if the LUT was not measured.
    """
    from dataclasses import asdict

    fields = asdict(baked)
    measurement = fields.pop("measurement")
    return fields | (measurement or {})


def print_report(baked: "Baked") -> None:
    """Print what was written and, if it was measured, its error."""
    print(f"Wrote {baked.path} ({_describe_form(baked)})")
    print(f"  {baked.source} -> {baked.output}")
    if baked.measurement is not None:
        _print_measurement(baked.measurement)


def _print_warnings(results: list["Baked"]) -> None:
    """Print each warning once, after the names of the LUTs that it concerns."""
    notes = [note for baked in results for note in baked.notes]
    for note in dict.fromkeys(notes):
        paths = [str(baked.path) for baked in results if note in baked.notes]
        warn(f"{', '.join(paths)}: {note}")


def _describe_form(baked: "Baked") -> str:
    if baked.kind == "exact":
        return "exact: matrices and curves"
    if baked.kind == "1D":
        return f"1D LUT, {baked.size} entries"
    method = "fitted" if baked.fitted else "sampled"
    return f"3D LUT, {baked.size} points a side, {method}"


def _print_measurement(measurement: "Measurement") -> None:
    """Print the table of errors, and then what the LUT gives for black, grey and white.

    For a false colour LUT, only the share of colours in the right band is printed.
    """
    from ..baking.measure import METRICS, RIGHT_BAND

    metric = measurement.error.metric
    rows = [
        ("Rec.709 colours, -4 to +3 stops", measurement.error),
        ("Anywhere in the input", measurement.error_anywhere),
    ]
    if metric == RIGHT_BAND:
        print("  Share of colours that are shown in the right band")
        for label, error in rows:
            print(f"    {label:<33}{error.mean:8.1f}%")
        return
    print(f"  {'Error in ' + metric:<35}{'mean':>9}{'99%':>9}{'max':>9}")
    for label, error in rows:
        print(f"    {label:<33}{error.mean:9.3f}{error.p99:9.3f}{error.max:9.3f}")
    print_landmarks(measurement.landmarks, codes=metric != METRICS["linear"])
