"""The options and the printed report of `nlog-ocio match`."""

import argparse
import re
from typing import TYPE_CHECKING

from ..errors import join_with_and, printable
from . import bake
from .common import Subparsers, add_command, add_force, add_json, print_json, warn
from .footage_flags import add_reading_flags, parse_point, space_remark
from .recipe_flags import add_recipe_flags, recipe_from_args, warn_about_recipe_flags

if TYPE_CHECKING:
    from ..commands.match import Difference, Matched

_EPILOG = (
    "The LUT goes from the shot's colour space back to the same space, unless you give --view or "
    "--to. In this command, --cat chooses the white balance method for --white-balance and "
    "--tint. It does not change the correction from the chart, or the matrix to ACES."
)


def parse_grid(text: str) -> tuple[int, int]:
    """Read rows and columns such as `4x6`."""
    numbers = re.fullmatch(r"\s*(\d+)\s*[xX\u00d7]\s*(\d+)\s*", text)
    if numbers is None:
        raise argparse.ArgumentTypeError(
            f'"{text}" is not a grid. Give rows and columns, as in 4x6.'
        )
    return int(numbers[1]), int(numbers[2])


def register(commands: Subparsers) -> None:
    """Add the `match` command and its options."""
    summary = "write a LUT that corrects a shot, or matches it to another, from a colour chart"
    parser = add_command(commands, "match", summary, run)
    parser.epilog = _EPILOG
    parser.add_argument(
        "input", metavar="INPUT", help="a clip, still or image sequence that shows the colour chart"
    )
    parser.add_argument("out", metavar="OUT", help=bake.OUT_HELP)
    parser.add_argument(
        "--frame",
        type=int,
        metavar="N",
        help="the frame to measure (default: the first, or if it has no chart, one of several "
        "across the clip)",
    )
    parser.add_argument(
        "--corners",
        type=parse_point,
        nargs=4,
        metavar="X,Y",
        help="the centres of the four corner patches, clockwise from dark skin, in pixels or "
        "fractions of the picture (default: search for the chart)",
    )
    parser.add_argument(
        "--sheet",
        metavar="FILE",
        help="draw the sampled squares, and each patch before and after, in a .png, .jpg or .tif",
    )
    add_json(parser)
    add_force(parser)
    _add_reference_options(parser)
    add_reading_flags(parser)
    add_recipe_flags(parser)
    bake.add_table_flags(parser)


def _add_reference_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("matching another shot instead of the published colours")
    group.add_argument(
        "--reference",
        metavar="INPUT",
        help="another clip or still of the same chart; a finished picture is compared through "
        "--view, or else through the Video view",
    )
    group.add_argument(
        "--reference-from",
        metavar="SPACE",
        help="the reference's colour space (default: from its metadata, or else Nikon N-Log)",
    )
    group.add_argument(
        "--reference-frame", type=int, metavar="N", help="like --frame, for the reference"
    )
    group.add_argument(
        "--reference-range",
        type=str.lower,
        choices=("full", "legal"),
        help="like --range, for the reference",
    )
    group.add_argument(
        "--reference-corners",
        type=parse_point,
        nargs=4,
        metavar="X,Y",
        help="like --corners, for the reference",
    )
    group.add_argument(
        "--grid",
        type=parse_grid,
        metavar="ROWSxCOLUMNS",
        help="the layout of any other chart; it needs --corners and --reference-corners",
    )


def run(args: argparse.Namespace) -> int:
    """Run `match`, print its warnings and its report, and return the exit status.

    The status is 0 even if the result is unreliable. With `--json`, JSON replaces the report.
    """
    from dataclasses import asdict

    from ..commands.match import match

    result = match(
        args.input,
        args.out,
        recipe_from_args(args),
        reference=args.reference,
        reference_from=args.reference_from,
        corners=args.corners,
        reference_corners=args.reference_corners,
        grid=args.grid,
        frame=args.frame,
        reference_frame=args.reference_frame,
        range=args.range,
        reference_range=args.reference_range,
        matrix=args.matrix,
        sheet=args.sheet,
        force=args.force,
    )
    warn_about_recipe_flags(args)
    for note in result.notes:
        warn(note)
    if args.json:
        print_json(asdict(result) | {"lut": bake.as_json(result.lut)})
    else:
        _print_report(result)
    return 0


def _print_report(result: "Matched") -> None:
    remark = space_remark(result.space, result.space_reason)
    print(printable(f"The target is {result.target}.{remark}"))
    corners = " ".join(f"{x:.0f},{y:.0f}" for x, y in result.corners)
    print(f"  The chart was measured in frame {result.frame}, with its corners at {corners}.")
    if result.reference_frame is not None:
        print(f"  The reference was measured in frame {result.reference_frame}.")
    if result.view:
        print(printable(f'  The two shots were compared through the view "{result.view}".'))
    _print_errors(result)
    for line in _conclusion(result):
        print(f"  {line}")
    bake.print_report(result.lut)
    if result.sheet:
        print(printable(f"Wrote {result.sheet}"))


def _print_errors(result: "Matched") -> None:
    """Print the table of errors. It has only the row "as shot" if the LUT has no correction."""

    def print_row(label: str, error: "Difference") -> None:
        print(f"    {label:<33}{error.mean:9.2f}{error.max:9.2f}")

    print(f"  {'Error in CIEDE2000':<35}{'mean':>9}{'max':>9}")
    print_row("as shot", result.before)
    if not result.correction_needed:
        return
    print_row("exposure and white balance only", result.balanced)
    print_row("with this LUT", result.after)
    print("  In the last two rows, each patch is predicted by a fit that did not use it.")
    if result.kept_out:
        print(f"  They do not count {join_with_and(result.kept_out)}, which the LUT leaves alone.")


def _conclusion(result: "Matched") -> list[str]:
    """Return the sentences that say what the LUT does, and whether to trust it."""
    if result.correction_needed:
        changes = [f"exposure ({result.exposure:+.2f} stops)", "white balance"]
        if result.correction == "matrix":
            changes.append("colour, with a 3 by 3 matrix")
        lines = [
            f"The LUT corrects {join_with_and(changes)}.",
            "This correction is valid only under the lighting in this shot.",
        ]
    elif result.reliable:
        lines = ["No correction is needed: any change would be within noise, so the LUT has none."]
    else:
        lines = ["The LUT has no correction, because none could be measured."]
    if not result.reliable:
        lines.append("The result is unreliable. The warnings say why.")
    return lines
