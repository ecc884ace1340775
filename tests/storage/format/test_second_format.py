"""The migration that turns the first format's `_rows` into rows."""

import json
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from alembic import op
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import NullPool, create_engine
from support import content, raw

from graphstore import GraphStore
from graphstore._storage.format import migrate

LINES = [{"weight": 3, "line": "red"}, {"weight": 2.5, "line": "blue"}]
SHOWN = {"line": ["red", "blue"], "_rows": LINES}
APART = [(3, {"line": "red"}), (2.5, {"line": "blue"})]

# Dies at a given statement, once uncommitted pages have had to go to the disk.
_VICTIM = """
import itertools, os, signal, sys
from graphstore import GraphStore
from graphstore._storage.connection import files
counter, connect = itertools.count(), files.connect
def traced(*arguments):
    connection = connect(*arguments)
    connection.execute("PRAGMA cache_spill = 10")
    is_time = lambda: next(counter) == int(sys.argv[2])
    connection.set_trace_callback(lambda sql: is_time() and os.kill(os.getpid(), signal.SIGKILL))
    return connection
files.connect = traced
GraphStore(sys.argv[1]).close()
print(next(counter))
"""


def first_format(edges, merged_by=None):
    """A path in s.db, whose edges have these weights and this data."""
    with pytest.MonkeyPatch.context() as patch, closing(sqlite3.connect("s.db")) as db, db:
        patch.setattr(migrate, "REVISIONS", migrate.REVISIONS[:1])
        db.execute("PRAGMA journal_mode = WAL")
        migrate.upgrade(db, sqlite3.Cursor)
    floats = sum(isinstance(weight, float) for weight, _ in edges)
    with closing(sqlite3.connect("s.db")) as db, db:
        counts = [len(edges) + 1, len(edges), floats, merged_by]
        db.execute("INSERT INTO _gs_graphs VALUES (1, 'g', 1, ?, ?, 0, ?, 1, 7, ?)", counts)
        for node in range(len(edges) + 1):
            db.execute("INSERT INTO _gs_nodes VALUES (?1, 1, ?1, NULL, NULL)", [node + 1])
        for node, (weight, data) in enumerate(edges, 1):
            db.execute("INSERT INTO _gs_edges VALUES (?1, ?1 + 1, ?2)", [node, weight])
            if data:
                insert = "INSERT INTO _gs_edge_data VALUES (?1, ?1 + 1, ?2)"
                db.execute(insert, [node, json.dumps(data)])


@pytest.mark.parametrize(
    ("rule", "weight", "data", "rows"),
    [
        ("min", 2.5, SHOWN, APART),
        ("sum", 5.5, SHOWN, APART),
        ("first", 3, SHOWN, APART),
        ("min", 5.5, SHOWN, [(5.5, {"line": ["red", "blue"]})]),  # An append added to it.
        (
            "min",
            7,
            SHOWN | {"weight": [3, 2.5]},
            [(7, {"line": SHOWN["line"], "weight": [3, 2.5]})],
        ),
        ("min", 1, {"_rows": "of the user's own"}, [(1, {})]),
        (None, 4, {"line": "red"}, [(4, {"line": "red"})]),
        (None, 4, None, [(4, {})]),
    ],
)
def test_no_edge_changes(rule, weight, data, rows):
    first_format([(weight, data)], rule)
    before = raw("SELECT * FROM gs_edges")
    with GraphStore("s.db") as store:
        graph = store.graph("g")
        assert [row[3:] for row in graph.edge_rows(1, 2)] == rows
        assert (store.sql("SELECT * FROM gs_edges"), store.check()) == (before, [])
        assert store.run(graph.view(reverse=True), "mst").value == weight
        if rows == APART:
            assert graph.view(where="line = 'red'").weight((1, 2)) == 3


@pytest.mark.skipif(sys.platform != "linux", reason="uses signals")
def test_a_kill_at_any_point_leaves_the_first_format_whole():
    def upgrade(path, dies_at):
        shutil.copy("s.db", path)
        command = [sys.executable, "-c", _VICTIM, path, str(dies_at)]
        return subprocess.run(command, capture_output=True, text=True)

    first_format([(2.5, SHOWN), (1, {"line": "green"})] * 1000, "min")
    old, statements = content(), int(upgrade("whole.db", -1).stdout)
    for dies_at in (25, statements // 3, statements * 4 // 5, statements - 30):
        path = f"killed{dies_at}.db"
        assert upgrade(path, dies_at).returncode == -signal.SIGKILL
        assert content(path) == old
        with GraphStore(path) as store:
            assert (len(store.sql("SELECT * FROM gs_edge_rows")), store.check()) == (3000, [])


def test_an_upgrade_inside_an_applications_own_migration():
    first_format([(4, None)])
    engine = create_engine("sqlite:///s.db", poolclass=NullPool)
    with engine.begin() as connection, Operations.context(MigrationContext.configure(connection)):
        assert GraphStore(op.get_bind()).graph("g").e() == 1
        op.execute("CREATE TABLE theirs (x)")
    assert raw("SELECT * FROM _gs_version") + raw("SELECT * FROM theirs") == [("0002",)]
