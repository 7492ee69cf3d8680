"""The view through which a log shot is compared with a finished picture.

A finished picture has been through a tone curve, so its values are not scene light. The log shot
goes through a view as well, and the two are compared as light on the display.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..config import names
from ..footage.measuring.stated_space import bundled_config
from ..recipe.options import Recipe
from ..recipe.pipeline import Pipeline, make_pipeline
from ..science import colorimetry, video
from ..science.curve import Floats
from .fit import scene_lab
from .sample import Frame

# Editors hand a picture from one of these displays to the other unchanged, as `convert` does.
_PLAIN_DISPLAYS = (names.SRGB_DISPLAY, names.REC1886_DISPLAY)

_INVERSE_ROUNDS = 30
_INVERSE_DERIVATIVE_STEP = 1e-3
_INVERSE_MAX_STEP = 0.5
_INVERSE_DAMPING = 1e-2
_SCENE_RANGE = (1e-4, 32.0)  # A colour that the view never gives is sought no further than this.


@dataclass(frozen=True)
class View:
    """A view from linear N-Gamut to a display."""

    pipeline: Pipeline

    @property
    def name(self) -> str:
        """The view's name in its config, or the output's label if it has no view."""
        return self.pipeline.plan.output.view or self.pipeline.plan.output.label

    def _signal_to_light(self, signal: Floats) -> Floats:
        return self.pipeline.perception.to_xyz(signal) @ colorimetry.from_xyz(colorimetry.N_GAMUT).T

    def to_light(self, scene: Floats) -> Floats:
        """Return the display's light for scene colours. Both are linear N-Gamut, (..., 3)."""
        return self._signal_to_light(self.pipeline.evaluate(scene))

    def to_lab(self, scene: Floats) -> Floats:
        """Return how scene colours look on the display, as CIELAB."""
        return scene_lab(self.to_light(scene))

    def to_sheet(self, scene: Floats) -> Floats:
        """Return scene colours as the signal to draw on the check sheet."""
        return light_to_sheet(self.to_light(scene))

    def on_same_display(self, frame: Frame, space: str) -> Frame:
        """Return a finished picture's frame, decoded as it would look beside this view.

        If `space` and the view's display are each sRGB or Rec.1886, the signal is decoded as that
        of the view's display. Otherwise the frame is returned unchanged.
        """
        display = self.pipeline.plan.output.space
        if space in _PLAIN_DISPLAYS and display and display.name in _PLAIN_DISPLAYS:
            return replace(
                frame, to_linear=lambda signal: self._signal_to_light(np.asarray(signal))
            )
        return frame

    def invert(self, light: Floats) -> Floats:
        """Return the scene colours that look most like this display light, shape (count, 3).

        A view clips some colours, and not every config can invert its views, so they are sought
        by damped Gauss-Newton steps.
        """
        goal = scene_lab(light)
        log_scene = np.log(np.clip(light, *_SCENE_RANGE))
        nudges = np.vstack([np.zeros(3), _INVERSE_DERIVATIVE_STEP * np.eye(3)])
        for _ in range(_INVERSE_ROUNDS):
            lab = self.to_lab(np.exp(log_scene[:, None] + nudges))
            derivatives = (lab[:, 1:] - lab[:, :1]) / _INVERSE_DERIVATIVE_STEP
            curvature = derivatives @ derivatives.swapaxes(1, 2) + _INVERSE_DAMPING * np.eye(3)
            step = np.linalg.solve(curvature, derivatives @ (goal - lab[:, 0])[..., None])[..., 0]
            step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _INVERSE_MAX_STEP, 1)
            log_scene = np.clip(log_scene + step, *np.log(_SCENE_RANGE))
        return np.exp(log_scene)


def light_to_sheet(light: Floats) -> Floats:
    """Return display light in linear N-Gamut as a Rec.709 signal, for the check sheet."""
    to_rec709 = colorimetry.from_xyz(colorimetry.REC709) @ colorimetry.to_xyz(colorimetry.N_GAMUT)
    return np.clip(light @ to_rec709.T, 0, 1) ** (1 / video.GAMMA)


def comparison_view(recipe: Recipe, reference_space: str, is_hdr: bool) -> View:
    """Return the view that the recipe names, or else Video.

    The recipe's view is ignored if it is false colour, if the recipe ends on a look, or if its
    output is not for a display. Video is an SDR view, so an HDR reference falls back on its own
    display's default view instead, if the bundled config has that display.
    """
    if (recipe.view or recipe.display) and not (recipe.shows_false_colour or recipe.ends_on_look):
        named = Recipe(
            source=names.N_GAMUT,
            display=recipe.display,
            view=recipe.view,
            config=recipe.config,
            via=recipe.via,
        )
        pipeline = make_pipeline(named)
        if pipeline.is_for_display:
            return View(pipeline)
    if is_hdr and reference_space in bundled_config().getDisplays():
        return View(make_pipeline(Recipe(source=names.N_GAMUT, display=reference_space)))
    return View(make_pipeline(Recipe(source=names.N_GAMUT, view=names.VIDEO_VIEW)))
