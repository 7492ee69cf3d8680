"""Made-up shots of a colour chart. Nothing here comes from the package."""

import numpy as np
import reference as ref
from reference import colour


def published(edition="After"):
    """Return the ColorChecker's 24 colours in linear BT.2020, from before or after 2014."""
    chart = colour.CCS_COLOURCHECKERS[f"ColorChecker24 - {edition} November 2014"]
    xyz = colour.xyY_to_XYZ(np.array(list(chart.data.values())))
    return colour.XYZ_to_RGB(xyz, "ITU-R BT.2020", chart.illuminant, "Bradford")


def differences(first, second):
    """CIEDE2000 between scene colours in BT.2020."""
    lab = (colour.XYZ_to_Lab(colour.RGB_to_XYZ(each, "ITU-R BT.2020")) for each in (first, second))
    return colour.delta_E(*lab, method="CIE 2000")


def a_camera(seed, mixing=0.07):
    """Return a random camera error: a matrix that mixes the channels and has a cast."""
    random = np.random.default_rng(seed)
    mix = random.normal(0, mixing, (3, 3))
    mix += np.diag(1 - mix.sum(axis=1))
    return np.diag(2 ** random.uniform(-0.4, 0.4, 3)) @ mix


class Shot:
    """A chart in front of a blotchy wall, turned by `degrees`, with patches `step` pixels apart.

    `linear` is the picture in linear BT.2020. `u` and `v` are each pixel's column and row on the
    chart, and `corners` are the centres of the corner patches in pixels.
    """

    def __init__(self, colours, shape=(4, 6), degrees=4, tilt=0.0, step=50, size=(640, 480)):
        rows, columns = shape
        width, height = size
        y, x = np.indices((height, width)) + 0.5
        x -= width / 2
        y -= height / 2
        cos = np.cos(np.radians(degrees))
        sin = np.sin(np.radians(degrees))
        across = (cos * x + sin * y) / step
        down = (cos * y - sin * x) / step
        depth = np.maximum(1 + tilt * across / 3, 0.05)
        self.u = across / depth + (columns - 1) / 2
        self.v = down / depth + (rows - 1) / 2

        column = np.rint(self.u).astype(int)
        row = np.rint(self.v).astype(int)
        on_card = np.abs(across / depth) < columns / 2 + 0.2
        on_card &= np.abs(down / depth) < rows / 2 + 0.2
        on_patch = (np.abs(self.u - column) < 0.42) & (np.abs(self.v - row) < 0.42)
        on_patch &= (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        wall = 0.2 + 0.1 * np.sin(np.stack([x / 71 + y / 90, x / 55, y / 47], axis=-1))
        self.linear = np.where(on_card[..., None], 0.015, wall)
        self.linear[on_patch] = np.asarray(colours)[(row * columns + column)[on_patch]]

        self.corners = []
        for u, v in ((0, 0), (columns - 1, 0), (columns - 1, rows - 1), (0, rows - 1)):
            nearest = int(np.hypot(self.u - u, self.v - v).argmin())
            self.corners.append((nearest % width, nearest // width))

    def by_hand(self, option="--corners"):
        """Return the command-line words that give the chart's corners."""
        return [option, *(f"{x},{y}" for x, y in self.corners)]

    def write(self, path, camera=None, noise=1.5, ceiling=1023, seed=0):
        """Write the shot as an N-Log still. `noise` and `ceiling` are in code values."""
        codes = ref.to_code(self.linear if camera is None else self.linear @ np.transpose(camera))
        codes += np.random.default_rng(seed).normal(0, noise, codes.shape)
        return ref.write_image(path, codes.clip(0, ceiling) / 1023, "uint16")


def corrected(lut, linear):
    """Return scene colours after a LUT from N-Log to N-Log."""
    return ref.to_linear(1023 * ref.through(lut, ref.to_code(linear) / 1023))


def left_out_patches(report):
    """Return the name of each patch that `match --json` left out, with the reason."""
    return {patch["name"]: patch["left_out"] for patch in report["patches"] if patch["left_out"]}
