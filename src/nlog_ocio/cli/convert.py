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
from .common import Subparsers, add_command, add_force
from .footage_flags import INPUT_HELP, ErrorReporter, add_reading_flags, space_remark, warn_once
from .recipe_flags import add_recipe_flags, recipe_from_args, warn_about_recipe_flags

if TYPE_CHECKING:
    from ..commands.convert import ConvertedFootage


def frames(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d+)(?:-(\d+))?", text)):
        raise ValueError(text)
    return int(match[1]), int(match[2] or match[1])


def rate(text: str) -> Fraction:
    try:
        return Fraction(text.replace(",", "."))
    except ZeroDivisionError as error:
        raise ValueError(text) from error


def register(commands: Subparsers) -> None:
    parser = add_command(commands, "convert", "write footage as plates, stills or movies", run)
    parser.epilog = "An .exr is ACES2065-1 by default, and anything else is the recipe's view."
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help=INPUT_HELP)
    add(
        "--out",
        required=True,
        metavar="PATH",
        help=".exr, .mp4, .mov, .png, .jpg or .tif; {name}, {date} and {folder} are the input's, "
        "and #### or %%04d is the frame",
    )
    add("--frames", type=frames, metavar="A-B", help="only these; a clip's first is 1")
    add("--first-frame", type=int, metavar="N", help="number stills from N, such as 1001")
    add("--compression", metavar="NAME", help="of an .exr: zip (the default), piz, dwaa or none")
    add("--codec", metavar="NAME", help="h264, h265, prores or dnxhr")
    add("--width", type=int, metavar="N", help="resize to so many pixels across")
    add("--fps", type=rate, help="the rate of stills; default: their own, or else 24")
    add("--skip-existing", action="store_true", help="leave what this same job wrote before")
    add_force(parser)
    add_reading_flags(parser)
    add_recipe_flags(parser)


class _Bar:
    """A bar with the time left for each input, on a terminal only."""

    _bar: Any = None

    def __call__(self, done: int, total: int, name: str) -> None:
        if not sys.stderr.isatty():
            return
        from tqdm import tqdm

        if self._bar is None:
            self._bar = tqdm(desc=name[-30:], total=total, unit="frame", leave=False)
        self._bar.update(done - self._bar.n)
        if done == total:
            self._bar.close()
            self._bar = None


@contextmanager
def _kill_as_interrupt() -> Iterator[None]:
    """A farm stops a job with SIGTERM. Treated as Ctrl-C, it leaves no drafts behind."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _outcome(result: "ConvertedFootage") -> str:
    skipped = f" {result.skipped} frame(s) were there already." * bool(result.skipped)
    if not result.files:
        return f"{result.source}:{skipped}"
    last = f" to {result.files[-1].name}" * (len(result.files) > 1)
    wrote = f"Wrote {result.files[0]}{last}: {result.frames} frame(s), {result.output}."
    return wrote + skipped + space_remark(result.space, result.space_reason)


def run(args: argparse.Namespace) -> int:
    from ..commands.convert import convert

    refusals, recipe = ErrorReporter(), recipe_from_args(args)
    keys = ("frames", "codec", "width", "fps", "first_frame", "compression", "range", "matrix")
    options = {key: getattr(args, key) for key in (*keys, "skip_existing", "force")}
    skips: list[str] = []
    options |= {"progress": _Bar(), "on_error": refusals, "on_skip": skips.append}
    with _kill_as_interrupt():
        results = convert(args.inputs, args.out, recipe, **options)
    if results:
        warn_about_recipe_flags(args)
    warn_once(
        (result.source if note != text else "", text)
        for result in results
        for note in result.notes
        for text in [note.removeprefix(f"{result.source}: ")]
    )
    stand_ins = dict.fromkeys(result.stand_in for result in results if result.stand_in)
    for line in (*map(_outcome, results), *stand_ins, *skips):
        print(printable(line))
    written = sum(bool(result.files) for result in results)
    print(f"{written} written, {len(results) - written} skipped, {refusals.count} refused.")
    return refusals.status
