"""Run with an old OCIO library: use everything in a config, and report the results.

The arguments are the config, a CLF file, and file names for the file rules. The input pixels are in
signal.npy, the output pixels go to results.npz, and the rest is printed as JSON.
"""

import json
import sys

import numpy as np
import PyOpenColorIO as ocio

REC1886 = "Rec.1886 Rec.709 - Display"

config_path, clf_path, *file_names = sys.argv[1:]
config = ocio.Config.CreateFromFile(config_path)
config.validate()


def apply(transform):
    pixels = np.load("signal.npy")
    processor = config.getProcessor(transform)
    processor.getOptimizedCPUProcessor(ocio.OPTIMIZATION_LOSSLESS).applyRGB(pixels)
    return pixels


for display in config.getDisplays():
    for view in config.getViews(display):
        config.getProcessor(ocio.DisplayViewTransform("Nikon N-Log", display, view))
for name in config.getNamedTransformNames():
    config.getProcessor(name, "Raw")
for look in config.getLookNames():
    config.getProcessor(ocio.LookTransform("aces", "aces", look))

results = {
    "clf": apply(ocio.FileTransform(clf_path)),
    "Video view": apply(ocio.DisplayViewTransform("Nikon N-Log", REC1886, "Video")),
}
for space in config.getColorSpaceNames():
    results[space] = apply(ocio.ColorSpaceTransform(space, "aces"))
np.savez("results.npz", **results)

report = {
    "version": ocio.__version__,
    "files": [config.getColorSpaceFromFilepath(name)[0] for name in file_names],
    "view of a movie": next(iter(config.getViews(REC1886, REC1886))),
}
print(json.dumps(report))
