"""Find the ColorCheckers in a frame.

OpenCV's `mcc` proposes charts. It also proposes some that are not there, so each one is checked
against the published colours.
"""

import importlib.util
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import NLogError
from ..footage.picture import fit_in_box, picture_from_rgb
from ..science import colorimetry, tone
from ..science.curve import Floats
from . import published
from .grid import Grid
from .regions import Region, likely_regions
from .sample import Frame


class _Attempt(NamedTuple):
    """One way of showing a picture to the detector, which is sensitive to all of these.

    `stops` changes the picture's exposure, and `degrees` rotates it.
    """

    longer_side: int  # In pixels.
    stops: float
    degrees: float
    min_patch_area: float  # As a share of the picture.


_FIRST_ATTEMPTS = (_Attempt(1000, 0, 0, 1e-3),)
_REGION_ATTEMPTS = (_Attempt(560, 0, 0, 1e-3), _Attempt(560, 0, 25, 1e-3))
_SECOND_ATTEMPTS = (_Attempt(1000, 0, 30, 1e-3),)
_LAST_ATTEMPTS = (
    _Attempt(2000, 0, 0, 1e-4),
    _Attempt(1000, 2, 15, 1e-3),
    _Attempt(1000, -2, 60, 1e-3),
    _Attempt(2000, 1.5, 40, 1e-4),
)
_MARGIN_PIXELS = 40  # Added all round, because a chart that touches the edge has no outline.
_MAX_PROPOSALS = 3
_MAX_DETECTOR_ERROR = 0.5  # The detector's own test of the colours tells little, so it is lax.
_CORNER_PATCHES = [0, 5, 23, 18]

_CENTRING_ROUNDS = 4
_CENTRING_SAMPLES = 25
_CENTRING_RADIUS = 0.55  # As a share of the pitch, so that it reaches past a patch's edge.
_CENTRING_TOLERANCE = 0.12  # As a share of the pitch.
_MAX_LOG_DIFFERENCE = 0.25  # A pixel this close to a patch's colour belongs to the patch.
_PATCH_SHARES = (0.25, 0.85)  # Outside these shares of its cell, a patch has no clear outline.


def charts_in(frame: Frame, corners_option: str, thorough: bool = True) -> list[Grid]:
    """Return the ColorCheckers in the frame, the largest first, or an empty list.

    Each grid starts at the dark skin patch. A search that is not `thorough` gives up sooner. If
    OpenCV is missing, this raises NLogError, which suggests `corners_option`.
    """
    if importlib.util.find_spec("cv2") is None:
        raise NLogError(
            "Finding a colour chart needs OpenCV. Install it with python -m pip install "
            f"opencv-python-headless, or give the chart's position with {corners_option}."
        )
    charts: list[Grid] = []
    whole_frame = Region(0, 0, *frame.size)
    _search(frame, whole_frame, _FIRST_ATTEMPTS, charts)
    for region in likely_regions(frame):
        centre = np.array([region.left + region.right, region.top + region.bottom]) / 2
        if not any(_covers(chart, centre) for chart in charts):
            # Once there is a chart, the search for a second one is kept short.
            _search(frame, region, _REGION_ATTEMPTS[:1] if charts else _REGION_ATTEMPTS, charts)
    if not charts:
        attempts = _SECOND_ATTEMPTS + _LAST_ATTEMPTS if thorough else _SECOND_ATTEMPTS
        _search(frame, whole_frame, attempts, charts)
    return sorted(charts, key=lambda chart: -chart.pitch)


def _covers(chart: Grid, point: Floats) -> bool:
    """Return whether an (x, y) point in pixels is within one pitch of any patch's centre."""
    distances = np.linalg.norm(chart.to_pixels(chart.cells) - point, axis=1)
    return bool(distances.min() < chart.pitch)


def _search(frame: Frame, region: Region, attempts: Sequence[_Attempt], charts: list[Grid]) -> None:
    """Add the new charts in a region to `charts`, stopping at the first attempt that finds any."""
    part = replace(
        frame, signal=frame.signal[region.top : region.bottom, region.left : region.right]
    )
    known = len(charts)
    pictures: dict[int, Floats] = {}
    for attempt in attempts:
        if attempt.longer_side not in pictures:
            pictures[attempt.longer_side] = _balanced_picture(part, attempt.longer_side)
        for fractions in _proposals(pictures[attempt.longer_side], attempt):
            grid = Grid(fractions * part.size + (region.left, region.top))
            is_inside = ((grid.corners >= 0) & (grid.corners < frame.size)).all()
            is_new = not any(_covers(chart, grid.corners.mean(axis=0)) for chart in charts)
            oriented = (
                published.orient(frame, grid) if is_inside and is_new and grid.is_valid else None
            )
            if oriented:
                charts.append(_centred(frame, oriented))
        if len(charts) > known:
            return


def _balanced_picture(frame: Frame, longer_side: int) -> Floats:
    """Return the frame resized, in linear Rec.709, with no cast and its bright parts near 1."""
    size = fit_in_box(frame.size, frame.pixel_aspect, (longer_side, longer_side))
    signal = picture_from_rgb(0, frame.signal).signal(size)
    linear = np.maximum(frame.to_linear(signal), 0).astype(np.float32)
    average = np.mean(np.sqrt(linear[::8, ::8]), axis=(0, 1)) ** 2
    linear /= np.maximum(average, 1e-12)
    to_rec709 = colorimetry.from_xyz(colorimetry.REC709) @ colorimetry.to_xyz(colorimetry.N_GAMUT)
    linear = np.maximum(linear @ to_rec709.T.astype(np.float32), 0)
    bright = float(np.percentile(linear[::8, ::8] @ tone.luminance_weights(), 97))
    return linear / max(bright, 1e-12)


def _proposals(picture: Floats, attempt: _Attempt) -> Iterator[Floats]:
    """Yield the corners of each chart that OpenCV proposes, as fractions of the picture's size.

    The corners are the centres of the corner patches, shape (4, 2). If OpenCV raises an error,
    nothing is yielded.
    """
    import cv2

    exposed = picture * np.float32(2.0**attempt.stops)
    bgr = (255 * np.sqrt(exposed / (exposed + 0.5))).astype(np.uint8)[..., ::-1]
    size = np.array(bgr.shape[1::-1])
    rotation = cv2.getRotationMatrix2D((size / 2).tolist(), attempt.degrees, 1)
    canvas_size = (np.abs(rotation[:, :2]) @ size).astype(int) + 2 * _MARGIN_PIXELS
    rotation[:, 2] += (canvas_size - size) / 2

    settings = cv2.mcc.DetectorParametersMCC()
    settings.minContoursAreaRate = attempt.min_patch_area
    settings.minImageSize = int(canvas_size.min())
    settings.maxError = _MAX_DETECTOR_ERROR
    detector = cv2.mcc.CCheckerDetector.create()
    detector.setDetectionParams(settings)
    try:
        canvas = cv2.warpAffine(bgr, rotation, canvas_size.tolist())
        if not detector.process(canvas, _MAX_PROPOSALS):
            return
    except cv2.error:  # The detector fails an assertion on some pictures that have no chart.
        return
    for chart in detector.getListColorChecker():
        centres = np.reshape(chart.getColorCharts(), (-1, 4, 2)).mean(axis=1)[_CORNER_PATCHES]
        yield ((centres - rotation[:, 2]) @ np.linalg.inv(rotation[:, :2]).T + 0.5) / size


def _patch_centres(frame: Frame, grid: Grid) -> tuple[np.ndarray, Floats]:
    """Return which patches have a clear outline, and the true centres of those in pixels."""
    points = grid.sample_points(_CENTRING_SAMPLES, _CENTRING_RADIUS)
    log_pixels = np.log(np.maximum(frame.to_linear(frame.signal_at(points)), 1e-6))
    log_patches = np.log(np.maximum(frame.patch_colours(grid), 1e-6))
    is_patch = np.abs(log_pixels - log_patches[:, None, None]).mean(axis=-1) < _MAX_LOG_DIFFERENCE
    shares = is_patch.mean(axis=(1, 2))
    is_clear = (shares > _PATCH_SHARES[0]) & (shares < _PATCH_SHARES[1])
    weights = is_patch[is_clear, ..., None]
    return is_clear, (points[is_clear] * weights).sum(axis=(1, 2)) / weights.sum(axis=(1, 2))


def _centred(frame: Frame, grid: Grid) -> Grid:
    """Move the grid onto the patches' true centres, since OpenCV may be a third of a patch out.

    If too few patches have a clear outline, or a move is implausible, the last good grid is
    returned. That may be the one that was given.
    """
    import cv2

    for _ in range(_CENTRING_ROUNDS):
        is_clear, centres = _patch_centres(frame, grid)
        if is_clear.mean() < 0.5:
            break
        tolerance = _CENTRING_TOLERANCE * grid.pitch
        homography, _ = cv2.findHomography(grid.cells[is_clear], centres, cv2.RANSAC, tolerance)
        if homography is None:
            break
        moved = Grid(cv2.perspectiveTransform(grid.cells[None, _CORNER_PATCHES], homography)[0])
        if not moved.is_valid or np.abs(moved.corners - grid.corners).max() > grid.pitch:
            break
        grid = moved
    return grid
