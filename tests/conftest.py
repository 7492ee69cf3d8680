import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from nlog_ocio.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
os.environ.pop("OCIO", None)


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
