"""Writing rows as Arrow tables and Parquet files, where a column has one type."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import NoneType

import numpy as np
import pyarrow as pa

from graphstore._common.messages import logger, quoted
from graphstore._formats import arrow
from graphstore._formats.writers.output import Block, OutputTable, as_text
from graphstore._kernels import buffers
from graphstore._kernels.arrays import Array, objects

_ROWS_PER_GROUP = 250_000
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
    texts = [field.name for field in schema if field.type == pa.string()]
    options = {"compression": "zstd", "use_dictionary": texts}  # It does not pay for numbers.
    with path.open("wb") as file, ParquetWriter(file, schema, **options) as writer:
        group: list[pa.RecordBatch] = []
        for batch in _batches(output, schema):
            group.append(batch)
            if sum(map(len, group)) >= _ROWS_PER_GROUP:
                writer.write_table(pa.Table.from_batches(group))
                group.clear()
        if group:
            writer.write_table(pa.Table.from_batches(group))


class Parts:
    """A distance table in a new folder, as part-00000.parquet and so on, in order of source."""

    def __init__(self, folder: Path, columns: Sequence[str], names: Array, floats: bool) -> None:
        shutil.rmtree(folder, ignore_errors=True)  # A kernel's half, if a class has taken over.
        folder.mkdir()
        if names.dtype == object:
            self._names = _array(names, _type_of("source", types_in(names)))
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


def types_in(column: Array) -> set[str]:
    """SQLite's names for the types of its values."""
    kinds = set(map(type, (column if column.dtype == object else column[:1]).tolist()))
    return {_SQLITE_NAMES[kind] for kind in kinds - {NoneType}}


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
        columns = page.columns if isinstance(page, Block) else map(objects, zip(*page, strict=True))
        yield pa.RecordBatch.from_arrays(list(map(_array, columns, schema.types)), schema=schema)


def _array(column: Array, kind: pa.DataType) -> pa.Array:
    if column.dtype == object and (is_null := np.equal(column, np.array(None))).any():
        filled = np.where(is_null, "" if kind == pa.string() else 0, column)
        return buffers.with_nulls(_array(filled, kind), is_null)
    if kind == pa.string():
        cells = column.tolist()
        return buffers.from_texts(cells if {*map(type, cells)} == {str} else map(as_text, cells))
    numbers = column.astype(np.float64 if kind == pa.float64() else np.int64, copy=False)
    large = np.abs(numbers) >= 2**53
    if numbers[large].tolist() != column[large].tolist():
        logger.warning("integers past 2 ** 53 share a column with floats, and are rounded")
    return buffers.from_numpy(numbers)
