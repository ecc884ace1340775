"""What a large load does by columns must equal what it would do row by row."""

import csv
import json
import random
import struct

import pyarrow as pa
import pytest
from support import edges_of

from graphstore._loading import attributes
from graphstore._storage.bulk import indexes, spool
from graphstore._storage.ingest import graph_writer
from graphstore._storage.snapshots import snapshots

CELLS = {
    "whole": ["0", "-7", "123456789012345678", "NA", ""],
    "decimal": ["1", "-0", ".5", "2.50", "1e9", "1e21", "1E-7", "0.0001", "123456789.125", "nan"],
    "comma": ["1,5", "2"],
    "padded": ["007", "8"],
    "blank": ["NULL", ""],
    "empty": [""],
    'te"xt\\': ['say "hi"', "a\\b", "tab\there", "line\nbreak", "é😀", "\x7f", "", "NA"],
}


def everything(store, graph):
    queries = ("source, target, key, weight, data FROM gs_edge_rows", "node, data FROM gs_nodes")
    queries += ("source, target, weight, data FROM gs_edges",)
    return [sorted(map(repr, store.sql(f"SELECT {q} WHERE graph = ?", [graph]))) for q in queries]


def both_ways(store, monkeypatch, *given, **options):
    store.load("columns", *given, **options)
    with monkeypatch.context() as patch:
        patch.setattr(attributes, "_as_regular", lambda column: None)
        store.load("rows", *given, **options)
    assert everything(store, "columns") == everything(store, "rows")
    assert store.check() == []  # Which compares the cached columns with the JSON.


@pytest.mark.parametrize("seed", range(6))
def test_text_columns(store, monkeypatch, seed):
    draw = random.Random(seed)
    names = draw.sample(sorted(CELLS), 4)
    for file, ends in (("edges.csv", ["source", "target", "id"]), ("nodes.csv", ["node"])):
        with open(file, "w", newline="", encoding="utf-8") as text:
            table = csv.writer(text, delimiter=";" if seed % 2 else ",")
            table.writerow(ends + names)
            for row in range(400):
                own = [draw.randrange(30), draw.randrange(30), row][: len(ends)]
                table.writerow(own + [draw.choice(CELLS[name]) for name in names])
    monkeypatch.setattr(spool, "BUCKET_ROWS", 100)
    monkeypatch.setattr(spool, "MEMORY", 1000 * seed)
    monkeypatch.setattr(indexes, "DETACH_FROM", 10)
    options = {"unweighted": True, "directed": seed < 3, "key_col": "id" if seed % 3 else None}
    both_ways(store, monkeypatch, "edges.csv", keep_all=True, nodes="nodes.csv", **options)


def test_typed_columns(store, monkeypatch):
    draw = random.Random(0)
    floats = [struct.unpack("d", draw.randbytes(8))[0] for _ in range(300)]
    floats += [draw.random() * 10 ** draw.randrange(-8, 20) for _ in range(696)]
    floats += [float("inf"), None, -0.0, 1e15]
    columns = {"source": range(1000), "target": range(1, 1001), "x": floats}
    columns |= {"single": pa.array([0.1, None] * 500, pa.float32()), "truth": [True, None] * 500}
    columns |= {"small": pa.array([None, -3] * 500, pa.int8()), "text": ["7", ""] * 500}
    columns |= {"kind": pa.array(["a", None] * 500).dictionary_encode()}
    columns |= {"day": pa.array(range(1000), pa.int32()).cast(pa.date32())}
    both_ways(store, monkeypatch, pa.table(columns), keep_all=True, unweighted=True)
    (data,) = store.sql("SELECT data FROM gs_edges WHERE graph = 'columns' AND source = 999")[0]
    assert json.loads(data) == {"x": 1e15, "small": -3, "day": "1972-09-26"}


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("name", [int, "n{}".format])
@pytest.mark.parametrize("weight", [7, 0.5, 2**40])
def test_a_large_append_extends_the_snapshot(store, monkeypatch, directed, name, weight):
    draw = random.Random(1)
    old, new = (
        [
            (name(draw.randrange(0, 60, step)), name(draw.randrange(0, 60, step)), w)
            for _ in range(200)
        ]
        for step, w in ((2, 5), (1, weight))
    )
    whole = store.load("whole", old + new, directed=directed, duplicates="last")
    graph = store.load("g", old, directed=directed, duplicates="last")
    graph.add_node(name(99))
    whole.add_node(name(99))
    with monkeypatch.context() as patch:
        patch.setattr(graph_writer, "_MOST_LOGGED", 10)
        patch.delattr(snapshots, "from_rows")
        store.load("g", new, append=True, duplicates="last")
    assert (edges_of(graph), store.check()) == (edges_of(whole), [])
