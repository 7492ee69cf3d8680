"""Dates as cameras and formats spell them."""

import re
from datetime import datetime

_SPELLING = re.compile(
    r"(\d{4})[-:](\d\d)[-:](\d\d)[ T:](\d\d:\d\d:\d\d)(?:\.\d+)? ?(Z|[-+]\d\d:?\d\d)?"
)
_UNSET_UNTIL = 1970  # A clock that was never set gives 1904 or 1970.


def first_of(*texts: str | None) -> datetime | None:
    """The first that is a date. It has a time zone where the text does."""
    for match in filter(None, (_SPELLING.match(text or "") for text in texts)):
        try:
            date = datetime.fromisoformat("{}-{}-{}T{}{}".format(*match.groups("")))
        except ValueError:
            continue
        if _UNSET_UNTIL < date.year < datetime.max.year:
            return date
    return None
