"""The false-colour stage. Clipping is judged on the source's own channels wherever it can be."""

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import displays, false_colour, names, nlog_transforms
from ..errors import NLogError
from ..lut.table import shaper_to_linear
from ..science import curve, tone
from ..science.curve import Floats
from . import stages
from .plan import ResolvedRecipe
from .stages import Stage


def reads_source(plan: ResolvedRecipe) -> bool:
    """Whether the bands come straight from the source's signal, and not by way of N-Log."""
    own_ceiling = plan.recipe.clip_stops is not None or stages.is_nlog(plan.signal.name)
    return own_ceiling and not plan.looks


def _source_model(plan: ResolvedRecipe) -> tuple[Floats, Floats, tuple[str, ...]]:
    """The source as a curve on each channel and then luminance weights, and a note if it is not."""
    signal = np.linspace(0, 1, nlog_transforms.table_size())
    weights = tone.luminance_weights() @ plan.recipe.balance_matrix()
    if stages.is_nlog(plan.signal.name):
        return curve.decode(signal), weights, ()
    steps = [shaper_to_linear()] if plan.signal.kind == "linear" else []
    steps.append(stages.conversion(plan.signal.name, names.N_GAMUT))
    decode = transforms.as_function(transforms.group(*steps), plan.config)
    linear = decode(transforms.greys(signal)) @ tone.luminance_weights()
    # Three colours give the weights, and three more show whether the model holds.
    dark, bright = np.searchsorted(linear, [curve.GREY, 3 * curve.GREY]).clip(0, len(signal) - 1)
    probes = np.where(np.vstack([np.eye(3), 1 - np.eye(3)]), bright, dark)
    luminance = decode(signal[probes]) @ weights
    own = np.linalg.lstsq(linear[probes[:3]], luminance[:3])[0]
    if np.allclose(linear[probes] @ own, luminance, rtol=0.01):
        return linear, own, ()
    return linear, own, (f'In "{plan.signal.name}" the bands are exact only on greys.',)


def _on_node(plan: ResolvedRecipe, code: float, size: int) -> float:
    """The clip code lowered to a node, so that a cube shows full red from the code asked for."""
    to_signal = transforms.as_function(transforms.group(*stages.levels(plan).steps))
    codes = to_signal(transforms.greys(np.linspace(0, 1, size)))[:, 0] * curve.CODE_MAX
    below = float(np.floor(codes[codes <= code + 1e-3].max(initial=0) + 1e-3))
    return below if below > code * 0.75 else code  # Too coarse a cube would redden the midtones.


def _ceiling(plan: ResolvedRecipe, linear: Floats) -> float:
    """The source's code for the recipe's ceiling."""
    recipe = plan.recipe
    if recipe.clip_stops is None:
        return recipe.clip_code or false_colour.DEFAULT_CLIP_CODE
    if recipe.clip_stops > (top := np.log2(linear[-1] / curve.GREY)) + 0.005:
        raise NLogError(
            f'--clip-stops {recipe.clip_stops:g}: "{plan.source.name}" ends at {top:.2f} stops'
        )
    codes = np.linspace(0, curve.CODE_MAX, len(linear))
    return float(np.interp(curve.GREY * 2**recipe.clip_stops, linear, codes))


def on_display(plan: ResolvedRecipe) -> list[ocio.Transform]:
    """From the bands' Rec.709 video to the output's display."""
    space = plan.output.space
    if space is None or space.name == names.REC1886_DISPLAY:
        return []
    if space.display_referred and plan.config.hasRole(ocio.ROLE_INTERCHANGE_DISPLAY):
        return [
            displays.builtin_encoding(names.REC1886_DISPLAY, invert=True),
            stages.conversion(ocio.ROLE_INTERCHANGE_DISPLAY, space.name),
        ]
    if plan.output.kind == "sdr":  # They are labels: any SDR display tells them apart as they are.
        return []
    return [
        displays.builtin_encoding(names.REC1886_DISPLAY, invert=True),
        displays.builtin_encoding(displays.likely_display(plan.output.label + space.name, True)),
    ]


def apply(plan: ResolvedRecipe, space: str, cube_size: int | None) -> Stage:
    recipe = plan.recipe
    linear = weights = None
    words: list[str] = []
    notes: tuple[str, ...] = ()
    if reads_source(plan):
        linear, weights, notes = _source_model(plan)
        code = _ceiling(plan, linear)
        code = _on_node(plan, code, cube_size) if cube_size else code
        steps = [transforms.inverse(shaper_to_linear())] if plan.signal.kind == "linear" else []
        words = list(stages.light_words(plan))
    else:
        code = recipe.clip_code or false_colour.DEFAULT_CLIP_CODE
        steps = [stages.conversion(space, names.NLOG)]
    steps.append(false_colour.transform(code, recipe.exposure, recipe.contrast, linear, weights))
    if linear is None or recipe.clip_stops is None:
        whose = "" if reads_source(plan) else "N-Log "
        words.append(f"Red marks any {whose}channel at code {code:g} or above.")
    else:
        stops = np.log2(linear[round(code * nlog_transforms.NODES_PER_CODE)] / curve.GREY)
        words.append(f"Red marks any channel at {stops:+.2f} stops or above.")
    return Stage(plan.output.label, (*steps, *on_display(plan)), tuple(words), notes)
