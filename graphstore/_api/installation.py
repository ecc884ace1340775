"""What this copy of graphstore can do."""

from graphstore import _kernels as kernels
from graphstore._common.rows import Row, Rows, row_type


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


def explain(name: str) -> Row:
    """What one problem finds, and how to run it.

    :param name: A problem or an algorithm from the `catalogue`.
    :return: A row with the `problem`, what it `finds`, a paragraph `about` its rows, the SQL
        `views` that hold them, the keywords of `GraphStore.run` that it `needs` and that it
        `takes` besides, and those of an `example`.
    :raises AlgorithmNotFoundError: There is no such name.

    >>> explain("dinic").needs
    ['source', 'target']
    """
    from graphstore._problems.catalogue import problem_of

    problem = problem_of(name)
    needs, takes = (
        ["source" if option.name == "sources" else option.name for option in options]
        for options in (problem.needs, problem.takes)
    )
    example = {"graph": "roads", **problem.example}
    row = row_type(("problem", "finds", "about", "views", "needs", "takes", "example"))
    views = list(problem.views)
    return row((problem.name, problem.summary, problem.about, views, needs, takes, example))
