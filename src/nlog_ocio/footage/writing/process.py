"""Run a recipe over pictures, on every core and in a bounded amount of memory."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import lru_cache
from typing import TypeVar

import numpy as np
import PyOpenColorIO as ocio

from ... import transforms
from ...baking import sample_colours
from ...baking.exact import tabulated
from ...lut.table import lattice
from ...recipe.pipeline import Pipeline
from ...science import curve
from ...science.curve import Floats
from ..picture import STRIP_PIXELS, Picture

Result = TypeVar("Result")

STAND_IN_SIZE = 65
_DITHER_SIDE = 256
_STAND_IN_LIMIT = 0.5  # The 99th percentile of its error, in CIEDE2000; three times that in ITP.
_PIXELS_IN_FLIGHT = 60_000_000  # Seven frames of UHD.
# Wider than any YCbCr can reach.
_SIGNAL_RANGE = (-2.0, 6.0)


def exact(pipeline: Pipeline) -> ocio.GroupTransform:
    """The recipe, needing no config. N-Log's curve is a table, which takes a third of the time."""
    steps = transforms.processor(
        pipeline.delivery_transform(), pipeline.plan.config
    ).createGroupTransform()
    return transforms.group(*(tabulated(step, _SIGNAL_RANGE) for step in steps))


def stand_in(pipeline: Pipeline) -> tuple[ocio.GroupTransform, str] | None:
    """A cube for a recipe that ends on a display, and its error in words, if that is small."""
    recipe = pipeline.plan.recipe
    if (
        not pipeline.is_for_display
        or pipeline.plan.source.kind != "log"
        or recipe.shows_false_colour
    ):
        return None
    scene = pipeline.from_scene(sample_colours.validation_scene_colours()[:10_000])
    if scene is None or not len(scene := sample_colours.inside_unit_cube(scene)):
        return None
    cube = transforms.lut(pipeline.evaluate(lattice(STAND_IN_SIZE)))
    errors = pipeline.perception.distance(
        transforms.as_function(cube)(scene), pipeline.evaluate(scene)
    )
    hdr = pipeline.perception.hdr
    if not np.percentile(errors, 99) < _STAND_IN_LIMIT * (3 if hdr else 1):
        return None
    words = (
        f"A {STAND_IN_SIZE}-point cube stood in for the view: mean error {errors.mean():.2f}, "
        f"max {errors.max():.2f} {'Delta E ITP' if hdr else 'CIEDE2000'}."
    )
    levels = [transforms.squeeze()] * (recipe.out_levels == "legal")
    return transforms.group(cube, *levels), words


def in_order(
    work: Callable[[Picture], Result],
    pictures: Iterable[Picture],
    size: tuple[int, int],
    most: int = 8,
) -> Generator[Result]:
    """`work` on up to `most` pictures at once, while the next one is being decoded."""
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(transforms.usable_cores()) as pool:
        try:
            for picture in pictures:
                pending.append(pool.submit(work, picture))
                pixels = max(size[0] * size[1], picture.size[0] * picture.size[1])
                if len(pending) > min(transforms.usable_cores(), most, _PIXELS_IN_FLIGHT // pixels):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


@lru_cache(8)
def _dither(width: int) -> Floats:
    tile = np.random.default_rng(curve.CODE_MAX).random((_DITHER_SIDE,) * 2, dtype=np.float32)
    rows = np.arange(2 * len(tile) + STRIP_PIXELS // width)
    return (tile * 0.998 + 0.001).take(np.arange(width), 1, mode="wrap").take(rows, 0, mode="wrap")


def joined(steps: ocio.GroupTransform) -> ocio.GroupTransform:
    """A cube and the matrices after it as one cube, which interpolates to the same values."""
    cube, *rest = steps
    if not isinstance(cube, ocio.Lut3DTransform) or not all(
        isinstance(step, ocio.MatrixTransform)
        for step in transforms.processor(transforms.group(*rest)).createGroupTransform()
    ):
        return steps
    nodes = cube.getData().reshape(*[cube.getGridSize()] * 3, 3)
    return transforms.group(transforms.lut(transforms.as_function(transforms.group(*rest))(nodes)))


def rounding(first_row: int, shape: tuple[int, ...], bits: int) -> Floats | float:
    """What to add before cutting to whole codes. At 8 bits it varies, so that ramps do not band."""
    if bits > 8:
        return 0.5
    return _dither(shape[1])[first_row % _DITHER_SIDE :][: shape[0]]
