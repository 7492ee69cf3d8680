import argparse

from .common import Subparsers, add_cat, add_command, add_force, progress


def register(commands: Subparsers) -> None:
    parser = add_command(commands, "build", "write the configs, LUTs and Resolve transforms", run)
    add = parser.add_argument
    add("--out", default=".", metavar="DIR", help="write DIR/ocio and DIR/luts (default: here)")
    add_cat(parser)
    add("--check", action="store_true", help="write nothing; exit 1 if files are missing or stale")
    add("--ocioz", action="store_true", help="also write the config as one file, DIR/nlog.ocioz")
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from ..commands.build import build, check

    if args.check:
        faults = check(args.out, cat=args.cat, ocioz=args.ocioz, progress=progress)
        for path, fault in faults.items():
            print(f"{fault}: {path}")
        print("Run nlog-ocio build to mend these." if faults else "Every file is up to date.")
        return 1 if faults else 0
    written = build(args.out, cat=args.cat, ocioz=args.ocioz, force=args.force, progress=progress)
    print(f"Wrote {len(written)} file(s)." if written else "Every file is up to date.")
    return 0
