"""Old OCIO libraries, OCIO's shaders on Mesa, an OpenCL compiler, and ExifTool."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from file_name_cases import STATED, UNSTATED
from reference import error, to_aces

pytestmark = pytest.mark.hosts
CODES = ref.code_triples(2048)

OLD_OCIO_SCRIPT = Path(__file__).with_name("in_old_ocio.py")
FILE_NAMES = [*STATED, *UNSTATED]


@pytest.mark.parametrize(
    ("version", "python", "config"),
    [
        ("2.1.", "/usr/bin/python3", ref.COMPAT),
        ("2.2.", ref.ROOT / ".hosts/ocio22/bin/python", ref.COMPAT),
        ("2.4.1", ref.ROOT / ".hosts/ocio24/bin/python", ref.CONFIG),
        ("2.4.1", ref.ROOT / ".hosts/ocio24/bin/python", ref.BLENDER),
    ],
    ids=["2.1", "2.2", "2.4.1", "2.4.1-blender"],
)
def test_old_libraries_read_the_configs_and_the_clf(cli, version, python, config):
    signal = np.float32(CODES / 1023)
    np.save("signal.npy", signal)
    clf = ref.LUTS / "nlog_to_aces2065-1.clf"
    command = [python, OLD_OCIO_SCRIPT, config, clf, *FILE_NAMES]
    environment = os.environ | {"OCIO_LOGGING_LEVEL": "warning"}
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    if config == ref.COMPAT:
        assert result.stderr == ""
    else:
        assert all("unknown key 'interop_id'" in line for line in result.stderr.splitlines())

    report = json.loads(result.stdout)
    current = ref.load(config)
    assert report["version"].startswith(version)
    assert report["files"] == [current.getColorSpaceFromFilepath(name)[0] for name in FILE_NAMES]
    assert report["view of a movie"] == "Video (colorimetric)"

    pixels = np.load("results.npz")
    assert error(pixels["Nikon N-Log"], to_aces(CODES)) < 2e-6
    assert error(pixels["clf"], to_aces(CODES)) < 2e-6
    expected_light = ref.video_view(CODES) ** 2.4
    assert pixels["Video view"].clip(0) ** 2.4 == pytest.approx(expected_light, abs=2e-4)
    for space in current.getColorSpaceNames():
        if space == "Rec.2100-HLG - Display" and config == ref.COMPAT:
            continue  # It is only OCIO's built-in transform, which differs in OCIO 2.1 and 2.2.
        expected = ref.convert(current, space, "aces", signal, exact=True)
        assert error(pixels[space], expected) < 1e-4, space


def on_gpu(processor, values):
    """Run OCIO's GLSL on `values`, shape (count, 3), where the count is a multiple of 128."""
    import moderngl

    shader = ocio.GpuShaderDesc.CreateShaderDesc(language=ocio.GPU_LANGUAGE_GLSL_4_0)
    processor.getDefaultGPUProcessor().extractGpuShaderInfo(shader)
    context = moderngl.create_context(standalone=True, backend="egl")
    assert "llvmpipe" in context.info["GL_RENDERER"]
    program = context.program(
        "#version 400\nin vec2 at; void main() { gl_Position = vec4(at, 0, 1); }",
        f"#version 400\nuniform sampler2D picture; out vec4 colour;\n{shader.getShaderText()}\n"
        "void main() { colour = OCIOMain(texelFetch(picture, ivec2(gl_FragCoord.xy), 0)); }",
    )
    size = (128, len(values) // 128)
    context.texture(size, 3, np.float32(values).tobytes(), dtype="f4").use(0)
    for unit, table in enumerate(shader.getTextures(), 1):
        channels = 1 if table.channel == shader.TEXTURE_RED_CHANNEL else 3
        data = table.getValues().tobytes()
        context.texture((table.width, table.height), channels, data, dtype="f4").use(unit)
        program[table.samplerName] = unit
    target = context.framebuffer(context.texture(size, 4, dtype="f4"))
    target.use()
    corners = context.buffer(np.float32([-1, -1, 3, -1, -1, 3]).tobytes())
    context.vertex_array(program, corners, "at").render()
    pixels = np.frombuffer(target.read(components=3, dtype="f4"), np.float32).reshape(-1, 3)
    context.release()
    return pixels


@pytest.mark.parametrize("space", ["Nikon N-Log", "Nikon N-Log (LUT)"])
def test_the_glsl_matches_the_cpu(monkeypatch, space):
    monkeypatch.setenv("LIBGL_ALWAYS_SOFTWARE", "1")
    config = ref.load(ref.CONFIG)
    codes = np.vstack([CODES, ref.grey(np.arange(-128, 0))])
    decode = config.getProcessor(space, "aces")
    assert error(on_gpu(decode, codes / 1023), ref.run(decode, codes / 1023)) < 1e-5
    encoded = on_gpu(config.getProcessor("aces", space), to_aces(CODES)) * 1023
    assert np.abs(encoded - CODES)[CODES.min(axis=1) >= 64].max() < 0.25


def test_the_apple_log_lut_of_the_compat_config_works_on_a_gpu(monkeypatch):
    monkeypatch.setenv("LIBGL_ALWAYS_SOFTWARE", "1")
    signal = np.vstack([CODES, ref.grey(np.arange(-128, 0))]) / 1023
    decoded = on_gpu(ref.load(ref.COMPAT).getProcessor("Apple Log", "aces"), signal)
    expected = ref.convert(ref.load(ref.STUDIO_ACES2), "Apple Log", "aces", signal)
    assert error(decoded, expected) < 1e-3


OPENCL_SHIM = """
#define __DEVICE__
#define DEFINE_ACES_PARAM(parameters)
#define make_float3(x, y, z) (float3)(x, y, z)
#define _expf exp
#define _logf log
#define _powf pow
#define _fabs fabs
#define _copysignf copysign
"""
KERNEL = "kernel void run(global float3 *p) { *p = transform(1, 1, 0, 0, (*p).x, (*p).y, (*p).z); }"


@pytest.mark.parametrize("folder", ["IDT", "ODT"])
def test_the_dctl_compiles_as_opencl(folder):
    source = (
        OPENCL_SHIM
        + (ref.LUTS / "dctl" / folder / "Nikon N-Log.dctl").read_text(encoding="utf-8")
        + KERNEL
    )
    flags = "-x cl -cl-std=CL1.2 -target spir64 -Wall -Werror -S -emit-llvm -o - -"
    code = subprocess.check_output(["clang", *flags.split()], input=source, text=True)
    assert "spir_kernel" in code and "double" not in code


@pytest.mark.parametrize("base", ["Neutral", "Monochrome"])
def test_exiftool_reads_our_settings_block(cli, base):
    cube = ref.LUTS / "nlog_to_rec709_33.cube"
    cli("picture-control", "import", cube, "a.NCP", "--name", "My Curve", "--base", base)
    # ExifTool has no reader for the file, only for the same block in a photo's maker notes,
    # where the base's name stands between the control's name and the base's number.
    with open("a.NCP", "rb") as file:
        header = file.read()[12:48]
    block = header[:24] + base.encode().ljust(20, b"\0") + bytes(2) + header[24:]
    script = """
        use Image::ExifTool; use Image::ExifTool::Nikon; use JSON::PP;
        my $tool = Image::ExifTool->new; $tool->Init; binmode STDIN; local $/; my $data = <STDIN>;
        $tool->ProcessDirectory({DataPt => \\$data, DirStart => 0, DirLen => length $data},
            Image::ExifTool::GetTagTable('Image::ExifTool::Nikon::PictureControl'));
        print encode_json($tool->GetInfo);
    """
    tags = json.loads(subprocess.check_output(["perl", "-e", script], input=block))
    assert (tags["PictureControlVersion"], tags["PictureControlName"]) == ("0100", "My Curve")
    assert (tags["Contrast"], tags["Brightness"], str(tags["Sharpness"])) == ("User", "User", "2")
    wanted = ("Normal", "n/a") if base == "Neutral" else ("n/a", "B&W")
    assert (tags["Saturation"], tags["ToningEffect"]) == wanted
