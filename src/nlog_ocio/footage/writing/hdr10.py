"""Writes HDR10's static metadata: the mastering display, with unknown content light levels."""

import re
import struct
from pathlib import Path

from ...recipe.plan import ResolvedRecipe
from ...science import colorimetry
from ..metadata import MasteringDisplay
from ..reading import atoms

_DEFAULT_PEAK_NITS = 1000
_BLACK_NITS = 0.0001
# SMPTE ST 2086 stores whole numbers, in these units.
_STEPS_PER_CHROMATICITY = 50_000
_STEPS_PER_NIT = 10_000


def mastering_display_of_view(plan: ResolvedRecipe) -> MasteringDisplay:
    """Return the display that the view's name describes, or else the usual P3 at 1000 nits.

    A name with "2020" in it means Rec.2020 primaries, which N-Gamut shares, and a number before
    "nit" is the peak. The black is always 0.0001 nits.
    """
    view = plan.output.view or ""
    gamut = colorimetry.N_GAMUT if "2020" in view else colorimetry.P3
    stated_nits = re.search(r"(\d+) ?nit", view)
    peak_nits = int(stated_nits[1]) if stated_nits else _DEFAULT_PEAK_NITS
    return MasteringDisplay(colorimetry.chromaticities(gamut), peak_nits, _BLACK_NITS)


def _st2086_values(display: MasteringDisplay) -> list[int]:
    """Return the xy of green, blue, red and white, then the peak and black, in ST 2086's units."""
    red = display.xy[0:2]
    green = display.xy[2:4]
    blue = display.xy[4:6]
    white = display.xy[6:8]
    values = [round(_STEPS_PER_CHROMATICITY * value) for value in (*green, *blue, *red, *white)]
    values.append(round(_STEPS_PER_NIT * display.brightest))
    values.append(round(_STEPS_PER_NIT * display.darkest))
    return values


def add_encoder_options(options: dict[str, str], display: MasteringDisplay) -> None:
    """Add the options that make x264 or x265 store the mastering display in the video stream.

    `options` is changed in place. Those of any other encoder are left as they are.
    """
    text = "G({},{})B({},{})R({},{})WP({},{})L({},{})".format(*_st2086_values(display))
    if "x264-params" in options:
        options["x264-params"] += f":mastering-display={text}"
    if "x265-params" in options:
        options["x265-params"] += f":master-display={text}:hdr10=1"


def add_atoms(path: Path, display: MasteringDisplay) -> None:
    """Insert the `mdcv` and `clli` atoms into a finished movie, since PyAV cannot write them.

    The movie must end with its index, so that the insertion moves no picture or sound data.
    """
    mastering_atom = struct.pack(">I4s8H2I", 32, b"mdcv", *_st2086_values(display))
    light_level_atom = struct.pack(">I4s2H", 12, b"clli", 0, 0)  # Zero means unknown.
    inserted = mastering_atom + light_level_atom
    with path.open("r+b") as file:
        enclosing_atoms = next(atoms.formats(file))
        position = enclosing_atoms[-1].body + atoms.VIDEO_FIELDS
        file.seek(position)
        rest = file.read()
        file.seek(position)
        file.write(inserted + rest)
        for atom in enclosing_atoms:
            file.seek(atom.start)
            file.write(struct.pack(">I", atom.end - atom.start + len(inserted)))
