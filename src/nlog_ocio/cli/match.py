import argparse
import re
from typing import TYPE_CHECKING

from ..errors import printable
from . import bake
from .common import Subparsers, add_command, add_force, add_json, print_json, warn
from .footage_flags import add_reading_flags, parse_point, space_remark
from .recipe_flags import add_recipe_flags, recipe_from_args, warn_about_recipe_flags

if TYPE_CHECKING:
    from ..commands.match import Matched

_OPTIONS = (
    *("frame", "corners", "grid", "range", "matrix", "sheet", "force", "reference"),
    *("reference_from", "reference_frame", "reference_corners", "reference_range"),
)


def grid(text: str) -> tuple[int, int]:
    rows, columns = map(int, re.split("[xX\u00d7]", text))
    return rows, columns


def register(commands: Subparsers) -> None:
    parser = add_command(commands, "match", "correct a shot from a filmed colour chart", run)
    parser.epilog = "The LUT goes from the clip's space back to it, unless you give --view or --to."
    add = parser.add_argument
    add("input", metavar="INPUT", help="a clip, a still or a sequence that shows the chart")
    add("out", metavar="OUT", help=bake.OUT_HELP)
    add("--frame", type=int, metavar="N", help="default: the first")
    add(
        "--corners",
        type=parse_point,
        nargs=4,
        metavar="X,Y",
        help="the corner patches' centres, clockwise from the first; default: found",
    )
    add(
        "--sheet",
        metavar="FILE",
        help="draw the sampled squares and each patch: .png, .jpg or .tif",
    )
    add_json(parser)
    add_force(parser)
    add = parser.add_argument_group(
        "to match another shot, and not the published chart"
    ).add_argument
    add("--reference", metavar="INPUT", help="the same chart in another clip or still")
    add("--reference-from", metavar="SPACE", help="default: what it says, or Nikon N-Log")
    add("--reference-frame", type=int, metavar="N", help="default: the first")
    add("--reference-range", type=str.lower, choices=("full", "legal"), help="as --range")
    add("--reference-corners", type=parse_point, nargs=4, metavar="X,Y", help="as --corners")
    add("--grid", type=grid, metavar="ROWSxCOLUMNS", help="of any chart, with both sets of corners")
    add_reading_flags(parser)
    add_recipe_flags(parser)
    bake.add_table_flags(parser)


def _report(result: "Matched") -> None:
    print(
        printable(f"Matched to {result.target}.{space_remark(result.space, result.space_reason)}")
    )
    print("  Corners: " + " ".join(f"{x:.0f},{y:.0f}" for x, y in result.corners))
    print(f"  {'Error in CIEDE2000':<35}{'mean':>9}{'max':>9}")
    rows = {"as shot": result.before, "exposure and balance alone": result.balanced}
    for name, error in (rows | {"as delivered": result.after}).items():
        print(f"    {name:<33}{error.mean:9.2f}{error.max:9.2f}")
    apart = {
        f"{result.uneven_stops:.2f} stops of uneven light": result.uneven_stops,
        f"flare of {result.flare:.1%}": result.flare,
    }
    without = " and ".join(text for text, has in apart.items() if has)
    print(
        "  The last two are on patches left out of the fit"
        + f", without {without}" * bool(without)
        + "."
    )
    what = "and a matrix, which lowered that error"
    if result.correction != "matrix":
        what = "with no matrix, since none lowered that error"
    print(f"  It corrects exposure ({result.exposure:+.2f} stops) and white balance, {what}.")
    print("  It holds for this light alone.")
    bake.print_report(result.lut)
    if result.sheet:
        print(printable(f"Wrote {result.sheet}"))


def run(args: argparse.Namespace) -> int:
    from dataclasses import asdict

    from ..commands.match import match

    options = {key: getattr(args, key) for key in _OPTIONS}
    result = match(args.input, args.out, recipe_from_args(args), **options)
    warn_about_recipe_flags(args)
    for note in result.notes:
        warn(note)
    if args.json:
        print_json(asdict(result) | {"lut": bake.as_json(result.lut)})
    else:
        _report(result)
    return 0
