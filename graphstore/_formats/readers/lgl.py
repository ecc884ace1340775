"""LGL: a line such as "# node", and below it each neighbour, perhaps with a weight."""

import re
from collections.abc import Iterator

from graphstore._formats.readers.line_formats import Entry, filled_lines, table_of
from graphstore._formats.table import BadRow, InputTable, ReadOptions
from graphstore._formats.text.source import InputFile

# Two numbers would be an edge, so only names with a letter show the format.
_TWO_NODES = re.compile(r"(?:# \S+\s*\n(?:[^\W\d]\S*(?:[ \t]+[-+.\d]+)?\s*\n)+){2}")


def recognises(source: InputFile) -> bool:
    return source.suffix == ".lgl" or bool(_TWO_NODES.match(f"{source.text.head[:10_000]}\n"))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    nodes: list[tuple[object, dict[str, object]]] = []

    def entries() -> Iterator[Entry]:
        for line, text in filled_lines(source):
            cells = text.removeprefix("#").split()
            if text.startswith("#") and len(cells) == 1:
                nodes.append((cells[0], {}))
            elif nodes and len(cells) <= 2 and not text.startswith("#"):
                yield line, (nodes[-1][0], *cells, "1")[:3]
            else:
                yield BadRow(line, "expected # and a node, or a neighbour and its weight", text)

    table = table_of("lgl", ["source", "target", "weight"], entries())
    table.nodes, table.directed, table.mirrored = nodes, False, True
    return table
