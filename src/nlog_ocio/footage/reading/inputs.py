"""Turn the names that the user typed into inputs: clips, stills and image sequences.

A name may be a file, a folder, a wildcard or a sequence's pattern. If a file has exactly the name
that was typed, the name always means that file.
"""

import glob
import importlib.util
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ... import files
from ...errors import NLogError, quoted_names
from ...images import JPEG
from ..source import ReadOptions, Source, raw_format_error
from . import grouping, provenance, sequences
from .stills import Stills

CLIPS = (".mov", ".mp4", ".m4v", ".mxf", ".mkv", ".mts", ".m2ts", ".ts")
STILLS = (".tif", ".tiff", ".png", ".dpx", ".exr", ".jpg", ".jpeg")
MAX_ENTRIES = 1_000_000  # The most files and folders that are searched below one folder.

_EXTENSION_LIST = ", ".join(CLIPS + STILLS)
_RAW_CLIP_FORMATS = {".nev": "N-RAW", ".r3d": "R3D"}
# We do not read these formats, but we tell the user when a folder has any of them.
_OTHER_VIDEO = (".avi", ".webm", ".mpg", ".braw", ".crm")
_OTHER_PHOTOS = (".nef", ".nrw", ".dng", ".hif", ".heic", ".heif", ".avif", ".webp")
_OTHER_MEDIA = (*_OTHER_VIDEO, *_OTHER_PHOTOS, ".wav")
# These are recycle bins, and the folders that operating systems and file servers keep for
# themselves.
_SYSTEM_FOLDERS = (
    "$recycle.bin",
    "recycler",
    "recycled",
    "#recycle",
    "@recycle",
    "network trash folder",
    "system volume information",
    "__macosx",
    "@eadir",
)
_NAME_SEPARATORS = "._- "

# A function that is called with a sentence about the files in a folder that were skipped.
OnSkip = Callable[[str], None]


@dataclass(frozen=True)
class Input:
    """A clip, a still or an image sequence that has been found, but not yet opened.

    The source digest in converted files depends on a sequence's `path` and `name`, so the way in
    which they are derived must not change.

    Attributes:
        path: The file, or for a sequence its pattern with `####` for the frame number.
        name: What `{name}` stands for in the output's name.
        frames: The files of a still or a sequence, by frame number. It is empty for a clip.
    """

    path: Path
    name: str
    frames: Mapping[int, Path]

    @property
    def files(self) -> list[Path]:
        """Every file that belongs to this input."""
        return list(self.frames.values()) or [self.path]


def _extension(path: Path) -> str:
    return path.suffix.lower()


def _file_input(path: Path) -> Input:
    """Return the input for one file. A still is frame 1, and anything else counts as a clip."""
    frames = {1: path} if _extension(path) in STILLS else {}
    return Input(path, path.stem, frames)


def _sequence_input(folder: Path, sequence: sequences.ImageSequence) -> Input:
    """Return the input for a sequence. If its files have only numbers, the folder names it."""
    before, after = sequence.pattern
    middle, _ = sequence.pattern.split_after()
    name = (before.rstrip(_NAME_SEPARATORS) + middle).lstrip(_NAME_SEPARATORS)
    return Input(folder / f"{before}####{after}", name or folder.absolute().name, sequence.frames)


def _is_hidden(name: str) -> bool:
    """Return whether the name starts with a dot, or is that of a recycle bin or a system folder."""
    return name.startswith(".") or name.lower() in _SYSTEM_FOLDERS


def _visible_names(names: list[str]) -> list[str]:
    return sorted(name for name in names if not _is_hidden(name))


def _walk(root: Path, errors: list[NLogError]) -> Iterator[tuple[Path, list[Path]]]:
    """Yield each visible folder from `root` down, with its visible files in order of name.

    A folder that cannot be read is added to `errors`. More than `MAX_ENTRIES` files and folders
    raise `NLogError`.
    """

    def record_error(error: OSError) -> None:
        cause = files.describe_os_error(error)
        errors.append(NLogError(f"{error.filename}: This folder could not be searched. {cause}"))

    entry_count = 0
    for folder, subfolders, names in os.walk(root, onerror=record_error):
        entry_count += len(names) + len(subfolders)
        if entry_count > MAX_ENTRIES:
            raise NLogError(
                f"{root}: This folder holds more than {MAX_ENTRIES:,} files, which is too many to "
                "search. Name the subfolders that you want instead."
            )
        subfolders[:] = _visible_names(subfolders)
        yield Path(folder), [Path(folder, name) for name in _visible_names(names)]


def _inputs_among(folder: Path, paths: list[Path]) -> list[Input]:
    """Return the inputs among one folder's files: first the clips, and then the stills.

    Raw clips are included, so that opening them can explain why they cannot be read.
    """
    clip_extensions = (*CLIPS, *_RAW_CLIP_FORMATS)
    clips = [_file_input(path) for path in paths if _extension(path) in clip_extensions]
    still_paths = [path for path in paths if _extension(path) in STILLS]
    image_sequences, single_stills = grouping.group_stills(still_paths)
    stills = [_sequence_input(folder, sequence) for sequence in image_sequences]
    stills += [_file_input(path) for path in single_stills]
    return clips + sorted(stills, key=lambda still: still.path)


def _without_our_outputs(inputs: list[Input]) -> list[Input]:
    """Leave out the files that we converted, unless the folder has nothing else.

    Among our own files, plates are preferred, and a preview sheet is never an input.
    """
    originals = [item for item in inputs if not provenance.is_converted_file(item.files[0])]
    if originals:
        return originals
    plates = [item for item in inputs if _extension(item.path) == ".exr"]
    if plates:
        return plates
    return [
        item for item in inputs if not provenance.is_converted_file(item.files[0], provenance.SHEET)
    ]


def _without_photos_beside_clips(inputs: list[Input]) -> list[Input]:
    """If there are clips, leave out single JPEGs: on a card, those are photos or thumbnails."""
    has_clips = any(not item.frames for item in inputs)
    if not has_clips:
        return inputs
    return [item for item in inputs if len(item.frames) != 1 or _extension(item.path) not in JPEG]


def _paths_left_out(before: list[Input], after: list[Input]) -> list[Path]:
    return sorted({item.path for item in before} - {item.path for item in after})


def _report_skipped(root: Path, paths: list[Path], reason: str, on_skip: OnSkip | None) -> None:
    if paths and on_skip is not None:
        names = quoted_names([path.name for path in paths])
        on_skip(f"{root}: Skipped {names}, because {reason}.")


def _search_folder(root: Path, errors: list[NLogError], on_skip: OnSkip | None) -> list[Input]:
    """Return the footage in a folder and its subfolders, and report what is skipped.

    Our own outputs are left out if there is other footage, and so are single JPEGs if there are
    clips. Raises `NLogError` if nothing is left.
    """
    everything = []
    other_media = []
    for folder, paths in _walk(root, errors):
        everything += _inputs_among(folder, paths)
        other_media += [path for path in paths if _extension(path) in _OTHER_MEDIA]
    originals = _without_our_outputs(everything)
    footage = _without_photos_beside_clips(originals)
    if not footage:
        raise NLogError(
            f"{root}: This folder has no clips or stills that can be read. The extensions that "
            f"are read are {_EXTENSION_LIST}."
        )

    our_outputs = _paths_left_out(everything, originals)
    photos = _paths_left_out(originals, footage)
    _report_skipped(root, other_media, "nlog-ocio does not read files of that format", on_skip)
    _report_skipped(
        root, our_outputs, "nlog-ocio's own outputs are read only if you name them", on_skip
    )
    _report_skipped(root, photos, "photos beside clips are read only if you name them", on_skip)
    return footage


def _inputs_at(path: Path, errors: list[NLogError], on_skip: OnSkip | None) -> list[Input]:
    """Return the inputs that a folder, a sequence's pattern or a file stands for.

    Any other path is returned as one input, even if it does not exist. Opening it reports that.
    """
    if os.path.isdir(path):
        return _search_folder(path, errors, on_skip)
    if _extension(path) in STILLS and not os.path.lexists(path):
        request = sequences.parse_pattern(path.name)
        if request is not None:
            return [_sequence_input(path.parent, sequences.find_sequence(path, request))]
    return [_file_input(path)]


def has_wildcards(name: files.StrPath) -> bool:
    """Return whether the name has a `*` or a `?`, and is not itself the name of a file."""
    text = str(name)
    return ("*" in text or "?" in text) and not os.path.lexists(name)


def _expand_wildcards(name: files.StrPath) -> list[Path]:
    """Return the paths that a name matches. Shells on Windows leave this to the program.

    Hidden matches are left out, and `NLogError` is raised if none remain. A name without wildcards
    is returned as it is, whether it exists or not.
    """
    if not has_wildcards(name):
        return [Path(name)]
    # Square brackets are common in file names, so they are not wildcards here.
    matches = sorted(glob.glob(str(name).replace("[", "[[]")))
    visible = [path for path in map(Path, matches) if not _is_hidden(path.name)]
    if not visible:
        raise NLogError(f"{name}: No file matches this name. Check the folder and the spelling.")
    return visible


def _inputs_named(
    name: files.StrPath, errors: list[NLogError], on_skip: OnSkip | None
) -> list[Input]:
    """Return the inputs that one name stands for, and add any errors to `errors`."""
    try:
        paths = _expand_wildcards(name)
    except NLogError as error:
        errors.append(error)
        return []
    inputs = []
    for path in paths:
        try:
            inputs += _inputs_at(path, errors, on_skip)
        except NLogError as error:
            errors.append(error)
    return inputs


def find_inputs(
    names: files.StrPath | Iterable[files.StrPath],
    errors: list[NLogError],
    on_skip: OnSkip | None = None,
) -> list[Input]:
    """Return the inputs that the names stand for, in order and each only once.

    Args:
        names: One or more files, folders, wildcards or sequence patterns.
        errors: A list to which an error is added for each name that gives no input. One bad name
            does not stop the search.
        on_skip: Called with a sentence for each kind of file that is skipped in a folder.
    """
    if isinstance(names, str | os.PathLike):
        names = [names]
    unique_inputs: dict[tuple[str, int], Input] = {}
    for name in names:
        for item in _inputs_named(name, errors, on_skip):
            # A sequence and its first frame alone are two different inputs.
            identity = (os.path.abspath(item.files[0]), len(item.files))
            unique_inputs[identity] = item
    return list(unique_inputs.values())


def require_pyav(path: files.StrPath) -> None:
    """Raise an error about `path` if PyAV, which reads and writes clips, is not installed."""
    if importlib.util.find_spec("av") is None:
        raise NLogError(
            f"{path}: Clips need the package PyAV, which is not installed. Install it with: "
            "python -m pip install av (use the Python that runs nlog-ocio)."
        )


def open_input(item: Input, options: ReadOptions) -> Source:
    """Read an input's header, and return it as a source of pictures.

    Raises `NLogError` for a file that is missing, raw or unreadable, and for a clip if PyAV is not
    installed.
    """
    if item.frames:
        return Stills(item.path, item.frames, options)
    files.require_file(item.path)
    extension = _extension(item.path)
    if extension in _RAW_CLIP_FORMATS:
        raise raw_format_error(item.path, _RAW_CLIP_FORMATS[extension])
    if extension not in CLIPS:
        raise NLogError(
            f"{item.path}: This file is not a clip or a still that can be read. Export it as one "
            f"of {_EXTENSION_LIST}."
        )
    require_pyav(item.path)
    from .clip import Clip  # PyAV is optional, and slow to import.

    return Clip(item.path, options)
