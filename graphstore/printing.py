"""Rows as text, in the ways that the command line prints them."""

from collections.abc import Iterable, Iterator, Sequence

from graphstore._common.messages import printable, quoted
from graphstore._formats.writers.aligned_text import aligned
from graphstore._formats.writers.output import OutputTable, paged
from graphstore._formats.writers.registry import text_of
from graphstore.errors import UsageError

__all__ = ["format_rows", "printable"]


def format_rows(
    columns: Sequence[str],
    rows: Iterable[Sequence[object]],
    format: str = "table",
    *,
    raw: bool = False,
) -> Iterator[str]:
    """Pieces of text that together hold the rows. The rows are read only as the text is.

    :param columns: The names of the columns.
    :param rows: A value for each column, in each row.
    :param format: `table`, `csv`, `tsv`, `json` or `jsonl`.
    :param raw: In CSV and TSV, put no apostrophe before text that a spreadsheet would run.

    >>> print(*format_rows(["node", "value"], [("Alderby", 7)]), sep="", end="")
    node     value
    -------  -----
    Alderby      7
    """
    if format not in ("table", "csv", "tsv", "json", "jsonl"):
        raise UsageError(f"`format=` is table, csv, tsv, json or jsonl, not {quoted(format)}")
    output = OutputTable(columns, lambda: paged(rows))
    return aligned(output) if format == "table" else text_of(output, format, raw)
