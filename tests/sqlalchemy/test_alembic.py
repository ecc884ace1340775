"""A store inside an application that has an Alembic history of its own."""

import subprocess
import sys
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path

import pytest
from support import content, raw

from graphstore import GraphStore
from graphstore.errors import DamagedStoreError

MODELS = """
from sqlalchemy import Column, Integer, MetaData, Table
target_metadata = MetaData()
Table("orders", target_metadata, Column("id", Integer, primary_key=True))
"""
PLUGIN = "alembic.autogenerate.graphstore"
WITHOUT_THE_PLUGIN = f'autogenerate_plugins=["alembic.autogenerate.*", "~{PLUGIN}"]'

needs_plugins = pytest.mark.skipif(not find_spec("alembic.runtime.plugins"), reason="old Alembic")


def alembic(*arguments):
    command = [sys.executable, "-W", "error::DeprecationWarning", "-m", "alembic", *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


def migrate(settings=None):
    """Autogenerate and apply a revision. `settings` go into `context.configure`."""
    if settings:
        edit("history/env.py", "connection=connection,", f"connection=connection, {settings},")
    log = alembic("revision", "--autogenerate", "-m", "orders")
    alembic("upgrade", "head")
    (script,) = Path("history/versions").glob("*.py")
    return log + script.read_text()


@pytest.fixture
def _application():
    """What `alembic init` writes, pointed at the models and at the database of a store."""
    with GraphStore("s.db") as store:
        store.run(store.load("g", [(1, 2, 5)]), "mst")
    raw("CREATE TABLE outdated (x)")
    alembic("init", "history")
    edit("alembic.ini", "driver://user:pass@localhost/dbname", "sqlite:///s.db")
    edit("history/env.py", "target_metadata = None", MODELS)


def assert_only_the_application_changed(output, before):
    assert "_gs_" not in output
    assert "create_table('orders'" in output
    assert "drop_table('outdated')" in output
    assert content() | {"schema": None} == before | {"schema": None}
    with GraphStore("s.db") as store:
        assert store.check() == []


@needs_plugins
@pytest.mark.usefixtures("_application")
@pytest.mark.parametrize("settings", [None, "render_as_batch=True"])
def test_autogenerate_leaves_the_store_alone(settings):
    before = content()
    assert_only_the_application_changed(migrate(settings), before)
    assert "No new upgrade operations" in alembic("check")


@pytest.mark.usefixtures("_application")
def test_include_name_serves_an_alembic_without_plugins():
    edit("history/env.py", MODELS, f"{MODELS}from graphstore.sqlalchemy import include_name\n")
    before = content()
    output = migrate(f"include_name=include_name, {WITHOUT_THE_PLUGIN}")
    assert_only_the_application_changed(output, before)


@needs_plugins
@pytest.mark.usefixtures("_application")
def test_the_plugin_does_not_rely_on_alembics_private_filters():
    no_hiding = "import graphstore.sqlalchemy._alembic_plugin as plugin\n"
    no_hiding += "plugin.getattr = lambda of, name, default: getattr(of, name.lstrip('_'), default)"
    edit("history/env.py", MODELS, f"{MODELS}{no_hiding}\n")
    assert "Detected removed table '_gs_edges'" in migrate()
    assert raw("SELECT source, target FROM gs_edges") == [(1, 2)]


@needs_plugins
def test_the_entry_point_suits_alembics_that_iterate_over_it():
    (entry,) = entry_points(group="alembic.plugins", name=PLUGIN)
    assert [callable(module.setup) for module in entry.load()] == [True]


@pytest.mark.usefixtures("_application")
def test_a_file_whose_store_was_dropped_can_be_used_again(cli):
    assert "drop_table('_gs_edges')" in migrate(WITHOUT_THE_PLUGIN)
    assert "holds no graphs" in cli("graphs", "s.db", code=1).err
    assert "remains of a store" in cli("sql", "s.db", "SELECT * FROM gs_edges", code=1).err
    cli("sql", "s.db", "--write", "DROP VIEW gs_nodes; CREATE VIEW mine AS SELECT 1")
    cli("generate", "s.db", "again", "path", "--nodes", 3)
    assert raw("SELECT count(*) FROM gs_edges, mine") == [(2,)]
    assert "is ok" in cli("check", "s.db").out
    assert "graphstore's own" in cli("sql", "s.db", "--write", "DROP VIEW gs_nodes", code=1).err


def test_remains_that_hold_rows_are_never_dropped_unasked():
    with GraphStore("s.db") as store:
        store.load("g", [(1, 2, 5)])
    for (name,) in raw("SELECT name FROM sqlite_master WHERE type = 'table'"):
        if name not in ("_gs_edges", "_gs_changes"):
            raw(f"DROP TABLE {name}")
    with GraphStore("s.db", create=False) as store:
        with pytest.raises(DamagedStoreError, match=r"rows in _gs_edges\. Restore"):
            store.load("h", [(3, 4)])
        assert raw("SELECT weight FROM _gs_edges") == [(5,)]
        store.sql("DROP TABLE _gs_edges", write=True)
        assert store.load("h", [(3, 4)]).e() == 1


def test_a_view_of_the_users_own_is_no_leftover():
    raw("CREATE VIEW gs_report AS SELECT 7")
    GraphStore("s.db").close()
    assert raw("SELECT * FROM gs_report") == [(7,)]
