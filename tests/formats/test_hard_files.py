"""Small files of kinds that graph tools are known to misread or refuse."""

import re

import pytest
import scipy.io
from support import edges_of, lines

from graphstore.errors import LoadError

GML = (
    "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ] / "
    "edge [ source 1 target 2 weight 1e-05 ] edge [ source 2 target 3 weight 2e+20 ] ]"
)
DEFAULT = (
    '<graphml><key id="w" {} attr.name="weight" attr.type="int"><default>5</default></key> / '
    '<graph edgedefault="directed"><edge source="a" target="b"/></graph></graphml>'
)
MIXED = (
    '<graphml><graph edgedefault="undirected"><edge source="a" target="b"/> / '
    '<edge source="b" target="c" directed="true"/></graph></graphml>'
)
TNTP = (
    "<NUMBER OF NODES> 3 / <NUMBER OF LINKS> 2 / <END OF METADATA> / "
    "~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t; / "
    "\t1\t2\t900\t6\t7\t; / \t2\t3\t800\t4\t5\t;"
)
BARE = "9999,2,9,4 / 2,9999,6,3 / 9,6,9999,8 / 4,3,8,9999"
AB, BC, AC = ("a", "b"), ("b", "c"), ("a", "c")
CASES = [
    (GML, "x", {(1, 2): 1e-05, (2, 3): 2e20}),
    (DEFAULT.format('for="all"'), "x", {AB: 5}),
    (DEFAULT.format(""), "x", {AB: 5}),
    (MIXED, "x", {AB: 1, ("b", "a"): 1, BC: 1}),
    ("LINK,A,B,km / 1,10,20,3.5 / 2,20,30,1.5", "x", {(10, 20): 3.5, (20, 30): 1.5}),
    (
        "1 2 3 / 2 3 4 / 3 4 1",
        "x.adjlist",
        dict.fromkeys([(1, 2), (1, 3), (2, 3), (2, 4), (3, 4), (3, 1)], 1),
    ),
    ("# a / b 2 / c 3 / # b / c 1", "x.lgl", {AB: 2, AC: 3, BC: 1}),
    ("a pp b / a pd c d / e", "x.sif", {AB: 1, AC: 1, ("a", "d"): 1}),
    (
        '# exported today / {"source":"a","target":"b"} / {"source":"b","target":"c"}',
        "x.jsonl",
        {AB: 1, BC: 1},
    ),
    ('[{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]', "x.jsonl", {AB: 1, BC: 1}),
    (
        '[ / {"source": "a", "target": "b"}, / {"source": "b", "target": "c"} / ]',
        "x.jsonl",
        {AB: 1, BC: 1},
    ),
    ("*Vertices 3 / *Matrix / 0 2 0 / 0 0 3 / 0 0 0", "x", {(1, 2): 2, (2, 3): 3}),
    ("*Vertices 3 / *Arcslist / 1 2 3", "x", {(1, 2): 1, (1, 3): 1}),
    (
        ",a,b,c / a,,4,9 / b,4,,2 / c,9,2,",
        "x",
        {AB: 4, AC: 9, BC: 2, AB[::-1]: 4, AC[::-1]: 9, BC[::-1]: 2},
    ),
    (TNTP, "x", {(1, 2): 6, (2, 3): 4}),
    ("head,relation,tail / a,likes,b", "x", {AB: 1}),
    ("Roads,, / Updated,2024, / ,, / from,to,km / a,b,2", "x", {AB: 2}),
    ("from,b,c / a,1,2 / b,,3", "x", {AB: 1, AC: 2, BC: 3}),
    (",a,b, / a,,1, / b,,,", "x", {AB: 1}),
    (",0,1 / 0,1,2 / 1,2,3", "x", {(1, 2): 1, (2, 3): 1}),
    ("New York\tb", "x.adjlist", {("New York", "b"): 1}),
    ("a\t5\tb", "x.sif", {AB: 1}),
    ("from_stop_id,to_stop_id,transfer_type / a,b,2", "x", {AB: 1}),
    ("Source,Target,Cost,Reverse Cost / a,b,-1,2", "x", {("b", "a"): 2}),
    (
        '{"options": {"type": "undirected"}, "nodes": [{"key": "a"}, {"key": "b"}], '
        '"edges": [{"source": "b", "target": "a", "attributes": {"weight": 4}}]}',
        "x",
        {AB: 4},
    ),
    ("My roads / a b 1 / b c 2 / a c 3", "x", {AB: 1, BC: 2, AC: 3}),
]
AS_SAVED = {
    "plainly": lambda text: text.encode(),
    "by Windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "as UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "with empty lines below": lambda text: f"{text}\n\n".encode(),
}


@pytest.mark.parametrize("how", AS_SAVED)
@pytest.mark.parametrize(("text", "name", "edges"), CASES)
def test_the_right_graph(store, tmp_path, text, name, edges, how):
    (tmp_path / name).write_bytes(AS_SAVED[how](text.replace(" / ", "\n") + "\n"))
    assert edges_of(store.load("g", name)) == edges


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "*Network one / *Vertices 2 / *Arcs / 1 2 / *Network two / *Vertices 2",
            "'one' and 'two'",
        ),
        ('*Vertices 2 / 1 "a / 2 "b" / *Arcs / 1 2', "line 2: a quote is never closed"),
        ("from,time,class / a,3,main / b,4,lane", "'from', but none for the target"),
        ("a b / c d / e f 3 / g h 4 / i j 5", "line 1: 2 fields where 3"),
        (BARE, "adjacency matrix"),
        ("a,0,1,2 / b,1,0,3 / c,2,3,0", "adjacency matrix"),
        (",a,b,c / a,,1,2 / b,1,,3 / x,2,3,", "'x' is none of them"),
        ("from,to,length,time / a,b,1,2 / b,c,,3", "`weight_col=` names another column"),
        (
            '"","from","to","weight" / "1","a","b",2 / "2","b","c",NA',
            "line 3: the weight is missing",
        ),
        (",a,b / a,,1 / b,x,", "line 3"),
        (GML.replace("target 3", "target 9"), "line 2: no node has the id 9"),
        (MIXED.replace('target="c"', ""), "line 2: <edge> lacks its target"),
        (TNTP.replace("LINKS> 2", "LINKS> 3"), "declares 3 edges but holds 2"),
        ('{"nodes": [{"id": "a"}], "links": [{"source": "a", "target": "b"}]}', "link 1: 'b'"),
        ('{"nodes": [], / "links": [}', "line 2: not JSON"),
    ],
)
def test_a_clear_refusal(store, text, words):
    with pytest.raises(LoadError, match=re.escape(words)):
        store.load("g", lines(text))


def test_following_a_hint_gives_the_right_graph(store):
    graph = store.load("g", lines(BARE), input_format="matrix", no_edge=9999)
    assert (graph.e(), store.router(graph).distance(1, 3)) == (12, 8)
    graph = store.load("i", lines("a,0,1,2 / b,1,0,3 / c,2,3,0"), input_format="matrix")
    assert (graph.e(), graph.weight(BC)) == (6, 3)
    with pytest.raises(LoadError, match="input_format='sif'"):
        store.load("h", lines("a binds b / a blocks c d / e"))
    graph = store.load("h", "in.csv", input_format="sif")
    assert (sorted(graph), graph.edge_data("a", "d")) == (list("abcde"), {"kind": "blocks"})


def test_zeros_in_a_matrix_get_a_note(store, notes):
    assert store.load("g", lines(",a,b / a,0,0 / b,3,0")).e() == 2
    assert "`no_edge='0'`" in notes.text
    assert edges_of(store.load("h", "in.csv", no_edge="0")) == {("b", "a"): 3}


def test_repeated_entries_of_matrix_market_add_up(store, notes):
    file = lines(
        "%%MatrixMarket matrix coordinate integer general / 2 2 2 / 1 2 3 / 1 2 3", "m.mtx"
    )
    assert edges_of(store.load("g", file)) == {(1, 2): scipy.io.mmread(file).toarray()[0, 1]}
    assert "add up" in notes.text
    assert edges_of(store.load("h", file, duplicates="min")) == {(1, 2): 3}


def test_dimacs_coordinates_and_supplies(store):
    nodes = lines("p aux sp co 2 / v 1 -73530767 41085396 / v 2 -73530538 41086098", "x.co")
    edges = lines("p min 2 1 / n 1 4 / n 2 -4 / a 1 2 1 9 3", "x.min")
    graph = store.load("g", edges, nodes=nodes, keep_all=True)
    assert sorted(graph) == [1, 2]
    assert graph.node_data(2) == {"supply": -4, "x": -73530538, "y": 41086098}
    assert graph.edge_rows(1, 2) == [(1, 2, None, 3, {"lower": 1, "capacity": 9})]


def test_what_r_writes_for_a_missing_attribute(store):
    text = '"","from","to","weight","toll" / "1","a","b",2,NA / "2","b","c",3,1.5'
    graph = store.load("g", lines(text), keep_all=True)
    assert (graph.edge_data(*AB), graph.edge_data(*BC)) == ({}, {"toll": 1.5})


def test_a_skipped_loop_is_mentioned_as_a_cycle(store, notes):
    graph = store.load("g", lines("a a 1 / a b 2"))
    notes.clear()
    assert store.run(graph, "cycle").value == 0
    assert "skipped 1 loop" in notes.text
