"""What a written file says of its colour."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ... import images
from ...config import interop
from ...recipe import stages
from ...recipe.pipeline import Pipeline
from ...science.ycbcr import UNSPECIFIED
from ..reading.provenance import CONVERTED, SHEET


class CicpTags(NamedTuple):
    """By ITU-T H.273's numbers."""

    primaries: int
    transfer: int
    matrix: int


REC1886 = CicpTags(1, 1, 1)
_PRIMARIES = {"p3": 12, "2020|2100": 9}
_TRANSFERS = {"pq|2084": 16, "hlg": 18, "srgb|display p3": 13, "g22": 4}


def space_name(pipeline: Pipeline) -> str:
    output = pipeline.plan.output
    if output.is_raw:
        return pipeline.raw_space
    return output.space.name if output.space else output.display or ""


def space_id(pipeline: Pipeline) -> str:
    """The output's interop id."""
    name, config = space_name(pipeline), pipeline.plan.config
    return interop.interop_id(config, name) if config.getColorSpace(name) else ""


def description(pipeline: Pipeline) -> str:
    output = pipeline.plan.output
    return CONVERTED + (pipeline.raw_space if output.is_raw else output.label)


def of_png(tags: CicpTags, full: bool = True) -> dict[str, object]:
    """Viewers that know neither tag take a PNG for sRGB."""
    said: dict[str, object] = {"CICP": ("int[4]", (tags.primaries, tags.transfer, 0, int(full)))}
    older = {(1, 1): "g24_rec709_display", (1, 13): "srgb_rec709_display"}.get(tags[:2])
    return said | ({"oiio:ColorSpace": older} if older else {})


def encode_sheet(path: Path, pixels: np.ndarray) -> bytes:
    """A sheet's panels are Rec.1886."""
    suffix = path.suffix.lower()
    said = of_png(REC1886) if suffix == ".png" else {}
    return images.encode_image(suffix, pixels, said | {"ImageDescription": CONVERTED + SHEET})


def tags_of(pipeline: Pipeline) -> CicpTags:
    """By the output's interop id, or else by its name. No number stands for a camera's log."""
    kind = pipeline.plan.output.kind
    if kind == "log":
        return CicpTags(9 if stages.is_nlog(space_name(pipeline)) else UNSPECIFIED, UNSPECIFIED, 1)
    hdr, name = kind == "hdr", (space_id(pipeline) or space_name(pipeline)).lower()

    def first(known: dict[str, int], default: int) -> int:
        return next((number for words, number in known.items() if re.search(words, name)), default)

    primaries = first(_PRIMARIES, 9 if hdr else 1)
    return CicpTags(
        primaries, first(_TRANSFERS, 16 if hdr else 1), 9 if hdr or primaries == 9 else 1
    )
