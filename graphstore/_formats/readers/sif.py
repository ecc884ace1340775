"""Cytoscape's SIF: a node, a kind of interaction, and the nodes that it has that with."""

from collections.abc import Iterator

from graphstore._formats.readers.line_formats import Entry, filled_lines, table_of
from graphstore._formats.table import SAMPLE_ROWS, BadRow, InputTable, ReadOptions
from graphstore._formats.text.source import InputFile

_USUAL_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def recognises(source: InputFile) -> bool:
    rows = [line.split() for line in source.text.head.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]]
    linked = [cells for cells in rows if len(cells) > 1]
    is_usual = all(c[1] in _USUAL_KINDS and c[2:] and not c[2][0].isdigit() for c in linked)
    return source.suffix == ".sif" or (bool(linked) and is_usual)


def read(source: InputFile, options: ReadOptions) -> InputTable:
    """In a file that has a tab, only tabs part the names, which may then hold spaces."""
    lone: list[tuple[object, dict[str, object]]] = []
    separator = "\t" if "\t" in source.text.head else None

    def entries() -> Iterator[Entry]:
        for line, text in filled_lines(source, "#"):
            node, *rest = filter(None, map(str.strip, text.split(separator)))
            if not rest:
                lone.append((node, {}))
            elif len(rest) == 1:
                yield BadRow(line, "expected a node, a kind and at least one more node", text)
            yield from ((line, (node, other, rest[0])) for other in rest[1:])

    table = table_of("sif", ["source", "target", "kind"], entries())
    table.nodes, table.always_kept = lone, [2]
    return table
