"""Communities of high modularity, each labelled by its smallest node."""

from collections import Counter

import numpy as np

from graphstore import algorithms
from graphstore._common.messages import printable
from graphstore._common.values import as_weight
from graphstore._kernels.arrays import Array
from graphstore._kernels.communities import leiden, modularity
from graphstore._problems.framework.drawing import Histogram, Picture
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.options import SEED, Option
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._problems.framework.walks import smallest_joined
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import NODE_VALUES
from graphstore._storage.results.stored_result import StoredResult
from graphstore.algorithms._leiden import NO_NEGATIVES, ROUNDS
from graphstore.algorithms._weights import refuse_negative

CHAPTER = 12.5


def _as_resolution(value: object) -> float:
    if (resolution := as_weight(value)) < 0:
        raise ValueError
    return float(resolution)


RESOLUTION: Option[float] = Option("resolution", _as_resolution, "a number from 0", default=1.0)


class CommunitySolver(Solver[tuple[Array, float]]):
    """The answer is the labels and their modularity."""

    def prepare(self, compiled: bool) -> None:
        refuse_negative(self.job.graph, NO_NEGATIVES)

    def by_kernel(self) -> tuple[Array, float]:
        graph, settings = self.job.snapshot.arrays, self.job.request.settings
        labels = leiden(graph, rounds=ROUNDS, **settings)
        return labels, modularity(graph, labels, settings["resolution"])

    def read(self, instance: algorithms.Leiden) -> tuple[Array, float]:
        return self.job.nodes.numbers(self.in_node_order(instance.community)), instance.modularity

    def rows(self, answer: tuple[Array, float]) -> list[ResultRows]:
        labels, self.value = answer
        return [self.node_rows(labels, are_nodes=True)]


def certify(evidence: Evidence) -> None:
    """Each is connected, and they have the modularity stated. That it is the best has no proof."""
    refuse_negative(evidence.job.graph, NO_NEGATIVES)
    labels, graph = evidence.node_values(), evidence.graph
    tails, heads = graph.edges.sources(), graph.edges.targets
    inside = labels[tails] == labels[heads]
    is_joined = smallest_joined(graph.n, tails[inside], heads[inside]) == labels
    complaint = "{} is not joined to {}, which should be the smallest node of its community"
    evidence.require(is_joined, complaint, np.arange(graph.n), labels)
    resolution = evidence.job.request.settings["resolution"]
    evidence.require_value(modularity(graph, labels, resolution), 1e-9 * (1 + resolution))


def draw(picture: Picture, result: StoredResult) -> None:
    rows = result.rows()
    picture.groups({node: f"community of {printable(str(label))[:30]}" for node, label in rows})


def chart(result: StoredResult) -> Histogram:
    sizes = Counter(label for _, label in result.stored_rows())
    return Histogram(sizes.values(), "nodes in the community", "communities")


PROBLEMS = [
    Problem(
        name="communities",
        summary="communities of high modularity",
        about="Groups of nodes with strong ties inside and weak ones between, found by the Leiden "
        "algorithm. A heavy edge is a strong tie, and opposite edges add up. Each node gets "
        "the smallest node of its community as a label, and the value is the modularity. The "
        "same seed gives the same communities.",
        example={"resolution": 0.5},
        views=(NODE_VALUES,),
        value="modularity",
        values_are_nodes=True,
        takes=(RESOLUTION, SEED),
        algorithms=(Algorithm("leiden", algorithms.Leiden, "V + E", leiden),),
        answer="community",
        solver=CommunitySolver,
        certify=certify,
        draw=draw,
        chart=chart,
    )
]
