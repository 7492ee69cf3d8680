"""What a written file says of its colour."""

import re
from typing import NamedTuple

from ...config import interop
from ...recipe import stages
from ...recipe.plan import Plan
from ...science.ycbcr import UNSPECIFIED
from ..source import CONVERTED


class Tags(NamedTuple):
    """By ITU-T H.273's numbers."""

    primaries: int
    transfer: int
    matrix: int


MATRIX_NAMES = {1: "bt709", 9: "bt2020"}
_PRIMARIES = {"p3": 12, "2020|2100": 9}
_TRANSFERS = {"pq|2084": 16, "hlg": 18, "srgb|display p3": 13, "g22": 4}


def space_name(plan: Plan) -> str:
    return plan.output.space.name if plan.output.space else plan.output.display or ""


def space_id(plan: Plan) -> str:
    """The output's interop id."""
    name = plan.source.name if plan.output.is_raw else space_name(plan)
    return interop.interop_id(plan.config, name) if plan.config.getColorSpace(name) else ""


def description(plan: Plan) -> str:
    return CONVERTED + (plan.source.name if plan.output.is_raw else plan.output.label)


def tags_of(plan: Plan) -> Tags:
    """By the output's interop id, or else by its name. No number stands for a camera's log."""
    if plan.output.kind == "log":
        return Tags(9 if stages.is_nlog(space_name(plan)) else UNSPECIFIED, UNSPECIFIED, 1)
    hdr, name = plan.output.kind == "hdr", (space_id(plan) or space_name(plan)).lower()

    def first(known: dict[str, int], default: int) -> int:
        return next((number for words, number in known.items() if re.search(words, name)), default)

    primaries = first(_PRIMARIES, 9 if hdr else 1)
    return Tags(primaries, first(_TRANSFERS, 16 if hdr else 1), 9 if hdr or primaries == 9 else 1)
