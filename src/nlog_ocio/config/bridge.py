"""Find the way from ACES2065-1, in which our transforms end, into another config's reference."""

from dataclasses import dataclass

import PyOpenColorIO as ocio

from .. import transforms
from ..errors import NLogError
from . import lookup, names

# These names mean the same in every config. A name such as "Linear" does not.
_UNMISTAKABLE_NAMES = {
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
_CHOICES = "ACES2065-1, ACEScg, Linear Rec.709 or Linear Rec.2020"


@dataclass(frozen=True)
class Bridge:
    """A colour space that the base config shares with ours, and the transform that it gives.

    `base_space` and `our_space` are its names in the two configs. `aces_to_reference` leads from
    ACES2065-1 to the base's scene reference space.
    """

    base_space: str
    our_space: str
    aces_to_reference: ocio.GroupTransform


def _recognise_shared_space(config: ocio.Config) -> tuple[ocio.ColorSpace, str]:
    """Return a colour space of the base that has a known role or name, and our name for it.

    The aces_interchange role is tried first, and then `_UNMISTAKABLE_NAMES` in order. Data spaces
    are passed over. If nothing is found, NLogError is raised.
    """
    candidates = [(names.ACES, (ocio.ROLE_INTERCHANGE_SCENE,)), *_UNMISTAKABLE_NAMES.items()]
    for our_name, spellings in candidates:
        for spelling in spellings:
            space = config.getColorSpace(spelling)
            if space is not None and not space.isData():
                return space, our_name
    raise NLogError(
        "This config has no aces_interchange role and no colour space with a well-known name, so "
        "N-Log cannot be connected to it. Say what one of its linear colour spaces is, for "
        'example with --via "linear=Linear Rec.709".'
    )


def _our_name_for(spelling: str) -> str:
    """Return our name for the KNOWN part of --via, in any letter case, or raise NLogError."""
    for our_name, spellings in _UNMISTAKABLE_NAMES.items():
        if spelling.strip().casefold() in map(str.casefold, spellings):
            return our_name
    raise NLogError(
        f'--via cannot use "{spelling.strip()}" after the equals sign. Choose {_CHOICES}.'
    )


def _parse_via(config: ocio.Config, via: str) -> tuple[ocio.ColorSpace, str]:
    """Return the colour space of the base that "SPACE=KNOWN" names, and our name for it."""
    base_name, equals_sign, known_name = via.rpartition("=")
    if not equals_sign:
        raise NLogError(
            f'--via "{via}" has no equals sign. Write --via "SPACE=KNOWN", where SPACE is a colour '
            f"space of this config and KNOWN is {_CHOICES}."
        )
    our_name = _our_name_for(known_name)
    return lookup.find_space(config, base_name.strip()), our_name


def _matrix_from_aces(our_space: str) -> ocio.MatrixTransform:
    conversion = ocio.ColorSpaceTransform(names.ACES, our_space)
    (step,) = transforms.simplified(transforms.processor(conversion, lookup.open_config(None)))
    return ocio.MatrixTransform(step.getMatrix(), direction=step.getDirection())


def find_bridge(config: ocio.Config, via: str | None) -> Bridge:
    """Find the bridge into `config`, from the user's "SPACE=KNOWN" or else by roles and names.

    Raises NLogError if there is no shared colour space, or if it is data or display-referred.
    """
    if via is None:
        space, our_name = _recognise_shared_space(config)
    else:
        space, our_name = _parse_via(config, via)
    if space.isData() or space.getReferenceSpaceType() != ocio.REFERENCE_SPACE_SCENE:
        raise NLogError(
            f'N-Log cannot be connected through "{space.getName()}", because it is not a '
            "scene-referred colour space. Name a linear colour space of the config with --via."
        )

    steps = []
    if our_name != names.ACES:
        steps.append(_matrix_from_aces(our_name))
    steps.append(lookup.to_reference(space))
    return Bridge(space.getName(), our_name, transforms.group(*steps))
