"""GEXF, Gephi's format. Nodes go by their ids."""

from graphstore._common.messages import quoted
from graphstore._formats.readers.documents import Document
from graphstore._formats.readers.xml_events import XmlReader, has_root
from graphstore._formats.table import InputTable, ReadOptions
from graphstore._formats.text.source import InputFile

_TIMES = {"start", "end", "timestamp", "timestamps", "intervals"}


def recognises(source: InputFile) -> bool:
    return has_root(source, "gexf")


def read(source: InputFile, options: ReadOptions) -> InputTable:
    reader = _GexfReader(source, keeps_ids="id" in options.column_names)
    reader.run()
    if reader.edge_type is None:
        raise reader.refusal("there is no <graph>")
    table = reader.document.table("gexf", reader.edge_type == "directed", typed=False)
    if reader.is_dynamic:
        table.note("it changes over time; every node and edge is loaded, with its last values")
    return table


class _GexfReader(XmlReader):
    def __init__(self, source: InputFile, keeps_ids: bool) -> None:
        super().__init__(source, "GEXF")
        self.document, self.is_dynamic = Document(), False
        self.edge_type: str | None = None
        self._edge_fields = ("weight", "label", "kind", *["id"] * keeps_ids)
        self._declared: dict[tuple[str, str], tuple[str, str]] = {}  # By class and id.
        self._class, self._attribute = "node", ("", "")  # Its title and its type.
        self._defaults: dict[str, dict[str, object]] = {"node": {}, "edge": self.document.defaults}
        self._owners: list[tuple[str, dict[str, object]]] = [("graph", {})]

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if self.is_dynamic is False and not _TIMES.isdisjoint(attributes):
            self.is_dynamic = name != "graph"
        if name == "edge":
            self._start_edge(attributes)
        elif name == "attvalue":
            self._set_value(attributes)
        elif name == "node":
            node, label = self.required(name, attributes, "id"), attributes.get("label")
            data = self._defaults["node"] | ({} if label in (None, node) else {"label": label})
            self._owners.append((name, data))
            self.document.nodes.append((node, data))
        elif name == "position":
            self._owners[-1][1].update(x=attributes.get("x"), y=attributes.get("y"))
        elif name == "attributes":
            self._class = attributes.get("class", "node")
        elif name == "attribute":
            identity = self.required(name, attributes, "id")
            title = "weight" if identity == "weight" else attributes.get("title", identity)
            self._attribute = self._declared[self._class, identity] = (
                title,
                attributes.get("type", ""),
            )
        elif name == "graph":
            self.edge_type = attributes.get("defaultedgetype", "undirected")

    def end(self, name: str) -> None:
        if name in ("node", "edge"):
            self._owners.pop()
        elif name == "default":
            title, kind = self._attribute
            self._defaults.get(self._class, {})[title] = self.typed(self.text, kind)

    def _start_edge(self, attributes: dict[str, str]) -> None:
        source = self.required("edge", attributes, "source")
        target = self.required("edge", attributes, "target")
        data: dict[str, object] = {f: attributes[f] for f in self._edge_fields if f in attributes}
        self._owners.append(("edge", data))
        two_way = attributes.get("type", self.edge_type) != "directed"
        self.document.add_edge(self.parser.CurrentLineNumber, source, target, data, two_way)

    def _set_value(self, attributes: dict[str, str]) -> None:
        (owner, data), identity = self._owners[-1], attributes.get("for", attributes.get("id", ""))
        title, kind = self._declared.get((owner, identity), (identity, ""))
        if (owner, identity) not in self._declared and identity != "weight":
            raise self.refusal(f"no <attribute> declares {quoted(identity, 40)}")
        data[title] = self.typed(attributes.get("value", ""), kind)
