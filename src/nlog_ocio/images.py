"""Still images, read and written with OpenImageIO."""

import re
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import OpenImageIO as oiio

from . import files
from .errors import NLogError
from .science.curve import Floats

MAX_PIXELS = 80_000_000
MAX_FILE_BYTES = 4096 * files.MEGABYTE
JPEG = (".jpg", ".jpeg")
_LAST_BYTES = {".png": b"IEND\xaeB`\x82", **dict.fromkeys(JPEG, b"\xff\xd9")}
_MAX_PARTS = 1000
_MAIN_LAYER = re.compile(r"(?i)(.*\.)?(rgba?|beauty|combined|colou?r|main|image)(_\w+)?\.?")


class Layer(NamedTuple):
    """The picture in one part of a file, as channels' indices."""

    rank: int  # The lower, the likelier to be the picture that other programs show.
    colour: tuple[int, ...]  # Red, green and blue. A grey picture has one three times.
    alpha: int | None


def check_pixel_limit(path: files.StrPath, pixels: float) -> None:
    if pixels > MAX_PIXELS:
        raise NLogError(f"{path}: larger than the limit of {MAX_PIXELS // 10**6} megapixels")


def main_layer(spec: oiio.ImageSpec) -> Layer | None:
    """By the channels' names. None for what holds no picture, such as depth alone."""
    if spec.deep or spec.depth > 1:
        return None
    names, part = [name.upper() for name in spec.channelnames], spec.get_string_attribute("name")
    found = []
    for prefix in dict.fromkeys(name[: name.rfind(".") + 1] for name in names):
        alpha = next((names.index(a) for a in (prefix + "A", prefix + "ALPHA") if a in names), None)
        is_main = [not name or bool(_MAIN_LAYER.fullmatch(name)) for name in (prefix, part)]
        rank = bool(prefix) + 2 * is_main.count(False)
        for penalty, letters in ((0, "RGB"), (0, ("RED", "GREEN", "BLUE")), (1, "YYY")):
            if all(prefix + letter in names for letter in letters):
                colour = tuple(names.index(prefix + letter) for letter in letters)
                found.append(Layer(rank + penalty, colour, alpha))
    if found:
        return min(found, key=lambda layer: layer.rank)
    plain = [at for at, name in enumerate(names) if name not in ("A", "Z") and "." not in name]
    alpha = names.index("A") if "A" in names else None
    return Layer(9, tuple((plain * 3)[:3]), alpha) if len(plain) not in (0, 2) else None


def part_specs(source: oiio.ImageInput) -> list[oiio.ImageSpec]:
    """An EXR's parts or a TIFF's pages."""
    current, specs = source.current_subimage(), list[oiio.ImageSpec]()
    while len(specs) < _MAX_PARTS and source.seek_subimage(len(specs), 0):
        specs.append(oiio.ImageSpec(source.spec()))
    source.geterror()
    source.seek_subimage(current, 0)
    return specs


def is_thumbnail(spec: oiio.ImageSpec) -> bool:
    return bool(spec.get_int_attribute("tiff:subfiletype") & 1)


def _open(path: files.StrPath, unreadable: str) -> oiio.ImageInput:
    hints, name = oiio.ImageSpec(), str(Path(path).absolute())
    hints.attribute("oiio:UnassociatedAlpha", 1)
    if source := oiio.ImageInput.open(name, hints):
        return source
    cause = oiio.geterror()
    if "ubsampled" in cause:  # Luminance and chroma, which only its older EXR reader knows.
        before = oiio.get_int_attribute("openexr:core")
        oiio.attribute("openexr:core", 0)
        source = oiio.ImageInput.open(name, hints)
        oiio.attribute("openexr:core", before)
        oiio.geterror()
        if source:
            return source
    # OpenImageIO has limits of its own, far above ours, and will not say the size past them.
    if claim := re.search(r"claims a (\d+) MB|exceed", cause):
        check_pixel_limit(path, int(claim[1]) * files.MEGABYTE / 4 if claim[1] else np.inf)
    raise NLogError(f"{path}: {unreadable}")


def _refuse_oversize_png(path: files.StrPath) -> None:
    """From its first bytes, since libpng gives up on the largest before anyone can ask."""
    with files.os_errors_as_messages(path), open(path, "rb") as file:
        head = file.read(24)
    if len(head) == 24 and head.startswith(b"\x89PNG") and head[12:16] == b"IHDR":
        width, height = struct.unpack(">II", head[16:])
        check_pixel_limit(path, width * height)


@contextmanager
def open_image(path: files.StrPath, unreadable: str) -> Iterator[oiio.ImageInput]:
    """An image within the size limit, at its picture's part. Only headers have been read."""
    files.require_file(path, MAX_FILE_BYTES)
    _refuse_oversize_png(path)
    source = _open(path, unreadable)
    try:
        layers = [(spec, main_layer(spec)) for spec in part_specs(source)]
        ranks = [(is_thumbnail(s), each.rank, at) for at, (s, each) in enumerate(layers) if each]
        if not ranks:
            raise NLogError(f"{path}: not a flat RGB or grey image")
        # A TIFF's pages are all pictures, and programs show the first.
        part = min(ranks, key=lambda r: r if source.format_name() == "openexr" else r[0])[2]
        source.seek_subimage(part, 0)
        spec, channels = source.spec(), _channels(source, True)
        area = max(spec.width * spec.height, spec.full_width * spec.full_height)
        check_pixel_limit(path, area * max(1, (np.ptp(channels) + 1) / 4))
        yield source
    finally:
        source.close()


def _channels(source: oiio.ImageInput, alpha: bool) -> list[int]:
    layer = main_layer(source.spec())
    assert layer
    return [*layer.colour, *([layer.alpha] if alpha and layer.alpha is not None else [])]


def read_pixels(source: oiio.ImageInput, path: files.StrPath, alpha: bool = False) -> Floats:
    """The RGB of the image's whole frame, as it is stored, and with `alpha` any that it has."""
    spec, channels = source.spec(), _channels(source, alpha)
    first, last = min(channels), max(channels) + 1
    pixels = source.read_image(source.current_subimage(), 0, first, last, oiio.FLOAT)
    if pixels is None or source.has_error:
        raise NLogError(f"{path}: damaged: {source.geterror()[:200]}")
    if channels != list(range(first, last)):
        pixels = pixels[..., np.subtract(channels, first)]
    # An EXR's data window may be larger or smaller than its frame. Elsewhere it is a page offset.
    if spec.roi == spec.roi_full or source.format_name() != "openexr":
        return pixels
    stored = oiio.ImageBuf(np.ascontiguousarray(pixels))
    stored.set_origin(spec.x - spec.full_x, spec.y - spec.full_y, 0)
    return stored.get_pixels(oiio.FLOAT, oiio.ROI(0, spec.full_width, 0, spec.full_height))


def is_complete(path: Path, suffix: str) -> bool:
    """Whether a file of ours is whole. OpenImageIO does not report a failure on closing."""
    if suffix in _LAST_BYTES:
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 8))
            return file.read().endswith(_LAST_BYTES[suffix])
    source = oiio.ImageInput.open(str(path))
    if source is None:
        oiio.geterror()
        return False
    last = source.spec().height - 1
    whole = source.read_scanlines(0, 0, last, last + 1, 0, 0, 3, oiio.FLOAT) is not None
    whole = whole and files.MARKER in source.spec().get_string_attribute("Software")
    source.geterror()
    source.close()
    return whole


def write(path: Path, suffix: str, pixels: np.ndarray, attributes: Mapping[str, object]) -> None:
    """In the pixels' own type. An attribute is a value, or a pair of its type and its value."""
    kind = {"float16": "half", "float32": "float"}.get(pixels.dtype.name, pixels.dtype.name)
    spec = oiio.ImageSpec(pixels.shape[1], pixels.shape[0], pixels.shape[2], kind)
    if suffix == ".png":  # It would otherwise say sRGB, whatever it holds.
        spec.attribute("oiio:ColorSpace", "unknown")
    for name, value in {"Software": files.MARKER, **attributes}.items():
        spec.attribute(name, *(value if isinstance(value, tuple) else [value]))
    if suffix in JPEG:  # On a full disk libjpeg ends the process, so first see that there is room.
        with files.os_errors_as_messages(path.parent):
            path.write_bytes(bytes(pixels.size + 4096))
    output = oiio.ImageOutput.create("image" + suffix)
    written = output.open(str(path), spec) and output.write_image(pixels)
    if not (output.close() and written and is_complete(path, suffix)):
        cause = output.geterror().replace(str(path), "")[:160] or "it was cut short"
        raise NLogError(f"could not be written; is the disk full? ({cause})")


def encode_image(suffix: str, pixels: np.ndarray, attributes: Mapping[str, object]) -> bytes:
    with files.scratch_file(suffix) as scratch:
        write(scratch, suffix, pixels, attributes)
        return scratch.read_bytes()
