"""Work out a clip's format from its header and one decoded frame, and wrap frames as pictures."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

import av

from ...errors import NLogError
from ...science import ycbcr
from ..metadata import Metadata
from ..picture import Crop, Orientation, Picture, PixelEncoding, Size
from ..plane import Siting
from ..source import ColourTags, MediaInfo
from . import av_frames
from .clip_header import ClipHeader
from .timing import Timing

_BT2020_MATRIX = 9  # The number that ITU-T H.273 gives it.
_DEFAULT_MATRIX = "bt709"
# ProRes 4444 always decodes to 12 bits, in which a 10-bit code value is multiplied by four.
_PRORES_4444_WHITE = 4 * 1023


class ClipFormat(NamedTuple):
    """All that is needed to turn a clip's decoded frames into pictures.

    Attributes:
        info: The format and metadata that the clip reports.
        stored_shape: The width, height and pixel format that every decoded frame must have.
        chroma_siting: The vertical and the horizontal siting of the chroma.
        crop: The stored pixels that are not to be shown.
        orientation: How to stand the cropped frame upright.
    """

    info: MediaInfo
    stored_shape: tuple[int, int, str]
    chroma_siting: tuple[Siting, Siting]
    crop: Crop
    orientation: Orientation

    def matches(self, frame: av.VideoFrame) -> bool:
        """Return whether a decoded frame has this format's size and pixel format."""
        return _shape_of(frame) == self.stored_shape

    def to_picture(self, number: int, frame: av.VideoFrame) -> Picture:
        """Return a decoded frame as a cropped and upright picture."""
        info = self.info
        planar = av_frames.to_planar(frame)
        is_prores_4444 = info.codec == "prores" and info.bits == 12
        white = _PRORES_4444_WHITE if is_prores_4444 else None
        picture = Picture(
            number,
            planes=av_frames.colour_planes(planar, self.chroma_siting),
            coding=PixelEncoding(info.matrix, info.bits, top=white),
            alpha=av_frames.alpha_channel(planar),
            scaler=partial(av_frames.downscale, planar) if info.matrix else None,
        )
        if info.metadata.field_order:
            picture = picture.as_interlaced()
        return picture.cropped(self.crop).oriented(self.orientation)


def _shape_of(frame: av.VideoFrame) -> tuple[int, int, str]:
    return frame.width, frame.height, frame.format.name


def _first_specified(frame_number: int, container_number: int) -> int:
    """Return the frame's H.273 colour tag, or the container's if the frame's is unspecified."""
    return container_number if frame_number == ycbcr.UNSPECIFIED else frame_number


def _colour_tags(header: ClipHeader, frame: av.VideoFrame) -> ColourTags:
    """Return the frame's own colour tags, with the container's for any that it lacks.

    The range comes only from the frame. In DNxHR, a container's BT.2020 matrix overrides the
    frame's.
    """
    container = header.colour_numbers
    primaries = _first_specified(frame.color_primaries, container.primaries)
    transfer = _first_specified(frame.color_trc, container.transfer)
    matrix = _first_specified(frame.colorspace, container.matrix)
    if header.codec == "dnxhd" and container.matrix == _BT2020_MATRIX:
        # FFmpeg's DNxHR encoder marks every frame as BT.709, whatever the frame holds.
        matrix = _BT2020_MATRIX
    return replace(
        header.tags,
        range=av_frames.RANGES.get(frame.color_range),
        matrix=ycbcr.tag_name(ycbcr.MATRIX_TAGS, matrix),
        primaries=ycbcr.tag_name(ycbcr.PRIMARIES, primaries),
        transfer=ycbcr.tag_name(ycbcr.TRANSFERS, transfer),
    )


def _is_ycbcr(planar: av.VideoFrame) -> bool:
    return planar.format.name.startswith("yuv")


def _channel_layout(planar: av.VideoFrame) -> str:
    """Return "RGB", "grey", or the chroma subsampling, such as "4:2:2" for yuv422p10le."""
    if _is_ycbcr(planar):
        subsampling_digits = planar.format.name.lstrip("yuvaj")[:3]
        return ":".join(subsampling_digits)
    return "RGB" if planar.format.is_rgb else "grey"


def _choose_matrix(path: Path, requested: str | None, tagged: str | None) -> str:
    """Return the YCbCr matrix to decode with: the user's, or else the file's, or else BT.709.

    Raises `NLogError` if that matrix is not supported.
    """
    matrix = requested or tagged or _DEFAULT_MATRIX
    if matrix not in ycbcr.MATRICES:
        supported = ", ".join(ycbcr.MATRICES)
        raise NLogError(
            f'{path}: The YCbCr matrix is tagged as "{matrix}", which is not supported. If the '
            f"tag is wrong, add --matrix with one of {supported}."
        )
    return matrix


def _usable_crop(crop: Crop, frame: av.VideoFrame) -> tuple[Crop, Size]:
    """Return the crop and the size that it leaves. A crop that leaves nothing is ignored."""
    width = frame.width - crop.left - crop.right
    height = frame.height - crop.top - crop.bottom
    if width < 1 or height < 1:
        return Crop(), (frame.width, frame.height)
    return crop, (width, height)


def _field_order(planar: av.VideoFrame, crop: Crop) -> Literal["top", "bottom"]:
    """Return which field of the cropped frame is the earlier one."""
    top_is_first = av_frames.is_top_field_first(planar)
    if crop.top % 2:
        # Cropping an odd number of rows turns the bottom field into the top one.
        top_is_first = not top_is_first
    return "top" if top_is_first else "bottom"


def _complete_metadata(
    header: ClipHeader, timing: Timing, frame: av.VideoFrame, crop: Crop, orientation: Orientation
) -> Metadata:
    """Add to the header's metadata what only the frame times and a decoded frame can tell.

    An interlaced frame of odd height counts as progressive. One that must be turned or flipped also
    gets no field order, and that is listed in `unsupported`.
    """
    planar = av_frames.to_planar(frame)
    unsupported = [
        *header.metadata.unsupported,
        *av_frames.unsupported_side_data(frame),
        *timing.unsupported,
    ]
    field_order = None
    if frame.interlaced_frame and frame.height % 2 == 0:
        if orientation.is_upright:
            field_order = _field_order(planar, crop)
        else:
            unsupported.append("interlaced field order")

    pixel_aspect = header.metadata.pixel_aspect
    if orientation.transpose:
        pixel_aspect = 1 / pixel_aspect
    return replace(
        header.metadata,
        variable_rate=timing.is_uneven(),
        pixel_aspect=pixel_aspect,
        field_order=field_order,
        alpha=av_frames.alpha_channel(planar) is not None,
        mastering=av_frames.mastering_display(frame),
        unsupported=tuple(unsupported),
    )


def detect_format(
    path: Path, header: ClipHeader, timing: Timing, frame: av.VideoFrame, matrix: str | None
) -> ClipFormat:
    """Return the format of the clip that `frame` was decoded from. `matrix` is from `--matrix`."""
    planar = av_frames.to_planar(frame)
    tags = _colour_tags(header, frame)
    orientation = av_frames.orientation(frame)
    crop, cropped_size = _usable_crop(header.crop, planar)
    width, height = orientation.apply_to_size(cropped_size)
    info = MediaInfo(
        codec=header.codec,
        bits=av_frames.bit_depth(planar),
        layout=_channel_layout(planar),
        width=width,
        height=height,
        tags=tags,
        matrix=_choose_matrix(path, matrix, tags.matrix) if _is_ycbcr(planar) else None,
        metadata=_complete_metadata(header, timing, frame, crop, orientation),
        is_clip=True,
        warnings=header.warnings,
    )
    return ClipFormat(info, _shape_of(frame), av_frames.chroma_siting(planar), crop, orientation)
