"""Read a user's LUT or ASC CDL into an OCIO transform that no longer needs the file."""

import re
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from .. import files, transforms
from ..errors import NLogError, as_sentence, prefix_errors
from .read_cube import decimal_points, parse_cube
from .table import MAX_SIZE_1D, MAX_SIZE_3D

MAX_FILE_BYTES = 256 * files.MEGABYTE
_CDL = (".cc", ".ccc", ".cdl")
_XML = (".clf", ".ctf", ".look", *_CDL)
_ICC = (".icc", ".icm", ".pf")
_PLAIN = (".spi1d", ".spi3d", ".spimtx", ".3dl", ".csp", ".lut", ".vf", ".itx", ".mga", ".m3d")
EXTENSIONS = (".cube", *_PLAIN, ".cub", *_XML, *_ICC)

# These patterns find the sizes that each format states. Each is paired with its limit, so that a
# LUT that is too large can be refused before OCIO allocates memory for it.
_CLF_SIZES = [
    (r"""dim\s*=\s*["']\s*(\d+)\s+\d+\s*["']""", MAX_SIZE_1D),
    (r"""dim\s*=\s*["']\s*(\d+)\s+(\d+)\s+(\d+)\s+\d+""", MAX_SIZE_3D),
]
_PANDORA_SIZES = [(r"(?i)^in:\s*(\d+)", MAX_SIZE_3D**3)]
_STATED_SIZES = {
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
    ".mga": _PANDORA_SIZES,
    ".m3d": _PANDORA_SIZES,
    ".clf": _CLF_SIZES,
    ".ctf": _CLF_SIZES,
}


def is_lut(path: files.StrPath) -> bool:
    """Return whether a file name has the extension of a LUT or CDL that `read_lut` can read."""
    return Path(path).suffix.lower() in EXTENSIONS


def _read_text(path: Path) -> str:
    """Return a file's text, with the characters that word processors substitute changed back.

    These are the no-break space and the minus sign. White space at both ends is removed.
    """
    text = files.read_text(path, MAX_FILE_BYTES)
    return text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{MINUS SIGN}", "-").strip()


def _tidy_plain_text(text: str, suffix: str) -> str:
    """Rewrite a plain-text LUT in the strict form that OCIO's parser of that format expects.

    Every comma between two digits becomes a point, and spare white space is removed. Depending on
    the format, comments are removed and letter case is changed too.
    """
    text = decimal_points(text)
    text = re.sub(r"[ \t]{2,}|\t", " ", text)
    # This removes blank lines, and spaces at the ends of lines.
    text = re.sub(r" ?\n[ \n]*", "\n", text)
    if suffix in (".spi1d", ".spi3d", ".3dl", ".spimtx"):
        # Remove the lines that are only a comment, and then the comments that follow data.
        text = re.sub(r"(?m)^#.*\n?", "", text)
        text = re.sub(r" ?#.*", "", text)
    if suffix == ".spi1d":
        text = re.sub(r"(?im)^(version|from|length|components)", lambda word: word[0].title(), text)
    if suffix == ".csp":
        text = text.upper()
    return text + "\n"


def _check_stated_sizes(text: str, suffix: str) -> None:
    """Raise `NLogError` if the text states a size over our limit. Not every format states one."""
    for pattern, limit in _STATED_SIZES.get(suffix, ()):
        for match in re.finditer(pattern, text, re.MULTILINE):
            size = max(float(number) for number in match.groups("0"))
            if size > limit:
                raise NLogError(
                    f"The LUT has a size of {size:.12g}, which is over the limit of {limit}. "
                    "Export it at a smaller size."
                )


def _read_with_ocio(data: bytes, original: Path) -> ocio.GroupTransform:
    """Give OCIO a tidied copy of the file `original`, and return the steps that it reads.

    `data` is the copy's contents. `original` only supplies the format, the name, and the folder in
    which to find referenced files. OCIO's global caches are cleared afterwards.
    """
    suffix = original.suffix.lower()
    # A Discreet .lut has its bit depth in its name.
    stem = re.sub(r"[^A-Za-z0-9]", "_", original.stem) if suffix == ".lut" else "scratch"
    # A CTF may refer to the files beside it.
    config = ocio.Config.CreateRaw()
    config.addSearchPath(str(original.absolute().parent))
    with files.scratch_file(suffix, data, stem) as path:
        try:
            source = ocio.FileTransform(str(path), interpolation=ocio.INTERP_BEST)
            return transforms.processor(source, config).createGroupTransform()
        except transforms.OCIO_ERRORS as error:
            cause = str(error).replace(str(path), "").split("failed with:")[-1]
            raise NLogError(
                f"This is not a readable {suffix} file. {as_sentence(cause[:240])} "
                "Export it again, or use a .cube file."
            ) from error
        finally:
            ocio.ClearAllCaches()


def _read_xml(path: Path, look_id: str | None) -> ocio.GroupTransform:
    """Read a CDL ourselves, or check another XML format and pass it to OCIO.

    `look_id` is used only for a CDL.
    """
    # These are imported here so that a .cube file does not wait for the XML parser.
    from .read_cdl import parse_cdl
    from .read_xml import checked_process_list, with_either_kind_of_comma

    suffix = path.suffix.lower()
    # The text has been decoded already, so the encoding that it declares may no longer be true.
    declaration = '<?xml version="1.0" encoding="UTF-8"?>'
    text = re.sub(r"\A<\?xml.*?\?>", declaration, _read_text(path)) + "\n"
    if suffix in _CDL:
        return parse_cdl(text, look_id)
    _check_stated_sizes(text, suffix)
    text = with_either_kind_of_comma(checked_process_list, text)
    return _read_with_ocio(text.encode(), path)


def _read_plain_text(path: Path) -> ocio.GroupTransform:
    suffix = path.suffix.lower()
    text = _tidy_plain_text(_read_text(path), suffix)
    _check_stated_sizes(text, suffix)
    return _read_with_ocio(text.encode(), path)


def _default_to_tetrahedral(steps: ocio.GroupTransform) -> None:
    """Make the 3D LUTs whose interpolation is "best" or "default" tetrahedral, in place."""
    for step in steps:
        is_3d = isinstance(step, ocio.Lut3DTransform)
        if is_3d and step.getInterpolation() in (ocio.INTERP_BEST, ocio.INTERP_DEFAULT):
            step.setInterpolation(ocio.INTERP_TETRAHEDRAL)


def _check_finite(steps: ocio.GroupTransform) -> None:
    """Raise `NLogError` if a LUT holds NaN or infinity, unless it is a half-domain 1D LUT."""
    for step in steps:
        if not isinstance(step, ocio.Lut1DTransform | ocio.Lut3DTransform):
            continue
        # A LUT with an entry for every half float rightly has entries for NaN and infinity.
        if isinstance(step, ocio.Lut1DTransform) and step.getInputHalfDomain():
            continue
        if not np.isfinite(step.getData()).all():
            raise NLogError("The LUT holds NaN or an infinite value. Export it again.")


def read_lut(path: files.StrPath, look_id: str | None = None) -> ocio.GroupTransform:
    """Return the transform in a LUT or CDL file, or raise an `NLogError` that names the file.

    3D LUTs are interpolated tetrahedrally, unless the file says otherwise. `look_id` chooses one
    of the corrections in a CDL file, by its id or by its number from 0.
    """
    with prefix_errors(path):
        suffix = Path(path).suffix.lower()
        if not is_lut(path):
            raise NLogError(
                f"This is not a LUT format that can be read. Use one of {', '.join(EXTENSIONS)}."
            )
        if look_id is not None and suffix not in _CDL:
            raise NLogError(
                "This file is a LUT, but --look-id chooses a correction in a .ccc or .cdl file. "
                "Leave out --look-id."
            )
        if suffix == ".cube":
            return parse_cube(files.read_text(path, MAX_FILE_BYTES))

        if suffix in _ICC:
            steps = _read_with_ocio(files.read_bytes(path, MAX_FILE_BYTES), Path(path))
        elif suffix in _XML:
            steps = _read_xml(Path(path), look_id)
        else:
            steps = _read_plain_text(Path(path))
        _default_to_tetrahedral(steps)
        _check_finite(steps)
        return steps


def warnings_about(path: files.StrPath) -> list[str]:
    """Return warnings about any part of a readable file that `read_lut` does not apply.

    Only a CDL can have any: one for each name of a non-standard element that holds a grade.
    """
    if Path(path).suffix.lower() not in _CDL:
        return []
    from .read_cdl import ignored_nodes

    warnings = []
    for name in ignored_nodes(_read_text(Path(path))):
        warnings.append(
            f"{path}: The grade in <{name}> is not applied, because the ASC CDL standard has no "
            "such element and OCIO ignores it. To apply it, rename it to <SOPNode> or <SatNode>."
        )
    return warnings
