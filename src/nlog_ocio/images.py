"""Read and write still images with OpenImageIO."""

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

_MAX_PARTS = 1000
# The pixel limit assumes this many channels. A read that spans more counts as a larger image.
_CHANNELS_PER_PIXEL = 4
_JPEG_END = b"\xff\xd9"
_LAST_BYTES = {".png": b"IEND\xaeB`\x82", ".jpg": _JPEG_END, ".jpeg": _JPEG_END}
_JPEG_HEADER_ROOM = 4096
_PNG_START = struct.Struct(">4s8x4sII")
_OIIO_TYPES = {"float16": "half", "float32": "float"}

# Renderers give these names to the layer or part that holds the finished picture.
_MAIN_LAYER_NAME = re.compile(r"(?i)(.*\.)?(rgba?|beauty|combined|colou?r|main|image)(_\w+)?\.?")
# Each way of naming a picture's channels, and what it adds to the layer's rank.
_COLOUR_CHANNEL_NAMES = {("R", "G", "B"): 0, ("RED", "GREEN", "BLUE"): 0, ("Y", "Y", "Y"): 1}
_RANK_OF_UNKNOWN_CHANNELS = 9


class Layer(NamedTuple):
    """The channels that make up one picture in one part of a file.

    Attributes:
        rank: The lower this is, the likelier it is that other programs show this picture.
        colour: The indices of red, green and blue. A grey picture has one index three times.
        alpha: The index of the alpha channel, if there is one.
    """

    rank: int
    colour: tuple[int, ...]
    alpha: int | None


def check_pixel_limit(path: files.StrPath, pixels: float) -> None:
    """Raise `NLogError` if a picture of this many pixels is too large to load."""
    if pixels > MAX_PIXELS:
        raise NLogError(
            f"{path}: The picture is larger than the limit of {MAX_PIXELS // 10**6} megapixels. "
            "Use a smaller size."
        )


def _rank_by_name(layer_prefix: str, part_name: str) -> int:
    """Rank an unnamed layer first, then one with a name like "beauty", and other passes last.

    `layer_prefix` is the part of the channels' names up to the last dot, such as "BEAUTY.". A part
    whose name is not like "beauty" makes the rank worse too. Lower is better.
    """
    rank = 1 if layer_prefix else 0
    for name in (layer_prefix, part_name):
        if name and not _MAIN_LAYER_NAME.fullmatch(name):
            rank += 2
    return rank


def _first_index(channel_names: list[str], *candidates: str) -> int | None:
    """Return the index of the first candidate that is among the channels, or None if none is."""
    for candidate in candidates:
        if candidate in channel_names:
            return channel_names.index(candidate)
    return None


def _named_layers(channel_names: list[str], part_name: str) -> Iterator[Layer]:
    """Yield every layer whose channels are named as colour or grey, such as BEAUTY.R.

    `channel_names` must be in upper case.
    """
    prefixes = dict.fromkeys(name[: name.rfind(".") + 1] for name in channel_names)
    for prefix in prefixes:
        alpha = _first_index(channel_names, prefix + "A", prefix + "ALPHA")
        for endings, penalty in _COLOUR_CHANNEL_NAMES.items():
            wanted = [prefix + ending for ending in endings]
            if all(name in channel_names for name in wanted):
                colour = tuple(channel_names.index(name) for name in wanted)
                yield Layer(_rank_by_name(prefix, part_name) + penalty, colour, alpha)


def _layer_by_position(channel_names: list[str]) -> Layer | None:
    """Take channels with unfamiliar names in their order: one as grey, or the first three.

    A, Z and names with a dot are not counted. If that leaves none or two, the result is None.
    """
    indices = []
    for index, name in enumerate(channel_names):
        if name not in ("A", "Z") and "." not in name:
            indices.append(index)
    if len(indices) == 1:
        colour = (indices[0], indices[0], indices[0])
    elif len(indices) >= 3:
        colour = (indices[0], indices[1], indices[2])
    else:
        return None
    return Layer(_RANK_OF_UNKNOWN_CHANNELS, colour, _first_index(channel_names, "A"))


def main_layer(spec: oiio.ImageSpec) -> Layer | None:
    """Choose the picture in a part by its channels' names, or failing that by their order.

    The result is None for deep data, a volume, or a part with no picture, such as a depth map.
    """
    if spec.deep or spec.depth > 1:
        return None
    channel_names = [name.upper() for name in spec.channelnames]
    layers = list(_named_layers(channel_names, spec.get_string_attribute("name")))
    if layers:
        return min(layers, key=lambda layer: layer.rank)
    return _layer_by_position(channel_names)


def part_specs(source: oiio.ImageInput) -> list[oiio.ImageSpec]:
    """Return the headers of an EXR's parts or a TIFF's pages, staying at the current one.

    Only the first 1000 are returned.
    """
    current = source.current_subimage()
    specs: list[oiio.ImageSpec] = []
    while len(specs) < _MAX_PARTS and source.seek_subimage(len(specs), 0):
        specs.append(oiio.ImageSpec(source.spec()))
    # Seeking past the last part leaves an error behind, and reading the error clears it.
    source.geterror()
    source.seek_subimage(current, 0)
    return specs


def is_thumbnail(spec: oiio.ImageSpec) -> bool:
    """Return whether a TIFF page is marked as a reduced copy of another."""
    return bool(spec.get_int_attribute("tiff:subfiletype") & 1)


def _open_with_older_exr_reader(name: str, hints: oiio.ImageSpec) -> oiio.ImageInput | None:
    """Open an EXR with the global setting "openexr:core" briefly off. Return None if that fails."""
    previous_setting = oiio.get_int_attribute("openexr:core")
    oiio.attribute("openexr:core", 0)
    source = oiio.ImageInput.open(name, hints)
    oiio.attribute("openexr:core", previous_setting)
    oiio.geterror()
    return source


def _open(path: files.StrPath, unreadable: str) -> oiio.ImageInput:
    """Open an image, asking OpenImageIO not to multiply its colours by alpha.

    A failure raises `NLogError` with the message `unreadable`, or with the one about the pixel
    limit if size was the cause.
    """
    name = str(Path(path).absolute())
    hints = oiio.ImageSpec()
    hints.attribute("oiio:UnassociatedAlpha", 1)
    source = oiio.ImageInput.open(name, hints)
    if source:
        return source

    cause = oiio.geterror()
    # Only OpenImageIO's older reader can open an EXR that stores luminance and chroma.
    if "subsampled" in cause.lower():
        source = _open_with_older_exr_reader(name, hints)
        if source:
            return source

    # OpenImageIO has size limits of its own, far above ours. Past them, its error message is the
    # only sign of the size.
    claimed_size = re.search(r"claims a (\d+) MB", cause)
    if claimed_size:
        check_pixel_limit(path, int(claimed_size[1]) * files.MEGABYTE / _CHANNELS_PER_PIXEL)
    elif "exceed" in cause:
        check_pixel_limit(path, np.inf)
    raise NLogError(f"{path}: {unreadable}")


def _check_png_size(path: files.StrPath) -> None:
    """Check a PNG's size in its first bytes, because libpng will not even open the largest.

    A file that is not a PNG passes.
    """
    with files.os_errors_as_messages(path), open(path, "rb") as file:
        start = file.read(_PNG_START.size)
    if len(start) < _PNG_START.size:
        return
    signature, first_chunk, width, height = _PNG_START.unpack(start)
    if signature == b"\x89PNG" and first_chunk == b"IHDR":
        check_pixel_limit(path, width * height)


def _main_part(source: oiio.ImageInput) -> int | None:
    """Return the index of the part that holds the picture, or None if no part holds one.

    A thumbnail is chosen only if no other part holds a picture.
    """
    # A TIFF's pages are all pictures, and programs show the first. An EXR's parts are ranked.
    is_exr = source.format_name() == "openexr"
    candidates = []
    for index, spec in enumerate(part_specs(source)):
        layer = main_layer(spec)
        if layer:
            rank = layer.rank if is_exr else 0
            candidates.append((is_thumbnail(spec), rank, index))
    if not candidates:
        return None
    _is_thumbnail, _rank, index = min(candidates)
    return index


def _channel_indices(source: oiio.ImageInput, with_alpha: bool) -> list[int]:
    """Return the current part's R, G and B indices, and then alpha's if it is wanted and there."""
    layer = main_layer(source.spec())
    assert layer
    if with_alpha and layer.alpha is not None:
        return [*layer.colour, layer.alpha]
    return list(layer.colour)


def _check_size_of_part(source: oiio.ImageInput, path: files.StrPath) -> None:
    """Raise `NLogError` if the current part's data window or frame is over the pixel limit."""
    spec = source.spec()
    area = max(spec.width * spec.height, spec.full_width * spec.full_height)
    # Every channel between the first and the last that we need is read into memory.
    channels = _channel_indices(source, with_alpha=True)
    channels_read = max(channels) - min(channels) + 1
    check_pixel_limit(path, area * max(1, channels_read / _CHANNELS_PER_PIXEL))


@contextmanager
def open_image(path: files.StrPath, unreadable: str) -> Iterator[oiio.ImageInput]:
    """Open an image at the part that holds its picture, and check its size. No pixels are read.

    `unreadable` is the error message for a file that OpenImageIO cannot open.
    """
    files.require_file(path, MAX_FILE_BYTES)
    _check_png_size(path)
    source = _open(path, unreadable)
    try:
        part = _main_part(source)
        if part is None:
            raise NLogError(
                f"{path}: This is not a flat RGB or grey image. "
                "It may hold only depth or deep data. "
                "Export it again with R, G and B channels."
            )
        source.seek_subimage(part, 0)
        _check_size_of_part(source, path)
        yield source
    finally:
        source.close()


def read_pixels(source: oiio.ImageInput, path: files.StrPath, alpha: bool = False) -> Floats:
    """Return an open image's whole frame as float32 (height, width, 3), with no colour conversion.

    With `alpha`, an image that has an alpha channel gives (height, width, 4). `path` is used in
    error messages.

    Integers are scaled to 0 to 1, and a grey picture is repeated in all three channels. An EXR is
    cropped, or padded with zeros, to its display window.
    """
    spec = source.spec()
    channels = _channel_indices(source, alpha)
    start = min(channels)
    stop = max(channels) + 1
    pixels = source.read_image(source.current_subimage(), 0, start, stop, oiio.FLOAT)
    if pixels is None or source.has_error:
        cause = source.geterror()[:200] or "its pixels cannot be read"
        raise NLogError(f"{path}: The image is damaged ({cause}). Copy or export it again.")
    if channels != list(range(start, stop)):
        pixels = pixels[..., np.subtract(channels, start)]

    # An EXR's data window may be larger or smaller than its frame. In other formats, a difference
    # between the two is only a position on a page.
    if spec.roi == spec.roi_full or source.format_name() != "openexr":
        return pixels
    data_window = oiio.ImageBuf(np.ascontiguousarray(pixels))
    data_window.set_origin(spec.x - spec.full_x, spec.y - spec.full_y, 0)
    return data_window.get_pixels(oiio.FLOAT, oiio.ROI(0, spec.full_width, 0, spec.full_height))


def is_complete(path: Path, suffix: str) -> bool:
    """Return whether an image that we wrote, in the format of `suffix`, was written to its end.

    This check is needed because OpenImageIO does not report a failure while closing a file.

    A PNG or JPEG must end with its format's last bytes. Any other image must have a readable last
    row, and our marker in its Software attribute.
    """
    if suffix in _LAST_BYTES:
        ending = _LAST_BYTES[suffix]
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - len(ending)))
            return file.read() == ending

    source = oiio.ImageInput.open(str(path))
    if source is None:
        oiio.geterror()
        return False
    height = source.spec().height
    last_row = source.read_scanlines(0, 0, height - 1, height, 0, 0, 3, oiio.FLOAT)
    has_marker = files.MARKER in source.spec().get_string_attribute("Software")
    source.geterror()
    source.close()
    return last_row is not None and has_marker


def _spec_for(suffix: str, pixels: np.ndarray, attributes: Mapping[str, object]) -> oiio.ImageSpec:
    """Return the header for `write`. Software is our marker, unless `attributes` replaces it."""
    height, width, channel_count = pixels.shape
    pixel_type = _OIIO_TYPES.get(pixels.dtype.name, pixels.dtype.name)
    spec = oiio.ImageSpec(width, height, channel_count, pixel_type)
    if suffix == ".png":
        # OpenImageIO would otherwise tag it as sRGB, whatever it holds.
        spec.attribute("oiio:ColorSpace", "unknown")
    for name, value in {"Software": files.MARKER, **attributes}.items():
        if isinstance(value, tuple):
            spec.attribute(name, *value)
        else:
            spec.attribute(name, value)
    return spec


def write(path: Path, suffix: str, pixels: np.ndarray, attributes: Mapping[str, object]) -> None:
    """Write pixels, (height, width, channels), in their own number type and `suffix`'s format.

    Each attribute is a value, or a pair of an OpenImageIO type name and a value. The file is
    written in place, so `path` should come from `files.atomic_output`.

    `suffix` is in lower case with its dot, such as ".exr". The finished file is checked with
    `is_complete`, and a failure raises `NLogError`.
    """
    spec = _spec_for(suffix, pixels, attributes)
    if suffix in JPEG:
        # On a full disk, libjpeg ends the process. So first make sure that there is room.
        with files.os_errors_as_messages(path.parent):
            path.write_bytes(bytes(pixels.size + _JPEG_HEADER_ROOM))
    output = oiio.ImageOutput.create("image" + suffix)
    written = output.open(str(path), spec) and output.write_image(pixels)
    closed = output.close()
    if not (written and closed and is_complete(path, suffix)):
        cause = output.geterror().replace(str(path), "")[:160] or "it was cut short"
        raise NLogError(
            f"The image could not be written ({cause}). Check whether the disk is full."
        )


def encode_image(suffix: str, pixels: np.ndarray, attributes: Mapping[str, object]) -> bytes:
    """Return the contents of the file that `write` would make."""
    with files.scratch_file(suffix) as scratch:
        write(scratch, suffix, pixels, attributes)
        return scratch.read_bytes()
