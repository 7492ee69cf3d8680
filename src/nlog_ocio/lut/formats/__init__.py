"""The formats that a LUT can be written in. A new format is a writer and a row here."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...errors import NLogError
from ...files import StrPath
from ..table import Header, Table
from . import clf, text


@dataclass(frozen=True)
class Format:
    extension: str
    write: Callable[[Table, Header], bytes]
    holds: str
    curves: bool = True
    cubes: bool = True
    shaper: bool = False


FORMATS = (
    Format(".cube", text.cube, "1D or 3D; read by nearly everything"),
    Format(".spi1d", text.spi1d, "1D only", cubes=False),
    Format(".spi3d", text.spi3d, "3D only", curves=False),
    Format(".3dl", text.flame_3dl, "3D only; 12-bit values in 0..1", curves=False),
    Format(".csp", text.csp, "1D or 3D, with a shaper for scene-linear input", shaper=True),
    Format(".clf", clf.from_table, "matrices and curves as such, else a cube", shaper=True),
)


def format_of(path: StrPath) -> Format:
    for candidate in FORMATS:
        if Path(path).suffix.lower() == candidate.extension:
            return candidate
    known = ", ".join(candidate.extension for candidate in FORMATS)
    raise NLogError(f"{path}: unknown LUT format; end the name in one of {known}")
