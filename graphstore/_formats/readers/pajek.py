"""Pajek networks."""

import re
import shlex

from graphstore._formats.readers.documents import parsing
from graphstore._formats.readers.objects import from_networkx
from graphstore._formats.table import InputTable, ReadOptions, bad_line
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_MAX_NODES = 10_000_000
_EDGE = re.compile(r"(\d+)\s+(\d+)(\s+[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?(\s.*)?)?", re.ASCII)


def recognises(source: InputFile) -> bool:
    return bool(re.match(r"(?i)(?:\s|%.*)*+\*(network|vertices)\b", source.text.head))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    """NetworkX reads one section of edges, and passes over what it does not understand.

    So each section is checked here and parsed by itself, with vertices going by their numbers.
    """
    with parsing(source, "Pajek") as networkx:
        size, vertices, sections = _sections(source)
        labels = {number: cells[1] for number, cells in vertices.items() if len(cells) > 1}
        if len({labels.get(n, str(n)) for n in range(1, size + 1)}) < size:
            labels = {}
        directed = bool(sections["*arcs"]) or not sections["*edges"]
        graph = networkx.DiGraph() if directed else networkx.Graph()
        for number in range(1, size + 1):
            coordinates = dict(zip("xy", vertices.get(number, [])[2:4], strict=False))
            graph.add_node(labels.get(number, str(number)), **coordinates)
        edges = []
        for heading, lines in sections.items():
            part = networkx.parse_pajek(["*vertices 0", "*arcs", *lines])
            for *ends, data in part.edges(data=True):
                one, other = (labels.get(int(end), str(int(end))) for end in ends)
                if data.get("weight", 0.5).is_integer() and abs(data["weight"]) < 2**53:
                    data["weight"] = int(data["weight"])
                edges.append((one, other, data))
                if directed and heading == "*edges":
                    edges.append((other, one, data))
    return from_networkx("pajek", graph, edges, typed=False)


def _sections(source: InputFile) -> tuple[int, dict[int, list[str]], dict[str, list[str]]]:
    size, heading = 0, ""
    vertices: dict[int, list[str]] = {}
    sections: dict[str, list[str]] = {"*arcs": [], "*edges": []}
    for line, text in source.text.lines():
        text = text.strip()
        if not text or text.startswith("%"):
            continue
        cells = text.split()
        if text.startswith("*"):
            heading = cells[0].lower()
            if heading.removesuffix("list") not in ("*network", "*vertices", *sections):
                raise bad_line(source.label, line, "this kind of section is not supported", text)
            if heading == "*vertices":
                size = int(cells[1])
            if size > _MAX_NODES:
                raise LoadError(f"{source.label} declares more than {_MAX_NODES:,} vertices")
        elif heading == "*vertices":
            vertices[int(cells[0])] = shlex.split(text) if '"' in text else cells
        else:
            pairs = [f"{cells[0]} {end}" for end in cells[1:]] if "list" in heading else [text]
            for pair in pairs:
                edge = _EDGE.fullmatch(pair)
                if not edge or not all(0 < int(end) <= size for end in edge.group(1, 2)):
                    reason = f"expected two vertices from 1 to {size}, and perhaps a weight"
                    raise bad_line(source.label, line, reason, text)
            sections[heading.removesuffix("list")] += pairs
    return size, vertices, sections
