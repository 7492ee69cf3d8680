"""Get the planes, chroma siting, orientation and side data out of PyAV's decoded frames."""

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

# Our names for FFmpeg's colour ranges.
RANGES = {1: "legal", 2: "full"}

# Kinds of side data that no writer stores, and what messages call them.
_UNSUPPORTED_SIDE_DATA = {
    "A53_CC": "closed captions",
    "DOVI_RPU_BUFFER": "Dolby Vision metadata",
    "DYNAMIC_HDR_PLUS": "HDR10+ metadata",
    "SPHERICAL": "spherical projection",
    "STEREO3D": "stereo layout",
}
_PLANAR_FORMAT = re.compile(r"(yuv[aj]?4\d\dp|gbra?p|gray)(\d+le)?")
# The test pattern that reveals the chroma siting is a ramp in a square of this many pixels.
_PROBE_SIDE = 32
_PROBE_CODES_PER_PIXEL = 4
# A scaler is slow to set up and cannot be shared, so each thread keeps its own here.
_per_thread = threading.local()


def to_fraction(ratio: Any, default: int = 1) -> Fraction:
    """Convert one of PyAV's rationals, whose type depends on its version and may be unset.

    A ratio that is None or 0 gives `default`.
    """
    if not ratio:
        return Fraction(default)
    return Fraction(ratio.numerator, ratio.denominator)


def bit_depth(frame: av.VideoFrame) -> int:
    """Return the number of bits in each of the frame's code values."""
    return frame.format.components[0].bits


def mastering_display(frame: av.VideoFrame) -> MasteringDisplay | None:
    """Return the frame's HDR mastering display, if it states both primaries and luminance."""
    side_data = frame.side_data.get("MASTERING_DISPLAY_METADATA")
    if side_data is None:
        return None
    # This is FFmpeg's AVMasteringDisplayMetadata: ten rationals, and then two flags.
    *terms, has_primaries, has_luminance = struct.unpack_from("22i", bytes(side_data))
    if not (has_primaries and has_luminance):
        return None
    rationals = zip(terms[::2], terms[1::2], strict=True)
    *xy, darkest, brightest = (top / (bottom or 1) for top, bottom in rationals)
    return MasteringDisplay(tuple(xy), brightest, darkest)


def unsupported_side_data(frame: av.VideoFrame) -> list[str]:
    """Describe each kind of side data in the frame that no writer can store."""
    return [
        description
        for kind, description in _UNSUPPORTED_SIDE_DATA.items()
        if frame.side_data.get(kind) is not None
    ]


def to_planar(frame: av.VideoFrame) -> av.VideoFrame:
    """Return the frame with one plane for each channel. Cameras' codecs already decode to that.

    Any other frame is converted to planar RGB or to 4:4:4, with its alpha and its range. More than
    8 bits become 16 bits.
    """
    if _PLANAR_FORMAT.fullmatch(frame.format.name):
        return frame
    has_alpha = any(component.is_alpha for component in frame.format.components)
    if frame.format.is_rgb or frame.format.has_palette:
        format_name = "gbrap" if has_alpha else "gbrp"
    else:
        format_name = "yuva444p" if has_alpha else "yuv444p"
    if bit_depth(frame) > 8:
        format_name += "16le"
    return frame.reformat(
        format=format_name, src_color_range=frame.color_range, dst_color_range=frame.color_range
    )


def plane_arrays(frame: av.VideoFrame) -> list[np.ndarray]:
    """Return each plane of a planar frame as a (rows, columns) array that shares its memory."""
    dtype = np.uint8 if bit_depth(frame) <= 8 else np.uint16
    arrays = []
    for plane in frame.planes:
        padded_rows = np.frombuffer(memoryview(plane), dtype).reshape(plane.height, -1)
        arrays.append(padded_rows[:, : plane.width])
    return arrays


def chroma_steps(frame: av.VideoFrame) -> tuple[int, int]:
    """Return how many pixels one chroma sample covers, vertically and horizontally."""
    side = 16
    return side // frame.format.chroma_height(side), side // frame.format.chroma_width(side)


def chroma_siting(frame: av.VideoFrame) -> tuple[Siting, Siting]:
    """Return the vertical and the horizontal siting of the chroma. Only 4:2:0 has a choice.

    Other formats, and frames under 32 pixels on a side, are taken to be sited on the left and
    midway between rows.
    """
    vertical_step, horizontal_step = chroma_steps(frame)
    is_420 = vertical_step == horizontal_step == 2
    if not is_420 or min(frame.width, frame.height) < _PROBE_SIDE:
        return Siting(vertical_step, (vertical_step - 1) / 2), Siting(horizontal_step)
    vertical_offset, horizontal_offset = _measure_chroma_offsets(frame)
    return Siting(vertical_step, vertical_offset), Siting(horizontal_step, horizontal_offset)


def _measure_chroma_offsets(frame: av.VideoFrame) -> list[float]:
    """Return a 4:2:0 frame's vertical and horizontal chroma offsets, in pixels.

    PyAV does not expose the chroma location tag, but FFmpeg's scaler obeys it. So we put a ramp
    along each axis into a copy of the frame's corner, and see how far the scaler shifts them.
    """
    corner = next(apply_filter([frame], "crop", f"{_PROBE_SIDE}:{_PROBE_SIDE}:0:0"))
    corner.make_writable()  # This makes a copy. Until now the corner shared the frame's memory.
    half = _PROBE_SIDE // 2
    ramp = 2 * _PROBE_CODES_PER_PIXEL * np.arange(half)
    blue, red = plane_arrays(corner)[1:3]
    blue[:half, :half] = ramp[:, None]
    red[:half, :half] = ramp

    format_444 = corner.format.name.replace("420", "444")
    upsampled = corner.reformat(format=format_444, interpolation="BILINEAR")
    unshifted_centre = _PROBE_CODES_PER_PIXEL * half
    offsets = [
        (unshifted_centre - int(plane[half, half])) / _PROBE_CODES_PER_PIXEL
        for plane in plane_arrays(upsampled)[1:3]
    ]
    if not set(offsets) <= {0, 0.5, 1}:
        raise NLogError(
            "The installed version of PyAV does not report where the chroma samples are. Install "
            "PyAV 18 or 19, and report this problem with the output of nlog-ocio --version."
        )
    return offsets


def colour_planes(frame: av.VideoFrame, siting: tuple[Siting, Siting]) -> tuple[Plane, ...]:
    """Return a planar frame's Y, Cb and Cr, or its R, G and B. `siting` is the chroma's.

    A grey frame gives its one plane three times.
    """
    arrays = plane_arrays(frame)[:3]
    if len(arrays) == 1:
        grey = Plane(arrays[0])
        return grey, grey, grey
    if frame.format.is_rgb:
        green, blue, red = arrays
        return Plane(red), Plane(green), Plane(blue)
    luma, *chroma = arrays
    return Plane(luma), *(Plane(values, *siting) for values in chroma)


def alpha_channel(frame: av.VideoFrame) -> Alpha | None:
    """Return a planar frame's alpha channel, if it has one."""
    if len(frame.planes) < 4:
        return None
    return Alpha(Plane(plane_arrays(frame)[3]), opaque=2 ** bit_depth(frame) - 1)


def is_top_field_first(frame: av.VideoFrame) -> bool:
    """Return whether an interlaced frame's top field is the earlier one.

    PyAV does not expose that flag. FFmpeg's `separatefields` filter gives the earlier field first,
    without copying it, and only the top field starts at the same address as the frame.
    """
    earlier_field = next(apply_filter([frame, frame], "separatefields"))
    return earlier_field.planes[0].buffer_ptr == frame.planes[0].buffer_ptr


def apply_filter(
    frames: Iterable[av.VideoFrame], name: str, options: str | None = None
) -> Iterator[av.VideoFrame]:
    """Pass frames through one of FFmpeg's filters, and yield at most one result for each."""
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


def downscale(frame: av.VideoFrame, size: Size) -> tuple[Plane, ...]:
    """Return a YCbCr frame's planes at a smaller size, as 4:4:4 shifted up to 16 bits.

    FFmpeg's scaler is asked for no change of range or matrix, so it keeps the levels and does not
    clamp them.
    """
    if not hasattr(_per_thread, "scaler"):
        _per_thread.scaler = VideoReformatter()
    smaller = _per_thread.scaler.reformat(
        frame,
        *size,
        "yuv444p16le",
        interpolation=Interpolation.BICUBIC,
        src_color_range=frame.color_range,
        dst_color_range=frame.color_range,
        threads=1,
    )
    return tuple(Plane(values) for values in plane_arrays(smaller))


def orientation(frame: av.VideoFrame) -> Orientation:
    """Return the quarter turn or flip that the frame's display matrix asks for.

    A frame without a display matrix is upright. An angle is rounded to the nearest quarter turn.
    """
    side_data = frame.side_data.get("DISPLAYMATRIX")
    if side_data is None:
        return Orientation()
    # Each name says which stored coordinate adds to which displayed one.
    x_to_x, x_to_y, _, y_to_x, y_to_y = np.frombuffer(bytes(side_data), np.int32)[:5].tolist()
    if abs(x_to_y) > abs(x_to_x):
        return Orientation(transpose=True, flip_vertical=x_to_y < 0, flip_horizontal=y_to_x < 0)
    return Orientation(flip_vertical=y_to_y < 0, flip_horizontal=x_to_x < 0)
