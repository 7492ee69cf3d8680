"""Write pictures as plates or stills, a file to each."""

from collections.abc import Generator, Iterable
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from ... import files, images, transforms
from ...config import names, rules
from ...errors import NLogError, prefix_errors
from ...recipe.pipeline import Pipeline
from ...science import colorimetry
from ..metadata import Metadata
from ..picture import LARGEST_HALF, MIN_ALPHA, Picture, Size
from ..reading import stills
from . import process, tagging
from .job import Job

_IN_ALL = ("pixel_aspect", "date", "camera", "iso")
# What each format holds, where other programs look for it.
_HELD = {
    ".exr": (*_IN_ALL, "alpha", "rate", "timecode", "reel"),
    ".png": (*_IN_ALL, "alpha"),
    **dict.fromkeys(images.JPEG, _IN_ALL),
    **dict.fromkeys((".tif", ".tiff"), (*_IN_ALL, "alpha")),
}
EXTENSIONS = tuple(_HELD)
# On camera noise, ZIP's level 1 takes two thirds of the usual level's time and is 1.4% larger.
COMPRESSIONS = {"zip": "zip:1", "piz": "piz", "dwaa": "dwaa:45", "none": "none"}
_ALPHA_STAYS = 1  # OpenImageIO's word that the colour is not multiplied by it.


def _pixel_type(suffix: str, pipeline: Pipeline) -> type:
    if suffix == ".exr":
        return np.float16
    if pipeline.plan.output.kind != "linear":
        return np.uint8 if suffix in images.JPEG else np.uint16
    if suffix in (".tif", ".tiff"):
        return np.float32
    raise NLogError(f'{suffix} would clip linear "{pipeline.plan.output.label}" at 1; use .exr')


def _tag_notes(path: Path, pipeline: Pipeline) -> list[str]:
    """Where other programs will take the file for something else."""
    plan, suffix = pipeline.plan, path.suffix.lower()
    if (
        suffix not in (".exr", ".png")
        and pipeline.is_for_display
        and tagging.tags_of(pipeline)[0] != 1
    ):
        return [
            f"A {suffix} has no tag for {plan.output.label}, so viewers take it for sRGB; use .png."
        ]
    if suffix != ".exr" or plan.recipe.config is not None:
        return []
    # Most hosts ignore an EXR's tag, and go by the config's rule for its name.
    taken, space = plan.config.getColorSpaceFromFilepath(path.name)[0], tagging.space_name(pipeline)
    if taken == space:
        return []
    word = rules.NAME_FOR_EXR.get(space)
    cure = f'put "{word}" in the name' if word else "set the space by hand"
    return [f'By its name, our configs read {path.name} as "{taken}", not "{space}"; {cure}.']


def _colour(suffix: str, pipeline: Pipeline) -> dict[str, object]:
    said: dict[str, object] = {"ImageDescription": tagging.description(pipeline)}
    if suffix == ".exr":
        said["colorInteropID"] = space_id = tagging.space_id(pipeline) or "unknown"
        if space_id == "lin_ap0_scene" or tagging.space_name(pipeline) == names.ACES:
            said["chromaticities"] = ("float[8]", colorimetry.chromaticities(colorimetry.AP0))
    elif suffix == ".png" and pipeline.is_for_display:
        said |= tagging.of_png(tagging.tags_of(pipeline), pipeline.plan.recipe.out_levels == "full")
    return said


def _facts(suffix: str, carried: Metadata) -> dict[str, object]:
    aspect, date, is_exr = carried.pixel_aspect, carried.date, suffix == ".exr"
    said: dict[str, object] = {"Model": carried.camera, "Exif:ISOSpeed": carried.iso}
    said["Exif:PhotographicSensitivity"] = carried.iso and min(carried.iso, 65535)
    said["PixelAspectRatio"] = float(aspect)
    if aspect != 1 and not is_exr:  # As two whole numbers, which JPEG has the other way up.
        terms = aspect.as_integer_ratio()[:: 1 if suffix in images.JPEG else -1]
        said |= {"XResolution": float(terms[0]), "YResolution": float(terms[1])}
    if date:
        said["DateTime"] = said["Exif:DateTimeOriginal"] = f"{date:%Y:%m:%d %H:%M:%S}"
        if (ahead := date.utcoffset()) is not None:
            said["Exif:OffsetTimeOriginal"] = date.isoformat()[-6:]
            said["utcOffset"] = -ahead.total_seconds() if is_exr else None
    if is_exr:
        said |= {"reelName": carried.reel, "cameraModel": carried.camera}
        said["isoSpeed"] = carried.iso and float(carried.iso)
        said["FramesPerSecond"] = carried.rate and ("rational", carried.rate.as_integer_ratio())
    elif carried.alpha:
        said["oiio:UnassociatedAlpha"] = _ALPHA_STAYS
    return {name: value for name, value in said.items() if value is not None}


def _developed(
    picture: Picture, cpu: ocio.CPUProcessor, size: Size, kind: type, alpha: bool
) -> np.ndarray:
    width, height = size
    result: np.ndarray = np.empty((height, width, 3 + alpha), dtype=kind)
    for rows, strip in picture.strips(size, alpha):
        if kind is np.float16 and not alpha:  # OCIO converts to half many times faster than numpy.
            shape, strides = (width, len(strip)), (2, 6, 6 * width)
            halves = ocio.PackedImageDesc(result[rows], *shape, 3, ocio.BIT_DEPTH_F16, *strides)
            cpu.apply(ocio.PackedImageDesc(strip, *shape, 4), halves)
            continue
        cpu.applyRGBA(strip)
        values = strip[..., : 3 + alpha]
        if kind is np.float16:  # An EXR's colour is multiplied by its alpha, except in a glow.
            cover, glows = strip[..., 3:], bool(picture.alpha and picture.alpha.premultiplied)
            values[..., :3] *= np.where(glows & (cover < MIN_ALPHA), np.float32(1), cover)
            values = values.clip(-LARGEST_HALF, LARGEST_HALF)
        elif kind is not np.float32:
            limits = np.iinfo(kind)
            values = np.nan_to_num(values.clip(0, 1)) * limits.max
            values += np.expand_dims(
                process.rounding(rows.start, values.shape[:2], limits.bits), -1
            )
        result[rows] = values
    return result


class StillWriter:
    def __init__(self, suffix: str, compression: str | None, usual: Pipeline) -> None:
        self._suffix, self._kind = suffix, _pixel_type(suffix, usual)
        name = (compression or "zip").lower()
        if name not in COMPRESSIONS:
            raise NLogError(f"--compression {compression}: choose from {', '.join(COMPRESSIONS)}")
        self.settings: object = "jpeg:95" if suffix in images.JPEG else COMPRESSIONS[name]

    def stand_in(self, job: Job) -> None:
        return None

    def lost(self, job: Job) -> list[str]:
        """One frame has no rate to lose."""
        timing = ("rate", "variable_rate") * (len(job.paths) == 1)
        return job.metadata.describe_dropped(_HELD[self._suffix] + timing)

    def write(self, job: Job, pictures: Iterable[Picture]) -> Generator[None]:
        """Yields as each frame's file is whole."""
        suffix, kind = self._suffix, self._kind
        alpha = job.metadata.alpha and "alpha" in _HELD[suffix]
        said = _colour(suffix, job.pipeline) | _facts(suffix, job.metadata)
        said |= {"compression": self.settings} | (
            {"jpeg:subsampling": "4:4:4"} if suffix in images.JPEG else {}
        )
        job.notes.extend(_tag_notes(job.path, job.pipeline))
        steps, depth = [process.exact(job.pipeline)], ocio.BIT_DEPTH_F32
        if kind is np.float16 and not alpha:
            steps.append(ocio.RangeTransform(*[-LARGEST_HALF, LARGEST_HALF] * 2))
            depth = ocio.BIT_DEPTH_F16
        cpu = transforms.cpu_processor(transforms.group(*steps), out=depth)

        def work(picture: Picture) -> None:
            pixels = _developed(picture, cpu, job.size, kind, alpha)
            own: dict[str, object] = {"Software": str(job.mark(picture.number))}
            if (timecode := job.timecode(picture.number)) and suffix == ".exr":
                own["smpte:TimeCode"] = ("timecode", (timecode.packed(), 0))
                if timecode.per_second > 30:
                    own[stills.EXACT_TIMECODE] = str(timecode)
            path = job.paths[picture.number]
            with prefix_errors(path), files.atomic_output(path) as draft:
                images.write(draft, suffix, pixels, said | own)

        return process.in_order(work, pictures, job.size)
