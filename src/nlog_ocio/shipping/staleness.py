"""Whether a file on disk says the same as a fresh rendering, rounding apart."""

from pathlib import Path

import numpy as np

from .. import files
from ..errors import NLogError
from ..page.document import comparable
from ..picture_control.container import PictureControl, read_picture_control

_PUNCTUATION = "[]{},;f"


def _same_word(found: str, fresh: str, tolerance: float) -> bool:
    numbers = [word.strip(_PUNCTUATION) for word in (found, fresh)]
    try:
        old, new = map(float, numbers)
    except ValueError:
        return False
    close = abs(old - new) <= tolerance * max(abs(new), 1)
    return close and found.replace(numbers[0], "") == fresh.replace(numbers[1], "")


def _same_text(path: Path, data: bytes, tolerance: float) -> bool:
    old, new = files.read_text(path, 4 * len(data) + 64), data.decode()
    texts = (comparable(old, new), comparable(new, old)) if path.suffix == ".html" else (old, new)
    # OCIO versions differ in which YAML strings they quote.
    found, fresh = (text.replace('"', "").split() for text in texts)
    pairs = zip(found, fresh, strict=False)
    return len(found) == len(fresh) and all(a == b or _same_word(a, b, tolerance) for a, b in pairs)


def _same_control(path: Path, data: bytes) -> bool:
    """A count of rounding in the table may lead the fit to other, equally good points."""
    found, fresh = read_picture_control(path), PictureControl.from_bytes(data)
    if found.chunks[:-1] != fresh.chunks[:-1] or not (found.curve and fresh.curve):
        return False
    return np.abs(np.subtract(found.curve.table, fresh.curve.table)).max() == 1


def _same_chart(path: Path, data: bytes) -> bool:
    """By its patches: the lettering varies with the font renderer."""
    from ..chart.image import patch_values, read_image

    with files.scratch_file(path.suffix, data) as scratch:
        found, fresh = read_image(path), read_image(scratch)
    return found.shape == fresh.shape and np.array_equal(patch_values(found), patch_values(fresh))


def is_current(path: Path, data: bytes, tolerance: float) -> bool:
    if files.has_content(path, data):
        return True
    try:
        if path.suffix == ".NCP":
            return _same_control(path, data)
        if path.suffix == ".png":
            return _same_chart(path, data)
        return path.suffix != ".ocioz" and _same_text(path, data, tolerance)
    except NLogError:
        return False
