"""The options of `nlog-ocio plot`."""

import argparse

from .common import Subparsers, add_command, add_force

_FIGURES = {
    "curve": "the N-Log curve in stops, beside S-Log3 and LogC",
    "gamut": "N-Gamut beside AP0, AP1 and Rec.709",
    "cones": "the eight panels of the TUB SG68 cone model",
    "chart": "the test chart: flat, through the Rec.709 LUT, and in false colour",
    "sample": "the sample scene, as recorded and through the Video view",
    "false-colour": "the legend of the false-colour LUT",
    "response": "what a LUT or a Picture Control does to greys",
    "all": "every figure of the manual",
}


def register(commands: Subparsers) -> None:
    """Add the `plot` command, with a subcommand for each figure."""
    plot = commands.add_parser("plot", help="draw curves, gamuts and LUTs")
    figures = plot.add_subparsers(title="figures", metavar="FIGURE", dest="figure", required=True)
    for name, summary in _FIGURES.items():
        parser = add_command(figures, name, summary, run)
        if name == "response":
            parser.add_argument("file", metavar="FILE", help="a LUT or a Picture Control")
        if name == "all":
            parser.add_argument("out", metavar="DIR", help="the folder to write")
        else:
            parser.add_argument("out", metavar="OUT", help=".png, .svg or .pdf")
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
