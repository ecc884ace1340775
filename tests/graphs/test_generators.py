import networkx as nx
import pytest
from graphtheory.structures.graphs import Graph as TheirGraph

from graphstore import SQLiteGraph, generators
from graphstore.errors import UsageError


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (generators.path(6), nx.path_graph(6)),
        (generators.path(0), nx.path_graph(0)),
        (generators.cycle(5), nx.cycle_graph(5)),
        (generators.complete(5), nx.complete_graph(5)),
        (generators.complete(4, directed=True), nx.complete_graph(4, nx.DiGraph)),
        (generators.grid(3, 4), nx.grid_2d_graph(3, 4)),
        (generators.grid(3, 1), nx.path_graph(3)),
    ],
)
def test_fixed_shapes(ours, theirs):
    assert nx.is_isomorphic(ours.to_networkx(), theirs)


@pytest.mark.parametrize("seed", range(10))
def test_random_shapes(seed):
    def made(kind, *sizes, **options):
        graph = getattr(generators, kind)(*sizes, seed=seed, **options)
        assert kind == "tree" or graph.e() == sizes[-1]
        return graph.to_networkx()

    assert nx.is_tree(made("tree", 20))
    assert len(made("random", 20, 380, directed=True)) == 20
    assert nx.is_connected(made("connected", 20, 22))
    assert len(nx.descendants(made("connected", 20, 22, directed=True), 0)) == 19
    assert all(min(edge) < 5 <= max(edge) for edge in made("bipartite", 5, 9, 30).edges)
    assert nx.is_directed_acyclic_graph(made("dag", 20, 90))
    network = made("flow_network", 20, 40)
    assert len(nx.descendants(network, 0)) == len(nx.ancestors(network, 19)) == 19


def test_a_seed_gives_one_graph_in_any_class(store):
    options = {"weights": (1, 9), "seed": 3}
    expected = generators.random(30, 60, **options)
    assert generators.random(30, 60, graph_class=SQLiteGraph, **options) == expected
    assert expected == generators.random(30, 60, graph_class=TheirGraph, **options)
    assert store.generate("g", "random", 30, edges=60, **options) == expected
    assert generators.random(30, 60, weights=(1, 9), seed=4) != expected


def test_impossible_sizes_are_refused():
    with pytest.raises(UsageError, match="between 4 and 10 edges"):
        generators.connected(5, 11)
