"""The `nlog-ocio` command line. It parses arguments and prints results; `commands` does the work.

Each command has a module here with a `register` function, and a place in `COMMANDS`. These modules
import numpy and OCIO only when a command runs, so that `--help` answers at once.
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
from .abbreviations import expand_abbreviations
from .recipe_flags import join_numbers
from .version import PrintVersion

# `--help` lists the commands in this order.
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

EXIT_BAD_INPUT = 2
# These are the statuses that a shell reports for a program stopped by SIGINT and by SIGPIPE.
EXIT_INTERRUPTED = 130
EXIT_BROKEN_PIPE = 141


class _OneLineErrorParser(argparse.ArgumentParser):
    """A parser that reports a wrong argument like any other bad input, without the usage text."""

    def error(self, message: str) -> NoReturn:
        """Raise argparse's message as an NLogError."""
        sentence = message[:1].upper() + message[1:].removesuffix(".")
        raise NLogError(f'{sentence}. Run "{self.prog} --help" to see the options.')


def make_parser() -> argparse.ArgumentParser:
    """Return the parser for the whole command line, with every command registered."""
    parser = _OneLineErrorParser(
        prog="nlog-ocio",
        description="Make LUTs, OpenColorIO configs, plates and dailies for Nikon N-Log footage.",
        epilog='Run "nlog-ocio COMMAND --help" to see the options of a command.',
    )
    parser.add_argument(
        "--version",
        action=PrintVersion,
        nargs=0,
        help="show the versions of nlog-ocio and of the libraries that it uses",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(commands)
    return parser


def _prepare_process() -> None:
    """Set up the libraries and standard output. This must run before numpy or OCIO is imported.

    Unless the environment says otherwise, OCIO's logging is turned off and BLAS gets one thread.
    """
    os.environ.setdefault("OCIO_LOGGING_LEVEL", "none")
    # Our matrices are 3 by 3, so BLAS's threads would only slow the start and compete with ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # On Windows, a pipe uses a code page that cannot encode every file name.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _run_command(arguments: list[str]) -> int:
    """Parse the arguments, run the command that they name, and return its exit status.

    With no arguments it shows the help. `--help` and `--version` raise `SystemExit`.
    """
    if not arguments:
        arguments = ["--help"]
    options = make_parser().parse_args(join_numbers(expand_abbreviations(arguments)))
    status: int = options.run(options)
    sys.stdout.flush()
    return status


def _describe_system_error(error: OSError) -> NLogError:
    """Return a one-line message for an error that the operating system reported."""
    cause = str(error.strerror or error).removesuffix(".")
    if error.filename is None:
        return NLogError(f"The system reported an error: {cause}.")
    return NLogError(f"{error.filename}: {cause}. Check the path and its permissions.")


def _report_bad_input(error: NLogError) -> int:
    """Print the error on one line, and return the exit status for bad input."""
    print(f"nlog-ocio: {error}", file=sys.stderr)
    return EXIT_BAD_INPUT


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status.

    The status is 0 on success, 1 when a check found a fault, and 2 for bad input. `argv` holds the
    arguments without the program's name, and defaults to those of this process.

    An error is printed as one line on standard error. Ctrl-C gives 130, and a closed pipe gives
    141. `--help` and `--version` raise `SystemExit` instead of returning.
    """
    if argv is None:
        argv = sys.argv[1:]
    _prepare_process()
    try:
        return _run_command(list(argv))
    except NLogError as error:
        return _report_bad_input(error)
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as with `| head`. Python flushes standard output again when it exits,
        # so point it at the null device, or that would print a second error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BROKEN_PIPE
    except OSError as error:
        # The system can refuse any request, even one that only asks whether a path exists.
        return _report_bad_input(_describe_system_error(error))
