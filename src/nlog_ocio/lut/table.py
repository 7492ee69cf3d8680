"""What a LUT file holds, whatever its format: a table of values and a header."""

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
_HEADER_SEARCH_BYTES = 4096
_MAX_TITLE_LENGTH = 120
_COMMENT_WIDTH = 100


def shaper_to_linear() -> ocio.Transform:
    """Return the ACEScct curve from a LUT's 0 to 1 to scene-linear. Its inverse is the shaper."""
    return transforms.builtin("CURVE - ACEScct-LOG_to_LINEAR")


@dataclass(frozen=True)
class LutTable:
    """The values of a 1D or 3D LUT.

    Attributes:
        values: (size, 3) for a 1D LUT. For a 3D LUT, (size, size, size, 3), indexed by red, green
            and blue.
        domain: The inputs of the first and the last entry.
        shaped: Whether the input is scene-linear, and passes through the shaper first.
    """

    values: Floats
    domain: tuple[float, float] = (0.0, 1.0)
    shaped: bool = False

    @property
    def is_cube(self) -> bool:
        """Whether this is a 3D LUT."""
        return self.values.ndim == 4

    @property
    def size(self) -> int:
        """The number of entries of a 1D LUT, or of points along one side of a 3D LUT."""
        return len(self.values)

    def red_fastest(self) -> Floats:
        """Return the rows, (count, 3), in the order of .cube and .csp files."""
        if self.is_cube:
            return self.values.transpose(2, 1, 0, 3).reshape(-1, 3)
        return self.values.reshape(-1, 3)


def lattice(size: int) -> Floats:
    """Return a 3D LUT's inputs, from 0 to 1, as (size, size, size, 3) indexed by R, G and B."""
    axis = np.linspace(0, 1, size, dtype=np.float32)
    return np.stack(np.meshgrid(axis, axis, axis, indexing="ij", copy=False), axis=-1)


def plain_text(text: str) -> str:
    """Return one line of printable ASCII, so that a user's file name cannot become syntax.

    Accents are removed from letters, and characters with no ASCII form are dropped.
    """
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(printable(letters).split())


@dataclass(frozen=True)
class LutHeader:
    """The description that we write into a LUT file.

    Attributes:
        title: The LUT's name.
        takes: The colour space and range of its input.
        gives: The colour space and range of its output.
        details: Further lines, such as the recipe's settings.
    """

    title: str
    takes: str
    gives: str
    details: tuple[str, ...] = ()

    def plain_title(self) -> str:
        """Return the title in ASCII, cut to 120 characters, with single quotes for double ones."""
        return plain_text(self.title).replace('"', "'")[:_MAX_TITLE_LENGTH]

    def plain_lines(self) -> list[str]:
        """Return every line of the header in ASCII, ending with our marker."""
        lines = (self.title, f"In: {self.takes}.", f"Out: {self.gives}.", *self.details, MARKER)
        return [plain_text(line) for line in lines]

    def comments(self) -> str:
        """Return the header as wrapped lines that start with `#`."""
        wrapped = []
        for line in self.plain_lines():
            wrapped += textwrap.wrap(line, _COMMENT_WIDTH)
        return "".join(f"# {line}\n" for line in wrapped)

    @staticmethod
    def input_of(path: StrPath) -> str | None:
        """Return the input colour space that the header of one of our LUTs names.

        The result is None for another program's LUT, and for one that expects a change of range.
        """
        start = read_text_start(path, _HEADER_SEARCH_BYTES)
        match = re.search(r"\bIn: ([^,\n]+), (full range|linear values)", start)
        if match and MARKER in start:
            return match[1]
        return None
