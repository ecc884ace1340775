"""What the textbook classes offer besides `run`."""

from math import inf

import pytest

from graphstore import Graph, algorithms, generators
from graphstore.errors import NegativeCycleError, NegativeWeightError, NodeNotFoundError

ALL_PAIRS = ["FloydWarshall", "FloydWarshallPaths", "Johnson", "SlowAllPairs", "FasterAllPairs"]


def directed(*edges):
    graph = Graph(directed=True)
    for edge in edges:
        graph.add_edge(edge)
    return graph


@pytest.mark.parametrize("name", ["Dijkstra", "DijkstraMatrix", "BFS"])
def test_target_and_cutoff_are_those_of_the_last_run(name):
    search = getattr(algorithms, name)(generators.path(5))
    assert (search.target, search.cutoff) == (None, None)
    search.run(0, target=3, cutoff=2)
    assert (search.target, search.cutoff) == (3, 2)
    search.run(0)
    assert (search.target, search.cutoff) == (None, None)


@pytest.mark.parametrize("name", ["Dijkstra", "BellmanFord"])
def test_each_node_gets_its_path_from_the_nearest_source(name):
    search = getattr(algorithms, name)(generators.path(6))
    search.run_from_many(iter([0, 5]))
    assert search.distance == {0: 0, 1: 1, 2: 2, 3: 2, 4: 1, 5: 0}
    assert (search.path(2), search.path(3)) == ([0, 1, 2], [5, 4, 3])
    with pytest.raises(NodeNotFoundError):
        search.run_from_many([0, 9])


def test_dijkstra_from_many_keeps_its_limits():
    search = algorithms.Dijkstra(generators.path(6))
    search.run_from_many([0, 5], cutoff=1)
    assert (search.distance, search.cutoff) == ({0: 0, 1: 1, 2: inf, 3: inf, 4: 1, 5: 0}, 1)
    search.run_from_many([0, 5], target=1)
    assert (search.distance[1], search.distance[4], search.target) == (1, inf, 1)
    with pytest.raises(NegativeWeightError):
        algorithms.Dijkstra(directed((0, 1, -1))).run_from_many([0, 1])


def test_bellman_ford_from_many_is_exact_and_finds_any_sources_cycle():
    search = algorithms.BellmanFord(directed((0, 1, 0.1), (1, 2, 0.2), (3, 4, -2), (4, 3, 1)))
    search.run_from_many([0])
    assert search.distance[2] == 0.3
    with pytest.raises(NegativeCycleError):
        search.run_from_many([0, 3])


@pytest.mark.parametrize("run_first", [True, False])
@pytest.mark.parametrize("name", ALL_PAIRS)
def test_trees_come_in_the_order_of_their_sources(name, run_first):
    algorithm = getattr(algorithms, name)(directed((3, 1, -2), (1, 2, 5)))
    if run_first:
        algorithm.run()
    trees = list(algorithm.trees())
    assert [source for source, _, _ in trees] == [1, 2, 3]
    assert trees[0][1] == {1: 0, 2: 5, 3: inf}
    assert trees[2] == (3, {1: -2, 2: 3, 3: 0}, {1: 3, 2: 1, 3: None})


@pytest.mark.parametrize("weight", [2, -2])
def test_johnson_streams_its_trees(weight):
    johnson = algorithms.Johnson(directed((1, 2, weight), (2, 3, 2**62), (3, 4, 2**62 - 3)))
    assert len(list(johnson.trees())) == 4
    assert (johnson.distance, johnson.parent) == ({}, {})
    johnson.graph.add_edge((5, 2, 9))  # Only the last source has a distance that overflows.
    trees = johnson.trees()
    assert next(trees)[0] == 1
    with pytest.raises(OverflowError):
        list(trees)


def test_the_reach_of_each_node_needs_no_run():
    closure = algorithms.TransitiveClosure(directed((3, 1), (1, 2), (2, 1)))
    assert list(closure.reach_of_each()) == [(1, {2}), (2, {1}), (3, {1, 2})]
    assert closure.reachable == {}
