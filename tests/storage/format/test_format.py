"""The schema, its migrations, and life beside another application."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import NullPool, create_engine
from support import content, raw

from graphstore import GraphStore
from graphstore._storage.format import migrate, schema
from graphstore.errors import MigrationError


def test_migrations_build_the_declared_schema_which_a_new_store_has(store):
    def objects(sql):
        rows = sql("SELECT name, sql FROM sqlite_master")
        return {name: re.sub(r'[\s"]', "", sql) for name, sql in rows}

    with closing(sqlite3.connect("s.db")) as connection, connection:
        migrate.upgrade(connection, sqlite3.Cursor)
    assert objects(raw) == objects(store.sql)
    assert (migrate.scripts() / "current.sql").read_text() == schema.script(), "run `make docs`"
    revisions = ScriptDirectory(str(migrate.scripts())).walk_revisions()
    assert [script.revision for script in revisions][::-1] == migrate.REVISIONS
    with create_engine("sqlite:///s.db", poolclass=NullPool).connect() as connection:
        options = {"version_table": "_gs_version", "include_name": schema.is_ours}
        context = MigrationContext.configure(connection, opts=options | {"compare_type": False})
        assert compare_metadata(context, schema.metadata) == []


def test_the_views_need_no_graphstore(disk):
    disk.load("g", [(7, "007", 2)], directed=False)
    assert raw("SELECT * FROM gs_arcs") == [("g", 7, "007", 2), ("g", "007", 7, 2)]
    assert raw("PRAGMA journal_mode") == [("wal",)]
    with pytest.raises(sqlite3.OperationalError, match="view"):
        raw("DELETE FROM gs_arcs")


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16le"])
def test_inside_another_applications_database(encoding):
    with closing(sqlite3.connect("s.db")) as theirs:
        theirs.executescript(
            f"""PRAGMA encoding = '{encoding}'; PRAGMA user_version = 42;
            CREATE TABLE nodes (id); CREATE TABLE edges AS SELECT 'Ā' AS u, 'z' AS v;
            CREATE TABLE alembic_version AS SELECT 'abc' AS version_num"""
        )
    with GraphStore("s.db") as store:
        store.load("g", query="SELECT * FROM edges").add_edge(("z", "b"))
        store.run("g", "sssp", source="Ā").verify()
        assert store.check() == []
    names = {name for (name,) in raw("SELECT name FROM sqlite_master")}
    assert {n for n in names if not re.match("_?gs_", n)} == {"nodes", "edges", "alembic_version"}
    assert raw("SELECT * FROM alembic_version") == [("abc",)]
    assert raw("PRAGMA journal_mode") + raw("PRAGMA user_version") == [("delete",), (42,)]


@pytest.fixture
def next_format(monkeypatch):
    """A store of today's format, and a graphstore that knows one more."""
    with GraphStore("s.db") as store:
        store.run(store.load("g", [(1, 2)]), "mst")

    def add(ending):
        folder = Path(shutil.copytree(migrate.scripts(), "50% done")).absolute()
        (folder / "versions/next.py").write_text(
            "from alembic import op\n"
            f"revision, down_revision = 'next', {migrate.REVISIONS[-1]!r}\n"
            "def upgrade():\n"
            "    op.execute('ALTER TABLE _gs_graphs ADD COLUMN extra')\n"
            "    op.execute('UPDATE _gs_edges SET weight = 5')\n"
            f"    {ending}\n"
        )
        monkeypatch.setattr(migrate, "scripts", lambda: folder)
        monkeypatch.setattr(migrate, "REVISIONS", [*migrate.REVISIONS, "next"])

    return add


def test_opening_an_older_store_upgrades_it(next_format):
    next_format("pass")
    before = Path("s.db").read_bytes()
    for read_only in (True, False):
        assert Path("s.db").read_bytes() == before
        with GraphStore("s.db", read_only=read_only) as store:
            assert store.graph("g").weight((1, 2)) == 5
    assert raw("SELECT * FROM _gs_version") == [("next",)]


def test_a_migration_can_rebuild_a_table_under_the_views(next_format):
    statements = [
        "PRAGMA legacy_alter_table = ON",
        "ALTER TABLE _gs_edges RENAME TO _gs_old",
        "CREATE TABLE _gs_edges (source INTEGER, target INTEGER, weight, since DEFAULT 0,"
        " PRIMARY KEY (source, target)) WITHOUT ROWID",
        "INSERT INTO _gs_edges (source, target, weight) SELECT * FROM _gs_old",
        "DROP TABLE _gs_old",
        "CREATE INDEX _gs_edges_by_target ON _gs_edges (target, source, weight)",
        "PRAGMA legacy_alter_table = OFF",
    ]
    raw("CREATE VIEW mine AS SELECT source, target, weight FROM gs_edges")
    next_format(f"[*map(op.execute, {statements})]")
    GraphStore("s.db").close()
    assert raw("SELECT * FROM mine") == [(1, 2, 5)]
    assert raw("SELECT since FROM _gs_edges") == [(0,)]


def test_a_migration_that_fails_half_way_changes_nothing(next_format):
    next_format("op.execute('SELECT no_such_column')")
    before = content()
    with pytest.raises(MigrationError, match="no_such_column"):
        GraphStore("s.db")
    assert content() == before
