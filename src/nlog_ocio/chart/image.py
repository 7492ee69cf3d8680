"""Draw the test chart, and read its patches back from an image."""

from pathlib import Path

import numpy as np
import OpenImageIO as oiio

from .. import files, images
from ..errors import NLogError, prefix_errors
from ..science import curve
from ..science.curve import Floats
from . import layout

DEFAULT_WIDTH = 1920
MIN_WIDTH = 320
MAX_WIDTH = 8192

_EXTENSIONS = (".tif", ".tiff", ".png", ".dpx")
# The date is fixed so that the same chart always has the same bytes.
_FILE_DATE = "2018:01:01 00:00:00"
# These two are in the units of the layout's grid.
_FONT_SIZE = 0.28
_LABEL_DROP = 0.33

_MIN_READABLE_WIDTH = 64
_MIN_READABLE_HEIGHT = 36
# Only the middle of a patch is measured, between these fractions of its side.
_MEASURED_START = 0.35
_MEASURED_END = 0.65
_STAND_IN_FOR_INFINITY = 1e30
# A patch's order of brightness among all patches is less stable than among the greys, because a
# wrong matrix reorders the colours. So that correlation is allowed to be this much lower.
_COLOUR_ORDER_ALLOWANCE = 0.15


def _draw_text(width: int, height: int) -> Floats:
    """Return the coverage of the headings and labels, from 0 to 1, as (height, width, 1)."""
    pixels_per_unit = width / layout.WIDTH
    font_size = round(_FONT_SIZE * pixels_per_unit)
    canvas = oiio.ImageBuf(oiio.ImageSpec(width, height, 1, "float"))

    def write(x: float, y: float, text: str, alignment: str) -> None:
        column = round(x * pixels_per_unit)
        row = round(y * pixels_per_unit)
        succeeded = oiio.ImageBufAlgo.render_text(
            canvas, column, row, text, font_size, "DroidSans", alignx=alignment
        )
        if not succeeded:
            raise NLogError(
                f"OpenImageIO could not draw the test chart's labels ({canvas.geterror()}). Use "
                "the ready-made luts/nlog_chart.png instead."
            )

    for heading in layout.HEADINGS:
        write(heading.x, heading.y, heading.text, "left")
    for patch in layout.patches():
        if patch.label:
            centre = patch.x + layout.PATCH_SIDE / 2
            write(centre, patch.y + layout.PATCH_SIDE + _LABEL_DROP, patch.label, "center")
    return canvas.get_pixels(oiio.FLOAT)


def draw(width: int = DEFAULT_WIDTH) -> Floats:
    """Return the chart as N-Log signal of shape (height, width, 3), on whole 10-bit code values."""
    pixels_per_unit = width / layout.WIDTH
    height = 2 * round(pixels_per_unit * layout.HEIGHT / 2)

    def patch_span(start: float) -> slice:
        end = start + layout.PATCH_SIDE
        return slice(round(start * pixels_per_unit), round(end * pixels_per_unit))

    text = _draw_text(width, height) * (layout.TEXT_CODE - layout.BACKGROUND_CODE)
    codes = np.repeat(np.rint(layout.BACKGROUND_CODE + text), 3, axis=2)
    for patch in layout.patches():
        codes[patch_span(patch.y), patch_span(patch.x)] = patch.codes
    return codes / curve.CODE_MAX


def render_chart(path: files.StrPath, width: int = DEFAULT_WIDTH) -> bytes:
    """Return the chart as a 16-bit TIFF or PNG file, or a 10-bit DPX, by `path`'s extension."""
    extension = Path(path).suffix.lower()
    if extension not in _EXTENSIONS:
        raise NLogError(
            f"{path}: The test chart cannot be written in this format. End the name in .tif, "
            ".tiff, .png or .dpx."
        )
    if not MIN_WIDTH <= width <= MAX_WIDTH or width % 2:
        raise NLogError(
            f"{path}: The test chart cannot be {width} pixels wide. Give --width an even number "
            f"from {MIN_WIDTH} to {MAX_WIDTH}."
        )

    pixels = np.rint(draw(width) * np.iinfo(np.uint16).max).astype(np.uint16)
    attributes: dict[str, object] = {"DateTime": _FILE_DATE}
    if extension == ".dpx":
        attributes["oiio:BitsPerSample"] = 10
    with prefix_errors(path):
        return images.encode_image(extension, pixels, attributes)


def read_image(path: files.StrPath) -> Floats:
    """Return an image's RGB values as they are stored, of shape (height, width, 3).

    Raises NLogError if it is unreadable, has fewer than three channels, or is under 64 by 36
    pixels.
    """
    with images.open_image(
        path,
        "This file is neither an image nor a LUT that can be read. Export the test chart as an "
        "EXR, or give a LUT such as a .cube file.",
    ) as source:
        spec = source.spec()
        if spec.nchannels < 3:
            raise NLogError(
                f"{path}: This image has no colour channels. Export the test chart as RGB."
            )
        if spec.full_width < _MIN_READABLE_WIDTH or spec.full_height < _MIN_READABLE_HEIGHT:
            raise NLogError(
                f"{path}: This image is not the test chart, or is too small to measure. Export "
                f"the chart at {_MIN_READABLE_WIDTH} by {_MIN_READABLE_HEIGHT} pixels or more."
            )
        return images.read_pixels(source, path)


def _measured_span(patch_start: float, pixels_per_unit: float) -> slice:
    """Return the pixels in the middle of a patch along one axis. There is always at least one."""
    start = round((patch_start + _MEASURED_START * layout.PATCH_SIDE) * pixels_per_unit)
    end = round((patch_start + _MEASURED_END * layout.PATCH_SIDE) * pixels_per_unit)
    return slice(start, max(start + 1, end))


def patch_values(pixels: Floats) -> Floats:
    """Return each patch's median, of shape (patches, 3), from an image that the chart fills.

    Only the middle of each patch is measured. NaN counts as 0, and infinity as 1e30 with its sign.
    """
    height, width = pixels.shape[:2]
    medians = []
    for patch in layout.patches():
        rows = _measured_span(patch.y, height / layout.HEIGHT)
        columns = _measured_span(patch.x, width / layout.WIDTH)
        area = pixels[rows, columns].astype(np.float64)
        area = np.nan_to_num(area, posinf=_STAND_IN_FOR_INFINITY, neginf=-_STAND_IN_FOR_INFINITY)
        medians.append(np.median(area, axis=(0, 1)))
    return np.array(medians)


def _possible_framings(pixels: Floats) -> list[Floats]:
    """Return the parts of an image that the chart might fill.

    In an image that is not 16:9, the host may have stretched the chart or added bars to it.
    """
    height, width = pixels.shape[:2]
    pixels_per_unit = min(width / layout.WIDTH, height / layout.HEIGHT)
    side_bar = round((width - pixels_per_unit * layout.WIDTH) / 2)
    top_bar = round((height - pixels_per_unit * layout.HEIGHT) / 2)
    if side_bar == 0 and top_bar == 0:
        return [pixels]
    return [pixels, pixels[top_bar : height - top_bar, side_bar : width - side_bar]]


def _rank_correlation(expected: Floats, measured: Floats) -> float:
    """Return Spearman's correlation, from -1 to 1, or 0 if all measured values are equal."""
    from scipy.stats import rankdata

    if np.ptp(measured) == 0:
        return 0.0
    return float(np.corrcoef(rankdata(expected), rankdata(measured))[0, 1])


def chart_likeness(measured: Floats) -> float:
    """Return how well patch values keep the chart's order of brightness. The best score is 1.

    The score is the lower of two rank correlations: that of the greys, and that of every channel of
    every patch plus `_COLOUR_ORDER_ALLOWANCE`. `measured` has the shape (patches, 3).
    """
    signal = layout.signals()
    neutral = layout.is_neutral(signal)
    on_greys = _rank_correlation(signal[neutral, 1], measured[neutral].mean(axis=1))
    on_all_patches = _rank_correlation(signal.ravel(), measured.ravel())
    return min(on_greys, on_all_patches + _COLOUR_ORDER_ALLOWANCE)


def measure_patches(pixels: Floats) -> Floats:
    """Return the patch values, of shape (patches, 3), in the framing most like the chart."""
    candidates = [patch_values(framing) for framing in _possible_framings(pixels)]
    return max(candidates, key=chart_likeness)
