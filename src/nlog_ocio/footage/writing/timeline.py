"""Works out when each frame of a movie starts and ends."""

import itertools
from fractions import Fraction
from typing import NamedTuple

from ...errors import NLogError
from ..reading.clip import Clip
from ..timecode import DEFAULT_RATE
from .job import Job

MAX_MISSING_FRAMES = 100_000


class Timeline(NamedTuple):
    """The timing of a movie's frames, on the source's clock."""

    time_base: Fraction  # The unit of `times`, in seconds.
    times: list[int]  # When each of the movie's frames starts, and then when the last one ends.
    repeats: list[int]  # How many of the movie's frames each picture fills.

    @property
    def start_seconds(self) -> Fraction:
        """When the first frame starts."""
        return self.times[0] * self.time_base

    @property
    def end_seconds(self) -> Fraction:
        """When the last frame ends."""
        return self.times[-1] * self.time_base


def make_timeline(job: Job) -> Timeline:
    """Return the timing of a job's frames, and add any warnings about it to the job."""
    if isinstance(job.source, Clip):
        return _clip_timeline(job, job.source)
    return _sequence_timeline(job)


def _clip_timeline(job: Job, clip: Clip) -> Timeline:
    """Keep each frame's own time, even if the times are uneven."""
    numbers = job.numbers
    times = list(clip.timing.times[numbers[0] - 1 : numbers[-1] + 1])
    return Timeline(clip.time_base, times, repeats=[1] * len(numbers))


def _sequence_timeline(job: Job) -> Timeline:
    """Space the frames evenly, and fill each gap by repeating the frame before it.

    The rate is 24 frames per second if none is known. Gaps add a warning to the job, and more than
    `MAX_MISSING_FRAMES` missing frames raise `NLogError`.
    """
    numbers = job.numbers
    end = numbers[-1] + 1
    missing = end - numbers[0] - len(numbers)
    if missing > MAX_MISSING_FRAMES:
        raise NLogError(
            f"{job.source.path}: {missing} frames are missing, and a movie can fill at most "
            f"{MAX_MISSING_FRAMES}. Choose one part of the image sequence with --frames."
        )
    if job.metadata.timecode and not job.metadata.rate:
        job.warnings.append(
            f"It has a timecode but no frame rate, so {DEFAULT_RATE} frames per second was "
            "assumed. If that is wrong, give the rate with --fps."
        )
    if missing:
        job.warnings.append("The movie repeats the previous frame wherever a frame is missing.")
    rate = job.metadata.rate or DEFAULT_RATE
    repeats = [following - number for number, following in itertools.pairwise([*numbers, end])]
    return Timeline(1 / rate, list(range(numbers[0], end + 1)), repeats)
