from pathlib import Path
from xml.etree import ElementTree

import pytest
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from support import write

from graphstore._plotting import scene
from graphstore._problems.catalogue import PROBLEMS
from graphstore.errors import TooLargeError, UsageError

ARGUMENTS = {"sources": [0], "target": 8, "pairs": [(0, 8)]}


def texts(file="p.svg"):
    found = ElementTree.parse(file).iter("{http://www.w3.org/2000/svg}text")
    return {"".join(text.itertext()): text for text in found}


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_kind_of_result(store, name):
    store.generate(
        "g", "path" if name in ("toposort", "longest-path") else "grid", 9, directed=True
    )
    options = {option.name: ARGUMENTS[option.name] for option in PROBLEMS[name].needs}
    if name == "min-cost-flow":
        options = {"source": 0, "target": 8, "capacity": 1}
    result = store.run("g", name, **options)
    is_table = name in ("apsp", "pairs", "closure")
    if is_table:
        with pytest.raises(UsageError, match="histogram=True"):
            store.plot("g", "p.svg", result=result)
    store.plot("g", "p.svg", result=result, histogram=is_table or name == "components")
    assert any(PROBLEMS[name].summary[:18] in text for text in texts())
    assert not any("$" in text for text in texts())


def test_stored_coordinates_names_and_a_route(cli):
    nodes = write("id,name,lon,lat\n1,$W$ <b>,0,50\n2,East,1,50.2\n3,North,0.5,51\n", "nodes.csv")
    cli("load", "s.db", "g", write("1,2,5\n2,3,1\n"), "--nodes", nodes)
    cli("plot", "s.db", "g", "--path", 1, 3, "-o", "p.svg")
    found = texts()
    assert {"g: $W$ <b> to North, distance 6", "route"} <= found.keys()
    assert (
        float(found["$W$ <b>"].get("x"))
        < float(found["North"].get("x"))
        < float(found["East"].get("x"))
    )
    assert "--replace" in cli("plot", "s.db", "g", "-o", "p.svg", code=1).err
    cli("plot", "s.db", "g", "-o", "p.png")
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


def test_a_large_graph_is_offered_a_neighbourhood_or_a_histogram(store, monkeypatch):
    monkeypatch.setattr(scene, "MAX_LAID_OUT", 20)
    store.generate("g", "path", 50)
    with pytest.raises(TooLargeError, match=r"around=.*histogram=True"):
        store.plot("g", "p.svg")
    store.plot("g", "p.svg", around=10, hops=1)
    assert {text for text in texts() if text.isdigit()} == {"9", "10", "11"}
    store.plot("g", "p.svg", route=(0, 3), replace=True)
    assert "5" in texts()
    store.plot("g", "p.svg", histogram=True, replace=True)
    assert "weight" in texts()


def test_an_empty_graph(store):
    store.plot(store.create_graph("g"), "p.svg")
    assert "g: 0 nodes, 0 edges" in texts()


@pytest.fixture
def drawn(store, monkeypatch):
    """Plots a graph whose node n lies at x = n, and returns the axes that were drawn on."""
    figures = []
    monkeypatch.setattr(
        Figure, "savefig", lambda self, path, **_: figures.append(self) or path.touch()
    )
    edges = [(0, 1, 1), (1, 2, 2), (0, 2, 9), (2, 3, 4), (4, 5, 7)]
    store.load("g", edges, nodes=[{"id": n, "x": n, "y": n * n} for n in range(6)])

    def plot(run=None, result=None, **options):
        result = run and store.run("g", run, **(result or {}))
        store.plot("g", "p.svg", result=result, replace=True, **options)
        return figures[-1].axes[0]

    return plot


def layers_of_lines(axes):
    """The graph's own edges, and then each set of edges that is laid over them."""
    layers = [layer for layer in axes.collections if isinstance(layer, LineCollection)]
    return [{(a[0], b[0]) for a, b in layer.get_segments()} for layer in layers]


def coloured_dots(axes):
    (dots,) = [c for c in axes.collections if isinstance(c, PathCollection) and c.zorder == 5]
    return [x for x, _ in dots.get_offsets()], dots


@pytest.mark.parametrize(
    ("run", "options", "expected"),
    [
        ("mst", {}, {(0, 1), (1, 2), (2, 3), (4, 5)}),
        ("sssp", {"source": 0}, {(0, 1), (1, 2), (2, 3)}),
        ("bfs", {"source": 0}, {(0, 1), (0, 2), (2, 3)}),
        ("maxflow", {"source": 1, "target": 3}, {(1, 2), (2, 3)}),
    ],
)
def test_the_edges_of_a_result_lie_over_those_of_the_graph(drawn, run, options, expected):
    graph, overlay = layers_of_lines(drawn(run, options))
    assert graph == {(0, 1), (1, 2), (0, 2), (2, 3), (4, 5)}
    assert overlay == expected


def test_a_route_is_drawn_along_its_edges(drawn):
    assert layers_of_lines(drawn(route=(0, 2)))[1] == {(0, 1), (1, 2)}


def test_nodes_are_shaded_by_their_distance(drawn):
    nodes, dots = coloured_dots(drawn("sssp", {"source": 0}))
    assert dict(zip(nodes, dots.get_array(), strict=True)) == {0: 0, 1: 1, 2: 3, 3: 7}


def test_each_component_has_a_colour_of_its_own(drawn):
    nodes, dots = coloured_dots(drawn("components"))
    colours = dict(zip(nodes, map(tuple, dots.get_facecolors()), strict=True))
    assert colours[0] == colours[1] == colours[2] == colours[3] != colours[4] == colours[5]


def test_a_histogram_counts_the_values(drawn):
    def bars(axes):
        return {round(b.get_center()[0]): b.get_height() for b in axes.patches if b.get_height()}

    assert bars(drawn(histogram=True)) == {1: 1, 2: 1, 4: 1, 7: 1, 9: 1}
    assert bars(drawn("components", histogram=True)) == {2: 1, 4: 1}


def test_a_reach_is_shaded(drawn):
    nodes, dots = coloured_dots(drawn(reach=(0, 3)))
    assert dict(zip(nodes, dots.get_array(), strict=True)) == {0: 0, 1: 1, 2: 3}


@pytest.mark.parametrize(
    "options",
    [{"route": (0, 2)}, {"reach": (0, 3)}, {"run": "sssp", "result": {"source": 0, "cutoff": 3}}],
)
def test_a_large_map_shows_only_the_surroundings(drawn, monkeypatch, options):
    monkeypatch.setattr(scene, "MOST_WITH_DOTS", 3)
    axes = drawn(**options)
    assert 4 < axes.get_ylim()[1] < 9
    assert (4, 5) not in layers_of_lines(axes)[0]
