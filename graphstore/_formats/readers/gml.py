"""GML, the Graph Modelling Language: keys, each with a number, a string or a list in brackets."""

import html
import re
from typing import Any

from graphstore._common.messages import quoted
from graphstore._formats.readers.documents import Document, limited
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text.decoding import as_text
from graphstore._formats.text.source import InputFile
from graphstore.errors import LoadError

_MAX_DEPTH = 200
_OPENING = re.compile(r'(?:\s|#.*|(?!graph\b)\w+[ \t]+(?:"[^"]*"|[\d.]+))*+graph\s*\[')
_SPACE = r"(?:\s|\#[^\r\n]*)*+"
_ENTRY = re.compile(
    rf"""{_SPACE}(?:(?P<close>\])|(?P<key>[^\W\d]\w*+){_SPACE}(?:(?P<open>\[)|"(?P<text>[^"]*)"
    |(?P<integer>[-+]?[0-9]{{1,400}})(?![^\s\]\#])
    |(?P<real>[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:inf|nan)))(?![^\s\]\#])
    |(?P<word>[^\W\d]\w*)(?![^\s\]\#]))|(?P<wrong>\S))""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&#?\w{1,32};")
_LIST_START = "_networkx_list_start"  # It marks a list of one item.


class _List(dict[str, Any]):
    """The values of a key that is repeated are a `list`. `at` is where it starts in the text."""

    at = 0


def recognises(source: InputFile) -> bool:
    return bool(_OPENING.match(source.text.head, 0, 100_000))


def read(source: InputFile, options: ReadOptions) -> InputTable:
    """Nodes go by their labels if each has its own, and else by their ids."""
    text = as_text(b"".join(limited(source, source.text.blocks())))
    reader = _GmlReader(source.label, text)
    graph = reader.parsed().get("graph")
    if not isinstance(graph, _List):
        raise LoadError(f"{source.label} must hold just one graph; save each in a file of its own")
    nodes, edges = (reader.lists(graph, name) for name in ("node", "edge"))
    directed = graph.pop("directed", 0) not in (0, "0")
    graph.pop("multigraph", None)
    ids = [reader.single(node, "id") for node in nodes]
    labels = [str(node["label"]) for node in nodes if "label" in node]
    by_label = len(set(labels) - {""}) == len(nodes)
    names = dict(zip(ids, labels if by_label else ids, strict=True))
    if len(names) < len(nodes):
        raise LoadError(f"{source.label} is not valid GML: two nodes have the same id")
    document = Document(graph_data=graph)
    for name, node in zip(names.values(), nodes, strict=True):
        document.nodes.append(
            (name, {k: v for k, v in node.items() if k != "label" or not by_label})
        )
    for edge in edges:
        line, ends = (
            reader.line(edge.at),
            [reader.single(edge, end) for end in ("source", "target")],
        )
        if unknown := [end for end in ends if end not in names]:
            raise reader.refusal(edge.at, f"no node has the id {quoted(unknown[0], 40)}")
        document.add_edge(line, names[ends[0]], names[ends[1]], edge, not directed)
    table = document.table("gml", directed, typed=False)
    if labels and not by_label:
        table.note("labels are missing or repeated, so nodes go by their ids")
    return table


class _GmlReader:
    def __init__(self, label: str, text: str) -> None:
        self._label, self._text = label, text
        self._counted = (0, 1)  # A place in the text, and its line.

    def parsed(self) -> _List:
        open_lists, end = [current := _List()], 0
        while entry := _ENTRY.match(self._text, end):
            kind, end = entry.lastgroup or "", entry.end()
            if kind == "close" and len(open_lists) > 1:
                open_lists.pop()
                current = open_lists[-1]
                continue
            if kind in ("close", "wrong"):
                found = quoted(self._text[end - 1 : end + 30].partition("\n")[0])
                raise self.refusal(end - 1, f"expected a key and its value, but found {found}")
            key, value = entry["key"], _VALUES[kind](entry[kind])
            _add(current, key, value)
            if kind == "open":
                open_lists.append(current := value)
                current.at = end
                if len(open_lists) > _MAX_DEPTH:
                    raise self.refusal(end, "its lists are nested too deeply")
        if len(open_lists) > 1:
            raise self.refusal(current.at, "a [ is never closed")
        return current

    def lists(self, graph: _List, key: str) -> list[_List]:
        found = graph.pop(key, [])
        found = found if isinstance(found, list) else [found]
        if not all(isinstance(item, _List) for item in found):
            raise self.refusal(graph.at, f"each {key} of the graph is a list in brackets")
        return found

    def single(self, entries: _List, key: str) -> object:
        if not isinstance(value := entries.pop(key, None), int | float | str):
            raise self.refusal(entries.at, f"expected one {key}")
        return value

    def line(self, at: int) -> int:
        known, line = self._counted if at >= self._counted[0] else (0, 1)
        self._counted = at, line + self._text.count("\n", known, at)
        return self._counted[1]

    def refusal(self, at: int, why: str) -> LoadError:
        return LoadError(f"{self._label} is not valid GML: line {self.line(at)}: {why}")


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity.group()), text) if "&" in text else text


_VALUES: dict[str, Any] = {
    "open": lambda bracket: _List(),
    "text": _unescaped,
    "word": str,
    "integer": int,
    "real": float,
}


def _add(entries: _List, key: str, value: object) -> None:
    if key not in entries:
        entries[key] = [] if value == _LIST_START else value
    elif isinstance(entries[key], list):
        entries[key].append(value)
    else:
        entries[key] = [entries[key], value]
