"""`nlog-ocio add`: a copy of the user's config with the Nikon spaces in it."""

import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import PyOpenColorIO as ocio

from .. import files, transforms
from ..config import collect_files, extend, lookup, tables
from ..errors import NLogError, prefix_errors
from ..shipping import receipts

CONFIG_NAME = "config.ocio"
_HEADING = f"# {files.MARKER}: a copy of another config, with the Nikon spaces added.\n"


@dataclass(frozen=True)
class Added:
    path: Path
    via: str
    spaces: tuple[str, ...]  # Empty when the base had them all.
    notes: tuple[str, ...]
    files: tuple[Path, ...]


@contextmanager
def _opened(base: files.StrPath) -> Iterator[tuple[ocio.Config, str]]:
    """The base, with its files on disk, and its text where it has one."""
    if lookup.is_builtin(base):
        yield lookup.parse_config(lookup.open_config(base).serialize(), Path(), base), ""
        return
    with tempfile.TemporaryDirectory(prefix="nlog-ocio-") as folder:
        path = Path(base)
        if lookup.is_archive(base):
            files.require_file(base, lookup.MAX_ARCHIVE_BYTES)
            path = Path(folder, CONFIG_NAME)
            with files.os_errors_as_messages(base), prefix_errors(base):
                _unpack(base, folder)
        text = files.read_text(path, lookup.MAX_CONFIG_BYTES)
        yield lookup.parse_config(text, path.parent, base), text


def _unpack(archive: files.StrPath, folder: str) -> None:
    try:
        with zipfile.ZipFile(archive) as opened:
            entries = opened.infolist()
            size = sum(entry.file_size for entry in entries)
            if size > collect_files.MAX_BYTES or len(entries) > collect_files.MAX_ENTRIES:
                raise NLogError(f"it unpacks past the limit of {collect_files.MAX_BYTES >> 20} MB")
            if CONFIG_NAME not in opened.namelist():
                raise NLogError(f"the archive has no {CONFIG_NAME}")
            for entry in entries:  # Old archives from Windows have backslashes.
                entry.filename = entry.filename.replace("\\", "/")
                opened.extract(entry, folder)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise NLogError(f"not a readable archive: {error}") from error


def _serialised(config: ocio.Config) -> str:
    """OCIO cuts an allocation's numbers to seven digits, so they pass through as placeholders."""
    allocations = list(lookup.transforms_of(config, ocio.AllocationTransform))
    kept = [(each, list(each.getVars())) for each in allocations if len(each.getVars())]
    for index, (allocation, _) in enumerate(kept):
        allocation.setVars([-777777, index])
    text: str = config.serialize()
    for index, (allocation, numbers) in enumerate(kept):
        allocation.setVars(numbers)
        spelt = ", ".join(f"{number:.9g}" for number in numbers)
        text = text.replace(f"[-777777, {index}]", f"[{spelt}]")
    return text


def _text(config: ocio.Config, original: str) -> str:
    text = _serialised(config)
    if config.getEnvironmentMode() == ocio.ENV_ENVIRONMENT_LOAD_ALL:
        # OCIO always writes this section, and its mere presence hides every undeclared variable.
        text = text.replace("environment:\n  {}\n", "", 1)
    # OCIO drops comments. The opening ones usually hold the licence.
    opening = re.match(r"(?:[ \t]*(?:#.*)?\n)*", original)
    return _HEADING + (opening[0] if opening else "").replace(_HEADING, "") + text


def _is_valid(config: ocio.Config) -> bool:
    try:
        config.validate()
    except transforms.OCIO_ERRORS:
        return False
    return True


def add(
    base: files.StrPath,
    out: files.StrPath,
    *,
    cat: str = "cat02",
    via: str | None = None,
    prefix: str = "",
    force: bool = False,
    dry_run: bool = False,
) -> Added:
    """Write out/config.ocio and every file that it needs. `base` is never changed."""
    root, target = Path(out), Path(out, CONFIG_NAME)
    with (
        _opened(base) as (config, original),
        transforms.ocio_errors_as_messages(base),
        prefix_errors(base),
    ):
        was_valid, before = _is_valid(config), config.serialize()
        result = extend.extend(config, cat, via, prefix)
        curve_file = f"{extend.FOLDER}/{tables.CURVE.name}"
        if any(
            each.getSrc() == curve_file for each in lookup.transforms_of(config, ocio.FileTransform)
        ):
            collect_files.search_beside_config(config)
            ours = {curve_file: tables.CURVE.render()}
        else:
            ours = {}
        tree, notes = collect_files.gather(config, root, ours)
        if was_valid:
            config.validate()
        # OCIO does not spell a number the same way twice, so our own output is kept as it is.
        unchanged = original.startswith(_HEADING) and config.serialize() == before
        tree[CONFIG_NAME] = (original if unchanged else _text(config, original)).encode()
    if files.same_file(base, target):
        if result.added:
            raise NLogError(f"{target}: this is the base itself; choose another --out")
    elif not dry_run:
        receipts.place({root: tree}, force)
    written = tuple(root / name for name in tree)
    return Added(target, result.via, tuple(result.added), (*result.notes, *notes), written)
