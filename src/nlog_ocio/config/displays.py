"""The displays and the views that each offers, named as in the ACES Studio config."""

from typing import NamedTuple

import PyOpenColorIO as ocio

from ..science import colorimetry
from ..transforms import builtin, group, matrix
from . import curves, names, tables, views


class _Display(NamedTuple):
    name: str
    encoding: str
    aliases: tuple[str, ...]
    description: str
    tone_mapped_views: tuple[str, ...]  # The first one that the config has is the default.


# A view that is named without a display is looked for on Rec.1886 and then in this order, so a new
# display must go at the end.
_DISPLAYS = (
    _Display(
        names.SRGB_DISPLAY,
        "sdr-video",
        ("srgb_display", "srgb_rec709_display"),
        "A computer monitor with the sRGB curve and primaries.",
        (views.SDR_REC709, views.ACES1_SDR, names.VIDEO_VIEW),
    ),
    _Display(
        names.REC1886_DISPLAY,
        "sdr-video",
        ("rec1886_rec709_display", "g24_rec709_display"),
        "An HD video monitor with gamma 2.4 and the Rec.709 primaries.",
        (views.SDR_REC709, views.ACES1_SDR, names.VIDEO_VIEW),
    ),
    _Display(
        names.P3_DISPLAY,
        "sdr-video",
        ("displayp3_display", "srgb_p3d65_display"),
        "An Apple display with the sRGB curve and the P3 primaries.",
        (views.SDR_P3, views.ACES1_SDR, names.VIDEO_VIEW),
    ),
    _Display(
        names.PQ_DISPLAY,
        "hdr-video",
        ("rec2100_pq_display", "pq_rec2020_display"),
        "An HDR monitor with the PQ curve and the Rec.2020 primaries.",
        (
            views.HDR_1000_P3,
            views.HDR_1000_REC2020,
            views.HDR_500_P3,
            views.HDR_500_REC2020,
            views.HDR_2000_P3,
            views.HDR_2000_REC2020,
            views.HDR_4000_P3,
            views.HDR_4000_REC2020,
            views.SDR_REC709,
            views.ACES1_HDR_REC2020,
        ),
    ),
    _Display(
        names.HLG_DISPLAY,
        "hdr-video",
        ("rec2100_hlg_display", "hlg_rec2020_display"),
        "An HDR monitor of 1000 nits with the HLG curve and the Rec.2020 primaries.",
        (views.HDR_1000_P3, views.ACES1_HDR_REC2020),
    ),
    _Display(
        names.GAMMA22_DISPLAY,
        "sdr-video",
        ("g22_rec709_display",),
        "A computer monitor with gamma 2.2 and the Rec.709 primaries.",
        (views.SDR_REC709, views.ACES1_SDR, names.VIDEO_VIEW),
    ),
    _Display(
        names.GAMMA26_P3_DISPLAY,
        "sdr-video",
        ("g26_p3d65_display", "P3-D65 - Display", "p3d65_display"),
        "A cinema projector with gamma 2.6, the P3 primaries and a D65 white.",
        (views.SDR_P3, views.SDR_REC709, views.ACES1_CINEMA, names.VIDEO_VIEW),
    ),
    _Display(
        names.P3_HDR_DISPLAY,
        "edr-video",
        ("displayp3_hdr_display", "srgbe_p3d65_display"),
        "An Apple display that shows Display P3 values above 1 as HDR.",
        (views.HDR_1000_P3, views.SDR_REC709, views.ACES1_HDR_P3),
    ),
    _Display(
        names.PQ_P3_DISPLAY,
        "hdr-video",
        ("st2084_p3d65_display", "pq_p3d65_display"),
        "An HDR monitor or projector with the PQ curve and the P3 primaries.",
        (
            views.HDR_1000_P3,
            views.HDR_108_P3,
            views.HDR_500_P3,
            views.HDR_2000_P3,
            views.HDR_4000_P3,
            views.SDR_REC709,
            views.ACES1_HDR_P3,
        ),
    ),
)
_VIEWS_OF_EVERY_DISPLAY = (
    names.UNTONEMAPPED_VIEW,
    names.FALSE_COLOUR_VIEW,
    names.COLORIMETRIC_VIEW,
)
# A host makes a display with these views from the ICC profile of a monitor.
_VIRTUAL_DISPLAY_VIEWS = (views.SDR_REC709, views.SDR_P3, views.ACES1_SDR, names.VIDEO_VIEW)
_BLENDER_PLAIN_VIEW = "Standard"

_BUILTIN_ENCODINGS = {
    names.SRGB_DISPLAY: "sRGB",
    names.REC1886_DISPLAY: "REC.1886-REC.709",
    names.PQ_DISPLAY: "REC.2100-PQ",
    names.HLG_DISPLAY: "REC.2100-HLG-1000nit",
    names.PQ_P3_DISPLAY: "ST2084-P3-D65",
}


def _displays_with_aces1_copy(compat: bool) -> tuple[str, ...]:
    """Return the displays whose ACES 1 view ends in a hidden copy of the display colour space.

    The Studio configs of ACES 2.0 mirror negative light on these displays, and those of ACES 1 do
    not. The copy lets each view match its own config. The compat config has no copies, because
    Blender 3.4 saves a far too bright picture from a view that ends in a hidden colour space.
    """
    if compat:
        return ()
    return (names.SRGB_DISPLAY, names.REC1886_DISPLAY)


def hidden_spaces(compat: bool) -> list[str]:
    """Return the display colour spaces that hosts should leave out of their menus."""
    copies = [display + names.ACES1_SUFFIX for display in _displays_with_aces1_copy(compat)]
    return [names.XYZ_DISPLAY, *copies]


def builtin_encoding(display: str, invert: bool = False) -> ocio.Transform:
    """Return OCIO's built-in transform from CIE XYZ to a display's signal, or its inverse.

    Only the displays in `_BUILTIN_ENCODINGS` have one. Any other raises KeyError.
    """
    return builtin(f"DISPLAY - CIE-XYZ-D65_to_{_BUILTIN_ENCODINGS[display]}", invert)


def likely_display(name: str, hdr: bool) -> str:
    """Return which of our displays another config's display is, judging only by its name.

    With `hdr` it is HLG if the name has "hlg" in it, and otherwise PQ. Without `hdr` it is sRGB if
    the name has "srgb" in it, and otherwise Rec.1886.
    """
    if hdr:
        return names.HLG_DISPLAY if "hlg" in name.lower() else names.PQ_DISPLAY
    return names.SRGB_DISPLAY if "srgb" in name.lower() else names.REC1886_DISPLAY


def _encoding(gamut: str, curve: ocio.Transform) -> ocio.Transform:
    """Return the transform from CIE XYZ to a signal. The decoding `curve` is inverted in place."""
    curve.setDirection(ocio.TRANSFORM_DIR_INVERSE)
    return group(matrix(colorimetry.from_xyz(gamut)), curve)


def _encodings() -> dict[str, ocio.Transform]:
    """Return each display's transform from CIE XYZ.

    Those that mirror negative light are written out, because their built-ins need later profiles.
    """
    mirror = ocio.NEGATIVE_MIRROR
    return {
        names.SRGB_DISPLAY: _encoding(colorimetry.REC709, curves.srgb(mirror)),
        names.REC1886_DISPLAY: _encoding(colorimetry.REC709, curves.gamma(2.4, mirror)),
        names.GAMMA22_DISPLAY: _encoding(colorimetry.REC709, curves.gamma(2.2, mirror)),
        names.P3_DISPLAY: _encoding(colorimetry.P3, curves.srgb(mirror)),
        names.P3_HDR_DISPLAY: _encoding(colorimetry.P3, curves.srgb(mirror)),
        names.GAMMA26_P3_DISPLAY: _encoding(colorimetry.P3, curves.gamma(2.6, mirror)),
        names.PQ_DISPLAY: builtin_encoding(names.PQ_DISPLAY),
        names.HLG_DISPLAY: builtin_encoding(names.HLG_DISPLAY),
        names.PQ_P3_DISPLAY: builtin_encoding(names.PQ_P3_DISPLAY),
    }


def _reference_space() -> ocio.ColorSpace:
    return ocio.ColorSpace(
        ocio.REFERENCE_SPACE_DISPLAY,
        name=names.XYZ_DISPLAY,
        aliases=["cie_xyz_d65_display", "lin_ciexyzd65_display", "ocio:lin_ciexyzd65_display"],
        description="The light of a display as CIE XYZ, where Y = 1 is 100 nits.",
        encoding="display-linear",
        bitDepth=ocio.BIT_DEPTH_F32,
    )


def _display_space(display: _Display, from_xyz: ocio.Transform) -> ocio.ColorSpace:
    return ocio.ColorSpace(
        ocio.REFERENCE_SPACE_DISPLAY,
        name=display.name,
        aliases=list(display.aliases),
        family="Display",
        description=display.description,
        encoding=display.encoding,
        categories=["file-io"],
        bitDepth=ocio.BIT_DEPTH_F32,
        fromReference=from_xyz,
    )


def _add_display_spaces(config: ocio.Config, compat: bool) -> None:
    config.addColorSpace(_reference_space())
    encodings = _encodings()
    for display in _DISPLAYS:
        config.addColorSpace(_display_space(display, encodings[display.name]))
        if display.name in _displays_with_aces1_copy(compat):
            copy = display._replace(name=display.name + names.ACES1_SUFFIX, aliases=())
            config.addColorSpace(_display_space(copy, builtin_encoding(display.name)))


def _available_views(config: ocio.Config, tone_mapped_views: tuple[str, ...]) -> list[str]:
    """Return a display's views, without those of ACES 2.0 if the config does not have them.

    The result is `tone_mapped_views` followed by `_VIEWS_OF_EVERY_DISPLAY`. Raw is not included.
    """
    wanted = (*tone_mapped_views, *_VIEWS_OF_EVERY_DISPLAY)
    return [view for view in wanted if config.getViewTransform(view)]


def _add_views(config: ocio.Config, display: _Display, compat: bool, blender: bool) -> None:
    """Add a display's available views, then "Standard" in Blender's edition, and then Raw."""
    for view in _available_views(config, display.tone_mapped_views):
        space = display.name
        if view == views.ACES1_SDR and display.name in _displays_with_aces1_copy(compat):
            space += names.ACES1_SUFFIX
        config.addDisplayView(
            display.name, view, view, displayColorSpaceName=space, ruleName=views.rule_for(view)
        )
    if blender:  # Many scenes have stored Blender's own name for the plain view.
        config.addDisplayView(
            display.name,
            _BLENDER_PLAIN_VIEW,
            names.UNTONEMAPPED_VIEW,
            displayColorSpaceName=display.name,
        )
    config.addDisplayView(display.name, names.RAW, names.RAW)


def _add_virtual_display(config: ocio.Config) -> None:
    for view in _available_views(config, _VIRTUAL_DISPLAY_VIEWS):
        config.addVirtualDisplayView(
            view, view, ocio.OCIO_VIEW_USE_DISPLAY_NAME, ruleName=views.rule_for(view)
        )
    config.addVirtualDisplayView(names.RAW, "", names.RAW)


def add_displays(
    config: ocio.Config, cat: str, compat: bool, link: tables.Link, blender: bool
) -> None:
    """Add the displays and views to `config`. The other arguments are those of `make_config`.

    This also adds the display colour spaces, the view transforms and the virtual display, and sets
    the viewing rules and the default view transform.
    """
    for view_transform in views.view_transforms(cat, compat, link):
        config.addViewTransform(view_transform)
    config.setDefaultViewTransformName(names.UNTONEMAPPED_VIEW)
    config.setViewingRules(views.viewing_rules())
    _add_display_spaces(config, compat)
    for display in _DISPLAYS:
        _add_views(config, display, compat, blender)
    _add_virtual_display(config)
