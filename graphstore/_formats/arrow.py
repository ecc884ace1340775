"""Arrow data as a table of input."""

from collections.abc import Iterable, Iterator, Sequence

import pyarrow as pa

from graphstore._formats.table import BATCH_ROWS, SAMPLE_ROWS, Batch, Column, InputTable

DIRECTION_KEY = b"graphstore.directed"


def unchunked(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def from_columns(
    name: str, names: list[str], parts: Iterable[Sequence[Column]], sample: Sequence[Column]
) -> InputTable:
    """Each of the `parts` holds some rows of every column, and `sample` holds the first ones."""

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        first = 1
        for part in parts:
            for start in range(0, len(part[0]) if part else 0, BATCH_ROWS):
                size = min(BATCH_ROWS, len(part[0]) - start)
                columns = {place: part[place][start : start + size] for place in wanted}
                yield Batch(columns, range(first, first + size))
                first += size

    rows = list(zip(*(as_list(column[:SAMPLE_ROWS]) for column in sample), strict=True))
    return InputTable(name, names, rows, batches, typed=True, unit="row")


def from_record_batches(
    name: str, schema: pa.Schema, batches: Iterable[pa.RecordBatch], first: pa.RecordBatch | None
) -> InputTable:
    parts = (batch.columns for batch in batches)
    table = from_columns(name, schema.names, parts, [] if first is None else first.columns)
    table.directed = {b"1": True, b"0": False}.get((schema.metadata or {}).get(DIRECTION_KEY, b""))
    table.mirrored = True
    return table


def as_list(column: Column) -> list[object]:
    """A column's cells as Python values."""
    if isinstance(column, list):
        return column
    if pa.types.is_temporal(column.type) and not pa.types.is_duration(column.type):
        column = column.cast(pa.string())
    cells: list[object] = column.to_pylist()
    return cells
