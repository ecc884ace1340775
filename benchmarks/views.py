"""Views and edits of a million rows with three attributes, beside a plain load of the same file."""

import json
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from scipy.sparse import csgraph

from benchmarks import loading
from benchmarks.commands import sssp
from benchmarks.inputs import Inputs
from benchmarks.measure import GRAPHSTORE, Figure, Run, agree, compared, in_turn, process, remove
from graphstore import GraphStore

LOAD = "our plain load"
_QUICK = "--weight", "length * 3.6 / speed", "--where", "class <> 'track'"
_UPDATE = "UPDATE gs_edge_rows SET weight = weight + 1 WHERE graph = 'g' AND key "


def figures(inputs: Inputs) -> Iterator[Figure]:
    file, store = inputs.rows_file(), inputs.folder / "rows.db"
    load = partial(loading.ours, file)

    def load_rows() -> Run:
        remove(store)
        return process(GRAPHSTORE, "load", store, "g", file, "--key-col", "id", "--keep-all")

    yield compared("Load with keys and attributes", in_turn({"ours": load_rows, LOAD: load}), LOAD)
    yield from _runs(inputs, store, load)
    yield from _edits(inputs, store, load)


def _runs(inputs: Inputs, store: Path, load: Callable[[], Run]) -> Iterator[Figure]:
    runs = in_turn({"ours": partial(sssp, store, *_QUICK), LOAD: load}, 5)
    edges, columns = inputs.rows()
    edges = edges._replace(weights=edges.weights * 3.6 / columns["speed"])
    distances = csgraph.dijkstra(edges.where(columns["class"] != "track").matrix(), indices=0)
    agree("a new view", [runs["ours"].answer, distances[np.isfinite(distances)].sum()])
    yield compared("`run sssp` on a new view", runs, LOAD, 1.0, 0.3)

    process(GRAPHSTORE, "view", store, "quick", "--of", "g", *_QUICK)
    with GraphStore(store) as opened:
        opened.load("copy", opened.graph("quick"))
    peer = "on a stored copy"
    rivals = {"ours": partial(sssp, store, graph="quick"), peer: partial(sssp, store, graph="copy")}
    rivals["ours"]()
    runs = in_turn(rivals, 7)
    agree("a named view", [run.answer for run in runs.values()])
    yield compared("A later `run sssp` on a named view", runs, peer, 1.2)

    with GraphStore(store) as opened:
        large = opened.graph("g")
        node = next(node for node in large if large.outdegree(node) == 4)
        rows = [row for other in large.iteradjacent(node) for row in large.edge_rows(node, other)]
        small = opened.load("small", [row._asdict() for row in rows], keep_all=True, key_col="key")

        def look(graph: object) -> None:
            for _ in range(300):
                list(graph.view(weight="weight / speed", where=_QUICK[3]).iteroutedges(node))

        peer = "on a graph of 4 rows"
        runs = in_turn({"ours": partial(look, large), peer: partial(look, small)}, 5)
    yield compared("300 new views, and one node's edges in each", runs, peer, 1.5)


def _edits(inputs: Inputs, store: Path, load: Callable[[], Run]) -> Iterator[Figure]:
    random, size = np.random.default_rng(3), len(inputs.rows()[0].sources)
    turns = count()

    def edit_and_run(graph: str) -> Run:
        started = time.perf_counter()
        process("sqlite3", store, f"{_UPDATE} = {next(turns)}")
        edited = time.perf_counter() - started
        run = sssp(store, graph=graph)
        return run._replace(seconds=run.seconds + edited)

    for graph, what in (("g", "`run sssp`"), ("quick", "`run sssp` on a named view")):
        runs = in_turn({"ours": partial(edit_and_run, graph), LOAD: load}, 5)
        yield compared(f"One edit by SQL, then {what}", runs, LOAD, 0.2 if graph == "g" else None)

    def some_keys() -> list[int]:
        return random.choice(size, min(size, inputs.size(10_000)), replace=False).tolist()

    def one_by_one() -> None:
        with closing(sqlite3.connect(store)) as connection, connection:
            connection.executemany(f"{_UPDATE} = ?", zip(some_keys(), strict=True))

    def all_at_once() -> None:
        with closing(sqlite3.connect(store)) as connection, connection:
            connection.execute("CREATE TEMP TABLE chosen (id INTEGER PRIMARY KEY)")
            connection.execute(
                "INSERT INTO chosen SELECT value FROM json_each(?)", [json.dumps(some_keys())]
            )
            connection.execute(f"{_UPDATE} IN (SELECT id FROM chosen)")

    def from_python() -> None:
        with GraphStore(store) as opened, (graph := opened.graph("g")).transaction():
            for key in some_keys():
                graph.update_edge(key=key, weight=1000 + key % 7)

    ways = {
        "SQL, row by row": one_by_one,
        "SQL, `key IN`": all_at_once,
        "`update_edge`": from_python,
    }
    for way, update in ways.items():
        runs = in_turn({"ours": update, LOAD: load})
        yield compared(f"10,000 rows by key: {way}", runs, LOAD, 1.0)
