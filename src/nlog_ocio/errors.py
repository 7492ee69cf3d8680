"""The one exception that stands for bad input."""


class NLogError(ValueError):
    """Something the user can mend. The message is one line: the file or name, then the cause."""

    def __init__(self, message: str) -> None:
        printable = "".join(c if c.isprintable() else " " for c in message)
        super().__init__(" ".join(part for part in printable.split(" ") if part))
