"""Helpers for the tests: random graphs, an exact judge, and real processes."""

import io
import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

from graphstore import Graph
from graphstore import _kernels as kernels

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "graphstore"]
VIEWS = {
    "gs_graphs": "*",
    "gs_nodes": "*",
    "gs_edges": "*",
    "gs_results": "result, kind, stale, value, row_count",
    "gs_distances": "*",
    "gs_tree_edges": "*",
    "gs_node_values": "*",
    "gs_edge_values": "*",
}

needs_kernels = pytest.mark.skipif(not kernels.available(), reason="the kernels are not compiled")
ENGINES = ["reference", pytest.param("compiled", marks=needs_kernels)]

WEIGHTS = {
    "ties": lambda r: r.randint(1, 2),
    "zeros": lambda r: r.choice([0, 0, 1, 5]),
    "integers": lambda r: r.randint(1, 1000),
    "huge": lambda r: 2**55 + r.randint(0, 3),
    "decimals": lambda r: r.randint(0, 30) / 10,
    "floats": lambda r: r.random(),
    "tiny": lambda r: r.choice([0.0, 5e-324, 1e-300, 3e-300]),
    "spread": lambda r: r.choice([1e-20, 0.1, 1.0, 1e20]),
    "mixed": lambda r: r.choice([1, 2, 0.5, 2.25]),
    "mixed huge": lambda r: r.choice([2**55 + 1, 0.5]),
}
SIGNED = {
    "negative": lambda r: r.randint(-3, 12),
    "negative decimals": lambda r: r.randint(-8, 30) / 10,
    "negative floats": lambda r: r.random() - 0.15,
    "negative huge": lambda r: r.choice([-1, 2, 3, 4]) * 2**55 + r.randint(0, 3),
}
NAMES = [
    lambda i: i,
    lambda i: 1000 - 7 * i * i,
    lambda i: f"n{i}\xe9",
    lambda i: [i, str(i), (i, "x"), i + 0.5, bytes([91, i])][i % 5],
]


def random_graph(seed, directed, weight, shape=None):
    """Up to 12 nodes, often disconnected. `shape` is "dag" or "bipartite"."""
    r = random.Random(seed)
    n = seed if seed < 2 else r.randint(2, 12)
    name, density = NAMES[seed % len(NAMES)], r.choice([0.1, 0.25, 0.6])
    order = r.sample(range(n), n)
    graph = Graph(directed=directed)
    for i in order:
        graph.add_node(name(i))
    for a, i in enumerate(order):
        for b, j in enumerate(order):
            allowed = {None: a != b, "dag": a < b, "bipartite": (a + b) % 2}[shape]
            if allowed and r.random() < density and not graph.has_edge((name(i), name(j))):
                graph.add_edge((name(i), name(j), weight(r)))
    return graph


def stored_copy(store, graph, name="g"):
    """Stored with a detour, so that ids have gaps and the snapshot needs a patch."""
    stored = store.load(name, graph, replace=True)
    stored.add_node("passing")
    for node in list(graph)[:2]:
        stored.add_edge((node, "passing", 1))
    stored.del_node("passing")
    return stored


def exact(graph):
    """A NetworkX graph whose weights are fractions: the decimals that the floats read as."""
    judge = nx.DiGraph() if graph.is_directed() else nx.Graph()
    judge.add_nodes_from(graph)
    for edge in graph.iteredges():
        judge.add_edge(edge.source, edge.target, weight=Fraction(str(edge.weight)))
    return judge


def same_number(found, expected, graph):
    """Integers agree exactly, and floats to within rounding."""
    if not any(isinstance(edge.weight, float) for edge in graph.iteredges()):
        return type(found) is int and found == expected
    return found == pytest.approx(float(expected), rel=1e-13, abs=1e-320)


def edges_of(graph):
    return {(edge.source, edge.target): edge.weight for edge in graph.iteredges()}


def write(content, name="in.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def raw(sql, parameters=(), path="s.db"):
    """Run SQL as another program would."""
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(sql, parameters).fetchall()


def content(path="s.db"):
    """A digest of all that the views show, and of the schema."""
    rows = {view: raw(f"SELECT {what} FROM {view}", path=path) for view, what in VIEWS.items()}
    rows["schema"] = raw("SELECT type, name, tbl_name, sql FROM sqlite_master", path=path)
    rows["index"] = raw("SELECT revision FROM _gs_caches WHERE kind = 'routing'", path=path)
    return {name: (len(found), hash(frozenset(found))) for name, found in rows.items()}


def process(*arguments, prefix=(), **options):
    command = [*prefix, *COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def lines(text, name="in.csv"):
    """A file with the lines that " / " parts."""
    return write(text.replace(" / ", "\n") + "\n", name)


def workbook(sheets):
    """The bytes of a workbook. Each sheet is a list of rows, by its title."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
