"""Routes beside pandana's contraction hierarchy, SciPy and NetworkX, on a grid and real cities."""

import os
import random
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np
import pandana
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from benchmarks.inputs import ROME, ROME_NODES, Inputs, real_data, roads
from benchmarks.measure import Figure, Run, agree, call, compared, in_turn, remove
from graphstore import GraphStore
from graphstore._routing.shared import forget_all

_SCIPY, _PLAIN = "one SciPy Dijkstra", "a route with no index"


@contextmanager
def silenced() -> Iterator[None]:
    """pandana prints its progress from C++."""
    with open(os.devnull, "w") as nowhere:
        kept = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(kept, 1)
            os.close(kept)


def pandana_of(matrix: Any, directed: bool) -> Any:
    arcs = (matrix if directed else sparse.triu(matrix)).tocoo()
    place, weights = pd.Series(np.zeros(matrix.shape[0])), pd.DataFrame({"weight": arcs.data})
    with silenced():
        return pandana.Network(
            place, place, pd.Series(arcs.row), pd.Series(arcs.col), weights, not directed
        )


def each(runs: dict[str, Run], **counts: int) -> dict[str, Run]:
    return {
        name: run._replace(seconds=run.seconds / counts.get(name, 1)) for name, run in runs.items()
    }


class Map:
    """One graph, with random pairs in its largest strong component."""

    def __init__(self, store: GraphStore, name: str, pairs: int) -> None:
        self.store, self.name, self.graph = store, name, store.graph(name)
        self.matrix, self.names = self.graph.to_scipy().astype(float), np.array(sorted(self.graph))
        labels = csgraph.connected_components(self.matrix, connection="strong")[1]
        largest = np.flatnonzero(labels == np.bincount(labels).argmax())
        self.starts, self.ends = np.random.default_rng(4).choice(largest, (2, pairs))
        self.sources, self.targets = self.names[self.starts], self.names[self.ends]
        self.pairs = list(zip(self.sources.tolist(), self.targets.tolist(), strict=True))

    def routes(self, count: int, avoid: list[Any] | None = None) -> Run:
        """The time for one."""
        route, closed = self.store.router(self.name).route, avoid or [None] * count
        asked = list(zip(self.pairs[:count], closed, strict=True))
        run = in_turn({"": lambda: [route(*pair, avoid=nodes)[0] for pair, nodes in asked]})[""]
        return Run(run.seconds / count, [np.inf if d is None else d for d in run.answer])

    def scipy(self) -> Run:
        runs = [call(partial(csgraph.dijkstra, self.matrix, indices=s)) for s in self.starts[:9]]
        answers = [run.answer[end] for run, end in zip(runs, self.ends, strict=False)]
        return Run(float(np.median([run.seconds for run in runs])), answers)

    def index(self) -> Run:
        self.store.drop_index(self.name)
        return call(partial(self.store.index, self.name))

    def edit(self, count: int, seed: int) -> None:
        """Closures, dearer and cheaper edges, and new nodes that join two neighbours."""
        r, graph = random.Random(seed), self.graph
        with graph.transaction():
            for number, edge in enumerate(r.sample(list(graph.iteredges()), count)):
                half = type(edge.weight)(edge.weight / 2)
                if number % 4 == 0:
                    graph.del_edge(edge)
                elif number % 4 < 3:
                    graph.update_edge(edge, weight=edge.weight * 3 if number % 4 == 1 else half)
                else:
                    graph.add_edge((edge.source, new := -(seed * 10_000 + number), half))
                    graph.add_edge((new, edge.target, half))


def on_map(store: GraphStore, name: str, pairs: int) -> Iterator[Figure]:
    town, few = Map(store, name, pairs), min(300, pairs)

    def figure(work: str, ours: Run, peer: str, theirs: Run, *targets: float) -> Figure:
        return compared(f"{work}: {name}", {"ours": ours, peer: theirs}, peer, *targets)

    plain, tree = town.routes(few), town.scipy()
    agree("a route", [plain.answer[:9], tree.answer])
    yield figure("A route, no index", plain, _SCIPY, tree, 0.2)
    build = partial(pandana_of, town.matrix, town.graph.is_directed())
    built = in_turn({"ours": town.index, "pandana": build})
    yield compared(f"Build the index: {name}", built, "pandana", 0.5)
    router, network = store.router(name), built["pandana"].answer
    yield figure("A route, indexed", town.routes(few), _PLAIN, plain)

    for size in (min(2000, pairs), pairs):
        batches = {
            "ours": partial(router.distances, town.sources[:size], town.targets[:size]),
            "pandana": partial(network.shortest_path_lengths, town.starts[:size], town.ends[:size]),
        }
        runs = in_turn(batches, 7)
        agree("a batch", [run.answer for run in runs.values()], 1e-3)  # pandana rounds each edge.
        yield compared(f"A batch of {size:,} pairs: {name}", runs, "pandana", 0.8, 0.5)

    side = min(1000, pairs)
    every = np.repeat(town.starts[:side], side), np.tile(town.ends[:side], side)
    runs = in_turn({"ours": partial(router.table, town.sources[:side], town.targets[:side])}, 7)
    runs |= in_turn({"pandana": partial(network.shortest_path_lengths, *every)}, 1)
    agree("a table", [runs["ours"].answer.ravel(), runs["pandana"].answer], 1e-3)
    yield compared(f"A table of 1,000 by 1,000: {name}", runs, "pandana", 1 / 100)

    r, theirs = random.Random(1), nx.from_scipy_sparse_array(town.matrix, create_using=nx.DiGraph)
    paths = [router.path(*pair)[1:-1] for pair in town.pairs[:few]]
    for where, avoid in (
        ("anywhere", [r.choices(town.names.tolist()[::50], k=10) for _ in paths]),
        ("on its way", [r.sample(path, min(10, len(path))) for path in paths]),
    ):
        work = f"A route that avoids 10 nodes {where}"
        yield figure(work, town.routes(few, avoid), _PLAIN, plain, 0.2, 0.05)

    def three(place: int) -> list[float]:
        found = nx.shortest_simple_paths(theirs, town.starts[place], town.ends[place], "weight")
        return [nx.path_weight(theirs, path, "weight") for path in islice(found, 3)]

    place = sorted(range(few), key=lambda at: len(paths[at]))[few // 10]  # NetworkX is slow.
    runs = in_turn({"ours": lambda: [d for d, _ in router.routes(*town.pairs[place], 3)]})
    runs["NetworkX"] = call(partial(three, place))
    agree("three paths", [run.answer for run in runs.values()])
    yield compared(f"Three shortest paths: {name}", runs, "NetworkX", 1 / 20)

    town.edit(100, 1)
    edited = town.routes(few)
    store.drop_index(name)
    agree("after edits", [edited.answer, (plain := town.routes(few)).answer])
    yield figure("A route after 100 edits", edited, _PLAIN, plain, 0.2, 0.05)

    seeds = iter(range(2, 9))

    def renewal() -> Run:
        town.edit(min(1000, town.graph.e() // 50), next(seeds))
        forget_all()
        return call(partial(store.index, name))

    runs = in_turn({"building it": town.index, "ours": renewal})
    yield compared(f"Renew the index after 1,000 edits: {name}", runs, "building it", 0.3)


def snapping(store: GraphStore, name: str, points: Any, size: int) -> Figure:
    """Ours reads the coordinates from the file each time."""
    asked = np.random.default_rng(3).uniform(points.min(axis=0), points.max(axis=0), (size, 2))

    def ours() -> list[Any]:
        forget_all()
        return store.graph(name).nearest_nodes(*asked.T)

    runs = in_turn({"ours": ours, "SciPy": lambda: KDTree(points).query(asked, workers=-1)[0]}, 5)
    found = (store.graph(name).node_data(node) for node in runs["ours"].answer[:500])
    gaps = np.hypot(*(np.array([(at["x"], at["y"]) for at in found]) - asked[:500]).T)
    agree("snapping", [gaps, runs["SciPy"].answer[:500]])
    return compared(f"Snap {size:,} points: {name}", runs, "SciPy", 1.5)


def figures(inputs: Inputs) -> Iterator[Figure]:
    remove(path := inputs.folder / "routes.db")
    size = inputs.size(100_000)
    with GraphStore(path) as store:
        store.load("grid", roads(max(20, int(513 * inputs.scale**0.5))).table(), directed=False)
        yield from on_map(store, "grid", size)
        if folder := real_data("roads"):
            nodes = folder / ROME_NODES
            store.load("Rome", folder / ROME, nodes=nodes, directed=False)
            yield snapping(store, "Rome", pd.read_csv(nodes)[["x", "y"]].to_numpy(float), size)
            yield from on_map(store, "Rome", size)
            store.load("Bremen", folder / "bremen.csv.gz")
            yield from on_map(store, "Bremen", size)
