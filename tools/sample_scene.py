"""Render the sample picture of lut-maker.html, and encode it as a camera would.

    python tools/sample_scene.py .hosts/bpy/bin/python

The argument is a Python that has bpy 5.0, in which `sample_scene_in_blender.py` builds the scene.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from nlog_ocio import files, images
from nlog_ocio.page.document import SAMPLE
from nlog_ocio.science import colorimetry, curve, derivation

CARD = np.s_[566:582, 846:876]  # Where the grey card is in the frame.
NOISE_CODES = 1.2  # A camera's noise, which also keeps 8 bits from banding.

if __name__ == "__main__":
    from_rec709 = colorimetry.from_xyz(colorimetry.N_GAMUT) @ colorimetry.to_xyz(colorimetry.REC709)
    patches = np.maximum(derivation.colour_checker() @ np.linalg.inv(from_rec709).T, 0)
    script = Path(__file__).with_name("sample_scene_in_blender.py")
    with files.scratch_file(".exr") as path:
        subprocess.run([sys.argv[1], script, path, json.dumps(patches.tolist())], check=True)
        with images.open_image(path, "not rendered") as image:
            linear = images.read_pixels(image, path) @ from_rec709.T
    linear *= curve.GREY / linear[CARD].mean(axis=(0, 1))
    noise = np.random.default_rng(0).normal(0, NOISE_CODES / curve.CODE_MAX, (*linear.shape[:2], 1))
    pixels = np.rint((curve.encode(linear) + noise).clip(0, 1) * 255).astype(np.uint8)
    quality = {"compression": "jpeg:96", "jpeg:subsampling": "4:4:4"}
    files.write_all({SAMPLE: images.encode_image(".jpg", pixels, quality)})
