import argparse

from .common import Subparsers, add_command, add_json, print_json, warn
from .recipe_flags import add_via_flag


def register(commands: Subparsers) -> None:
    parser = add_command(
        commands, "list", "show the spaces, displays, views, looks and formats", run
    )
    parser.add_argument("--config", metavar="FILE", help="list this config instead of ours")
    add_via_flag(parser.add_argument)
    add_json(parser)


def run(args: argparse.Namespace) -> int:
    from dataclasses import asdict

    from ..commands.catalogue import catalogue

    found = catalogue(args.config, args.via)
    for note in found.notes:
        warn(note)
    if args.json:
        print_json(asdict(found))
        return 0
    print("Colour spaces (--from, --to, --look-space), each with a short alias")
    for name, aliases in found.spaces.items():
        print(f"  {name:<34}{min(aliases, key=len, default='')}".rstrip())
    print("\nDisplays (--display) and their views (--view)")
    for display, views in found.displays.items():
        print(f"  {display}", *views, sep="\n    ")
    if found.looks:
        print("\nLooks (--look), and the spaces they work in")
        for name, space in found.looks.items():
            print(f"  {name:<40}  {space}")
    print("\nFormats")
    for extension, holds in found.formats.items():
        print(f"  {extension:<8}{holds}")
    return 0
