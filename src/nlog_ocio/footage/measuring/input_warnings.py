"""Warn when footage may have been read wrongly, or is incomplete.

The warnings do not name the file. The command that reports them adds its name.
"""

from ..picture import Picture
from ..reading import sequences
from ..source import Source
from . import frame_sample, levels
from .detection import DetectedSpace
from .levels import Levels


def range_warnings(judged: Levels, read_as: str) -> list[str]:
    """Warn if the pixels do not fit the range that they were read at."""
    if judged.below_black:
        return [
            "Its shadows lie far below a log's black. For a converted picture there is --from, "
            "and for a copy whose levels were stretched --in-levels legal."
        ]
    if judged.verdict in ("unknown", read_as):
        return []
    action = "add" if judged.verdict == "legal" else "leave out"
    return [f"It looks {judged.verdict} range: {judged.reason}. If so, {action} --range legal."]


def picture_warnings(picture: Picture, space: DetectedSpace, in_levels: str = "full") -> list[str]:
    """Return the warnings about an input's colour space and range.

    `picture` is one of its frames, at `space.range`. `in_levels` is the recipe's `--in-levels`:
    footage that a host has stretched is not judged.
    """
    warnings = list(space.warnings)
    if space.nikon_log and in_levels == "full":
        luma = levels.stored_luma(frame_sample.block_luma(picture), space.range)
        warnings += range_warnings(levels.judge_levels(luma, space.nikon_log), space.range)
    return warnings


def missing_frame_warnings(source: Source) -> list[str]:
    """Warn if an image sequence has gaps in its frame numbers."""
    gaps = sequences.describe_gaps(source.numbers)
    if not gaps:
        return []
    return [f"These frames are missing: {gaps}."]
