"""Prepares what all the inputs of one `convert` command share: the recipe and the writer."""

from dataclasses import dataclass, replace

import PyOpenColorIO as ocio

from ... import transforms
from ...config import names
from ...errors import NLogError, prefix_errors
from ...recipe.options import Recipe
from ...recipe.pipeline import Pipeline
from ...recipe.plan import open_recipe_config
from ..measuring.pipeline_selector import PipelineSelector
from ..reading.inputs import require_pyav
from ..reading.provenance import MOVIES
from . import digests, outputs, write_stills
from .job import Writer
from .options import ConvertOptions


@dataclass(frozen=True)
class Conversion:
    """Everything about a `convert` command that is the same for all of its inputs."""

    options: ConvertOptions
    selector: PipelineSelector  # Detects each input's colour space, and gives its pipeline.
    writer: Writer
    settings_digest: str  # Identifies the recipe and the options in the files that are written.


def prepare_conversion(recipe: Recipe, options: ConvertOptions) -> Conversion:
    """Resolve the recipe and choose the writer. Raises `NLogError` if they do not fit together."""
    selector = _pipeline_selector(recipe, options.suffix)
    pipeline = selector.default_pipeline
    with prefix_errors(options.out), transforms.ocio_errors_as_messages(options.out):
        writer = _choose_writer(options, pipeline)
    digest = digests.settings_digest(pipeline, options, writer.settings)
    return Conversion(options, selector, writer, digest)


def _pipeline_selector(recipe: Recipe, suffix: str) -> PipelineSelector:
    """Resolve the recipe. A plate is ACES2065-1 unless the recipe names another output."""
    config = open_recipe_config(recipe)
    if suffix == ".exr" and not recipe.names_output:
        if config.hasRole(ocio.ROLE_INTERCHANGE_SCENE):
            recipe = replace(recipe, target=ocio.ROLE_INTERCHANGE_SCENE)
        else:
            recipe = replace(recipe, target=names.ACES)
    with transforms.ocio_errors_as_messages(recipe.config):
        return PipelineSelector(recipe, config)


def _choose_writer(options: ConvertOptions, pipeline: Pipeline) -> Writer:
    """Return the writer for the output's extension.

    Raises `NLogError` if the format is unknown, or does not suit the options or the recipe.
    """
    extensions = write_stills.EXTENSIONS + MOVIES
    if options.suffix not in extensions:
        raise NLogError(
            f"This file format cannot be written. End --out with one of {', '.join(extensions)}."
        )
    if options.compression is not None and options.suffix != ".exr":
        raise NLogError("--compression applies only to .exr files. Leave it out for this format.")
    if outputs.is_movie(options.out):
        # PyAV is optional and slow to import, so it is loaded only for a movie.
        require_pyav(options.out)
        from .write_movie import MovieWriter

        return MovieWriter(options.suffix, options.codec, pipeline)
    if options.codec is not None:
        raise NLogError("--codec applies only to .mp4 and .mov files. Leave it out for stills.")
    return write_stills.StillWriter(options.suffix, options.compression, pipeline)
