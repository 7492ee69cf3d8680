"""How a scene-referred colour space is defined, and the definitions of Nikon's."""

from dataclasses import dataclass

import PyOpenColorIO as ocio

from .. import transforms
from ..science import colorimetry
from ..science.curve import Floats
from ..transforms import group, matrix
from . import names, nlog_transforms

NIKON_FAMILY = "Input/Nikon"
# Hosts use these categories to choose which colour spaces each menu offers.
FOR_FILES = ("file-io",)
FOR_TEXTURES = ("file-io", "texture")
FOR_GRADING = ("file-io", "working-space")
FOR_RENDERING = ("file-io", "working-space", "texture")


@dataclass(frozen=True)
class ColourSpaceDefinition:
    """A scene-referred colour space. `to_aces` is None for ACES2065-1 itself, and for data."""

    name: str
    family: str
    encoding: str
    to_aces: ocio.Transform | None
    aliases: tuple[str, ...]
    description: str
    categories: tuple[str, ...] = FOR_FILES

    def to_ocio(self) -> ocio.ColorSpace:
        """Return the colour space as OCIO's own object."""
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


def named_curve(
    name: str,
    family: str,
    decode: ocio.Transform,
    aliases: tuple[str, ...],
    encoding: str = "log",
) -> ocio.NamedTransform:
    """Return a named transform that applies a curve and no matrix. Forward is signal to linear."""
    named = ocio.NamedTransform(
        name=name,
        aliases=list(aliases),
        family=family,
        description="The curve alone, from signal to linear. It leaves the primaries as they are.",
        forwardTransform=decode,
        categories=list(FOR_FILES),
    )
    named.setEncoding(encoding)
    return named


def nikon_spaces(
    cat: str, curve_lut: ocio.Transform, analytic: bool
) -> list[ColourSpaceDefinition]:
    """Return the Nikon colour spaces, with plain N-Log first.

    `curve_lut` is the N-Log curve as a 1D LUT. With `analytic`, which needs profile 2.4, every
    colour space but "Nikon N-Log (LUT)" uses the formula instead.
    """

    def decode(gamut: Floats) -> ocio.Transform:
        if analytic:
            return nlog_transforms.analytic_decode(gamut)
        return group(curve_lut, matrix(gamut))

    n_gamut = colorimetry.to_aces(cat)
    adaptation = f"{colorimetry.ADAPTATIONS[cat]} adaptation"
    return [
        ColourSpaceDefinition(
            names.NLOG,
            NIKON_FAMILY,
            "log",
            decode(n_gamut),
            (
                "nikon_nlog",
                "nlog",
                "N-Log",
                "N-Log N-Gamut",
                "nlog_ngamut",
                "nlog-ocio:nlog_rec2020_scene",
            ),
            f"N-Log with BT.2020 primaries, read at full range. {adaptation}.",
        ),
        ColourSpaceDefinition(
            names.NLOG_LUT,
            NIKON_FAMILY,
            "log",
            group(curve_lut, matrix(n_gamut)),
            ("nikon_nlog_lut", "nlog_lut"),
            "N-Log with the curve as a 1D LUT, exact on every 10-bit code value.",
        ),
        ColourSpaceDefinition(
            names.NLOG_STRETCHED,
            NIKON_FAMILY,
            "log",
            group(transforms.squeeze(), decode(n_gamut)),
            ("nikon_nlog_stretched", "nlog_stretched", "nlog-ocio:nlog_stretched_rec2020_scene"),
            "N-Log that the host read as legal range, so that 0..1 is code values 64..940.",
        ),
        ColourSpaceDefinition(
            names.NLOG_PICTURE_CONTROL,
            NIKON_FAMILY,
            "log",
            decode(colorimetry.to_aces("bradford", colorimetry.REC709)),
            ("nikon_nlog_picture_control", "nlog_rec709", "nlog-ocio:nlog_rec709_scene"),
            "N-Log with sRGB primaries, for pictures shot with the n-log Picture Control.",
        ),
        ColourSpaceDefinition(
            names.N_GAMUT,
            NIKON_FAMILY,
            "scene-linear",
            matrix(n_gamut),
            ("lin_ngamut", "nlog-ocio:lin_ngamut_scene"),
            f"Linear light with N-Log's BT.2020 primaries. {adaptation}.",
        ),
    ]


def nikon_curve(curve_lut: ocio.Transform, analytic: bool) -> ocio.NamedTransform:
    """Return the N-Log curve as a named transform. The arguments are those of `nikon_spaces`."""
    decode = nlog_transforms.analytic_decode() if analytic else curve_lut
    aliases = ("nikon_nlog_crv", "nlog_crv", "N-Log - Curve")
    return named_curve(names.NLOG_CURVE, NIKON_FAMILY, decode, aliases)
