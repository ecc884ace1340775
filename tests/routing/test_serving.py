"""Many threads and many short-lived stores on one graph."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from graphstore import GraphStore
from graphstore._routing import shared
from graphstore._storage.snapshots import snapshots


@pytest.fixture
def reads(monkeypatch):
    """The names of the graphs whose arrays were read."""
    names, read = [], snapshots.read
    monkeypatch.setattr(snapshots, "read", lambda graph: names.append(graph.name) or read(graph))
    return names


def test_readers_neither_wait_for_a_writer_nor_see_its_changes(disk):
    graph = disk.load("g", [(1, 2, 5)])
    router = disk.router("g")

    def answers():
        by_sql = disk.sql("SELECT gs_distance('g', 1, 2)")[0][0]
        by_run = disk.run("g", "mst", save=False).value
        return {router.distance(1, 2), graph.weight((1, 2)), by_sql, by_run}

    with ThreadPoolExecutor(4) as pool:
        with graph.transaction():
            graph.update_edge(1, 2, weight=9)
            for _ in range(3):
                assert answers() == {9}
                assert [pool.submit(answers).result(20) for _ in range(4)] == [{5}] * 4
        assert pool.submit(answers).result(20) == {9}


def test_temporary_tables_are_there_for_every_thread(disk):
    graph = disk.load("g", [(1, 2)])
    disk.sql("CREATE TEMP TABLE t AS SELECT 7", write=True)
    with ThreadPoolExecutor(1) as pool:
        with graph.transaction():
            waiting = pool.submit(disk.sql, "SELECT * FROM t")
            threading.Event().wait(0.05)
        assert waiting.result(20) == [(7,)]


def test_every_store_in_the_process_shares_the_arrays(disk, reads):
    graph = disk.load("g", [(1, 2, 5)])
    with closing(sqlite3.connect("s.db")) as connection:
        for store in (disk, disk, GraphStore(connection), GraphStore(connection)):
            assert (
                store.router("g").distance(1, 2) == store.sql("SELECT gs_distance('g', 1, 2)")[0][0]
            )
        assert reads == ["g"]
        graph.update_edge(1, 2, weight=6)
        assert GraphStore(connection).router("g").distance(1, 2) == 6


def test_the_least_recently_used_arrays_go_at_the_limit(disk, reads, monkeypatch):
    monkeypatch.setenv("GRAPHSTORE_ROUTER_MB", "0.5")
    for name in "abc":
        disk.generate(name, "path", 1000)
    for name in "abacab":
        disk.router(name)
    assert reads == [*"abcb"]
    assert sum(revision.size for revision in shared._revisions.values()) <= 2**19
