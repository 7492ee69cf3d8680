"""The recipe: the colour options that `bake`, `convert`, `preview` and `match` share."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..config import names
from ..errors import NLogError
from ..files import StrPath
from ..science import curve, tone
from ..science.curve import Floats
from ..science.white_balance import correction as white_balance_matrix

Levels = Literal["full", "legal"]
MAX_STOPS = 20
CLIP_STOPS_RANGE = (1, MAX_STOPS)
# A white whose channels differ by less than this share still looks neutral.
_NEUTRAL_TOLERANCE = 0.005


class _DefaultSource(str):
    """The name of the default source, marked so that a detected colour space may replace it."""


@dataclass(frozen=True)
class Look:
    """One look of a `Recipe`, for recipes in which each look needs its own options.

    Attributes:
        name: A LUT or ASC CDL file, or the name of a look in the config.
        space: The colour space that the look expects. The default is the recipe's source.
        id: Which correction of a .ccc or .cdl file to use, by its id or its number from 0.
        display: True if the look gives a finished picture, so that no view is added after it.
    """

    name: StrPath
    space: str | None = None
    id: str | None = None
    display: bool = False


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How to convert colour. With no arguments, from N-Log to the ACES 2.0 view for Rec.709.

    The steps run in this order: input levels, chart correction, white balance, exposure,
    contrast, saturation, view, output levels. A look comes before the view, or after it if the
    look expects a display's colour space.

    Attributes:
        source: The input's colour space. By default it is detected in footage, and is N-Log
            for a LUT.
        target: The output's colour space. Give either this, or `display` and `view`.
        display: The output's display. The default is Rec.1886 Rec.709.
        view: The output's view, such as "Video". The default is the display's default view.
        config: An .ocio or .ocioz file, or an ocio:// name. The default is our own config.
        via: "SPACE=KNOWN", for a `config` with no aces_interchange role. It says that the
            config's SPACE equals ACES2065-1, ACEScg, Linear Rec.709 or Linear Rec.2020.
        size: The points a side of a 3D LUT (default 33, at most 129), or the entries of a 1D LUT
            (default one for each quarter of a code value, at most 65536).
        always_3d: Write a 3D LUT even where a 1D LUT would do.
        fit: Fit a 3D LUT for a display so that its error is least. False samples the nodes.
        in_levels: "full", or "legal" if the input's 0..1 stands for code values 64..940.
        out_levels: "full", or "legal" to place the output's 0..1 on code values 64..940.
        correction: A 3x3 matrix in linear N-Gamut, as three rows, such as `match` finds.
        exposure: The change of exposure in stops, from -20 to 20.
        white_balance: The scene's light: kelvin from 2000 to 25000, "tungsten", "daylight",
            "cloudy", "shade", or a CIE illuminant such as "D50".
        camera_white_balance: The camera's setting, in the same form. The default is D65.
        tint: Thousandths of Duv, from -30 to 30. A positive value removes green.
        cat: The white balance method: "cat02", "bradford" or "tub-sg68".
        contrast: Multiplies each channel's stops from 18% grey. From 0.2 to 4.
        saturation: From 0 (no colour) to 4. 1 changes nothing.
        look: A LUT or ASC CDL file, a look's name in the config, a `Look`, or a sequence of these.
        look_space: The colour space that the last look expects.
        look_id: Which correction to use, if the last look is a .ccc or .cdl file.
        display_look: True if the last look gives a finished picture, so that no view is added.
        false_colour: Show bands of exposure in place of a view.
        clip_code: The N-Log code value at which the camera clips, from 452 to 1023. False colour
            turns red there (default 1000). Without false colour, clipped whites stay neutral
            under a white balance or a correction.
        clip_stops: The same level in stops above 18% grey, from 1 to 20, for any source.

    Raises:
        NLogError: If a value is out of range or two options contradict each other. Names, files,
            the size and the white balance are checked later, when the recipe is used.
    """

    source: str = _DefaultSource(names.NLOG)
    target: str | None = None
    display: str | None = None
    view: str | None = None
    config: StrPath | None = None
    via: str | None = None
    size: int | None = None
    always_3d: bool = False
    fit: bool = True
    in_levels: Levels = "full"
    out_levels: Levels = "full"
    correction: tuple[tuple[float, ...], ...] | None = None
    exposure: float = 0.0
    white_balance: str | float | None = None
    camera_white_balance: str | float | None = None
    tint: float = 0.0
    cat: str = "cat02"
    contrast: float = 1.0
    saturation: float = 1.0
    look: StrPath | Look | Sequence[StrPath | Look] | None = None
    look_space: str | None = None
    look_id: str | None = None
    display_look: bool = False
    false_colour: bool = False
    clip_code: int | None = None
    clip_stops: float | None = None

    def __post_init__(self) -> None:
        _check_input_and_output(self)
        _check_light(self)
        _check_looks(self)
        _check_clip_level(self)

    @property
    def looks(self) -> tuple[Look, ...]:
        """All looks, in the order in which they are applied.

        The recipe's `look_space`, `look_id` and `display_look`, where given, override the last
        look's own.
        """
        if isinstance(self.look, str | os.PathLike | Look):
            entries = [self.look]
        else:
            entries = list(self.look or ())
        if not entries:
            return ()
        *earlier, last = [entry if isinstance(entry, Look) else Look(entry) for entry in entries]
        last = replace(
            last,
            space=self.look_space or last.space,
            id=self.look_id or last.id,
            display=self.display_look or last.display,
        )
        return (*earlier, last)

    @property
    def ends_on_look(self) -> bool:
        """Whether a look gives the finished picture, in place of a view."""
        return any(look.display for look in self.looks)

    @property
    def names_output(self) -> bool:
        """Whether the recipe chooses an output, and does not leave it to the command's default."""
        return bool(
            self.target or self.display or self.view or self.false_colour or self.ends_on_look
        )

    @property
    def states_source(self) -> bool:
        """Whether `source` was given, and so overrides the colour space detected in footage."""
        return not isinstance(self.source, _DefaultSource)

    @property
    def changes_light(self) -> bool:
        """Whether there is a correction, white balance, exposure, contrast or saturation."""
        return self.needs_gamut or self.exposure != 0

    @property
    def balances(self) -> bool:
        """Whether a white balance or a tint was given."""
        return self.white_balance is not None or self.tint != 0

    @property
    def needs_gamut(self) -> bool:
        """Whether the light is changed in a way that has to be computed in linear N-Gamut."""
        return bool(self.correction) or self.balances or self.contrast != 1 or self.saturation != 1

    @property
    def shows_false_colour(self) -> bool:
        """Whether the output is false colour, chosen by `false_colour` or by the view's name."""
        return self.false_colour or (self.view or "").lower() == names.FALSE_COLOUR_VIEW.lower()

    def balance_matrix(self) -> Floats:
        """Return the chart correction and then the white balance, as 3x3 in linear N-Gamut."""
        correction = np.array(self.correction) if self.correction else np.eye(3)
        if not self.balances:
            return correction
        white_balance = white_balance_matrix(
            self.white_balance, self.tint, self.camera_white_balance, self.cat
        )
        return white_balance @ correction

    @property
    def changes_balance(self) -> bool:
        """Whether the white balance, tint or chart correction gives a recorded white a colour."""
        white = self.balance_matrix().sum(axis=1)
        return bool(np.ptp(white) > _NEUTRAL_TOLERANCE * white.max())

    @property
    def has_clip_level(self) -> bool:
        """Whether `clip_code` or `clip_stops` says where the source clips."""
        return self.clip_code is not None or self.clip_stops is not None

    @property
    def protects_clipped_whites(self) -> bool:
        """Whether highlights are limited so that clipped whites stay neutral."""
        return self.has_clip_level and not self.shows_false_colour and self.changes_balance

    @property
    def tints_clipped_whites(self) -> bool:
        """Whether clipped whites, if the footage has any, would come out coloured."""
        return not self.has_clip_level and not self.shows_false_colour and self.changes_balance


def _check_range(option: str, value: float, low: float, high: float) -> None:
    """Refuse a value outside `low` to `high`, or one that is not a number."""
    if not low <= value <= high:
        raise NLogError(
            f"{option} {value:g} is outside the allowed range. "
            f"Give a value from {low:g} to {high:g}."
        )


def _check_input_and_output(recipe: Recipe) -> None:
    if recipe.target and (recipe.display or recipe.view):
        raise NLogError(
            "--to cannot be used with --display or --view. Give either a colour space with --to, "
            "or a display and a view."
        )
    for levels in (recipe.in_levels, recipe.out_levels):
        if levels not in ("full", "legal"):
            raise NLogError(f'"{levels}" is not a range of levels. Give "full" or "legal".')
    if recipe.via is not None and recipe.config is None:
        raise NLogError("--via describes another config. Name that config with --config.")
    if recipe.false_colour and (recipe.target or recipe.view):
        raise NLogError("--false-colour takes the place of a view. Leave out --to and --view.")


def _check_light(recipe: Recipe) -> None:
    _check_range("--exposure", recipe.exposure, -MAX_STOPS, MAX_STOPS)
    _check_range("--contrast", recipe.contrast, *tone.CONTRAST_RANGE)
    _check_range("--saturation", recipe.saturation, *tone.SATURATION_RANGE)
    if recipe.correction is not None and [len(row) for row in recipe.correction] != [3, 3, 3]:
        raise NLogError("The correction is not a 3x3 matrix. Give three rows of three numbers.")
    if recipe.camera_white_balance is not None and not recipe.balances:
        raise NLogError(
            "--camera-white-balance does nothing on its own. Also give the scene's light with "
            "--white-balance or --tint."
        )


def _check_looks(recipe: Recipe) -> None:
    if not recipe.looks and (recipe.look_space or recipe.look_id or recipe.display_look):
        raise NLogError(
            "--look-space, --look-id and --display-look describe a look. Name the look with --look."
        )
    if recipe.ends_on_look and (recipe.target or recipe.view or recipe.false_colour):
        raise NLogError(
            "With --display-look, the look gives the finished picture. "
            "Leave out --to, --view and --false-colour."
        )


def _check_clip_level(recipe: Recipe) -> None:
    if recipe.clip_code is not None:
        _check_range("--clip-code", recipe.clip_code, curve.BREAK_CODE, curve.CODE_MAX)
    if recipe.clip_stops is None:
        return
    if recipe.clip_code is not None:
        raise NLogError("--clip-code and --clip-stops both set the clip level. Give only one.")
    if recipe.looks and recipe.shows_false_colour:
        raise NLogError(
            "False colour cannot use --clip-stops after a look, because the look changes the "
            "source's channels. Leave out --look, or use --clip-code."
        )
    _check_range("--clip-stops", recipe.clip_stops, *CLIP_STOPS_RANGE)
