"""GraphML, with the labels and positions that yEd adds to it."""

from typing import NamedTuple

from graphstore._common.messages import quoted
from graphstore._formats.readers.documents import Document
from graphstore._formats.readers.xml_events import XmlReader, has_root
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text.source import InputFile


class _Key(NamedTuple):
    name: str
    kind: str
    owner: str


def recognises(source: InputFile) -> bool:
    return has_root(source, "graphml")


def read(source: InputFile, options: ReadOptions) -> InputTable:
    reader = _GraphmlReader(source, keeps_ids="id" in options.column_names)
    reader.run()
    if reader.directed is None:
        raise reader.refusal("there is no <graph>")
    return reader.document.table("graphml", reader.directed, typed=False)


class _GraphmlReader(XmlReader):
    def __init__(self, source: InputFile, keeps_ids: bool) -> None:
        super().__init__(source, "GraphML")
        self.document, self._keeps_ids = Document(), keeps_ids
        self.directed: bool | None = None
        self._keys: dict[str, _Key] = {}
        self._key = _Key("", "", "")  # The one that is being declared, or given a value.
        self._node_defaults: dict[str, object] = {}
        self._owners = [self.document.graph_data]  # The attributes of the elements that are open.

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "data":
            if (key := self._keys.get(attributes.get("key", ""))) is None:
                raise self.refusal(f"no <key> declares {quoted(attributes.get('key'), 40)}")
            self._key = key
        elif name == "edge":
            self._start_edge(attributes)
        elif name == "node":
            self._owners.append(data := self._node_defaults.copy())
            self.document.nodes.append((self.required(name, attributes, "id"), data))
        elif name == "port":
            self._owners.append({})
        elif name == "key":
            identity, given = self.required(name, attributes, "id"), attributes.get
            title = "" if given("yfiles.type") else given("attr.name", identity)
            self._key = self._keys[identity] = _Key(
                title, given("attr.type", ""), given("for", "all")
            )
        elif name == "graph":
            if self.directed is not None:
                raise self.refusal("a second or nested graph is not supported; save each by itself")
            self.directed = attributes.get("edgedefault") == "directed"
        elif name == "hyperedge":
            raise self.refusal("a hyperedge is not supported; replace it by a node and edges")
        elif name == "Geometry":
            self._owners[-1].update(x=attributes.get("x"), y=attributes.get("y"))
        elif name == "Shape":
            self._owners[-1]["shape_type"] = attributes.get("type")

    def end(self, name: str) -> None:
        if name == "data":
            if self._key.name:
                self._owners[-1][self._key.name] = self.typed(self.text, self._key.kind)
        elif name in ("edge", "node", "port"):
            self._owners.pop()
        elif name == "default" and self._key.name:
            owners = {
                "node": self._node_defaults,
                "edge": self.document.defaults,
                "graph": self.document.graph_data,
            }
            for owner, values in owners.items():
                if self._key.owner in (owner, "all"):
                    values[self._key.name] = self.typed(self.text, self._key.kind)
        elif name in ("NodeLabel", "EdgeLabel") and self.text.strip():
            self._owners[-1].setdefault("label", self.text)

    def _start_edge(self, attributes: dict[str, str]) -> None:
        source = self.required("edge", attributes, "source")
        target = self.required("edge", attributes, "target")
        own = attributes.get("directed")
        directed = self.directed if own is None else self.typed(own, "boolean")
        data: dict[str, object] = {"id": attributes.get("id")} if self._keeps_ids else {}
        self._owners.append(data)
        self.document.add_edge(self.parser.CurrentLineNumber, source, target, data, not directed)
