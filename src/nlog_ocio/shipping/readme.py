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
    title="LUTs for Nikon N-Log",
    introduction="""\
To turn N-Log footage into a normal Rec.709 picture, load `nlog_to_rec709_video_33.cube` in your
editor or monitor. Set the clip to full range (in Resolve: Clip Attributes > Data Levels > Full),
and turn off any log conversion that the host applies by itself.

If the shadows are crushed and the contrast is too high, your host is reading the clip as legal
range. If it has no setting for that, use the LUT with `stretched` in its name. All the other files
expect full range, in which 0 to 1 stands for the code values 0 to 1023.

Each LUT starts with a header that states its input and its output. Wherever ACES is involved,
N-Log's white point is adapted to the ACES white point with {cat}.""",
)
PICTURE_CONTROLS = Readme(
    folder="luts/picture-controls",
    title="Picture Controls",
    introduction="""\
To load these Picture Controls into a Nikon camera:

1. Copy the `NIKON` folder to the top level of a memory card.
2. Put the card in slot 1 of the camera.
3. In the camera's menu, choose Manage Picture Control > Load/save > Copy to camera.

These files have not been tried in a camera. They undo the tone curve of the Neutral Picture
Control, which is known only approximately, and changing the curve also changes the saturation. The
first five follow Horshack's research (horshack-dpreview/NikonPictureControlsDev on GitHub).""",
)
