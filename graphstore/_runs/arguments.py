"""From the keywords of `GraphStore.run` to a checked request."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from graphstore._common.messages import quoted
from graphstore._common.threads import checked_workers
from graphstore._common.values import Node, is_table
from graphstore._problems import catalogue
from graphstore._problems.framework.job import Execution
from graphstore._problems.framework.options import PAIRS_QUERY, SOURCES, TARGETS
from graphstore._problems.framework.request import Request
from graphstore._storage.connection.database import Database
from graphstore.errors import UsageError

_ALTERNATIVES = [
    ("source", "sources"),
    ("target", "targets"),
    ("pairs", "pairs_query"),
    ("client", "scheduler"),
]
_OPTIONS = {
    option.name: option
    for problem in catalogue.PROBLEMS.values()
    for option in (*problem.needs, *problem.takes)
}


def read(db: Database, name: str, keywords: Mapping[str, Any]) -> tuple[Request, Execution]:
    """Keywords that are neither a problem's option nor about the execution are passed over."""
    given = {keyword: value for keyword, value in keywords.items() if value is not None}
    for one, other in _ALTERNATIVES:
        if one in given and other in given:
            raise UsageError(f"give `{one}=` or `{other}=`, not both")
    if "source" in given:
        given["sources"] = given["source"] if _are_several(given["source"]) else [given["source"]]
    if _are_several(given.get("target")):
        given["targets"] = given.pop("target")
    if "pairs_query" in given:
        given["pairs"] = ()  # The query stands for them, until it has run.
    workers, cluster = checked_workers(given.get("workers")), given.get("client")
    execution = Execution(workers, given.get("scheduler", cluster), keywords["progress"])
    request = checked_request(name, given, keywords["engine"], keywords["force"])
    return with_lists_read(db, request), execution


def checked_request(
    name: str, given: Mapping[str, object], engine: str = "auto", force: bool = False
) -> Request:
    problem, options = catalogue.problem_of(name), {}
    for option in _OPTIONS.values():
        if (value := given.get(option.name)) is None:
            if option in problem.needs:
                raise UsageError(f"{name} needs {option}")
            if option in problem.takes and option.default is not None:
                options[option.name] = option.default
        elif option not in (*problem.needs, *problem.takes):
            raise UsageError(f"{name} does not take {option}")
        elif (checked := option.checked(value)) is not None:
            options[option.name] = checked
    if engine not in ("auto", "reference", "compiled"):
        raise UsageError(f"`engine=` is auto, reference or compiled, not {quoted(engine)}")
    return Request(name, options, engine, force)


def with_lists_read(db: Database, request: Request) -> Request:
    """Files, queries and data frames give way to the nodes in them."""
    options = dict(request.options)
    if "pairs" in options:
        query = request[PAIRS_QUERY]
        options["pairs"] = _columns(db, options["pairs"], query, width=2)
    for name in options.keys() & {SOURCES.name, TARGETS.name}:
        (options[name],) = _columns(db, options[name], None, width=1)
        if not len(options[name]):
            raise UsageError(f"the list of {name} is empty")
    return replace(request, options=options)


def _columns(db: Database, given: Any, query: str | None, width: int) -> list[Any]:
    if query is not None or is_table(given):
        from graphstore._loading import inputs, node_lists

        return node_lists.read(db, given if query is None else inputs.Query(query), width == 2)
    if width == 1:
        return [np.asarray(given) if hasattr(given, "__array__") else list(given)]
    rows = given.tolist() if isinstance(given, np.ndarray) else list(given)
    if not all(isinstance(row, tuple | list) and len(row) == 2 for row in rows):
        raise UsageError("each of the pairs is a (source, target)")
    return [[row[end] for row in rows] for end in (0, 1)]


def _are_several(nodes: Node) -> bool:
    """A tuple is one node."""
    return isinstance(nodes, Iterable) and not isinstance(nodes, str | bytes | tuple)
