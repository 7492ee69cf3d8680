"""Measure the manual's accuracy figures against the tests' independent references.

Prints Markdown tables.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

# The references and some of the measurements are shared with the tests.
sys.path.extend(
    str(Path(__file__).resolve().parent.parent / "tests" / folder)
    for folder in ("", "baking", "picture_control", "shipping")
)
import reference as ref
import test_dctl
import test_fit
import test_picture_controls
from reference import colour
from speed import print_row, print_table_head

import nlog_ocio
from nlog_ocio.science import cone_model, white_balance

LUT_OUTPUTS = {
    "Rec.709, `Video`": {"view": "Video"},
    "Rec.709, ACES 2.0": {},
    "PQ": {"display": "Rec.2100-PQ - Display"},
    "HLG": {"display": "Rec.2100-HLG - Display"},
    "ACEScct": {"target": "ACEScct"},
}


def print_decoding_errors(folder):
    """Compare each way of decoding and encoding N-Log with Nikon's formula."""
    codes = ref.code_triples(200_000)
    signal = codes / 1023
    aces = ref.to_aces(codes)
    linear = ref.to_linear(codes)
    # Below code value 64, the curve is too flat to invert well.
    is_invertible = codes.min(axis=1) >= 64

    def print_route(name, expected, decoded, encoded):
        encoding_error = np.abs(encoded * 1023 - codes)[is_invertible].max()
        print_row(name, f"{ref.error(decoded, expected):.1e}", f"{encoding_error:.3f}")

    print_table_head("Route", "Decoding error", "Encoding error, code values")
    config = ref.load(ref.CONFIG)
    for space in ("Nikon N-Log", "Nikon N-Log (LUT)"):
        decoded = ref.convert(config, space, "aces", signal)
        encoded = ref.convert(config, "aces", space, aces)
        print_route(f"`{space}`", aces, decoded, encoded)
    for name, decoder, encoder, expected in (
        ("CLF", "nlog_to_aces2065-1.clf", "aces2065-1_to_nlog.clf", aces),
        (".spi1d", "nlog_to_linear.spi1d", "linear_to_nlog.spi1d", linear),
    ):
        decoded = ref.through(ref.LUTS / decoder, signal)
        encoded = ref.through(ref.LUTS / encoder, expected)
        print_route(name, expected, decoded, encoded)
    decoded = test_dctl.run_dctl("IDT", signal, folder)
    encoded = test_dctl.run_dctl("ODT", aces, folder)
    print_route("DCTL", aces, decoded, encoded)


def view_errors(path, codes, interpolation):
    """Return the CIEDE2000 of a LUT from the ACES 2.0 view, for (count, 3) N-Log code values."""
    return ref.ciede2000(ref.through(path, codes / 1023, interpolation), ref.rec709_view(codes))


def print_gain_from_fitting(folder):
    """Compare fitted 3D LUTs with sampled ones, on colours that the fit has not seen."""
    means = ("Sampled mean", "Fitted mean")
    ratios = ("Mean ratio", "Max ratio", "Trilinear mean ratio")
    print_table_head("Points", "Colours", *means, *ratios)
    sampled_path = folder / "sampled.cube"
    fitted_path = folder / "fitted.cube"
    for size in (17, 33):
        nlog_ocio.bake(sampled_path, nlog_ocio.Recipe(size=size, fit=False), measure=False)
        nlog_ocio.bake(fitted_path, nlog_ocio.Recipe(size=size), measure=False)
        for name, codes in test_fit.colour_sets().items():
            sampled = view_errors(sampled_path, codes, ocio.INTERP_TETRAHEDRAL)
            fitted = view_errors(fitted_path, codes, ocio.INTERP_TETRAHEDRAL)
            sampled_trilinear = view_errors(sampled_path, codes, ocio.INTERP_LINEAR)
            fitted_trilinear = view_errors(fitted_path, codes, ocio.INTERP_LINEAR)
            print_row(
                size,
                name,
                f"{sampled.mean():.3f}",
                f"{fitted.mean():.3f}",
                f"{fitted.mean() / sampled.mean():.2f}",
                f"{fitted.max() / sampled.max():.2f}",
                f"{fitted_trilinear.mean() / sampled_trilinear.mean():.2f}",
            )


def print_reported_errors(folder):
    """Print the errors that `bake` reports for the recipes of the ready-made 3D LUTs."""
    print_table_head("33-point LUT to", "Unit", "Mean if sampled", "Mean", "99%", "Max")
    path = folder / "a.cube"
    for name, options in LUT_OUTPUTS.items():
        sampled = nlog_ocio.bake(path, nlog_ocio.Recipe(fit=False, **options)).measurement.error
        fitted = nlog_ocio.bake(path, nlog_ocio.Recipe(**options)).measurement.error
        figures = (sampled.mean, fitted.mean, fitted.p99, fitted.max)
        print_row(name, fitted.metric, *(f"{figure:.3f}" for figure in figures))


def chart_under(illuminant):
    """Return the XYZ of a light's white, and of the ColorChecker's 24 patches under that light."""
    wavelengths = np.arange(400, 701, 5)
    observer = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][wavelengths]
    spectra = colour.SDS_COLOURCHECKERS["BabelColor Average"].values()
    reflectances = np.array([spectrum[wavelengths] for spectrum in spectra])
    weights = colour.SDS_ILLUMINANTS[illuminant][wavelengths][:, None] * observer
    weights /= weights[:, 1].sum()
    return weights.sum(axis=0), reflectances @ weights


def print_white_balance_errors():
    """Compare each white balance method with a ColorChecker that is really lit by the target."""
    print_table_head("Cone space", "A to D65, mean", "Max", "D65 to A, mean", "Max")
    for method in white_balance.CONE_SPACES:
        cells = []
        for source, target in (("A", "D65"), ("D65", "A")):
            source_white, source_patches = chart_under(source)
            target_white, target_patches = chart_under(target)
            matrix = white_balance.von_kries(source_white, target_white, method)
            xyz_pair = [source_patches @ matrix.T, target_patches]
            lab_pair = colour.XYZ_to_Lab(xyz_pair, colour.XYZ_to_xy(target_white))
            errors = colour.delta_E(*lab_pair, method="CIE 2000")
            cells += [f"{errors.mean():.2f}", f"{errors.max():.2f}"]
        print_row(f"`{method}`", *cells)
    _, residuals = cone_model.fit_xyz_to_lms()
    print("\nSG68 RMS residuals:", residuals.round(3))


def print_picture_control_errors():
    """Print how well the Picture Controls' points fit their curves, and how close to N-Log."""
    print_table_head("Preset", "Points", "Error of the points, counts")
    for path in sorted(test_picture_controls.CARD.iterdir()):
        control = nlog_ocio.read_picture_control(path)
        print_row(control.name, len(control.curve.points), control.curve.points_error())
    print_table_head("Stops", "Largest error of the n-log chain, stops")
    for lowest in (-6, -4, -2, 0):
        stops = ref.grey(np.linspace(lowest, 3.5, 20_000))
        error = test_picture_controls.chain_error(test_picture_controls.neutral, stops)
        print_row(f"{lowest} to +3.5", f"{error:.3f}")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        print_decoding_errors(Path(scratch))
        print_gain_from_fitting(Path(scratch))
        print_reported_errors(Path(scratch))
    print_white_balance_errors()
    print_picture_control_errors()


if __name__ == "__main__":
    main()
