import json
import logging
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from graphstore import GraphStore
from graphstore.cli.app import app

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GRAPHSTORE_DEBUG", raising=False)


@pytest.fixture
def store():
    """A scratch store."""
    with GraphStore(":memory:") as opened:
        yield opened


@pytest.fixture
def disk():
    """The store in s.db."""
    with GraphStore("s.db") as opened:
        yield opened


@pytest.fixture
def notes(caplog):
    caplog.set_level(logging.WARNING, "graphstore")
    return caplog


@pytest.fixture
def data():
    folder = os.environ.get("GRAPHSTORE_TEST_DATA")
    if not folder:
        pytest.skip("GRAPHSTORE_TEST_DATA does not name the folder of real graphs")
    return Path(folder)


@pytest.fixture
def cli():
    """Runs a command in this process, and checks its exit code."""

    def run(*arguments, code=0, stdin=None):
        done = CliRunner().invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert done.exit_code == code, done.stderr
        assert "unexpected" not in done.stderr.partition(":")[2][:12]
        return SimpleNamespace(out=done.stdout, err=done.stderr)

    run.json = lambda *arguments: json.loads(run(*arguments, "--format", "json").out)
    return run
