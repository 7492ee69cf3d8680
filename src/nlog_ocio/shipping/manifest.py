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
    description = PRESETS[preset].purpose.removesuffix(".")
    return ShippedFile(
        path=f"luts/picture-controls/NIKON/CUSTOMPC/PICCON{slot:02}.NCP",
        purpose=f"`{preset}`: {description}.",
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
        "N-Log to Rec.709 with the Video view, which resembles Nikon's own LUT. Start here.",
        Recipe(view=names.VIDEO_VIEW),
        FITTED,
    ),
    _lut(
        "nlog_stretched_to_rec709_video_33.cube",
        "The Video view, for a host that reads full-range footage as legal range.",
        Recipe(view=names.VIDEO_VIEW, in_levels="legal"),
        FITTED,
    ),
    _lut(
        "nlog_to_rec709_33.cube",
        "N-Log to Rec.709 with the ACES 2.0 view, to match an ACES project.",
        Recipe(),
        FITTED,
    ),
    _lut(
        "nlog_stretched_to_rec709_33.cube",
        "The ACES 2.0 view, for a host that reads full-range footage as legal range.",
        Recipe(in_levels="legal"),
        FITTED,
    ),
    _lut(
        "nlog_to_pq_33.cube",
        "N-Log to Rec.2100 PQ (HDR) with the ACES 2.0 view for 1000 nits, limited to P3.",
        Recipe(display=names.PQ_DISPLAY),
        FITTED,
    ),
    _lut(
        "nlog_to_hlg_33.cube",
        "N-Log to Rec.2100 HLG (HDR) with the ACES 2.0 view for 1000 nits, limited to P3.",
        Recipe(display=names.HLG_DISPLAY),
        FITTED,
    ),
    _lut(
        "nlog_to_acescct_33.cube",
        "N-Log to ACEScct, for grading in a host that loads only `.cube` files.",
        Recipe(target=names.ACESCCT),
        SAMPLED,
    ),
    _lut(
        "nlog_false_colour_33.cube",
        "False colour for a monitor. It shows N-Log's exposure in stops from 18% grey.",
        Recipe(false_colour=True),
        SAMPLED,
    ),
    _lut(
        "log3g10_to_rec709_video_33.cube",
        "Log3G10 to Rec.709 with the Video view. Use it for R3D NE, and for N-RAW that your host "
        "decodes as Log3G10.",
        Recipe(source=names.LOG3G10, view=names.VIDEO_VIEW),
        FITTED,
    ),
    _lut(
        "log3g10_false_colour_iso800_33.cube",
        "False colour for Log3G10. Red marks where R3D NE clips at ISO 800.",
        Recipe(source=names.LOG3G10, false_colour=True, clip_stops=LOG3G10_CLIP_STOPS),
        SAMPLED,
    ),
)

_EXACT_LUTS = (
    _lut(
        "nlog_to_linear.cube",
        "A 1D LUT from N-Log to linear. The primaries stay BT.2020.",
        Recipe(target=names.N_GAMUT),
    ),
    _lut(
        "nlog_to_linear.spi1d",
        "The same 1D LUT in the `.spi1d` format.",
        Recipe(target=names.N_GAMUT),
    ),
    _lut(
        "linear_to_nlog.clf",
        "Linear BT.2020 to N-Log, for any linear value.",
        Recipe(source=names.N_GAMUT, target=names.NLOG),
    ),
    ShippedFile(
        "luts/linear_to_nlog.spi1d",
        "Linear BT.2020 to N-Log, for linear values from -0.0075 to 16.",
        _render_inverse_curve_spi1d,
    ),
    _lut(
        "nlog_to_aces2065-1.clf",
        "N-Log to ACES2065-1, with both the curve and the matrix.",
        Recipe(target=names.ACES),
    ),
    _lut(
        "aces2065-1_to_nlog.clf",
        "ACES2065-1 to N-Log.",
        Recipe(source=names.ACES, target=names.NLOG),
    ),
)

SHIPPED_FILES: tuple[ShippedFile, ...] = (
    *_CONFIGS,
    ShippedFile(
        "luts/lut-maker.html",
        "The LUT maker. Open it in a browser to try settings on your own frame and save a LUT.",
        render_page,
        SAMPLED,
    ),
    *_3D_LUTS,
    *_EXACT_LUTS,
    ShippedFile(
        "luts/dctl/IDT/Nikon N-Log.dctl", "The ACES input transform for DaVinci Resolve.", dctl.idt
    ),
    ShippedFile(
        "luts/dctl/ODT/Nikon N-Log.dctl",
        "The ACES output transform for DaVinci Resolve, which writes N-Log.",
        dctl.odt,
    ),
    ShippedFile(
        "luts/nlog_chart.png",
        "The 16-bit test chart, for checking your host with `nlog-ocio diagnose`.",
        _render_test_chart,
    ),
    *(_picture_control(slot, preset) for slot, preset in enumerate(PRESETS, start=1)),
    _readme(readme.PICTURE_CONTROLS, "How to load the Picture Controls into a camera."),
    _readme(readme.LUTS, "This list"),
)
