"""The options and reports of `nlog-ocio picture-control` and its four actions."""

import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_command, add_force, add_json, print_json, warn

if TYPE_CHECKING:
    from ..commands.picture_controls import Converted
    from ..picture_control.container import PictureControl

_SHOWN_TABLE_STEP = 32


def register(commands: Subparsers) -> None:
    """Add the `picture-control` command and its actions."""
    summary = "read, write and convert Nikon Picture Controls"
    parser = commands.add_parser("picture-control", help=summary)
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    _register_show(actions)
    _register_export(actions)
    _register_import(actions)
    _register_make(actions)


def _register_show(actions: Subparsers) -> None:
    summary = "print a Picture Control's name, base, settings and curve"
    parser = add_command(actions, "show", summary, run_show)
    _add_input(parser)
    add_json(parser)


def _register_export(actions: Subparsers) -> None:
    summary = "write a Picture Control's curve as a 1D LUT"
    parser = add_command(actions, "export", summary, run_export)
    _add_input(parser)
    parser.add_argument("out", metavar="OUT", help="the LUT to write: .cube, .spi1d or .clf")
    add_force(parser)


def _register_import(actions: Subparsers) -> None:
    summary = "write a LUT's curve as a Picture Control for the camera"
    parser = add_command(actions, "import", summary, run_import)
    parser.add_argument(
        "lut", metavar="LUT", help="the LUT to read; of a 3D LUT, only the effect on greys is kept"
    )
    parser.add_argument(
        "--base",
        default="neutral",
        help="the built-in Picture Control that the curve is applied on top of: neutral "
        "(the default), standard, vivid, portrait, landscape or monochrome",
    )
    _add_output(parser)


def _register_make(actions: Subparsers) -> None:
    summary = "write a ready-made Picture Control, such as one for N-Log"
    parser = add_command(actions, "make", summary, run_make)
    parser.add_argument(
        "preset",
        metavar="PRESET",
        type=str.lower,
        help="the curve to write: linear, raw-linear, isoless, invert, clipping or n-log",
    )
    parser.add_argument(
        "--stops",
        type=float,
        metavar="N",
        help="how many stops the isoless preset brightens the picture (default: 5)",
    )
    parser.add_argument(
        "--base-curve",
        metavar="CSV",
        help="a CSV file of the camera's Neutral tone curve, with a column each for linear input "
        "and output (default: a built-in approximation)",
    )
    _add_output(parser)


def _add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="the Picture Control to read: .NCP, .NP2 or .NP3"
    )


def _add_output(parser: argparse.ArgumentParser) -> None:
    """Add the output file, `--name` and `--force`."""
    parser.add_argument(
        "out",
        metavar="OUT.NCP",
        help="the file to write; a camera looks for PICCON01.NCP, PICCON02.NCP and so on",
    )
    parser.add_argument(
        "--name", help="the name to show in the camera's menu, of up to 19 characters"
    )
    add_force(parser)


def _as_json(control: "PictureControl") -> dict[str, object]:
    from dataclasses import asdict

    return {
        "name": control.name,
        "format": control.format,
        "version": control.version,
        "verified": control.verified,
        "base": control.base,
        "comment": control.comment,
        "settings": control.settings,
        "curve": asdict(control.curve) if control.curve else None,
    }


def _as_rows(control: "PictureControl") -> dict[str, object]:
    """Return the labels and values that `show` prints."""
    caveat = "" if control.verified else ", unverified: no real file of this version was available"
    rows: dict[str, object] = {
        "name": control.name,
        "version": f"{control.version} ({control.format}{caveat})",
        "base": control.base,
    }
    if control.comment:
        rows["comment"] = control.comment
    for name, value in control.settings.items():
        rows[name.replace("_", " ")] = value

    curve = control.curve
    if curve is None:
        rows["curve"] = "none"
        return rows
    entries = " ".join(map(str, curve.table[::_SHOWN_TABLE_STEP]))
    rows["curve"] = f"{entries} (every 32nd of 257 entries)"
    rows["points"] = " ".join(f"{x},{y}" for x, y in curve.points)
    rows["levels"] = f"in {curve.input_levels}, out {curve.output_levels}, gamma {curve.gamma:g}"
    return rows


def run_show(args: argparse.Namespace) -> int:
    """Print what a Picture Control holds, and return the exit status."""
    from ..picture_control.container import read_picture_control

    control = read_picture_control(args.file)
    if args.json:
        print_json(_as_json(control))
    else:
        for label, value in _as_rows(control).items():
            print(f"{label:<22}{value}")
    return 0


def run_export(args: argparse.Namespace) -> int:
    """Write a Picture Control's curve as a LUT, and return the exit status."""
    from ..commands.picture_controls import export_picture_control

    result = export_picture_control(args.file, args.out, force=args.force)
    print(f"Wrote {args.out}, a 1D LUT of 257 entries.")
    for note in result.notes:
        print(note)
    return 0


def _report_written(out: str, result: "Converted") -> None:
    """Print the warnings, what was written, and the error of a curve redrawn from its points."""
    from ..commands.picture_controls import require_curve
    from ..picture_control.tone_curve import POINT_MAX, WHITE

    for note in result.notes:
        warn(note)
    control = result.control
    print(f'Wrote {out}: "{control.name}" on the {control.base} base.')
    curve = require_curve(control, out)
    error = curve.points_error()
    error_in_8_bits = error * POINT_MAX / WHITE
    print(
        f"The file holds the exact curve. A camera or an editor may instead redraw it from its "
        f"{len(curve.points)} points, with an error of up to {error} of {WHITE} "
        f"({error_in_8_bits:.1f} in 8-bit code values)."
    )


def run_import(args: argparse.Namespace) -> int:
    """Write a LUT's curve as a Picture Control, and return the exit status."""
    from ..commands.picture_controls import import_picture_control

    result = import_picture_control(
        args.lut, args.out, name=args.name, base=args.base, force=args.force
    )
    _report_written(args.out, result)
    return 0


def run_make(args: argparse.Namespace) -> int:
    """Write a ready-made Picture Control, and return the exit status."""
    from ..commands.picture_controls import make_picture_control

    result = make_picture_control(
        args.preset,
        args.out,
        stops=args.stops,
        base_curve=args.base_curve,
        name=args.name,
        force=args.force,
    )
    _report_written(args.out, result)
    return 0
