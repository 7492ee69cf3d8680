"""Colour differences as local quadratic forms, for the fit.

colour-science measures the result (see `measure`). The fit needs each difference as a vector
with a gradient, on a million colours many times over, which colour-science does not offer.
Arrays here are float32 with the channel first: (3, count).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .curve import WHITE, Floats

_WHITE_XYZ = np.array([WHITE[0], WHITE[1], 1 - sum(WHITE)], dtype=np.float32) / WHITE[1]

# ITU-R BT.2100 and BT.2124. The first matrix starts from XYZ with 1.0 at 100 cd/m2.
_XYZ_TO_LMS = [[0.3593, 0.6976, -0.0359], [-0.1921, 1.1005, 0.0754], [0.0071, 0.0748, 0.8433]]
_LMS_TO_ITP = np.array([[2048, 2048, 0], [3305, -6806.5, 3501.5], [17933, -17390, -543]]) / 4096


def _mix(matrix: object, colours: Floats) -> Floats:
    return np.einsum("ij,jn->in", np.asarray(matrix, dtype=np.float32), colours)


def lab(xyz: Floats) -> Floats:
    relative = xyz / _WHITE_XYZ[:, None]
    knee = (6 / 29) ** 3
    root = np.exp(np.log(np.maximum(relative, knee)) / 3)  # Several times faster than cbrt.
    root += np.minimum(relative - knee, 0) * (841 / 108)
    return np.stack([116 * root[1] - 16, 500 * (root[0] - root[1]), 200 * (root[1] - root[2])])


def _itp(xyz: Floats) -> Floats:
    lms = np.maximum(_mix(_XYZ_TO_LMS, xyz) / 100, 1e-12)
    power = np.exp(np.log(lms) * (2610 / 16384))
    # PQ's ratio is close to one, so it is taken minus one: float32 would lose it otherwise.
    pq = np.exp(np.log1p(0.1640625 * (power - 1) / (1 + 18.6875 * power)) * 78.84375)
    return _mix(720 * _LMS_TO_ITP, pq)


def ciede2000_axes(colours: Floats) -> Floats:
    """Matrices that turn a small Lab step from each colour into a vector of CIEDE2000 length."""

    def vividness(chroma: Floats) -> Floats:
        return np.sqrt(chroma**7 / (chroma**7 + 25.0**7))

    lightness, a, b = colours
    a_gain = 1.5 - 0.5 * vividness(np.hypot(a, b))
    chroma, hue = np.hypot(a * a_gain, b), np.arctan2(b, a * a_gain)
    degree = float(np.pi / 180)
    hue_weight = (
        1
        - 0.17 * np.cos(hue - 30 * degree)
        + 0.24 * np.cos(2 * hue)
        + 0.32 * np.cos(3 * hue + 6 * degree)
        - 0.20 * np.cos(4 * hue - 63 * degree)
    )
    blueness = np.exp(-np.minimum(((hue / degree % 360 - 275) / 25) ** 2, 30))
    half_rotation = -np.sin(60 * degree * blueness) * vividness(chroma)
    cos, sin, zero = np.cos(hue), np.sin(hue), np.zeros_like(hue)
    along_chroma = np.stack([zero, cos * a_gain, sin]) / (1 + 0.045 * chroma)
    along_hue = np.stack([zero, -sin * a_gain, cos]) / (1 + 0.015 * chroma * hue_weight)
    square = (lightness - 50) ** 2
    along_lightness = np.stack([1 / (1 + 0.015 * square / np.sqrt(20 + square)), zero, zero])
    return np.stack(
        [
            along_lightness,
            along_chroma + half_rotation * along_hue,
            np.sqrt(1 - half_rotation**2) * along_hue,
        ]
    )


@dataclass(frozen=True)
class PerceptualMetric:
    """How differences look on one display: CIEDE2000, or Delta E ITP when `hdr`."""

    to_xyz: Callable[[Floats], Floats]
    hdr: bool

    def coordinates(self, signal: Floats) -> Floats:
        """Lab or ITP of display signals."""
        xyz = np.ascontiguousarray(self.to_xyz(signal.T).T)
        return _itp(xyz) if self.hdr else lab(xyz)

    def axes(self, coordinates: Floats) -> Floats:
        """(3, 3, count): a step in `coordinates` times these has the difference as its length."""
        if self.hdr:
            return np.broadcast_to(np.eye(3, dtype=np.float32)[..., None], (3, *coordinates.shape))
        return ciede2000_axes(coordinates)

    def distance(self, first: Floats, second: Floats) -> Floats:
        """Between (count, 3) display signals that lie close together."""
        start, end = (self.coordinates(signal.T) for signal in (first, second))
        return np.linalg.norm(np.einsum("ijn,jn->in", self.axes(start), end - start), axis=0)
