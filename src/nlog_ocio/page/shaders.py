"""The page's colour functions, which OCIO writes as GLSL ES from the config's own transforms."""

import PyOpenColorIO as ocio

from .. import transforms
from ..config import names
from ..recipe import stages


@transforms.without_ocio_overrides()
def extract_shaders(config: ocio.Config) -> dict[str, object]:
    """Return the GLSL text of all the colour functions, and the textures that they read.

    They are under the keys "text" and "tables".
    """
    texts = []
    textures = []
    for function_name, transform in _transforms_by_function_name().items():
        shader = _make_shader(function_name, transform, config)
        texts.append(shader.getShaderText())
        for texture in shader.getTextures():
            textures.append(_describe_texture(texture))
    return {"text": "".join(texts), "tables": textures}


def _transforms_by_function_name() -> dict[str, ocio.Transform]:
    """Return each transform under the name by which recipe.glsl and picture.glsl call it."""
    display = names.REC1886_DISPLAY
    return {
        "squeeze": transforms.squeeze(),
        "stretch": transforms.inverse(transforms.squeeze()),
        "rec1886ToSrgb": stages.conversion(display, names.SRGB_DISPLAY),
        "decodeLog3G10": stages.conversion(names.LOG3G10, names.N_GAMUT),
        "encodeLog3G10": stages.conversion(names.N_GAMUT, names.LOG3G10),
        "decodeNLog": stages.conversion(names.NLOG, names.N_GAMUT),
        "encodeNLog": stages.conversion(names.N_GAMUT, names.NLOG),
        "toStops": stages.stops_above_black(),
        "fromStops": transforms.inverse(stages.stops_above_black()),
        "videoView": ocio.DisplayViewTransform(names.N_GAMUT, display, names.VIDEO_VIEW),
        "acesView": ocio.DisplayViewTransform(names.N_GAMUT, display, names.REC709_VIEW),
    }


def _make_shader(
    function_name: str, transform: ocio.Transform, config: ocio.Config
) -> ocio.GpuShaderDesc:
    """Have OCIO write one transform as a GLSL function from vec4 to vec4."""
    shader = ocio.GpuShaderDesc.CreateShaderDesc(
        language=ocio.GPU_LANGUAGE_GLSL_ES_3_0,
        functionName=function_name,
        resourcePrefix=function_name,
    )
    # WebGL has no 1D textures.
    shader.setAllowTexture1D(False)
    processor = transforms.processor(transform, config)
    processor.getOptimizedGPUProcessor(ocio.OPTIMIZATION_LOSSLESS).extractGpuShaderInfo(shader)
    return shader


def _describe_texture(texture: ocio.GpuShaderDesc.Texture) -> dict[str, object]:
    """Return a texture's name, size and values. Nine digits hold a 32-bit float exactly."""
    return {
        "name": texture.samplerName,
        "width": texture.width,
        "height": texture.height,
        "values": [float(f"{value:.9g}") for value in texture.getValues()],
    }
