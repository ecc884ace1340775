"""The README's figures: public calls on the streets of Rome, each beside the best peer for it."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyarrow as pa
from scipy.sparse import csgraph

from benchmarks import commands, loading
from benchmarks.inputs import Edges, Inputs, rome, write_csv
from benchmarks.kernels import finite_sum, igraph_of
from benchmarks.measure import Figure, agree, compared, in_turn
from benchmarks.routing import pandana_of
from graphstore import GraphStore


def figures(inputs: Inputs) -> Iterator[Figure]:
    if (streets := rome()) is None:
        return
    n, one, other, lengths = streets
    arcs = Edges(n, np.r_[one, other], np.r_[other, one], np.tile(lengths, 2))
    write_csv(arcs.table(), file := inputs.folder / "rome.csv")
    write_csv(pa.table({"id": np.arange(n)}), file.with_suffix(".nodes.csv"))
    rivals = {
        "ours": partial(loading.ours, file),
        "Kuzu": partial(loading.kuzu, file, "float weights"),
    }
    runs = in_turn(rivals, 5)
    agree("the loads", [int(run.answer) for run in runs.values()])
    yield compared("Load the CSV file, from the shell", runs, "Kuzu")

    path, script = file.with_name("ours.db"), "NumPy and SciPy script"
    rivals = {"ours": partial(commands.sssp, path, graph="first")}
    runs = in_turn(rivals | {script: partial(commands.by_script, file, "f8")}, 5)
    agree("the commands", [float(run.answer) for run in runs.values()])
    yield compared("All distances from one node, stored, from the shell", runs, script)
    with GraphStore(path) as store:
        yield from _in_python(store, arcs)


def _in_python(store: GraphStore, arcs: Edges) -> Iterator[Figure]:
    """The peers have their graphs in memory, and store nothing."""
    matrix, theirs = arcs.matrix(), igraph_of(arcs)
    run = partial(store.run, "first", name="headline", replace=True)
    rivals = {
        "ours": partial(run, "sssp", source=0),
        "SciPy": partial(csgraph.dijkstra, matrix, indices=0),
    }
    runs = in_turn(rivals, 5)
    agree(
        "the distances",
        [runs["ours"].answer.to_pandas()["distance"].sum(), finite_sum(runs["SciPy"].answer)],
    )
    yield compared("All distances from one node, stored, by `store.run`", runs, "SciPy")

    runs = in_turn(
        {"ours": partial(run, "pagerank"), "igraph": partial(theirs.pagerank, weights="w")}, 5
    )
    agree("the ranks", [runs["ours"].answer.to_pandas()["value"], runs["igraph"].answer], 1e-4)
    yield compared("PageRank, stored, by `store.run`", runs, "igraph")

    runs = in_turn(
        {"ours": partial(store.index, "first"), "pandana": partial(pandana_of, matrix, True)}, 1
    )
    yield compared("Build the routing index", runs, "pandana")
    router, network = store.router("first"), runs["pandana"].answer
    reached = np.flatnonzero(np.isfinite(csgraph.dijkstra(matrix, indices=0)))
    sources, targets = np.random.default_rng(0).choice(reached, (2, 100_000))
    pairs = list(zip(sources[:1000].tolist(), targets[:1000].tolist(), strict=True))
    runs = in_turn(
        {
            "ours": lambda: [router.path(*pair) for pair in pairs],
            "pandana": lambda: [network.shortest_path(*pair) for pair in pairs],
        }
    )
    agree("the routes", [sum(map(len, run.answer)) for run in runs.values()], 1e-2)
    yield compared("1,000 routes, one by one, by `Router.path`", runs, "pandana")
    runs = in_turn(
        {
            "ours": partial(router.distances, sources, targets),
            "pandana": partial(network.shortest_path_lengths, sources, targets),
        }
    )
    agree("the batch", [run.answer for run in runs.values()], 1e-3)  # pandana rounds each edge.
    yield compared("100,000 distances, by `Router.distances`", runs, "pandana")
