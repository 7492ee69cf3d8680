"""The table of scene-referred colour spaces and curves that we share with the ACES Studio config.

Names, aliases, families, categories, encodings and results are those of Studio config 5.0.0. They
are written out here because reading that config needs OCIO 2.6, and ours must build with 2.4.
The first alias that has the form of an interop id is the colour space's id.
"""

import PyOpenColorIO as ocio

from ..science import colorimetry
from ..science.colorimetry import P3, REC709, REC2020
from ..transforms import builtin, group, matrix
from . import curves, names
from .spaces import (
    FOR_FILES,
    FOR_GRADING,
    FOR_RENDERING,
    FOR_TEXTURES,
    ColourSpaceDefinition,
    named_curve,
)

_APPLE = "Input/Apple"
_ARRI = "Input/ARRI"
_BLACKMAGIC = "Input/BlackmagicDesign"
_CANON = "Input/Canon"
_DJI = "Input/DJI"
_PANASONIC = "Input/Panasonic"
_RED = "Input/RED"
_SONY = "Input/Sony"
_SONY_LEGACY = "Input/Sony/Legacy"
_UTILITY = "Utility"
_ITU = "Utility/ITU"

_LINEAR = "scene-linear"
_LOG = "log"
_VIDEO = "sdr-video"
_ADOBE_RGB = "Adobe RGB (1998)"
_ADOBE_GAMMA = 563 / 256


def _bradford(gamut: str) -> ocio.Transform:
    """Return the matrix from a gamut to ACES2065-1, with the Bradford adaptation."""
    return matrix(colorimetry.to_aces("bradford", gamut))


def _cat02(gamut: str) -> ocio.Transform:
    """Return the matrix from a gamut to ACES2065-1, with the CAT02 adaptation."""
    return matrix(colorimetry.to_aces("cat02", gamut))


def _built_in(source: str) -> ocio.Transform:
    """Return OCIO's own transform to ACES2065-1. Only those of profile 2.0 may be named here."""
    return builtin(f"{source}_to_ACES2065-1")


def xyz_to_aces() -> ocio.Transform:
    """Return the transform from CIE XYZ with a D65 white to ACES2065-1."""
    return builtin("UTILITY - ACES-AP0_to_CIE-XYZ-D65_BFD", invert=True)


# The formatter would give every field a line of its own, and the table would be hard to scan.
# fmt: off
def studio_spaces(apple_log: ocio.Transform) -> list[ColourSpaceDefinition]:
    """Return the shared colour spaces. `apple_log` is that curve, which depends on the profile.

    Each entry has the name, family and encoding; the transform to ACES2065-1; the aliases; and
    the description, followed by the categories if they are not just FOR_FILES.
    """
    space = ColourSpaceDefinition
    return [
        space(names.ACES, "ACES", _LINEAR,
              None,
              ("aces2065_1", "aces", "ACES - ACES2065-1", "lin_ap0", "lin_ap0_scene"),
              "Linear light with the AP0 primaries, for exchanging plates.", FOR_TEXTURES),
        space(names.ACESCG, "ACES", _LINEAR,
              _built_in("ACEScg"),
              ("ACES - ACEScg", "lin_ap1", "lin_ap1_scene"),
              "Linear light with the AP1 primaries, for rendering and compositing.", FOR_RENDERING),
        space(names.ACESCCT, "ACES", _LOG,
              _built_in("ACEScct"),
              ("ACES - ACEScct", "acescct_ap1", "ocio:acescct_ap1_scene"),
              "Log with a toe and the AP1 primaries, for grading.", FOR_GRADING),
        space(names.ACESCC, "ACES", _LOG,
              _built_in("ACEScc"),
              ("ACES - ACEScc", "acescc_ap1", "ocio:acescc_ap1_scene"),
              "Log without a toe and with the AP1 primaries."),
        space("ADX10", "ACES", _LOG,
              _built_in("ADX10"),
              ("Input - ADX - ADX10", "ocio:adx10_apd_scene"),
              "10-bit film scans in Academy printing density."),
        space("ADX16", "ACES", _LOG,
              _built_in("ADX16"),
              ("Input - ADX - ADX16", "ocio:adx16_apd_scene"),
              "16-bit film scans in Academy printing density."),

        space(names.LINEAR_REC709, _UTILITY, _LINEAR,
              _bradford(REC709),
              ("lin_rec709_srgb", "lin_rec709", "lin_rec709_scene", "lin_srgb",
               "Utility - Linear - sRGB", "Utility - Linear - Rec.709", "Linear Rec.709"),
              "Linear light with the primaries of Rec.709 and sRGB.", FOR_RENDERING),
        space(names.LINEAR_REC2020, _UTILITY, _LINEAR,
              _bradford(REC2020),
              ("lin_rec2020", "lin_rec2020_scene", "Utility - Linear - Rec.2020"),
              "Linear light with the Rec.2020 primaries.", FOR_TEXTURES),
        space(names.LINEAR_P3, _UTILITY, _LINEAR,
              _bradford(P3),
              ("lin_p3d65", "lin_displayp3", "lin_p3d65_scene", "Utility - Linear - P3-D65",
               "Linear Display P3"),
              "Linear light with the P3 primaries and a D65 white.", FOR_RENDERING),
        space("Linear AdobeRGB", _UTILITY, _LINEAR,
              _bradford(_ADOBE_RGB),
              ("lin_adobergb", "lin_adobergb_scene", "Utility - Linear - Adobe RGB"),
              "Linear light with the Adobe RGB (1998) primaries.", FOR_TEXTURES),
        space(names.XYZ_SCENE, _UTILITY, _LINEAR,
              xyz_to_aces(),
              ("lin_ciexyzd65_scene", "cie_xyz_d65_scene"),
              "Scene light as CIE XYZ, with a D65 white."),
        space(names.SRGB_TEXTURE, _UTILITY, _VIDEO,
              group(curves.srgb(), _bradford(REC709)),
              ("srgb_encoded_rec709_srgb", "srgb_texture", "srgb_rec709_scene", "srgb_tx",
               "Utility - sRGB - Texture", "Input - Generic - sRGB - Texture", "sRGB - Texture"),
              "Ordinary sRGB textures.", FOR_TEXTURES),
        space("Gamma 1.8 Encoded Rec.709", _UTILITY, _VIDEO,
              group(curves.texture_gamma(1.8), _bradford(REC709)),
              ("g18_encoded_rec709", "g18_rec709", "g18_rec709_tx", "g18_rec709_scene",
               "Utility - Gamma 1.8 - Rec.709 - Texture", "Gamma 1.8 Rec.709 - Texture"),
              "Textures with gamma 1.8 and the Rec.709 primaries.", FOR_TEXTURES),
        space("Gamma 2.2 Encoded Rec.709", _UTILITY, _VIDEO,
              group(curves.texture_gamma(2.2), _bradford(REC709)),
              ("g22_encoded_rec709", "g22_rec709", "g22_rec709_tx", "g22_rec709_scene",
               "Utility - Gamma 2.2 - Rec.709 - Texture", "Gamma 2.2 Rec.709 - Texture"),
              "Textures with gamma 2.2 and the Rec.709 primaries.", FOR_TEXTURES),
        space(names.GAMMA24_TEXTURE, _UTILITY, _VIDEO,
              group(curves.texture_gamma(2.4), _bradford(REC709)),
              ("g24_encoded_rec709", "g24_rec709", "g24_rec709_tx", "ocio:g24_rec709_scene",
               "g24_rec709_scene", "rec709_display", "Utility - Rec.709 - Display",
               "Gamma 2.4 Rec.709 - Texture"),
              "Textures with gamma 2.4 and the Rec.709 primaries.", FOR_TEXTURES),
        space(names.P3_TEXTURE, _UTILITY, _VIDEO,
              group(curves.srgb(), _bradford(P3)),
              ("srgb_encoded_p3d65", "srgb_p3d65", "srgb_displayp3", "srgb_p3d65_scene",
               "sRGB Encoded P3-D65 - Texture", "srgb_encoded_p3d65_tx"),
              "Textures with the sRGB curve and the P3 primaries.", FOR_TEXTURES),
        space("Gamma 2.2 Encoded AdobeRGB", _UTILITY, _VIDEO,
              group(curves.texture_gamma(_ADOBE_GAMMA), _bradford(_ADOBE_RGB)),
              ("g22_encoded_adobergb", "adobergb", "g22_adobergb_scene"),
              "Textures in Adobe RGB (1998).", FOR_TEXTURES),
        space("sRGB Encoded AP1", _UTILITY, _VIDEO,
              group(curves.srgb(), _built_in("ACEScg")),
              ("srgb_encoded_ap1", "srgb_ap1", "srgb_ap1_scene", "sRGB Encoded AP1 - Texture",
               "srgb_encoded_ap1_tx"),
              "Textures with the sRGB curve and the AP1 primaries.", FOR_TEXTURES),
        space("Gamma 2.2 Encoded AP1", _UTILITY, _VIDEO,
              group(curves.texture_gamma(2.2), _built_in("ACEScg")),
              ("g22_encoded_ap1", "g22_ap1", "Gamma 2.2 AP1 - Texture", "g22_ap1_tx",
               "g22_ap1_scene"),
              "Textures with gamma 2.2 and the AP1 primaries.", FOR_TEXTURES),
        space(names.RAW, _UTILITY, "data",
              None,
              ("Utility - Raw", "none"),
              "Data that is not colour, such as normals or depth.", FOR_TEXTURES),
        space("Camera Rec.709", _ITU, _VIDEO,
              group(curves.camera_rec709(), _bradford(REC709)),
              ("camera_rec709", "rec709_camera", "Utility - Rec.709 - Camera",
               "ocio:itu709_rec709_scene"),
              "Scene light with the camera curve of Rec.709. It is not for finished pictures.",
              FOR_FILES),

        space("Apple Log", _APPLE, _LOG,
              group(apple_log, _bradford(REC2020)),
              ("apple_log", "ocio:applelog_rec2020_scene"),
              "iPhone footage in Apple Log, with the Rec.2020 primaries."),
        space("Apple Log 2", _APPLE, _LOG,
              group(apple_log, _bradford("Apple Wide Gamut")),
              ("apple_log_2", "ocio:applelog_applewg_scene"),
              "iPhone footage in Apple Log 2, which is the same curve in Apple Wide Gamut."),
        space("Linear Apple Wide Gamut", _APPLE, _LINEAR,
              _bradford("Apple Wide Gamut"),
              ("lin_apple_wide_gamut", "ocio:lin_applewg_scene"),
              "Linear light with the primaries of Apple Log 2."),

        space("ARRI LogC3 (EI800)", _ARRI, _LOG,
              _built_in("ARRI_ALEXA-LOGC-EI800-AWG"),
              ("arri_logc3_ei800", "logc3ei800_alexawide", "ocio:arrilogc3_awg3_scene",
               "Input - ARRI - V3 LogC (EI800) - Wide Gamut"),
              "ARRI footage in LogC3 at exposure index 800, in ARRI Wide Gamut 3."),
        space("ARRI LogC4", _ARRI, _LOG,
              group(curves.arri_logc4(), _cat02("ARRI Wide Gamut 4")),
              ("arri_logc4", "ocio:arrilogc4_awg4_scene"),
              "ARRI footage in LogC4, in ARRI Wide Gamut 4."),
        space("Linear ARRI Wide Gamut 3", _ARRI, _LINEAR,
              _cat02("ARRI Wide Gamut 3"),
              ("lin_arri_wide_gamut_3", "lin_alexawide", "ocio:lin_awg3_scene",
               "Input - ARRI - Linear - ALEXA Wide Gamut"),
              "Linear light with the primaries of LogC3."),
        space("Linear ARRI Wide Gamut 4", _ARRI, _LINEAR,
              _cat02("ARRI Wide Gamut 4"),
              ("lin_arri_wide_gamut_4", "lin_awg4", "ocio:lin_awg4_scene"),
              "Linear light with the primaries of LogC4."),

        space("BMDFilm WideGamut Gen5", _BLACKMAGIC, _LOG,
              group(curves.blackmagic_film(), _cat02("Blackmagic Wide Gamut")),
              ("bmdfilm_widegamut_gen5", "ocio:bmdfilm5_wg5_scene"),
              "Blackmagic camera footage in Film mode, with Generation 5 colour science."),
        space("DaVinci Intermediate WideGamut", _BLACKMAGIC, _LOG,
              group(curves.davinci_intermediate(), _cat02("DaVinci Wide Gamut")),
              ("davinci_intermediate_widegamut", "ocio:davinci_dwg_scene"),
              "The log working space of DaVinci Resolve."),
        space("Linear BMD WideGamut Gen5", _BLACKMAGIC, _LINEAR,
              _cat02("Blackmagic Wide Gamut"),
              ("lin_bmd_widegamut_gen5", "ocio:lin_bmdwg5_scene"),
              "Linear light with the primaries of Blackmagic's Generation 5 cameras."),
        space("Linear DaVinci WideGamut", _BLACKMAGIC, _LINEAR,
              _cat02("DaVinci Wide Gamut"),
              ("lin_davinci_widegamut", "ocio:lin_dwg_scene"),
              "Linear light with the primaries of DaVinci Intermediate."),

        space("CanonLog2 CinemaGamut D55", _CANON, _LOG,
              _built_in("CANON_CLOG2-CGAMUT"),
              ("canonlog2_cinemagamut_d55", "canonlog2_cgamutday", "ocio:canonlog2_cgamutd55_scene",
               "Input - Canon - Canon-Log2 - Cinema Gamut Daylight"),
              "Canon footage in Canon Log 2 and Cinema Gamut, shot in daylight."),
        space("CanonLog3 CinemaGamut D55", _CANON, _LOG,
              _built_in("CANON_CLOG3-CGAMUT"),
              ("canonlog3_cinemagamut_d55", "canonlog3_cgamutday", "ocio:canonlog3_cgamutd55_scene",
               "Input - Canon - Canon-Log3 - Cinema Gamut Daylight"),
              "Canon footage in Canon Log 3 and Cinema Gamut, shot in daylight."),
        space("Linear CinemaGamut D55", _CANON, _LINEAR,
              _cat02("Cinema Gamut"),
              ("lin_cinemagamut_d55", "lin_canoncgamutday", "ocio:lin_cgamutd55_scene",
               "Input - Canon - Linear - Canon Cinema Gamut Daylight"),
              "Linear light with the primaries of Canon's Cinema Gamut."),

        space("D-Log D-Gamut", _DJI, _LOG,
              group(curves.dji_dlog(), _cat02("DJI D-Gamut")),
              ("dlog_dgamut", "ocio:djilog_dgamut_scene"),
              "DJI footage in D-Log and D-Gamut. D-Log M is a different curve."),
        space("Linear D-Gamut", _DJI, _LINEAR,
              _cat02("DJI D-Gamut"),
              ("lin_dgamut", "ocio:lin_dgamut_scene"),
              "Linear light with the primaries of D-Log."),

        space("V-Log V-Gamut", _PANASONIC, _LOG,
              _built_in("PANASONIC_VLOG-VGAMUT"),
              ("vlog_vgamut", "ocio:vlog_vgamut_scene", "Input - Panasonic - V-Log - V-Gamut"),
              "Panasonic footage in V-Log and V-Gamut."),
        space("Linear V-Gamut", _PANASONIC, _LINEAR,
              _bradford("V-Gamut"),
              ("lin_vgamut", "ocio:lin_vgamut_scene", "Input - Panasonic - Linear - V-Gamut"),
              "Linear light with the primaries of V-Log."),

        space(names.LOG3G10, _RED, _LOG,
              _built_in("RED_LOG3G10-RWG"),
              ("log3g10_redwidegamutrgb", "rl3g10_rwg", "ocio:redlog3g10_rwg_scene",
               "Input - RED - REDLog3G10 - REDWideGamutRGB"),
              "RED footage, and Nikon R3D NE, in Log3G10 and REDWideGamutRGB."),
        space("Linear REDWideGamutRGB", _RED, _LINEAR,
              _bradford("REDWideGamutRGB"),
              ("lin_redwidegamutrgb", "lin_rwg", "ocio:lin_rwg_scene",
               "Input - RED - Linear - REDWideGamutRGB"),
              "Linear light with the primaries of Log3G10."),

        space("S-Log3 S-Gamut3", _SONY, _LOG,
              _built_in("SONY_SLOG3-SGAMUT3"),
              ("slog3_sgamut3", "ocio:slog3_sgamut3_scene", "Input - Sony - S-Log3 - S-Gamut3"),
              "Sony footage in S-Log3 and S-Gamut3."),
        space("S-Log3 S-Gamut3.Cine", _SONY, _LOG,
              _built_in("SONY_SLOG3-SGAMUT3.CINE"),
              ("slog3_sgamut3cine", "slog3_sgamutcine", "ocio:slog3_sgamut3cine_scene",
               "Input - Sony - S-Log3 - S-Gamut3.Cine"),
              "Sony footage in S-Log3 and S-Gamut3.Cine."),
        space("Linear S-Gamut3", _SONY, _LINEAR,
              _cat02("S-Gamut3"),
              ("lin_sgamut3", "ocio:lin_sgamut3_scene", "Input - Sony - Linear - S-Gamut3"),
              "Linear light with the S-Gamut3 primaries."),
        space("Linear S-Gamut3.Cine", _SONY, _LINEAR,
              _cat02("S-Gamut3.Cine"),
              ("lin_sgamut3cine", "ocio:lin_sgamut3cine_scene",
               "Input - Sony - Linear - S-Gamut3.Cine"),
              "Linear light with the S-Gamut3.Cine primaries."),
        space("S-Log3 Venice S-Gamut3", _SONY_LEGACY, _LOG,
              _built_in("SONY_SLOG3-SGAMUT3-VENICE"),
              ("slog3_venice_sgamut3", "ocio:slog3_sgamut3venice_scene",
               "Input - Sony - S-Log3 - Venice S-Gamut3"),
              "S-Log3 with Sony's older, Venice-only matrix for S-Gamut3."),
        space("S-Log3 Venice S-Gamut3.Cine", _SONY_LEGACY, _LOG,
              _built_in("SONY_SLOG3-SGAMUT3.CINE-VENICE"),
              ("slog3_venice_sgamut3cine", "slog3_venice_sgamutcine",
               "ocio:slog3_sgamut3cinevenice_scene",
               "Input - Sony - S-Log3 - Venice S-Gamut3.Cine"),
              "S-Log3 with Sony's older, Venice-only matrix for S-Gamut3.Cine."),
        space("Linear Venice S-Gamut3", _SONY_LEGACY, _LINEAR,
              _cat02("Venice S-Gamut3"),
              ("lin_venice_sgamut3", "ocio:lin_sgamut3venice_scene",
               "Input - Sony - Linear - Venice S-Gamut3"),
              "Linear light with the Venice-only S-Gamut3 primaries."),
        space("Linear Venice S-Gamut3.Cine", _SONY_LEGACY, _LINEAR,
              _cat02("Venice S-Gamut3.Cine"),
              ("lin_venice_sgamut3cine", "ocio:lin_sgamut3cinevenice_scene",
               "Input - Sony - Linear - Venice S-Gamut3.Cine"),
              "Linear light with the Venice-only S-Gamut3.Cine primaries."),
    ]


def studio_curves(apple_log: ocio.Transform, compat: bool) -> list[ocio.NamedTransform]:
    """Return the shared named transforms. Each entry has the name, family, curve and aliases."""
    return [
        named_curve("Apple Log - Curve", _APPLE, apple_log,
                    ("apple_log_crv",)),
        named_curve("ARRI LogC3 - Curve (EI800)", _ARRI, curves.arri_logc3(),
                    ("arri_logc3_crv_ei800", "crv_logc3ei800")),
        named_curve("ARRI LogC4 - Curve", _ARRI, curves.arri_logc4(),
                    ("arri_logc4_crv",)),
        named_curve("BMDFilm Gen5 Log - Curve", _BLACKMAGIC, curves.blackmagic_film(),
                    ("bmdfilm_gen5_log_crv",)),
        named_curve("DaVinci Intermediate Log - Curve", _BLACKMAGIC, curves.davinci_intermediate(),
                    ("davinci_intermediate_log_crv",)),
        named_curve("C-Log2 - Curve", _CANON, curves.canon_log(2, compat),
                    ("clog2_crv", "crv_canonlog2", "Input - Canon - Curve - Canon-Log2")),
        named_curve("C-Log3 - Curve", _CANON, curves.canon_log(3, compat),
                    ("clog3_crv", "crv_canonlog3", "Input - Canon - Curve - Canon-Log3")),
        named_curve("D-Log - Curve", _DJI, curves.dji_dlog(),
                    ("dlog_crv", "crv_dlog")),
        named_curve("V-Log - Curve", _PANASONIC, curves.panasonic_vlog(),
                    ("vlog_crv", "crv_vlog", "Input - Panasonic - Curve - V-Log")),
        named_curve("Log3G10 - Curve", _RED, curves.red_log3g10(),
                    ("log3g10_crv", "crv_rl3g10", "Input - RED - Curve - REDLog3G10")),
        named_curve("S-Log3 - Curve", _SONY, curves.sony_slog3(),
                    ("slog3_crv", "crv_slog3", "Input - Sony - Curve - S-Log3")),
        named_curve("sRGB - Curve", _UTILITY, curves.srgb(),
                    ("srgb_crv", "crv_srgb", "Utility - Curve - sRGB"), _VIDEO),
        named_curve("Rec.1886 - Curve", _UTILITY, curves.texture_gamma(2.4),
                    ("rec1886_crv", "crv_rec1886", "Utility - Curve - Rec.1886"), _VIDEO),
        named_curve("Rec.709 - Curve", _ITU, curves.camera_rec709(),
                    ("rec709_crv", "crv_rec709", "Utility - Curve - Rec.709"), _VIDEO),
        named_curve("ST-2084 - Curve", _UTILITY, builtin("CURVE - LINEAR_to_ST-2084", invert=True),
                    ("st_2084_crv",), "hdr-video"),
    ]
# fmt: on
