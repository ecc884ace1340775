"""PageRank, by power iteration."""

from collections.abc import Iterable

from graphstore._common.values import Node
from graphstore.algorithms._paths import require_nodes
from graphstore.algorithms._views import arcs
from graphstore.algorithms._weights import refuse_negative
from graphstore.errors import ConvergenceError, UsageError
from graphstore.graphs import ReadableGraph

TOLERANCE = 1e-10  # For all the changes of one step together.
MOST_ITERATIONS = 10_000
NO_NEGATIVES = "PageRank shares rank out by weight; `weight='1'` in a view ignores weights"


def not_converged() -> ConvergenceError:
    return ConvergenceError(
        f"PageRank did not converge in {MOST_ITERATIONS:,} iterations; "
        "lower `damping=`, or fix their number with `iterations=`"
    )


class PageRank:
    """`rank[node]` is the chance of finding a random walker there. The ranks add up to 1.

    The walker takes an edge in proportion to its weight, or else jumps. Time O(V + E) for each
    iteration, space O(V + E).

    >>> from graphstore.generators import path
    >>> algorithm = PageRank(path(3))
    >>> algorithm.run()
    >>> round(algorithm.rank[1], 3)
    0.486
    """

    def __init__(self, graph: ReadableGraph) -> None:
        self.graph = graph
        self.damping = 0.85
        self.iterations: int | None = None
        self.sources: list[Node] | None = None
        self.rank: dict[Node, float] = {}

    def run(
        self,
        damping: float = 0.85,
        iterations: int | None = None,
        sources: Iterable[Node] | None = None,
    ) -> None:
        """Iterate from equal ranks.

        :param damping: The chance of taking an edge. From a node with none, the walker jumps.
        :param iterations: Exactly so many steps. By default, they go on until the ranks settle.
        :param sources: The only nodes to jump to, which personalises the ranks.
        :raises ConvergenceError: The ranks do not settle.
        """
        if not 0 <= damping <= 1:
            raise UsageError("the damping is a number from 0 to 1")
        refuse_negative(self.graph, NO_NEGATIVES)
        self.damping, self.iterations = damping, iterations
        self.sources = None if sources is None else list(dict.fromkeys(sources))
        require_nodes(self.graph, *self.sources or ())
        nodes, edges = list(self.graph.iternodes()), [e for e in arcs(self.graph) if e.weight]
        strength, landings = dict.fromkeys(nodes, 0.0), self.sources or nodes
        for edge in edges:
            strength[edge.source] += edge.weight
        rank = {node: 1 / len(nodes) for node in nodes}
        for _ in range(MOST_ITERATIONS if iterations is None else iterations):
            old, rank = rank, dict.fromkeys(nodes, 0.0)
            for edge in edges:
                rank[edge.target] += (
                    damping * old[edge.source] * (edge.weight / strength[edge.source])
                )
            jumping = 1 - damping + damping * sum(old[node] for node in nodes if not strength[node])
            for node in landings:
                rank[node] += jumping / len(landings)
            if iterations is None and sum(abs(rank[n] - old[n]) for n in nodes) < TOLERANCE:
                break
        else:
            if iterations is None:
                raise not_converged()
        self.rank = rank
