"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from graphstore._formats import arrow
from graphstore._formats.table import BATCH_ROWS, SAMPLE_ROWS, InputTable, ReadOptions
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

EXTENSIONS = (".parquet", ".pq")


def recognises(source: InputFile) -> bool:
    return source.head.startswith(b"PAR1") and not source.head[4:8].decode("latin-1").isprintable()


def read(source: InputFile, options: ReadOptions) -> InputTable:
    from pyarrow.parquet import ParquetFile

    @contextmanager
    def explaining_failures() -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, NotImplementedError, pa.ArrowException) as error:
            if isinstance(error, MemoryError):
                raise
            raise LoadError(f"{source.label} is not a readable Parquet file: {error}") from None

    def record_batches() -> Iterator[Any]:
        with explaining_failures():
            for batch in file.iter_batches(BATCH_ROWS):
                batch.validate(full=True)
                yield batch

    seekable = source.seekable()
    with explaining_failures():
        file = ParquetFile(seekable)
        sample = next(file.iter_batches(SAMPLE_ROWS), None)
        return arrow.table_of("parquet", file.schema_arrow, record_batches, sample)
