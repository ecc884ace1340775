"""A store that a release wrote opens whole: writable, read-only, and on a caller's connection."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import surface

import graphstore
from graphstore import GraphStore

ROUTES = {
    ("towns", "a", "d"): (4.0, '["a","b","c","d"]'),  # It has an index.
    ("towns", "a", "z"): (None, None),
    ("changed", 0, 4): (2, "[0,4]"),  # Its snapshot is behind, and its index is outdated.
    ("mixed", 2.5, b"\0"): (2**62 + 1, '[2.5,[1,"x"],{"bytes":"00"}]'),
}


@pytest.fixture(params=surface.RELEASES, ids=lambda path: path.name)
def views(request):
    """Puts the release's store in s.db, and gives what its views showed."""
    surface.unpack_store(request.param)
    return surface.frozen(request.param, "views")


def assert_reads_as_released(sql, views):
    for view, released in views.items():
        assert [row[1] for row in sql(f"PRAGMA table_info({view})")] == released["columns"]
        assert surface.rows_in_view(sql, view, released["columns"]) == released["rows"]
    for question, answer in ROUTES.items():
        found = sql("SELECT gs_distance(?1, ?2, ?3), gs_path(?1, ?2, ?3)", question)
        assert list(found) == [answer]


@pytest.mark.parametrize("read_only", [False, True])
def test_it_opens_whole(views, read_only):
    before = Path("s.db").read_bytes()
    with GraphStore("s.db", read_only=read_only) as store:
        assert_reads_as_released(store.sql, views)
        assert store.check() == []
        assert store.graph("towns").to_networkx().nodes["z"] == {"name": "Zoë", "tags": [1, "x"]}
        assert store.run("pipes", "maxflow", source="s", target="t", save=False).value == 7
        stale = [result.name for result in store.results() if result.stale]
        assert stale == ["before_the_change", "mixed_sssp_from_1_x"]
        assert len({result.kind for result in store.results()}) >= 15
        for result in store.results():
            assert len(list(result.rows())) > 0 or result.row_count == 0
            if not result.stale:
                result.verify()
    assert not read_only or Path("s.db").read_bytes() == before


@pytest.mark.parametrize("address", ["file:s.db", "file:s.db?mode=ro"])
def test_registered_functions_read_it_as_it_is(views, address):
    before = Path("s.db").read_bytes()
    with closing(sqlite3.connect(address, uri=True)) as connection:
        graphstore.register(connection)
        assert_reads_as_released(connection.execute, views)
    assert Path("s.db").read_bytes() == before


def test_registered_functions_work_inside_the_callers_transaction(views):
    with closing(sqlite3.connect("s.db")) as connection:
        graphstore.register(connection)
        connection.execute("INSERT INTO trips VALUES (1, 3)")
        query = "SELECT gs_distance('dag', source, target) FROM trips"
        assert connection.execute(query).fetchall() == [(3,), (1,)]
        connection.rollback()
        assert connection.execute(query).fetchall() == [(3,)]


def test_readers_follow_a_writer_that_opens_it_later(views):
    with closing(sqlite3.connect("s.db")) as connection:
        graphstore.register(connection)
        with GraphStore("s.db", read_only=True) as reader:
            router, query = reader.router("towns"), "SELECT gs_distance('towns', 'a', 'c')"
            assert (router.distance("a", "c"), *connection.execute(query)) == (3.5, (3.5,))
            with GraphStore("s.db") as writer:
                writer.graph("towns").add_edge(("a", "c", 0.25))
            assert (router.distance("a", "c"), *connection.execute(query)) == (0.25, (0.25,))
            assert reader.result("from_a").stale


def test_work_goes_on_in_it(views):
    with GraphStore("s.db") as store:
        store.load("towns", [("d", "z", 1)], append=True)
        store.load("new", [(1, 2)])
        store.sql("INSERT INTO trips VALUES (1, 3)", write=True)
        store.graph("dag").add_node(9)
        for result in store.refresh():
            result.verify()
        assert not any(result.stale for result in store.results())
        assert store.result("from_a").path("z") == ["a", "b", "c", "d", "z"]
        assert store.result("trips").row_count == 2
        assert store.drop_graph("dag") >= 16
        assert store.check() == []
