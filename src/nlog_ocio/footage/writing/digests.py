"""The digests by which a converted file identifies its source and the job that wrote it.

Users keep converted files from release to release, so these digests are a file format, and tests
pin them. They are made from values only, never from a class's name or from the text of a message.

A job digest is the settings digest followed by the frames digest.
"""

import hashlib
import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from ... import files, transforms
from ...recipe.options import Recipe
from ...recipe.pipeline import Pipeline
from ..reading.inputs import Input
from .options import ConvertOptions

# This starts every job digest since release 0.4.0. Those of 0.3.0 have only hexadecimal digits.
_JOB_DIGEST_PREFIX = "v4"
_DIGEST_LENGTH = 16  # In hexadecimal digits.
_FRAMES_DIGEST_LENGTH = 8
_SAMPLE_COUNT = 32
_SAMPLE_BYTES = 1 << 16


def source_digest(footage: Input) -> str:
    """Return the digest that identifies an input. It is the same as in release 0.3.0.

    A clip is identified by its content, so that a copied card holds the same clips. Stills are
    identified by their path, because they are often rendered again in the same place.
    """
    identity: tuple[str, ...]
    if footage.frames:
        folder = os.path.normcase(os.path.realpath(footage.path.parent))
        identity = (folder, footage.name, footage.path.suffix.lower())
    else:
        identity = (_hash_clip(footage.path),)
    return _hash_text(ascii(identity))


def settings_digest(
    pipeline: Pipeline, options: ConvertOptions, writer_settings: Mapping[str, object]
) -> str:
    """Return the digest of every setting that changes the output.

    It does not depend on how a colour space or a view was spelt, or on where a look file is kept.
    """
    rate = options.read_options.rate
    values = {
        "input": _input_values(pipeline),
        "light": _light_values(pipeline.plan.recipe),
        "looks": _look_values(pipeline),
        "output": _output_values(pipeline),
        "config": _config_values(pipeline),
        "range": options.range,
        "matrix": options.matrix,
        "rate": rate.as_integer_ratio() if rate else None,
        "width": _number(options.width),
        "first_frame": _number(options.first_frame),
        "writer": writer_settings,
    }
    return _JOB_DIGEST_PREFIX + _hash_values(values)


def frames_digest(footage: Input, numbers: Sequence[int]) -> str:
    """Return the digest of the frames that one output file holds.

    It includes the input's name, which can state its colour space. It also includes the size and
    modification time of stills, so that a still that was rendered again is not skipped.
    """
    stills = []
    with files.os_errors_as_messages(footage.path):
        for number in numbers:
            if number in footage.frames:
                status = footage.frames[number].stat()
                stills.append([status.st_size, status.st_mtime_ns])
    values = {"name": footage.name, "first": numbers[0], "last": numbers[-1], "stills": stills}
    return _hash_values(values)[:_FRAMES_DIGEST_LENGTH]


def is_from_release_0_3(job_digest: str) -> bool:
    """Whether a job digest was written by release 0.3.0, and so cannot be compared with ours."""
    return bool(job_digest) and not job_digest.startswith(_JOB_DIGEST_PREFIX)


def _input_values(pipeline: Pipeline) -> dict[str, object]:
    recipe = pipeline.plan.recipe
    return {
        "space": pipeline.plan.source.name,
        "overrides_detection": recipe.states_source,
        "levels": recipe.in_levels,
        "clip_code": _number(recipe.clip_code),
        "clip_stops": _number(recipe.clip_stops),
    }


def _light_values(recipe: Recipe) -> dict[str, object]:
    values: dict[str, object] = {
        "exposure": _number(recipe.exposure),
        "contrast": _number(recipe.contrast),
        "saturation": _number(recipe.saturation),
    }
    if recipe.correction is not None:
        values["correction"] = [_number(value) for row in recipe.correction for value in row]
    if recipe.balances:
        values["white_balance"] = _illuminant(recipe.white_balance)
        values["camera_white_balance"] = _illuminant(recipe.camera_white_balance)
        values["tint"] = _number(recipe.tint)
        values["adaptation"] = recipe.cat.lower()
    return values


def _look_values(pipeline: Pipeline) -> list[dict[str, object]]:
    """Describe each look. A look file is identified by its content, and any other by its name."""
    looks = []
    for look, resolved in zip(pipeline.plan.recipe.looks, pipeline.plan.looks, strict=True):
        values: dict[str, object] = {
            "id": look.id,
            "space": resolved.space.name,
            "ends_on_display": bool(look.display),
        }
        if os.path.isfile(look.name):
            values["content"] = _hash_whole_file(Path(look.name))
        else:
            values["name_in_config"] = resolved.name
        looks.append(values)
    return looks


def _output_values(pipeline: Pipeline) -> dict[str, object]:
    output = pipeline.plan.output
    return {
        "space": output.space.name if output.space else None,
        "display": output.display,
        "view": output.view,
        "levels": pipeline.plan.recipe.out_levels,
    }


def _config_values(pipeline: Pipeline) -> dict[str, object] | None:
    """Describe the user's own config by its content, and that of the LUTs that the recipe uses.

    The result is None for our own config. A config that is not a file is described by its name.
    """
    recipe = pipeline.plan.recipe
    if recipe.config is None:
        return None
    if not os.path.isfile(recipe.config):
        return {"builtin": str(recipe.config), "via": recipe.via}
    with transforms.ocio_errors_as_messages(recipe.config):
        processor = transforms.processor(pipeline.transform, pipeline.plan.config)
    lut_paths = [Path(name) for name in processor.getProcessorMetadata().getFiles()]
    return {
        "content": _hash_whole_file(Path(recipe.config)),
        # The LUTs inside an .ocioz archive are not files, but they are part of its content.
        "luts": sorted(_hash_whole_file(path) for path in lut_paths if os.path.isfile(path)),
        "via": recipe.via,
    }


def _number(value: float | None) -> float | None:
    """Return a plain float, so that 1 and 1.0, or 0.0 and -0.0, give the same digest."""
    if value is None:
        return None
    return float(value) + 0.0


def _illuminant(value: str | float | None) -> str | float | None:
    """Return a colour temperature as a number, or the name of a light in lower case."""
    if not isinstance(value, str):
        return _number(value)
    name = value.strip().lower()
    try:
        return _number(float(name.removesuffix("k")))
    except ValueError:
        return name


def _hash_values(values: Mapping[str, object]) -> str:
    return _hash_text(json.dumps(values, sort_keys=True))


def _hash_text(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LENGTH]


def _hash_whole_file(path: Path) -> str:
    with files.os_errors_as_messages(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _hash_clip(path: Path) -> str:
    """Hash a clip's size and evenly spaced samples of it, in which no two recordings agree.

    A clip of up to 2 MiB is hashed whole.
    """
    with files.os_errors_as_messages(path), path.open("rb") as file:
        size = path.stat().st_size
        if size <= _SAMPLE_COUNT * _SAMPLE_BYTES:
            return _hash_whole_file(path)
        digest = hashlib.sha256(str(size).encode())
        for index in range(_SAMPLE_COUNT):
            file.seek((size - _SAMPLE_BYTES) * index // (_SAMPLE_COUNT - 1))
            digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()
