"""The command line of `nlog-ocio chart` and `nlog-ocio diagnose`."""

import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_command, add_force, add_json, print_json, print_landmarks

if TYPE_CHECKING:
    from ..chart.lut_checks import DisplayReport
    from ..commands.diagnose import Diagnosis

_MIN_REPORTED_TINT = 5e-4


def register(commands: Subparsers) -> None:
    """Add the `chart` and `diagnose` commands."""
    chart = add_command(
        commands,
        "chart",
        "write the N-Log test chart, for checking a host with diagnose",
        run_chart,
    )
    chart.add_argument(
        "out", metavar="OUT", help="the image to write: .tif or .png (16 bits), or .dpx (10 bits)"
    )
    chart.add_argument(
        "--width",
        type=int,
        default=1920,
        help="the width in pixels, an even number from 320 to 8192 (default: 1920)",
    )
    add_force(chart)

    diagnose = add_command(
        commands, "diagnose", "check that a host or a LUT decodes N-Log correctly", run_diagnose
    )
    diagnose.epilog = (
        "The exit status is 0 if there is no fault, 1 if a fault is found, and 2 if the file "
        "cannot be checked."
    )
    diagnose.add_argument(
        "file",
        metavar="FILE",
        help="the test chart as your host exported it, or a LUT that takes N-Log",
    )
    diagnose.add_argument(
        "--space",
        help=(
            "the colour space that the image or the LUT's output should be in (default: "
            "ACES2065-1, or Linear N-Gamut for a 1D LUT)"
        ),
    )
    add_json(diagnose)


def run_chart(args: argparse.Namespace) -> int:
    """Write the test chart, and return the exit status."""
    from ..commands.diagnose import write_chart

    write_chart(args.out, width=args.width, force=args.force)
    print(
        f"Wrote {args.out}. Load it in your host as Nikon N-Log, export it as an EXR without a "
        "view, and run nlog-ocio diagnose on that EXR."
    )
    return 0


def run_diagnose(args: argparse.Namespace) -> int:
    """Print the diagnosis of a file. Return the exit status, which is 1 if there is a fault."""
    from dataclasses import asdict

    from ..commands.diagnose import diagnose

    diagnosis = diagnose(args.file, args.space)
    if args.json:
        print_json(asdict(diagnosis))
    else:
        _print_diagnosis(diagnosis)
    return 1 if diagnosis.findings else 0


def _print_diagnosis(diagnosis: "Diagnosis") -> None:
    path = diagnosis.path
    if diagnosis.display is not None:
        print(f"{path}: This is a LUT from N-Log to a display. It gives these values:")
        _print_display_report(diagnosis.display)
    elif not diagnosis.findings:
        print(
            f"{path}: The result is right. N-Log is decoded to {diagnosis.space}, with an error "
            f"of at most {diagnosis.error:.2%}."
        )
    for finding in diagnosis.findings:
        print(f"{path}: Found a fault ({finding.code}).")
        print(f"  {finding.message}")
        print(f"  To fix it: {finding.cure}")
    for remark in diagnosis.remarks:
        print(f"Note: {remark}")


def _print_display_report(report: "DisplayReport") -> None:
    """Print a display LUT's black, grey and white, where it clips, and how it tints greys."""
    print_landmarks(report.landmarks)
    if report.shadows_clip_at is None:
        print("  Shadows do not clip.")
    else:
        print(f"  Shadows clip at code value {report.shadows_clip_at} and below. Black is 127.")
    if report.highlights_clip_at is None:
        print("  Highlights do not clip.")
    else:
        print(f"  Highlights clip at code value {report.highlights_clip_at} and above.")
    if report.tint < _MIN_REPORTED_TINT:
        print("  Greys have no tint.")
    else:
        print(
            f"  Greys have a tint. It is strongest at code value {report.tint_at}, where the "
            f"channels differ by {report.tint:.4f}."
        )
