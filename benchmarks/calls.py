"""Loads with attributes, appends, exports, copies, checks and pictures, each beside its peer."""

import json
import sqlite3
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from benchmarks import loading
from benchmarks.inputs import ROME, ROME_NODES, Inputs, real_data, skewed, weighted, write_csv
from benchmarks.measure import GRAPHSTORE, Figure, Run, agree, compared, in_turn, process, remove
from graphstore import GraphStore

_KUZU_EXPORT = """
import sys, kuzu
connection = kuzu.Connection(kuzu.Database(sys.argv[1], read_only=True))
connection.execute(f"COPY (MATCH (s)-[e:Arc]->(t) RETURN s.id, t.id, e.weight) TO '{sys.argv[2]}'")
"""


def figures(inputs: Inputs) -> Iterator[Figure]:
    yield from _attributes(inputs)
    yield from _append(inputs)
    yield from _a_million_edges(inputs)
    yield from _frame(inputs)
    yield from _whole_store(inputs)
    yield from _picture(inputs)


def _load(store: Path, file: Path, *options: object) -> Run:
    if "--append" not in options:
        remove(store)
    run = process(GRAPHSTORE, "load", store, "g", file, *options, "--format", "json")
    return run._replace(answer=json.loads(run.answer)["edges"])


def _attributes(inputs: Inputs) -> Iterator[Figure]:
    load = partial(_load, inputs.folder / "calls.db")
    edges, attributes = inputs.rows()
    plain, kept = inputs.folder / "plain.csv", inputs.folder / "attributes.csv"
    write_csv(edges.table(), plain)
    write_csv(pa.table(edges.table().to_pydict() | attributes), kept)
    keyed = inputs.rows_file(), "--weight-col", "length", "--keep-all", "--key-col", "id"
    runs = in_turn(
        {
            "our plain load": partial(load, plain),
            "three attributes": partial(load, kept, "--keep-all"),
            "three attributes and a key": partial(load, *keyed),
        },
        rounds=5,
    )
    agree("the loads with attributes", [run.answer for run in runs.values()])
    for name, must in (("three attributes", 2.0), ("three attributes and a key", 2.5)):
        work = f"Load a million edges with {name}"
        yield compared(work, runs | {"ours": runs[name]}, "our plain load", must, 1.5)
    if folder := real_data("roads"):
        streets = partial(load, folder / ROME, "--undirected")
        rivals = {
            "ours": partial(streets, "--nodes", folder / ROME_NODES),
            "the edges alone": streets,
        }
        yield compared("Load Rome with its nodes", in_turn(rivals, 5), "the edges alone", 1.5, 1.2)


def _append(inputs: Inputs) -> Iterator[Figure]:
    """Scattered edges touch every page of the file. Those of new nodes, as a log's, touch few."""
    file, store = inputs.file("skewed"), inputs.folder / "calls.db"
    n, size, random = inputs.size(500_000), inputs.size(100_000), np.random.default_rng(9)
    for name, (low, high) in (("anywhere", (0, n)), ("among new nodes", (n, n + n // 50))):
        more = inputs.folder / "more.csv"
        write_csv(weighted(high, *random.integers(low, high, (2, size))).table(), more)
        rivals = {"our whole load": partial(_load, store, file)}
        rivals["ours"] = partial(_load, store, more, "--append")
        yield compared(f"Append 2%, {name}", in_turn(rivals), "our whole load", 0.5, 0.3)


def _a_million_edges(inputs: Inputs) -> Iterator[Figure]:
    edges, file = (
        skewed(inputs.size(100_000), inputs.size(1_000_000)),
        inputs.folder / "million.csv",
    )
    write_csv(edges.table(), file)
    write_csv(pa.table({"id": np.arange(edges.n)}), file.with_suffix(".nodes.csv"))
    _load(path := inputs.folder / "calls.db", file)
    loading.kuzu(file, "integers")
    ours, theirs = inputs.folder / "ours.parquet", inputs.folder / "theirs.parquet"
    export = GRAPHSTORE, "export", path, "--graph", "g", "--output", ours, "--replace"
    by_kuzu = sys.executable, "-c", _KUZU_EXPORT, file.with_name("kuzu.db"), theirs
    runs = in_turn({"ours": partial(process, *export), "Kuzu": partial(process, *by_kuzu)}, 5)
    agree(
        "the exports", [np.sum(parquet.read_table(f).to_pandas().values, 0) for f in (ours, theirs)]
    )
    yield compared("Export a million edges to Parquet", runs, "Kuzu", 1.0, 0.5)

    chosen = np.random.default_rng(3).choice(edges.n, inputs.size(20_000), replace=False).tolist()
    in_memory = nx.DiGraph()
    in_memory.add_weighted_edges_from(zip(*(column.tolist() for column in edges[1:]), strict=True))
    with GraphStore(path) as store:
        graph = store.graph("g")
        runs = in_turn(
            {
                "ours": lambda: graph.subgraph(chosen).e(),
                "NetworkX": lambda: in_memory.subgraph(chosen).copy().number_of_edges(),
            }
        )
    agree("the subgraphs", [run.answer for run in runs.values()])
    yield compared(f"`subgraph` of {len(chosen):,} nodes", runs, "NetworkX", 2.0, 1.0)


def _frame(inputs: Inputs) -> Iterator[Figure]:
    query = "SELECT source, target, distance, parent FROM gs_distances WHERE result = 'far'"
    path = inputs.store("grid")
    with GraphStore(path) as store, closing(sqlite3.connect(path)) as connection:
        result = store.run("g", "sssp", source=0, name="far")
        runs = in_turn(
            {"ours": result.to_pandas, "`pandas.read_sql`": partial(pd.read_sql, query, connection)}
        )
    agree("the frames", [run.answer["distance"] for run in runs.values()])
    yield compared("`Result.to_pandas` of a million rows", runs, "`pandas.read_sql`", 0.4, 0.2)


def _whole_store(inputs: Inputs) -> Iterator[Figure]:
    path = inputs.store("skewed")
    rivals: dict[str, Callable[[], Run]] = {
        "ours": partial(process, GRAPHSTORE, "check", path),
        "SQLite's integrity check": partial(process, "sqlite3", path, "PRAGMA integrity_check"),
    }
    yield compared("`check`", in_turn(rivals), "SQLite's integrity check", 1.5)
    run = partial(process, GRAPHSTORE, "run", path, "g", "--name", "tree", "--replace")
    rivals = {"ours": partial(run, "boruvka"), "our `kruskal`": partial(run, "kruskal")}
    yield compared("`run boruvka`", in_turn(rivals), "our `kruskal`")


def _picture(inputs: Inputs) -> Iterator[Figure]:
    if folder := real_data("gephi"):
        _load(path := inputs.folder / "calls.db", folder / "marvel-unimodal-edges.csv")
        plot = GRAPHSTORE, "plot", path, "g", "--output", path.with_suffix(".png"), "--replace"
        run = in_turn({"ours": partial(process, *plot)}, 5)["ours"]
        yield Figure("`plot` of 327 nodes and 9,891 edges", run.seconds, must=3.0)
