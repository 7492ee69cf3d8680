"""Fixtures and settings that all the tests share."""

import dataclasses
import json
import os
from dataclasses import dataclass
from functools import partial

import pytest
from hypothesis import settings

from nlog_ocio.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# A developer's own OCIO config must not affect the tests.
os.environ.pop("OCIO", None)
# The command sets this too, but it only works before numpy is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@dataclass
class Outcome:
    """The exit status of one command, and what it printed on standard output and error."""

    status: int
    out: str
    err: str

    @property
    def json(self):
        """Standard output, parsed as JSON."""
        return json.loads(self.out)


class Command:
    """Runs the command line in this process, and captures what it prints."""

    def __init__(self, capture):
        self.capture = capture

    def __call__(self, *arguments, status=0):
        """Run nlog-ocio, check its exit status unless `status` is None, and return the Outcome."""
        self.capture.readouterr()  # Discard anything that was printed earlier.
        actual_status = main([str(argument) for argument in arguments])
        captured = self.capture.readouterr()
        outcome = Outcome(actual_status, captured.out, captured.err)
        if status is not None:
            assert outcome.status == status, outcome
        return outcome

    def refuses(self, *arguments, saying):
        """Check that nlog-ocio exits with status 2 and one line that holds the given phrases."""
        outcome = self(*arguments, status=2)
        assert outcome.err.count("\n") == 1, outcome.err
        phrases = [saying] if isinstance(saying, str) else saying
        for phrase in phrases:
            assert phrase in outcome.err


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """The command line, with an empty folder as the current folder."""
    monkeypatch.chdir(tmp_path)
    return Command(capfd)


@pytest.fixture(scope="session")
def cached_items(tmp_path_factory):
    """The table of shipped files, changed so that each file is rendered only once in a test run."""
    from nlog_ocio.shipping.manifest import SHIPPED_FILES

    cache_folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        # Each worker has a folder of its own inside this one.
        cache_folder = cache_folder.parent

    def render(index, cat):
        cache_file = cache_folder / f"item-{index}-{cat}"
        if cache_file.exists():
            return cache_file.read_bytes()
        content = SHIPPED_FILES[index].render(cat)
        draft = cache_file.with_suffix(f".{os.getpid()}")
        draft.write_bytes(content)
        try:
            draft.rename(cache_file)
        except FileExistsError:
            # Another worker was quicker. Windows reports that, where other systems just replace.
            draft.unlink()
        return content

    return [
        dataclasses.replace(shipped_file, render=partial(render, index))
        for index, shipped_file in enumerate(SHIPPED_FILES)
    ]


@pytest.fixture
def rendered_once(monkeypatch, cached_items):
    """Make `build` use the cached files, because rendering them all takes many seconds."""
    monkeypatch.setattr("nlog_ocio.commands.build.SHIPPED_FILES", cached_items)
