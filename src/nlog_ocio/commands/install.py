"""`nlog-ocio install`: put N-Log where Resolve and Blender look, and take it away again."""

import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from .. import files
from ..shipping import blender as finder
from ..shipping import receipts
from ..shipping.manifest import SHIPPED_FILES
from ..shipping.receipts import Removed
from .add import Added, add
from .batch import Progress
from .build import rendered

_DCTL = "luts/dctl/"


def _folder(variable: str, fallback: Path | str) -> Path:
    return Path(os.environ.get(variable) or fallback)


def resolve_folders(dest: files.StrPath | None = None) -> tuple[Path, Path]:
    """Resolve's folder of ACES transforms, and ours inside its LUT folder."""
    vendor = Path("Blackmagic Design", "DaVinci Resolve")
    if dest is not None:
        user = shared = Path(dest)
    elif sys.platform == "darwin":
        support = Path("Library", "Application Support", vendor)
        user, shared = Path.home() / support, "/" / support
    elif sys.platform == "win32":
        user = _folder("APPDATA", Path.home() / "AppData/Roaming") / vendor / "Support"
        shared = _folder("PROGRAMDATA", "C:/ProgramData") / vendor / "Support"
    else:
        user = Path.home() / ".local/share/DaVinciResolve"
        homes = (Path("/opt/resolve"), Path("/home/resolve"))
        shared = next((home for home in homes if (home / "LUT").is_dir()), homes[0])
    return user / "ACES Transforms", shared / "LUT" / "nlog-ocio"


def install_resolve(
    dest: files.StrPath | None = None,
    *,
    cat: str = "cat02",
    built: files.StrPath | None = None,
    force: bool = False,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Install the IDT, the ODT and the cubes: those in built/luts, or else fresh ones."""
    aces, luts = resolve_folders(dest)
    places = {}
    for item in SHIPPED_FILES:
        if item.path.startswith(_DCTL):
            places[item] = (aces, item.path.removeprefix(_DCTL))
        elif item.path.endswith(".cube"):
            places[item] = (luts, item.path.removeprefix("luts/"))
    if not dry_run:
        # A folder from an earlier release lacks the newer cubes, which are then made afresh.
        contents = {
            item: files.read_bytes(Path(built, item.path), 16 * files.MEGABYTE)
            for item in places
            if built and (item.path.startswith(_DCTL) or Path(built, item.path).exists())
        }
        contents |= rendered([item for item in places if item not in contents], cat, progress)
        trees: dict[Path, dict[str, bytes]] = {aces: {}, luts: {}}
        for item, (root, name) in places.items():
            trees[root][name] = contents[item]
        receipts.place(trees, force)
    return [root / name for root, name in places.values()]


def uninstall_resolve(dest: files.StrPath | None = None, *, dry_run: bool = False) -> Removed:
    return receipts.remove(resolve_folders(dest), dry_run)


def blender_folder(dest: files.StrPath | None = None) -> Path:
    """Where the extended copy of Blender's config goes."""
    if dest is not None:
        return Path(dest)
    if sys.platform == "darwin":
        data = Path.home() / "Library/Application Support"
    elif sys.platform == "win32":
        data = _folder("APPDATA", Path.home() / "AppData/Roaming")
    else:
        data = _folder("XDG_DATA_HOME", Path.home() / ".local/share")
    return data / "nlog-ocio" / "blender"


@dataclass(frozen=True)
class InstalledBlender(Added):
    base: Path  # Blender's own config.
    launcher: Path | None  # None where no program was found, as with the bpy module.
    start_lines: tuple[str, ...]


def install_blender(
    dest: files.StrPath | None = None,
    *,
    blender: files.StrPath | None = None,
    cat: str = "cat02",
    force: bool = False,
    dry_run: bool = False,
) -> InstalledBlender:
    """Add N-Log to a copy of the installed Blender's own config, with a launcher beside it."""
    found, root = finder.find(blender), blender_folder(dest)
    added = add(found.config, root, cat=cat, force=force, dry_run=dry_run)
    launcher = None
    if found.command:
        name, script = finder.launcher(added.path.name, found.command)
        launcher = root / name
        added = replace(added, files=(*added.files, launcher))
        if not dry_run:
            receipts.place({root: {name: script}}, force)
            with files.os_errors_as_messages(launcher):
                launcher.chmod(launcher.stat().st_mode | 0o111)
    lines = finder.start_lines(added.path.absolute(), found.command or ("blender",))
    return InstalledBlender(
        **vars(added), base=found.config, launcher=launcher, start_lines=tuple(lines)
    )


def uninstall_blender(dest: files.StrPath | None = None, *, dry_run: bool = False) -> Removed:
    return receipts.remove([blender_folder(dest)], dry_run)
