"""Write pictures as plates or stills, a file to each."""

from collections.abc import Generator, Iterable, Mapping
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from ... import files, images, transforms
from ...config import names, rules
from ...errors import NLogError, about
from ...recipe.pipeline import Pipeline
from ...science import colorimetry
from ..picture import Picture
from ..source import Facts
from . import process, tagging

EXTENSIONS = (".exr", ".png", ".jpg", ".jpeg", ".tif", ".tiff")
# On camera noise, level 1 takes two thirds of the usual level's time and is 1.4% larger.
_ZIP = "zip:1"
_LARGEST_HALF = float(np.finfo(np.float16).max)


def pixel_type(suffix: str, pipeline: Pipeline) -> type:
    if suffix == ".exr":
        return np.float16
    if pipeline.plan.output.kind != "linear":
        return np.uint8 if suffix in images.JPEG else np.uint16
    if suffix in (".tif", ".tiff"):
        return np.float32
    raise NLogError(f'{suffix} would clip linear "{pipeline.plan.output.label}" at 1; use .exr')


def naming_notes(path: Path, pipeline: Pipeline) -> list[str]:
    """Most hosts ignore an EXR's tag, and go by the config's rule for its name."""
    plan = pipeline.plan
    if path.suffix.lower() != ".exr" or plan.recipe.config is not None:
        return []
    taken, space = plan.config.getColorSpaceFromFilepath(path.name)[0], tagging.space_name(plan)
    if taken == space:
        return []
    word = rules.NAME_FOR_EXR.get(space)
    cure = f'put "{word}" in the name' if word else "set the space by hand"
    return [f'By its name, our configs read {path.name} as "{taken}", not "{space}"; {cure}.']


def _attributes(suffix: str, pipeline: Pipeline, facts: Facts) -> dict[str, object]:
    plan = pipeline.plan
    attributes: dict[str, object] = {
        "ImageDescription": tagging.description(plan),
        "PixelAspectRatio": float(facts.pixel_aspect),
        "compression": "jpeg:95" if suffix in images.JPEG else _ZIP,
    }
    if suffix == ".exr":
        attributes["colorInteropID"] = space_id = tagging.space_id(plan) or "unknown"
        if space_id == "lin_ap0_scene" or tagging.space_name(plan) == names.ACES:
            xyz = colorimetry.to_xyz(colorimetry.AP0) @ np.c_[np.eye(3), np.ones(3)]
            xy = (xyz[:2] / xyz.sum(axis=0)).T.ravel().round(6)
            attributes["chromaticities"] = ("float[8]", tuple(xy.tolist()))
        if facts.rate:
            attributes["FramesPerSecond"] = ("rational", facts.rate.as_integer_ratio())
    elif suffix == ".png" and pipeline.for_display:
        primaries, transfer, _ = tagging.tags_of(plan)
        if primaries != 1:  # A viewer takes an untagged picture for Rec.709.
            attributes["CICP"] = ("int[4]", (primaries, transfer, 0, 1))
    elif suffix in images.JPEG:
        attributes["jpeg:subsampling"] = "4:4:4"
    return attributes


def _developed(
    picture: Picture, cpu: ocio.CPUProcessor, size: tuple[int, int], kind: type
) -> np.ndarray:
    width, height = size
    result: np.ndarray = np.empty((height, width, 3), dtype=kind)
    for rows, strip in picture.strips(size):
        if kind is np.float16:  # OCIO converts to half many times faster than numpy.
            shape, strides = (width, len(strip), 3), (2, 6, 6 * width)
            halves = ocio.PackedImageDesc(result[rows], *shape, ocio.BIT_DEPTH_F16, *strides)
            cpu.apply(ocio.PackedImageDesc(strip, *shape), halves)
            continue
        cpu.applyRGB(strip)
        if kind is not np.float32:
            limits = np.iinfo(kind)
            strip = np.nan_to_num(strip.clip(0, 1)) * limits.max
            strip += np.expand_dims(process.rounding(rows, width, limits.bits), -1)
        result[rows] = strip
    return result


def write(
    pictures: Iterable[Picture],
    to_signal: ocio.Transform,
    paths: Mapping[int, Path],
    pipeline: Pipeline,
    facts: Facts,
    size: tuple[int, int],
    first_number: int,
) -> Generator[int]:
    """Yields each frame's number once its file is whole. The timecode is `first_number`'s."""
    suffix = next(iter(paths.values())).suffix.lower()
    kind, attributes = pixel_type(suffix, pipeline), _attributes(suffix, pipeline, facts)
    steps, depth = [to_signal, process.exact(pipeline)], ocio.BIT_DEPTH_F32
    if kind is np.float16:
        steps.append(ocio.RangeTransform(*[-_LARGEST_HALF, _LARGEST_HALF] * 2))
        depth = ocio.BIT_DEPTH_F16
    cpu = transforms.cpu_processor(transforms.group(*steps), out=depth)

    def work(picture: Picture) -> int:
        pixels, path, more = _developed(picture, cpu, size, kind), paths[picture.number], {}
        if facts.timecode and suffix == ".exr":
            timecode = facts.timecode + (picture.number - first_number)
            more["smpte:TimeCode"] = ("timecode", (timecode.packed(), 0))
        with about(path), files.drafting(path) as draft:
            images.write(draft, suffix, pixels, attributes | more)
        return picture.number

    return process.in_order(work, pictures, size)
