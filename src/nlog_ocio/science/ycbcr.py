"""YCbCr and its integer codes, from ITU-T H.273."""

import numpy as np

from .curve import Floats

UNSPECIFIED = 2  # Its number for primaries, a transfer or a matrix that a file does not state.
LEGAL_LUMA, LEGAL_CHROMA = 219, 224  # How many 8-bit codes each spans.
# Red's and blue's shares of luma.
MATRICES = {"bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593), "bt601": (0.299, 0.114)}
# By its numbers, in our words.
PRIMARIES = {1: "BT.709", 5: "BT.601", 6: "BT.601", 9: "BT.2020", 11: "DCI-P3", 12: "P3-D65"}
TRANSFERS = {1: "BT.709", 4: "gamma 2.2", 6: "BT.601", 8: "linear", 13: "sRGB", 14: "BT.2020"}
TRANSFERS |= {15: "BT.2020", 16: "PQ", 18: "HLG"}
MATRIX_TAGS = {0: "rgb", 1: "bt709", 5: "bt601", 6: "bt601", 9: "bt2020"}


def tag_name(known: dict[int, str], number: int) -> str | None:
    if number == UNSPECIFIED or (number == 0 and 0 not in known):
        return None
    return known.get(number, f"number {int(number)}")


def luma_weights(matrix: str) -> Floats:
    red, blue = MATRICES[matrix]
    return np.array([red, 1 - red - blue, blue])


def encoding(
    matrix: str | None, bits: int, legal: bool, top: int | None = None
) -> tuple[Floats, Floats]:
    """The matrix and offset from RGB signal to codes. With no `matrix` the codes are RGB too.

    `top` is full range's white, where that is not the highest code.
    """
    unit, top = 2 ** (bits - 8), top or 2**bits - 1
    black, luma_span, chroma_span = (
        (16 * unit, LEGAL_LUMA * unit, LEGAL_CHROMA * unit) if legal else (0, top, top)
    )
    if matrix is None:
        return luma_span * np.eye(3), np.full(3, float(black))
    luma = luma_weights(matrix)
    blue, red = ((np.eye(3)[at] - luma) / (2 - 2 * luma[at]) for at in (2, 0))
    rows = np.array([luma_span * luma, chroma_span * blue, chroma_span * red])
    return rows, np.array([black, 128.0 * unit, 128.0 * unit])


def decoding(
    matrix: str | None, bits: int, legal: bool, top: int | None = None
) -> tuple[Floats, Floats]:
    rows, offset = encoding(matrix, bits, legal, top)
    inverse = np.linalg.inv(rows)
    return inverse, -inverse @ offset
