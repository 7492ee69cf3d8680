import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_command, add_force, add_json, print_json, warn

if TYPE_CHECKING:
    from ..commands.picture_controls import Converted


def register(commands: Subparsers) -> None:
    summary = "read, write and convert Nikon Picture Controls"
    actions = commands.add_parser("picture-control", help=summary).add_subparsers(
        title="actions", metavar="ACTION", required=True
    )
    show = add_command(
        actions, "show", "print a control's name, base, settings and curve", run_show
    )
    show.add_argument("file", metavar="FILE", help=".NCP, .NP2 or .NP3")
    add_json(show)

    export = add_command(actions, "export", "write a control's curve as a 1D LUT", run_export)
    export.add_argument("file", metavar="FILE", help=".NCP, .NP2 or .NP3")
    export.add_argument("out", metavar="OUT", help=".cube, .spi1d or .clf")
    add_force(export)

    convert = add_command(actions, "import", "write a LUT's curve as a control", run_import)
    convert.add_argument("lut", metavar="LUT", help="a 1D LUT, or a 3D LUT for its grey axis")
    bases = "neutral (default), standard, vivid, portrait, landscape or monochrome"
    convert.add_argument("--base", default="neutral", help=bases)

    make = add_command(actions, "make", "write a ready-made control", run_make)
    presets = "linear, raw-linear, isoless, invert, clipping or n-log"
    make.add_argument("preset", metavar="PRESET", type=str.lower, help=presets)
    make.add_argument("--stops", type=float, metavar="N", help="for isoless; default: 5")
    make.add_argument(
        "--base-curve", metavar="CSV", help="the Neutral curve: linear in, linear out"
    )
    for parser in (convert, make):
        parser.add_argument("out", metavar="OUT.NCP", help="a camera looks for PICCON01.NCP and on")
        parser.add_argument("--name", help="what the camera's menu shows; up to 19 characters")
        add_force(parser)


def run_show(args: argparse.Namespace) -> int:
    from dataclasses import asdict

    from ..picture_control.container import read_picture_control

    control = read_picture_control(args.file)
    keys = ("name", "format", "version", "verified", "base", "comment", "settings")
    curve = control.curve
    if args.json:
        print_json(
            {key: getattr(control, key) for key in keys} | {"curve": curve and asdict(curve)}
        )
        return 0
    caveat = "" if control.verified else ", unverified: no real file of this version was available"
    rows = {
        "name": control.name,
        "version": f"{control.version} ({control.format}{caveat})",
        "base": control.base,
        **({"comment": control.comment} if control.comment else {}),
        **control.settings,
        "curve": "none",
    }
    if curve:
        rows["curve"] = " ".join(map(str, curve.table[::32])) + " (every 32nd of 257 entries)"
        rows["points"] = " ".join(f"{x},{y}" for x, y in curve.points)
        rows["levels"] = (
            f"in {curve.input_levels}, out {curve.output_levels}, gamma {curve.gamma:g}"
        )
    for key, value in rows.items():
        print(f"{key.replace('_', ' '):<22}{value}")
    return 0


def run_export(args: argparse.Namespace) -> int:
    from ..commands.picture_controls import export_picture_control

    result = export_picture_control(args.file, args.out, force=args.force)
    print(f"Wrote {args.out} (1D, 257 entries)", *result.notes, sep="\n")
    return 0


def _report(out: str, result: "Converted") -> int:
    from ..commands.picture_controls import curve_of

    for note in result.notes:
        warn(note)
    control, curve = result.control, curve_of(result.control, out)
    print(f'Wrote {out}: "{control.name}" on the {control.base} base.')
    error = curve.points_error()
    print(
        f"The table is exact. Its {len(curve.points)} points, which an editor may use instead, "
        f"have an error of up to {error} of 32767 counts ({error * 255 / 32767:.1f} of 255)."
    )
    return 0


def run_import(args: argparse.Namespace) -> int:
    from ..commands.picture_controls import import_picture_control

    options = {"name": args.name, "base": args.base, "force": args.force}
    return _report(args.out, import_picture_control(args.lut, args.out, **options))


def run_make(args: argparse.Namespace) -> int:
    from ..commands.picture_controls import make_picture_control

    options = {key: getattr(args, key) for key in ("stops", "base_curve", "name", "force")}
    return _report(args.out, make_picture_control(args.preset, args.out, **options))
