"""The command line of `nlog-ocio list`."""

import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_command, add_json, print_json, warn
from .recipe_flags import add_via_flag

if TYPE_CHECKING:
    from ..commands.catalogue import Catalogue

_NAME_WIDTH = 34


def register(commands: Subparsers) -> None:
    """Add the command and its options."""
    summary = "list the colour spaces, displays, views, looks and LUT formats"
    parser = add_command(commands, "list", summary, run)
    parser.add_argument("--config", metavar="FILE", help="list this OCIO config instead of ours")
    add_via_flag(parser.add_argument)
    add_json(parser)


def _print_spaces(listing: "Catalogue") -> None:
    """Print the colour spaces by family, each with its shortest alias if that is shorter."""
    print("Colour spaces, for --from, --to and --look-space. You can type the short alias instead.")
    for family, spaces in listing.families.items():
        print(f"  {family or 'Other'}")
        for name in spaces:
            shorter_aliases = [alias for alias in listing.spaces[name] if len(alias) < len(name)]
            shortest_alias = min(shorter_aliases, key=len, default="")
            print(f"    {name:<{_NAME_WIDTH}} {shortest_alias}".rstrip())


def _views_of_every_display(displays: dict[str, list[str]]) -> list[str]:
    """Return the views that can be listed once for all displays. A default view never is.

    The list is empty if there are fewer than two displays.
    """
    if len(displays) < 2:
        return []
    first_views, *_ = displays.values()
    return [view for view in first_views if all(view in views[1:] for views in displays.values())]


def _print_displays(displays: dict[str, list[str]]) -> None:
    """Print each display with its views. Views that all of them have are printed once, last."""
    print("\nDisplays, for --display, and their views, for --view. The first view is the default.")
    common_views = _views_of_every_display(displays)
    for display, views in displays.items():
        print(f"  {display}")
        for view in views:
            if view not in common_views:
                print(f"    {view}")
    if common_views:
        print("  Every display also has these views:")
        for view in common_views:
            print(f"    {view}")


def _print_looks(looks: dict[str, str]) -> None:
    if not looks:
        return
    print("\nLooks, for --look, and the colour space that each works in.")
    for name, space in looks.items():
        print(f"  {name:<40}  {space}")


def _print_formats(formats: dict[str, str]) -> None:
    print("\nLUT formats that bake can write.")
    for extension, description in formats.items():
        print(f"  {extension:<8}{description}")


def run(args: argparse.Namespace) -> int:
    """Print the config's colour spaces, displays, views and looks, and the LUT formats.

    With `--json`, the whole `Catalogue` is printed as JSON instead. In both cases, warnings go to
    standard error first. The exit status is 0.
    """
    from dataclasses import asdict

    from ..commands.catalogue import catalogue

    listing = catalogue(args.config, args.via)
    for note in listing.notes:
        warn(note)
    if args.json:
        print_json(asdict(listing))
        return 0
    _print_spaces(listing)
    _print_displays(listing.displays)
    _print_looks(listing.looks)
    _print_formats(listing.formats)
    return 0
