"""A large export goes by columns, and must equal one that goes row by row."""

from pathlib import Path

import pytest
from pyarrow import parquet

from graphstore._exporting import tables

NAMES = {
    "integers": int,
    "text": "n {}".format,
    "awkward": '={}, "é"'.format,
    "tuples": lambda n: (n, 1),
}


def contents(file):
    return parquet.read_table(file) if file.endswith("parquet") else Path(file).read_bytes()


@pytest.mark.parametrize("weights", [(1, 2), (0.5, 1.0), (1, 0.5)])
@pytest.mark.parametrize("name", NAMES.values(), ids=NAMES)
def test_blocks_and_rows_give_the_same_file(store, monkeypatch, name, weights):
    graph = store.load("g", [(name(n), name(n * 7 % 20 + 20), weights[n % 2]) for n in range(30)])
    result = store.run(graph, "sssp", sources=[name(1), name(2)])
    for subject in ({"graph": graph}, {"graph": graph.view(reverse=True)}, {"result": result}):
        for format in ("parquet", "csv", "jsonl"):
            files = f"rows.{format}", f"blocks.{format}"
            for file, limit in zip(files, (10**6, 2), strict=True):
                monkeypatch.setattr(tables, "_BLOCKS_FROM", limit)
                store.export(file, replace=True, **subject)
            by_rows, by_blocks = map(contents, files)
            if format == "parquet":
                assert by_rows.schema == by_blocks.schema
                by_rows, by_blocks = (map(repr, t.to_pylist()) for t in (by_rows, by_blocks))
            else:
                by_rows, by_blocks = by_rows.splitlines(), by_blocks.splitlines()
            assert sorted(by_rows) == sorted(by_blocks)
