"""Where each frame goes, and that it lands on nothing that would be lost."""

import os
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ... import files
from ...errors import NLogError
from ..reading.inputs import FRAME_MARK, Input
from . import codecs


def is_movie(out: files.StrPath) -> bool:
    return Path(out).suffix.lower() in codecs.EXTENSIONS


def paths_for(out: files.StrPath, found: Input, numbers: Sequence[int]) -> dict[int, Path]:
    """Each frame's file. Marks are looked for before `{name}` is filled in, so a name is text."""
    folder, name = os.path.split(out)
    marks = [] if is_movie(out) else list(FRAME_MARK.finditer(name))

    def filled(text: str) -> str:
        return text.replace("{name}", found.name)

    if not marks:
        if len(numbers) > 1 and not is_movie(out):
            example = Path(name).with_suffix(".####" + Path(name).suffix)
            raise NLogError(
                f"{found.path}: {len(numbers)} frames would land on one file; "
                f"number them as in {example}, or pick one with --frames"
            )
        return dict.fromkeys(numbers, Path(filled(folder), filled(name)))
    mark = marks[-1]
    digits = len(mark[0]) if mark[0].startswith("#") else int(mark[1] or 1)
    before, after = filled(name[: mark.start()]), filled(name[mark.end() :])
    return {n: Path(filled(folder), f"{before}{n:0{digits}}{after}") for n in numbers}


def _identity(path: Path) -> object:
    """The same for two names of one file. Most Mac and Windows disks ignore letter case."""
    try:
        status = path.stat()
    except OSError:
        return unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def refuse_collisions(
    inputs: Iterable[Input], outputs: Iterable[tuple[Input, Mapping[int, Path]]]
) -> None:
    """Before anything is written, and whatever `--force` says."""
    taken = {_identity(path) for each in inputs for path in each.files if os.path.exists(path)}
    owners: dict[object, Input] = {}
    for found, paths in outputs:
        for path in dict.fromkeys(paths.values()):
            if (key := _identity(path)) in taken:
                raise NLogError(f"{path}: this is an input, and is never overwritten")
            if (owner := owners.setdefault(key, found)) is not found:
                cure = "convert them apart" if owner.name == found.name else "put {name} in --out"
                raise NLogError(
                    f"{path}: {owner.path} and {found.path} would both land here; {cure}"
                )
