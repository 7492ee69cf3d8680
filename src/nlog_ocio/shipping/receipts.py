"""Place files in somebody else's folder, with a receipt that says exactly which are ours."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath, PureWindowsPath

from .. import files
from ..errors import NLogError

NAME = ".nlog-ocio.json"


@dataclass(frozen=True)
class Removed:
    files: tuple[Path, ...]
    kept: tuple[Path, ...]  # Edited since they were installed.


@dataclass
class _Receipt:
    digests: dict[str, str] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)  # Below the root, made by us.
    levels: int = 0  # How many of the root and its parents we made.


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _matches(path: Path, digest: str) -> bool:
    with files.os_errors_as_messages(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == digest


def _read(root: Path) -> _Receipt:
    path = root / NAME
    if not path.exists():
        return _Receipt()
    text = files.read_text(path, 64 * files.MEGABYTE)
    try:
        stored = json.loads(text)
        receipt = _Receipt(dict(stored["files"]), list(stored["folders"]), int(stored["levels"]))
        entries = [PureWindowsPath(name) for name in (*receipt.digests, *receipt.folders)]
    except (ValueError, KeyError, TypeError) as error:
        raise NLogError(f"{path}: this receipt is damaged; delete it") from error
    if any(entry.anchor or ".." in entry.parts for entry in entries):
        raise NLogError(f"{path}: this receipt names files outside its folder; delete it")
    return receipt


def place(trees: Mapping[Path, Mapping[str, bytes]], force: bool = False) -> None:
    """Write each root's files and receipt, all or none."""
    contents: dict[Path, bytes] = {}
    known: dict[Path, str] = {}
    for root, tree in trees.items():
        receipt = _read(root)
        known |= {root / name: digest for name, digest in receipt.digests.items()}
        missing = sum(not folder.exists() for folder in (root, *root.absolute().parents))
        parents = {str(folder) for name in tree for folder in PurePosixPath(name).parents[:-1]}
        made = {folder for folder in parents if not (root / folder).exists()}
        for name, data in tree.items():
            # A copy that the user had already made stays the user's.
            if name in receipt.digests or not files.has_content(root / name, data):
                receipt.digests[name] = _digest(data)
            contents[root / name] = data
        record = {
            "about": files.MARKER,
            "files": dict(sorted(receipt.digests.items())),
            "folders": sorted({*receipt.folders, *made}),
            "levels": max(receipt.levels, missing),
        }
        contents[root / NAME] = json.dumps(record, indent=1).encode() + b"\n"

    def ours(path: Path) -> bool:
        return _matches(path, known[path]) if path in known else files.has_marker(path)

    files.write_all(contents, force, ours)


def remove(roots: Sequence[Path], dry_run: bool = False) -> Removed:
    """Undo `place`."""
    removed: list[Path] = []
    kept: list[Path] = []
    folders: set[Path] = set()
    for root in roots:
        receipt = _read(root)
        for name, digest in receipt.digests.items():
            if (path := root / name).is_file():
                (removed if _matches(path, digest) else kept).append(path)
        base = root.absolute()
        folders |= {*(base / name for name in receipt.folders)}
        folders |= {*[base, *base.parents][: receipt.levels]}
    if not dry_run:
        for path in (*removed, *(root / NAME for root in roots)):
            with files.os_errors_as_messages(path):
                path.unlink(missing_ok=True)
        for folder in sorted(folders, reverse=True):
            with files.os_errors_as_messages(folder):
                if folder.is_dir() and not any(folder.iterdir()):
                    folder.rmdir()
    return Removed(tuple(removed), tuple(kept))
