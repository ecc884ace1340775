"""A stored result."""

import json
from collections.abc import Iterator
from typing import Any

from graphstore._common import frames
from graphstore._common.html import html_table
from graphstore._common.messages import Progress, count, no_progress, quoted
from graphstore._common.rows import Row
from graphstore._common.values import Node
from graphstore._storage.results.results import COLUMNS
from graphstore._storage.results.stored_result import StoredResult


class Result:
    """What a run stored. `GraphStore` makes these.

    Its attributes are `name`, `graph`, `kind` (the problem), `algorithm`, `engine`, `parameters`,
    `revision`, `value` (such as a tree's weight), `row_count`, `created_at` and `seconds`.

    Its rows stay in the file until they are asked for. `views` names the SQL views that hold
    them. A flow has two, and a method's `view="gs_node_values"` then picks the sides of its cut.

    :param view: Which of its SQL views to read. The default is the first.
    :param progress: A function of a stage's name, the work done, and the total or None.
    :raises ResultNotFoundError: It has been dropped, replaced or rolled back.
    """

    def __init__(self, stored: StoredResult) -> None:
        self._stored, info = stored, stored.info
        self.name: str = info.result
        self.graph: str = info.graph
        self.kind: str = info.kind
        self.algorithm: str = info.algorithm
        self.engine: str = info.engine
        self.parameters: dict[str, Any] = json.loads(info.parameters)
        self.revision: int = info.revision
        self.value: Any = info.value
        self.row_count: int = info.row_count
        self.created_at: str = info.created_at
        self.seconds: float = info.seconds
        self.views: tuple[str, ...] = tuple(info.views.split())

    @property
    def stale(self) -> bool:
        """Whether the graph has changed since it was read for this result."""
        return self._stored.stale

    @property
    def summary(self) -> str:
        """What was found and how, in one line."""
        from graphstore._problems.catalogue import KINDS

        of_view = "a view of " * ("view" in self.parameters)
        parts = [
            f"{self.kind} of {of_view}{quoted(self.graph)} by {self.algorithm} ({self.engine})",
            count(self.row_count, "row"),
        ]
        if self.value is not None:
            parts.append(f"{KINDS[self.kind].value} {self.value}")
        elif "target" in self.parameters and not self.row_count:
            parts.append("no path")
        return ", ".join(parts)

    def columns(self, view: str | None = None) -> tuple[str, ...]:
        """The names of the values in each of its rows."""
        return COLUMNS[self._stored.view(view)]

    def rows(self, view: str | None = None, *, as_stored: bool = False) -> Iterator[Row]:
        """The rows of its view without the `result` column, lazily and in order.

        :param as_stored: Give nodes as SQL does, where a tuple is a BLOB of JSON. This is faster.
        """
        return self._stored.rows(view, as_stored)

    def path(self, target: Node | None = None, source: Node | None = None) -> list[Node] | None:
        """The nodes of a stored path, from its source to a target.

        :param target: The path's last node. Leave it out for `longest-path`, or for the first path
            of `k-paths`.
        :param source: Its first node, if the result has several sources.
        :return: The nodes, or None if the target was not reached.
        :raises NodeNotFoundError: The graph has no such node.
        :raises UsageError: The result does not hold that path.
        """
        return self._stored.path(target, source)

    def verify(self, *, progress: Progress = no_progress) -> None:
        """Check it against the graph as that is now.

        :raises VerificationError: It is not right for the graph.
        """
        from graphstore._runs.verifying import verify

        verify(self._stored, progress)

    def to_arrow(self, view: str | None = None) -> Any:
        """The rows as a `pyarrow.Table`."""
        from graphstore._exporting.tables import result_in_memory
        from graphstore._formats.writers.parquet_writer import as_arrow

        with self._stored.db.reading():
            return as_arrow(result_in_memory(self._stored, view))

    def to_pandas(self, view: str | None = None) -> Any:
        """The rows as a `pandas.DataFrame`. Integers stay integers beside a missing parent."""
        table = self.to_arrow(view)
        return frames.as_pandas(list(zip(table.column_names, table.columns, strict=True)))

    def __repr__(self) -> str:
        return f"<Result {quoted(self.name)}: {self.summary}>"

    def _repr_html_(self) -> str:
        caption = f"Result {quoted(self.name)}: {self.summary}"
        return html_table(caption, self.columns(), self.rows(), self.row_count)


def stored_result(result: Result) -> StoredResult:
    return result._stored  # noqa: SLF001
