"""Decide whether a file on disk matches a fresh rendering, apart from rounding."""

from pathlib import Path

import numpy as np

from .. import files
from ..errors import NLogError
from ..page.document import comparable
from ..picture_control.container import PictureControl, read_picture_control

# These characters may touch a number in YAML, JSON or DCTL. The "f" is C's suffix for a float.
_AROUND_NUMBERS = "[]{},;f"


def _same_word(old_word: str, new_word: str, tolerance: float) -> bool:
    """Return whether two words are equal, or are close numbers with the same punctuation."""
    if old_word == new_word:
        return True
    old_digits = old_word.strip(_AROUND_NUMBERS)
    new_digits = new_word.strip(_AROUND_NUMBERS)
    if old_word.replace(old_digits, "") != new_word.replace(new_digits, ""):
        return False
    try:
        old_number = float(old_digits)
        new_number = float(new_digits)
    except ValueError:
        return False
    return abs(old_number - new_number) <= tolerance * max(abs(new_number), 1)


def _words(text: str) -> list[str]:
    """Split text at white space, without its quotes: OCIO's versions quote different strings."""
    return text.replace('"', "").split()


def _same_text(path: Path, data: bytes, tolerance: float) -> bool:
    # Even as UTF-32 with a byte order mark, the same text could not be larger than this.
    """Compare a file with `data` word by word, allowing numbers to differ by `tolerance`.

    White space and double quotes do not count. HTML goes through `comparable` first.
    """
    size_limit = 4 * len(data) + 64
    old_text = files.read_text(path, size_limit)
    new_text = data.decode()
    if path.suffix == ".html":
        old_words = _words(comparable(old_text, new_text))
        new_words = _words(comparable(new_text, old_text))
    else:
        old_words = _words(old_text)
        new_words = _words(new_text)
    if len(old_words) != len(new_words):
        return False
    return all(
        _same_word(old, new, tolerance) for old, new in zip(old_words, new_words, strict=True)
    )


def _same_picture_control(path: Path, data: bytes) -> bool:
    """Return whether two Picture Controls differ only by rounding in their tone curves.

    The curve's control points are not compared, because a difference of one count in the curve
    may lead the fit to other points that are equally good.

    The largest difference must be exactly one count, so identical curves give False. `is_current`
    has already accepted identical files.
    """
    old = read_picture_control(path)
    new = PictureControl.from_bytes(data)
    # The tone curve is the last chunk.
    if old.chunks[:-1] != new.chunks[:-1] or not old.curve or not new.curve:
        return False
    return np.abs(np.subtract(old.curve.table, new.curve.table)).max() == 1


def _same_test_chart(path: Path, data: bytes) -> bool:
    """Compare two test charts by their patches only. Their text varies with the font renderer."""
    from ..chart.image import patch_values, read_image

    old = read_image(path)
    with files.scratch_file(path.suffix, data) as scratch:
        new = read_image(scratch)
    return old.shape == new.shape and np.array_equal(patch_values(old), patch_values(new))


def is_current(path: Path, data: bytes, tolerance: float) -> bool:
    """Return whether the file at `path` is equivalent to the freshly rendered `data`.

    Numbers in text may differ by `tolerance`, as a fraction of the number or of 1 if that is more.
    A file that is missing or unreadable is not current.

    An .ocioz archive must match byte for byte. A .NCP Picture Control may differ by one count in
    its tone curve, and a .png is compared only by its size and the test chart's patches.
    """
    if files.has_content(path, data):
        return True
    if path.suffix == ".ocioz":
        return False
    try:
        if path.suffix == ".NCP":
            return _same_picture_control(path, data)
        if path.suffix == ".png":
            return _same_test_chart(path, data)
        return _same_text(path, data, tolerance)
    except NLogError:
        return False
