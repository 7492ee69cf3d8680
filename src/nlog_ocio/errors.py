"""The one exception that stands for bad input."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


def printable(text: str) -> str:
    """`text` with spaces in place of line ends and other control characters."""
    return "".join(c if c.isprintable() else " " for c in text)


def quoted_names(names: Sequence[str], limit: int = 3) -> str:
    """The first few names in quotes, and how many more there are."""
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(f'"{name}"' for name in names[:limit]) + rest


def join_with_and(words: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


class NLogError(ValueError):
    """Something the user can mend. The message is one line: the file or name, then the cause."""

    names_its_file = False

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(printable(message).split()))


@contextmanager
def prefix_errors(path: object) -> Iterator[None]:
    """Put `path` before the errors raised inside, unless they name a file already."""
    try:
        yield
    except NLogError as error:
        if error.names_its_file:
            raise
        cause = str(error).removeprefix(f"{path}: ")
        named = NLogError(f"{path}: {cause}")
        named.names_its_file = True
        raise named from error
