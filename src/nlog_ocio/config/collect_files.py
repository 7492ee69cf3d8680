"""Collect the files that a config needs, so that a copy of it works wherever it is moved.

A file inside the config's folder keeps its relative path. One outside goes under `base-luts`,
and the config is pointed there. A context variable stands for any name, so every shot's LUT
comes along.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath

import PyOpenColorIO as ocio

from .. import files
from ..errors import NLogError, quoted_names
from . import lookup

OUTSIDE = "base-luts"
MAX_BYTES = 2048 * files.MEGABYTE
MAX_ENTRIES = 200_000
_VARIABLE = re.compile(r"\$\{[^}]*\}|\$\w+|%\w+%")


def search_beside_config(config: ocio.Config) -> None:
    """Let a source name a path below the config's folder."""
    paths = [path for path in config.getSearchPaths() if path]
    if not paths:
        config.setSearchPath(".")
    elif not any(os.path.normpath(path) == "." for path in paths):
        config.addSearchPath(".")


def _split(path: str) -> tuple[str, str]:
    """The leading folders that hold no variable, and the rest."""
    variable = _VARIABLE.search(path)
    cut = path.rfind("/", 0, variable.start() if variable else None) + 1
    return path[:cut], path[cut:]


def _leaves(path: str) -> bool:
    return bool(PureWindowsPath(path).anchor) or ".." in PureWindowsPath(path).parts


class _Gatherer:
    def __init__(self, config: ocio.Config, skip: Path) -> None:
        self.config, self.skip = config, skip.resolve()
        self.folder = Path(config.getWorkingDir())
        self.found: dict[str, Path] = {}
        self.notes: list[str] = []
        # Each search path: its folder, its part with variables, and its place in the copy.
        self.roots: list[tuple[Path, str, str]] = []
        self.moved: dict[Path, str] = {}
        self.listings: dict[Path, list[str]] = {}
        self.extensions = {f".{extension}" for _, extension in ocio.FileTransform.getFormats()}

    def _listing(self, folder: Path) -> list[str]:
        if folder not in self.listings:
            self.listings[folder], seen = [], 0
            for parent, folders, names in os.walk(folder, followlinks=True):
                here = Path(parent).resolve()
                folders[:] = sorted(
                    name
                    for name in folders
                    if (inner := (here / name).resolve()) != self.skip
                    and not here.is_relative_to(inner)
                    and not name.startswith(".")
                )
                if (seen := seen + len(names) + len(folders)) > MAX_ENTRIES:
                    raise NLogError(f"{folder} has more than {MAX_ENTRIES} files to look through")
                below = Path(parent).relative_to(folder)
                self.listings[folder] += [(below / name).as_posix() for name in sorted(names)]
        return self.listings[folder]

    def _take(self, source: Path, pattern: str, target: str) -> bool:
        """Note what matches `pattern` under `source`, as files under `target`."""
        if _VARIABLE.search(pattern):
            parts = _VARIABLE.split(re.sub(r"(?<![^/])\./", "", pattern))
            wanted = re.compile(".*".join(map(re.escape, parts)))
            names = [
                name
                for name in self._listing(source)
                if (wanted.fullmatch(name) or wanted.fullmatch("./" + name))
                and (parts[-1] or Path(name).suffix.lower() in self.extensions)
            ]
        else:
            names = [pattern] if (source / pattern).is_file() else []
        for name in names:
            key = Path(os.path.normpath(Path(target, name))).as_posix()
            if key in self.found:
                continue
            if _leaves(key):
                raise NLogError(f"{source / name} lies outside the folder that refers to it")
            self.found[key] = source / name
            if key.lower().endswith(".ctf"):  # A CTF may call other files.
                text = files.read_text(source / name, 256 * files.MEGABYTE)
                for called in re.findall(r"""<Reference[^>]*?\spath=["']([^"']+)""", text):
                    self._look_up(called)
        return bool(names)

    def _new_home(self, folder: Path) -> str:
        folder = folder.resolve()
        if folder not in self.moved:
            free = (f"{OUTSIDE}/{number}" for number in range(1, MAX_ENTRIES))
            taken = set(self.moved.values())
            self.moved[folder] = next(
                name for name in free if name not in taken and not (self.folder / name).exists()
            )
        return self.moved[folder]

    def _look_up(self, source: str) -> bool:
        """Take a relative source from every search path that has it."""
        return any([self._take(folder, rest + source, home) for folder, rest, home in self.roots])

    def _search_paths(self) -> None:
        before = [path for path in self.config.getSearchPaths() if path]
        after = []
        for path in before or ["."]:
            fixed, rest = _split(path.replace("\\", "/").rstrip("/") + "/")
            folder = self.folder / fixed
            moves = _leaves(fixed) and folder.is_dir()
            home = self._new_home(folder) if moves else fixed
            after.append(f"{home}/{rest}".rstrip("/") if moves else path)
            if moves or not _leaves(fixed):
                self.roots.append((folder, rest, home))
        if before and after != before:
            self.config.clearSearchPaths()
            for path in after:
                self.config.addSearchPath(path)

    def _bring_in(self, transform: ocio.FileTransform) -> bool:
        """Take a source that is absolute or climbs out of its search path, and rename it."""
        fixed, rest = _split(transform.getSrc().replace("\\", "/"))
        for folder in [self.folder / root / fixed for root, _, _ in self.roots] or [Path(fixed)]:
            if folder.is_dir() and self._take(folder, rest, self._new_home(folder)):
                transform.setSrc(f"{self._new_home(folder)}/{rest}")
                search_beside_config(self.config)
                return True
        return False

    def _check_variables(self, paths: list[str]) -> None:
        context = self.config.getCurrentContext()
        for path in paths:
            if not _leaves(_split(path)[0]) and _leaves(value := context.resolveStringVar(path)):
                if not PureWindowsPath(value).anchor:
                    raise NLogError(
                        f'"{path}" stands for {value}, outside its folder, and would break in a '
                        "copy; give the variable an absolute path"
                    )
                self.notes.append(f'"{path}" stands for {value}, and is still read from there.')

    def run(self, provided: Mapping[str, bytes]) -> None:
        sources = [
            (each, each.getSrc()) for each in lookup.transforms_of(self.config, ocio.FileTransform)
        ]
        self._check_variables([*self.config.getSearchPaths(), *(source for _, source in sources)])
        self._search_paths()
        elsewhere = any(map(_VARIABLE.search, self.config.getSearchPaths()))
        missing = []
        for transform, source in sources:
            if source in provided or transform.getSrc() != source:  # Or it was met before.
                continue
            climbs = _leaves(_split(source.replace("\\", "/"))[0])
            found = self._bring_in(transform) if climbs else self._look_up(source)
            if not (found or elsewhere or _VARIABLE.search(source)):
                missing.append(source)
        if missing := list(dict.fromkeys(missing)):
            count = f"{len(missing)} files that were" if missing[1:] else "a file that was"
            self.notes.append(f"The base refers to {count} not found: {quoted_names(missing)}.")


def gather(
    config: ocio.Config, skip: Path, provided: Mapping[str, bytes]
) -> tuple[dict[str, bytes], list[str]]:
    """The needed and the `provided` files by relative path, and notes. `skip` is not searched."""
    gatherer = _Gatherer(config, skip)
    with files.os_errors_as_messages(gatherer.folder):
        gatherer.run(provided)
        if sum(path.stat().st_size for path in gatherer.found.values()) > MAX_BYTES:
            raise NLogError(f"its LUTs are past the limit of {MAX_BYTES // files.MEGABYTE} MB")
        contents = {name: path.read_bytes() for name, path in gatherer.found.items()}
    return {**contents, **provided}, list(dict.fromkeys(gatherer.notes))
