"""The matrices between gamuts, read from the file that `derivation` writes.

colour-science takes a second to import, which is several times as long as a plain bake. So the
build keeps the matrices and tables that it derives in matrices.json, and `build --check` fails
when that file is stale. Every matrix here has the shape (3, 3) and multiplies a column of linear
values.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np

from ..errors import NLogError
from .curve import Floats

# The chromatic adaptations, from the name that `--cat` takes to colour-science's name.
ADAPTATIONS = {"cat02": "CAT02", "bradford": "Bradford"}

# The names of the gamuts.
N_GAMUT = "N-Gamut"
AP0 = "ACES2065-1"
AP1 = "ACEScg"
REC709 = "ITU-R BT.709"
REC2020 = "ITU-R BT.2020"
P3 = "P3-D65"
E_GAMUT = "FilmLight E-Gamut"
XYZ_E = "CIE XYZ with white E"

STORE = Path(__file__).with_name("matrices.json")
OBSERVER_KEY = "CIE 1931 observer: nanometres, X, Y, Z"


@cache
def stored() -> dict[str, list[list[float]]]:
    """Return the rows of every stored matrix and table, by name."""
    return json.loads(STORE.read_bytes())


def illuminant_key(name: str) -> str:
    """Return the name under which an illuminant's xy chromaticity is stored."""
    return f"xy of illuminant {name.upper()}"


def to_xyz(gamut: str) -> Floats:
    """Return the matrix from linear RGB in `gamut` to CIE XYZ, with no change of white."""
    return np.array(stored()[f"{gamut} to XYZ"])


def from_xyz(gamut: str) -> Floats:
    """Return the matrix from CIE XYZ to linear RGB in `gamut`, with no change of white."""
    return np.array(stored()[f"XYZ to {gamut}"])


def xyz_to_cones(cat: str) -> Floats:
    """Return the matrix from CIE XYZ to the cone space of one of the `ADAPTATIONS`."""
    return np.array(stored()[f"XYZ to cones of {cat}"])


def chromaticities(gamut: str) -> tuple[float, ...]:
    """Return eight numbers: the x and y of the gamut's red, green, blue and white."""
    primaries_and_white = np.column_stack([np.eye(3), np.ones(3)])
    xyz = to_xyz(gamut) @ primaries_and_white
    xy = xyz[:2] / xyz.sum(axis=0)
    return tuple(xy.T.ravel().round(6).tolist())


def to_aces(cat: str = "cat02", gamut: str = N_GAMUT) -> Floats:
    """Return the matrix from linear RGB in `gamut` to ACES2065-1, adapting the white by `cat`.

    `cat` is a key of `ADAPTATIONS`. Any other raises `NLogError`.
    """
    if cat not in ADAPTATIONS:
        raise NLogError(
            f"--cat {cat}: This is not a known adaptation. Choose from {', '.join(ADAPTATIONS)}."
        )
    return np.array(stored()[f"{gamut} to {AP0} by {cat}"])
