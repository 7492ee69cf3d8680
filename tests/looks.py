"""One simple look, as a function and as CDL text, and colours to try it on."""

import numpy as np

# Random signals, and the eight corners of a 3D LUT with red changing fastest.
PROBES = np.random.default_rng(9).random((200, 3))
CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T[:, ::-1]


def look(rgb):
    """Halve red and blue, and lift blue. `CDL` is the same look as a .cc file."""
    return rgb * [0.5, 1, 0.5] + [0, 0, 0.25]


CDL = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<ColorCorrection id="a"><SOPNode>'
    "<Slope>0.5 1.0 0.5</Slope><Offset>0 0 0.25</Offset><Power>1 1 1</Power>"
    "</SOPNode></ColorCorrection>\n"
)


def _slope_correction(name, slope):
    return (
        f'<ColorCorrection id="{name}"><SOPNode><Slope>{slope}</Slope><Offset>0 0 0</Offset>'
        "<Power>1 1 1</Power></SOPNode></ColorCorrection>"
    )


# A .ccc file in which "shot1" raises red and "shot2" raises blue.
COLLECTION = (
    "<ColorCorrectionCollection>"
    + _slope_correction("shot1", "1.1 1 1")
    + _slope_correction("shot2", "1 1 1.1")
    + "</ColorCorrectionCollection>"
)
