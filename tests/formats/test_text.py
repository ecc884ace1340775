"""Delimited text, as people really save it."""

import bz2
import gzip
import io
import lzma
import re
import zipfile

import pyarrow as pa
import pytest
from support import edges_of, write

from graphstore._formats.text import decoding, rows
from graphstore._loading import staging
from graphstore._storage.bulk import indexes, spool
from graphstore.errors import LoadError

AB = {("a", "b"): 1, ("b", "c"): 2}


def load(store, text, **options):
    content = text.replace(" / ", "\n") if isinstance(text, str) else text
    return store.load("g", write(content), replace=True, **options)


def same(one, other):
    """Equal, with integers and floats told apart."""
    return sorted(map(repr, one.items())) == sorted(map(repr, other.items()))


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("# note / C# F# 2 / F# page#top 3", {("C#", "F#"): 2, ("F#", "page#top"): 3}),
        ("# exported today / source,target,weight / a,b,1 /  / b,c,2", AB),
        ("source,target,weight / #python,#sql,3", {("#python", "#sql"): 3}),
        ("\ufeffa,b / c,a", {("a", "b"): 1, ("c", "a"): 1}),
        ("007,x,1 / 7,y,1", {("007", "x"): 1, ("7", "y"): 1}),
        ("007,1 / 7,2", {("007", "1"): 1, ("7", "2"): 1}),
        ("-0,1 / +1,2", {("-0", "1"): 1, ("+1", "2"): 1}),
        ("0x10,1 / 2,1", {("0x10", "1"): 1, ("2", "1"): 1}),
        (
            "18446744073709551617 1 1 / 1 900000000000 1",
            {("18446744073709551617", "1"): 1, ("1", "900000000000"): 1},
        ),
        ("source,target / 1,2.0 / 2,3.0", {(1, 2): 1, (2, 3): 1}),
        ('"k ",p,1 / "k",q,1', {("k ", "p"): 1, ("k", "q"): 1}),
        ("NA,Nan,1 / null,None,2", {("NA", "Nan"): 1, ("null", "None"): 2}),
        (" a , b , 1 / b,c,2", AB),
        ('"a,1","say ""b""",1 / "two\nlines",c,2', {("a,1", 'say "b"'): 1, ("two\nlines", "c"): 2}),
        (
            "New York,Los Angeles,5 / Los Angeles,San Jose,3",
            {("New York", "Los Angeles"): 5, ("Los Angeles", "San Jose"): 3},
        ),
        ("New York\tParis, TX\t5", {("New York", "Paris, TX"): 5}),
        ("1 2 1 / 2 3 2.5", {(1, 2): 1.0, (2, 3): 2.5}),
        ("1 2 9007199254740993 / 2 3 .5", {(1, 2): 9007199254740993, (2, 3): 0.5}),
        ("1 2 1e3 / 2 3 -.25", {(1, 2): 1000.0, (2, 3): -0.25}),
        ("cost,one,other / 1,a,b / 2,b,c", AB),
        ("Date,Sender,Recipient,Value / 2020-01-01,a,b,1 / 2020-01-02,b,c,2", AB),
        ("Roads, 2020 / from,to,km / a,b,1 / b,c,2", AB),
        ("Roads, 2020 / source,target / a,b", {("a", "b"): 1}),
        ("Weight,TO,From / 1,b,a / 2,c,b", AB),
        (":START_ID,:END_ID,:TYPE,cost:int / a,b,ROAD,1 / b,c,ROAD,2", AB),
        ("here,there,minutes / a,b,1 / b,c,2", AB),
        (",source,target,weight / 0,a,b,1 / 1,b,c,2", AB),
        ('"from","to","w" / "1","a","b",1 / "2","b","c",2', AB),
        ("source,target,edge_id / a,b,8 / b,c,9", {("a", "b"): 1, ("b", "c"): 1}),
        ("source,target,time,length / a,b,7,1 / b,c,8,2", AB),
        ("Roads of the county,, / ,, / source,target,weight / a,b,1 / b,c,2 / ,,", AB),
        ("Roads from 1990 to 2020 / a b 1 / b c 2", AB),
        ("sep=; / from;to;cost / a;b;1 / b;c;2", AB),
        ("a,b,1, / b,c,2,", AB),
        ("3 / 2 / a b 1 / b c 2", AB),
        ("# FromNodeId\tToNodeId / 1\t2 / % aside / 2\t3", {(1, 2): 1, (2, 3): 1}),
        ("u;v;cost / a;b;1.234,5 / b;c;0,5", {("a", "b"): 1234.5, ("b", "c"): 0.5}),
        ("a b 1,5 / b c 2,25", {("a", "b"): 1.5, ("b", "c"): 2.25}),
        ("a b {'weight': 1} / b c {'weight': 2}", AB),
        ("source,target,weight / a,b,1 / source,target,weight / b,c,2", AB),
        ('"V1" "V2" / "1" 10 20 / "2" 20 30', {(10, 20): 1, (20, 30): 1}),
        ('"V1","V2","V3" / "a","b",1 / "b","c",2', AB),
        ('"V1","V2" / "a","b"', {("a", "b"): 1}),
        ("V1,V2 / V2,V3", {("V1", "V2"): 1, ("V2", "V3"): 1}),
        ("0,1 / a,b", {("a", "b"): 1}),
        (",home,away / 0,a,b", {("a", "b"): 1}),
        ("id,from_date,to_date,To City,From City,cost / 7,1,2,b,a,1 / 8,1,2,c,b,2", AB),
        ("weight,x,y / 1,a,b / 2,b,c", AB),
        (f"{1:.18e} {25:.18e} {3:.18e}", {(1, 25): 3.0}),
        (f"{1:.18e} {2.5:.18e}", {(f"{1:.18e}", f"{2.5:.18e}"): 1}),
        ("source,target,weight", {}),
    ],
)
def test_what_a_file_means(store, text, edges):
    assert same(edges_of(load(store, text)), edges)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a b 9 / b c nan / a c 1", r"in\.csv', line 2.*b c nan"),
        ("a b 9 / b c inf / a c 1", "line 2"),
        ("a b nan / b c 1 / a c 1", "line 1"),
        ("a,b,1 / b,c,1e999", "line 2"),
        ("a,b,1 / b,c,99999999999999999999", "line 2.*64 bits"),
        ("a,b,1 / b,c / c,d,3", "line 2.*2 fields"),
        ("a,b,1 / b,c,2,9 / c,d,3", "line 2.*4 fields"),
        ("a,b,1 / ,c,2", "line 2.*source is missing"),
        ("u,v,weight / a,b, / b,c,1", "line 2.*weight is missing"),
        ('a,b,1 / "b,c,2 / c,d,3', "line 2.*quote"),
        ('u,v,weight / "x\ny",b,1 / b,c,zero', "line 4"),
        ("target,weight / a,1.5 / b,2.5", "lacks a column"),
        ("0 1 1 0 / 1 0 0 1 / 1 0 0 1 / 0 1 1 0", "adjacency matrix"),
        ("nodedef>name VARCHAR,label VARCHAR / a,A", "GDF"),
        ("New York Boston 3 / Boston Albany 4 / Albany Troy 1", "line 1"),
        ("x,1,a,b / y,2,c,d", "source_col="),
        ('u,v,weight / a,b,"1,234"', "decimal="),
        ("4 / 3 / 0 1 5 / 1 2 5", "declares 3 edges but holds 2"),
        ("a / b / c", "fewer than two columns"),
        ("# nothing", "no rows"),
        ("", "no rows"),
    ],
)
def test_what_is_refused(store, text, words):
    with pytest.raises(LoadError, match=words):
        load(store, text)
    assert store.graphs() == []


TOWNS = [("Zürich", "Genève", 1.5), ("Genève", "São Paulo", 0.1), ("São Paulo", "Århus", 1250.0)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_the_same_data_saved_in_other_ways(store, encoding, end, separator):
    mark = "," if separator == ";" else "."
    body = [separator.join([u, v, str(w).replace(".", mark)]) for u, v, w in TOWNS]
    header = separator.join(["Source", "TARGET", "Weight"])
    for lines in (body, [header, *body, ""], ["Our road network", "", header, "", *body, "", ""]):
        graph = load(store, end.join(lines).encode(encoding))
        assert same(edges_of(graph), {(u, v): w for u, v, w in TOWNS})


def test_a_guessed_encoding_is_noted_and_can_be_named(store):
    assert "cp1252" in load(store, "Zürich,Bern".encode("cp1252")).load_summary.notes[0]
    assert "Москва" in load(store, "Москва,Тверь".encode("koi8-r"), encoding="koi8-r")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Von;Nach;km / A;B;1.234 / B;C;12", "decimal="),
        ("id,home,away,km / 1,a,b,2", "source_col="),
        ("u,v", "no edges"),
        ("Person,Friend / Ann,Bo / Bo,Cy", "'Person' to 'Friend'.*header=True"),
        ("0,1,2 / 10,11,5 / 11,12,6", "from 0 to 1.*header=True"),
        ("4 3 / 1 2 / 2 3 / 3 4", "skip_lines=1"),
        ("Date,Payer,Payee,Sum / 2020-01-01,a,b,5", "taken to be 'Date', 'Payer'"),
        ("name,x,y / a,1,2 / b,3,4", "taken to be 'name', 'x'"),
        (":START_ID(User),:END_ID(Film) / 1,2", "ID spaces"),
        ("source,target,oneway / 1,2,no", "whatever its 'oneway'"),
        ("Москва,Тверь,1 / Тверь,Псков,2".replace(" / ", "\n").encode("cp1251"), "gives 'Москва"),
        ("0,1,2 / 0,1,0.5 / 1,2,2.0", "pandas.*header=True"),
    ],
)
def test_a_doubtful_reading_is_noted(store, text, words):
    assert re.search(words, " ".join(load(store, text).load_summary.notes))


@pytest.mark.parametrize(
    "text", ["Ann,Bo / Bo,Cy", "Ann,Bo / Cy,Di", "0,1,2 / 1,2,3 / 2,3,0.5", "one,other,km / a,b,1"]
)
def test_a_plain_first_edge_gets_no_note(store, text):
    assert load(store, text).load_summary.notes == []


def as_pzstd_writes(content):
    frame = pa.compress(content, "zstd", True)
    return b"\x50\x2a\x4d\x18\x04\0\0\0" + len(frame).to_bytes(4, "little") + frame


def zipped(content, *names):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in names or ["edges.csv", "__MACOSX/._edges.csv"]:
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        zipped,
        lambda b: pa.compress(b, "zstd", True),
        as_pzstd_writes,
    ],
)
def test_packed_files_whole_and_cut_short(store, pack):
    assert edges_of(load(store, pack(b"a,b,1\nb,c,2\n"))) == AB
    packed = pack("".join(f"{i},{i * i},1\n" for i in range(2, 30_000)).encode())
    with pytest.raises(LoadError, match="truncated"):
        load(store, packed[: len(packed) * 2 // 3])
    assert edges_of(store.graph("g")) == AB


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (zipped(b"", "[Content_Types].xml", "xl/workbook.xml"), "workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "workbook"),
        (zipped(b"a,b", "one.csv", "two.csv"), "2 files"),
        (b'{"elements": {"nodes": []}}', "Cytoscape"),
        (b"<html><body>404</body></html>", "HTML"),
        (b"digraph { a -> b }", "DOT"),
        (bytes(range(256)) * 9, "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_told_what_to_do(store, content, words):
    with pytest.raises(LoadError, match=words):
        load(store, content)


@pytest.fixture
def small_pieces(monkeypatch):
    """A few thousand rows then take the paths that millions do."""
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 8000)
    monkeypatch.setattr(rows, "SMALL_PIECE_BYTES", 200)
    monkeypatch.setattr(staging, "_NUMBERED_AT_ONCE", 700)
    monkeypatch.setattr(spool, "MEMORY", 10_000)
    monkeypatch.setattr(spool, "BUCKET_ROWS", 500)
    monkeypatch.setattr(indexes, "DETACH_FROM", 100)


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize(
    ("last", "name", "weight"), [("x,5,1", str, int), ("0,5,2.5", int, float), ("05,5,1", str, int)]
)
def test_a_type_that_shows_only_in_the_last_row(store, last, name, weight):
    edges = [(i * 7 % 5003, i * 7 % 5003 + 1, i) for i in range(5000)]
    graph = load(store, "".join(f"{u},{v},{w}\n" for u, v, w in edges) + last)
    expected = [(name(u), name(v), weight(w)) for u, v, w in [*edges, last.split(",")]]
    assert same(edges_of(graph), {(u, v): w for u, v, w in expected})
    assert store.check() == []


@pytest.mark.usefixtures("small_pieces")
@pytest.mark.parametrize("separator", [",", "  "])
def test_line_numbers_stay_exact_past_odd_lines(store, separator):
    lines = [separator.join([f"n{i}", f"m{i}", "1"]) for i in range(4000)]
    lines[900], lines[1500], lines[2100] = "", "# aside", separator.join(['"a\nb"', "c", "1"])
    lines[3000] = lines[3500] = separator.join(["p", "q", "?"])
    summary = load(store, "\n".join(lines), skip_bad_rows=True).load_summary
    assert (summary.edges, summary.bad_rows, summary.passed_over) == (3996, 2, 2)
    assert store.sql("SELECT line FROM gs_load_notes") == [(3002,), (3502,)]
