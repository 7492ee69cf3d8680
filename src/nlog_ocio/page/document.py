"""Join the page's sources, its data and its sample picture into one self-contained HTML file."""

import base64
import json
import re
from pathlib import Path

import PyOpenColorIO as ocio

from ..config.assemble import make_config
from ..files import MARKER
from .constants import page_constants
from .shaders import extract_shaders

WEB = Path(__file__).with_name("web")
SAMPLE = WEB / "sample.jpg"

_ENTRY_MODULE = "main.js"
_GLSL_FILES = ("sine", "lookup", "recipe", "picture")
_PLACEHOLDER = re.compile(r"\{\{(?P<name>\w+)\}\}")
_IMPORT_STATEMENT = re.compile(r'^import [^;]*? from "\./([\w-]+\.js)";\n', re.MULTILINE)
_EXPORT_KEYWORD = re.compile(r"^export ", re.MULTILINE)
_SHADERS_ELEMENT = re.compile(
    r'<script id="shaders"[^>]*data-ocio="(?P<version>[^"]*)">.*?(?=</script>)', re.DOTALL
)


def render_page(cat: str) -> bytes:
    """Return the contents of lut-maker.html.

    `cat` names the chromatic adaptation in the config's matrix to ACES, such as "cat02".
    """
    config = make_config(cat)
    constants = page_constants(config)
    constants["glsl"] = {name: _read_source(f"{name}.glsl") for name in _GLSL_FILES}
    replacements = {
        "marker": MARKER,
        "style": _read_source("style.css"),
        "constants": _json_for_html(constants),
        "ocio": ocio.__version__,
        "shaders": _json_for_html(extract_shaders(config)),
        "sample": base64.b64encode(SAMPLE.read_bytes()).decode(),
        "script": join_modules(_ENTRY_MODULE),
    }
    template = _read_source("index.html")
    return _PLACEHOLDER.sub(lambda match: replacements[match["name"]], template).encode()


def join_modules(name: str) -> str:
    """Return one script that holds a JavaScript module of web/ and all the modules that it imports.

    A browser refuses to import modules into a page that was opened from disk. The joined modules
    share one scope, so their top-level names must be unique.
    """
    return _module_with_dependencies(name, set())


def comparable(page: str, other_page: str) -> str:
    """Return the part of `page` that must equal `other_page` if both came from the same sources.

    Each version of OCIO words its shaders differently, so they are left out if the two pages name
    different versions. The self-test in the constants still holds what the shaders must compute.
    """
    if _ocio_versions(page) != _ocio_versions(other_page):
        return _SHADERS_ELEMENT.sub("", page)
    return page


def _ocio_versions(page: str) -> list[str]:
    """Return the version of OCIO that wrote a page's shaders, or an empty list if it has none."""
    return [match["version"] for match in _SHADERS_ELEMENT.finditer(page)]


def _read_source(name: str) -> str:
    """Return the text of a file in web/."""
    return (WEB / name).read_text("utf-8")


def _module_with_dependencies(name: str, already_joined: set[str]) -> str:
    """Return a module's text after that of its imports, leaving out those already joined.

    Import statements and `export` keywords are removed. Each module's name is added to
    `already_joined`.
    """
    if name in already_joined:
        return ""
    already_joined.add(name)
    source = _read_source(name)
    parts = [
        _module_with_dependencies(imported_name, already_joined)
        for imported_name in _IMPORT_STATEMENT.findall(source)
    ]
    without_imports = _IMPORT_STATEMENT.sub("", source)
    parts.append(_EXPORT_KEYWORD.sub("", without_imports))
    return "".join(parts)


def _json_for_html(value: object) -> str:
    """Return JSON that cannot close the script element that holds it.

    The spaces after commas must stay: `shipping.staleness` splits the text at them, so that it can
    compare numbers within a tolerance.
    """
    return json.dumps(value).replace("<", "\\u003c")
