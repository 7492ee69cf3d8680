"""The options and output that are shared by the commands that read footage."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterable

from ..config.names import NLOG
from ..errors import NLogError
from .common import warn

INPUT_HELP = "a clip, a still, an image sequence such as shot.####.tif, or a folder"

# ffmpeg calls the BT.601 matrix smpte170m and bt470bg.
_BT601_NUMBERS = ("170", "470")


def parse_point(text: str) -> tuple[float, float]:
    """Parse "X,Y" as two numbers."""
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f'"{text}" is not a point. Give two numbers with a comma, such as 960,540 or 0.5,0.5.'
        ) from None
    return x, y


def _parse_matrix(text: str) -> str:
    """Return our name for a YCbCr matrix that is typed as `709`, `Rec.709` or ffmpeg's name.

    Only the digits count. Nothing is refused here: argparse checks the result against its choices.
    """
    number = "".join(filter(str.isdigit, text))
    if not number:
        return text
    if number in _BT601_NUMBERS:
        return "bt601"
    return f"bt{number}"


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add `--range` and `--matrix`, which say how to read a file's stored values."""
    group = parser.add_argument_group("reading the footage")
    group.add_argument(
        "--range",
        type=str.lower,
        choices=("full", "legal"),
        help="the range of the stored code values. Choose legal for a copy that was exported with "
        "Data Levels: Video (default: full for log footage, and the tag for a finished clip)",
    )
    group.add_argument(
        "--matrix",
        type=_parse_matrix,
        choices=("bt709", "bt2020", "bt601"),
        help="the YCbCr matrix of a clip (default: the clip's tag, or bt709 if it has none)",
    )


class ErrorReporter:
    """An `on_error` callback that prints each error at once, and counts them."""

    def __init__(self) -> None:
        self.count = 0

    def __call__(self, error: NLogError) -> None:
        self.count += 1
        print(f"nlog-ocio: {error}", file=sys.stderr)

    @property
    def status(self) -> int:
        """The command's exit status: 2 if there was any error, and otherwise 0."""
        return 2 if self.count else 0


def warn_once(warnings: Iterable[tuple[object, str]]) -> None:
    """Print each distinct warning once, after the names of all the inputs that it is about.

    Each item is an input and a warning. The input is "" for a warning that needs no name.
    """
    names_by_warning: dict[str, list[str]] = defaultdict(list)
    for subject, warning in warnings:
        names_by_warning[warning].append(str(subject))
    for warning, names in names_by_warning.items():
        distinct_names = [name for name in dict.fromkeys(names) if name]
        if len(distinct_names) > 1:
            warn(f"For each of {', '.join(distinct_names)}: {warning}")
        elif distinct_names:
            warn(f"{distinct_names[0]}: {warning}")
        else:
            warn(warning)


def space_remark(space: str | None, reason: str | None) -> str:
    """Return a sentence, with a leading space, that says which colour space was used and why.

    It is empty for N-Log, unless `--from` overrode what the file states.

    It is also empty if `space` is None. An override is recognised by the word "although", which
    `detection._space_from_user` puts in the reason.
    """
    overrides_file = ", although " in (reason or "")
    if space in (None, NLOG) and not overrides_file:
        return ""
    return f' It was read as "{space}", because {reason}.'
