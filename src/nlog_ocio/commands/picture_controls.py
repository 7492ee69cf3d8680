"""`nlog-ocio picture-control`: export, import and make. `show` is `read_picture_control`."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..baking.render import mixes_channels
from ..errors import NLogError, prefix_errors
from ..lut.formats import format_for_path
from ..lut.read import read_lut
from ..lut.table import LutHeader, LutTable, plain_text
from ..picture_control import container, presets
from ..picture_control.base_curve import NEUTRAL, read_base_curve
from ..picture_control.container import PictureControl, read_picture_control
from ..picture_control.tone_curve import INPUTS, WHITE, ToneCurve


@dataclass(frozen=True)
class Converted:
    """The control that was read or written, and what the user should know about the result."""

    control: PictureControl
    notes: tuple[str, ...] = ()


def write_picture_control(
    control: PictureControl, out: files.StrPath, *, force: bool = False
) -> None:
    if Path(out).suffix.upper() != f".{control.format}":
        raise NLogError(f"{out}: the name of this control must end in .{control.format}")
    files.write_all({Path(out): control.to_bytes()}, force, container.is_ours)


def curve_of(control: PictureControl, path: files.StrPath) -> ToneCurve:
    if control.curve is None:
        raise NLogError(f"{path}: it has no custom curve, only settings on its {control.base} base")
    return control.curve


def export_picture_control(
    path: files.StrPath, out: files.StrPath, *, force: bool = False
) -> Converted:
    """Write the control's table as a 1D LUT of 257 entries."""
    control, form = read_picture_control(path), format_for_path(out)
    if not form.curves:
        raise NLogError(f"{out}: {form.extension} cannot hold a 1D LUT; use .cube, .spi1d or .clf")
    table = LutTable(transforms.greys(curve_of(control, path).table) / WHITE)
    left_out = (
        f"Left out: the rendering of the {control.base} base, the colour sliders and sharpening. "
        "The LUT matches the camera on neutrals only."
    )
    ends = "the base's gamma-encoded picture, full range", "the same after the curve"
    header = LutHeader(f"Picture Control {control.name}", *ends, (left_out,))
    files.write_all({Path(out): form.write(table, header)}, force)
    return Converted(control, (left_out,))


def import_picture_control(
    lut: files.StrPath,
    out: files.StrPath,
    *,
    name: str | None = None,
    base: str = "neutral",
    force: bool = False,
) -> Converted:
    """Write a LUT's grey axis as an NCP. The name defaults to the LUT's."""
    steps, notes = read_lut(lut), []
    with transforms.ocio_errors_as_messages(lut):
        apply = transforms.as_function(steps)
    rgb = apply(transforms.greys(INPUTS)).astype(np.float64)
    if not np.isfinite(rgb).all():
        raise NLogError(f"{lut}: it gives NaN or infinite values")
    if any(isinstance(step, ocio.Lut3DTransform) for step in steps) or mixes_channels(apply):
        notes.append("This is a 3D LUT. Only its grey axis is kept; its colours are lost.")
    if np.ptp(rgb, axis=1).max() > 1 / 255:
        notes.append("The LUT tints greys. A control has one curve, so it gets the channels' mean.")
    counts = np.rint(rgb.mean(axis=1) * WHITE)
    if counts.min() < 0 or counts.max() > WHITE:
        notes.append("The LUT leaves 0..1, and is clipped there.")
    if name is None:
        stem = re.sub(f"[^{container.NAME_CHARACTERS}]", "", plain_text(Path(lut).stem))
        name = stem.strip()[: container.MAX_NAME] or "Custom"
    curve = ToneCurve.from_table(np.clip(counts, 0, WHITE))
    with prefix_errors(out):
        control = container.new_ncp(name, base, curve)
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
    """Write a preset as an NCP on the Neutral base."""
    base = NEUTRAL if base_curve is None else read_base_curve(base_curve)
    with prefix_errors(out):
        control = presets.make_preset(preset, stops, base, name)
    write_picture_control(control, out, force=force)
    return Converted(control)
