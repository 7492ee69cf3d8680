"""What a LUT file holds, apart from its format."""

import re
import textwrap
import unicodedata
from dataclasses import dataclass

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..errors import printable
from ..files import MARKER, StrPath, read_text_start
from ..science.curve import Floats

MAX_SIZE_1D = 65536
MAX_SIZE_3D = 129
_HEADER_REACH = 4096


def shaper_to_linear() -> ocio.Transform:
    """The curve that spreads scene-linear input over a table's 0..1."""
    return transforms.builtin("CURVE - ACEScct-LOG_to_LINEAR")


@dataclass(frozen=True)
class LutTable:
    """`values` is (count, 3) or [red, green, blue, 3]. `shaped` input passes the shaper first."""

    values: Floats
    domain: tuple[float, float] = (0.0, 1.0)
    shaped: bool = False

    @property
    def is_cube(self) -> bool:
        return self.values.ndim == 4

    @property
    def size(self) -> int:
        return len(self.values)

    def red_fastest(self) -> Floats:
        """The rows in the order of .cube and .csp files."""
        return (self.values.transpose(2, 1, 0, 3) if self.is_cube else self.values).reshape(-1, 3)


def lattice(size: int) -> Floats:
    """The inputs at a cube's nodes."""
    axis = np.linspace(0, 1, size, dtype=np.float32)
    return np.stack(np.meshgrid(axis, axis, axis, indexing="ij", copy=False), axis=-1)


def plain_text(text: str) -> str:
    """One line of printable ASCII, so that a user's file name cannot become syntax."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(printable(letters).split())


@dataclass(frozen=True)
class LutHeader:
    """What goes in, at which levels, and what comes out."""

    title: str
    takes: str
    gives: str
    details: tuple[str, ...] = ()

    def plain_title(self) -> str:
        return plain_text(self.title).replace('"', "'")[:120]

    def plain_lines(self) -> list[str]:
        ends = (f"In: {self.takes}.", f"Out: {self.gives}.")
        return [plain_text(line) for line in (self.title, *ends, *self.details, MARKER)]

    @staticmethod
    def input_of(path: StrPath) -> str | None:
        """The space that a LUT of ours takes, where it takes it as it is."""
        head = read_text_start(path, _HEADER_REACH)
        found = re.search(r"\bIn: ([^,\n]+), (full range|linear values)", head)
        return found[1] if found and MARKER in head else None

    def comments(self) -> str:
        wrapped = (part for line in self.plain_lines() for part in textwrap.wrap(line, 100))
        return "".join(f"# {part}\n" for part in wrapped)
