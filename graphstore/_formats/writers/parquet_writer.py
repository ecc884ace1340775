"""Writing rows as Arrow tables and Parquet files, where a column has one type."""

import shutil
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from graphstore._common.messages import logger, quoted
from graphstore._formats import arrow
from graphstore._formats.writers.output import OutputTable, as_text
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array

_PAGES_PER_GROUP = 50
_ROWS_PER_PART = 10_000_000
_TYPES = {
    (): pa.int64(),
    ("integer",): pa.int64(),
    ("real",): pa.float64(),
    ("integer", "real"): pa.float64(),
    ("text",): pa.string(),
}
_SQLITE_NAMES = {int: "integer", float: "real", str: "text", bytes: "blob"}


def as_arrow(output: OutputTable) -> pa.Table:
    schema = _schema(output)
    return pa.Table.from_batches(list(_batches(output, schema)), schema)


def parquet(output: OutputTable, path: Path) -> None:
    from pyarrow.parquet import ParquetWriter

    schema = _schema(output)
    batches = _batches(output, schema)
    with path.open("wb") as file, ParquetWriter(file, schema, compression="zstd") as writer:
        while group := list(islice(batches, _PAGES_PER_GROUP)):
            writer.write_table(pa.Table.from_batches(group))


class Parts:
    """A distance table in a new folder, as part-00000.parquet and so on, in order of source."""

    def __init__(self, folder: Path, columns: Sequence[str], names: Array, floats: bool) -> None:
        shutil.rmtree(folder, ignore_errors=True)  # A kernel's half, if a class has taken over.
        folder.mkdir()
        if names.dtype == object:
            cells = names.tolist()
            kinds = {_SQLITE_NAMES[type(name)] for name in cells}
            self._names = _array(cells, _type_of("source", kinds))
        else:
            self._names = buffers.from_numpy(names)
        node, distance = self._names.type, pa.float64() if floats else pa.int64()
        self._schema = pa.schema(zip(columns, (node, node, distance, node), strict=True))
        self._folder, self._parts = folder, 0
        self._start_part()

    def add(self, sources: Array, targets: Array, distances: Array, parents: Array) -> int:
        if self._rows >= _ROWS_PER_PART:
            self.close()
            self._start_part()
        if len(sources):
            numbers = pa.array(sources), pa.array(targets), pa.array(parents, mask=parents < 0)
            columns = [self._names.take(column) for column in numbers]
            kind = np.float64 if self._schema.types[2] == pa.float64() else np.int64
            columns.insert(2, buffers.from_numpy(distances.astype(kind)))
            self._writer.write_batch(pa.RecordBatch.from_arrays(columns, schema=self._schema))
        self._rows += len(sources)
        return len(sources)

    def close(self) -> None:
        self._writer.close()

    def _start_part(self) -> None:
        from pyarrow.parquet import ParquetWriter

        path = self._folder / f"part-{self._parts:05}.parquet"
        self._writer = ParquetWriter(path, self._schema)
        self._parts, self._rows = self._parts + 1, 0


def _schema(output: OutputTable) -> pa.Schema:
    marks = {} if output.directed is None else {arrow.DIRECTION_KEY: b"%d" % output.directed}
    columns = zip(output.columns, output.types, strict=True)
    return pa.schema([(name, _type_of(name, kinds)) for name, kinds in columns], marks)


def _type_of(column: str, kinds: set[str]) -> pa.DataType:
    if tuple(sorted(kinds)) not in _TYPES:
        logger.warning(
            "column %s is neither all numbers nor all text, so it becomes text", quoted(column)
        )
    return _TYPES.get(tuple(sorted(kinds)), pa.string())


def _batches(output: OutputTable, schema: pa.Schema) -> Iterator[pa.RecordBatch]:
    for page in output.pages():
        columns = map(_array, zip(*page, strict=True), schema.types)
        yield pa.RecordBatch.from_arrays(list(columns), schema=schema)


def _array(cells: Sequence[Any], kind: pa.DataType) -> pa.Array:
    if kind == pa.string():
        cells = [cell if cell is None or type(cell) is str else as_text(cell) for cell in cells]
    try:
        return pa.array(cells, kind)
    except pa.ArrowInvalid:
        logger.warning("integers past 2 ** 53 share a column with floats, and are rounded")
        return pa.array([None if cell is None else float(cell) for cell in cells], kind)
