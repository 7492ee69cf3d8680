"""The command line of `nlog-ocio preview`."""

import argparse
from typing import TYPE_CHECKING

from ..errors import printable
from .common import Subparsers, add_command, add_force, warn
from .footage_flags import INPUT_HELP, ErrorReporter, add_reading_flags, space_remark
from .recipe_flags import add_recipe_flags, recipe_from_args, warn_about_recipe_flags

if TYPE_CHECKING:
    from ..commands.preview import Previewed


def register(commands: Subparsers) -> None:
    """Add the `preview` command and its options."""
    summary = "write a picture that shows a frame through the views and your LUTs"
    parser = add_command(commands, "preview", summary, run)
    parser.add_argument(
        "input",
        nargs="+",
        metavar="INPUT",
        help=f"{INPUT_HELP}. Several inputs give a contact sheet",
    )
    parser.add_argument("out", metavar="OUT", help="the picture to write: .png, .jpg or .tif")
    parser.add_argument(
        "--frame",
        type=int,
        metavar="N",
        help="the frame to show. A clip's frames count from 1 (default: the first frame)",
    )
    parser.add_argument(
        "--lut",
        action="append",
        default=[],
        metavar="FILE",
        help="add a panel for this N-Log to Rec.709 LUT. Repeat it to compare up to 24 LUTs",
    )
    add_force(parser)
    add_reading_flags(parser)
    add_recipe_flags(parser)


def _summary(result: "Previewed") -> str:
    """Return the line on what was written. A result with no colour space is a contact sheet."""
    if result.space:
        remark = space_remark(result.space, result.space_reason)
        return f"Wrote {result.path} from frame {result.frame}.{remark}"
    pages = ", ".join(map(str, result.pages))
    return f"Wrote a contact sheet of {len(result.panels)} inputs to {pages}."


def run(args: argparse.Namespace) -> int:
    """Write the sheet, report it and return the exit status.

    The status is 2 if any input was left off the sheet, and otherwise 0.
    """
    from ..commands.preview import preview

    errors = ErrorReporter()
    skipped: list[str] = []
    result = preview(
        args.input,
        args.out,
        recipe_from_args(args),
        frame=args.frame,
        luts=args.lut,
        range=args.range,
        matrix=args.matrix,
        force=args.force,
        on_error=errors,
        on_skip=skipped.append,
    )

    warn_about_recipe_flags(args)
    for note in result.notes:
        warn(note)
    for message in skipped:
        print(printable(message))
    print(printable(_summary(result)))
    return errors.status
