"""Draw the manual's figures with matplotlib. No window opens, and pyplot's state is untouched."""

from typing import Any

import numpy as np
import PyOpenColorIO as ocio
from matplotlib.figure import Figure

from . import images, transforms
from .baking.render import render
from .chart import image
from .config import false_colour, names
from .config.assemble import make_config
from .lut.formats import format_for_path
from .lut.read_cube import parse_cube
from .page.document import SAMPLE
from .recipe.options import Recipe
from .recipe.pipeline import make_pipeline
from .science import colorimetry, cone_model, curve, derivation
from .science.curve import Floats

_NIKON_LINE: dict[str, Any] = {"color": "#c79100", "linewidth": 2.8}
_OTHER_LINE: dict[str, Any] = {"linewidth": 1.2}
_DARK_GREY = "0.3"
_CONE_COLOURS = {"L": "tab:red", "M": "tab:green", "S": "tab:blue", "U0": "olive", "N0": "teal"}
_MEAN_CURVES = ("U", "N", "Wa")


def _figure(width: float, height: float) -> Figure:
    """Return an empty figure of this size in inches."""
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def curves() -> Figure:
    """Draw the N-Log curve in stops and code values, beside Sony's and ARRI's log curves."""
    config = make_config()
    figure = _figure(7, 4.2)
    axes = figure.subplots()
    stops = np.linspace(-8, 8, 321)
    for name in (names.NLOG, "S-Log3 S-Gamut3.Cine", "ARRI LogC3 (EI800)", "ARRI LogC4"):
        encode = transforms.as_function(ocio.ColorSpaceTransform(names.ACES, name), config)
        codes = encode(transforms.greys(curve.GREY * 2**stops))[:, 1] * curve.CODE_MAX
        style = _NIKON_LINE if name == names.NLOG else _OTHER_LINE
        axes.plot(stops, codes, label=name.removesuffix(" S-Gamut3.Cine"), **style)
    axes.set(xlabel="Stops from 18% grey", ylabel="10-bit code value", xlim=(-8, 8), ylim=(0, 1023))
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def gamuts() -> Figure:
    """Draw N-Gamut on the CIE 1931 diagram, beside AP0, AP1 and Rec.709."""
    figure = _figure(5.4, 6)
    axes = figure.subplots()
    colour = derivation.colour_science()
    observer = colour.MSDS_CMFS[derivation.OBSERVER]
    axes.fill(*colour.XYZ_to_xy(observer[np.arange(400, 701)]).T, color="0.92", label="Visible")
    styles: tuple[tuple[str, str, dict[str, Any]], ...] = (
        ("N-Gamut (BT.2020)", colorimetry.N_GAMUT, _NIKON_LINE),
        ("AP0", colorimetry.AP0, {}),
        ("AP1", colorimetry.AP1, {"linestyle": "--", "color": "black"}),
        ("Rec.709", colorimetry.REC709, {"color": "tab:green"}),
    )
    for label, name, style in styles:
        corners = derivation.gamut(name).primaries[[0, 1, 2, 0]]
        axes.plot(*corners.T, label=label, **(_OTHER_LINE | style))
    axes.plot(*curve.WHITE, "k+", label="D65")
    axes.set(xlabel="CIE x", ylabel="CIE y", aspect="equal", xlim=(-0.05, 0.85))
    axes.legend()
    return figure


def response(function: transforms.ColourFunction, title: str) -> Figure:
    """Draw what a function does to greys from 0 to 1, with a line per channel if they differ."""
    figure = _figure(6, 4.5)
    axes = figure.subplots()
    inputs = np.linspace(0, 1, 1025)
    outputs = function(transforms.greys(inputs))
    axes.plot([0, 1], [0, 1], color="0.7", linestyle=":", label="Unchanged")
    if np.ptp(outputs, axis=1).max() < 1e-4:
        axes.plot(inputs, outputs[:, 1], color="black", label="All channels")
    else:
        for values, name in zip(outputs.T, ("red", "green", "blue"), strict=True):
            axes.plot(inputs, values, color=f"tab:{name}", label=name.title(), linewidth=1.2)
    axes.set(xlabel="Grey input", ylabel="Output", xlim=(0, 1))
    axes.set_title(title, parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def _cone_panels(wavelengths: Floats) -> dict[str, cone_model.Curves]:
    """Return the curves in each of the SG68 chart's eight panels, by the panel's title."""
    all_curves = cone_model.sensitivities(wavelengths)
    all_curves |= cone_model.adaptation_means(wavelengths)
    all_curves |= cone_model.saturations(wavelengths)

    def pick(*curve_names: str) -> cone_model.Curves:
        return {name: all_curves[name] for name in curve_names}

    return {
        "L, M and their mean": pick("L", "M", "U"),
        "Saturation against U": pick("L/U", "M/U"),
        "M, S and their mean": pick("M", "S", "N"),
        "Saturation against N": pick("M/N", "S/N"),
        "Retina, cones at 16:8:1": cone_model.retinal_sensitivities(wavelengths),
        "Cones, peak of one": pick("L", "M", "S"),
        "U0, N0 and their mean": pick("U0", "N0", "Wa"),
        "Excitability": cone_model.excitabilities(wavelengths),
    }


def cones() -> Figure:
    """Draw the eight panels of TU Berlin's SG68 cone model."""
    figure = _figure(12, 6)
    wavelengths = np.linspace(400, 700, 151)
    grid = figure.subplots(2, 4, sharex=True).ravel()
    for index, (title, lines) in enumerate(_cone_panels(wavelengths).items()):
        axes = grid[index]
        for name, values in lines.items():
            line_style = "--" if name in _MEAN_CURVES else "-"
            # A ratio such as L/U has the colour of its cone.
            colour = _CONE_COLOURS.get(name.split("/")[0], _DARK_GREY)
            axes.plot(wavelengths, values, line_style, color=colour, label=name)
        axes.set(title=f"{index + 1}. {title}", xlim=(400, 700))
        axes.set_ylim(bottom=max(axes.get_ylim()[0], -3))
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small")
    figure.supxlabel("Wavelength (nm)")
    figure.supylabel("Logarithm, base 10")
    return figure


def _side_by_side(width: float, height: float, pictures: dict[str, Floats]) -> Figure:
    """Draw pictures in a row, each under its key and clipped to 0 to 1. The size is in inches."""
    figure = _figure(width, height)
    for axes, title in zip(figure.subplots(1, len(pictures)), pictures, strict=True):
        axes.imshow(np.clip(pictures[title], 0, 1))
        axes.set_title(title)
        axes.set_axis_off()
    return figure


def chart() -> Figure:
    """Draw the test chart as recorded, through the Rec.709 LUT and in false colour."""
    config = make_config()
    flat = image.draw(960)
    pictures = {"N-Log, as recorded": flat}
    for title, recipe in (("Rec.709 LUT", Recipe()), ("False colour", Recipe(false_colour=True))):
        cube = render(recipe, config, format_for_path("figure.cube")).data
        pictures[title] = transforms.as_function(parse_cube(cube.decode()))(flat)
    return _side_by_side(13.5, 2.95, pictures)


def sample() -> Figure:
    """Draw the sample scene as recorded, and through the Video view."""
    with images.open_image(SAMPLE, "not an image") as opened:
        flat = images.read_pixels(opened, SAMPLE)
    shown = make_pipeline(Recipe(view=names.VIDEO_VIEW)).evaluate(flat)
    return _side_by_side(11, 3.45, {"N-Log, as recorded": flat, "Through the Video LUT": shown})


def legend() -> Figure:
    """Draw the false colour bands along a scale of stops and N-Log code values."""
    figure = _figure(9, 1.5)
    axes = figure.subplots()
    stops = np.linspace(-6.5, np.log2(curve.decode(1.0) / curve.GREY), 1500)
    signal = transforms.greys(curve.encode(curve.GREY * 2**stops))
    strip = transforms.as_function(false_colour.transform())(signal)
    axes.imshow(strip[None], aspect="auto", extent=(stops[0], stops[-1], 0, 1))
    ticks = np.arange(-6, 7)
    axes.set(xticks=ticks, yticks=[], xlabel="Stops from 18% grey")
    codes = np.rint(curve.encode(curve.GREY * 2.0**ticks) * curve.CODE_MAX).astype(int)
    top = axes.secondary_xaxis("top")
    top.set_xticks(ticks, [str(code) for code in codes])
    top.set_xlabel("N-Log code value")
    return figure


# These are the figures that need no input, by the names that `plot` takes.
BY_NAME = {
    "curve": curves,
    "gamut": gamuts,
    "cones": cones,
    "chart": chart,
    "sample": sample,
    "false-colour": legend,
}
