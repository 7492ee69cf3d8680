"""Solve for a shot's correction, towards the published chart or towards another shot."""

from dataclasses import dataclass, replace

import numpy as np

from ..config import names
from ..errors import NLogError
from ..recipe.options import Recipe
from ..science import curve, tone
from ..science.curve import Floats
from . import published
from .choose import Choice, choose
from .evidence import Evidence, weigh
from .fit import Problem, scene_lab
from .model import NONE, PIGMENT_PATTERNS, Layout
from .sample import Frame, Patches, read_patches
from .screen import find_faults, without_faults
from .shots import Shot, option_name
from .view import View, comparison_view

_MAX_MEAN_ERROR = 10.0  # In CIEDE2000. Above this, the patches are not the wanted chart's.
# A reference is scaled so that its lightest patch has the reflectance of a ColorChecker's white.
_WHITE_PATCH = 0.9
# How much better another edition or range has to explain the patches, as log likelihoods.
_OLDER_EDITION_MARGIN = 1.0
_OTHER_RANGE_MARGIN = 3.0


@dataclass(frozen=True)
class WrongRange:
    """A shot whose patches fit clearly better at another range, and the option that reads it so.

    `_other_ranges` also uses it for candidates that are still to be tested. `was_squeezed` is true
    if the signal must be stretched to mend it, and false if it must be squeezed.
    """

    shot: Shot
    was_squeezed: bool
    option: str


@dataclass(frozen=True)
class Solution:
    """A correction, with everything that is needed to report it.

    Attributes:
        target: The chart's edition, or the reference's name and colour space.
        problem: The colours that were fitted.
        wanted: The wanted colours in the reference's own units, shape (patches, 3).
        faults: The reason why each patch was left out, or None.
        choice: The correction.
        reference: The reference as it was compared, or None.
        view: The view through which a finished reference was compared, or None.
        wrong_range: The shot that seems to be read at the wrong range, or None.
    """

    target: str
    problem: Problem
    wanted: Floats
    faults: list[str | None]
    choice: Choice
    reference: Shot | None
    view: View | None
    wrong_range: WrongRange | None

    @property
    def is_reliable(self) -> bool:
        """Whether there is no reason to doubt the correction itself."""
        return not (self.choice.is_poor or self.choice.is_ambiguous or self.wrong_range)


def to_published(shot: Shot) -> Solution:
    """Correct the shot towards whichever edition of the ColorChecker fits it better.

    The newer edition wins a close contest. It raises NLogError if too few patches can be used, or
    if the best fit is still far from the chart's colours.
    """
    (target, newer), (older_target, older) = published.editions().items()
    problem = _new_problem(shot, newer, is_colorchecker=True)
    faults = find_faults(problem, shot.patches, None)
    problem = without_faults(problem, faults)
    evidence = weigh(problem)

    older_problem = replace(problem, wanted=older, wanted_lab=scene_lab(older))
    older_evidence = weigh(older_problem)
    if older_evidence.log_likelihood > evidence.log_likelihood + _OLDER_EDITION_MARGIN:
        target = older_target
        problem = older_problem
        evidence = older_evidence

    choice = _checked(choose(problem, evidence))
    wrong_range = _find_wrong_range(problem, evidence, [shot], 1.0)
    return Solution(target, problem, problem.wanted, faults, choice, None, None, wrong_range)


def to_reference(shot: Shot, reference: Shot, recipe: Recipe, is_colorchecker: bool) -> Solution:
    """Correct the shot towards another shot of the same chart, with that shot's exposure and cast.

    A finished reference is compared through `comparison_view`, unless the shot is a finished
    picture too. It raises NLogError as `to_published` does.
    """
    view = None
    scale = 1.0
    if reference.space.is_display_referred and not shot.space.is_display_referred:
        view = comparison_view(recipe, reference.space.name, reference.space.kind == "hdr")
        frame = view.on_same_display(reference.frame, reference.space.name)
        reference = replace(reference, frame=frame, patches=read_patches(frame, reference.grid))
        wanted = view.invert(reference.patches.colours)
        problem = replace(
            _new_problem(shot, wanted, is_colorchecker),
            wanted_lab=scene_lab(reference.patches.colours),
            to_lab=view.to_lab,
            is_through_view=True,
        )
    else:
        wanted = reference.patches.colours
        scale = _WHITE_PATCH / max(float((wanted @ tone.luminance_weights()).max()), 1e-9)
        problem = _new_problem(shot, scale * wanted, is_colorchecker)
        problem = replace(problem, filmed=scale * problem.filmed)
    problem = replace(problem, noise=np.hypot(problem.noise, reference.patches.noise))

    faults = find_faults(problem, shot.patches, reference.patches)
    problem = without_faults(problem, faults)
    evidence = weigh(problem)
    choice = _checked(choose(problem, evidence))
    wrong_range = _find_wrong_range(problem, evidence, [shot, reference], scale)
    target = f"{reference.path.name}, in {reference.space.name}"
    return Solution(target, problem, wanted, faults, choice, reference, view, wrong_range)


def _new_problem(shot: Shot, wanted: Floats, is_colorchecker: bool) -> Problem:
    """Return the problem of turning the shot's patches into `wanted`, with every patch in use."""
    neutrals = np.zeros(len(wanted), bool)
    grey_row = np.zeros(len(wanted), bool)
    pigment_patterns: Floats = np.zeros((len(wanted), PIGMENT_PATTERNS))
    if is_colorchecker:
        pigment_patterns = published.pigment_patterns()
        neutrals[published.NEUTRAL_PATCHES] = True
        grey_row[published.GREY_ROW] = True
    return Problem(
        filmed=shot.patches.colours,
        wanted=wanted,
        wanted_lab=scene_lab(wanted),
        noise=shot.patches.noise,
        layout=Layout(shot.grid.positions, grey_row, pigment_patterns),
        used=np.ones(len(wanted), bool),
        neutrals=neutrals,
    )


def _checked(choice: Choice) -> Choice:
    """Return the choice, or raise NLogError if even the best fit is far from the wanted colours."""
    if not choice.best.mean_error <= _MAX_MEAN_ERROR:
        raise NLogError(
            f"After correction, its patches are still {choice.best.mean_error:.0f} CIEDE2000 from "
            "the wanted colours, so this is not the same chart. Check --corners, --grid and --from."
        )
    return choice


def _other_ranges(shot: Shot) -> list[WrongRange]:
    """Return the ways in which the shot's range may have been mistaken."""
    range_option = option_name("range", shot.is_reference)
    if shot.space.range == "legal":
        return [WrongRange(shot, False, f"{range_option} full")]
    mistakes = [WrongRange(shot, True, f"{range_option} legal")]
    if shot.space.name == names.NLOG:
        from_option = option_name("from", shot.is_reference)
        mistakes.append(WrongRange(shot, False, f'{from_option} "{names.NLOG_STRETCHED}"'))
    return mistakes


def _patches_at_other_range(mistake: WrongRange) -> Patches:
    """Measure the shot's patches again, with the supposed mistake of range undone."""
    frame = mistake.shot.frame
    undo = curve.stretch if mistake.was_squeezed else curve.squeeze
    reread = Frame(frame.signal, lambda signal: frame.to_linear(undo(signal)), frame.is_linear)
    return read_patches(reread, mistake.shot.grid)


def _find_wrong_range(
    problem: Problem, evidence: Evidence, shots: list[Shot], scale: float
) -> WrongRange | None:
    """Return the mistake of range that explains the patches clearly better, if there is one.

    The wrong range bends the grey scale. Its shadows look like flare, but its highlights do not.

    Only log shots are tested, and only if the model has flare, uneven brightness or contrast. The
    first mistake that passes is returned. `scale` is the gain that the problem's colours were
    given.
    """
    model = evidence.model
    has_straight_greys = model.flare == NONE and model.brightness == NONE and not model.contrast
    if has_straight_greys:
        return None
    mistakes = []
    for shot in shots:
        if shot.space.kind == "log":
            mistakes += _other_ranges(shot)
    # Squeezing one shot looks much like stretching the other. It is commoner, so it is tried first.
    for mistake in sorted(mistakes, key=lambda mistake: not mistake.was_squeezed):
        colours = scale * _patches_at_other_range(mistake).colours
        if mistake.shot.is_reference:
            reread = replace(problem, wanted=colours, wanted_lab=scene_lab(colours))
        else:
            reread = replace(problem, filmed=colours)
        if weigh(reread).log_likelihood > evidence.log_likelihood + _OTHER_RANGE_MARGIN:
            return mistake
    return None
