"""Find a ColorChecker with OpenCV's `mcc`, which also finds charts that are not there."""

import importlib.util
from collections.abc import Iterator

import numpy as np

from ..errors import NLogError
from ..footage.picture import fit_in_box, picture_from_rgb
from ..science import colorimetry, tone
from ..science.curve import Floats
from . import published
from .grid import Grid
from .sample import Frame

_BORDER = 40  # Pixels. A chart that touches the edge has no outline.
_CENTRINGS, _CENTRING_SAMPLES = 4, 25
_PAST_A_PATCH = 0.55  # From its centre, in steps between patches.
_ALIKE = 0.25  # The most that a pixel of a patch differs from its middle, as a logarithm.
_CORNER_PATCHES = [0, 5, 23, 18]
# The longer side in pixels, stops of exposure, degrees of turn, and the least area of a patch.
_TRIES = (
    (1000, 0, 0, 1e-3),
    (1000, 0, 30, 1e-3),
    (2000, 0, 0, 1e-4),
    (1000, 2, 15, 1e-3),
    (1000, -2, 60, 1e-3),
    (2000, 1.5, 40, 1e-4),
)


def _balanced(frame: Frame, side: int) -> Floats:
    """Linear Rec.709 at about that size, with each channel's bright parts at 1."""
    size = fit_in_box(frame.size, frame.pixel_aspect, (side, side))
    signal = picture_from_rgb(0, frame.signal).signal(size)
    linear = np.maximum(frame.to_linear(signal), 0).astype(np.float32)
    some = linear[::8, ::8].reshape(-1, 3)
    linear /= np.maximum(np.mean(np.sqrt(some), axis=0) ** 2, 1e-12)
    to_rec709 = colorimetry.from_xyz(colorimetry.REC709) @ colorimetry.to_xyz(colorimetry.N_GAMUT)
    linear = np.maximum(linear @ to_rec709.T.astype(np.float32), 0)
    return linear / max(
        float(np.percentile(linear[::8, ::8] @ tone.luminance_weights(), 97)), 1e-12
    )


def _candidates(frame: Frame) -> Iterator[Grid]:
    import cv2

    pictures: dict[int, Floats] = {}
    for side, stops, degrees, area in _TRIES:
        if side not in pictures:
            pictures[side] = _balanced(frame, side)
        lit = pictures[side] * np.float32(2.0**stops)
        shown = (255 * np.sqrt(lit / (lit + 0.5))).astype(np.uint8)[..., ::-1]
        size = np.array(shown.shape[1::-1])
        turn = cv2.getRotationMatrix2D((size / 2).tolist(), degrees, 1)
        room = (np.abs(turn[:, :2]) @ size).astype(int) + 2 * _BORDER
        turn[:, 2] += (room - size) / 2
        detector, settings = cv2.mcc.CCheckerDetector.create(), cv2.mcc.DetectorParametersMCC()
        settings.minContoursAreaRate, settings.minImageSize = area, int(room.min())
        settings.maxError = 0.5  # Its own check of the colours tells little. Ours follows.
        detector.setDetectionParams(settings)
        try:
            found = detector.process(cv2.warpAffine(shown, turn, room.tolist()), 3)
        except cv2.error:  # It asserts on some pictures that have no chart.
            continue
        for chart in detector.getListColorChecker() if found else ():
            centres = np.reshape(chart.getColorCharts(), (-1, 4, 2)).mean(axis=1)[_CORNER_PATCHES]
            corners = (centres - turn[:, 2]) @ np.linalg.inv(turn[:, :2]).T + 0.5
            yield Grid(corners / size * frame.size)


def _centred(frame: Frame, grid: Grid) -> Grid:
    """`mcc` may be a third of a patch out, so the grid is moved onto each patch's own middle."""
    import cv2

    for _ in range(_CENTRINGS):
        points = grid.sample_points(_CENTRING_SAMPLES, _PAST_A_PATCH)
        signal = np.log(np.maximum(frame.to_linear(frame.signal_at(points)), 1e-6))
        own = np.log(np.maximum(frame.patch_colours(grid), 1e-6))
        alike = np.abs(signal - own[:, None, None]).mean(axis=-1) < _ALIKE
        shares = alike.mean(axis=(1, 2))
        if (clear := (shares > 0.25) & (shares < 0.85)).sum() < len(shares) / 2:
            break
        middles = (points * alike[..., None])[clear].sum(axis=(1, 2)) / alike[clear].sum(
            axis=(1, 2)
        )[:, None]
        warp, _ = cv2.findHomography(grid.cells[clear], middles, cv2.RANSAC, 0.12 * grid.pitch)
        if warp is None:
            break
        moved = Grid(cv2.perspectiveTransform(grid.cells[None, _CORNER_PATCHES], warp)[0])
        if not moved.is_valid or np.abs(moved.corners - grid.corners).max() > grid.pitch:
            break
        grid = moved
    return grid


def chart_in(frame: Frame, flag: str) -> Grid:
    """`flag` is the one that gives its corners by hand."""
    if importlib.util.find_spec("cv2") is None:
        raise NLogError(
            f"finding a chart needs OpenCV, the extra named chart: python -m pip install "
            f"opencv-python-headless; or give {flag}"
        )
    for grid in _candidates(frame):
        is_inside = ((grid.corners >= 0) & (grid.corners < frame.size)).all()
        if is_inside and grid.is_valid and (turned := published.orient(frame, grid)):
            return _centred(frame, turned)
    raise NLogError(
        f"no ColorChecker was found; give the centres of its corner patches with {flag}, or "
        "choose another frame"
    )
