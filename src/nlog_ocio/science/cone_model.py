"""The cone model of TU Berlin's test chart SG68 (hue change and LMS cone sensitivity).

Wavelengths are in nanometres, and every curve is a base-10 logarithm with the shape of the
wavelengths. Each function returns its curves under the names that the chart gives them.
"""

import numpy as np
from numpy.typing import ArrayLike

from . import lights
from .curve import Floats

Curves = dict[str, Floats]

PEAKS = {"L": 570.0, "M": 545.0, "S": 445.0}
# The retina has its cones in a ratio of about 16:8:1, which the chart rounds to these logarithms.
RETINAL_WEIGHTS = {"L": 0.0, "M": -0.3, "S": -1.2}
FIT_WAVELENGTHS = np.arange(400, 701, 5)


def bell(wavelength: ArrayLike, peak: float) -> Floats:
    """Return the chart's bell curve, a parabola that is 0 at `peak` and -0.35 at 50 nm from it."""
    return -0.35 * ((np.asarray(wavelength, dtype=np.float64) - peak) / 50) ** 2


def sensitivities(wavelength: ArrayLike) -> Curves:
    """Return the log sensitivities of the L, M and S cones. Each is 0 at its peak."""
    return {name: bell(wavelength, peak) for name, peak in PEAKS.items()}


def adaptation_means(wavelength: ArrayLike) -> Curves:
    """Return the curves that cones adapt to, named U, N, U0, N0 and Wa.

    U is the mean of the logarithms L and M, and N that of M and S. U0 and N0 are bells at 550 nm
    and 500 nm, and Wa is their mean.
    """
    cones = sensitivities(wavelength)
    u0 = bell(wavelength, 550)
    n0 = bell(wavelength, 500)
    return {
        "U": (cones["L"] + cones["M"]) / 2,
        "N": (cones["M"] + cones["S"]) / 2,
        "U0": u0,
        "N0": n0,
        # The chart prints this mean's offset with the wrong sign, and once centres it on 520 nm.
        # Its definition as a mean is followed here.
        "Wa": (u0 + n0) / 2,
    }


def saturations(wavelength: ArrayLike) -> Curves:
    """Return each cone's sensitivity over the mean that it adapts to. These are straight lines."""
    cones = sensitivities(wavelength)
    means = adaptation_means(wavelength)
    return {
        "L/U": cones["L"] - means["U"],
        "M/U": cones["M"] - means["U"],
        "M/N": cones["M"] - means["N"],
        "S/N": cones["S"] - means["N"],
    }


def retinal_sensitivities(wavelength: ArrayLike) -> Curves:
    """Return the cones' sensitivities, weighted by how many of each the retina has."""
    return {name: log + RETINAL_WEIGHTS[name] for name, log in sensitivities(wavelength).items()}


def excitabilities(wavelength: ArrayLike) -> Curves:
    """Return the retinal sensitivities relative to the white mean, Wa."""
    white = adaptation_means(wavelength)["Wa"]
    return {name: log - white for name, log in retinal_sensitivities(wavelength).items()}


def fit_xyz_to_lms() -> tuple[Floats, Floats]:
    """Fit a matrix from the CIE 1931 observer to the cones by least squares.

    Returns the (3, 3) matrix and each cone's root-mean-square residual, (3,).

    The fit is to linear sensitivities with a peak of 1, not to their logarithms, from 400 to 700
    nm.
    """
    observer = lights.observer_xyz(FIT_WAVELENGTHS)
    cones = 10 ** np.column_stack(list(sensitivities(FIT_WAVELENGTHS).values()))
    solution = np.linalg.lstsq(observer, cones)[0]
    residuals = observer @ solution - cones
    return solution.T, np.sqrt(np.mean(residuals**2, axis=0))
