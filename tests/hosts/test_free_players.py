"""The manual's commands for mpv and for MLT's melt give the right pixels.

Each host also has a trap that gives a wrong picture with no message. The tests check that the
traps are real, so that the manual does not ask for a setting that is no longer needed.
"""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import reference as ref
from clips import read_clip, write_clip
from manual import commands

pytestmark = pytest.mark.hosts

HOSTS_PAGE = ref.ROOT / "docs/hosts.md"
LUT = "luts/nlog_to_rec709_video_33.cube"
STRETCHED_LUT = "luts/nlog_stretched_to_rec709_video_33.cube"
# MLT treats a smaller picture as standard definition, with another YCbCr matrix.
WIDTH = 1280
HEIGHT = 720
# The test picture is vertical bars of these linear colours: four greys, red, green, blue and skin.
BARS = np.array(
    [
        [0.0, 0.0, 0.0],
        [0.18, 0.18, 0.18],
        [0.9, 0.9, 0.9],
        [4.0, 4.0, 4.0],
        [0.29, 0.07, 0.05],
        [0.12, 0.27, 0.08],
        [0.05, 0.06, 0.26],
        [0.47, 0.32, 0.23],
    ]
)
BAR_CODES = np.rint(ref.to_code(BARS))
BAR_WIDTH = WIDTH // len(BARS)
# Both errors are in 8-bit code values. MLT works in 8 bits, and rounds before and after the LUT.
MAX_RIGHT_ERROR = 3.5
MIN_WRONG_ERROR = 8

# This makes mpv save what its window shows, and quit.
MPV_SCREENSHOT_SCRIPT = """
mp.register_event("playback-restart", function()
    mp.add_timeout(1, function()
        mp.commandv("screenshot-to-file", "window.png", "window")
        mp.command("quit")
    end)
end)
"""


def write_bars(codec):
    """Write the bars as clip.mov, tagged as a Nikon tags N-Log."""
    picture = np.tile(BAR_CODES.repeat(BAR_WIDTH, axis=0), (HEIGHT, 1, 1))
    tags = {"range": "pc", "colorspace": "bt709", "color_primaries": "bt2020"}
    write_clip("clip.mov", [picture] * 2, codec, tags=tags)


def play_in_mpv(arguments):
    """Return the picture in mpv's window, drawn by Mesa's software renderer."""
    Path("screenshot.lua").write_text(MPV_SCREENSHOT_SCRIPT, encoding="utf-8")
    screen = ["xvfb-run", "--auto-servernum", f"--server-args=-screen 0 {WIDTH}x{HEIGHT}x24"]
    settings = ["--no-config", "--pause", "--osc=no", "--gpu-sw", "--gpu-context=x11egl"]
    command = [*screen, "mpv", *settings, "--script=screenshot.lua", *arguments]
    subprocess.run(command, stdin=subprocess.DEVNULL, check=True, timeout=120)
    return ref.read_image("window.png")


def render_in_melt(arguments):
    """Return the first frame of the movie that melt writes."""
    command = ["melt", "-quiet", *arguments]
    subprocess.run(command, stdin=subprocess.DEVNULL, check=True, timeout=120)
    return read_clip("rec709.mp4", WIDTH, HEIGHT)[0]


RUN_HOST = {"mpv": play_in_mpv, "melt": render_in_melt}


def manual_arguments(host, codec):
    """Return the arguments that the manual gives a host for an H.265 or a ProRes clip."""
    h265_command, prores_command = commands(HOSTS_PAGE, host)
    command = prores_command if codec == "prores" else h265_command
    return command[1:]


def largest_error(picture):
    """Return how far the bars are from the Video view of their colours, in 8-bit code values."""
    bar_centres = picture[HEIGHT // 2, BAR_WIDTH // 2 :: BAR_WIDTH]
    return 255 * np.abs(bar_centres - ref.video_view(BAR_CODES)).max()


@pytest.fixture(autouse=True)
def shipped_luts(cli):
    shutil.copytree(ref.LUTS, "luts")


@pytest.mark.parametrize("codec", ["h265", "prores"])
@pytest.mark.parametrize("host", RUN_HOST)
def test_the_manuals_command_gives_the_video_view(host, codec):
    write_bars(codec)
    picture = RUN_HOST[host](manual_arguments(host, codec))
    assert largest_error(picture) < MAX_RIGHT_ERROR


@pytest.mark.parametrize(
    ("host", "codec", "setting"),
    [
        ("mpv", "h265", "--lut-type=conversion"),
        ("mpv", "prores", "--vf=format=colorlevels=full"),
        ("melt", "h265", "mlt_image_format=rgb"),
        ("melt", "prores", "color_range=2"),
    ],
)
def test_the_picture_is_wrong_without_a_setting(host, codec, setting):
    write_bars(codec)
    arguments = manual_arguments(host, codec)
    arguments.remove(setting)
    assert largest_error(RUN_HOST[host](arguments)) > MIN_WRONG_ERROR


@pytest.mark.parametrize("host", RUN_HOST)
def test_the_stretched_lut_corrects_prores_with_no_range_setting(host):
    write_bars("prores")
    arguments = [word.replace(LUT, STRETCHED_LUT) for word in manual_arguments(host, "h265")]
    assert largest_error(RUN_HOST[host](arguments)) < MAX_RIGHT_ERROR
