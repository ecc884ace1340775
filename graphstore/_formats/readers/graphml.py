"""GraphML."""

import re
from xml.parsers import expat

from graphstore._formats.readers.documents import parsing, read_document
from graphstore._formats.readers.objects import from_networkx
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text.decoding import marked_encoding
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_MAX_DEPTH = 200


def recognises(source: InputFile) -> bool:
    text = source.head.decode(marked_encoding(source.head) or "latin-1", errors="ignore")
    return bool(re.match(r"\ufeff?\s*<", text) and re.search(r"<(!DOCTYPE )?graphml\b", text))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    document = read_document(source, iter(lambda: source.read(1 << 22), b""))
    with parsing(source, "GraphML") as networkx:
        _refuse_what_would_mislead(source, document)
        graph = networkx.parse_graphml(document, force_multigraph=True, edge_key_type=_unique_key)
    return from_networkx("graphml", graph, typed=False)


def _unique_key(edge_id: str) -> object:
    """NetworkX merges parallel edges that share an id, or that have none but share a `key`."""
    return object()


def _refuse_what_would_mislead(source: InputFile, document: bytes) -> None:
    """Entities can expand without bound, and NetworkX reads only one graph without saying so."""
    depth = graphs = 0

    def refuse(what: str) -> None:
        raise LoadError(f"{source.label}, line {parser.CurrentLineNumber}: {what}")

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, graphs
        depth, graphs = depth + 1, graphs + (name == "graph")
        if depth > _MAX_DEPTH:
            refuse(f"elements are nested more than {_MAX_DEPTH} deep")
        if graphs > 1:
            refuse("a second or nested graph is not supported; save each in its own file")
        needed = {"edge": ("source", "target"), "node": ("id",)}.get(name, ())
        if not all(map(attributes.get, needed)):
            refuse(f"<{name}> lacks its {' or '.join(needed)}")

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.EntityDeclHandler = lambda *_: refuse("XML entities may not be declared")
    parser.Parse(document, True)
