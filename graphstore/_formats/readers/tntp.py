"""TNTP, the format of the Transportation Networks collection: some metadata, and then links."""

import re
from collections.abc import Iterator
from itertools import chain

from graphstore._formats.readers.line_formats import Entry, filled_lines, table_of
from graphstore._formats.table import BadRow, InputTable, ReadOptions, declared_nodes
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_USUAL = "init_node term_node capacity length free_flow_time b power speed toll link_type"
_METADATA = re.compile(r"<([^>]+)>\s*(.*)")


def recognises(source: InputFile) -> bool:
    return bool(re.match(r"(?i)(?:\s|~.*)*+<NUMBER OF (ZONES|NODES|LINKS)>", source.text.head))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    lines, counts, heading, first = filled_lines(source), {}, "", []
    for line, text in lines:
        if tag := _METADATA.fullmatch(text):
            if re.fullmatch("[0-9]{1,30}", tag[2]):
                counts[tag[1].upper()] = int(tag[2])
        elif text.startswith("~"):
            heading = text.strip("~; \t") or heading
        else:
            first.append((line, text))
            break
    if "NUMBER OF LINKS" not in counts:
        raise LoadError(f"{source.label} declares no links; of TNTP's files, load the _net one")
    columns = _columns(heading, len(_cells(first[0][1])) if first else 2)

    def entries() -> Iterator[Entry]:
        for line, text in chain(first, lines):
            if len(cells := _cells(text)) == len(columns):
                yield line, cells
            elif not text.startswith("~"):
                yield BadRow(line, f"{len(cells)} fields where {len(columns)} are expected", text)

    table = table_of("tntp", columns, entries())
    table.directed, table.declared_rows = True, counts["NUMBER OF LINKS"]
    if "NUMBER OF NODES" in counts:
        table.numbered = declared_nodes(source.label, counts["NUMBER OF NODES"])
    if (through := counts.get("FIRST THRU NODE", 1)) > 1:
        table.note(f"no route should pass through the nodes below {through}, but here one may")
    return table


def _cells(text: str) -> list[str]:
    return text.rstrip("; \t").split()


def _columns(heading: str, width: int) -> list[str]:
    """Older files have spaces within the names, and some have no heading."""
    for names in (heading.split(), [name.strip() for name in heading.split("\t") if name.strip()]):
        if len(names) == width:
            return names
    usual = _USUAL.split()
    return [*usual, *map(str, range(len(usual) + 1, width + 1))][: max(width, 2)]
