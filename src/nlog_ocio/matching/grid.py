"""The positions of a colour chart's patches in a picture."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import NLogError
from ..science.curve import Floats

CLASSIC_SHAPE = (4, 6)  # The rows and columns of a ColorChecker Classic or Passport.
MAX_SIDE = 32
MIN_PATCHES = 6
MIN_PITCH_PIXELS = 3
# Half the side of the square that is sampled in each patch, as a share of the pitch.
SAMPLE_RADIUS = 0.24


def check_shape(rows: int, columns: int) -> None:
    """Raise NLogError unless a chart may have this many rows and columns."""
    sides_fit = 2 <= rows <= MAX_SIDE and 2 <= columns <= MAX_SIDE
    if not sides_fit or rows * columns < MIN_PATCHES:
        raise NLogError(
            f"--grid {rows}x{columns} cannot be used. A chart needs 2 to {MAX_SIDE} rows and "
            f"columns, and at least {MIN_PATCHES} patches."
        )


@dataclass(frozen=True)
class Grid:
    """A chart's patches in a picture, seen in perspective.

    `corners` holds the centres of the four corner patches in pixels, shape (4, 2), in the order
    top left, top right, bottom right, bottom left. `shape` is the number of rows and columns.
    """

    corners: Floats
    shape: tuple[int, int] = CLASSIC_SHAPE

    @cached_property
    def cells(self) -> Floats:
        """Each patch's column and row, in reading order, shape (patches, 2)."""
        rows, columns = np.indices(self.shape)
        return np.column_stack([columns.ravel(), rows.ravel()]).astype(float)

    @property
    def positions(self) -> Floats:
        """Each patch's offset from the chart's centre, from -1 to 1 on each axis."""
        return self.cells / self.cells.mean(axis=0) - 1

    @property
    def pitch(self) -> float:
        """The smallest distance from one patch to the next, in pixels."""
        rows, columns = self.shape
        steps_along_sides = np.array([columns, rows, columns, rows]) - 1
        return float((np.linalg.norm(self._sides, axis=1) / steps_along_sides).min())

    @property
    def is_valid(self) -> bool:
        """Whether the corners make a convex outline that is large enough to sample."""
        sides = self._sides
        next_sides = np.roll(sides, -1, axis=0)
        turns = sides[:, 0] * next_sides[:, 1] - sides[:, 1] * next_sides[:, 0]
        is_convex = (turns > 0).all() or (turns < 0).all()
        return bool(is_convex and self.pitch >= MIN_PITCH_PIXELS)

    @property
    def _sides(self) -> Floats:
        """The vector from each corner to the next."""
        return np.roll(self.corners, -1, axis=0) - self.corners

    @cached_property
    def _homography(self) -> Floats:
        """The 3 by 3 matrix from cells to pixels. `--corners` has to work without OpenCV."""
        last_row = self.shape[0] - 1
        last_column = self.shape[1] - 1
        corner_cells = ((0, 0), (last_column, 0), (last_column, last_row), (0, last_row))
        equations = []
        for (column, row), (x, y) in zip(corner_cells, self.corners, strict=True):
            equations.append([column, row, 1, 0, 0, 0, -column * x, -row * x])
            equations.append([0, 0, 0, column, row, 1, -column * y, -row * y])
        return np.append(np.linalg.solve(equations, self.corners.ravel()), 1).reshape(3, 3)

    def to_pixels(self, cells: Floats) -> Floats:
        """Convert (column, row) pairs, which may be fractions, to (x, y) in pixels."""
        mapped = cells @ self._homography[:, :2].T + self._homography[:, 2]
        return mapped[..., :2] / mapped[..., 2:]

    def sample_points(self, side: int, radius: float = SAMPLE_RADIUS) -> Floats:
        """Return a square of points on each patch, in pixels, shape (patches, side, side, 2)."""
        steps = np.linspace(-radius, radius, side)
        offsets = np.stack(np.meshgrid(steps, steps), axis=-1)
        return self.to_pixels(self.cells[:, None, None] + offsets)

    def orientations(self) -> Iterator["Grid"]:
        """Yield this grid, then the seven others that are it rotated or mirrored."""
        for corners in (self.corners, self.corners[::-1]):
            for start in range(4):
                yield replace(self, corners=np.roll(corners, -start, axis=0))
