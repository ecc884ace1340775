"""The ways to run an algorithm: its class on `Graph` and on `SQLiteGraph`, and its kernel."""

from support import stored_copy

from graphstore import _kernels as kernels
from graphstore._problems.catalogue import ALGORITHMS
from graphstore.errors import UsageError

SEEDS = range(8)


def names(problem):
    return [name for name, algorithm in ALGORITHMS.items() if algorithm.problem == problem]


def runners(store, graph, problem, only=None, **arguments):
    """A call for each algorithm in each way. It returns a result that has proved itself."""
    stored = stored_copy(store, graph)

    def by_class(name, on):
        instance = ALGORITHMS[name].textbook_class(on)
        instance.run(*arguments.values())
        return store.save(instance, graph="g")

    def by_name(name, engine):
        try:
            result = store.run("g", name, engine=engine, **arguments)
        except UsageError as error:
            if "no kernel can run this" not in str(error):
                raise
            result = store.run("g", name, **arguments)
        result.verify()
        return result

    for name in only or names(problem):
        if not (problem == "mst" and graph.is_directed()):
            yield lambda name=name: by_class(name, graph)
            yield lambda name=name: by_class(name, stored)
        yield lambda name=name: by_name(name, "reference")
        if ALGORITHMS[name].has_kernel and kernels.available():
            yield lambda name=name: by_name(name, "compiled")
    if not only:
        yield lambda: by_name(problem, "auto")
