"""Common LUT Format: matrices and curves stay what they are wherever CLF has a node for them."""

import re

import numpy as np
import PyOpenColorIO as ocio

from ... import curve, nlog, transforms
from ..table import Header, Table, shaper_to_linear

_CLF = "Academy/ASC Common LUT Format"


def _writable(step: ocio.Transform) -> bool:
    try:
        transforms.group(step).write(_CLF, ocio.Config.CreateRaw())
    except ocio.Exception:
        return False
    return True


def _is_nlog_decode(step: ocio.Transform) -> bool:
    ours = nlog.fixed_function()
    return (
        isinstance(step, ocio.FixedFunctionTransform)
        and (step.getStyle(), step.getDirection()) == (ours.getStyle(), ours.getDirection())
        and np.allclose(step.getParams(), ours.getParams(), rtol=1e-9)
    )


def _half_table(step: ocio.Transform) -> ocio.Lut1DTransform:
    """A curve sampled at every 16-bit float, which covers all of scene-linear."""
    halves = np.nan_to_num(np.arange(1 << 16, dtype=np.uint16).view(np.float16))
    table = transforms.lut(np.nan_to_num(transforms.function(step)(transforms.greys(halves))))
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
            steps += [nlog.baked_decode(), transforms.matrix(np.eye(3), curve.TOE_OFFSET)]
        elif _writable(step):
            steps.append(step)
        elif _is_curve(step):
            steps.append(_half_table(step))
        else:
            return None
    nodes = transforms.simplified(transforms.processor(transforms.group(*steps)))
    return nodes if len(nodes) else transforms.group(ocio.MatrixTransform())


def from_steps(steps: ocio.GroupTransform, header: Header, format_name: str = _CLF) -> bytes:
    steps = transforms.processor(steps).createGroupTransform()
    for step in steps:
        step.getFormatMetadata().clear()
    metadata = steps.getFormatMetadata()
    metadata.clear()
    metadata.setID("urn:nlog-ocio:" + re.sub(r"[^\w.+-]+", "_", header.plain_title()))
    metadata.setName(header.plain_title())
    for line in header.plain_lines():
        metadata.addChildElement("Description", line)
    xml = steps.write(format_name, ocio.Config.CreateRaw())
    # OCIO 2.6 adds SMPTE's namespace, an attribute that older readers do not know.
    return re.sub(r'(<ProcessList[^>]*?) xmlns="[^"]*"', r"\1", xml, count=1).encode()


def from_table(table: Table, header: Header) -> bytes:
    shaper = [transforms.inverse(shaper_to_linear())] if table.shaped else []
    return from_steps(transforms.group(*shaper, transforms.lut(table.values)), header)
