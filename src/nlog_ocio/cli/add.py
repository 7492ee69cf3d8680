import argparse

from .common import Subparsers, add_cat, add_command, add_force, warn
from .recipe_flags import add_via_flag


def register(commands: Subparsers) -> None:
    parser = add_command(commands, "add", "copy your own config and add the Nikon spaces", run)
    add = parser.add_argument
    add("base", metavar="BASE", help="a .ocio or .ocioz file, or an ocio:// name")
    add("--out", required=True, metavar="DIR", help="write DIR/config.ocio and its LUTs")
    add_via_flag(add)
    add("--prefix", default="", help="put this before our names, if the base's own clash")
    add_cat(parser)
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from ..commands.add import add

    options = {key: getattr(args, key) for key in ("cat", "via", "prefix", "force")}
    result = add(args.base, args.out, **options)
    for note in result.notes:
        warn(note)
    if result.spaces:
        print(f'Wrote {result.path}. Added, by way of "{result.via}":', *result.spaces, sep="\n  ")
    else:
        print(f"{result.path} has the Nikon spaces; there was nothing to add.")
    return 0
