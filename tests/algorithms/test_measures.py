"""Centralities, cores, triangles, weak points and communities, against NetworkX and igraph."""

import math

import igraph
import networkx as nx
import pytest
from support import ENGINES, WEIGHTS, exact, needs_kernels, random_graph
from ways import SEEDS, runners

from graphstore import Graph, algorithms, generators
from graphstore._problems import betweenness
from graphstore.errors import ConvergenceError, UnsuitableGraphError, UsageError

every_graph = pytest.mark.parametrize(
    ("seed", "directed"), [(seed, directed) for seed in SEEDS for directed in (False, True)]
)


def answers(store, graph, problem, **options):
    return [run() for run in runners(store, graph, problem, **options)]


def values(result):
    return dict(map(tuple, result.rows()))


@every_graph
def test_degrees_cores_and_triangles(store, seed, directed):
    graph = random_graph(seed, directed, WEIGHTS["zeros"])
    judge = exact(graph)
    plain = nx.Graph(judge)
    degrees = {"both": judge.degree}
    if directed:
        degrees |= {"in": judge.in_degree, "out": judge.out_degree}
    for direction, expected in degrees.items():
        for result in answers(store, graph, "degree", direction=direction):
            assert values(result) == dict(expected)
            assert result.value == max(dict(expected).values(), default=0)
    for result in answers(store, graph, "core"):
        assert values(result) == nx.core_number(plain)
    for result in answers(store, graph, "triangles"):
        assert values(result) == nx.triangles(plain)
        assert result.value == sum(len(c) == 3 for c in nx.enumerate_all_cliques(plain))
    for result in answers(store, graph, "clustering"):
        for node, share in values(result).items():
            near = list(plain[node])
            arcs = nx.DiGraph(judge).subgraph(near).number_of_edges()
            assert share == pytest.approx(arcs / max(len(near) * (len(near) - 1), 1))


@every_graph
def test_bridges_and_articulation_points(store, seed, directed):
    graph = random_graph(seed + 20, directed, WEIGHTS["ties"])
    plain = nx.Graph(exact(graph))
    for result in answers(store, graph, "bridges"):
        assert {frozenset(row[:2]) for row in result.rows()} == {*map(frozenset, nx.bridges(plain))}
    for result in answers(store, graph, "articulation-points"):
        assert set(values(result)) == set(nx.articulation_points(plain))


@every_graph
@pytest.mark.parametrize("weights", ["zeros", "floats"])
def test_pagerank(store, seed, directed, weights):
    graph = random_graph(seed, directed, WEIGHTS[weights])
    judge = graph.to_networkx()
    for result in answers(store, graph, "pagerank", damping=0.7):
        assert values(result) == pytest.approx(nx.pagerank(judge, 0.7, tol=1e-13, max_iter=999))
    for source in list(graph)[:1]:
        expected = nx.pagerank(judge, personalization={source: 1}, tol=1e-13, max_iter=999)
        for result in answers(store, graph, "pagerank", sources=[source]):
            assert values(result) == pytest.approx(expected, abs=1e-8)


@every_graph
@pytest.mark.parametrize("weights", ["ties", "integers", "floats", "mixed"])
def test_betweenness(store, seed, directed, weights):
    graph = random_graph(seed, directed, WEIGHTS[weights])
    expected = nx.betweenness_centrality(exact(graph), normalized=False, weight="weight")
    for result in answers(store, graph, "betweenness"):
        assert values(result) == pytest.approx(expected)


@pytest.mark.parametrize("engine", ENGINES)
def test_betweenness_sees_ties_in_decimals(store, engine):
    store.load("g", [("a", "b", 0.1), ("b", "c", 0.2), ("a", "c", 0.3)])
    assert values(store.run("g", "betweenness", engine=engine))["b"] == 0.5


def test_sampled_betweenness_repeats_and_comes_near(store):
    graph = generators.connected(120, 400, weights=(1, 9))
    first, *others = map(values, answers(store, graph, "betweenness", samples=60, seed=5))
    assert all(other == pytest.approx(first) for other in others)
    assert values(store.run("g", "betweenness", samples=60, seed=6)) != first
    whole = values(store.run("g", "betweenness"))
    assert sum(first.values()) == pytest.approx(sum(whole.values()), rel=0.1)


@needs_kernels
def test_betweenness_is_the_same_on_any_number_of_threads(store):
    store.generate("g", "connected", 500, weights=(1.0, 9.0))
    stages = []
    one = store.run("g", "betweenness", workers=1, progress=lambda *step: stages.append(step))
    assert values(one) == values(store.run("g", "betweenness", workers=3, name="three"))
    assert any(done == total == 500 for _, done, total in stages)


def test_too_much_betweenness_offers_samples(cli, monkeypatch):
    monkeypatch.setattr(betweenness, "_MOST_STEPS", {True: 2000, False: 2000})
    cli("generate", "s.db", "g", "grid", "--nodes", 100)
    assert "--samples 7" in cli("run", "s.db", "g", "betweenness", code=1).err
    cli("run", "s.db", "g", "betweenness", "--samples", 4)


@every_graph
@pytest.mark.parametrize("weights", ["zeros", "floats"])
def test_communities_are_the_same_in_every_way(store, seed, directed, weights):
    graph = random_graph(seed, directed, WEIGHTS[weights])
    first, *others = answers(store, graph, "communities", seed=seed, resolution=1.5)
    assert all(values(other) == values(first) for other in others)
    plain = nx.Graph()
    plain.add_nodes_from(graph)
    for edge in graph.iteredges():
        before = plain.get_edge_data(edge.source, edge.target, {"weight": 0})["weight"]
        plain.add_edge(edge.source, edge.target, weight=before + edge.weight)
    if plain.size("weight"):
        groups = nx.utils.groups(values(first)).values()
        assert first.value == pytest.approx(nx.community.modularity(plain, groups, resolution=1.5))


@pytest.mark.parametrize("engine", ENGINES)
def test_communities_are_as_good_as_igraphs(store, engine):
    planted = nx.planted_partition_graph(12, 25, 0.3, 0.02, seed=1)
    store.load("g", planted)
    theirs = igraph.Graph.from_networkx(planted).community_leiden("modularity", n_iterations=-1)
    assert store.run("g", "communities", engine=engine).value > 0.99 * theirs.modularity
    store.load("karate", nx.karate_club_graph(), unweighted=True)
    assert store.run("karate", "communities", engine=engine).value > 0.415  # The best is 0.4198.


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("problem", "weight", "words"),
    [
        ("pagerank", -1, "shares rank out by weight"),
        ("communities", -1, "negative"),
        ("betweenness", 0, "above zero"),
    ],
)
def test_weights_that_a_problem_cannot_take(store, engine, problem, weight, words):
    graph = store.load("g", [(1, 2, 1), (2, 3, weight)])
    with pytest.raises(UnsuitableGraphError, match=words):
        store.run(graph, problem, engine=engine)
    store.run(graph.view(weight="1"), problem, engine=engine).verify()


@pytest.mark.parametrize("engine", ENGINES)
def test_ranks_that_never_settle(store, engine):
    store.load("g", [(0, 1), (1, 0), (2, 0)])
    with pytest.raises(ConvergenceError, match="iterations="):
        store.run("g", "pagerank", damping=1, engine=engine)
    result = store.run("g", "pagerank", damping=1, iterations=2, engine=engine)
    assert values(result) == pytest.approx({0: 1 / 3, 1: 2 / 3, 2: 0})


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        ("pagerank", {"damping": 1.5}),
        ("pagerank", {"iterations": -1}),
        ("pagerank", {"samples": 3}),
        ("betweenness", {"samples": 0}),
        ("communities", {"resolution": math.nan}),
        ("communities", {"seed": 1.5}),
        ("degree", {"direction": "up"}),
    ],
)
def test_a_bad_option_is_named(store, problem, options):
    store.generate("g", "path", 3)
    with pytest.raises(UsageError, match=f"{next(iter(options))}="):
        store.run("g", problem, **options)


def test_classes_take_long_paths_without_recursion():
    graph = Graph()
    graph.add_graph(generators.path(5000))
    search = algorithms.Bridges(graph)
    search.run()
    assert len(search.bridges) == 4999
