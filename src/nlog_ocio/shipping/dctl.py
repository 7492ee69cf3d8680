"""The ACES input and output transforms for DaVinci Resolve, as DCTL source.

The source avoids everything that is known to fail on some GPUs: arrays, `.r` swizzles, `switch`,
doubles, powers of negative numbers, logarithms of zero, and an entry function on a single line.
"""

import numpy as np

from ..files import MARKER
from ..science import colorimetry, curve
from ..science.curve import Floats

_DECODE_FUNCTION = f"""\
__DEVICE__ float nlog_to_linear(float value)
{{
    const float code = value * {curve.CODE_MAX:.1f}f;
    // Code {curve.BREAK_CODE} is on the log segment; the margin keeps rounding from moving it.
    if (code < {curve.DECODE_THRESHOLD}f)
    {{
        const float root = code / {curve.TOE_SCALE}f;
        return root * root * root - {curve.TOE_OFFSET}f;
    }}
    return _expf((code - {curve.LOG_OFFSET}f) / {curve.LOG_SCALE}f);
}}"""

_ENCODE_FUNCTION = f"""\
__DEVICE__ float linear_to_nlog(float reflectance)
{{
    if (reflectance < {curve.BREAK_LINEAR}f)
    {{
        const float lifted = reflectance + {curve.TOE_OFFSET}f;
        if (lifted == 0.0f)
        {{
            return 0.0f;
        }}
        // A cube root that keeps the sign: GPUs give NaN for a power of a negative number.
        const float root = _copysignf(_powf(_fabs(lifted), 1.0f / 3.0f), lifted);
        return {curve.TOE_SCALE}f * root / {curve.CODE_MAX:.1f}f;
    }}
    return ({curve.LOG_SCALE}f * _logf(reflectance) + {curve.LOG_OFFSET}f) / {curve.CODE_MAX:.1f}f;
}}"""

_NLOG_DESCRIPTION = "Nikon N-Log, BT.2020 primaries, full range (0..1 is codes 0..1023)"
_ACES_DESCRIPTION = "ACES2065-1 (linear AP0)"


def _matrix_statements(matrix: Floats, inputs: tuple[str, ...], outputs: tuple[str, ...]) -> str:
    """Return DCTL statements that set the variables `outputs` to `matrix` times `inputs`."""
    lines = []
    for output, row in zip(outputs, matrix, strict=True):
        terms = " + ".join(f"{gain:.9f}f * {name}" for gain, name in zip(row, inputs, strict=True))
        lines.append(f"    const float {output} = {terms.replace('+ -', '- ')};")
    return "\n".join(lines)


def _source_file(
    kind: str, input_space: str, output_space: str, cat: str, curve_function: str, body: str
) -> bytes:
    """Return a whole DCTL file. `kind` is "IDT" or "ODT", and `body` is that of `transform`."""
    return f"""\
// Nikon N-Log: ACES {kind} for DaVinci Resolve 17 or later.
// In:  {input_space}.
// Out: {output_space}. Nothing is clamped.
// The white is adapted between D65 and ACES by {colorimetry.ADAPTATIONS[cat]}.
// Put this file in "ACES Transforms/{kind}", not in the LUT folder, and restart Resolve.
// The curve is that of Nikon's N-Log Specification Document 1.0.0.
// {MARKER}.

DEFINE_ACES_PARAM(IS_PARAMETRIC_ACES_TRANSFORM: 0)

{curve_function}

__DEVICE__ float3 transform(int p_Width, int p_Height, int p_X, int p_Y, \
float p_R, float p_G, float p_B)
{{
{body}
}}
""".encode()


def idt(cat: str) -> bytes:
    """Return the input transform, from N-Log to ACES2065-1. `cat` is "cat02" or "bradford"."""
    matrix = _matrix_statements(
        colorimetry.to_aces(cat), ("red", "green", "blue"), ("ap0_r", "ap0_g", "ap0_b")
    )
    body = f"""\
    const float red = nlog_to_linear(p_R);
    const float green = nlog_to_linear(p_G);
    const float blue = nlog_to_linear(p_B);

    // BT.2020 to AP0.
{matrix}
    return make_float3(ap0_r, ap0_g, ap0_b);"""
    return _source_file("IDT", _NLOG_DESCRIPTION, _ACES_DESCRIPTION, cat, _DECODE_FUNCTION, body)


def odt(cat: str) -> bytes:
    """Return the output transform, from ACES2065-1 to N-Log. `cat` is "cat02" or "bradford"."""
    from_aces = np.linalg.inv(colorimetry.to_aces(cat))
    matrix = _matrix_statements(from_aces, ("p_R", "p_G", "p_B"), ("red", "green", "blue"))
    body = f"""\
    // AP0 to BT.2020.
{matrix}
    return make_float3(linear_to_nlog(red), linear_to_nlog(green), linear_to_nlog(blue));"""
    return _source_file("ODT", _ACES_DESCRIPTION, _NLOG_DESCRIPTION, cat, _ENCODE_FUNCTION, body)
