"""Find an installed Blender and its own OCIO config."""

import importlib.util
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .. import files
from ..errors import NLogError

_FLATPAK_ID = "org.blender.Blender"
# This lies inside a folder that is named for Blender's version, such as "4.5".
_CONFIG_IN_VERSION_FOLDER = "datafiles/colormanagement/config.ocio"
_VERSION_FOLDER_DEPTH = 2  # Its index among the config's parent folders.
_FOLDERS_ABOVE_VERSION = 3  # How much further up the program may be.
# Where the version folder may be, relative to Blender's folder or to its program's folder.
_LAYOUTS_FROM_FOLDER = ("", "*/", "Contents/Resources/*/")
_LAYOUTS_FROM_PROGRAM = ("../Resources/*/", "../share/blender/", "../share/blender/*/")
_PROGRAM_NAMES = ("blender", "blender.exe", "MacOS/Blender", "bin/blender")


@dataclass(frozen=True)
class Blender:
    """An installation of Blender.

    Attributes:
        config: Its own OCIO config.
        command: The command that starts it. This is empty for the `bpy` module, which has none.
    """

    config: Path
    command: tuple[str, ...]


def _is_config(location: Path) -> bool:
    return location.suffix.lower() == ".ocio"


def _configs_at(location: Path) -> list[Path]:
    """Return the configs of the Blender that is given by its program, folder, .app or config."""
    if _is_config(location):
        return [location] if location.is_file() else []
    folder = location
    layouts = list(_LAYOUTS_FROM_FOLDER)
    if location.is_file():
        folder = location.resolve().parent
        layouts += _LAYOUTS_FROM_PROGRAM
    configs = []
    for layout in layouts:
        configs += [path.resolve() for path in folder.glob(layout + _CONFIG_IN_VERSION_FOLDER)]
    return configs


def _start_command(location: Path, config: Path) -> tuple[str, ...]:
    """Return the command for the program at `location`, or for the one that owns `config`.

    A Flatpak is started with `flatpak run`. The result is empty if no program is found.
    """
    if _FLATPAK_ID in config.parts:
        return ("flatpak", "run", _FLATPAK_ID)
    if location.is_file() and not _is_config(location):
        return (os.path.abspath(location),)
    from_version_folder_up = config.absolute().parents[_VERSION_FOLDER_DEPTH:]
    for folder in from_version_folder_up[: 1 + _FOLDERS_ABOVE_VERSION]:
        for name in _PROGRAM_NAMES:
            if (folder / name).is_file():
                return (str(folder / name),)
    return ()


def _version_of(config: Path) -> list[int]:
    """Return the version that a config belongs to, such as [4, 5], from its folder's name.

    The list is empty if that name has no digits, which sorts as the oldest version.
    """
    if len(config.parents) <= _VERSION_FOLDER_DEPTH:
        return []
    folder_name = config.parents[_VERSION_FOLDER_DEPTH].name
    return [int(number) for number in re.findall(r"\d+", folder_name)]


def _usual_locations() -> list[Path]:
    """Return the places where installers put Blender on macOS, Windows and Linux."""
    program_files = Path(os.environ.get("PROGRAMFILES") or "C:/Program Files")
    in_steam = "Steam/steamapps/common/Blender"
    return [
        *Path("/Applications").glob("Blender*.app"),
        *(Path.home() / "Applications").glob("Blender*.app"),
        *program_files.glob("Blender Foundation/Blender*"),
        Path(os.environ.get("PROGRAMFILES(X86)") or program_files, in_steam),
        Path.home() / ".local/share" / in_steam,
        *Path("/opt").glob("blender*"),
        Path("/snap/blender/current"),
        Path(f"/var/lib/flatpak/app/{_FLATPAK_ID}/current/active/files/blender"),
    ]


def _location_groups() -> Iterator[list[Path]]:
    """Yield groups of places to search: the PATH, then the usual places, then the bpy module."""
    program = shutil.which("blender")
    if program:
        yield [Path(program)]
    yield _usual_locations()
    module = importlib.util.find_spec("bpy")
    if module is not None and module.origin:
        yield [Path(module.origin).parent]


def _newest_among(locations: list[Path]) -> Blender | None:
    installations = []
    for location in locations:
        for config in _configs_at(location):
            installations.append(Blender(config, _start_command(location, config)))
    return max(installations, key=lambda blender: _version_of(blender.config), default=None)


def find_blender(location: files.StrPath | None = None) -> Blender:
    """Return the newest Blender at `location`, or else search for one. Raises NLogError if none.

    The search tries the PATH, then the usual install folders, then the bpy module. It returns the
    newest in the first of these that has any, so an older Blender on the PATH wins over a newer one
    elsewhere.
    """
    if location is not None:
        blender = _newest_among([Path(location)])
        if blender is None:
            raise NLogError(
                f"{location}: No Blender installation was found here. Give --blender the path of "
                "Blender's program or of its folder."
            )
        return blender
    for locations in _location_groups():
        blender = _newest_among(locations)
        if blender is not None:
            return blender
    raise NLogError(
        "Blender was not found in the usual places. Add --blender with the path of Blender's "
        "program or of its folder."
    )
