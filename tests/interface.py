"""List everything that users' projects and programs may depend on, one item to a line.

The files version1.txt to version3.txt record what this list held at each release. Each file has
only the lines that its release added, and none of them is ever rewritten.

    version1.txt    release 0.1.0, commit 0a385d3
    version2.txt    commit d6823f0, which was also numbered 0.1.0
    version3.txt    release 0.3.0, commit 2c89516
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import typing

import charts
import PyOpenColorIO as ocio

import nlog_ocio
from nlog_ocio.cli import main, make_parser
from nlog_ocio.cli.abbreviations import RELEASED_ABBREVIATIONS

CONFIG_NAMES = ("config.ocio", "config-compat.ocio", "config-blender.ocio")


def all_parsers(parser):
    """Yield a parser and the parsers of all its commands and subcommands."""
    yield parser
    # argparse has no public way to list a parser's arguments, so the tests read its internals.
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for command_parser in action.choices.values():
                yield from all_parsers(command_parser)


def flags_of(parser, include_hidden=True):
    """Return the flags of one parser, with or without those that `--help` does not show."""
    flags = []
    for action in parser._actions:
        if include_hidden or action.help != argparse.SUPPRESS:
            flags.extend(action.option_strings)
    return flags


def _config_lines(path):
    """Yield the names in one config: spaces, aliases, displays, views, roles and looks."""
    config = ocio.Config.CreateFromFile(str(path))
    for space in config.getColorSpaces(ocio.SEARCH_REFERENCE_SPACE_ALL, ocio.COLORSPACE_ALL):
        yield f"space {space.getName()}"
        for alias in space.getAliases():
            yield f"alias {alias} of {space.getName()}"
    for display in config.getDisplays():
        yield f"default of {display}: {config.getDefaultView(display)}"
        for view in config.getViews(display):
            yield f"view of {display}: {view}"
    for role, space_name in config.getRoles():
        yield f"role {role}: {space_name}"
    for name in config.getLookNames():
        yield f"look {name}"
    for name in config.getNamedTransformNames():
        yield f"transform {name}"
    yield f"a.exr is {config.getColorSpaceFromFilepath('a.exr')[0]}"


def _command_line_lines():
    """Yield every command, every flag, and every abbreviation that is kept by name."""
    top_parser = make_parser()
    for parser in all_parsers(top_parser):
        if parser is not top_parser:
            yield parser.prog
        for flag in flags_of(parser):
            yield f"{parser.prog} {flag}"
    for command, abbreviations in RELEASED_ABBREVIATIONS.items():
        for abbreviation in abbreviations:
            yield f"nlog-ocio {command} {abbreviation}"


def _attribute_lines(annotation, prefix):
    """Yield the public fields and methods of every class of ours that a type annotation holds."""
    for inner in typing.get_args(annotation):
        yield from _attribute_lines(inner, prefix)
    if not dataclasses.is_dataclass(annotation):
        return
    field_types = typing.get_type_hints(annotation)
    for name in sorted({*dir(annotation), *field_types}):
        if not name.startswith("_"):
            yield f"{prefix}.{name}"
            yield from _attribute_lines(field_types.get(name), f"{prefix}.{name}")


def _python_lines():
    """Yield every exported name, its arguments, and the attributes of its result."""
    for name in nlog_ocio.__all__:
        yield f"nlog_ocio.{name}"
        if name == "NLogError":
            continue
        exported = getattr(nlog_ocio, name)
        signature = inspect.signature(exported)
        for position, parameter in enumerate(signature.parameters.values()):
            if parameter.kind == parameter.KEYWORD_ONLY:
                yield f"nlog_ocio.{name}: {parameter.name} by keyword"
            else:
                yield f"nlog_ocio.{name}: {parameter.name} at {position}"
        if inspect.isclass(exported):
            yield from _attribute_lines(exported, f"nlog_ocio.{name}")
        else:
            yield from _attribute_lines(signature.return_annotation, f"nlog_ocio.{name}()")


def _key_lines(value, prefix, depth=2):
    """Yield the keys of a JSON value, down to `depth` levels. A list stands for its first item."""
    if isinstance(value, list) and value:
        yield from _key_lines(value[0], f"{prefix}[]", depth)
    if isinstance(value, dict) and depth > 0:
        for key, inner in value.items():
            yield f"{prefix}.{key}"
            yield from _key_lines(inner, f"{prefix}.{key}", depth - 1)


def _json_lines(root):
    """Run each command that has `--json`, and yield the keys of its output."""
    shot = charts.Shot(charts.published())
    shot.write("shot.tif", charts.a_camera(1))
    test_chart = root / "luts/nlog_chart.png"
    control = root / "luts/picture-controls/NIKON/CUSTOMPC/PICCON01.NCP"
    commands = {
        "bake": ["bake", "a.cube", "--size", 5, "--no-fit"],
        "bake in false colour": ["bake", "a.cube", "--size", 5, "--false-colour"],
        "list": ["list"],
        "inspect": ["inspect", test_chart, "--at", "0.5,0.5"],
        "diagnose": ["diagnose", root / "luts/nlog_to_rec709_33.cube"],
        "diagnose with a finding": ["diagnose", test_chart],
        "match": ["match", "shot.tif", "match.cube", "--size", 5, *shot.by_hand()],
        "picture-control show": ["picture-control", "show", control],
    }
    for label, arguments in commands.items():
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            main([*map(str, arguments), "--json"])
        yield from _key_lines(json.loads(printed.getvalue()), f"JSON of {label}")


def interface(root):
    """Yield every line for the checkout at `root`. This writes files into the current folder."""
    for name in CONFIG_NAMES:
        for line in _config_lines(root / "ocio" / name):
            yield f"{name}: {line}"
    for path in (*root.glob("ocio/**/*.*"), *root.glob("luts/**/*.*")):
        yield path.relative_to(root).as_posix()
    yield from _command_line_lines()
    yield from _python_lines()
    yield from _json_lines(root)
