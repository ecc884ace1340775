"""Delimited text: CSV, TSV and edge lists separated by blanks."""

import re

from graphstore._formats.table import MAX_COLUMNS, InputTable, ReadOptions
from graphstore._formats.text.layout import find_layout
from graphstore._formats.text.rows import Dialect, RowReader
from graphstore._formats.text.separators import SIGN_NAMES
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError


def recognises(source: InputFile) -> bool:
    """Nothing marks such a file: it is what remains when no other format claims one."""
    return False


def read(source: InputFile, options: ReadOptions) -> InputTable:
    text = source.text
    layout = find_layout(text.head, options)
    if not layout.width:
        raise LoadError(f"{source.label} has no rows: it is empty, or holds only comments")
    if layout.width > MAX_COLUMNS:
        raise LoadError(
            f"{source.label} has {layout.width:,} columns; the limit is {MAX_COLUMNS:,}"
        )
    dialect = Dialect(layout.separator, layout.width, unescape=not options.raw)
    if layout.header and len(layout.header) == layout.width:
        dialect.header = layout.header
    table = InputTable(
        "text",
        layout.names or [str(place + 1) for place in range(layout.width)],
        layout.sample,
        lambda wanted: RowReader(source.label, table, dialect, wanted).batches(
            text.blocks(layout.start), layout.line
        ),
        named=bool(layout.names),
        separator=SIGN_NAMES.get(layout.separator, layout.separator),
        has_header=bool(layout.names),
        doubtful_header=options.header is None and not layout.names and len(layout.sample) > 1,
        declared_rows=layout.declared_rows,
        passed_over=layout.line - 1 - bool(layout.header),
        notes=layout.notes[:5],
    )
    if layout.is_ragged:
        table.remedy = table.other_format = (
            "its lines differ in length. If each is a node and its neighbours, use "
            "`input_format='adjlist'`, or with a kind between them, `input_format='sif'`"
        )
    if re.match(r"# Undirected graph\b", text.head):  # As SNAP's files start.
        table.directed = False
    return table
