"""Views, keys and edits from the command line."""

from pathlib import Path

import pytest
from support import write

ROADS = "id,from,to,length,time,class\n1,1,2,5,9,track\n2,1,2,6,4,main\n3,2,3,1,1,main\n"


@pytest.fixture(autouse=True)
def _roads(cli, _own_folder):
    cli("load", "s.db", "roads", write(ROADS), "--key-col", "id", "--keep-all")


def test_the_flags(cli):
    paved = "--where", "class <> :c", "--param", "c=track"
    assert cli.json("run", "s.db", "roads", "mst", *paved)["value"] == 7
    assert cli.json("path", "s.db", "roads", 3, 1, "--reverse", "--weight", "time")["distance"] == 5
    listed = "--where", "key IN (:k)", "-p", "k=2", "-p", "k=3"
    assert cli.json("run", "s.db", "roads", "mst", *listed)["value"] == 7
    assert cli.json("path", "s.db", "roads", 3, 1, "--undirected")["distance"] == 6
    assert cli.json("run", "s.db", "roads", "components", "--avoid", 2)["value"] == 2
    export = "export", "s.db", "--graph", "roads", "-o", "-", "--format", "csv", "--only", 1
    assert "\n1,2,11," in cli(*export, "--only", 2, "--duplicates", "sum").out
    assert len(cli(*export, "--only", 2, "--rows").out.splitlines()) == 3
    cli("plot", "s.db", "roads", "-o", "r.svg", "--path", 1, 3, "--weight", "time")
    assert "distance 5" in Path("r.svg").read_text()


def test_a_named_view(cli):
    cli("view", "s.db", "quick", "--of", "roads", "--weight", "time")
    assert cli.json("views", "s.db") == [
        {"view": "quick", "graph": "roads", "definition": '{"weight":"time"}'}
    ]
    assert cli.json("run", "s.db", "quick", "mst", "--avoid", 3)["value"] == 4
    cli("sql", "s.db", "DELETE FROM gs_edge_rows WHERE key = 2", "--write")
    assert "1 row, weight 9" in cli("refresh", "s.db").out
    assert "Dropped view 'quick'" in cli("drop", "s.db", "--graph", "quick").out
    assert len(cli.json("graphs", "s.db")) == len(cli.json("results", "s.db")) == 1


def test_mistakes_speak_of_flags(cli):
    done = cli("view", "s.db", "v", "--of", "roads", "--weight", "tme * :k", code=2)
    assert "--weight 'tme * :k': there is no name \"tme\"; did you mean 'time'?" in done.err
    assert "--param gives it" in cli("run", "s.db", "roads", "mst", "--where", ":k", code=2).err
    assert "--graph" in cli("export", "s.db", "--result", "r", "-o", "-", "--reverse", code=2).err


def test_remove(cli):
    assert "Removed 1 row from 'roads'" in cli("remove", "s.db", "roads", "-", stdin="1\n").out
    left = cli.json("remove", "s.db", "roads", write("3\n"), "--nodes")
    assert (left["removed"], left["nodes"], left["edges"]) == (1, 2, 1)
