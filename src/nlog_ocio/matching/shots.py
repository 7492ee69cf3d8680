"""A shot of a chart: its frame, where the chart is in it, and what its patches hold."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .. import files
from ..config import names
from ..errors import NLogError, prefix_errors
from ..footage.measuring import grey_card, input_warnings
from ..footage.measuring.detection import DetectedSpace
from ..footage.measuring.pipeline_selector import PipelineSelector
from ..footage.reading.inputs import Input, find_inputs, open_input
from ..footage.source import ReadOptions, read_frame
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..recipe.plan import open_recipe_config
from . import find, published, sample
from .grid import Grid

Corners = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class ShotRequest:
    input: Input
    recipe: Recipe  # Its config, and its source if that is stated.
    reading: ReadOptions
    frame: int | None
    corners: Corners | None
    is_reference: bool = False

    @property
    def corners_option(self) -> str:
        return "--reference-corners" if self.is_reference else "--corners"


@dataclass(frozen=True)
class Shot:
    space: DetectedSpace
    source: str  # The space's name in the config.
    frame: sample.Frame
    grid: Grid
    patches: sample.Patches
    notes: list[str]


def one_input(typed: files.StrPath) -> Input:
    errors: list[NLogError] = []
    found = find_inputs(typed, errors)
    if errors:
        raise errors[0]
    if len(found) != 1:
        raise NLogError(f"{typed}: it holds {len(found)} inputs; name the one with the chart")
    return found[0]


def _grid(
    request: ShotRequest, frame: sample.Frame, shape: tuple[int, int] | None, notes: list[str]
) -> Grid:
    """With no `shape`, it has to be a ColorChecker."""
    if request.corners is None:
        return find.chart_in(frame, request.corners_option)
    if len(request.corners) != 4:
        raise NLogError(f"{request.corners_option} takes four points")
    grid = Grid(
        np.array(
            [
                grey_card.point_in_pixels(at, *frame.size, request.corners_option)
                for at in request.corners
            ],
            float,
        )
    )
    grid = replace(grid, shape=shape or grid.shape)
    if not grid.is_valid:
        raise NLogError(
            f"{request.corners_option} must go round the chart, "
            "with its patches 3 pixels apart or more"
        )
    if shape:
        return grid
    if (turned := published.orient(frame, grid)) is None:
        raise NLogError(
            f"the patches within {request.corners_option} are not a ColorChecker's; "
            "give the centres of its corner patches, clockwise from dark skin, and check --from"
        )
    if not np.array_equal(turned.corners, grid.corners):
        notes.append(
            f"{request.corners_option} did not go clockwise from dark skin, and were put in order."
        )
    return turned


def read_shot(request: ShotRequest, shape: tuple[int, int] | None) -> Shot:
    found, recipe = request.input, request.recipe
    source = open_input(found, request.reading)
    picture = read_frame(source, request.frame)
    to_scene = Recipe(
        source=recipe.source, target=names.N_GAMUT, config=recipe.config, via=recipe.via
    )
    selector = PipelineSelector(to_scene, open_recipe_config(to_scene))
    space = selector.detect_space(found, source.info, picture, request.reading.range)
    picture = picture.at_range(space.range)
    notes = input_warnings.picture_warnings(picture, space)
    if space.is_display_referred and not request.is_reference and not space.set_by_user:
        raise NLogError(
            f"{found.path}: a finished picture ({space.reason}) has no scene light to correct; "
            "give it as --reference, or force it with --from"
        )
    if space.is_display_referred:
        notes.append("It is a finished picture, whose tone curve no matrix can match or undo.")
    with prefix_errors(found.path):
        decoding = make_pipeline(selector.recipe_for(space), selector.config)
        aspect = float(source.info.metadata.pixel_aspect)
        frame = sample.Frame(picture.signal(), decoding.evaluate, space.kind == "linear", aspect)
        grid = _grid(request, frame, shape, notes)
    named = [f"{found.path}: {note}" for note in notes]
    return Shot(space, decoding.plan.source.name, frame, grid, sample.read(frame, grid), named)
