"""Scripts and command lines that start Blender with a given OCIO config."""

import os
import shlex
import sys
from pathlib import Path
from typing import NamedTuple

from .. import files


class Launcher(NamedTuple):
    """A script's file name and its contents."""

    name: str
    script: bytes


def _quote_for_powershell(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def start_lines(config: Path, command: tuple[str, ...]) -> list[str]:
    """Return what to type instead of using the launcher. Windows has one line for each shell.

    The line for cmd uses only the first word of `command`.
    """
    if sys.platform != "win32":
        return [f"OCIO={shlex.quote(str(config))} {shlex.join(command)}"]
    powershell_command = " ".join(_quote_for_powershell(word) for word in command)
    return [
        f"PowerShell:  $env:OCIO = {_quote_for_powershell(str(config))}; & {powershell_command}",
        f'cmd:         set "OCIO={config}" && "{command[0]}"',
    ]


def _batch_script(config_name: str, command: tuple[str, ...]) -> bytes:
    program = command[0].replace("%", "%%")
    lines = [
        "@echo off",
        f"rem {files.MARKER}.",
        "setlocal",
        "chcp 65001 > nul",  # This makes cmd read the program's path as UTF-8.
        f'set "OCIO=%~dp0{config_name}"',
        f'"{program}" %*',
    ]
    return "".join(line + "\r\n" for line in lines).encode()


def _shell_script(config_name: str, command: tuple[str, ...]) -> bytes:
    lines = [
        "#!/bin/sh",
        f"# {files.MARKER}.",
        'here=$(dirname -- "$(readlink -f -- "$0" 2> /dev/null || printf %s "$0")")',
        f'export OCIO="$here/{config_name}"',
        f'exec {shlex.join(command)} "$@"',
    ]
    return os.fsencode("".join(line + "\n" for line in lines))


def make_launcher(config_name: str, command: tuple[str, ...]) -> Launcher:
    """Return a script for this system that runs `command` with the config that lies beside it.

    The script passes its own arguments on. On Windows, only the first word of `command` is used.
    """
    if sys.platform == "win32":
        return Launcher("Blender N-Log.cmd", _batch_script(config_name, command))
    if sys.platform == "darwin":
        return Launcher("Blender N-Log.command", _shell_script(config_name, command))
    return Launcher("blender-nlog.sh", _shell_script(config_name, command))
