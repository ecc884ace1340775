"""Changing a stored graph. The triggers in `0002_writes.sql` keep the same rules for SQL."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from graphstore._common.messages import quoted
from graphstore._common.values import Key, Node, SqlValue, Weight, precedes
from graphstore._graphs import edge_rows
from graphstore._graphs.attributes import Attributes, as_json, changed, from_json
from graphstore._graphs.base import parallel_edge
from graphstore._graphs.edge_rows import Ends
from graphstore._storage.connection.database import Database
from graphstore._storage.format.names import decoded, encoded, lookup_key, spelling, storable
from graphstore._storage.graphs import registry, rows
from graphstore._storage.graphs.lookups import Lookups, StoredEdge
from graphstore._storage.graphs.registry import Change, GraphInfo
from graphstore._storage.graphs.rows import NamedRow, StoredRow
from graphstore.errors import InvalidValueError

_OF_EDGE = "WHERE source = ? AND target = ?"
_OF_ROW = f"{_OF_EDGE} AND place = ?"
_KEEP = """INSERT INTO _gs_edge_rows (source, target, graph_id, revision, place, flipped, key,
           weight, data) VALUES (?, ?, ?, 0, ?, ?, ?, ?, ?)"""


@contextmanager
def editing(db: Database, found: GraphInfo) -> Iterator["Editor"]:
    """What the block does to the graph is all or nothing, and makes one revision at most."""
    with db.writing():
        editor = Editor(db, registry.current(db, found))
        yield editor
        editor.finish()


def list_attributes(db: Database, graph_id: int, names: Iterable[str]) -> None:
    for name in names:
        db.rows("INSERT OR IGNORE INTO _gs_attributes VALUES (?, ?)", [graph_id, storable(name)])


class Editor:
    def __init__(self, db: Database, info: GraphInfo) -> None:
        self._db, self.info, self.lookups = db, info, Lookups(db, info)
        self._nodes = self._edges = self._negative = self._floats = 0
        self._last_place = info.last_place
        self._touched: list[tuple[SqlValue, SqlValue]] = []

    def add_node(self, node: Node) -> int:
        """The node's id, whether it is new or not."""
        if found := self.lookups.find_node(node):
            return found.id
        self._nodes += 1
        self._touched.append((name := encoded(node), None))
        insert = "INSERT INTO _gs_nodes (graph_id, name, spelling) VALUES (?, ?, ?)"
        return self._db.start(insert, (self.info.id, name, spelling(node))).lastrowid or 0

    def update_node(self, node: Node, changes: Attributes) -> None:
        row = self.lookups.node(node)
        if (text := changed(row.data, changes)) != row.data:
            self._db.rows("UPDATE _gs_nodes SET data = ? WHERE id = ?", [text, row.id])
            self._touched.append((lookup_key(node), None))

    def remove_node(self, node: Node) -> None:
        at = {"id": self.lookups.node(node).id}
        weights = "SELECT weight FROM _gs_edges WHERE source = :id OR target = :id"
        for (weight,) in self._db.rows(weights, at):
            registry.refuse_followed(self.info)
            self._tally(weight, -1)
        inward = "target = :id AND source IN (SELECT source FROM _gs_edges WHERE target = :id)"
        for table in ("_gs_edge_data", "_gs_edge_rows", "_gs_edges"):
            for condition in ("source = :id", inward):
                self._db.rows(f"DELETE FROM {table} WHERE {condition}", at)
        self._db.rows("DELETE FROM _gs_nodes WHERE id = :id", at)
        self._nodes -= 1
        self._touched.append((lookup_key(node), None))

    def add_edge(self, source: Node, target: Node, weight: Weight) -> None:
        registry.refuse_followed(self.info)
        flipped = not self.info.directed and precedes(target, source)
        first, second = (target, source) if flipped else (source, target)
        ids = self.add_node(first), self.add_node(second)
        insert = "INSERT OR IGNORE INTO _gs_edges VALUES (?, ?, ?)"
        if not self._db.start(insert, (*ids, weight)).rowcount:
            raise parallel_edge(source, target)
        self._tally(weight, +1)
        self._touched.append((encoded(first), encoded(second)))
        if self.info.keeps_rows:
            self._last_place += 1
            row = StoredRow(self._last_place, flipped, None, weight, None)
            self._db.rows(_KEEP, [*ids, self.info.id, *row])

    def update_rows(
        self, ends: Ends | None, key: Key | None, weight: Weight | None, changes: Attributes
    ) -> int:
        """Change the rows that have these ends and this key, and count them."""
        found = 0
        for edge, old, chosen in self._chosen(ends, key):
            if weight is not None and len(chosen) > 1 and self.info.merge_rule == "sum":
                raise _ambiguous(edge, len(chosen))
            new = [_updated(row, weight, changes) if row in chosen else row for row in old]
            # As weights, 1 and 1.0 differ.
            if altered := [b for a, b in zip(old, new, strict=True) if repr(a[3:]) != repr(b[3:])]:
                self._store(edge, altered)
                self._merge(edge, new)
            found += len(chosen)
        added = (name for name, value in changes.items() if value is not None)
        list_attributes(self._db, self.info.id, added)
        return found

    def remove_rows(self, ends: Ends | None, key: Key | None) -> int:
        """Remove the rows that have these ends and this key, and count them."""
        found = 0
        for edge, old, chosen in self._chosen(ends, key):
            for row in chosen:
                self._db.rows(f"DELETE FROM _gs_edge_rows {_OF_ROW}", [*edge[:2], row.place])
            self._merge(edge, [row for row in old if row not in chosen])
            found += len(chosen)
        return found

    def copy_rows(self, edge: StoredEdge, given: Sequence[NamedRow], shown: str | None) -> None:
        """Make another graph's rows those of an edge, which `shown` sums up there.

        If this graph's rule would give them another weight, the edge stays one row.
        """
        rule, source = self.info.merge_rule, decoded(edge.source_name)
        merged = edge_rows.merged_weight([row.weight for row in given], rule)
        if len(given) > 1 and (rule == "error" or merged != edge.weight):
            data = as_json(edge_rows.own_attributes(from_json(shown)))
            given = [given[0]._replace(key=None, weight=edge.weight, data=data)]
        new, place = [], 0
        for row in given:
            place = max(place + 1, self.info.last_place + row.place)
            new.append(StoredRow(place, row.source != source, *row[2:5]))
            self._claim_key(edge, row.key)
            list_attributes(self._db, self.info.id, from_json(row.data))
        self._last_place = max(self._last_place, place)
        self._db.rows(f"DELETE FROM _gs_edge_rows {_OF_EDGE}", edge[:2])
        self._store(edge, new)
        self._merge(edge, new, shown)

    def finish(self) -> None:
        db, info = self._db, self.info
        if self._last_place != info.last_place:
            registry.set_last_place(db, info.id, self._last_place)
        if self._touched:
            change = Change(self._nodes, self._edges, self._negative, self._floats)
            registry.record(db, info.id, change, self._touched)

    def _chosen(
        self, ends: Ends | None, key: Key | None
    ) -> Iterator[tuple[StoredEdge, list[StoredRow], set[StoredRow]]]:
        """Each edge that has such rows, with all its rows and with those."""
        registry.refuse_followed(self.info)
        for edge in self.lookups.find_edges(ends, key):
            old = rows.of_edge(self._db, edge)
            if chosen := {row for row in old if key in (None, row.key)}:
                yield edge, old, chosen

    def _store(self, edge: StoredEdge, new: Sequence[StoredRow]) -> None:
        update = f"UPDATE _gs_edge_rows SET weight = ?, data = ? {_OF_ROW}"
        for row in new:
            if not self._db.start(update, [row.weight, row.data, *edge[:2], row.place]).rowcount:
                self._db.rows(_KEEP, [*edge[:2], self.info.id, *row])

    def _merge(self, edge: StoredEdge, new: Sequence[StoredRow], shown: str | None = None) -> None:
        """Make an edge what its rows now merge to. With none left, it is removed."""
        db, info, ids = self._db, self.info, edge[:2]
        self._touched.append((edge.source_name, edge.target_name))
        self._tally(edge.weight, -1)
        db.rows(f"DELETE FROM _gs_edge_data {_OF_EDGE}", ids)
        if not new:
            db.rows(f"DELETE FROM _gs_edges {_OF_EDGE}", ids)
            return
        weight = edge_rows.merged_weight([row.weight for row in new], info.merge_rule)
        self._tally(weight, +1)
        if repr(weight) != repr(edge.weight):
            db.rows(f"UPDATE _gs_edges SET weight = ? {_OF_EDGE}", [weight, *ids])
        only, *others = new
        if not (info.keeps_rows or others or only.flipped or only.key is not None or only.data):
            db.rows(f"DELETE FROM _gs_edge_rows {_OF_EDGE}", ids)  # It says no more than its edge.
        if others:
            shown = as_json(edge_rows.summary([(row.weight, from_json(row.data)) for row in new]))
            registry.note_merging(db, info.id, info.merge_rule)
        if shown and (others or shown != only.data):
            db.rows("INSERT INTO _gs_edge_data VALUES (?, ?, ?)", [*ids, shown])

    def _claim_key(self, edge: StoredEdge, key: Key | None) -> None:
        if key is None:
            return
        if any(other[:2] != edge[1::-1] for other in self.lookups.find_edges(None, key)):
            raise InvalidValueError(
                f"the key {quoted(key)} is taken; only the two directions of one row may share one"
            )
        if self.info.key_name is None:
            self.info = self.info._replace(key_name="key")
            registry.set_origin(self._db, self.info.id, registry.Origin.of(self.info))

    def _tally(self, weight: Weight, sign: int) -> None:
        self._edges += sign
        self._negative += sign * (weight < 0)
        self._floats += sign * isinstance(weight, float)


def _updated(row: StoredRow, weight: Weight | None, changes: Attributes) -> StoredRow:
    data = changed(row.data, changes) if changes else row.data
    return StoredRow(*row[:3], row.weight if weight is None else weight, data)


def _ambiguous(edge: StoredEdge, number: int) -> InvalidValueError:
    source, target = quoted(decoded(edge.source_name)), quoted(decoded(edge.target_name))
    return InvalidValueError(
        f"a new weight is ambiguous: the edge from {source} to {target} is the sum of {number} "
        "rows; change one of them by its key, or in gs_edge_rows"
    )
