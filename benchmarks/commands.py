"""What a user waits for after the load: whole commands, and the classes over a stored graph."""

import json
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks import loading
from benchmarks.inputs import Inputs, skewed
from benchmarks.measure import GRAPHSTORE, Figure, Run, agree, compared, in_turn, process
from graphstore import Graph, GraphStore
from graphstore.algorithms import Dijkstra

_SCIPY = """
import sys, numpy
from scipy.sparse import csgraph, csr_array
rows = numpy.loadtxt(sys.argv[1], "i4,i4," + sys.argv[2], delimiter=",", skiprows=1)
sources, targets, weights = rows["f0"], rows["f1"], rows["f2"]
size = max(sources.max(), targets.max()) + 1
matrix = csr_array((weights, (sources, targets)), shape=(size, size))
distances, parents = csgraph.dijkstra(matrix, indices=0, return_predecessors=True)
print(distances[numpy.isfinite(distances)].sum())
"""
_KUZU = """
import sys, kuzu
connection = kuzu.Connection(kuzu.Database(sys.argv[1], read_only=True))
query = "MATCH (a:Node {id: 0})-[path:Arc* WSHORTEST(weight)]->(b:Node) RETURN sum(cost(path))"
print(connection.execute(query).get_next()[0])
"""


def by_script(file: Path, weight_type: str = "i4") -> Run:
    return process(sys.executable, "-c", _SCIPY, file, weight_type)


def sssp(store: Path, *options: str, graph: str = "g") -> Run:
    """A first run: no result of that name has to be dropped."""
    run = process(
        GRAPHSTORE, "run", store, graph, "sssp", "--source", 0, "--format", "json", *options
    )
    with GraphStore(store) as opened:
        name = json.loads(run.answer)["result"]
        ((total,),) = opened.sql("SELECT sum(distance) FROM gs_distances WHERE result = ?", [name])
    return run._replace(answer=total)


def figures(inputs: Inputs) -> Iterator[Figure]:
    for shape in ("grid", "skewed"):
        store, file, work = inputs.store(shape), inputs.file(shape), f"`run sssp`: {shape}"
        script = partial(by_script, file)
        rivals = {"ours": partial(sssp, store), "NumPy and SciPy script": script}
        if shape == "skewed":  # The grid's paths pass Kuzu's limit of 30 hops.
            loading.kuzu(file, "integers")
            rivals["Kuzu query"] = partial(
                process, sys.executable, "-c", _KUZU, file.with_name("kuzu.db")
            )
        runs = in_turn(rivals, 5)
        agree(work, [float(run.answer) for run in runs.values()])
        yield compared(work, runs, "NumPy and SciPy script", 0.8, 0.5)
        yield from (compared(work, runs, peer) for peer in list(rivals)[2:])

    query = "SELECT distance FROM gs_distances WHERE result = 'g_sssp_from_0' AND target = 7"
    imports = partial(process, sys.executable, "-c", "import typer, sqlalchemy")
    for command in (["sql", store, query], ["graphs", store]):
        rivals = {
            "ours": partial(process, GRAPHSTORE, *command),
            "import typer, sqlalchemy": imports,
        }
        yield compared(f"`{command[0]}`: skewed", in_turn(rivals, 9), list(rivals)[1], 1.3, 1.0)

    def edit_and_run() -> Run:
        with GraphStore(store) as opened, (graph := opened.graph("g")).transaction():
            edge = next(graph.iteroutedges(0))
            graph.del_edge(edge)
            graph.add_edge((0, edge.target, edge.weight + 1))
        return sssp(store)

    runs = in_turn({"ours": edit_and_run, "our plain load": partial(loading.ours, file)})
    yield compared("`run sssp` after one edit", runs, "our plain load", 0.5, 0.1)

    with GraphStore(store) as opened:
        stored = opened.load("small", skewed(inputs.size(50_000), inputs.size(500_000)).table())
        in_memory = Graph(directed=True)
        in_memory.add_graph(stored)
        ours, theirs = Dijkstra(stored), Dijkstra(in_memory)
        runs = in_turn({"ours": partial(ours.run, 0), "over `Graph`": partial(theirs.run, 0)}, 5)
        agree(
            "the Dijkstra class", [[d.distance[node] for node in in_memory] for d in (ours, theirs)]
        )
        work = f"`Dijkstra` over `SQLiteGraph`: {stored.e():,} edges"
        yield compared(work, runs, "over `Graph`", 2.5, 1.5)
