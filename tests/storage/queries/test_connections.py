"""Open cursors beside other calls, and our functions on a caller's own connection."""

import gc
import os
import sqlite3
import sys
from contextlib import closing, suppress

import pytest
from support import raw

import graphstore
from graphstore import GraphStore
from graphstore.errors import NodeNotFoundError, QueryError, ReadOnlyError

# The second half opens its tables only once the first is used up.
NODES_TWICE = """SELECT node FROM gs_nodes WHERE graph = 'g'
                 UNION ALL SELECT node FROM gs_nodes WHERE graph = 'g'"""
SIZE = 600  # More rows than a cursor reads ahead.


@pytest.fixture(params=["wal", "delete", "scratch"])
def any_store(request):
    if request.param == "delete":
        raw("CREATE TABLE mine (x)")
    with GraphStore(":memory:" if request.param == "scratch" else "s.db", timeout=1) as store:
        store.generate("g", "path", SIZE)
        yield store


@pytest.mark.parametrize(
    "call",
    [
        lambda store, node: store.run("g", "sssp", source=node),
        lambda store, node: store.run("g", "sssp", source=node, save=False),
        lambda store, node: store.graph("g").add_edge((node, f"beside {store.graph('g').v()}")),
        lambda store, node: store.load("g", [(node, 9999)], append=True),
        lambda store, node: store.router("g").distance(0, node),
        lambda store, node: store.sql("SELECT gs_distance('g', 0, ?)", [node]),
        lambda store, node: store.sql("CREATE TABLE IF NOT EXISTS t (x)", write=True),
        lambda store, node: store.backup("copy.db", replace=True),
        lambda store, node: store.vacuum(),
        lambda store, node: store.check(),
    ],
)
def test_any_call_works_inside_a_cursor_which_keeps_its_rows(any_store, call):
    seen = []
    with any_store.cursor(NODES_TWICE) as cursor:
        for (node,) in cursor:
            seen.append(node)
            if node == 1:
                call(any_store, node)
        with pytest.raises(ReadOnlyError):
            any_store.sql("CREATE TABLE forbidden (x)")
    assert seen == [*range(SIZE)] * 2
    any_store.graph("g").add_node("afterwards")
    assert any_store.check() == []


def test_a_run_inside_a_cursor_after_another_connection_has_written(disk):
    disk.generate("g", "path", 1000)
    with disk.cursor(NODES_TWICE) as cursor, GraphStore("s.db") as other:
        assert cursor.fetchone() == (0,)
        other.create_graph("h")
        assert disk.run("g", "mst").value == 999
        assert (cursor.fetchmany(2), next(cursor)) == ([(1,), (2,)], (3,))
        assert len(cursor.fetchall()) == 1996
    with pytest.raises(sqlite3.ProgrammingError, match="closed"):
        cursor.fetchone()


def test_a_querys_failure_reaches_its_reader_and_not_the_write(any_store):
    with any_store.cursor("SELECT gs_distance('g', 0, node + 1) FROM gs_nodes") as cursor:
        assert any_store.run("g", "mst").value == SIZE - 1
        with pytest.raises(NodeNotFoundError, match=f"no node {SIZE}"):
            list(cursor)


def test_a_cursor_that_writes_is_one_transaction_with_its_block(any_store):
    any_store.sql("CREATE TABLE depots (node)", write=True)
    insert = "INSERT INTO depots SELECT node FROM gs_nodes"
    with suppress(ZeroDivisionError), any_store.cursor(insert, write=True):
        assert any_store.run("g", "mst").value == SIZE - 1
        raise ZeroDivisionError
    assert (any_store.sql("SELECT * FROM depots"), any_store.results()) == ([], [])


def test_errors_of_the_block_are_not_blamed_on_the_query(any_store):
    with pytest.raises(OverflowError, match="mine") as caught, any_store.cursor("SELECT 1"):
        raise OverflowError("mine")
    assert not isinstance(caught.value, QueryError)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("target", [2, 99])
def test_a_registered_connection_that_is_dropped_is_collected(target):
    with GraphStore("s.db") as store:
        store.load("g", [(1, 2)])

    def use_and_drop():
        connection = sqlite3.connect("s.db")
        functions = graphstore.register(connection)
        with suppress(sqlite3.OperationalError):
            connection.execute("SELECT gs_distance('g', 1, ?)", [target]).fetchall()
        return functions

    gc.collect()
    before = len(os.listdir("/proc/self/fd"))
    kept = [use_and_drop() for _ in range(20)]
    gc.collect()
    assert len(os.listdir("/proc/self/fd")) == before
    assert isinstance(kept[0].last_error, NodeNotFoundError) == (target == 99)


@pytest.mark.parametrize("text_factory", [bytes, lambda data: data.decode().upper()])
def test_the_functions_work_whatever_the_connections_factories(text_factory):
    with GraphStore("s.db") as store:
        store.load("g", [("a", "b", 2)]).add_edge(("b", "c", 3))
    with closing(sqlite3.connect("s.db")) as connection:
        connection.text_factory = text_factory
        connection.row_factory = lambda cursor, row: {"row": row}
        graphstore.register(connection)
        found = connection.execute("SELECT gs_distance('g', 'a', 'c'), 'x'").fetchone()
        assert found == {"row": (5, text_factory(b"x"))}
        assert connection.text_factory is text_factory
