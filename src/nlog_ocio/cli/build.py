"""The command line of `nlog-ocio build`."""

import argparse

from .common import Subparsers, add_cat, add_command, add_force, progress

_UP_TO_DATE = "Every file is up to date."


def register(commands: Subparsers) -> None:
    """Add the `build` command."""
    parser = add_command(commands, "build", "write the configs, LUTs and Resolve transforms", run)
    parser.add_argument(
        "--out", default=".", metavar="DIR", help="write DIR/ocio and DIR/luts (default: here)"
    )
    add_cat(parser)
    parser.add_argument(
        "--check", action="store_true", help="write nothing; exit 1 if files are missing or stale"
    )
    parser.add_argument(
        "--ocioz", action="store_true", help="also write the config as one file, DIR/nlog.ocioz"
    )
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    """Build or check the shipped files, and return the exit status."""
    if args.check:
        return _run_check(args)
    return _run_build(args)


def _run_check(args: argparse.Namespace) -> int:
    from ..commands.build import check

    outdated = check(args.out, cat=args.cat, ocioz=args.ocioz, progress=progress)
    if not outdated:
        print(_UP_TO_DATE)
        return 0
    for path, state in outdated.items():
        print(f"{state}: {path}")
    print("Run nlog-ocio build to mend these.")
    return 1


def _run_build(args: argparse.Namespace) -> int:
    from ..commands.build import build

    written = build(args.out, cat=args.cat, ocioz=args.ocioz, force=args.force, progress=progress)
    if written:
        print(f"Wrote {len(written)} file(s).")
    else:
        print(_UP_TO_DATE)
    return 0
