"""From what the user typed to clips, stills and sequences. A file's own name always wins."""

import importlib.util
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ... import files
from ...errors import NLogError
from ...images import JPEG
from ..source import CONVERTED, Reading, Source, refuse_raw
from .stills import Stills

CLIPS = (".mov", ".mp4", ".m4v", ".mxf", ".mkv", ".mts", ".m2ts", ".ts")
STILLS = (".tif", ".tiff", ".png", ".dpx", ".exr", ".jpg", ".jpeg")
_RAW = {".nev": "N-RAW", ".r3d": "R3D"}
FRAME_MARK = re.compile(r"%(?:0?(\d))?d|#{2,9}")
MAX_ENTRIES = 1_000_000


@dataclass(frozen=True)
class Input:
    path: Path
    name: str  # What `{name}` stands for.
    frames: Mapping[int, Path]  # Of a still or a sequence. Empty for a clip.

    @property
    def files(self) -> list[Path]:
        return list(self.frames.values()) or [self.path]


def require_video(path: files.StrPath) -> None:
    if importlib.util.find_spec("av") is None:
        raise NLogError(f"{path}: clips need PyAV, the extra named video: python -m pip install av")


def _single(path: Path) -> Input:
    return Input(path, path.stem, {1: path} if path.suffix.lower() in STILLS else {})


def _sequence(folder: Path, before: str, after: str, frames: dict[int, Path]) -> Input:
    name = (before.rstrip("._- ") + os.path.splitext("x" + after)[0][1:]).lstrip("._- ")
    path = folder / f"{before}####{after}"
    return Input(path, name or folder.absolute().name, dict(sorted(frames.items())))


def _from_pattern(path: Path, mark: re.Match[str]) -> Input:
    before, after = path.name[: mark.start()], path.name[mark.end() :]
    wanted = re.compile(f"{re.escape(before)}([0-9]+){re.escape(after)}")
    with files.reporting(path):
        matches = [match for name in os.listdir(path.parent) if (match := wanted.fullmatch(name))]
    frames = {int(match[1]): path.with_name(match[0]) for match in matches}
    if not frames or len(frames) < len(matches):
        cause = "two files have one frame's number" if frames else "no such file or sequence"
        raise NLogError(f"{path}: {cause}")
    return _sequence(path.parent, before, after, frames)


def _stills_of(folder: Path, paths: list[Path]) -> Iterator[Input]:
    """Stills that differ only in a number are a sequence, unless they are named as photos are."""
    groups: dict[tuple[str, int, str], dict[int, Path]] = defaultdict(dict)
    for path in paths:
        match = re.fullmatch(r"(.*?)([0-9]{3,})", path.stem)
        if match and path.suffix.lower() not in JPEG and "DSC" not in match[1]:
            groups[match[1], len(match[2]), path.suffix][int(match[2])] = path
        else:
            yield _single(path)
    for (before, _, after), frames in groups.items():
        single = len(frames) == 1
        yield _single(*frames.values()) if single else _sequence(folder, before, after, frames)


def _from_folder(root: Path) -> list[Input]:
    """Its footage, without hidden files, our own exports, or the photos that lie beside clips."""
    found: list[Input] = []
    seen = 0
    for parent, folders, names in os.walk(root):
        if (seen := seen + len(names) + len(folders)) > MAX_ENTRIES:
            raise NLogError(f"{root}: more than {MAX_ENTRIES} files to look through")
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = [Path(parent, name) for name in sorted(names) if not name.startswith(".")]
        found += (_single(path) for path in paths if path.suffix.lower() in (*CLIPS, *_RAW))
        found += _stills_of(Path(parent), [path for path in paths if path.suffix.lower() in STILLS])
    found = [each for each in found if not _is_export(each.files[0])]
    if not all(each.frames for each in found):
        found = [each for each in found if each.path.suffix.lower() not in JPEG]
    if not found:
        raise NLogError(f"{root}: no clips or stills in this folder, apart from converted ones")
    return found


def _is_export(path: Path) -> bool:
    try:
        return path.is_file() and files.has_marker(path, CONVERTED)
    except OSError:  # Opening it will say why.
        return False


def expand(typed: files.StrPath) -> list[Input]:
    path = Path(typed)
    if os.path.isdir(path):
        return _from_folder(path)
    marks = list(FRAME_MARK.finditer(path.name))
    if marks and not os.path.lexists(path) and path.suffix.lower() in STILLS:
        return [_from_pattern(path, marks[-1])]
    return [_single(path)]


def expand_all(
    typed: files.StrPath | Iterable[files.StrPath], errors: list[NLogError]
) -> list[Input]:
    """Each input once. What cannot be found is added to `errors`."""
    found: dict[str, Input] = {}
    for each in [typed] if isinstance(typed, str | os.PathLike) else typed:
        try:
            found |= {os.path.abspath(one.path): one for one in expand(each)}
        except NLogError as error:
            errors.append(error)
    return list(found.values())


def open_input(found: Input, reading: Reading) -> Source:
    if found.frames:
        return Stills(found.path, found.frames, reading)
    files.require_file(found.path)
    if (suffix := found.path.suffix.lower()) in _RAW:
        raise refuse_raw(found.path, _RAW[suffix])
    if suffix not in CLIPS:
        raise NLogError(f"{found.path}: not a clip or a still: {', '.join(CLIPS + STILLS)}")
    require_video(found.path)
    from .clip import Clip

    return Clip(found.path, reading)
