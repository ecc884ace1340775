"""Workbooks, node-link JSON, GEXF and maps."""

import datetime
import json

import geopandas
import networkx as nx
import pandas as pd
import pyproj
import pytest
import shapely
from support import edges_of, lines, workbook, write

from graphstore.errors import LoadError, UsageError

PATH = {(1, 2): 5, (2, 3): 7}
EDGES = [["from", "to", "km"], [1, 2, 5], [2, 3, 7]]
LINES = [[(12.5, 41.9), (12.51, 41.9)], [(12.51, 41.9), (12.51, 41.91), (12.52, 41.92)]]
LINES.append([(12.52, 41.92), (12.53, 41.9)])


@pytest.mark.parametrize(
    "rows",
    [
        EDGES,
        [["Roads of the county"], [], EDGES[0], EDGES[1], [], EDGES[2], [None, None]],
        [EDGES[0], ["1", 2.0, "5"], [2.0, "3", 7.0]],
        [[], *([None, None, *row] for row in EDGES)],
        EDGES[1:],
    ],
)
def test_a_sheet_is_read_as_its_csv_file_would_be(store, rows):
    assert repr(edges_of(store.load("g", write(workbook({"A": rows}), "x")))) == repr(PATH)


def test_cells_stay_what_they_are(store):
    rows = [
        ["from", "to", "when"],
        ["a\tb", 'c\n"d"', datetime.date(2020, 1, 2)],
        ["007", "'=x", None],
    ]
    graph = store.load("g", write(workbook({"A": rows}), "x.xlsx"), keep_all=True)
    assert sorted(graph) == ["'=x", "007", "a\tb", 'c\n"d"']
    assert graph.edge_data("a\tb", 'c\n"d"') == {"when": "2020-01-02"}


def test_a_bad_row_goes_by_its_number_in_the_sheet(store):
    rows = [["Title"], [], *EDGES, ["two\nlines", 4, 1], [4, 5, "far"]]
    with pytest.raises(LoadError, match="row 7"):
        store.load("g", write(workbook({"A": rows}), "x.xlsx"), weight_col="km")


def test_choosing_a_sheet(store, cli):
    file = write(workbook({"Towns": [["id", "name"], [1, "a"]], "Roads": EDGES}), "x.xlsx")
    graph = store.load("g", file, nodes=file)
    assert (edges_of(graph), graph.node_data(1)) == (PATH, {"name": "a"})
    write(workbook({"Old": EDGES[:2], "New": EDGES}), file)
    assert "--sheet" in cli("load", "s.db", "g", file, code=1).err
    assert cli.json("load", "s.db", "g", file, "--sheet", "new")["edges"] == 2
    assert store.load("h", file, sheet=1).e() == 1
    with pytest.raises(LoadError, match="no sheet 'Nev'"):
        store.load("i", file, sheet="Nev")
    with pytest.raises(UsageError, match="workbook"):
        store.load("i", lines("a,b"), sheet="New")


@pytest.mark.parametrize("indent", [None, 2])
@pytest.mark.parametrize("key", ["links", "edges"])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_node_link_from_networkx(store, kind, key, indent):
    theirs = kind(
        [(1, "1", {"weight": 2, "line": "red"}), ("1", (3, "x"), {"weight": 3})], name="n"
    )
    theirs.add_node("lone", size=4)
    file = write(json.dumps(nx.node_link_data(theirs, edges=key), indent=indent), "x")
    assert nx.utils.graphs_equal(store.load("g", file, keep_all=True).to_networkx(), theirs)


def test_links_of_d3_may_give_positions(store):
    whole = {
        "nodes": [{"name": "a"}, {"name": "b"}],
        "links": [{"source": 1, "target": 0, "value": 4}],
    }
    assert edges_of(store.load("g", write(json.dumps(whole), "x.json"))) == {("b", "a"): 4}


def test_gexf_with_defaults_and_mixed_edges(store):
    text = """<gexf><graph defaultedgetype="directed"><attributes class="edge">
      <attribute id="0" title="lanes" type="integer"><default>1</default></attribute></attributes>
      <nodes><node id="a" label="Mill"/><node id="b"/><node id="c"/></nodes><edges>
      <edge source="a" target="b" weight="2.5" type="undirected"/>
      <edge source="b" target="c"><attvalues><attvalue for="0" value="3"/></attvalues></edge>
      </edges></graph></gexf>"""
    graph = store.load("g", write(text, "x"), keep_all=True)
    assert edges_of(graph) == {("a", "b"): 2.5, ("b", "a"): 2.5, ("b", "c"): 1}
    assert [graph.edge_data(*ends)["lanes"] for ends in ("ba", "bc")] == [1, 3]
    assert graph.node_data("a") == {"label": "Mill"}


def features(geometries, **properties):
    listed = [{"type": "Feature", "properties": properties, "geometry": g} for g in geometries]
    return write(json.dumps({"type": "FeatureCollection", "features": listed}), "x")


def test_lines_meet_at_their_ends_and_are_measured_in_metres(store):
    shapes = [{"type": "LineString", "coordinates": line} for line in LINES]
    graph = store.load("g", features([*shapes, {"type": "Point", "coordinates": [0, 0]}]))
    sphere = pyproj.Geod(a=6_371_008.8, f=0)
    lengths = [sphere.line_length(*zip(*line, strict=True)) for line in LINES]
    assert sorted(edges_of(graph).values()) == pytest.approx(sorted(lengths))
    assert (graph.v(), graph.node_data("12.53,41.9")) == (4, {"x": 12.53, "y": 41.9})


def test_projected_coordinates_need_their_system(store):
    with pytest.raises(LoadError, match="no longitudes"):
        store.load("g", features([{"type": "LineString", "coordinates": [[5e5, 4e6], [6e5, 4e6]]}]))
    frame = geopandas.GeoDataFrame(
        geometry=[shapely.LineString([(5e5, 4e6), (6e5, 4e6)])], crs=32633
    )
    write(frame.to_json(), "x.geojson")
    for given in (frame, "x.geojson"):
        assert list(edges_of(store.load("g", given, replace=True)).values()) == [1e5]


def test_frames_as_osmnx_gives_them(store):
    columns = {"u": [1, 2, 2], "v": [2, 3, 3], "key": [0, 0, 1], "length": [5, 9, 7]}
    columns |= {"osmid": [[4, 5], 6, 7], "oneway": [False, True, True], "reversed": [False] * 3}
    edges = geopandas.GeoDataFrame(columns, geometry=list(map(shapely.LineString, LINES)), crs=4326)
    edges = edges.set_index(["u", "v", "key"])
    nodes = geopandas.GeoDataFrame(
        {"osmid": [1], "ways": [3]}, geometry=[shapely.Point(1, 2)], crs=4326
    )
    graph = store.load("g", edges, nodes=nodes.set_index("osmid"))
    assert (edges_of(graph), graph.node_data(1)) == (PATH, {"x": 1, "y": 2, "ways": 3})
    assert graph.edge_data(1, 2) == {}
    kept = store.load("h", edges, keep_all=True).edge_data(1, 2)
    assert (kept["osmid"], shapely.from_wkt(kept["geometry"])) == ([4, 5], edges.geometry.iloc[0])


def test_formulas_with_no_result_are_refused(store):
    with pytest.raises(LoadError, match="never calculated, as in cell C2"):
        store.load("g", write(workbook({"A": [EDGES[0], [1, 2, "=2+3"]]}), "x.xlsx"))
    with pytest.raises(LoadError, match="row 2: the target is missing"):
        store.load("g", write(workbook({"A": [EDGES[0], [1, "#N/A", 3]]}), "x.xlsx"))


def test_merged_cells_repeat_their_value(store):
    frame = pd.DataFrame([[1, 2, 5], [1, 3, 6], [2, 3, 7]], columns=EDGES[0])
    frame.set_index(["from", "to"]).to_excel("x.xlsx")
    assert edges_of(store.load("g", "x.xlsx")) == PATH | {(1, 3): 6}


def test_properties_that_only_sound_like_ends(store, notes):
    fields = {"FROM_ADDR": [1, 101, 201], "TO_ADDR": [99, 199, 299]}
    frame = geopandas.GeoDataFrame(fields, geometry=list(map(shapely.LineString, LINES)), crs=4326)
    assert store.load("g", frame).v() == store.load("h", frame.geometry).v() == 4
    assert "do not agree where lines meet" in notes.text
    assert store.load("i", frame, source_col="FROM_ADDR", target_col="TO_ADDR").v() == 6


def test_a_line_that_ends_in_the_middle_of_another_gets_a_note(store, notes):
    tee = [LINES[1], [LINES[1][1], (13, 42)]]
    store.load("g", features([{"type": "LineString", "coordinates": line} for line in tee]))
    assert "split the lines" in notes.text
