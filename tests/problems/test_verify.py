"""Each certificate fails once its result has been tampered with."""

import importlib
import random

import pytest
from support import WEIGHTS, random_graph

from graphstore import Graph, algorithms, generators
from graphstore.algorithms._forests import DisjointSets
from graphstore.errors import InvalidTypeError, UsageError, VerificationError

RUNS = {
    "mst": ("grid", {}),
    "sssp": ("grid", {"source": 0}),
    "sssp cutoff": ("grid", {"source": 0, "cutoff": 1500}),
    "sssp path": ("grid", {"source": 0, "target": 8}),
    "sssp table": ("grid", {"sources": [0, 1], "targets": [7, 8]}),
    "apsp": ("dag", {}),
    "pairs": ("grid", {"pairs": [(0, 8), (3, 2)]}),
    "nearest": ("grid", {"sources": [0, 8]}),
    "bfs": ("tree", {"source": 0}),
    "dfs": ("grid", {"source": 0}),
    "components": ("dag", {}),
    "scc": ("dag", {}),
    "toposort": ("flow-network", {}),
    "bipartite": ("grid", {}),
    "cycle": ("grid", {}),
    "closure": ("dag", {}),
    "matching": ("grid", {}),
    "maxflow": ("flow-network", {"source": 0, "target": 8}),
    "mst maximum": ("grid", {"maximum": True}),
    "k-paths": ("grid", {"source": 0, "target": 8}),
    "longest-path": ("flow-network", {}),
    "min-cost-flow": ("flow-network", {"source": 0, "target": 8, "capacity": 5}),
    "bridges": ("tree", {}),
    "articulation-points": ("path", {}),
    "pagerank": ("dag", {}),
    "pagerank steps": ("dag", {"iterations": 2}),
    "betweenness": ("grid", {}),
    "betweenness samples": ("grid", {"samples": 4}),
    "communities": ("grid", {}),
    "degree": ("dag", {}),
    "core": ("connected", {}),
    "triangles": ("connected", {}),
    "clustering": ("dag", {}),
}
TABLES = {
    "_gs_paths": ("path", "step", "source", "target", "weight", "distance"),
    "_gs_distances": ("source_id", "target", "distance", "parent"),
    "_gs_tree_edges": ("source", "target", "weight"),
    "_gs_node_values": ("node", "value"),
    "_gs_edge_values": ("source", "target", "value"),
}


def tamperings(db):
    """Each row deleted, and each of its values changed, one at a time."""
    for table, columns in TABLES.items():
        for row in db.rows(f"SELECT {', '.join(columns)} FROM {table}"):
            where = " AND ".join(f"{column} IS ?" for column in columns)
            yield f"DELETE FROM {table} WHERE {where}", row
            for column in set(columns) & {"distance", "weight", "value", "parent"}:
                for value in (f"coalesce({column}, 1) + 2", "'text'"):
                    yield f"UPDATE {table} SET {column} = {value} WHERE {where}", row
    yield "UPDATE _gs_results SET value = coalesce(value, 0) + 1", ()


@pytest.mark.parametrize("weights", [(1, 1000), (1.0, 1000.0)])
@pytest.mark.parametrize("run", RUNS)
def test_any_changed_value_fails(store, run, weights):
    kind, options = RUNS[run]
    store.generate("g", kind, 9, weights=weights, **({"edges": 12} if kind == "dag" else {}))
    result, db = store.run("g", run.split()[0], **options), store._db
    result.verify()
    changes = list(tamperings(db))
    assert len(changes) > 4
    for statement, row in changes:
        db.rows("SAVEPOINT tampered")
        db.rows(statement, row)
        # The count of rows is made to fit, so that the certificate itself has to notice.
        db.rows("UPDATE _gs_results SET row_count = row_count - ?", ["DELETE" in statement])
        with pytest.raises(VerificationError):
            result.verify()
        db.rows("ROLLBACK TO tampered")
    result.verify()  # Had a change outlived its rollback, every later one would fail for free.


@pytest.mark.parametrize(
    ("name", "options", "edge", "words"),
    [
        ("mst", {}, (0, 3, 1), "between 0 and 3 is lighter"),
        ("mst", {}, (3, 9, 1), r"\b9\b"),
        ("sssp", {"source": 0}, (0, 3, 1), "from 0 gives 3 a shorter path"),
        ("bfs", {"source": 0}, (0, 3, 99), "shorter"),
        ("dfs", {"source": 1}, (0, 3, 1), "left 0 before it tried 3"),
        ("maxflow", {"source": 0, "target": 3}, (0, 3, 1), "room to spare"),
        ("cycle", {}, (0, 3, 1), "has a cycle"),
        ("bipartite", {}, (0, 2, 1), "one side"),
        ("matching", {}, (4, 5, 1), "augmenting path"),
        ("components", {}, (0, 4, 1), "belongs to"),
        ("scc", {}, (0, 4, 1), "cycle joins"),
    ],
)
def test_a_sound_but_outdated_answer_fails(store, name, options, edge, words):
    graph = store.load("g", [(0, 1, 5), (1, 2, 5), (2, 3, 5)], directed=False, nodes=[4, 5])
    result = store.run("g", name, **options)
    graph.add_edge(edge)
    with pytest.raises(VerificationError, match=f"stale result.*{words}"):
        result.verify()


def test_only_the_lightest_of_all_spanning_forests_passes(store):
    outcomes = set()
    for seed in range(60):
        graph = random_graph(seed + 2, False, WEIGHTS["zeros"])
        store.load("g", graph, replace=True)
        best, other = algorithms.KruskalMST(graph), algorithms.KruskalMST(graph)
        best.run()
        other.mst = Graph()
        for node in graph:
            other.mst.add_node(node)
        trees = DisjointSets(graph)
        for edge in random.Random(seed).sample(list(graph.iteredges()), graph.e()):
            if trees.union(edge.source, edge.target):
                other.mst.add_edge(edge)
        outcomes.add(other.total_weight == best.total_weight)
        if other.total_weight == best.total_weight:
            store.save(other, graph="g")
        else:
            with pytest.raises(VerificationError, match="lighter"):
                store.save(other, graph="g")
    assert outcomes == {True, False}


@pytest.mark.parametrize("weights", [(1, 99), (0.1, 9.9)])
@pytest.mark.parametrize(
    "path",
    [
        "spanningtrees.boruvka.BoruvkaMST",
        "spanningtrees.kruskal.KruskalMST",
        "spanningtrees.prim.PrimMST",
        "spanningtrees.prim.PrimMSTWithEdges",
        "spanningtrees.prim.PrimMatrixMST",
        "spanningtrees.prim.PrimTrivialMST",
        "shortestpaths.dijkstra.Dijkstra",
        "shortestpaths.dijkstra.DijkstraMatrix",
        "shortestpaths.bellmanford.BellmanFord",
        "shortestpaths.dagshortestpath.DAGShortestPath",
        "shortestpaths.floydwarshall.FloydWarshall",
        "shortestpaths.floydwarshall.FloydWarshallPaths",
        "shortestpaths.johnson.Johnson",
        "shortestpaths.allpairs.FasterAllPairs",
    ],
)
def test_graphtheorys_classes_can_be_saved(store, path, weights):
    module, _, name = path.rpartition(".")
    graph = store.generate("g", "connected" if "MST" in name else "dag", 12, weights=weights)
    algorithm = getattr(importlib.import_module(f"graphtheory.{module}"), name)(graph)
    options = {"source": 0} if hasattr(algorithm, "source") else {}
    algorithm.run(*options.values())
    saved = store.save(algorithm, name="theirs")
    ours = store.run("g", saved.kind, **options)
    assert (saved.algorithm, saved.engine) == (f"graphtheory.{name}", "reference")
    assert {r[:2]: r[2] for r in saved.rows()} == pytest.approx({r[:2]: r[2] for r in ours.rows()})
    saved.verify()


def test_save_refuses_what_it_cannot_vouch_for(store):
    graph = store.load("g", [(1, 2, 5), (2, 3, 5)], directed=False)
    search = algorithms.Dijkstra(graph)
    for unrun in (search, algorithms.KruskalMST(graph), algorithms.Johnson(graph)):
        with pytest.raises(UsageError, match=r"call run\(\)"):
            store.save(unrun)
    with pytest.raises(InvalidTypeError):
        store.save("sssp")
    with pytest.raises(UsageError, match="not in this store"):
        store.save(algorithms.BFS(generators.path(2)))
    search.run(1)
    graph.add_edge((1, 3, 1))
    with pytest.raises(VerificationError, match="shorter"):
        store.save(search)
    graph.del_node(3)
    with pytest.raises(VerificationError):
        store.save(search)
    assert store.results() == []


def test_a_search_that_stopped_early_is_saved_with_its_limit(store):
    search = algorithms.Dijkstra(store.generate("g", "path", 9))
    search.run(0, cutoff=2)
    assert store.save(search).parameters == {"source": 0, "cutoff": 2}
    search.run(0, target=4)
    assert store.save(search).value == 4
