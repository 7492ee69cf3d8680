"""Draw the chart, and read its patches back from an image."""

from pathlib import Path

import numpy as np
import OpenImageIO as oiio

from .. import files, images
from ..errors import NLogError, prefix_errors
from ..science import curve
from ..science.curve import Floats
from . import layout

DEFAULT_WIDTH = 1920
WIDTH_RANGE = (320, 8192)
_EXTENSIONS = (".tif", ".tiff", ".png", ".dpx")
_SMALLEST = (64, 36)


def draw(width: int = DEFAULT_WIDTH) -> Floats:
    """(height, width, 3) N-Log signal, every pixel on a 10-bit code."""
    unit = width / layout.WIDTH
    height = 2 * round(unit * layout.HEIGHT / 2)
    ink = oiio.ImageBuf(oiio.ImageSpec(width, height, 1, "float"))

    def write(x: float, y: float, text: str, align: str) -> None:
        place = (round(x * unit), round(y * unit))
        size = round(0.28 * unit)
        if not oiio.ImageBufAlgo.render_text(ink, *place, text, size, "DroidSans", alignx=align):
            raise NLogError(f"OpenImageIO cannot draw the chart's labels: {ink.geterror()}")

    for heading in layout.HEADINGS:
        write(*heading, "left")
    for patch in layout.patches():
        if patch.label:
            write(patch.x + layout.SIDE / 2, patch.y + layout.SIDE + 0.33, patch.label, "center")
    lettering = ink.get_pixels(oiio.FLOAT) * (layout.TEXT_CODE - layout.BACKGROUND_CODE)
    codes = np.repeat(np.rint(layout.BACKGROUND_CODE + lettering), 3, axis=2)
    for patch in layout.patches():
        rows, columns = (
            slice(round(start * unit), round((start + layout.SIDE) * unit))
            for start in (patch.y, patch.x)
        )
        codes[rows, columns] = patch.codes
    return codes / curve.CODE_MAX


def render_chart(path: files.StrPath, width: int = DEFAULT_WIDTH) -> bytes:
    """The bytes of a 16-bit TIFF or PNG, or a 10-bit DPX, as `path`'s extension says."""
    suffix = Path(path).suffix.lower()
    if suffix not in _EXTENSIONS:
        raise NLogError(f"{path}: end the name in one of {', '.join(_EXTENSIONS)}")
    if not WIDTH_RANGE[0] <= width <= WIDTH_RANGE[1] or width % 2:
        raise NLogError(
            f"{path}: the width must be even, from {WIDTH_RANGE[0]} to {WIDTH_RANGE[1]}"
        )
    pixels = np.rint(draw(width) * 65535).astype(np.uint16)
    # The date is fixed, so that the same chart is the same bytes.
    attributes: dict[str, object] = {"DateTime": "2018:01:01 00:00:00"}
    if suffix == ".dpx":
        attributes["oiio:BitsPerSample"] = 10
    with prefix_errors(path):
        return images.encode_image(suffix, pixels, attributes)


def read_image(path: files.StrPath) -> Floats:
    """The RGB of the image's whole frame, as it is stored."""
    with images.open_image(path, "neither an image nor a LUT that can be read") as source:
        spec = source.spec()
        if spec.nchannels < 3:
            raise NLogError(f"{path}: not an RGB image")
        if spec.full_width < _SMALLEST[0] or spec.full_height < _SMALLEST[1]:
            raise NLogError(f"{path}: not the chart, or too small to read (under 64 by 36)")
        return images.read_pixels(source, path)


def patch_values(pixels: Floats) -> Floats:
    """(patches, 3): the median of each patch's middle, for a chart that fills the image."""
    height, width = pixels.shape[:2]

    def middle(start: float, scale: float) -> slice:
        first = round((start + 0.35 * layout.SIDE) * scale)
        return slice(first, max(first + 1, round((start + 0.65 * layout.SIDE) * scale)))

    across, down = width / layout.WIDTH, height / layout.HEIGHT
    areas = (pixels[middle(patch.y, down), middle(patch.x, across)] for patch in layout.patches())
    finite = (np.nan_to_num(area.astype(np.float64), posinf=1e30, neginf=-1e30) for area in areas)
    return np.array([np.median(area, axis=(0, 1)) for area in finite])


def framings(pixels: Floats) -> list[Floats]:
    """The image itself and, if it is not 16:9, its middle: hosts stretch or add bars."""
    height, width = pixels.shape[:2]
    unit = min(width / layout.WIDTH, height / layout.HEIGHT)
    left, top = round((width - unit * layout.WIDTH) / 2), round((height - unit * layout.HEIGHT) / 2)
    if left == top == 0:
        return [pixels]
    return [pixels, pixels[top : height - top, left : width - left]]
