import shutil
import subprocess

import numpy as np
import pytest
import reference as ref
from manual import commands
from reference import LUTS, grey, through

pytestmark = pytest.mark.hosts
DIAGNOSE = ref.ROOT / "docs/diagnose.md"


def ffmpeg(*words, data=None):
    command = ["ffmpeg", "-nostdin", "-v", "error", "-y", *map(str, words)]
    return subprocess.run(command, input=data, stdout=subprocess.PIPE, check=True).stdout


def filtered(vf, signal):
    planes = np.float32(signal[:, [1, 2, 0]].T).tobytes()
    raw = ("-f", "rawvideo", "-pix_fmt", "gbrpf32le")
    output = ffmpeg(
        *raw, "-s", f"64x{len(signal) // 64}", "-i", "-", "-vf", vf, *raw, "-", data=planes
    )
    return np.frombuffer(output, np.float32).reshape(3, -1).T[:, [2, 0, 1]]


@pytest.mark.parametrize("path", sorted(LUTS.glob("*.cube")), ids=lambda path: path.name)
def test_every_shipped_cube_reads_as_in_ocio(cli, path):
    shutil.copy(path, "a.cube")
    signal = ref.code_triples(4096) / 1023
    kind = "lut3d" if "LUT_3D_SIZE" in path.read_text() else "lut1d"
    assert ref.error(filtered(f"{kind}=a.cube", signal), through(path, signal)) < 2e-5


@pytest.mark.parametrize(("name", "size"), [("a.csp", 33), ("a.3dl", 17)])
def test_other_baked_formats(cli, tmp_path, name, size):
    cli("bake", name, "--size", size, "--no-fit", "--quiet")
    signal = ref.code_triples(4096) / 1023
    # ffmpeg divides a .3dl by 4096, not 4095.
    assert filtered(f"lut3d={name}", signal) == pytest.approx(
        through(tmp_path / name, signal), abs=3e-4
    )


@pytest.mark.parametrize(
    ("pixels", "codec"),
    [
        ("yuv420p10le", ["libx265", "-x265-params", "lossless=1:log-level=none"]),
        ("yuv422p10le", ["prores_ks", "-profile:v", "3"]),
    ],
    ids=["hevc", "prores"],
)
def test_the_readme_s_line_gives_the_right_greys(cli, pixels, codec):
    codes = np.array([127, 372, 603, 980])
    luma = np.tile(codes.repeat(64), 64)
    chroma = np.full(luma.size // 2 if "420" in pixels else luma.size, 512)
    tags = ("-color_range", "pc", "-colorspace", "bt709")
    source = ("-f", "rawvideo", "-pix_fmt", pixels, "-s", "256x64", *tags, "-i", "-")
    ffmpeg(*source, "-c:v", *codec, *tags, "clip.mov", data=np.uint16([*luma, *chroma]).tobytes())
    shutil.copytree(LUTS, "luts")
    ((_, *line),) = commands(ref.ROOT / "README.md", "ffmpeg")
    ffmpeg(*line)
    stored = np.frombuffer(ffmpeg("-i", line[-1], "-f", "rawvideo", "-"), np.uint8)
    wanted = 16 + 219 * ref.rec709_view(grey(codes))[:, 1]
    assert stored[32 * 256 + 32 :: 64][:4] == pytest.approx(wanted, abs=1)
    assert stored[luma.size :] == pytest.approx(128, abs=1)


def test_the_ffmpeg_page_s_lines_run(cli, tmp_path):
    shutil.copytree(LUTS, "luts")
    cli("chart", "chart.dpx", "--width", 640)
    ffmpeg(*commands(DIAGNOSE, "ffmpeg")[0][1:-1], "clip.mov")
    for _, *line in commands(ref.ROOT / "docs/hosts.md", "ffmpeg"):
        ffmpeg(*line)
    assert "right" in cli("diagnose", "frame0001.exr", "--space", "Linear N-Gamut").out


@pytest.mark.parametrize(
    ("right", "wrong", "codes"),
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
def test_diagnose_on_ffmpeg_set_right_and_wrong(cli, right, wrong, codes):
    shutil.copytree(LUTS, "luts")
    cli("chart", "chart.dpx", "--width", 640)
    (_, *make_clip), (_, *export) = commands(DIAGNOSE, "ffmpeg")
    ffmpeg(*make_clip)
    assert any(right in word for word in export)
    ffmpeg(*(word.replace(right, wrong) for word in export))
    result = cli("diagnose", "linear.exr", "--space", "Linear N-Gamut", "--json", status=None).json
    assert [finding["code"] for finding in result["findings"]] == codes
