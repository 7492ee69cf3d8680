"""`nlog-ocio build`: write, or check, every file of the package."""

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


def _archive(cat: str) -> bytes:
    """Written with zipfile, since OCIO archives only from disk and stamps the time."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = files.MARKER.encode()
        for item in SHIPPED_FILES:
            if item.path == "ocio/config.ocio" or item.path.startswith("ocio/luts/"):
                entry = zipfile.ZipInfo(item.path.removeprefix("ocio/"))
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, item.render(cat), zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


_ARCHIVE = ShippedFile("nlog.ocioz", "config.ocio and its tables as one file", _archive)


def rendered(
    items: Sequence[ShippedFile], cat: str, progress: Progress | None
) -> Iterator[tuple[ShippedFile, bytes]]:
    report = progress or (lambda *_: None)
    for done, item in enumerate(items):
        report(done, len(items), item.path)
        yield item, item.render(cat)
    report(len(items), len(items), "")


def _outdated(
    out: files.StrPath, cat: str, ocioz: bool, progress: Progress | None
) -> dict[Path, bytes]:
    if Path(out).exists() and not Path(out).is_dir():
        raise NLogError(f"{out}: not a folder")
    items = (*SHIPPED_FILES, _ARCHIVE) if ocioz else SHIPPED_FILES
    return {
        Path(out, item.path): data
        for item, data in rendered(items, cat, progress)
        if not staleness.is_current(Path(out, item.path), data, item.tolerance)
    }


def _outdated_matrices() -> dict[Path, bytes]:
    """The package's own store of matrices, if colour-science now derives other numbers."""
    fresh = derivation.render_matrices()
    current = staleness.is_current(colorimetry.STORE, fresh, 1e-12)
    return {} if current else {colorimetry.STORE: fresh}


def _is_ours(path: Path) -> bool:
    return container.is_ours(path) if path.suffix == ".NCP" else files.has_marker(path)


def build(
    out: files.StrPath = ".",
    *,
    cat: str = "cat02",
    ocioz: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Write out/ocio and out/luts, and return the files that changed.

    A file that differs only by another machine's rounding is left as it is.
    """
    matrices = _outdated_matrices()
    files.write_all(matrices)  # First, since every other file is made from them.
    colorimetry.stored.cache_clear()
    contents = _outdated(out, cat, ocioz, progress)
    files.write_all(contents, force, _is_ours)
    return [*matrices, *contents]


def check(
    out: files.StrPath = ".",
    *,
    cat: str = "cat02",
    ocioz: bool = False,
    progress: Progress | None = None,
) -> dict[Path, str]:
    """The files that `build` would write, each "missing" or "stale"."""
    outdated = _outdated_matrices() | _outdated(out, cat, ocioz, progress)
    return {path: "stale" if path.exists() else "missing" for path in outdated}
