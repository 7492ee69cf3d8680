"""The `nlog-ocio` command line. It parses and prints; the work is in `commands`.

A new command is a module here with `register`, and a place in `COMMANDS`. These modules import
numpy and OCIO only inside `run`, so that `--help` answers at once.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ..errors import NLogError
from . import (
    add,
    bake,
    build,
    catalogue,
    convert,
    diagnose,
    inspect,
    install,
    match,
    picture_control,
    plot,
    preview,
)
from .recipe_flags import join_numbers
from .version import Version

COMMANDS = (
    inspect,
    preview,
    convert,
    bake,
    match,
    build,
    catalogue,
    add,
    install,
    diagnose,
    picture_control,
    plot,
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise NLogError(f"{message} (see {self.prog} --help)")


def make_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="nlog-ocio", description="Nikon N-Log for OpenColorIO, ACES and LUTs.")
    parser.add_argument("--version", action=Version, nargs=0, help="show ours and the libraries'")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status 0 when all is well, 1 on a finding, 2 on bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    os.environ.setdefault("OCIO_LOGGING_LEVEL", "none")
    # Our matrices are 3 by 3: BLAS's threads would only slow the start and fight our own.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # A Windows pipe cannot encode every name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = make_parser().parse_args(join_numbers(words) or ["--help"])
        status: int = args.run(args)
        sys.stdout.flush()
    except NLogError as error:
        print(f"nlog-ocio: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:  # Even asking whether a path exists can be refused.
        print(f"nlog-ocio: {NLogError(f'{error.filename}: {error.strerror}')}", file=sys.stderr)
        return 2
    return status
