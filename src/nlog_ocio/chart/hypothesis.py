"""A hypothesis is a set of faults that might explain the measured patches.

Each fault has a cost, which it must earn back by making the remaining error smaller. That keeps
one fault from being reported as two.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..science.curve import Floats
from .faults import Finding

# A hypothesis fits if the relative errors that it leaves are within these limits. A trip through
# 10-bit YCbCr moves a channel by up to 1.5 code values, which is about 2% in the curve's toe.
MAX_ERROR = 0.03
MAX_RMS_ERROR = 0.009

# Costs are on the scale of the natural logarithm of the RMS error. So a fault of cost 1 must make
# the error 2.7 times smaller.
FAULT_COST = 1.0
# When two faults fit equally well, this much extra cost makes the rarer one lose.
TIE_BREAK_COST = 0.05

_HALF_FLOAT_NOISE = 3e-4
_LARGEST_COUNTED_ERROR = 1e6


@dataclass(frozen=True)
class Hypothesis:
    """A set of faults, and how well it explains the measurements. `+` joins two sets.

    Attributes:
        findings: The faults.
        cost: The total cost of the faults, and of any harmless differences that are assumed.
        uses_bradford: Whether it assumes that the white was adapted by Bradford, not CAT02.
        is_display_referred: Whether it assumes that the values are a finished picture.
        max_error: The largest relative error that remains, once `with_errors` has been called.
        rms_error: The root mean square of those errors.
    """

    findings: tuple[Finding, ...] = ()
    cost: float = 0.0
    uses_bradford: bool = False
    is_display_referred: bool = False
    max_error: float = 0.0
    rms_error: float = 0.0

    def __add__(self, later: "Hypothesis") -> "Hypothesis":
        """Join two sets of faults. Errors are reset, and `later` sets `is_display_referred`."""
        return Hypothesis(
            findings=self.findings + later.findings,
            cost=self.cost + later.cost,
            uses_bradford=self.uses_bradford or later.uses_bradford,
            is_display_referred=later.is_display_referred,
        )

    def with_errors(self, errors: Floats) -> "Hypothesis":
        """Return this hypothesis, scored by the relative error that it leaves on each patch."""
        errors = np.fmin(errors, _LARGEST_COUNTED_ERROR)  # This also replaces NaN.
        rms_error = math.sqrt(errors @ errors / len(errors))
        return replace(self, max_error=float(errors.max()), rms_error=rms_error)

    @property
    def fits(self) -> bool:
        """Whether the remaining errors are small enough for this to be the explanation."""
        return self.max_error <= MAX_ERROR and self.rms_error <= MAX_RMS_ERROR

    @property
    def score(self) -> float:
        """The natural logarithm of (RMS error + noise floor), plus the cost. Lower is better."""
        return math.log(self.rms_error + _HALF_FLOAT_NOISE) + self.cost

    def beats(self, other: "Hypothesis") -> bool:
        """Return whether this is the better of two. One that fits beats one that does not."""
        if self.fits != other.fits:
            return self.fits
        return self.score < other.score

    def could_beat(self, other: "Hypothesis") -> bool:
        """Return whether this would beat `other` if it turned out to leave no error at all.

        It is always True if `other` does not fit.
        """
        return not other.fits or math.log(_HALF_FLOAT_NOISE) + self.cost < other.score


NO_FAULT = Hypothesis()


def single_fault(
    finding: Finding, cost: float = FAULT_COST, is_display_referred: bool = False
) -> Hypothesis:
    """Return the hypothesis that there is just this fault."""
    return Hypothesis((finding,), cost, is_display_referred=is_display_referred)
