"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager

import pyarrow as pa

from graphstore._formats import arrow
from graphstore._formats.table import BATCH_ROWS, SAMPLE_ROWS, InputTable, ReadOptions
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError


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

    def record_batches() -> Iterator[pa.RecordBatch]:
        with explaining_failures():
            for batch in file.iter_batches(BATCH_ROWS):
                batch.validate(full=True)
                yield batch

    seekable = source.seekable()
    with explaining_failures():
        file = ParquetFile(seekable)
        sample = next(file.iter_batches(SAMPLE_ROWS), None)
        return arrow.from_record_batches("parquet", file.schema_arrow, record_batches(), sample)
