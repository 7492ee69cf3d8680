"""What pictures show of their levels, their clipping and their exposure."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ... import transforms
from ...config import names
from ...config.false_colour import NOISE_FLOOR_STOPS
from ...science import curve, tone, ycbcr
from ...science.curve import CODE_MAX, LEGAL_BLACK, LEGAL_WHITE, Floats
from ..picture import Picture, PixelEncoding
from .detection import DetectedSpace

NOISE_MARGIN_CODES = 10  # Codes: what is left of noise and compression in a block's mean.
OUTLIER_PERCENT = 0.1  # Percent of the picture that may stray, such as hot pixels.
MIN_BLACK_SHARE = 0.02  # The share of a picture that lies on black, where its shadows reach it.
_LEAST_PLATEAU = 2e-4  # Of the picture.
_SAMPLE_PIXELS = 300_000


class Log(NamedTuple):
    """One of Nikon's two curves, in codes."""

    name: str
    black: float
    lowest_ceiling: int

    @property
    def squeezed_black(self) -> float:
        return float(curve.squeeze(self.black / CODE_MAX)) * CODE_MAX


# The lowest ceilings that Nikon publishes are 802 and 582.
NLOG = Log("N-Log", float(curve.encode(0.0)) * CODE_MAX, 760)
LOG3G10 = Log("Log3G10", 0.091551 * CODE_MAX, 550)


def log_of(space: DetectedSpace) -> Log | None:
    return NLOG if space.is_nlog else LOG3G10 if space.name == names.LOG3G10 else None


@dataclass(frozen=True)
class Sample:
    """Some of a frame, in codes."""

    pixels: Floats  # (count, 3)
    blocks: Floats  # Luma, averaged over blocks so that noise does not pass for shadow.

    def as_legal(self, coding: PixelEncoding) -> "Sample":
        """As if it had been read at legal range, and not at full as `coding` says."""
        (full, offset), (legal, other) = (
            coding._replace(legal=on).decoding() for on in (False, True)
        )
        stored = (self.pixels / CODE_MAX - offset) @ np.linalg.inv(full).T
        return Sample(
            (stored @ legal.T + other) * CODE_MAX, curve.stretch(self.blocks / CODE_MAX) * CODE_MAX
        )


@dataclass(frozen=True)
class Levels:
    verdict: Literal["full", "legal", "unknown"]
    reason: str
    floor: float  # The code of the darkest part.
    below_black: bool = False  # Then it is not the log as a camera wrote it, at any levels.


def sample_of(picture: Picture, count: int = _SAMPLE_PIXELS) -> Sample:
    width, height = picture.size
    pixels = picture.subsample(max(1, round((height * width / count) ** 0.5)))
    shorter = min(width, height)
    blocks = picture.block_means(8 if shorter >= 256 else 4) if shorter >= 4 else pixels
    luma = blocks @ ycbcr.luma_weights("bt709")
    return Sample(np.nan_to_num(pixels * CODE_MAX), np.nan_to_num(luma * CODE_MAX))


def levels_of(samples: Sequence[Sample], legal: bool = False, log: Log = NLOG) -> Levels:
    """From the stored codes. `legal` says that the samples were read as legal range."""
    blocks = np.concatenate([sample.blocks for sample in samples])
    if legal:
        blocks = curve.squeeze(blocks / CODE_MAX) * CODE_MAX
    floor, top = np.percentile(blocks, [OUTLIER_PERCENT, 100 - OUTLIER_PERCENT]).tolist()

    black, squeezed = log.black, log.squeezed_black

    def near(code: float, wanted: float) -> bool:
        return abs(code - wanted) <= NOISE_MARGIN_CODES * 0.6

    if near(floor, LEGAL_BLACK) and near(top, LEGAL_WHITE):
        return Levels("legal", "the codes run from exactly 64 to 940", floor)
    # A test chart has a little below black on purpose, and black itself as well.
    below, at_black = (
        np.mean(blocks < black - 2 * NOISE_MARGIN_CODES),
        np.mean(np.abs(blocks - black) < 2),
    )
    if below > 0.03 or (below > OUTLIER_PERCENT / 100 and at_black < below / 3):
        reason = f"shadows reach code {floor:.0f}, far below {log.name}'s black at {black:.0f}"
        return Levels("unknown", reason, floor, below_black=True)
    if floor < squeezed - NOISE_MARGIN_CODES:
        reason = f"shadows reach code {floor:.0f}, below a legal copy's black at {squeezed:.0f}"
        return Levels("full", reason, floor)
    if top > LEGAL_WHITE + NOISE_MARGIN_CODES:
        return Levels("full", f"highlights reach code {top:.0f}, above a legal copy's 940", floor)
    # Shadows bunch up on black, but thin out towards a bright picture's darkest code.
    if near(floor, squeezed) and np.mean(blocks < squeezed + 6) > MIN_BLACK_SHARE:
        reason = f"shadows bunch up at code {floor:.0f}, which is a legal copy's black"
        return Levels("legal", reason, floor)
    reason = f"nothing is darker than code {floor:.0f}, and a bright picture cannot show its levels"
    return Levels("unknown", reason, floor)


def _plateau(values: Floats, lowest: int, white: np.ndarray | None = None) -> int | None:
    """Where the values pile up at their top. It is either one code wide, or lies in `white`."""
    counts, whites = (
        np.bincount(np.rint(each).clip(0, CODE_MAX).astype(int), minlength=CODE_MAX + 1)
        for each in (values, values[:0] if white is None else values[white])
    )
    codes = np.arange(lowest, CODE_MAX + 1)

    def between(low: int, high: int, among: np.ndarray = counts) -> np.ndarray:
        totals = np.cumsum([0, *among])
        return (
            totals[np.minimum(codes + high, CODE_MAX) + 1]
            - totals[np.minimum(codes + low, CODE_MAX + 1)]
        )

    pile, shoulder = between(-8, 8), between(-40, -9)
    flat = between(-1, 1) >= 0.65 * pile  # Which nothing with noise in it is.
    # Compression smears a plateau. Unlike a white card, it then has brightening light beside it.
    smeared = (between(-8, 8, whites) >= 0.25 * pile) & (shoulder >= 0.15 * pile)
    is_plateau = (
        (pile >= max(_LEAST_PLATEAU * len(values), 4))
        & (between(-2, 2) / 5 >= 3 * shoulder / 32)
        & (between(12, CODE_MAX) <= 0.4 * pile)
        & (flat | smeared)
    )
    if not is_plateau.any():
        return None
    near = int(codes[np.argmax(between(-2, 2) * is_plateau)])
    peak = near - 2 + int(np.argmax(counts[near - 2 : near + 3]))
    return next(code for code in range(peak - 2, peak + 1) if counts[code] >= counts[peak] / 4)


def clip_code(samples: Sequence[Sample], log: Log = NLOG) -> int | None:
    """Where one channel, or all three, stop rising, if they do."""
    pixels = np.concatenate([sample.pixels for sample in samples])
    tops, luma = transforms.max_channel(pixels), pixels @ ycbcr.luma_weights("bt709")
    # Three clipped channels stop at one code, which a white surface's seldom do.
    white = tops + transforms.max_channel(-pixels) < 12
    return _plateau(tops, log.lowest_ceiling) or _plateau(luma, log.lowest_ceiling, white)


def shares(
    samples: Sequence[Sample], ceiling: int | None, to_scene: transforms.ColourFunction
) -> tuple[float, float, float]:
    """The share clipped, the share in the noise, and the median in stops."""
    pixels = np.concatenate([sample.pixels for sample in samples])
    clipped = np.mean(transforms.max_channel(pixels) > ceiling - 2.5) if ceiling else 0.0
    stops = curve.stops(to_scene(pixels / CODE_MAX) @ tone.luminance_weights())
    return float(clipped), float(np.mean(stops < NOISE_FLOOR_STOPS)), float(np.median(stops))
