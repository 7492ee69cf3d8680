"""Warnings that footage is not what the recipe takes it for."""

from ...config import interop
from ...recipe import stages
from ...recipe.plan import Plan
from ..picture import Picture
from ..source import Facts, Reading
from . import exposure


def of_tags(facts: Facts, space: str, space_id: str = "") -> list[str]:
    """For footage that is read as the log space `space`."""
    tags, not_it = facts.tags, f'If so it is not "{space}", and the picture will be wrong.'
    if tags.get("converted", space) != space:
        return [f'It was converted to "{tags["converted"]}" already. {not_it}']
    if "converted" in tags:
        return []
    if tags.get("space", space_id) != space_id:
        return [f"It is tagged as {tags['space']}. {not_it}"]
    if tags.get("transfer") in ("PQ", "HLG"):
        return [f"It is tagged as {tags['transfer']}. {not_it}"]
    for_display = tags.get("transfer") in ("BT.709", "BT.601", "sRGB", "gamma 2.2")
    if for_display and tags.get("primaries") != "BT.2020":
        return [f"It is tagged as a converted picture, in {tags['transfer']}. {not_it}"]
    return []


def of_levels(levels: exposure.Levels, reading: Reading) -> list[str]:
    if levels.below_black:
        return [
            f"Its {levels.reason}: it is a converted picture, or a copy whose levels were "
            "stretched, for which there is --in-levels legal."
        ]
    if levels.verdict not in ("unknown", reading.range):
        cure = "add" if levels.verdict == "legal" else "leave out"
        return [f"It looks {levels.verdict} range: {levels.reason}. If so, {cure} --range legal."]
    return []


def notes(facts: Facts, picture: Picture, plan: Plan, reading: Reading) -> list[str]:
    found = []
    if plan.source.kind == "log":
        found += of_tags(facts, plan.source.name, interop.interop_id(plan.config, plan.source.name))
    if stages.is_nlog(plan.source.name) and plan.recipe.in_levels == "full":
        levels = exposure.levels_of([exposure.sample_of(picture)], reading.range == "legal")
        found += of_levels(levels, reading)
    return found
