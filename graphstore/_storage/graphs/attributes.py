"""The attributes of a graph, its nodes and its edges, each kept as a JSON object."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from graphstore._common.values import Node
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import lookup_key
from graphstore._storage.graphs import registry, scans
from graphstore._storage.graphs.lookups import Lookups
from graphstore._storage.graphs.registry import GraphInfo

_EDGE_DATA = "SELECT data FROM _gs_edge_data WHERE source = ? AND target = ?"


def as_json(values: Mapping[str, Any]) -> str | None:
    if not values:
        return None
    text = json.dumps(values, ensure_ascii=False, separators=(",", ":"))
    return text.encode(errors="backslashreplace").decode()


def from_json(text: str | None) -> dict[str, Any]:
    return json.loads(text) if text else {}


class AttributeCopier:
    """Gives one graph the attributes that another has, within a transaction of the receiver."""

    def __init__(
        self, db: Database, info: GraphInfo, source_db: Database, source: GraphInfo
    ) -> None:
        self._db, self._info, self._lookups = db, info, Lookups(db, info)
        self._source_db, self._source = source_db, source
        self._source_lookups = Lookups(source_db, source)

    def origin(self) -> None:
        """The attributes of the graph as a whole, and what it remembers of its load."""
        source = self._source
        origin = registry.Origin(source.rule, source.weight_name, source.data)
        registry.set_origin(self._db, self._info.id, origin)

    def nodes(self, nodes: Iterable[Node]) -> None:
        """What a node has already stays, unless the source gives that name another value."""
        changed = []
        for node in nodes if scans.has_node_data(self._source_db, self._source) else ():
            if given := self._source_lookups.node(node).data:
                row = self._lookups.node(node)
                text = as_json(from_json(row.data) | from_json(given))
                if text != row.data:
                    self._db.rows("UPDATE _gs_nodes SET data = ? WHERE id = ?", [text, row.id])
                    changed.append((lookup_key(node), None))
        if changed:
            registry.record(self._db, self._info.id, registry.Change(), changed)

    def new_edges(self, pairs: Iterable[tuple[Node, Node]], reverse: bool = False) -> None:
        """With `reverse`, each edge gets what the source has for the opposite one."""
        for ends in pairs if scans.has_edge_data(self._source_db, self._source) else ():
            theirs = self._source_lookups.find_edge(*(ends[::-1] if reverse else ends))
            ours = self._lookups.find_edge(*ends)
            if ours and theirs and (data := self._source_db.value(_EDGE_DATA, theirs[:2])):
                self._db.rows("INSERT INTO _gs_edge_data VALUES (?, ?, ?)", [*ours[:2], data])
