"""Add the Nikon colour spaces to somebody else's config (the base), changing nothing that it has.

OCIO's own merge gives the same numbers on a version 2 base with the interchange role, and the
tests compare with it. It is not used here because it needs OCIO 2.5, guesses where the role is
missing, and stops a base without an `environment` section from seeing its context variables.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..errors import NLogError
from ..science import curve
from . import interop, lookup, names, nlog_transforms, spaces, tables
from .bridge import Bridge, find_bridge
from .spaces import ColourSpaceDefinition

FOLDER = "nlog-ocio"
# Two colour spaces count as the same if they agree this closely on a grey and three colours.
_MAX_DIFFERENCE = 1e-4
_PROBE_CODES = np.array([[372, 372, 372], [700, 200, 150], [150, 600, 300], [250, 140, 900]])
_PREFIX_PATTERN = re.compile(r"(?! )[\w ().+-]{0,40}")
_NLOG_NAME_PATTERN = re.compile(r"(?i)(?<![a-z])n[-_ ]?log")
# OCIO 1's GPU path samples a linear colour space over these stops, after adding this offset.
_OCIO1_LINEAR_ALLOCATION = [-8, 5, curve.TOE_OFFSET * 2]


@dataclass
class Extension:
    """What `extend` did.

    `added` names the new colour spaces and the named transform. `notes` holds the warnings.
    """

    via: str  # The base's colour space that led to its reference space.
    added: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def profile_version(config: ocio.Config) -> tuple[int, int]:
    """Return the config's major and minor profile version."""
    return config.getMajorVersion(), config.getMinorVersion()


def _is_taken(config: ocio.Config, name: str) -> bool:
    """Return whether `name` finds a colour space or named transform, even by an alias or role."""
    return bool(config.getColorSpace(name) or config.getNamedTransform(name))


def _in_memory_nikon_spaces(cat: str = "cat02") -> list[ColourSpaceDefinition]:
    return spaces.nikon_spaces(cat, nlog_transforms.baked_decode(), analytic=True)


def is_nikon_name(name: str) -> bool:
    """Return whether `name` is the name or an alias of one of our Nikon colour spaces."""
    for space in _in_memory_nikon_spaces():
        if name.casefold() in map(str.casefold, (space.name, *space.aliases)):
            return True
    return False


def add_missing_nikon_spaces(config: ocio.Config, via: str | None) -> None:
    """Give `config` the Nikon spaces that it lacks. It then works in memory but cannot be saved."""
    missing = [space for space in _in_memory_nikon_spaces() if not _is_taken(config, space.name)]
    if not missing:
        return
    bridge = find_bridge(config, via)
    for space in missing:
        aliases = tuple(alias for alias in space.aliases if not _is_taken(config, alias))
        to_reference = transforms.group(space.to_aces, bridge.aces_to_reference)
        config.addColorSpace(replace(space, to_aces=to_reference, aliases=aliases).to_ocio())


def _difference(
    config: ocio.Config, bridge: Bridge, base_space: str, ours: ColourSpaceDefinition
) -> float:
    """Return the largest relative difference of two spaces, or infinity if the base's fails.

    The result is a fraction, measured on `_PROBE_CODES` in the bridge's linear colour space.
    """
    probes = _PROBE_CODES / curve.CODE_MAX
    our_route = transforms.group(
        ours.to_aces, ocio.ColorSpaceTransform(names.ACES, bridge.our_space)
    )
    expected = transforms.as_function(our_route, lookup.open_config(None))(probes)
    base_route = ocio.ColorSpaceTransform(base_space, bridge.base_space)
    try:
        actual = transforms.as_function(base_route, config)(probes)
    except transforms.OCIO_ERRORS:
        return math.inf
    return float(transforms.relative_error(actual, expected).max())


def _describe_difference(difference: float) -> str:
    if difference < math.inf:
        return f"differs from ours by up to {difference:.1%}"
    return "does not load"


def _notes_on_other_nlog_spaces(
    config: ocio.Config, bridge: Bridge, cat: str, prefix: str
) -> list[str]:
    """Return a warning for each N-Log colour space that the base has under another name."""
    nikon_spaces = _in_memory_nikon_spaces(cat)
    our_names = {(prefix + space.name).casefold() for space in nikon_spaces}
    notes = []
    for space in lookup.all_spaces(config):
        name = space.getName()
        spellings = " ".join([name, *space.getAliases()])
        if name.casefold() in our_names or not _NLOG_NAME_PATTERN.search(spellings):
            continue
        comparison = _describe_difference(_difference(config, bridge, name, nikon_spaces[0]))
        notes.append(
            f'Your config has another N-Log colour space, "{name}", which {comparison}. '
            "It was kept. Check which one your projects use."
        )
    return notes


def _check_for_clashes(config: ocio.Config, bridge: Bridge, cat: str, prefix: str) -> None:
    """Refuse a base that uses one of our names for a different colour space."""
    for space in _in_memory_nikon_spaces(cat):
        name = prefix + space.name
        if not _is_taken(config, name):
            continue
        difference = _difference(config, bridge, name, space)
        if difference > _MAX_DIFFERENCE:
            raise NLogError(
                f'The names clash: this config already has "{name}", which '
                f'{_describe_difference(difference)}. To keep both, add --prefix "New ".'
            )


def _usable_aliases(config: ocio.Config, aliases: Iterable[str], prefix: str) -> tuple[str, ...]:
    """Return the aliases that can be added without changing anything that the base does.

    There are none with a prefix, in an OCIO 1 config, or if the base has the file rule that
    searches paths for colour space names. Otherwise they are those that the base does not use.
    """
    if prefix or config.getMajorVersion() < 2:
        return ()
    rules = config.getFileRules()
    rule_names = [rules.getName(index) for index in range(rules.getNumEntries())]
    if ocio.FILE_PATH_SEARCH_RULE_NAME in rule_names:
        # This rule would start to find "nlog" in paths that it passes over today.
        return ()
    return tuple(alias for alias in aliases if not _is_taken(config, alias))


def _as_version_1_space(definition: ColourSpaceDefinition) -> ocio.ColorSpace:
    """Return the colour space without the attributes that came with OCIO 2.

    A scene-linear space also gets the log allocation that OCIO 1's GPU path needs.
    """
    space = replace(definition, encoding="", categories=()).to_ocio()
    if definition.encoding == "scene-linear":
        space.setAllocation(ocio.ALLOCATION_LG2)
        space.setAllocationVars(_OCIO1_LINEAR_ALLOCATION)
    return space


def _add_space(
    config: ocio.Config, bridge: Bridge, definition: ColourSpaceDefinition, prefix: str
) -> None:
    """Add one colour space under its prefixed name, connected to the base's reference space."""
    definition = replace(
        definition,
        name=prefix + definition.name,
        to_aces=transforms.group(definition.to_aces, bridge.aces_to_reference),
        aliases=_usable_aliases(config, definition.aliases, prefix),
    )
    if config.getMajorVersion() < 2:
        config.addColorSpace(_as_version_1_space(definition))
    else:
        config.addColorSpace(definition.to_ocio())


def _write_interop_ids(config: ocio.Config, added: list[str], prefix: str) -> None:
    """Give the added colour spaces their interop ids, which need profile 2.5."""
    our_config = lookup.open_config(None)
    for name in added:
        space = config.getColorSpace(name)
        space_id = interop.interop_id(our_config, name.removeprefix(prefix))
        owner = config.getColorSpace(space_id)
        if owner is None:
            # OCIO needs each id to be an alias too. With its colon, no path rule will match it.
            space.addAlias(space_id)
        elif owner.getName() not in added:
            continue  # The base uses this id for a colour space of its own.
        space.setInteropID(space_id)
        config.addColorSpace(space)


def _add_named_transform(config: ocio.Config, named: ocio.NamedTransform, prefix: str) -> None:
    """Add `named` to the config, after changing it to its prefixed name and usable aliases."""
    aliases = _usable_aliases(config, named.getAliases(), prefix)
    named.clearAliases()
    named.setName(prefix + named.getName())
    for alias in aliases:
        named.addAlias(alias)
    config.addNamedTransform(named)


def extend(config: ocio.Config, cat: str, via: str | None, prefix: str = "") -> Extension:
    """Add the Nikon colour spaces and the N-Log curve to `config`, in a form that can be saved.

    The arguments are those of `nlog_ocio.add`. The new spaces look for their LUT in `FOLDER`.

    A name that the base already has is skipped. If it belongs to a colour space that gives other
    results than ours, NLogError is raised. An OCIO 1 config gets no curve, because it cannot hold
    named transforms.
    """
    if not _PREFIX_PATTERN.fullmatch(prefix):
        raise NLogError(
            f'--prefix "{prefix}" cannot start a name. Use up to 40 letters, digits, spaces and '
            "the signs ( ) . + - _, and do not start with a space."
        )
    bridge = find_bridge(config, via)
    _check_for_clashes(config, bridge, cat, prefix)
    notes = _notes_on_other_nlog_spaces(config, bridge, cat, prefix)

    curve_lut = tables.by_file(tables.CURVE, FOLDER + "/")
    analytic = profile_version(config) >= (2, 4)
    added = []
    for definition in spaces.nikon_spaces(cat, curve_lut, analytic):
        if not _is_taken(config, prefix + definition.name):
            _add_space(config, bridge, definition, prefix)
            added.append(prefix + definition.name)
    if profile_version(config) >= (2, 5):
        _write_interop_ids(config, added, prefix)
    if config.getMajorVersion() >= 2 and not _is_taken(config, prefix + names.NLOG_CURVE):
        _add_named_transform(config, spaces.nikon_curve(curve_lut, analytic), prefix)
        added.append(prefix + names.NLOG_CURVE)
    return Extension(bridge.base_space, added, notes)
