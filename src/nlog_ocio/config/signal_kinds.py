"""Tell what kind of signal a colour space holds, and so which views show a finished picture.

A colour space's `encoding` attribute decides where there is one. Older configs have none, so their
colour spaces are recognised by what they do to a ramp of greys.
"""

import re
from typing import Literal

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..errors import NLogError
from ..science import curve
from ..science.curve import Floats
from . import lookup, names

# "log" is any encoding of the scene that is not linear, which includes a texture's gamma.
SignalKind = Literal["sdr", "hdr", "log", "linear", "data"]
DISPLAY_KINDS = ("sdr", "hdr")

HDR_NAME_PATTERN = re.compile(r"(?i)(?<![a-z])(pq|hlg|hdr)(?![a-z])|2084|2100")
_LOG_NAME_PATTERN = re.compile(r"(?i)(?<!ana)log|intermediate")

# The ramp has one step of a stop in the shadows, and three in the highlights.
_SHADOW_STOPS = np.array([-5, -4])
_HIGHLIGHT_STOPS = np.array([1, 2, 3, 4])
_GLARE = 100.0
# Scene white lands at 0.7 or more in SDR views, at 0.5 to 0.6 in PQ, and at 0.65 in ACES's HLG.
_MAX_HDR_WHITE = 0.67
# A view keeps glare below this signal, whereas a texture's gamma lets it through.
_MAX_VIEW_SIGNAL = 1.1
# A log curve's highlight steps differ by less than this share of the largest.
_MAX_LOG_STEP_SPREAD = 0.12
# A log curve with no toe has a shadow step of at least this share of a highlight step.
_MIN_LOG_SHADOW_STEP = 0.8
_MIN_LIFTED_BLACK = 0.01


def scene_space(config: ocio.Config) -> str | None:
    """Return the name or role of a colour space that is proportional to scene light.

    It is the first that the config has of Linear N-Gamut, the aces_interchange role and the
    scene_linear role, so its primaries vary. None means that the config has none of them.
    """
    for name in (names.N_GAMUT, ocio.ROLE_INTERCHANGE_SCENE, ocio.ROLE_SCENE_LINEAR):
        if config.getColorSpace(name):
            return name
    return None


def is_display_referred(space: ocio.ColorSpace) -> bool:
    """Return whether the colour space is defined against the config's display reference."""
    return space.getReferenceSpaceType() == ocio.REFERENCE_SPACE_DISPLAY


@transforms.without_ocio_overrides()
def is_linear(config: ocio.Config, space: ocio.ColorSpace) -> bool:
    """Return whether the colour space is proportional to light, of a scene or of a display."""
    if space.getEncoding():
        return space.getEncoding() in ("scene-linear", "display-linear")
    return config.isColorSpaceLinear(space.getName(), space.getReferenceSpaceType())


def _is_used_by_a_view(config: ocio.Config, space: ocio.ColorSpace) -> bool:
    displays = lookup.all_displays(config)
    return any(space.getName() in lookup.display_spaces(config, display) for display in displays)


def _apply_to_greys(config: ocio.Config, transform: ocio.Transform, greys: list[float]) -> Floats:
    """Return the green channel of each grey after the transform."""
    return transforms.as_function(transform, config)(transforms.greys(greys))[:, 1]


def _measure_display_space(config: ocio.Config, space: ocio.ColorSpace) -> SignalKind:
    """Return "hdr" if the signal `_MAX_HDR_WHITE` is brighter than SDR white, or else "sdr".

    SDR white is 1 in the display reference.
    """
    (light,) = _apply_to_greys(config, lookup.to_reference(space), [_MAX_HDR_WHITE])
    return "hdr" if light > 1 else "sdr"


def _measure_scene_space(config: ocio.Config, space: ocio.ColorSpace, shown: bool) -> SignalKind:
    """Tell log, SDR and HDR apart by how the colour space encodes a ramp of scene greys.

    `shown` says that a view ends in the colour space. If the config has no scene-linear space to
    measure from, a shown space without a log-like name is "sdr", and any other is "log".
    """
    has_log_name = bool(_LOG_NAME_PATTERN.search(space.getName()))
    scene = scene_space(config)
    if scene is None:
        return "sdr" if shown and not has_log_name else "log"

    ramp = curve.GREY * 2.0 ** np.concatenate([_SHADOW_STOPS, _HIGHLIGHT_STOPS])
    encode = ocio.ColorSpaceTransform(scene, space.getName())
    black, white, glare, *encoded_ramp = _apply_to_greys(config, encode, [0, 1, _GLARE, *ramp])
    shadow_step = encoded_ramp[1] - encoded_ramp[0]
    highlight_steps = np.diff(encoded_ramp[len(_SHADOW_STOPS) :])

    # PQ also rises evenly in the highlights, but from a black of 0 and through a long toe.
    rises_evenly = np.ptp(highlight_steps) < _MAX_LOG_STEP_SPREAD * highlight_steps.max()
    has_lifted_black = abs(black) > _MIN_LIFTED_BLACK
    has_no_toe = shadow_step > _MIN_LOG_SHADOW_STEP * highlight_steps[0]
    if rises_evenly and (has_lifted_black or has_no_toe or has_log_name):
        return "log"

    always_rises = min(shadow_step, *highlight_steps) > 0  # A false colour view does not.
    has_dim_white = white < _MAX_HDR_WHITE and always_rises
    if not shown and (has_dim_white or glare > _MAX_VIEW_SIGNAL or has_log_name):
        return "log"
    return "hdr" if has_dim_white else "sdr"


def _non_linear_kind(config: ocio.Config, space: ocio.ColorSpace, shown: bool) -> SignalKind:
    """Return "log", "sdr" or "hdr", by the encoding, or else an HDR name, or else measurement.

    `shown` says that the colour space is display-referred or that a view ends in it. A video
    encoding that is not shown is a texture, which counts as "log".
    """
    encoding = space.getEncoding()
    if encoding == "log":
        return "log"
    if encoding.endswith("video"):
        if not shown:  # It is a texture.
            return "log"
        return "sdr" if encoding == "sdr-video" else "hdr"
    if HDR_NAME_PATTERN.search(space.getName()):
        return "hdr"
    if is_display_referred(space):
        return _measure_display_space(config, space)
    return _measure_scene_space(config, space, shown)


def kind_of(config: ocio.Config, space: ocio.ColorSpace) -> SignalKind:
    """Return the kind of signal that one of the config's colour spaces holds.

    If OCIO cannot evaluate the colour space, no error is raised. It is then "sdr" if it is
    display-referred or a view ends in it, and otherwise "log".
    """
    if space.isData():
        return "data"
    shown = is_display_referred(space) or _is_used_by_a_view(config, space)
    try:
        if is_linear(config, space):
            return "linear"
        return _non_linear_kind(config, space, shown)
    except transforms.OCIO_ERRORS:
        # It has no inverse, or one of its files is missing. Using it will report that.
        return "sdr" if shown else "log"


def view_kind(config: ocio.Config, display: str, view: str) -> SignalKind:
    """Return the kind of signal that a view gives.

    It falls back to "sdr" if the view ends in a named transform, or if there is no such view.
    """
    space = lookup.view_space(config, display, view)
    if space is None:
        return "sdr"
    return kind_of(config, space)


def _candidate_views(config: ocio.Config, display: str | None) -> list[tuple[str, str]]:
    """Return the (display, view) pairs of one display, or of all with Rec.1886 first."""
    if display is None:
        displays = lookup.all_displays(config)
        displays.sort(key=lambda name: name != names.REC1886_DISPLAY)
    else:
        displays = [lookup.find_display(config, display)]
    pairs = []
    for name in displays:
        for view in lookup.all_views(config, name):
            pairs.append((name, view))
    return pairs


def find_view(config: ocio.Config, display: str | None, view: str | None) -> tuple[str, str]:
    """Return the (display, view) that the user means, or raise an error.

    The default display is Rec.1886, or the first one that has the view. The default view is the
    display's first one that shows a finished picture.

    If that display has no such view, the other displays are tried in order, unless `display` was
    given. If no view shows a finished picture, the very first view is returned.
    """
    pairs = _candidate_views(config, display)
    if not pairs:
        raise NLogError("The config has no views. Choose an output colour space with --to.")
    if view is None:
        for pair in pairs:
            if view_kind(config, *pair) in DISPLAY_KINDS:
                return pair
        return pairs[0]

    what = "view" if display is None else f'view of "{pairs[0][0]}"'
    view_names = [name for _, name in pairs]
    view = lookup.match_name(view, view_names, what)
    return pairs[view_names.index(view)]
