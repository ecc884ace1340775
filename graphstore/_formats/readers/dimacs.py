"""The DIMACS challenges' formats: shortest paths, flows, assignments, edges and coordinates."""

import re
from collections.abc import Iterator

import pyarrow.compute as pc

from graphstore._formats import arrow
from graphstore._formats.readers.numbered import COUNT, first_lines, table_below
from graphstore._formats.table import Batch, InputTable, ReadOptions, bad_line, declared_nodes
from graphstore._formats.text.decoding import as_text
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_EXTENSIONS = (".gr", ".max", ".min", ".dimacs", ".col", ".clq")
_PROBLEM = re.compile(rf"p (sp|max|min|asn|edges?|col) {COUNT} {COUNT}")
_COORDINATES = re.compile(rf"p aux sp co {COUNT}")
_SUPPLY = re.compile(rb"(?m)^[ \t]*n[ \t]+(\S+)[ \t]+(\S+)")
_VALUE_COLUMNS = {
    "sp": ["weight"],
    "max": ["capacity"],
    "min": ["lower", "capacity", "cost"],
    "asn": ["cost"],
}


def recognises(source: InputFile) -> bool:
    first = next(first_lines(source, "c#%"), None)
    line = " ".join(first.cells) if first else ""
    if not (_PROBLEM.fullmatch(line) or _COORDINATES.fullmatch(line)):
        return source.suffix in _EXTENSIONS and source.text.head.startswith(("c ", "c\n", "p "))
    return True


def read(source: InputFile, options: ReadOptions) -> InputTable:
    lines = first_lines(source, "cn#%")
    first, edge = next(lines, None), next(lines, None)
    if first and _COORDINATES.fullmatch(" ".join(first.cells)):
        if not options.node_table:
            raise LoadError(f"{source.label} holds coordinates, and no edges; give it as `nodes=`")
        return _tagged(
            source, table_below(source, "dimacs", first, ["id", "x", "y"], "c#%", 1), "v"
        )
    problem = first and _PROBLEM.fullmatch(" ".join(first.cells))
    if not first or not problem:
        raise LoadError(f"{source.label} lacks DIMACS's problem line, such as: p sp NODES ARCS")
    kind = problem.group(1)
    values = _VALUE_COLUMNS.get(kind, ["weight"] if edge and len(edge.cells) == 4 else [])

    def note_supplies(block: bytes) -> None:
        for node, supply in _SUPPLY.findall(block) if kind == "min" else ():
            table.nodes.append((as_text(node), {"supply": as_text(supply)}))

    columns = ["source", "target", *values]
    table = table_below(source, "dimacs", first, columns, "cn#%", 1, note_supplies)
    table.numbered = declared_nodes(source.label, int(problem.group(2)))
    table.declared_rows = int(problem.group(3))
    table.directed = kind in _VALUE_COLUMNS
    table.duplicates = "sum" if kind == "max" else "min"
    return _tagged(source, table, "a" if table.directed else "e")


def _tagged(source: InputFile, table: InputTable, tag: str) -> InputTable:
    def without_tags(batch: Batch) -> Iterator[Batch]:
        tags = batch.columns.pop(-1)
        if batch.text_of and pc.unique(tags).to_pylist() not in ([], [tag]):
            row = next(row for row, cell in enumerate(arrow.as_list(tags)) if cell != tag)
            reason = f"a line here starts with {tag}, c or n"
            raise bad_line(source.label, batch.lines[row], reason, batch.text_of(row))
        yield batch

    table.rewrite_batches(without_tags)
    return table
