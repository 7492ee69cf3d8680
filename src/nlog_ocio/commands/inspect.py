"""`nlog-ocio inspect`: report what footage is, and what its pixels show."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from ..config import lookup
from ..errors import prefix_errors
from ..files import StrPath
from ..footage.measuring import input_warnings, stated_space
from ..footage.measuring.grey_card import GreyCardReading, read_grey_card
from ..footage.measuring.survey import Survey, survey_input
from ..footage.reading.inputs import Input, OnSkip, find_inputs, open_input
from ..footage.source import ReadOptions, Source, describe_truncation
from .batch import Failures, OnError


@dataclass(frozen=True)
class Inspection:
    """The report on one clip, still or image sequence. Its fields are the keys of `--json`.

    Code values are 10-bit, whatever the file's depth. Stops count from 18% grey, and shares run
    from 0 to 1. A field that may be None is None where the file does not state it.

    Attributes:
        path: The input.
        codec: FFmpeg's or OpenImageIO's name for the format, such as "hevc" or "openexr".
        bits: The bits in each channel.
        layout: The channels and their sampling, such as "RGB".
        width: The width in pixels, after rotation and cropping.
        height: The height in pixels, likewise.
        frames: The number of frames.
        rate: Frames per second.
        timecode: The timecode of the first frame.
        tags: The colour tags that the file has, out of "range", "matrix", "primaries", "transfer",
            "space" (an EXR's interop id), "converted" (our own mark) and "profile" (ICC).
        matrix: The YCbCr matrix that it was read with. None for RGB.
        camera: The camera's model.
        iso: The ISO sensitivity.
        sampled: The numbers of the frames that were measured.
        levels: The range that it appears to be in: "full", "legal" or "unknown".
        levels_reason: The evidence for `levels`.
        read_as: The range that it was measured at: "full" or "legal".
        black_code: The code value of the darkest part, as stored, whatever `read_as` is.
        clip_code: The code value at which highlights clip. None if nothing clips.
        clip_stops: The same in stops, rounded down to two decimals.
        clipped_share: The share of pixels with a clipped channel.
        noise_share: The share of pixels that are more than 5.5 stops under 18% grey.
        median_stops: The median luminance. None if every value is NaN or infinite.
        patch: The grey card. None unless `at` was given.
        notes: Warnings.
        space: The colour space that it was read as, by a name that `--from` accepts.
        space_reason: Why that colour space was chosen.
        space_kind: "log", "linear", "sdr" or "hdr".
        date: When it was recorded, in ISO 8601.
        reel: The reel name.
        pixel_aspect: A pixel's width divided by its height.
        field_order: "top" or "bottom", for the first field. None if it is not interlaced.
        alpha: Whether it has an alpha channel.
        sound_tracks: The number of sound tracks.
        cut_short: Whether the file ends before its header says that it should.
        nan_count: How many channel values are NaN, in the frames that were measured. These and
            the infinite ones are left out of the other measurements.
        infinity_count: How many are infinite.
    """

    path: Path
    codec: str
    bits: int
    layout: str
    width: int
    height: int
    frames: int
    rate: float | None
    timecode: str | None
    tags: dict[str, str]
    matrix: str | None
    camera: str | None
    iso: int | None
    sampled: tuple[int, ...]
    levels: str
    levels_reason: str
    read_as: str
    black_code: float
    clip_code: int | None
    clip_stops: float | None
    clipped_share: float
    noise_share: float
    median_stops: float | None
    patch: GreyCardReading | None
    notes: tuple[str, ...]
    space: str
    space_reason: str
    space_kind: str
    date: str | None
    reel: str | None
    pixel_aspect: float
    field_order: str | None
    alpha: bool
    sound_tracks: int
    cut_short: bool
    nan_count: int = 0
    infinity_count: int = 0


def _read_grey_card(
    survey: Survey, point: tuple[float, float], reading: ReadOptions
) -> GreyCardReading:
    """Read the grey card, with the options that make other commands read the footage alike."""
    space = survey.space
    options = []
    if space.set_by_user or space.is_display_referred:
        options.append(f'--from "{space.name}"')
    if space.range == "legal":
        options.append("--range legal")
    if reading.matrix:
        options.append(f"--matrix {reading.matrix}")
    return read_grey_card(survey.first_picture, point, space, survey.exposure.clip_code, options)


def _warnings(source: Source, survey: Survey) -> tuple[str, ...]:
    """Return the warnings on colour space, range, non-finite values, gaps and truncation.

    The grey card's warnings are not among them. They are in its own `notes`.
    """
    warnings = [
        *survey.space.warnings,
        *input_warnings.range_warnings(survey.levels, survey.space.range),
        *input_warnings.non_finite_warnings(
            survey.nan_count, survey.infinity_count, "They were left out of the measurements."
        ),
        *input_warnings.missing_frame_warnings(source),
    ]
    if source.is_truncated:
        warnings.append(describe_truncation(source))
    return tuple(warnings)


def _rounded(value: float | Fraction | None, decimals: int) -> float | None:
    if value is None:
        return None
    # Adding 0.0 turns a negative zero into a plain one.
    return round(float(value), decimals) + 0.0


def _report(
    input: Input, source: Source, survey: Survey, grey_card: GreyCardReading | None
) -> Inspection:
    """Gather the header's fields and the measurements, rounded for display, into one record."""
    info = source.info
    metadata = info.metadata
    exposure = survey.exposure
    return Inspection(
        path=input.path,
        codec=info.codec,
        bits=info.bits,
        layout=info.layout,
        width=info.width,
        height=info.height,
        frames=len(source.numbers),
        rate=_rounded(metadata.rate, 3),
        timecode=None if metadata.timecode is None else str(metadata.timecode),
        tags=info.tags.stated(),
        matrix=info.matrix,
        camera=metadata.camera,
        iso=metadata.iso,
        sampled=survey.frame_numbers,
        levels=survey.levels.verdict,
        levels_reason=survey.levels.reason,
        read_as=survey.space.range,
        black_code=round(survey.levels.darkest_code, 1),
        clip_code=exposure.clip_code,
        clip_stops=exposure.clip_stops,
        clipped_share=round(exposure.clipped_share, 5),
        noise_share=round(exposure.noise_share, 5),
        median_stops=_rounded(exposure.median_stops, 2),
        patch=grey_card,
        notes=_warnings(source, survey),
        space=survey.space.name,
        space_reason=survey.space.reason,
        space_kind=survey.space.kind,
        date=None if metadata.date is None else metadata.date.isoformat(),
        reel=metadata.reel,
        pixel_aspect=round(float(metadata.pixel_aspect), 5),
        field_order=metadata.field_order,
        alpha=metadata.alpha,
        sound_tracks=metadata.audio_tracks,
        cut_short=source.is_truncated,
        nan_count=survey.nan_count,
        infinity_count=survey.infinity_count,
    )


def _inspect_input(
    input: Input,
    reading: ReadOptions,
    user_space: str | None,
    frame_number: int | None,
    grey_card_point: tuple[float, float] | None,
) -> Inspection:
    """Open and measure one input. The last three arguments are `--from`, `--frame` and `--at`."""
    source = open_input(input, reading)
    survey = survey_input(input, source, frame_number, user_space, reading.range)
    grey_card = None
    if grey_card_point is not None:
        with prefix_errors(input.path):
            grey_card = _read_grey_card(survey, grey_card_point, reading)
    return _report(input, source, survey, grey_card)


def inspect(
    inputs: StrPath | Iterable[StrPath],
    *,
    at: tuple[float, float] | None = None,
    frame: int | None = None,
    source: str | None = None,
    range: str | None = None,
    matrix: str | None = None,
    on_error: OnError | None = None,
    on_skip: OnSkip | None = None,
) -> list[Inspection]:
    """Report the format, colour space, range and exposure of footage. Nothing is written.

    Args:
        inputs: One or more clips, stills, image sequences, wildcards or folders.
        at: The (x, y) of a grey card to read, in pixels from the top left or in fractions of the
            picture. It is read in the first frame that is measured.
        frame: The one frame to measure; by default up to eight, from start to end. A clip's frames
            count from 1, and an image sequence keeps its own numbers.
        source: The footage's colour space. By default, the one that the file states, or N-Log.
        range: "full" or "legal". By default, log footage is read as full range, unless its tag and
            its pixels both say legal range. A finished clip follows its tag.
        matrix: The YCbCr matrix: "bt709", "bt2020" or "bt601". By default, the file's tag.
        on_error: Called with the NLogError of each input that cannot be inspected. Without it, the
            first such error is raised after the other inputs have been read.
        on_skip: Called with a sentence about the files in a folder that are not footage.

    Returns:
        One `Inspection` for each clip, still or image sequence. Its main fields are `space`,
        `levels`, `clip_code`, `median_stops`, `patch` (the grey card) and `notes` (warnings).
        `help("nlog_ocio.commands.inspect.Inspection")` describes them all.

    Raises:
        NLogError: An option is wrong, or an input cannot be inspected and there is no `on_error`.
    """
    # Validate.
    reading = ReadOptions(range, matrix)
    user_space = None
    if source is not None:
        user_space = lookup.find_space(stated_space.bundled_config(), source).getName()

    # Plan.
    failures = Failures(on_error)
    footage = find_inputs(inputs, failures, on_skip)

    # Run.
    inspections = []
    for input in footage:
        with failures.caught(input.path):
            inspections.append(_inspect_input(input, reading, user_space, frame, at))

    # Report.
    failures.finish()
    return inspections
