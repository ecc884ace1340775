"""All that graphstore knows of a problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from graphstore._problems.framework.drawing import Histogram, Picture
from graphstore._problems.framework.evidence import Evidence
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.options import Option
from graphstore._problems.framework.solver import Algorithm, Solver
from graphstore._storage.results.stored_result import StoredResult


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A question that can be asked of a graph.

    :param name: What a user runs it by, and the `kind` of its results.
    :param summary: What it finds, for listings and the titles of pictures.
    :param about: Its rows, its value and its limits, for `graphstore.explain` and the manual.
    :param example: The keywords of a run on the manual's graph `roads`, or else on `graph`.
    :param views: The SQL views that hold its rows, the main one first.
    :param value: What `gs_results.value` counts or measures, if anything.
    :param values_are_nodes: Whether the column `value` of its rows names nodes.
    :param needs: The options that must be given.
    :param takes: The options that may be given.
    :param algorithms: The ways to solve it. The problem's name runs the first.
    :param choose: Picks the fastest algorithm that is right for a job, in place of the first.
    :param answer: The attribute of its classes that is empty until they have run. Leave it out if
        a right answer for a graph with nodes can be empty.
    :param solver: Makes rows of what a class or a kernel finds.
    :param certify: Proves a result right, by `evidence.require`, with no help from a kernel.
    :param draw: Lays a result over its graph, and may return a better title than `summary`.
    :param chart: What a histogram counts, if that is not the last number in each row.
    """

    name: str
    summary: str
    about: str = ""
    example: Mapping[str, object] = field(default_factory=dict)
    views: tuple[str, ...]
    value: str | None = None
    values_are_nodes: bool = False
    needs: tuple[Option[Any], ...] = ()
    takes: tuple[Option[Any], ...] = ()
    algorithms: tuple[Algorithm, ...] = ()
    choose: Callable[[Job], Algorithm] | None = None
    answer: str | None = None
    solver: type[Solver[Any]]
    certify: Callable[[Evidence], None]
    draw: Callable[[Picture, StoredResult], str | None] | None = None
    chart: Callable[[StoredResult], Histogram] | None = None

    def algorithm_for(self, job: Job) -> Algorithm:
        name = job.request.name
        if name == self.name and self.choose:
            return self.choose(job)
        return next((a for a in self.algorithms if a.name == name), self.algorithms[0])
