"""Works on several pictures at once, on every core and in a bounded amount of memory."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from ... import transforms
from ..picture import Picture, Size

Result = TypeVar("Result")

_MAX_PIXELS_IN_PROGRESS = 60_000_000  # This is seven frames of UHD.


def map_pictures(
    work: Callable[[Picture], Result],
    pictures: Iterable[Picture],
    output_size: Size,
    max_pictures: int = 8,
) -> Generator[Result]:
    """Yield `work(picture)` for each picture, in order.

    Up to `max_pictures` are worked on in other threads while this one decodes the next. Fewer are
    used if the pictures, or the results of `output_size`, are large.
    """
    cores = transforms.usable_cores()
    output_pixels = output_size[0] * output_size[1]
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(cores) as pool:
        try:
            for picture in pictures:
                pending.append(pool.submit(work, picture))
                pixels = max(output_pixels, picture.size[0] * picture.size[1])
                if len(pending) > min(cores, max_pictures, _MAX_PIXELS_IN_PROGRESS // pixels):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
