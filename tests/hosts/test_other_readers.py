"""OCIO 2.2, OCIO's shaders on Mesa, an OpenCL compiler, and ExifTool."""

import json
import subprocess

import numpy as np
import PyOpenColorIO as ocio
import pytest
import reference as ref
from reference import error, to_aces

pytestmark = pytest.mark.hosts
CODES = ref.code_triples(2048)

IN_OCIO_22 = """
import sys, numpy, PyOpenColorIO as ocio
assert ocio.__version__.startswith("2.2.")
config = ocio.Config.CreateFromFile(sys.argv[1])
config.validate()
for display in config.getDisplays():
    for view in config.getViews(display):
        config.getProcessor(ocio.DisplayViewTransform("Nikon N-Log", display, view))
config.getProcessor(ocio.LookTransform("aces", "aces", next(config.getLookNames())))
results = []
for transform in (ocio.ColorSpaceTransform("Nikon N-Log", "aces"), ocio.FileTransform(sys.argv[2])):
    results.append(numpy.load("in.npy"))
    config.getProcessor(transform).getDefaultCPUProcessor().applyRGB(results[-1])
numpy.save("out.npy", results)
"""


def test_ocio_2_2_reads_the_compat_config_and_the_clf(cli):
    np.save("in.npy", np.float32(CODES / 1023))
    python, clf = ref.ROOT / ".hosts/ocio22/bin/python", ref.LUTS / "nlog_to_aces2065-1.clf"
    result = subprocess.run([python, "-c", IN_OCIO_22, ref.COMPAT, clf], capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")
    assert error(np.load("out.npy"), to_aces(CODES)) < 2e-6


def on_gpu(processor, values):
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
    source = OPENCL_SHIM + (ref.LUTS / "dctl" / folder / "Nikon N-Log.dctl").read_text() + KERNEL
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
