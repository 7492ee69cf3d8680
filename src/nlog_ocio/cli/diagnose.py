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
    chart = add_command(commands, "chart", "write the N-Log test chart", run_chart)
    chart.add_argument("out", metavar="OUT", help="16-bit .tif or .png, or 10-bit .dpx")
    chart.add_argument("--width", type=int, default=1920, help="in pixels; default: 1920")
    add_force(chart)

    diagnose = add_command(
        commands, "diagnose", "find what is wrong with an exported chart or a LUT", run_diagnose
    )
    diagnose.epilog = "Exit status: 0 when right, 1 on a finding, 2 on bad input."
    diagnose.add_argument(
        "file", metavar="FILE", help="the chart as your host exported it, or a LUT"
    )
    diagnose.add_argument("--space", help="the space that it should be in; default: ACES2065-1")
    add_json(diagnose)


def run_chart(args: argparse.Namespace) -> int:
    """Write the test chart, and return the exit status."""
    from ..commands.diagnose import write_chart

    write_chart(args.out, width=args.width, force=args.force)
    print(f"Wrote {args.out}. Read it as Nikon N-Log, export an EXR, and run nlog-ocio diagnose.")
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
        print(f"{path}: a LUT from N-Log to a display.")
        _print_display_report(diagnosis.display)
    elif not diagnosis.findings:
        print(f"{path}: right. N-Log is decoded to {diagnosis.space} within {diagnosis.error:.2%}.")
    for finding in diagnosis.findings:
        print(f"{path}: {finding.code}")
        print(f"  {finding.message}")
        print(f"  Cure: {finding.cure}")
    for remark in diagnosis.remarks:
        print(f"Remark: {remark}")


def _print_display_report(report: "DisplayReport") -> None:
    print_landmarks(report.landmarks)
    if report.shadows_clip_at is None:
        print("  Shadows do not clip.")
    else:
        print(f"  Shadows clip up to code {report.shadows_clip_at} (black is 127).")
    if report.highlights_clip_at is None:
        print("  Highlights do not clip.")
    else:
        print(f"  Highlights clip from code {report.highlights_clip_at}.")
    if report.tint < _MIN_REPORTED_TINT:
        print("  Greys have no tint.")
    else:
        print(
            f"  Greys have a tint: channels differ by {report.tint:.4f} at code {report.tint_at}."
        )
