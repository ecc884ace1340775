"""The command line's conventions."""

import csv
import io
import json
import os
import subprocess
import sys

import pytest
from support import COMMAND, needs_kernels, process, raw, write

from graphstore._problems.catalogue import PROBLEMS
from graphstore.cli.app import app

COMMANDS = [command.callback.__name__ for command in app.registered_commands]
NASTY = "[bold]x[/] '; DROP TABLE t; -- ?%s#\x1b[31m\x9b$a$"


@pytest.fixture
def loaded(cli):
    cli("load", "s.db", "roads", write("from,to,km\n1,2,5\n2,3,1\n-4,1,2\n"))
    cli("run", "s.db", "roads", "sssp", "--source", 1, "--name", "from_1")


def test_json_summaries_are_rows_of_the_views(cli):
    graph = cli.json("load", "s.db", "g", write("1,2,5\n2,3,1\n"))
    result = cli.json("run", "s.db", "g", "sssp", "--source", 1, "--source", 2, "--cutoff", 5)
    assert ([graph], [result]) == (cli.json("graphs", "s.db"), cli.json("results", "s.db"))
    assert (json.loads(result["parameters"]), result["row_count"]) == (
        {"sources": [1, 2], "cutoff": 5},
        4,
    )
    assert cli.json("path", "s.db", "g", 1, 3) == {"distance": 6, "path": [1, 2, 3]}
    assert cli.json("path", "s.db", "g", 3, 1) == {"distance": None, "path": None}


@pytest.mark.usefixtures("loaded")
def test_every_format_of_rows(cli):
    def shown(format):
        return cli("show", "s.db", "from_1", "--limit", 2, "--format", format).out

    assert shown("csv") == "source,target,distance,parent\n1,1,0,\n1,2,5,1\n"
    assert shown("tsv") == shown("csv").replace(",", "\t")
    assert json.loads(shown("json")) == list(map(json.loads, shown("jsonl").splitlines()))
    assert shown("table").splitlines()[3].split() == ["1", "2", "5", "1"]
    assert cli.json("sql", "s.db", "SELECT 1 WHERE 0") == []
    odd = cli.json("sql", "s.db", "-- note\nSELECT 1 a, x'ff' a, 9e999 b, 0.1 + 0.2 c")
    assert odd == [{"a": 1, "a_2": "ff", "b": float("inf"), "c": 0.1 + 0.2}]
    assert cli("path", "s.db", "roads", -4, 2, "--format", "csv").out.endswith("1,2,5,7\n")
    assert cli("export", "s.db", "--graph", "roads", "-o", "-").out.startswith(
        "source,target,weight\n-4"
    )


@pytest.mark.usefixtures("loaded")
def test_parameters_keep_their_types(cli):
    values = ["a=7", "b=007", "c=1.5", "d='7'", "e=x=y"]
    row = cli.json("sql", "s.db", "SELECT :a, :b, :c, :d, :e", *(f"-p{value}" for value in values))
    assert list(row[0].values()) == [7, "007", 1.5, "7", "x=y"]


def test_a_typed_node_is_an_integer_first_and_then_text(cli, disk):
    disk.load("g", [(7, "8"), ("7", "8", 9), ("8", (1, 2))])
    assert cli.json("path", "s.db", "g", 7, "(1, 2)") == {"distance": 2, "path": [7, "8", [1, 2]]}
    assert cli.json("path", "s.db", "g", 8, "[1,2]")["distance"] == 1
    assert cli.json("run", "s.db", "g", "sssp", "--source", 8)["parameters"] == '{"source": "8"}'


@pytest.mark.usefixtures("loaded")
@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("run s.db raods mst", 1, "did you mean 'roads'"),
        ("show s.db from1", 1, "did you mean 'from_1'"),
        ("run s.db roads kruskl", 2, "did you mean 'kruskal'"),
        ("run s.db roads sssp", 2, "needs --source"),
        ("run s.db roads sssp --source 1 --cutoff far", 2, "--cutoff takes a number"),
        ("run s.db roads mst --name from_1", 1, "--replace"),
        ("path s.db roads 1 9", 1, "no node '9'"),
        ("load s.db roads in.csv", 1, "--replace"),
        ("load s.db g in.csv --replace --append", 2, "contradict"),
        ("load s.db g s.db", 2, "the store itself"),
        ("load s.db g .", 1, "directory"),
        ("load nowhere/s.db g in.csv", 1, "no folder"),
        ("sql s.db SELEKT", 1, "syntax error"),
        ("sql s.db VACUUM", 1, "--write"),
        ("drop s.db", 2, "--graph or --result"),
        ("export s.db --graph roads -o out.xlsx", 2, "--format"),
        ("generate s.db g gird", 2, "did you mean 'grid'"),
    ],
)
def test_errors_give_the_cause_and_the_remedy(cli, line, code, words):
    done = cli(*line.split(), code=code)
    assert words in done.err
    assert (done.out, len(done.err.splitlines()) <= 2) == ("", True)


@pytest.mark.parametrize(
    "line",
    [
        "graphs",
        "results",
        "sql SELECT(1)",
        "run g mst",
        "path g 1 2",
        "check",
        "backup b.db",
        "vacuum",
        "load g gone.csv",
    ],
)
def test_a_missing_store_is_not_created(cli, line):
    command, *rest = line.split()
    cli(command, "s.db", *rest, code=1)
    assert os.listdir() == []


def test_a_database_with_no_store_is_not_given_one(cli):
    raw("CREATE TABLE mine (x)")
    assert "holds no graphs" in cli("graphs", "s.db", code=1).err
    cli("sql", "s.db", "INSERT INTO mine VALUES (1)", "--write")
    assert raw("SELECT name FROM sqlite_master") == [("mine",)]


def test_text_stays_text(cli):
    file, db = io.StringIO(), f"{NASTY}.db".replace("/", "")
    csv.writer(file).writerows([["source", "target"], [NASTY, "=cmd()"]])
    outputs = [
        cli("load", db, NASTY, write(file.getvalue(), f"{db}.csv")),
        cli("run", db, NASTY, "sssp", "--source", NASTY, "--name", NASTY),
        cli("path", db, NASTY, NASTY, "=cmd()"),
        cli("show", db, NASTY),
        cli("show", db, NASTY, "--format", "json"),
        cli("results", db),
        cli("show", db, f"{NASTY}!", code=1),
        cli("sql", db, f'SELECT * FROM "{NASTY}"', code=1),
    ]
    for done in outputs:
        assert "[bold]x[/]" in done.out + done.err
        assert not {"\x1b", "\x9b"} & set(done.out + done.err)
    assert raw("SELECT graph, source FROM gs_edges", path=db) == [(NASTY, NASTY)]
    guarded = cli("show", db, NASTY, "--format", "csv")
    assert ("'=cmd()" in guarded.out, "apostrophe" in guarded.err) == (True, True)
    assert ",=cmd()" in cli("show", db, NASTY, "--format", "csv", "--raw").out
    cli("drop", db, "--graph", NASTY)


@pytest.mark.usefixtures("loaded")
def test_a_closed_pipe_ends_quietly():
    endless = "WITH t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t) SELECT * FROM t"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "sql", "s.db", endless], **pipes) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_only():
    command = [*COMMAND, "load", "s.db", "g", write("1,2"), "--replace"]
    assert process(*command[3:]).stderr == ""
    ours, theirs = os.openpty()
    environment = {"TERM": "xterm", "PATH": os.environ["PATH"]}
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env=environment)
    assert b"Writing edges" in os.read(ours, 65536)
    assert done.stdout.startswith(b"Loaded")
    os.close(ours)
    os.close(theirs)


@pytest.mark.usefixtures("loaded")
@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("graphs s.db", "numpy"),
        pytest.param("run s.db roads sssp --source 1", "pyarrow", marks=needs_kernels),
    ],
)
def test_start_up_imports_only_what_it_needs(line, unwanted):
    imported = process(
        *line.split(), env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    ).stderr.split()
    assert "typer" in imported
    assert not {"alembic", "sqlalchemy", "scipy", "pandas", unwanted} & set(imported)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(cli, command):
    assert f"Example:\n    graphstore {command}" in cli(command, "--help").out


def test_the_catalogue_is_listed_and_completed(cli):
    names = {way.name for problem in PROBLEMS.values() for way in problem.algorithms}
    assert {row["name"] for row in cli.json("algorithms")} == names | set(PROBLEMS)
    asking = {
        "_GRAPHSTORE_COMPLETE": "complete_bash",
        "COMP_WORDS": "graphstore run a b dij",
        "COMP_CWORD": "4",
    }
    assert process(env=os.environ | asking).stdout.split() == ["dijkstra", "dijkstra-matrix"]
    assert "kernels" in process("--version").stdout


def test_slips_get_a_hint(cli):
    nodes = write("id,name\n1,Baker Street\n2,Bank\n", "nodes.csv")
    assert "comes before" in cli("load", "g", "s.db", write("1,2"), code=2).err
    assert "no file" in cli("sql", "s.db", "--write", "CREATE TABLE t (x)", code=1).err
    assert sorted(os.listdir()) == ["in.csv", "nodes.csv"]
    cli("load", "s.db", "g", "in.csv", "--nodes", nodes)
    cli("run", "s.db", "g", "mst", "--name", "tree")
    assert "Node 1 has" in cli("path", "s.db", "g", "baker street", 2, code=1).err
    assert "direction" in cli("path", "s.db", "g", 2, 1).out
    for table, words in (("g", "gs_edges"), ("tree", "result = 'tree'"), ("gs_arc", "gs_arcs")):
        assert words in cli("sql", "s.db", f"SELECT * FROM {table}", code=1).err
