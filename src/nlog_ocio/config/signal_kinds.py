"""What kind of signal a space holds, and so which views show a picture.

A config's own word, the encoding, is taken where there is one. Older configs have none, and their
spaces are known by what they do to greys.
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

# "log" is any encoding of the scene that is not linear, a texture's gamma included.
SignalKind = Literal["sdr", "hdr", "log", "linear", "data"]
DISPLAY_KINDS = ("sdr", "hdr")

HDR_NAME_PATTERN = re.compile(r"(?i)(?<![a-z])(pq|hlg|hdr)(?![a-z])|2084|2100")
_SAYS_LOG = re.compile(r"(?i)(?<!ana)log|intermediate")
_STOPS = np.array([-5, -4, 1, 2, 3, 4])
# Where scene white lands: at 0.7 or more on SDR views, 0.5 to 0.6 in PQ, and 0.65 in ACES's HLG.
_HDR_WHITE = 0.67


def scene_space(config: ocio.Config) -> str | None:
    """Some space that is proportional to scene light."""
    known = (names.N_GAMUT, ocio.ROLE_INTERCHANGE_SCENE, ocio.ROLE_SCENE_LINEAR)
    return next((name for name in known if config.getColorSpace(name)), None)


def is_display_referred(space: ocio.ColorSpace) -> bool:
    return space.getReferenceSpaceType() == ocio.REFERENCE_SPACE_DISPLAY


@transforms.without_ocio_overrides()
def is_linear(config: ocio.Config, space: ocio.ColorSpace) -> bool:
    if space.getEncoding():
        return space.getEncoding() in ("scene-linear", "display-linear")
    return config.isColorSpaceLinear(space.getName(), space.getReferenceSpaceType())


def _on_greys(config: ocio.Config, transform: ocio.Transform, values: list[float]) -> Floats:
    return transforms.as_function(transform, config)(transforms.greys(values))[:, 1]


def _display_kind(config: ocio.Config, space: ocio.ColorSpace) -> SignalKind:
    """By where it puts SDR's white, which is 1 in the display reference."""
    decode = space.getTransform(ocio.COLORSPACE_DIR_TO_REFERENCE) or transforms.inverse(
        space.getTransform(ocio.COLORSPACE_DIR_FROM_REFERENCE)
    )
    return "hdr" if _on_greys(config, decode, [_HDR_WHITE])[0] > 1 else "sdr"


def _scene_kind(config: ocio.Config, space: ocio.ColorSpace, shown: bool) -> SignalKind:
    name, scene = space.getName(), scene_space(config)
    if scene is None:
        return "sdr" if shown and not _SAYS_LOG.search(name) else "log"
    encode = ocio.ColorSpaceTransform(scene, name)
    black, white, glare, *ramp = _on_greys(config, encode, [0, 1, 100, *curve.GREY * 2.0**_STOPS])
    shadow, _, *steps = np.diff(ramp)
    # PQ also rises evenly in the highlights, but from a black of 0 and through a long toe.
    even = np.ptp(steps) < 0.12 * max(steps)
    if even and (abs(black) > 0.01 or shadow > 0.8 * steps[0] or _SAYS_LOG.search(name)):
        return "log"
    dim = white < _HDR_WHITE and min(shadow, *steps) > 0  # A false-colour view does not rise.
    if not shown and (dim or glare > 1.1 or _SAYS_LOG.search(name)):
        return "log"
    return "hdr" if dim else "sdr"


def kind_of(config: ocio.Config, space: ocio.ColorSpace) -> SignalKind:
    if space.isData():
        return "data"
    encoding, on_display = space.getEncoding(), is_display_referred(space)
    shown = on_display or any(
        space.getName() in lookup.display_spaces(config, display)
        for display in lookup.all_displays(config)
    )
    try:
        if is_linear(config, space):
            return "linear"
        if encoding == "log" or (encoding.endswith("video") and not shown):
            return "log"
        if encoding.endswith("video"):
            return "sdr" if encoding == "sdr-video" else "hdr"
        if HDR_NAME_PATTERN.search(space.getName()):
            return "hdr"
        return _display_kind(config, space) if on_display else _scene_kind(config, space, shown)
    except transforms.OCIO_ERRORS:  # It has no inverse, or lacks a file, as its user will be told.
        return "sdr" if shown else "log"


def view_kind(config: ocio.Config, display: str, view: str) -> SignalKind:
    space = lookup.view_space(config, display, view)
    return "sdr" if space is None else kind_of(config, space)


def find_view(config: ocio.Config, display: str | None, view: str | None) -> tuple[str, str]:
    """A display and view. Rec.1886, and the first view that shows a picture, are the defaults."""
    displays = sorted(lookup.all_displays(config), key=lambda name: name != names.REC1886_DISPLAY)
    if display is not None:
        displays = [lookup.find_display(config, display)]
    pairs = [(each, name) for each in displays for name in lookup.all_views(config, each)]
    if not pairs:
        raise NLogError("the config has no views; name a colour space with --to")
    if view is None:
        return next((pair for pair in pairs if view_kind(config, *pair) in DISPLAY_KINDS), pairs[0])
    what = "view" if display is None else f'view of "{displays[0]}" named'
    view = lookup.match_name(view, (name for _, name in pairs), what)
    return next(pair for pair in pairs if pair[1] == view)
