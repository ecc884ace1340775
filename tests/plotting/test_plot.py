from pathlib import Path
from xml.etree import ElementTree

import pytest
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
    store.generate("g", "path" if name == "toposort" else "grid", 9, directed=True)
    result = store.run("g", name, **{key: ARGUMENTS[key] for key in PROBLEMS[name].needs})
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
