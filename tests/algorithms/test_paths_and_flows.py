"""Longest paths, k paths, A*, heaviest forests and cheapest flows, against NetworkX."""

import random
from itertools import groupby, islice, pairwise

import networkx as nx
import pytest
from support import ENGINES, SIGNED, WEIGHTS, exact, random_graph, same_number
from ways import SEEDS, runners

from graphstore import algorithms, generators
from graphstore.errors import (
    CycleError,
    ExpressionError,
    InfeasibleError,
    UnsuitableGraphError,
    UsageError,
)


def paths_of(result):
    """Each stored path as (distance, nodes)."""
    steps = [list(rows) for _, rows in groupby(result.rows(), lambda row: row.path)]
    assert all([row.step for row in rows] == list(range(1, len(rows) + 1)) for rows in steps)
    return [(rows[-1].distance, [rows[0].source, *(r.target for r in rows)]) for rows in steps]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("weights", ["ties", "huge", "decimals"])
def test_the_heaviest_forest(store, seed, weights):
    graph = random_graph(seed, seed % 3 == 0, WEIGHTS[weights])
    plain = nx.Graph()
    plain.add_edges_from(sorted(exact(graph).edges(data=True), key=lambda e: e[2]["weight"]))
    expected = sum(data["weight"] for *_, data in nx.maximum_spanning_edges(plain))
    for name in ("mst", "kruskal", "boruvka", "prim", "prim-matrix", "prim-trivial"):
        store.load("g", graph, replace=True)
        for engine in ("auto", "reference"):
            result = store.run("g", name, maximum=True, engine=engine)
            result.verify()
            assert same_number(result.value, expected, graph)


@pytest.mark.parametrize("seed", range(2, 10))
@pytest.mark.parametrize("weights", ["zeros", "decimals", "negative", "negative floats"])
def test_the_longest_path(store, seed, weights):
    graph = random_graph(seed, True, (WEIGHTS | SIGNED)[weights], "dag")
    judge, (first, *_, last) = exact(graph), list(graph)
    every = [[node] for node in judge]
    every += [path for u in judge for path in nx.all_simple_paths(judge, u, set(judge) - {u})]
    for ends in ({}, {"source": first}, {"target": last}, {"source": first, "target": last}):
        wanted = [p for p in every if ends.get("source", p[0]) == p[0]]
        wanted = [p for p in wanted if ends.get("target", p[-1]) == p[-1]]
        best = max((nx.path_weight(judge, path, "weight") for path in wanted), default=None)
        store.load("g", graph, replace=True)
        for engine in ("auto", "reference"):
            result = store.run("g", "longest-path", engine=engine, **ends)
            result.verify()
            assert result.value == (None if best is None else pytest.approx(float(best)))
            assert all(path in wanted for _, path in paths_of(result))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_cycle_has_no_longest_path(store, engine):
    store.load("g", [("a", "b"), ("b", "c"), ("c", "b")])
    with pytest.raises(CycleError, match=r"'b' -> 'c'|'c' -> 'b'"):
        store.run("g", "longest-path", engine=engine)


@pytest.mark.parametrize("seed", range(2, 10))
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weights", ["ties", "zeros", "floats"])
def test_the_k_shortest_paths(store, seed, directed, weights):
    graph = random_graph(seed, directed, WEIGHTS[weights])
    judge, (source, *_, target) = exact(graph), list(graph)
    expected = []
    if nx.has_path(judge, source, target):
        found = islice(nx.shortest_simple_paths(judge, source, target, "weight"), 5)
        expected = [float(nx.path_weight(judge, path, "weight")) for path in found]
    for run in runners(store, graph, "k-paths", source=source, target=target, k=5):
        paths = paths_of(result := run())
        assert [distance for distance, _ in paths] == pytest.approx(expected)
        assert result.value == len({tuple(path) for _, path in paths}) == len(expected)
        assert all(nx.is_simple_path(judge, path) for _, path in paths)


def test_a_star_finds_the_shortest_path_and_looks_at_less():
    graph = generators.grid(20, 20, weights=(2, 3))
    plain, guided = algorithms.Dijkstra(graph), algorithms.AStar(graph)
    plain.run(210, target=219)
    guided.run(210, 219, lambda a, b: 2 * (abs(a // 20 - b // 20) + abs(a % 20 - b % 20)))
    assert sum(map(graph.weight, pairwise(guided.path(219)))) == plain.distance[219]
    reached = [sum(d < float("inf") for d in s.distance.values()) for s in (guided, plain)]
    assert reached[0] < reached[1] / 2


def random_network(seed):
    """Parallel rows with negative costs and lower bounds, and supplies that add up to 0."""
    r = random.Random(seed)
    ends = [r.sample(range(6), 2) for _ in range(r.randint(8, 30))]
    rows = [
        {"source": u, "target": v, "cost": r.randint(-2, 9), "capacity": r.randint(1, 9)}
        | {"lower": int(r.random() < 0.1)}
        for u, v in ends
    ]
    supplies = [r.randint(-4, 4) for _ in range(5)]
    return rows, [*supplies, -sum(supplies)]


def least_cost(rows, supplies):
    """By NetworkX, which knows no lower bounds: they are sent beforehand."""
    judge, demands = nx.MultiDiGraph(), [-supply for supply in supplies]
    for row in rows:
        u, v, lower = row["source"], row["target"], row["lower"]
        judge.add_edge(u, v, weight=row["cost"], capacity=row["capacity"] - lower)
        demands[u], demands[v] = demands[u] + lower, demands[v] - lower
    judge.add_nodes_from((node, {"demand": demand}) for node, demand in enumerate(demands))
    return nx.network_simplex(judge)[0] + sum(row["cost"] * row["lower"] for row in rows)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("unit", [1, 0.1])
def test_the_cheapest_flow_that_meets_the_supplies(store, engine, unit):
    outcomes = set()
    for seed in range(40):
        rows, supplies = random_network(seed)
        scaled = [row | {"cost": round(row["cost"] * unit, 1)} for row in rows]
        nodes = [{"id": node, "supply": supply} for node, supply in enumerate(supplies)]
        store.load("g", scaled, keep_all=True, nodes=nodes, replace=True)
        try:
            expected = least_cost(rows, supplies)
        except nx.NetworkXUnfeasible:
            with pytest.raises(InfeasibleError, match="no flow meets"):
                store.run("g", "min-cost-flow", engine=engine)
            outcomes.add("none")
            continue
        result = store.run("g", "min-cost-flow", engine=engine)
        result.verify()
        assert result.value == pytest.approx(expected * unit)
        outcomes.add("found")
    assert outcomes == {"none", "found"}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("directed", [False, True])
def test_the_cheapest_maximum_flow(store, engine, directed):
    for seed in range(2, 14):
        graph = random_graph(seed, directed, WEIGHTS["zeros"])
        judge, (source, *_, target) = nx.DiGraph(graph.to_networkx()), list(graph)
        for _, _, data in judge.edges(data=True):
            data["capacity"] = 7 - data["weight"]
        flow = nx.max_flow_min_cost(judge, source, target)
        store.load("g", graph, replace=True)
        options = {"source": source, "target": target, "capacity": "7 - weight", "engine": engine}
        result = store.run("g", "min-cost-flow", **options)
        result.verify()
        assert result.value == nx.cost_of_flow(judge, flow)
        sent = sum(row.value * ((row[0] == source) - (row[1] == source)) for row in result.rows())
        assert sent == nx.maximum_flow_value(judge, source, target)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("row", "supplies", "options", "error", "words"),
    [
        ({"capacity": 5}, (3, -2), {}, InfeasibleError, "add up to 3, but their demands to 2"),
        ({"capacity": 1}, (3, -3), {}, InfeasibleError, "cannot get away from 'a'"),
        ({"capacity": 5}, (None, None), {}, UnsuitableGraphError, "attribute 'supply'"),
        ({"capacity": 5}, ("x", 1), {}, UnsuitableGraphError, "supply of 'a'"),
        ({"capacity": 1, "lower": 2}, (1, -1), {}, UnsuitableGraphError, "lower <= capacity"),
        ({"size": 1}, (1, -1), {}, ExpressionError, "capacity"),
        ({"capacity": 1}, (1, -1), {"source": "a"}, UsageError, "together with"),
    ],
)
def test_a_flow_that_cannot_be(store, engine, row, supplies, options, error, words):
    nodes = [{"id": node, "supply": supply} for node, supply in zip("ab", supplies, strict=True)]
    store.load("g", [{"source": "a", "target": "b", "cost": 1} | row], keep_all=True, nodes=nodes)
    with pytest.raises(error, match=words):
        store.run("g", "min-cost-flow", engine=engine, **options)
    assert store.results() == []
