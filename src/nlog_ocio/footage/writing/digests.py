"""The digests by which a converted file identifies its source and the job that wrote it."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from ... import files
from ...recipe.pipeline import Pipeline
from ..reading.inputs import Input

_DIGEST_LENGTH = 16  # In hexadecimal digits.
_FRAMES_DIGEST_LENGTH = 8
_SAMPLE_COUNT = 32
_SAMPLE_BYTES = 1 << 16


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:_DIGEST_LENGTH]


def _hash_whole_file(path: Path) -> str:
    with files.os_errors_as_messages(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _hash_clip(path: Path) -> str:
    """Hash a clip's size and evenly spaced samples of it, in which no two recordings agree."""
    with files.os_errors_as_messages(path), path.open("rb") as file:
        size = path.stat().st_size
        if size <= _SAMPLE_COUNT * _SAMPLE_BYTES:
            return _hash_whole_file(path)
        digest = hashlib.sha256(str(size).encode())
        for index in range(_SAMPLE_COUNT):
            file.seek((size - _SAMPLE_BYTES) * index // (_SAMPLE_COUNT - 1))
            digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()


def source_digest(footage: Input) -> str:
    """Return the digest that identifies an input.

    A clip is identified by its content, so that a copied card holds the same clips. Stills are
    identified by their path, because they are often rendered again in the same place.
    """
    if not footage.frames:
        return _digest(_hash_clip(footage.path))
    folder = os.path.normcase(os.path.realpath(footage.path.parent))
    return _digest(folder, footage.name, footage.path.suffix.lower())


def settings_digest(pipeline: Pipeline, *options: object) -> str:
    """Return the digest of the recipe and options, however names are spelt or files are placed."""
    recipe = pipeline.plan.recipe
    contents = []
    for name in (recipe.config, *(look.name for look in recipe.looks)):
        if name is None:
            continue
        contents.append(_hash_whole_file(Path(name)) if os.path.isfile(name) else str(name))
    header = pipeline.header().plain_lines()
    return _digest(header, contents, recipe.via, recipe.states_source, *options)


def frames_digest(footage: Input, numbers: Iterable[int]) -> str:
    """Return the digest of the frames that one output file holds.

    It includes the size and modification time of stills, so that a still that was rendered again
    is not skipped.
    """
    numbers = list(numbers)
    stills = []
    with files.os_errors_as_messages(footage.path):
        for number in numbers:
            if number in footage.frames:
                status = footage.frames[number].stat()
                stills.append((status.st_size, status.st_mtime_ns))
    return _digest(numbers[0], numbers[-1], stills)[:_FRAMES_DIGEST_LENGTH]
