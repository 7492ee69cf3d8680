"""Random shots of a colour chart with real-world faults, and the true error of a correction.

The truth is known because the shots are made here: nothing in this file comes from the package.
benchmarks/matching.py scores many of these shots, and tests/matching scores a few.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import reference as ref
from charts import Shot, a_camera, differences, published
from reference import colour

HARM = 0.5  # A result is harmful if it is this much worse than no correction, in CIEDE2000.


def _ramp(shot, random):
    """Return 0 to 1 across the patches, in a random direction."""
    angle = random.uniform(0, 2 * np.pi)
    cos = np.cos(angle)
    sin = np.sin(angle)
    distance = cos * (shot.u - 2.5) + sin * (shot.v - 1.5)
    return (0.5 + distance / (6 * abs(cos) + 4 * abs(sin))).clip(0, 1)[..., None]


def _strength(random, weakest, strongest):
    """Return a strength that is as often barely visible as it is obvious."""
    return np.exp(random.uniform(np.log(weakest), np.log(strongest)))


def fingers(shot, random):
    """Cover part of one edge with one to four fingers. Most often it is the grey row."""
    skin = np.array([0.33, 0.2, 0.14]) * random.uniform(0.3, 1.4)
    edge = random.choice(["bottom", "bottom", "top", "side"])
    along, inwards = {
        "bottom": (shot.u, 3.5 - shot.v),
        "top": (shot.u, shot.v + 0.5),
        "side": (shot.v, 5.5 - shot.u),
    }[edge]
    width = random.uniform(0.7, 1.5)
    first = random.uniform(-0.5, 2.5)
    for finger in range(random.integers(1, 5)):
        across = (along - first - finger * width) / (width / 2)
        is_covered = (np.abs(across) < 1) & (inwards < random.uniform(0.5, 1.3) - 0.3 * across**2)
        shot.linear[is_covered] = skin * (1 - 0.4 * across[is_covered, None] ** 4)


def shade(shot, random):
    """Cast a soft and slightly blue shadow on the grey row, or from any side."""
    if random.random() < 0.6:
        depth = shot.v[..., None] - 2.5
    else:
        depth = 5 * (_ramp(shot, random) - random.uniform(0.6, 0.85))
    shadow = 0.5 + 0.5 * np.tanh(depth / random.uniform(0.1, 0.6))
    stops = _strength(random, 0.1, 1.5) * (1 + random.uniform(0, 0.2) * np.array([1, 0, -1]))
    shot.linear *= 2 ** (-stops * shadow)


def falloff(shot, random):
    """Light the chart from one side by the inverse square law. Its centre keeps its exposure."""
    nearness = _strength(random, 0.03, 0.5)
    shot.linear /= (1 + nearness * (_ramp(shot, random) - 0.5)) ** 2


def bounce(shot, random):
    """Add light of any colour from one side."""
    tint = random.uniform(0, 1, 3)
    tint = (tint - tint.min()) / np.ptp(tint)
    spread = _ramp(shot, random) ** random.uniform(1, 3)
    shot.linear *= 1 + _strength(random, 0.02, 0.3) * tint * spread


def glare(shot, random):
    """Add a reflection of a slightly coloured light, as a ramp or as a round highlight."""
    if random.random() < 0.5:
        spread = _ramp(shot, random) ** random.uniform(1, 2)
    else:
        distance = np.hypot(shot.u - random.uniform(-1, 6), shot.v - random.uniform(-1, 4))
        spread = np.exp(-0.5 * (distance / random.uniform(1.2, 3)) ** 2)[..., None]
    shot.linear += _strength(random, 0.005, 0.1) * np.exp(random.normal(0, 0.12, 3)) * spread


def flare(shot, random):
    """Add the same stray light everywhere."""
    shot.linear += _strength(random, 0.003, 0.04) * np.exp(random.normal(0, 0.08, 3))


# In the order in which they act. The last two happen in the camera and after it.
LIGHT_FAULTS = (fingers, shade, falloff, bounce, glare, flare)
FAULTS = (*(fault.__name__ for fault in LIGHT_FAULTS), "clipping", "legal range")


@cache
def _sensor_errors():
    """Return how a real sensor sees each patch, as a ratio to the truth, after its best matrix.

    The sensor is a Nikon D5100 as measured by NPL, and the spectra are BabelColor's averages.
    """
    shape = colour.SpectralShape(400, 700, 10)

    def values(spectrum):
        return np.array(spectrum[shape.wavelengths])

    patches = np.array(
        [values(each) for each in colour.SDS_COLOURCHECKERS["BabelColor Average"].values()]
    )
    lit = np.vstack([patches, np.ones(len(shape))]) * values(colour.SDS_ILLUMINANTS["D65"])
    observer = values(colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"])
    true = colour.XYZ_to_RGB(lit @ observer, "ITU-R BT.2020")
    raw = lit @ values(colour.MSDS_CAMERA_SENSITIVITIES["Nikon 5100 (NPL)"])
    true = true[:-1] / true[-1]
    raw = raw[:-1] / raw[-1]
    weights = 1 / true.mean(axis=1, keepdims=True)
    matrix = np.linalg.lstsq(raw * weights, true * weights)[0]
    return raw @ (matrix / matrix.sum(axis=0)) / true


def _random_camera(random):
    """Return a camera's error: none in a quarter of the shots, and from slight to large in most."""
    if random.random() < 0.25:
        return np.eye(3)
    full_error = 2 ** random.uniform(-1.5, 1.5) * a_camera(random.integers(2**32), mixing=0.05)
    share = _strength(random, 0.03, 1)
    return (1 - share) * np.eye(3) + share * full_error


@dataclass
class SpoiledShot:
    """A shot that has been written to a file, and the truth about it."""

    path: str
    corners: list
    faults: list
    camera: np.ndarray
    colours: np.ndarray

    def true_error(self, correction):
        """Return the mean CIEDE2000 on an evenly lit chart, or that on 18% grey if it is larger."""
        colours = np.vstack([self.colours, np.full(3, 0.18)])
        codes = ref.to_code(colours @ self.camera.T)
        if "legal range" in self.faults:
            codes = 64 + codes * 876 / 1023
        errors = differences(ref.to_linear(codes) @ np.transpose(correction), colours)
        return max(errors[:-1].mean(), errors[-1])

    def is_harmed_by(self, correction):
        return self.true_error(correction) > self.true_error(np.eye(3)) + HARM


def write_spoiled_shot(path, seed, number):
    """Write one N-Log still. Shots 0, 1 and 2 have that many faults, and so on in turn."""
    random = np.random.default_rng([seed, number])
    faults = random.choice(FAULTS, number % 3, replace=False).tolist()
    colours = published(random.choice(["After", "Before"], p=[0.8, 0.2]))
    camera = _random_camera(random)

    # No printed chart has exactly the published colours, and no sensor sees exactly as we do.
    tolerance = random.uniform(0, 0.015)
    tint_errors = random.normal(0, tolerance, (24, 3))
    tint_errors[18:] /= 3  # Grey pigments vary less in colour.
    printed = colours * np.exp(tint_errors + random.normal(0, tolerance, (24, 1)))
    if random.random() < 0.5:
        printed = printed * _sensor_errors()

    shot = Shot(printed, degrees=random.uniform(-8, 8), step=24, size=(192, 144))
    for fault in LIGHT_FAULTS:
        if fault.__name__ in faults:
            fault(shot, random)
    codes = ref.to_code(shot.linear @ camera.T)
    codes += random.normal(0, _strength(random, 0.5, 6), codes.shape)
    if "clipping" in faults:
        white = ref.to_code(printed[18] @ camera.T).max()
        codes = np.minimum(codes, white - random.uniform(5, 90))
    if "legal range" in faults:
        codes = 64 + codes * 876 / 1023
    ref.write_image(path, codes.clip(0, 1023) / 1023, "uint16")
    return SpoiledShot(path, shot.corners, faults, camera, colours)
