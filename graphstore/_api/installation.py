"""What this copy of graphstore can do."""

from graphstore import _kernels as kernels
from graphstore._common.rows import Rows


def has_kernels() -> bool:
    """Whether the kernels were compiled. Without them, the slower textbook classes run."""
    return kernels.available()


def catalogue() -> Rows:
    """A row for each problem and each algorithm that `GraphStore.run` takes by name.

    >>> [row.name for row in catalogue() if row.problem == "maxflow"]
    ['maxflow', 'dinic', 'edmonds-karp', 'ford-fulkerson']
    """
    from graphstore._problems.catalogue import PROBLEMS

    rows = []
    for problem in PROBLEMS.values():
        ways: dict[str, tuple[str | None, str | None, bool]] = {
            problem.name: (None, None, all(first.kernel for first in problem.algorithms[:1]))
        }
        for way in problem.algorithms:
            ways[way.name] = way.textbook.__name__, f"O({way.cost})", bool(way.kernel)
        about = problem.views[0], problem.summary
        for name, (textbook, cost, kernel) in ways.items():
            rows.append((name, problem.name, textbook, cost, "yes" if kernel else "no", *about))
    return Rows(("name", "problem", "class", "time", "kernel", "view", "finds"), rows)
