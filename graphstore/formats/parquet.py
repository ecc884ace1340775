"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from graphstore.errors import LoadError
from graphstore.formats import arrow
from graphstore.formats.source import Source
from graphstore.formats.table import BATCH_ROWS, SAMPLE_ROWS, ReadOptions, Table

EXTENSIONS = (".parquet", ".pq")


def recognises(source: Source) -> bool:
    return source.head.startswith(b"PAR1") and not source.head[4:8].decode("latin-1").isprintable()


def read(source: Source, options: ReadOptions) -> Table:
    from pyarrow.parquet import ParquetFile

    @contextmanager
    def explained() -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, NotImplementedError, pa.ArrowException) as error:
            if isinstance(error, MemoryError):
                raise
            raise LoadError(f"{source.label} is not a readable Parquet file: {error}") from None

    def record_batches() -> Iterator[Any]:
        with explained():
            for batch in file.iter_batches(BATCH_ROWS):
                batch.validate(full=True)
                yield batch

    seekable = source.seekable()
    with explained():
        file = ParquetFile(seekable)
        sample = next(file.iter_batches(SAMPLE_ROWS), None)
        return arrow.table_of("parquet", file.schema_arrow, record_batches, sample)
