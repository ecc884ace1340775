import csv
import json
import os
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from support import edges_of, write

from graphstore import Graph, GraphStore
from graphstore.errors import AlreadyExistsError, UsageError

AWKWARD = [
    "New York",
    'a,"b"',
    "two\nlines",
    "=New York",
    "'=x",
    "#a",
    " k",
    "k\t",
    "007",
    "NA",
    "-",
    "é\r",
]
names = st.sampled_from(AWKWARD) | st.text(
    "ab ,;|\t\n\r\"'#%=+@\\<&é\xa0\ufeff", min_size=1, max_size=5
)
floats = st.floats(allow_nan=False, allow_infinity=False)
integers = st.integers(-(2**63), 2**63 - 1)
edge_lists = st.one_of(
    st.lists(st.tuples(nodes, nodes, weights), max_size=6)
    for nodes in (names, integers)
    for weights in (floats, integers)
)


@pytest.mark.parametrize("extension", ["csv", "tsv", "jsonl", "parquet", "graphml"])
@settings(max_examples=60)
@given(edges=edge_lists, directed=st.booleans())
@example(edges=[("New York", 'a,"b"', 0.1), ("two\nlines", "=New York", 2.0)], directed=True)
def test_export_then_load_gives_the_same_graph(extension, edges, directed):
    graph = Graph(directed=directed)
    for u, v, weight in edges:
        if u != v and not graph.has_edge((u, v)):
            graph.add_edge((u, v, weight))
    if not graph.e():
        return
    with GraphStore(":memory:") as store:
        store.export(f"out.{extension}", graph=store.load("g", graph), replace=True)
        said = {} if extension in ("parquet", "graphml") else {"directed": directed}
        again = store.load("again", f"out.{extension}", **said)
        assert again == graph
        assert sorted(map(repr, edges_of(again).values())) == sorted(
            map(repr, edges_of(graph).values())
        )


def test_what_a_format_cannot_hold_is_said(store, notes):
    store.load("g", [("1", "2")], directed=False, nodes=["3"])
    store.export("g.csv", graph="g")
    for words in ("1 node with no edge, such as '3'", "directed=False", "node_type='text'"):
        assert words in notes.text
    store.export("nodes.csv", graph="g", nodes=True)
    again = store.load("h", "g.csv", nodes="nodes.csv", directed=False, node_type="text")
    assert again == store.graph("g")


def test_attributes_survive(store):
    nodes = {"a": {"x": 0.5, "name": "A & B"}, "z": {}}
    store.load("g", write("u,v,weight,line\na,b,2,red\n"), keep="line", nodes=nodes)
    for extension in ("csv", "jsonl", "parquet", "graphml"):
        store.export(f"g.{extension}", graph="g")
        store.load(extension, f"g.{extension}", keep_all=True)
    assert store.sql("SELECT DISTINCT data FROM gs_edges") == [('{"line":"red"}',)]
    assert dict(nx.read_graphml("g.graphml").nodes(data=True)) == nodes | {"b": {}}


def test_formulas_are_guarded_unless_raw(store, notes):
    store.load("g", [("=1+1", "@x", -2)])
    for raw, expected in ((False, ["'=1+1", "'@x", "-2"]), (True, ["=1+1", "@x", "-2"])):
        store.export("g.csv", graph="g", raw=raw, replace=True)
        assert list(csv.reader(Path("g.csv").read_text().splitlines()))[1] == expected
    assert notes.text.count("apostrophe") == 1


def test_results_in_every_form(store):
    store.load("g", [(1, 2, 2**60 + 1), (2, 3, 1)], directed=False, nodes=[9])
    paths, tree = store.run("g", "sssp", source=1), store.run("g", "mst")
    rows = [dict(row) for row in paths.rows()]
    assert paths.to_arrow().to_pylist() == rows
    assert paths.to_pandas().parent.tolist() == [pd.NA, 1, 2]
    for extension in ("jsonl", "json", "parquet", "csv"):
        assert store.export(f"r.{extension}", result=paths) == 3
    assert [json.loads(line) for line in Path("r.jsonl").read_text().splitlines()] == rows
    assert json.loads(Path("r.json").read_text()) == rows
    assert pd.read_parquet("r.parquet").distance.tolist() == [0, 2**60 + 1, 2**60 + 2]
    store.export("t.graphml", result=tree)
    assert store.load("tree", "t.graphml") == store.graph("g")
    with pytest.raises(UsageError, match="spanning tree"):
        store.export("r.dot", result=paths)


def test_dot_quotes_its_names(store):
    store.export("g.dot", graph=store.load("g", [('say "hi"\\', "b", 2)]))
    assert '"say \\"hi\\"\\\\" -> "b" [weight="2"' in Path("g.dot").read_text()


def test_a_file_is_written_whole_or_not_at_all(disk):
    disk.load("g", [("a", "bell\x07")])
    write("mine", "g.graphml")
    with pytest.raises(AlreadyExistsError, match="`replace=True`"):
        disk.export("g.graphml", graph="g")
    with pytest.raises(UsageError, match="XML cannot hold"):
        disk.export("g.graphml", graph="g", replace=True)
    with pytest.raises(UsageError, match="the store itself"):
        disk.export("s.db", graph="g", format="csv", replace=True)
    assert Path("g.graphml").read_text() == "mine"
    assert [name for name in os.listdir() if not name.startswith("s.db")] == ["g.graphml"]
