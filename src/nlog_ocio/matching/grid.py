"""Where a chart's patches lie in a picture."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import NLogError
from ..science.curve import Floats

CLASSIC = (4, 6)  # Rows and columns, in the Passport too.
MAX_SIDE, LEAST_PATCHES = 32, 6
REACH = 0.24  # Of a sampled square from its patch's centre, in steps between patches.
_LEAST_STEP = 3  # Pixels.


def require_shape(rows: int, columns: int) -> None:
    if not (
        2 <= min(rows, columns) <= max(rows, columns) <= MAX_SIDE
        and rows * columns >= LEAST_PATCHES
    ):
        raise NLogError(
            f"--grid {rows}x{columns}: give 2 to {MAX_SIDE}, and {LEAST_PATCHES} patches at least"
        )


@dataclass(frozen=True)
class Grid:
    """`corners` are the corner patches' centres, in pixels: the first row's ends, then back."""

    corners: Floats  # (4, 2)
    shape: tuple[int, int] = CLASSIC

    @cached_property
    def cells(self) -> Floats:
        """(patches, 2): each one's column and row, row by row."""
        return np.indices(self.shape).reshape(2, -1).T[:, ::-1].astype(float)

    @property
    def places(self) -> Floats:
        """The same from the chart's middle, with its longer side running from -1 to 1."""
        return (self.cells - self.cells.mean(axis=0)) / (max(self.shape) - 1) * 2

    @property
    def step(self) -> float:
        """The fewest pixels from one patch to the next."""
        sides = np.linalg.norm(np.roll(self.corners, -1, axis=0) - self.corners, axis=1)
        return float((sides / (np.tile(self.shape[::-1], 2) - 1)).min())

    @property
    def is_sound(self) -> bool:
        """Whether the corners go round, without crossing, and far enough apart."""
        sides = np.roll(self.corners, -1, axis=0) - self.corners
        turns = sides[:, 0] * np.roll(sides[:, 1], -1) - sides[:, 1] * np.roll(sides[:, 0], -1)
        return bool(abs(np.sign(turns).sum()) == 4 and self.step >= _LEAST_STEP)

    @cached_property
    def _perspective(self) -> Floats:
        """By hand, since `--corners` is to work without OpenCV."""
        right, low = self.shape[1] - 1, self.shape[0] - 1
        rows = []
        for (u, v), (x, y) in zip(
            ((0, 0), (right, 0), (right, low), (0, low)), self.corners, strict=True
        ):
            rows += [[u, v, 1, 0, 0, 0, -u * x, -v * x], [0, 0, 0, u, v, 1, -u * y, -v * y]]
        return np.append(np.linalg.solve(rows, self.corners.ravel()), 1).reshape(3, 3)

    def to_pixels(self, cells: Floats) -> Floats:
        mapped = cells @ self._perspective[:, :2].T + self._perspective[:, 2]
        return mapped[..., :2] / mapped[..., 2:]

    def squares(self, side: int, reach: float = REACH) -> Floats:
        """(patches, side, side, 2): points over the middle of each patch, in pixels."""
        steps = np.linspace(-reach, reach, side)
        return self.to_pixels(
            self.cells[:, None, None] + np.stack(np.meshgrid(steps, steps), axis=-1)
        )

    def turns(self) -> Iterator["Grid"]:
        """Itself first, and then starting from each other corner, and mirrored."""
        for order in (self.corners, self.corners[::-1]):
            yield from (replace(self, corners=np.roll(order, -start, axis=0)) for start in range(4))
