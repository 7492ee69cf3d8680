"""The matrices between gamuts, as `derivation` has stored them.

colour-science takes a second to import, which is several times a plain bake. So the build keeps
what it derives in matrices.json, and `build --check` fails when that file is stale.
"""

import json
from functools import cache
from pathlib import Path

import numpy as np

from ..errors import NLogError
from .curve import Floats

ADAPTATIONS = {"cat02": "CAT02", "bradford": "Bradford"}
N_GAMUT = "N-Gamut"
AP0 = "ACES2065-1"
AP1 = "ACEScg"
REC709 = "ITU-R BT.709"
REC2020 = "ITU-R BT.2020"
P3 = "P3-D65"
E_GAMUT = "FilmLight E-Gamut"
XYZ_E = "CIE XYZ with white E"
STORE = Path(__file__).with_name("matrices.json")


@cache
def stored() -> dict[str, list[list[float]]]:
    return json.loads(STORE.read_bytes())


def to_xyz(gamut: str) -> Floats:
    return np.array(stored()[f"{gamut} to XYZ"])


def from_xyz(gamut: str) -> Floats:
    return np.array(stored()[f"XYZ to {gamut}"])


def chromaticities(gamut: str) -> tuple[float, ...]:
    """The x and y of red, green, blue and white."""
    xyz = to_xyz(gamut) @ np.c_[np.eye(3), np.ones(3)]
    return tuple((xyz[:2] / xyz.sum(axis=0)).T.ravel().round(6).tolist())


def to_aces(cat: str = "cat02", gamut: str = N_GAMUT) -> Floats:
    """Linear `gamut` to ACES2065-1, with the white adapted by `cat`."""
    if cat not in ADAPTATIONS:
        raise NLogError(f"--cat {cat}: choose from {', '.join(ADAPTATIONS)}")
    return np.array(stored()[f"{gamut} to {AP0} by {cat}"])
