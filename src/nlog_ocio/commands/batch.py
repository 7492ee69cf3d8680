"""What commands over many files share: progress, and going on past a bad input."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .. import transforms
from ..errors import NLogError

Progress = Callable[[int, int, str], None]  # How many are done, of how many, and which is next.
OnError = Callable[[NLogError], None]


class Failures(list[NLogError]):
    """Tells `on_error` of each at once. Without one, `finish` raises the first."""

    def __init__(self, on_error: OnError | None) -> None:
        self._on_error = on_error

    def append(self, error: NLogError) -> None:
        super().append(error)
        if self._on_error:
            self._on_error(error)

    @contextmanager
    def caught(self, subject: object) -> Iterator[None]:
        try:
            with transforms.ocio_errors_as_messages(subject):
                yield
        except NLogError as error:
            self.append(error)

    def finish(self) -> None:
        if self and not self._on_error:
            raise self[0]
