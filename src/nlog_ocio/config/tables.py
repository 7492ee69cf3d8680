"""The files in ocio/luts that the configs refer to."""

from collections.abc import Callable
from dataclasses import dataclass

import PyOpenColorIO as ocio

from .. import transforms
from ..lut.formats import clf, text
from ..lut.table import LutHeader, LutTable
from . import false_colour, names, nlog_transforms

FOLDER = "luts"
_SIGNAL = "N-Log signal, full range (code / 1023)"


@dataclass(frozen=True)
class ConfigTable:
    name: str
    purpose: str
    transform: Callable[[], ocio.Transform]
    render: Callable[[], bytes]


# How a config reaches a table: by file name when it is saved, by value when it stays in memory.
Link = Callable[[ConfigTable], ocio.Transform]


def by_file(table: ConfigTable, folder: str = "") -> ocio.FileTransform:
    return ocio.FileTransform(folder + table.name, interpolation=ocio.INTERP_LINEAR)


def by_value(table: ConfigTable) -> ocio.Transform:
    return table.transform()


def _curve_file() -> bytes:
    table = LutTable(transforms.greys(nlog_transforms.decode_table()), nlog_transforms.TABLE_DOMAIN)
    return text.spi1d(
        table, LutHeader("Nikon N-Log to linear", _SIGNAL, "linear reflectance, grey 0.18")
    )


def _false_colour_file() -> bytes:
    header = LutHeader("Nikon N-Log false colour", _SIGNAL, "exposure bands, Rec.709 video")
    return clf.from_steps(false_colour.transform(), header)


def _gamut_compression() -> ocio.Transform:
    return transforms.builtin("ACES-LMT - ACES 1.3 Reference Gamut Compression")


def _gamut_compression_file() -> bytes:
    header = LutHeader("ACES 1.3 Reference Gamut Compression", names.ACES, names.ACES)
    return clf.from_steps(transforms.group(_gamut_compression()), header, "Color Transform Format")


CURVE = ConfigTable(
    "nlog_to_linear.spi1d", "The baked curve", nlog_transforms.baked_decode, _curve_file
)
FALSE_COLOUR = ConfigTable(
    "false_colour.clf", "The False Colour view", false_colour.transform, _false_colour_file
)
# Profile 2.0 may not name this transform, but may name a file that holds it. A 2.0 library then
# still loads the config, and fails only if the look is used; from 2.1 the look is exact.
GAMUT_COMPRESSION = ConfigTable(
    "gamut_compression.ctf", "The compat config's look", _gamut_compression, _gamut_compression_file
)
TABLES = (CURVE, FALSE_COLOUR, GAMUT_COMPRESSION)
