"""Scene-referred colour spaces: Nikon's, and those shared with the ACES Studio config.

Shared spaces carry that config's names, aliases, families, categories and encodings.
"""

import math
from dataclasses import dataclass

import PyOpenColorIO as ocio

from .. import transforms
from ..science import colorimetry
from ..science.colorimetry import REC709, REC2020
from ..science.curve import Floats
from ..transforms import builtin, group, matrix
from . import names, nlog_transforms

_FILE = ("file-io",)
_TEXTURE = ("file-io", "texture")
_WORKING = ("file-io", "working-space", "texture")
NIKON_FAMILY = "Input/Nikon"


@dataclass(frozen=True)
class ColourSpaceDefinition:
    name: str
    family: str
    encoding: str
    to_aces: ocio.Transform | None
    aliases: tuple[str, ...]
    description: str = ""
    categories: tuple[str, ...] = _FILE

    def to_ocio(self) -> ocio.ColorSpace:
        space = ocio.ColorSpace(
            name=self.name,
            aliases=list(self.aliases),
            family=self.family,
            encoding=self.encoding,
            description=self.description,
            categories=list(self.categories),
            bitDepth=ocio.BIT_DEPTH_F32,
            isData=self.encoding == "data",
        )
        if self.to_aces is not None:
            space.setTransform(self.to_aces, ocio.COLORSPACE_DIR_TO_REFERENCE)
        return space


def nikon_spaces(cat: str, baked: ocio.Transform, analytic: bool) -> list[ColourSpaceDefinition]:
    """`baked` is the curve's table. Every space uses it unless the profile allows `analytic`."""

    def decode(gamut: Floats) -> ocio.Transform:
        return nlog_transforms.analytic_decode(gamut) if analytic else group(baked, matrix(gamut))

    gamut = colorimetry.to_aces(cat)
    adapted = f"{colorimetry.ADAPTATIONS[cat]} adaptation"
    return [
        ColourSpaceDefinition(
            names.NLOG,
            NIKON_FAMILY,
            "log",
            decode(gamut),
            ("nikon_nlog", "nlog", "N-Log", "nlog_ngamut", "nlog-ocio:nlog_rec2020_scene"),
            f"N-Log with BT.2020 primaries, read at full range (code / 1023). {adapted}.",
        ),
        ColourSpaceDefinition(
            names.NLOG_LUT,
            NIKON_FAMILY,
            "log",
            group(baked, matrix(gamut)),
            ("nikon_nlog_lut", "nlog_lut"),
            "N-Log with the curve as a 1D LUT, exact on every 10-bit code.",
        ),
        ColourSpaceDefinition(
            names.NLOG_STRETCHED,
            NIKON_FAMILY,
            "log",
            group(transforms.squeeze(), decode(gamut)),
            ("nikon_nlog_stretched", "nlog_stretched", "nlog-ocio:nlog_stretched_rec2020_scene"),
            "N-Log that the host read as legal range, so that 0..1 is codes 64..940.",
        ),
        ColourSpaceDefinition(
            names.NLOG_PICTURE_CONTROL,
            NIKON_FAMILY,
            "log",
            decode(colorimetry.to_aces("bradford", REC709)),
            ("nikon_nlog_picture_control", "nlog_rec709", "nlog-ocio:nlog_rec709_scene"),
            "Pictures shot in sRGB with the n-log Picture Control: N-Log with sRGB primaries.",
        ),
        ColourSpaceDefinition(
            names.N_GAMUT,
            NIKON_FAMILY,
            "scene-linear",
            matrix(gamut),
            ("lin_ngamut", "nlog-ocio:lin_ngamut_scene"),
            f"Linear light with N-Log's BT.2020 primaries. {adapted}.",
        ),
    ]


def curve_transform(baked: ocio.Transform, analytic: bool) -> ocio.NamedTransform:
    named = ocio.NamedTransform(
        name=names.NLOG_CURVE,
        aliases=["nikon_nlog_crv", "nlog_crv", "N-Log - Curve"],
        family=NIKON_FAMILY,
        description="The N-Log curve alone, log to linear. It leaves the primaries as they are.",
        forwardTransform=nlog_transforms.analytic_decode() if analytic else baked,
        categories=list(_FILE),
    )
    named.setEncoding("log")
    return named


def srgb_curve(direction: ocio.TransformDirection, mirror: bool = False) -> ocio.Transform:
    """Forward is sRGB to linear."""
    negatives = ocio.NEGATIVE_MIRROR if mirror else ocio.NEGATIVE_LINEAR
    return ocio.ExponentWithLinearTransform(
        [2.4, 2.4, 2.4, 1], [0.055, 0.055, 0.055, 0], negatives, direction
    )


# fmt: off
def working_spaces() -> list[ColourSpaceDefinition]:
    rec709 = matrix(colorimetry.to_aces("bradford", REC709))
    srgb = group(srgb_curve(ocio.TRANSFORM_DIR_FORWARD), rec709)
    rec2020 = matrix(colorimetry.to_aces("bradford", REC2020))
    return [
        ColourSpaceDefinition(names.ACES, "ACES", "scene-linear", None,
              ("aces2065_1", "aces", "ACES - ACES2065-1", "lin_ap0", "lin_ap0_scene"),
              "The reference space.", _TEXTURE),
        ColourSpaceDefinition(names.ACESCG, "ACES", "scene-linear", builtin("ACEScg_to_ACES2065-1"),
              ("ACES - ACEScg", "lin_ap1", "lin_ap1_scene"), categories=_WORKING),
        ColourSpaceDefinition(names.ACESCCT, "ACES", "log", builtin("ACEScct_to_ACES2065-1"),
              ("ACES - ACEScct", "acescct_ap1", "ocio:acescct_ap1_scene"),
              categories=("file-io", "working-space")),
        ColourSpaceDefinition(names.LINEAR_REC709, "Utility", "scene-linear", rec709,
              ("lin_rec709_srgb", "lin_rec709", "lin_rec709_scene", "lin_srgb",
               "Utility - Linear - sRGB", "Utility - Linear - Rec.709", "Linear Rec.709"),
              categories=_WORKING),
        ColourSpaceDefinition(names.LINEAR_REC2020, "Utility", "scene-linear", rec2020,
              ("lin_rec2020", "lin_rec2020_scene", "Utility - Linear - Rec.2020"),
              categories=_TEXTURE),
        ColourSpaceDefinition(names.SRGB_TEXTURE, "Utility", "sdr-video", srgb,
              ("srgb_encoded_rec709_srgb", "srgb_texture", "srgb_rec709_scene", "srgb_tx",
               "Utility - sRGB - Texture", "Input - Generic - sRGB - Texture", "sRGB - Texture"),
              categories=_TEXTURE),
        ColourSpaceDefinition(names.RAW, "Utility", "data", None, ("Utility - Raw", "none"),
              "Data that is not colour.", _TEXTURE),
        # Blender's add-ons assign these two names, and its Python API does not take aliases.
        ColourSpaceDefinition("sRGB", "Utility/Blender", "sdr-video", srgb, (),
              f"The same as {names.SRGB_TEXTURE}.", _TEXTURE),
        ColourSpaceDefinition("Non-Color", "Utility/Blender", "data", None, (),
                "The same as Raw.", _TEXTURE),
    ]


def camera_spaces() -> list[ColourSpaceDefinition]:
    """The cameras that Nikon footage is cut with. All of these fit profile 2.0."""
    def camera(name: str, vendor: str, to_aces: ocio.Transform | str,
            *aliases: str) -> ColourSpaceDefinition:
        if isinstance(to_aces, str):
            to_aces = builtin(f"{to_aces}_to_ACES2065-1")
        return ColourSpaceDefinition(name, f"Input/{vendor}", "log", to_aces, aliases)

    return [
        camera(names.LOG3G10, "RED", "RED_LOG3G10-RWG",
               "log3g10_redwidegamutrgb", "rl3g10_rwg", "ocio:redlog3g10_rwg_scene",
               "Input - RED - REDLog3G10 - REDWideGamutRGB"),
        camera("ARRI LogC3 (EI800)", "ARRI", "ARRI_ALEXA-LOGC-EI800-AWG",
               "arri_logc3_ei800", "logc3ei800_alexawide", "ocio:arrilogc3_awg3_scene",
               "Input - ARRI - V3 LogC (EI800) - Wide Gamut"),
        camera("ARRI LogC4", "ARRI", _logc4(), "arri_logc4", "ocio:arrilogc4_awg4_scene"),
        camera("S-Log3 S-Gamut3", "Sony", "SONY_SLOG3-SGAMUT3",
               "slog3_sgamut3", "ocio:slog3_sgamut3_scene", "Input - Sony - S-Log3 - S-Gamut3"),
        camera("S-Log3 S-Gamut3.Cine", "Sony", "SONY_SLOG3-SGAMUT3.CINE",
               "slog3_sgamut3cine", "slog3_sgamutcine", "ocio:slog3_sgamut3cine_scene",
               "Input - Sony - S-Log3 - S-Gamut3.Cine"),
        camera("V-Log V-Gamut", "Panasonic", "PANASONIC_VLOG-VGAMUT",
               "vlog_vgamut", "ocio:vlog_vgamut_scene", "Input - Panasonic - V-Log - V-Gamut"),
        camera("CanonLog2 CinemaGamut D55", "Canon", "CANON_CLOG2-CGAMUT",
               "canonlog2_cinemagamut_d55", "canonlog2_cgamutday", "ocio:canonlog2_cgamutd55_scene",
               "Input - Canon - Canon-Log2 - Cinema Gamut Daylight"),
        camera("CanonLog3 CinemaGamut D55", "Canon", "CANON_CLOG3-CGAMUT",
               "canonlog3_cinemagamut_d55", "canonlog3_cgamutday", "ocio:canonlog3_cgamutd55_scene",
               "Input - Canon - Canon-Log3 - Cinema Gamut Daylight"),
        camera("DaVinci Intermediate WideGamut", "BlackmagicDesign", _davinci_intermediate(),
               "davinci_intermediate_widegamut", "ocio:davinci_dwg_scene"),
    ]
# fmt: on


def _log2_camera(gamut: str, **parameters: float) -> ocio.Transform:
    decode = ocio.LogCameraTransform(
        base=2,
        direction=ocio.TRANSFORM_DIR_INVERSE,
        **{name: [value] * 3 for name, value in parameters.items()},
    )
    return group(decode, matrix(colorimetry.to_aces("cat02", gamut)))


def _logc4() -> ocio.Transform:
    """From ARRI's constants, since OCIO's built-in needs profile 2.2."""
    gain, black = (2**18 - 16) / 117.45, 95 / 1023
    slope = (1 - black) / 14
    return _log2_camera(
        "ARRI Wide Gamut 4",
        linSideBreak=(math.exp2(6 - black / slope) - 64) / gain,
        logSideSlope=slope,
        logSideOffset=black - 6 * slope,
        linSideSlope=gain,
        linSideOffset=64,
    )


def _davinci_intermediate() -> ocio.Transform:
    """From Blackmagic's constants; OCIO has no built-in."""
    slope = 0.07329248
    return _log2_camera(
        "DaVinci Wide Gamut",
        linSideBreak=0.00262409,
        logSideSlope=slope,
        logSideOffset=7 * slope,
        linSideOffset=0.0075,
        linearSlope=10.44426855,
    )
