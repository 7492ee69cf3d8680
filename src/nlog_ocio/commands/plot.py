"""`nlog-ocio plot`: draw the curve, the gamut, a LUT's response and the manual's other figures."""

import importlib.util
import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .. import files, transforms
from ..errors import NLogError
from ..lut.read import read_lut
from ..lut.table import plain_text
from ..picture_control.container import read_picture_control
from ..picture_control.tone_curve import WHITE
from .picture_controls import require_curve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURES = ("curve", "gamut", "cones", "chart", "sample", "false-colour")
_FORMATS = (".png", ".svg", ".pdf")
_PICTURE_CONTROL_EXTENSIONS = (".ncp", ".np2", ".np3")


def _check_can_draw(out: Path) -> None:
    """Raise `NLogError` if matplotlib is missing, or if `out` is not .png, .svg or .pdf."""
    if importlib.util.find_spec("matplotlib") is None:
        raise NLogError(
            f"{out}: Drawing needs matplotlib, which is not installed. "
            "Install it with `python -m pip install matplotlib`."
        )
    if out.suffix.lower() not in _FORMATS:
        raise NLogError(
            f"{out}: A figure cannot be saved in this format. "
            f"End the name in one of {', '.join(_FORMATS)}."
        )


def _encode(figure: "Figure", out: Path) -> bytes:
    """Return a figure in the format of `out`'s extension, with our marker in its metadata."""
    image_format = out.suffix.lower().removeprefix(".")
    marker_key = "Software" if image_format == "png" else "Creator"
    buffer = io.BytesIO()
    figure.savefig(buffer, format=image_format, metadata={marker_key: files.MARKER})
    return buffer.getvalue()


def _write_figures(names_by_path: Mapping[Path, str], force: bool) -> None:
    for path in names_by_path:
        _check_can_draw(path)
    from .. import figures

    contents = {}
    for path, name in names_by_path.items():
        contents[path] = _encode(figures.BY_NAME[name](), path)
    files.write_all(contents, force)


def _read_as_function(path: files.StrPath) -> transforms.ColourFunction:
    """Return a LUT, a CDL or a Picture Control's custom curve as a function of RGB signal.

    The extension tells them apart. A Picture Control with no custom curve raises `NLogError`.
    """
    if Path(path).suffix.lower() in _PICTURE_CONTROL_EXTENSIONS:
        table = require_curve(read_picture_control(path), path).table
        return transforms.as_function(transforms.lut(np.divide(table, WHITE)))
    with transforms.ocio_errors_as_messages(path):
        return transforms.as_function(read_lut(path))


def plot(figure: str, out: files.StrPath, *, force: bool = False) -> None:
    """Draw one of the manual's figures into a file.

    Args:
        figure: "curve" (N-Log beside other log curves), "gamut", "cones" (the SG68 cone model),
            "chart" (the test chart), "sample" (the sample scene) or "false-colour" (its legend).
        out: The file to write: .png, .svg or .pdf.
        force: Whether to overwrite a file that nlog-ocio did not generate.

    Raises:
        NLogError: matplotlib is not installed, the figure or the format is unknown, or the file
            cannot or may not be written.
    """
    if figure not in FIGURES:
        raise NLogError(f'There is no figure "{figure}". Choose from {", ".join(FIGURES)}.')
    _write_figures({Path(out): figure}, force)


def plot_response(source: files.StrPath, out: files.StrPath, *, force: bool = False) -> None:
    """Draw a graph of what a LUT or a Picture Control does to greys from 0 to 1.

    Args:
        source: A LUT, a CDL, or a Picture Control that has a custom curve.
        out: The file to write: .png, .svg or .pdf.
        force: Whether to overwrite a file that nlog-ocio did not generate.

    Raises:
        NLogError: matplotlib is not installed, `source` is unreadable, the format is unknown, or
            the file cannot or may not be written.
    """
    path = Path(out)
    _check_can_draw(path)
    from .. import figures

    figure = figures.response(_read_as_function(source), plain_text(Path(source).name))
    files.write_all({path: _encode(figure, path)}, force)


def plot_all(folder: files.StrPath, *, force: bool = False) -> list[Path]:
    """Draw every figure that `plot` knows, each as a PNG named after it.

    Args:
        folder: The folder to write into. It is created if necessary.
        force: Whether to overwrite files that nlog-ocio did not generate.

    Returns:
        The paths of the PNG files.

    Raises:
        NLogError: matplotlib is not installed, or a file cannot or may not be written.
    """
    names_by_path = {Path(folder, f"{name}.png"): name for name in FIGURES}
    _write_figures(names_by_path, force)
    return list(names_by_path)
