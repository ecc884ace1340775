"""What a followed table is like, and which of its columns mean what."""

import json
import re
from typing import NamedTuple, Self

from graphstore._common.messages import quoted, suggestion
from graphstore._storage.connection.database import Database
from graphstore.errors import FollowError, LoadError

ROWID = "_rowid_"

_TABLES = """SELECT name, type, rootpage FROM sqlite_master
             WHERE type IN ('table', 'view') AND name NOT GLOB '_gs_*'"""
_CONDITION = re.compile(r"\)\s*where\b(.*)", re.IGNORECASE | re.DOTALL)


class Unique(NamedTuple):
    """Columns, with their collations, that no two rows share among those that meet a condition."""

    columns: list[tuple[str, str]]
    condition: str | None = None


class TableShape(NamedTuple):
    """`columns` gives each one's declared type. A unique index on expressions is not listed."""

    name: str
    columns: dict[str, str]
    primary_key: list[str]
    uniques: list[Unique]

    def is_unique(self, columns: list[str]) -> bool:
        whole = ([name for name, _ in u.columns] for u in self.uniques if u.condition is None)
        return columns == self.primary_key or columns in whole


class Roles(NamedTuple):
    """The columns that make a row of the graph. `every` lists all that the table had, in order."""

    source: str
    target: str
    weight: str | None
    key: list[str]
    attributes: list[str]
    keep_all: bool
    every: list[str]

    @classmethod
    def restored(cls, text: str) -> Self:
        return cls(**json.loads(text))

    @property
    def text(self) -> str:
        return json.dumps(self._asdict())

    @property
    def needed(self) -> list[str]:
        return [self.source, self.target, *filter(None, [self.weight]), *self.key]

    @property
    def watched(self) -> list[str]:
        return list(dict.fromkeys([*self.needed, *self.attributes]))

    def renamed(self, watched: list[str]) -> Self:
        """With these names for the columns that `self.watched` lists."""
        new = dict(zip(self.watched, watched, strict=True))
        return self._replace(
            source=new.get(self.source, self.source),
            target=new.get(self.target, self.target),
            weight=self.weight and new.get(self.weight, self.weight),
            key=[new.get(name, name) for name in self.key],
            attributes=[new.get(name, name) for name in self.attributes],
            every=[new.get(name, name) for name in self.every],
        )

    def fitted(self, table: TableShape) -> Self:
        """For the table as it is now. Raises if it has lost a column that is no mere attribute."""
        roles = ("the source", "the target", *["the weight"] * bool(self.weight))
        for place, name in enumerate(self.needed):
            if name not in table.columns and name != ROWID:
                role = roles[place] if place < len(roles) else "the key"
                raise FollowError(f"its column {quoted(name)}, which was {role}, has gone")
        if self.key != [ROWID] and not table.is_unique(self.key):
            raise FollowError(
                "the key must be its primary key or have a unique index, "
                f"and {quoted(self.key[0])} has neither"
            )
        added = [name for name in table.columns if self.keep_all and name not in self.every]
        attributes = [name for name in (*self.attributes, *added) if name in table.columns]
        return self._replace(attributes=attributes, every=list(table.columns))


def named(db: Database, name: str) -> str:
    """A table's or a view's name as the database spells it."""
    names = [row[0] for row in db.rows(_TABLES)]
    for known in sorted(names, key=lambda known: known != name):
        if known.lower() == name.lower():
            return str(known)
    others = (known for known in names if not known.startswith(("gs_", "sqlite_")))
    raise LoadError(f"there is no table {quoted(name)}{suggestion(name, others)}")


def shape_of(db: Database, name: str) -> TableShape | None:
    """None if there is no such table. A view and a virtual table take no triggers, and raise."""
    found = [row for row in db.rows(_TABLES) if row[0].lower() == name.lower()]
    if not found:
        return None
    name, _, root_page = found[0]
    if not root_page:
        raise FollowError("only an ordinary table can be followed, and this is a view or virtual")
    described = db.rows("SELECT name, type, pk FROM pragma_table_xinfo(?, 'main')", [name])
    primary_key = [row[0] for row in sorted(described, key=lambda row: row[2]) if row[2]]
    return TableShape(name, {row[0]: row[1] for row in described}, primary_key, _uniques(db, name))


def _uniques(db: Database, table: str) -> list[Unique]:
    uniques, has_rowid = [], True
    listed = "SELECT name, origin, partial FROM pragma_index_list(?, 'main') WHERE \"unique\""
    for index, origin, is_partial in sorted(db.rows(listed, [table])):
        parts = db.rows("SELECT name, coll, key, cid FROM pragma_index_xinfo(?, 'main')", [index])
        has_rowid &= origin != "pk" or parts[-1][3] == -1
        columns = [(name, collation) for name, collation, is_key, _ in parts if is_key]
        sql = db.value("SELECT sql FROM sqlite_master WHERE name = ?", [index]) or ""
        condition = _CONDITION.search(sql) if is_partial else None
        if all(name for name, _ in columns):
            uniques.append(Unique(columns, condition[1] if condition else None))
    return uniques + [Unique([(ROWID, "BINARY")])] * has_rowid
