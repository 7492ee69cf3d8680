"""Warnings that footage is not what it was taken for, or not all there."""

from ..picture import Picture
from ..reading import sequences
from ..source import Source
from . import exposure
from .detection import DetectedSpace

_PIXELS = 1000  # Levels are judged on blocks, unless the picture is too small to have any.


def range_warnings(levels: exposure.Levels, range: str) -> list[str]:
    if levels.below_black:
        return [
            "Its shadows lie far below a log's black. For a converted picture there is --from, "
            "and for a copy whose levels were stretched --in-levels legal."
        ]
    if levels.verdict not in ("unknown", range):
        cure = "add" if levels.verdict == "legal" else "leave out"
        return [f"It looks {levels.verdict} range: {levels.reason}. If so, {cure} --range legal."]
    return []


def picture_warnings(picture: Picture, space: DetectedSpace, in_levels: str = "full") -> list[str]:
    """`picture` is at the space's range."""
    log = exposure.log_of(space)
    if log is None or in_levels != "full":
        return list(space.warnings)
    sample = exposure.sample_of(picture, _PIXELS)
    levels = exposure.levels_of([sample], space.range == "legal", log)
    return [*space.warnings, *range_warnings(levels, space.range)]


def missing_frame_warnings(source: Source) -> list[str]:
    gaps = sequences.describe_gaps(source.numbers)
    return [f"These frames are missing: {gaps}."] * bool(gaps)
