"""Routes beside SciPy's Dijkstra and pandana's contraction hierarchy."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandana
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.inputs import Inputs, roads
from benchmarks.measure import Figure, Run, agree, compared, in_turn, remove
from graphstore import GraphStore
from graphstore._runs import arguments, running

_SCIPY = "one SciPy Dijkstra"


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
    arcs, place = (
        (matrix if directed else sparse.triu(matrix)).tocoo(),
        pd.Series(np.zeros(matrix.shape[0])),
    )
    weights = pd.DataFrame({"weight": arcs.data})
    with silenced():
        return pandana.Network(
            place, place, pd.Series(arcs.row), pd.Series(arcs.col), weights, not directed
        )


def each(runs: dict[str, Run], **counts: int) -> dict[str, Run]:
    return {
        name: run._replace(seconds=run.seconds / counts.get(name, 1)) for name, run in runs.items()
    }


def on_graph(store: GraphStore, name: str, pairs: int, large: bool) -> Iterator[Figure]:
    graph = store.graph(name)
    matrix, first = graph.to_scipy().astype(float), min(graph)
    starts, ends = np.random.default_rng(4).integers(0, graph.v(), (2, pairs))
    sources, targets = (starts + first).tolist(), (ends + first).tolist()

    def scipy() -> Run:
        runs = in_turn(
            {n: partial(csgraph.dijkstra, matrix, indices=starts[n]) for n in range(9)}, 1
        )
        answers = [run.answer[ends[n]] for n, run in runs.items()]
        return Run(float(np.median([run.seconds for run in runs.values()])), answers)

    def singly(work: str, count: int, must: float | None) -> Figure:
        router = store.router(name)
        asked = lambda: list(map(router.distance, sources[:count], targets[:count]))  # noqa: E731
        runs = each(in_turn({"ours": asked, _SCIPY: scipy}), ours=count)
        agree(work, [run.answer[:9] for run in runs.values()])
        return compared(f"{work}: {name}", runs, _SCIPY, must)

    yield singly("A pair, no index", min(pairs, 300 if large else 5000), 0.2)
    yield threads(store, name, sources[: 200 if large else 3000], targets[:50])

    build = partial(pandana_of, matrix, graph.is_directed())
    built = in_turn({"ours": partial(store.index, name), "pandana": build})
    yield compared(f"Build the index: {name}", built, "pandana", 1.5, 1.0)
    reopen = lambda: store.router(name).distance(sources[0], targets[0])  # noqa: E731
    runs = in_turn({"ours": reopen}, 5) | {"building it": built["ours"]}
    yield compared(f"Reopen the index: {name}", runs, "building it", 0.05)
    yield singly("A pair, indexed", pairs // 5, 1 / 500 if large else None)

    router, network = store.router(name), built["pandana"].answer
    batches = {
        "ours": partial(router.distances, starts + first, ends + first),
        "pandana": partial(network.shortest_path_lengths, starts, ends),
    }
    runs = each(in_turn(batches, 5), ours=pairs, pandana=pairs)
    agree("a batch", [run.answer for run in runs.values()])
    yield compared(f"A pair in a batch: {name}", runs, "pandana", 1.5, 1.0)

    orders = f"CREATE TABLE {name}_orders AS SELECT value ->> 0 a, value ->> 1 b FROM json_each(?)"
    store.sql(orders, [str([*map(list, zip(sources, targets, strict=True))])], write=True)
    query = partial(store.sql, f"SELECT sum(gs_distance('{name}', a, b)) FROM {name}_orders")
    in_sql = each(in_turn({"ours": query, _SCIPY: scipy}), ours=pairs)
    agree("gs_distance", [in_sql["ours"].answer[0][0], sum(runs["pandana"].answer)])
    yield compared(f"A row of `gs_distance`: {name}", in_sql, _SCIPY, 1 / 300 if large else None)


def threads(store: GraphStore, name: str, sources: list[int], targets: list[int]) -> Figure:
    """The computing of a table, without storing it."""

    def compute(workers: int) -> int:
        options = {"sources": sources, "targets": targets, "workers": workers}
        options |= {"engine": "auto", "force": False, "progress": lambda *_: None}
        request, execution = arguments.read(store._db, "dijkstra", options)
        count = lambda job, batches: sum(int(rows.columns[2].sum()) for rows in batches)  # noqa: E731
        return running.solve(store._db, name, request, execution, count)[2]

    runs = in_turn({"ours": partial(compute, 2), "one worker": partial(compute, 1)}, 5)
    agree("the workers", [run.answer for run in runs.values()])
    return compared(f"A table on two workers: {name}", runs, "one worker", 1 / 1.7)


def figures(inputs: Inputs) -> Iterator[Figure]:
    remove(path := inputs.folder / "routes.db")
    with GraphStore(path) as store:
        store.load("roads", roads(max(20, int(513 * inputs.scale**0.5))).table(), directed=False)
        yield from on_graph(store, "roads", inputs.size(100_000), large=True)
        rome = Path(os.environ.get("GRAPHSTORE_TEST_DATA", "."), "dimacs", "rome99.gr")
        if rome.exists():
            store.load("Rome", rome)
            yield from on_graph(store, "Rome", inputs.size(100_000), large=False)
