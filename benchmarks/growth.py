"""Time and memory at ten times the size."""

from collections.abc import Iterator
from functools import partial

from benchmarks import commands, loading
from benchmarks.inputs import Inputs, skewed
from benchmarks.measure import GRAPHSTORE, Figure, agree, compared, in_turn, process, remove
from graphstore import GraphStore


def figures(inputs: Inputs) -> Iterator[Figure]:
    small, large = inputs.file("skewed"), inputs.file("tenfold")
    runs = in_turn(
        {"our plain load": partial(loading.ours, small), "ours": partial(loading.ours, large)}, 1
    )
    yield compared("Load: ten times the edges", runs, "our plain load", 13)
    yield Figure("Load: ten times the edges", runs["ours"].megabytes, must=2000, unit="MB")
    store = large.with_name("ours.db")
    run = process(GRAPHSTORE, "run", store, "first", "sssp", "--source", 0)
    yield Figure("`run sssp`: ten times the edges", run.megabytes, must=1500, unit="MB")
    remove(store)

    # The same nodes with a tenth of the edges. Memory that followed the edges would give 10.
    peaks: dict[str, list[float]] = {}
    for edges in (5_000_000, 500_000):
        with GraphStore(store) as opened:
            opened.load("g", skewed(inputs.size(100_000), inputs.size(edges)).table())
        by_class = commands.sssp(store, "--engine", "reference")
        agree("the engines", [by_class.answer, commands.sssp(store).answer])
        quietly = "sh", "-c", 'exec "$@" > /dev/null', "sh", GRAPHSTORE
        for work, run in {
            "`run sssp --engine reference`": by_class,
            "`sql`, every edge": process(
                *quietly, "sql", store, "SELECT * FROM gs_edges", "--format", "csv"
            ),
            "`export` as CSV": process(*quietly, "export", store, "--graph", "g", "-o", "-"),
        }.items():
            peaks.setdefault(work, []).append(run.megabytes)
        remove(store)
    for work, (many, few) in peaks.items():
        yield Figure(work, many, "a tenth of the edges", few, unit="MB")
