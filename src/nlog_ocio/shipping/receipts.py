"""Install files in another program's folder, with a receipt that says exactly which are ours."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath

from .. import files
from ..errors import NLogError

NAME = ".nlog-ocio.json"
_MAX_RECEIPT_BYTES = 64 * files.MEGABYTE


@dataclass(frozen=True)
class Removed:
    """The result of uninstalling.

    Attributes:
        files: The files that were removed, or that a dry run would remove.
        kept: The files that were left, because they have been edited since they were installed.
    """

    files: tuple[Path, ...]
    kept: tuple[Path, ...]


@dataclass
class _Receipt:
    """What we have put in one folder, the root. All paths are relative to the root.

    Attributes:
        digests: The SHA-256 of each file that we installed, by its path.
        folders: The folders below the root that we created.
        created_levels: How many folders we created to reach the root, counting the root itself.
    """

    digests: dict[str, str] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)
    created_levels: int = 0

    def to_bytes(self) -> bytes:
        """Return the receipt as JSON. Its keys are released, so they must not change."""
        record = {
            "about": files.MARKER,
            "files": dict(sorted(self.digests.items())),
            "folders": sorted(self.folders),
            "levels": self.created_levels,
        }
        return json.dumps(record, indent=1).encode() + b"\n"

    def created_folders(self, root: Path) -> list[Path]:
        """Return the absolute path of every folder that we created, above or below the root."""
        below_root = [root.absolute() / name for name in self.folders]
        return below_root + _folder_and_parents(root)[: self.created_levels]


def _folder_and_parents(folder: Path) -> list[Path]:
    return [folder.absolute(), *folder.absolute().parents]


def _has_digest(path: Path, digest: str) -> bool:
    with files.os_errors_as_messages(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == digest


def _read_receipt(root: Path) -> _Receipt:
    """Return the folder's receipt, which is empty if nothing was installed there.

    Raises NLogError if the receipt is damaged, or names a path outside the folder.
    """
    path = root / NAME
    if not path.exists():
        return _Receipt()
    text = files.read_text(path, _MAX_RECEIPT_BYTES)
    try:
        record = json.loads(text)
        receipt = _Receipt(dict(record["files"]), list(record["folders"]), int(record["levels"]))
        # Windows' rules know both kinds of slash, and drive letters too.
        entries = [PureWindowsPath(name) for name in (*receipt.digests, *receipt.folders)]
    except (ValueError, KeyError, TypeError) as error:
        raise NLogError(
            f"{path}: This list of installed files is damaged. Delete it, and install again."
        ) from error
    if any(entry.anchor or ".." in entry.parts for entry in entries):
        raise NLogError(
            f"{path}: This list of installed files names files outside its own folder, so it was "
            "not used. Delete it, and install again."
        )
    return receipt


def _updated_receipt(receipt: _Receipt, root: Path, tree: Mapping[str, bytes]) -> _Receipt:
    """Return the receipt as it should be once `tree` has been written under `root`.

    Call it before writing, because it looks at which files and folders exist. Earlier entries are
    kept, even if `tree` no longer has them.
    """
    digests = dict(receipt.digests)
    folders = set(receipt.folders)
    for name, data in tree.items():
        # If the user had already copied this very file here, it stays the user's.
        if name in digests or not files.has_content(root / name, data):
            digests[name] = hashlib.sha256(data).hexdigest()
        for folder in PurePosixPath(name).parents[:-1]:
            if not (root / folder).exists():
                folders.add(str(folder))
    missing_levels = sum(not folder.exists() for folder in _folder_and_parents(root))
    return _Receipt(digests, list(folders), max(receipt.created_levels, missing_levels))


def place(
    trees: Mapping[Path, Mapping[str, bytes]], force: bool = False, dry_run: bool = False
) -> None:
    """Write files and their receipts. If one may not be written, none is.

    Args:
        trees: For each root folder, the contents of its files by their relative paths.
        force: Whether to overwrite files that are not ours, or that have been edited.
        dry_run: Whether only to check that the files may be written.
    """
    contents: dict[Path, bytes] = {}
    installed_digests: dict[Path, str] = {}
    for root, tree in trees.items():
        receipt = _read_receipt(root)
        installed_digests |= {root / name: digest for name, digest in receipt.digests.items()}
        contents |= {root / name: data for name, data in tree.items()}
        contents[root / NAME] = _updated_receipt(receipt, root, tree).to_bytes()

    def is_ours(path: Path) -> bool:
        if path in installed_digests:
            return _has_digest(path, installed_digests[path])
        return files.has_marker(path)

    if dry_run:
        files.plan_writes(contents, force, is_ours)
    else:
        files.write_all(contents, force, is_ours)


def _remove_if_empty(folders: Iterable[Path]) -> None:
    """Remove those of the folders that are empty, each before its parent."""
    for folder in sorted(folders, reverse=True):
        with files.os_errors_as_messages(folder):
            if folder.is_dir() and not any(folder.iterdir()):
                folder.rmdir()


def remove(roots: Sequence[Path], dry_run: bool = False) -> Removed:
    """Remove what `place` put under these roots, apart from files that have been edited since.

    The receipts are deleted too, and so are the folders that we created, if they are now empty.
    With `dry_run`, nothing is deleted.
    """
    unchanged = []
    edited = []
    folders: set[Path] = set()
    for root in roots:
        receipt = _read_receipt(root)
        folders.update(receipt.created_folders(root))
        for name, digest in receipt.digests.items():
            path = root / name
            if not path.is_file():
                continue
            if _has_digest(path, digest):
                unchanged.append(path)
            else:
                edited.append(path)

    if not dry_run:
        for path in unchanged:
            files.delete(path)
        # The receipts go last, so that a second attempt can finish an uninstall that failed.
        for root in roots:
            files.delete(root / NAME)
        _remove_if_empty(folders)
    return Removed(tuple(unchanged), tuple(edited))
