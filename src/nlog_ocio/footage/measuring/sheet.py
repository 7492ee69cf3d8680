"""Draw labelled panels, the false-colour legend and a waveform on one sheet."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import OpenImageIO as oiio

from ...config import false_colour
from ...errors import NLogError, printable
from ...science import curve
from ...science.curve import Floats

PANEL = 720  # The longer side of a picture.
CONTACT, CONTACTS, CONTACT_COLUMNS = (400, 225), 24, 4  # A contact's box, and how many to a page.
_EXTENSIONS = (".png", ".jpg", ".jpeg", ".tif", ".tiff")
_GAP, _LABEL, _LEGEND, _CAPTION = 16, 34, 44, 22
_NARROWEST, _LOWEST = 400, 300
_GROUND, _INK, _FAINT = 0.11, 0.88, 0.6


@dataclass(frozen=True)
class Panel:
    label: str
    pixels: Floats  # (height, width, 3) for a display.
    legend: bool = False
    caption: str = ""


def require_format(path: Path) -> None:
    if path.suffix.lower() not in _EXTENSIONS:
        raise NLogError(f"{path}: end the name in one of {', '.join(_EXTENSIONS)}")


def write(canvas: Floats, x: int, y: int, text: str, size: int, ink: float, align: str) -> None:
    """Text with its baseline at `y`. What does not fit the canvas is cut off."""
    if not text:
        return
    mask = oiio.ImageBuf(oiio.ImageSpec(canvas.shape[1], 2 * size, 1, "float"))
    oiio.ImageBufAlgo.render_text(mask, x, size, printable(text), size, "DroidSans", alignx=align)
    rows = canvas[max(y - size, 0) : y + size]
    rows += (ink - rows) * mask.get_pixels(oiio.FLOAT)[max(size - y, 0) :][: len(rows)]


def _legend(width: int) -> Floats:
    """The bands in order, each with its stops from grey."""
    strip = np.full((_LEGEND, width, 3), _GROUND, dtype=np.float32)
    labels = false_colour.LABELS
    edges = np.linspace(0, width, len(labels) + 1).astype(int).tolist()
    for rgb, label, left, right in zip(
        false_colour.PALETTE, labels, edges, edges[1:], strict=False
    ):
        strip[6:20, left : right - 2] = rgb
        write(strip, (left + right) // 2, 37, label, 13, _INK, "center")
    return strip


def waveform(luminance: Floats, size: tuple[int, int]) -> Floats:
    """Each column's scene luminance, spaced as N-Log spaces it, with a line at every stop."""
    width, height, margin = max(size[0], _NARROWEST), max(size[1], _LOWEST), 44
    low, high = 0.08, max(1.02, float(np.percentile(curve.encode(luminance), 99.99)))

    def row_of(linear: Floats) -> np.ndarray:
        place = (high - curve.encode(linear)) / (high - low) * (height - 1)
        return np.rint(place).clip(0, height - 1).astype(int)

    columns = min(width - margin, luminance.shape[1])
    across = np.arange(luminance.shape[1]) * columns // luminance.shape[1]
    cells = (row_of(luminance) * columns + across).ravel()
    counts = np.bincount(cells, minlength=height * columns).reshape(height, columns)
    density = counts / np.bincount(across) * height / len(luminance)
    trace = (1 - np.exp(-0.35 * density))[
        :, np.arange(width - margin) * columns // (width - margin)
    ]
    canvas = np.full((height, width, 3), 0.04, dtype=np.float32)
    top = int(np.log2(curve.decode(high) / curve.GREY))
    marks = {f"{n:+d}": curve.GREY * 2.0**n for n in (-4, *range(-2, top + 1)) if n}
    for label, linear in (marks | {"grey": curve.GREY, "black": 0.0}).items():
        row = int(row_of(np.array(linear)))
        canvas[row, margin:] = 0.5 if label == "grey" else 0.22
        write(canvas, margin - 6, row + 4, label, 13, _INK if label == "grey" else _FAINT, "right")
    canvas[:, margin:] += (1 - canvas[:, margin:]) * trace[..., None] ** 0.7 * [0.75, 0.95, 0.8]
    return canvas


def compose(
    title: str, panels: Sequence[Panel], notes: Sequence[str], columns: int = 0
) -> np.ndarray:
    """8-bit RGB."""
    width = max(_NARROWEST, *(panel.pixels.shape[1] for panel in panels))
    height = max(len(panel.pixels) for panel in panels)
    if not columns:
        columns = min(len(panels), 3 if width > height else 5)
        columns = -(-len(panels) // -(-len(panels) // columns))  # As few as give the same rows.
    height += _CAPTION * any(panel.caption for panel in panels)
    rows = [panels[start : start + columns] for start in range(0, len(panels), columns)]
    heights = [_LABEL + height + _LEGEND * any(panel.legend for panel in row) for row in rows]
    letters = columns * (width + _GAP) // 8
    lines = [line for note in notes for line in textwrap.wrap(f"Warning: {note}", letters)]
    top = 44 + 24 * len(lines)
    shape = (top + sum(heights) + _GAP, columns * (width + _GAP) + _GAP, 3)
    sheet = np.full(shape, _GROUND, dtype=np.float32)
    write(sheet, _GAP, 32, title, 20, _INK, "left")
    for line, note in enumerate(lines):
        write(sheet, _GAP, 58 + 24 * line, note, 15, 1.0, "left")
    for row, row_height in zip(rows, heights, strict=True):
        for column, panel in enumerate(row):
            left = _GAP + column * (width + _GAP)
            cell = sheet[top : top + row_height, left : left + width]
            write(cell, 0, _LABEL - 9, panel.label, 16, _INK, "left")
            bottom = _LABEL + len(panel.pixels)
            cell[_LABEL:bottom, : panel.pixels.shape[1]] = np.nan_to_num(panel.pixels)
            write(cell, 0, bottom + 17, panel.caption, 13, _FAINT, "left")
            if panel.legend:
                cell[bottom : bottom + _LEGEND] = _legend(width)
        top += row_height
    return np.rint(sheet.clip(0, 1) * 255).astype(np.uint8)
