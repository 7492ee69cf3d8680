import argparse
from typing import TYPE_CHECKING, Any

from .common import (
    Subparsers,
    add_command,
    add_force,
    add_json,
    keep_abbreviations,
    print_json,
    print_landmarks,
    warn,
)
from .recipe_flags import (
    add_recipe_flags,
    exposures_from_args,
    recipe_from_args,
    warn_about_recipe_flags,
    warn_about_unused_clip_level,
)

if TYPE_CHECKING:
    from ..commands.bake import Baked

OUT_HELP = ".cube, .spi1d, .spi3d, .3dl, .csp or .clf"
_ABBREVIATIONS = {
    "--config": ("--co", "--con"),
    "--view": ("--v", "--vi"),
    "--size": ("--s",),
    "--look-space": ("--look-",),
    "--clip-code": ("--cl", "--cli", "--clip", "--clip-"),
}


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the table").add_argument
    add("--size", type=int, metavar="N", help="points a side (33; to 129) or entries (to 65536)")
    add("--3d", dest="always_3d", action="store_true", help="write a cube even for a plain curve")
    add("--no-fit", dest="fit", action="store_false", help="sample at the nodes instead of fitting")


def register(commands: Subparsers) -> None:
    parser = add_command(commands, "bake", "write a LUT and report its error", run)
    parser.epilog = "With no options: N-Log to the ACES 2.0 Rec.709 view. See nlog-ocio list."
    parser.add_argument("out", metavar="OUT", help=OUT_HELP)
    add_recipe_flags(parser)
    add_table_flags(parser)
    parser.add_argument("--quiet", action="store_true", help="skip the measurement and the report")
    add_json(parser)
    add_force(parser)
    for flag, spellings in _ABBREVIATIONS.items():
        keep_abbreviations(parser, flag, *spellings)


def as_json(baked: "Baked") -> dict[str, Any]:
    from dataclasses import asdict

    fields = asdict(baked)
    measurement = fields.pop("measurement")
    return fields | (measurement or {})


def print_report(baked: "Baked") -> None:
    from ..baking.measure import RIGHT_BAND

    how = {
        "exact": "matrices and curves",
        "1D": f"1D, {baked.size} entries",
        "3D": f"3D, {baked.size} points, {'fitted' if baked.fitted else 'sampled'}",
    }
    print(f"Wrote {baked.path} ({how[baked.kind]})\n  {baked.source} -> {baked.output}")
    if (measured := baked.measurement) is None:
        return
    sets = {
        "Rec.709 colours, -4 to +3 stops": measured.error,
        "anywhere in the input": measured.error_anywhere,
    }
    if measured.error.metric == RIGHT_BAND:
        print("  Colours in the right band")
        for name, error in sets.items():
            print(f"    {name:<33}{error.mean:8.1f}%")
        return
    print(f"  {'Error in ' + measured.error.metric:<35}{'mean':>9}{'99%':>9}{'max':>9}")
    for name, error in sets.items():
        print(f"    {name:<33}{error.mean:9.3f}{error.p99:9.3f}{error.max:9.3f}")
    print_landmarks(measured.landmarks, codes=measured.error.metric != "percent")


def run(args: argparse.Namespace) -> int:
    from ..commands.bake import bake, bake_set

    recipe, exposures = recipe_from_args(args, allow_set=True), exposures_from_args(args)
    options = {"force": args.force, "measure": not args.quiet}
    if len(exposures) > 1:
        results = bake_set(args.out, exposures, recipe, **options)
    else:
        results = [bake(args.out, recipe, **options)]
    warn_about_recipe_flags(args)
    warn_about_unused_clip_level(recipe)
    for note in dict.fromkeys(note for baked in results for note in baked.notes):
        warn(note)
    if args.json:
        print_json([*map(as_json, results)] if len(exposures) > 1 else as_json(results[0]))
    elif not args.quiet:
        for baked in results:
            print_report(baked)
    return 0
