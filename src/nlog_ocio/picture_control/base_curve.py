"""The tone curve of the Neutral base, which a preset has to undo. Nikon publishes none."""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .. import files
from ..errors import NLogError, prefix_errors
from ..science.curve import Floats

MAX_CSV_BYTES = files.MEGABYTE

# A rational fit to Adobe's camera-matching Neutral curve, as tabulated by Horshack.
_NUMERATOR = np.polynomial.Polynomial([0, 1, 48.4293, 4883.85, -790.387])
_DENOMINATOR = np.polynomial.Polynomial([1, 114.549, 1144.03, 2812.62])


@dataclass(frozen=True)
class BaseCurve:
    """Between raw linear and rendered linear light, both 0..1."""

    apply: Callable[[Floats], Floats]
    undo: Callable[[Floats], Floats]


def _neutral(raw: Floats) -> Floats:
    return _NUMERATOR(raw) / _DENOMINATOR(raw) * (_DENOMINATOR(1) / _NUMERATOR(1))


def _undo_neutral(rendered: Floats) -> Floats:
    raw = np.linspace(0, 1, 1 << 14) ** 2
    return np.interp(rendered, _neutral(raw), raw)


NEUTRAL = BaseCurve(_neutral, _undo_neutral)


def _number(cell: str) -> float | None:
    text = cell.replace(",", ".").replace("\u2212", "-")
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        return None


def _rows(text: str, delimiter: str) -> list[tuple[int, list[str]]]:
    """The non-empty rows, with their line numbers."""
    reader = csv.reader(text.split("\n"), delimiter=delimiter, skipinitialspace=True)
    rows = ((reader.line_num, [cell.strip() for cell in row if cell.strip()]) for row in reader)
    comment = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # But not a spreadsheet's #DIV/0! or #N/A.
    return [(line, cells) for line, cells in rows if cells and not comment.match(cells[0])]


def _numbers(cells: list[str]) -> list[float]:
    """A row's numbers. Cells of text beside them are notes."""
    numbers = map(_number, cells)
    return [number for number in numbers if number is not None and np.isfinite(number)]


def _pairs(text: str) -> Floats:
    readings = (_rows(text, delimiter) for delimiter in ";\t| ,")
    rows = max(readings, key=lambda rows: sum(len(_numbers(cells)) == 2 for _, cells in rows))
    start = next((i for i, (_, cells) in enumerate(rows) if _numbers(cells[:2])), None)
    if start is None:
        raise NLogError("expected two columns of numbers: linear in, linear out")
    for line, cells in rows[start:]:
        if len(_numbers(cells)) != 2:
            raise NLogError(f"line {line} is not two numbers, in and out: {' '.join(cells)[:40]}")
    pairs = np.array([_numbers(cells) for _, cells in rows[start:]])
    heads = rows[start - 1][1] if start else []
    swapped = len(heads) >= 2 and re.search(r"(?i)out(put)?\b", heads[0])
    return np.unique(pairs[:, ::-1] if swapped else pairs, axis=0)


def read_base_curve(path: files.StrPath) -> BaseCurve:
    """From a two-column table, as a spreadsheet saves it."""
    from scipy.interpolate import CubicSpline

    with prefix_errors(path):
        try:
            pairs = _pairs(files.read_text(path, MAX_CSV_BYTES))
        except csv.Error as error:
            raise NLogError(f"not a readable table: {error}") from error
        if len(pairs) < 4 or not np.allclose(pairs[[0, -1]], [[0, 0], [1, 1]], atol=1e-3):
            raise NLogError("the curve needs at least 4 rows, running from 0, 0 to 1, 1")
        if not (np.diff(pairs, axis=0) > 0).all():
            raise NLogError("both columns must keep rising, or the curve cannot be undone")
    raw, rendered = pairs.T
    # A second spline, not the first one's true inverse: that is how Horshack's files were made.
    return BaseCurve(CubicSpline(raw, rendered), CubicSpline(rendered, raw))
