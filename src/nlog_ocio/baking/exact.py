"""Express a transform in the nodes of a CLF file, so that matrices and curves need no 3D LUT."""

import numpy as np
import PyOpenColorIO as ocio

from .. import transforms
from ..config import nlog_transforms
from ..lut.formats import clf
from ..science import curve

_HALF_FLOAT_COUNT = 1 << 16


def exact_steps(processor: ocio.Processor) -> ocio.GroupTransform | None:
    """Return the processor as transforms that CLF can hold, or None if one needs a 3D LUT.

    N-Log's decoding function becomes a 1D LUT over `TABLE_DOMAIN`. Any other curve that CLF cannot
    hold becomes a half-domain 1D LUT. A processor that does nothing gives one identity matrix.
    """
    steps = []
    for step in transforms.simplified(processor):
        if _is_nlog_decode(step):
            steps.append(tabulated(step, nlog_transforms.TABLE_DOMAIN))
        elif clf.can_hold(step):
            steps.append(step)
        elif _is_curve(step):
            steps.append(_half_domain_lut(step))
        else:
            return None
    nodes = transforms.simplified(transforms.processor(transforms.group(*steps)))
    # A CLF file must have at least one node.
    if len(nodes) == 0:
        return transforms.group(ocio.MatrixTransform())
    return nodes


def tabulated(step: ocio.Transform, domain: tuple[float, float]) -> ocio.Transform:
    """Replace N-Log's decoding function with a 1D LUT, and return any other step unchanged.

    `domain` is the lowest and the highest signal that the LUT covers.
    """
    if not _is_nlog_decode(step):
        return step
    # The fixed function leaves the toe's offset to the step after it. The LUT includes that
    # offset, so it is added back here.
    offset = transforms.matrix(np.eye(3), curve.TOE_OFFSET)
    return transforms.group(nlog_transforms.baked_decode(domain), offset)


def _is_nlog_decode(step: ocio.Transform) -> bool:
    """Tell whether a step is the OCIO fixed function with which our config decodes N-Log."""
    nlog_decode = nlog_transforms.fixed_function()
    return (
        isinstance(step, ocio.FixedFunctionTransform)
        and step.getStyle() == nlog_decode.getStyle()
        and step.getDirection() == nlog_decode.getDirection()
        and np.allclose(step.getParams(), nlog_decode.getParams(), rtol=1e-9)
    )


def _is_curve(step: ocio.Transform) -> bool:
    """Tell whether a step treats each channel on its own."""
    # OCIO reports that every fixed function mixes channels, even these, which do not.
    if isinstance(step, ocio.FixedFunctionTransform):
        return step.getStyle() in (
            ocio.FIXED_FUNCTION_LIN_TO_GAMMA_LOG,
            ocio.FIXED_FUNCTION_LIN_TO_DOUBLE_LOG,
            ocio.FIXED_FUNCTION_LIN_TO_PQ,
        )
    return not transforms.processor(step).hasChannelCrosstalk()


def _half_domain_lut(step: ocio.Transform) -> ocio.Lut1DTransform:
    """Sample a curve at every 16-bit float, which covers all scene-linear values."""
    half_floats = np.nan_to_num(np.arange(_HALF_FLOAT_COUNT, dtype=np.uint16).view(np.float16))
    values = transforms.as_function(step)(transforms.greys(half_floats))
    lut = transforms.lut(np.nan_to_num(values))
    lut.setInputHalfDomain(True)
    return lut
