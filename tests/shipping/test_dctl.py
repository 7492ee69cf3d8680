"""The committed DCTL files follow Nikon's formula when they are compiled as C++ and run."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from reference import LUTS, code_triples, error, grey, to_aces

# These definitions stand in for what Resolve provides.
DCTL_DEFINITIONS = """
#include <cmath>
#include <cstdio>
#define __DEVICE__ static
#define DEFINE_ACES_PARAM(...)
#define _expf expf
#define _logf logf
#define _powf powf
#define _fabs fabsf
#define _copysignf copysignf
struct float3 { float x, y, z; };
static float3 make_float3(float x, float y, float z) { return {x, y, z}; }
"""
# This applies the transform to each RGB triple of floats on standard input.
MAIN = """
int main() {
    float3 pixel;
    while (fread(&pixel, sizeof pixel, 1, stdin)) {
        pixel = transform(1, 1, 0, 0, pixel.x, pixel.y, pixel.z);
        fwrite(&pixel, sizeof pixel, 1, stdout);
    }
}
"""
CODES = np.vstack([code_triples(), grey([-300, -1, 1024, 1500])])


def dctl_source(kind):
    return (LUTS / "dctl" / kind / "Nikon N-Log.dctl").read_text(encoding="utf-8")


def run_dctl(kind, values, tmp_path):
    """Compile the "IDT" or the "ODT", and apply it to values of shape (count, 3)."""
    compiler = shutil.which("c++")
    if compiler is None:
        pytest.skip("no C++ compiler")
    (tmp_path / "dctl.cpp").write_text(
        DCTL_DEFINITIONS + dctl_source(kind) + MAIN, encoding="utf-8"
    )
    strict = ["-std=c++17", "-O2", "-Werror", "-Wdouble-promotion", "-Wfloat-conversion"]
    subprocess.run([compiler, *strict, "dctl.cpp", "-o", "dctl"], cwd=tmp_path, check=True)
    output = subprocess.check_output(tmp_path / "dctl", input=np.float32(values).tobytes())
    return np.frombuffer(output, np.float32).reshape(-1, 3)


def test_the_idt_follows_nikons_formula(tmp_path):
    assert error(run_dctl("IDT", CODES / 1023, tmp_path), to_aces(CODES)) < 5e-6


def test_the_odt_follows_nikons_formula(tmp_path):
    signal = run_dctl("ODT", to_aces(CODES), tmp_path)
    codes = signal.astype(float) * 1023
    # The curve is vertical at code value 0, so it magnifies rounding errors near there.
    away_from_zero = np.abs(CODES).min(axis=1) >= 64
    assert np.abs(codes - CODES)[away_from_zero].max() < 0.25

    # In a saturated colour, rounding the input to float32 already costs more than this tolerance.
    unsaturated = away_from_zero & (np.ptp(CODES, axis=1) < 300)
    assert error(signal[unsaturated], CODES[unsaturated] / 1023) < 5e-6

    # The curve's two segments do not quite meet at code value 452.
    off_the_join = (CODES != 452).all(axis=1)
    assert error(to_aces(codes + 1e-9)[off_the_join], to_aces(CODES)[off_the_join]) < 5e-6


@pytest.mark.parametrize("kind", ["IDT", "ODT"])
def test_the_source_avoids_what_fails_on_some_gpus(kind):
    code = re.sub(r"//.*", "", dctl_source(kind))
    assert "\nDEFINE_ACES_PARAM(IS_PARAMETRIC_ACES_TRANSFORM: 0)\n" in code
    assert not re.search(r"#|\[|\.[rgb]\b|switch|double|clamp|saturate|_fm(in|ax)f", code)
    double_precision_literal = r"\d\.\d+(?![\df])"
    assert not re.search(double_precision_literal, code)
    assert "float p_R, float p_G, float p_B)\n{\n" in code
