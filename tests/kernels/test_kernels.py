"""The kernels against SciPy, on graphs large enough for their prefetching and their heaps."""

import sys
import threading
import time

import numpy as np
import pytest
from scipy.sparse import csgraph
from support import needs_kernels

from graphstore._kernels import buffers, compiled
from graphstore._kernels.sorting import stable_order

pytestmark = needs_kernels


def distances(result, n):
    table, found = result.to_arrow(), np.full((n, n) if result.kind == "apsp" else (1, n), np.inf)
    sources = table["source"].to_numpy() * (result.kind == "apsp")
    found[sources, table["target"].to_numpy()] = table["distance"].to_numpy()
    return found


@pytest.mark.parametrize("weights", [(1, 3), (1, 10**12), (1e-3, 1e3)])
@pytest.mark.parametrize("directed", [True, False])
def test_large_random_graphs(store, weights, directed):
    n = 8000
    matrix = store.generate(
        "g", "random", n, edges=3 * n, weights=weights, directed=directed
    ).to_scipy()
    for name in ("dijkstra", "bellman-ford", "bfs"):
        expected = csgraph.dijkstra(matrix, indices=[1], unweighted=name == "bfs")
        assert distances(store.run("g", name, source=1), n) == pytest.approx(expected, rel=1e-13)
    for name, connection in (("components", "weak"), ("scc", "strong")):
        assert (
            store.run("g", name).value == csgraph.connected_components(matrix, True, connection)[0]
        )
    assert store.run("g", "mst").value == pytest.approx(csgraph.minimum_spanning_tree(matrix).sum())
    for result in store.results():
        assert result.engine == "compiled"
        result.verify()


@pytest.mark.parametrize("weights", [(1, 50), (-9, 10**11), (-0.5, 9.5)])
def test_all_pairs(store, weights):
    kind = "dag" if weights[0] < 0 else "random"
    matrix = store.generate("g", kind, 150, edges=900, weights=weights, directed=True).to_scipy()
    for name in ("floyd-warshall", "johnson"):
        result = store.run("g", name, engine="compiled")
        assert distances(result, 150) == pytest.approx(csgraph.floyd_warshall(matrix))
        result.verify()


@pytest.mark.parametrize("seed", range(12))
def test_matching_and_flow(store, seed):
    matrix = store.generate(
        "g", "bipartite", 1200, edges=600 * (1 + seed % 4), seed=seed
    ).to_scipy()
    expected = (csgraph.maximum_bipartite_matching(matrix[:600, 600:]) >= 0).sum()
    assert store.run("g", "matching", engine="compiled").value == expected
    shape = {"edges": 6000, "weights": (1, 99), "directed": seed % 2 > 0, "seed": seed}
    matrix = store.generate("f", "random", 600, **shape).to_scipy().astype(np.int32)
    flow = store.run("f", "maxflow", source=0, target=1, engine="compiled")
    assert flow.value == csgraph.maximum_flow(matrix, 0, 1).flow_value
    for result in store.results():
        result.verify()


@pytest.mark.parametrize("weights", [(1, 1), (1, 4), (-50, 50), (1e-3, 1e3)])
@pytest.mark.parametrize("directed", [True, False])
def test_sorting_light_edges_first_breaks_ties_as_the_class_does(store, weights, directed):
    store.generate("g", "random", 1500, edges=9000, weights=weights, directed=directed)
    fast, plain = (store.run("g", "kruskal", engine=e).rows() for e in ("compiled", "reference"))
    assert list(fast) == list(plain)


def test_the_sort_is_numpys():
    r = np.random.default_rng(0)
    columns = (
        r.integers(-3, 3, 5000),
        r.normal(size=5000).round(1),
        r.integers(-(2**63), 2**63, 5000),
    )
    for width in (1, 2, 3):
        assert (stable_order(*columns[:width]) == np.lexsort(columns[:width][::-1])).all()


@pytest.mark.parametrize("kernel", ["dijkstra", "kruskal"])
def test_kernels_release_the_gil(kernel):
    """With switching turned off, another thread gets a turn only where the GIL is released."""
    n, turns, stop = 1_000_000, [], threading.Event()
    nodes, ones = np.arange(n, dtype=np.int32), np.ones(n, np.int32)
    following, offsets = np.roll(nodes, -1), np.arange(n + 1)
    search, wanted = compiled("dijkstra").Search(n), np.zeros(n, np.uint8)
    forest = compiled("kruskal").Forest(9)
    calls = {
        "dijkstra": lambda: search.run(offsets, following, ones, nodes[:1], 2**63, wanted, 0),
        "kruskal": lambda: forest.grow(ones, ones, offsets[:-1]),
    }

    def count():
        while not stop.is_set():
            turns.append(1)
            time.sleep(0.0001)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    thread = threading.Thread(target=count)
    thread.start()
    before = len(turns)
    for _ in range(20):
        calls[kernel]()
    during = len(turns) - before
    sys.setswitchinterval(interval)
    stop.set()
    thread.join()
    assert during > 0


def test_texts_are_numbered_as_a_dictionary_numbers_them():
    r, table, seen = np.random.default_rng(0), compiled("intern").Table(), {}
    for _ in range(3):
        parts = zip(r.integers(0, 40, 9000), r.integers(0, 200, 9000), strict=True)
        texts = ["x" * length + "\0" * (n % 2) + str(n // 2) * int(n > 3) for length, n in parts]
        before = len(seen)
        numbers, new = table.numbers(*buffers.raw_text(buffers.from_texts(texts)))
        assert numbers.tolist() == [seen.setdefault(text, len(seen)) for text in texts]
        assert [texts[place] for place in new] == list(seen)[before:]
