"""PyAV's frames as pictures: their planes, their chroma's site, their turn and their tags."""

import re
from fractions import Fraction
from typing import Any

import av
import numpy as np

from ...errors import NLogError
from ...science.ycbcr import UNSPECIFIED
from ..picture import Plane, Site, Turn

# By ITU-T H.273's numbers.
PRIMARIES = {1: "BT.709", 5: "BT.601", 6: "BT.601", 9: "BT.2020", 11: "DCI-P3", 12: "P3-D65"}
TRANSFERS = {1: "BT.709", 4: "gamma 2.2", 6: "BT.601", 8: "linear", 13: "sRGB", 14: "BT.2020"}
TRANSFERS |= {15: "BT.2020", 16: "PQ", 18: "HLG"}
MATRICES = {0: "rgb", 1: "bt709", 5: "bt601", 6: "bt601", 9: "bt2020"}
RANGES = {1: "legal", 2: "full"}


def fraction(ratio: Any, default: int = 1) -> Fraction:
    """From PyAV's rational, whose type depends on its version and which may be unset."""
    return Fraction(ratio.numerator, ratio.denominator) if ratio else Fraction(default)


def tags_of(frame: av.VideoFrame) -> dict[str, str]:
    tags = {"range": RANGES[frame.color_range]} if frame.color_range in RANGES else {}
    for name, known, number in (
        ("matrix", MATRICES, frame.colorspace),
        ("primaries", PRIMARIES, frame.color_primaries),
        ("transfer", TRANSFERS, frame.color_trc),
    ):
        if number != UNSPECIFIED and (number or name == "matrix"):
            tags[name] = known.get(number, f"number {int(number)}")
    return tags


def planar(frame: av.VideoFrame) -> av.VideoFrame:
    """The frame with a plane for each channel, as all the cameras' codecs give it already."""
    if re.fullmatch(r"(yuv[aj]?4\d\dp|gbra?p|gray)(\d+le)?", frame.format.name):
        return frame
    depth = "" if frame.format.components[0].bits <= 8 else "16le"
    kind = "gbrp" if frame.format.is_rgb or frame.format.has_palette else "yuv444p"
    same = frame.color_range
    return frame.reformat(format=kind + depth, src_color_range=same, dst_color_range=same)


def arrays(frame: av.VideoFrame) -> list[np.ndarray]:
    """The first three planes' own memory."""
    kind = np.uint8 if frame.format.components[0].bits <= 8 else np.uint16
    return [
        np.frombuffer(memoryview(plane), kind).reshape(plane.height, -1)[:, : plane.width]
        for plane in frame.planes[:3]
    ]


def steps_of(frame: av.VideoFrame) -> tuple[int, int]:
    """How many pixels one chroma sample stands for: down, and across."""
    layout = frame.format
    return 16 // layout.chroma_height(16), 16 // layout.chroma_width(16)


def chroma_sites(frame: av.VideoFrame) -> tuple[Site, Site]:
    """Down and across. Only 4:2:0 has a choice of sites.

    PyAV does not show the tag, but FFmpeg's scaler obeys it. So the scaler is given a ramp each
    way in a corner of the frame, and how far it shifts them is the answer.
    """
    down, across = steps_of(frame)
    if (down, across) != (2, 2) or min(frame.width, frame.height) < 32:
        return Site(down, (down - 1) / 2), Site(across)
    frame.make_writable()
    corners = [plane[:16, :16] for plane in arrays(frame)[1:]]
    kept, ramp = np.array(corners), 8 * np.arange(16)
    corners[0][:], corners[1][:] = ramp[:, None], ramp
    full = frame.reformat(format=frame.format.name.replace("420", "444"), interpolation="BILINEAR")
    corners[0][:], corners[1][:] = kept
    shifts = [(int(ramp[8]) - int(plane[16, 16])) / 4 for plane in arrays(full)[1:]]
    if not set(shifts) <= {0, 0.5, 1}:
        raise NLogError("this version of PyAV does not tell where the chroma is sited")
    return Site(2, shifts[0]), Site(2, shifts[1])


def planes_of(frame: av.VideoFrame, sites: tuple[Site, Site]) -> tuple[Plane, ...]:
    first, *others = arrays(frame)
    if not others:
        return (Plane(first),) * 3
    if frame.format.is_rgb:  # Stored as green, blue, red.
        return Plane(others[1]), Plane(first), Plane(others[0])
    return Plane(first), *(Plane(values, *sites) for values in others)


def turn_of(frame: av.VideoFrame) -> Turn:
    """From the display matrix, which sends the stored (x, y) to (a x + c y, b x + d y)."""
    stored = frame.side_data.get("DISPLAYMATRIX")
    if stored is None:
        return Turn()
    a, b, _, c, d = np.frombuffer(bytes(stored), np.int32)[:5].tolist()
    return Turn(True, b < 0, c < 0) if abs(b) > abs(a) else Turn(False, d < 0, a < 0)
