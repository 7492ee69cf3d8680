"""The options of `nlog-ocio plot`."""

import argparse

from .common import Subparsers, add_command, add_force

_FIGURES = {
    "curve": "draw the N-Log curve in stops, beside S-Log3 and LogC",
    "gamut": "draw N-Gamut (BT.2020) beside AP0, AP1 and Rec.709",
    "cones": "draw the eight panels of TU Berlin's SG68 cone model",
    "chart": "draw the test chart as recorded, through the Rec.709 LUT and in false colour",
    "sample": "draw the sample scene as recorded and through the Video view",
    "false-colour": "draw the legend of the false colour LUT",
    "response": "draw what a LUT or a Picture Control does to greys",
    "all": "draw every figure of the manual into a folder",
}


def register(commands: Subparsers) -> None:
    """Add the `plot` command, with a subcommand for each figure."""
    plot = commands.add_parser("plot", help="draw the N-Log curve, its gamut or a LUT's curve")
    figures = plot.add_subparsers(title="figures", metavar="FIGURE", dest="figure", required=True)
    for name, summary in _FIGURES.items():
        parser = add_command(figures, name, summary, run)
        if name == "response":
            parser.add_argument("file", metavar="FILE", help="the LUT or Picture Control to draw")
        if name == "all":
            parser.add_argument("out", metavar="DIR", help="the folder to write the PNG files into")
        else:
            parser.add_argument("out", metavar="OUT", help="the file to write: .png, .svg or .pdf")
        add_force(parser)


def run(args: argparse.Namespace) -> int:
    """Draw the figure that was asked for, and return the exit status."""
    from ..commands.plot import plot, plot_all, plot_response

    written = [args.out]
    if args.figure == "all":
        written = plot_all(args.out, force=args.force)
    elif args.figure == "response":
        plot_response(args.file, args.out, force=args.force)
    else:
        plot(args.figure, args.out, force=args.force)
    for path in written:
        print("Wrote", path)
    return 0
