"""METIS graphs: after the counts, line i lists the neighbours of node i."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from graphstore._formats.readers.numbered import COUNT, first_lines
from graphstore._formats.table import (
    BATCH_ROWS,
    Batch,
    InputTable,
    ReadOptions,
    bad_line,
    declared_nodes,
)
from graphstore._formats.text.source import InputFile
from graphstore._kernels import buffers
from graphstore.errors import LoadError

_EXTENSIONS = (".graph", ".metis")
_HEADER = re.compile(rf"{COUNT} {COUNT}(?: ([01]{{1,3}})(?: ([0-9]{{1,4}}))?)?")


class _Header(NamedTuple):
    line: int
    nodes: int
    edges: int
    leading: int  # A node's own size and weights, before its neighbours.
    step: int  # 2 where a weight follows each neighbour.


def _header(source: InputFile) -> _Header | None:
    first = next(first_lines(source, "%"), None)
    match = first and _HEADER.fullmatch(" ".join(first.cells))
    if not first or not match:
        return None
    sized, weighted, edge_weights = map(int, (match.group(3) or "").zfill(3))
    leading = sized + weighted * int(match.group(4) or 1)
    return _Header(first.line, int(match.group(1)), int(match.group(2)), leading, 1 + edge_weights)


def recognises(source: InputFile) -> bool:
    """Lines of equal length may be an edge list, so they need the extension and right counts."""
    header, text = _header(source), source.text
    if header is None:
        return False
    sample = text.head if source.suffix in _EXTENSIONS else text.head[:100_000]
    lines = [line.split() for line in sample.splitlines()[header.line :] if line[:1] != "%"]
    widths = {len(cells) for cells in lines if cells}
    expected = header.nodes * header.leading + 2 * header.edges * header.step
    whole = text.head_is_all and len(sample) == len(text.head)
    adds_up = whole and sum(map(len, lines)) == expected and len(lines) >= header.nodes
    if source.suffix in _EXTENSIONS:
        return adds_up or not (widths <= {2} or widths <= {3})
    if not all(cell.isdigit() for cells in lines for cell in cells):
        return False
    return (adds_up and len(widths) > 1) or (not whole and len(widths) > 4)


def read(source: InputFile, options: ReadOptions) -> InputTable:
    header = _header(source)
    if header is None:
        raise LoadError(f"{source.label} lacks METIS's first line: NODES EDGES [FORMAT]")
    return InputTable(
        "metis",
        ["source", "target", "weight"][: 1 + header.step],
        [],
        lambda wanted: _batches(source, header, wanted),
        fixed_ends=True,
        directed=False,
        mirrored=True,
        numbered=declared_nodes(source.label, header.nodes),
        declared_rows=header.edges,
        passed_over=header.line,
    )


def _batches(source: InputFile, header: _Header, wanted: Sequence[int]) -> Iterator[Batch]:
    """Each edge is listed at both ends; it is taken at the smaller, and must be at the larger."""
    rows: list[tuple[str, str, str, int]] = []
    node = unmatched = 0

    def batch() -> Batch:
        columns = {place: buffers.from_texts(str(row[place]) for row in rows) for place in wanted}
        return Batch(columns, [row[3] for row in rows])

    for line, text in source.text.lines():
        is_past_the_end = node == header.nodes and not text.strip()
        if line <= header.line or text.startswith("%") or is_past_the_end:
            continue
        node += 1
        cells = text.split()[header.leading :]
        neighbours, weights = cells[:: header.step], cells[header.step - 1 :: header.step]
        if node > header.nodes:
            raise bad_line(source.label, line, f"there are only {header.nodes:,} nodes", text)
        if len(cells) % header.step or not (text.isascii() and all(map(_is_node, neighbours))):
            reason = "expected neighbours" + ", each with a weight" * (header.step - 1)
            raise bad_line(source.label, line, reason, text)
        for other, weight in zip(map(int, neighbours), weights, strict=True):
            weight = weight if header.step == 2 else ""
            if node <= other or other == 0:
                rows.append((str(node), str(other), weight, line))
            if node != other:
                unmatched ^= hash((min(node, other), max(node, other), weight))
        if len(rows) >= BATCH_ROWS:
            yield batch()
            rows = []
    yield batch()
    if unmatched:
        raise LoadError(
            f"{source.label} is cut short or not symmetric: "
            "METIS lists each edge at both of its ends, with one weight"
        )


def _is_node(cell: str) -> bool:
    return cell.isdigit() and len(cell) < 19
