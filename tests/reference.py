"""What the tests compare with. Nothing here comes from the package."""

import os
import warnings
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import PyOpenColorIO as ocio
import pytest

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import colour

ROOT = Path(__file__).resolve().parent.parent
LUTS = ROOT / "luts"
CONFIG, COMPAT = ROOT / "ocio/config.ocio", ROOT / "ocio/config-compat.ocio"
BLENDER = ROOT / "ocio/config-blender.ocio"
STUDIO_ACES2 = "ocio://studio-config-v4.0.0_aces-v2.0_ocio-v2.5"
STUDIO_ACES1 = "ocio://studio-config-v2.2.0_aces-v1.3_ocio-v2.4"
REC1886, REC709_VIEW = "Rec.1886 Rec.709 - Display", "ACES 2.0 - SDR 100 nits (Rec.709)"

# What each name should be taken for. "plain" is an EXR that says nothing.
FILE_NAMES = {
    "/shoot/A001_NLog.MOV": "Nikon N-Log",
    "C:\\shoot\\n-log 2.tif": "Nikon N-Log",
    "nlog_chart.png": "Nikon N-Log",
    "/graded/rec709/DSC_0709_nlog_ungraded.mov": "Nikon N-Log",
    "/shoot/clip_nlog_rec2020.709.tif": "Nikon N-Log",
    "/shoot/rec709_to_nlog.mov": "Nikon N-Log",
    "/shoot/clip_nlog_rec709.mp4": "movie",
    "/shoot/clip_nlog_graded.mov": "movie",
    "/shoot/Graded N-Log.MOV": "movie",
    "/shoot/clip_NLog_709.mov": "movie",
    "/shoot/clip_nlog_to_slog3.mov": "movie",
    "/shoot/clip_nlog_sRGB.jpg": "still",
    "/shoot/canonlog.mp4": "movie",
    "/shoot/DSC_0001.MOV": "movie",
    "/nlog-ocio/picture.png": "still",
    "C:\\n-log\\picture_acescg.png": "still",
    "/shoot/A001_nlog.0001.exr": "plain",
    "/acescg/faces.exr": "plain",
    "/shoot/plate_acescct.exr": "plain",
    "/shoot/plate_acescg.0001.exr": "ACEScg",
    "C:\\shoot\\ACEScg plate.EXR": "ACEScg",
    "/shoot/plate_lin_ngamut.0001.exr": "Linear N-Gamut",
    "/shoot/plate_acescg_to_lin_srgb.exr": "lin_rec709",
    "/shoot/plate_lin_srgb_to_aces.exr": "ACES2065-1",
}

CAT02 = np.array(
    [
        [0.678891151, 0.158868422, 0.162240427],
        [0.045570831, 0.860712772, 0.093716397],
        [-0.000485710, 0.025060196, 0.975425515],
    ]
)
BRADFORD = np.array(
    [
        [0.679085635, 0.157700915, 0.163213451],
        [0.046002003, 0.859054673, 0.094943324],
        [-0.000573943, 0.028467768, 0.972106175],
    ]
)
REC709_TO_2020 = colour.matrix_RGB_to_RGB("ITU-R BT.709", "ITU-R BT.2020")


def to_linear(code):
    """Nikon's formula."""
    x = np.asarray(code, dtype=float)
    with np.errstate(over="ignore"):
        return np.where(x < 452, (x / 650) ** 3 - 0.0075, np.exp((x - 619) / 150))


def to_code(linear):
    y = np.asarray(linear, dtype=float)
    log = 150 * np.log(np.maximum(y, 1e-9)) + 619
    return np.where(y < 0.328, 650 * np.cbrt(y + 0.0075), log)


def to_aces(code):
    return to_linear(code) @ CAT02.T


def grey(values):
    return np.repeat(np.asarray(values, dtype=float).reshape(-1, 1), 3, axis=1)


def code_triples(count=20_000):
    """Every grey, every pure primary, and random triples both anywhere and in the toe."""
    ramp, random = np.arange(1024), np.random.default_rng(1)
    primaries = [np.where(np.eye(3)[channel], grey(ramp), 127) for channel in range(3)]
    mixed = [random.integers(0, top, (count, 3)) for top in (1024, 240)]
    return np.vstack([grey(ramp), *primaries, *mixed])


def error(got, wanted):
    """The worst error, relative to a pixel's largest channel or 0.01."""
    scale = np.maximum(np.abs(wanted).max(axis=-1, keepdims=True), 0.01)
    return (np.abs(got - wanted) / scale).max()


def load(source):
    ocio.ClearAllCaches()
    return ocio.Config.CreateFromFile(str(source))


def run(processor, values, exact=False):
    flags = ocio.OPTIMIZATION_LOSSLESS if exact else ocio.OPTIMIZATION_DEFAULT
    pixels = np.array(values, dtype=np.float32, order="C")
    processor.getOptimizedCPUProcessor(flags).applyRGB(pixels)
    return pixels.astype(float)


def convert(config, source, target, values, exact=False):
    return run(config.getProcessor(source, target), values, exact)


def view(config, source, display, name, values):
    return run(config.getProcessor(ocio.DisplayViewTransform(source, display, name)), values, True)


def rec709_view(code):
    """N-Log codes through Nikon's formula and the Studio config's view."""
    return np.clip(view(load(STUDIO_ACES2), "aces", REC1886, REC709_VIEW, to_aces(code)), 0, 1)


def video_view(code):
    """N-Log codes through the committed config's Video view, which config/test_video.py judges."""
    return np.clip(view(load(CONFIG), "aces", REC1886, "Video", to_aces(code)), 0, 1)


def through(path, values, interpolation=ocio.INTERP_BEST):
    """Values through a LUT file, as OCIO reads it."""
    ocio.ClearAllCaches()
    transform = ocio.FileTransform(str(path), interpolation=interpolation)
    return run(ocio.Config.CreateRaw().getProcessor(transform), values)


def write_cube(path, function, size=9):
    """A plain 3D .cube of a function of (count, 3) signals."""
    axis = np.linspace(0, 1, size)
    nodes = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), -1).reshape(-1, 3)[:, ::-1]
    np.savetxt(path, function(nodes), "%.8f", header=f"LUT_3D_SIZE {size}", comments="")
    return path


def read_image(path):
    source = oiio.ImageInput.open(str(path))
    pixels = source.read_image(0, 0, 0, 3, oiio.FLOAT)
    source.close()
    return pixels.astype(float)


def write_image(path, pixels, depth="float", channels=None, attributes=()):
    spec = oiio.ImageSpec(pixels.shape[1], pixels.shape[0], pixels.shape[2], depth)
    if channels:
        spec.channelnames = channels
    for attribute in attributes:
        spec.attribute(*attribute)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    output = oiio.ImageOutput.create(str(path))
    assert output.open(str(path), spec)
    with np.errstate(over="ignore"):
        assert output.write_image(np.ascontiguousarray(pixels, dtype=np.float32))
    output.close()
    return path


def tree(folder):
    """Every file's content and every folder under `folder`."""
    paths = Path(folder).rglob("*")
    return {str(p.relative_to(folder)): p.is_file() and p.read_bytes() for p in paths}


def samples(name):
    """A folder of third-party files, which the project may not hold."""
    folder = os.environ.get("NLOG_OCIO_SAMPLES")
    if not folder:
        pytest.skip("NLOG_OCIO_SAMPLES is not set")
    return Path(folder, name)


def ciede2000(first, second):
    """Between Rec.1886 Rec.709 signals."""
    xyz = colour.RGB_to_XYZ(np.clip([first, second], 0, 1) ** 2.4, "ITU-R BT.709")
    return colour.delta_E(*colour.XYZ_to_Lab(xyz), method="CIE 2000")


def photo(name, width=384, stops=0):
    """One of the sample photographs as N-Log codes, 16 by 9."""
    source = oiio.ImageBuf(np.float32(read_image(samples("photos") / f"{name}.exr")))
    frame = oiio.ROI(0, width, 0, width * 9 // 16, 0, 1, 0, 3)
    linear = oiio.ImageBufAlgo.resize(source, "triangle", roi=frame).get_pixels(oiio.FLOAT)
    to_2020 = np.linalg.inv(CAT02) if name == "Carrots" else REC709_TO_2020
    gain = 2.0 ** (stops - 2 * (name == "Desk"))
    return np.clip(to_code(gain * linear @ to_2020.T), 0, 1023)
