"""Read a user's LUT or ASC CDL into an OCIO transform that needs the file no more."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..errors import NLogError, prefix_errors, quoted_names
from .read_cube import decimal_points, parse_cube
from .table import MAX_SIZE_1D, MAX_SIZE_3D

MAX_FILE_BYTES = 256 * files.MEGABYTE
_CDL = (".cc", ".ccc", ".cdl")
_XML = (".clf", ".ctf", ".look", *_CDL)
_ICC = (".icc", ".icm", ".pf")
_PLAIN = (".spi1d", ".spi3d", ".spimtx", ".3dl", ".csp", ".lut", ".vf", ".itx", ".mga", ".m3d")
EXTENSIONS = (".cube", *_PLAIN, ".cub", *_XML, *_ICC)

# Where formats announce a size, so that it can be refused before OCIO allocates it.
_ANNOUNCED = {
    ".spi1d": [(r"^Length\s+(\d+)", MAX_SIZE_1D)],
    ".spi3d": [(r"\A.*\n.*\n(\d+)\s+(\d+)\s+(\d+)", MAX_SIZE_3D)],
    ".csp": [(r"^(\d+)$", MAX_SIZE_1D), (r"^(\d+) (\d+) (\d+)$", MAX_SIZE_3D)],
    ".lut": [
        (r"(?i)^LUT:\s*\d+[ ]+(\d+)", MAX_SIZE_1D),
        (r"(?i)^Length\s+(\d+)(?: (\d+))?", MAX_SIZE_1D),
        (r"(?i)^Type\s+3D(?:.*\n){1,12}?Length\s+(\d+)", MAX_SIZE_3D),
    ],
    ".vf": [(r"(?i)grid_size\s+(\d+)\s+(\d+)\s+(\d+)", MAX_SIZE_3D)],
    ".look": [(r"<size>\W*(\d+)", MAX_SIZE_3D)],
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


def _spellings(text: str, suffix: str) -> list[str]:
    """The text as OCIO's parsers expect it, likeliest first."""
    text = text.replace("\xa0", " ").replace("\u2212", "-").strip()
    if suffix in _XML:
        text = re.sub(r"\A<\?xml.*?\?>", '<?xml version="1.0" encoding="UTF-8"?>', text) + "\n"
        # Here a comma may part two numbers. A decimal one gives too many, which OCIO refuses.
        return [text, decimal_points(text)]
    text = re.sub(r" ?\n[ \n]*", "\n", re.sub(r"[ \t]{2,}|\t", " ", decimal_points(text)))
    if suffix in (".spi1d", ".spi3d", ".3dl", ".spimtx"):
        text = re.sub(r" ?#.*\n?", lambda comment: "\n" * comment[0].startswith(" "), text)
    if suffix == ".spi1d":
        text = re.sub(r"(?im)^(version|from|length|components)", lambda m: m[0].title(), text)
    return [(text.upper() if suffix == ".csp" else text) + "\n"]


def _refuse_oversize(text: str, suffix: str) -> None:
    for pattern, limit in _ANNOUNCED.get(suffix, ()):
        for match in re.finditer(pattern, text, re.MULTILINE):
            if (size := max(float(size or 0) for size in match.groups())) > limit:
                raise NLogError(f"its size, {size:.12g}, is past the limit of {limit}")


def _correction(path: Path, wanted: str | None) -> ocio.GroupTransform:
    """One of an ASC CDL file's corrections, by its id or else by its number from 0."""
    corrections = list(ocio.CDLTransform.CreateGroupFromFile(str(path)))
    ids = [each.getID() or str(number) for number, each in enumerate(corrections)]
    if not ids:
        raise NLogError("it holds no correction")
    if wanted is None and len(ids) == 1:
        return transforms.group(corrections[0])
    for spell in (str, str.casefold):
        found = [n for n, name in enumerate(ids) if wanted and spell(name) == spell(wanted)]
        if len(found) == 1:
            return transforms.group(corrections[found[0]])
    if wanted and wanted in [str(number) for number in range(len(ids))]:
        return transforms.group(corrections[int(wanted)])
    cause = "it holds several corrections" if wanted is None else f'it has no id "{wanted}"'
    raise NLogError(f"{cause}; choose with --look-id from {quoted_names(ids, 40)}")


def _through_ocio(data: bytes, original: Path, look_id: str | None) -> ocio.GroupTransform:
    suffix = original.suffix.lower()
    # A Discreet .lut has its bit depth in its name, and a CTF may call the files beside it.
    stem = re.sub(r"[^A-Za-z0-9]", "_", original.stem) if suffix == ".lut" else "scratch"
    config = ocio.Config.CreateRaw()
    config.addSearchPath(str(original.absolute().parent))
    with files.scratch_file(suffix, data, stem) as path:
        try:
            source = ocio.FileTransform(str(path), interpolation=ocio.INTERP_BEST)
            if suffix in _CDL and b"<ColorCorrection" in data:
                source = _correction(path, look_id)
            return transforms.processor(source, config).createGroupTransform()
        except transforms.OCIO_ERRORS as error:
            cause = str(error).replace(str(path), "").split("failed with:")[-1]
            raise NLogError(f"not a readable {suffix} file: {cause[:240]}") from error
        finally:
            ocio.ClearAllCaches()


def _read_steps(path: Path, look_id: str | None) -> ocio.GroupTransform:
    suffix = path.suffix.lower()
    if suffix in _ICC:
        return _through_ocio(files.read_bytes(path, MAX_FILE_BYTES), path, None)
    *guesses, last = dict.fromkeys(_spellings(files.read_text(path, MAX_FILE_BYTES), suffix))
    _refuse_oversize(last, suffix)
    for text in guesses:
        with suppress(NLogError):
            return _through_ocio(text.encode(), path, look_id)
    return _through_ocio(last.encode(), path, look_id)


def _check(steps: ocio.GroupTransform) -> None:
    for step in steps:
        if isinstance(step, ocio.Lut3DTransform):
            if step.getInterpolation() in (ocio.INTERP_BEST, ocio.INTERP_DEFAULT):
                step.setInterpolation(ocio.INTERP_TETRAHEDRAL)
        elif not isinstance(step, ocio.Lut1DTransform) or step.getInputHalfDomain():
            continue
        if not np.isfinite(step.getData()).all():
            raise NLogError("it holds NaN or an infinite value")


def read_lut(path: files.StrPath, look_id: str | None = None) -> ocio.GroupTransform:
    """The file's transform. Its cubes interpolate tetrahedrally, unless it says otherwise."""
    with prefix_errors(path):
        if not is_lut(path):
            raise NLogError(f"not a kind of LUT that can be read: {', '.join(EXTENSIONS)}")
        suffix = Path(path).suffix.lower()
        if look_id is not None and suffix not in _CDL:
            raise NLogError("--look-id chooses from a .ccc or .cdl file")
        if suffix == ".cube":
            return parse_cube(files.read_text(path, MAX_FILE_BYTES))
        steps = _read_steps(Path(path), look_id)
        _check(steps)
        return steps
