"""Find the parts of a frame that may hold a small colour chart.

OpenCV's detector is slow on a whole UHD frame, and misses a small chart in a reduced one. A chart
is a cluster of flat, compact spots of one size, and such clusters are quick to find.
"""

from typing import NamedTuple

import numpy as np

from ..science.curve import Floats
from .sample import Frame

_MAX_SIDE = 2048  # The frame is reduced to at most this many pixels.
_EDGE_THRESHOLDS = (0.012, 0.03)  # In signal. The second is for noisy footage.
_SPOT_AREAS = (9, 4000)  # In pixels of the reduced frame.
_MIN_FILL = 0.4  # The share of its bounding box that a square fills is 0.5 at worst.
_MAX_ELONGATION = 2.5
_MAX_SPOTS = 1500  # Only the most compact are kept, since all pairs are compared.
_MAX_AREA_RATIO = 2.0
_CLUSTER_RADIUS = 5.0  # In sides of a spot.
_MIN_CLUSTER_SPOTS = 10
_MAX_REGIONS = 4
_LINEAR_TO_SIGNAL = 150 / 1023  # The slope of N-Log, so that the thresholds suit linear pictures.


class Region(NamedTuple):
    """A box in the frame, in pixels."""

    left: int
    top: int
    right: int
    bottom: int

    def contains(self, point: Floats) -> bool:
        """Return whether an (x, y) point is inside the box."""
        return bool(self.left <= point[0] < self.right and self.top <= point[1] < self.bottom)


def _edge_strength(frame: Frame, scale: float) -> Floats:
    """Return the largest change of any channel around each pixel of the reduced frame."""
    import cv2

    signal = cv2.resize(frame.signal, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    if frame.is_linear:
        floor = max(float(np.median(signal[::8, ::8])) / 16, 1e-12)
        signal = np.log(np.maximum(signal, 0) + floor) * _LINEAR_TO_SIGNAL
    signal = cv2.blur(signal, (2, 2))
    changes = cv2.morphologyEx(signal, cv2.MORPH_GRADIENT, np.ones((2, 2), np.uint8))
    return np.maximum(np.maximum(changes[..., 0], changes[..., 1]), changes[..., 2])


def _flat_spots(is_flat: np.ndarray) -> tuple[Floats, Floats]:
    """Return the centres, shape (count, 2), and the areas of the compact flat spots."""
    import cv2

    _, _, boxes, centres = cv2.connectedComponentsWithStats(is_flat.view(np.uint8), connectivity=4)
    widths = boxes[:, cv2.CC_STAT_WIDTH]
    heights = boxes[:, cv2.CC_STAT_HEIGHT]
    areas = boxes[:, cv2.CC_STAT_AREA]
    fills = areas / np.maximum(widths * heights, 1)
    is_spot = (areas >= _SPOT_AREAS[0]) & (areas <= _SPOT_AREAS[1]) & (fills >= _MIN_FILL)
    is_spot &= np.maximum(widths, heights) <= _MAX_ELONGATION * np.minimum(widths, heights)
    spots = np.flatnonzero(is_spot)
    spots = spots[np.argsort(-fills[spots] * np.sqrt(areas[spots]))[:_MAX_SPOTS]]
    return centres[spots], areas[spots]


def _clusters(centres: Floats, areas: Floats) -> list[tuple[float, Floats, float]]:
    """Return a score, a centre and a radius for each spot that has many like it nearby.

    Centres and radii are in pixels of the reduced frame. A higher score is more like a chart.
    """
    distances = np.linalg.norm(centres[:, None] - centres, axis=-1)
    radii = _CLUSTER_RADIUS * (np.sqrt(areas) + 2)  # Finding the edges took a pixel off each side.
    size_differences = np.abs(np.log(areas[:, None] / areas))
    is_nearby = distances < radii[:, None]
    is_alike = is_nearby & (size_differences < np.log(_MAX_AREA_RATIO))
    counts = is_alike.sum(axis=1)
    # In foliage and other textures the spots have all sizes, but on a chart they have only one.
    scores = (is_nearby * np.exp(-((size_differences / 0.2) ** 2))).sum(axis=1) ** 2
    scores = scores / is_nearby.sum(axis=1)
    return [
        (float(scores[spot]), centres[is_alike[spot]].mean(axis=0), float(radii[spot]))
        for spot in np.flatnonzero(counts >= _MIN_CLUSTER_SPOTS)
    ]


def likely_regions(frame: Frame) -> list[Region]:
    """Return a few boxes that may each hold a chart, the most likely first.

    The list is empty if the frame is tiny or has no cluster of spots. This needs OpenCV.
    """
    width, height = frame.size
    scale = min(1.0, _MAX_SIDE / max(width, height))
    if min(width, height) * scale < _SPOT_AREAS[0]:
        return []
    edges = _edge_strength(frame, scale)
    clusters = []
    for threshold in _EDGE_THRESHOLDS:
        clusters += _clusters(*_flat_spots(edges < threshold))

    regions: list[Region] = []
    for _, centre, radius in sorted(clusters, key=lambda cluster: -cluster[0]):
        if len(regions) == _MAX_REGIONS:
            break
        if not any(region.contains(centre / scale) for region in regions):
            left, top = np.maximum((centre - 1.3 * radius) / scale, 0).astype(int).tolist()
            right, bottom = np.minimum((centre + 1.3 * radius) / scale, frame.size).tolist()
            regions.append(Region(left, top, int(right), int(bottom)))
    return regions
