"""Exporting a graph or a result."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TextIO

from graphstore._common.files import new_file
from graphstore._common.messages import Progress, logger
from graphstore._common.values import FilePath
from graphstore._exporting.losses import losses
from graphstore._exporting.results_as_attributes import ResultAttributes
from graphstore._exporting.tables import edge_table, node_table, result_table, row_table, shape_of
from graphstore._formats.writers import registry as writers
from graphstore._formats.writers.output import OutputTable, Page
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs.reader import Reader
from graphstore._storage.results.stored_result import StoredResult
from graphstore.errors import UsageError


@dataclass
class Exporter:
    file: FilePath | TextIO
    format: str | None
    raw: bool
    overwrite: bool
    progress: Progress

    def __post_init__(self) -> None:
        path = self.file if isinstance(self.file, str | os.PathLike) else None
        self._format = writers.format_for(path, self.format)

    def graph(self, reader: Reader, nodes: bool, rows: bool, added: Sequence[StoredResult]) -> int:
        """Write its nodes, or its edge rows, or else its edges."""
        db = reader.db
        with db.reading():
            extra = ResultAttributes(reader, added) if added else None
            if nodes:
                output = node_table(reader)
                output = extra.added_to(output) if extra else output
                return self._write(db, self._located(output, lambda: reader), reader.count_nodes())
            shape = shape_of(reader)
            output = (row_table if rows else edge_table)(reader, shape)
            if extra and extra.has_node_values and self._format not in writers.GRAPH_FORMATS:
                logger.warning("this format has no place for nodes' values; `nodes=True` has")
            if extra and extra.has_edge_values and rows and reader.info().merged_by:
                logger.warning("a result's value is for the whole edge, so parallel rows repeat it")
            output = extra.added_to(output) if extra else output
            written = self._write(db, self._located(output, lambda: reader), shape.edges)
            for loss in losses(reader, shape, output, self._format):
                logger.warning("%s", loss)
        return written

    def result(self, result: StoredResult, view: str | None) -> int:
        result.warn_if_stale()
        with result.db.reading():
            output = self._located(result_table(result, view), result.graph)
            return self._write(result.origin, output, result.info.row_count)

    def _located(self, output: OutputTable, graph: Callable[[], Reader]) -> OutputTable:
        if self._format != "geojson":
            return output
        from graphstore._exporting.maps import on_map

        return on_map(output, graph())

    def _write(self, db: Database, output: OutputTable, expected: int) -> int:
        if self._format in writers.GRAPH_FORMATS and output.nodes is None:
            raise UsageError(f"{self._format} holds a graph or a spanning tree; use csv or parquet")
        rows = 0

        def pages() -> Iterator[Page]:
            nonlocal rows
            rows = 0
            for page in output.pages():
                rows += len(page)
                self.progress("Exporting", rows, max(rows, expected))
                yield page

        counted = replace(output, pages=pages)
        if not isinstance(self.file, str | os.PathLike):
            self.file.writelines(writers.text_of(counted, self._format, self.raw))
            return rows
        db.refuse_as_plain_file(self.file)
        with new_file(self.file, self.overwrite) as path:
            writers.write(counted, path, self._format, self.raw)
            db.refuse_torn_read()
        return rows
