"""Lay out labelled pictures on one sheet, under a title and any warnings."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import OpenImageIO as oiio

from ...config import false_colour
from ...errors import NLogError, printable
from ...science.curve import Floats

# Sizes are in pixels.
PANEL_SIDE = 720  # The longer side of a panel's picture.
MIN_PANEL_WIDTH = 400

_GAP = 16
_TITLE_HEIGHT = 44
_WARNING_LINE_HEIGHT = 24
_LABEL_HEIGHT = 34
_CAPTION_HEIGHT = 22
_LEGEND_HEIGHT = 44
_WARNING_LETTER_WIDTH = 8
SMALL_FONT_SIZE = 13
_WARNING_FONT_SIZE = 15
_LABEL_FONT_SIZE = 16
_TITLE_FONT_SIZE = 20

# Greys are display signal, from 0 to 1.
TEXT_GREY = 0.88
FAINT_TEXT_GREY = 0.6
_WARNING_GREY = 1.0
_BACKGROUND_GREY = 0.11

_MAX_LANDSCAPE_COLUMNS = 3
_MAX_PORTRAIT_COLUMNS = 5
_EXTENSIONS = (".png", ".jpg", ".jpeg", ".tif", ".tiff")


@dataclass(frozen=True)
class Panel:
    """One picture on a sheet.

    Attributes:
        label: The text above it.
        pixels: Its (height, width, 3) display signal.
        legend: Whether the false colour legend goes under it.
        caption: The small text under it.
    """

    label: str
    pixels: Floats
    legend: bool = False
    caption: str = ""


def require_format(path: Path) -> None:
    """Raise NLogError unless a sheet can be written in the format of this path's extension."""
    if path.suffix.lower() not in _EXTENSIONS:
        raise NLogError(
            f"{path}: A sheet cannot be written in this format. "
            f"End the name with one of {', '.join(_EXTENSIONS)}."
        )


def draw_text(
    canvas: Floats, x: int, y: int, text: str, size: int, grey: float, align: str = "left"
) -> None:
    """Draw text on a (height, width, 3) canvas, with its baseline at row `y`.

    `align` says which part of the text lies at column `x`: "left", "center" or "right". Whatever
    does not fit on the canvas is cut off.

    The canvas is changed in place. `size` is the font size in pixels, and `grey` is from 0 to 1.
    """
    if not text:
        return
    mask = oiio.ImageBuf(oiio.ImageSpec(canvas.shape[1], 2 * size, 1, "float"))
    oiio.ImageBufAlgo.render_text(mask, x, size, printable(text), size, "DroidSans", alignx=align)
    rows = canvas[max(y - size, 0) : y + size]
    rows_above_canvas = max(size - y, 0)
    coverage = mask.get_pixels(oiio.FLOAT)[rows_above_canvas : rows_above_canvas + len(rows)]
    rows += (grey - rows) * coverage


def _legend(width: int) -> Floats:
    """Draw the false colour bands in order, each labelled with its stops from 18% grey."""
    strip = np.full((_LEGEND_HEIGHT, width, 3), _BACKGROUND_GREY, dtype=np.float32)
    edges = np.linspace(0, width, len(false_colour.LABELS) + 1).astype(int).tolist()
    for index, label in enumerate(false_colour.LABELS):
        left, right = edges[index : index + 2]
        strip[6:20, left : right - 2] = false_colour.PALETTE[index]
        draw_text(strip, (left + right) // 2, 37, label, SMALL_FONT_SIZE, TEXT_GREY, "center")
    return strip


def _column_count(panel_count: int, is_landscape: bool) -> int:
    """Return the fewest columns that need no more rows than the widest layout does."""
    max_columns = _MAX_LANDSCAPE_COLUMNS if is_landscape else _MAX_PORTRAIT_COLUMNS
    rows = math.ceil(panel_count / max_columns)
    return math.ceil(panel_count / rows)


def _draw_panel(cell: Floats, panel: Panel) -> None:
    """Draw a panel with its label, caption and legend on its part of the sheet."""
    height, width = panel.pixels.shape[:2]
    bottom = _LABEL_HEIGHT + height
    draw_text(cell, 0, _LABEL_HEIGHT - 9, panel.label, _LABEL_FONT_SIZE, TEXT_GREY)
    cell[_LABEL_HEIGHT:bottom, :width] = np.nan_to_num(panel.pixels)
    draw_text(cell, 0, bottom + 17, panel.caption, SMALL_FONT_SIZE, FAINT_TEXT_GREY)
    if panel.legend:
        cell[bottom : bottom + _LEGEND_HEIGHT] = _legend(cell.shape[1])


def _heading(title: str, warnings: Sequence[str], width: int) -> Floats:
    """Draw the top of the sheet: the title, and under it the warnings."""
    lines = []
    for warning in warnings:
        lines += textwrap.wrap(f"Warning: {warning}", (width - _GAP) // _WARNING_LETTER_WIDTH)
    height = _TITLE_HEIGHT + _WARNING_LINE_HEIGHT * len(lines)
    heading = np.full((height, width, 3), _BACKGROUND_GREY, dtype=np.float32)
    draw_text(heading, _GAP, 32, title, _TITLE_FONT_SIZE, TEXT_GREY)
    for index, line in enumerate(lines):
        baseline = _TITLE_HEIGHT + 14 + _WARNING_LINE_HEIGHT * index
        draw_text(heading, _GAP, baseline, line, _WARNING_FONT_SIZE, _WARNING_GREY)
    return heading


def _row(panels: Sequence[Panel], cell_width: int, cell_height: int, width: int) -> Floats:
    """Draw one row of panels, which is taller if any of them has the legend."""
    if any(panel.legend for panel in panels):
        cell_height += _LEGEND_HEIGHT
    row = np.full((cell_height, width, 3), _BACKGROUND_GREY, dtype=np.float32)
    for column, panel in enumerate(panels):
        left = _GAP + column * (cell_width + _GAP)
        _draw_panel(row[:, left : left + cell_width], panel)
    return row


def compose(
    title: str, panels: Sequence[Panel], warnings: Sequence[str], columns: int | None = None
) -> np.ndarray:
    """Return the sheet as (height, width, 3) 8-bit RGB.

    By default, the number of columns follows from the number of panels and their shape.

    Values outside 0 to 1 are clipped, and NaN is drawn as black. Panels are not resized.
    """
    cell_width = max(MIN_PANEL_WIDTH, *(panel.pixels.shape[1] for panel in panels))
    picture_height = max(len(panel.pixels) for panel in panels)
    cell_height = _LABEL_HEIGHT + picture_height
    if any(panel.caption for panel in panels):
        cell_height += _CAPTION_HEIGHT
    columns = columns or _column_count(len(panels), is_landscape=cell_width > picture_height)
    width = columns * (cell_width + _GAP) + _GAP

    strips = [_heading(title, warnings, width)]
    for start in range(0, len(panels), columns):
        strips.append(_row(panels[start : start + columns], cell_width, cell_height, width))
    strips.append(np.full((_GAP, width, 3), _BACKGROUND_GREY, dtype=np.float32))
    return np.vstack([np.rint(strip.clip(0, 1) * 255).astype(np.uint8) for strip in strips])
