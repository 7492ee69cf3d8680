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
    "Resolve: Clip Attributes, Data Levels. Nuke: the Read node's video or data range. "
    "ffmpeg: the input range of scale or zscale."
)

STRETCHED = Finding(
    "levels-stretched",
    "The levels are stretched: a full-range file was read as legal range.",
    f'Read the clip as full range. {_RANGE_SETTINGS} Failing that, use "{names.NLOG_STRETCHED}".',
)
SQUEEZED = Finding(
    "levels-squeezed",
    "The levels are squeezed: a legal-range copy was read as full range.",
    f"Read this copy as legal (video) range, or go back to the camera's file. {_RANGE_SETTINGS}",
)
DIVIDED_BY_1024 = Finding(
    "divided-by-1024",
    "Codes are scaled by 1024 where N-Log has 1023, which moves highlights by up to 0.7%.",
    "Use a LUT made with code / 1023, such as those in luts/.",
)
DECODED_TWICE = Finding(
    "decoded-twice",
    "N-Log was decoded twice.",
    "Keep one: either the clip's input colour space, or the LUT or node that also decodes it.",
)


def not_decoded(read_as: str | None) -> Finding:
    """Describe a chart that was read as the space `read_as`, or was not converted at all."""
    how = f': the chart was read as "{read_as}"' if read_as else ": these are its code values"
    return Finding(
        "not-decoded",
        f"N-Log was not decoded{how}.",
        f'Set the input colour space to "{names.NLOG}". Nuke: the Read node\'s Input Transform. '
        "Blender: the image's Color Space. Resolve: the clip's ACES Input Transform.",
    )


def wrong_space(space: str, expected: str) -> Finding:
    """Describe an export that is in another colour space than the expected one."""
    explanation = f' (the primaries of "{names.LINEAR_REC2020}")' if space == names.N_GAMUT else ""
    return Finding(
        "wrong-gamut",
        f'The pixels are in "{space}"{explanation}, not in "{expected}".',
        f'Set the output colour space to "{expected}". If you meant this, pass --space "{space}".',
        space,
    )


def baked_view(display: str, view: str) -> Finding:
    """Describe an export that was rendered through a view."""
    return Finding(
        "wrong-gamut",
        f'The pixels are in "{display}": the view "{view}" was baked into the export.',
        "Export scene-linear, without the view or output transform.",
        display,
    )


def wrong_matrix(cause: str, matrix: list[list[float]] | None = None) -> Finding:
    """Describe a right curve with a wrong matrix. `cause` is a clause that says which matrix."""
    return Finding(
        "wrong-gamut",
        f"The curve is right, but {cause}. Greys cannot show this.",
        f'Replace the matrix or LUT with "{names.NLOG}", or with luts/nlog_to_aces2065-1.clf.',
        figures={"matrix": matrix} if matrix else {},
    )


def exposure(stops: float) -> Finding:
    """Describe a gain of that many stops."""
    return Finding(
        "exposure",
        f"The exposure is off by {stops:+.2f} stops.",
        "Reset the exposure, gain or grade between the input and the export.",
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
        "Export float or half EXR, and remove any clamp, legaliser or 0..1 LUT on the way.",
        figures={"low": low, "high": high},
    )


def unexplained(error: float, codes: tuple[int, ...]) -> Finding:
    """Describe the relative error of the worst patch, which has these code values."""
    return Finding(
        "unexplained",
        f"An unexplained difference of up to {error:.1%}, on the patch with codes "
        f"{' '.join(map(str, codes))}. It fits no known fault.",
        "Look for a grade, look, white balance or wrong YCbCr matrix, and check --space.",
        figures={"size": error},
    )
