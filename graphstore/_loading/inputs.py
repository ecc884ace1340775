"""Whatever a user gives to be read, as tables."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from graphstore._common.messages import Progress, quoted
from graphstore._common.rows import Rows
from graphstore._common.threads import prefetched
from graphstore._formats.readers import objects
from graphstore._formats.readers.records import from_rows
from graphstore._formats.readers.registry import read_table
from graphstore._formats.table import Batch, InputTable, ReadOptions
from graphstore._formats.text.source import InputFile
from graphstore._loading import stored_graphs
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded
from graphstore._storage.queries import query
from graphstore._storage.sqlite_graph import SQLiteGraph, reader_of
from graphstore.errors import LoadError


@dataclass(frozen=True)
class Query:
    """SQL over the store itself."""

    text: str
    name: str = "query"
    label: str = "the query"


@dataclass
class Input:
    """`name` goes into `gs_load_notes`, and `label` into messages."""

    table: InputTable
    name: str
    label: str
    source: InputFile | None = None

    def batches(self, wanted: Sequence[int], progress: Progress) -> Iterator[Batch]:
        source, rows = self.source, 0
        batches: Any = self.table.batches(wanted)
        # A thread that waits on a pipe could not be stopped.
        with closing(prefetched(batches) if source and source.size else batches) as read:
            for batch in read:
                yield batch
                rows += len(batch.lines)
                if source and source.size:
                    progress("Reading", source.position, source.size)
                else:
                    progress("Reading", rows, None)

    def described(self) -> str:
        table, source = self.table, self.source
        text = source and source.decoded
        parts = [
            table.format,
            *(source.packings if source else ()),
            table.sheet and f"sheet {quoted(table.sheet)}",
            text and text.encoding != "utf-8" and text.encoding,
            table.separator and f"separated by {table.separator}",
            {True: "with a header", False: "no header", None: None}[table.has_header],
        ]
        return f"{self.label}: {', '.join(part for part in parts if part)}"


def is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike) or (
        hasattr(given, "read") and not hasattr(given, "__arrow_c_stream__")
    )


def several(given: Any) -> list[object]:
    """A list of paths is several inputs, where any other list is one input of edges."""
    paths = isinstance(given, list | tuple) and given and all(map(is_file, given))
    return list(given) if paths else [given]


@contextmanager
def opened(db: Database, given: Any, options: ReadOptions) -> Iterator[Input]:
    if isinstance(given, Query):
        with query.run(db, given.text, (), write=False) as cursor:
            if cursor.description is None:
                raise LoadError("the query must be a SELECT")
            names = [column[0] for column in cursor.description]
            rows = ([*map(decoded, row)] if bytes in map(type, row) else row for row in cursor)
            yield Input(from_rows("sql", names, rows), given.name, given.label)
    elif is_file(given):
        if isinstance(given, str | os.PathLike):
            db.refuse_as_plain_file(given)
        with InputFile(given, options.encoding) as source:
            table = read_table(source, options)
            yield Input(table, source.name.encode(errors="replace").decode(), source.label, source)
            if source.decoded and source.decoded.guessed:
                table.note(
                    f"it is not UTF-8, and was read as {source.decoded.encoding}, which gives "
                    f"{quoted(source.decoded.guessed, 60)}; `encoding=` names another"
                )
    elif isinstance(given, SQLiteGraph):
        with reader_of(given).db.reading():
            table = stored_graphs.table_of(reader_of(given), options)
            yield Input(table, table.format, "the input")
    elif isinstance(given, Rows):
        rows = ([decoded(cell) for cell in row] for row in given)
        table = objects.from_query(list(given.columns), rows, options.node_table)
        yield Input(table, table.format, "the input")
    else:
        table = objects.table_of(given, options)
        yield Input(table, table.format, "the input")
