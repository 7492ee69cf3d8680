"""The options of `convert` that are not part of the recipe, and their limits."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from ...errors import NLogError
from ..source import ReadOptions
from ..timecode import exact_rate

MIN_WIDTH = 16
MIN_FPS = 1
MAX_FPS = 1000
MAX_FIRST_FRAME = 999_999_999


@dataclass(frozen=True, kw_only=True)
class ConvertOptions:
    """The arguments of `nlog_ocio.convert` with the same names, which are described there."""

    out: Path
    frames: tuple[int, int] | None = None
    codec: str | None = None
    width: int | None = None
    fps: Fraction | float | None = None
    first_frame: int | None = None
    compression: str | None = None
    range: str | None = None
    matrix: str | None = None
    skip_existing: bool = False
    force: bool = False

    @property
    def suffix(self) -> str:
        """The output's extension in lower case, such as ".exr"."""
        return self.out.suffix.lower()

    @cached_property
    def read_options(self) -> ReadOptions:
        """The options that say how to read the inputs."""
        rate = exact_rate(self.fps) if self.fps else None
        return ReadOptions(self.range, self.matrix, rate)

    def validate(self) -> None:
        """Raise `NLogError` if a number is outside its limits."""
        if self.width is not None and self.width < MIN_WIDTH:
            raise NLogError(f"--width {self.width} is too small. Use {MIN_WIDTH} pixels or more.")
        if self.fps is not None and not MIN_FPS <= self.fps <= MAX_FPS:
            raise NLogError(
                f"--fps {self.fps} is out of range. Use a rate from {MIN_FPS} to {MAX_FPS}."
            )
        if self.first_frame is not None and not 0 <= self.first_frame <= MAX_FIRST_FRAME:
            raise NLogError(
                f"--first-frame {self.first_frame} is out of range. "
                f"Use a number from 0 to {MAX_FIRST_FRAME}."
            )
