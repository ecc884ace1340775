"""Rows that are Python objects, as tables."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from graphstore._formats.table import SAMPLE_ROWS, Batch, InputTable, in_chunks


def from_rows(name: str, columns: list[str], rows: Iterable[Sequence[object]]) -> InputTable:
    """Rows of Python values, all as long as `columns`."""
    remaining = iter(rows)
    sample = list(islice(remaining, SAMPLE_ROWS))

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        first = 1
        for chunk in in_chunks(chain(sample, remaining)):
            cells = {place: [row[place] for row in chunk] for place in wanted}
            yield Batch(cells, range(first, first + len(chunk)))
            first += len(chunk)

    return InputTable(name, columns, sample, batches, typed=True, unit="row")


def table_of_mappings(items: Iterable[Mapping[Any, object]]) -> InputTable:
    """The keys are the columns. Of a stream, only the first rows can tell them."""
    remaining = iter(items)
    first = list(remaining if isinstance(items, Collection) else islice(remaining, SAMPLE_ROWS))
    keys = {key: None for item in first for key in item}
    late: set[str] = set()

    def cells(item: Mapping[object, object]) -> list[object]:
        late.update(map(str, item.keys() - keys.keys()))
        return [item.get(key) for key in keys]

    table = from_rows("edges", list(map(str, keys)), map(cells, chain(first, remaining)))
    table.late_columns = late
    return table
