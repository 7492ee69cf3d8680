"""Read a user's LUT or ASC CDL into an OCIO transform that needs the file no more."""

import re
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..errors import NLogError, about
from .read_cube import decimal_points, parse_cube
from .table import MAX_SIZE_1D, MAX_SIZE_3D

MAX_FILE_BYTES = 256 * files.MEGABYTE
_XML = (".clf", ".ctf", ".cc", ".ccc", ".cdl")
EXTENSIONS = (".cube", ".spi1d", ".spi3d", ".3dl", ".csp", *_XML, ".itx", ".mga", ".m3d", ".cub")

# Where formats announce a size, so that it can be refused before OCIO allocates it.
_ANNOUNCED = {
    ".spi1d": [(r"^Length\s+(\d+)", MAX_SIZE_1D)],
    ".spi3d": [(r"\A.*\n.*\n(\d+)\s+(\d+)\s+(\d+)", MAX_SIZE_3D)],
    ".csp": [(r"^(\d+)$", MAX_SIZE_1D), (r"^(\d+) (\d+) (\d+)$", MAX_SIZE_3D)],
    ".itx": [(r"(?i)LUT_3D_SIZE\s+(\d+)", MAX_SIZE_3D)],
    ".cub": [(r"(?i)width\s+(\d+)", MAX_SIZE_3D), (r"(?i)lutLength\s+(\d+)", MAX_SIZE_1D)],
    **dict.fromkeys((".mga", ".m3d"), ((r"(?i)^in:\s*(\d+)", MAX_SIZE_3D**3),)),
    **dict.fromkeys(
        (".clf", ".ctf"),
        (
            (r"""dim\s*=\s*["']\s*(\d+)\s+\d+\s*["']""", MAX_SIZE_1D),
            (r"""dim\s*=\s*["']\s*(\d+)\s+(\d+)\s+(\d+)\s+\d+""", MAX_SIZE_3D),
        ),
    ),
}


def is_lut(path: files.StrPath) -> bool:
    return Path(path).suffix.lower() in EXTENSIONS


def _tidy(text: str, suffix: str) -> str:
    """The spelling that OCIO's parsers expect."""
    text = decimal_points(text).replace("\xa0", " ").replace("\u2212", "-").strip()
    if suffix in _XML:
        return re.sub(r"\A<\?xml.*?\?>", '<?xml version="1.0" encoding="UTF-8"?>', text) + "\n"
    text = re.sub(r" ?\n[ \n]*", "\n", re.sub(r"[ \t]{2,}|\t", " ", text))
    if suffix in (".spi1d", ".spi3d", ".3dl"):
        text = re.sub(r" ?#.*\n?", lambda comment: "\n" * comment[0].startswith(" "), text)
    if suffix == ".spi1d":
        text = re.sub(r"(?im)^(version|from|length|components)", lambda m: m[0].title(), text)
    return (text.upper() if suffix == ".csp" else text) + "\n"


def _through_ocio(text: str, suffix: str) -> ocio.GroupTransform:
    for pattern, limit in _ANNOUNCED.get(suffix, ()):
        for match in re.finditer(pattern, text, re.MULTILINE):
            if any(float(size) > limit for size in match.groups()):
                raise NLogError(f"its size, {match[1][:20]}, is past the limit of {limit}")
    if len(re.findall(r"<ColorCorrection[\s>]", text)) > 1:
        raise NLogError("it holds several corrections; export the one you want as a .cc")
    with files.scratch_file(suffix, text.encode()) as path:
        try:
            source = ocio.FileTransform(str(path), interpolation=ocio.INTERP_BEST)
            return transforms.processor(source).createGroupTransform()
        except transforms.OCIO_ERRORS as error:
            cause = str(error).replace(str(path), "").split("failed with:")[-1]
            raise NLogError(f"not a readable {suffix} file: {cause[:240]}") from error
        finally:
            ocio.ClearAllCaches()


def _check(steps: ocio.GroupTransform) -> None:
    for step in steps:
        if isinstance(step, ocio.Lut3DTransform):
            step.setInterpolation(ocio.INTERP_TETRAHEDRAL)
        elif not isinstance(step, ocio.Lut1DTransform) or step.getInputHalfDomain():
            continue
        if not np.isfinite(step.getData()).all():
            raise NLogError("it holds NaN or an infinite value")


def read_lut(path: files.StrPath) -> ocio.GroupTransform:
    """The file's transform. Its cubes interpolate tetrahedrally."""
    with about(path):
        if not is_lut(path):
            raise NLogError(f"not a kind of LUT that can be read: {', '.join(EXTENSIONS)}")
        text, suffix = files.read_text(path, MAX_FILE_BYTES), Path(path).suffix.lower()
        if suffix == ".cube":
            return parse_cube(text)
        steps = _through_ocio(_tidy(text, suffix), suffix)
        _check(steps)
        return steps
