"""`nlog-ocio build`: write or check every shipped file in ocio/ and luts/."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from .. import files
from ..errors import NLogError
from ..picture_control import container
from ..science import colorimetry, derivation
from ..shipping import staleness
from ..shipping.manifest import SHIPPED_FILES, ShippedFile
from .batch import Progress

_ARCHIVE_ENTRY_PERMISSIONS = 0o644 << 16  # A zip entry keeps its Unix mode in the upper 16 bits.
_STORED_MATRIX_TOLERANCE = 1e-12


def build(
    out: files.StrPath = ".",
    *,
    cat: str = "cat02",
    ocioz: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Write the OCIO configs to `out`/ocio, and the LUTs and other files to `out`/luts.

    A file that differs only by another machine's rounding is left as it is.

    This can also write one file outside `out`. The package's own science/matrices.json is rewritten
    first, if its matrices differ from those that the installed colour-science gives. That happens
    without `force`, and is not undone if the rest of the build fails.

    Args:
        out: The folder to write in. It is created if necessary.
        cat: The chromatic adaptation in the matrix from N-Log to ACES: "cat02" or "bradford".
        ocioz: Whether to write the main config as a single file too, `out`/nlog.ocioz.
        force: Whether to overwrite files that nlog-ocio did not generate.
        progress: A function that is called before each file, and once at the end, with the number
            of files done, the total, and the next file's path.

    Returns:
        The paths of the files that were written, including matrices.json if it was. The list is
        empty if all were up to date.

    Raises:
        NLogError: If `out` is not a folder, or if any file cannot be written or is not ours to
            overwrite. The files in `out` are then left as they were.
    """
    # The stored matrices come first, because every other file is made from them.
    matrices = _outdated_matrices()
    files.write_all(matrices)
    colorimetry.stored.cache_clear()

    contents = _outdated_files(out, cat, ocioz, progress)
    files.write_all(contents, force, _is_ours)
    return [*matrices, *contents]


def check(
    out: files.StrPath = ".",
    *,
    cat: str = "cat02",
    ocioz: bool = False,
    progress: Progress | None = None,
) -> dict[Path, str]:
    """Find the files that `build` would write, without writing anything.

    Args:
        out: The folder that holds ocio/ and luts/.
        cat: The chromatic adaptation that the files should have: "cat02" or "bradford".
        ocioz: Whether `out`/nlog.ocioz should be there too.
        progress: A function that is called before each file, and once at the end, with the number
            of files done, the total, and the next file's path.

    Returns:
        "missing" or "stale" for each such file, by its path. It is empty if all are up to date.
        The package's own science/matrices.json, which is outside `out`, is checked too.

    Raises:
        NLogError: If `out` is not a folder.
    """
    outdated = _outdated_matrices() | _outdated_files(out, cat, ocioz, progress)
    return {path: "stale" if path.exists() else "missing" for path in outdated}


def render_each(
    shipped_files: Sequence[ShippedFile], cat: str, progress: Progress | None
) -> Iterator[tuple[ShippedFile, bytes]]:
    """Yield each shipped file with its fresh contents, and report the progress."""
    total = len(shipped_files)
    for done, shipped in enumerate(shipped_files):
        if progress is not None:
            progress(done, total, shipped.path)
        yield shipped, shipped.render(cat)
    if progress is not None:
        progress(total, total, "")


def _render_archive(cat: str) -> bytes:
    """Return the main config and its LUTs as an .ocioz archive.

    OCIO's own archiver works only on files that are on disk, and records the time of writing.
    """
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = files.MARKER.encode()
        for shipped in SHIPPED_FILES:
            if shipped.path == "ocio/config.ocio" or shipped.path.startswith("ocio/luts/"):
                entry = zipfile.ZipInfo(shipped.path.removeprefix("ocio/"))
                entry.external_attr = _ARCHIVE_ENTRY_PERMISSIONS
                archive.writestr(entry, shipped.render(cat), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _outdated_files(
    out: files.StrPath, cat: str, ocioz: bool, progress: Progress | None
) -> dict[Path, bytes]:
    """Return the fresh contents of each shipped file that is missing or stale in `out`.

    With `ocioz`, the archive counts as a shipped file. Raises `NLogError` if `out` is a file.
    """
    if Path(out).exists() and not Path(out).is_dir():
        raise NLogError(f"{out}: This is a file, not a folder. Give --out a folder.")
    shipped_files = list(SHIPPED_FILES)
    if ocioz:
        purpose = "The main config and its LUTs as one file"
        shipped_files.append(ShippedFile("nlog.ocioz", purpose, _render_archive))

    outdated = {}
    for shipped, data in render_each(shipped_files, cat, progress):
        path = Path(out, shipped.path)
        if not staleness.is_current(path, data, shipped.tolerance):
            outdated[path] = data
    return outdated


def _outdated_matrices() -> dict[Path, bytes]:
    """Return fresh contents for the package's stored matrices, if colour-science now differs.

    The one key is science/matrices.json inside the package. The result is empty if it is current.
    """
    fresh = derivation.render_matrices()
    if staleness.is_current(colorimetry.STORE, fresh, _STORED_MATRIX_TOLERANCE):
        return {}
    return {colorimetry.STORE: fresh}


def _is_ours(path: Path) -> bool:
    if path.suffix == ".NCP":
        return container.is_ours(path)  # A Picture Control has no room for our marker.
    return files.has_marker(path)
