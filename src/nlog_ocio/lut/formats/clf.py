"""Write the Common LUT Format (CLF), and OCIO's extension of it, CTF."""

import re

import PyOpenColorIO as ocio

from ... import transforms
from ..table import LutHeader, LutTable, plain_text, shaper_to_linear

_CLF = "Academy/ASC Common LUT Format"
_NAMESPACE = "http://www.smpte-ra.org/ns/2136-1/2024"


def can_hold(step: ocio.Transform) -> bool:
    """Return whether a CLF can hold this transform as it is, without sampling it."""
    try:
        transforms.group(step).write(_CLF, ocio.Config.CreateRaw())
    except ocio.Exception:
        return False
    return True


def from_steps(steps: ocio.GroupTransform, header: LutHeader, format_name: str = _CLF) -> bytes:
    """Return a file that holds these steps, in the format that OCIO calls `format_name`."""
    steps = transforms.processor(steps).createGroupTransform()
    for step in steps:
        step.getFormatMetadata().clear()
    metadata = steps.getFormatMetadata()
    metadata.clear()
    metadata.setID("urn:nlog-ocio:" + re.sub(r"[^\w.+-]+", "_", header.plain_title()))
    metadata.setName(header.plain_title())
    for line in header.plain_lines():
        metadata.addChildElement("Description", line)
    metadata.addChildElement("InputDescriptor", plain_text(header.takes))
    metadata.addChildElement("OutputDescriptor", plain_text(header.gives))
    xml = steps.write(format_name, ocio.Config.CreateRaw())
    # SMPTE's schema wants its namespace, and OCIO 2.1 reads it. OCIO writes it only from 2.6.
    xml = re.sub(r'(<ProcessList[^>]*?) xmlns="[^"]*"', r"\1", xml, count=1)
    if format_name == _CLF:
        xml = xml.replace(' id="', f' xmlns="{_NAMESPACE}" id="', 1)
    return xml.encode()


def from_table(table: LutTable, header: LutHeader) -> bytes:
    """Return a CLF that holds one LUT, after the shaper if the LUT has one."""
    steps = [transforms.lut(table.values)]
    if table.shaped:
        steps.insert(0, transforms.inverse(shaper_to_linear()))
    return from_steps(transforms.group(*steps), header)
