"""From a problem's textbook classes and kernels to rows."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from graphstore._common.messages import logger
from graphstore._common.values import Node, Weight
from graphstore._kernels.arrays import Array, objects
from graphstore._kernels.structure import EdgeRows
from graphstore._problems.framework.job import Job
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import NODE_VALUES
from graphstore.errors import UsageError
from graphstore.graphs import Graph, ReadableGraph

T = TypeVar("T")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Algorithm:
    """One way to solve a problem.

    :param name: What a user runs it by.
    :param textbook: Its class in `graphstore.algorithms`.
    :param cost: Its time, as it stands inside O().
    :param kernel: The function or class of `_kernels` that takes the graph's arrays.
    :param steps: From V and E, the work of an algorithm that is quadratic or worse. A run that
        would take too long is then refused.
    :param streams: Whether its kernel is limited by the rows that it gives, and not by `steps`.
    :param variants: Other classes whose objects `GraphStore.save` takes as this algorithm.
    """

    name: str
    textbook: type
    cost: str
    kernel: Callable[..., Any] | None = None
    steps: Callable[[int, int], float] | None = None
    streams: bool = False
    variants: tuple[type, ...] = ()


class Solver(ABC, Generic[Answer]):
    """The kernel gives an `Answer`, `read` takes one from a class, and `rows` makes rows of it.

    Nodes in an answer go by their numbers. `value`, and `ran`, which names what really ran, hold
    once all the rows have been taken.
    """

    suits_a_cluster = False

    def __init__(self, job: Job, algorithm: Algorithm) -> None:
        self.job, self.algorithm = job, algorithm
        self.ran = algorithm.name
        self.value: Weight | None = None

    def prepare(self, compiled: bool) -> None:
        """Refuse what cannot be solved, and say what the user should know."""

    def by_kernel(self) -> Answer:
        """This runs once the file is no longer being read, so it may use only the snapshot."""
        assert self.algorithm.kernel is not None
        answer: Answer = self.algorithm.kernel(
            self.job.snapshot.arrays, **self.job.request.settings
        )
        return answer

    def by_class(self) -> Answer:
        instance = self.algorithm.textbook(self.graph_for_class())
        instance.run(**self.job.request.settings)
        return self.read(instance)

    @abstractmethod
    def read(self, instance: Any) -> Answer:
        """The answer of a textbook class that has run."""

    @abstractmethod
    def rows(self, answer: Answer) -> Iterable[ResultRows]:
        """Set `value`, and give the rows in sorted order."""

    def graph_for_class(self) -> ReadableGraph:
        """A quadratic class reads a small graph very often, so it gets a copy in memory."""
        return in_memory(self.job.graph) if self.algorithm.steps else self.job.graph

    def attribute(self, instance: Any, name: str, kind: Any) -> Array:
        """A class's dictionary by node, as an array."""
        return np.array(self.in_node_order(getattr(instance, name)), kind)

    def in_node_order(self, values: Mapping[Node, T]) -> list[T]:
        """A value for each node, in the order of their numbers."""
        return [values[node] for node in self.job.nodes.names.tolist()]

    def numbered_edges(self, edges: Iterable[tuple[Node, Node, Weight]]) -> EdgeRows:
        """(source, target, value) with numbers for the nodes, sorted."""
        sources, targets, values = [*zip(*edges, strict=True)] or [(), (), ()]
        nodes = self.job.nodes
        return EdgeRows(nodes.numbers(sources), nodes.numbers(targets), objects(values)).sorted()

    def node_rows(self, values: Array, are_nodes: bool = False) -> ResultRows:
        """A row for each node. With `are_nodes`, each value is a node's number too."""
        return ResultRows(NODE_VALUES, (np.arange(len(values)), values), are_nodes)

    def one_source(self) -> int | None:
        """Its number, if the request has one."""
        if (sources := self.job.numbers.sources) is not None and len(sources) > 1:
            raise UsageError(f"{self.job.request.name} takes just one `source=`")
        return None if sources is None else int(sources[0])

    def named(self, *numbers: int | None) -> list[Node | None]:
        return [None if number is None else self.job.nodes.node(number) for number in numbers]

    def say_direction_is_ignored(self, problem: str, better: str = "lighter") -> None:
        if self.job.info.directed:
            logger.warning(
                "%s is directed; %s ignores direction, and the %s of two arcs counts",
                *(self.job.reader.title, problem, better),
            )


def in_memory(graph: ReadableGraph) -> Graph:
    copy = Graph(directed=graph.is_directed())
    copy.add_graph(graph)
    return copy
