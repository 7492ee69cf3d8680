"""The command line of `nlog-ocio install resolve` and `nlog-ocio install blender`."""

import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_cat, add_command, add_force, progress, warn

if TYPE_CHECKING:
    from ..commands.install import InstalledBlender
    from ..shipping.receipts import Removed

_RESOLVE_STEPS = """
Restart Resolve. Then:
  In ACES: Project Settings > Color Management > Color science: ACEScct. Right-click a clip >
    ACES Input Transform > Nikon N-Log.
  For a cube: on the Color page, right-click a node > LUT > nlog-ocio.
  Either way: right-click the clip > Clip Attributes > Data Levels: Full."""


def register(commands: Subparsers) -> None:
    """Add the `install` command, which has one subcommand for each host."""
    install = commands.add_parser("install", help="set up Resolve or Blender")
    hosts = install.add_subparsers(title="hosts", metavar="HOST", required=True)

    resolve = add_command(
        hosts, "resolve", "copy the IDT, the ODT and the cubes to Resolve", run_resolve
    )
    resolve.add_argument("--from", dest="built", metavar="DIR", help="copy DIR/luts, do not bake")
    _add_shared_options(resolve)

    blender = add_command(hosts, "blender", "add N-Log to a copy of Blender's config", run_blender)
    blender.add_argument("--blender", metavar="PATH", help="its program or folder, if not found")
    _add_shared_options(blender)


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--dest", metavar="DIR", help="install here instead of in the usual place")
    parser.add_argument("--dry-run", action="store_true", help="list the files and change nothing")
    parser.add_argument(
        "--uninstall", action="store_true", help="remove exactly what was installed"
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
        warn(f"{path} was edited after it was installed, and stays.")
    if not removed.files:
        print("Nothing to remove.")


def _print_blender_installation(installed: "InstalledBlender", dry_run: bool) -> None:
    for note in installed.notes:
        warn(note)
    print("Blender's config:", installed.base)
    print("Would write" if dry_run else "Wrote", f"{installed.path} and its LUTs.")
    if installed.launcher:
        print(f"Start Blender by opening\n  {installed.launcher.absolute()}\nor by typing")
    else:
        print("No program lies beside that config, so there is no launcher. Start yours as in")
    for line in installed.start_lines:
        print(f"  {line}")
    print("Then set the clip's or the image's Color Space to \"Nikon N-Log\".")
