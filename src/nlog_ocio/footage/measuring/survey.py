"""Measure the levels and exposure of a whole input, on frames from its start to its end."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ..picture import Picture
from ..reading.inputs import Input
from ..source import Source, read_frame
from . import levels
from .detection import DetectedSpace, detect_space
from .exposure import Exposure, measure_exposure
from .frame_sample import FrameSample, sample_frame
from .levels import Levels

MAX_SAMPLED_FRAMES = 8


@dataclass(frozen=True)
class Survey:
    """What the sampled frames of one input show.

    Attributes:
        space: The colour space and range that they were measured in.
        frame_numbers: The frames that were sampled.
        first_picture: The first of them, at `space.range`.
        levels: The range that they appear to be in.
        exposure: How they are exposed.
        nan_count: How many of their channel values are NaN.
        infinity_count: How many are infinite.
    """

    space: DetectedSpace
    frame_numbers: tuple[int, ...]
    first_picture: Picture
    levels: Levels
    exposure: Exposure
    nan_count: int
    infinity_count: int


def _levels_of(samples: list[FrameSample], space: DetectedSpace) -> Levels:
    """Judge the range of Nikon's log footage from its pixels, and report it for anything else.

    Other log footage is "unknown". Finished and linear footage get the range they were read at.
    """
    luma = np.concatenate([sample.block_luma for sample in samples])
    luma = levels.stored_luma(luma, space.range)
    if space.nikon_log:
        return levels.judge_levels(luma, space.nikon_log, space.stated_range)
    darkest, _ = levels.darkest_and_brightest(luma)
    if space.kind == "log":
        return Levels("unknown", "only N-Log and Log3G10 can be judged from their pixels", darkest)
    if space.is_display_referred:
        reason = "a finished picture is read as a player reads it, unless you give --range"
    else:
        reason = "linear values are used as they are stored"
    return Levels("legal" if space.range == "legal" else "full", reason, darkest)


def survey_input(
    input: Input,
    source: Source,
    frame_number: int | None,
    user_space: str | None,
    user_range: str | None,
) -> Survey:
    """Measure up to eight frames of an open input, or only the frame given.

    `user_space` and `user_range` are `--from` and `--range`.

    The colour space is detected in the first of those frames. Without `user_range`, log footage
    whose tag and pixels both say legal range is measured as legal range, and the result's `space`
    says so. `detect_space` alone would leave it at full range.
    """
    if frame_number is None:
        pictures = source.samples(MAX_SAMPLED_FRAMES)
    else:
        pictures = iter([read_frame(source, frame_number)])
    first = next(pictures)
    space = detect_space(input, source.info, first, user_space, user_range)

    sample_by_number = {}
    nan_count = 0
    infinity_count = 0
    for picture in chain([first], pictures):
        sample_by_number[picture.number] = sample_frame(picture.at_range(space.range))
        nan_count += picture.nan_count
        infinity_count += picture.infinity_count
    samples = list(sample_by_number.values())

    judged = _levels_of(samples, space)
    # The verdict is "legal" only where the file's tag and its pixels agree.
    if judged.verdict == "legal" and space.range == "full" and user_range is None:
        space = replace(space, range="legal")
        samples = [sample.as_legal_range(first.coding) for sample in samples]

    pixels = np.concatenate([sample.pixels for sample in samples])
    return Survey(
        space=space,
        frame_numbers=tuple(sample_by_number),
        first_picture=first.at_range(space.range),
        levels=judged,
        exposure=measure_exposure(pixels, space),
        nan_count=nan_count,
        infinity_count=infinity_count,
    )
