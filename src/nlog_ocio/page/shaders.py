"""The page's colour functions, as OCIO's own GLSL ES."""

import PyOpenColorIO as ocio

from .. import transforms
from ..config import names
from ..recipe import stages


def functions() -> dict[str, ocio.Transform]:
    """By the names that recipe.glsl and picture.glsl call."""
    views = {"videoView": names.VIDEO_VIEW, "acesView": names.REC709_VIEW}
    return {
        "squeeze": transforms.squeeze(),
        "stretch": transforms.inverse(transforms.squeeze()),
        "monitorOnScreen": stages.conversion(names.REC1886_DISPLAY, names.SRGB_DISPLAY),
        "decodeLog3G10": stages.conversion(names.LOG3G10, names.N_GAMUT),
        "encodeLog3G10": stages.conversion(names.N_GAMUT, names.LOG3G10),
        "decodeNLog": stages.conversion(names.NLOG, names.N_GAMUT),
        "encodeNLog": stages.conversion(names.N_GAMUT, names.NLOG),
        "toStops": stages.stops_above_black(),
        "fromStops": transforms.inverse(stages.stops_above_black()),
        **{
            name: ocio.DisplayViewTransform(names.N_GAMUT, names.REC1886_DISPLAY, view)
            for name, view in views.items()
        },
    }


@transforms.without_ocio_overrides()
def extract(config: ocio.Config) -> dict[str, object]:
    """Their text, and the tables that it reads."""
    texts, tables = [], []
    for name, transform in functions().items():
        shader = ocio.GpuShaderDesc.CreateShaderDesc(
            language=ocio.GPU_LANGUAGE_GLSL_ES_3_0, functionName=name, resourcePrefix=name
        )
        shader.setAllowTexture1D(False)
        processor = transforms.processor(transform, config)
        processor.getOptimizedGPUProcessor(ocio.OPTIMIZATION_LOSSLESS).extractGpuShaderInfo(shader)
        texts.append(shader.getShaderText())
        tables += [
            {
                "name": table.samplerName,
                "width": table.width,
                "height": table.height,
                "values": [float(f"{value:.9g}") for value in table.getValues()],
            }
            for table in shader.getTextures()
        ]
    return {"text": "".join(texts), "tables": tables}
