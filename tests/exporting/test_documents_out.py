"""GEXF and node-link JSON, and results as attributes."""

import json
from pathlib import Path

import networkx as nx
import pytest

from graphstore.errors import UsageError

READERS = {
    "gexf": nx.read_gexf,
    "graphml": nx.read_graphml,
    "node-link": lambda file: nx.node_link_graph(json.loads(Path(file).read_text())),
}


def sample(kind):
    graph = kind([("a <&>", 'b "é"', {"weight": 0.1 + 0.2, "line": "red", "open": True})])
    graph.add_edge('b "é"', "c", weight=2.0, lanes=2)
    graph.add_node("lone", size=1.5)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("format", READERS)
def test_it_loads_back_equal_and_in_networkx(store, format, kind):
    graph = store.load("g", sample(kind), keep_all=True)
    store.export("out", graph="g", format=format)
    assert nx.utils.graphs_equal(store.load("h", "out", keep_all=True).to_networkx(), sample(kind))
    theirs = READERS[format]("out")
    assert (type(theirs), set(theirs), theirs.nodes["lone"]["size"]) == (kind, set(graph), 1.5)
    for source, target, data in sample(kind).edges(data=True):
        assert data.items() <= theirs[source][target].items()


@pytest.mark.parametrize("format", READERS)
def test_results_go_along_as_attributes(cli, disk, format):
    disk.load("g", [("a", "b", 1), ("b", "c", 2), ("a", "c", 9), ("x", "y", 1)], directed=False)
    disk.run("g", "mst", name="tree")
    disk.run("g", "sssp", source="a", name="far")
    disk.run("g", "components", name="part")
    chosen = ["--with", "tree", "--with", "far", "--with", "part"]
    cli("export", "s.db", "--graph", "g", "-o", "out", "--format", format, *chosen)
    theirs = READERS[format]("out")
    assert nx.get_node_attributes(theirs, "far") == {"a": 0, "b": 1, "c": 3}
    assert nx.get_node_attributes(theirs, "part") == dict(zip("abcxy", "aaaxx", strict=True))
    assert ("tree" in theirs["a"]["c"], theirs["c"]["b"]["tree"]) == (False, True)


def test_results_that_cannot_go_along(store):
    store.load("g", [(1, 2), (2, 3)])
    store.load("h", [(1, 2)])
    with pytest.raises(UsageError, match="belongs to graph 'h'"):
        store.export("out.gexf", graph="g", with_results=[store.run("h", "components").name])
    with pytest.raises(UsageError, match="several distances"):
        store.export("out.gexf", graph="g", with_results=[store.run("g", "apsp").name])
