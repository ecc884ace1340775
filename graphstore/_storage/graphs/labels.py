"""Finding a node by the value of an attribute, such as its name."""

from graphstore._common.messages import count, quoted, suggestion
from graphstore._common.values import Node, readings
from graphstore._graphs.attributes import from_json
from graphstore._storage.format.names import decoded, lookup_key
from graphstore._storage.graphs.reader import Reader
from graphstore.errors import InvalidValueError, NodeNotFoundError

_WITH_VALUE = """
SELECT coalesce(n.spelling, n.name) FROM _gs_nodes n CROSS JOIN json_each(n.data) a
WHERE n.graph_id = ? AND n.data NOT NULL AND a.key = ? AND a.atom IN ({}) ORDER BY n.name"""


def node_by(reader: Reader, attribute: str, value: object) -> Node:
    """Within a `db.reading()`."""
    values = [lookup_key(reading) for reading in readings(value)]
    query = _WITH_VALUE.format(", ".join("?" * len(values)))
    rows = reader.db.rows(query, [reader.info().id, attribute, *values])
    found = [node for row in rows if reader.find_node(node := decoded(row[0]))]
    if len(found) > 1:
        listed = ", ".join(quoted(node, 40) for node in found[:8]) + ", ..." * (len(found) > 8)
        raise InvalidValueError(
            f"{count(len(found), 'node')} have the {attribute} {quoted(value)}: {listed}; "
            "name one of them itself"
        )
    if not found:
        raise _not_found(reader, attribute, value)
    return found[0]


def _not_found(reader: Reader, attribute: str, value: object) -> NodeNotFoundError:
    everything = [from_json(row[1]) for row in reader.scan_nodes() if row[1]]
    values = [str(data[attribute]) for data in everything if attribute in data]
    if values:
        lack = f"the {attribute} {quoted(value)}{suggestion(value, values)}"
    else:
        names = sorted(set[str]().union(*everything))
        lack = f"the attribute {quoted(attribute)}{suggestion(attribute, names)}"
    return NodeNotFoundError(f"no node of {reader.title} has {lack}")
