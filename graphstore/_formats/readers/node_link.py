"""Node-link JSON, as NetworkX and D3 have it. A link names its nodes, or gives their positions."""

from collections.abc import Mapping
from typing import Any

from graphstore._common.messages import quoted
from graphstore._formats.readers.documents import Document
from graphstore._formats.readers.records import table_of_mappings
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text import vocabulary
from graphstore.errors import LoadError

_NAMING = ("id", "key", "name", "label")


def links_of(whole: Mapping[str, Any]) -> list[Any] | None:
    return next(
        (whole[key] for key in ("links", "edges") if isinstance(whole.get(key), list)), None
    )


def table_of(label: str, whole: Mapping[str, Any], options: ReadOptions) -> InputTable:
    given, links = whole.get("nodes") or [], links_of(whole) or []
    if isinstance(given, dict):  # By their names.
        given = [{"id": k, **(v if isinstance(v, dict) else {})} for k, v in given.items()]
    if not isinstance(given, list):
        raise LoadError(f"{label} must list its nodes, but has {quoted(given, 40)}")
    nodes = [_flattened(node) if isinstance(node, dict) else {"id": node} for node in given]
    if options.node_table:
        return table_of_mappings(nodes)
    document = _with_links(label, links)
    naming = [key for key in _NAMING if _names_each(nodes, key)]
    ends = [_plain(end, naming) for side in (document.sources, document.targets) for end in side]
    used = set(ends) - {None}
    key = next((k for k in naming if used <= {_plain(node[k], ()) for node in nodes}), None)
    by_position = key is None and all(type(end) is int and 0 <= end < len(nodes) for end in used)
    key = key or next(iter(naming), None)
    names = [node.pop(key) for node in nodes] if key else list(range(len(nodes)))
    if by_position:
        ends = [end if end is None else names[end] for end in ends]
    elif nodes:
        _refuse_unknown(label, ends, {_plain(name, ()) for name in names}, len(links))
    document.sources, document.targets = ends[: len(links)], ends[len(links) :]
    document.nodes = list(zip(names, nodes, strict=True))
    document.graph_data = whole["graph"] if isinstance(whole.get("graph"), dict) else {}
    directed = whole["directed"] if isinstance(whole.get("directed"), bool) else None
    if isinstance(settings := whole.get("options"), dict) and settings.get("type") == "undirected":
        directed = False
    table = document.table("node-link", directed, typed=True, unit="link")
    if by_position and key and links:
        table.note(f"its links give positions in the list of nodes, which go by their {key}")
    return table


def _flattened(item: dict[str, Any]) -> dict[str, Any]:
    """Graphology and Sigma keep attributes in an object of their own."""
    return item.pop("attributes") | item if isinstance(item.get("attributes"), dict) else item


def _with_links(label: str, links: list[Any]) -> Document:
    fields = ("source", "target", "weight")
    rows = [dict(zip(fields, link, strict=False)) if type(link) is list else link for link in links]
    for number, row in enumerate(rows, 1):
        if not isinstance(row, dict):
            raise LoadError(f"{label}, link {number}: expected an object: {quoted(row, 60)}")
    rows = list(map(_flattened, rows)) if rows and "attributes" in rows[0] else rows
    names = list(rows[0]) if rows else list(fields)
    if (places := vocabulary.end_columns(names)) is None:
        raise LoadError(f"{label}: a link needs a source and a target, but has {quoted(names)}")
    sources, targets = ([row.pop(names[place], None) for row in rows] for place in places)
    return Document(sources=sources, targets=targets, data=rows)


def _names_each(nodes: list[dict[str, Any]], key: str) -> bool:
    return len({_plain(node.get(key), ()) for node in nodes} - {None}) == len(nodes)


def _plain(end: Any, naming: list[str] | tuple[()]) -> Any:
    """A name that can be hashed. Once D3 has run, a link holds its whole nodes."""
    if type(end) is dict:
        return _plain(next((end[key] for key in (*naming, "index") if key in end), None), ())
    return tuple(_plain(part, ()) for part in end) if type(end) is list else end


def _refuse_unknown(label: str, ends: list[Any], names: set[Any], links: int) -> None:
    unknown = (place for place, end in enumerate(ends) if end is not None and end not in names)
    if (place := min(unknown, key=lambda at: at % links, default=None)) is not None:
        raise LoadError(
            f"{label}, link {place % links + 1}: {quoted(ends[place], 40)} is not among its nodes"
        )
