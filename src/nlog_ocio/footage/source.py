"""What clips and stills have in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, Protocol

from ..errors import NLogError
from ..science import ycbcr
from .carried import Carried
from .picture import Picture


@dataclass(frozen=True)
class Reading:
    """What the user declares of the files: the flags `--range`, `--matrix` and `--fps`."""

    range: str | None = None
    matrix: str | None = None
    rate: Fraction | None = None  # For stills. A clip has its own timing.

    def __post_init__(self) -> None:
        if self.range not in (None, "full", "legal"):
            raise NLogError(f"--range {self.range}: choose from full, legal")
        if self.matrix not in (None, *ycbcr.MATRICES):
            raise NLogError(f"--matrix {self.matrix}: choose from {', '.join(ycbcr.MATRICES)}")


class Control(NamedTuple):
    """The Picture Control that a Nikon names."""

    name: str
    base: str


@dataclass(frozen=True)
class Tags:
    """What a file says of its colour."""

    range: str | None = None
    matrix: str | None = None
    primaries: str | None = None
    transfer: str | None = None
    space: str | None = None  # An EXR's interop id.
    converted: str | None = None  # What our own export says that it holds.
    profile: str | None = None  # An ICC profile's name.
    chromaticities: tuple[float, ...] | None = None
    control: Control | None = None

    def stated(self) -> dict[str, str]:
        """Those that are words."""
        return {name: value for name, value in vars(self).items() if isinstance(value, str)}


@dataclass(frozen=True)
class Facts:
    """What a file says of itself. The size is upright and cropped."""

    codec: str
    bits: int
    layout: str
    width: int
    height: int
    tags: Tags
    carried: Carried
    matrix: str | None = None  # The one in use; None for RGB.
    is_clip: bool = False
    is_float: bool = False


class Source(Protocol):
    path: Path

    @property
    def facts(self) -> Facts:
        """Ask after the first picture, or a clip has to decode one for it."""

    @property
    def date(self) -> datetime | None:
        """The same as in `facts`, from the header alone."""

    @property
    def numbers(self) -> Sequence[int]:
        """Every frame's number, rising. A clip's count from 1."""

    @property
    def cut_short(self) -> bool:
        """Whether the file ends before its header says. `numbers` has what is there."""

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]: ...

    def samples(self, count: int) -> Iterator[Picture]:
        """Up to so many frames from all over, whichever are quickest to reach."""


def refuse_raw(path: Path, name: str) -> NLogError:
    return NLogError(
        f"{path}: {name} cannot be read here; in Resolve or the camera maker's software, export "
        "it as ProRes or DNxHR in N-Log, or in Log3G10 and use --from rl3g10_rwg"
    )


def shortfall(source: Source) -> str:
    count = len(source.numbers)
    return f"cut short after {count} frames; copy it again, or save those with --frames 1-{count}"


def select(source: Source, frames: tuple[int, int] | None) -> Sequence[int]:
    """The source's frames among these, or all. A farm's last share may run past the end."""
    numbers = source.numbers
    if source.cut_short and (frames is None or frames[1] > numbers[-1]):
        raise NLogError(f"{source.path}: {shortfall(source)}")
    if frames is None:
        return numbers
    first, last = frames
    if first >= numbers[0] and (chosen := [n for n in numbers if first <= n <= last]):
        return chosen
    asked = f"frame {first}" if first == last else f"frames {first}-{last}"
    raise NLogError(f"{source.path}: no {asked}; it has {numbers[0]} to {numbers[-1]}")


def one_picture(source: Source, number: int | None) -> Picture:
    """That frame, or the first."""
    if number is None:
        return next(source.samples(1))
    return next(source.pictures(select(source, (number, number))))
