"""The formats that a LUT can be written in. A new one needs a writer and a row in `FORMATS`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...errors import NLogError
from ...files import StrPath
from ..table import LutHeader, LutTable
from . import clf, text


@dataclass(frozen=True)
class LutFormat:
    """A LUT file format that we can write.

    Attributes:
        extension: The ending of its file names, in lower case and with the dot.
        write: Returns the file's contents.
        holds: A description for the user of what the format can hold.
        curves: Whether it can hold a 1D LUT.
        cubes: Whether it can hold a 3D LUT.
        shaper: Whether it can hold the shaper that scene-linear input needs.
    """

    extension: str
    write: Callable[[LutTable, LutHeader], bytes]
    holds: str
    curves: bool = True
    cubes: bool = True
    shaper: bool = False


FORMATS = (
    LutFormat(".cube", text.cube, "a 1D or 3D LUT that nearly every host reads"),
    LutFormat(".spi1d", text.spi1d, "a 1D LUT only", cubes=False),
    LutFormat(".spi3d", text.spi3d, "a 3D LUT only", curves=False),
    LutFormat(
        ".3dl", text.flame_3dl, "a 3D LUT only, with 12-bit values from 0 to 1", curves=False
    ),
    LutFormat(
        ".csp", text.csp, "a 1D or 3D LUT, with a shaper for scene-linear input", shaper=True
    ),
    LutFormat(
        ".clf",
        clf.from_table,
        "exact matrices and curves where possible, or else a 3D LUT",
        shaper=True,
    ),
)


def format_for_path(path: StrPath) -> LutFormat:
    """Return the format that a file name's extension asks for, or raise `NLogError`."""
    for candidate in FORMATS:
        if Path(path).suffix.lower() == candidate.extension:
            return candidate
    known = ", ".join(candidate.extension for candidate in FORMATS)
    raise NLogError(
        f"{path}: This is not a LUT format that can be written. End the name in one of {known}."
    )
