"""What the package holds. The build, its check and luts/README.md all read this one table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from .. import transforms
from ..baking.render import render
from ..config import names, tables
from ..config.assemble import make_config, render_config
from ..config.false_colour import LOG3G10_CLIP_STOPS
from ..files import MARKER
from ..lut.formats import format_for_path, text
from ..lut.table import MAX_SIZE_1D, LutTable
from ..page.document import render_page
from ..picture_control.presets import PRESETS, make_preset
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science import colorimetry, curve
from . import dctl

# How far another CPU or library version may move a file's numbers, relative to the number or 1.
EXACT, SAMPLED, FITTED = 2e-6, 2e-4, 2e-3


@dataclass(frozen=True)
class ShippedFile:
    path: str
    purpose: str
    render: Callable[[str], bytes]  # From the chromatic adaptation's name.
    tolerance: float = EXACT


def _lut(name: str, purpose: str, tolerance: float = EXACT, **options: Any) -> ShippedFile:
    def bake(cat: str) -> bytes:
        return render(Recipe(**options), make_config(cat), format_for_path(name)).data

    return ShippedFile(f"luts/{name}", purpose, bake, tolerance)


def _encoding_spi1d(cat: str) -> bytes:
    """The inverse curve without a shaper. Only this many entries follow the toe from code 64."""
    domain = (-curve.TOE_OFFSET, 16.0)
    pipeline = make_pipeline(Recipe(source=names.N_GAMUT, target=names.NLOG), make_config(cat))
    values = pipeline.evaluate(transforms.greys(np.linspace(*domain, MAX_SIZE_1D)))
    header = pipeline.header("Covers linear {:g}..{:g}, all of N-Log's range.".format(*domain))
    return text.spi1d(LutTable(values, domain), header)


def _chart(_: str) -> bytes:
    from ..chart.image import render_chart

    return render_chart("chart.png", width=1280)


def _control(slot: int, preset: str) -> ShippedFile:
    path = f"luts/picture-controls/NIKON/CUSTOMPC/PICCON{slot:02}.NCP"
    purpose = f"`{preset}`: {PRESETS[preset].purpose}"
    return ShippedFile(path, purpose, lambda _: make_preset(preset).to_bytes())


def _config_table(table: tables.ConfigTable) -> ShippedFile:
    return ShippedFile(
        f"ocio/{tables.FOLDER}/{table.name}", table.purpose, lambda _: table.render()
    )


def _index(folder: str, title: str, introduction: str, cat: str) -> bytes:
    rows = [
        f"| `{PurePosixPath(item.path).relative_to(folder)}` | {item.purpose} |"
        for item in SHIPPED_FILES
        if item.path.startswith(folder + "/") and item.path != f"{folder}/README.md"
    ]
    introduction = introduction.format(cat=colorimetry.ADAPTATIONS[cat])
    lines = [f"# {title}", "", introduction, "", "| File | What it is for |", "|---|---|", *rows]
    return "\n".join([*lines, "", f"{MARKER}.", ""]).encode()


_LUTS_INTRODUCTION = """\
N-Log here is full range (0..1 is codes 0..1023) unless the name says `stretched`. Each file's
header says what goes in and what comes out. N-Log's white is adapted to ACES by {cat}."""
_CONTROLS_INTRODUCTION = """\
Copy the `NIKON` folder to the root of the memory card in slot 1. In the camera: Manage Picture
Control, Load/save, Copy to camera. No camera was available to try these files on. The Neutral
curve that they undo is an approximation, and saturation shifts with the curve. The first five
follow Horshack's research (horshack-dpreview/NikonPictureControlsDev on GitHub)."""

# fmt: off
SHIPPED_FILES: tuple[ShippedFile, ...] = (
    ShippedFile("ocio/config.ocio", "For OCIO 2.4.2 and later", render_config),
    ShippedFile("ocio/config-compat.ocio", "For OCIO 2.0 and later",
            partial(render_config, compat=True)),
    ShippedFile("ocio/config-blender.ocio", "For Blender 4.5 and later",
         partial(render_config, blender=True)),
    *map(_config_table, tables.TABLES),
    ShippedFile("luts/lut-maker.html", "Open it in a browser, see your own frame, and make a LUT",
         render_page, SAMPLED),
    _lut("nlog_to_rec709_video_33.cube", "To Rec.709 (Video view), near to Nikon's LUT. Start here",
         FITTED, view=names.VIDEO_VIEW),
    _lut("nlog_stretched_to_rec709_video_33.cube", "The same, where the host stretches the levels",
         FITTED, view=names.VIDEO_VIEW, in_levels="legal"),
    _lut("nlog_to_rec709_33.cube", "To Rec.709 (ACES 2.0 view), to match ACES projects", FITTED),
    _lut("nlog_stretched_to_rec709_33.cube", "The same, where the host stretches the levels",
         FITTED, in_levels="legal"),
    _lut("nlog_to_pq_33.cube", "To Rec.2100 PQ (ACES 2.0 view, 1000 nits, P3 limited)",
         FITTED, display=names.PQ_DISPLAY),
    _lut("nlog_to_hlg_33.cube", "To Rec.2100 HLG (the same view)",
         FITTED, display=names.HLG_DISPLAY),
    _lut("nlog_to_acescct_33.cube", "To ACEScct, for grading where only cubes load",
         SAMPLED, target=names.ACESCCT),
    _lut("nlog_false_colour_33.cube", "Exposure in stops from grey, for a monitor",
         SAMPLED, false_colour=True),
    _lut("log3g10_to_rec709_video_33.cube", "Log3G10 (R3D NE, some N-RAW) to Rec.709 (Video view)",
         FITTED, source=names.LOG3G10, view=names.VIDEO_VIEW),
    _lut("log3g10_false_colour_iso800_33.cube", "Log3G10's exposure; red is R3D NE's ISO 800 limit",
         SAMPLED, source=names.LOG3G10, false_colour=True, clip_stops=LOG3G10_CLIP_STOPS),
    _lut("nlog_to_linear.cube", "The curve alone, to linear BT.2020 (1D)", target=names.N_GAMUT),
    _lut("nlog_to_linear.spi1d", "The same", target=names.N_GAMUT),
    _lut("linear_to_nlog.clf", "The inverse curve, for any linear value",
         source=names.N_GAMUT, target=names.NLOG),
    ShippedFile("luts/linear_to_nlog.spi1d", "The inverse curve, for linear -0.0075..16",
            _encoding_spi1d),
    _lut("nlog_to_aces2065-1.clf", "Curve and matrix, to ACES2065-1", target=names.ACES),
    _lut("aces2065-1_to_nlog.clf", "Its inverse", source=names.ACES, target=names.NLOG),
    ShippedFile("luts/dctl/IDT/Nikon N-Log.dctl", "Resolve: the ACES input transform", dctl.idt),
    ShippedFile("luts/dctl/ODT/Nikon N-Log.dctl", "Resolve: ACES back to N-Log", dctl.odt),
    ShippedFile("luts/nlog_chart.png", "The test chart for `nlog-ocio diagnose`, 16 bits", _chart),
    *(_control(slot, preset) for slot, preset in enumerate(PRESETS, 1)),
    ShippedFile("luts/picture-controls/README.md", "How to load the Picture Controls",
         partial(_index, "luts/picture-controls", "Picture Controls", _CONTROLS_INTRODUCTION)),
    ShippedFile("luts/README.md", "This list", partial(_index, "luts", "LUTs", _LUTS_INTRODUCTION)),
)
# fmt: on
