import json
from dataclasses import dataclass

import pytest
from typer.testing import CliRunner

from limitlp.cli import app


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch):
    """Run the command in this process. An unexpected exception fails the test."""
    monkeypatch.setenv("LIMITLP_TRACEBACK", "1")

    def run(*arguments):
        done = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
        return Run(done.exit_code, done.stdout, done.stderr)

    return run


@pytest.fixture
def saved(tmp_path):
    """Write a model dictionary to a JSON file."""

    def save(model, name="model.json"):
        (tmp_path / name).write_text(json.dumps(model))
        return tmp_path / name

    return save
