"""Colour differences as local quadratic forms, for fitting LUTs and corrections.

`difference` measures a result. A fit needs each difference as a vector with a gradient, on a
million colours many times over, which colour-science does not offer. For speed, arrays here are
float32 with the channel first, (3, count), unless a function says otherwise.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from . import difference
from .curve import WHITE, Floats

_WHITE_XYZ = np.array([WHITE[0], WHITE[1], 1 - sum(WHITE)], dtype=np.float32) / WHITE[1]

# This is ITU-R BT.2100's matrix from BT.2020 to LMS, joined with the one from XYZ to BT.2020.
_XYZ_TO_LMS = [[0.3593, 0.6976, -0.0359], [-0.1921, 1.1005, 0.0754], [0.0071, 0.0748, 0.8433]]
# Our XYZ has 1.0 at 100 cd/m2, so PQ's peak of 10,000 cd/m2 is at 100.
_PQ_PEAK = 100


def _apply_matrix(matrix: object, colours: Floats) -> Floats:
    """Multiply colours, (3, count), by a (3, 3) matrix."""
    return np.einsum("ij,jn->in", np.asarray(matrix, dtype=np.float32), colours)


def lab(xyz: Floats) -> Floats:
    """Convert CIE XYZ to CIE Lab with a D65 white. Both are (3, count)."""
    relative = xyz / _WHITE_XYZ[:, None]
    # A logarithm and an exponential are several times faster than numpy's cube root.
    root = np.exp(np.log(np.maximum(relative, difference.LAB_KNEE)) / 3)
    root += np.minimum(relative - difference.LAB_KNEE, 0) * difference.LAB_TOE_SLOPE
    x, y, z = root
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


def _itp(xyz: Floats) -> Floats:
    """Convert CIE XYZ to ITP, scaled so that a distance is a Delta E ITP."""
    lms = np.maximum(_apply_matrix(_XYZ_TO_LMS, xyz) / _PQ_PEAK, 1e-12)
    power = np.exp(np.log(lms) * difference.PQ_M1)
    # PQ's ratio is close to one. Its distance from one is computed, or float32 would lose it.
    ratio_minus_one = (1 - difference.PQ_C1) * (power - 1) / (1 + difference.PQ_C3 * power)
    encoded = np.exp(np.log1p(ratio_minus_one) * difference.PQ_M2)
    return _apply_matrix(difference.ITP_SCALE * difference.LMS_TO_ITP, encoded)


def ciede2000_axes(colours: Floats) -> Floats:
    """Return a matrix for each Lab colour, as (3, 3, count).

    The matrix turns a small Lab step from that colour into a vector whose length is the step's
    CIEDE2000.
    """
    lightness, a, b = colours
    a_gain = 1.5 - 0.5 * difference.vividness(np.hypot(a, b))
    chroma = np.hypot(a * a_gain, b)
    hue = np.arctan2(b, a * a_gain)
    cos = np.cos(hue)
    sin = np.sin(hue)
    zero = np.zeros_like(hue)

    hue_tolerance = 1 + 0.015 * chroma * difference.hue_weight(hue)
    along_lightness = np.stack([1 / difference.lightness_tolerance(lightness), zero, zero])
    along_chroma = np.stack([zero, cos * a_gain, sin]) / (1 + 0.045 * chroma)
    along_hue = np.stack([zero, -sin * a_gain, cos]) / hue_tolerance

    # Among the blues, CIEDE2000 shears chroma against hue. The cap avoids slow denormal floats.
    degree = float(np.pi / 180)
    blueness = np.exp(-np.minimum(((hue / degree % 360 - 275) / 25) ** 2, 30))
    half_rotation = -np.sin(60 * degree * blueness) * difference.vividness(chroma)
    return np.stack(
        [
            along_lightness,
            along_chroma + half_rotation * along_hue,
            np.sqrt(1 - half_rotation**2) * along_hue,
        ]
    )


@dataclass(frozen=True)
class PerceptualMetric:
    """How large differences look on one display.

    Attributes:
        to_xyz: Converts the display's signals, (count, 3), to CIE XYZ with 1.0 at 100 cd/m2.
        hdr: Whether to measure in Delta E ITP instead of CIEDE2000.
    """

    to_xyz: Callable[[Floats], Floats]
    hdr: bool

    def coordinates(self, signal: Floats) -> Floats:
        """Convert display signals to Lab, or to ITP for HDR. Both are (3, count)."""
        xyz = np.ascontiguousarray(self.to_xyz(signal.T).T)
        return _itp(xyz) if self.hdr else lab(xyz)

    def axes(self, coordinates: Floats) -> Floats:
        """Return matrices, (3, 3, count), that give small steps their perceived length.

        `coordinates` comes from the method of that name. For HDR, every matrix is the identity.
        """
        if self.hdr:
            return np.broadcast_to(np.eye(3, dtype=np.float32)[..., None], (3, *coordinates.shape))
        return ciede2000_axes(coordinates)

    def distance(self, first: Floats, second: Floats) -> Floats:
        """Return the differences between display signals, (count, 3), that lie close together.

        The result is (count,). It is Delta E ITP for HDR. Otherwise it approximates CIEDE2000, with
        the weights taken at `first`, so swapping the arguments changes it slightly.
        """
        start = self.coordinates(first.T)
        end = self.coordinates(second.T)
        return np.linalg.norm(np.einsum("ijn,jn->in", self.axes(start), end - start), axis=0)
