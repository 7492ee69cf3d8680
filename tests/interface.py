"""Every name that users' projects and programs may hold, a line to each.

version1.txt is what this gave at commit 0a385d3, and version2.txt what it gave besides at d6823f0.
They are never rewritten.
"""

import contextlib
import inspect
import io
import json

import PyOpenColorIO as ocio

import nlog_ocio
from nlog_ocio.cli import main, make_parser


def _config(path):
    config = ocio.Config.CreateFromFile(str(path))
    for space in config.getColorSpaces(ocio.SEARCH_REFERENCE_SPACE_ALL, ocio.COLORSPACE_ALL):
        yield f"space {space.getName()}"
        yield from (f"alias {alias} of {space.getName()}" for alias in space.getAliases())
    for display in config.getDisplays():
        yield f"default of {display}: {config.getDefaultView(display)}"
        yield from (f"view of {display}: {view}" for view in config.getViews(display))
    yield from (f"role {role}: {space}" for role, space in config.getRoles())
    yield from (f"look {name}" for name in config.getLookNames())
    yield from (f"transform {name}" for name in config.getNamedTransformNames())
    yield f"a.exr is {config.getColorSpaceFromFilepath('a.exr')[0]}"


def _flags(parser):
    for action in parser._actions:
        yield from (f"{parser.prog} {flag}" for flag in action.option_strings)
        if isinstance(action.choices, dict):
            for inner in action.choices.values():
                yield inner.prog
                yield from _flags(inner)


def _keys(value, name, depth=2):
    if isinstance(value, dict) and depth:
        for key, inner in value.items():
            yield f"{name}.{key}"
            yield from _keys(inner, f"{name}.{key}", depth - 1)


def interface(root):
    """Run in an empty folder."""
    for name in ("config.ocio", "config-compat.ocio", "config-blender.ocio"):
        yield from (f"{name}: {line}" for line in _config(root / "ocio" / name))
    for path in (*root.glob("ocio/**/*.*"), *root.glob("luts/**/*.*")):
        yield path.relative_to(root).as_posix()
    yield from _flags(make_parser())
    for name in nlog_ocio.__all__:
        yield f"nlog_ocio.{name}"
        if name != "NLogError":
            parameters = inspect.signature(getattr(nlog_ocio, name)).parameters.values()
            for place, each in enumerate(parameters):
                where = "by keyword" if each.kind == each.KEYWORD_ONLY else f"at {place}"
                yield f"nlog_ocio.{name}: {each.name} {where}"
    for words in (
        ["bake", "a.cube", "--size", "5", "--no-fit"],
        ["bake", "a.cube", "--size", "5", "--false-colour"],
        ["list"],
        ["inspect", str(root / "luts/nlog_chart.png"), "--at", "0.5,0.5"],
        ["diagnose", str(root / "luts/nlog_to_rec709_33.cube")],
    ):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            main([*words, "--json"])
        name = f"JSON of {words[0]}" + " in false colour" * ("--false-colour" in words)
        yield from _keys(json.loads(printed.getvalue()), name)
