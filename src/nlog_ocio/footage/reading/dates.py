"""Parse dates in the spellings that cameras and file formats use."""

import re
from datetime import datetime

_DATE_AND_TIME = re.compile(
    r"""
    (?P<year>\d{4}) [-:] (?P<month>\d\d) [-:] (?P<day>\d\d)
    [ T:] (?P<time>\d\d:\d\d:\d\d) (?:\.\d+)?
    [ ]? (?P<zone>Z|[-+]\d\d:?\d\d)?
    """,
    re.VERBOSE,
)
# A clock that was never set gives the year 1904 or 1970.
_LAST_UNSET_YEAR = 1970


def parse_date(text: str | None) -> datetime | None:
    """Return the date and time that `text` starts with, and its time zone if it states one.

    Fractions of a second are dropped. The result is None if there is no valid date and time, or if
    the year is 9999, or 1970 or earlier, as from a clock that was never set.
    """
    match = _DATE_AND_TIME.match(text or "")
    if match is None:
        return None
    iso_text = "{year}-{month}-{day}T{time}{zone}".format(**match.groupdict(""))
    try:
        date = datetime.fromisoformat(iso_text)
    except ValueError:
        return None
    if not _LAST_UNSET_YEAR < date.year < datetime.max.year:
        return None
    return date


def first_valid_date(*texts: str | None) -> datetime | None:
    """Return the date in the first of these texts that holds one."""
    for text in texts:
        date = parse_date(text)
        if date is not None:
            return date
    return None
