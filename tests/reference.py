"""Independent values and helpers that the tests compare with. Nothing here imports the package.

A `code` is a 10-bit code value, 0..1023. A `signal` is 0..1. `linear` is reflectance.
"""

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
CONFIG = ROOT / "ocio/config.ocio"
COMPAT = ROOT / "ocio/config-compat.ocio"
BLENDER = ROOT / "ocio/config-blender.ocio"
STUDIO_ACES2 = "ocio://studio-config-v4.0.0_aces-v2.0_ocio-v2.5"
STUDIO_ACES1 = "ocio://studio-config-v2.2.0_aces-v1.3_ocio-v2.4"
REC1886 = "Rec.1886 Rec.709 - Display"
REC709_VIEW = "ACES 2.0 - SDR 100 nits (Rec.709)"

# The matrices from linear N-Gamut to ACES2065-1, for each chromatic adaptation method.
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
    """Decode N-Log code values with Nikon's formula."""
    code = np.asarray(code, dtype=float)
    with np.errstate(over="ignore"):
        return np.where(code < 452, (code / 650) ** 3 - 0.0075, np.exp((code - 619) / 150))


def to_code(linear):
    """Encode linear values as N-Log code values with Nikon's formula."""
    linear = np.asarray(linear, dtype=float)
    log_segment = 150 * np.log(np.maximum(linear, 1e-9)) + 619
    return np.where(linear < 0.328, 650 * np.cbrt(linear + 0.0075), log_segment)


def to_aces(code):
    """Convert N-Log code values, with RGB on the last axis, to ACES2065-1."""
    return to_linear(code) @ CAT02.T


def grey(values):
    """Return neutral RGB triples, of shape (count, 3), one for each value."""
    return np.repeat(np.asarray(values, dtype=float).reshape(-1, 1), 3, axis=1)


def code_triples(count=20_000):
    """Return RGB code values: every grey, every pure primary, and random colours.

    There are `count` random colours from the whole range, and as many again from the shadows.
    """
    greys = grey(np.arange(1024))
    black = 127
    primaries = [np.where(channel_mask, greys, black) for channel_mask in np.eye(3)]
    random = np.random.default_rng(1)
    anywhere = random.integers(0, 1024, (count, 3))
    shadows = random.integers(0, 240, (count, 3))
    return np.vstack([greys, *primaries, anywhere, shadows])


def error(actual, expected):
    """Return the worst error, relative to each pixel's largest channel, or to 0.01 if larger."""
    scale = np.maximum(np.abs(expected).max(axis=-1, keepdims=True), 0.01)
    return (np.abs(actual - expected) / scale).max()


def load(source):
    """Load an OCIO config from a path or an ocio:// name, ignoring anything that OCIO cached."""
    ocio.ClearAllCaches()
    if os.name == "nt" and not str(source).isascii():
        # OCIO 2.6.0 for Windows cannot open a config at such a path, though it finds LUTs there.
        config = ocio.Config.CreateFromStream(Path(source).read_text(encoding="utf-8"))
        config.setWorkingDir(str(Path(source).absolute().parent))
        return config
    return ocio.Config.CreateFromFile(str(source))


def run(processor, values, exact=False):
    """Apply an OCIO processor to RGB values. With `exact`, OCIO uses no fast approximations."""
    flags = ocio.OPTIMIZATION_LOSSLESS if exact else ocio.OPTIMIZATION_DEFAULT
    pixels = np.array(values, dtype=np.float32, order="C")
    processor.getOptimizedCPUProcessor(flags).applyRGB(pixels)
    return pixels.astype(float)


def convert(config, source, target, values, exact=False):
    """Convert RGB values between two colour spaces of a config."""
    return run(config.getProcessor(source, target), values, exact)


def view(config, source, display, name, values):
    """Render RGB values in the space `source` through the view `name` of a display."""
    processor = config.getProcessor(ocio.DisplayViewTransform(source, display, name))
    return run(processor, values, exact=True)


def rec709_view(code):
    """Render N-Log code values with Nikon's formula and the Studio config's Rec.709 view."""
    return np.clip(view(load(STUDIO_ACES2), "aces", REC1886, REC709_VIEW, to_aces(code)), 0, 1)


def video_view(code):
    """Render N-Log code values through the committed config's Video view.

    config/test_video.py checks that view itself.
    """
    return np.clip(view(load(CONFIG), "aces", REC1886, "Video", to_aces(code)), 0, 1)


def through(path, values, interpolation=ocio.INTERP_BEST):
    """Apply a LUT file to RGB values, as OCIO reads it."""
    ocio.ClearAllCaches()
    transform = ocio.FileTransform(str(path), interpolation=interpolation)
    return run(ocio.Config.CreateRaw().getProcessor(transform), values)


def write_cube(path, function, size=9):
    """Write a plain 3D .cube of a function that maps signals of shape (count, 3)."""
    axis = np.linspace(0, 1, size)
    # In a .cube, red changes fastest.
    blue, green, red = np.meshgrid(axis, axis, axis, indexing="ij")
    nodes = np.stack([red, green, blue], axis=-1).reshape(-1, 3)
    np.savetxt(path, function(nodes), "%.8f", header=f"LUT_3D_SIZE {size}", comments="")
    return path


def read_image(path):
    """Return the first three channels of an image, of shape (height, width, 3)."""
    image = oiio.ImageInput.open(str(path))
    pixels = image.read_image(0, 0, 0, 3, oiio.FLOAT)
    image.close()
    return pixels.astype(float)


def write_image(path, pixels, depth="float", channels=None, attributes=()):
    """Write an image. Each item of `attributes` holds the arguments of `ImageSpec.attribute`."""
    height, width, channel_count = pixels.shape
    spec = oiio.ImageSpec(width, height, channel_count, depth)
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
    """Map each relative path under a folder to the file's bytes, or to False for a subfolder."""
    contents = {}
    for path in Path(folder).rglob("*"):
        name = path.relative_to(folder).as_posix()
        contents[name] = path.read_bytes() if path.is_file() else False
    return contents


def samples(name):
    """Return the path of third-party sample data, or skip the test if there is none.

    The project may not redistribute these files, so NLOG_OCIO_SAMPLES names their folder.
    """
    folder = os.environ.get("NLOG_OCIO_SAMPLES")
    if not folder:
        pytest.skip("NLOG_OCIO_SAMPLES is not set")
    return Path(folder, name)


def ciede2000(first, second):
    """Return the CIEDE2000 differences between two arrays of Rec.1886 Rec.709 signals."""
    xyz = colour.RGB_to_XYZ(np.clip([first, second], 0, 1) ** 2.4, "ITU-R BT.709")
    first_lab, second_lab = colour.XYZ_to_Lab(xyz)
    return colour.delta_E(first_lab, second_lab, method="CIE 2000")


def photo(name, width=384, stops=0):
    """Return one of the sample photographs as N-Log code values, resized to 16:9."""
    original = oiio.ImageBuf(np.float32(read_image(samples("photos") / f"{name}.exr")))
    frame = oiio.ROI(0, width, 0, width * 9 // 16, 0, 1, 0, 3)
    linear = oiio.ImageBufAlgo.resize(original, "triangle", roi=frame).get_pixels(oiio.FLOAT)
    # Carrots is stored in ACES2065-1, and the others in Rec.709. Desk is two stops too bright.
    to_n_gamut = np.linalg.inv(CAT02) if name == "Carrots" else REC709_TO_2020
    if name == "Desk":
        stops -= 2
    return np.clip(to_code(2.0**stops * linear @ to_n_gamut.T), 0, 1023)
