"""Coordinates, nodes by attribute, the rows of a route, and GeoJSON."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas
import numpy as np
import pyproj
import pytest
from scipy.spatial import KDTree
from support import edges_of, lines, raw

from graphstore import GraphStore
from graphstore import _kernels as kernels
from graphstore._storage.graphs import scans
from graphstore._storage.snapshots import places
from graphstore.errors import (
    EdgeNotFoundError,
    InvalidValueError,
    NodeNotFoundError,
    UnsuitableGraphError,
)

NODES = (
    "id,name,lon,lat / 1,Mill,-0.10,51.50 / 2,Bank,-0.09,51.50 / "
    "3,Quay,-0.09,51.51 / 4,Bank,-0.10,51.51"
)
STREETS = (
    "id,u,v,length,street,geometry / "
    '7,2,1,5,High,"LINESTRING (-0.09 51.5, -0.095 51.499, -0.1 51.5)" / '
    "8,1,2,6,Back, / 9,2,3,1,Hill, / 10,1,4,4,Long, / 11,4,3,4,Top,"
)
BEND = [[-0.1, 51.5], [-0.095, 51.499], [-0.09, 51.5]]


@pytest.fixture
def town(disk):
    files = {"edges": lines(STREETS), "nodes": lines(NODES, "nodes.csv")}
    return disk.load("g", **files, directed=False, key_col="id", keep_all=True)


def located(store, points, names="xy"):
    nodes = [
        {"id": n} | dict(zip(names, point, strict=True)) for n, point in enumerate(points.tolist())
    ]
    return store.load("g", nodes=nodes, replace=True)


@pytest.mark.parametrize("compiled", [True, False])
def test_the_nearest_node_in_a_plane_and_on_the_globe(store, monkeypatch, compiled):
    if not compiled:
        monkeypatch.setattr(kernels, "available", lambda: False)
    r = np.random.default_rng(0)
    points, asked = (r.uniform((-180, -90), (180, 90), (size, 2)) for size in (900, 200))
    assert located(store, points).nearest_nodes(*asked.T) == KDTree(points).query(asked)[1].tolist()
    sphere = pyproj.Geod(a=1, f=0)
    expected = [sphere.inv(*np.full((900, 2), p).T, *points.T)[2].argmin() for p in asked]
    assert located(store, points, ("Longitude", "LATITUDE")).nearest_nodes(*asked.T) == expected
    crowd, asked = r.integers(0, 6, (400, 2)), r.integers(0, 11, (50, 2)) / 2
    smallest = [((crowd - point) ** 2).sum(axis=1).argmin() for point in asked]
    assert located(store, crowd).nearest_nodes(*asked.T) == smallest


def test_a_declared_system_says_that_x_and_y_are_degrees(store):
    nodes = [{"id": "east", "x": 1.0, "y": 80.0}, {"id": "north", "x": 0.0, "y": 80.5}]
    graph = store.load("g", [("east", "north")], nodes=nodes)
    theirs = graph.to_networkx()
    theirs.graph["crs"] = "epsg:4326"
    assert (graph.nearest_node(0, 80), store.load("h", theirs).nearest_node(0, 80)) == (
        "north",
        "east",
    )


def test_coordinates_follow_edits_and_are_read_once(disk, town, monkeypatch):
    assert town.nearest_node(-0.091, 51.509) == 3
    with monkeypatch.context() as patch:
        patch.setattr(scans, "nodes_with_data", None)
        places.forget_all()
        town.del_edge((1, 4))
        assert town.nearest_node(-0.091, 51.509) == 3
        assert town.view(avoid=[3, 4]).nearest_node(-0.091, 51.509) == 2
        town.update_node(1, {"lon": -0.091, "lat": 51.509})
        assert town.nearest_node(-0.091, 51.509) == 1
        raw("""INSERT INTO gs_nodes VALUES ('g', 'new', '{"lon": -0.1, "lat": 51.5}')""")
        town.del_node(1)
        with GraphStore("s.db", read_only=True) as reader:
            assert reader.graph("g").nearest_nodes([-0.091, -0.1], [51.509, 51.5]) == [3, "new"]
    assert disk.check() == []
    raw("UPDATE _gs_chunks SET data = zeroblob(length(data)) WHERE kind = 'places'")
    assert "cache of coordinates" in disk.check()[0]
    assert (town.nearest_node(-0.1, 51.5), disk.check()) == ("new", [])


def test_points_that_are_wrong_or_doubtful(disk, town, cli, notes):
    for point in (("a", 1), (None, 2), (float("nan"), 0), ((1, 2), 3)):
        with pytest.raises(InvalidValueError, match="two finite numbers"):
            town.nearest_node(*point)
    with pytest.raises(InvalidValueError, match="longitude comes first"):
        town.nearest_node(51.5, 120)
    town.nearest_node(-0.101, 51.499)
    assert notes.text == ""
    town.nearest_node(51.5, -0.1)
    assert "far from every node" in notes.text
    with pytest.raises(UnsuitableGraphError, match="no coordinates"):
        disk.load("h", [(1, 2)]).nearest_node(0, 0)
    assert "a point is X,Y" in cli("path", "s.db", "g", "1", "2,3", "--points", code=2).err


def test_nodes_by_attribute(town, cli):
    assert (town.node_by("name", "Mill"), town.view(avoid=2).node_by("name", "Bank")) == (1, 4)
    with pytest.raises(InvalidValueError, match="2 nodes have the name 'Bank': 2, 4"):
        town.node_by("name", "Bank")
    with pytest.raises(NodeNotFoundError, match="did you mean 'Mill'"):
        town.node_by("name", "mill")
    assert "did you mean 'name'" in cli("path", "s.db", "g", "a", "b", "--by", "nam", code=1).err
    assert "Mill -> Bank -> Quay" in cli("path", "s.db", "g", "Mill", "Quay", "--by", "name").out


def test_the_rows_of_a_route(disk, town):
    rows = disk.router(town).edges(1, 3)
    assert [(*row[:4], row.data["street"]) for row in rows] == [
        (1, 2, 7, 5, "High"),
        (2, 3, 9, 1, "Hill"),
    ]
    for view, taken in (
        (town.view(where="street <> 'High'"), (8, 6)),
        (town.view(weight="10 - weight"), (8, 4)),
        (town.view(duplicates="sum"), (None, 11)),
    ):
        assert disk.router(view).edges_along([2, 1])[0][:4] == (2, 1, *taken)
    assert (disk.router(town).edges(1, 1), disk.router(town).edges(1, 3, avoid=[2, 4])) == (
        [],
        None,
    )
    with pytest.raises(EdgeNotFoundError):
        disk.router(town).edges_along([1, 3])


def test_the_path_command(town, cli):
    path = "path", "s.db", "g"
    assert cli.json(*path, "-0.1,51.5", "-0.09,51.51", "--points") == {
        "distance": 6,
        "path": [1, 2, 3],
    }
    assert cli.json(*path, 1, 3, "--via", 4) == cli.json(*path, 1, 3, "--avoid", 2)
    assert [route["distance"] for route in cli.json(*path, 1, 3, "--k", 5)] == [6, 8]
    assert [row["key"] for row in cli.json(*path, 3, 1, "--rows")["rows"]] == [9, 7]
    listed = cli(*path, 1, 3, "--k", 2, "--rows", "--format", "csv").out.splitlines()
    assert (listed[0], listed[-1][:13]) == (
        "path,source,target,key,weight,distance,data",
        "2,4,3,11,4,8,",
    )
    (whole,) = json.loads(cli(*path, 1, 3, "--format", "geojson").out)["features"]
    assert whole["geometry"]["coordinates"] == [*BEND, [-0.09, 51.51]]
    steps = json.loads(cli(*path, 3, 1, "--rows", "--format", "geojson").out)["features"]
    assert (steps[1]["properties"]["street"], steps[1]["geometry"]["coordinates"]) == (
        "High",
        BEND[::-1],
    )


def test_the_sql_functions(disk, town):
    route = "gs_route('g', gs_nearest('g', -0.1, 51.5), '3')"
    steps = json.loads(disk.sql(f"SELECT {route}")[0][0])
    assert steps[1] == {
        "source": 2,
        "target": 3,
        "key": 9,
        "weight": 1,
        "distance": 6,
        "data": {"street": "Hill"},
    }
    reach = json.loads(disk.sql("SELECT gs_reach('g', 1, 5)")[0][0])
    assert reach == [{"node": n, "distance": d} for n, d in ((1, 0), (4, 4), (2, 5))]
    unknown = (
        "SELECT gs_route('g', 1, 99, NULL), gs_reach('g', 99, 5, '[]'), gs_nearest('g', NULL, 1)"
    )
    assert disk.sql(unknown) == [(None, "[]", None)]
    with closing(sqlite3.connect("s.db")) as connection:
        mine = GraphStore(connection)
        mine.graph("g").update_node(4, {"lon": 5})
        assert mine.sql("SELECT gs_nearest('g', 5, 51.5)") == [(4,)]
        connection.rollback()
        assert mine.sql("SELECT gs_nearest('g', 5, 51.5)") == [(3,)]


def test_geojson_of_a_graph_and_of_results(disk, town):
    disk.export("g.geojson", graph="g")
    frame = geopandas.read_file("g.geojson")
    assert (len(frame), frame.crs.to_epsg()) == (4, 4326)
    assert [list(point) for point in frame.geometry[0].coords] == BEND
    assert edges_of(disk.load("h", "g.geojson", directed=False)) == edges_of(town)
    disk.export("tree.geojson", result=disk.run("g", "mst", save=False))
    assert geopandas.read_file("tree.geojson")["weight"].sum() == 9
    disk.export("far.geojson", result=disk.run("g", "sssp", source=1, cutoff=4))
    features = json.loads(Path("far.geojson").read_text())["features"]
    assert features[1]["geometry"] == {"type": "Point", "coordinates": [-0.1, 51.51]}
    assert disk.export("nodes.geojson", graph="g", nodes=True) == 4
    with pytest.raises(UnsuitableGraphError, match="no coordinates"):
        disk.export("x.geojson", graph=disk.load("i", [(1, 2)]))


def test_a_planar_map_loads_back(store):
    nodes = [{"id": 1, "x": 5e5, "y": 4e6}, {"id": 2, "x": 6e5, "y": 4e6}]
    store.export("g.geojson", graph=store.load("g", [(1, 2, 3)], nodes=nodes))
    assert store.load("h", "g.geojson").node_data(2) == {"x": 6e5, "y": 4e6}
    assert len(geopandas.read_file("g.geojson")) == 1
