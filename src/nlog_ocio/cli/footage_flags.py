"""What `inspect`, `preview` and `convert` share on the command line."""

import argparse
import sys
from collections import defaultdict
from collections.abc import Iterable

from ..errors import NLogError
from .common import warn

INPUT_HELP = "a clip, a still, a sequence such as shot.####.tif, or a folder"


def parse_point(text: str) -> tuple[float, float]:
    x, y = map(float, text.split(","))
    return x, y


def matrix(text: str) -> str:
    """`709`, `Rec.709` and ffmpeg's names too."""
    digits = "".join(filter(str.isdigit, text))
    return "bt" + {"170": "601", "470": "601"}.get(digits, digits) if digits else text


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading").add_argument
    add(
        "--range",
        type=str.lower,
        choices=("full", "legal"),
        help="legal: this copy was squeezed to 64..940; default: full, or a finished clip's tag",
    )
    add(
        "--matrix",
        type=matrix,
        choices=("bt709", "bt2020", "bt601"),
        help="the YCbCr matrix; default: the file's tag, or else bt709",
    )


class ErrorReporter:
    """Prints each bad input's line as it comes, and gives the exit status."""

    count = 0

    def __call__(self, error: NLogError) -> None:
        self.count += 1
        print(f"nlog-ocio: {error}", file=sys.stderr)

    @property
    def status(self) -> int:
        return 2 if self.count else 0


def warn_once(notes: Iterable[tuple[object, str]]) -> None:
    """Each warning on one line, after the names of all the inputs that it is about."""
    subjects: dict[str, dict[str, None]] = defaultdict(dict)
    for subject, note in notes:
        subjects[note][str(subject)] = None
    for note, names in subjects.items():
        named = ", ".join(filter(None, names))
        warn(f"{named}: {note}" if named else note)


def space_remark(space: str | None, reason: str | None) -> str:
    """Only where the footage is not plainly N-Log, or not what it says."""
    is_news = space not in (None, "Nikon N-Log") or "though" in (reason or "")
    return f' It was read as "{space}": {reason}.' * is_news
