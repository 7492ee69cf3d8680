"""`nlog-ocio add`: write a copy of the user's config that also has the Nikon colour spaces."""

from dataclasses import dataclass, field
from pathlib import Path

import PyOpenColorIO as ocio

from .. import files, transforms
from ..archives import CONFIG_NAME
from ..config import base_file, collect_files, extend, extend_views, lookup, tables
from ..errors import NLogError, prefix_errors
from ..shipping import receipts


@dataclass(frozen=True)
class Added:
    """The result of `add`.

    Attributes:
        path: The new config file.
        via: The base's colour space through which ours reach its reference space.
        spaces: The colour spaces and named transforms that were added. It is empty if the base
            had them all.
        notes: Warnings for the user, as full sentences.
        files: Every file of the copy: the config and its LUTs.
        views: The views that `with_views` added to each SDR display.
    """

    path: Path
    via: str
    spaces: tuple[str, ...]
    notes: tuple[str, ...]
    files: tuple[Path, ...]
    views: tuple[str, ...] = field(default=(), kw_only=True)


def _is_valid(config: ocio.Config) -> bool:
    try:
        config.validate()
    except transforms.OCIO_ERRORS:
        return False
    return True


def _our_luts(config: ocio.Config) -> dict[str, bytes]:
    """Return those of our LUT files that the config refers to, by their paths in the copy."""
    used_paths = {each.getSrc() for each in lookup.transforms_of(config, ocio.FileTransform)}
    luts = {}
    for table in tables.TABLES:
        path = f"{extend.FOLDER}/{table.name}"
        if path in used_paths:
            luts[path] = table.render()
    return luts


def _collect_luts(config: ocio.Config, out: Path) -> tuple[dict[str, bytes], list[str]]:
    """Return the base's LUT files and ours, by their paths in the copy, and any warnings.

    This also changes `config`, so that it finds the LUTs in the copy. Nothing is written.
    """
    our_luts = _our_luts(config)
    if our_luts:
        collect_files.search_beside_config(config)
    return collect_files.collect_files(config, out, our_luts)


def _config_text(config: ocio.Config, original_text: str, serialised_before: str) -> str:
    """Return the text of the new config, which is the base's own if it is our unchanged copy."""
    is_our_copy = original_text.startswith(base_file.HEADING)
    if is_our_copy and config.serialize() == serialised_before:
        # OCIO does not spell a number the same way twice, so our own output is kept as it is.
        return original_text
    return base_file.text_of_copy(config, original_text)


def add(
    base: files.StrPath,
    out: files.StrPath,
    *,
    cat: str = "cat02",
    via: str | None = None,
    prefix: str = "",
    with_views: bool = False,
    force: bool = False,
    dry_run: bool = False,
) -> Added:
    """Copy an OCIO config and its LUTs to a folder, and add the Nikon colour spaces to the copy.

    Args:
        base: An .ocio file, an .ocioz archive or an ocio:// name. It is never changed.
        out: The folder that gets config.ocio and every LUT that the config needs.
        cat: The chromatic adaptation in N-Log's matrix to ACES: "cat02" or "bradford".
        via: For a base without the role aces_interchange, "SPACE=KNOWN" says that its colour space
            SPACE equals KNOWN: ACES2065-1, ACEScg, Linear Rec.709 or Linear Rec.2020.
        prefix: Text to put before each name that is added, if the base already uses our names.
        with_views: Also add the views Video and False Colour to each SDR display.
        force: Overwrite files in `out` that nlog-ocio did not generate.
        dry_run: Make every check and return the result, but write nothing.

    Returns:
        An `Added`, with the new config's `path`, the base's colour space that ours connect to
        (`via`), the added `spaces` and `views`, any warnings (`notes`) and the copy's `files`.

    Raises:
        NLogError: The base cannot be read, its reference space is unknown, it uses one of our names
            for something else, it cannot take the views, or `out` holds files that would be lost.
    """
    folder = Path(out)
    with (
        base_file.open_base(base) as (config, original_text),
        transforms.ocio_errors_as_messages(base),
        prefix_errors(base),
    ):
        was_valid = _is_valid(config)
        serialised_before = config.serialize()
        extension = extend.extend(config, cat, via, prefix)
        added_views = extend_views.add_views(config, cat, via, prefix) if with_views else []
        contents, lut_notes = _collect_luts(config, folder)
        if was_valid:
            config.validate()
        contents[CONFIG_NAME] = _config_text(config, original_text, serialised_before).encode()

    config_path = folder / CONFIG_NAME
    if files.same_file(base, config_path):
        if extension.added or added_views:
            raise NLogError(
                f"{config_path}: The new config would replace the base itself, which add never "
                "changes. Choose another --out folder."
            )
    else:
        receipts.place({folder: contents}, force, dry_run)

    return Added(
        path=config_path,
        via=extension.via,
        spaces=tuple(extension.added),
        notes=(*extension.notes, *lut_notes),
        files=tuple(folder / name for name in contents),
        views=tuple(added_views),
    )
