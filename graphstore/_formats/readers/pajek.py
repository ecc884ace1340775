"""Pajek networks: numbered vertices, and then arcs and edges as pairs, lists or a matrix."""

import re
from collections.abc import Iterator

from graphstore._common.messages import quoted
from graphstore._formats.readers.documents import Document
from graphstore._formats.table import InputTable, ReadOptions, bad_line
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_MAX_NODES = 10_000_000
_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
_CELL = re.compile(r'"((?:[^"\\]|\\.)*|[^"]*)"(?!\S)|(\S+)')
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


class _Malformed(Exception):
    """Its argument says what is wrong with the line that is being read."""


def recognises(source: InputFile) -> bool:
    return bool(re.match(r"(?i)(?:\s|%.*)*+\*(network|vertices)\b", source.text.head))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    """Vertices go by their labels if no two have the same, and else by their numbers."""
    reader = _PajekReader(source.label)
    for line, text in source.text.lines():
        if (text := text.strip()) and not text.startswith("%"):
            try:
                reader.read(line, text)
            except _Malformed as why:
                raise bad_line(source.label, line, str(why), text) from None
    return reader.table()


class _PajekReader:
    def __init__(self, label: str) -> None:
        self._label, self._document = label, Document()
        self._section, self._relation, self._network = "", "", ""
        self._size: int | None = None
        self._first_mode = 0  # How many vertices the first side of a two-mode network has.
        self._vertices: dict[int, list[str]] = {}
        self._matrix: Iterator[tuple[int, int]] = iter(())  # The places that are still to come.

    def read(self, line: int, text: str) -> None:
        cells = _cells(text)
        if text.startswith("*"):
            self._start_section(cells)
        elif self._section == "*vertices":
            self._vertices[self._vertex(cells[0])] = cells[1:]
        elif self._section == "*matrix":
            for cell in cells:
                if (ends := next(self._matrix, None)) is None:
                    raise _Malformed("the matrix has more numbers than places")
                if weight := _weight(cell):
                    self._add(line, *ends, {"weight": weight})
        elif self._section.endswith("list"):
            for cell in cells[1:]:
                self._add(line, self._vertex(cells[0]), self._vertex(cell), {})
        elif self._section in _SECTIONS and len(cells) > 1:
            data: dict[str, object] = dict(zip(cells[3::2], cells[4::2], strict=False))
            data |= {"weight": _weight(cells[2])} if len(cells) > 2 else {}
            self._add(line, self._vertex(cells[0]), self._vertex(cells[1]), data)
        else:
            raise self._expected_vertices()

    def table(self) -> InputTable:
        if next(self._matrix, None):
            raise LoadError(f"{self._label} ends in the middle of its matrix")
        document, numbers = self._document, range(1, (self._size or 0) + 1)
        described = [self._vertices.get(number, []) for number in numbers]
        names = [cells[0] if cells else str(n) for n, cells in zip(numbers, described, strict=True)]
        by_label = len(set(names)) == len(names)
        names = names if by_label else list(map(str, numbers))
        for name, cells in zip(names, described, strict=True):
            fields = zip(("label", "x", "y"), cells, strict=False)
            document.nodes.append((name, dict(list(fields)[by_label:])))
        for ends in (document.sources, document.targets):
            ends[:] = [names[number - 1] for number in ends]
        table = document.table("pajek", directed=True, typed=False)
        if not by_label:
            table.note("labels are repeated, so nodes go by their numbers")
        return table

    def _start_section(self, cells: list[str]) -> None:
        if next(self._matrix, None):
            raise _Malformed("the matrix above is incomplete")
        self._section, title = cells[0].lower(), " ".join(cells[1:])
        if self._section in ("*network", "*vertices") and self._size is not None:
            first, second = self._network or "the first", title * (self._section == "*network")
            raise _Malformed(
                f"there are two networks, {quoted(first)} and {quoted(second or 'this one')}; "
                "save the one that you want in a file of its own"
            )
        if self._section == "*network":
            self._network = title
        elif self._section == "*vertices":
            self._set_size(cells[1:])
        elif self._section not in _SECTIONS:
            raise _Malformed("this kind of section is not supported; save just the network")
        self._relation = cells[-1] if title.startswith(":") else ""
        if self._section == "*matrix":
            size, first_mode = self._size or 0, self._first_mode
            rows, columns = range(1, (first_mode or size) + 1), range(first_mode + 1, size + 1)
            self._matrix = ((row, column) for row in rows for column in columns)

    def _set_size(self, cells: list[str]) -> None:
        if not (cells and all(re.fullmatch("[0-9]{1,30}", cell) for cell in cells[:2])):
            raise _Malformed("expected the number of vertices")
        self._size, self._first_mode = int(cells[0]), int([*cells, "0"][1])
        if self._size > _MAX_NODES:
            raise LoadError(f"{self._label} declares more than {_MAX_NODES:,} vertices")
        if self._first_mode > self._size:
            raise _Malformed("the first side cannot have more vertices than there are")

    def _add(self, line: int, source: int, target: int, data: dict[str, object]) -> None:
        if self._relation:
            data["relation"] = self._relation
        between_modes = self._section == "*matrix" and bool(self._first_mode)
        two_way = between_modes or self._section.startswith("*edges")
        self._document.add_edge(line, source, target, data, two_way)

    def _vertex(self, cell: str) -> int:
        number = int(cell) if cell.isascii() and cell.isdigit() and len(cell) < 30 else 0
        if not 0 < number <= (self._size or 0):
            raise self._expected_vertices()
        return number

    def _expected_vertices(self) -> _Malformed:
        return _Malformed(f"expected vertices from 1 to {self._size or 0}, and perhaps a weight")


def _cells(text: str) -> list[str]:
    if '"' not in text:
        return text.split()
    found = _CELL.findall(text)
    if any(bare.startswith('"') for _, bare in found):
        raise _Malformed("a quote is never closed")
    return [bare or label.replace('\\"', '"') for label, bare in found]


def _weight(cell: str) -> int | float:
    if not _NUMBER.fullmatch(cell):
        raise _Malformed(f"the weight {quoted(cell, 40)} is no number")
    number = int(cell) if cell.isdigit() and len(cell) < 19 else float(cell)
    return int(number) if abs(number) < 2**53 and number == int(number) else number
