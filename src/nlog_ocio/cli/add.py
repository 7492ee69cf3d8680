"""The command line of `nlog-ocio add`."""

import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_cat, add_command, add_force, warn
from .recipe_flags import add_via_flag

if TYPE_CHECKING:
    from ..commands.add import Added


def register(commands: Subparsers) -> None:
    """Add the command and its options."""
    parser = add_command(
        commands, "add", "copy your own OCIO config and add the Nikon colour spaces to it", run
    )
    parser.add_argument(
        "base",
        metavar="BASE",
        help="your config: an .ocio file, an .ocioz archive or an ocio:// name. It is not changed.",
    )
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="the folder for the new config and its LUTs"
    )
    parser.add_argument(
        "--with-views",
        action="store_true",
        help="also add the views Video and False Colour to each SDR display",
    )
    add_via_flag(parser.add_argument)
    parser.add_argument(
        "--prefix",
        default="",
        metavar="TEXT",
        help="put this text before each name that is added, if your config already uses the names",
    )
    add_cat(parser)
    add_force(parser)


def _report(result: "Added") -> None:
    """Print the warnings, and then the colour spaces and views that were added, if any were."""
    for note in result.notes:
        warn(note)
    if not result.spaces and not result.views:
        print(f"{result.path} already has the Nikon colour spaces, so there was nothing to add.")
        return
    print(f"Wrote {result.path}.")
    if result.spaces:
        print(f'Added these, which reach your other colour spaces through "{result.via}":')
        for name in result.spaces:
            print(f"  {name}")
    if result.views:
        print("Added these views to each SDR display:")
        for name in result.views:
            print(f"  {name}")


def run(args: argparse.Namespace) -> int:
    """Write the extended config, print the warnings and what was added, and return 0."""
    from ..commands.add import add

    result = add(
        args.base,
        args.out,
        cat=args.cat,
        via=args.via,
        prefix=args.prefix,
        with_views=args.with_views,
        force=args.force,
    )
    _report(result)
    return 0
