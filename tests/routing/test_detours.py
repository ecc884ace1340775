"""Routes after edits, by way of stops, around closures and as alternatives, against NetworkX."""

import random
from itertools import islice, pairwise, product

import networkx as nx
import numpy as np
import pytest
from support import SIGNED, WEIGHTS, needs_kernels, random_graph

from graphstore import GraphStore
from graphstore import _kernels as kernels
from graphstore._kernels import detours, hierarchy
from graphstore._routing import index
from graphstore.errors import NodeNotFoundError, UsageError

KINDS = ["ties", "zeros", "integers", "decimals", "floats", "mixed", "spread"]


def close_to(value):
    if isinstance(value, list):
        return list(map(close_to, value))
    return None if value is None else pytest.approx(value, rel=1e-12, abs=1e-300)


def lengths_from(judge, source):
    """NetworkX's Bellman-Ford can go wrong where a large float swallows a small one."""
    if any(weight < 0 for *_, weight in judge.edges(data="weight")):
        return nx.single_source_bellman_ford_path_length(judge, source)
    return nx.single_source_dijkstra_path_length(judge, source)


def distance_in(judge, source, target):
    return lengths_from(judge, source).get(target) if source in judge else None


def assert_route(judge, source, target, found):
    distance, path = found
    assert distance == close_to(distance_in(judge, source, target))
    if distance is not None:
        assert (path[0], path[-1], len(set(path))) == (source, target, len(path))
        assert nx.path_weight(judge, path, "weight") == close_to(distance)


def assert_all_questions(router, judge, r, pairs=12):
    nodes = list(judge)
    asked = [(r.choice(nodes), r.choice(nodes)) for _ in range(pairs)]
    for source, target in asked:
        assert_route(judge, source, target, found := router.route(source, target))
        assert router.distance(source, target) == close_to(found[0])
        closed = r.sample(found[1] or nodes, 1) + r.sample(nodes, len(nodes) // 20)
        rest = nx.restricted_view(judge, closed, [])
        assert_route(rest, source, target, router.route(source, target, avoid=closed))
    sources, targets = map(list, zip(*asked, strict=True))
    lengths = {s: lengths_from(judge, s) for s in sources}
    assert router.distances(sources, targets) == close_to([lengths[s].get(t) for s, t in asked])
    table = [lengths[s].get(t, np.inf) for s, t in product(sources, targets[:9])]
    assert router.table(sources, targets[:9]).ravel().tolist() == close_to(table)


def town(r, side, directed, weight):
    arcs = nx.grid_2d_graph(side, side, create_using=nx.DiGraph if directed else nx.Graph).edges
    return [(a * side + b, c * side + d, weight(r)) for (a, b), (c, d) in arcs if r.random() < 0.85]


def edit(graph, r, weight, names):
    nodes, edge = list(graph), r.choice(list(graph.iteredges()))
    match r.randrange(7):
        case 0 | 1:
            graph.del_edge(edge)
        case 2 | 3:
            graph.update_edge(edge, weight=weight(r) * r.choice([0, 1, 1, 9]))
        case 4:
            graph.del_node(r.choice(nodes))
        case 5:
            new, (before, after) = next(names), r.sample(nodes, 2)
            graph.add_edge((before, new, weight(r)))
            graph.add_edge((new, after, weight(r)))
        case 6 if not graph.has_edge(ends := tuple(r.sample(nodes, 2))):
            graph.add_edge((*ends, weight(r)))


@needs_kernels
@pytest.mark.parametrize("with_core", [False, True])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_the_index_outlives_random_edits(store, monkeypatch, notes, kind, directed, with_core):
    r, weight = random.Random(f"{kind}{directed}{with_core}"), WEIGHTS[kind]
    if with_core:
        monkeypatch.setattr(hierarchy, "_BUDGET_EACH", 0)
        monkeypatch.setattr(hierarchy, "_BUDGET_BASE", 15_000)
        monkeypatch.setattr(detours, "_NODES_FOR_A_PAIR", 0)
    monkeypatch.setattr(index, "_EDGES_FOR_A_CHANGE", 1)
    graph = store.load("g", town(r, 11, directed, weight), directed=directed)
    assert (store.index("g").contracted < graph.v()) == with_core
    router, names = store.router("g"), iter(["x", *r.sample(range(-2000, -1000), 99)])
    for turn in range(8):
        for _ in range(1 + turn):
            edit(graph, r, weight, names)
        assert router.indexed
        assert_all_questions(router, graph.to_networkx(), r)
        some = r.sample(list(graph), 4)
        store.run("g", "sssp", sources=some[:2], targets=some[2:], replace=True).verify()
        store.run("g", "pairs", pairs=[some[:2], some[2:]], replace=True).verify()
        if turn == 5:
            store.index("g")
    assert (store.check(), notes.text) == ([], "")


@needs_kernels
def test_past_the_limit_a_note_says_to_renew(disk, monkeypatch, notes):
    monkeypatch.setattr(index, "MOST_CHANGED_EDGES", 2)
    graph = disk.generate("g", "path", 200)
    disk.index("g")
    router = disk.router("g")
    for node in range(5):
        graph.update_node(node, {"name": "x"})
        graph.update_edge(node, node + 1, weight=2)
        assert (router.distance(0, 199), router.indexed) == (200 + node, node < 2)
    assert notes.text.count("`store.index()` renews it") == 1
    disk.index("g")
    assert (router.distance(0, 199), router.indexed) == (204, True)


@needs_kernels
def test_every_door_to_an_edit_keeps_the_index(disk):
    rows = [{"id": n, "u": n, "v": n + 1, "km": 2, "time": 3} for n in range(9)]
    graph = disk.load("g", rows, key_col="id", weight_col="km", keep_all=True)
    disk.create_view("quick", "g", weight="time")
    for name in ("g", "quick"):
        disk.index(name)
    disk.sql("UPDATE gs_edge_rows SET weight = 0.5 WHERE key = 3", write=True)
    disk.load(
        "g",
        [{"id": 20, "u": 0, "v": 2, "km": 9, "time": 1}],
        append=True,
        keep_all=True,
        weight_col="km",
    )
    with pytest.raises(ZeroDivisionError), graph.transaction():  # noqa: PT012
        graph.del_edge((5, 6))
        assert disk.router("g").distance(0, 9) is None
        _ = 1 / 0
    with GraphStore("s.db", read_only=True) as reader:
        routers = [reader.router(name) for name in ("g", "quick")]
        assert [(r.distance(0, 9), r.indexed) for r in routers] == [(16.5, True), (22, True)]


@pytest.mark.parametrize("way", ["plain", pytest.param("indexed", marks=needs_kernels), "classes"])
@pytest.mark.parametrize("kind", [*KINDS[:5], "huge", "negative"])
def test_small_graphs(store, monkeypatch, kind, way):
    if way == "classes":
        monkeypatch.setattr(kernels, "available", lambda: False)
    for seed in range(2, 10):
        r, is_signed = random.Random(seed), kind in SIGNED
        weight, shape = (WEIGHTS | SIGNED)[kind], "dag" if is_signed else None
        graph = store.load(
            "g", random_graph(seed, is_signed or seed % 3 > 0, weight, shape), replace=True
        )
        if way == "indexed" and not is_signed:
            store.index("g")
        router, judge = store.router("g"), graph.to_networkx()
        assert_all_questions(router, judge, r, 4)
        source, stop, target = (r.choice(list(judge)) for _ in range(3))
        legs = [distance_in(judge, *ends) for ends in ((source, stop), (stop, target))]
        distance, path = router.route(source, target, via=[stop])
        assert distance == close_to(None if None in legs else sum(legs))
        if path:
            assert stop in path
            assert [s[:2] for s in router.steps(source, target, via=[stop])] == [*pairwise(path)]
        lengths = lengths_from(judge, source)
        cutoff = sorted(lengths.values())[len(lengths) // 2]
        assert router.reach(source, cutoff) == {n: d for n, d in lengths.items() if d <= cutoff}
        if judge.number_of_edges() < 30:
            every = nx.all_simple_paths(judge, source, target)
            expected = sorted(nx.path_weight(judge, path, "weight") for path in every)
            assert_alternatives(judge, router.routes(source, target, 6), expected[:6])


def assert_alternatives(judge, routes, lengths):
    assert [length for length, _ in routes] == close_to(lengths)
    assert len({tuple(path) for _, path in routes}) == len(routes)
    for length, path in routes:
        assert nx.is_simple_path(judge, path)
        assert nx.path_weight(judge, path, "weight") == close_to(length)


@needs_kernels
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("kind", KINDS[:5])
def test_alternatives_in_an_edited_town(store, kind, directed):
    r = random.Random(kind)
    graph = store.load("g", town(r, 9, directed, WEIGHTS[kind]), directed=directed)
    store.index("g")
    for _ in range(6):
        edit(graph, r, WEIGHTS[kind], iter([r.random()]))
        source, target, closed = r.sample(list(graph), 3)
        judge = nx.restricted_view(graph.to_networkx(), [closed], [])
        every = nx.shortest_simple_paths(judge, source, target, "weight")
        best = islice(every, 8 * nx.has_path(judge, source, target))
        lengths = [nx.path_weight(judge, path, "weight") for path in best]
        assert_alternatives(
            judge, store.router("g").routes(source, target, 8, avoid=closed), lengths
        )


def test_what_a_router_refuses(store):
    router = store.router(store.load("g", [("a", "b"), ("b", "c")]))
    assert router.path("a", "c", via="b") == ["a", "b", "c"]
    assert router.route("a", "c", avoid="a") == router.route("a", "c", avoid=["b"]) == (None, None)
    assert router.table([], ["a"]).shape == (0, 1)
    with pytest.raises(NodeNotFoundError, match="'z'"):
        router.route("a", "c", avoid=["z"])
    with pytest.raises(UsageError, match="k="):
        router.routes("a", "c", 0)


@needs_kernels
def test_a_graph_that_is_replaced_by_a_similar_one_keeps_its_index(disk, notes):
    disk.load("g", [(n, n + 1, 2) for n in range(50)])
    disk.index("g")
    disk.load("g", [(n, n + 1, 2 + (n == 7)) for n in range(1, 52)], replace=True, directed=False)
    router = disk.router("g")
    assert (router.distance(52, 1), router.indexed, disk.check(), notes.text) == (103, True, [], "")
