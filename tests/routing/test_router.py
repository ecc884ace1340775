"""Routes, with and without the index, against NetworkX and SciPy."""

import json
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import product

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph
from support import SIGNED, WEIGHTS, exact, needs_kernels, process, random_graph, same_number, write

import graphstore
from graphstore._kernels import hierarchy
from graphstore.errors import (
    GraphNotFoundError,
    NegativeCycleError,
    NegativeWeightError,
    NodeNotFoundError,
)

INDEXED = [False, pytest.param(True, marks=needs_kernels)]


def assert_routes(router, graph):
    judge = exact(graph)
    table = dict(nx.all_pairs_bellman_ford_path_length(judge))
    pairs = list(product(graph, graph))
    batch = router.distances([s for s, _ in pairs], [t for _, t in pairs])
    for (source, target), in_batch in zip(pairs, batch, strict=True):
        distance, path = router.route(source, target)
        steps, alone = router.steps(source, target), router.distance(source, target)
        if target not in table[source]:
            assert distance is path is steps is alone is in_batch is None
            continue
        for found in (distance, alone, in_batch, float(nx.path_weight(judge, path, "weight"))):
            assert found == pytest.approx(float(table[source][target]), rel=1e-13, abs=1e-15)
        assert graph.weight_counts()[1] or same_number(distance, table[source][target], graph)
        assert (path[0], path[-1], len(set(path))) == (source, target, len(path))
        assert [step.target for step in steps] == path[1:]
        assert all(step.weight == graph.weight(step) for step in steps)
        assert not steps or steps[-1].distance == distance


@pytest.mark.parametrize("indexed", INDEXED)
@pytest.mark.parametrize(
    "weights", ["ties", "zeros", "integers", "huge", "decimals", "tiny", "spread"]
)
def test_small_graphs(store, weights, indexed):
    for seed in range(14):
        graph = random_graph(seed, seed % 3 > 0, WEIGHTS[weights])
        store.load("g", graph, replace=True)
        if indexed:
            store.index("g")
        router = store.router("g")
        assert router.indexed == indexed
        assert_routes(router, graph)


@pytest.mark.parametrize("weights", [*SIGNED, "mixed huge"])
def test_weights_that_need_another_method(store, weights):
    for seed in range(2, 8):
        graph = random_graph(seed, True, (WEIGHTS | SIGNED)[weights], "dag")
        assert_routes(store.router(store.load("g", graph, replace=True)), graph)


@needs_kernels
def test_negative_weights_have_no_index_and_a_negative_cycle_is_shown(store):
    store.load("g", [(1, 2, -2), (2, 1, 1)])
    with pytest.raises(NegativeWeightError):
        store.index("g")
    with pytest.raises(NegativeCycleError):
        store.router("g").distance(1, 2)


@needs_kernels
@pytest.mark.parametrize("budget", [None, 60_000])
@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("weights", [(0, 2), (1, 1000), (0.0, 1.0)])
@pytest.mark.parametrize("kind", ["grid", "random"])
def test_the_index_is_exact_even_with_a_core(store, monkeypatch, kind, weights, directed, budget):
    if budget:
        monkeypatch.setattr(hierarchy, "_BUDGET_EACH", 0)
        monkeypatch.setattr(hierarchy, "_BUDGET_BASE", 5 * budget)
    n, shape = 1600, {"edges": 2800} if kind == "random" else {}
    graph = store.generate("g", kind, n, weights=weights, directed=directed, **shape)
    assert (store.index("g").contracted < n) or not budget
    r = np.random.default_rng(0)
    sources, targets = r.choice(n, 20, replace=False), r.choice(n, 60, replace=False)
    table = csgraph.dijkstra(graph.to_scipy(), indices=sources)[:, targets].ravel()
    pairs = list(product(sources.tolist(), targets.tolist()))
    expected = {pair: length for pair, length in zip(pairs, table, strict=True) if length < np.inf}
    found = store.router("g").distances(*zip(*pairs, strict=True))
    assert [np.inf if d is None else d for d in found] == pytest.approx(table, rel=1e-13)
    for options in ({"pairs": pairs}, {"sources": sources, "targets": targets}):
        result = store.run("g", "pairs" if "pairs" in options else "sssp", **options)
        assert {row[:2]: row.distance for row in result.rows()} == pytest.approx(
            expected, rel=1e-13
        )
        assert result.algorithm == "contraction-hierarchy"
        result.verify()
    store.run("g", "sssp", sources=sources, target=targets[0]).verify()


@needs_kernels
def test_a_graph_with_no_hierarchy_says_so(store):
    store.generate("g", "random", 2000, edges=60_000)
    assert "too well connected" in str(store.index("g"))
    store.run("g", "pairs", pairs=[(i, i + 1) for i in range(9)]).verify()


@pytest.mark.parametrize("indexed", INDEXED)
def test_a_router_sees_what_another_process_changed(disk, notes, indexed):
    disk.load("g", [(1, 2, 5), (2, 3, 5)])
    router = disk.router("g")
    if indexed:
        disk.index("g")
    assert (router.distance(1, 3), router.indexed) == (10, indexed)
    assert process("load", "s.db", "g", write("1,3,2"), "--append").returncode == 0
    assert (router.distance(1, 3), router.indexed) == (2, indexed)
    assert notes.text == ""
    disk.drop_graph("g")
    with pytest.raises(GraphNotFoundError):
        router.distance(1, 3)


def test_a_router_forgets_what_was_rolled_back(store):
    graph = store.load("g", [(1, 2, 5), (2, 3, 5)])
    router = store.router("g")

    def try_a_shortcut():
        with graph.transaction():
            graph.add_edge((1, 3, 1))
            raise InterruptedError(router.distance(1, 3))

    with pytest.raises(InterruptedError, match="1"):
        try_a_shortcut()
    graph.add_node(4)
    assert router.distance(1, 3) == 10


def test_a_list_may_have_any_header_but_no_typo(store, notes):
    store.load("g", [("Alderby", "Foxley", 2), ("Foxley", "Saltby", 3)])
    for text in ("Alderby,Saltby\nFoxley,Saltby", "depot,shop\nAlderby,Saltby\nFoxley,Saltby"):
        assert [row.distance for row in store.run("g", "pairs", pairs=write(text)).rows()] == [5, 3]
        assert ("for a header" in notes.text) == text.startswith("depot")
    assert store.run("g", "sssp", sources=write("depot\nFoxley")).row_count == 2
    for typo in ("Aldrby", "ALDERBY"):
        with pytest.raises(NodeNotFoundError, match="did you mean 'Alderby'"):
            store.run("g", "sssp", sources=write(f"{typo}\nFoxley"))
    with pytest.raises(NodeNotFoundError, match="Nowhere"):
        store.run("g", "pairs", pairs=write("Nowhere,Saltby\nFoxley,Saltby"))


def test_threads_share_a_router(store):
    store.generate("g", "path", 400)
    router = store.router("g")
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda node: router.distance(0, node), range(400))) == list(range(400))


def test_sql_functions(disk):
    disk.load("g", [(1, 2, 5), (2, 3, 0.5)])
    disk.load("text", [("7", 'say "x"')])
    query = "SELECT gs_distance(:g, :s, :t), gs_path(:g, :s, :t)"

    def ask(graph, source, target):
        return disk.sql(query, {"g": graph, "s": source, "t": target})[0]

    assert ask("g", 1, 3) == ask("g", "1", 3.0) == (5.5, "[1,2,3]")
    assert ask("g", 3, 1) == ask("g", None, 1) == (None, None)
    assert json.loads(ask("text", 7, 'say "x"')[1]) == ["7", 'say "x"']
    assert disk.sql("SELECT sum(value) FROM json_each(gs_path('g', 1, 3))") == [(6,)]
    with pytest.raises(NodeNotFoundError, match="graph 'g' has no node 9"):
        ask("g", 1, 9)
    with pytest.raises(GraphNotFoundError, match="did you mean 'text'"):
        ask("txt", 1, 2)
    with pytest.raises(NodeNotFoundError, match="no node 4"):
        disk.sql("SELECT gs_distance('g', 1, value) FROM json_each('[1, 2, 3, 4]')")


def test_register_on_a_users_own_connection(disk, caplog):
    graph = disk.load("g", [(1, 2, 5), (2, 3, 1)])
    with closing(sqlite3.connect("s.db")) as mine:
        mine.row_factory = lambda cursor, row: {"value": row[0]}
        functions = graphstore.register(mine)
        assert mine.execute("SELECT gs_distance('g', 1, 3)").fetchall() == [{"value": 6}]
        graph.add_edge((1, 3, 2))
        mine.execute("CREATE TABLE t (d)")
        mine.execute("INSERT INTO t SELECT gs_distance('g', 1, 3)")
        assert mine.in_transaction
        assert mine.execute("SELECT d FROM t").fetchall() == [{"value": 2}]
        with pytest.raises(sqlite3.OperationalError):
            mine.execute("SELECT gs_distance('g', 1, 9)")
    assert "no node 9" in str(functions.last_error)
    assert "no node 9" in caplog.text
