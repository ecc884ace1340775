"""Every call that reads or writes a whole graph, at one size and at ten times that.

A call should take about ten times as long, and its time beside the load's shows whether it costs
more than its job needs. The figures are for developers, and are not published.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from benchmarks.inputs import Inputs, skewed, write_csv
from benchmarks.measure import Figure, call, remove
from graphstore import GraphStore

VARIANTS = ("integers", "text names and float weights", "attributes")
_FROM_A_NODE = "sssp bfs dfs".split()  # noqa: SIM905
_OF_THE_WHOLE = """mst components scc cycle bridges articulation-points pagerank communities degree
                   core triangles clustering""".split()  # noqa: SIM905
_FORMATS = "csv parquet json jsonl graphml".split()  # noqa: SIM905
_NOISE = 0.05  # Seconds, below which no time counts.


def figures(inputs: Inputs) -> Iterator[Figure]:
    for variant in VARIANTS:
        small, large = (dict(_times(inputs, variant, size)) for size in (30_000, 300_000))
        for work, seconds in large.items():
            yield Figure(f"{work}: {variant}", seconds, "at a tenth", max(small[work], _NOISE), 20)


def _table(inputs: Inputs, variant: str, size: int) -> Any:
    edges = skewed(inputs.size(size // 10), inputs.size(size), floats="float" in variant)
    table, numbers = edges.table(), np.arange(len(edges.sources))
    if "text" in variant:
        named = {
            end: pc.binary_join_element_wise("n", table[end].cast(pa.string()), "")
            for end in ("source", "target")
        }
        return pa.table(named | {"weight": table["weight"]})
    if variant == "attributes":
        kinds = np.array(["main", "lane", "track"])[numbers % 3]
        return pa.table(table.to_pydict() | {"id": numbers, "kind": kinds, "toll": numbers / 8})
    return table


def _times(inputs: Inputs, variant: str, size: int) -> Iterator[tuple[str, float]]:
    remove(path := inputs.folder / "cliffs.db")
    with GraphStore(path) as store:
        for work, do in _calls(store, _table(inputs, variant, size), path):
            yield work, call(do).seconds


def _calls(store: GraphStore, table: Any, path: Path) -> Iterator[tuple[str, Callable[[], Any]]]:
    options = {"keep_all": True, "key_col": "id"} if "id" in table.column_names else {}
    write_csv(table, file := path.with_suffix(".csv"))
    yield "load a file", partial(store.load, "g", file, **options)
    graph, tenth = store.graph("g"), table[: len(table) // 10]
    nodes, load = list(graph), partial(store.load, "h", replace=True, **options)
    yield "load a frame", partial(load, table.to_pandas())
    yield "load a query", partial(store.load, "h", query="SELECT * FROM gs_edges", replace=True)
    yield "load a graph", partial(store.load, "h", graph, keep_all=bool(options), replace=True)
    yield "append a tenth again", partial(store.load, "h", tenth, append=True, **options)
    yield "remove a tenth", partial(store.remove, "h", tenth.select(["source", "target"]))
    yield "remove a tenth of the nodes", partial(store.remove, "h", nodes[::10], nodes=True)
    yield "drop a graph", partial(store.drop_graph, "h")
    view = graph.view(weight="weight * 2", where="weight > 100")
    for name, seen in (("graph", graph), ("view", view)):
        yield f"stats of a {name}", partial(store.stats, seen)
        yield f"iteredges of a {name}", partial(deque, seen.iteredges(), 0)
        yield f"subgraph of a {name}", partial(seen.subgraph, nodes[::5])
        yield f"rows of a {name} as a frame", partial(seen.to_pandas, rows=True)
        for method in "copy transpose to_pandas to_scipy to_networkx to_igraph".split():  # noqa: SIM905
            yield f"{method} of a {name}", getattr(seen, method)
        for format in _FORMATS:
            export = partial(store.export, path.with_suffix(f".{format}"), graph=seen, replace=True)
            yield f"export a {name} as {format}", export
    yield "export rows", partial(store.export, file, graph=graph, rows=True, replace=True)
    for problem in _FROM_A_NODE + _OF_THE_WHOLE:
        start = {"source": nodes[0]} if problem in _FROM_A_NODE else {}
        yield f"run {problem}", partial(store.run, graph, problem, name=problem, **start)
        yield f"verify {problem}", store.result(problem).verify
    yield "run maxflow", partial(store.run, graph, "maxflow", source=nodes[0], target=nodes[1])
    yield "run k-paths", partial(store.run, graph, "k-paths", source=nodes[0], target=nodes[1])
    yield "run nearest", partial(store.run, graph, "nearest", sources=nodes[::100])
    pairs = list(zip(nodes[:1000], nodes[::-1], strict=False))
    yield "run pairs", partial(store.run, graph, "pairs", pairs=pairs)
    yield "save a mapping", partial(store.save, dict.fromkeys(nodes, 1), "ones", graph=graph)
    result = store.result("sssp")
    yield "rows of a result", partial(deque, result.rows(), 0)
    yield "result as a frame", result.to_pandas
    yield (
        "export with results",
        partial(
            store.export,
            file,
            graph=graph,
            nodes=True,
            with_results=["sssp", "pagerank"],
            replace=True,
        ),
    )
    yield "all edges by SQL", partial(store.sql, "SELECT * FROM gs_edges")
    yield "check", store.check
    yield "repair", partial(store.check, repair=True)
    yield "backup", partial(store.backup, path.with_suffix(".copy"), replace=True)
    yield "vacuum", store.vacuum
