"""HDR10's static metadata: the mastering display, with the content's own light levels unknown."""

import re
import struct
from pathlib import Path

from ...recipe.plan import ResolvedRecipe
from ...science import colorimetry
from ..metadata import MasteringDisplay
from ..reading import atoms

_USUAL_NITS, _DARKEST = 1000, 0.0001


def of_view(plan: ResolvedRecipe) -> MasteringDisplay:
    """The display that the view's name says it is for; else the commonest, P3 at 1000 nits."""
    view = plan.output.view or ""
    nits = re.search(r"(\d+) ?nit", view)
    gamut = colorimetry.N_GAMUT if "2020" in view else colorimetry.P3
    return MasteringDisplay(
        colorimetry.chromaticities(gamut), int(nits[1]) if nits else _USUAL_NITS, _DARKEST
    )


def _numbers(display: MasteringDisplay) -> list[int]:
    """In ST 2086's order and units."""
    xy = [round(50_000 * display.xy[at]) for at in (2, 3, 4, 5, 0, 1, 6, 7)]
    return [*xy, round(10_000 * display.brightest), round(10_000 * display.darkest)]


def with_options(options: dict[str, str], display: MasteringDisplay) -> dict[str, str]:
    """For x264 and x265, which put it in the stream."""
    text = "G({},{})B({},{})R({},{})WP({},{})L({},{})".format(*_numbers(display))
    more = {
        "x264-params": f":mastering-display={text}",
        "x265-params": f":master-display={text}:hdr10=1",
    }
    return {key: value + more.get(key, "") for key, value in options.items()}


def add_atoms(path: Path, display: MasteringDisplay) -> None:
    """To a movie that ends with its index. PyAV has no way to give them to the container."""
    added = struct.pack(">I4s8H2I", 32, b"mdcv", *_numbers(display))
    added += struct.pack(">I4s2H", 12, b"clli", 0, 0)
    with path.open("r+b") as file:
        chain = next(atoms.formats(file))
        file.seek(at := chain[-1].body + atoms.VIDEO_FIELDS)
        rest = file.read()
        file.seek(at)
        file.write(added + rest)
        for atom in chain:
            file.seek(atom.start)
            file.write(struct.pack(">I", atom.end - atom.start + len(added)))
