"""The LUT files in ocio/luts, which the configs refer to."""

from collections.abc import Callable
from dataclasses import dataclass

import PyOpenColorIO as ocio

from .. import transforms
from ..lut.formats import clf, text
from ..lut.table import LutHeader, LutTable
from . import curves, false_colour, names, nlog_transforms

FOLDER = "luts"
_NLOG_SIGNAL = "N-Log signal, full range (code / 1023)"


@dataclass(frozen=True)
class ConfigTable:
    """A LUT that a config needs. `transform` builds it in memory, and `render` builds its file."""

    name: str
    purpose: str
    transform: Callable[[], ocio.Transform]
    render: Callable[[], bytes]


# A link is how a config reaches a LUT: `by_file` in a saved config, `by_value` in memory.
Link = Callable[[ConfigTable], ocio.Transform]


def by_file(table: ConfigTable, folder: str = "") -> ocio.FileTransform:
    """Return a transform that reads the LUT's file. A `folder` must end with a slash."""
    return ocio.FileTransform(folder + table.name, interpolation=ocio.INTERP_LINEAR)


def by_value(table: ConfigTable) -> ocio.Transform:
    """Return a transform that holds the LUT's values, and so needs no file."""
    return table.transform()


def _render_curve() -> bytes:
    values = transforms.greys(nlog_transforms.decode_table())
    header = LutHeader("Nikon N-Log to linear", _NLOG_SIGNAL, "linear reflectance, grey 0.18")
    return text.spi1d(LutTable(values, nlog_transforms.TABLE_DOMAIN), header)


def _render_false_colour() -> bytes:
    header = LutHeader("Nikon N-Log false colour", _NLOG_SIGNAL, "exposure bands, Rec.709 video")
    return clf.from_steps(false_colour.transform(), header)


def _apple_log() -> ocio.Transform:
    return transforms.lut(curves.apple_log_table())


def _render_apple_log() -> bytes:
    values = transforms.greys(curves.apple_log_table())
    header = LutHeader(
        "Apple Log to linear, for config-compat.ocio only",
        "the square root of Apple Log signal, divided by 1.5",
        "linear reflectance, grey 0.18",
    )
    return text.spi1d(LutTable(values, (0.0, 1.0)), header)


def _gamut_compression() -> ocio.Transform:
    return transforms.builtin("ACES-LMT - ACES 1.3 Reference Gamut Compression")


def _render_gamut_compression() -> bytes:
    header = LutHeader(names.GAMUT_COMPRESSION, names.ACES, names.ACES)
    return clf.from_steps(transforms.group(_gamut_compression()), header, "Color Transform Format")


CURVE = ConfigTable(
    name="nlog_to_linear.spi1d",
    purpose="The N-Log curve as a 1D LUT",
    transform=nlog_transforms.baked_decode,
    render=_render_curve,
)
FALSE_COLOUR = ConfigTable(
    name="false_colour.clf",
    purpose="The False Colour view",
    transform=false_colour.transform,
    render=_render_false_colour,
)
# Profile 2.0 may not name this transform, but it may name a file that holds it. OCIO 2.0 then
# still loads the config, and fails only if the look is used. From OCIO 2.1 the look is exact.
GAMUT_COMPRESSION = ConfigTable(
    name="gamut_compression.ctf",
    purpose="The compat config's look",
    transform=_gamut_compression,
    render=_render_gamut_compression,
)
APPLE_LOG = ConfigTable(
    name="apple_log_root_to_linear.spi1d",
    purpose="Part of the compat config's Apple Log curve",
    transform=_apple_log,
    render=_render_apple_log,
)
TABLES = (CURVE, FALSE_COLOUR, GAMUT_COMPRESSION, APPLE_LOG)
