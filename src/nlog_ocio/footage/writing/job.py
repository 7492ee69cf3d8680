"""What a writer is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...recipe.pipeline import Pipeline
from ..metadata import Metadata
from ..picture import Size
from ..reading.provenance import Provenance
from ..source import Source
from ..timecode import Timecode


@dataclass(frozen=True)
class Job:
    source: Source
    metadata: Metadata
    paths: Mapping[int, Path]  # By the number of each frame to write.
    mark: Callable[[int], Provenance]  # For that frame's file.
    pipeline: Pipeline
    size: Size
    notes: list[str] = field(default_factory=list)  # The writer adds its warnings.

    @property
    def numbers(self) -> Sequence[int]:
        return list(self.paths)

    @property
    def path(self) -> Path:
        """The first."""
        return next(iter(self.paths.values()))

    def timecode(self, number: int) -> Timecode | None:
        start = self.metadata.timecode
        return start and start + (number - self.source.numbers[0])
