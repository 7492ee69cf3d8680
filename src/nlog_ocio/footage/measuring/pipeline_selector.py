"""Apply one recipe to inputs in different colour spaces, with a pipeline for each colour space."""

import os
from dataclasses import replace

import PyOpenColorIO as ocio

from ...config import extend, names, signal_kinds
from ...errors import NLogError, quoted_names
from ...lut.table import LutHeader
from ...recipe.options import Recipe
from ...recipe.pipeline import Pipeline, make_pipeline
from ..picture import Picture
from ..reading.inputs import Input
from ..source import MediaInfo
from . import clipping
from .detection import DetectedSpace, detect_space
from .input_warnings import picture_warnings
from .stated_space import bundled_config, from_option

# Editors pass a picture from one of these displays to the other unchanged, and so do we.
_INTERCHANGEABLE_DISPLAYS = (names.SRGB_DISPLAY, names.REC1886_DISPLAY)
_WIDE_GAMUT_WORDS = ("p3", "2020", "dci")


def _input_space_in_header(lut_path: str | os.PathLike[str], config: ocio.Config) -> str | None:
    """Return the log or linear colour space that one of our LUTs says it expects.

    The result is None if the header names no such colour space of `config`.
    """
    space = config.getColorSpace(LutHeader.input_of(lut_path) or "")
    if space and signal_kinds.kind_of(config, space) in ("log", "linear"):
        return space.getName()
    return None


def with_look_spaces(recipe: Recipe, config: ocio.Config) -> tuple[Recipe, list[str]]:
    """Give each look file the colour space that it was made for, unless the user named one.

    A look expects one colour space, however mixed the inputs are. That is the one in the file's
    header if we wrote the file, and otherwise N-Log.

    Nothing is filled in if the recipe states its source, or for a look that is not a file.

    Returns:
        The new recipe, and the file names of the looks for which N-Log was assumed.
    """
    looks = []
    assumed_nlog = []
    for look in recipe.looks:
        if not recipe.states_source and not look.space and os.path.isfile(look.name):
            space = _input_space_in_header(look.name, config)
            if space is None:
                assumed_nlog.append(os.path.basename(look.name))
            look = replace(look, space=space or names.NLOG)
        looks.append(look)
    recipe = replace(recipe, look=tuple(looks), look_space=None, look_id=None, display_look=False)
    return recipe, assumed_nlog


class PipelineSelector:
    """Chooses, and caches, the pipeline that takes each input to a recipe's output.

    Attributes:
        recipe: The user's recipe, with the colour space of each look filled in.
        config: The recipe's OCIO config.
        default_pipeline: The pipeline from the recipe's own source, which is N-Log by default.
    """

    def __init__(self, recipe: Recipe, config: ocio.Config) -> None:
        self.recipe, self._looks_assumed_nlog = with_look_spaces(recipe, config)
        self.config = config
        # This is built at once, so that a mistake in the recipe shows before any input is read.
        self.default_pipeline = make_pipeline(self.recipe, config)
        self._pipelines = {self.default_pipeline.plan.source.name: self.default_pipeline}
        self._pass_through_pipelines: dict[str, Pipeline] = {}

    def detect_space(
        self, input: Input, info: MediaInfo, picture: Picture, user_range: str | None
    ) -> DetectedSpace:
        """Detect an input's colour space and range, obeying the recipe's `--from`."""
        user_space = self.recipe.source if self.recipe.states_source else None
        return detect_space(input, info, picture, user_space, user_range, self.config)

    def recipe_for(self, space: DetectedSpace) -> Recipe:
        """Return the recipe with this colour space as its source.

        Linear footage ignores `in_levels`. Raises `NLogError` if the config lacks the colour space.
        """
        # `--in-levels` describes log footage that a host has stretched. Linear values never are.
        in_levels = "full" if space.kind == "linear" else self.recipe.in_levels
        return replace(self.recipe, source=self._name_in_config(space.name), in_levels=in_levels)

    def pipeline(self, space: DetectedSpace) -> Pipeline:
        """Return the pipeline from this colour space to the recipe's output.

        Raises:
            NLogError: The input is a finished picture that does not suit the output, or the config
                lacks its colour space.
        """
        if self.passes_through(space):
            if space.name not in self._pass_through_pipelines:
                pipeline = make_pipeline(self._pass_through_recipe(space), self.config)
                self._pass_through_pipelines[space.name] = self._labelled_by_display(pipeline)
            return self._pass_through_pipelines[space.name]
        if space.is_display_referred and not space.set_by_user:
            raise self._finished_picture_error(space)
        if space.name not in self._pipelines:
            self._pipelines[space.name] = make_pipeline(self.recipe_for(space), self.config)
        return self._pipelines[space.name]

    def passes_through(self, space: DetectedSpace) -> bool:
        """Return whether the input is a finished picture that reaches the output with no view.

        The output must have a colour space of the same kind, SDR or HDR. Nothing passes through to
        false colour, nor to a look that replaces the view if `--from` was given.
        """
        if self.recipe.shows_false_colour:
            return False
        if space.set_by_user and self.recipe.ends_on_look:
            return False
        output = self.default_pipeline.plan.output
        return space.is_display_referred and space.kind == output.kind and bool(output.space)

    def input_warnings(self, picture: Picture, space: DetectedSpace) -> list[str]:
        """Return warnings about the picture, the recipe's fit to `space`, and clipped highlights.

        `picture` is one frame of the input, read at `space.range`.
        """
        return [
            *picture_warnings(picture, space, self.recipe.in_levels),
            *self.warnings_for(space),
            *clipping.clipped_highlights_warnings(picture, space, self.recipe),
        ]

    def warnings_for(self, space: DetectedSpace) -> list[str]:
        """Warn where the recipe treats this colour space differently from N-Log.

        There are two cases: a finished picture that skips the recipe's adjustments or looks, and
        other footage that is converted to N-Log for a look that was only assumed to expect it.
        """
        if space.is_display_referred and not space.set_by_user:
            looks = self.default_pipeline.plan.looks
            if self.recipe.changes_light or any(not look.after_view for look in looks):
                return [
                    "It is a finished picture, so exposure, white balance, contrast, saturation "
                    "and looks for log footage were not applied to it. "
                    f"To apply them anyway, add {from_option(space.name)}."
                ]
        elif self._looks_assumed_nlog and not space.is_nlog:
            return [
                f"It was converted to N-Log before {quoted_names(self._looks_assumed_nlog)}, "
                "because a look is assumed to expect N-Log. If the look expects this footage's own "
                f'colour space, add --look-space "{space.name}".'
            ]
        return []

    def _name_in_config(self, space: str) -> str:
        """Return the name or alias by which the recipe's config knows a colour space.

        A Nikon name is accepted even if the config lacks it. Any other unknown name raises
        `NLogError`.
        """
        bundled_space = bundled_config().getColorSpace(space)
        aliases = bundled_space.getAliases() if bundled_space else ()
        for name in (space, *aliases):
            if self.config.getColorSpace(name) or extend.is_nikon_name(name):
                return name
        raise NLogError(
            f'It is in "{space}", but the config has no colour space of that name. '
            "Give the config's own name for it with --from."
        )

    def _pass_through_recipe(self, space: DetectedSpace) -> Recipe:
        """Return the recipe that takes a finished picture to the output's display.

        With `--from`, the recipe's adjustments and looks are kept. Without it, only the looks after
        the view are. An sRGB or Rec.1886 picture is taken to be in the display's colour space
        already, unless `--to` was given or that colour space's name suggests a wide gamut.
        """
        recipe = self.recipe
        plan = self.default_pipeline.plan
        assert plan.output.space
        target = plan.output.space.name
        is_wide_gamut = any(word in target.lower() for word in _WIDE_GAMUT_WORDS)
        if space.name in _INTERCHANGEABLE_DISPLAYS and not is_wide_gamut and recipe.target is None:
            source = target
        else:
            source = self._name_in_config(space.name)

        if space.set_by_user:
            return replace(recipe, source=source, target=target, display=None, view=None)
        looks_after_view = [
            look
            for look, resolved in zip(recipe.looks, plan.looks, strict=True)
            if resolved.after_view
        ]
        return Recipe(
            source=source,
            target=target,
            config=recipe.config,
            via=recipe.via,
            out_levels=recipe.out_levels,
            look=looks_after_view,
        )

    def _labelled_by_display(self, pipeline: Pipeline) -> Pipeline:
        """Label a pass-through pipeline's output with the display's name.

        The target's own name would be ambiguous: a config may use it for a texture space too.
        """
        display = self.default_pipeline.plan.output.display
        if display is None:
            return pipeline
        output = replace(pipeline.plan.output, label=f"{display}, with no view")
        return replace(pipeline, plan=replace(pipeline.plan, output=output))

    def _finished_picture_error(self, space: DetectedSpace) -> NLogError:
        """Return the error for a finished picture that does not suit the output."""
        output = self.default_pipeline.plan.output.label
        problem = (
            f"It is a finished {space.kind.upper()} picture ({space.reason}), "
            f'so it was not converted to "{output}".'
        )
        if space.kind == "hdr":
            advice = f'If it is finished, write a movie or a still with --display "{space.name}"'
        else:
            advice = "If it is finished, write a movie or a still for an SDR display"
        advice += f", or add {from_option(space.name)} to convert it anyway."
        # The warnings would be lost with the refused input, and may say that it is log footage.
        return NLogError(" ".join([problem, *space.warnings, advice]))
