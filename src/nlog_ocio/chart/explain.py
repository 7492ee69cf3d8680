"""Find the fewest known faults that turn the chart's code values into the measured values.

Every plausible combination of faults is simulated, and the best `Hypothesis` is kept.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import names, signal_kinds
from ..config.spaces import NIKON_FAMILY
from ..science import colorimetry, curve, ycbcr
from ..science.curve import Floats
from ..transforms import relative_error
from . import faults, layout
from .hypothesis import FAULT_COST, NO_FAULT, TIE_BREAK_COST, Hypothesis, single_fault

# This is the matrix that is printed in the manual of "Misi N-log" 1.0.0.
_PUBLISHED_WRONG_MATRIX = (
    (0.62875, 0.32988, 0.04124),
    (0.06883, 0.91981, 0.01136),
    (0.01636, 0.08810, 0.89554),
)

# These two differences are harmless, so they cost less than a fault.
_RESERVED_CODES_COST = 0.2
_BRADFORD_COST = 0.4
# These faults can imitate others, so they cost more.
_CLAMP_COST = 1.1
_DIVIDED_BY_1024_COST = 1.2
_UNKNOWN_MATRIX_COST = 1.8

# Smaller differences than these are not faults.
_MIN_EXPOSURE_STOPS = 0.02
_MIN_MATRIX_DIFFERENCE = 0.006
_MIN_LOW_CLAMP = 5e-4
_CLAMPED_SHARE_OF_MAXIMUM = 0.98

# ProRes and SDI reserve the four code values at each end of the range.
_RESERVED_CODES = 4
# ffmpeg's scaler converts ranges as it does for 8 bits, which puts white near code value 1020.
_FFMPEG_WHITE = 1019.5 / curve.CODE_MAX
_LEGAL_CHROMA_CODES = 896  # Luma has 876.

# No likely clamp touches a patch whose linear values lie between these limits.
_MIN_LINEAR_FOR_MATRIX = 0.005
_MIN_LINEAR_FOR_GAIN = 0.02
_MAX_UNCLAMPED_LINEAR = 0.7
_MIN_PATCHES_FOR_MATRIX = 6
# A fitted matrix keeps a gain of up to this many stops. A larger one is reported separately.
_MAX_STOPS_IN_MATRIX = 0.1

# Above 1, a second decode overflows or clips in a way that depends on the host.
_MAX_INPUT_TO_SECOND_DECODE = 0.95
# The second decode magnifies the rounding of the first by about this much.
_SECOND_DECODE_ERROR_GAIN = 4

# A hypothesis with the patch values, or the matrix, that it leads to.
_Variant = tuple[Hypothesis, Floats]
# A hypothesis with a function that gives the error it leaves on each patch. The function is called
# only if the hypothesis could still win.
_Candidate = tuple[Hypothesis, Callable[[], Floats]]


def _exportable_spaces(config: ocio.Config) -> list[ocio.ColorSpace]:
    """Return the spaces in the config's menus, and the scene spaces that it hides from them.

    The host may use another config, in which those are not hidden.
    """
    hidden = config.getColorSpaces(ocio.SEARCH_REFERENCE_SPACE_SCENE, ocio.COLORSPACE_INACTIVE)
    return [*config.getColorSpaces(), *hidden]


def _range_conversions(
    signal: Floats, convert: transforms.ColourFunction, chroma_gain: float
) -> list[Floats]:
    """Return the signal after a change of range that is made in RGB, and in each kind of YCbCr.

    `convert` changes the range of RGB or of luma, and `chroma_gain` scales the chroma.
    """
    results = [convert(signal)]
    for matrix in ycbcr.MATRICES:
        luma = (signal @ ycbcr.luma_weights(matrix))[:, None]
        results.append(convert(luma) + (signal - luma) * chroma_gain)
    return results


def _level_variants(signal: Floats) -> Iterator[_Variant]:
    """Yield each way in which a host may have read the levels, with the signal that results.

    The ways are: correctly, with the reserved code values clipped, scaled by 1023/1024 or its
    inverse, stretched (with and without clipping), and squeezed.
    """
    yield NO_FAULT, signal

    lowest = _RESERVED_CODES / curve.CODE_MAX
    highest = (curve.CODE_MAX - _RESERVED_CODES) / curve.CODE_MAX
    yield Hypothesis(cost=_RESERVED_CODES_COST), np.clip(signal, lowest, highest)

    for scale in (1023 / 1024, 1024 / 1023):
        yield single_fault(faults.DIVIDED_BY_1024, _DIVIDED_BY_1024_COST), signal * scale

    chroma_stretch = curve.CODE_MAX / _LEGAL_CHROMA_CODES
    chroma_squeeze = _LEGAL_CHROMA_CODES / curve.CODE_MAX
    for white in (1.0, _FFMPEG_WHITE):
        for stretched in _range_conversions(signal, curve.stretch, chroma_stretch):
            yield single_fault(faults.STRETCHED), stretched * white
            yield single_fault(faults.STRETCHED), np.clip(stretched * white, 0, 1)
        for squeezed in _range_conversions(signal / white, curve.squeeze, chroma_squeeze):
            yield single_fault(faults.SQUEEZED), squeezed


def _encoded_candidates(
    hypothesis: Hypothesis, predicted: Floats, measured: Floats
) -> Iterator[_Candidate]:
    """Compare encoded values as they are, and clipped to 0..1, which such an export often is."""
    yield hypothesis, partial(relative_error, measured, predicted)
    yield hypothesis, partial(relative_error, measured, np.clip(predicted, 0, 1))


def _round_limit(limit: float | None) -> float | None:
    if limit is None:
        return None
    return round(float(limit), 4) + 0.0  # Adding zero turns -0.0 into 0.0.


class Examiner:
    """Explains measured patch values that are supposed to be in one colour space.

    All arrays of patch values have the shape (patches, 3).

    Attributes:
        space: The name of the colour space that the measurements should be in.
    """

    def __init__(self, config: ocio.Config, space: str, signal: Floats) -> None:
        """Prepare to explain measurements of the patches whose N-Log signal is `signal`."""
        self.space = space
        self._config = config
        self._signal = signal
        self._neutral = layout.is_neutral(signal)
        self._to_aces = self._converter(space, names.ACES)
        self._from_aces = self._converter(names.ACES, space)
        self._matrices_by_cat = {cat: colorimetry.to_aces(cat) for cat in colorimetry.ADAPTATIONS}
        self._correct_matrix = self._matrices_by_cat["cat02"]
        self._expected_aces = curve.decode(signal) @ self._correct_matrix.T

        # These are the spaces that a host might have used by mistake.
        self._other_spaces = []
        # The matrices between ACES2065-1 and each of those spaces that is linear.
        self._aces_to_linear: dict[str, Floats] = {}
        self._linear_to_aces: dict[str, Floats] = {}
        for other in _exportable_spaces(config):
            name = other.getName()
            if other.isData() or (other.getFamily() == NIKON_FAMILY and name != names.N_GAMUT):
                continue
            self._other_spaces.append(other)
            if signal_kinds.is_linear(config, other):
                matrix = self._converter(names.ACES, name)(np.eye(3)).T.astype(float)
                self._aces_to_linear[name] = matrix
                self._linear_to_aces[name] = np.linalg.inv(matrix)

    def errors_from_correct(self, measured: Floats) -> Floats:
        """Return each patch's relative error from a correct decode, compared in ACES2065-1."""
        return relative_error(self._to_aces(measured).astype(np.float64), self._expected_aces)

    def explain(self, measured: Floats) -> Hypothesis:
        """Return the best hypothesis. If no known fault explains the values, it does not fit."""
        best = NO_FAULT.with_errors(np.array([np.inf]))

        def could_win(hypothesis: Hypothesis) -> bool:
            return hypothesis.could_beat(best)

        candidates = itertools.chain(
            self._not_decoded_candidates(measured),
            self._wrong_encoding_candidates(measured),
            self._baked_view_candidates(measured),
            self._decoded_twice_candidates(measured),
            self._decoded_once_candidates(measured, could_win),
        )
        with np.errstate(all="ignore"):
            for hypothesis, compute_errors in candidates:
                if not could_win(hypothesis):
                    continue
                scored = hypothesis.with_errors(compute_errors())
                if scored.beats(best):
                    best = scored
        return best

    def _converter(self, source: str, target: str) -> transforms.ColourFunction:
        return transforms.as_function(ocio.ColorSpaceTransform(source, target), self._config)

    def _not_decoded_candidates(self, measured: Floats) -> Iterator[_Candidate]:
        """Suppose that the chart was not converted, or was read as some other colour space."""
        converters = {
            other.getName(): self._converter(other.getName(), self.space)
            for other in self._other_spaces
        }
        for levels, signal in _level_variants(self._signal):
            unconverted = levels + single_fault(faults.not_decoded(None))
            yield from _encoded_candidates(unconverted, signal, measured)
            for name, convert in converters.items():
                misread = single_fault(faults.not_decoded(name), FAULT_COST + TIE_BREAK_COST)
                yield from _encoded_candidates(levels + misread, convert(signal), measured)

    def _wrong_encoding_candidates(self, measured: Floats) -> Iterator[_Candidate]:
        """Suppose that the export is in another space, where one of the two is not linear."""
        for other in self._other_spaces:
            name = other.getName()
            if name == self.space or name in self._aces_to_linear:
                continue
            hypothesis = single_fault(
                faults.wrong_space(name, self.space),
                is_display_referred=other.getEncoding().endswith("video"),
            )
            predicted = self._converter(names.ACES, name)(self._expected_aces)
            yield from _encoded_candidates(hypothesis, predicted, measured)

        if self.space not in self._aces_to_linear:
            for name, matrix in self._aces_to_linear.items():
                hypothesis = single_fault(faults.wrong_space(name, self.space))
                yield from _encoded_candidates(hypothesis, self._expected_aces @ matrix.T, measured)

    def _baked_view_candidates(self, measured: Floats) -> Iterator[_Candidate]:
        """Suppose that the export was rendered through an ACES view."""
        for display in self._config.getDisplays():
            for view in self._config.getViews(display):
                if not view.startswith("ACES"):
                    continue
                transform = ocio.DisplayViewTransform(names.ACES, display, view)
                predicted = transforms.as_function(transform, self._config)(self._expected_aces)
                finding = faults.baked_view(display, view)
                hypothesis = single_fault(finding, is_display_referred=True)
                yield from _encoded_candidates(hypothesis, predicted, measured)

    def _decoded_twice_candidates(self, measured: Floats) -> Iterator[_Candidate]:
        """Suppose that the curve was applied again in one of the usual working spaces.

        Only patches that stay below `_MAX_INPUT_TO_SECOND_DECODE` after one decode are compared,
        and their errors are divided by `_SECOND_DECODE_ERROR_GAIN`.
        """
        for working_space in (names.ACES, names.ACESCG, names.LINEAR_REC709, names.N_GAMUT):
            decoded_once = self._expected_aces @ self._aces_to_linear[working_space].T
            usable = decoded_once.max(axis=1) < _MAX_INPUT_TO_SECOND_DECODE
            decoded_twice = curve.decode(decoded_once[usable])
            # The second curve may be followed by no matrix, by N-Log's, or by the working space's.
            predictions = (
                decoded_twice,
                self._from_aces(decoded_twice @ self._correct_matrix.T),
                self._from_aces(decoded_twice @ self._linear_to_aces[working_space].T),
            )
            for predicted in predictions:
                errors = relative_error(measured[usable], predicted) / _SECOND_DECODE_ERROR_GAIN
                yield single_fault(faults.DECODED_TWICE), errors.copy

    def _decoded_once_candidates(
        self, measured: Floats, could_win: Callable[[Hypothesis], bool]
    ) -> Iterator[_Candidate]:
        """Suppose one decode, with any mixture of faults in levels, matrix, gain and clamping."""
        measured_aces = self._to_aces(measured).astype(np.float64)
        known_matrices = list(self._known_matrix_variants())
        brightest_grey = measured_aces[self._neutral].max()
        unclamped = measured_aces.max(axis=1) < _CLAMPED_SHARE_OF_MAXIMUM * brightest_grey

        for levels, signal in _level_variants(self._signal):
            linear = curve.decode(signal)
            green = linear[:, 1]
            is_mid_tone = (green > _MIN_LINEAR_FOR_GAIN) & (green < _MAX_UNCLAMPED_LINEAR)
            mid_greys = self._neutral & unclamped & is_mid_tone
            for gamut, matrix in known_matrices + self._fitted_matrix(linear, measured_aces):
                if could_win(levels + gamut):
                    yield from self._gain_and_clamp_candidates(
                        levels + gamut, linear @ matrix.T, measured_aces, mid_greys
                    )

    def _gain_and_clamp_candidates(
        self, so_far: Hypothesis, predicted: Floats, measured: Floats, mid_greys: np.ndarray
    ) -> Iterator[_Candidate]:
        """Extend a hypothesis with and without a gain and a clamp. The values are ACES2065-1.

        The gain is the median ratio on the patches in the mask `mid_greys`. It is tried only if it
        exceeds `_MIN_EXPOSURE_STOPS`.
        """
        gains = [(NO_FAULT, 1.0)]
        if mid_greys.any():
            measured_gain = float(np.median(measured[mid_greys] / predicted[mid_greys]))
            stops = float(np.log2(measured_gain))
            if np.isfinite(stops) and abs(stops) > _MIN_EXPOSURE_STOPS:
                gains.append((single_fault(faults.exposure(stops)), measured_gain))
        for exposure, gain in gains:
            for clamp, clamped in self._clamp_variants(predicted * gain, measured):
                errors = partial(relative_error, measured / gain, clamped / gain)
                yield so_far + exposure + clamp, errors

    def _known_matrix_variants(self) -> Iterator[_Variant]:
        """Yield the matrices from N-Gamut to ACES2065-1 that known mistakes would amount to.

        The first two are not mistakes: they are the correct matrix with CAT02 and with Bradford.
        """
        yield NO_FAULT, self._correct_matrix
        bradford = Hypothesis(cost=_BRADFORD_COST, uses_bradford=True)
        yield bradford, self._matrices_by_cat["bradford"]
        as_rec709 = faults.wrong_matrix("the primaries were taken as Rec.709, not BT.2020")
        yield single_fault(as_rec709), self._linear_to_aces[names.LINEAR_REC709]
        published = (
            "the matrix is a wrong one that has been published for N-Log (it is close to the "
            "matrix from Rec.709 to BT.2020)"
        )
        yield single_fault(faults.wrong_matrix(published)), np.array(_PUBLISHED_WRONG_MATRIX)

        if self.space not in self._linear_to_aces:
            return
        # The export may be in another linear space, which we then took for the expected one.
        for name, to_real_space in self._aces_to_linear.items():
            for cat, to_aces in self._matrices_by_cat.items():
                matrix = self._linear_to_aces[self.space] @ to_real_space @ to_aces
                if np.abs(matrix - self._correct_matrix).max() > _MIN_MATRIX_DIFFERENCE:
                    cost = FAULT_COST if cat == "cat02" else FAULT_COST + TIE_BREAK_COST
                    yield single_fault(faults.wrong_space(name, self.space), cost), matrix

    def _fitted_matrix(self, linear: Floats, measured_aces: Floats) -> list[_Variant]:
        """Fit a matrix from linear N-Gamut to the measurements, and return it if it is a fault.

        The list has one variant or none. It is empty if too few patches are usable, or if the
        matrix is the correct one apart from a gain or a white balance. A gain of more than
        `_MAX_STOPS_IN_MATRIX` is divided out, so that it can be reported as exposure.
        """
        brightest = linear.max(axis=1)
        usable = (linear.min(axis=1) > _MIN_LINEAR_FOR_MATRIX) & (brightest < _MAX_UNCLAMPED_LINEAR)
        if usable.sum() < _MIN_PATCHES_FOR_MATRIX or not np.isfinite(measured_aces[usable]).all():
            return []
        weights = 1 / brightest[usable, None]
        matrix = np.linalg.lstsq(linear[usable] * weights, measured_aces[usable] * weights)[0].T

        gain = matrix.sum() / 3
        if gain <= 0 or np.abs(matrix / gain - self._correct_matrix).max() < _MIN_MATRIX_DIFFERENCE:
            return []
        if self._is_white_balance(matrix / gain):
            return []
        if abs(np.log2(gain)) > _MAX_STOPS_IN_MATRIX:
            matrix = matrix / gain
        cause = "the matrix is neither N-Log's nor any other that diagnose knows"
        finding = faults.wrong_matrix(cause, matrix.round(4).tolist())
        return [(single_fault(finding, _UNKNOWN_MATRIX_COST), matrix)]

    def _is_white_balance(self, matrix: Floats) -> bool:
        """Return whether a matrix is the correct one with channel gains in some linear space."""
        for from_aces in self._aces_to_linear.values():
            change = from_aces @ matrix @ np.linalg.inv(from_aces @ self._correct_matrix)
            off_diagonal = change - np.diag(np.diag(change))
            if np.abs(off_diagonal).max() < _MIN_MATRIX_DIFFERENCE / 2:
                return True
        return False

    def _clamp_variants(self, predicted: Floats, measured: Floats) -> Iterator[_Variant]:
        """Yield ACES2065-1 values unchanged, and clamped to the measured greys in likely spaces."""
        yield NO_FAULT, predicted

        measured_greys = measured[self._neutral, 1]
        predicted_greys = predicted[self._neutral, 1]
        floor = None
        if measured_greys.min() > predicted_greys.min() + _MIN_LOW_CLAMP:
            floor = measured_greys.min()
        ceiling = None
        if measured_greys.max() < predicted_greys.max() * _CLAMPED_SHARE_OF_MAXIMUM:
            ceiling = measured_greys.max()
        if floor is None and ceiling is None:
            return

        finding = faults.clamped(_round_limit(floor), _round_limit(ceiling))
        hypothesis = single_fault(finding, _CLAMP_COST)
        likely_spaces = {self.space, names.N_GAMUT, names.ACESCG, names.LINEAR_REC709, names.ACES}
        for name in sorted(likely_spaces & self._aces_to_linear.keys()):
            clamped = np.clip(predicted @ self._aces_to_linear[name].T, floor, ceiling)
            yield hypothesis, clamped @ self._linear_to_aces[name].T
