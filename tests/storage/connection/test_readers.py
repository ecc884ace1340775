"""A reader who may not write the file gets one consistent state, or a clear error."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import raw

from graphstore import GraphStore
from graphstore._storage.connection import files
from graphstore.errors import StoreBusyError

READER = """
from graphstore import GraphStore
from graphstore.errors import StoreBusyError

with GraphStore("ro/s.db") as store:
    for _ in range(40):
        rows = store.sql("SELECT source, weight FROM gs_edges")
        assert len(rows) == len(set(rows)) == 5000, len(rows)
        assert len({weight for _, weight in rows}) == 1
        try:
            result = store.run("g", "mst", save=False)
            assert (result.row_count, result.value % 5000) == (5000, 0)
        except StoreBusyError as error:
            assert "changed while it was read" in str(error), error
"""


def writer(path="s.db"):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(files, "is_writable", lambda path: True)
        return GraphStore(path, timeout=1)


def write_graph(weight, path="s.db"):
    """A writer that comes and goes, and so leaves no log for a reader to join."""
    with writer(path) as store:
        edges = [(node, node + 1, weight) for node in range(5000)]
        store.load("g", edges, directed=False, replace=True)


@pytest.fixture
def reader(monkeypatch):
    write_graph(1)
    monkeypatch.setattr(files, "is_writable", lambda path: False)
    with GraphStore("s.db") as store:
        yield store


def test_a_cursor_stops_with_a_clear_error_and_gives_no_mixed_row(reader):
    seen = set()
    with reader.cursor("SELECT weight FROM gs_edges") as cursor:
        seen.add(next(cursor))
        write_graph(1000.5)
        with pytest.raises(StoreBusyError, match="changed while it was read"):
            seen.update(cursor)
    assert seen == {(1,)}
    assert reader.sql("SELECT DISTINCT weight FROM gs_edges") == [(1000.5,)]


def test_calls_inside_a_cursor_do_not_close_it(reader):
    with reader.cursor("SELECT weight FROM gs_edges") as cursor, writer():
        assert reader.graph("g").e() == 5000
        assert len(cursor.fetchall()) == 5000


def test_an_export_that_a_writer_cuts_across_leaves_no_file(reader):
    with pytest.raises(StoreBusyError, match="changed while it was read"):
        reader.export("out.csv", graph="g", progress=lambda *_: write_graph(2.5))
    assert os.listdir() == ["s.db"]


def test_without_a_log_the_reader_takes_real_locks(monkeypatch):
    raw("CREATE TABLE mine (x)")
    write_graph(1)
    monkeypatch.setattr(files, "is_writable", lambda path: False)
    with GraphStore("s.db") as store, store.cursor("SELECT * FROM gs_edges") as cursor:
        with pytest.raises(StoreBusyError, match="busy"):
            write_graph(2)
        assert len(cursor.fetchall()) == 5000


def test_a_real_reader_without_permission_beside_a_busy_writer():
    prefix = ["setpriv", "--bounding-set=-dac_override"]
    if os.geteuid() or not shutil.which("setpriv") or subprocess.call([*prefix, "true"]):
        pytest.skip("it takes root and setpriv to write what a child process may not")
    Path("ro").mkdir()
    write_graph(1, "ro/s.db")
    os.chmod("ro/s.db", 0o444)
    os.chmod("ro", 0o555)
    with subprocess.Popen([*prefix, sys.executable, "-c", READER]) as child:
        writes = 0
        while child.poll() is None:
            writes += 1
            write_graph(1 + writes * 1000 % 7919, "ro/s.db")
    assert (child.returncode, writes > 3) == (0, True)
