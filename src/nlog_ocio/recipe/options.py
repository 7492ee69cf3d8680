"""What a user asks for: the options that `bake`, `convert` and `preview` share."""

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


class _Unstated(str):
    """The default source, which is equal to its name, but gives way to what footage says it is."""


@dataclass(frozen=True)
class Look:
    """One of several looks, with its own `--look-space`, `--look-id` and `--display-look`."""

    name: StrPath
    space: str | None = None
    id: str | None = None
    display: bool = False


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The options of `nlog-ocio bake`. As it stands, N-Log to the Rec.709 view."""

    source: str = _Unstated(names.NLOG)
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
    correction: tuple[tuple[float, ...], ...] | None = None  # A matrix in linear N-Gamut.
    exposure: float = 0.0
    white_balance: str | float | None = None
    camera_white_balance: str | float | None = None
    tint: float = 0.0
    cat: str = "cat02"
    contrast: float = 1.0
    saturation: float = 1.0
    look: StrPath | Look | Sequence[StrPath | Look] | None = None
    look_space: str | None = None  # These three belong to the last look.
    look_id: str | None = None
    display_look: bool = False
    false_colour: bool = False
    clip_code: int | None = None
    clip_stops: float | None = None

    @property
    def looks(self) -> tuple[Look, ...]:
        """In the order in which they act."""
        given = [self.look] if isinstance(self.look, str | os.PathLike | Look) else self.look or ()
        looks = [each if isinstance(each, Look) else Look(each) for each in given]
        if not looks:
            return ()
        last = looks.pop()
        space, look_id = self.look_space or last.space, self.look_id or last.id
        return (
            *looks,
            replace(last, space=space, id=look_id, display=self.display_look or last.display),
        )

    @property
    def ends_on_look(self) -> bool:
        """Whether a look renders the picture, in place of a view."""
        return any(look.display for look in self.looks)

    @property
    def names_output(self) -> bool:
        return bool(
            self.target or self.display or self.view or self.false_colour or self.ends_on_look
        )

    @property
    def states_source(self) -> bool:
        return not isinstance(self.source, _Unstated)

    @property
    def changes_light(self) -> bool:
        return self.needs_gamut or self.exposure != 0

    @property
    def balances(self) -> bool:
        return self.white_balance is not None or self.tint != 0

    @property
    def needs_gamut(self) -> bool:
        """Whether the light is changed in a way that depends on the primaries."""
        return bool(self.correction) or self.balances or self.contrast != 1 or self.saturation != 1

    @property
    def shows_false_colour(self) -> bool:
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

    def __post_init__(self) -> None:
        faults = {
            "give either --to, or --display and --view": self.target
            and (self.display or self.view),
            "levels are full or legal": not {self.in_levels, self.out_levels} <= {"full", "legal"},
            f"--exposure {self.exposure:g}: outside -{MAX_STOPS}..{MAX_STOPS} stops": (
                not abs(self.exposure) <= MAX_STOPS
            ),
            "--look-space, --look-id and --display-look need --look": (
                not self.looks and (self.look_space or self.look_id or self.display_look)
            ),
            "a correction is three rows of three numbers": self.correction is not None
            and [len(row) for row in self.correction] != [3, 3, 3],
            "--via needs --config": self.via is not None and self.config is None,
            "a --display-look ends on its display; leave out --to, --view and --false-colour": (
                self.ends_on_look and (self.target or self.view or self.false_colour)
            ),
            "--false-colour is a view; leave out --to and --view": (
                self.false_colour and (self.target or self.view)
            ),
            "--clip-stops marks the source's own channels; leave out --clip-code and --look": (
                self.clip_stops is not None
                and (self.clip_code or (self.looks and self.shows_false_colour))
            ),
            f"--clip-code {self.clip_code}: outside {curve.BREAK_CODE}..{curve.CODE_MAX}": (
                self.clip_code is not None
                and not curve.BREAK_CODE <= self.clip_code <= curve.CODE_MAX
            ),
            "--camera-white-balance needs --white-balance or --tint": (
                self.camera_white_balance is not None and not self.balances
            ),
        }
        for message, wrong in faults.items():
            if wrong:
                raise NLogError(message)
        for flag, value, (low, high) in (
            ("--contrast", self.contrast, tone.CONTRAST_RANGE),
            ("--saturation", self.saturation, tone.SATURATION_RANGE),
            ("--clip-stops", self.clip_stops, CLIP_STOPS_RANGE),
        ):
            if value is not None and not low <= value <= high:
                raise NLogError(f"{flag} {value:g}: outside {low:g}..{high:g}")
