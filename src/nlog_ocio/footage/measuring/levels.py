"""Judge whether log footage is full range or a legal-range copy.

Pixels can prove that footage is full range, but they can only suggest legal range. A legal-range
copy of N-Log has its black at code value 173, and so does full-range footage with 1% of flare.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ...science import curve
from ...science.curve import CODE_MAX, LEGAL_BLACK, LEGAL_WHITE, Floats

# How many code values of noise and compression error are left in a block's mean.
NOISE_MARGIN_CODES = 10
# The percentage of the picture that is ignored at each end of the scale, such as hot pixels.
OUTLIER_PERCENT = 0.1
# Where shadows reach black, more than this share of the picture lies on it.
MIN_BLACK_SHARE = 0.02

# A code value this close to another is taken to be the same.
_MATCH_CODES = 6
# A test chart has a little below black on purpose, but never more than this share.
_MAX_SHARE_BELOW_BLACK = 0.03


class NikonLog(NamedTuple):
    """The code values that matter for measuring one of Nikon's two log curves."""

    name: str
    black: float
    min_clip_code: int  # Clipping is looked for from here up.

    @property
    def legal_black(self) -> float:
        """The code value of black in a legal-range copy."""
        return float(curve.squeeze(self.black / CODE_MAX)) * CODE_MAX


# The lowest clipping points that Nikon publishes are code values 802 and 582.
NLOG = NikonLog("N-Log", black=float(curve.encode(0.0)) * CODE_MAX, min_clip_code=760)
LOG3G10 = NikonLog("Log3G10", black=0.091551 * CODE_MAX, min_clip_code=550)


@dataclass(frozen=True)
class Levels:
    """Which range footage appears to be in.

    Attributes:
        verdict: The range, or "unknown" where the evidence does not show it.
        reason: The evidence, as a clause for a report.
        darkest_code: The stored code value of the darkest part of the picture.
        below_black: Whether the shadows are too dark for a camera's log footage in any range.
        suggests_legal: Whether to suggest legal range, although the verdict is not "legal".
    """

    verdict: Literal["full", "legal", "unknown"]
    reason: str
    darkest_code: float
    below_black: bool = False
    suggests_legal: bool = False


def stored_luma(luma: Floats, read_as: str) -> Floats:
    """Undo the stretch of luma that was read as legal range. Both are in code values.

    If `read_as` is "full", the luma is returned unchanged.
    """
    if read_as == "legal":
        return curve.squeeze(luma / CODE_MAX) * CODE_MAX
    return luma


def darkest_and_brightest(luma: Floats) -> tuple[float, float]:
    """Return the 0.1st and 99.9th percentiles of these values, which leaves out the outliers."""
    darkest, brightest = np.percentile(luma, [OUTLIER_PERCENT, 100 - OUTLIER_PERCENT])
    return float(darkest), float(brightest)


def _matches(code: float, expected: float) -> bool:
    return abs(code - expected) <= _MATCH_CODES


def _is_far_below_black(luma: Floats, log: NikonLog) -> bool:
    """Return whether more lies below black than noise or a test chart would explain."""
    share_below = np.mean(luma < log.black - 2 * NOISE_MARGIN_CODES)
    if share_below > _MAX_SHARE_BELOW_BLACK:
        return True
    # A test chart has patches of black itself as well as those below it.
    share_at_black = np.mean(np.abs(luma - log.black) < 2)
    return bool(share_below > OUTLIER_PERCENT / 100 and share_at_black < share_below / 3)


def _gathers_at_legal_black(luma: Floats, darkest: float, log: NikonLog) -> bool:
    """Return whether the shadows pile up at a legal-range copy's black.

    Shadows pile up on black, but they thin out towards the darkest part of a bright picture.
    """
    share_at_black = np.mean(luma < log.legal_black + _MATCH_CODES)
    return _matches(darkest, log.legal_black) and bool(share_at_black > MIN_BLACK_SHARE)


def rests_on_black(luma: Floats, log: NikonLog) -> bool:
    """Return whether the shadows pile up at the log curve's black, and go no lower."""
    darkest, _ = darkest_and_brightest(luma)
    share_at_black = np.mean(luma < log.black + 2 * NOISE_MARGIN_CODES)
    return abs(darkest - log.black) <= NOISE_MARGIN_CODES and bool(share_at_black > MIN_BLACK_SHARE)


def _weigh_legal_shadows(darkest: float, stated_range: str | None) -> Levels:
    """Judge footage whose shadows pile up at a legal-range copy's black.

    The verdict is `stated_range`. If that is None, it is "unknown" and legal range is suggested.
    """
    evidence = f"its shadows gather at code value {darkest:.0f}"
    if stated_range == "legal":
        return Levels("legal", f"{evidence}, which is black in a legal-range copy", darkest)
    if stated_range == "full":
        reason = (
            f"its tag or --range says so; {evidence}, which fits a dim shot, flare, "
            "or a legal-range copy with the wrong tag"
        )
        return Levels("full", reason, darkest)
    reason = f"{evidence}, which fits a legal-range copy, but also a dim shot or flare"
    return Levels("unknown", reason, darkest, suggests_legal=True)


def _weigh_legal_limits(darkest: float, stated_range: str | None) -> Levels:
    """Judge footage that fills legal range exactly. This is worth a warning whatever the tag.

    The verdict is `stated_range`, or "unknown" if that is None.
    """
    evidence = "its code values run from exactly 64 to 940"
    if stated_range == "legal":
        return Levels("legal", evidence, darkest)
    unconfirmed = Levels("unknown", evidence, darkest, suggests_legal=True)
    if stated_range == "full":
        reason = f"its tag or --range says full range, but {evidence}"
        return replace(unconfirmed, verdict="full", reason=reason)
    return unconfirmed


def judge_levels(luma: Floats, log: NikonLog = NLOG, stated_range: str | None = None) -> Levels:
    """Judge the range of log footage from (blocks,) block luma, in stored code values.

    `stated_range` is what the user or a reliable tag says. The verdict is "legal" only if that and
    the pixels agree.

    It is "full", whatever is stated, if the pixels go beyond what a legal-range copy can hold. But
    shadows far below the log curve's black give "unknown", with `below_black` set.
    """
    darkest, brightest = darkest_and_brightest(luma)
    if _matches(darkest, LEGAL_BLACK) and _matches(brightest, LEGAL_WHITE):
        return _weigh_legal_limits(darkest, stated_range)
    shadows = f"its shadows reach code value {darkest:.0f}"
    if _is_far_below_black(luma, log):
        reason = f"{shadows}, far below {log.name}'s black at {log.black:.0f}"
        return Levels("unknown", reason, darkest, below_black=True)
    if darkest < log.legal_black - NOISE_MARGIN_CODES:
        reason = f"{shadows}, and a legal-range copy stops at {log.legal_black:.0f}"
        return Levels("full", reason, darkest)
    if brightest > LEGAL_WHITE + NOISE_MARGIN_CODES:
        reason = (
            f"its highlights reach code value {brightest:.0f}, and a legal-range copy stops at 940"
        )
        return Levels("full", reason, darkest)
    if _gathers_at_legal_black(luma, darkest, log):
        return _weigh_legal_shadows(darkest, stated_range)
    reason = f"its darkest part is at code value {darkest:.0f}, which fits both ranges"
    return Levels("unknown", reason, darkest)
