"""Read a shot of a chart: choose the frame, locate the chart in it, and measure its patches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import files
from ..config import names
from ..errors import NLogError, prefix_errors
from ..footage.measuring import grey_card, stated_space
from ..footage.measuring.detection import DetectedSpace
from ..footage.measuring.pipeline_selector import PipelineSelector
from ..footage.picture import Picture
from ..footage.reading.inputs import Input, find_inputs, open_input
from ..footage.source import ReadOptions, Source, read_frame
from ..recipe.options import Recipe
from ..recipe.pipeline import make_pipeline
from ..recipe.plan import open_recipe_config
from . import find, published
from .grid import CLASSIC_SHAPE, MIN_PITCH_PIXELS, Grid
from .sample import Frame, Patches, read_patches

Corners = Sequence[tuple[float, float]]

SEARCHED_FRAMES = 9  # Spread over a clip, including its first frame.


@dataclass(frozen=True)
class ShotRequest:
    """What the user said about one shot. Of the recipe, only `source`, `config` and `via` count.

    If `corners` is None, the chart is searched for. If `frame` is None, the first frame is used,
    and others are tried if that search fails.
    """

    input: Input
    recipe: Recipe
    reading: ReadOptions
    frame: int | None
    corners: Corners | None
    is_reference: bool = False


@dataclass(frozen=True)
class Shot:
    """One frame with a chart in it.

    Attributes:
        path: The clip, still or image sequence.
        is_reference: Whether this is the shot that the other is matched to.
        space: Its colour space and range.
        space_is_assumed: Whether it is read as N-Log only because nothing names a colour space.
        source: That colour space's name in the recipe's config.
        picture: The frame as the file stores it.
        frame: The frame as RGB signal.
        grid: Where the patches are.
        patches: What the patches hold.
        warnings: Anything doubtful about the file or the chart's position.
    """

    path: Path
    is_reference: bool
    space: DetectedSpace
    space_is_assumed: bool
    source: str
    picture: Picture
    frame: Frame
    grid: Grid
    patches: Patches
    warnings: list[str]


def option_name(name: str, is_reference: bool) -> str:
    """Return an option such as `--corners`, or its counterpart for the reference."""
    return f"--reference-{name}" if is_reference else f"--{name}"


def one_input(path: files.StrPath) -> Input:
    """Return the single clip, still or image sequence that the path names.

    It raises NLogError if the path cannot be read, or holds no input or several.
    """
    errors: list[NLogError] = []
    inputs = find_inputs(path, errors)
    if errors:
        raise errors[0]
    if len(inputs) != 1:
        raise NLogError(
            f"{path}: It holds {len(inputs)} inputs. Name the one that shows the colour chart."
        )
    return inputs[0]


def read_shot(request: ShotRequest, shape: tuple[int, int] | None) -> Shot:
    """Read the shot and measure its chart. Without a `shape`, the chart must be a ColorChecker.

    It raises NLogError if the file or the corners are unusable, if no chart is found, or if the
    shot to correct is a finished picture whose colour space the user did not name.
    """
    path = request.input.path
    recipe = request.recipe
    source = open_input(request.input, request.reading)
    first = read_frame(source, request.frame)
    to_scene = Recipe(
        source=recipe.source, target=names.N_GAMUT, config=recipe.config, via=recipe.via
    )
    selector = PipelineSelector(to_scene, open_recipe_config(to_scene))
    space = selector.detect_space(request.input, source.info, first, request.reading.range)

    with prefix_errors(path):
        _check_has_scene_light(space, request)
        file_name = request.input.name + path.suffix
        space_is_assumed = not space.set_by_user and not stated_space.space_from_metadata(
            source.info, file_name, selector.config
        )
        decoding = make_pipeline(selector.recipe_for(space), selector.config)
        pixel_aspect = float(source.info.metadata.pixel_aspect)
        for searched, stored in enumerate(_pictures_to_search(source, first, request), 1):
            picture = stored.at_range(space.range)
            frame = Frame(picture.signal(), decoding.evaluate, space.kind == "linear", pixel_aspect)
            grid, chart_warnings = _locate_chart(request, frame, shape, is_first=searched == 1)
            if grid is not None:
                break
        else:
            raise _no_chart_error(request, searched)

    warnings = [*space.warnings, *chart_warnings]
    return Shot(
        path=path,
        is_reference=request.is_reference,
        space=space,
        space_is_assumed=space_is_assumed,
        source=decoding.plan.source.name,
        picture=picture,
        frame=frame,
        grid=grid,
        patches=read_patches(frame, grid),
        warnings=[f"{path}: {warning}" for warning in warnings],
    )


def _check_has_scene_light(space: DetectedSpace, request: ShotRequest) -> None:
    """Refuse to correct a finished picture, unless the user named its colour space."""
    if space.is_display_referred and not request.is_reference and not space.set_by_user:
        message = (
            f"This is a finished picture ({space.reason}), and match corrects only log or linear "
            "footage. Give it as --reference, or name its colour space with --from."
        )
        raise NLogError(" ".join([message, *space.warnings]))


def _pictures_to_search(source: Source, first: Picture, request: ShotRequest) -> Iterator[Picture]:
    """Yield the first picture, then others across the clip unless the user chose the place."""
    yield first
    if request.frame is None and request.corners is None and len(source.numbers) > 1:
        for picture in source.samples(SEARCHED_FRAMES):
            if picture.number != first.number:
                yield picture


def _no_chart_error(request: ShotRequest, searched: int) -> NLogError:
    where = f" in any of the {searched} frames that were searched" if searched > 1 else ""
    return NLogError(
        f"No ColorChecker was found{where}. Choose a frame that shows it with "
        f"{option_name('frame', request.is_reference)}, or give the centres of its corner patches "
        f"with {option_name('corners', request.is_reference)}."
    )


def _locate_chart(
    request: ShotRequest, frame: Frame, shape: tuple[int, int] | None, is_first: bool
) -> tuple[Grid | None, list[str]]:
    """Return the chart's grid, or None if the frame has no chart, and any warnings.

    The user's corners are used if there are any. Otherwise the largest chart is taken, and the
    search is thorough only if `is_first`.
    """
    option = option_name("corners", request.is_reference)
    if request.corners is not None:
        return _grid_from_corners(request, frame, shape)
    charts = find.charts_in(frame, option, thorough=is_first)
    if not charts:
        return None, []
    largest, *others = charts
    warnings = [
        f"There is another ColorChecker in the frame, and the largest was used. To use the other, "
        f"add {option} {' '.join(f'{x:.0f},{y:.0f}' for x, y in other.corners)}."
        for other in others
    ]
    return largest, warnings


def _grid_from_corners(
    request: ShotRequest, frame: Frame, shape: tuple[int, int] | None
) -> tuple[Grid, list[str]]:
    """Return the grid that the user's corners describe, and any warnings.

    Without a `shape`, the patches must have a ColorChecker's colours, and the corners are reordered
    to start at dark skin. Unusable corners raise NLogError.
    """
    assert request.corners is not None
    option = option_name("corners", request.is_reference)
    if len(request.corners) != 4:
        raise NLogError(f"{option} needs four points, but {len(request.corners)} were given.")
    points = [grey_card.point_in_pixels(point, *frame.size, option) for point in request.corners]
    grid = Grid(np.array(points, float), shape or CLASSIC_SHAPE)
    if not grid.is_valid:
        raise NLogError(
            f"The points of {option} must go round the chart in order, and its patches must be at "
            f"least {MIN_PITCH_PIXELS} pixels apart."
        )
    if shape:
        return grid, []
    oriented = published.orient(frame, grid)
    if oriented is None:
        raise NLogError(
            f"The patches within {option} do not have a ColorChecker's colours. Give the centres "
            "of its four corner patches, clockwise from dark skin, and check "
            f"{option_name('from', request.is_reference)}."
        )
    if np.array_equal(oriented.corners, grid.corners):
        return oriented, []
    return oriented, [
        f"The points of {option} did not go clockwise from dark skin, so they were put in order."
    ]
