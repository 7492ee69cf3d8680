"""The exception that stands for bad input, and helpers for wording its messages."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager


def printable(text: str) -> str:
    """Return `text` with spaces in place of line ends and other control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def quoted_names(names: Sequence[str], limit: int = 3) -> str:
    """Return the first `limit` names in quotes, followed by how many more there are."""
    listing = ", ".join(f'"{name}"' for name in names[:limit])
    if len(names) > limit:
        return f"{listing} and {len(names) - limit} more"
    return listing


def join_with_and(words: Sequence[str]) -> str:
    """Join words as in "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def as_sentence(text: str) -> str:
    """Return another program's message with a capital letter first and a full stop last."""
    text = text.strip()
    if not text.endswith((".", "!", "?")):
        text += "."
    return text[0].upper() + text[1:]


class NLogError(ValueError):
    """A problem that the user can fix, such as a missing file or an impossible option.

    `str(error)` is one line: the file concerned, if there is one, then what happened and what to
    do. The command line prints it and exits with status 2.

    Attributes:
        names_its_file: True once a file's name has been put in front of the message, so that an
            outer step does not add a second one.
    """

    names_its_file = False

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(printable(message).split()))


@contextmanager
def prefix_errors(path: object) -> Iterator[None]:
    """Put `path` in front of any `NLogError` raised inside, unless it names a file already.

    Only the error's `names_its_file` flag counts as naming a file. A message that starts with this
    same path does not get it twice.
    """
    try:
        yield
    except NLogError as error:
        if error.names_its_file:
            raise
        cause = str(error).removeprefix(f"{path}: ")
        prefixed = NLogError(f"{path}: {cause}")
        prefixed.names_its_file = True
        raise prefixed from error
