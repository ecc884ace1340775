"""Rows that keep their identity: `key_col`, appends by key, and `remove`."""

import pandas as pd
import pytest
from support import edges_of, write

from graphstore import errors

ROADS = "ref,a,b,km\n7,x,y,2\n8,x,y,3\n9,y,z,1\n9,z,y,4\n"


@pytest.fixture
def roads(store):
    return store.load("g", write(ROADS), key_col="ref")


def keys(store):
    return [key for (key,) in store.sql("SELECT key FROM gs_edge_rows ORDER BY key")]


def test_a_key_is_neither_an_end_nor_the_weight(roads):
    assert roads.edge_rows("x", "y") == [("x", "y", 7, 2, {}), ("x", "y", 8, 3, {})]
    assert "key 'ref'" in str(roads.load_summary)
    assert roads.load_summary.key_type == "integers"


def test_a_key_alone_means_both_directions(roads):
    roads.update_edge(key=9, weight=5)
    roads.update_edge("z", "y", key=9, weight=6)
    assert [row.weight for row in roads.edge_rows(key=9)] == [5, 6]
    roads.remove_edge(key=9)
    roads.remove_edge(key=7)
    assert (edges_of(roads), roads.v()) == ({("x", "y"): 3}, 3)


def test_a_plain_load_keeps_one_row_for_each_edge(store):
    store.load("g", [(2, 1, 5), (1, 2, 3)], directed=False)
    assert store.sql("SELECT * FROM gs_edge_rows") == [("g", 1, 2, None, 3, None)]
    assert store.sql("SELECT * FROM _gs_edge_rows") == []
    store.load("g", [(2, 1, 5), (1, 2, 3)], directed=False, keep_all=True, replace=True)
    assert [row[:2] for row in store.graph("g").edge_rows(1, 2)] == [(2, 1), (1, 2)]


def test_an_append_to_a_plain_graph_leaves_the_rows_that_sql_gave_it(store):
    graph = store.load("g", [(1, 2, 5), (2, 3, 5)])
    store.sql("INSERT INTO gs_edge_rows VALUES ('g', 1, 2, NULL, 6, NULL)", write=True)
    store.load("g", [(1, 2, 4), (2, 3, 4), (3, 4, 1), (3, 4, 2)], append=True)
    rows = [[row.weight for row in graph.edge_rows(n, n + 1)] for n in (1, 2, 3)]
    assert (rows, store.check()) == ([[5, 6, 4], [4], [1]], [])


def test_keys_are_text_unless_all_are_plain_integers(store):
    store.load("g", write("id,from,to\n7,a,b\n007,a,b\n"), key_col="id")
    store.load("g", write("id,from,to\n7,b,c\n"), key_col="id", append=True)
    assert keys(store) == ["007", "7"]
    frame = pd.DataFrame({"from": [1, 2], "to": [2, 3], "id": [4.0, 5.0]})
    store.load("g", frame, key_col="id", replace=True)
    assert repr(keys(store)) == "[4, 5]"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,a,b\n2,b,c\n1,c,d\n", "line 4: the key 1 repeats that of 'in.csv', line 2"),
        ("1,a,b\n1,b,a\n1,a,b\n", "line 4: the key 1 repeats"),
        ("1,a,b\n,b,c\n", "line 3: the key is missing"),
    ],
)
def test_bad_keys(store, rows, words):
    with pytest.raises(errors.LoadError, match=words):
        store.load("g", write(f"id,from,to\n{rows}"), key_col="id")
    assert store.graphs() == []


def test_an_append_replaces_by_key_and_follows_the_graphs_rule(store, roads, notes):
    more = write("ref,a,b,km\n7,x,y,9\n9,z,x,1\n10,x,y,8\n")
    summary = store.load("g", more, key_col="ref", append=True, duplicates="max").load_summary
    assert edges_of(roads) == {("x", "y"): 3, ("z", "x"): 1}
    assert (keys(store), summary.replaced, summary.duplicates) == ([7, 8, 9, 10], 3, "min")
    assert "its own rule" in notes.text
    with pytest.raises(errors.LoadError, match="as the stored graph's keys are"):
        store.load("g", write("ref,a,b,km\nk,x,y,9\n"), key_col="ref", append=True)
    assert store.check() == []


def test_copies_keep_keys_and_the_rule(store):
    graph = store.load("g", write(ROADS), key_col="ref", duplicates="sum")
    graph.add_edge(("z", "keyless", 1))
    for copied in (graph.copy(), store.load("h", graph, keep_all=True)):
        assert copied == graph
        copied.update_edge(key=7, weight=10)
        assert copied.weight(("x", "y")) == 13
    assert graph.transpose().edge_rows(key=8) == [("y", "x", 8, 3, {})]
    other = store.load("other", write("ref,a,b,km\n9,p,q,1\n"), key_col="ref")
    with pytest.raises(errors.InvalidValueError, match="key 9 is taken"):
        other.add_graph(graph)
    assert store.check() == []


def test_an_exported_edge_becomes_its_rows_again(store):
    graph = store.load("g", write(ROADS), source_col="a", target_col="b", weight_col="km", keep=1)
    store.export("edges.csv", graph=graph)
    assert store.load("h", "edges.csv", keep_all=True).edge_rows("x", "y") == graph.edge_rows(
        "x", "y"
    )
    other = store.load("i", "edges.csv", keep_all=True, duplicates="max")
    assert other.edge_rows("x", "y") == [("x", "y", None, 2, {"ref": [7, 8]})]
    assert other.edge_data("x", "y") == graph.edge_data("x", "y")


@pytest.mark.parametrize(
    ("listed", "options", "left"),
    [
        ("7\n9\n", {}, [8]),
        ("7", {}, [8, 9, 9]),
        ("ref\n7\n", {}, [8, 9, 9]),
        ("\ufeffkey\r\n8\r\n8\r\n", {}, [7, 9, 9]),
        ("x,y\n", {}, [9, 9]),
        ("from;to\nz;y\nx;y\n", {}, [9]),
        ("source,target,key\nz,y,9\n", {}, [7, 8, 9]),
        ("ref,why\n9,flood\n", {}, [7, 8]),
        ("why,which\nflood,9\n", {"key_col": "which"}, [7, 8]),
        ("node\nz\n", {"nodes": True}, [7, 8]),
        ("source,target\n", {}, [7, 8, 9, 9]),
    ],
)
def test_removing_what_a_file_lists(store, roads, notes, listed, options, left):
    removed = store.remove("g", write(listed, "gone.csv"), **options)
    assert (keys(store), notes.text) == (left, "")
    assert removed == (1 if "nodes" in options else 4 - len(left))


def test_what_the_graph_lacks_is_noted(store, roads, notes):
    assert store.remove(roads, [("y", "x"), 7, 99]) == 1
    assert "passed over 2 rows that graph 'g' does not have, such as 'y' -> 'x'" in notes.text
    store.load("plain", [(1, 2)])
    with pytest.raises(errors.LoadError, match="has none; `nodes=True`"):
        store.remove("plain", write("1\n2\n"))


def test_an_append_finds_the_column_of_keys_by_itself(store, roads, notes):
    store.load("g", write("REF,a,b,km\n7,x,y,9\n"), append=True)
    assert ([row.weight for row in roads.edge_rows("x", "y")], notes.text) == ([3, 9], "")
    store.load("g", [("x", "z", 1)], append=True)
    assert "its rows get no keys" in notes.text


def test_an_append_says_when_it_makes_several_rows_one(store, notes):
    store.load("g", [(1, 2, 1), (1, 2, 2)], keep_all=True, duplicates="sum")
    assert store.load("g", [(1, 2, 7)], append=True).edge_rows(1, 2) == [(1, 2, None, 3, {})]
    assert "`duplicates='sum'` keeps all" in notes.text
