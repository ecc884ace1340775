"""Input beyond the stated limits, and input that is merely mangled."""

import gzip
import io
import random
import shutil
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from support import process, workbook, write

from graphstore import Graph, GraphStoreError

LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10 if n else "ha"}">' for n in range(12))
BOOK = workbook({"A": [["from", "to", "km"], ["a", "b", 1.5], ["b", 3, 2]]})


def with_sheet(change):
    file = io.BytesIO()
    with ZipFile(io.BytesIO(BOOK)) as old, ZipFile(file, "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheets/" in name else old.read(name))
    return file.getvalue()


def swollen(place, filling):
    return with_sheet(lambda sheet: sheet.replace(place, filling + place))


BEYOND = {
    "a line is limited": lambda: gzip.compress(b"a" * 50_000_000, 1),
    "name is limited": lambda: f"a,b\n{'x' * 70_000},b\n",
    "quote is never closed": lambda: 'a,b\n"c,d\n' + "e,f\n" * 2_500_000,
    "columns; the limit": lambda: "1," * 20_000 + "1\n",
    "declares 9,999,999,999 nodes": lambda: "p sp 9999999999 1\na 1 2 3\n",
    "nodes with no edge": lambda: "p sp 90000000 1\na 1 2 3\n",
    "declares more than": lambda: "*Vertices 9999999999\n",
    "entities": lambda: f"<!DOCTYPE graphml [{LAUGHS}]><graphml>&e11;</graphml>",
    "nested more than": lambda: "<graphml>" + "<a>" * 100_000,
    "nested too deeply": lambda: "graph [ " + "a [ " * 100_000,
    "is nested too deeply, or": lambda: '{"links": ' + "[" * 100_000,
    "expands to over": lambda: gzip.compress(b"<gexf>" + b" " * 300_000_000),
    "XML entities": lambda: f"<!DOCTYPE gexf [{LAUGHS}]><gexf>&e11;</gexf>",
    "times its size": lambda: swollen(b"</sheetData>", b" " * 300_000_000),
    "limit for a sheet": lambda: swollen(
        b"</sheetData>", b'<row r="99999999"><c><v>1</v></c></row>'
    ),
    "100 levels": lambda: '{"u": 1, "v": 2}\n' + "[" * 100_000 + "\n",
}


@pytest.mark.skipif(not shutil.which("prlimit"), reason="needs prlimit")
@pytest.mark.parametrize("words", BEYOND)
def test_refused_under_a_cap_on_memory_and_time(words):
    caps = ["prlimit", "--data=1500000000", "--cpu=30"]
    done = process("load", "s.db", "g", write(BEYOND[words](), "in"), prefix=caps)
    assert (done.returncode, words in done.stderr) == (1, True), done.stderr
    assert len(done.stderr) < 500


def test_nesting_in_a_node_is_limited():
    node = ()
    for _ in range(5000):
        node = (node,)
    with pytest.raises(ValueError, match="32 tuples"):
        Graph().add_node(node)


SAMPLES = [
    b'source,target,weight,note\na,"b,c",1.5,x\n"d\ne",a,2,y\n',
    b"# roads\n3\n2\n0 1 5\n1\t2 -3e2\n",
    "from;to;cost\r\n\xe4;b;1,5\r\nb;c;2\r\n".encode("utf-16"),
    b"c x\np max 3 2\nn 1 s\na 1 2 5\na 2 3 7\n",
    b"%%MatrixMarket matrix coordinate real skew-symmetric\n3 3 2\n2 1 .5\n3 2 1\n",
    b"% bip weighted\n% 2 3 3\n1 2 5\n2 3 7\n",
    b"3 2 11\n4 2 5\n4 1 5 3 7\n4 2 7\n",
    b'{"u": 1, "v": [2, "x"], "weight": 0.5}\n{"u": "a", "v": 1, "weight": 2}\n',
    b'*Vertices 3\n1 "a b" 0.1 0.2\n*Arcs\n1 2 5\n*Edgeslist\n2 3 1\n',
    b"a b {'weight': 1}\nb c {'weight': 2.5}\n",
    b'graph [ node [ id 1 label "a" ] node [ id 2 ] edge [ source 1 target 2 value 3 ] ]',
    gzip.compress(b"1,2,3\n2,3,4\n", mtime=0),
    b'<graphml><key id="w" attr.name="weight" attr.type="int"><default>2</default></key><graph>'
    b'<node id="a"/><edge source="a" target="b"><data key="w">1</data></edge></graph></graphml>',
    b'<gexf><graph><attributes class="node"><attribute id="0" type="float"/></attributes>'
    b'<node id="a"><attvalue for="0" value="1"/></node>'
    b'<edge source="a" target="b" weight="2"/></graph></gexf>',
    b'{"nodes": [{"id": 1}, {"id": [2]}], "links": [{"source": 1, "target": [2], "weight": 3}]}',
    b'{"type": "Feature", "properties": {"a": 1}, "geometry": {"type": "LineString", '
    b'"coordinates": [[1, 2], [3, 4.5]]}}',
    b'[{"u": 1, "v": 2}, {"u": 2, "v": 3}]',
    b"<NUMBER OF NODES> 3\n<END OF METADATA>\n~\tinit_node\tterm_node\tlength\t;\n\t1\t2\t6\t;\n",
    b"p min 2 1\nn 1 4\nn 2 -4\na 1 2 0 9 3\n",
    b"*Vertices 2\n*Matrix\n0 2\n1.5 0\n",
    b",A,B,C\nA,,4,9\nB,4,,2\nC,9,2,\n",
    b"source,target,cost,reverse_cost,directed\n1,2,5,-1,1\n2,3,,4.5,0\n",
    b"a pp b\na pd c d\ne\n",
    b"# a\nb 2\nc 3\n# b\nc 1\n",
    b"1 2 3\n2 3 4\n",
]
NAMED = dict(zip(SAMPLES[-3:], ("sif", "lgl", "adjlist"), strict=True))
PIECES = [bytes([sign]) for sign in b"\0\xff\xc3\"'\n\r\t ,;|#%-.e09[{*"] + [
    b"9" * 25,
    b"nan",
    b"\\ud800",
    b"null",
    "\ufeff".encode(),
    "\xb2".encode(),
    "\u0663".encode(),
]


def mangled(sample, r):
    data = bytearray(sample)
    for _ in range(r.randint(1, 4)):
        at, start = r.randrange(len(data) + 1), r.randrange(len(sample))
        piece = r.choice([b"", r.choice(PIECES), r.choice(PIECES), sample[start : start + 9]])
        data[at : at + r.choice([0, 0, 1, 1, 5, 99])] = piece
    return bytes(data)


@pytest.mark.parametrize("number", range(len(SAMPLES)))
def test_a_mangled_file_gives_a_graph_or_one_of_our_errors(store, number):
    r, outcomes = random.Random(number), set()
    for data in [SAMPLES[number], *(mangled(SAMPLES[number], r) for _ in range(200))]:
        options = {"skip_bad_rows": r.random() < 0.3, "keep_all": r.random() < 0.3}
        options["input_format"] = NAMED.get(SAMPLES[number])
        try:
            store.load("g", io.BytesIO(data), replace=True, **options)
            outcomes.add("graph")
        except GraphStoreError:
            outcomes.add("error")
    assert (outcomes, store.check()) == ({"graph", "error"}, [])


def test_a_mangled_workbook_gives_a_graph_or_one_of_our_errors(store):
    r, outcomes = random.Random(0), set()
    for turn in range(150):
        data = with_sheet(lambda sheet: mangled(sheet, r)) if turn % 3 else mangled(BOOK, r)
        try:
            outcomes.add(bool(store.load("g", io.BytesIO(data), replace=True)))
        except GraphStoreError:
            outcomes.add("error")
    assert {True, "error"} <= outcomes
