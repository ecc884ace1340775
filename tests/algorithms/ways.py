"""The ways to run an algorithm: its class on `Graph` and on `SQLiteGraph`, and its kernel."""

from functools import partial

import pytest
from support import stored_copy

from graphstore import _kernels as kernels
from graphstore._problems.catalogue import PROBLEMS
from graphstore.errors import UsageError

SEEDS = range(8)


def algorithms_for(problem):
    """Each algorithm's name, with its class and whether it has a kernel."""
    return {a.name: (a.textbook, bool(a.kernel)) for a in PROBLEMS[problem].algorithms}


def beyond_every_kernel(graph):
    """Whether floats mix with an integer that no float can hold."""
    weights = [edge.weight for edge in graph.iteredges()]
    return any(isinstance(w, float) for w in weights) and any(float(w) != w for w in weights)


def beyond_exact_kernels(graph):
    """Whether the weights are also too far apart for the kernels that add in wide integers."""
    sizes = [abs(edge.weight) for edge in graph.iteredges() if edge.weight]
    return beyond_every_kernel(graph) or max(sizes, default=0) > 1e30 * min(sizes, default=0)


def runners(store, graph, problem, only=None, falls_back=(), **arguments):
    """A call for each algorithm in each way. It returns a result that has proved itself.

    Each call asserts which engine ran. `falls_back` names the algorithms whose kernels must refuse
    this graph and leave it to the reference engine. Every other kernel must answer.
    """
    stored, known = stored_copy(store, graph), algorithms_for(problem)
    with_kernel = {name for name in known if known[name][1] and kernels.available()}

    def by_class(name, on):
        instance = known[name][0](on)
        settings = {k: value for k, value in arguments.items() if k not in ("source", "target")}
        instance.run(*(value for k, value in arguments.items() if k not in settings), **settings)
        return store.save(instance, graph="g")

    def by_name(name, engine):
        result = store.run("g", name, engine=engine, **arguments)
        assert name in (problem, result.algorithm)
        if engine == "auto":
            compiled = result.algorithm in with_kernel - set(falls_back)
            engine = "compiled" if compiled else "reference"
        assert result.engine == engine
        result.verify()
        return result

    def by_falling_back(name):
        with pytest.raises(UsageError, match="no kernel can run this"):
            store.run("g", name, engine="compiled", **arguments)
        return by_name(name, "auto")

    assert known, f"no algorithm solves {problem}"
    for name in only or known:
        if not (problem == "mst" and graph.is_directed()):
            yield partial(by_class, name, graph)
            yield partial(by_class, name, stored)
        yield partial(by_name, name, "reference")
        if name in with_kernel and name in falls_back:
            yield partial(by_falling_back, name)
        elif name in with_kernel:
            yield partial(by_name, name, "compiled")
    if not only:
        yield partial(by_name, problem, "auto")
