"""Parse and check the XML formats before OCIO sees them.

In these formats a comma may be a decimal comma, or may separate two numbers. Counting the numbers
here shows which it is, so OCIO is given only the spelling that it can read. OCIO itself reports any
other fault in a CLF or CTF. CDLs are read without OCIO, in `read_cdl`.
"""

import math
import re
from collections.abc import Callable
from typing import TypeVar
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ..errors import NLogError
from .read_cube import decimal_points

_Result = TypeVar("_Result")

# These elements hold a fixed count of numbers.
_NUMBER_COUNTS = {
    "slope": 3,
    "offset": 3,
    "power": 3,
    "saturation": 1,
    "mininvalue": 1,
    "maxinvalue": 1,
    "minoutvalue": 1,
    "maxoutvalue": 1,
}
_OPERATORS_WITH_AN_ARRAY = ("matrix", "lut1d", "lut3d", "inverselut1d", "inverselut3d")
# These elements hold only notes, whose contents OCIO does not interpret.
_NOTE_ELEMENTS = ("info", "description")
# In any other attribute, a comma between digits can only be a decimal comma.
_ATTRIBUTES_WITH_COMMAS = ("id", "name", "inverseOf", "path", "alias", "params", "dim")
_ONLY_NUMBERS = re.compile(r"[\d\s,eE+-]+")
_DECIMAL_POINT_BETWEEN_TAGS = re.compile(r">[^<]*\d\.\d")
# A large LUT is split into words about a megabyte at a time, to save memory.
_TEXT_BLOCK = re.compile(r".{1,1000000}\S*", re.DOTALL)


def parse_xml(text: str) -> Element:
    """Return the root element. As in OCIO, a namespace prefix need not be declared."""
    builder = TreeBuilder()
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise NLogError(
            f"This is not a readable XML file ({error}). It may be cut short, so export it again."
        ) from error
    return builder.close()


def written_name(element: Element) -> str:
    """Return an element's name as the file spells it, without a namespace prefix."""
    return element.tag.rpartition(":")[2]


def name_of(element: Element) -> str:
    """Return an element's name in lower case, without a namespace prefix."""
    return written_name(element).lower()


def with_either_kind_of_comma(read: Callable[[str], _Result], text: str) -> _Result:
    """Call `read` on the text, and if it is refused, on the text with decimal commas as points.

    In these formats a comma may separate two numbers. A decimal comma gives itself away by making
    too many numbers.
    """
    try:
        return read(text)
    except NLogError as error:
        with_points = decimal_points(text)
        if with_points == text:
            raise
        try:
            return read(with_points)
        except NLogError:
            # Report the fault in the reading that the author is likelier to have meant.
            if _DECIMAL_POINT_BETWEEN_TAGS.search(text):
                raise error from None
            raise


def _numbers_text(element: Element) -> str:
    """Return an element's own text, without that of its children, with commas as spaces."""
    pieces = [element.text or "", *(child.tail or "" for child in element)]
    return " ".join(pieces).replace(",", " ")


def _parse_number(word: str, element: Element) -> float:
    """Return a decimal or hexadecimal number. `element` is only for the error message."""
    try:
        return float.fromhex(word) if "x" in word.lower() else float(word)
    except (ValueError, OverflowError) as error:
        raise NLogError(
            f'Its <{written_name(element)}> holds "{word[:40]}", which is not a number. '
            "Correct that value, or export the file again."
        ) from error


def _wrong_count_error(element: Element, found: int, expected: int) -> NLogError:
    return NLogError(
        f"Its <{written_name(element)}> has the wrong count of numbers: {found} instead of "
        f"{expected}. Correct the file, or export it again."
    )


def numbers_in(element: Element) -> list[float]:
    """Return the numbers in an element such as <Slope>, which must hold exactly the right count."""
    words = _numbers_text(element).split()
    numbers = [_parse_number(word, element) for word in words]
    expected = _NUMBER_COUNTS[name_of(element)]
    if len(numbers) != expected:
        raise _wrong_count_error(element, len(numbers), expected)
    return numbers


def _count_numbers(element: Element) -> int:
    """Return how many numbers a possibly very large element holds. Anything else is an error."""
    count = 0
    for block in _TEXT_BLOCK.finditer(_numbers_text(element)):
        words = block[0].split()
        try:
            count += len(list(map(float, words)))
        except ValueError:
            count += len([_parse_number(word, element) for word in words])
    return count


def _check_array(array: Element, operator: Element) -> None:
    """Check that an <Array> holds as many numbers as its `dim` attribute says."""
    words = array.get("dim", "").replace(",", " ").split()
    if len(words) < 2 or not all(word.isdecimal() for word in words):
        raise NLogError("Its <Array> has no valid dim attribute. Export the file again.")
    sizes = [int(word) for word in words]
    if name_of(operator) == "matrix":
        # Older files give the number of channels after the rows and columns.
        sizes = sizes[:2]
    expected = math.prod(sizes)
    found = _count_numbers(array)
    # OCIO also accepts three columns in a 1D LUT that states one.
    has_three_columns = sizes[1:] == [1] and found == 3 * expected
    if found != expected and not has_three_columns:
        raise _wrong_count_error(array, found, expected)


def _check_attributes(element: Element) -> None:
    """Raise `NLogError` if one of the element's numeric attributes has a decimal comma."""
    for name, value in element.attrib.items():
        if name in _ATTRIBUTES_WITH_COMMAS or not _ONLY_NUMBERS.fullmatch(value):
            continue
        # A word with two commas, such as 1,1,1, is a list.
        if any(re.fullmatch(r"[^,]*\d,\d[^,]*", word) for word in value.split()):
            raise NLogError(
                f'Its attribute {name}="{value[:40]}" has a decimal comma, but other numbers in '
                "the file do not. Write all of them with decimal points."
            )


def _check_operator(operator: Element) -> None:
    """Check the array, attributes and counts of numbers in one step of a CLF, such as <LUT3D>."""
    arrays = [child for child in operator if name_of(child) == "array"]
    if arrays and name_of(operator) in _OPERATORS_WITH_AN_ARRAY:
        # OCIO ignores any further arrays.
        _check_array(arrays[0], operator)
    for element in operator.iter():
        _check_attributes(element)
        # In a CTF's grading operators, elements of these names have attributes instead of text.
        if name_of(element) in _NUMBER_COUNTS and not element.attrib:
            numbers_in(element)


def checked_process_list(text: str) -> str:
    """Return the text of a CLF or CTF unchanged, if it is well formed and its numbers are valid.

    Otherwise, raise `NLogError`. The text is returned so that `with_either_kind_of_comma` can hand
    back the version that passed.
    """
    for operator in parse_xml(text):
        if name_of(operator) not in _NOTE_ELEMENTS:
            _check_operator(operator)
    return text
