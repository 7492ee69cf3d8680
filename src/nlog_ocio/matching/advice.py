"""Measure what was wrong with the shot of the chart, and tell the user what to do about it."""

from dataclasses import dataclass

import numpy as np

from ..errors import join_with_and
from ..science import curve
from ..science.curve import Floats
from .fit import Fitted, differences
from .model import Model
from .sample import CLIPPED, COVERED, DOES_NOT_FIT, NOISY
from .shots import Shot, option_name
from .solve import Solution, WrongRange

# The user is warned above these. Anything smaller is still kept out of the correction.
_MAX_UNEVEN_STOPS = 0.3
_MAX_UNEVEN_COLOUR = 0.6  # In CIEDE2000.
_MAX_GREY_ROW_SHADOW = 1.0  # In CIEDE2000.
_MAX_FLARE = 0.01  # As a share of white.
_MAX_GLARE = 0.01
_MAX_CONTRAST_RATIO = 1.05

_LEFT_OUT_ADVICE = {
    CLIPPED: ("the picture is clipped there", "Film the chart with less exposure."),
    NOISY: ("the picture is too dark or noisy there", "Film the chart with more exposure."),
    COVERED: (
        "something covers the chart there, such as a finger or the edge of a shadow",
        "Hold the chart by its edges.",
    ),
    DOES_NOT_FIT: (
        "the colour there does not fit the rest of the chart",
        "Use --sheet to look for dirt, a shadow or a reflection.",
    ),
}


@dataclass(frozen=True)
class Lighting:
    """The faults of the light on the chart. With a reference, they are differences from it.

    Attributes:
        uneven_stops: The brightest light on the chart over the dimmest, in stops.
        uneven_colour: How far the light's colour strays from that at the centre, in CIEDE2000.
        grey_row_shadow: How far the light on the grey row is from the rest, in CIEDE2000.
        flare: The stray light on the chart on average, as a share of white.
        glare: The most stray light on any patch less the least, as a share of white.
        contrast: The contrast that would give the shot a finished reference's tone curve.
    """

    uneven_stops: float
    uneven_colour: float
    grey_row_shadow: float
    flare: float
    glare: float
    contrast: float


def _change_of_grey(log_light: Floats) -> float:
    """Return the largest CIEDE2000 by which these changes of light would move 18% grey.

    `log_light` holds RGB gains as natural logarithms, not stops, shape (..., 3).
    """
    return float(differences(curve.GREY * np.exp(log_light), np.full(3, curve.GREY)).max())


def measure_lighting(fitted: Fitted) -> Lighting:
    """Summarise the parts of a fit that are kept out of the correction."""
    equation = fitted.equation
    parameters = fitted.parameters
    flare = equation.flare(parameters)
    return Lighting(
        uneven_stops=float(np.ptp(equation.log_brightness(parameters)) / np.log(2)),
        uneven_colour=_change_of_grey(equation.log_tint(parameters)),
        grey_row_shadow=_change_of_grey(equation.log_shadow(parameters)),
        flare=float(flare.mean()),
        glare=float(np.ptp(flare)),
        contrast=float(equation.contrast(parameters)[0]),
    )


def kept_out(model: Model) -> list[str]:
    """Name the effects that the model keeps out of the correction."""
    effects = []
    if model.brightness.size or model.tint.size or model.grey_row:
        effects.append("uneven light")
    if model.flare.size:
        effects.append("glare" if model.flare.degree else "flare")
    if model.contrast:
        effects.append("the difference in tone curve")
    return effects


def all_warnings(
    shot: Shot, solution: Solution, patch_names: list[str], recipe_contrast: float = 1.0
) -> list[str]:
    """Return the warnings about the files and the chart, each after the name of its file.

    If a shot seems to be at the wrong range, that warning replaces all those about patches,
    lighting and the result. `recipe_contrast` is the user's `--contrast`.
    """
    warnings = list(shot.warnings)
    if solution.reference:
        warnings += solution.reference.warnings
    reference = solution.reference
    if reference and reference.space_is_assumed and _greys_do_not_fit(solution):
        warnings.append(f"{reference.path}: {_assumed_space_warning(reference)}")
    mistake = solution.wrong_range
    if mistake:
        # The wrong range also looks like flare and uneven light, so nothing else can be judged.
        return [*warnings, f"{mistake.shot.path}: {_range_warning(mistake)}"]
    warnings += _left_out_warnings(shot, solution, patch_names)
    about_chart = _chart_warnings(solution, recipe_contrast)
    if shot.space.is_display_referred:
        about_chart.append(
            "This is a finished picture, and no matrix can undo its tone curve, so the correction "
            "is only approximate. Use log footage if you have it."
        )
    return warnings + [f"{shot.path}: {warning}" for warning in about_chart]


def _greys_do_not_fit(solution: Solution) -> bool:
    """Return whether the result is unreliable, or has enough flare of either sign for a warning.

    Both are signs that a shot was read with the wrong curve.
    """
    return (
        not solution.is_reliable or abs(measure_lighting(solution.choice.best).flare) > _MAX_FLARE
    )


def _assumed_space_warning(shot: Shot) -> str:
    """Return the warning that a shot may not be N-Log at all."""
    return (
        "It states no colour space, so it was read as N-Log, but the chart's greys do not fit. If "
        f"it is from another camera, name its colour space with "
        f"{option_name('from', shot.is_reference)} before you follow any other advice."
    )


def _range_warning(mistake: WrongRange) -> str:
    """Return the warning that a shot was read at the wrong range."""
    if mistake.was_squeezed:
        cause = "this copy was squeezed to legal range"
    elif mistake.shot.space.range == "legal":
        cause = "this is full range, but it was read as legal range"
    else:
        cause = "this copy was stretched, as if it had been legal range"
    warning = (
        f"The chart's grey patches suggest that {cause}, so the correction is wrong. "
        f"Run match again with {mistake.option}."
    )
    if mistake.shot.space_is_assumed and not mistake.shot.is_reference:
        warning += " If it is not N-Log at all, name its colour space with --from instead."
    return warning


def _chart_warnings(solution: Solution, recipe_contrast: float) -> list[str]:
    """Return the warnings about the chart, its lighting and the result.

    A warning about glare replaces the one about flare. Through a view, flare is reported as a
    difference in tone curve.
    """
    lighting = measure_lighting(solution.choice.best)
    has_reference = solution.reference is not None
    warnings = _missing_greys_warnings(solution)
    lighting_warnings = _uneven_light_warnings(lighting)
    if solution.view:
        warnings += _tone_curve_warnings(lighting, solution.view.name, recipe_contrast)
    if lighting.glare > _MAX_GLARE:
        lighting_warnings.append(_glare_warning(lighting))
    elif abs(lighting.flare) > _MAX_FLARE and not solution.view:
        lighting_warnings.append(_flare_warning(lighting, has_reference))
    for warning in lighting_warnings:
        warnings.append(f"{warning} The cause may be in either shot." if has_reference else warning)
    return warnings + _result_warnings(solution)


def _shows_fault(shot: Shot, index: int, fault: str) -> bool:
    """Return whether this shot's own pixels show the fault on the patch at `index`."""
    patches = shot.patches
    if patches.faults[index] == fault:
        return True
    if fault == CLIPPED:
        return bool(patches.looks_clipped[index].any())
    return fault == COVERED and bool(patches.has_no_border[index])


def _left_out_warnings(shot: Shot, solution: Solution, patch_names: list[str]) -> list[str]:
    """Return a warning for each reason that patches were left out, after the files that show it.

    Where neither of two shots shows the fault in its own pixels, both are named.
    """
    shots = [shot, solution.reference] if solution.reference else [shot]
    names_by_files_and_fault: dict[tuple[str, str], list[str]] = {}
    for index, fault in enumerate(solution.faults):
        if fault is not None:
            at_fault = [each for each in shots if _shows_fault(each, index, fault)] or shots
            paths = ", ".join(str(each.path) for each in at_fault)
            names_by_files_and_fault.setdefault((paths, fault), []).append(
                f'"{patch_names[index]}"'
            )

    warnings = []
    for (paths, fault), names in names_by_files_and_fault.items():
        cause, advice = _LEFT_OUT_ADVICE[fault]
        subject = f"The patch {names[0]} was"
        if len(names) > 1:
            subject = f"The patches {join_with_and(names)} were"
        warnings.append(f"{paths}: {subject} left out, because {cause}. {advice}")
    return warnings


def _missing_greys_warnings(solution: Solution) -> list[str]:
    """Warn if a ColorChecker has too few usable greys to set the white balance."""
    problem = solution.problem
    if not problem.layout.is_colorchecker or problem.neutrals.any():
        return []
    return [
        "Too few grey patches could be used, so the white balance was taken from the other "
        "patches. This is less exact, so check a grey in the corrected shot."
    ]


def _uneven_light_warnings(lighting: Lighting) -> list[str]:
    """Warn about uneven brightness, uneven colour and a shaded grey row, each above its limit."""
    warnings = []
    if lighting.uneven_stops > _MAX_UNEVEN_STOPS:
        warnings.append(
            f"The light on the chart is uneven by {lighting.uneven_stops:.1f} stops, so the "
            "exposure was set for the chart's centre. Turn the chart to face the main light, and "
            "keep shadows off it."
        )
    if lighting.uneven_colour > _MAX_UNEVEN_COLOUR:
        warnings.append(
            f"The light on the chart is uneven in colour, by {lighting.uneven_colour:.1f} "
            "CIEDE2000, so the white balance was set for the chart's centre and may carry a tint. "
            "Move the chart away from coloured surfaces and from lights of another colour."
        )
    # Coloured light from below also shows on the grey row, and has had its own warning.
    if lighting.grey_row_shadow > _MAX_GREY_ROW_SHADOW + 2 * lighting.uneven_colour:
        warnings.append(
            "The grey row is shaded or lit differently from the rest of the chart, so exposure "
            "and white balance were taken from the other patches. Keep hands and shadows away "
            "from the grey row."
        )
    return warnings


def _glare_warning(lighting: Lighting) -> str:
    return (
        f"There is glare on the chart: a reflection that varies by {lighting.glare:.1%} of white. "
        "It was kept out of the correction. Tilt the chart until the reflection is gone."
    )


def _flare_warning(lighting: Lighting, has_reference: bool) -> str:
    """Return the warning about flare. Negative flare without a reference is called too dark."""
    if lighting.flare < 0 and not has_reference:
        return (
            f"The chart's dark patches are too dark by {-lighting.flare:.1%} of white. This was "
            "kept out of the correction. Check --from and --range, and that the shot is not graded."
        )
    return (
        f"Flare lifts the chart's black by {abs(lighting.flare):.1%} of white. It was kept out of "
        "the correction. Shade the lens, or tilt the chart."
    )


def _tone_curve_warnings(lighting: Lighting, view_name: str, recipe_contrast: float) -> list[str]:
    """Warn if a finished reference's tone curve is not the view's, which no matrix can mend."""
    ratio = lighting.contrast / recipe_contrast
    if max(ratio, 1 / ratio) > _MAX_CONTRAST_RATIO:
        advice = f"Add --contrast {lighting.contrast:.2f} to come closer, or try another --view."
    elif abs(lighting.flare) > _MAX_FLARE:
        advice = "Check --reference-range, try another --view, or match the shadows by eye."
    else:
        return []
    return [
        f'The reference has a different tone curve from the view "{view_name}", so the two '
        f"pictures match only in the midtones. {advice}"
    ]


def _result_warnings(solution: Solution) -> list[str]:
    """Warn if the fit is poor, or else if it is ambiguous."""
    choice = solution.choice
    if choice.is_poor:
        return [
            f"The result is unreliable, because the corrected patches are still "
            f"{choice.best.mean_error:.1f} CIEDE2000 from the wanted colours on average. Check "
            "--from and --range, and look at the chart with --sheet."
        ]
    if choice.is_ambiguous:
        return [
            "The result is unreliable, because this shot of the chart does not separate the "
            f"camera's error from the lighting. It may be off by {choice.uncertainty:.1f} "
            "CIEDE2000 or more. Film the chart again in even light, or choose another --frame."
        ]
    return []
