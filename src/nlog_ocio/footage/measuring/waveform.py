"""Draw a waveform of scene luminance, with a line at every stop."""

from dataclasses import dataclass

import numpy as np

from ...science import curve
from ...science.curve import Floats
from . import sheet

# Sizes are in pixels.
_MIN_HEIGHT = 300
_LABEL_MARGIN = 44

# The scale is N-Log signal. It starts under black, and grows if the picture passes its usual top.
_BOTTOM_SIGNAL = 0.08
_MIN_TOP_SIGNAL = 1.02
_TOP_PERCENTILE = 99.99

_BACKGROUND_GREY = 0.04
_STOP_LINE_GREY = 0.22
_GREY_LINE_GREY = 0.5
_TRACE_COLOUR = (0.75, 0.95, 0.8)
_TRACE_GAIN = 0.35
_TRACE_GAMMA = 0.7


@dataclass(frozen=True)
class _Scale:
    """The vertical scale: its height in pixels, and the N-Log signal at its top."""

    height: int
    top_signal: float

    def rows_of(self, luminance: Floats) -> np.ndarray:
        """Return the row at which each linear luminance is drawn."""
        from_top = (self.top_signal - curve.encode(luminance)) / (self.top_signal - _BOTTOM_SIGNAL)
        return np.rint(from_top * (self.height - 1)).clip(0, self.height - 1).astype(int)


def _trace(luminance: Floats, scale: _Scale, width: int) -> Floats:
    """Return the (height, width) brightness of the trace, from 0 to 1."""
    picture_height, picture_width = luminance.shape
    columns = min(width, picture_width)
    column_of_pixel = np.arange(picture_width) * columns // picture_width
    cells = (scale.rows_of(luminance) * columns + column_of_pixel).ravel()
    counts = np.bincount(cells, minlength=scale.height * columns).reshape(scale.height, columns)
    # The density is 1 where a column's pixels are spread evenly over the whole scale.
    density = counts / np.bincount(column_of_pixel) * scale.height / picture_height
    brightness = (1 - np.exp(-_TRACE_GAIN * density)) ** _TRACE_GAMMA
    return brightness[:, np.arange(width) * columns // width]


def _draw_line(canvas: Floats, scale: _Scale, label: str, luminance: float) -> None:
    """Draw one labelled line of the scale. The line of 18% grey is brighter than the others."""
    row = int(scale.rows_of(np.array(luminance)))
    is_grey = luminance == curve.GREY
    canvas[row, _LABEL_MARGIN:] = _GREY_LINE_GREY if is_grey else _STOP_LINE_GREY
    text_grey = sheet.TEXT_GREY if is_grey else sheet.FAINT_TEXT_GREY
    size = sheet.SMALL_FONT_SIZE
    sheet.draw_text(canvas, _LABEL_MARGIN - 6, row + 4, label, size, text_grey, "right")


def draw_waveform(luminance: Floats) -> Floats:
    """Draw the waveform of (height, width) linear luminance, with stops spaced as in N-Log.

    The result is RGB display signal, of the same size unless the picture is very small.
    """
    height = max(luminance.shape[0], _MIN_HEIGHT)
    width = max(luminance.shape[1], sheet.MIN_PANEL_WIDTH)
    brightest_signal = float(np.percentile(curve.encode(luminance), _TOP_PERCENTILE))
    scale = _Scale(height, max(_MIN_TOP_SIGNAL, brightest_signal))

    canvas = np.full((height, width, 3), _BACKGROUND_GREY, dtype=np.float32)
    top_stop = int(np.log2(curve.decode(scale.top_signal) / curve.GREY))
    # The stops crowd together in the shadows, so -3 has no line.
    for stops in (-4, -2, -1, *range(1, top_stop + 1)):
        _draw_line(canvas, scale, f"{stops:+d}", curve.GREY * 2.0**stops)
    _draw_line(canvas, scale, "grey", curve.GREY)
    _draw_line(canvas, scale, "black", 0.0)

    plot = canvas[:, _LABEL_MARGIN:]
    trace = _trace(luminance, scale, width - _LABEL_MARGIN)
    plot += (1 - plot) * trace[..., None] * _TRACE_COLOUR
    return canvas
