"""The table of every shipped file. The build, its check and luts/README.md all come from it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import transforms
from ..baking.render import render
from ..config import names, tables
from ..config.assemble import make_config, render_config
from ..config.false_colour import LOG3G10_CLIP_STOPS
from ..lut.formats import format_for_path, text
from ..lut.table import MAX_SIZE_1D, LutTable
from ..page.document import render_page
from ..picture_control.presets import PRESETS, make_preset
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..science import curve
from . import dctl, readme

# How far another processor or library version may move a file's numbers. Each tolerance is a
# fraction of the number, or of 1 for a smaller number.
EXACT = 2e-6  # For numbers that come straight from a formula.
SAMPLED = 2e-4  # For numbers that OCIO computes in single precision.
FITTED = 2e-3  # For LUTs whose nodes are optimised.

_INVERSE_CURVE_DOMAIN = (-curve.TOE_OFFSET, 16.0)
_CHART_WIDTH = 1280


@dataclass(frozen=True)
class ShippedFile:
    """One file that `build` writes.

    Attributes:
        path: Its path, relative to the folder that is built, with forward slashes.
        purpose: Its description in the README of its folder.
        render: A function from the chromatic adaptation, "cat02" or "bradford", to its contents.
        tolerance: How far its numbers may differ from a fresh rendering without it being stale.
    """

    path: str
    purpose: str
    render: Callable[[str], bytes]
    tolerance: float = EXACT


def _lut(name: str, purpose: str, recipe: Recipe, tolerance: float = EXACT) -> ShippedFile:
    """Return the entry for a LUT in luts/ that is baked from a recipe."""

    def bake(cat: str) -> bytes:
        return render(recipe, make_config(cat), format_for_path(name)).data

    return ShippedFile(f"luts/{name}", purpose, bake, tolerance)


def _render_inverse_curve_spi1d(cat: str) -> bytes:
    """Render the curve from linear to N-Log as a plain 1D LUT.

    The format has no shaper, so it takes the largest size to follow the toe down to code value 64.
    """
    low, high = _INVERSE_CURVE_DOMAIN
    pipeline = make_pipeline(Recipe(source=names.N_GAMUT, target=names.NLOG), make_config(cat))
    values = pipeline.evaluate(transforms.greys(np.linspace(low, high, MAX_SIZE_1D)))
    header = pipeline.header(f"Covers linear {low:g}..{high:g}, all of N-Log's range.")
    return text.spi1d(LutTable(values, _INVERSE_CURVE_DOMAIN), header)


def _render_test_chart(_cat: str) -> bytes:
    from ..chart.image import render_chart  # This loads OpenImageIO, which is slow to import.

    return render_chart("chart.png", width=_CHART_WIDTH)


def _picture_control(slot: int, preset: str) -> ShippedFile:
    return ShippedFile(
        path=f"luts/picture-controls/NIKON/CUSTOMPC/PICCON{slot:02}.NCP",
        purpose=f"`{preset}`: {PRESETS[preset].purpose}",
        render=lambda _cat: make_preset(preset).to_bytes(),
    )


def _config_lut(table: tables.ConfigTable) -> ShippedFile:
    return ShippedFile(
        path=f"ocio/{tables.FOLDER}/{table.name}",
        purpose=table.purpose,
        render=lambda _cat: table.render(),
    )


def _readme(page: readme.Readme, purpose: str) -> ShippedFile:
    def render_page_text(cat: str) -> bytes:
        return page.render({file.path: file.purpose for file in SHIPPED_FILES}, cat)

    return ShippedFile(page.path, purpose, render_page_text)


_CONFIGS = (
    ShippedFile("ocio/config.ocio", "For OCIO 2.4.2 and later", render_config),
    ShippedFile(
        "ocio/config-compat.ocio", "For OCIO 2.0 and later", partial(render_config, compat=True)
    ),
    ShippedFile(
        "ocio/config-blender.ocio",
        "For Blender 4.5 and later",
        partial(render_config, blender=True),
    ),
    *(_config_lut(table) for table in tables.TABLES),
)

_3D_LUTS = (
    _lut(
        "nlog_to_rec709_video_33.cube",
        "To Rec.709 (Video view), near to Nikon's LUT. Start here",
        Recipe(view=names.VIDEO_VIEW),
        FITTED,
    ),
    _lut(
        "nlog_stretched_to_rec709_video_33.cube",
        "The same, where the host stretches the levels",
        Recipe(view=names.VIDEO_VIEW, in_levels="legal"),
        FITTED,
    ),
    _lut(
        "nlog_to_rec709_33.cube",
        "To Rec.709 (ACES 2.0 view), to match ACES projects",
        Recipe(),
        FITTED,
    ),
    _lut(
        "nlog_stretched_to_rec709_33.cube",
        "The same, where the host stretches the levels",
        Recipe(in_levels="legal"),
        FITTED,
    ),
    _lut(
        "nlog_to_pq_33.cube",
        "To Rec.2100 PQ (ACES 2.0 view, 1000 nits, P3 limited)",
        Recipe(display=names.PQ_DISPLAY),
        FITTED,
    ),
    _lut(
        "nlog_to_hlg_33.cube",
        "To Rec.2100 HLG (the same view)",
        Recipe(display=names.HLG_DISPLAY),
        FITTED,
    ),
    _lut(
        "nlog_to_acescct_33.cube",
        "To ACEScct, for grading where only cubes load",
        Recipe(target=names.ACESCCT),
        SAMPLED,
    ),
    _lut(
        "nlog_false_colour_33.cube",
        "Exposure in stops from grey, for a monitor",
        Recipe(false_colour=True),
        SAMPLED,
    ),
    _lut(
        "log3g10_to_rec709_video_33.cube",
        "Log3G10 (R3D NE, some N-RAW) to Rec.709 (Video view)",
        Recipe(source=names.LOG3G10, view=names.VIDEO_VIEW),
        FITTED,
    ),
    _lut(
        "log3g10_false_colour_iso800_33.cube",
        "Log3G10's exposure; red is R3D NE's ISO 800 limit",
        Recipe(source=names.LOG3G10, false_colour=True, clip_stops=LOG3G10_CLIP_STOPS),
        SAMPLED,
    ),
)

_EXACT_LUTS = (
    _lut(
        "nlog_to_linear.cube",
        "The curve alone, to linear BT.2020 (1D)",
        Recipe(target=names.N_GAMUT),
    ),
    _lut(
        "nlog_to_linear.spi1d",
        "The same",
        Recipe(target=names.N_GAMUT),
    ),
    _lut(
        "linear_to_nlog.clf",
        "The inverse curve, for any linear value",
        Recipe(source=names.N_GAMUT, target=names.NLOG),
    ),
    ShippedFile(
        "luts/linear_to_nlog.spi1d",
        "The inverse curve, for linear -0.0075..16",
        _render_inverse_curve_spi1d,
    ),
    _lut(
        "nlog_to_aces2065-1.clf",
        "Curve and matrix, to ACES2065-1",
        Recipe(target=names.ACES),
    ),
    _lut(
        "aces2065-1_to_nlog.clf",
        "Its inverse",
        Recipe(source=names.ACES, target=names.NLOG),
    ),
)

SHIPPED_FILES: tuple[ShippedFile, ...] = (
    *_CONFIGS,
    ShippedFile(
        "luts/lut-maker.html",
        "Open it in a browser, see your own frame, and make a LUT",
        render_page,
        SAMPLED,
    ),
    *_3D_LUTS,
    *_EXACT_LUTS,
    ShippedFile("luts/dctl/IDT/Nikon N-Log.dctl", "Resolve: the ACES input transform", dctl.idt),
    ShippedFile("luts/dctl/ODT/Nikon N-Log.dctl", "Resolve: ACES back to N-Log", dctl.odt),
    ShippedFile(
        "luts/nlog_chart.png",
        "The test chart for `nlog-ocio diagnose`, 16 bits",
        _render_test_chart,
    ),
    *(_picture_control(slot, preset) for slot, preset in enumerate(PRESETS, start=1)),
    _readme(readme.PICTURE_CONTROLS, "How to load the Picture Controls"),
    _readme(readme.LUTS, "This list"),
)
