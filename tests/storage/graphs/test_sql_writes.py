"""INSERT, UPDATE and DELETE on the three views, from clients that know nothing of graphstore."""

import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from support import content, edges_of, raw, write

from graphstore import errors

ROADS = "id,from,to,km,class\n1,a,b,2,main\n2,a,b,3,lane\n3,b,c,1,lane\n3,c,b,1,lane\n"


@pytest.fixture
def roads(disk):
    disk.load("paths", [(2, 1, 5), ((0, 1), (0, 2), 1)], directed=False)
    disk.load("strict", [(1, 2)], duplicates="error")
    disk.load("pipes", write(ROADS), keep_all=True, duplicates="sum", weight_col="km")
    return disk.load("roads", "in.csv", key_col="id", weight_col="km", keep_all=True)


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="needs the sqlite3 shell")
def test_the_bare_shell(disk, roads):
    disk.run(roads, "sssp", source="a", name="r")
    script = """
        INSERT INTO gs_edge_rows (graph, source, target, key, weight)
          VALUES ('roads', 'c', 'new', 'k', -0.5);
        UPDATE gs_edge_rows SET weight = 9 WHERE graph = 'roads' AND key = 1;
        DELETE FROM gs_edges WHERE graph = 'roads' AND source = 'c' AND target = 'b';
        SELECT nodes, edges, stale FROM gs_graphs JOIN gs_results USING (graph);"""
    done = subprocess.run(["sqlite3", "s.db", script], capture_output=True, text=True, check=True)
    assert done.stdout == "4|3|1\n"
    assert [row.distance for row in disk.refresh()[0].rows()] == [0, 3, 4, 3.5]
    assert disk.check() == []


@pytest.mark.parametrize("conflict", ["", "OR IGNORE", "OR REPLACE"])
@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (
            "INSERT {} INTO gs_edges VALUES ('roads', 'x', 'y', 1, NULL), ('roads', 1, 1, 1, NULL)",
            "loop",
        ),
        ("INSERT {} INTO gs_edges VALUES ('roads', 'a', 'b', 1, NULL)", "such an edge already"),
        ("INSERT {} INTO gs_edges VALUES ('paths', 2, 1, 1, NULL)", "such an edge already"),
        ("INSERT {} INTO gs_edges VALUES ('paths', x'5B302C315D', x'5B375D', 1, NULL)", "Python"),
        ("INSERT {} INTO gs_edges VALUES ('rods', 'a', 'z', 1, NULL)", "no such graph"),
        ("INSERT {} INTO gs_edges VALUES ('roads', 'a', NULL, 1, NULL)", "NULL"),
        ("INSERT {} INTO gs_edges VALUES ('roads', 'a', 'z', '1', NULL)", "finite number"),
        ("INSERT {} INTO gs_edges VALUES ('roads', 'a', 'z', 1, '[1]')", "JSON object"),
        ("INSERT {} INTO gs_edge_rows VALUES ('roads', 'a', 'z', 1, 1, NULL)", "key is taken"),
        ("INSERT {} INTO gs_edge_rows VALUES ('strict', 1, 2, NULL, 1, NULL)", "rule"),
        ("UPDATE {} gs_edge_rows SET weight = 9e999 WHERE key = 3", "finite number"),
        ("UPDATE {} gs_edge_rows SET weight = NULL", "finite number"),
        ("UPDATE {} gs_edge_rows SET key = 2 WHERE key = 1", "key is taken"),
        ("UPDATE {} gs_edges SET weight = 7 WHERE graph = 'pipes'", "sum of several"),
        ("UPDATE {} gs_edges SET graph = 'pipes' WHERE graph = 'roads'", "another graph"),
        ("UPDATE {} gs_nodes SET node = 'b' WHERE node = 'a'", "of that name already"),
    ],
)
def test_what_python_refuses_sql_refuses(disk, roads, statement, words, conflict):
    before = content()
    with pytest.raises(sqlite3.IntegrityError, match=words):
        raw(statement.format(conflict))
    with pytest.raises(errors.QueryError, match=words):
        disk.sql(statement.format(conflict), write=True)
    assert content() == before


def test_rows_move_and_nodes_are_renamed(disk, roads):
    raw("UPDATE gs_edge_rows SET target = 'd' WHERE graph = 'roads' AND key = 1")
    raw("UPDATE gs_nodes SET node = 'z' WHERE graph = 'roads' AND node = 'a'")
    raw("UPDATE gs_nodes SET node = 3 WHERE graph = 'paths' AND node = 1")
    assert edges_of(roads) == {("z", "b"): 3, ("z", "d"): 2, ("b", "c"): 1, ("c", "b"): 1}
    assert roads.edge_rows(key=1) == [("z", "d", 1, 2, {"class": "main"})]
    assert raw("SELECT source, target FROM gs_edges WHERE weight = 5 AND graph = 'paths'") == [
        (2, 3)
    ]
    assert disk.check() == []


def test_a_change_of_an_edges_data_goes_to_each_row_and_floats_stay_exact(roads):
    roads.update_edge(key=1, weight=0.1 + 0.2, data={"x": 1 / 3})
    raw("UPDATE gs_edges SET data = json_set(data, '$.closed', 1) WHERE source = 'a'")
    assert roads.edge_data("a", "b")["_rows"] == [
        {"weight": 0.1 + 0.2, "class": "main", "x": 1 / 3, "closed": 1},
        {"weight": 3, "class": "lane", "closed": 1},
    ]
    assert roads.view(where="closed IS NULL").e() == 2


def test_the_guard_lets_only_these_writes_through(disk, roads):
    update = "UPDATE gs_edge_rows SET weight = ? WHERE graph = 'roads' AND key = 3"
    for weight in (4, 5):
        disk.sql(update, [weight], write=True)
    with pytest.raises(errors.ReadOnlyError):
        disk.sql(update, [6])
    for statement in ("DELETE FROM _gs_edge_rows", "INSERT INTO _gs_merge VALUES (1, 1, 2)"):
        with pytest.raises(errors.ReadOnlyError, match="graphstore's own"):
            disk.sql(statement, write=True)
    with pytest.raises(errors.GraphStoreError):
        disk.sql("DELETE FROM gs_graphs", write=True)
    assert [row.weight for row in roads.edge_rows(key=3)] == [5, 5]


@pytest.mark.parametrize("scope", ["", "TEMP"])
def test_a_known_statement_is_judged_again_once_it_has_a_trigger(disk, roads, scope):
    disk.sql("CREATE TABLE t (x); INSERT INTO t VALUES (1)", write=True)
    disk.sql("DELETE FROM t", write=True)
    trigger = f"CREATE {scope} TRIGGER wipe AFTER DELETE ON t BEGIN DELETE FROM _gs_edges; END"
    disk.sql(trigger, write=True)
    with pytest.raises(errors.ReadOnlyError):
        disk.sql("DELETE FROM t", write=True)


def test_a_wary_client_still_reads_and_alters_its_own_tables(roads):
    with closing(sqlite3.connect("s.db")) as connection:
        connection.execute("PRAGMA trusted_schema = OFF")
        for view in ("gs_edge_rows", "gs_edges", "gs_nodes"):
            assert connection.execute(f"SELECT * FROM {view}").fetchall()
        connection.execute("CREATE TABLE t (a, b)")
        connection.execute("ALTER TABLE t RENAME COLUMN a TO c")
        connection.execute("ALTER TABLE t RENAME TO u")
