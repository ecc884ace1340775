"""What DIMACS, Matrix Market and KONECT share: a preamble, then rows separated by blanks."""

from collections.abc import Callable, Iterator, Sequence

from graphstore._formats.table import Batch, InputTable
from graphstore._formats.text.records import BLANKS, Record, records
from graphstore._formats.text.rows import Dialect, RowReader
from graphstore._formats.text.source import InputFile

COUNT = r"([0-9]{1,30})"


def first_lines(source: InputFile, comments: str) -> Iterator[Record]:
    """The first lines that are neither blank nor comments."""
    found = records(source.text.head, BLANKS, comments)
    return (record for record in found if record.cells and not record.comment)


def table_below(
    source: InputFile,
    name: str,
    above: Record,
    columns: list[str],
    comments: str,
    tags: int = 0,
    watch: Callable[[bytes], None] = lambda block: None,
) -> InputTable:
    """The rows below a line of the preamble. Each starts with `tags` cells before `columns`.

    `watch` sees each block of lines, the comments in it too.
    """

    def blocks() -> Iterator[bytes]:
        for block in source.text.blocks(above.end):
            watch(block)
            yield block

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        dialect = Dialect(BLANKS, tags + len(columns), comments)
        reader = RowReader(
            source.label, table, dialect, [*range(tags), *(p + tags for p in wanted)]
        )
        for batch in reader.batches(blocks(), above.next_line):
            yield batch._replace(columns={p - tags: cells for p, cells in batch.columns.items()})

    table = InputTable(name, columns, [], batches, fixed_ends=True, passed_over=above.line)
    return table
