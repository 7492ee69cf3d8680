"""Add the Nikon spaces to somebody else's config, changing nothing that it has.

OCIO's own merge gives the same numbers on a version 2 base with the interchange role, and the
tests compare with it. It is not used here because it needs OCIO 2.5, guesses where the role is
missing, and stops a base without an `environment` section from seeing its context variables.
"""

import re
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..errors import NLogError
from ..science import curve
from ..transforms import relative_error
from . import lookup, names, nlog_transforms, spaces, tables
from .assemble import make_config

FOLDER = "nlog-ocio"
# Names that mean one thing wherever they stand. "Linear" does not.
_KNOWN = {
    names.ACES: (names.ACES, "ACES - ACES2065-1", "lin_ap0", "lin_ap0_scene", "Linear ACES"),
    names.ACESCG: (names.ACESCG, "ACES - ACEScg", "lin_ap1", "lin_ap1_scene", "Linear ACEScg"),
    names.LINEAR_REC709: (
        names.LINEAR_REC709,
        "Linear Rec.709",
        "Utility - Linear - sRGB",
        "lin_rec709",
        "lin_srgb",
    ),
    names.LINEAR_REC2020: (names.LINEAR_REC2020, "Utility - Linear - Rec.2020", "lin_rec2020"),
}
_PROBES = np.array([[372, 372, 372], [700, 200, 150], [150, 600, 300], [250, 140, 900]]) / 1023
_SAME = 1e-4


@dataclass
class Extension:
    via: str  # The base's space that leads to its reference.
    added: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _anchor(config: ocio.Config, via: str | None) -> tuple[ocio.ColorSpace, str]:
    """A space of the base, and which of ours it equals."""
    if via is None:
        for ours, spellings in ((names.ACES, [ocio.ROLE_INTERCHANGE_SCENE]), *_KNOWN.items()):
            for space in filter(None, map(config.getColorSpace, spellings)):
                if not space.isData():
                    return space, ours
        raise NLogError(
            "it has no aces_interchange role and no space of a known name; say what one of its "
            'linear spaces is, as in --via "linear=Linear Rec.709 (sRGB)"'
        )
    theirs, equals, ours = via.rpartition("=")
    if not equals:
        raise NLogError(f'--via {via}: write "SPACE=KNOWN", with one of {", ".join(_KNOWN)}')
    by_name = {name.casefold(): known for known, all_ in _KNOWN.items() for name in all_}
    ours = by_name.get(ours.strip().casefold()) or lookup.match_name(ours, _KNOWN, "known space")
    return lookup.find_space(config, theirs.strip()), ours


def _bridge(space: ocio.ColorSpace, equals: str) -> list[ocio.Transform]:
    """From ACES2065-1 to the base's reference space."""
    if space.isData() or space.getReferenceSpaceType() != ocio.REFERENCE_SPACE_SCENE:
        raise NLogError(f'"{space.getName()}" is not a scene-referred colour space')
    steps = []
    if equals != names.ACES:
        convert = transforms.processor(ocio.ColorSpaceTransform(names.ACES, equals), make_config())
        (step,) = transforms.simplified(convert)
        steps.append(ocio.MatrixTransform(step.getMatrix(), direction=step.getDirection()))
    if (forward := space.getTransform(ocio.COLORSPACE_DIR_TO_REFERENCE)) is not None:
        steps.append(forward)
    elif (backward := space.getTransform(ocio.COLORSPACE_DIR_FROM_REFERENCE)) is not None:
        steps.append(transforms.inverse(backward))
    return steps


def _difference(
    config: ocio.Config, theirs: str, ours: ocio.Transform, anchor: str, equals: str
) -> float:
    """How far a space of the base is from our transform to ACES2065-1."""
    onward = transforms.group(ours, ocio.ColorSpaceTransform(names.ACES, equals))
    wanted = transforms.as_function(onward, make_config())(_PROBES)
    try:
        got = transforms.as_function(ocio.ColorSpaceTransform(theirs, anchor), config)(_PROBES)
    except transforms.OCIO_ERRORS:
        return np.inf
    return float(relative_error(got, wanted).max())


def _how(gap: float) -> str:
    return f"differs from ours by up to {gap:.1%}" if gap < np.inf else "does not load"


def _taken(config: ocio.Config, name: str) -> bool:
    return bool(config.getColorSpace(name) or config.getNamedTransform(name))


def _aliases(config: ocio.Config, wanted: list[str], prefix: str) -> list[str]:
    # A rule that searches paths for names would find "nlog" in folders that it passes over today.
    rules = config.getFileRules()
    kinds = [rules.getName(index) for index in range(rules.getNumEntries())]
    if prefix or config.getMajorVersion() < 2 or ocio.FILE_PATH_SEARCH_RULE_NAME in kinds:
        return []
    return [alias for alias in wanted if not _taken(config, alias)]


def is_nikon_name(name: str) -> bool:
    nikon = spaces.nikon_spaces("cat02", ocio.MatrixTransform(), analytic=True)
    known = (each for space in nikon for each in (space.name, *space.aliases))
    return name.casefold() in map(str.casefold, known)


def add_missing_nikon_spaces(config: ocio.Config, via: str | None) -> None:
    """Give `config` the Nikon spaces that it lacks, for use in memory: it cannot be saved then."""
    nikon = spaces.nikon_spaces("cat02", nlog_transforms.baked_decode(), analytic=True)
    if missing := [space for space in nikon if not _taken(config, space.name)]:
        bridge = _bridge(*_anchor(config, via))
        for space in missing:
            aliases = tuple(alias for alias in space.aliases if not _taken(config, alias))
            to_reference = transforms.group(space.to_aces, *bridge)
            config.addColorSpace(replace(space, to_aces=to_reference, aliases=aliases).to_ocio())


def extend(config: ocio.Config, cat: str, via: str | None, prefix: str = "") -> Extension:
    """Change `config` in place. The new spaces look for the baked curve in `FOLDER`."""
    if not re.fullmatch(r"[\w ().+-]{0,40}", prefix) or prefix.startswith(" "):
        raise NLogError(f"--prefix {prefix}: use up to 40 letters, digits, spaces and ( ) . + - _")
    anchor, equals = _anchor(config, via)
    result, bridge = Extension(anchor.getName()), _bridge(anchor, equals)
    difference = partial(_difference, config, anchor=anchor.getName(), equals=equals)
    version = (config.getMajorVersion(), config.getMinorVersion())
    baked = tables.by_file(tables.CURVE, FOLDER + "/")
    analytic = version >= (2, 4)
    exact = spaces.nikon_spaces(cat, nlog_transforms.baked_decode(), analytic=True)

    ours = {(prefix + space.name).casefold() for space in exact}
    for other in lookup.all_spaces(config):
        name = other.getName()
        spellings = " ".join([name, *other.getAliases()])
        if name.casefold() not in ours and re.search(r"(?i)(?<![a-z])n[-_ ]?log", spellings):
            gap = difference(name, exact[0].to_aces)
            result.notes.append(f'The base has another N-Log space, "{name}", which {_how(gap)}.')

    for space, reference in zip(spaces.nikon_spaces(cat, baked, analytic), exact, strict=True):
        name = prefix + space.name
        if _taken(config, name):
            if (gap := difference(name, reference.to_aces)) > _SAME:
                raise NLogError(
                    f'clash: it already has "{name}", which {_how(gap)}; '
                    'keep both with --prefix "New "'
                )
            continue
        new = replace(
            space,
            name=name,
            to_aces=transforms.group(space.to_aces, *bridge),
            aliases=tuple(_aliases(config, list(space.aliases), prefix)),
        )
        if version < (2, 0):
            new = replace(new, encoding="", categories=())
        added = new.to_ocio()
        if version < (2, 0) and space.encoding == "scene-linear":  # For OCIO 1's GPU path.
            added.setAllocation(ocio.ALLOCATION_LG2)
            added.setAllocationVars([-8, 5, curve.TOE_OFFSET * 2])
        config.addColorSpace(added)
        result.added.append(name)

    if version >= (2, 0) and not _taken(config, prefix + names.NLOG_CURVE):
        named = spaces.curve_transform(baked, analytic)
        aliases = _aliases(config, list(named.getAliases()), prefix)
        named.clearAliases()
        named.setName(prefix + names.NLOG_CURVE)
        for alias in aliases:
            named.addAlias(alias)
        config.addNamedTransform(named)
        result.added.append(named.getName())
    return result
