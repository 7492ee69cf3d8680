import argparse
from typing import TYPE_CHECKING

from .common import Subparsers, add_command, add_force, add_json, print_json, print_landmarks

if TYPE_CHECKING:
    from ..commands.diagnose import DisplayReport


def register(commands: Subparsers) -> None:
    chart = add_command(commands, "chart", "write the N-Log test chart", run_chart)
    chart.add_argument("out", metavar="OUT", help="16-bit .tif or .png, or 10-bit .dpx")
    chart.add_argument("--width", type=int, default=1920, help="in pixels; default: 1920")
    add_force(chart)

    parser = add_command(
        commands, "diagnose", "find what is wrong with an exported chart or a LUT", run
    )
    parser.epilog = "Exit status: 0 when right, 1 on a finding, 2 on bad input."
    parser.add_argument("file", metavar="FILE", help="the chart as your host exported it, or a LUT")
    parser.add_argument("--space", help="the space that it should be in; default: ACES2065-1")
    add_json(parser)


def run_chart(args: argparse.Namespace) -> int:
    from ..commands.diagnose import write_chart

    write_chart(args.out, width=args.width, force=args.force)
    print(f"Wrote {args.out}. Read it as Nikon N-Log, export an EXR, and run nlog-ocio diagnose.")
    return 0


def _print_display(report: "DisplayReport") -> None:
    print_landmarks(report.landmarks)
    low, high = report.shadows_clip_at, report.highlights_clip_at
    print(f"  Shadows clip up to code {low} (black is 127)." if low else "  Shadows do not clip.")
    print(f"  Highlights clip from code {high}." if high else "  Highlights do not clip.")
    if report.tint < 5e-4:
        print("  Greys have no tint.")
    else:
        print(
            f"  Greys have a tint: channels differ by {report.tint:.4f} at code {report.tint_at}."
        )


def run(args: argparse.Namespace) -> int:
    from dataclasses import asdict

    from ..commands.diagnose import diagnose

    result = diagnose(args.file, args.space)
    status = 1 if result.findings else 0
    if args.json:
        print_json(asdict(result))
        return status
    if result.display:
        print(f"{result.path}: a LUT from N-Log to a display.")
        _print_display(result.display)
    elif not result.findings:
        print(
            f"{result.path}: right. N-Log is decoded to {result.space} within {result.error:.2%}."
        )
    for finding in result.findings:
        print(f"{result.path}: {finding.code}\n  {finding.message}\n  Cure: {finding.cure}")
    for remark in result.remarks:
        print(f"Remark: {remark}")
    return status
