"""The model of everything that lies between a chart's wanted colours and its filmed colours.

    wanted = (matrix x filmed - flare) / light

The matrix undoes the camera's error, and is the only part that goes into the LUT. The light and
the flare belong to this one shot of the chart. They vary across it, and are fitted only so that
they do not leak into the matrix. The light is 1 at the chart's centre. `predict` also applies two
smaller terms: metamerism, and the contrast of a reference that is a finished picture.

A sensor also sees some pigments differently from the eye, in ways that no matrix can undo. This
metamerism has its own part of the model, so that it is not mistaken for coloured light.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..science import colorimetry, curve, tone, white_balance
from ..science.curve import Floats

# The named parts of the parameter vector. Gains and light are natural logarithms.
GAINS = slice(0, 3)  # One for each channel: exposure and white balance.
MIX = slice(3, 9)  # The matrix's six entries off the diagonal.
BRIGHTNESS = slice(9, 18)  # The light's brightness, as a cubic across the chart.
TINT = slice(18, 28)  # The light's colour, as two quadratics across the chart.
FLARE = slice(28, 43)  # Added light as a share of white, as a quartic across the chart.
FLARE_TINT = slice(43, 45)  # The colour of the added light.
GREY_ROW = slice(45, 48)  # The brightness and colour of a shadow on the grey row alone.
CONTRAST = slice(48, 49)  # How much steeper a finished reference's tone curve is than the view's.
METAMERISM = slice(49, 70)  # How much of each pattern in the pigments' spectra each channel sees.
PARAMETER_COUNT = 70
PIGMENT_PATTERNS = 7

# The powers of x and y in each term of a polynomial across the chart, lowest degree first.
_POWERS = np.array([(degree - y, y) for degree in range(5) for y in range(degree + 1)])
_DEGREES = _POWERS.sum(axis=1)
_BRIGHTNESS_TERMS = slice(1, 10)
_TINT_TERMS = slice(1, 6)
# Light changes smoothly, so each degree of a polynomial is expected to be smaller than the last.
_SIZE_BY_DEGREE = np.array([1.0, 1.0, 0.6, 0.4, 0.4])

_GAIN_SPREAD = 3.0  # So wide that only the chart decides the gains.
_FLARE_TINT_SPREAD = 0.15
_SHADOW_TINT_SHARE = 0.3  # A shadow changes the light's colour less than its brightness.
_OFF_DIAGONAL = ~np.eye(3, dtype=bool)
_TINY = 1e-9


class Variation(NamedTuple):
    """How something varies across the chart: a polynomial's degree and its typical coefficient."""

    degree: int
    size: float

    def spreads(self) -> Floats:
        """Return the standard deviation that is expected of each of the 15 terms."""
        return np.where(self.degree >= _DEGREES, self.size * _SIZE_BY_DEGREE[_DEGREES], 0.0)


NONE = Variation(0, 0.0)


@dataclass(frozen=True)
class Model:
    """Which parts of the model are in use, and how large each is expected to be. Zero is off.

    Each size is a prior standard deviation for the parameters in the slice of the same name, such
    as `MIX` for `mix`. The three gains are always fitted.
    """

    mix: float = 0.0
    brightness: Variation = NONE
    tint: Variation = NONE
    flare: Variation = NONE
    grey_row: float = 0.0
    contrast: float = 0.0
    metamerism: float = 0.0
    in_cones: bool = False  # Whether the gains act on CAT02's cones or on N-Gamut's channels.

    def spreads(self) -> Floats:
        """Return each parameter's prior standard deviation, which is 0 where it is not fitted."""
        spreads = np.zeros(PARAMETER_COUNT)
        spreads[GAINS] = _GAIN_SPREAD
        spreads[MIX] = self.mix
        spreads[BRIGHTNESS] = self.brightness.spreads()[_BRIGHTNESS_TERMS]
        spreads[TINT] = np.repeat(self.tint.spreads()[_TINT_TERMS], 2)
        spreads[FLARE] = self.flare.spreads()
        if self.flare.size:
            spreads[FLARE_TINT] = _FLARE_TINT_SPREAD
        spreads[GREY_ROW] = self.grey_row * np.array([1, _SHADOW_TINT_SHARE, _SHADOW_TINT_SHARE])
        spreads[CONTRAST] = self.contrast
        spreads[METAMERISM] = self.metamerism
        return spreads


def _tint_directions() -> Floats:
    """Return red-blue and green-magenta as steps in log RGB that keep luminance, shape (2, 3)."""
    directions = np.array([[1, 0, -1], [-1, 2, -1]]) / np.sqrt([[2], [6]])
    return directions - (directions @ tone.luminance_weights())[:, None]


@dataclass(frozen=True)
class Layout:
    """What is known about a chart's patches apart from their colours.

    Attributes:
        positions: Each patch's offset from the chart's centre, from -1 to 1, shape (patches, 2).
        grey_row: Which patches make up the grey row. On an unknown chart, none do.
        pigment_patterns: Each patch's weight on the spectral components that the eye cannot see
            but a sensor may, shape (patches, PIGMENT_PATTERNS).
            On an unknown chart, they are zero.
    """

    positions: Floats
    grey_row: np.ndarray
    pigment_patterns: Floats

    @property
    def is_colorchecker(self) -> bool:
        """Whether the chart is known to be a ColorChecker."""
        return bool(self.grey_row.any())


class ChartEquation:
    """Evaluates the model on one chart, for any number of parameter vectors at once.

    Every method takes `parameters` of shape (..., PARAMETER_COUNT). Colours are linear N-Gamut.

    Logarithms are natural logarithms, not stops.
    """

    def __init__(self, layout: Layout, white: Floats, gains: Floats, basis: Floats) -> None:
        """Set up the model for one chart.

        `white` is the colour of untinted flare. `basis` maps linear N-Gamut to the channels that
        the gains act on. `gains` are the starting gains, which exp(GAINS) multiplies.
        """
        self._terms = np.prod(layout.positions[:, None] ** _POWERS, axis=-1)
        self._grey_row = layout.grey_row.astype(float)[:, None]
        self._pigment_patterns = layout.pigment_patterns
        self._white = white
        self._gains = gains
        self._basis = basis
        self._from_basis = np.linalg.inv(basis)
        self._tints = _tint_directions()

    def matrix(self, parameters: Floats) -> Floats:
        """Return the correction, shape (..., 3, 3)."""
        gains = self._gains * np.exp(parameters[..., GAINS])
        mix = np.zeros((*parameters.shape[:-1], 3, 3))
        mix[..., _OFF_DIAGONAL] = parameters[..., MIX]
        # Each row sums to 1, so that the mix leaves the white balance to the gains.
        mix += np.eye(3) * (1 - mix.sum(axis=-1, keepdims=True))
        return mix @ self._from_basis @ (gains[..., None] * self._basis)

    def log_brightness(self, parameters: Floats) -> Floats:
        """Return the logarithm of the light's brightness on each patch, shape (..., patches)."""
        return parameters[..., BRIGHTNESS] @ self._terms[:, _BRIGHTNESS_TERMS].T

    def log_tint(self, parameters: Floats) -> Floats:
        """Return the logarithm of the light's colour on each patch, shape (..., patches, 3)."""
        coefficients = parameters[..., TINT].reshape(*parameters.shape[:-1], -1, 2)
        return self._terms[:, _TINT_TERMS] @ coefficients @ self._tints

    def log_shadow(self, parameters: Floats) -> Floats:
        """Return the logarithm of the light on the grey row relative to the rest, (..., 3)."""
        shadow = parameters[..., GREY_ROW]
        return shadow[..., :1] + shadow[..., 1:] @ self._tints

    def flare(self, parameters: Floats) -> Floats:
        """Return the light that is added to each patch as a share of white, (..., patches)."""
        return parameters[..., FLARE] @ self._terms.T

    def contrast(self, parameters: Floats) -> Floats:
        """Return the factor on each channel's stops from 18% grey, shape (..., 1)."""
        return np.exp(parameters[..., CONTRAST])

    def predict(self, parameters: Floats, filmed: Floats) -> Floats:
        """Return the filmed colours corrected and as if evenly lit, shape (..., patches, 3).

        Flare and metamerism are also subtracted, and the fitted contrast is applied.
        """
        corrected = filmed @ self.matrix(parameters).swapaxes(-1, -2)
        flare_colour = self._white * np.exp(parameters[..., FLARE_TINT] @ self._tints)
        flare = self.flare(parameters)[..., None] * flare_colour[..., None, :]
        log_light = self.log_brightness(parameters)[..., None] + self.log_tint(parameters)
        log_light += self._grey_row * self.log_shadow(parameters)[..., None, :]
        evenly_lit = (corrected - flare) * np.exp(-log_light)
        metamerism = parameters[..., METAMERISM].reshape(*parameters.shape[:-1], -1, 3)
        evenly_lit -= self._pigment_patterns @ metamerism
        if not parameters[..., CONTRAST].any():
            return evenly_lit
        extra_contrast = self.contrast(parameters)[..., None] - 1
        return evenly_lit * np.maximum(np.abs(evenly_lit) / curve.GREY, _TINY) ** extra_contrast


def gain_basis(model: Model) -> Floats:
    """Return the matrix from linear N-Gamut to the channels on which the model's gains act."""
    if model.in_cones:
        return white_balance.cone_matrix("cat02") @ colorimetry.to_xyz(colorimetry.N_GAMUT)
    return np.eye(3)
