"""The faults that `diagnose` knows, each with its description and the setting that fixes it."""

from dataclasses import dataclass, field

from ..config import names


@dataclass(frozen=True)
class Finding:
    """One fault that `diagnose` found.

    Attributes:
        code: A fixed name for programs to test, such as "levels-stretched". docs/diagnose.md
            lists them all.
        message: What is wrong.
        cure: What to change in the host to fix it.
        space: For "wrong-gamut", the colour space that the pixels are really in, if it is known.
        figures: The numbers in the message, by name: "stops" for "exposure", "low" and "high" for
            "clamped", "matrix" for an unknown matrix, and "size" for "unexplained".
    """

    code: str
    message: str
    cure: str
    space: str | None = None
    figures: dict[str, object] = field(default_factory=dict)


_RANGE_SETTINGS = (
    "In Resolve, the setting is Clip Attributes > Data Levels. In Nuke, it is the range in the "
    "Read node. In ffmpeg, it is the input range of the scale or zscale filter."
)

STRETCHED = Finding(
    "levels-stretched",
    "The levels are stretched, because a full-range file was read as legal range.",
    f"Read the clip as full range. {_RANGE_SETTINGS} If your host has no such setting, choose the "
    f'colour space "{names.NLOG_STRETCHED}".',
)
SQUEEZED = Finding(
    "levels-squeezed",
    "The levels are squeezed, because a legal-range copy was read as full range.",
    f"Read this copy as legal (video) range, or use the camera's original file. {_RANGE_SETTINGS}",
)
DIVIDED_BY_1024 = Finding(
    "divided-by-1024",
    "Code values are scaled by 1024, but N-Log uses 1023. This changes the highlights by up to "
    "0.7%.",
    "Use a LUT that was made with 1023, such as those in the luts folder.",
)
DECODED_TWICE = Finding(
    "decoded-twice",
    "N-Log was decoded twice.",
    "Decode it only once. Remove either the clip's input colour space, or the LUT or node that "
    "also decodes N-Log.",
)


def not_decoded(read_as: str | None) -> Finding:
    """Describe a chart that was read as the space `read_as`, or was not converted at all."""
    detail = (
        f'The test chart was read as "{read_as}".'
        if read_as
        else "The pixels still hold the test chart's own code values."
    )
    return Finding(
        "not-decoded",
        f"N-Log was not decoded. {detail}",
        f'Set the input colour space to "{names.NLOG}". In Nuke, that is Input Transform in the '
        "Read node. In Blender, it is the image's Color Space. In Resolve, it is the clip's ACES "
        "Input Transform.",
    )


def wrong_space(space: str, expected: str) -> Finding:
    """Describe an export that is in another colour space than the expected one."""
    explanation = (
        f' (which has the primaries of "{names.LINEAR_REC2020}")' if space == names.N_GAMUT else ""
    )
    return Finding(
        "wrong-gamut",
        f'The pixels are in "{space}"{explanation}, not in "{expected}".',
        f'Set the output colour space to "{expected}". If you meant to export this colour space, '
        f'run diagnose again with --space "{space}".',
        space,
    )


def baked_view(display: str, view: str) -> Finding:
    """Describe an export that was rendered through a view."""
    return Finding(
        "wrong-gamut",
        f'The view "{view}" was baked into the export, so the pixels are in "{display}".',
        "Export scene-linear values, with the view or output transform turned off.",
        display,
    )


def wrong_matrix(cause: str, matrix: list[list[float]] | None = None) -> Finding:
    """Describe a right curve with a wrong matrix. `cause` is a clause that says which matrix."""
    return Finding(
        "wrong-gamut",
        f"The N-Log curve is decoded correctly, but {cause}. Only colours are affected, not greys.",
        f'Replace the matrix or LUT with the colour space "{names.NLOG}", or with '
        "luts/nlog_to_aces2065-1.clf.",
        figures={"matrix": matrix} if matrix else {},
    )


def exposure(stops: float) -> Finding:
    """Describe a gain of that many stops."""
    return Finding(
        "exposure",
        f"The exposure is off by {stops:+.2f} stops.",
        "Reset any exposure, gain or grade between the input and the export.",
        figures={"stops": round(stops, 3)},
    )


def clamped(low: float | None, high: float | None) -> Finding:
    """Describe a clamp at these linear values. None means that that end is not clamped."""
    limits = []
    if low is not None:
        limits.append(f"below {low:.3g}")
    if high is not None:
        limits.append(f"above {high:.3g}")
    return Finding(
        "clamped",
        f"Values {' and '.join(limits)} are clamped.",
        "Export a float or half-float EXR. Remove any clamp, any legaliser, and any LUT that is "
        "limited to values from 0 to 1.",
        figures={"low": low, "high": high},
    )


def unexplained(error: float, codes: tuple[int, ...]) -> Finding:
    """Describe the relative error of the worst patch, which has these code values."""
    code_values = " ".join(map(str, codes))
    return Finding(
        "unexplained",
        f"The values are wrong by up to {error:.1%}, and no known fault explains it. The worst "
        f"patch is the one with the code values {code_values}.",
        "Look for a grade, a look, a white balance or a wrong YCbCr matrix in your host. Also "
        "check that --space names the colour space of the export.",
        figures={"size": error},
    )
