"""Forests, components, orders, cycles, matchings and flows, against NetworkX."""

from fractions import Fraction

import networkx as nx
import pytest
from support import SIGNED, WEIGHTS, exact, random_graph, same_number
from ways import SEEDS, beyond_every_kernel, beyond_exact_kernels, runners

from graphstore._common.values import node_key
from graphstore.errors import CycleError, NotBipartiteError

ONES = WEIGHTS["ties"]
MANY = range(16)
both_directions = pytest.mark.parametrize("directed", [True, False])


@pytest.mark.parametrize("weights", WEIGHTS | SIGNED)
def test_every_mst_algorithm_gives_the_same_lightest_forest(store, weights):
    for seed in SEEDS:
        graph = random_graph(seed, seed % 3 == 2, (WEIGHTS | SIGNED)[weights])
        judge = nx.MultiGraph()
        judge.add_edges_from(exact(graph).edges(data=True))
        forest = nx.minimum_spanning_tree(judge)
        falls_back = ["kruskal", "boruvka"] * beyond_every_kernel(graph)
        results = [run() for run in runners(store, graph, "mst", falls_back=falls_back)]
        assert len({tuple(result.rows()) for result in results}) == 1
        assert results[0].row_count == forest.number_of_edges()
        expected = sum(weight for *_, weight in forest.edges(data="weight"))
        assert all(same_number(result.value, expected, graph) for result in results)


@both_directions
@pytest.mark.parametrize("problem", ["components", "scc"])
def test_components(store, problem, directed):
    for seed in MANY:
        graph = random_graph(seed, directed, ONES)
        find = (
            nx.strongly_connected_components if problem == "scc" else nx.weakly_connected_components
        )
        groups = list(find(exact(graph).to_directed()))
        labels = {node: min(group, key=node_key) for group in groups for node in group}
        for run in runners(store, graph, problem):
            result = run()
            assert (dict(map(tuple, result.rows())), result.value) == (labels, len(groups))


def assert_cycle(judge, cycle):
    assert len(set(cycle)) == len(cycle) >= 2
    assert nx.is_path(judge, cycle + cycle[:1])


@pytest.mark.parametrize("shape", ["dag", None])
def test_topological_sort(store, shape):
    for seed in MANY:
        graph = random_graph(seed, True, ONES, shape)
        judge = exact(graph)
        for run in runners(store, graph, "toposort"):
            if nx.is_directed_acyclic_graph(judge):
                order = [row.node for row in sorted(run().rows(), key=lambda row: row.value)]
                assert order == list(nx.lexicographical_topological_sort(judge, node_key))
            else:
                with pytest.raises(CycleError) as raised:
                    run()
                assert_cycle(judge, raised.value.cycle)


@both_directions
def test_cycles_and_closure(store, directed):
    for seed in MANY:
        graph = random_graph(seed, directed, ONES)
        judge = exact(graph)
        for run in runners(store, graph, "cycle"):
            assert bool(run().value) == any(nx.simple_cycles(judge))
        pairs = {(source, target) for source in judge for target in nx.descendants(judge, source)}
        for run in runners(store, graph, "closure"):
            assert {row[:2] for row in run().rows()} == pairs


@both_directions
@pytest.mark.parametrize("shape", ["bipartite", None])
def test_sides_and_matchings(store, shape, directed):
    for seed in MANY:
        graph = random_graph(seed, directed, ONES, shape)
        judge = exact(graph).to_undirected()
        for problem in ("bipartite", "matching"):
            for run in runners(store, graph, problem):
                if not nx.is_bipartite(judge):
                    with pytest.raises(NotBipartiteError) as raised:
                        run()
                    assert_cycle(judge, raised.value.cycle)
                    assert len(raised.value.cycle) % 2
                elif problem == "matching":
                    assert run().value == len(nx.max_weight_matching(judge, True, weight=None))
                else:
                    side = dict(map(tuple, run().rows()))
                    assert side.keys() == set(judge)
                    assert all(side[u] != side[v] for u, v in judge.edges)


@both_directions
@pytest.mark.parametrize("weights", WEIGHTS)
def test_flows(store, weights, directed):
    for seed in SEEDS[2:]:
        graph = random_graph(seed, directed, WEIGHTS[weights])
        source, *_, target = graph
        expected = nx.maximum_flow_value(exact(graph), source, target, "weight")
        falls_back = ["dinic"] * beyond_exact_kernels(graph)
        for run in runners(store, graph, "maxflow", None, falls_back, source=source, target=target):
            result = run()
            assert same_number(result.value, expected, graph)
            inside = {node for node, side in result.rows("gs_node_values") if side == 0}
            cut = [e for u in inside for e in graph.iteroutedges(u) if e.target not in inside]
            assert sum(Fraction(str(edge.weight)) for edge in cut) == expected
