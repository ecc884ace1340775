"""What a view was asked to show."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from graphstore._common.messages import no_such_node, quoted
from graphstore._common.values import Node, as_node, as_weight, readings, sorted_nodes
from graphstore._graphs.edge_rows import RULES
from graphstore._storage.format.names import decoded, from_json, storable, to_json
from graphstore._storage.graphs.lookups import Lookups
from graphstore.errors import GraphStoreError, UsageError


class Definition(NamedTuple):
    """The keywords of `SQLiteGraph.view`, checked. `of` is the view that lies below this one."""

    weight: str | None = None
    where: str | None = None
    params: Mapping[str, Any] | None = None
    reverse: bool = False
    undirected: bool = False
    only: list[Node] | None = None
    avoid: list[Node] | None = None
    duplicates: str | None = None
    of: "Definition | None" = None

    @property
    def layers(self) -> list["Definition"]:
        """This view and those below it, from the lowest up."""
        return [*(self.of.layers if self.of else ()), self]

    @property
    def text(self) -> str:
        return storable(json.dumps(self.as_dict(), ensure_ascii=False, separators=(",", ":")))

    @property
    def digest(self) -> str:
        """A name for what it shows, under which its caches are stored."""
        from hashlib import sha256

        return sha256(self.text.encode()).hexdigest()[:32]

    def as_dict(self) -> dict[str, Any]:
        """What was given, as JSON can hold it."""
        fields = self._asdict() | {"of": self.of and self.of.as_dict()}
        return {name: to_json(v) for name, v in fields.items() if v is not None and v is not False}

    def over(self, lower: "Definition | None") -> "Definition":
        return self._replace(of=self.of.over(lower) if self.of else lower)


def restored(fields: Mapping[str, Any]) -> Definition:
    """The opposite of `Definition.as_dict`."""
    given = dict(fields)
    for name in given.keys() & {"only", "avoid"}:
        given[name] = list(map(from_json, given[name]))
    if "of" in given:
        given["of"] = restored(given["of"])
    return Definition(**given)


def checked(keywords: Mapping[str, Any], graph: Lookups, owner: str) -> Definition:
    """Other keywords than those of a view are passed over. `owner` is the graph, for a message."""
    for flag in ("reverse", "undirected"):
        if isinstance(keywords[flag], str):
            raise UsageError(f"{flag} is True or False, and not text")
    if keywords["duplicates"] not in (None, *RULES):
        raise UsageError(f"`duplicates=` is one of {', '.join(RULES)}")
    return Definition(
        _expression("weight", keywords["weight"]),
        _expression("where", keywords["where"]),
        _params(keywords["params"]),
        bool(keywords["reverse"]),
        bool(keywords["undirected"]),
        _nodes(keywords["only"], graph, owner),
        _nodes(keywords["avoid"], graph, owner) or None,
        keywords["duplicates"],
    )


def _expression(keyword: str, given: object) -> str | None:
    if given is None or isinstance(given, str):
        return given
    try:
        return repr(as_weight(given))
    except GraphStoreError:
        raise UsageError(
            f"`{keyword}=` is an SQL expression as text, not {quoted(given)}"
        ) from None


def _params(given: object) -> dict[str, Any] | None:
    if not isinstance(given, Mapping | None):
        raise UsageError(f"`params=` maps names to values; it is not {quoted(given)}")
    values = {str(name).lstrip(":"): _param(name, value) for name, value in (given or {}).items()}
    return dict(sorted(values.items())) or None


def _param(name: object, value: Any, in_list: bool = False) -> object:
    value = value.tolist() if hasattr(value, "tolist") else value
    if value is None or isinstance(value, str):
        return value and str.__str__(value)
    if isinstance(value, list | tuple | set | frozenset | range) and not in_list:
        return [_param(name, item, in_list=True) for item in value]
    if isinstance(value, int | float) and not (isinstance(value, float) and math.isnan(value)):
        return as_weight(value)
    raise UsageError(
        f"the value of :{name} is a finite number, text, None or a list of these, "
        f"not {quoted(value)}"
    )


def _nodes(given: Any, graph: Lookups, owner: str) -> list[Node] | None:
    """One node or several, as the graph names them. A tuple is one if the graph has it."""
    if given is None:
        return None

    def find(node: Node) -> Node | None:
        found = filter(None, map(graph.find_node, readings(node)))
        return next((decoded(row.spelling) for row in found), None)

    is_one = not isinstance(given, Iterable) or isinstance(given, str | bytes)
    nodes = set()
    for node in [given] if is_one or (type(given) is tuple and find(given)) else given:
        if (found := find(node)) is None:
            raise no_such_node(as_node(node), owner)
        nodes.add(found)
    return sorted_nodes(nodes)
