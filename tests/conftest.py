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
os.environ.pop("OCIO", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command does, before numpy loads.


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Command:
    """The command line, run in this process in an empty folder."""

    def __init__(self, capture):
        self.capture = capture

    def __call__(self, *words, status=0):
        self.capture.readouterr()
        outcome = Outcome(main([str(word) for word in words]), *self.capture.readouterr())
        assert status is None or outcome.status == status, outcome
        return outcome

    def refuses(self, *words, saying):
        outcome = self(*words, status=2)
        assert outcome.err.count("\n") == 1, outcome.err
        for phrase in [saying] if isinstance(saying, str) else saying:
            assert phrase in outcome.err


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Command(capfd)


@pytest.fixture(scope="session")
def cached_items(tmp_path_factory):
    """The shipped table, with each file rendered once in a run, whichever worker asks first."""
    from nlog_ocio.shipping.manifest import SHIPPED_FILES

    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder

    def render(number, cat):
        path = folder / f"item-{number}-{cat}"
        if not path.exists():
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(SHIPPED_FILES[number].render(cat))
            draft.replace(path)
        return path.read_bytes()

    return [
        dataclasses.replace(item, render=partial(render, n)) for n, item in enumerate(SHIPPED_FILES)
    ]


@pytest.fixture
def rendered_once(monkeypatch, cached_items):
    monkeypatch.setattr("nlog_ocio.commands.build.SHIPPED_FILES", cached_items)
