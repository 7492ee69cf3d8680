"""What commands that work on many files share: progress reports and error collection."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .. import transforms
from ..errors import NLogError

# Is called with the number of items done, the total, and the name of the current item.
Progress = Callable[[int, int, str], None]
# Is called with the error of each input that fails.
OnError = Callable[[NLogError], None]


class Failures(list[NLogError]):
    """Collects the errors of single inputs, so that one bad input does not stop the others.

    Each error is passed to `on_error` as soon as it is added. Without `on_error`, `finish` raises
    the first error after all the inputs have been tried.
    """

    def __init__(self, on_error: OnError | None) -> None:
        self._on_error = on_error

    def append(self, error: NLogError) -> None:
        """Record an error, and pass it to `on_error`."""
        super().append(error)
        if self._on_error:
            self._on_error(error)

    @contextmanager
    def caught(self, subject: object) -> Iterator[None]:
        """Record the block's error instead of raising it. An error from OCIO names `subject`."""
        try:
            with transforms.ocio_errors_as_messages(subject):
                yield
        except NLogError as error:
            self.append(error)

    def finish(self) -> None:
        """Raise the first error, unless the errors were passed to `on_error`."""
        if self and not self._on_error:
            raise self[0]
