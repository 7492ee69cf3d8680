"""Decides which existing output files may be skipped or replaced, from the marks stored in them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ... import images
from ..reading import atoms, provenance
from ..reading.inputs import Input
from ..reading.provenance import Provenance
from . import digests
from .outputs import OutputPattern, is_movie

# Release 0.1.0 marked its files as ours, but stored no digests in them.
_MARK_WITHOUT_DIGESTS = Provenance()


@dataclass(frozen=True)
class ExistingOutputs:
    """The files already at one input's output paths, and which may be skipped or replaced."""

    input: Input
    pattern: OutputPattern
    paths: Mapping[int, Path]  # The output file of each requested frame, by frame number.
    settings_digest: str
    legal_range: bool  # Whether the recipe's output is legal range.

    @cached_property
    def _source_digest(self) -> str:
        return digests.source_digest(self.input)

    @cached_property
    def _all_frames_digest(self) -> str:
        return digests.frames_digest(self.input, list(self.paths))

    @cached_property
    def _marks(self) -> dict[Path, Provenance | None]:
        """The mark of each file that was there before this job. It is None if it is not ours."""
        return self._read_marks()

    def _read_marks(self) -> dict[Path, Provenance | None]:
        return {path: provenance.read_provenance(path) for path in self.pattern.existing_files()}

    def provenance_for(self, number: int) -> Provenance:
        """Return the mark that this job stores in the file of a frame.

        The mark's job digest is the digest of the settings, followed by that of the file's frames.
        """
        if self.pattern.is_sequence:
            frames_digest = digests.frames_digest(self.input, [number])
        else:
            frames_digest = self._all_frames_digest
        job_digest = self.settings_digest + frames_digest
        return Provenance(self._source_digest, job_digest, self.legal_range)

    def file_from_another_source(self) -> Path | None:
        """Return an existing output that was made from a different input, if there is one.

        Every frame of an image sequence counts, even one that was not requested. Files that are not
        ours, or that record no source, do not count.
        """
        for path, mark in self._marks.items():
            if mark and mark.source and mark.source != self._source_digest:
                return path
        return None

    def unfinished_paths(self) -> dict[int, Path]:
        """Return the frames that `--skip-existing` still has to write, with their files.

        A movie is all or nothing: either every frame is returned, or none.
        """
        if self.pattern.is_sequence:
            return {
                number: path for number, path in self.paths.items() if not self._is_finished(number)
            }
        if self._is_finished(next(iter(self.paths))):
            return {}
        return dict(self.paths)

    def _is_finished(self, number: int) -> bool:
        """Whether a frame's file is complete, and is either this job's or from release 0.1.0."""
        path = self.paths[number]
        if self._marks.get(path) not in (_MARK_WITHOUT_DIGESTS, self.provenance_for(number)):
            return False
        if is_movie(path):
            return atoms.is_whole(path)
        return images.is_complete(path, path.suffix.lower())

    def files_from_release_0_1(self, paths: Iterable[Path]) -> list[Path]:
        """Return those of the files that record neither their source nor their settings."""
        return [path for path in paths if self._marks.get(path) == _MARK_WITHOUT_DIGESTS]

    def files_from_release_0_3(self, paths: Iterable[Path]) -> list[Path]:
        """Return those of the files whose source is known, but whose settings cannot be checked."""
        found = []
        for path in paths:
            mark = self._marks.get(path)
            if mark and digests.is_from_release_0_3(mark.job):
                found.append(path)
        return found

    def is_empty_file(self, path: Path) -> bool:
        """Whether an output exists but holds nothing, as after a crash."""
        return path in self._marks and path.stat().st_size == 0

    def _has_same_source_and_settings(self, mark: Provenance | None) -> bool:
        if mark is None:
            return False
        return mark.source == self._source_digest and mark.job.startswith(self.settings_digest)

    def stale_frames(self, source_numbers: Collection[int]) -> list[Path]:
        """Return the files that will stay in the image sequence although they do not belong to it.

        A file belongs if it is one of the source's frames, `source_numbers`, and was made from
        this source with these settings. Another share of a render farm's job is such a file.
        """
        if not self.pattern.is_sequence:
            return []
        requested = set(self.paths.values())
        whole_sequence = set(self.pattern.paths(source_numbers).values())
        stale = []
        for path, mark in self._marks.items():
            belongs = path in whole_sequence and self._has_same_source_and_settings(mark)
            if path not in requested and not belongs:
                stale.append(path)
        return stale

    def is_partly_replaced(self) -> bool:
        """Whether the image sequence now mixes this job's files with others, after a failed run."""
        matches = [self._has_same_source_and_settings(mark) for mark in self._read_marks().values()]
        return any(matches) and not all(matches)
