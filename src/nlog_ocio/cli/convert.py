"""The command line of `nlog-ocio convert`: its options, its progress bar and its report."""

import argparse
import re
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ..errors import printable
from .common import Subparsers, add_command
from .footage_flags import INPUT_HELP, ErrorReporter, add_reading_flags, space_remark, warn_once
from .recipe_flags import (
    add_recipe_flags,
    recipe_from_args,
    warn_about_recipe_flags,
    warn_about_unused_clip_level,
)

if TYPE_CHECKING:
    from ..footage.writing.running import ConvertedFootage

_BAR_LABEL_LENGTH = 30


def frames(text: str) -> tuple[int, int]:
    """Parse `A-B`, or a single frame number, into the first and last frame.

    Other text raises `ValueError`. The order of the two numbers is not checked here.
    """
    match = re.fullmatch(r"(\d+)(?:-(\d+))?", text)
    if not match:
        raise ValueError(text)
    return int(match[1]), int(match[2] or match[1])


def rate(text: str) -> Fraction:
    """Parse a frame rate such as `25`, `23.976`, `23,976` or `24000/1001`."""
    try:
        return Fraction(text.replace(",", "."))
    except ZeroDivisionError as error:
        raise ValueError(text) from error


def register(commands: Subparsers) -> None:
    """Add the `convert` command and its options."""
    summary = "convert footage to EXR plates, stills or movies"
    parser = add_command(commands, "convert", summary, run)
    parser.epilog = (
        "By default, an .exr is written in ACES2065-1, and every other format gets the ACES view "
        "for Rec.709. Add --view Video for a brighter picture. "
        'Example: nlog-ocio convert card --out "dailies/{name}.mp4" --view Video'
    )
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help=INPUT_HELP)
    add(
        "--out",
        required=True,
        metavar="PATH",
        help="where to write; the extension chooses the format: .exr, .mp4, .mov, .png, .jpg or "
        ".tif; {name}, {date} and {folder} stand for each input's name, date of recording and "
        "folder, and #### or %%04d stands for the frame number",
    )
    add(
        "--frames",
        type=frames,
        metavar="A-B",
        help="convert only frames A to B, or one frame; a clip's frames count from 1",
    )
    add(
        "--first-frame",
        type=int,
        metavar="N",
        help="number an image sequence so that the input's first frame is N, such as 1001",
    )
    add(
        "--compression",
        metavar="NAME",
        help="the compression of an .exr: zip, piz, dwaa (lossy) or none (default: zip)",
    )
    add(
        "--codec",
        metavar="NAME",
        help="the codec of a movie: h264, h265, prores or dnxhr (default: prores in a .mov; in an "
        ".mp4, h264 for SDR, and h265 for HDR and log)",
    )
    add(
        "--width",
        type=int,
        metavar="N",
        help="resize the picture to N pixels wide, keeping its shape",
    )
    add(
        "--fps",
        type=rate,
        help="the frame rate of an input image sequence (default: the rate in its files, or 24)",
    )
    add(
        "--skip-existing",
        action="store_true",
        help="keep the outputs that were already made from the same input with the same options, "
        "and write only the rest; use it to resume a stopped run",
    )
    add(
        "--force",
        action="store_true",
        help="also overwrite files that were made from another input, or that nlog-ocio did not "
        "generate; an input is never overwritten",
    )
    add_reading_flags(parser)
    add_recipe_flags(parser)


def run(args: argparse.Namespace) -> int:
    """Convert the inputs, print the report, and return the exit status.

    The status is 2 if any input was refused, and otherwise 0. Each input's error is printed as it
    happens, and the warnings are printed at the end.
    """
    from ..commands.convert import convert

    recipe = recipe_from_args(args)
    errors = ErrorReporter()
    skip_messages: list[str] = []
    with _sigterm_as_interrupt():
        results = convert(
            args.inputs,
            args.out,
            recipe,
            frames=args.frames,
            codec=args.codec,
            width=args.width,
            fps=args.fps,
            first_frame=args.first_frame,
            compression=args.compression,
            range=args.range,
            matrix=args.matrix,
            skip_existing=args.skip_existing,
            force=args.force,
            progress=_ProgressBar(),
            on_error=errors,
            on_skip=skip_messages.append,
        )
    if results:
        warn_about_recipe_flags(args)
        warn_about_unused_clip_level(recipe)
    _print_warnings(results)
    _print_report(results, skip_messages, errors.count)
    return errors.status


class _ProgressBar:
    """Shows a bar with the time left for each input, but only on a terminal."""

    _bar: Any = None

    def __call__(self, done: int, total: int, name: str) -> None:
        if not sys.stderr.isatty():
            return
        from tqdm import tqdm

        if self._bar is None:
            self._bar = tqdm(desc=name[-_BAR_LABEL_LENGTH:], total=total, unit="frame", leave=False)
        self._bar.update(done - self._bar.n)
        if done == total:
            self._bar.close()
            self._bar = None


@contextmanager
def _sigterm_as_interrupt() -> Iterator[None]:
    """Treat SIGTERM as Ctrl-C, so that a job stopped by a render farm leaves no temporary files.

    Outside the main thread, this does nothing.
    """
    if threading.current_thread() is not threading.main_thread():
        yield  # Only the main thread may set a signal handler.
        return
    previous_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous_handler)


def _print_warnings(results: "list[ConvertedFootage]") -> None:
    """Print each warning once, after the names of all the inputs that it applies to."""
    warnings: list[tuple[object, str]] = []
    for result in results:
        prefix = f"{result.source}: "
        for note in result.notes:
            if note.startswith(prefix):
                warnings.append((result.source, note.removeprefix(prefix)))
            else:
                warnings.append(("", note))
    warn_once(warnings)


def _describe_result(result: "ConvertedFootage") -> str:
    """Return the report's line for one input."""
    from ..footage.writing.running import count_frames

    skipped = ""
    if result.skipped:
        skipped = f" Skipped {count_frames(result.skipped)} that had already been converted."
    if not result.files:
        return f"{result.source}:{skipped}"
    written = str(result.files[0])
    if len(result.files) > 1:
        written += f" to {result.files[-1].name}"
    line = f'Wrote {written}: {count_frames(result.frames)} in "{result.output}".'
    return line + skipped + space_remark(result.space, result.space_reason)


def _print_report(
    results: "list[ConvertedFootage]", skip_messages: list[str], refused: int
) -> None:
    """Print a line for each input, the remarks on the whole batch, and the totals.

    The remarks are the accuracy of any 3D LUT that replaced the exact transform, and then
    `skip_messages`. The totals count inputs, not frames, and `refused` is the number of errors.
    """
    lines = [_describe_result(result) for result in results]
    for result in results:
        if not result.stand_in:
            continue
        # Each colour space on a mixed card has a LUT of its own.
        remark = f'Inputs in "{result.space}": {result.stand_in}'
        if remark not in lines:
            lines.append(remark)
    for line in lines + skip_messages:
        print(printable(line))
    written = len([result for result in results if result.files])
    print(f"{written} written, {len(results) - written} skipped, {refused} refused.")
