"""From what the user typed to clips, stills and sequences. A file's own name always wins."""

import glob
import importlib.util
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ... import files
from ...errors import NLogError, quoted_names
from ...images import JPEG
from ..source import ReadOptions, Source, raw_format_error
from . import provenance, sequences
from .stills import Stills

CLIPS = (".mov", ".mp4", ".m4v", ".mxf", ".mkv", ".mts", ".m2ts", ".ts")
STILLS = (".tif", ".tiff", ".png", ".dpx", ".exr", ".jpg", ".jpeg")
_RAW = {".nev": "N-RAW", ".r3d": "R3D"}
_OTHER_MEDIA = [
    ".avi",
    ".webm",
    ".mpg",
    ".braw",
    ".crm",
    ".nef",
    ".nrw",
    ".dng",
    ".hif",
    ".heic",
    ".heif",
    ".avif",
    ".webp",
    ".wav",
]
# Recycle bins, and what systems and servers keep beside them.
_NOT_THE_USER_S = (
    *("$recycle.bin", "recycler", "recycled", "#recycle", "@recycle", "network trash folder"),
    *("system volume information", "__macosx", "@eadir"),
)
MAX_ENTRIES = 1_000_000

OnSkip = Callable[[str], None]  # Is told, in a sentence, what was passed over.


@dataclass(frozen=True)
class Input:
    path: Path
    name: str  # What `{name}` stands for.
    frames: Mapping[int, Path]  # Of a still or a sequence. Empty for a clip.

    @property
    def files(self) -> list[Path]:
        return list(self.frames.values()) or [self.path]


def require_pyav(path: files.StrPath) -> None:
    if importlib.util.find_spec("av") is None:
        raise NLogError(f"{path}: clips need PyAV, the extra named video: python -m pip install av")


def _single(path: Path) -> Input:
    return Input(path, path.stem, {1: path} if path.suffix.lower() in STILLS else {})


def _sequence(folder: Path, found: sequences.ImageSequence) -> Input:
    before, after = found.pattern
    name = (before.rstrip("._- ") + os.path.splitext("x" + after)[0][1:]).lstrip("._- ")
    return Input(folder / f"{before}####{after}", name or folder.absolute().name, found.frames)


def _is_hidden(name: str) -> bool:
    return name.startswith(".") or name.lower() in _NOT_THE_USER_S


def _walk(root: Path, errors: list[NLogError]) -> Iterator[tuple[Path, list[Path]]]:
    def refuse(error: OSError) -> None:
        errors.append(NLogError(f"{error.filename}: {error.strerror}"))

    seen = 0
    for parent, folders, names in os.walk(root, onerror=refuse):
        if (seen := seen + len(names) + len(folders)) > MAX_ENTRIES:
            raise NLogError(f"{root}: more than {MAX_ENTRIES} files to look through")
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        yield Path(parent), [Path(parent, name) for name in sorted(names) if not _is_hidden(name)]


def _from_folder(root: Path, errors: list[NLogError], on_skip: OnSkip) -> list[Input]:
    """Its footage. Our own exports count only where there is nothing else, and plates first."""
    found: list[Input] = []
    left: dict[str, list[Path]] = {"in formats that are not read": []}
    for folder, paths in _walk(root, errors):
        found += (_single(path) for path in paths if path.suffix.lower() in (*CLIPS, *_RAW))
        together, alone = sequences.gather([p for p in paths if p.suffix.lower() in STILLS])
        stills = [*(_sequence(folder, each) for each in together), *map(_single, alone)]
        found += sorted(stills, key=lambda each: each.path)
        left["in formats that are not read"] += (
            p for p in paths if p.suffix.lower() in _OTHER_MEDIA
        )
    exports = {each.path for each in found if provenance.is_converted_file(each.files[0])}
    kept = [each for each in found if each.path not in exports]
    kept = kept or [each for each in found if each.path.suffix.lower() == ".exr"]
    kept = kept or [
        each for each in found if not provenance.is_converted_file(each.files[0], provenance.SHEET)
    ]
    left["that nlog-ocio wrote"] = sorted(exports - {each.path for each in kept})
    if not all(each.frames for each in kept):
        photos = {e.path for e in kept if len(e.frames) == 1 and e.path.suffix.lower() in JPEG}
        left["photos beside clips"] = sorted(photos)
        kept = [each for each in kept if each.path not in photos]
    if not kept:
        raise NLogError(f"{root}: no clips or stills in this folder")
    for kind, paths in left.items():
        if paths:
            on_skip(f"{root}: passed over {quoted_names([path.name for path in paths])} ({kind}).")
    return kept


def _expand(path: Path, errors: list[NLogError], on_skip: OnSkip) -> list[Input]:
    if os.path.isdir(path):
        return _from_folder(path, errors, on_skip)
    is_still = path.suffix.lower() in STILLS
    if is_still and not os.path.lexists(path) and (typed := sequences.pattern_of(path.name)):
        return [_sequence(path.parent, sequences.find(path, *typed))]
    return [_single(path)]


def has_wildcards(typed: files.StrPath) -> bool:
    return bool({"*", "?"} & set(str(typed))) and not os.path.lexists(typed)


def _matches(typed: files.StrPath) -> list[Path]:
    """Windows' shells leave `*` and `?` to the program."""
    if not has_wildcards(typed):
        return [Path(typed)]
    if not (names := sorted(glob.glob(str(typed).replace("[", "[[]")))):
        raise NLogError(f"{typed}: no file has such a name")
    return [path for path in map(Path, names) if not _is_hidden(path.name)]


def find_inputs(
    typed: files.StrPath | Iterable[files.StrPath],
    errors: list[NLogError],
    on_skip: OnSkip | None = None,
) -> list[Input]:
    """Each input once. What cannot be found is added to `errors`."""
    found: dict[tuple[str, int], Input] = {}

    def attempt(work: Callable[[], list[Any]]) -> list[Any]:
        try:
            return work()
        except NLogError as error:
            errors.append(error)
            return []

    for each in [typed] if isinstance(typed, str | os.PathLike) else typed:
        for path in attempt(partial(_matches, each)):
            inputs = attempt(partial(_expand, path, errors, on_skip or (lambda _: None)))
            found |= {(os.path.abspath(one.files[0]), len(one.files)): one for one in inputs}
    return list(found.values())


def open_input(found: Input, reading: ReadOptions) -> Source:
    if found.frames:
        return Stills(found.path, found.frames, reading)
    files.require_file(found.path)
    if (suffix := found.path.suffix.lower()) in _RAW:
        raise raw_format_error(found.path, _RAW[suffix])
    if suffix not in CLIPS:
        raise NLogError(f"{found.path}: not a clip or a still: {', '.join(CLIPS + STILLS)}")
    require_pyav(found.path)
    from .clip import Clip

    return Clip(found.path, reading)
