"""Pictures and checks that the tests of lut-maker.html share."""

from pathlib import Path

import numpy as np
import reference as ref

ACES_VIEW = "view=ACES%202.0"
MAX_CIEDE2000 = 0.2
RANDOM_BYTES = np.random.default_rng(26).integers(0, 256, (36, 64, 3))
GREY_ON_SCREEN = ref.video_view([372] * 3)
# The N-Log code values of four bars from left to right: black, 18% grey, a colour and a highlight.
BAR_CODES = np.array([[127.2] * 3, [372] * 3, [480, 400, 330], [800] * 3])
BARS = np.repeat(BAR_CODES, 64, axis=0) * np.ones((144, 1, 1))
BAR_CENTRES = slice(32, None, 64)
FULL_RANGE_TAGS = {
    "range": "pc",
    "colorspace": "bt709",
    "color_primaries": "bt709",
    "color_trc": "bt709",
}


def write_still(codes, name="a.png"):
    """Write (height, width, 3) code values, from 0 to 1023, as an 8-bit still."""
    return ref.write_image(name, np.asarray(codes) / 1023, "uint8")


def write_still_from_bytes(pixels=RANDOM_BYTES, name="frame.png"):
    """Write (height, width, 3) values from 0 to 255 as an 8-bit still."""
    return ref.write_image(name, pixels / 255, "uint8")


def lut_rows(path):
    """Return the (count, 3) values in a .cube file."""
    lines = Path(path).read_text(encoding="utf-8").splitlines()
    return np.loadtxt([line for line in lines if line[0].isdigit()])


def lut_header(path):
    return Path(path).read_text(encoding="utf-8").partition("LUT_3D_SIZE")[0]


def assert_matches_bake(maker, cli):
    """Check the download against the page's own command, and the preview against the download."""
    maker.load(write_still_from_bytes())
    downloaded = maker.download()
    _program, *arguments = maker.command()
    cli(*arguments, "--no-fit", "--quiet")
    baked = Path(arguments[1])
    assert baked.name == downloaded.name
    assert ref.ciede2000(lut_rows(downloaded), lut_rows(baked)).max() < MAX_CIEDE2000
    assert lut_header(downloaded) == lut_header(baked)

    lut_input = RANDOM_BYTES / 255
    if "--in-levels" in arguments:
        # A host that reads the clip as legal range stretches it before the LUT.
        lut_input = (lut_input * 1023 - 64) / 876
    assert np.abs(maker.preview() - ref.through(downloaded, lut_input)).max() < 0.51 / 255
