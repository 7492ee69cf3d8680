"""What a writer is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...recipe.pipeline import Pipeline
from ..carried import Carried
from ..picture import Size
from ..reading.marks import Mark
from ..source import Source
from ..timecode import Timecode


@dataclass(frozen=True)
class Job:
    source: Source
    carried: Carried
    paths: Mapping[int, Path]  # By the number of each frame to write.
    mark: Callable[[int], Mark]  # For that frame's file.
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
        start = self.carried.timecode
        return start and start + (number - self.source.numbers[0])
