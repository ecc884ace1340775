"""What the solvers of all problems share."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from graphstore import _kernels as kernels
from graphstore._common.messages import Progress, no_progress
from graphstore._common.values import Node, Weight, overflow_error
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.structure import EdgeRows
from graphstore._problems import catalogue
from graphstore._problems.catalogue import Algorithm
from graphstore._problems.framework.request import Numbers, Request
from graphstore._storage.connection.database import Database
from graphstore._storage.graphs.registry import GraphInfo
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import NODE_VALUES
from graphstore._storage.snapshots import rebuild, snapshots
from graphstore._storage.snapshots.node_table import NodeTable
from graphstore._storage.sqlite_graph import SQLiteGraph
from graphstore.errors import GraphStoreError
from graphstore.graphs import Graph, ReadableGraph


@dataclass
class Execution:
    """How a run is carried out, which has no bearing on its result."""

    workers: int = 1
    cluster: Any = None
    progress: Progress = no_progress
    limit_rows: bool = True


@dataclass
class Job:
    """One run on one revision of a graph. Use it within the `db.reading()` that gave `info`."""

    db: Database
    info: GraphInfo
    request: Request
    execution: Execution = field(default_factory=Execution)

    @cached_property
    def snapshot(self) -> snapshots.Snapshot:
        return snapshots.read(self.db, self.info)

    @cached_property
    def nodes(self) -> NodeTable:
        """Without the edges, unless they were read already: a class needs only these."""
        if "snapshot" in vars(self):
            return self.snapshot.nodes
        return rebuild.read_nodes(self.db, self.info)[0]

    @cached_property
    def numbers(self) -> Numbers:
        return self.request.numbers(self.nodes)

    @property
    def graph(self) -> SQLiteGraph:
        return SQLiteGraph._stored(self.db, self.info)


class Solver:
    """Turns one problem's classes and kernel into rows.

    `prepare` runs while the graph is being read. The rows that `compiled` returns are made later,
    from arrays alone. `value` and `ran` hold once all rows have been taken.
    """

    def __init__(self, job: Job) -> None:
        self.job = job
        name = job.request.name
        self.by_name = name not in catalogue.PROBLEMS
        self.algorithm = catalogue.ALGORITHMS[name] if self.by_name else self.choose()
        self.ran = self.algorithm.name
        self.value: Any = None

    def choose(self) -> Algorithm:
        """The fastest algorithm that is right for the graph."""
        return catalogue.algorithms_of(self.job.request.problem)[0]

    def prepare(self, compiled: bool) -> None:
        """Refuse what cannot be solved, and say what the user should know."""

    def compiled(self) -> Iterable[ResultRows]:
        """The kernel's rows, for a problem that has one."""
        raise kernels.OutOfRange("there is no kernel for it")

    def reference(self) -> Iterable[ResultRows]:
        instance = self.algorithm.textbook_class(self.graph_for_class())
        instance.run()
        return self.read(instance)

    def read(self, instance: Any) -> Iterable[ResultRows]:
        """The rows of a class that has run."""
        raise NotImplementedError

    def graph_for_class(self) -> ReadableGraph:
        """A quadratic class reads a small graph very often, so it gets a copy in memory."""
        return in_memory(self.job.graph) if self.algorithm.steps else self.job.graph

    def node_rows(self, values: Array, labels: bool = False) -> ResultRows:
        return ResultRows(NODE_VALUES, (np.arange(len(values)), values), labels)

    def by_node(self, values: Mapping[Node, Any]) -> list[Any]:
        """A value for each node, in the order of their numbers."""
        return [values[node] for node in self.job.nodes.names.tolist()]

    def edge_rows(self, edges: Iterable[tuple[Node, Node, Weight]]) -> EdgeRows:
        sources, targets, values = [*zip(*edges, strict=True)] or [(), (), ()]
        nodes = self.job.nodes
        return EdgeRows(nodes.numbers(sources), nodes.numbers(targets), objects(values)).sorted()


def in_memory(graph: ReadableGraph) -> Graph:
    copy = Graph(directed=graph.is_directed())
    copy.add_graph(graph)
    return copy


@contextmanager
def translating_kernel_errors(nodes: NodeTable) -> Iterator[None]:
    """Raise what stops a kernel as the error that the class would raise."""
    try:
        yield
    except kernels.CycleFound as found:
        from graphstore.algorithms._bipartite import not_bipartite
        from graphstore.algorithms._dag import not_acyclic
        from graphstore.algorithms._weights import negative_cycle

        errors = {kernels.NegativeCycleFound: negative_cycle, kernels.OddCycleFound: not_bipartite}
        raise errors.get(type(found), not_acyclic)(nodes.nodes(found.args[0])) from None
    except OverflowError as error:
        raise error if isinstance(error, GraphStoreError) else overflow_error() from None
