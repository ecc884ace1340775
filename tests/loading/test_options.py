"""Repeats, loops, appends, attributes and the other options of a load."""

import json
import random
import sqlite3

import pytest
from support import content, edges_of, raw, write

from graphstore._storage.bulk import indexes, spool
from graphstore._storage.ingest import graph_writer
from graphstore.errors import AlreadyExistsError, LoadError, UsageError

RULES = {"min": min, "max": max, "sum": sum, "first": lambda w: w[0], "last": lambda w: w[-1]}


@pytest.mark.parametrize("bulky", [False, True])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("rule", RULES)
def test_repeats_within_a_load_and_across_appends(store, monkeypatch, rule, directed, bulky):
    if bulky:
        monkeypatch.setattr(indexes, "DETACH_FROM", 10)
        monkeypatch.setattr(spool, "BUCKET_ROWS", 40)
        monkeypatch.setattr(graph_writer, "_MOST_LOGGED", 10)
    r, seen = random.Random(1), {}
    store.load("neighbour", [(1, 2), (2, 3)])
    for size in (12, 20, 16):
        rows = [(r.randrange(size), r.randrange(size), r.randint(-5, 50)) for _ in range(300)]
        for u, v, weight in rows:
            if u != v:
                seen.setdefault((u, v) if directed or u < v else (v, u), []).append(weight)
        file = write("".join(f"{u},{v},{w}\n" for u, v, w in rows))
        graph = store.load("g", file, directed=directed, duplicates=rule, append=True)
        assert edges_of(graph) == {pair: RULES[rule](weights) for pair, weights in seen.items()}
        assert store.check() == []


def test_notes_list_what_was_skipped_or_lost(store):
    file = write("a,b,7\na,b,3\na,b,3\nc,c,-1\nd,e,?\n")
    summary = store.load("g", file, skip_bad_rows=True).load_summary
    notes = store.sql("SELECT * FROM gs_load_notes ORDER BY line")
    assert notes[:2] == [
        ("g", "in.csv", 1, "merged by min", "a", "b", 7),
        ("g", "in.csv", 4, "loop", "c", "c", -1),
    ]
    assert (notes[2].line, "d,e,?" in notes[2].reason) == (5, True)
    assert (summary.nodes, summary.merged, summary.loops, summary.bad_rows) == (3, 2, 1, 1)
    assert "negative cycle" in summary.notes[0]
    with pytest.raises(LoadError, match=r"line 2.*repeats.*line 1"):
        store.load("h", file, duplicates="error", skip_bad_rows=True)


def test_a_failed_load_changes_nothing(disk):
    disk.load("g", [(1, 2)])
    before = content()
    for options in ({"replace": True}, {"append": True}):
        with pytest.raises(LoadError):
            disk.load("g", [write("3,4,1", "good.csv"), write("5,6,1\n7,8,x")], **options)
    with pytest.raises(LoadError, match="repeats"):
        disk.load("g", [(7, 8), (1, 2)], append=True, duplicates="error")
    with pytest.raises(AlreadyExistsError, match="`replace=True`"):
        disk.load("g", "good.csv")
    assert content() == before


def test_an_append_follows_the_stored_graph(store):
    store.load("text", write("a,1"), directed=False)
    assert edges_of(store.load("text", write("2,1"), append=True)) == {("1", "a"): 1, ("1", "2"): 1}
    store.load("numbers", write("1,2"))
    with pytest.raises(LoadError, match="as the stored graph's nodes are"):
        store.load("numbers", write("2,x"), append=True)
    with pytest.raises(LoadError, match="cannot change"):
        store.load("numbers", write("2,3"), append=True, directed=False)
    assert store.load("numbers", write("2,3,0.5"), append=True).e() == 2
    assert store.run("numbers", "mst").value == 1.5


def test_several_files_share_one_type_of_name(store):
    files = [write("1,2,5", "a.csv"), write("to;from;cost\nx;2;6", "b.csv")]
    assert edges_of(store.load("g", files)) == {("1", "2"): 5, ("2", "x"): 6}


@pytest.mark.parametrize(
    ("options", "edges"),
    [
        ({}, {(1, 2): 1}),
        ({"weight_col": "KM"}, {(1, 2): 4}),
        ({"source_col": 4, "target_col": "a", "weight_col": "3"}, {(4, 1): 3}),
        ({"node_type": "text", "unweighted": True}, {("1", "2"): 1}),
        ({"header": False, "unweighted": True}, {("a", "b"): 1, ("1", "2"): 1}),
        ({"skip_lines": 1}, {(1, 2): 3}),
    ],
)
def test_columns_can_be_named(store, options, edges):
    graph = store.load("g", write("a,b,lanes,km\n1,2,3,4\n"), **options)
    assert edges_of(graph) == edges
    assert options or "'lanes', 'km'" in " ".join(graph.load_summary.notes)


def test_wrong_options_are_named(store):
    with pytest.raises(LoadError, match="did you mean 'minutes'"):
        store.load("g", write("u,v,minutes\n1,2,3"), weight_col="minuts")
    with pytest.raises(UsageError, match="did you mean 'directed'"):
        store.load("g", "in.csv", direced=True)
    with pytest.raises(FileNotFoundError, match=r"gone\.csv"):
        store.load("g", "gone.csv")


def test_kept_columns_and_node_attributes(store):
    edges = write("u,v,time,line,zip\na,b,3,1,007\nb,a,2,2,007\nb,c,4,1,\n")
    nodes = write("id,name,x\na,Alpha,0.1\nz,Lone,2\n", "nodes.csv")
    store.load("g", edges, directed=False, keep_all=True, nodes=nodes)
    data = [json.loads(row.data) for row in store.sql("SELECT data FROM gs_edges ORDER BY source")]
    merged = [{"weight": 3, "line": 1, "zip": "007"}, {"weight": 2, "line": 2, "zip": "007"}]
    assert data == [{"line": [1, 2], "zip": "007", "_rows": merged}, {"line": 1}]
    assert dict(map(tuple, store.sql("SELECT node, data FROM gs_nodes"))) == {
        "a": '{"name":"Alpha","x":0.1}',
        "b": None,
        "c": None,
        "z": '{"name":"Lone","x":2.0}',
    }
    store.graph("g").del_node("b")
    assert store.check() == []


def test_a_query_reads_the_users_own_tables(disk):
    raw("CREATE TABLE trips AS SELECT '007' AS origin, 'x' AS destination, 0.1 + 0.2 AS cost")
    assert edges_of(disk.load("g", query="SELECT * FROM trips")) == {("007", "x"): 0.1 + 0.2}
    doubled = "SELECT source, target, 2 * gs_distance('g', source, target) AS weight FROM gs_edges"
    assert disk.load("g", query=doubled, replace=True).weight(("007", "x")) == 2 * (0.1 + 0.2)
    with pytest.raises(PermissionError):
        disk.load("h", query="DELETE FROM trips")


def test_a_dry_run_stores_nothing_and_makes_no_file(cli, tmp_path):
    shown = cli("load", "s.db", "g", "-", "--dry-run", stdin="from,to,cost,note\na,b,2,hi\n").out
    assert "'a' -> 'b': 2" in shown
    assert "ignored" in shown
    assert list(tmp_path.iterdir()) == []


def test_a_low_limit_on_variables(store):
    store._db.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 20)
    store.load("g", [(i, i + 1) for i in range(49)])
    graph = store.load("g", [(i + 1, i) for i in range(49)], append=True)
    assert graph.subgraph(range(50)).e() == 98
    assert store.run("g", "sssp", sources=range(50), targets=range(50)).row_count == 2500


def test_300_000_nodes_in_one_call(store):
    store.load("g", [(0, 1)], nodes=range(300_000))
    assert store.run("g", "nearest", sources=range(300_000)).row_count == 300_000


def test_a_doubtful_append_is_noted(store):
    def notes(text):
        return " ".join(store.load("g", write(text), append=True).load_summary.notes)

    assert "so it is new" in notes("a,b,5")
    assert notes("b,c,5") == ""
    assert "new edges weigh 1" in notes("c,d")


def test_text_is_no_truth_value(store):
    with pytest.raises(UsageError, match="True or False"):
        store.load("g", [(1, 2)], directed="false")
