"""Ready-made curves. The first five follow Horshack's research (NikonPictureControlsDev).

A camera applies its base's tone curve, then the sRGB encoding, then the Picture Control's table. A
preset undoes the first two to get the sensor's linear light back, and encodes that in its own way.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..errors import NLogError
from ..science import curve
from ..science.curve import Floats
from ..science.derivation import colour_science
from .base_curve import NEUTRAL, BaseCurve
from .container import MAX_NAME, PictureControl, new_ncp
from .tone_curve import INPUTS, WHITE, ToneCurve

# The camera's meter puts grey at this share of the level at which the sensor clips.
METERED_GREY = 0.088
DEFAULT_STOPS = 5.0
# More stops than this would change nothing, and could overflow.
_MAX_STOPS = 100


def _raw_levels(base: BaseCurve) -> Floats:
    """Return the sensor's linear level, from 0 to 1, that reaches each entry of the table."""
    return np.clip(base.undo(colour_science().models.eotf_sRGB(INPUTS)), 0, 1)


def _srgb_table(linear: Floats) -> Floats:
    """Encode linear light as an sRGB table. White can give 32768, which `make_preset` clips."""
    return np.floor((WHITE + 1) * colour_science().models.eotf_inverse_sRGB(linear))


def _identity_table() -> Floats:
    return np.floor(WHITE * INPUTS + 0.5)


def _linear(base: BaseCurve, _stops: float) -> Floats:
    """Return the table that undoes the base's tone curve and keeps the sRGB encoding."""
    return _srgb_table(_raw_levels(base))


def _raw_linear(base: BaseCurve, _stops: float) -> Floats:
    """Return the table that undoes both the base's tone curve and the sRGB encoding."""
    # The tiny addition keeps white from being rounded down.
    return np.floor(WHITE * _raw_levels(base) + 1e-9)


def _isoless(base: BaseCurve, stops: float) -> Floats:
    """Return the table that brightens the raw levels by `stops`, then renders them as usual."""
    gain = 2.0 ** np.clip(stops, -_MAX_STOPS, _MAX_STOPS)
    return _srgb_table(base.apply(np.minimum(gain * _raw_levels(base), 1)))


def _invert(_base: BaseCurve, _stops: float) -> Floats:
    return _identity_table()[::-1]


def _clipping(_base: BaseCurve, _stops: float) -> Floats:
    """Return the identity table, but with its first entry white and its last entry black."""
    table = _identity_table()
    table[0] = WHITE
    table[-1] = 0
    return table


def _nlog(base: BaseCurve, _stops: float) -> Floats:
    """Return the table that gives full-range N-Log, with metered grey taken as 18% grey."""
    return np.rint(WHITE * curve.encode(_raw_levels(base) * curve.GREY / METERED_GREY))


@dataclass(frozen=True)
class Preset:
    """A ready-made curve.

    Attributes:
        name: What the camera's menu shows. It may contain the field `{stops}`.
        purpose: One line for the user.
        table: Returns the 257 entries, given the base's curve and a number of stops.
    """

    name: str
    purpose: str
    table: Callable[[BaseCurve, float], Floats]


PRESETS = {
    "linear": Preset("Linear", "Shows sRGB without the camera's tone curve.", _linear),
    "raw-linear": Preset(
        "Raw Linear",
        "Removes the tone curve and sRGB, so that the histogram shows raw levels.",
        _raw_linear,
    ),
    "isoless": Preset(
        "ISOless {stops:g}EV", "Previews a shot that is underexposed by five stops.", _isoless
    ),
    "invert": Preset("Invert", "Shows a negative, for scanning film.", _invert),
    "clipping": Preset(
        "Clipping", "Turns clipped shadows white and clipped highlights black.", _clipping
    ),
    "n-log": Preset("N-Log", "Records the N-Log curve on a camera that lacks it.", _nlog),
}


def make_preset(
    preset: str, stops: float | None = None, base: BaseCurve = NEUTRAL, name: str | None = None
) -> PictureControl:
    """Return one of the `PRESETS` as an NCP on the Neutral base. Only `isoless` takes `stops`.

    `stops` defaults to 5, and giving it to another preset raises `NLogError`. `base` is the curve
    that the table undoes, and does not change the base that the file names. `name` defaults to the
    preset's own.
    """
    if preset not in PRESETS:
        raise NLogError(f'There is no preset "{preset}". Choose from {", ".join(PRESETS)}.')
    if stops is None:
        stops = DEFAULT_STOPS
    elif preset != "isoless":
        raise NLogError("Only the isoless preset takes --stops. Leave that option out.")
    elif not np.isfinite(stops):
        raise NLogError(f"The value of --stops is {stops}. Give an ordinary number, such as 3.")
    table = np.clip(PRESETS[preset].table(base, stops), 0, WHITE)
    if name is None:
        name = PRESETS[preset].name.format(stops=stops)[:MAX_NAME]
    return new_ncp(name, "neutral", ToneCurve.from_table(table))
