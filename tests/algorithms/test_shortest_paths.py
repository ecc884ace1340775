"""Distances against NetworkX over exact fractions."""

import random
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
from support import (
    ENGINES,
    SIGNED,
    WEIGHTS,
    exact,
    needs_kernels,
    random_graph,
    same_number,
    stored_copy,
)
from ways import SEEDS, beyond_every_kernel, beyond_exact_kernels, runners

from graphstore import NegativeCycleError, algorithms, generators
from graphstore.errors import CycleError, NoPathError

ALL_WEIGHTS = WEIGHTS | SIGNED


def judged(graph, sources):
    """The distances from these sources, or None if one reaches a negative cycle."""
    judge = exact(graph)
    try:
        rows = {s: nx.single_source_bellman_ford_path_length(judge, s) for s in sources}
    except nx.NetworkXUnbounded:
        return None
    return {(s, t): length for s, row in rows.items() for t, length in row.items()}


def assert_table(result, expected, graph):
    found = {(row.source, row.target): row.distance for row in result.rows()}
    assert found.keys() == expected.keys()
    for pair, length in expected.items():
        if all(graph.weight_counts()):  # Floats of both signs cancel, so the error is absolute.
            assert found[pair] == pytest.approx(float(length), rel=1e-13, abs=1e-14)
        else:
            assert same_number(found[pair], length, graph)


def assert_outcome(run, expected, graph):
    if expected is not None:
        assert_table(run(), expected, graph)
        return
    with pytest.raises(NegativeCycleError) as raised:
        run()
    cycle = raised.value.cycle
    assert len(set(cycle)) == len(cycle)
    assert sum(Fraction(graph[u][v].weight) for u, v in pairwise(cycle + cycle[:1])) < 0


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weights", ALL_WEIGHTS)
def test_single_source(store, weights, directed):
    for seed in SEEDS[1:]:
        graph = random_graph(seed, directed, ALL_WEIGHTS[weights])
        source = next(iter(graph))
        only = ["bellman-ford"] + ["dijkstra", "dijkstra-matrix"] * (weights in WEIGHTS)
        falls_back = ["dijkstra"] * beyond_every_kernel(graph)
        falls_back += ["bellman-ford"] * beyond_exact_kernels(graph)
        for run in runners(store, graph, "sssp", only, falls_back, source=source):
            assert_outcome(run, judged(graph, [source]), graph)


@pytest.mark.parametrize("weights", ALL_WEIGHTS)
def test_acyclic(store, weights):
    for seed in SEEDS[1:]:
        graph = random_graph(seed, True, ALL_WEIGHTS[weights], "dag")
        source = next(iter(graph))
        only = ["dag-shortest-path"]
        falls_back = only * beyond_exact_kernels(graph)
        for run in runners(store, graph, "sssp", only, falls_back, source=source):
            assert_table(run(), judged(graph, [source]), graph)


@pytest.mark.parametrize("weights", ALL_WEIGHTS)
def test_all_pairs(store, weights):
    for seed in SEEDS:
        graph = random_graph(seed, seed % 3 > 0, ALL_WEIGHTS[weights])
        expected = judged(graph, graph)
        falls_back = ["johnson"] * beyond_every_kernel(graph)
        falls_back += ["floyd-warshall"] * beyond_exact_kernels(graph)
        for run in runners(store, graph, "apsp", falls_back=falls_back):
            assert_outcome(run, expected, graph)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("weights", ["ties", "zeros", "floats", "negative"])
def test_limits_and_sets_of_nodes(store, weights, engine):
    checked = 0
    for seed in range(2, 14):
        graph = random_graph(seed, seed % 4 > 0, ALL_WEIGHTS[weights])
        r, cutoff = random.Random(seed), 0.7 if weights == "floats" else 3
        sources, targets = (r.sample(list(graph), 2) for _ in range(2))
        if (table := judged(graph, sources)) is None:
            continue
        checked += 1
        stored_copy(store, graph)

        def run(name, **options):
            result = store.run("g", name, engine=engine, **options)
            assert result.engine == engine
            result.verify()
            return result

        near = {pair: length for pair, length in table.items() if length <= cutoff}
        assert_table(run("sssp", source=sources, cutoff=cutoff), near, graph)
        wanted = {pair: length for pair, length in table.items() if pair[1] in targets}
        assert_table(run("sssp", sources=sources, targets=targets), wanted, graph)
        pairs = [*zip(sources, targets, strict=True)] * 2
        assert_table(run("pairs", pairs=pairs), {p: table[p] for p in pairs if p in table}, graph)

        result = run("sssp", source=sources[0], target=targets[0])
        if pairs[0] in table:
            assert same_number(result.value, table[pairs[0]], graph)
            assert len(result.path(targets[0])) == result.row_count
        else:
            assert (result.value, result.row_count, result.path(targets[0])) == (None, 0, None)

        run("nearest", sources=sources, cutoff=cutoff)
        rows = list(run("nearest", sources=sources).rows())
        assert {row.target for row in rows} == {target for _, target in table}
        for source, target, distance, _ in rows:
            assert table[source, target] == min(d for (_, t), d in table.items() if t == target)
            assert same_number(distance, table[source, target], graph)
    assert checked >= 6


@pytest.mark.parametrize("directed", [True, False])
def test_breadth_and_depth_first(store, directed):
    for seed in range(1, 15):
        graph = random_graph(seed, directed, WEIGHTS["floats"])
        source, judge = next(iter(graph)), exact(graph)
        depths = nx.single_source_shortest_path_length(judge, source)
        for run in runners(store, graph, "bfs", source=source):
            assert {row.target: row.distance for row in run().rows()} == depths
        near = store.run("g", "bfs", source=source, cutoff=1)
        near.verify()
        assert {row.target for row in near.rows()} == {source, *graph.iteradjacent(source)}
        for run in runners(store, graph, "dfs", source=source):
            parents = {row.target: row.parent for row in run().rows() if row.target != source}
            assert parents.keys() == depths.keys() - {source}
            if seed % 4 < 3:  # The other graphs mix types of node, which `sorted` cannot order.
                assert parents == nx.dfs_predecessors(judge, source, sort_neighbors=sorted)


@needs_kernels
def test_both_engines_of_dijkstra_choose_the_same_parents(store):
    store.generate("g", "grid", 900, weights=(1, 3))
    one, other = (store.run("g", "sssp", source=7, engine=e) for e in ("compiled", "reference"))
    assert (one.engine, other.engine, one.row_count) == ("compiled", "reference", 900)
    assert list(one.rows()) == list(other.rows())


@pytest.mark.parametrize(
    "name", ["FloydWarshall", "FloydWarshallPaths", "Johnson", "SlowAllPairs", "FasterAllPairs"]
)
def test_paths_of_the_all_pairs_classes(name):
    graph = generators.dag(12, 30, weights=(-3, 9), seed=1)
    algorithm, table = getattr(algorithms, name)(graph), judged(graph, graph)
    algorithm.run()
    for (source, target), length in table.items():
        assert nx.path_weight(exact(graph), algorithm.path(source, target), "weight") == length
    with pytest.raises(NoPathError):
        algorithm.path(11, 0)


def test_bellman_ford_stops_when_a_pass_changes_nothing():
    graph, passes = generators.path(200, directed=True), []
    edges = graph.iteredges
    graph.iteredges = lambda: passes.append(1) or edges()
    algorithms.BellmanFord(graph).run(0)
    assert len(passes) == 2


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cycle_in_a_dag_is_shown(store, engine):
    store.load("g", [("s", "a"), ("a", "b"), ("b", "a")])
    with pytest.raises(CycleError, match="'a' -> 'b'") as raised:
        store.run("g", "dag-shortest-path", source="s", engine=engine)
    assert sorted(raised.value.cycle) == ["a", "b"]
    assert store.results() == []


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "name", ["dijkstra", "bellman-ford", "dag-shortest-path", "floyd-warshall"]
)
@pytest.mark.parametrize("weight", [2**62, 1.7e308])
def test_an_overflow_is_an_error(store, engine, name, weight):
    store.load("g", [(1, 2, weight), (2, 3, weight)])
    with pytest.raises(OverflowError, match="64 bits"):
        store.run("g", name, engine=engine, **({} if "floyd" in name else {"source": 1}))
