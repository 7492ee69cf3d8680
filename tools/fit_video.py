"""Fit the constants of the Video view, and measure its error on patches left out of the fit.

    python tools/fit_video.py TARGETS.csv

The file has one row for each patch of a colour chart at each exposure. Its columns are `patch`,
the scene's colour in linear BT.2020 (`linear_r`, `linear_g`, `linear_b`), and the Rec.1886 signal
that Nikon's LUT gives for it (`rec709_r`, `rec709_g`, `rec709_b`). The targets that we used come
from a third party's copy of that LUT, re-baked for V-Log input.

The script prints the fitted constants, to be copied into science/video.py.
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from nlog_ocio import files, transforms
from nlog_ocio.science import colorimetry, curve, video
from nlog_ocio.science.curve import Floats
from nlog_ocio.science.derivation import colour_science
from nlog_ocio.science.video import GAMMA, Rendering

# Black, then greys from -6 to +6 stops, and the signals that Nikon's LUT gives for them. They were
# measured on the copy in shenmintao/V-Log-Alchemy on GitHub.
GREYS = transforms.greys([0, *curve.GREY * 2.0 ** np.arange(-6, 7)])
GREY_SIGNALS = np.array([16, 34, 52, 75, 123, 194, 301, 451, 622, 756, 846, 905, 940, 960]) / 1000
GREY_TOLERANCE = 0.008

# The white level is chosen, not fitted. Left free, it falls to 0.97, and highlights stay grey.
WHITE = 0.985
MIN_INSET = 0.005
# The patches are split into this many groups, and each group is left out of one fit.
FOLDS = 6

# Where each part of the model sits in the vector that the optimiser changes. A matrix is its six
# entries off the diagonal. The flare is a percentage there, to be about as large as the rest.
TONE_CURVE = slice(0, 4)
GAMUT = slice(4, 10)
INSET = slice(10, 16)
OUTSET = slice(16, 22)
MATRICES = slice(GAMUT.start, OUTSET.stop)
PARAMETER_COUNT = OUTSET.stop

REC709_TO_XYZ = colorimetry.to_xyz(colorimetry.REC709)
# A pure blue light, from dim to very bright.
BLUE_LED = np.outer([0.2, 1, 3.34, 7, 14.8], [0, 0, 1])


def exposure_ramps() -> Floats:
    """Return many hues, each from -6 to +9.5 stops, as linear RGB: (hues, exposures, 3)."""
    shares = np.linspace(0, 1, 7) ** 2
    hues = []
    for largest_channel in range(3):
        for second in shares:
            for third in shares:
                hues.append(np.roll([1, second, third], largest_channel))
    gains = 2 ** np.arange(-6, 10, 0.5)
    return np.array(hues)[:, None] * curve.GREY * gains[:, None]


RAMPS = exposure_ramps()


def rendering_from(parameters: Floats) -> Rendering:
    """Return the rendering that a vector of parameters describes."""
    knee, power, skew, flare_percent = parameters[TONE_CURVE].tolist()
    gamut = tuple(parameters[GAMUT].tolist())
    inset = tuple(parameters[INSET].tolist())
    outset = tuple(parameters[OUTSET].tolist())
    return Rendering(knee, power, skew, flare_percent / 100, WHITE, gamut, inset, outset)


def render(linear: Floats, rendering: Rendering) -> Floats:
    """Return the display signal, 0..1, for linear N-Gamut colours."""
    return video.unclipped(linear, rendering).clip(0, 1)


def colour_differences(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Return the CIEDE2000 between two arrays of signals, and its direction in Lab."""
    colour = colour_science()
    xyz = np.array([first, second]) ** GAMMA @ REC709_TO_XYZ.T
    first_lab, second_lab = colour.XYZ_to_Lab(xyz)
    offset = first_lab - second_lab
    direction = offset / (np.linalg.norm(offset, axis=1, keepdims=True) + 1e-9)
    return colour.delta_E(first_lab, second_lab, method="CIE 2000"), direction


def starting_parameters() -> Floats:
    """Return a rough tone curve, and matrices that convert colours without changing them."""
    to_rec709 = np.linalg.inv(REC709_TO_XYZ) @ colorimetry.to_xyz(colorimetry.N_GAMUT)
    off_diagonal = ~np.eye(3, dtype=bool)
    parameters = np.empty(PARAMETER_COUNT)
    parameters[TONE_CURVE] = [0.3, 1.1, 0.6, 0.3]
    parameters[GAMUT] = to_rec709[off_diagonal]
    parameters[INSET] = np.linalg.inv(to_rec709)[off_diagonal]
    parameters[OUTSET] = to_rec709[off_diagonal] / GAMMA
    return parameters


def patch_residuals(rendering: Rendering, linear: Floats, targets: Floats) -> Floats:
    """Return the patches' errors, scaled so that least squares minimises about their mean."""
    error, direction = colour_differences(render(linear, rendering), targets)
    return direction * (error / np.sqrt(error + 0.5))[:, None]


def grey_residuals(rendering: Rendering) -> list[Floats]:
    """Return the greys' weighted errors, with more weight past the tolerance, and on black."""
    errors = render(GREYS, rendering)[:, 1] - GREY_SIGNALS
    past_tolerance = np.maximum(np.abs(errors) - GREY_TOLERANCE, 0)
    black_error = errors[:1]
    return [150 * errors, 1500 * past_tolerance, 300 * black_error]


def saturated_light_penalties(rendering: Rendering) -> list[Floats]:
    """Return weighted penalties that say how saturated lights must look. The targets have none."""
    ramps = video.unclipped(RAMPS, rendering)

    # More exposure must always give more luminance.
    luminance = ramps.clip(0, 1) ** GAMMA @ REC709_TO_XYZ[1]
    darkening = np.minimum(np.diff(np.log(luminance), axis=1) - 1e-3, 0)

    # No channel may clip at the top.
    clipping = np.maximum(ramps.max(axis=(1, 2)) - 0.998, 0)

    # A blue light must not turn magenta.
    red, green, blue = render(BLUE_LED, rendering).T
    magenta = np.maximum(red - green + 0.03 * (blue - red), 0)

    return [1000 * darkening, 100 * clipping, 100 * magenta]


def fit(linear: Floats, targets: Floats) -> Rendering:
    """Return the rendering that best turns the linear colours into the target signals."""
    start = starting_parameters()

    def residuals(parameters: Floats) -> Floats:
        rendering = rendering_from(parameters)
        # Whatever the targets leave open should stay near the plain conversion.
        drift = (parameters - start)[MATRICES]
        parts = [
            patch_residuals(rendering, linear, targets),
            *grey_residuals(rendering),
            *saturated_light_penalties(rendering),
            3 * drift,
        ]
        return np.concatenate([part.ravel() for part in parts])

    lower_bounds = np.full(PARAMETER_COUNT, -2.0)
    lower_bounds[TONE_CURVE] = 1e-3
    lower_bounds[INSET] = MIN_INSET
    solution = least_squares(residuals, start, bounds=(lower_bounds, 9), max_nfev=80)
    return rendering_from(solution.x.round(4))


def cross_validate(patches: list[str], linear: Floats, targets: Floats) -> Floats:
    """Return each row's signal from a fit that never saw that row's patch, at any exposure."""
    distinct_patches = list(dict.fromkeys(patches))
    folds = np.array([distinct_patches.index(patch) % FOLDS for patch in patches])
    signals = np.empty_like(targets)
    for fold in range(FOLDS):
        left_out = folds == fold
        rendering = fit(linear[~left_out], targets[~left_out])
        signals[left_out] = render(linear[left_out], rendering)
    return signals


def read_targets(path: Path) -> tuple[list[str], Floats, Floats]:
    """Return the CSV file's patch names, linear colours and target signals."""
    patches = []
    linear = []
    targets = []
    for row in csv.DictReader(files.read_text(path, files.MEGABYTE).splitlines()):
        patches.append(row["patch"])
        linear.append([float(row[f"linear_{channel}"]) for channel in "rgb"])
        targets.append([float(row[f"rec709_{channel}"]) for channel in "rgb"])
    return patches, np.array(linear), np.array(targets)


def print_error(label: str, signals: Floats, targets: Floats) -> None:
    """Print the mean and the largest CIEDE2000 between signals and their targets."""
    errors, _ = colour_differences(signals, targets)
    print(f"{label}: mean {errors.mean():.2f}, max {errors.max():.2f} CIEDE2000")


def main() -> None:
    """Fit the file named on the command line, and print the constants and the errors."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", type=Path)
    patches, linear, targets = read_targets(parser.parse_args().targets)

    print(fit(linear, targets))
    print_error("The shipped constants", render(linear, video.VIDEO), targets)
    print_error("Left out", cross_validate(patches, linear, targets), targets)
    grey_errors = np.abs(render(GREYS, video.VIDEO)[:, 1] - GREY_SIGNALS)
    print(f"Greys are within {grey_errors.max():.4f}.")


if __name__ == "__main__":
    main()
