"""Unpack .ocioz archives, which are zip files that hold a config and its LUTs."""

import atexit
import os
import zlib
from contextlib import ExitStack
from pathlib import Path

from . import files
from .errors import NLogError, prefix_errors

CONFIG_NAME = "config.ocio"
MAX_UNPACKED_BYTES = 2048 * files.MEGABYTE
MAX_ENTRIES = 200_000

_unpacked_folders = ExitStack()
atexit.register(_unpacked_folders.close)


def unpack(archive: files.StrPath, folder: Path) -> Path:
    """Unpack an archive into `folder`, and return the path of its config.

    Files of the same names in `folder` are replaced. An archive that is damaged, is over the limits
    or has no config.ocio at its top level raises `NLogError`.
    """
    import zipfile

    with prefix_errors(archive), files.os_errors_as_messages(archive):
        try:
            with zipfile.ZipFile(archive) as opened:
                entries = opened.infolist()
                _check_limits([entry.file_size for entry in entries])
                if CONFIG_NAME not in opened.namelist():
                    raise NLogError(
                        f"The archive has no {CONFIG_NAME}. Make it again with ocioarchive."
                    )
                for entry in entries:
                    # Old archives from Windows have backslashes in their names.
                    entry.filename = entry.filename.replace("\\", "/")
                    opened.extract(entry, folder)
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise NLogError(
                f"This is not a readable archive ({error}). Copy or download it again."
            ) from error
    return folder / CONFIG_NAME


def _check_limits(sizes: list[int]) -> None:
    """Raise `NLogError` if the entries, given as sizes in bytes, are too big or too many."""
    if sum(sizes) > MAX_UNPACKED_BYTES or len(sizes) > MAX_ENTRIES:
        raise NLogError(
            f"The archive holds more than the limit of {MAX_UNPACKED_BYTES // files.MEGABYTE} MB "
            f"or {MAX_ENTRIES} files. Unpack it yourself, and use its {CONFIG_NAME}."
        )


def ocio_can_open(archive: files.StrPath) -> bool:
    """Return whether it is safe to give this archive's path to `Config.CreateFromFile`.

    On Windows, that function of OCIO 2.6.0 says that a file does not exist unless its path is
    ASCII. The rule is the same on every system, so that the way round it is tested everywhere.
    OCIO does open LUTs and CDLs at any path.
    """
    return os.path.abspath(archive).isascii()


def unpack_until_exit(archive: files.StrPath) -> Path:
    """Unpack an archive into a temporary folder, and return the path of its config.

    The folder stays until Python exits, because OCIO reads a config's LUTs only when it needs them.
    """
    return unpack(archive, _unpacked_folders.enter_context(files.scratch_folder()))
