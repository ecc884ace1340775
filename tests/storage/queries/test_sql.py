"""A user's SQL can change only what it is allowed to."""

import os
from pathlib import Path

import numpy as np
import pytest
from support import content, raw

from graphstore import GraphStore
from graphstore.errors import GraphStoreError, QueryError, ReadOnlyError


@pytest.fixture(autouse=True)
def _store_with_a_table():
    with GraphStore("s.db") as store:
        store.load("g", [(1, 2)])
        store.sql("CREATE TABLE mine (x); INSERT INTO mine VALUES (';')", write=True)


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM mine",
        "WITH t AS (SELECT 1) INSERT INTO mine SELECT * FROM t RETURNING x",
        "CREATE TABLE other (x)",
        "CREATE TEMP TABLE other (x)",
        "DROP VIEW gs_edges",
        "ATTACH 'other.db' AS other",
        "VACUUM",
        "/* c */ VACUUM INTO 'other.db'",
        "PRAGMA user_version = 7",
        "PRAGMA journal_mode = DELETE",
        "PRAGMA query_only = 0",
        "PRAGMA writable_schema(1)",
        "PRAGMA wal_checkpoint",
        "ANALYZE",
        "BEGIN IMMEDIATE",
        "SELECT 1; DELETE FROM mine",
        "SELECT load_extension('x')",
    ],
)
def test_without_write_nothing_changes(statement):
    before = Path("s.db").read_bytes()
    with GraphStore("s.db") as store:
        with pytest.raises(GraphStoreError):
            store.sql(statement)
        assert store.sql("PRAGMA table_info(mine)")[0].name == "x"
    assert (os.listdir(), Path("s.db").read_bytes()) == (["s.db"], before)


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM _gs_edges",
        "DROP VIEW gs_edges",
        "DROP INDEX _gs_edges_by_target",
        "UPDATE _GS_NODES SET name = 5",
    ],
)
def test_even_with_write_our_tables_are_safe(disk, statement):
    before = content()
    with pytest.raises(ReadOnlyError, match="graphstore's own"):
        disk.sql(statement, write=True)
    assert content() == before


def test_several_statements_are_one_transaction(disk):
    with pytest.raises(QueryError, match="nowhere"):
        disk.sql("DELETE FROM mine; SELECT * FROM nowhere", write=True)
    assert raw("SELECT * FROM mine") == [(";",)]
    disk.sql("CREATE TABLE copy AS SELECT * FROM gs_edges", write=True)
    disk.graph("g").add_edge((2, 3))
    assert raw("SELECT count(*) FROM copy") == [(1,)]


def test_numpy_scalars_are_bound_as_their_values(disk):
    assert disk.sql("SELECT target FROM gs_edges WHERE source = ?", np.array([1])) == [(2,)]
    assert disk.sql("SELECT :half", {"half": np.float32(0.5)}) == [(0.5,)]
