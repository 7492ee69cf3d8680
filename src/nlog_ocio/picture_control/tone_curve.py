"""A Picture Control's curve: the table of 257 entries, and the points that an editor shows."""

import struct
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import NLogError

ENTRIES = 257
WHITE = 32767
MAX_POINTS = 20
# The input of each entry of the table, from 0 to 1.
INPUTS = np.arange(ENTRIES) / (ENTRIES - 1)
# The points' coordinates, and the levels, run from 0 to this.
POINT_MAX = 255

Points = tuple[tuple[int, int], ...]

# The fields are two constant bytes, two input levels, two output levels, gamma's whole part and
# its hundredths, the number of points, their coordinates, and the table.
_LAYOUT = struct.Struct(f">2s2s2sBBB55s{ENTRIES}H")
_SIGNATURE = b"I0"

_POINT_INPUTS = np.arange(POINT_MAX + 1) / POINT_MAX
_MIN_POINT_SPACING = 2
_MAX_SIDEWAYS_MOVE = 4
_POLISH_ROUNDS = 4


def damaged_error(reason: str) -> NLogError:
    """Return the error for a damaged Picture Control. `reason` is a clause in lower case."""
    return NLogError(f"This Picture Control is damaged: {reason}. Copy or save it again.")


@dataclass(frozen=True)
class ToneCurve:
    """The custom tone curve of a Picture Control.

    Attributes:
        table: 257 outputs from 0 to 32767. Entry i is for the input i / 256. The table already
            includes the levels and the gamma.
        points: The (input, output) points that an editor shows, each from 0 to 255.
        input_levels: The editor's black and white input levels, from 0 to 255.
        output_levels: The editor's black and white output levels, from 0 to 255.
        gamma: The editor's gamma.
    """

    table: tuple[int, ...]
    points: Points
    input_levels: tuple[int, int] = (0, POINT_MAX)
    output_levels: tuple[int, int] = (0, POINT_MAX)
    gamma: float = 1.0

    @classmethod
    def from_bytes(cls, payload: bytes) -> "ToneCurve":
        """Parse the payload of a curve chunk, or raise `NLogError`."""
        if len(payload) != _LAYOUT.size:
            raise damaged_error(f"its curve has {len(payload)} bytes, not {_LAYOUT.size}")
        fields = _LAYOUT.unpack(payload)
        _, inputs, outputs, gamma_whole, gamma_hundredths, count, coordinates, *table = fields
        if 2 * count > len(coordinates):
            raise damaged_error(f"its curve claims {count} points, more than it has room for")
        if max(table) > WHITE:
            raise damaged_error(f"its curve has values above {WHITE}")
        points = tuple((coordinates[2 * i], coordinates[2 * i + 1]) for i in range(count))
        gamma = gamma_whole + gamma_hundredths / 100
        return cls(tuple(table), points, tuple(inputs), tuple(outputs), gamma)

    @classmethod
    def from_table(cls, table: ArrayLike) -> "ToneCurve":
        """Make a curve from 257 entries, with points fitted to them.

        Both are needed, because reports differ on which of the two a camera uses.

        The entries run from 0 to 32767. Fractions are dropped, and the range is not checked.
        """
        entries = np.asarray(table, dtype=np.int64)
        return cls(tuple(entries.tolist()), _PointFitter(entries).fit())

    def to_bytes(self) -> bytes:
        """Return the payload of a curve chunk."""
        gamma_whole, gamma_hundredths = divmod(round(self.gamma * 100), 100)
        return _LAYOUT.pack(
            _SIGNATURE,
            bytes(self.input_levels),
            bytes(self.output_levels),
            gamma_whole,
            gamma_hundredths,
            len(self.points),
            b"".join(bytes(point) for point in self.points),
            *self.table,
        )

    def points_error(self) -> int:
        """Return the largest gap, out of 32767, between the table and the points' spline.

        The spline ignores this curve's levels and gamma, so any that are set count as error.
        """
        return int(np.abs(spline_table(self.points) - self.table).max())


def spline_table(points: Points) -> NDArray[np.int64]:
    """Return the table that Nikon's software makes from points, with default levels and gamma.

    It is a natural cubic spline, held flat beyond the end points, as 257 entries from 0 to 32767.
    It needs at least two points, with rising inputs.
    """
    from scipy.interpolate import CubicSpline

    x, y = np.array(points, dtype=np.float64).T
    values = CubicSpline(x, y, bc_type="natural")(np.clip(POINT_MAX * INPUTS, x[0], x[-1]))
    return np.floor(WHITE * np.clip(values / POINT_MAX, 0, 1) + 0.5).astype(np.int64)


class _PointFitter:
    """Finds up to 20 points whose spline comes close to a table.

    `is_ours` recognises our files by fitting their points again, so the result must never change.
    """

    def __init__(self, table: NDArray[np.int64]) -> None:
        self._table = table
        heights = np.interp(_POINT_INPUTS, INPUTS, table) * POINT_MAX / WHITE
        self._points_on_curve = list(enumerate(np.rint(heights).astype(int).tolist()))
        self._costs: dict[Points, int] = {}

    def fit(self) -> Points:
        """Add points one by one where the error is worst, then nudge them while that helps."""
        points: Points = (self._points_on_curve[0], self._points_on_curve[-1])
        attempts = [points]
        while len(points) < MAX_POINTS and self._cost(points) > ENTRIES:
            points = self._add_point(points)
            attempts.append(points)
        # More points are not always better, so the best attempt competes with the last one.
        best = min(attempts, key=self._cost)
        return min(self._polish(best), self._polish(points), key=self._cost)

    def _cost(self, points: Points) -> int:
        """Return the sum of the fourth powers of the spline's errors, in the table's units."""
        # A sum of fourth powers follows the largest error, but has no plateaus. Whole numbers make
        # every machine choose alike.
        if points not in self._costs:
            errors = spline_table(points) - self._table
            self._costs[points] = sum(error**4 for error in errors.tolist())
        return self._costs[points]

    def _add_point(self, points: Points) -> Points:
        """Return the points with one more, placed at the worst error that has room, and nudged."""
        errors = np.interp(_POINT_INPUTS, INPUTS, np.abs(spline_table(points) - self._table))
        for x, _y in points:
            too_close = slice(max(0, x - _MIN_POINT_SPACING + 1), x + _MIN_POINT_SPACING)
            errors[too_close] = -1
        new_point = self._points_on_curve[errors.argmax()]
        points = tuple(sorted((*points, new_point)))
        return self._nudge(points, points.index(new_point))

    def _nudge(self, points: Points, index: int) -> Points:
        """Move one point up, down or along the curve, if that lowers the cost.

        The first and the last point move only up or down.
        """
        x, y = points[index]
        moves = [(x, new_y) for new_y in (y - 1, y + 1) if 0 <= new_y <= POINT_MAX]
        if 0 < index < len(points) - 1:
            leftmost = max(points[index - 1][0] + _MIN_POINT_SPACING, x - _MAX_SIDEWAYS_MOVE)
            rightmost = min(points[index + 1][0] - _MIN_POINT_SPACING, x + _MAX_SIDEWAYS_MOVE)
            moves += self._points_on_curve[leftmost : rightmost + 1]
        candidates = [(*points[:index], moved, *points[index + 1 :]) for moved in moves]
        return min(points, *candidates, key=self._cost)

    def _polish(self, points: Points) -> Points:
        """Return the points after nudging each in turn, for a fixed number of rounds."""
        for _ in range(_POLISH_ROUNDS):
            for index in range(len(points)):
                points = self._nudge(points, index)
        return points
