"""NetworkX's functions on stored graphs, on views, and on its own graphs by `backend=`."""

import subprocess
import sys
from collections.abc import Iterator

import networkx as nx
import pytest
from support import ROOT, WEIGHTS, needs_kernels, random_graph

from graphstore import GraphStore
from graphstore._networkx import backend

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

# Each takes a graph and two of its nodes. The weights are random floats, so no two paths tie.
CALLS = {
    "dijkstra_path": lambda a, b: (a, b),
    "dijkstra_path_length": lambda a, b: (a, b),
    "bidirectional_dijkstra": lambda a, b: (a, b),
    "bellman_ford_path": lambda a, b: (a, b),
    "has_path": lambda a, b: (a, b),
    "shortest_path": lambda a, b: (a, b, "weight"),
    "shortest_path_length": lambda a, b: (None, b, "weight"),
    "single_source_dijkstra_path": lambda a, b: (a, 0.8),
    "single_source_dijkstra_path_length": lambda a, b: (a,),
    "single_source_bellman_ford_path_length": lambda a, b: (a,),
    "single_source_shortest_path_length": lambda a, b: (a,),
    "multi_source_dijkstra_path_length": lambda a, b: ({a, b},),
    "node_connected_component": lambda a, b: (a,),
    "betweenness_centrality": lambda a, b: (None, True, "weight"),
} | dict.fromkeys(
    [
        "all_pairs_dijkstra_path",
        "articulation_points",
        "average_clustering",
        "clustering",
        "core_number",
        "connected_components",
        "has_bridges",
        "is_bipartite",
        "is_directed_acyclic_graph",
        "is_strongly_connected",
        "maximum_spanning_tree",
        "minimum_spanning_tree",
        "number_weakly_connected_components",
        "pagerank",
        "strongly_connected_components",
        "triangles",
        "closeness_centrality",
    ],
    lambda a, b: (),
)


def outcome(name, graph, *arguments, **options):
    """What the call gives, in a form that compares; or the type of its error."""
    try:
        found = getattr(nx, name)(graph, *arguments, **options)
        if isinstance(found, Iterator):
            found = list(found)
            return (
                dict(found)
                if "pairs" in name
                else {frozenset([x] if "points" in name else x) for x in found}
            )
    except nx.NetworkXException as error:
        return type(error)
    if isinstance(found, nx.Graph):
        return set(found), {frozenset(ends): found.edges[ends] for ends in found.edges}
    return found


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("directed", [False, True])
def test_the_answers_are_networkxs_own(store, name, directed):
    for seed in range(2, 10):
        stored = store.load("g", random_graph(seed, directed, WEIGHTS["floats"]), replace=True)
        nodes = list(stored)
        arguments = CALLS[name](nodes[0], nodes[-1])
        for graph in (stored, stored.view(weight="1 - weight", where="weight > 0.1")):
            ordinary = graph.to_networkx()
            expected = outcome(name, ordinary, *arguments)
            if any(word in name for word in ("length", "rank", "centrality", "clustering")):
                expected = expected if isinstance(expected, type) else pytest.approx(expected)
            elif name == "bidirectional_dijkstra" and isinstance(expected, tuple):
                expected = pytest.approx(expected[0]), expected[1]
            assert outcome(name, graph, *arguments) == expected
            assert outcome(name, ordinary, *arguments, backend="graphstore") == expected


@needs_kernels
def test_kernels_answer_with_no_copy(store, monkeypatch):
    rows = [{"u": 1, "v": 2, "km": 1, "time": 9}, {"u": 2, "v": 3, "km": 1, "time": 9}]
    graph = store.load("g", [*rows, {"u": 1, "v": 3, "km": 5}], weight_col="km", keep_all=True)
    monkeypatch.setattr(backend, "_ordinary", None)
    lengths = {
        name: nx.dijkstra_path_length(graph, 1, 3, name) for name in ("weight", "km", "time")
    }
    assert lengths == {"weight": 2, "km": 2, "time": 1}
    assert list(nx.topological_sort(graph)) == [1, 2, 3]
    graph.update_edge(1, 3, weight=0)
    assert nx.shortest_path(graph, 1, 3, weight="weight") == [1, 3]
    with pytest.raises(nx.NodeNotFound):
        nx.shortest_path(graph, 1, 4)
    with pytest.raises(nx.NetworkXNoPath):
        nx.shortest_path(graph, 3, 1)


def test_what_is_declined_falls_back(disk):
    disk.load("g", [(1, 2, 1), (2, 3, 1), (1, 3, 5)])
    with GraphStore("s.db", read_only=True) as reader:
        graph = reader.graph("g")
        assert nx.dijkstra_path(graph, 1, 3, lambda u, v, data: 6 - data["weight"]) == [1, 3]
        assert nx.is_isomorphic(graph, graph.view(reverse=True))
        with pytest.raises(NotImplementedError):
            nx.set_node_attributes(graph, 1, "mark")


def test_importing_networkx_imports_nothing_of_ours():
    program = "import networkx, sys; sys.exit('graphstore' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@needs_kernels
def test_a_part_of_networkxs_own_suite():
    modules = "shortest_paths.tests.test_weighted link_analysis.tests.test_pagerank tests.test_core"
    done = subprocess.run(
        [sys.executable, ROOT / "tests/networkx_backend/their_suite.py", *modules.split()],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:]


@needs_kernels
def test_leiden_parts_two_cliques(store):
    graph = store.load("g", nx.barbell_graph(5, 0))
    found = nx.community.leiden_communities(graph, seed=1)
    assert sorted(map(sorted, found)) == [[0, 1, 2, 3, 4], [5, 6, 7, 8, 9]]
