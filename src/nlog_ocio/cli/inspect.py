import argparse
import os
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..errors import printable
from .common import Subparsers, add_command, add_json, keep_abbreviations, print_json, warn
from .footage_flags import INPUT_HELP, ErrorReporter, add_reading_flags, parse_point, warn_once

if TYPE_CHECKING:
    from ..commands.inspect import Inspection

_CODECS = {"hevc": "H.265", "h264": "H.264", "prores": "ProRes", "dnxhd": "DNxHR", "openexr": "EXR"}
_FULL = (
    "Resolve: Clip Attributes > Data Levels: Full. Nuke: the Read node's range: full.",
    "ffmpeg: scale=in_range=pc. nlog-ocio: nothing to add.",
)
_LEGAL = (
    "Resolve: Clip Attributes > Data Levels: Video. Nuke: the Read node's range: video.",
    "ffmpeg: scale=in_range=tv. nlog-ocio: --range legal.",
)
_NLOG = "Nikon N-Log"
_HEADS = (
    "Input",
    "Space",
    "Format",
    "Size",
    "Frames",
    "Rate",
    "Timecode",
    "Levels",
    "Clipped",
    "Median",
)


def register(commands: Subparsers) -> None:
    parser = add_command(commands, "inspect", "report a clip's space, levels and exposure", run)
    add = parser.add_argument
    add("inputs", nargs="+", metavar="INPUT", help=INPUT_HELP)
    add(
        "--at",
        type=parse_point,
        metavar="X,Y",
        help="a grey card: pixels from top left, or as 0.5,0.5",
    )
    add("--frame", type=int, metavar="N", help="look at this frame only; a clip's first is 1")
    add("--from", dest="source", metavar="SPACE", help="default: what the file says, or N-Log")
    add_json(parser)
    add_reading_flags(parser)
    keep_abbreviations(parser, "--frame", "--f", "--fr")


def _advice(found: "Inspection") -> Iterator[str]:
    """Hosts without a setting go by the tag, and take ProRes and untagged clips as legal."""
    if found.space_kind != "log":
        is_linear = found.space_kind == "linear"
        yield (
            f'In a host, choose "{found.space}".'
            if is_linear
            else "A finished picture needs no LUT."
        )
        return
    legal = found.levels == "legal"
    if found.levels == "unknown" and found.space == _NLOG:
        yield "A camera's own file is full range. To be sure, inspect a shot of the lens cap."
    yield from _LEGAL if legal else _FULL
    stretches = found.matrix and (found.codec == "prores" or found.tags.get("range") != "full")
    if legal and not stretches:
        yield "Blender and editors will leave it squeezed: convert it first."
    elif found.space != _NLOG:
        yield f'In a host, choose "{found.space}".'
        if stretches and not legal:
            yield "Blender and editors stretch it: bake its LUT with --in-levels legal."
    elif stretches and not legal:
        yield 'Blender and editors stretch it: use "Nikon N-Log (Stretched)" or a stretched cube.'
    else:
        yield 'Blender and editors: "Nikon N-Log" or the usual cubes.'


def _codec(found: "Inspection") -> str:
    return _CODECS.get(found.codec, found.codec.upper())


def _grey_card(found: "Inspection") -> Iterator[tuple[str, str]]:
    if patch := found.patch:
        light = f", {patch.kelvin} K, tint {patch.tint:g}" if patch.kelvin else ""
        yield "Grey card", f"at {patch.x},{patch.y}: {patch.stops:+.2f} stops{light}"
        yield "", f"For neutral 18%: {patch.flags}"


def _lines(found: "Inspection") -> Iterator[tuple[str, str]]:
    kind = f"{_codec(found)}, {found.bits} bits, {found.layout}"
    length = f", {found.frames} frames" * (found.frames > 1)
    timing = f" at {found.rate:g} a second" * bool(length) if found.rate else ""
    start = f", from {found.timecode}" if found.timecode else ""
    yield "File", f"{kind}, {found.width} by {found.height}{length}{timing}{start}"
    yield "Space", f"{found.space}: {found.space_reason}"
    tags = ", ".join(f"{name} {value}" for name, value in found.tags.items()) or "none"
    read_with = found.matrix and found.matrix != found.tags.get("matrix")
    yield "Tags", tags + f"; read with the matrix {found.matrix}" * bool(read_with)
    if found.camera or found.iso:
        yield "Camera", (found.camera or "unknown") + f", ISO {found.iso}" * bool(found.iso)
    more = {
        f"recorded {found.date}": found.date,
        f"reel {found.reel}": found.reel,
        f"pixel aspect {found.pixel_aspect:g}": found.pixel_aspect != 1,
        f"{found.field_order} field first": found.field_order,
        "alpha": found.alpha,
        f"{found.sound_tracks} sound track(s)": found.sound_tracks,
    }
    if carried := ", ".join(text for text, has in more.items() if has):
        yield "Also", carried
    if found.frames > 1:
        yield "Sampled", "frames " + ", ".join(map(str, found.sampled))
    yield "Levels", f"{found.levels}: {found.levels_reason}"
    for line in _advice(found):
        yield "", line
    if found.space_kind != "linear":
        black = "173 in a legal copy" if found.read_as == "legal" else "127"
        true = f"; true black is {black}" * (found.space == _NLOG)
        yield "Black", f"the darkest part is at code {found.black_code:.0f}{true}"
    if found.clip_code is not None:
        where = f"code {found.clip_code} ({found.clip_stops:+.1f} stops)"
        flag = f": --clip-code {found.clip_code}" if found.space == _NLOG else ""
        if not flag and found.space_kind == "log":
            flag = f": --clip-stops {found.clip_stops:g}"
        yield "Clipping", f"{found.clipped_share:.2%}, at {where}{flag}"
    elif found.space_kind != "linear":
        yield "Clipping", "none in the frames sampled"
    yield "Noise", f"{found.noise_share:.2%} is more than 5.5 stops under grey"
    yield "Exposure", f"the median is {found.median_stops:+.1f} stops from grey"
    yield from _grey_card(found)


def _row(found: "Inspection") -> tuple[str, ...]:
    return (
        printable(str(found.path)),
        found.space,
        f"{_codec(found)} {found.bits}-bit",
        f"{found.width}x{found.height}",
        str(found.frames),
        f"{found.rate:g}" if found.rate else "-",
        found.timecode or "-",
        found.levels,
        f"{found.clipped_share:.1%}",
        f"{found.median_stops:+.1f}",
    )


def _print_table(results: list["Inspection"]) -> None:
    """A row to each, and then each piece of advice once, with the rows that it is for."""
    rows = [("#", *_HEADS), *((str(n), *_row(found)) for n, found in enumerate(results, 1))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    print("\nThe median is in stops from grey.")
    advice: dict[str, list[str]] = defaultdict(list)
    for number, found in enumerate(results, 1):
        cards = (text for _, text in _grey_card(found))
        for line in (f"{found.space}: {found.space_reason}.", *_advice(found), *cards):
            advice[line].append(str(number))
    for line, numbers in advice.items():
        which = "All" if len(numbers) == len(results) else "#" + ", ".join(numbers)
        print(f"{which}: {printable(line)}")


def run(args: argparse.Namespace) -> int:
    from dataclasses import asdict

    from ..commands.inspect import inspect
    from ..footage.reading.inputs import has_wildcards

    refusals, skips = ErrorReporter(), list[str]()
    options = {key: getattr(args, key) for key in ("at", "frame", "source", "range", "matrix")}
    results = inspect(args.inputs, on_error=refusals, on_skip=skips.append, **options)
    typed = args.inputs[0]
    if args.json and (len(args.inputs) > 1 or os.path.isdir(typed) or has_wildcards(typed)):
        print_json([asdict(found) for found in results])
    elif args.json and results:
        print_json(asdict(results[0]))
    elif len(results) > 1:
        _print_table(results)
    elif results:
        print(printable(str(results[0].path)))
        for head, text in _lines(results[0]):
            print(f"  {head:<11}{printable(text)}")
    for line in skips:
        (warn if args.json else print)(printable(line))
    warn_once(
        (found.path, note)
        for found in results
        for note in (*found.notes, *(found.patch.notes if found.patch else ()))
    )
    return 2 if any(found.cut_short for found in results) else refusals.status
