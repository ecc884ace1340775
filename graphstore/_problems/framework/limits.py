"""Refusing at once a run that would fill the disk or never end."""

import numpy as np

from graphstore._kernels import paths
from graphstore._kernels.arrays import Array
from graphstore._problems.framework.job import Job
from graphstore._problems.framework.options import CUTOFF
from graphstore._problems.framework.solver import Algorithm
from graphstore.errors import TooLargeError

MAX_ROWS = 50_000_000
MAX_STEPS = 2_000_000_000
_KERNEL_SPEEDUP = 250
_SAMPLES = 16


def refuse_slow(job: Job, algorithm: Algorithm, compiled: bool) -> None:
    if algorithm.steps is None or job.request.force or (compiled and algorithm.streams):
        return
    searches = 1 if job.numbers.sources is None else len(job.numbers.sources)
    steps = searches * algorithm.steps(job.info.nodes, job.info.edges)
    limit = MAX_STEPS * (_KERNEL_SPEEDUP if compiled else 1)
    if steps > limit:
        raise too_slow(algorithm, steps, limit)


def too_slow(algorithm: Algorithm, steps: float, limit: float, remedy: str = "") -> TooLargeError:
    return TooLargeError(
        f"{algorithm.name} costs {algorithm.cost}: about {steps:.1e} steps on this graph, "
        f"where the limit is {limit:.0e}; {remedy}`force=True` runs it anyway"
    )


def refuse_many_rows(job: Job, sources: Array, by_hops: bool = False) -> None:
    """Estimate a table's rows from a few of its sources, if it might be too large."""
    targets = job.numbers.targets
    each = job.info.nodes if targets is None else len(targets)
    if not _is_limited(job) or len(sources) * each <= MAX_ROWS or job.numbers.target is not None:
        return
    estimate = len(sources) * each
    if job.snapshot.suits_kernels:
        arrays, cutoff = job.snapshot.arrays, job.request[CUTOFF]
        weighted = cutoff is not None and not (by_hops or arrays.negative)
        search = (paths.DijkstraKernel if weighted else paths.BreadthFirstKernel)(arrays)
        sample = sources[np.linspace(0, len(sources) - 1, _SAMPLES).astype(int)]
        trees = (search.tree(s, cutoff if weighted or by_hops else None) for s in sample[:, None])
        sizes = [len(tree.targets if targets is None else tree.places(targets)) for tree in trees]
        estimate = sum(sizes) * len(sources) // _SAMPLES
    refuse_rows(job, estimate, "about")


def refuse_rows(job: Job, rows: int, how: str) -> None:
    if _is_limited(job) and rows > MAX_ROWS:
        raise TooLargeError(
            f"{job.request.name} would store {how} {rows:,} rows, where the limit is "
            f"{MAX_ROWS:,}; `force=True` runs it anyway"
        )


def _is_limited(job: Job) -> bool:
    return job.execution.limit_rows and not job.request.force
