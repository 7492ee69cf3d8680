"""Writes pictures as plates or stills, with one file for each frame."""

from collections.abc import Generator, Iterable
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from ... import files, images, transforms
from ...config import file_names
from ...errors import NLogError, prefix_errors
from ...recipe.pipeline import Pipeline
from ...science.curve import Floats
from ..picture import LARGEST_HALF, MIN_ALPHA, Picture, Size
from . import dither, parallel, pixel_transform, still_attributes, tagging
from .job import Job

# The fields of `Metadata` that each format holds in a place where other programs look for them.
_COMMON_METADATA = ("pixel_aspect", "date", "camera", "iso")
_METADATA_BY_FORMAT = {
    ".exr": (*_COMMON_METADATA, "alpha", "rate", "timecode", "reel"),
    ".png": (*_COMMON_METADATA, "alpha"),
    ".jpg": _COMMON_METADATA,
    ".jpeg": _COMMON_METADATA,
    ".tif": (*_COMMON_METADATA, "alpha"),
    ".tiff": (*_COMMON_METADATA, "alpha"),
}
EXTENSIONS = tuple(_METADATA_BY_FORMAT)
# OpenImageIO's setting for each `--compression`. On camera noise, ZIP's level 1 takes two thirds
# of the time of the usual level, and the file is only 1.4% larger.
_COMPRESSIONS = {"zip": "zip:1", "piz": "piz", "dwaa": "dwaa:45", "none": "none"}
_JPEG_COMPRESSION = "jpeg:95"


class StillWriter:
    """The `Writer` for .exr, .png, .jpg and .tif files."""

    def __init__(self, suffix: str, compression: str | None, default_pipeline: Pipeline) -> None:
        self._suffix = suffix
        self._pixel_type = _pixel_type(suffix, default_pipeline)
        self._compression = _compression_setting(suffix, compression)

    @property
    def settings(self) -> dict[str, object]:
        """The writer's settings that affect the output, for the job digest."""
        return {"compression": self._compression}

    def describe_approximation(self, job: Job) -> None:
        """Return None, because stills always get the exact transform."""
        return None

    def describe_dropped(self, job: Job) -> list[str]:
        """Return the names of the things in the source that this format cannot hold."""
        kept = list(_METADATA_BY_FORMAT[self._suffix])
        if len(job.paths) == 1:  # A single frame has no frame rate to lose.
            kept += ["rate", "variable_rate"]
        return job.metadata.describe_dropped(kept)

    def write(self, job: Job, pictures: Iterable[Picture]) -> Generator[None]:
        """Write the pictures, and yield each time that a frame's file is complete.

        Warnings about colour tags are added to `job.warnings`. Several frames are written at once,
        and each file gets its name only when it is complete.
        """
        suffix = self._suffix
        job.warnings.extend(_colour_tag_warnings(job.first_path, job.pipeline))
        has_alpha = job.metadata.alpha and "alpha" in _METADATA_BY_FORMAT[suffix]
        renderer = _Renderer(job.pipeline, job.size, self._pixel_type, has_alpha)
        shared_attributes = still_attributes.shared_attributes(job, suffix)
        shared_attributes["compression"] = self._compression
        if suffix in images.JPEG:
            shared_attributes["jpeg:subsampling"] = "4:4:4"

        def write_frame(picture: Picture) -> None:
            pixels = renderer.render(picture)
            own_attributes = still_attributes.frame_attributes(job, picture.number, suffix)
            path = job.paths[picture.number]
            with prefix_errors(path), files.atomic_output(path) as draft:
                images.write(draft, suffix, pixels, shared_attributes | own_attributes)

        return parallel.map_pictures(write_frame, pictures, job.size)


def _pixel_type(suffix: str, pipeline: Pipeline) -> type:
    """Return the numpy type in which the format stores the recipe's output.

    An EXR has half floats, a JPEG 8 bits, and a PNG or TIFF 16 bits. Linear output makes a TIFF
    32-bit float, and raises `NLogError` for a PNG or JPEG.
    """
    if suffix == ".exr":
        return np.float16
    if pipeline.plan.output.kind != "linear":
        return np.uint8 if suffix in images.JPEG else np.uint16
    if suffix in (".tif", ".tiff"):
        return np.float32
    raise NLogError(
        f'"{pipeline.plan.output.label}" is linear, and a {suffix} file would clip its values '
        "at 1. Write an .exr instead."
    )


def _compression_setting(suffix: str, compression: str | None) -> str:
    """Return OpenImageIO's setting for `--compression`, whose default is ZIP.

    A JPEG always has quality 95. Raises `NLogError` if the name is unknown.
    """
    if suffix in images.JPEG:
        return _JPEG_COMPRESSION
    name = (compression or "zip").lower()
    if name not in _COMPRESSIONS:
        raise NLogError(
            f"--compression {compression} is not known. Choose one of {', '.join(_COMPRESSIONS)}."
        )
    return _COMPRESSIONS[name]


def _colour_tag_warnings(path: Path, pipeline: Pipeline) -> list[str]:
    """Warn if other programs will read the file in the wrong colour space."""
    suffix = path.suffix.lower()
    if suffix == ".exr":
        return _exr_name_warnings(path, pipeline)
    if not pipeline.is_for_display:
        return []
    untagged_display = tagging.untagged_display_warnings(pipeline)
    if untagged_display or suffix == ".png":
        return untagged_display
    if tagging.cicp_tags(pipeline).primaries == tagging.BT709:
        return []
    label = pipeline.plan.output.label
    return [
        f'A {suffix} file cannot be tagged as "{label}", so viewers will show it as sRGB, with '
        "the wrong colours. Write a .png instead."
    ]


def _exr_name_warnings(path: Path, pipeline: Pipeline) -> list[str]:
    """Warn if our config's file rules, which most hosts follow, give the EXR the wrong space.

    There is no warning if the recipe uses another config.
    """
    if pipeline.plan.recipe.config is not None:
        return []
    space_by_name = file_names.space_in_hosts(path.name)
    space = tagging.output_space_name(pipeline)
    if space_by_name == space:
        return []
    word = file_names.word_for(space)
    advice = f'Put "{word}" in the name' if word else "Set its colour space by hand in your host"
    return [
        f'{path.name} holds "{space}", but hosts that choose the colour space from the file name '
        f'will read it as "{space_by_name}". {advice}.'
    ]


class _Renderer:
    """Resizes pictures and applies a recipe to them, giving the pixels that a file stores."""

    def __init__(self, pipeline: Pipeline, size: Size, pixel_type: type, has_alpha: bool) -> None:
        self._size = size
        self._pixel_type = pixel_type
        self._has_alpha = has_alpha
        # OCIO converts to half float many times faster than numpy does. With alpha that is of no
        # use, because the colour still has to be multiplied afterwards.
        self._ocio_writes_halves = pixel_type is np.float16 and not has_alpha
        transform = pixel_transform.exact_transform(pipeline)
        if self._ocio_writes_halves:
            clamp = ocio.RangeTransform(-LARGEST_HALF, LARGEST_HALF, -LARGEST_HALF, LARGEST_HALF)
            clamped = transforms.group(transform, clamp)
            self._processor = transforms.cpu_processor(clamped, out=ocio.BIT_DEPTH_F16)
        else:
            self._processor = transforms.cpu_processor(transform)

    def render(self, picture: Picture) -> np.ndarray:
        """Return (height, width, 3) pixels, or (height, width, 4) with alpha.

        With alpha, half floats are premultiplied and the other types are not. Half floats are
        clamped to their finite range, and integers to a signal of 0..1.
        """
        width, height = self._size
        channels = 4 if self._has_alpha else 3
        pixels: np.ndarray = np.empty((height, width, channels), dtype=self._pixel_type)
        for rows, strip in picture.strips(self._size, self._has_alpha):
            if self._ocio_writes_halves:
                self._apply_into_halves(strip, pixels[rows])
                continue
            self._processor.applyRGBA(strip)
            values = strip[..., :channels]
            if self._pixel_type is np.float16:
                values = _premultiply(values, picture)
            elif self._pixel_type is not np.float32:
                values = _scale_to_code_values(values, rows.start, self._pixel_type)
            pixels[rows] = values
        return pixels

    def _apply_into_halves(self, strip: Floats, halves: np.ndarray) -> None:
        """Apply the recipe to a (rows, width, 4) strip, writing (rows, width, 3) half floats."""
        rows, width, channels = halves.shape
        row_stride, pixel_stride, channel_stride = halves.strides
        strides = (channel_stride, pixel_stride, row_stride)
        source = ocio.PackedImageDesc(strip, width, rows, 4)
        target = ocio.PackedImageDesc(halves, width, rows, channels, ocio.BIT_DEPTH_F16, *strides)
        self._processor.apply(source, target)


def _premultiply(rgba: Floats, picture: Picture) -> Floats:
    """Multiply the colour by alpha, as an EXR stores it, and clamp it to the range of a half.

    This overwrites the colour in `rgba`, which has the shape (rows, width, 4).
    """
    alpha = rgba[..., 3:]
    if picture.alpha and picture.alpha.premultiplied:
        # A glow, such as a flame, has light but no alpha. It was not divided when it was read.
        alpha = np.where(alpha < MIN_ALPHA, np.float32(1), alpha)
    rgba[..., :3] *= alpha
    return rgba.clip(-LARGEST_HALF, LARGEST_HALF)


def _scale_to_code_values(signal: Floats, first_row: int, integer_type: type) -> Floats:
    """Scale a strip from 0..1 to an integer type's range, ready to be truncated to that type.

    Values outside 0..1 are clipped, and NaN becomes 0. At 8 bits, dither is added, for which
    `first_row` is the strip's position in the picture.
    """
    limits = np.iinfo(integer_type)
    values = np.nan_to_num(signal.clip(0, 1)) * limits.max
    offset = dither.rounding_offset(first_row, values.shape[:2], limits.bits)
    values += np.expand_dims(offset, -1)
    return values
