"""Values that a user found elsewhere, for nodes or for pairs of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphstore._common.messages import printable, quoted
from graphstore._common.values import Weight, as_weight
from graphstore._kernels.arrays import objects
from graphstore._problems.framework.drawing import Picture
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Solver
from graphstore._storage.format.names import storable
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import EDGE_VALUES, NODE_VALUES
from graphstore._storage.results.stored_result import StoredResult
from graphstore.errors import InvalidTypeError, InvalidValueError, UsageError


class MappingSolver(Solver[ResultRows]):
    def read(self, instance: Mapping[Any, Any]) -> ResultRows:
        """A pair that is itself a node counts as that node. None and NaN give no row."""
        nodes = self.job.nodes
        given = {key: _as_value(key, v) for key, v in instance.items() if v is not None and v == v}
        first, values = next(iter(given), None), objects(list(given.values()))
        if not (isinstance(first, tuple) and len(first) == 2 and nodes.find(first) < 0):
            numbers = nodes.numbers(given)
            return ResultRows(NODE_VALUES, (np.sort(numbers), values[np.argsort(numbers)]))
        for key in (key for key in given if not (isinstance(key, tuple) and len(key) == 2)):
            raise InvalidTypeError(f"{quoted(key)} is no (source, target), as the other keys are")
        edges: list[Any] = [(*ends, value) for ends, value in given.items()]
        return ResultRows(EDGE_VALUES, self.numbered_edges(edges))

    def rows(self, answer: ResultRows) -> list[ResultRows]:
        return [answer]


def _as_value(key: object, value: object) -> Weight | str:
    if isinstance(value, str):
        return storable(str(value))
    try:
        return as_weight(value)
    except (TypeError, ValueError):
        raise InvalidValueError(
            f"the value for {quoted(key)} is {quoted(value)}, and neither text nor a finite number"
        ) from None


def _certify(evidence: Evidence) -> None:
    raise UsageError("saved values have no certificate, since graphstore did not find them")


def _draw(picture: Picture, result: StoredResult) -> None:
    rows = list(result.rows())
    if result.view() == EDGE_VALUES:
        picture.edges((row[:2] for row in rows), result.info.result)
    elif any(isinstance(row.value, str) for row in rows):
        picture.groups({node: printable(str(value))[:30] for node, value in rows})
    else:
        picture.shades({row.node: row.value for row in rows}, result.info.result)


MAPPING = Problem(
    name="values",
    summary="saved values",
    views=(NODE_VALUES, EDGE_VALUES),
    solver=MappingSolver,
    certify=_certify,
    draw=_draw,
)
