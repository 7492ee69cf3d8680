"""Read .cube files in every dialect.

OCIO has one reader for Adobe's dialect and one for Resolve's, and each refuses the other's
keywords, while real files mix them. So this one format is parsed here.
"""

import io
import re
from typing import NamedTuple

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..errors import NLogError
from ..science.curve import Floats
from .table import MAX_SIZE_1D, MAX_SIZE_3D

# A line that starts with a word holds a keyword, unless the word is NaN or infinity.
_KEYWORD_LINE = re.compile(r"^[^\S\n]*(?!nan\b|inf)([a-z_]\w*)(.*)$", re.IGNORECASE | re.MULTILINE)
_NUMBERS_PER_KEYWORD = {
    "LUT_1D_SIZE": 1,
    "LUT_3D_SIZE": 1,
    "LUT_1D_INPUT_RANGE": 2,
    "LUT_3D_INPUT_RANGE": 2,
    "DOMAIN_MIN": 3,
    "DOMAIN_MAX": 3,
}
# A file that is much longer than its stated size allows is refused before it is parsed.
_MAX_CHARACTERS_PER_ROW = 200
_SPARE_CHARACTERS = 1 << 16

_Keywords = dict[str, Floats]


class _InputRange(NamedTuple):
    """The inputs at a LUT's two ends, either for all channels or for each."""

    low: Floats | float = 0.0
    high: Floats | float = 1.0

    def equals(self, other: "_InputRange") -> bool:
        """Return whether both ranges are the same in every channel."""
        return bool(np.all(self.low == other.low) and np.all(self.high == other.high))


_ZERO_TO_ONE = _InputRange()


def decimal_points(text: str) -> str:
    """Replace every comma that stands between two digits with a point."""
    # Starting the pattern with the comma itself makes the search of a large file much faster.
    return re.sub(r",(?<=\d,)(?=\d)", ".", text)


def _parse_numbers(text: str) -> Floats:
    """Return the text's numbers as (rows, columns), or as (0, 3) if it is blank.

    In a text with no point at all, a comma between digits is a decimal comma. Other commas, and
    semicolons, separate numbers. Anything that is not a finite float32 raises `NLogError`.
    """
    if "." not in text:
        text = decimal_points(text)
    for separator in ",;\N{NO-BREAK SPACE}":
        text = text.replace(separator, " ")
    if not text.strip():
        return np.empty((0, 3))
    try:
        numbers = np.loadtxt(io.BytesIO(text.replace("\N{MINUS SIGN}", "-").encode()), ndmin=2)
    except ValueError as error:
        # After a semicolon, numpy adds advice for programmers.
        cause = str(error).split(";")[0].rstrip(".")
        raise NLogError(f"The LUT has unreadable numbers ({cause}). Export it again.") from error
    if not np.isfinite(numbers).all():
        raise NLogError("The LUT holds NaN or an infinite value. Export it again.")
    if np.abs(numbers).max() > np.finfo(np.float32).max:
        raise NLogError("The LUT holds a value too large for a 32-bit float. Export it again.")
    return numbers


def _check_may_ignore(keyword: str, value: str) -> None:
    """Refuse an unsupported keyword that might change the picture. Titles and notes do not."""
    if keyword.upper().endswith("VIDEO_RANGE"):
        raise NLogError(
            "The LUT has Resolve's keyword LUT_IN_VIDEO_RANGE or LUT_OUT_VIDEO_RANGE, which other "
            "hosts do not apply. Export it for full range (Data Levels: Full), or delete that line "
            "in a text editor to ignore it."
        )
    has_numbers = re.fullmatch(r"[\s\d.,e+-]+", value)
    if keyword.upper().startswith(("LUT_", "DOMAIN")) and has_numbers:
        raise NLogError(
            f"The LUT has the unknown keyword {keyword[:40]}, which hosts read differently. "
            "Correct or delete that line in a text editor."
        )


def _parse_keywords(text: str) -> _Keywords:
    """Return the numbers that follow each supported keyword, by the keyword in upper case.

    Other keywords are skipped, unless `_check_may_ignore` refuses them. A keyword may be repeated
    only with the same numbers.
    """
    keywords: _Keywords = {}
    for spelling, value in _KEYWORD_LINE.findall(text):
        keyword = spelling.upper()
        if keyword not in _NUMBERS_PER_KEYWORD:
            _check_may_ignore(spelling, value)
            continue
        numbers = _parse_numbers(value).ravel()
        count = _NUMBERS_PER_KEYWORD[keyword]
        if len(numbers) != count:
            needed = "one number" if count == 1 else f"{count} numbers"
            raise NLogError(f"{keyword} must be followed by {needed}. Correct that line.")
        if keyword in keywords and not np.array_equal(keywords[keyword], numbers):
            raise NLogError(f"{keyword} appears twice with different values. Delete the wrong one.")
        keywords[keyword] = numbers
    return keywords


def _stated_size(keywords: _Keywords, keyword: str, limit: int) -> int:
    """Return the size that follows `keyword`, or 0 if the file does not have it.

    A size that is not a whole number from 2 to `limit` raises `NLogError`.
    """
    if keyword not in keywords:
        return 0
    size = float(keywords[keyword][0])
    if not (2 <= size <= limit and size.is_integer()):
        raise NLogError(
            f"{keyword} is {size:g}, but it must be a whole number from 2 to {limit}. "
            "Export the LUT at such a size."
        )
    return int(size)


def _parse_rows(text: str, row_count: int) -> Floats:
    """Return the lines without keywords as (row_count, 3). Any other shape raises `NLogError`."""
    body = _KEYWORD_LINE.sub("", text)
    if len(body) > _MAX_CHARACTERS_PER_ROW * row_count + _SPARE_CHARACTERS:
        raise NLogError(
            f"The LUT has far more data than the {row_count} rows that its size calls for. "
            "Export it again."
        )
    values = _parse_numbers(body)
    if values.shape != (row_count, 3):
        rows, columns = values.shape
        raise NLogError(
            f"The LUT's size calls for {row_count} rows of 3 numbers, but nlog-ocio found {rows} "
            f"rows of {columns}. The file may be damaged, so copy or export it again."
        )
    return values


def _check_range_is_unused(keywords: _Keywords, keyword: str) -> None:
    """Refuse an input range other than 0 to 1 for a kind of LUT that the file does not hold."""
    if keyword in keywords and not _InputRange(*keywords[keyword]).equals(_ZERO_TO_ONE):
        raise NLogError(
            f"The file has {keyword} but no such LUT, and hosts read that differently. "
            "Delete that line, or export the LUT again."
        )


def _input_range(keywords: _Keywords, keyword: str, domain: _InputRange) -> _InputRange:
    """Return a LUT's input range: Resolve's `keyword` if the file has it, or Adobe's `domain`.

    If the two disagree and `domain` is not 0 to 1, this raises `NLogError`.
    """
    if keyword not in keywords:
        return domain
    stated = _InputRange(*keywords[keyword])
    if not domain.equals(_ZERO_TO_ONE) and not domain.equals(stated):
        raise NLogError(
            f"The LUT's DOMAIN_MIN and DOMAIN_MAX disagree with its {keyword}, and hosts may "
            "follow either. Delete the lines that are wrong."
        )
    return stated


def _lut_over_range(values: Floats, input_range: _InputRange) -> ocio.Transform:
    """Return a LUT, preceded by a matrix from `input_range` to 0 to 1 if those differ."""
    low, high = input_range
    if np.any(np.less_equal(high, low)):
        raise NLogError(
            "The LUT's input range is empty, because its maximum is not above its minimum. "
            "Correct its DOMAIN or INPUT_RANGE lines."
        )
    if input_range.equals(_ZERO_TO_ONE):
        return transforms.lut(values)
    return transforms.group(transforms.normalise(low, high), transforms.lut(values))


def parse_cube(text: str) -> ocio.GroupTransform:
    """Return the transform in a .cube file's text: a 1D LUT, a 3D LUT, or one after the other.

    A 3D LUT is interpolated tetrahedrally. An input range other than 0 to 1 adds a matrix before
    its LUT. A damaged or ambiguous file raises `NLogError`.
    """
    text = re.sub(r"#.*", "", text)
    keywords = _parse_keywords(text)
    size_1d = _stated_size(keywords, "LUT_1D_SIZE", MAX_SIZE_1D)
    size_3d = _stated_size(keywords, "LUT_3D_SIZE", MAX_SIZE_3D)
    if not size_1d and not size_3d:
        raise NLogError(
            "This is not a .cube LUT, because it has no LUT_1D_SIZE or LUT_3D_SIZE line. "
            "Check that it is the right file."
        )
    values = _parse_rows(text, size_1d + size_3d**3)

    steps = []
    domain = _InputRange(keywords.get("DOMAIN_MIN", 0.0), keywords.get("DOMAIN_MAX", 1.0))
    if size_1d:
        input_range = _input_range(keywords, "LUT_1D_INPUT_RANGE", domain)
        steps.append(_lut_over_range(values[:size_1d], input_range))
        # The domain belongs to the first LUT in the file.
        domain = _ZERO_TO_ONE
    else:
        _check_range_is_unused(keywords, "LUT_1D_INPUT_RANGE")
    if size_3d:
        # In the file red changes fastest, but our arrays are indexed by red first.
        lattice = values[size_1d:].reshape(size_3d, size_3d, size_3d, 3).transpose(2, 1, 0, 3)
        steps.append(_lut_over_range(lattice, _input_range(keywords, "LUT_3D_INPUT_RANGE", domain)))
    else:
        _check_range_is_unused(keywords, "LUT_3D_INPUT_RANGE")
    return transforms.group(*steps)
