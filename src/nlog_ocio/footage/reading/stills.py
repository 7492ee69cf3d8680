"""A still, or a numbered sequence of them, as a source of pictures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import OpenImageIO as oiio

from ... import images
from ...errors import NLogError
from ...science import ycbcr
from ..picture import Picture, Turn, of_rgb
from ..source import CONVERTED, Facts, Reading
from ..timecode import Timecode

# By Exif's numbers for the orientation.
_TURNS = {
    2: Turn(flip_across=True),
    3: Turn(flip_down=True, flip_across=True),
    4: Turn(flip_down=True),
    5: Turn(swap=True),
    6: Turn(swap=True, flip_across=True),
    7: Turn(swap=True, flip_down=True, flip_across=True),
    8: Turn(swap=True, flip_down=True),
}
_UNREADABLE = "not an image that can be read"


def _turn(spec: oiio.ImageSpec) -> Turn:
    return _TURNS.get(spec.get_int_attribute("Orientation", 1), Turn())


def _facts(spec: oiio.ImageSpec, codec: str) -> Facts:
    size = (spec.full_width, spec.full_height)
    width, height = size[::-1] if _turn(spec).swap else size
    description = spec.get_string_attribute("ImageDescription")
    tags = {
        "space": spec.get_string_attribute("colorInteropID") if codec == "openexr" else "",
        "converted": description.partition(CONVERTED)[2],
        "transfer": {16: "PQ", 18: "HLG"}.get((spec.getattribute("CICP") or (0, 0))[1], ""),
    }
    ratio = spec.getattribute("FramesPerSecond")
    rate = Fraction(*ratio) if isinstance(ratio, tuple) and min(ratio) > 0 else None
    return Facts(
        codec,
        spec.get_int_attribute("oiio:BitsPerSample", 8 * spec.format.size()),
        "RGB",
        width,
        height,
        {name: value for name, value in tags.items() if value},
        rate=rate,
        timecode=Timecode.parse(spec.get_string_attribute("smpte:TimeCode"), rate or Fraction()),
        camera=spec.get_string_attribute("Model") or None,
        iso=spec.get_int_attribute("Exif:PhotographicSensitivity")
        or spec.get_int_attribute("Exif:ISOSpeedRatings")
        or None,
    )


class Stills:
    def __init__(self, path: Path, frames: Mapping[int, Path], reading: Reading) -> None:
        self.path, self._frames, self._reading = path, frames, reading
        self.numbers = sorted(frames)
        self.length = len(frames)
        with images.opened(frames[self.numbers[0]], _UNREADABLE) as image:
            self.facts = _facts(image.spec(), image.format_name())

    def pictures(self, numbers: Sequence[int]) -> Iterator[Picture]:
        for number in numbers:
            path = self._frames[number]
            with images.opened(path, _UNREADABLE) as image:
                picture = of_rgb(number, images.pixels_of(image, path)).turned(_turn(image.spec()))
            if picture.size != (self.facts.width, self.facts.height):
                raise NLogError(f"{path}: not the size of the sequence's first frame")
            if self._reading.range == "legal":
                bits = 8 if self.facts.bits == 8 else 10
                matrix, offset = ycbcr.decoding(None, bits, legal=True)
                picture = replace(picture, matrix=matrix * (2**bits - 1), offset=offset)
            yield picture

    def samples(self, count: int) -> Iterator[Picture]:
        places = np.unique(np.linspace(0, len(self.numbers) - 1, count).round().astype(int))
        return self.pictures([self.numbers[place] for place in places])
