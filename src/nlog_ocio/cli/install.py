import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_cat, add_command, add_force, progress, warn

if TYPE_CHECKING:
    from ..shipping.receipts import Removed

_RESOLVE_STEPS = """
Restart Resolve. Then:
  In ACES: Project Settings > Color Management > Color science: ACEScct. Right-click a clip >
    ACES Input Transform > Nikon N-Log.
  For a cube: on the Color page, right-click a node > LUT > nlog-ocio.
  Either way: right-click the clip > Clip Attributes > Data Levels: Full."""


def register(commands: Subparsers) -> None:
    hosts = commands.add_parser("install", help="set up Resolve or Blender").add_subparsers(
        title="hosts", metavar="HOST", required=True
    )
    resolve = add_command(
        hosts, "resolve", "copy the IDT, the ODT and the cubes to Resolve", run_resolve
    )
    resolve.add_argument("--from", dest="built", metavar="DIR", help="copy DIR/luts, do not bake")
    blender = add_command(hosts, "blender", "add N-Log to a copy of Blender's config", run_blender)
    blender.add_argument("--blender", metavar="PATH", help="its program or folder, if not found")
    for parser in (resolve, blender):
        add = parser.add_argument
        add("--dest", metavar="DIR", help="install here instead of in the usual place")
        add("--dry-run", action="store_true", help="list the files and change nothing")
        add("--uninstall", action="store_true", help="remove exactly what was installed")
        add_cat(parser)
        add_force(parser)


def _report_removal(result: "Removed", dry_run: bool) -> int:
    for path in result.files:
        print("Would remove" if dry_run else "Removed", path)
    for path in result.kept:
        warn(f"{path} was edited after it was installed, and stays.")
    if not result.files:
        print("Nothing to remove.")
    return 0


def run_resolve(args: argparse.Namespace) -> int:
    from ..commands.install import install_resolve, uninstall_resolve

    if args.uninstall:
        return _report_removal(uninstall_resolve(args.dest, dry_run=args.dry_run), args.dry_run)
    options = {key: getattr(args, key) for key in ("cat", "built", "force", "dry_run")}
    for path in install_resolve(args.dest, progress=progress, **options):
        print("Would install" if args.dry_run else "Installed", path)
    if not args.dry_run:
        print(_RESOLVE_STEPS)
    return 0


def run_blender(args: argparse.Namespace) -> int:
    from ..commands.install import install_blender, uninstall_blender

    if args.uninstall:
        return _report_removal(uninstall_blender(args.dest, dry_run=args.dry_run), args.dry_run)
    options = {key: getattr(args, key) for key in ("blender", "cat", "force", "dry_run")}
    result = install_blender(args.dest, **options)
    for note in result.notes:
        warn(note)
    print("Blender's config:", result.base)
    print("Would write" if args.dry_run else "Wrote", f"{result.path} and its LUTs.")
    if result.launcher:
        print(f"Start Blender by opening\n  {result.launcher.absolute()}\nor by typing")
    else:
        print("No program lies beside that config, so there is no launcher. Start yours as in")
    for line in result.start_lines:
        print(f"  {line}")
    print("Then set the clip's or the image's Color Space to \"Nikon N-Log\".")
    return 0
