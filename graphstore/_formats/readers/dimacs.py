"""The DIMACS challenges' formats: shortest paths, flows, assignments and plain edges."""

import re
from collections.abc import Iterator

import pyarrow.compute as pc

from graphstore._formats import arrow
from graphstore._formats.readers.numbered import COUNT, first_lines, table_below
from graphstore._formats.table import Batch, InputTable, ReadOptions, bad_line, declared_nodes
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_EXTENSIONS = (".gr", ".max", ".min", ".dimacs", ".col", ".clq")
_PROBLEM = re.compile(rf"p (sp|max|min|asn|edges?|col) {COUNT} {COUNT}")
_VALUE_COLUMNS = {
    "sp": ["weight"],
    "max": ["capacity"],
    "min": ["lower", "capacity", "cost"],
    "asn": ["cost"],
}


def recognises(source: InputFile) -> bool:
    first = next(first_lines(source, "c#%"), None)
    if first is None or not _PROBLEM.fullmatch(" ".join(first.cells)):
        return source.suffix in _EXTENSIONS and source.text.head.startswith(("c ", "c\n", "p "))
    return True


def read(source: InputFile, options: ReadOptions) -> InputTable:
    lines = first_lines(source, "cn#%")
    first, edge = next(lines, None), next(lines, None)
    problem = first and _PROBLEM.fullmatch(" ".join(first.cells))
    if not first or not problem:
        raise LoadError(f"{source.label} lacks DIMACS's problem line, such as: p sp NODES ARCS")
    kind = problem.group(1)
    values = _VALUE_COLUMNS.get(kind, ["weight"] if edge and len(edge.cells) == 4 else [])
    table = table_below(source, "dimacs", first, ["source", "target", *values], "cn#%", tags=1)
    table.numbered = declared_nodes(source.label, int(problem.group(2)))
    table.declared_rows = int(problem.group(3))
    table.directed = kind in _VALUE_COLUMNS
    table.duplicates = "sum" if kind == "max" else "min"
    tag = "a" if table.directed else "e"

    def without_tags(batch: Batch) -> Iterator[Batch]:
        tags = batch.columns.pop(-1)
        if batch.text_of and pc.unique(tags).to_pylist() not in ([], [tag]):
            row = next(row for row, cell in enumerate(arrow.as_list(tags)) if cell != tag)
            reason = f"a line here starts with {tag}, c or n"
            raise bad_line(source.label, batch.lines[row], reason, batch.text_of(row))
        yield batch

    table.rewrite_batches(without_tags)
    return table
