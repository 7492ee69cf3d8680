"""`nlog-ocio picture-control export`, `import` and `make`. `show` uses `read_picture_control`."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..baking.render import mixes_channels
from ..errors import NLogError, prefix_errors
from ..lut.formats import format_for_path
from ..lut.read import read_lut, warnings_about
from ..lut.table import LutHeader, LutTable, plain_text
from ..picture_control import container, presets
from ..picture_control.base_curve import NEUTRAL, read_base_curve
from ..picture_control.container import PictureControl, read_picture_control
from ..picture_control.tone_curve import INPUTS, WHITE, ToneCurve
from ..science.curve import Floats

# Greys count as tinted when their channels differ by more than one 8-bit code value.
_MAX_UNTINTED_SPREAD = 1 / 255


@dataclass(frozen=True)
class Converted:
    """The result of exporting, importing or making a Picture Control.

    Attributes:
        control: The `PictureControl` that was read or written.
        notes: Sentences that say what the conversion had to leave out or change.
    """

    control: PictureControl
    notes: tuple[str, ...] = ()


def write_picture_control(
    control: PictureControl, out: files.StrPath, *, force: bool = False
) -> None:
    """Save a Picture Control. One that was read from a file is written back byte for byte.

    Args:
        control: The `PictureControl` to save.
        out: The file to write. Its extension must be `control.format`, such as .NCP.
        force: Whether to overwrite a file that nlog-ocio did not generate.

    Raises:
        NLogError: The extension is wrong, or the file cannot or may not be written.
    """
    if Path(out).suffix.upper() != f".{control.format}":
        raise NLogError(
            f"{out}: This Picture Control is in the {control.format} format. "
            f"End the name in .{control.format}."
        )
    files.write_all({Path(out): control.to_bytes()}, force, container.is_ours)


def require_curve(control: PictureControl, path: files.StrPath) -> ToneCurve:
    """Return a Picture Control's custom curve, or raise an `NLogError` about `path`."""
    if control.curve is None:
        raise NLogError(
            f"{path}: This Picture Control has no custom curve, only settings on its "
            f"{control.base} base. Use `nlog-ocio picture-control show` to see them."
        )
    return control.curve


def export_picture_control(
    path: files.StrPath, out: files.StrPath, *, force: bool = False
) -> Converted:
    """Write a Picture Control's custom curve as a 1D LUT of 257 entries.

    The LUT applies to a picture that the base has already rendered, in full range. It leaves out
    the base's own rendering, the colour settings and the sharpening.

    Args:
        path: The .NCP, .NP2 or .NP3 file to read.
        out: The LUT to write: .cube, .spi1d, .csp or .clf.
        force: Whether to overwrite a file that nlog-ocio did not generate.

    Returns:
        An object with `control`, the `PictureControl` that was read, and `notes`, a tuple of
        sentences that say what was left out.

    Raises:
        NLogError: The Picture Control is unreadable or has no custom curve, the format cannot hold
            a 1D LUT, or the file cannot or may not be written.
    """
    control = read_picture_control(path)
    lut_format = format_for_path(out)
    if not lut_format.curves:
        raise NLogError(
            f"{out}: A {lut_format.extension} file cannot hold a 1D LUT. "
            "End the name in .cube, .spi1d or .clf."
        )
    table = LutTable(transforms.greys(require_curve(control, path).table) / WHITE)
    left_out = (
        f"The LUT leaves out the rendering of the {control.base} base, the colour settings and "
        "the sharpening. It matches the camera only on greys."
    )
    header = LutHeader(
        f"Picture Control {control.name}",
        "the base's gamma-encoded picture, full range",
        "the same after the curve",
        (left_out,),
    )
    files.write_all({Path(out): lut_format.write(table, header)}, force)
    return Converted(control, (left_out,))


def _table_from_lut(lut: files.StrPath) -> tuple[Floats, list[str]]:
    """Return what a LUT does to greys as a Picture Control's table, and notes on what is lost.

    The table is (257,) whole numbers, clipped to the range from 0 to `WHITE`. Each is the mean of
    the three output channels. A LUT that gives NaN or infinity on greys raises `NLogError`.
    """
    steps = read_lut(lut)
    with transforms.ocio_errors_as_messages(lut):
        apply = transforms.as_function(steps)
    outputs = apply(transforms.greys(INPUTS)).astype(np.float64)
    if not np.isfinite(outputs).all():
        raise NLogError(f"{lut}: The LUT gives NaN or infinite values on greys. Export it again.")
    table = np.rint(outputs.mean(axis=1) * WHITE)

    notes = warnings_about(lut)
    if any(isinstance(step, ocio.Lut3DTransform) for step in steps) or mixes_channels(apply):
        notes.append(
            f"{lut}: This LUT changes colours, but a Picture Control holds only a tone curve. "
            "Only the LUT's grey axis is kept. Apply the LUT in the edit to get its colours."
        )
    if np.ptp(outputs, axis=1).max() > _MAX_UNTINTED_SPREAD:
        notes.append(
            f"{lut}: This LUT tints greys, but a Picture Control has one curve for all channels. "
            "The mean of the three is used. Set the tint with the camera's white balance."
        )
    if table.min() < 0 or table.max() > WHITE:
        notes.append(
            f"{lut}: This LUT gives values below 0 or above 1, which were clipped. "
            "To avoid that, use a LUT whose output is a finished picture or log footage."
        )
    return np.clip(table, 0, WHITE), notes


def _menu_name_for(lut: files.StrPath) -> str:
    """Return as much of a LUT's file stem as a camera's menu can show, or else "Custom"."""
    name = re.sub(f"[^{container.NAME_CHARACTERS}]", "", plain_text(Path(lut).stem))
    return name.strip()[: container.MAX_NAME] or "Custom"


def import_picture_control(
    lut: files.StrPath,
    out: files.StrPath,
    *,
    name: str | None = None,
    base: str = "neutral",
    force: bool = False,
) -> Converted:
    """Write what a LUT does to greys as a Picture Control that a camera can load.

    Args:
        lut: The LUT or CDL to read. Of a 3D LUT, only the grey axis is kept.
        out: The .NCP file to write. A camera looks for PICCON01.NCP, PICCON02.NCP and so on.
        name: The name in the camera's menu, of up to 19 characters. The default is the LUT's.
        base: "neutral", "standard", "vivid", "portrait", "landscape" or "monochrome".
        force: Whether to overwrite a file that nlog-ocio did not generate.

    Returns:
        An object with `control`, the `PictureControl` that was written, and `notes`, a tuple of
        warnings about colours that were lost or values that were clipped.

    Raises:
        NLogError: The LUT is unreadable, the name or base is not allowed, or the file cannot or may
            not be written.
    """
    table, notes = _table_from_lut(lut)
    if name is None:
        name = _menu_name_for(lut)
    with prefix_errors(out):
        control = container.new_ncp(name, base, ToneCurve.from_table(table))
    write_picture_control(control, out, force=force)
    return Converted(control, tuple(notes))


def make_picture_control(
    preset: str,
    out: files.StrPath,
    *,
    stops: float | None = None,
    base_curve: files.StrPath | None = None,
    name: str | None = None,
    force: bool = False,
) -> Converted:
    """Write a ready-made Picture Control, on the Neutral base.

    Args:
        preset: "linear", "raw-linear", "isoless", "invert", "clipping" or "n-log".
        out: The .NCP file to write. A camera looks for PICCON01.NCP, PICCON02.NCP and so on.
        stops: How many stops the "isoless" preset brightens the picture. The default is 5.
        base_curve: A CSV file of the Neutral base's tone curve, with two columns of linear values
            from 0 to 1: input and output. The default is our own approximation.
        name: The name in the camera's menu, of up to 19 characters. The default is the preset's.
        force: Whether to overwrite a file that nlog-ocio did not generate.

    Returns:
        An object with `control`, the `PictureControl` that was written, and `notes`, which is an
        empty tuple.

    Raises:
        NLogError: The preset is unknown, an argument does not suit it, the CSV file is unreadable,
            or the file cannot or may not be written.
    """
    base = NEUTRAL if base_curve is None else read_base_curve(base_curve)
    with prefix_errors(out):
        control = presets.make_preset(preset, stops, base, name)
    write_picture_control(control, out, force=force)
    return Converted(control)
