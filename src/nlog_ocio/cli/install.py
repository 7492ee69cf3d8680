"""The command line of `nlog-ocio install resolve` and `nlog-ocio install blender`."""

import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_cat, add_command, add_force, progress, warn

if TYPE_CHECKING:
    from ..commands.install import InstalledBlender
    from ..shipping.receipts import Removed

_RESOLVE_STEPS = """
Restart Resolve. Then right-click each N-Log clip, open Clip Attributes, and set Data Levels
to Full. After that, use one of these two methods:
  To work in ACES: in Project Settings > Color Management, set Color science to ACEScct. Then
    right-click the clip and choose ACES Input Transform > Nikon N-Log.
  To use a LUT: on the Color page, right-click a node and choose LUT > nlog-ocio."""


def register(commands: Subparsers) -> None:
    """Add the `install` command, which has one subcommand for each host."""
    install = commands.add_parser("install", help="set up DaVinci Resolve or Blender for N-Log")
    hosts = install.add_subparsers(title="hosts", metavar="HOST", required=True)

    resolve = add_command(
        hosts,
        "resolve",
        "install the ACES input and output transforms and the LUTs for Resolve",
        run_resolve,
    )
    resolve.add_argument(
        "--from",
        dest="built",
        metavar="DIR",
        help=(
            "copy the files from DIR/luts, which is quicker than generating them; --cat does "
            "not change copied files"
        ),
    )
    _add_shared_options(resolve)

    blender = add_command(
        hosts,
        "blender",
        "add N-Log to a copy of Blender's config, and write a launcher that uses it",
        run_blender,
    )
    blender.add_argument(
        "--blender",
        metavar="PATH",
        help="Blender's program or folder, if it is not found automatically",
    )
    _add_shared_options(blender)


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dest", metavar="DIR", help="install in this folder instead of the usual place"
    )
    parser.add_argument(
        "--dry-run", action="store_true", help="only show what would be done, and change nothing"
    )
    parser.add_argument(
        "--uninstall",
        action="store_true",
        help="remove the installed files, apart from any that you have edited",
    )
    add_cat(parser)
    add_force(parser)


def run_resolve(args: argparse.Namespace) -> int:
    """Install or uninstall the files for Resolve, and return the exit status."""
    from ..commands.install import install_resolve, uninstall_resolve

    if args.uninstall:
        _print_removal(uninstall_resolve(args.dest, dry_run=args.dry_run), args.dry_run)
        return 0
    paths = install_resolve(
        args.dest,
        cat=args.cat,
        built=args.built,
        force=args.force,
        dry_run=args.dry_run,
        progress=progress,
    )
    for path in paths:
        print("Would install" if args.dry_run else "Installed", path)
    if not args.dry_run:
        print(_RESOLVE_STEPS)
    return 0


def run_blender(args: argparse.Namespace) -> int:
    """Install or uninstall the config for Blender, and return the exit status."""
    from ..commands.install import install_blender, uninstall_blender

    if args.uninstall:
        _print_removal(uninstall_blender(args.dest, dry_run=args.dry_run), args.dry_run)
        return 0
    installed = install_blender(
        args.dest, blender=args.blender, cat=args.cat, force=args.force, dry_run=args.dry_run
    )
    _print_blender_installation(installed, args.dry_run)
    return 0


def _print_removal(removed: "Removed", dry_run: bool) -> None:
    for path in removed.files:
        print("Would remove" if dry_run else "Removed", path)
    for path in removed.kept:
        warn(
            f"{path}: This file was kept, because it has been edited since it was installed. "
            "Delete it yourself if you no longer need it."
        )
    if not removed.files:
        print("Nothing needed to be removed. If you installed with --dest, give the same --dest.")


def _print_blender_installation(installed: "InstalledBlender", dry_run: bool) -> None:
    for note in installed.notes:
        warn(note)
    print(f"Found Blender's own config: {installed.base}")
    if dry_run:
        print(f"Would write a copy that includes N-Log to {installed.path}.")
        return
    print(f"Wrote a copy that includes N-Log to {installed.path}.")
    if installed.launcher:
        print("To use it, start Blender by opening this launcher:")
        print(f"  {installed.launcher.absolute()}")
        print("You can also start Blender from a terminal:")
    else:
        print("Blender's program was not found near its config, so no launcher was written.")
        print("Start Blender from a terminal like this, with the path of your own program:")
    for line in installed.start_lines:
        print(f"  {line}")
    print('In Blender, set the Color Space of each N-Log clip or image to "Nikon N-Log".')
