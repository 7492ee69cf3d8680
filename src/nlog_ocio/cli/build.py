"""The command line of `nlog-ocio build`."""

import argparse

from .common import Subparsers, add_cat, add_command, add_force, progress

_UP_TO_DATE = "Every file is up to date."


def register(commands: Subparsers) -> None:
    """Add the `build` command."""
    parser = add_command(
        commands, "build", "generate the OCIO configs, the LUTs and the Resolve transforms", run
    )
    parser.add_argument(
        "--out",
        default=".",
        metavar="DIR",
        help="the folder in which to write ocio/ and luts/ (default: the current folder)",
    )
    add_cat(parser)
    parser.add_argument(
        "--check",
        action="store_true",
        help=(
            "only list the files that are missing or out of date; the exit status is 1 if there "
            "are any"
        ),
    )
    parser.add_argument(
        "--ocioz",
        action="store_true",
        help="also write the main config and its LUTs as a single file, DIR/nlog.ocioz",
    )
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    """Build or check the shipped files, and return the exit status."""
    if args.check:
        return _run_check(args)
    return _run_build(args)


def _run_check(args: argparse.Namespace) -> int:
    """Print each missing or stale file. Return 1 if there is any, and otherwise 0."""
    from ..commands.build import check

    outdated = check(args.out, cat=args.cat, ocioz=args.ocioz, progress=progress)
    if not outdated:
        print(_UP_TO_DATE)
        return 0
    for path, state in outdated.items():
        print(f"{state}: {path}")
    print(
        "These files are missing or out of date. To update them, run the same command without "
        "--check."
    )
    return 1


def _run_build(args: argparse.Namespace) -> int:
    from ..commands.build import build

    written = build(args.out, cat=args.cat, ocioz=args.ocioz, force=args.force, progress=progress)
    if not written:
        print(_UP_TO_DATE)
    elif len(written) == 1:
        print(f"Wrote 1 file, {written[0]}.")
    else:
        print(f"Wrote {len(written)} files.")
    return 0
