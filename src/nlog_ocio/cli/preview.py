import argparse

from ..errors import printable
from .common import Subparsers, add_command, add_force, warn
from .footage_flags import INPUT_HELP, ErrorReporter, add_reading_flags, space_remark
from .recipe_flags import add_recipe_flags, recipe_from_args, warn_about_recipe_flags


def register(commands: Subparsers) -> None:
    parser = add_command(commands, "preview", "see a frame through the views and your LUTs", run)
    add = parser.add_argument
    add("input", nargs="+", metavar="INPUT", help=f"{INPUT_HELP}; several give a contact sheet")
    add("out", metavar="OUT", help=".png, .jpg or .tif")
    add("--frame", type=int, metavar="N", help="default: the first, which in a clip is 1")
    add("--lut", action="append", default=[], metavar="FILE", help="an N-Log to Rec.709 LUT to add")
    add_force(parser)
    add_reading_flags(parser)
    add_recipe_flags(parser)


def run(args: argparse.Namespace) -> int:
    from ..commands.preview import preview

    options = {key: getattr(args, key) for key in ("frame", "range", "matrix", "force")}
    refusals, skips = ErrorReporter(), list[str]()
    # The sheet always has false colour, so its ceiling needs no other flag.
    ceiling = {key: vars(args).pop(key) for key in ("clip_code", "clip_stops")}
    result = preview(
        args.input,
        args.out,
        recipe_from_args(args),
        luts=args.lut,
        on_error=refusals,
        on_skip=skips.append,
        **options,
        **ceiling,
    )
    warn_about_recipe_flags(args)
    for note in result.notes:
        warn(note)
    for line in skips:
        print(printable(line))
    if result.space:
        said = space_remark(result.space, result.space_reason)
        print(printable(f"Wrote {result.path}, from frame {result.frame}.{said}"))
    else:
        print(f"Wrote {', '.join(map(str, result.pages))}: {len(result.panels)} inputs.")
    return refusals.status
