"""The known faults: what each is called, and which setting cures it."""

from dataclasses import dataclass, field

from ..config import names


@dataclass(frozen=True)
class Finding:
    code: str
    message: str
    cure: str
    space: str | None = None  # For wrong-gamut: where the pixels really are, if recognised.
    figures: dict[str, object] = field(default_factory=dict)


_LEVELS = (
    "Resolve: Clip Attributes, Data Levels. Nuke: the Read node's video or data range. "
    "ffmpeg: the input range of scale or zscale."
)

STRETCHED = Finding(
    "levels-stretched",
    "The levels are stretched: a full-range file was read as legal range.",
    f'Read the clip as full range. {_LEVELS} Failing that, use "{names.NLOG_STRETCHED}".',
)
SQUEEZED = Finding(
    "levels-squeezed",
    "The levels are squeezed: a legal-range copy was read as full range.",
    f"Read this copy as legal (video) range, or go back to the camera's file. {_LEVELS}",
)
BY_1024 = Finding(
    "divided-by-1024",
    "Codes are scaled by 1024 where N-Log has 1023, which moves highlights by up to 0.7%.",
    "Use a LUT made with code / 1023, such as those in luts/.",
)
TWICE = Finding(
    "decoded-twice",
    "N-Log was decoded twice.",
    "Keep one: either the clip's input colour space, or the LUT or node that also decodes it.",
)


def not_decoded(read_as: str | None) -> Finding:
    how = f': the chart was read as "{read_as}"' if read_as else ": these are its code values"
    return Finding(
        "not-decoded",
        f"N-Log was not decoded{how}.",
        f'Set the input colour space to "{names.NLOG}". Nuke: the Read node\'s Input Transform. '
        "Blender: the image's Color Space. Resolve: the clip's ACES Input Transform.",
    )


def really_in(space: str, expected: str) -> Finding:
    also = f' (the primaries of "{names.LINEAR_REC2020}")' if space == names.N_GAMUT else ""
    return Finding(
        "wrong-gamut",
        f'The pixels are in "{space}"{also}, not in "{expected}".',
        f'Set the output colour space to "{expected}". If you meant this, pass --space "{space}".',
        space,
    )


def through_view(display: str, view: str) -> Finding:
    return Finding(
        "wrong-gamut",
        f'The pixels are in "{display}": the view "{view}" was baked into the export.',
        "Export scene-linear, without the view or output transform.",
        display,
    )


def wrong_matrix(what: str, matrix: list[list[float]] | None = None) -> Finding:
    return Finding(
        "wrong-gamut",
        f"The curve is right, but {what}. Greys cannot show this.",
        f'Replace the matrix or LUT with "{names.NLOG}", or with luts/nlog_to_aces2065-1.clf.',
        figures={"matrix": matrix} if matrix else {},
    )


def exposure(stops: float) -> Finding:
    return Finding(
        "exposure",
        f"The exposure is off by {stops:+.2f} stops.",
        "Reset the exposure, gain or grade between the input and the export.",
        figures={"stops": round(stops, 3)},
    )


def clamped(low: float | None, high: float | None) -> Finding:
    limits = [
        f"{side} {at:.3g}" for side, at in (("below", low), ("above", high)) if at is not None
    ]
    return Finding(
        "clamped",
        f"Values {' and '.join(limits)} are clamped.",
        "Export float or half EXR, and remove any clamp, legaliser or 0..1 LUT on the way.",
        figures={"low": low, "high": high},
    )


def unexplained(error: float, codes: tuple[int, ...]) -> Finding:
    return Finding(
        "unexplained",
        f"An unexplained difference of up to {error:.1%}, on the patch with codes "
        f"{' '.join(map(str, codes))}. It fits no known fault.",
        "Look for a grade, look, white balance or wrong YCbCr matrix, and check --space.",
        figures={"size": error},
    )
