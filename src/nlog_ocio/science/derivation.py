"""Matrices and chart data, derived with colour-science."""

import json
import warnings
from functools import cache
from typing import Any

import numpy as np

from ..files import MARKER
from . import curve
from .colorimetry import ADAPTATIONS, AP0, AP1, E_GAMUT, N_GAMUT, P3, REC709, REC2020, XYZ_E
from .curve import Floats

_GAMUTS = (
    AP0,
    AP1,
    N_GAMUT,
    REC709,
    REC2020,
    P3,
    E_GAMUT,
    XYZ_E,
    "ARRI Wide Gamut 4",
    "DaVinci Wide Gamut",
)


@cache
def colour_science() -> Any:
    """Import colour-science, which takes a second, without its side effects."""
    with warnings.catch_warnings(), np.printoptions():
        warnings.simplefilter("ignore")  # It lists the optional packages that it misses.
        import colour

    return colour


@cache
def gamut(name: str) -> Any:
    """A colour-science RGB colourspace whose matrices come from its primaries, unrounded."""
    colour = colour_science()
    if name == N_GAMUT:
        return colour.RGB_Colourspace(name, np.array(curve.PRIMARIES), np.array(curve.WHITE))
    if name == XYZ_E:
        return colour.RGB_Colourspace(name, np.eye(3)[:, :2], np.full(2, 1 / 3))
    known = colour.RGB_COLOURSPACES[name]
    return colour.RGB_Colourspace(name, known.primaries, known.whitepoint)


def render_matrices() -> bytes:
    """The file that `colorimetry` reads."""
    matrices = {}
    for name in _GAMUTS:
        matrices[f"{name} to XYZ"] = gamut(name).matrix_RGB_to_XYZ
        matrices[f"XYZ to {name}"] = gamut(name).matrix_XYZ_to_RGB
        for cat, method in ADAPTATIONS.items():
            matrix = colour_science().matrix_RGB_to_RGB(gamut(name), gamut(AP0), method)
            matrices[f"{name} to {AP0} by {cat}"] = matrix
    lines = [f' "{name}": {json.dumps(matrix.tolist())}' for name, matrix in matrices.items()]
    return ("{\n" + ",\n".join([f' "{MARKER}": []', *lines]) + "\n}\n").encode()


def colour_checker(edition: str = "After") -> Floats:
    """The ColorChecker's 24 patches in linear N-Gamut, row by row, from X-Rite's data.

    Its colours changed in November 2014: the edition is "Before" or "After".
    """
    colour = colour_science()
    chart = colour.CCS_COLOURCHECKERS[f"ColorChecker24 - {edition} November 2014"]
    xyz = colour.xyY_to_XYZ(np.array(list(chart.data.values())))
    return colour.XYZ_to_RGB(xyz, gamut(N_GAMUT), chart.illuminant, "Bradford")
