"""The formats other than delimited text, and Python's own objects."""

import io
import sys

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
from pyarrow import parquet
from scipy import sparse
from support import edges_of, write

from graphstore import Edge, generators
from graphstore.errors import LoadError

MARKET = "%%MatrixMarket matrix coordinate"
PATH = {(1, 2): 5, (2, 3): 7}


@pytest.mark.parametrize(
    ("text", "directed", "nodes", "edges"),
    [
        ("c roads / p sp 4 2 / a 1 2 5 / c aside / a 2 3 7", True, 4, PATH),
        ("p max 3 3 / n 1 s / n 3 t / a 1 2 2 / a 1 2 3 / a 2 3 7", True, 3, PATH),
        ("p edge 3 1 / e 2 1", False, 3, {(1, 2): 1}),
        (f"{MARKET} integer symmetric / % c / 4 4 3 / 2 1 5 / 3 2 7 / 4 4 1", False, 4, PATH),
        (f"{MARKET} pattern general / 2 2 1 / 2 1", True, 2, {(2, 1): 1}),
        (f"{MARKET} real skew-symmetric / 2 2 1 / 2 1 -.5", True, 2, {(2, 1): -0.5, (1, 2): 0.5}),
        ("% sym posweighted / % 2 4 4 / 1 2 5 / 3 2 7", False, 4, PATH),
        ("% bip unweighted / 1 1", False, 2, {("L1", "R1"): 1}),
        ("4 2 1 / 2 5 / 1 5 3 7 / 2 7 /  / ", False, 4, PATH),
        ('{"from": 1, "to": 2, "cost": 5} /  / {"to": 3, "from": 2, "cost": 7}', True, 3, PATH),
        ('[1, "1", 0.5]', True, 2, {(1, "1"): 0.5}),
        ("*Vertices 4 / *Edges / 1 2 5 / 2 3 7", False, 4, PATH),
        ("*Vertices 3 / *Arcs / 1 2 / *Edges / 2 3", True, 3, {(1, 2): 1, (2, 3): 1, (3, 2): 1}),
        ("Source,Target,Type / 1,2,Undirected", False, 2, {(1, 2): 1}),
        (
            "Source,Target,Type / 1,2,Undirected / 2,3,Directed",
            True,
            3,
            {(1, 2): 1, (2, 1): 1, (2, 3): 1},
        ),
    ],
)
def test_the_content_shows_the_format(store, text, directed, nodes, edges):
    graph = store.load("g", write(text.replace(" / ", "\n"), "no_extension"))
    assert (graph.is_directed(), graph.v(), edges_of(graph)) == (directed, nodes, edges)


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        ("p sp 3 2 / a 1 2 5", "g.gr", "declares 2 edges but holds 1"),
        ("p sp 3 1 / a 1 4 5", "g.gr", "line 2.*1 to 3"),
        (f"{MARKET} real general / 2 3 1 / 1 3 1", "g.mtx", "square"),
        (f"{MARKET} complex general / 2 2 1 / 1 2 1 1", "g.mtx", "real"),
        ("% asym dynamic / 1 2 +1 5 / 1 2 -1 6", "out.links", "come and go"),
        ("3 2 / 2 / 1 3 /  / ", "g.graph", "symmetric"),
        ('{"u": 1, "v": 2} / {"u": 1', "g.jsonl", "line 2"),
        ('{"u": 1, "v": 2, "weight": NaN}', "g.jsonl", "line 1"),
        ("<graphml><graph>", "g.graphml", "not valid GraphML"),
        ("graph [ node [ id", "g.gml", "not valid GML"),
        ("*Vertices 2 / *Arcs / 1 3", "g.net", "line 3"),
        ("PAR1\0\0\0\0", "g.parquet", "Parquet"),
    ],
)
def test_broken_files(store, text, name, words):
    with pytest.raises(LoadError, match=words):
        store.load("g", write(text.replace(" / ", "\n"), name))


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "writer", [nx.write_graphml, nx.write_gml, nx.write_pajek, nx.write_gexf, None]
)
def test_what_networkx_writes_or_holds(store, kind, writer):
    theirs = kind([("a b", "c", {"weight": 0.25}), ("c", "d", {"weight": 1.5})])
    theirs.add_node("lone")
    if theirs.is_multigraph():
        theirs.add_edge("c", "d", weight=9.5)
    if writer:
        writer(theirs, "file")
    graph = store.load("g", "file" if writer else theirs)
    assert (graph.is_directed(), graph.v()) == (theirs.is_directed(), 4)
    assert edges_of(graph) == {("a b", "c"): 0.25, ("c", "d"): 1.5}


def test_networkxs_edge_view_and_adjacency_frame(store):
    assert store.load("g", nx.path_graph(3).edges).e() == 2
    frame = nx.to_pandas_adjacency(nx.path_graph("abc", nx.DiGraph))
    assert edges_of(store.load("h", frame, no_edge=0)) == {("a", "b"): 1, ("b", "c"): 1}


def test_a_missing_extra_is_named(store, monkeypatch):
    nx.write_gml(nx.path_graph(2), "g.gml")
    monkeypatch.setitem(sys.modules, "networkx", None)
    graph = store.load("g", "g.gml")
    with pytest.raises(ImportError, match=r"graphstore-sqlite\[networkx\]"):
        graph.to_networkx()


COLUMNS = {"note": ["x", "y"], "src": [1, 2], "dst": [2, 3], "cost": [5, 7]}


def as_parquet():
    parquet.write_table(pa.table(COLUMNS), "edges.bin")
    return "edges.bin"


@pytest.mark.parametrize(
    "make",
    [
        lambda: [(1, 2, 5), Edge(2, 3, 7)],
        lambda: ((u, v, {"weight": w}) for (u, v), w in PATH.items()),
        lambda: pd.DataFrame(COLUMNS).to_dict("records"),
        lambda: pd.DataFrame(COLUMNS),
        lambda: pd.DataFrame(COLUMNS).astype({"dst": float, "src": "category"}),
        lambda: pl.DataFrame(COLUMNS),
        lambda: pa.table(COLUMNS),
        lambda: nx.DiGraph([(*pair, {"weight": w}) for pair, w in PATH.items()]).edges(data=True),
        lambda: np.array([[1, 2, 5], [2, 3, 7]]),
        lambda: io.StringIO("1 2 5\n2 3 7"),
        lambda: io.BytesIO(b"1 2 5\n2 3 7"),
        as_parquet,
    ],
)
def test_objects(store, make):
    assert repr(edges_of(store.load("g", make()))) == repr(PATH)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_frames_keep_text_as_text_and_refuse_gaps(store, frame):
    assert edges_of(store.load("g", frame({"u": ["1"], "v": ["2"]}))) == {("1", "2"): 1}
    with pytest.raises(LoadError, match="row 2"):
        store.load("h", frame({"u": [1, 2], "v": [2, 3], "weight": [1.5, None]}))


def test_sparse_matrices_keep_stored_zeros(store):
    matrix = sparse.csr_array(([0.0, 2.5], ([0, 1], [1, 2])), shape=(4, 4))
    graph = store.load("g", matrix)
    assert (graph.v(), edges_of(graph)) == (4, {(0, 1): 0.0, (1, 2): 2.5})
    scipy.io.mmwrite("m.mtx", matrix)
    assert edges_of(store.load("h", "m.mtx")) == {(1, 2): 0.0, (2, 3): 2.5}


def test_any_graph_with_our_interface(store):
    graph = generators.random(20, 12, weights=(1, 9))
    assert store.load("g", graph) == graph
    assert store.load("h", store.graph("g")) == graph


def test_networkx_edges_without_their_graph(store):
    theirs = nx.DiGraph([(1, 2, {"length": 5}), (2, 3, {"length": 7})])
    assert edges_of(store.load("g", theirs.edges(data=True))) == PATH


def test_an_end_in_a_frames_index(store):
    frame = pd.DataFrame({"source": [1, 2], "target": [2, 3], "cost": [5, 7]})
    assert edges_of(store.load("g", frame.set_index("source"))) == PATH


def test_attributes_go_back_to_networkx(store):
    theirs = nx.Graph([("b", "a", {"weight": 2, "line": "red"}), ("b", "c", {"weight": 3})])
    theirs.nodes["a"]["x"] = 1.5
    assert nx.utils.graphs_equal(store.load("g", theirs, keep_all=True).to_networkx(), theirs)
