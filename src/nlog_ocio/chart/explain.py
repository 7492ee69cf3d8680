"""Find the fewest known faults that turn the chart's codes into the measured values.

Every combination of faults is simulated. Each fault has a cost, which it must earn back by
shrinking the residual, so that one fault is never reported as two.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import lookup, names, signal_kinds
from ..config.assemble import make_config
from ..config.spaces import NIKON_FAMILY
from ..science import colorimetry, curve, ycbcr
from ..science.curve import Floats
from ..transforms import relative_error
from . import faults
from .faults import Finding

# A trip through 10-bit YCbCr moves a channel by up to 1.5 codes, which is about 2% in the toe.
MAX_ERROR, MAX_RMS = 0.03, 0.009
_NOISE = 3e-4  # Half floats.
_LEAST_STOPS, _LEAST_MATRIX = 0.02, 0.006
_STUDIO = "ocio://studio-config-v2.2.0_aces-v1.3_ocio-v2.4"
# As printed in the manual of "Misi N-log" 1.0.0.
_PUBLISHED_WRONG = (
    (0.62875, 0.32988, 0.04124),
    (0.06883, 0.91981, 0.01136),
    (0.01636, 0.08810, 0.89554),
)


@dataclass(frozen=True)
class Explanation:
    findings: tuple[Finding, ...] = ()
    cost: float = 0.0
    bradford: bool = False
    on_display: bool = False
    error: float = 0.0
    rms: float = 0.0

    def __add__(self, other: "Explanation") -> "Explanation":
        cost, bradford = self.cost + other.cost, self.bradford or other.bradford
        return Explanation(self.findings + other.findings, cost, bradford, other.on_display)

    def judged(self, errors: Floats) -> "Explanation":
        errors = np.fmin(errors, 1e6)  # NaN too.
        rms = math.sqrt(errors @ errors / len(errors))
        return replace(self, error=float(errors.max()), rms=rms)

    @property
    def fits(self) -> bool:
        return self.error <= MAX_ERROR and self.rms <= MAX_RMS

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.fits, math.log(self.rms + _NOISE) + self.cost


_RIGHT = Explanation()
# Faults, and how to find what each patch would then be off by.
Candidates = Iterator[tuple[Explanation, Callable[[], Floats]]]


def _fault(finding: Finding, cost: float = 1.0, on_display: bool = False) -> Explanation:
    return Explanation((finding,), cost, on_display=on_display)


def known_spaces() -> ocio.Config:
    """Our config, plus the Studio config's other scene spaces, so that more can be recognised."""
    config = make_config()
    for space in lookup.all_spaces(lookup.open_config(_STUDIO)):
        scene = space.getReferenceSpaceType() == ocio.REFERENCE_SPACE_SCENE
        if scene and not any(map(config.getColorSpace, [space.getName(), *space.getAliases()])):
            config.addColorSpace(space)
    return config


def _range_changes(
    signal: Floats, change: transforms.ColourFunction, chroma: float
) -> list[Floats]:
    """The change made in RGB, and in each kind of YCbCr, where chroma has 896 codes, not 876."""
    lumas = [(signal @ ycbcr.luma_weights(matrix))[:, None] for matrix in ycbcr.MATRICES]
    return [change(signal), *(change(luma) + (signal - luma) * chroma for luma in lumas)]


def _levels(signal: Floats) -> Iterator[tuple[Explanation, Floats]]:
    yield _RIGHT, signal
    # ProRes and SDI keep the four codes at each end for themselves. That is no fault.
    yield Explanation(cost=0.2), np.clip(signal, 4 / curve.CODE_MAX, 1019 / curve.CODE_MAX)
    for scale in (1023 / 1024, 1024 / 1023):
        yield _fault(faults.BY_1024, 1.2), signal * scale
    # ffmpeg's scaler converts ranges as for 8 bits, with white near code 1020.
    for white in (1.0, 1019.5 / curve.CODE_MAX):
        for stretched in _range_changes(signal, curve.stretch, 1023 / 896):
            yield _fault(faults.STRETCHED), stretched * white
            yield _fault(faults.STRETCHED), np.clip(stretched * white, 0, 1)
        for squeezed in _range_changes(signal / white, curve.squeeze, 896 / 1023):
            yield _fault(faults.SQUEEZED), squeezed


class Examiner:
    """Explains patch values that are supposed to be in `space`."""

    def __init__(self, config: ocio.Config, space: str, signal: Floats) -> None:
        self.config, self.space, self.signal = config, space, signal
        self.neutral = np.ptp(signal, axis=1) == 0
        self.to_aces = self._convert(space, names.ACES)
        self.from_aces = self._convert(names.ACES, space)
        self.matrices = {cat: colorimetry.to_aces(cat) for cat in colorimetry.ADAPTATIONS}
        self.right = self.matrices["cat02"]
        self.others = [
            each
            for each in config.getColorSpaces()
            if not each.isData()
            and (each.getFamily() != NIKON_FAMILY or each.getName() == names.N_GAMUT)
        ]
        # Each linear space's matrix from ACES2065-1.
        self.linear = {
            each.getName(): self._convert(names.ACES, each.getName())(np.eye(3)).T.astype(float)
            for each in self.others
            if signal_kinds.is_linear(config, each)
        }
        self.inverses = {name: np.linalg.inv(matrix) for name, matrix in self.linear.items()}

    def _convert(self, source: str, target: str) -> transforms.ColourFunction:
        return transforms.as_function(ocio.ColorSpaceTransform(source, target), self.config)

    def expected(self) -> Floats:
        """The right values, in ACES2065-1."""
        return curve.decode(self.signal) @ self.right.T

    def explain(self, measured: Floats) -> Explanation:
        best = _RIGHT.judged(np.array([np.inf]))

        def could_win(faulty: Explanation) -> bool:
            """Whether a perfect fit would earn back this cost."""
            return not best.fits or math.log(_NOISE) + faulty.cost < best.rank[1]

        with np.errstate(all="ignore"):
            searches = self._not_linear(measured), self._decoded(measured, could_win)
            for faulty, errors in itertools.chain(*searches):
                if could_win(faulty):
                    best = min(best, faulty.judged(errors()), key=lambda each: each.rank)
        return best

    def _gamuts(self) -> Iterator[tuple[Explanation, Floats]]:
        """Matrices from N-Gamut to the values as we take them, in ACES2065-1."""
        yield _RIGHT, self.right
        yield Explanation(cost=0.4, bradford=True), self.matrices["bradford"]
        as_rec709 = faults.wrong_matrix("the primaries were taken as Rec.709, not BT.2020")
        yield _fault(as_rec709), self.inverses[names.LINEAR_REC709]
        published = "the matrix is a published wrong one, close to Rec.709 to BT.2020"
        yield _fault(faults.wrong_matrix(published)), np.array(_PUBLISHED_WRONG)
        if self.space not in self.linear:
            return
        taken = self.inverses[self.space]
        for name, from_aces in self.linear.items():
            for cat, matrix in self.matrices.items():
                wrong = taken @ from_aces @ matrix
                if np.abs(wrong - self.right).max() > _LEAST_MATRIX:
                    cost = 1.0 if cat == "cat02" else 1.05
                    yield _fault(faults.really_in(name, self.space), cost), wrong

    def _free_matrix(self, linear: Floats, aces: Floats) -> Iterator[tuple[Explanation, Floats]]:
        """A matrix fitted on the patches that no clamp would touch."""
        usable = (linear.min(axis=1) > 0.005) & (linear.max(axis=1) < 0.7)
        weights = 1 / linear[usable].max(axis=1, keepdims=True)
        if usable.sum() < 6 or not np.isfinite(aces[usable]).all():
            return
        matrix = np.linalg.lstsq(linear[usable] * weights, aces[usable] * weights)[0].T
        gain = matrix.sum() / 3
        if gain <= 0 or np.abs(matrix / gain - self.right).max() < _LEAST_MATRIX:
            return
        for from_aces in self.linear.values():
            change = from_aces @ matrix @ np.linalg.inv(from_aces @ self.right) / gain
            if np.abs(change - np.diag(np.diag(change))).max() < _LEAST_MATRIX / 2:
                return  # A gain on each channel is a white balance, not a gamut.
        if abs(np.log2(gain)) > 0.1:
            matrix = matrix / gain
        what = "the matrix is not N-Log's, nor any that is known here"
        yield _fault(faults.wrong_matrix(what, matrix.round(4).tolist()), 1.8), matrix

    def _clamps(self, values: Floats, aces: Floats) -> Iterator[tuple[Explanation, Floats]]:
        """`values` as they are, and cut at the measured extremes of grey in likely spaces."""
        yield _RIGHT, values
        low, high = aces[self.neutral, 1].min(), aces[self.neutral, 1].max()
        greys = values[self.neutral, 1]
        cut_low = low > greys.min() + 5e-4
        cut_high = high < greys.max() * 0.98
        if not (cut_low or cut_high):
            return
        floor, ceiling = (low if cut_low else None), (high if cut_high else None)
        limits = (None if at is None else round(float(at), 4) + 0.0 for at in (floor, ceiling))
        fault = _fault(faults.clamped(*limits), 1.1)
        for name in {self.space, names.N_GAMUT, names.ACESCG, names.LINEAR_REC709, names.ACES}:
            if (into := self.linear.get(name)) is not None:
                yield fault, np.clip(values @ into.T, floor, ceiling) @ self.inverses[name].T

    def _decoded(self, measured: Floats, could_win: Callable[[Explanation], bool]) -> Candidates:
        """Decoded once, with any of: levels, a matrix, a gain, a clamp."""
        aces = self.to_aces(measured).astype(np.float64)
        gamuts = list(self._gamuts())
        unclamped = aces.max(axis=1) < 0.98 * aces[self.neutral].max()
        for levels, signal in _levels(self.signal):
            linear = curve.decode(signal)
            middle = self.neutral & unclamped & (linear[:, 1] > 0.02) & (linear[:, 1] < 0.7)
            for gamut, matrix in (*gamuts, *self._free_matrix(linear, aces)):
                if not could_win(levels + gamut):
                    continue
                values = linear @ matrix.T
                gains = [(_RIGHT, 1.0)]
                gain = np.median(aces[middle] / values[middle]) if middle.any() else 1.0
                if 0 < gain < np.inf and abs(stops := float(np.log2(gain))) > _LEAST_STOPS:
                    gains.append((_fault(faults.exposure(stops)), float(gain)))
                for exposure, gain in gains:
                    for clamp, predicted in self._clamps(values * gain, aces):
                        errors = partial(relative_error, aces / gain, predicted / gain)
                        yield levels + gamut + exposure + clamp, errors

    def _not_linear(self, measured: Floats) -> Candidates:
        """Faults after which the values are no longer proportional to light."""
        misreadings = {None: np.asarray} | {
            each.getName(): self._convert(each.getName(), self.space) for each in self.others
        }
        for levels, signal in _levels(self.signal):
            for name, misread in misreadings.items():
                fault = levels + _fault(faults.not_decoded(name), 1.05 if name else 1.0)
                yield from self._as_stored(fault, misread(signal), measured)

        aces = self.expected()
        for each in self.others:
            if (name := each.getName()) not in self.linear and name != self.space:
                on_display = each.getEncoding().endswith("video")
                fault = _fault(faults.really_in(name, self.space), on_display=on_display)
                yield from self._as_stored(fault, self._convert(names.ACES, name)(aces), measured)
        for name, from_aces in self.linear.items():
            if name != self.space and self.space not in self.linear:
                fault = _fault(faults.really_in(name, self.space))
                yield from self._as_stored(fault, aces @ from_aces.T, measured)
        for display in self.config.getDisplays():
            for view in self.config.getViews(display):
                if view.startswith("ACES"):
                    render = ocio.DisplayViewTransform(names.ACES, display, view)
                    shown = transforms.as_function(render, self.config)(aces)
                    fault = _fault(faults.through_view(display, view), on_display=True)
                    yield from self._as_stored(fault, shown, measured)

        for name in (names.ACES, names.ACESCG, names.LINEAR_REC709, names.N_GAMUT):
            once = aces @ self.linear[name].T
            # Past 1, the second decode overflows or clips, in a way that depends on the host.
            usable = once.max(axis=1) < 0.95
            twice = curve.decode(once[usable])
            in_aces = (twice @ self.right.T, twice @ self.inverses[name].T)
            for predicted in (twice, *map(self.from_aces, in_aces)):
                # The second decode also magnifies the first one's rounding.
                errors = relative_error(measured[usable], predicted) / 4
                yield _fault(faults.TWICE), errors.copy

    @staticmethod
    def _as_stored(fault: Explanation, values: Floats, measured: Floats) -> Candidates:
        # An encoded export is often cut to 0..1 as well. That goes with the fault itself.
        for predicted in (values, np.clip(values, 0, 1)):
            yield fault, partial(relative_error, measured, predicted)
