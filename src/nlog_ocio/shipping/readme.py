"""The README files that list the contents of luts/ and luts/picture-controls/."""

from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import NamedTuple

from ..files import MARKER
from ..science import colorimetry


class Readme(NamedTuple):
    """One folder's README. In `introduction`, `{cat}` stands for the chromatic adaptation."""

    folder: str
    title: str
    introduction: str

    @property
    def path(self) -> str:
        """The README's own path, relative to the folder that is built."""
        return f"{self.folder}/README.md"

    def render(self, purposes: Mapping[str, str], cat: str) -> bytes:
        """Return the README's text. `purposes` has the purpose of every shipped file, by path."""
        introduction = self.introduction.format(cat=colorimetry.ADAPTATIONS[cat])
        lines = [f"# {self.title}", "", introduction, "", "| File | What it is for |", "|---|---|"]
        for path, purpose in purposes.items():
            if path.startswith(self.folder + "/") and path != self.path:
                lines.append(f"| `{PurePosixPath(path).relative_to(self.folder)}` | {purpose} |")
        lines += ["", f"{MARKER}.", ""]
        return "\n".join(lines).encode()


LUTS = Readme(
    folder="luts",
    title="LUTs",
    introduction="""\
N-Log here is full range (0..1 is codes 0..1023) unless the name says `stretched`. Each file's
header says what goes in and what comes out. N-Log's white is adapted to ACES by {cat}.""",
)
PICTURE_CONTROLS = Readme(
    folder="luts/picture-controls",
    title="Picture Controls",
    introduction="""\
Copy the `NIKON` folder to the root of the memory card in slot 1. In the camera: Manage Picture
Control, Load/save, Copy to camera. No camera was available to try these files on. The Neutral
curve that they undo is an approximation, and saturation shifts with the curve. The first five
follow Horshack's research (horshack-dpreview/NikonPictureControlsDev on GitHub).""",
)
