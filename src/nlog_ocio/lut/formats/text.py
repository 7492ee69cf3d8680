"""Write the plain-text LUT formats.

OCIO's Baker takes its own samples, so it can write neither a fitted LUT nor our headers.
"""

import numpy as np

from ... import transforms
from ...errors import NLogError
from ..table import LutHeader, LutTable, shaper_to_linear
from .rows import rows

_CSP_SHAPER_POINTS = 1024
_3DL_WHITE = 4095
_3DL_LAST_INPUT = 1023
_3DL_MIN_SIZE = 4
_DECIMALS_1D = 9
_DECIMALS_3D = 6


def _body(table: LutTable) -> bytes:
    return rows(table.red_fastest(), _DECIMALS_3D if table.is_cube else _DECIMALS_1D)


def cube(table: LutTable, header: LutHeader) -> bytes:
    """Return a .cube file with one LUT and no range keywords, which every host reads alike."""
    keyword = "LUT_3D_SIZE" if table.is_cube else "LUT_1D_SIZE"
    head = f'{header.comments()}TITLE "{header.plain_title()}"\n{keyword} {table.size}\n'
    return head.encode() + _body(table)


def spi1d(table: LutTable, header: LutHeader) -> bytes:
    """Return a .spi1d file. It has one column if the three channels are equal."""
    channels_are_equal = np.ptp(table.values, axis=1).max() == 0
    values = table.values[:, :1] if channels_are_equal else table.values
    low, high = table.domain
    head = (
        f"Version 1\n{header.comments()}From {low:.9g} {high:.9g}\n"
        f"Length {table.size}\nComponents {values.shape[1]}\n{{\n"
    )
    return head.encode() + rows(values, _DECIMALS_1D) + b"}\n"


def spi3d(table: LutTable, header: LutHeader) -> bytes:
    """Return a .spi3d file, in which each row starts with its three indices."""
    size = table.size
    indices = np.indices((size,) * 3, dtype=np.float32).reshape(3, -1).T
    body = rows(np.hstack([indices, table.values.reshape(-1, 3)]), _DECIMALS_3D, integer_columns=3)
    # The first three lines are fixed, so the header goes last.
    return f"SPILUT 1.0\n3 3\n{size} {size} {size}\n".encode() + body + header.comments().encode()


def flame_3dl(table: LutTable, header: LutHeader) -> bytes:
    """Return a .3dl file as Flame writes it, with 10-bit inputs and 12-bit outputs."""
    counts = np.rint(table.values.reshape(-1, 3) * _3DL_WHITE)
    if counts.min() < 0 or counts.max() > _3DL_WHITE:
        low = table.values.min()
        high = table.values.max()
        raise NLogError(
            f"A .3dl file holds only values from 0 to 1, but this LUT runs from {low:.3g} to "
            f"{high:.3g}. Write a .cube file instead."
        )
    if counts.max() <= _3DL_WHITE // 2:
        raise NLogError(
            "This LUT is so dark that hosts would guess the wrong bit depth for a .3dl file. "
            "Write a .cube file instead."
        )
    if table.size < _3DL_MIN_SIZE:
        raise NLogError(
            f"A .3dl file needs a size of at least {_3DL_MIN_SIZE}. "
            "Give a larger --size, or write a .cube file instead."
        )
    mesh = rows([np.linspace(0, _3DL_LAST_INPUT, table.size)], 0)
    return header.comments().encode() + mesh + rows(counts, 0)


def csp(table: LutTable, header: LutHeader) -> bytes:
    """Return a .csp file. The format always has a shaper, so an unshaped LUT gets a plain one."""
    outputs = np.linspace(0, 1, _CSP_SHAPER_POINTS if table.shaped else 2)
    inputs = transforms.greys(outputs)
    if table.shaped:
        inputs = transforms.as_function(shaper_to_linear())(inputs)
    shaper = f"{len(outputs)}\n".encode() + rows([inputs[:, 0], outputs], _DECIMALS_1D)
    dimensions = 3 if table.is_cube else 1
    sizes = [table.size] * dimensions
    head = f"CSPLUTV100\n{dimensions}D\n\nBEGIN METADATA\n{header.comments()}END METADATA\n\n"
    return head.encode() + shaper * 3 + b"\n" + rows([sizes], 0) + _body(table)
