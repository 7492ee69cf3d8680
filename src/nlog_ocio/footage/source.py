"""What clips and stills have in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple, Protocol

from ..errors import NLogError
from ..science import ycbcr
from .metadata import Metadata
from .picture import Picture


@dataclass(frozen=True)
class ReadOptions:
    """What the user declares of the files: the flags `--range`, `--matrix` and `--fps`."""

    range: str | None = None
    matrix: str | None = None
    rate: Fraction | None = None  # For stills. A clip has its own timing.

    def __post_init__(self) -> None:
        if self.range not in (None, "full", "legal"):
            raise NLogError(f"--range {self.range}: choose from full, legal")
        if self.matrix not in (None, *ycbcr.MATRICES):
            raise NLogError(f"--matrix {self.matrix}: choose from {', '.join(ycbcr.MATRICES)}")


class NamedPictureControl(NamedTuple):
    """The Picture Control that a Nikon names."""

    name: str
    base: str


@dataclass(frozen=True)
class ColourTags:
    """What a file says of its colour."""

    range: str | None = None
    matrix: str | None = None
    primaries: str | None = None
    transfer: str | None = None
    interop_id: str | None = None  # An EXR's interop id.
    converted_to: str | None = None  # What our own export says that it holds.
    profile: str | None = None  # An ICC profile's name.
    chromaticities: tuple[float, ...] | None = None
    picture_control: NamedPictureControl | None = None

    def stated(self) -> dict[str, str]:
        """Return the text tags that the file has, under the keys of `inspect --json`."""
        tags = {
            "range": self.range,
            "matrix": self.matrix,
            "primaries": self.primaries,
            "transfer": self.transfer,
            "space": self.interop_id,
            "converted": self.converted_to,
            "profile": self.profile,
        }
        return {key: value for key, value in tags.items() if value is not None}


@dataclass(frozen=True)
class MediaInfo:
    """What a file says of itself. The size is upright and cropped."""

    codec: str
    bits: int
    layout: str
    width: int
    height: int
    tags: ColourTags
    metadata: Metadata
    matrix: str | None = None  # The one in use; None for RGB.
    is_clip: bool = False
    is_float: bool = False


class Source(Protocol):
    path: Path

    @property
    def info(self) -> MediaInfo:
        """Ask after the first picture, or a clip has to decode one for it."""

    @property
    def date(self) -> datetime | None:
        """The same as in `facts`, from the header alone."""

    @property
    def numbers(self) -> Sequence[int]:
        """Every frame's number, rising. A clip's count from 1."""

    @property
    def is_truncated(self) -> bool:
        """Whether the file ends before its header says. `numbers` has what is there."""

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]: ...

    def samples(self, count: int) -> Iterator[Picture]:
        """Up to so many frames from all over, whichever are quickest to reach."""


def raw_format_error(path: Path, name: str) -> NLogError:
    return NLogError(
        f"{path}: {name} cannot be read here; in Resolve or the camera maker's software, export "
        "it as ProRes or DNxHR in N-Log, or in Log3G10 and use --from rl3g10_rwg"
    )


def truncation_message(source: Source) -> str:
    count = len(source.numbers)
    return f"cut short after {count} frames; copy it again, or save those with --frames 1-{count}"


def select_frames(source: Source, frames: tuple[int, int] | None) -> Sequence[int]:
    """The source's frames among these, or all. A farm's last share may run past the end."""
    numbers = source.numbers
    if source.is_truncated and (frames is None or frames[1] > numbers[-1]):
        raise NLogError(f"{source.path}: {truncation_message(source)}")
    if frames is None:
        return numbers
    first, last = frames
    if first >= numbers[0] and (chosen := [n for n in numbers if first <= n <= last]):
        return chosen
    asked = f"frame {first}" if first == last else f"frames {first}-{last}"
    raise NLogError(f"{source.path}: no {asked}; it has {numbers[0]} to {numbers[-1]}")


def read_frame(source: Source, number: int | None) -> Picture:
    """That frame, or the first."""
    if number is None:
        return next(source.samples(1))
    return next(source.pictures(select_frames(source, (number, number))))
