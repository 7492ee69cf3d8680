"""A transform in CLF's own nodes: matrices and curves stay what they are."""

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import nlog_transforms
from ..lut.formats import clf
from ..science import curve


def _is_nlog_decode(step: ocio.Transform) -> bool:
    ours = nlog_transforms.fixed_function()
    return (
        isinstance(step, ocio.FixedFunctionTransform)
        and (step.getStyle(), step.getDirection()) == (ours.getStyle(), ours.getDirection())
        and np.allclose(step.getParams(), ours.getParams(), rtol=1e-9)
    )


def tabulated(step: ocio.Transform, domain: tuple[float, float]) -> ocio.Transform:
    """The step itself, or a table over `domain` if it is N-Log's fixed function."""
    if not _is_nlog_decode(step):
        return step
    offset = transforms.matrix(np.eye(3), curve.TOE_OFFSET)
    return transforms.group(nlog_transforms.baked_decode(domain), offset)


def _half_table(step: ocio.Transform) -> ocio.Lut1DTransform:
    """A curve sampled at every 16-bit float, which covers all of scene-linear."""
    halves = np.nan_to_num(np.arange(1 << 16, dtype=np.uint16).view(np.float16))
    table = transforms.lut(np.nan_to_num(transforms.as_function(step)(transforms.greys(halves))))
    table.setInputHalfDomain(True)
    return table


def _is_curve(step: ocio.Transform) -> bool:
    if isinstance(step, ocio.FixedFunctionTransform):  # OCIO reports all of these as mixing.
        return step.getStyle() in (
            ocio.FIXED_FUNCTION_LIN_TO_GAMMA_LOG,
            ocio.FIXED_FUNCTION_LIN_TO_DOUBLE_LOG,
            ocio.FIXED_FUNCTION_LIN_TO_PQ,
        )
    return not transforms.processor(step).hasChannelCrosstalk()


def exact_steps(processor: ocio.Processor) -> ocio.GroupTransform | None:
    """The processor in CLF's own nodes, or None if some step needs a cube."""
    steps = []
    for step in transforms.simplified(processor):
        if _is_nlog_decode(step):
            steps.append(tabulated(step, nlog_transforms.TABLE_DOMAIN))
        elif clf.can_hold(step):
            steps.append(step)
        elif _is_curve(step):
            steps.append(_half_table(step))
        else:
            return None
    nodes = transforms.simplified(transforms.processor(transforms.group(*steps)))
    return nodes if len(nodes) else transforms.group(ocio.MatrixTransform())
