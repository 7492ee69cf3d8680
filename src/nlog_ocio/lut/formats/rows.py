"""Format rows of numbers as text. Python's own formatting would take most of a large bake."""

import numpy as np
from numpy.typing import ArrayLike

_ROWS_PER_CHUNK = 1 << 14
# With nine decimals, a larger number would not fit in a 64-bit integer.
_MAX_FIXED_NOTATION = 1e9
_MAX_DIGITS_IN_32_BITS = 9


def rows(values: ArrayLike, decimals: int, integer_columns: int = 0) -> bytes:
    """Return a line of ASCII for each row of a 2D array, with `decimals` decimal places.

    The first `integer_columns` columns are written without decimals. If any value is huge, all of
    them are written with nine significant digits instead.
    """
    table = np.asarray(values)
    largest = np.abs(table).max()
    if largest >= _MAX_FIXED_NOTATION:
        return _with_significant_digits(table)
    # Adding one leaves room for a value that rounds up to the next power of ten.
    digit_count = decimals + len(str(int(largest) + 1))
    chunks = []
    for start in range(0, len(table), _ROWS_PER_CHUNK):
        chunk = table[start : start + _ROWS_PER_CHUNK]
        chunks.append(_in_fixed_notation(chunk, digit_count, decimals, integer_columns))
    return b"".join(chunks)


def _with_significant_digits(table: np.ndarray) -> bytes:
    lines = []
    for row in table:
        lines.append(" ".join(f"{value:.9g}" for value in row) + "\n")
    return "".join(lines).encode()


def _in_fixed_notation(
    table: np.ndarray, digit_count: int, decimals: int, integer_columns: int
) -> bytes:
    """Format every number at once, one digit at a time, starting from the last."""
    scaled = np.rint(table.astype(np.float64) * 10.0**decimals)
    integer_type = np.uint32 if digit_count <= _MAX_DIGITS_IN_32_BITS else np.uint64
    remaining: np.ndarray = np.abs(scaled).astype(integer_type)

    # Each number gets room for a sign, its digits, a point and a separator. The characters that it
    # does not need stay zero, and are removed at the end.
    characters = np.zeros((*table.shape, digit_count + 3), dtype=np.uint8)
    point_position = digit_count - decimals + 1
    characters[..., 0] = np.where(scaled < 0, np.uint8(ord("-")), np.uint8(0))
    if decimals:
        characters[..., point_position] = ord(".")

    for place in range(digit_count):
        higher_digits = remaining // 10
        digit = remaining - higher_digits * 10 + ord("0")
        if place > decimals:
            # Left of the units, a leading zero is blanked. Multiplying is faster than masking.
            digit *= np.minimum(remaining, 1)
        position = digit_count - place
        if place < decimals:
            position += 1
        characters[..., position] = digit
        remaining = higher_digits

    characters[:, :integer_columns, point_position:-1] = 0
    characters[..., -1] = ord(" ")
    characters[:, -1, -1] = ord("\n")
    return characters.tobytes().translate(None, b"\0")
