"""Two-way rows beside a plain load, and each document format beside its usual Python reader."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import shapely

from benchmarks.inputs import Inputs, skewed, write_csv
from benchmarks.loading import ours
from benchmarks.measure import Figure, agree, compared, in_turn, remove
from graphstore import GraphStore


def figures(inputs: Inputs) -> Iterator[Figure]:
    yield _two_way(inputs)
    edges = skewed(inputs.size(20_000), inputs.size(200_000), floats=True)
    frame = edges.table().to_pandas()
    graph = nx.from_pandas_edgelist(frame, edge_attr="weight", create_using=nx.DiGraph)
    formats: dict[str, tuple[str, Callable[[Path], Any], Callable[[Path], Any]]] = {
        "graphml": ("NetworkX", partial(nx.write_graphml, graph), nx.read_graphml),
        "gexf": ("NetworkX", partial(nx.write_gexf, graph), nx.read_gexf),
        "gml": ("NetworkX", partial(nx.write_gml, graph), nx.read_gml),
        "net": ("NetworkX", partial(nx.write_pajek, graph), nx.read_pajek),
        "json": ("NetworkX", partial(_write_node_link, graph), _read_node_link),
        "xlsx": ("pandas", partial(frame.to_excel, index=False), pd.read_excel),
        "geojson": ("GeoPandas", partial(_write_lines, frame), geopandas.read_file),
    }
    for suffix, (peer, write, read) in formats.items():
        if not (file := inputs.folder / f"document.{suffix}").exists():
            write(file)
        runs = in_turn({"ours": partial(_load, file), peer: partial(read, file)})
        theirs = runs[peer].answer
        agree(suffix, [runs["ours"].answer, len(getattr(theirs, "edges", theirs))])
        yield compared(f"Load 200,000 edges from `.{suffix}`", runs, peer, 1.5)


def _two_way(inputs: Inputs) -> Figure:
    edges = inputs.edges("skewed")
    edges = edges.where(edges.sources < edges.targets)
    back = edges._replace(sources=edges.targets, targets=edges.sources, weights=edges.weights + 1)
    two_way, plain = inputs.folder / "two-way.csv", inputs.folder / "one-way.csv"
    write_csv(edges.table().append_column("reverse_weight", [back.weights]), two_way)
    both = (np.stack(pair, 1).ravel() for pair in zip(edges[1:], back[1:], strict=True))
    write_csv(edges._make([edges.n, *both]).table(), plain)
    runs = in_turn({"ours": partial(ours, two_way), "our plain load": partial(ours, plain)})
    agree("two-way rows", [run.answer for run in runs.values()])
    return compared("Load 5 million edges from two-way rows", runs, "our plain load", 1.3)


def _load(file: Path) -> int:
    remove(database := file.with_name("documents.db"))
    with GraphStore(database) as store:
        return store.load("g", file).e()


def _write_node_link(graph: Any, file: Path) -> None:
    file.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


def _read_node_link(file: Path) -> Any:
    return nx.node_link_graph(json.loads(file.read_bytes()), edges="links")


def _write_lines(frame: Any, file: Path) -> None:
    """Each edge is a line of three points."""
    places = np.random.default_rng(6).uniform(40, 41, (frame["source"].max() + 1000, 2)).round(6)
    starts, ends = places[frame["source"]], places[frame["target"]]
    lines = shapely.linestrings(np.stack([starts, ((starts + ends) / 2).round(6), ends], 1))
    geopandas.GeoDataFrame(frame, geometry=lines, crs=4326).to_file(file)
