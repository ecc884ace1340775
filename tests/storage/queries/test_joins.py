"""Joins of a user's typed columns with the views."""

import re
import sqlite3
from contextlib import closing

import pytest
from support import ROOT, raw

from graphstore import GraphStore

ON_R = "gs_distances d ON d.result = 'r' AND"


@pytest.fixture(autouse=True)
def _orders():
    with GraphStore("s.db") as store:
        store.run(store.generate("g", "grid", 900), "sssp", source=0, name="r")
        store.sql(
            """CREATE TABLE orders (id INTEGER PRIMARY KEY, customer INTEGER, code TEXT, any);
               CREATE TABLE trips (source BIGINT, target BIGINT);
               INSERT INTO orders SELECT node, node, node, node FROM gs_nodes""",
            write=True,
        )


def rows_and_work(query):
    with closing(sqlite3.connect("s.db")) as connection:
        thousands_of_steps = []
        connection.set_progress_handler(lambda: thousands_of_steps.append(1), 1000)
        return connection.execute(query).fetchall(), len(thousands_of_steps)


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT d.distance FROM orders o LEFT JOIN {ON_R} d.target = o.customer",
        f"SELECT d.distance FROM orders o LEFT JOIN {ON_R} o.customer = d.target;",
        "SELECT n.data FROM orders o LEFT JOIN gs_nodes n ON graph = 'g' AND node = o.customer",
        "SELECT weight FROM orders o LEFT JOIN gs_edges ON graph = 'g' AND source = o.customer",
        "SELECT (SELECT parent FROM gs_distances WHERE result = 'r' AND target = o.customer)"
        " FROM orders o -- A comment.",
    ],
)
def test_the_note_says_what_to_write_and_that_is_quick(cli, query):
    note = cli("sql", "s.db", query).err
    assert "o.customer is declared INTEGER" in note
    advised = query.replace("o.customer", re.search(r"compare with (\S+),", note)[1])
    (rows, slow), (same_rows, quick) = rows_and_work(query), rows_and_work(advised)
    assert (same_rows, quick * 20 < slow) == (rows, True)
    assert cli("sql", "s.db", advised).err == ""


def test_other_ways_to_write_such_a_join(disk, notes):
    for _ in range(2):
        disk.sql("SELECT * FROM trips JOIN gs_distances USING (source, target) WHERE result = 'r'")
    assert notes.text.count("target is declared BIGINT") == 1
    select = f"SELECT distance FROM orders LEFT JOIN {ON_R} target = customer AND id > ?"
    disk.sql(f"CREATE TABLE report AS {select}", [5], write=True)
    assert "compare with +customer" in notes.text
    assert "+id" not in notes.text


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT o.id FROM orders o LEFT JOIN {ON_R} d.target = o.code",
        f"SELECT o.id FROM orders o LEFT JOIN {ON_R} d.target = o.any",
        "SELECT * FROM gs_distances d LEFT JOIN orders o ON o.id = d.target WHERE result = 'r'",
        "SELECT gs_distance('g', 0, customer) FROM orders WHERE id < 3",
    ],
)
def test_no_note_where_the_type_does_no_harm(cli, query):
    assert cli("sql", "s.db", query).err == ""


def test_the_manuals_recipes_use_the_quick_form():
    text = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    recipes = "".join(re.findall(r"```(?:sql|sh)\n(.*?)```", text, re.DOTALL))
    assert set(re.findall(r"= (\+?)o\.\w+", recipes)) == {"+"}


def test_only_the_users_own_statistics_outlive_a_write(disk):
    raw("ANALYZE")
    disk.graph("g").add_node(-1)
    assert raw("SELECT DISTINCT tbl FROM sqlite_stat1") == [("orders",)]
