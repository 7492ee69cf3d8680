"""ffmpeg reads our LUTs as OCIO does, and the manual's ffmpeg commands give the right pictures."""

import shutil
import subprocess

import imageio_ffmpeg
import numpy as np
import pytest
import reference as ref
from clips import probe
from manual import PAGES, commands
from reference import LUTS, grey, through

pytestmark = pytest.mark.hosts
DIAGNOSE_PAGE = ref.ROOT / "docs/diagnose.md"
HOSTS_PAGE = ref.ROOT / "docs/hosts.md"


@pytest.fixture(autouse=True, params=["debian", "current"])
def ffmpeg_version(request, tmp_path_factory, monkeypatch):
    """Run every test in Debian's ffmpeg 5.1, and again in the one that imageio-ffmpeg provides."""
    if request.param == "current":
        folder = tmp_path_factory.mktemp("bin")
        (folder / "ffmpeg").symlink_to(imageio_ffmpeg.get_ffmpeg_exe())
        monkeypatch.setenv("PATH", str(folder), prepend=":")


def ffmpeg(*arguments, data=None):
    """Run the ffmpeg on the PATH with `data` as its input, and return its standard output."""
    command = ["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, arguments)]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def apply_filter(video_filter, signal):
    """Pass RGB signals, of shape (count, 3), through an ffmpeg filter as 32-bit floats."""
    # ffmpeg stores the planes in the order green, blue, red.
    planes = np.float32(signal[:, [1, 2, 0]].T).tobytes()
    raw = ["-f", "rawvideo", "-pix_fmt", "gbrpf32le"]
    size = f"64x{len(signal) // 64}"
    output = ffmpeg(*raw, "-s", size, "-i", "-", "-vf", video_filter, *raw, "-", data=planes)
    return np.frombuffer(output, np.float32).reshape(3, -1).T[:, [2, 0, 1]]


@pytest.mark.parametrize("path", sorted(LUTS.glob("*.cube")), ids=lambda path: path.name)
def test_every_shipped_cube_reads_as_in_ocio(cli, path):
    shutil.copy(path, "a.cube")
    signal = ref.code_triples(4096) / 1023
    filter_name = "lut3d" if "LUT_3D_SIZE" in path.read_text(encoding="utf-8") else "lut1d"
    assert ref.error(apply_filter(f"{filter_name}=a.cube", signal), through(path, signal)) < 2e-5


@pytest.mark.parametrize(("name", "size"), [("a.csp", 33), ("a.3dl", 17)])
def test_other_baked_formats_read_as_in_ocio(cli, tmp_path, name, size):
    cli("bake", name, "--size", size, "--no-fit", "--quiet")
    signal = ref.code_triples(4096) / 1023
    expected = through(tmp_path / name, signal)
    # ffmpeg divides a .3dl's values by 4096 instead of 4095.
    assert apply_filter(f"lut3d={name}", signal) == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize(
    ("pixel_format", "codec"),
    [
        ("yuv420p10le", ["libx265", "-x265-params", "lossless=1:log-level=none"]),
        ("yuv422p10le", ["prores_ks", "-profile:v", "3"]),
    ],
    ids=["hevc", "prores"],
)
def test_the_rec709_command_gives_the_right_greys_and_tags(cli, pixel_format, codec):
    # The clip is four grey squares of 64 pixels, side by side.
    codes = np.array([127, 372, 603, 980])
    luma = np.tile(codes.repeat(64), 64)
    chroma = np.full(luma.size // 2 if "420" in pixel_format else luma.size, 512)
    tags = ["-color_range", "pc", "-colorspace", "bt709", "-color_primaries", "bt2020"]
    source = ["-f", "rawvideo", "-pix_fmt", pixel_format, "-s", "256x64", *tags, "-i", "-"]
    ffmpeg(*source, "-c:v", *codec, *tags, "clip.mov", data=np.uint16([*luma, *chroma]).tobytes())
    shutil.copytree(LUTS, "luts")

    (command,) = [line for line in commands(HOSTS_PAGE, "ffmpeg") if line[-1].endswith(".mp4")]
    ffmpeg(*command[1:])

    output = command[-1]
    stored = np.frombuffer(ffmpeg("-i", output, "-f", "rawvideo", "-"), np.uint8)
    square_centres = stored[: luma.size].reshape(64, 256)[32, 32::64]
    assert square_centres == pytest.approx(16 + 219 * ref.video_view(grey(codes))[:, 1], abs=1)
    assert stored[luma.size :] == pytest.approx(128, abs=1)
    stream = probe(output)["streams"][0]
    output_tags = [stream[f"color_{key}"] for key in ("primaries", "transfer", "space", "range")]
    assert output_tags == ["bt709", "bt709", "bt709", "tv"]


def test_the_manuals_commands_run_and_name_the_frames_for_the_file_rules(cli, tmp_path):
    shutil.copytree(LUTS, "luts")
    cli("chart", "chart.dpx", "--width", 640)
    make_clip = commands(DIAGNOSE_PAGE, "ffmpeg")[0]
    ffmpeg(*make_clip[1:-1], "clip.mov")
    for command in commands(HOSTS_PAGE, "ffmpeg"):
        ffmpeg(*command[1:])

    (plate,) = tmp_path.glob("*.0001.exr")
    for config in (ref.CONFIG, ref.COMPAT, ref.BLENDER):
        space = ref.load(config).getColorSpaceFromFilepath(str(plate))[0]
        assert cli("diagnose", plate, "--space", space, "--json").json["findings"] == []
    pages_with_ffmpeg = {page for page in PAGES if commands(page, "ffmpeg")}
    assert pages_with_ffmpeg == {HOSTS_PAGE, DIAGNOSE_PAGE}


@pytest.mark.parametrize(
    ("right_text", "wrong_text", "expected_findings"),
    [
        ("", "", []),
        ("in_range=pc", "in_range=tv", ["levels-stretched"]),
        ("lut1d=luts/nlog_to_linear.cube", "null", ["not-decoded"]),
        ("lut1d=", "lut1d=luts/nlog_to_linear.cube,lut1d=", ["decoded-twice"]),
        (".cube", ".cube,exposure=1", ["exposure"]),
        ("format=gbrp10le,zscale,", "", []),
        (
            "scale=in_range=pc",
            "scale=in_range=pc:out_range=tv,format=yuv444p10le,scale=in_range=pc",
            ["levels-squeezed"],
        ),
        (".cube", ".cube,format=gbrp16le,format=gbrpf32le", ["clamped"]),
    ],
)
def test_diagnose_names_each_mistake_in_an_ffmpeg_command(
    cli, right_text, wrong_text, expected_findings
):
    shutil.copytree(LUTS, "luts")
    cli("chart", "chart.dpx", "--width", 640)
    make_clip, export = commands(DIAGNOSE_PAGE, "ffmpeg")
    ffmpeg(*make_clip[1:])
    assert any(right_text in argument for argument in export[1:])
    ffmpeg(*[argument.replace(right_text, wrong_text) for argument in export[1:]])

    result = cli("diagnose", export[-1], "--space", "Linear N-Gamut", "--json", status=None).json
    assert [finding["code"] for finding in result["findings"]] == expected_findings
