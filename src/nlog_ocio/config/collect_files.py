"""Collect the files that a config needs, so that a copy of it works wherever it is moved.

A file inside the config's folder keeps its relative path. A file outside goes under `base-luts`,
and the config is changed to point there. A context variable such as $SHOT may stand for any name,
so every shot's LUT is collected.
"""

import itertools
import os
import re
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import PyOpenColorIO as ocio

from .. import files
from ..errors import NLogError, quoted_names
from . import lookup

OUTSIDE_FOLDER = "base-luts"
MAX_BYTES = 2048 * files.MEGABYTE
MAX_ENTRIES = 200_000
_MAX_CTF_BYTES = 256 * files.MEGABYTE
_VARIABLE = re.compile(r"\$\{[^}]*\}|\$\w+|%\w+%")
_CURRENT_FOLDER_STEP = re.compile(r"(?<![^/])\./")
_CTF_REFERENCE = re.compile(r"""<Reference[^>]*?\spath=["']([^"']+)""")


class _SearchRoot(NamedTuple):
    """One search path of the config."""

    folder: Path  # The leading folders, which hold no context variable.
    variable_part: str  # The rest, which is empty or ends with a slash.
    copy_folder: str  # Where `folder` is in the copy.


def search_beside_config(config: ocio.Config) -> None:
    """Add the config's own folder to its search paths, unless it is there already."""
    paths = _search_paths(config)
    if not paths:
        config.setSearchPath(".")
    elif not any(os.path.normpath(path) == "." for path in paths):
        config.addSearchPath(".")


def _search_paths(config: ocio.Config) -> list[str]:
    return [path for path in config.getSearchPaths() if path]


def _split_at_variable(path: str) -> tuple[str, str]:
    """Split a path into the leading folders that hold no context variable, and the rest."""
    variable = _VARIABLE.search(path)
    end = variable.start() if variable else len(path)
    cut = path.rfind("/", 0, end) + 1
    return path[:cut], path[cut:]


def _is_absolute(path: str) -> bool:
    """Return whether the path is absolute on any operating system."""
    return bool(PureWindowsPath(path).anchor)


def _leaves_folder(path: str) -> bool:
    """Return whether the path is absolute or has a ".." in it."""
    return _is_absolute(path) or ".." in PureWindowsPath(path).parts


class _FileCollector:
    """Finds one config's files, and points the config at the places that they will have."""

    def __init__(self, config: ocio.Config, skipped_folder: Path) -> None:
        self.config = config
        self.config_folder = Path(config.getWorkingDir())
        self.skipped_folder = skipped_folder.resolve()
        self.lut_extensions = {f".{extension}" for _, extension in ocio.FileTransform.getFormats()}
        self.search_roots: list[_SearchRoot] = []
        self.outside_folders: dict[Path, str] = {}
        self.listings: dict[Path, list[str]] = {}
        self.sources: dict[str, Path] = {}  # The key is the file's relative path in the copy.
        self.notes: list[str] = []

    def collect(self, provided: Mapping[str, bytes]) -> None:
        """Fill `sources` and `notes`. The files in `provided` are not looked for."""
        file_transforms = list(lookup.transforms_of(self.config, ocio.FileTransform))
        paths = [transform.getSrc() for transform in file_transforms]
        self._check_variables([*self.config.getSearchPaths(), *paths])
        self._relocate_search_paths()

        # With a variable in a search path, a file may be in a folder that we cannot know of.
        searches_by_variable = any(map(_VARIABLE.search, self.config.getSearchPaths()))
        missing = []
        for transform, path in zip(file_transforms, paths, strict=True):
            already_relocated = transform.getSrc() != path  # One transform may occur twice.
            if path in provided or already_relocated:
                continue
            if self._collect_for_transform(transform):
                continue
            if not searches_by_variable and not _VARIABLE.search(path):
                missing.append(path)
        if missing:
            self.notes.append(_missing_files_note(list(dict.fromkeys(missing))))

    def _check_variables(self, paths: list[str]) -> None:
        """Refuse or report each path that leaves the folder only through a context variable.

        A variable that leads out through a relative path raises NLogError. One that gives an
        absolute path only adds a note.
        """
        context = self.config.getCurrentContext()
        for path in paths:
            fixed_part, _ = _split_at_variable(path)
            resolved = context.resolveStringVar(path)
            if _leaves_folder(fixed_part) or not _leaves_folder(resolved):
                continue
            if not _is_absolute(resolved):
                raise NLogError(
                    f'The path "{path}" means {resolved}, which is outside the config\'s folder '
                    "and would not be found from a copy. Set the variable to an absolute path."
                )
            self.notes.append(
                f'The path "{path}" means {resolved}, which was not copied. The new config still '
                "reads from there, so keep those files in place."
            )

    def _relocate_search_paths(self) -> None:
        """Fill `search_roots`, and point the search paths that lie outside into the copy."""
        old_paths = _search_paths(self.config)
        new_paths = [self._relocate_search_path(path) for path in old_paths or ["."]]
        if old_paths and new_paths != old_paths:
            self.config.clearSearchPaths()
            for path in new_paths:
                self.config.addSearchPath(path)

    def _relocate_search_path(self, path: str) -> str:
        """Add one search path to `search_roots`, and return it as the copy must spell it.

        An outside folder that does not exist is not added, and keeps its spelling.
        """
        fixed_part, variable_part = _split_at_variable(path.replace("\\", "/").rstrip("/") + "/")
        folder = self.config_folder / fixed_part
        if not _leaves_folder(fixed_part):
            self.search_roots.append(_SearchRoot(folder, variable_part, fixed_part))
            return path
        if not folder.is_dir():
            return path
        copy_folder = self._copy_folder_for(folder)
        self.search_roots.append(_SearchRoot(folder, variable_part, copy_folder))
        return f"{copy_folder}/{variable_part}".rstrip("/")

    def _copy_folder_for(self, outside_folder: Path) -> str:
        """Return the numbered folder of the copy that takes the files of an outside folder."""
        outside_folder = outside_folder.resolve()
        if outside_folder not in self.outside_folders:
            in_use = set(self.outside_folders.values())
            for number in itertools.count(1):
                name = f"{OUTSIDE_FOLDER}/{number}"
                if name not in in_use and not (self.config_folder / name).exists():
                    self.outside_folders[outside_folder] = name
                    break
        return self.outside_folders[outside_folder]

    def _collect_for_transform(self, transform: ocio.FileTransform) -> bool:
        """Collect a transform's files, and return whether there were any.

        If its path is absolute or has a ".." in it, the transform is pointed at the copy, and the
        config's own folder is added to the search paths.
        """
        fixed_part, rest = _split_at_variable(transform.getSrc().replace("\\", "/"))
        if not _leaves_folder(fixed_part):
            return self._collect_from_search_paths(transform.getSrc())

        folders = [self.config_folder / root.folder / fixed_part for root in self.search_roots]
        for folder in folders or [Path(fixed_part)]:
            if folder.is_dir() and self._collect(folder, rest, self._copy_folder_for(folder)):
                transform.setSrc(f"{self._copy_folder_for(folder)}/{rest}")
                search_beside_config(self.config)
                return True
        return False

    def _collect_from_search_paths(self, path: str) -> bool:
        """Collect a relative path from every search path, and return whether any had it."""
        was_found = False
        for root in self.search_roots:
            if self._collect(root.folder, root.variable_part + path, root.copy_folder):
                was_found = True
        return was_found

    def _collect(self, folder: Path, pattern: str, copy_folder: str) -> bool:
        """Collect the files that match `pattern` in `folder`, and return whether there were any.

        Each is entered in `sources` under `copy_folder`, and the files that a CTF refers to are
        collected too. A file that would land outside the copy raises NLogError.
        """
        matches = self._matching_files(folder, pattern)
        for name in matches:
            copy_path = Path(os.path.normpath(Path(copy_folder, name))).as_posix()
            if copy_path in self.sources:
                continue
            if _leaves_folder(copy_path):
                raise NLogError(
                    f"The LUT {folder / name} cannot be copied, because it is outside the folder "
                    "that refers to it. Move it into that folder, and update the reference."
                )
            self.sources[copy_path] = folder / name
            if copy_path.lower().endswith(".ctf"):  # A CTF file may refer to other files.
                text = files.read_text(folder / name, _MAX_CTF_BYTES)
                for referenced_path in _CTF_REFERENCE.findall(text):
                    self._collect_from_search_paths(referenced_path)
        return bool(matches)

    def _matching_files(self, folder: Path, pattern: str) -> list[str]:
        """Return the relative paths that `pattern` can stand for, with any value of a variable.

        If the pattern ends in a variable, only files with the extension of a LUT format match.
        """
        if not _VARIABLE.search(pattern):
            return [pattern] if (folder / pattern).is_file() else []

        literal_parts = _VARIABLE.split(_CURRENT_FOLDER_STEP.sub("", pattern))
        expression = re.compile(".*".join(map(re.escape, literal_parts)))
        ends_in_variable = not literal_parts[-1]
        matches = []
        for name in self._listing(folder):
            if ends_in_variable and Path(name).suffix.lower() not in self.lut_extensions:
                continue
            if expression.fullmatch(name) or expression.fullmatch("./" + name):
                matches.append(name)
        return matches

    def _listing(self, folder: Path) -> list[str]:
        """Return the relative path of every file below a folder.

        The result is cached, and omits the folders that `_may_enter` rejects. More than
        `MAX_ENTRIES` files and folders raise NLogError.
        """
        if folder in self.listings:
            return self.listings[folder]
        listing = []
        entry_count = 0
        for parent, subfolders, file_names in os.walk(folder, followlinks=True):
            subfolders[:] = sorted(name for name in subfolders if self._may_enter(parent, name))
            entry_count += len(file_names) + len(subfolders)
            if entry_count > MAX_ENTRIES:
                raise NLogError(
                    f"The folder {folder} has more than {MAX_ENTRIES:,} files, which is too many "
                    "to search for LUTs. Point the config's search path at a smaller folder."
                )
            relative_parent = Path(parent).relative_to(folder)
            listing += [(relative_parent / name).as_posix() for name in sorted(file_names)]
        self.listings[folder] = listing
        return listing

    def _may_enter(self, parent: str, name: str) -> bool:
        """Return False for a hidden folder, the output folder, and a link that makes a loop."""
        subfolder = Path(parent, name).resolve()
        is_loop = Path(parent).resolve().is_relative_to(subfolder)
        return not (name.startswith(".") or subfolder == self.skipped_folder or is_loop)


def _missing_files_note(paths: list[str]) -> str:
    count = f"{len(paths)} files that were" if len(paths) > 1 else "a file that was"
    return (
        f"Your config refers to {count} not found: {quoted_names(paths)}. Anything that uses a "
        "missing file will also fail in the copy. Restore what is missing, and run add again."
    )


def collect_files(
    config: ocio.Config, skipped_folder: Path, provided: Mapping[str, bytes]
) -> tuple[dict[str, bytes], list[str]]:
    """Return the content of each file that the config needs, by relative path, and any warnings.

    The config is changed to point at the new places of files that lay outside its folder.
    `skipped_folder` is not searched. The files in `provided` are added to the result as they are.

    A missing file gives a warning at most. Files of more than `MAX_BYTES` in all raise NLogError.
    """
    collector = _FileCollector(config, skipped_folder)
    with files.os_errors_as_messages(collector.config_folder):
        collector.collect(provided)
        total_bytes = sum(path.stat().st_size for path in collector.sources.values())
        if total_bytes > MAX_BYTES:
            raise NLogError(
                f"This config's LUTs are larger than the limit of {MAX_BYTES // files.MEGABYTE} "
                "MB. Remove the LUTs that you do not need from its search paths."
            )
        contents = {name: path.read_bytes() for name, path in collector.sources.items()}
    return {**contents, **provided}, list(dict.fromkeys(collector.notes))
