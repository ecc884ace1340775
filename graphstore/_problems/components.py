"""Connected and strongly connected components, each labelled by its smallest node."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from graphstore import algorithms
from graphstore._common.messages import printable
from graphstore._kernels import structure
from graphstore._kernels.arrays import Array
from graphstore._problems.framework.drawing import Histogram, Picture
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.problem import Problem
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._problems.framework.walks import Walker, csr_of, smallest_joined
from graphstore._storage.results.result_writer import ResultRows
from graphstore._storage.results.results import NODE_VALUES
from graphstore._storage.results.stored_result import StoredResult

CHAPTER = 5


class ComponentSolver(Solver[Array]):
    def read(self, instance: Any) -> Array:
        return self.job.nodes.numbers(self.in_node_order(instance.component))

    def rows(self, answer: Array) -> list[ResultRows]:
        self.value = int(np.count_nonzero(answer == np.arange(len(answer))))
        return [self.node_rows(answer, are_nodes=True)]


def certify_weak(evidence: Evidence) -> None:
    labels, edges = evidence.node_values(), evidence.graph.edges
    expected = smallest_joined(edges.n, edges.sources(), edges.targets)
    complaint = "{} belongs to the component of {}"
    evidence.require(labels == expected, complaint, np.arange(edges.n), expected)
    evidence.require_value(len(np.unique(labels)))


def certify_strong(evidence: Evidence) -> None:
    """Each group's label reaches it and is reached from it, and no cycle joins two groups."""
    labels, n = evidence.node_values(), evidence.graph.n
    tails, heads, everyone = evidence.tails, evidence.graph.outward.targets, np.arange(n)
    smallest = (labels <= everyone) & (labels[labels] == labels)
    evidence.require(smallest, "the label of {} is not its component's smallest node", everyone)
    inside, roots = labels[tails] == labels[heads], np.unique(labels).tolist()
    for ends in ((tails[inside], heads[inside]), (heads[inside], tails[inside])):
        reached = Walker(csr_of(n, *ends)).reached(roots)
        evidence.require(reached, "{} and {} do not reach each other", everyone, labels)
    between = Walker(csr_of(n, labels[tails[~inside]], labels[heads[~inside]]))
    evidence.require(between.unhindered().all(), "a cycle joins two of its components")
    evidence.require_value(len(roots))


def draw(picture: Picture, result: StoredResult) -> None:
    rows = result.rows()
    picture.groups({node: f"component of {printable(str(label))[:30]}" for node, label in rows})


def chart(result: StoredResult) -> Histogram:
    sizes = Counter(label for _, label in result.stored_rows())
    return Histogram(sizes.values(), "nodes in the component", "components", logarithmic=True)


WEAK = Problem(
    name="components",
    summary="connected components, direction ignored",
    about="The parts of the graph that are not connected to each other. Each node gets the "
    "smallest node of its component as a label, and the value counts the components.",
    views=(NODE_VALUES,),
    value="components",
    values_are_nodes=True,
    algorithms=(
        Algorithm("components", algorithms.ConnectedComponents, "V + E", structure.components),
    ),
    answer="component",
    solver=ComponentSolver,
    certify=certify_weak,
    draw=draw,
    chart=chart,
)
KOSARAJU = Algorithm(
    "scc", algorithms.StronglyConnectedComponents, "V + E", structure.strong_components
)
STRONG = replace(
    WEAK,
    name="scc",
    summary="strongly connected components",
    about="The groups of nodes that can all reach each other along the edges' directions. Each "
    "node gets the smallest node of its group as a label, and the value counts the groups.",
    example={"graph": "tasks"},
    algorithms=(KOSARAJU,),
    certify=certify_strong,
)

PROBLEMS = [WEAK, STRONG]
