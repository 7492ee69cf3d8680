"""PyAV's frames as pictures: their planes, their chroma's site, their turn and their tags."""

import re
import struct
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

import av
import av.filter
import numpy as np
from av.video.reformatter import Interpolation, VideoReformatter

from ...errors import NLogError
from ..metadata import MasteringDisplay
from ..picture import Alpha, Orientation, Size
from ..plane import Plane, Siting

RANGES = {1: "legal", 2: "full"}
_UNREAD = {
    "A53_CC": "closed captions",
    "DOVI_RPU_BUFFER": "Dolby Vision metadata",
    "DYNAMIC_HDR_PLUS": "HDR10+ metadata",
    "SPHERICAL": "spherical projection",
    "STEREO3D": "stereo layout",
}
_THREAD = threading.local()


def to_fraction(ratio: Any, default: int = 1) -> Fraction:
    """From PyAV's rational, whose type depends on its version and which may be unset."""
    return Fraction(ratio.numerator, ratio.denominator) if ratio else Fraction(default)


def mastering_of(frame: av.VideoFrame) -> MasteringDisplay | None:
    stored = frame.side_data.get("MASTERING_DISPLAY_METADATA")
    if stored is None:
        return None
    *terms, has_primaries, has_luminance = struct.unpack_from("22i", bytes(stored))
    *xy, darkest, brightest = (a / (b or 1) for a, b in zip(terms[::2], terms[1::2], strict=True))
    return (
        MasteringDisplay(tuple(xy), brightest, darkest) if has_primaries and has_luminance else None
    )


def unread_in(frame: av.VideoFrame) -> list[str]:
    return [words for kind, words in _UNREAD.items() if frame.side_data.get(kind) is not None]


def planar(frame: av.VideoFrame) -> av.VideoFrame:
    """The frame with a plane for each channel, as all the cameras' codecs give it already."""
    if re.fullmatch(r"(yuv[aj]?4\d\dp|gbra?p|gray)(\d+le)?", frame.format.name):
        return frame
    depth = "" if frame.format.components[0].bits <= 8 else "16le"
    kind = "gbrp" if frame.format.is_rgb or frame.format.has_palette else "yuv444p"
    if any(each.is_alpha for each in frame.format.components):
        kind = {"gbrp": "gbrap", "yuv444p": "yuva444p"}[kind]
    same = frame.color_range
    return frame.reformat(format=kind + depth, src_color_range=same, dst_color_range=same)


def plane_arrays(frame: av.VideoFrame) -> list[np.ndarray]:
    """The planes' own memory."""
    kind = np.uint8 if frame.format.components[0].bits <= 8 else np.uint16
    return [
        np.frombuffer(memoryview(plane), kind).reshape(plane.height, -1)[:, : plane.width]
        for plane in frame.planes
    ]


def chroma_steps(frame: av.VideoFrame) -> tuple[int, int]:
    """How many pixels one chroma sample stands for: down, and across."""
    layout = frame.format
    return 16 // layout.chroma_height(16), 16 // layout.chroma_width(16)


def chroma_sites(frame: av.VideoFrame) -> tuple[Siting, Siting]:
    """Down and across. Only 4:2:0 has a choice of sites.

    PyAV does not show the tag, but FFmpeg's scaler obeys it. So the scaler is given a ramp each
    way in a copy of the frame's corner, and how far it shifts them is the answer.
    """
    down, across = chroma_steps(frame)
    if (down, across) != (2, 2) or min(frame.width, frame.height) < 32:
        return Siting(down, (down - 1) / 2), Siting(across)
    frame = next(apply_filter([frame], "crop", "32:32:0:0"))
    frame.make_writable()  # A copy, since the whole frame shares it.
    corners = [plane[:16, :16] for plane in plane_arrays(frame)[1:3]]
    ramp = 8 * np.arange(16)
    corners[0][:], corners[1][:] = ramp[:, None], ramp
    full = frame.reformat(format=frame.format.name.replace("420", "444"), interpolation="BILINEAR")
    shifts = [(int(ramp[8]) - int(plane[16, 16])) / 4 for plane in plane_arrays(full)[1:3]]
    if not set(shifts) <= {0, 0.5, 1}:
        raise NLogError("this version of PyAV does not tell where the chroma is sited")
    return Siting(2, shifts[0]), Siting(2, shifts[1])


def planes_of(frame: av.VideoFrame, sites: tuple[Siting, Siting]) -> tuple[Plane, ...]:
    first, *others = plane_arrays(frame)[:3]
    if not others:
        return (Plane(first),) * 3
    if frame.format.is_rgb:  # Stored as green, blue, red.
        return Plane(others[1]), Plane(first), Plane(others[0])
    return Plane(first), *(Plane(values, *sites) for values in others)


def top_field_first(frame: av.VideoFrame) -> bool:
    """PyAV does not show the flag. A filter that parts the fields gives the earlier one first."""
    first = next(apply_filter([frame, frame], "separatefields"))
    return first.planes[0].buffer_ptr == frame.planes[0].buffer_ptr


def apply_filter(
    frames: Iterable[av.VideoFrame], name: str, options: str | None = None
) -> Iterator[av.VideoFrame]:
    """Through one of FFmpeg's filters."""
    graph = None
    for frame in frames:
        if graph is None:
            graph = av.filter.Graph()
            source = graph.add_buffer(
                width=frame.width, height=frame.height, format=frame.format, time_base=Fraction(1)
            )
            graph.link_nodes(source, graph.add(name, options), graph.add("buffersink")).configure()
        graph.vpush(frame)
        with suppress(av.BlockingIOError):
            yield graph.vpull()


def alpha_of(frame: av.VideoFrame) -> Alpha | None:
    if len(frame.planes) < 4:
        return None
    return Alpha(Plane(plane_arrays(frame)[3]), 2 ** frame.format.components[0].bits - 1)


def shrunk(frame: av.VideoFrame, size: Size) -> tuple[Plane, ...]:
    """YCbCr at a smaller size, by FFmpeg's scaler: 4:4:4, with each code moved up to 16 bits.

    It is asked for no change of range or matrix, so it neither shifts levels nor clamps.
    """
    if not hasattr(_THREAD, "scaler"):
        _THREAD.scaler = VideoReformatter()
    same = frame.color_range
    small = _THREAD.scaler.reformat(
        frame,
        *size,
        "yuv444p16le",
        interpolation=Interpolation.BICUBIC,
        src_color_range=same,
        dst_color_range=same,
        threads=1,
    )
    return tuple(map(Plane, plane_arrays(small)))


def turn_of(frame: av.VideoFrame) -> Orientation:
    """From the display matrix, which sends the stored (x, y) to (a x + c y, b x + d y)."""
    stored = frame.side_data.get("DISPLAYMATRIX")
    if stored is None:
        return Orientation()
    a, b, _, c, d = np.frombuffer(bytes(stored), np.int32)[:5].tolist()
    return Orientation(True, b < 0, c < 0) if abs(b) > abs(a) else Orientation(False, d < 0, a < 0)
