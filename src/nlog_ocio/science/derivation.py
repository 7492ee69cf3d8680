"""Derive the gamut matrices, the lights' tables and the colour chart with colour-science."""

import json
import warnings
from functools import cache
from typing import Any

import numpy as np

from ..files import MARKER
from . import colorimetry, curve
from .colorimetry import ADAPTATIONS, AP0, AP1, E_GAMUT, N_GAMUT, P3, REC709, REC2020, XYZ_E
from .curve import Floats

OBSERVER = "CIE 1931 2 Degree Standard Observer"
# This is the range over which colour-science integrates a black body.
_OBSERVER_WAVELENGTHS = range(360, 781)

# colour-science lacks this gamut. The source is the Academy's
# CSC.Apple.ACES_to_AppleLog_AppleWG.ctl, and the white is D65.
_APPLE_WIDE_GAMUT = "Apple Wide Gamut"
_APPLE_PRIMARIES = ((0.725, 0.301), (0.221, 0.814), (0.068, -0.076))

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
    "ARRI Wide Gamut 3",
    "Blackmagic Wide Gamut",
    "Cinema Gamut",
    "DJI D-Gamut",
    "V-Gamut",
    "REDWideGamutRGB",
    "S-Gamut3",
    "S-Gamut3.Cine",
    "Venice S-Gamut3",
    "Venice S-Gamut3.Cine",
    "Adobe RGB (1998)",
    _APPLE_WIDE_GAMUT,
)

# The names are listed so that a new illuminant in colour-science does not make the store stale.
_ILLUMINANTS = (
    *("A", "B", "C", "D50", "D55", "D60", "D65", "D75", "E", "ID50", "ID65"),
    *(f"FL{number}" for number in range(1, 13)),
    *(f"FL3.{number}" for number in range(1, 16)),
    *(f"HP{number}" for number in range(1, 6)),
    *(f"LED-B{number}" for number in range(1, 6)),
    *("LED-BH1", "LED-RGB1", "LED-V1", "LED-V2"),
    *("ACES", "Blackmagic Wide Gamut", "DCI-P3", "ICC D50", "PLASA ANSI E1.54"),
    "ISO 7589 Photographic Daylight",
    "ISO 7589 Sensitometric Daylight",
    "ISO 7589 Studio Tungsten",
    "ISO 7589 Sensitometric Studio Tungsten",
    "ISO 7589 Photoflood",
    "ISO 7589 Sensitometric Photoflood",
    "ISO 7589 Sensitometric Printer",
)


@cache
def colour_science() -> Any:
    """Import and return colour-science, which takes a second, without its side effects."""
    # On import it changes numpy's print options, and warns about missing optional packages.
    with warnings.catch_warnings(), np.printoptions():
        warnings.simplefilter("ignore")
        import colour

    return colour


@cache
def gamut(name: str) -> Any:
    """Return a colour-science `RGB_Colourspace` with unrounded matrices from its primaries.

    `name` is one of `_GAMUTS`, or any other name in colour-science's `RGB_COLOURSPACES`.
    """
    colour = colour_science()
    if name == N_GAMUT:
        return colour.RGB_Colourspace(name, np.array(curve.PRIMARIES), np.array(curve.WHITE))
    if name == _APPLE_WIDE_GAMUT:
        return colour.RGB_Colourspace(name, np.array(_APPLE_PRIMARIES), np.array(curve.WHITE))
    if name == XYZ_E:
        return colour.RGB_Colourspace(name, np.eye(3)[:, :2], np.full(2, 1 / 3))
    published = colour.RGB_COLOURSPACES[name]
    return colour.RGB_Colourspace(name, published.primaries, published.whitepoint)


def _gamut_matrices() -> dict[str, Floats]:
    """Return each gamut's matrices to and from XYZ, and to AP0 by each adaptation, by key."""
    matrices = {}
    for name in _GAMUTS:
        matrices[f"{name} to XYZ"] = gamut(name).matrix_RGB_to_XYZ
        matrices[f"XYZ to {name}"] = gamut(name).matrix_XYZ_to_RGB
        for cat, method in ADAPTATIONS.items():
            matrix = colour_science().matrix_RGB_to_RGB(gamut(name), gamut(AP0), method)
            matrices[f"{name} to {AP0} by {cat}"] = matrix
    return matrices


def _white_balance_tables() -> dict[str, Floats]:
    """Return the cone matrices, each illuminant's xy and the observer's table, by key."""
    colour = colour_science()
    tables = {}
    for cat, method in ADAPTATIONS.items():
        tables[f"XYZ to cones of {cat}"] = colour.CHROMATIC_ADAPTATION_TRANSFORMS[method]
    for name in _ILLUMINANTS:
        xy = colour.CCS_ILLUMINANTS[OBSERVER][name]
        tables[colorimetry.illuminant_key(name)] = np.array([xy])
    observer = colour.MSDS_CMFS[OBSERVER]
    rows = np.column_stack([observer.wavelengths, observer.values])
    tables[colorimetry.OBSERVER_KEY] = rows[np.isin(observer.wavelengths, _OBSERVER_WAVELENGTHS)]
    return tables


def render_matrices() -> bytes:
    """Return the contents of matrices.json, which `colorimetry` reads. Each entry has one line."""
    lines = [f' "{MARKER}": []']
    for name, rows in (_gamut_matrices() | _white_balance_tables()).items():
        lines.append(f' "{name}": {json.dumps(rows.tolist())}')
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode()


def colour_checker(edition: str = "After") -> Floats:
    """Return X-Rite's ColorChecker in linear N-Gamut, as (24, 3), row by row.

    The chart's colours changed in November 2014, so `edition` is "Before" or "After".

    The patches are adapted from the chart's illuminant to D65 by Bradford.
    """
    colour = colour_science()
    chart = colour.CCS_COLOURCHECKERS[f"ColorChecker24 - {edition} November 2014"]
    xyz = colour.xyY_to_XYZ(np.array(list(chart.data.values())))
    return colour.XYZ_to_RGB(xyz, gamut(N_GAMUT), chart.illuminant, "Bradford")
