"""Adjacency lists: a node, and then the nodes that it leads to."""

import re
from collections.abc import Iterator

from graphstore._formats.readers.line_formats import Entry, filled_lines, table_of
from graphstore._formats.table import BadRow, InputTable, ReadOptions
from graphstore._formats.text.source import InputFile

_NETWORKX = re.compile(r"#.*\n# GMT .*\n#")  # How `write_adjlist` starts a file.


def recognises(source: InputFile) -> bool:
    return source.suffix in (".adjlist", ".adj") or bool(_NETWORKX.match(source.text.head))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    lone: list[tuple[object, dict[str, object]]] = []
    separator = next((sign for sign in ",;\t" if sign in _without_comments(source.text.head)), None)

    def entries() -> Iterator[Entry]:
        for line, text in filled_lines(source, "#%"):
            cells = re.sub(r"^([^\s:]+):(\s|$)", rf"\1{separator or ' '}", text).split(separator)
            node, *others = [cell.strip() for cell in cells if cell.strip()] or [""]
            if "{" in text:
                yield BadRow(line, "a list with attributes is not read; save it as GraphML", text)
            elif not others and node:
                lone.append((node, {}))
            else:
                yield from ((line, (node, other)) for other in others)

    table = table_of("adjlist", ["source", "target"], entries())
    table.nodes = lone
    return table


def _without_comments(text: str) -> str:
    return re.sub(r"(?m)^\s*[#%].*", "", text)
