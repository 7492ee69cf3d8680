"""The interface that clips and stills share, and the choice of frames from either."""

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
    """What the user states about the input files. None leaves the choice to each file.

    Attributes:
        range: "full" or "legal", from `--range`.
        matrix: The YCbCr matrix, as a key of `ycbcr.MATRICES`, from `--matrix`.
        rate: Frames per second for stills, from `--fps`. A clip keeps its own timing.
    """

    range: str | None = None
    matrix: str | None = None
    rate: Fraction | None = None

    def __post_init__(self) -> None:
        if self.range not in (None, "full", "legal"):
            raise NLogError(f"--range {self.range}: There is no such range. Choose full or legal.")
        if self.matrix not in (None, *ycbcr.MATRICES):
            matrices = ", ".join(ycbcr.MATRICES)
            raise NLogError(
                f"--matrix {self.matrix}: There is no such matrix. Choose one of {matrices}."
            )


class NamedPictureControl(NamedTuple):
    """The Picture Control that a Nikon camera recorded, and the built-in one it is based on."""

    name: str
    base: str


@dataclass(frozen=True)
class ColourTags:
    """What a file's metadata states about its colour. None means that it states nothing.

    Attributes:
        range: "full" or "legal".
        matrix: The YCbCr matrix, as `ycbcr.MATRIX_TAGS` names it.
        primaries: The primaries, as `ycbcr.PRIMARIES` names them.
        transfer: The transfer function, as `ycbcr.TRANSFERS` names it.
        interop_id: An EXR's `colorInteropID`.
        converted_to: In a file that we wrote, the colour space or the display and view.
        profile: The name of an embedded ICC profile.
        chromaticities: An EXR's CIE x and y of red, green, blue and white.
        picture_control: The Picture Control in Nikon's own metadata.
    """

    range: str | None = None
    matrix: str | None = None
    primaries: str | None = None
    transfer: str | None = None
    interop_id: str | None = None
    converted_to: str | None = None
    profile: str | None = None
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
    """The format, colour tags and metadata of a clip, a still or an image sequence.

    Attributes:
        codec: FFmpeg's name for a clip's codec, or OpenImageIO's name for a still's format.
        bits: The bit depth of each channel.
        layout: "RGB", "grey", or the chroma subsampling, such as "4:2:0".
        width: The width in pixels, after cropping and rotation.
        height: The height in pixels, after cropping and rotation.
        tags: What the file states about its colour.
        metadata: The frame rate, timecode and everything else that is not pixels or colour.
        matrix: The YCbCr matrix that is used to decode it, or None for RGB and grey.
        is_clip: Whether it is a clip, as opposed to a still or an image sequence.
        is_float: Whether the pixels are stored as floating-point numbers.
        warnings: Reasons why the pictures may not be decoded correctly, each in full sentences and
            without the file's name.
    """

    codec: str
    bits: int
    layout: str
    width: int
    height: int
    tags: ColourTags
    metadata: Metadata
    matrix: str | None = None
    is_clip: bool = False
    is_float: bool = False
    warnings: tuple[str, ...] = ()


class Source(Protocol):
    """An opened clip, still or image sequence, from which pictures can be read."""

    path: Path

    @property
    def info(self) -> MediaInfo:
        """The format and metadata. Read a picture first, or a clip must decode one to answer."""

    @property
    def date(self) -> datetime | None:
        """The date of recording. It equals `info.metadata.date`, but needs no decoding."""

    @property
    def numbers(self) -> Sequence[int]:
        """Every frame's number, in rising order. A clip's frames are numbered from 1."""

    @property
    def is_truncated(self) -> bool:
        """Whether the file is shorter than its header says. `numbers` lists what is left."""

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]:
        """Yield the frames with these numbers, which must be in rising order."""

    def samples(self, count: int) -> Iterator[Picture]:
        """Yield up to `count` frames from start to end, choosing those that are quick to read."""


def raw_format_error(path: Path, format_name: str) -> NLogError:
    """Return the error for a format that we cannot decode, such as "N-RAW"."""
    return NLogError(
        f"{path}: This clip is {format_name}, which nlog-ocio cannot read. In Resolve or the "
        "camera maker's software, export it as ProRes in N-Log. If you export it in Log3G10 "
        "instead, add --from rl3g10_rwg."
    )


def describe_truncation(source: Source) -> str:
    """Return the message for a truncated clip, without the clip's name."""
    count = len(source.numbers)
    return (
        f"The file is cut short after frame {count}. Copy it from the card again, or convert the "
        f"frames that are left with --frames 1-{count}."
    )


def select_frames(source: Source, frames: tuple[int, int] | None) -> Sequence[int]:
    """Return the source's frame numbers in the range (first, last), or all of them for None.

    The range may run past the end, as the last task of a render farm often does. In a truncated
    clip that is an error, because the frames that were asked for may be the ones that are lost. So
    is None, which asks for all of a truncated clip. `NLogError` is also raised if the range starts
    before the first frame, or holds no frame. Gaps inside the range are allowed.
    """
    numbers = source.numbers
    if source.is_truncated and (frames is None or frames[1] > numbers[-1]):
        raise NLogError(f"{source.path}: {describe_truncation(source)}")
    if frames is None:
        return numbers

    first, last = frames
    selected = [number for number in numbers if first <= number <= last]
    if first < numbers[0] or not selected:
        requested = f"frame {first}" if first == last else f"frames {first}-{last}"
        raise NLogError(
            f"{source.path}: This input does not have {requested}. Choose from its frames "
            f"{numbers[0]} to {numbers[-1]}."
        )
    return selected


def read_frame(source: Source, number: int | None) -> Picture:
    """Return the frame with that number, or the first frame for None."""
    if number is None:
        return next(source.samples(1))
    return next(source.pictures(select_frames(source, (number, number))))
