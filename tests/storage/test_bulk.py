"""Arrays into SQLite and out of it: through our extension, and without."""

import sqlite3
import threading

import numpy as np
import pyarrow as pa
import pytest
from support import needs_kernels

from graphstore import GraphStore, _kernels, errors
from graphstore._kernels.arrays import objects
from graphstore._storage.bulk import inserts, selects
from graphstore._storage.connection import extension
from graphstore._storage.connection.database import Database

MIXED = [1, -(2**63), 0.1, -0.0, "", "007", "é\0x", b"", b"\0\xff", None]


@pytest.fixture(params=[pytest.param("native", marks=needs_kernels), "bound", "hidden symbols"])
def db(request, monkeypatch):
    if request.param == "bound":
        monkeypatch.setattr(_kernels, "available", lambda: False)
    if request.param == "hidden symbols":
        monkeypatch.setattr(extension, "_is_linked", lambda: False)
    db = Database(None)
    with db.writing():
        assert extension.is_on(db.connection) == (request.param == "native")
        db.rows("CREATE TABLE t (id INTEGER PRIMARY KEY, a, b, c, d)")
        yield db


def test_every_kind_of_value_goes_in_and_comes_out_as_it_is(db):
    size = 7000
    columns = [np.arange(size, dtype=np.int32), np.arange(size) * 2**40 - 5, np.arange(size) / 3]
    columns += [objects(MIXED * (size // 10))]
    columns += [pa.array(["x", None, "ü"] * size, pa.large_string())[1 : size + 1]]
    inserts.insert(db, "t", columns)
    expected = repr(list(zip(*(column.tolist() for column in columns), strict=True)))
    assert repr(db.rows("SELECT * FROM t")) == expected
    back = selects.columns(db, "SELECT * FROM t", (), 5)
    assert [column.dtype.kind for column in back] == list("iifOO")
    assert repr(list(zip(*(column.tolist() for column in back), strict=True))) == expected


@pytest.mark.parametrize("rows", [0, 1, 9, 10, 11, 30])
def test_blocks_are_filtered_and_sorted_by_the_query(db, rows):
    inserts.insert(db, "t (a)", [np.random.default_rng(0).permutation(2 * rows)])
    blocks = selects.blocks(db, "SELECT a FROM t WHERE a % ? ORDER BY a DESC", [2], 1, size=10)
    found = [block.tolist() for (block,) in blocks]
    wanted = list(range(2 * rows - 1, 0, -2))
    assert found == [wanted[start : start + 10] for start in range(0, rows, 10)]


def test_integers_beside_floats_stay_integers_across_blocks(db):
    inserts.insert(db, "t (a)", [objects([2**60 + 1] * selects.BLOCK + [0.5])])
    assert selects.columns(db, "SELECT a FROM t", (), 1)[0][[0, -1]].tolist() == [2**60 + 1, 0.5]


def test_two_scans_take_turns_and_feed_a_write(db):
    inserts.insert(db, "t (a)", [np.arange(50)])
    up, down = (
        selects.blocks(db, f"SELECT a FROM t ORDER BY id {way}", (), 1, 7)
        for way in ("ASC", "DESC")
    )
    sums = [
        inserts.run(db, "SELECT column1 + column2 FROM {}", one + other)
        for one, other in zip(up, down, strict=True)
    ]
    assert [row for part in sums for row in part] == [(49,)] * 50


def test_a_failure_is_an_error_of_ours_and_leaves_no_feed_behind(db):
    with pytest.raises(errors.GraphStoreError, match="UNIQUE"):
        inserts.insert(db, "t (id)", [np.array([1, 1])])
    if extension.is_on(db.connection):
        assert db.rows("SELECT * FROM _gs_feed") == []
        assert db.rows("SELECT _gs_collect(1)") == [(None,)]


def test_text_that_is_not_utf8_is_refused_alike(db):
    with pytest.raises(errors.GraphStoreError, match="UTF-8"):
        selects.columns(db, "SELECT CAST(x'ff' AS TEXT)", (), 1)


def test_the_connections_of_others_are_left_alone(store):
    store.load("g", [(1, 2)])
    with pytest.raises(sqlite3.OperationalError, match="no such table"):
        sqlite3.connect(":memory:").execute("SELECT * FROM _gs_feed")


def test_each_thread_feeds_its_own_rows():
    totals = {}

    def load(weight):
        with GraphStore(":memory:") as store:
            store.load("g", [(node, node + 1, weight) for node in range(20_000)])
            totals[weight] = store.sql("SELECT sum(weight) FROM gs_edges")[0][0]

    threads = [threading.Thread(target=load, args=[weight]) for weight in (1, 2, 3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert totals == {1: 20_000, 2: 40_000, 3: 60_000}
