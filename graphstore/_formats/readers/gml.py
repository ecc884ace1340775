"""GML, the Graph Modelling Language."""

import re

from graphstore._formats.readers.documents import parsing, read_document
from graphstore._formats.readers.objects import from_networkx
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text.decoding import as_text
from graphstore._formats.text.source import InputFile

_OPENING = re.compile(r'(?:\s|#.*|(?!graph\b)\w+[ \t]+(?:"[^"]*"|[\d.]+))*+graph\s*\[')


def recognises(source: InputFile) -> bool:
    return bool(_OPENING.match(source.text.head, 0, 100_000))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    """Nodes go by their labels if each has its own, and else by their ids."""
    text = as_text(read_document(source, source.text.blocks()))
    if opening := _OPENING.match(text):  # NetworkX refuses repeated edges unless told of them.
        rest = re.sub(r"(?m)^\s*multigraph\s+\d\s*$", "", text[opening.end() :])
        text = f"{opening.group()} multigraph 1 {rest}"
    with parsing(source, "GML") as networkx:
        graph = networkx.parse_gml(text, label=None)
        labels = {
            node: str(label) for node, label in graph.nodes(data="label") if label is not None
        }
        if len(set(labels.values()) - {""}) == len(graph):
            graph = networkx.relabel_nodes(graph, labels)
            for _, data in graph.nodes(data=True):
                del data["label"]
            labels = {}
        table = from_networkx("gml", graph, typed=False)
    if labels:
        table.note("labels are missing or repeated, so nodes go by their ids")
    return table
