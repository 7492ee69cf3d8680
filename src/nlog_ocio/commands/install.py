"""`nlog-ocio install`: put N-Log where Resolve and Blender look for it, or remove it again."""

import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from .. import files
from ..errors import NLogError
from ..shipping import receipts
from ..shipping.blender import find_blender
from ..shipping.launcher import Launcher, make_launcher, start_lines
from ..shipping.manifest import SHIPPED_FILES, ShippedFile
from ..shipping.receipts import Removed
from .add import Added, add
from .batch import Progress
from .build import render_each

_DCTL_FOLDER = "luts/dctl/"
_MAX_BUILT_FILE_BYTES = 16 * files.MEGABYTE
_RESOLVE_ON_LINUX = (Path("/opt/resolve"), Path("/home/resolve"))
_EXECUTABLE_BITS = 0o111


class _Destination(NamedTuple):
    """Where a file is installed: the folder that has the receipt, and the path below it."""

    root: Path
    name: str

    @property
    def path(self) -> Path:
        """The whole path of the installed file."""
        return self.root / self.name


@dataclass(frozen=True)
class InstalledBlender(Added):
    """The result of `install_blender`. It also has all the fields of the result of `add`.

    Attributes:
        base: Blender's own config, of which a copy was extended.
        launcher: The script that starts Blender with that copy. It is None if no program was
            found, as with the `bpy` module.
        start_lines: What to type in a terminal instead of using the launcher.
    """

    base: Path
    launcher: Path | None
    start_lines: tuple[str, ...]


def _folder_from_environment(variable: str, default: Path | str) -> Path:
    """Return the folder in an environment variable, or `default` if it is unset or empty."""
    return Path(os.environ.get(variable) or default)


def _windows_app_data() -> Path:
    return _folder_from_environment("APPDATA", Path.home() / "AppData/Roaming")


def _resolve_support_folders() -> tuple[Path, Path]:
    """Return Resolve's support folder for this user, and the one that all users share.

    On Linux, the shared one is the first of /opt/resolve and /home/resolve that has a LUT folder,
    or else /opt/resolve. Neither of the returned folders has to exist.
    """
    product = Path("Blackmagic Design", "DaVinci Resolve")
    if sys.platform == "darwin":
        support = Path("Library", "Application Support", product)
        return Path.home() / support, "/" / support
    if sys.platform == "win32":
        program_data = _folder_from_environment("PROGRAMDATA", "C:/ProgramData")
        return _windows_app_data() / product / "Support", program_data / product / "Support"
    existing = (folder for folder in _RESOLVE_ON_LINUX if (folder / "LUT").is_dir())
    return Path.home() / ".local/share/DaVinciResolve", next(existing, _RESOLVE_ON_LINUX[0])


def resolve_folders(dest: files.StrPath | None = None) -> tuple[Path, Path]:
    """Return Resolve's folder for ACES transforms, and our own folder inside its LUT folder.

    With `dest`, both are under that folder instead of under Resolve's support folders.
    """
    if dest is None:
        user_folder, shared_folder = _resolve_support_folders()
    else:
        user_folder = shared_folder = Path(dest)
    return user_folder / "ACES Transforms", shared_folder / "LUT" / "nlog-ocio"


def _plan_resolve(dest: files.StrPath | None) -> dict[ShippedFile, _Destination]:
    """Return the destination of each shipped file in luts/dctl, and of each shipped .cube file."""
    aces_folder, lut_folder = resolve_folders(dest)
    plan = {}
    for shipped in SHIPPED_FILES:
        if shipped.path.startswith(_DCTL_FOLDER):
            plan[shipped] = _Destination(aces_folder, shipped.path.removeprefix(_DCTL_FOLDER))
        elif shipped.path.endswith(".cube"):
            plan[shipped] = _Destination(lut_folder, shipped.path.removeprefix("luts/"))
    return plan


def _read_or_render(
    shipped_files: list[ShippedFile],
    built: files.StrPath | None,
    cat: str,
    progress: Progress | None,
) -> dict[ShippedFile, bytes]:
    """Return each file's contents, from the folder `built` if it is given, or else fresh.

    A LUT that `built` lacks is generated without a warning. A missing DCTL raises `NLogError`.
    """
    contents = {}
    if built:
        for shipped in shipped_files:
            path = Path(built, shipped.path)
            if os.path.exists(path):
                contents[shipped] = files.read_bytes(path, _MAX_BUILT_FILE_BYTES)
            elif shipped.path.startswith(_DCTL_FOLDER):
                # An earlier release may lack the newer LUTs, but every release has the DCTLs.
                raise NLogError(
                    f'{built}: This folder does not have "{shipped.path}". Give --from the folder '
                    "that contains luts, or leave out --from to generate the files."
                )
    remaining = [shipped for shipped in shipped_files if shipped not in contents]
    contents.update(render_each(remaining, cat, progress))
    return contents


def install_resolve(
    dest: files.StrPath | None = None,
    *,
    cat: str = "cat02",
    built: files.StrPath | None = None,
    force: bool = False,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> list[Path]:
    """Install the ACES input and output transforms and the `.cube` LUTs for DaVinci Resolve.

    Args:
        dest: A folder to install in, instead of Resolve's own folders.
        cat: The chromatic adaptation in the matrix from N-Log to ACES: "cat02" or "bradford". It
            does not apply to the files that are copied from `built`.
        built: A folder that holds luts/, from which the files are copied. Without it they are
            generated, which takes longer. A LUT that the folder lacks is generated too.
        force: Whether to overwrite files that nlog-ocio did not install, or that were edited.
        dry_run: Whether only to list the files, and write nothing. Files that are already there
            are still checked, so that a dry run refuses to overwrite them too.
        progress: A function that is called before each file is generated, and once at the end,
            with the number of files done, the total, and the next file's path.

    Returns:
        The paths of the installed files.

    Raises:
        NLogError: If `built` is not a folder that `build` wrote, or if any file cannot be written
            or is not ours to overwrite.
    """
    plan = _plan_resolve(dest)
    needed = list(plan)
    if dry_run:
        # Generating the files takes time, and only those that already exist need to be compared.
        needed = [shipped for shipped in plan if os.path.exists(plan[shipped].path)]
    trees: dict[Path, dict[str, bytes]] = {root: {} for root in resolve_folders(dest)}
    for shipped, data in _read_or_render(needed, built, cat, progress).items():
        destination = plan[shipped]
        trees[destination.root][destination.name] = data
    receipts.place(trees, force, dry_run)
    return [destination.path for destination in plan.values()]


def uninstall_resolve(dest: files.StrPath | None = None, *, dry_run: bool = False) -> Removed:
    """Remove the files and folders that `install_resolve` created.

    Args:
        dest: The folder that was given to `install_resolve`, if any.
        dry_run: Whether only to list the files, and remove nothing.

    Returns:
        A record whose `files` are the paths that were removed, and whose `kept` are the paths that
        were left because they have been edited.

    Raises:
        NLogError: If the receipt of the installation is damaged, or a file cannot be removed.
    """
    return receipts.remove(resolve_folders(dest), dry_run)


def blender_folder(dest: files.StrPath | None = None) -> Path:
    """Return the folder for the extended copy of Blender's config: `dest`, or the usual one."""
    if dest is not None:
        return Path(dest)
    if sys.platform == "darwin":
        user_data = Path.home() / "Library/Application Support"
    elif sys.platform == "win32":
        user_data = _windows_app_data()
    else:
        user_data = _folder_from_environment("XDG_DATA_HOME", Path.home() / ".local/share")
    return user_data / "nlog-ocio" / "blender"


def _write_launcher(folder: Path, launcher: Launcher, force: bool, dry_run: bool) -> None:
    """Write the launcher, add it to the folder's receipt, and make it executable.

    A dry run only checks that the launcher may be written.
    """
    receipts.place({folder: {launcher.name: launcher.script}}, force, dry_run)
    if dry_run:
        return
    path = folder / launcher.name
    with files.os_errors_as_messages(path):
        path.chmod(path.stat().st_mode | _EXECUTABLE_BITS)


def install_blender(
    dest: files.StrPath | None = None,
    *,
    blender: files.StrPath | None = None,
    cat: str = "cat02",
    force: bool = False,
    dry_run: bool = False,
) -> InstalledBlender:
    """Add N-Log to a copy of Blender's own config, and write a launcher that uses the copy.

    Blender's own files are not changed.

    Args:
        dest: The folder for the copy. The default is nlog-ocio/blender in the user's data folder.
        blender: Blender's program, its folder or its config. Without it, Blender is searched for.
        cat: The chromatic adaptation in the matrix from N-Log to ACES: "cat02" or "bradford".
        force: Whether to overwrite files that nlog-ocio did not install, or that were edited.
        dry_run: Whether only to make every check and work out the result, and write nothing.

    Returns:
        A record with these fields. `path` is the new config, `base` is Blender's own, and `files`
        lists all that was written. `launcher` is the script that starts Blender, or None if no
        program was found, and `start_lines` is what to type instead. `spaces` names the colour
        spaces that were added, `via` names the space that connects them to Blender's, and `notes`
        holds any warnings.

    Raises:
        NLogError: If no Blender is found, its config cannot be extended, or a file cannot be
            written or is not ours to overwrite.
    """
    installation = find_blender(blender)
    folder = blender_folder(dest)
    added = add(installation.config, folder, cat=cat, force=force, dry_run=dry_run)

    launcher_path = None
    if installation.command:
        launcher = make_launcher(added.path.name, installation.command)
        launcher_path = folder / launcher.name
        added = replace(added, files=(*added.files, launcher_path))
        _write_launcher(folder, launcher, force, dry_run)

    lines = start_lines(added.path.absolute(), installation.command or ("blender",))
    return InstalledBlender(
        **vars(added), base=installation.config, launcher=launcher_path, start_lines=tuple(lines)
    )


def uninstall_blender(dest: files.StrPath | None = None, *, dry_run: bool = False) -> Removed:
    """Remove the files and folders that `install_blender` created.

    Args:
        dest: The folder that was given to `install_blender`, if any.
        dry_run: Whether only to list the files, and remove nothing.

    Returns:
        A record whose `files` are the paths that were removed, and whose `kept` are the paths that
        were left because they have been edited.

    Raises:
        NLogError: If the receipt of the installation is damaged, or a file cannot be removed.
    """
    return receipts.remove([blender_folder(dest)], dry_run)
