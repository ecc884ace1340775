"""SQLite hands ids and revisions out again after a rollback. No object may be misled by that."""

from contextlib import contextmanager, suppress

import pytest
from support import content

from graphstore import GraphStore
from graphstore._storage.graphs import scans
from graphstore.algorithms import Dijkstra
from graphstore.errors import GraphNotFoundError, ResultNotFoundError


@contextmanager
def rolled_back(graph):
    with suppress(ZeroDivisionError), graph.transaction():
        yield
        raise ZeroDivisionError


@pytest.fixture(params=["the same store", "another connection"])
def later(request, disk):
    """Whoever writes after the rollback."""
    disk.load("g", [(1, 2, 5)])
    if request.param == "the same store":
        yield disk
        return
    with GraphStore("s.db") as other:
        yield other


@pytest.mark.parametrize("save", [False, True])
def test_a_result_of_a_revision_that_never_was_stays_stale(disk, later, save):
    before = disk.run("g", "sssp", source=1, save=save)
    with rolled_back(graph := disk.graph("g")):
        graph.add_edge((2, 3))
        result = disk.run("g", "sssp", source=1, save=save)
        assert (before.stale, result.stale) == (True, False)
    assert (before.stale, result.stale) == (False, True)
    later.graph("g").add_edge((2, 4))
    assert (graph.revision, result.stale) == (result.revision, True)


@pytest.mark.parametrize("name", ["other", "ghost"])
def test_a_graph_that_never_was_reaches_no_later_one(disk, later, name):
    with rolled_back(disk.graph("g")):
        ghost = disk.load("ghost", [(1, 2)])
        unsaved = disk.run(ghost, "sssp", source=2, save=False)
        search = Dijkstra(ghost)
        search.run(1)
    later.load(name, [(1, 2), (2, 3)])
    before = content()
    for call in (
        lambda: ghost.add_node(1),
        lambda: ghost.del_node(1),
        lambda: ghost.add_edge((3, 1)),
        lambda: ghost.del_edge((1, 2)),
        lambda: ghost.iteroutedges(1),
        lambda: ghost.iterinedges(2),
        lambda: ghost.outdegree(1),
        *(ghost.iteredges, ghost.v, ghost.copy, ghost.to_scipy, unsaved.verify),
        lambda: disk.router(ghost),
        lambda: disk.index(ghost),
        lambda: disk.run(ghost, "mst"),
        lambda: disk.export("out.csv", graph=ghost),
        lambda: disk.load("copy", ghost),
        lambda: disk.save(search),
    ):
        with pytest.raises(GraphNotFoundError, match="rolled back"):
            call()
    assert (1 in ghost, ghost.has_edge((1, 2)), ghost.weight((1, 2))) == (False, False, 0)
    assert unsaved.stale
    assert content() == before


def test_an_iterator_does_not_run_on_into_a_later_graph(disk, later, monkeypatch):
    monkeypatch.setattr(scans, "PAGE", 2)
    with rolled_back(disk.graph("g")):
        ghost = disk.generate("ghost", "path", 9)
        edges, nodes = ghost.iteredges(), ghost.iternodes()
        assert (next(edges).source, next(nodes)) == (0, 0)
    later.generate("ghost", "cycle", 20)
    for iterator in (edges, nodes):
        with pytest.raises(GraphNotFoundError):
            list(iterator)


def test_a_result_that_never_was_shows_no_later_rows(disk, later):
    with rolled_back(disk.graph("g")):
        old = disk.run("g", "sssp", source=1, name="r")
    later.run("g", "sssp", source=2, name="r")
    for call in (
        lambda: list(old.rows()),
        lambda: old.path(2),
        old.to_arrow,
        old.verify,
        lambda: disk.export("out.csv", result=old),
    ):
        with pytest.raises(ResultNotFoundError, match="rolled back"):
            call()


def test_routers_and_remembered_names_forget_what_never_was(disk, later):
    graph = disk.generate("path", "path", 300)
    router, query = disk.router("path"), "SELECT gs_distance('path', 0, 299)"
    with rolled_back(graph):
        graph.add_edge((0, 299, 7))
        assert all(list(graph.iteroutedges(node)) for node in list(graph) * 2)
        assert (router.distance(0, 299), disk.sql(query)) == (7, [(7,)])
    later.graph("path").add_edge((0, 298, 9))
    assert (router.distance(0, 299), disk.sql(query)) == (10, [(10,)])
    assert set(graph.iteradjacent(0)) == {1, 298}


def test_what_was_there_before_outlives_the_rollback(disk, later):
    later.run("g", "mst", name="tree")
    with rolled_back(disk.graph("g")):
        graph, result = disk.graph("g"), disk.result("tree")
        disk.drop_graph("g")
    assert (graph.e(), result.stale, list(result.rows())) == (1, False, [(1, 2, 5)])
