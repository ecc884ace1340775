"""What DIMACS, Matrix Market and KONECT share: a preamble, then rows separated by blanks."""

from collections.abc import Iterator, Sequence

from graphstore.formats.records import BLANKS, Record, records
from graphstore.formats.rows import Dialect, RowReader
from graphstore.formats.source import Source
from graphstore.formats.table import Batch, Table

COUNT = r"([0-9]{1,30})"


def lines_of(source: Source, comments: str) -> Iterator[Record]:
    """The first lines that are neither blank nor comments."""
    found = records(source.text.head, BLANKS, comments)
    return (record for record in found if record.cells and not record.comment)


def table_below(
    source: Source, name: str, above: Record, columns: list[str], comments: str, tags: int = 0
) -> Table:
    """The rows below a line of the preamble. Each starts with `tags` cells before `columns`."""

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        dialect = Dialect(BLANKS, tags + len(columns), comments)
        reader = RowReader(
            source.label, table, dialect, [*range(tags), *(p + tags for p in wanted)]
        )
        for batch in reader.batches(source.text.blocks(above.end), above.next_line):
            yield batch._replace(columns={p - tags: cells for p, cells in batch.columns.items()})

    table = Table(name, columns, [], batches, fixed_ends=True, passed_over=above.line)
    return table
