"""The view transforms, and the rules that say which colour spaces each view is offered for."""

import PyOpenColorIO as ocio

from ..transforms import builtin, group
from . import names, tables, video_view

SDR_REC709 = names.REC709_VIEW
SDR_P3 = "ACES 2.0 - SDR 100 nits (P3 D65)"
HDR_108_P3 = "ACES 2.0 - HDR 108 nits (P3 D65)"
HDR_500_P3 = "ACES 2.0 - HDR 500 nits (P3 D65)"
HDR_1000_P3 = "ACES 2.0 - HDR 1000 nits (P3 D65)"
HDR_2000_P3 = "ACES 2.0 - HDR 2000 nits (P3 D65)"
HDR_4000_P3 = "ACES 2.0 - HDR 4000 nits (P3 D65)"
HDR_500_REC2020 = "ACES 2.0 - HDR 500 nits (Rec.2020)"
HDR_1000_REC2020 = "ACES 2.0 - HDR 1000 nits (Rec.2020)"
HDR_2000_REC2020 = "ACES 2.0 - HDR 2000 nits (Rec.2020)"
HDR_4000_REC2020 = "ACES 2.0 - HDR 4000 nits (Rec.2020)"
ACES1_SDR = "ACES 1.0 - SDR Video"
ACES1_CINEMA = "ACES 1.0 - SDR Cinema"
ACES1_HDR_REC2020 = "ACES 1.1 - HDR Video (1000 nits & Rec.2020 lim)"
ACES1_HDR_P3 = "ACES 1.1 - HDR Video (1000 nits & P3 lim)"

# Each ACES view, with the end of the name of OCIO's built-in transform for it.
_ACES2_OUTPUTS = {
    SDR_REC709: "SDR-100nit-REC709_2.0",
    SDR_P3: "SDR-100nit-P3-D65_2.0",
    HDR_108_P3: "HDR-108nit-P3-D65_2.0",
    HDR_500_P3: "HDR-500nit-P3-D65_2.0",
    HDR_1000_P3: "HDR-1000nit-P3-D65_2.0",
    HDR_2000_P3: "HDR-2000nit-P3-D65_2.0",
    HDR_4000_P3: "HDR-4000nit-P3-D65_2.0",
    HDR_500_REC2020: "HDR-500nit-REC2020_2.0",
    HDR_1000_REC2020: "HDR-1000nit-REC2020_2.0",
    HDR_2000_REC2020: "HDR-2000nit-REC2020_2.0",
    HDR_4000_REC2020: "HDR-4000nit-REC2020_2.0",
}
_ACES1_OUTPUTS = {
    ACES1_SDR: "SDR-VIDEO_1.0",
    ACES1_CINEMA: "SDR-CINEMA_1.0",
    ACES1_HDR_REC2020: "HDR-VIDEO-1000nit-15nit-REC2020lim_1.1",
    ACES1_HDR_P3: "HDR-VIDEO-1000nit-15nit-P3lim_1.1",
}

SCENE_RULE = "Any Scene-linear or Log"
VIDEO_RULE = "Any Video"
_ENCODINGS_OF_RULES = {
    SCENE_RULE: ("log", "scene-linear"),
    VIDEO_RULE: ("sdr-video", "hdr-video", "edr-video", "display-linear"),
}


def viewing_rules() -> ocio.ViewingRules:
    """Return the rules that keep a finished picture from being tone-mapped a second time."""
    rules = ocio.ViewingRules()
    for index, (name, encodings) in enumerate(_ENCODINGS_OF_RULES.items()):
        rules.insertRule(index, name)
        for encoding in encodings:
            rules.addEncoding(index, encoding)
    return rules


def rule_for(view: str) -> str:
    """Return the name of a view's viewing rule."""
    return VIDEO_RULE if view == names.COLORIMETRIC_VIEW else SCENE_RULE


def false_colour_view(link: tables.Link) -> ocio.GroupTransform:
    """Return the False Colour view from N-Log signal to display CIE XYZ."""
    rec1886_to_xyz = builtin("DISPLAY - CIE-XYZ-D65_to_REC.1886-REC.709", invert=True)
    return group(link(tables.FALSE_COLOUR), rec1886_to_xyz)


def view_transforms(cat: str, compat: bool, link: tables.Link) -> list[ocio.ViewTransform]:
    """Return every view transform. The compat config has none of ACES 2.0."""
    outputs = _ACES1_OUTPUTS if compat else _ACES2_OUTPUTS | _ACES1_OUTPUTS
    from_aces = {}
    for name, style in outputs.items():
        from_aces[name] = builtin(f"ACES-OUTPUT - ACES2065-1_to_CIE-XYZ-D65 - {style}")
    from_aces[names.VIDEO_VIEW] = video_view.transform(cat)
    from_aces[names.UNTONEMAPPED_VIEW] = builtin("UTILITY - ACES-AP0_to_CIE-XYZ-D65_BFD")
    from_aces[names.FALSE_COLOUR_VIEW] = group(
        ocio.ColorSpaceTransform(names.ACES, names.NLOG), false_colour_view(link)
    )

    views = [
        ocio.ViewTransform(name=name, fromReference=transform)
        for name, transform in from_aces.items()
    ]
    unchanged = ocio.ViewTransform(
        ocio.REFERENCE_SPACE_DISPLAY,
        name=names.COLORIMETRIC_VIEW,
        fromReference=ocio.MatrixTransform(),
    )
    return [*views, unchanged]
