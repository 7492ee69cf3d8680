"""The interface between `convert` and its writers."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from ...recipe.pipeline import Pipeline
from ..metadata import Metadata
from ..picture import Picture, Size
from ..reading.provenance import Provenance
from ..source import Source
from ..timecode import Timecode


@dataclass(frozen=True)
class Job:
    """Everything that a writer needs to write one input, apart from the pictures."""

    source: Source
    metadata: Metadata  # The source's metadata, adjusted for what this output can show.
    paths: Mapping[int, Path]  # The output file of each frame to write, by frame number.
    provenance: Callable[[int], Provenance]  # Gives the mark to store in a frame's file.
    pipeline: Pipeline
    size: Size  # The output's width and height in pixels.
    warnings: list[str]  # The writer adds its own warnings to this list.

    @property
    def numbers(self) -> Sequence[int]:
        """The numbers of the frames to write, in order."""
        return list(self.paths)

    @property
    def first_path(self) -> Path:
        """The first frame's output file, which for a movie is the only one."""
        return next(iter(self.paths.values()))

    def timecode(self, number: int) -> Timecode | None:
        """Return the timecode of a frame, or None if the source has no timecode."""
        if self.metadata.timecode is None:
            return None
        return self.metadata.timecode + (number - self.source.numbers[0])


class Writer(Protocol):
    """Writes jobs in one file format."""

    @property
    def settings(self) -> dict[str, object]:
        """The writer's settings that affect the output, as plain values for the job digest."""

    def describe_approximation(self, job: Job) -> str | None:
        """Return a sentence on the error of the 3D LUT that replaces the recipe, if one does."""

    def describe_dropped(self, job: Job) -> list[str]:
        """Return the names of the things in the source that the output cannot hold."""

    def write(self, job: Job, pictures: Iterable[Picture]) -> Generator[None]:
        """Write the pictures, and yield once for each frame so that progress can be shown."""
