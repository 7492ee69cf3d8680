"""YCbCr, its integer code values and the colour tags of video files, from ITU-T H.273."""

import numpy as np

from .curve import Floats

# This is the tag number for primaries, a transfer or a matrix that a file does not state.
UNSPECIFIED = 2
# In legal range, luma and chroma span this many 8-bit code values.
LEGAL_LUMA = 219
LEGAL_CHROMA = 224
_LEGAL_BLACK = 16
_NEUTRAL_CHROMA = 128

# Each matrix is defined by the shares of red and blue in luma.
MATRICES = {"bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593), "bt601": (0.299, 0.114)}

# These give our name for each of H.273's tag numbers.
PRIMARIES = {1: "BT.709", 5: "BT.601", 6: "BT.601", 9: "BT.2020", 11: "DCI-P3", 12: "P3-D65"}
TRANSFERS = {
    1: "BT.709",
    4: "gamma 2.2",
    6: "BT.601",
    8: "linear",
    13: "sRGB",
    14: "BT.2020",
    15: "BT.2020",
    16: "PQ",
    18: "HLG",
}
MATRIX_TAGS = {0: "rgb", 1: "bt709", 5: "bt601", 6: "bt601", 9: "bt2020"}


def tag_name(known: dict[int, str], number: int) -> str | None:
    """Return a tag's name from one of the tables above, or None if the tag states nothing.

    A number that the table lacks gives a name such as "number 22".
    """
    # Zero means RGB for a matrix. For primaries and transfers it is reserved.
    is_reserved = number == 0 and 0 not in known
    if number == UNSPECIFIED or is_reserved:
        return None
    return known.get(number, f"number {int(number)}")


def luma_weights(matrix: str) -> Floats:
    """Return the shares of red, green and blue in luma, for one of the `MATRICES`."""
    red, blue = MATRICES[matrix]
    return np.array([red, 1 - red - blue, blue])


def encoding(
    matrix: str | None, bits: int, legal: bool, top: int | None = None
) -> tuple[Floats, Floats]:
    """Return the matrix, (3, 3), and the offset, (3,), from RGB signal to code values.

    Args:
        matrix: One of the `MATRICES`, or None if the code values are RGB too.
        bits: The bit depth of the code values.
        legal: Whether they are in legal range instead of full range.
        top: The code value of white in full range, if it is not the highest one.
    """
    if legal:
        black = _LEGAL_BLACK * 2 ** (bits - 8)
        luma_span = LEGAL_LUMA * 2 ** (bits - 8)
        chroma_span = LEGAL_CHROMA * 2 ** (bits - 8)
    else:
        black = 0
        luma_span = top or 2**bits - 1
        chroma_span = luma_span
    if matrix is None:
        return luma_span * np.eye(3), np.full(3, float(black))

    luma = luma_weights(matrix)
    red, _green, blue = np.eye(3)
    blue_difference = (blue - luma) / (2 - 2 * luma[2])
    red_difference = (red - luma) / (2 - 2 * luma[0])
    rows = np.array([luma_span * luma, chroma_span * blue_difference, chroma_span * red_difference])
    neutral = _NEUTRAL_CHROMA * 2.0 ** (bits - 8)
    return rows, np.array([black, neutral, neutral])


def decoding(
    matrix: str | None, bits: int, legal: bool, top: int | None = None
) -> tuple[Floats, Floats]:
    """Return the matrix and the offset from code values to RGB signal, which undo `encoding`."""
    rows, offset = encoding(matrix, bits, legal, top)
    inverse = np.linalg.inv(rows)
    return inverse, -inverse @ offset
