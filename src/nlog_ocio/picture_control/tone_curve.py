"""A Picture Control's curve: the 257-entry table, and the points that an editor shows."""

import struct
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import NLogError

ENTRIES = 257
WHITE = 32767
MAX_POINTS = 20
INPUTS = np.arange(ENTRIES) / (ENTRIES - 1)

Points = tuple[tuple[int, int], ...]

# Two constant bytes, four levels, gamma's whole part and hundredths, a count, points, the table.
_LAYOUT = struct.Struct(f">2s4B2BB55s{ENTRIES}H")
_MIN_GAP = 2


@dataclass(frozen=True)
class ToneCurve:
    """The table already includes the levels and the gamma."""

    table: tuple[int, ...]
    points: Points
    input_levels: tuple[int, int] = (0, 255)
    output_levels: tuple[int, int] = (0, 255)
    gamma: float = 1.0

    @classmethod
    def from_bytes(cls, payload: bytes) -> "ToneCurve":
        if len(payload) != _LAYOUT.size:
            raise NLogError(f"its curve has {len(payload)} bytes, not {_LAYOUT.size}")
        _, in0, in1, out0, out1, whole, hundredths, count, xy, *table = _LAYOUT.unpack(payload)
        if 2 * count > len(xy):
            raise NLogError(f"its curve claims {count} points, more than it has room for")
        if max(table) > WHITE:
            raise NLogError(f"its curve has values past {WHITE}")
        points = tuple((xy[2 * i], xy[2 * i + 1]) for i in range(count))
        return cls(tuple(table), points, (in0, in1), (out0, out1), whole + hundredths / 100)

    @classmethod
    def from_table(cls, table: ArrayLike) -> "ToneCurve":
        """The table with points fitted to it: sources differ on which of the two a camera uses."""
        counts = np.asarray(table, dtype=np.int64)
        return cls(tuple(counts.tolist()), _fit_points(counts))

    def to_bytes(self) -> bytes:
        xy = bytes(value for point in self.points for value in point)
        header = (*self.input_levels, *self.output_levels, *divmod(round(self.gamma * 100), 100))
        return _LAYOUT.pack(b"I0", *header, len(self.points), xy, *self.table)

    def points_error(self) -> int:
        """The largest gap, in counts, between the table and a plain spline through the points."""
        return int(np.abs(spline_table(self.points) - self.table).max())


def spline_table(points: Points) -> NDArray[np.int64]:
    """The table that Nikon's software makes of points, with default levels and gamma."""
    from scipy.interpolate import CubicSpline

    x, y = np.array(points, dtype=np.float64).T
    values = CubicSpline(x, y, bc_type="natural")(np.clip(255 * INPUTS, x[0], x[-1]))
    return np.floor(WHITE * np.clip(values / 255, 0, 1) + 0.5).astype(np.int64)


def _fit_points(table: NDArray[np.int64]) -> Points:
    """Add a point where the error is worst, then nudge all of them while that helps."""
    heights = np.rint(np.interp(np.arange(256) / 255, INPUTS, table) * 255 / WHITE).astype(int)

    @cache
    def cost(points: Points) -> int:
        # Fourth powers follow the maximum but have no plateaus. Whole numbers make every
        # machine choose alike.
        return sum(gap**4 for gap in (spline_table(points) - table).tolist())

    def moves(points: Points, index: int) -> list[Points]:
        x, y = points[index]
        options = [(x, y + step) for step in (-1, 1) if 0 <= y + step <= 255]
        if 0 < index < len(points) - 1:
            low, high = points[index - 1][0] + _MIN_GAP, points[index + 1][0] - _MIN_GAP
            options += [
                (at, int(heights[at])) for at in range(max(low, x - 4), min(high, x + 4) + 1)
            ]
        return [(*points[:index], option, *points[index + 1 :]) for option in options]

    def polish(points: Points) -> Points:
        for index in [*range(len(points))] * 4:
            points = min(points, *moves(points, index), key=cost)
        return points

    points: Points = ((0, int(heights[0])), (255, int(heights[255])))
    tried = [points]
    while len(points) < MAX_POINTS and cost(points) > ENTRIES:
        gaps = np.interp(np.arange(256) / 255, INPUTS, np.abs(spline_table(points) - table))
        for x, _ in points:
            gaps[max(0, x - _MIN_GAP + 1) : x + _MIN_GAP] = -1
        worst = int(gaps.argmax())
        points = tuple(sorted((*points, (worst, int(heights[worst])))))
        points = min(points, *moves(points, [x for x, _ in points].index(worst)), key=cost)
        tried.append(points)
    return min(map(polish, (min(tried, key=cost), points)), key=cost)
