"""`nlog-ocio plot`: pictures of the curve, the gamut, a LUT and the cone model."""

import importlib.util
import io
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from .. import files, transforms
from ..errors import NLogError
from ..lut.read import read_lut
from ..lut.table import plain_text
from ..picture_control.container import read_picture_control
from ..picture_control.tone_curve import WHITE
from .picture_controls import curve_of

FIGURES = ("curve", "gamut", "cones", "chart", "sample", "false-colour")
_FORMATS = (".png", ".svg", ".pdf")


def _response_of(path: files.StrPath) -> transforms.ColourFunction:
    if Path(path).suffix.upper() in (".NCP", ".NP2", ".NP3"):
        table = curve_of(read_picture_control(path), path).table
        return transforms.as_function(transforms.lut(np.divide(table, WHITE)))
    with transforms.ocio_errors_as_messages(path):
        return transforms.as_function(read_lut(path))


def _write(kinds: Mapping[Path, str], source: files.StrPath | None, force: bool) -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise NLogError("plot needs matplotlib: python -m pip install matplotlib")
    from .. import figures

    drawers = {
        "curve": figures.curves,
        "gamut": figures.gamuts,
        "cones": figures.cones,
        "chart": figures.chart,
        "sample": figures.sample,
        "false-colour": figures.legend,
    }
    contents = {}
    for path, kind in kinds.items():
        if (suffix := path.suffix.lower()) not in _FORMATS:
            raise NLogError(f"{path}: end the name in one of {', '.join(_FORMATS)}")
        if source is None:
            figure = drawers[kind]()
        else:
            figure = figures.response(_response_of(source), plain_text(Path(source).name))
        buffer = io.BytesIO()
        credit = {"Software" if suffix == ".png" else "Creator": files.MARKER}
        figure.savefig(buffer, format=suffix[1:], metadata=credit)
        contents[path] = buffer.getvalue()
    files.write_all(contents, force)


def plot(figure: str, out: files.StrPath, *, force: bool = False) -> None:
    """Write one of `FIGURES` as .png, .svg or .pdf."""
    if figure not in FIGURES:
        raise NLogError(f'no figure "{figure}"; choose from {", ".join(FIGURES)}')
    _write({Path(out): figure}, None, force)


def plot_response(source: files.StrPath, out: files.StrPath, *, force: bool = False) -> None:
    """Plot what a LUT or a Picture Control does to greys."""
    _write({Path(out): "response"}, source, force)


def plot_all(folder: files.StrPath, *, force: bool = False) -> list[Path]:
    """Write every figure of the manual into `folder`."""
    kinds = {Path(folder, f"{figure}.png"): figure for figure in FIGURES}
    _write(kinds, None, force)
    return list(kinds)
