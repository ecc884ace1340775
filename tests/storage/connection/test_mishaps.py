"""Kills, Ctrl-C, full disks and no memory leave the old state or the new, and never one between."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import operations
import pytest
from support import COMMAND, ROOT, content, needs_kernels, process, raw

from graphstore import GraphStore

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals and /proc")
each_operation = pytest.mark.parametrize("operation", operations.OPERATIONS)


def trials(operation, mishap, number, journal="wal"):
    """Each trial's exit code and errors, and whether its store is in the old state."""
    operations.prepare(journal)
    here = Path(__file__).parent
    victim = [sys.executable, here / "victim.py", operation, mishap, str(number)]
    subprocess.run(victim, check=True, env=os.environ | {"PYTHONPATH": str(ROOT / "tests")})
    old, new = content("start/s.db"), content("whole/s.db")
    assert old != new
    outcomes = []
    for folder in Path().glob("trial*"):
        state, errors = content(folder / "s.db"), (folder / "errors").read_text()
        assert state in (old, new)
        assert "Traceback" not in errors
        assert raw("PRAGMA integrity_check", path=folder / "s.db") == [("ok",)]
        if operation != "migration":
            with GraphStore(folder / "s.db") as store:
                assert store.check() == []
        outcomes.append((int((folder / "code").read_text()), errors, state == old))
    return outcomes


@each_operation
@pytest.mark.parametrize(
    ("name", "journal"), [("SIGKILL", "wal"), ("SIGKILL", "delete"), ("SIGINT", "wal")]
)
def test_a_signal_at_any_point(operation, name, journal):
    outcomes = trials(operation, name, 10, journal)
    stopped = -signal.SIGKILL if name == "SIGKILL" else 130
    assert {code for code, *_ in outcomes} - {0} == {stopped}, outcomes
    assert not any(is_old for code, _, is_old in outcomes if code == 0)


@each_operation
@pytest.mark.parametrize(
    ("mishap", "words"), [("disk", "disk is full"), ("memory", "out of memory")]
)
def test_no_room(operation, mishap, words):
    outcomes = trials(operation, mishap, 5)
    assert any(code for code, *_ in outcomes)
    for code, errors, is_old in outcomes:
        assert (code, is_old, words in errors) in ((0, False, False), (1, True, True)), errors


def test_memory_runs_out_in_a_large_run(disk):
    disk.generate("g", "path", 7000)
    before = content()
    done = process(
        "run", "s.db", "g", "floyd-warshall", "--force", prefix=["prlimit", "--as=500000000"]
    )
    assert (done.returncode, "out of memory" in done.stderr, content()) == (1, True, before)


@pytest.mark.parametrize(
    "arguments",
    [
        ["sql", "s.db", "WITH t(n) AS (SELECT 1 UNION ALL SELECT n FROM t) SELECT count(*) FROM t"],
        pytest.param(["run", "s.db", "g", "floyd-warshall"], marks=needs_kernels),
        ["run", "s.db", "g", "johnson", "--parquet", "out"],
    ],
    ids=["sql", "kernel", "threads"],
)
def test_ctrl_c_stops_long_work(disk, arguments):
    disk.generate("g", "connected", 40_000 if "johnson" in arguments else 6000, weights=(1, 99))
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(
        [*COMMAND, *arguments], stderr=subprocess.PIPE, preexec_fn=restore
    ) as child:
        while int(Path(f"/proc/{child.pid}/stat").read_text().split()[13]) < 150:  # Its CPU time.
            assert child.poll() is None
            time.sleep(0.05)
        child.send_signal(signal.SIGINT)
        try:
            assert child.communicate(timeout=15)[1] == b"Interrupted.\n"
        finally:
            child.kill()
    assert (child.returncode, disk.results(), list(Path().glob("*out*"))) == (130, [], [])
