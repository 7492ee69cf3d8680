"""Read ASC CDL files: .cc, .ccc and .cdl.

OCIO's own reader is not used. It refuses decimal commas, and it drops a grade without an error if
an element's name has unusual letter case.
"""

import math
from xml.etree.ElementTree import Element

import PyOpenColorIO as ocio

from .. import transforms
from ..errors import NLogError, quoted_names
from .read_xml import name_of, numbers_in, parse_xml, with_either_kind_of_comma, written_name

_GRADE_ELEMENTS = ("slope", "offset", "power", "saturation")
_MAX_IDS_LISTED = 40


def _values(node: Element, name: str) -> list[float]:
    """Return the numbers in a node's child of this name, or in the last one if there are several.

    A missing child, a wrong count, NaN or infinity raises `NLogError`.
    """
    children = [child for child in node if name_of(child) == name.lower()]
    if not children:
        raise NLogError(f"Its <{written_name(node)}> has no <{name}>. Export the CDL again.")
    numbers = numbers_in(children[-1])
    if not all(math.isfinite(number) for number in numbers):
        raise NLogError(f"Its <{name}> holds NaN or an infinite value. Export the CDL again.")
    return numbers


def _parse_correction(element: Element) -> ocio.CDLTransform:
    """Return a <ColorCorrection>'s grade. As in OCIO, unknown elements inside it are ignored.

    Unlike in OCIO, letter case does not matter. OCIO skips a <SopNode>, and so loses the grade.

    A missing <SOPNode> or <SatNode> leaves that part neutral. The transform has OCIO's default
    style, which does not clamp. Values that the ASC standard forbids raise `NLogError`.
    """
    correction = ocio.CDLTransform()
    correction.setID(element.get("id", ""))
    for node in element:
        if name_of(node) == "sopnode":
            correction.setSlope(_values(node, "Slope"))
            correction.setOffset(_values(node, "Offset"))
            correction.setPower(_values(node, "Power"))
        elif name_of(node) == "satnode":
            correction.setSat(*_values(node, "Saturation"))
    if min(*correction.getSlope(), correction.getSat()) < 0 or min(correction.getPower()) <= 0:
        raise NLogError(
            "It has a negative slope or saturation, or a power that is not above 0. The ASC CDL "
            "standard does not allow these, so correct the grade and export it again."
        )
    return correction


def _correction_elements(text: str) -> list[Element]:
    """Parse the text, and return its <ColorCorrection> elements at any depth, in file order."""
    return [element for element in parse_xml(text).iter() if name_of(element) == "colorcorrection"]


def ignored_nodes(text: str) -> list[str]:
    """Return the names of non-standard elements, such as ASC_SAT, that seem to hold a grade."""
    names = set()
    for correction in _correction_elements(text):
        for node in correction:
            holds_grade = any(name_of(part) in _GRADE_ELEMENTS for part in node.iter())
            if holds_grade and name_of(node) not in ("sopnode", "satnode"):
                names.add(written_name(node))
    return sorted(names)


def _parse_all(text: str) -> list[ocio.CDLTransform]:
    return [_parse_correction(element) for element in _correction_elements(text)]


def _choose(ids: list[str], look_id: str | None) -> int:
    """Return the index of the correction that `look_id` names, by id or else by number from 0.

    An exact id is preferred to one in another letter case. None chooses the only correction.
    Anything that does not single out one correction raises `NLogError`.
    """
    if not ids:
        raise NLogError("This file holds no correction. Export it again as an ASC CDL in XML.")
    choices = quoted_names(ids, _MAX_IDS_LISTED)
    if look_id is None:
        if len(ids) == 1:
            return 0
        raise NLogError(
            f"This file holds several corrections. Choose one with --look-id from {choices}."
        )
    if ids.count(look_id) == 1:
        return ids.index(look_id)
    folded_ids = [name.casefold() for name in ids]
    match_count = folded_ids.count(look_id.casefold())
    if match_count == 1:
        return folded_ids.index(look_id.casefold())
    if match_count > 1:
        raise NLogError(
            f'Several corrections in this file have the id "{look_id}". Give each its own id, or '
            f"give --look-id a position from 0 to {len(ids) - 1}."
        )
    if look_id in map(str, range(len(ids))):
        return int(look_id)
    raise NLogError(f'This file has no id "{look_id}". Choose with --look-id from {choices}.')


def parse_cdl(text: str, look_id: str | None) -> ocio.GroupTransform:
    """Return one correction from a CDL file's text. `look_id` is needed if there are several.

    `look_id` is an id, or a position from 0. Every correction in the file must be valid, not only
    the chosen one.
    """
    corrections = with_either_kind_of_comma(_parse_all, text)
    # An id may hold a comma between digits too, so the ids come from the text as it was written.
    ids = []
    for number, element in enumerate(_correction_elements(text)):
        ids.append(element.get("id") or str(number))
    return transforms.processor(corrections[_choose(ids, look_id)]).createGroupTransform()
