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
    """Warn if the pixels do not fit the range that they were read at.

    `read_as` is "full" or "legal". Shadows that are too dark for either range get a warning too.
    There is never more than one.
    """
    if judged.below_black:
        return [
            f"It does not look like a camera's log footage: {judged.reason}. If it is a finished "
            "picture, give its colour space with --from. If a host stretched its levels, add "
            "--in-levels legal."
        ]
    if read_as == "legal" and judged.verdict == "full":
        return [
            f"It was read as legal range, but it looks like full range: {judged.reason}. "
            "If it is a camera's own file, leave out --range legal."
        ]
    if read_as == "full" and (judged.verdict == "legal" or judged.suggests_legal):
        return [
            f"It was read as full range, but it may be legal range: {judged.reason}. "
            "If it was exported at legal range (Data Levels: Video), add --range legal."
        ]
    return []


def picture_warnings(picture: Picture, space: DetectedSpace, in_levels: str = "full") -> list[str]:
    """Return the warnings about an input's colour space and range.

    `picture` is one of its frames, at `space.range`. `in_levels` is the recipe's `--in-levels`:
    footage that a host has stretched is not judged.

    Only the range of N-Log and Log3G10 is judged. Other footage gets only `space.warnings`.
    """
    warnings = list(space.warnings)
    if space.nikon_log and in_levels == "full":
        luma = levels.stored_luma(frame_sample.block_luma(picture), space.range)
        judged = levels.judge_levels(luma, space.nikon_log, space.stated_range)
        warnings += range_warnings(judged, space.range)
    return warnings


def non_finite_warnings(nan_count: int, infinity_count: int, consequence: str) -> list[str]:
    """Warn of NaN and infinite values. `consequence` is a sentence on what was done with them."""
    if not nan_count and not infinity_count:
        return []
    return [
        f"It has values that are not finite: {nan_count} NaN and {infinity_count} infinite. "
        f"{consequence} Check the program that wrote the file."
    ]


def missing_frame_warnings(source: Source) -> list[str]:
    """Warn if an image sequence has gaps in its frame numbers."""
    gaps = sequences.describe_gaps(source.numbers)
    if not gaps:
        return []
    return [f"These frames are missing: {gaps}. Check that the whole sequence was copied."]
