"""The tone curve of the Neutral base, which a preset has to undo. Nikon does not publish it."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import files
from ..errors import NLogError, prefix_errors
from ..science.curve import Floats

MAX_CSV_BYTES = files.MEGABYTE
_MIN_ROWS = 4
_DELIMITERS = (";", "\t", "|", " ", ",")
# A row that starts with # is a comment, unless that is a spreadsheet's error, such as #DIV/0!.
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")

# This is a rational fit to Adobe's camera-matching Neutral curve, as tabulated by Horshack.
_NUMERATOR = np.polynomial.Polynomial([0, 1, 48.4293, 4883.85, -790.387])
_DENOMINATOR = np.polynomial.Polynomial([1, 114.549, 1144.03, 2812.62])
_INVERSE_SAMPLES = 1 << 14


@dataclass(frozen=True)
class BaseCurve:
    """A camera's tone curve. Both of its sides are linear light from 0 to 1.

    Attributes:
        apply: Converts the sensor's raw values to rendered ones.
        undo: Converts rendered values back to raw ones.
    """

    apply: Callable[[Floats], Floats]
    undo: Callable[[Floats], Floats]


def _apply_neutral(raw: Floats) -> Floats:
    """Return the fitted Neutral curve at raw levels from 0 to 1, scaled so that 1 gives 1."""
    return _NUMERATOR(raw) / _DENOMINATOR(raw) * (_DENOMINATOR(1) / _NUMERATOR(1))


def _undo_neutral(rendered: Floats) -> Floats:
    """Invert `_apply_neutral` by interpolation. The result is clamped to 0 to 1."""
    # Squaring puts more samples in the shadows, where the curve bends most.
    raw = np.linspace(0, 1, _INVERSE_SAMPLES) ** 2
    return np.interp(rendered, _apply_neutral(raw), raw)


NEUTRAL = BaseCurve(_apply_neutral, _undo_neutral)


class _Row(NamedTuple):
    """A CSV row's line number, counted from 1, and its cells that are not empty."""

    line_number: int
    cells: list[str]


def _parse_cell(cell: str) -> float:
    """Return a cell's number, allowing a decimal comma or a percentage. Text gives NaN."""
    text = cell.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    try:
        if text.endswith("%"):
            return float(text[:-1]) / 100
        return float(text)
    except ValueError:
        return np.nan


def _numbers_in(cells: list[str]) -> list[float]:
    """Return the numbers among the cells. Any text beside them is taken for a note."""
    return [number for number in map(_parse_cell, cells) if np.isfinite(number)]


def _split_rows(text: str, delimiter: str) -> list[_Row]:
    """Return the rows that are neither empty nor comments, without their empty cells."""
    reader = csv.reader(text.split("\n"), delimiter=delimiter, skipinitialspace=True)
    rows = []
    for raw_cells in reader:
        cells = [cell.strip() for cell in raw_cells if cell.strip()]
        if cells and not _COMMENT.match(cells[0]):
            rows.append(_Row(reader.line_num, cells))
    return rows


def _count_pairs(rows: list[_Row]) -> int:
    """Return how many rows hold exactly two numbers."""
    return sum(len(_numbers_in(row.cells)) == 2 for row in rows)


def _first_data_row(rows: list[_Row]) -> int:
    """Return the index of the first row with a number in its first two cells, or raise an error."""
    for index, row in enumerate(rows):
        if _numbers_in(row.cells[:2]):
            return index
    raise NLogError(
        "The file does not have two columns of numbers. "
        "Put the linear input in the first column and the linear output in the second."
    )


def _has_output_first(headings: list[str]) -> bool:
    """Return whether the first of two or more headings has a word ending in "out" or "output"."""
    return len(headings) >= 2 and bool(re.search(r"(?i)out(put)?\b", headings[0]))


def _parse_pairs(text: str) -> Floats:
    """Return the table's distinct (input, output) pairs, sorted by input, as (count, 2).

    Rows before the first number are headings. If the last of them names the output first, the
    columns are swapped. Any later row that is not two numbers raises `NLogError`.
    """
    # The right delimiter is the one that gives the most rows of two numbers.
    rows = max((_split_rows(text, delimiter) for delimiter in _DELIMITERS), key=_count_pairs)
    start = _first_data_row(rows)
    pairs = []
    for row in rows[start:]:
        numbers = _numbers_in(row.cells)
        if len(numbers) != 2:
            contents = " ".join(row.cells)[:40]
            raise NLogError(
                f'On line {row.line_number}, "{contents}" is not two numbers. '
                "Give an input and an output, or delete the line."
            )
        pairs.append(numbers)
    if start > 0 and _has_output_first(rows[start - 1].cells):
        pairs = [pair[::-1] for pair in pairs]
    return np.unique(pairs, axis=0)


def read_base_curve(path: files.StrPath) -> BaseCurve:
    """Read a curve from two columns of numbers, input and output, as a spreadsheet saves them.

    Both columns are linear light, and must keep rising from 0 to 1 over at least four rows, or
    `NLogError` is raised. The output may come first if its heading says so. Cubic splines join the
    rows.
    """
    from scipy.interpolate import CubicSpline

    with prefix_errors(path):
        try:
            pairs = _parse_pairs(files.read_text(path, MAX_CSV_BYTES))
        except csv.Error as error:
            raise NLogError(f"This is not a readable CSV file ({error}). Save it again.") from error
        if len(pairs) < _MIN_ROWS or not np.allclose(pairs[[0, -1]], [[0, 0], [1, 1]], atol=1e-3):
            raise NLogError(
                f"The curve needs at least {_MIN_ROWS} rows, and must run from 0, 0 to 1, 1. "
                "Add the missing rows, or scale the values to that range."
            )
        if not (np.diff(pairs, axis=0) > 0).all():
            raise NLogError(
                "Both columns must keep rising, or the curve cannot be undone. "
                "Delete the rows in which a value repeats or falls."
            )
    raw, rendered = pairs.T
    # The inverse is a second spline, not the first one's true inverse, because that is how
    # Horshack's files were made.
    return BaseCurve(CubicSpline(raw, rendered), CubicSpline(rendered, raw))
