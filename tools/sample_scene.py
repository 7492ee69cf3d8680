"""Render the sample picture of lut-maker.html, and encode it in N-Log as a camera would.

    python tools/sample_scene.py .hosts/bpy/bin/python

The argument is a Python that has bpy 5.0. It runs sample_scene_in_blender.py to build the scene.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from nlog_ocio import files, images
from nlog_ocio.page.document import SAMPLE
from nlog_ocio.science import colorimetry, curve, derivation
from nlog_ocio.science.curve import Floats

# The rows and columns of the frame that the grey card covers.
GREY_CARD = np.s_[566:582, 846:876]
# The camera's noise, in code values. It also keeps the 8-bit file from banding.
NOISE = 1.2
REC709_TO_N_GAMUT = colorimetry.from_xyz(colorimetry.N_GAMUT) @ colorimetry.to_xyz(
    colorimetry.REC709
)


def render_scene(blender_python: str) -> Floats:
    """Render the scene in Blender, which works in Rec.709, and return it in linear N-Gamut."""
    patches = np.maximum(derivation.colour_checker() @ np.linalg.inv(REC709_TO_N_GAMUT).T, 0)
    script = Path(__file__).with_name("sample_scene_in_blender.py")
    with files.scratch_file(".exr") as path:
        subprocess.run([blender_python, script, path, json.dumps(patches.tolist())], check=True)
        with images.open_image(path, "not rendered") as image:
            return images.read_pixels(image, path) @ REC709_TO_N_GAMUT.T


def record(linear: Floats) -> bytes:
    """Expose and balance the picture on its grey card, and return it as a noisy N-Log JPEG."""
    exposed = linear * (curve.GREY / linear[GREY_CARD].mean(axis=(0, 1)))
    height, width, _ = linear.shape
    noise = np.random.default_rng(0).normal(0, NOISE / curve.CODE_MAX, (height, width, 1))
    signal = (curve.encode(exposed) + noise).clip(0, 1)
    pixels = np.rint(signal * 255).astype(np.uint8)
    quality = {"compression": "jpeg:96", "jpeg:subsampling": "4:4:4"}
    return images.encode_image(".jpg", pixels, quality)


if __name__ == "__main__":
    files.write_all({SAMPLE: record(render_scene(sys.argv[1]))})
