"""Works out the tags by which a written file states its colour space."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ... import images
from ...config import interop
from ...recipe import stages
from ...recipe.pipeline import Pipeline
from ...science.ycbcr import UNSPECIFIED
from ..reading.provenance import CONVERTED, SHEET

# These are the code points of ITU-T H.273. BT.709 has the same number as primaries, as a transfer
# function and as a matrix, and BT.2020 has the same number as primaries and as a matrix.
BT709 = 1
BT2020 = 9
_P3_D65 = 12
_GAMMA_22 = 4
_SRGB = 13
PQ = 16
_HLG = 18
_RGB_MATRIX = 0

# The first of these words that occurs in a colour space's id or name decides its tag.
_PRIMARIES_BY_WORD = {"p3": _P3_D65, "2020": BT2020, "2100": BT2020}
_TRANSFER_BY_WORD = {
    "pq": PQ,
    "2084": PQ,
    "hlg": _HLG,
    "srgb": _SRGB,
    "display p3": _SRGB,
    "g22": _GAMMA_22,
}


class CicpTags(NamedTuple):
    """A picture's colour tags, as the code points of ITU-T H.273."""

    primaries: int
    transfer: int
    matrix: int


_REC1886_TAGS = CicpTags(BT709, BT709, BT709)


def output_space_name(pipeline: Pipeline) -> str:
    """Return the name of the colour space that the recipe's output is in.

    For an output through a view, this is the display's name. For a raw view, it is
    `pipeline.raw_space`.
    """
    output = pipeline.plan.output
    if output.is_raw:
        return pipeline.raw_space
    if output.space:
        return output.space.name
    return output.display or ""


def output_interop_id(pipeline: Pipeline) -> str:
    """Return the interop id of the recipe's output, or "" if it has none."""
    name = output_space_name(pipeline)
    config = pipeline.plan.config
    if not config.getColorSpace(name):
        return ""
    return interop.interop_id(config, name)


def description(pipeline: Pipeline) -> str:
    """Return the comment that says what a file was converted to. Our readers parse it."""
    output = pipeline.plan.output
    return CONVERTED + (pipeline.raw_space if output.is_raw else output.label)


def cicp_tags(pipeline: Pipeline) -> CicpTags:
    """Return the tags of the recipe's output, judged by its interop id or else by its name.

    A name with no known word is tagged as BT.709, or as BT.2020 with PQ if it is HDR. Log always
    gets the BT.709 matrix and no transfer function, and only N-Log gets primaries.
    """
    kind = pipeline.plan.output.kind
    if kind == "log":
        # H.273 has no transfer function for any camera's log curve.
        primaries = BT2020 if stages.is_nlog(output_space_name(pipeline)) else UNSPECIFIED
        return CicpTags(primaries, UNSPECIFIED, BT709)
    is_hdr = kind == "hdr"
    name = (output_interop_id(pipeline) or output_space_name(pipeline)).lower()
    primaries = _tag_for_name(name, _PRIMARIES_BY_WORD, default=BT2020 if is_hdr else BT709)
    if is_hdr:
        default_transfer = PQ
    elif primaries == _P3_D65:
        default_transfer = UNSPECIFIED  # Cinema's P3 has a gamma of 2.6, which H.273 lacks.
    else:
        default_transfer = BT709
    transfer = _tag_for_name(name, _TRANSFER_BY_WORD, default_transfer)
    matrix = BT2020 if is_hdr or primaries == BT2020 else BT709
    return CicpTags(primaries, transfer, matrix)


def untagged_display_warnings(pipeline: Pipeline) -> list[str]:
    """Warn if the output is for a display whose transfer function no tag can state."""
    if not pipeline.is_for_display or cicp_tags(pipeline).transfer != UNSPECIFIED:
        return []
    return [
        f'No standard tag describes the gamma of "{output_space_name(pipeline)}", so players will '
        "show the output with the wrong contrast. Set its colour space by hand in your host."
    ]


def _tag_for_name(name: str, tags_by_word: Mapping[str, int], default: int) -> int:
    for word, tag in tags_by_word.items():
        if word in name:
            return tag
    return default


def png_attributes(tags: CicpTags, full_range: bool = True) -> dict[str, object]:
    """Return the OpenImageIO attributes that tag a PNG.

    Besides the cICP chunk, Rec.709 pictures get the older chunks that more viewers know. A viewer
    that knows neither assumes sRGB.
    """
    cicp = (tags.primaries, tags.transfer, _RGB_MATRIX, int(full_range))
    attributes: dict[str, object] = {"CICP": ("int[4]", cicp)}
    if tags.primaries == BT709 and tags.transfer == BT709:
        attributes["oiio:ColorSpace"] = "g24_rec709_display"
    elif tags.primaries == BT709 and tags.transfer == _SRGB:
        attributes["oiio:ColorSpace"] = "srgb_rec709_display"
    return attributes


def encode_sheet(path: Path, pixels: np.ndarray) -> bytes:
    """Encode a preview sheet of (height, width, 3) Rec.1886 pixels, in the format of `path`."""
    suffix = path.suffix.lower()
    attributes = png_attributes(_REC1886_TAGS) if suffix == ".png" else {}
    attributes["ImageDescription"] = CONVERTED + SHEET
    return images.encode_image(suffix, pixels, attributes)
