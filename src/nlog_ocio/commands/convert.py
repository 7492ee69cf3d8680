"""`nlog-ocio convert`: apply a recipe to footage, and write plates, stills or movies."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

from .. import files
from ..footage.reading.inputs import OnSkip, find_inputs
from ..footage.writing.conversion import prepare_conversion
from ..footage.writing.options import ConvertOptions
from ..footage.writing.planning import plan_batch
from ..footage.writing.running import ConvertedFootage, run_task
from ..recipe.options import Recipe
from .batch import Failures, OnError, Progress


def convert(
    inputs: files.StrPath | Iterable[files.StrPath],
    out: files.StrPath,
    recipe: Recipe | None = None,
    *,
    frames: tuple[int, int] | None = None,
    codec: str | None = None,
    width: int | None = None,
    fps: Fraction | float | None = None,
    first_frame: int | None = None,
    compression: str | None = None,
    range: str | None = None,
    matrix: str | None = None,
    skip_existing: bool = False,
    force: bool = False,
    progress: Progress | None = None,
    on_error: OnError | None = None,
    on_skip: OnSkip | None = None,
) -> list[ConvertedFootage]:
    """Apply a recipe to footage, and write the result as plates, stills or movies.

    Args:
        inputs: One path or several. Each is a clip, a still, an image sequence such as
            `shot.####.tif`, a wildcard or a folder.
        out: The output path. Its extension chooses the format: .exr, .mp4, .mov, .png, .jpg or
            .tif. `{name}`, `{date}` and `{folder}` stand for each input's name, date of recording
            and folder, and `####` or `%04d` stands for the frame number.
        recipe: How to convert the colour. By default an .exr is ACES2065-1, and any other format
            gets the default Rec.709 view. Each input's colour space is detected, unless the
            recipe gives a `source`.
        frames: The first and last frame to convert, inclusive. A clip's frames count from 1, and
            an image sequence keeps its own numbers. The last may lie past the end.
        codec: For a movie: "h264", "h265", "prores" or "dnxhr".
        width: The width to resize to, in pixels, 16 or more. The height follows in proportion.
        fps: The frame rate of an image sequence, in frames per second, from 1 to 1000. The
            default is the rate in its metadata, or else 24.
        first_frame: The number to give to the file of the input's first frame, such as 1001.
            That is the first frame of the whole input, even if `frames` starts later: with 1001
            and `frames=(11, 20)`, a clip's files are numbered 1011 to 1020. It is allowed only if
            the output is an image sequence.
        compression: For an .exr: "zip" (the default), "piz", "dwaa" or "none".
        range: "full" or "legal", to override the range at which the inputs are read.
        matrix: "bt709", "bt2020" or "bt601", to override a clip's YCbCr matrix.
        skip_existing: Keep complete files that were made from the same source with the same
            settings, and write only the rest.
        force: Is needed to overwrite a file that nlog-ocio did not generate. If `out` has `{name}`,
            `{date}` or `{folder}`, it is also needed to overwrite our own output from another
            source. Our other outputs are replaced without it, even if the recipe has changed, and
            so is an empty file with `skip_existing`. An input is never overwritten.
        progress: Is called as `progress(frames_done, frames_in_total, input_name)` while each
            input is converted.
        on_error: Is called with the `NLogError` of each input that fails. The other inputs are
            still converted, with one exception. If any output is refused because it was made from
            another source (see `force`), the whole batch is cancelled: nothing is written, and
            the result is an empty list.
        on_skip: Is called with a sentence about files that were left out, such as the photos on
            a card.

    Returns:
        One `ConvertedFootage` for each input that was converted or skipped, with these fields:

        - `source`: the input's path.
        - `output`: the output's colour space, or its display and view.
        - `files`: the files written by this call.
        - `frames`: how many frames those files hold.
        - `skipped`: how many frames were kept because of `skip_existing`.
        - `stand_in`: a sentence that gives the accuracy (the mean and largest colour difference) of
          the 3D LUT that a movie used, for speed, in place of the exact transform. It does not
          report a failure. It is None if no such LUT was used, as is always so for stills.
        - `notes`: the warnings, as sentences.
        - `space` and `space_reason`: the colour space in which the input was read, and why. Both
          are None if every frame was skipped.

    Raises:
        NLogError: If an option or the recipe is invalid, or if an output would overwrite an input
            or another input's output. Nothing is written in these cases. Without `on_error`, the
            error of the first input that fails is also raised, after the others have been tried.
            An output from another source is raised before any input is converted.
    """
    options = ConvertOptions(
        out=Path(out),
        frames=frames,
        codec=codec,
        width=width,
        fps=fps,
        first_frame=first_frame,
        compression=compression,
        range=range,
        matrix=matrix,
        skip_existing=skip_existing,
        force=force,
    )
    options.validate()
    conversion = prepare_conversion(recipe or Recipe(), options)

    failures = Failures(on_error)
    footage = find_inputs(inputs, failures, on_skip)
    tasks = plan_batch(footage, conversion, failures.append, on_skip)

    results = []
    for task in tasks:
        with failures.caught(task.input.path):
            results.append(run_task(task, conversion, progress))

    failures.finish()
    return results
