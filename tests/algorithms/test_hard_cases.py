"""Small inputs on which graph tools go wrong, from the file to the answer."""

import pytest
from support import ENGINES, edges_of, needs_kernels, write

from graphstore import Graph, algorithms
from graphstore._problems.framework import limits
from graphstore.errors import (
    NegativeWeightError,
    NodeNotFoundError,
    TooLargeError,
    UnsuitableGraphError,
    UsageError,
)

on_both_engines = pytest.mark.parametrize("engine", ENGINES)


def load(store, text, **options):
    return store.load("g", write(text.replace(" / ", "\n")), replace=True, **options)


def distances(result):
    return {row.target: row.distance for row in result.rows()}


@on_both_engines
def test_zero_weights_are_edges(store, engine):
    load(store, "a b 0 / b c 4 / a c 5 / c d 0", directed=False)
    tree = store.run("g", "mst", engine=engine)
    assert (tree.row_count, tree.value) == (3, 4)
    assert distances(store.run("g", "sssp", source="a", engine=engine))["d"] == 4


@on_both_engines
def test_repeated_edges(store, engine, notes):
    assert load(store, "a b 7 / a b 3 / a b 9").load_summary.merged == 2
    assert distances(store.run("g", "sssp", source="a", engine=engine))["b"] == 3
    store.run("g", "maxflow", source="a", target="b", engine=engine)
    assert "duplicates='sum'" in notes.text
    notes.clear()
    load(store, "a b 7 / a b 3 / a b 9", duplicates="sum")
    assert store.run("g", "maxflow", source="a", target="b", engine=engine).value == 19
    assert not notes.text


@on_both_engines
def test_a_negative_edge_is_never_given_to_dijkstra(store, engine):
    graph = load(store, "s a 4 / s b 6 / b a -5 / a t 1")
    result = store.run("g", "sssp", source="s", engine=engine)
    assert (distances(result)["t"], result.algorithm) == (2, "bellman-ford")
    with pytest.raises(NegativeWeightError, match=r"'b' -> 'a'.*Bellman-Ford"):
        store.run("g", "dijkstra", source="s", engine=engine)
    with pytest.raises(NegativeWeightError):
        algorithms.Dijkstra(graph).run("s")
    with pytest.raises(NegativeWeightError, match="capacity"):
        store.run("g", "maxflow", source="s", target="t", engine=engine)


@on_both_engines
@pytest.mark.parametrize("name", ["sssp", "johnson", "floyd-warshall"])
def test_rounding_makes_no_negative_cycle(store, engine, name):
    load(store, "s a 0.3 / a b 2.5 / b a -2.5")
    result = store.run("g", name, engine=engine, **({"source": "s"} if name == "sssp" else {}))
    assert {row[:2]: row.distance for row in result.rows()}["s", "b"] == 2.8
    assert result.path("b", "s") == ["s", "a", "b"]


def test_a_cycle_that_cancels_only_in_binary_is_not_negative(store):
    store.load("g", [(0, 1, 0.1), (1, 2, 0.2), (2, 0, -0.3), (0, 3, 1 / 3)])
    store.run("g", "sssp", source=0).verify()
    store.load("h", [(0, 1, -0.1), (1, 2, -0.2), (2, 0, 0.3), (0, 3, 1 / 3)])
    assert store.run("h", "sssp", source=0).path(2) == [0, 1, 2]


@on_both_engines
def test_a_negative_cycle_out_of_reach_does_not_count(store, engine):
    load(store, "s a 1 / x y -2 / y x 1 / x a 1")
    assert distances(store.run("g", "sssp", source="s", engine=engine)) == {"s": 0, "a": 1}


def test_a_forest_keeps_lone_nodes(store):
    forest = algorithms.KruskalMST(load(store, "a b 1 / c c 5", directed=False, nodes=["d"]))
    forest.run()
    assert (forest.mst.v(), forest.mst.e()) == (4, 1)


@on_both_engines
def test_a_long_chain_needs_no_recursion(store, engine):
    load(store, " / ".join(f"{i} {i + 1} 1" for i in range(4999)))
    assert len(store.run("g", "sssp", source=0, engine=engine).path(4999)) == 5000
    assert store.run("g", "scc", engine=engine).value == 5000
    assert store.run("g", "maxflow", source=0, target=4999, engine=engine).value == 1
    assert store.run("g", "matching", engine=engine).value == 2500
    assert store.run("g", "dfs", source=0).row_count == 5000
    assert store.run("g", "cycle").value == 0


def test_johnson_leaves_its_input_alone(store):
    graph = load(store, "1 2 -2 / 2 3 1")
    johnson = algorithms.Johnson(graph)
    johnson.run()
    assert (johnson.distance[1][3], sorted(johnson.distance)) == (-1, [1, 2, 3])
    assert (edges_of(graph), graph.revision) == ({(1, 2): -2, (2, 3): 1}, 1)


def test_a_path_to_itself_and_no_path(store):
    load(store, "a b 2 / c b 2")
    router = store.router("g")
    assert (router.route("a", "a"), router.route("a", "c")) == ((0, ["a"]), (None, None))


def test_the_mst_classes_need_an_undirected_graph():
    with pytest.raises(UnsuitableGraphError):
        algorithms.PrimMST(Graph(directed=True))


@pytest.mark.parametrize(
    ("name", "options", "error", "words"),
    [
        ("sssp", {"source": 9}, NodeNotFoundError, "graph 'g' has no node 9"),
        ("sssp", {"source": 1, "target": "x"}, NodeNotFoundError, "no node 'x'"),
        ("sssp", {"source": "1"}, NodeNotFoundError, "no node '1'; did you mean 1"),
        ("sssp", {}, UsageError, "needs `source=`"),
        ("sssp", {"sources": []}, UsageError, "empty"),
        ("sssp", {"sorce": 1}, UsageError, "did you mean 'source'"),
        ("sssp", {"source": 1, "cutoff": float("nan")}, UsageError, "`cutoff=`"),
        ("mst", {"source": 1}, UsageError, "does not take `source=`"),
        ("maxflow", {"source": 1, "target": 1}, UsageError, "both source and target"),
        ("dijsktra", {}, KeyError, "did you mean 'dijkstra'"),
        ("prim", {"engine": "compiled"}, UsageError, "no kernel"),
    ],
)
def test_bad_requests_store_nothing(store, name, options, error, words):
    store.load("g", [(1, 2)])
    with pytest.raises(error, match=words):
        store.run("g", name, **options)
    assert store.results() == []


@pytest.mark.parametrize("name", ["apsp", "closure", "floyd-warshall", "slow-all-pairs"])
def test_a_run_that_is_far_too_large_is_refused(store, name):
    store.generate("g", "grid", 10_000)
    with pytest.raises(TooLargeError, match=r"about .* limit is .* `force=True`"):
        store.run("g", name)


def test_the_row_limit_yields_to_force(store, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    store.generate("g", "path", 100)
    with pytest.raises(TooLargeError, match="10,000 rows"):
        store.run("g", "apsp")
    assert store.run("g", "apsp", force=True).row_count == 10_000


@needs_kernels
def test_the_row_limit_counts_what_is_reached(store, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    store.generate("g", "path", 100)
    assert store.run("g", "apsp", cutoff=1, engine="compiled").row_count == 298
