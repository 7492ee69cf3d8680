"""Read somebody else's config (the base), and write it back with as little loss as possible."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import PyOpenColorIO as ocio

from .. import archives, files
from . import lookup

HEADING = f"# {files.MARKER}: a copy of another config, with the Nikon spaces added.\n"
_OPENING_COMMENTS = re.compile(r"(?:[ \t]*(?:#.*)?\n)*")
_ALLOCATION_PLACEHOLDER = -777777


@contextmanager
def open_base(base: files.StrPath) -> Iterator[tuple[ocio.Config, str]]:
    """Yield the config and its text, which is empty for an ocio:// name.

    An archive's files are on disk until the block ends.
    """
    if lookup.is_builtin(base):
        editable_copy = lookup.parse_config(lookup.open_config(base).serialize(), Path(), base)
        yield editable_copy, ""
        return
    with files.scratch_folder() as folder:
        path = Path(base)
        if lookup.is_archive(base):
            files.require_file(base, lookup.MAX_ARCHIVE_BYTES)
            path = archives.unpack(base, folder)
        text = files.read_text(path, lookup.MAX_CONFIG_BYTES)
        yield lookup.parse_config(text, path.parent, base), text


def _serialise_at_full_precision(config: ocio.Config) -> str:
    """Return the config's text with all the digits of its AllocationTransforms.

    OCIO would cut their numbers to seven digits, so they pass through it as placeholders.
    """
    originals = []
    for allocation in lookup.transforms_of(config, ocio.AllocationTransform):
        numbers = list(allocation.getVars())
        if numbers:
            originals.append((allocation, numbers))

    for index, (allocation, _) in enumerate(originals):
        allocation.setVars([_ALLOCATION_PLACEHOLDER, index])
    text: str = config.serialize()
    for index, (allocation, numbers) in enumerate(originals):
        allocation.setVars(numbers)
        digits = ", ".join(f"{number:.9g}" for number in numbers)
        text = text.replace(f"[{_ALLOCATION_PLACEHOLDER}, {index}]", f"[{digits}]")
    return text


def text_of_copy(config: ocio.Config, original_text: str) -> str:
    """Return the text of the changed config, under our heading and the base's opening comments."""
    text = _serialise_at_full_precision(config)
    if config.getEnvironmentMode() == ocio.ENV_ENVIRONMENT_LOAD_ALL:
        # OCIO always writes this section, and its mere presence hides every undeclared variable.
        text = text.replace("environment:\n  {}\n", "", 1)
    # OCIO drops all comments. The opening ones are kept because they usually hold the licence.
    match = _OPENING_COMMENTS.match(original_text)
    opening_comments = match[0] if match else ""
    return HEADING + opening_comments.replace(HEADING, "") + text
